"""The solve by path following from rest: imposed actions, then the loads, then the ship."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.aliases import Values
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, Mask, any_lane, choose, splat
from ...core.statuses import COLLAPSED, CONVERGED, NOT_CONVERGED, ROUNDING
from ...elements.softening import check_step
from ..assembly import SYMMETRIC, TAUT, assemble, set_pseudo_time
from ..buckling import p_delta_fraction
from ..constraints import apply_constraints
from ..control import (
    LOAD_CONTROL,
    LoadPhase,
    PhaseResult,
    begin_berthing,
    begin_phase,
    loading,
    set_factor,
    with_snap,
    with_status,
)
from ..linear.factorisation import factorise
from ..linear.vectors import clear, copy, copy_where
from ..newton import NOISY, control_of, newton, rounding
from ..outputs.reading import EVERY, copy_outputs, read_outputs
from ..path.collapse import BELOW_PEAK
from ..path.continuation import follow_path
from ..path.step import MOST_ITERATIONS
from ..path.step_size import has_one_equilibrium
from ..path.stepping import Stepped, StepPlan, take_steps
from ..system import System
from ..workspace import FACTOR_AT_CHECKPOINT, LOAD_FACTOR, SHIP_FORCE, SLENDER_AT_PEAK, Workspace

LEAST_PIVOT = 1e-13
"""The ratio of a pivot to its diagonal term below which rounding leaves it under three digits."""
IMPOSED_STEPS = 8.0
"""The number of steps in which prestress and imposed movements are applied, if a single step fails
or softens something."""


class Plot(NamedTuple):
    """A request to plot the load path into `curve`. An array with no rows asks for no plot.

    The path is followed to `overload` times the last phase's load or berthing energy.
    """

    curve: NDArray[np.float64]
    overload: float


@routine
def loses_digits(system: System, workspace: Workspace) -> Mask:
    """Whether the stiffness matrix is so ill-conditioned that rounding swamps one of its pivots.

    It is assembled at the present displacements, with no spring or tie slack.
    """
    pattern, matrix, lost = system.sparsity.pattern, workspace.matrix, splat(0.0) > 0.0
    assemble(system, workspace, matrix, TAUT, False)
    for j in range(system.free):
        workspace.step[j] = matrix.values[pattern.starts[j]]
    factorise(pattern, matrix, workspace.correction)
    for j in range(system.free):
        lost |= matrix.values[pattern.starts[j]] < LEAST_PIVOT * workspace.step[j]
    return lost


@kernel
def _under_imposed(system: System, workspace: Workspace, active: Mask, none: Values) -> Stepped:
    """Solve the `active` samples under prestress and imposed movements alone, with no loads.

    One step is tried first, and then several. `none` is an empty array, for no guide and no plot.
    """
    u, zero, one = workspace.u, splat(0.0), splat(1.0)
    control = control_of(LOAD_CONTROL, zero, MOST_ITERATIONS)
    rest = newton(system, workspace, loading(workspace), control, zero, active)
    stands = rest.within_limit & rest.stable_under_load
    status = np.where(stands, np.where(rest.converged, CONVERGED, NOT_CONVERGED), splat(COLLAPSED))
    copy_where(~rest.converged, workspace.origin, u)
    at_once = Stepped(status, one, zero, one)
    if not system.imposed:
        return at_once
    apply_constraints(system, workspace.registers, u, True)
    softened = check_step(system.data, workspace.registers, u, u, system.fender).softened
    slowly = active & (softened | ~(status == CONVERGED))
    if not any_lane(slowly):
        return at_once
    copy_where(slowly, workspace.origin, u)
    copy(u, workspace.start)
    plan = StepPlan(splat(IMPOSED_STEPS), one, False, False, none, none)
    return choose(slowly, take_steps(system, workspace, plan, slowly)[0], at_once)


@kernel
def _near_peak(
    system: System, workspace: Workspace, target: Lanes, chosen: Mask, plot: Plot
) -> Lanes:
    """Solve again from the checkpoint to the load factor `target`, just short of the collapse load.

    Return the load factor that was reached.
    """
    zero, left = splat(0.0), chosen
    copy_where(chosen, workspace.checkpoint, workspace.u)
    copy_outputs(chosen, workspace.outputs.at_checkpoint, workspace.outputs.worst)
    phase = LoadPhase(
        False, workspace.loads, zero, workspace.factors[FACTOR_AT_CHECKPOINT], zero, False
    )
    if has_one_equilibrium(system):
        control = control_of(LOAD_CONTROL, target, MOST_ITERATIONS)
        end = newton(system, workspace, phase, control, target, chosen)
        left = chosen & ~(end.converged & end.within_limit & end.stable_under_load)
        copy_where(left, workspace.checkpoint, workspace.u)
    if not any_lane(left):
        return target
    reached = follow_path(system, workspace, phase, target, left, plot.curve)[0].factor
    return np.where(left, reached, target)


@kernel
def _under_loads(
    system: System, workspace: Workspace, active: Mask, plot: Plot
) -> tuple[PhaseResult, int]:
    """Follow the path of the loads, and return its result and the number of points plotted.

    The last stretch before a collapse is solved again, so that the reported state does not depend
    on where a step happened to end.
    """
    target = splat(1.0 if len(system.berthing) else plot.overload)
    result, count = follow_path(system, workspace, loading(workspace), target, active, plot.curve)
    again = active & (result.status == COLLAPSED) & (result.factor > 0.0)
    if any_lane(again) and plot.curve.shape[0] == 0:
        factor = _near_peak(system, workspace, (1.0 - BELOW_PEAK) * result.factor, again, plot)
        peak = PhaseResult(
            result.status, factor, factor, result.displacement, result.stepped, result.snapped
        )
        result = choose(again, peak, result)
    return result, count


@kernel
def solve_from_rest(
    system: System, workspace: Workspace, active: Mask, plot: Plot
) -> tuple[PhaseResult, Lanes, int]:
    """Solve the `active` samples by path following from rest, and read their outputs.

    Return the result of the last load phase, the fraction of the P-delta effect that a first-order
    solution needs (0 if far from buckling, up to 1), and the number of points plotted.
    """
    u, zero = workspace.u, splat(0.0)
    clear(u)
    begin_phase(system, workspace)
    clear(workspace.origin)
    workspace.factors[LOAD_FACTOR] = zero
    if system.imposed:
        set_pseudo_time(system, workspace, zero)
    lost = loses_digits(system, workspace)
    if system.imposed:
        set_pseudo_time(system, workspace, splat(1.0))
    rest = _under_imposed(system, workspace, active, plot.curve[:0])
    standing = active & (rest.status == CONVERGED)
    begin_phase(system, workspace)
    result, count = _under_loads(system, workspace, standing, plot)
    result = choose(standing, result, PhaseResult(rest.status, zero, zero, zero, zero, zero))
    phase, factor, force = loading(workspace), result.factor, zero
    set_factor(system, workspace, phase, factor)
    loaded = standing & (result.status == CONVERGED)
    if len(system.berthing) > 0 and any_lane(loaded):
        copy(workspace.start, workspace.best)
        phase = begin_berthing(system, workspace)
        copy_where(~loaded, workspace.best, workspace.start)
        energy = workspace.registers[system.scalars.energy] * plot.overload
        end, count = follow_path(system, workspace, phase, energy, loaded, plot.curve)
        force, snapped = np.where(loaded, end.factor, 0.0), np.maximum(result.snapped, end.snapped)
        result = choose(
            loaded,
            PhaseResult(end.status, end.factor, end.share, end.displacement, end.stepped, snapped),
            result,
        )
    workspace.factors[LOAD_FACTOR], workspace.factors[SHIP_FORCE] = factor, force

    # A collapsed state has no stiffness left, so the checks use that at the start of its phase.
    converged = result.status == CONVERGED
    copy(u, workspace.best)
    copy_where(~converged, workspace.start, u)
    found = assemble(system, workspace, workspace.matrix, SYMMETRIC, True)
    precise = rounding(system, workspace) <= NOISY * 2.0 * found.stored_energy
    factorise(system.sparsity.pattern, workspace.matrix, workspace.correction)
    slender = p_delta_fraction(system, workspace, workspace.best, active)
    slender = np.maximum(slender, np.where(loaded, workspace.factors[SLENDER_AT_PEAK], 0.0))
    copy(workspace.best, u)
    read_outputs(system, workspace, workspace.outputs.now, EVERY)
    result = with_snap(result, rest.snapped)
    return with_status(result, ROUNDING, lost & ~(converged & precise)), slender, count
