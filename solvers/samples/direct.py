"""The direct solve: Newton from the nominal solution to the end of each load phase, in one step.

Its answer is accepted only where following the path from rest could not give another. Nothing may
have softened, so that the equilibrium is unique. In a berthing or in second-order analysis, no
spring or tie may have passed a corner of its curve either. Nor may the slope of an output at the
end of a berthing show that it peaked earlier.
"""

import numpy as np

from ...core.simd.jit import kernel
from ...core.simd.lanes import Lanes, Mask, any_lane, splat
from ...core.statuses import CONVERGED, NOT_CONVERGED
from ...elements.softening import check_step
from ...elements.spring import greatest_force
from ..buckling import p_delta_fraction
from ..constraints import apply_constraints
from ..control import (
    ENERGY_CONTROL,
    LOAD_CONTROL,
    STIFFEST_BERTH,
    LoadPhase,
    PhaseResult,
    begin_berthing,
    begin_phase,
    depends_on_path,
    loading,
    may_soften,
    set_factor,
)
from ..linear.vectors import clear, copy
from ..newton import Control, NewtonResult, newton
from ..outputs.passed_peaks import may_have_peaked
from ..outputs.reading import EVERY, ON_THE_WAY, read_outputs, update_maxima
from ..path.linearisation import PathPoint, aim, linearise, work_error
from ..system import System
from ..workspace import LOAD_FACTOR, Workspace
from .warm_start import WarmStart, start_berthed, start_loaded

MOST_ITERATIONS = 30
WORK_ERROR = 1e-4
"""The error allowed in the ship's work, as a fraction of its energy, for a one-step berthing."""
SNAP_MARGIN = 0.9
"""A fender snaps through if its curve falls more steeply than the structure is stiff. A one-step
berthing is accepted only while the ratio of that slope to that stiffness is below this value."""


@kernel
def _passed_since_origin(system: System, workspace: Workspace, corners: bool) -> tuple[Mask, Lanes]:
    """Return the samples that have softened, and the steepest fall of the ship's fender [kN/m].

    A sample has softened if soil, concrete or a spring other than that fender is past the peak of
    its curve. With `corners`, it also counts if a spring or tie has passed a corner of its curve
    since the start of the step. The fall is the steepest descending slope that the fender has
    reached on its force curve.
    """
    data = system.data
    if not may_soften(system):
        return splat(0.0) > 0.0, splat(0.0)
    apply_constraints(system, workspace.registers, workspace.u, True)
    way = check_step(data, workspace.registers, workspace.origin, workspace.u, system.fender)
    return (way.softened | way.cornered if corners else way.softened), way.fender_fall


@kernel
def leave_start(system: System, workspace: Workspace, phase: LoadPhase, chosen: Mask) -> PathPoint:
    """Start a one-step berthing: count the outputs before the ship arrives towards their maxima.

    With hull friction or P-delta forces, return that state with its tangent, from which the error
    of the single step is later estimated. Otherwise return a placeholder.
    """
    zero, one = splat(0.0), splat(1.0)
    if system.preloaded:
        read_outputs(system, workspace, workspace.outputs.now, ON_THE_WAY)
        update_maxima(system, workspace, chosen)
    first = PathPoint(zero, zero, zero, zero, zero, zero, zero, one, zero, one)
    if depends_on_path(system):
        first = linearise(system, workspace, phase, zero)
        aim(system, workspace, first, chosen)
    return first


@kernel
def judge_end(system: System, workspace: Workspace, end: NewtonResult) -> tuple[Mask, Lanes, Lanes]:
    """Judge a berthing that Newton's method has solved in one step.

    Return the samples that are sound and have passed no corner of a curve, the ship's displacement
    [m], and the steepest fall of the fender's curve on the way [kN/m].
    """
    displacement = end.state.displacement - end.state.slid
    passed, fall = _passed_since_origin(system, workspace, True)
    good = end.converged & end.within_limit & end.precise & ~passed
    return good & (end.factor <= STIFFEST_BERTH * displacement), displacement, fall


@kernel
def _attempt(kind: int, target: Lanes) -> Control:
    """Return the Newton control for a direct solve, which gives up as soon as the soil fails.

    Path following is quicker from there.
    """
    return Control(kind, target, MOST_ITERATIONS, splat(np.inf), 1.0)


@kernel
def _load(system: System, workspace: Workspace, warm_start: WarmStart, good: Mask) -> Mask:
    """Solve the `good` samples under the full loads in one step, and return those accepted."""
    one = splat(1.0)
    start_loaded(system, workspace, warm_start)
    end = newton(system, workspace, loading(workspace), _attempt(LOAD_CONTROL, one), one, good)
    passed, _ = _passed_since_origin(system, workspace, system.data.second_order)
    return end.converged & end.within_limit & end.stable_under_load & end.precise & ~passed


@kernel
def _to_fender_peak(
    system: System, workspace: Workspace, phase: LoadPhase, force: Lanes, chosen: Mask
) -> tuple[Mask, Lanes]:
    """Solve the `chosen` samples again at the peak of the fender's curve, which they have passed.

    The structure feels only the fender's force, so this is its worst state. Return the samples for
    which that solve is not accepted, and the peak force [kN] (`force` for those not chosen).
    """
    fender, u = system.data.springs[system.fender], workspace.u
    place = greatest_force(system.data, workspace.registers, fender, u[fender.dof])[1] * (
        1.0 - 1e-10
    )
    most = np.where(
        chosen, greatest_force(system.data, workspace.registers, fender, place)[0], force
    )
    for i in range(system.free):
        u[i] = np.where(
            chosen, workspace.start[i] + most / force * (u[i] - workspace.start[i]), u[i]
        )
    u[fender.dof] = np.where(chosen, place, u[fender.dof])
    top = newton(system, workspace, phase, _attempt(LOAD_CONTROL, most), most, chosen)
    passed, _ = _passed_since_origin(system, workspace, True)
    return chosen & (passed | ~(top.converged & top.within_limit & top.stable_under_load)), most


@kernel
def solve_directly(
    system: System, workspace: Workspace, warm_start: WarmStart, good: Mask
) -> tuple[PhaseResult, Lanes]:
    """Solve the `good` samples in one step per load phase, and read their outputs.

    Return the result, in which samples that need path following are NOT_CONVERGED, and the fraction
    of the P-delta effect that a first-order solution needs (0 if far from buckling, up to 1).
    """
    u, zero, one = workspace.u, splat(0.0), splat(1.0)
    clear(u)
    begin_phase(system, workspace)
    workspace.factors[LOAD_FACTOR] = one
    if system.preloaded:
        good = _load(system, workspace, warm_start, good)
    if len(system.berthing) == 0:
        if any_lane(good):
            read_outputs(system, workspace, workspace.outputs.now, EVERY)
        status = np.where(good, CONVERGED, NOT_CONVERGED)
        return PhaseResult(status, one, one, zero, zero, zero), p_delta_fraction(
            system, workspace, u, good
        )
    phase, energy = begin_berthing(system, workspace), workspace.registers[system.scalars.energy]
    first = leave_start(system, workspace, phase, good)
    guess = start_berthed(workspace, warm_start, energy)
    end = newton(system, workspace, phase, _attempt(ENERGY_CONTROL, energy), guess, good)
    good, displacement, fall = judge_end(system, workspace, end)
    force = end.factor
    good &= end.stable_under_displacement & ((force > 0.0) | (energy == 0.0))
    fallen, most = good & (fall > 0.0), force
    copy(u, workspace.best)
    if any_lane(fallen):
        lost, most = _to_fender_peak(system, workspace, phase, force, fallen)
        good &= ~lost
    if any_lane(fallen) or depends_on_path(system):
        top = linearise(system, workspace, phase, most)
        good &= ~fallen | (fall * top.structure_rate < SNAP_MARGIN)
        good &= ~(work_error(system, workspace, first, top) > WORK_ERROR * energy)
    if any_lane(good):
        read_outputs(system, workspace, workspace.outputs.now, EVERY)
        good &= ~may_have_peaked(system, workspace, good)
    slender = p_delta_fraction(system, workspace, u, good)
    copy(workspace.best, u)
    set_factor(system, workspace, phase, force)
    if any_lane(fallen):
        update_maxima(system, workspace, fallen)
        read_outputs(system, workspace, workspace.outputs.now, EVERY)
    return PhaseResult(
        np.where(good, CONVERGED, NOT_CONVERGED), force, one, displacement, zero, zero
    ), slender
