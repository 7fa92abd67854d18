"""Newton-Raphson with the consistent tangent, on four samples at once (one per SIMD lane).

Each iteration assembles all four. Each sample then shortens its last step by the line search, takes
a new step or, once it has converged, stays as it is.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, Mask, any_lane, choose, splat
from ..elements.memory import has_gaps
from ..elements.section_points import members_yield
from .assembly import SYMMETRIC, TANGENT, assemble
from .control import (
    DISPLACEMENT_CONTROL,
    LOAD_CONTROL,
    LoadPhase,
    PhaseState,
    factor_step,
    fill_residual,
    may_soften,
    set_factor,
)
from .line_search import next_trial, no_search, restart
from .linear.factorisation import Matrix, factorise, make_definite, solve
from .linear.vectors import copy_where, inner
from .system import System
from .workspace import Workspace

TOLERANCE = 1e-5
"""Newton's convergence tolerance: the last correction over the solution, in the energy norm."""
SLOW_TOLERANCE = 1e-8
"""Newton's tighter tolerance with hull friction or soil gaps, where it converges only linearly."""
LOOSE_FROM = 40
"""The Newton iteration from which a model with soil gaps falls back to the ordinary tolerance. By
then a pile is loose in its gap, and rounding keeps it from meeting the tighter one."""
NOISE_SHARE = 1e-10
"""The fraction of sum(|K_ii| u_i^2) that is taken as the rounding noise in the energy. It gives the
convergence test a scale when a structure moves without deforming."""
NOISY = 100.0
"""The ratio of the rounding-noise energy to the true energy above which a solution counts as
imprecise: rounding has then reached its fourth digit."""
GIVE_UP_MOVEMENT = 10.0
"""Newton gives up by default once the soil's movement, or a member's strain, is this many times the
limit at which it fails."""


class Control(NamedTuple):
    """The control equation of a Newton solve, and the limits at which the solve gives up.

    `kind` is LOAD_CONTROL, DISPLACEMENT_CONTROL or ENERGY_CONTROL, `target` is the value to hold,
    and `iterations` is the greatest number of iterations.
    """

    kind: int
    target: Lanes
    iterations: int
    most_unstable: Lanes
    """The number of iterations in unstable states after which Newton gives up on a sample."""
    give_up: float
    """The ratio of soil movement or member strain to its failure limit at which Newton gives up."""


@kernel
def control_of(kind: int, target: Lanes, iterations: int) -> Control:
    """Return a Newton `Control` with no limit on the number of unstable iterations."""
    return Control(kind, target, iterations, splat(np.inf), GIVE_UP_MOVEMENT)


class NewtonResult(NamedTuple):
    """The outcome of a Newton solve: the factor reached, convergence, and stability.

    `precise` is false where rounding has spoiled the solution. `compliance` is the tangent
    displacement per unit of the factor, and may be left at 0 under load control.
    """

    factor: Lanes
    state: PhaseState
    converged: Mask
    within_limit: Mask
    """True where the soil has not failed and no member has ruptured."""
    stable_under_load: Mask
    stable_under_displacement: Mask
    precise: Mask
    movement_ratio: Lanes
    compliance: Lanes


@kernel
def _is_stable_under_displacement(negative: Lanes, compliance: Lanes) -> Mask:
    """Whether a state is stable under displacement control, given its count of negative pivots.

    Holding the displacement removes one unstable mode if the load is falling (compliance < 0).
    """
    return (negative == 0.0) | ((negative == 1.0) & (compliance < 0.0))


@kernel
def rounding(system: System, workspace: Workspace) -> Lanes:
    """Return the level of rounding noise in the energy [kNm]: a tiny fraction of sum(|K_ii| u_i^2).

    The matrix must hold the assembled tangent, not yet factorised.
    """
    total = splat(0.0)
    for j in range(system.free):
        u = workspace.u[j]
        total += abs(workspace.matrix.values[system.sparsity.pattern.starts[j]]) * u * u
    return NOISE_SHARE * total


@routine
def unit_response(system: System, workspace: Workspace, matrix: Matrix, phase: LoadPhase) -> Lanes:
    """Solve for the tangent displacements per unit of the phase's factor, into `workspace.unit`.

    `matrix` must be factorised. Return the compliance: the work-conjugate displacement per unit of
    the factor.
    """
    load = phase.reference_load
    if system.data.second_order and not phase.pushed:
        for i in range(system.free):
            workspace.unit[i] = load[i] - workspace.pdelta_rate[i]
        load = workspace.unit
    solve(system.sparsity.pattern, matrix, load, workspace.unit)
    return inner(system.free, phase.reference_load, workspace.unit) + phase.flexibility


@routine
def correct(
    system: System,
    workspace: Workspace,
    matrix: Matrix,
    phase: LoadPhase,
    control: Control,
    factor: Lanes,
    state: PhaseState,
) -> tuple[Lanes, Lanes, Lanes]:
    """Solve for one Newton correction, into `workspace.correction`, with a factorised tangent.

    Return the change of the phase's factor, the change of its work-conjugate displacement, and the
    compliance. All three are zero under load control.
    """
    pattern, zero = system.sparsity.pattern, splat(0.0)
    solve(pattern, matrix, workspace.residual, workspace.correction)
    if control.kind == LOAD_CONTROL:
        return zero, zero, zero
    compliance = unit_response(system, workspace, matrix, phase)
    by_residual = inner(system.free, phase.reference_load, workspace.correction)
    decrement = inner(system.free, workspace.residual, workspace.correction)
    change = factor_step(
        control.kind, control.target, factor, state, compliance, by_residual, decrement
    )
    for i in range(system.free):
        workspace.correction[i] += change * workspace.unit[i]
    return change, by_residual + change * compliance, compliance


@routine
def newton(
    system: System,
    workspace: Workspace,
    phase: LoadPhase,
    control: Control,
    factor: Lanes,
    active: Mask,
) -> NewtonResult:
    """Iterate the `active` samples from `workspace.u` to equilibrium, by Newton with a line search.

    `factor` is the load factor or ship's force to start from. The solution is left in
    `workspace.u`, and the factorised tangent in `workspace.matrix`.
    """
    pattern, matrix, u, zero = system.sparsity.pattern, workspace.matrix, workspace.u, splat(0.0)
    converged, precise, search, factorised = zero > 0.0, zero > 0.0, no_search(), True
    state = PhaseState(zero, zero, zero, zero, zero, zero)
    negative, compliance, movement_ratio, unstable = zero, zero, zero, zero
    # Without softening, a negative pivot in second order means buckling, so it is not flipped.
    softens = may_soften(system)
    sliding, gaps = phase.berthing and len(system.hull_friction) > 0, has_gaps(system.data.memory)
    for turn in range(control.iterations):
        tolerance = SLOW_TOLERANCE if sliding or (gaps and turn < LOOSE_FROM) else TOLERANCE
        if not any_lane(active):
            break
        set_factor(system, workspace, phase, factor)
        found = assemble(system, workspace, matrix, TANGENT, phase.berthing)
        now = fill_residual(system, workspace, phase, factor, found)
        search, retry = next_trial(search, inner(system.free, workspace.step, workspace.residual))
        moving = active & ~retry
        state, noise = choose(moving, now, state), rounding(system, workspace)
        scale = now.scale + noise
        change, displaced, factorised = zero, zero, any_lane(moving)
        if factorised:
            now_negative = factorise(pattern, matrix, workspace.correction)
            change, displaced, now_compliance = correct(
                system, workspace, matrix, phase, control, factor, state
            )
            uphill = moving & ~_is_stable_under_displacement(now_negative, now_compliance)
            if any_lane(uphill) and (softens or not system.data.second_order):
                make_definite(matrix, uphill)
                change, displaced, _ignored = correct(
                    system, workspace, matrix, phase, control, factor, state
                )
            if control.kind == DISPLACEMENT_CONTROL:
                copy_where(moving, workspace.unit, workspace.last_unit)
            unstable += np.where(uphill, 1.0, 0.0)
            negative = np.where(moving, now_negative, negative)
            movement_ratio = np.where(moving, found.movement_ratio, movement_ratio)
            compliance = np.where(moving, now_compliance, compliance)
        length = np.where(retry, search.length, 1.0)
        slope, error = zero, zero
        for i in range(system.free):
            step = np.where(retry, workspace.step[i], workspace.correction[i])
            base = np.where(retry, workspace.base[i], u[i])
            workspace.step[i], workspace.base[i] = step, base
            u[i] = np.where(active, base + length * step, u[i])
            done = step * (workspace.residual[i] + change * phase.reference_load[i])
            slope, error = slope + done, error + abs(done)
        factor = np.where(moving, factor + change, factor)
        search = restart(search, moving, slope)
        small = (error <= tolerance * tolerance * scale) & (
            abs(factor * displaced) <= tolerance * scale
        )
        converged |= moving & small & (scale < np.inf)
        precise |= moving & small & (noise <= NOISY * (now.scale + 2.0 * found.stored_energy))
        active &= unstable < control.most_unstable
        active &= ~converged & (retry | ((error < np.inf) & (movement_ratio < control.give_up)))
    set_factor(system, workspace, phase, factor)
    if system.data.second_order and any_lane(converged):
        # Buckling shows in the pivots of the symmetric part only.
        assemble(system, workspace, matrix, SYMMETRIC, False)
        negative = np.where(converged, factorise(pattern, matrix, workspace.correction), negative)
        solve(pattern, matrix, phase.reference_load, workspace.unit)
        symmetric = inner(system.free, phase.reference_load, workspace.unit) + phase.flexibility
        compliance = np.where(converged, symmetric, compliance)
    elif not factorised:
        factorise(pattern, matrix, workspace.correction)
    stable_under_displacement = _is_stable_under_displacement(negative, compliance)
    if members_yield(system.data.memory):  # Newton may cycle between yielding and unloading.
        stable_under_displacement &= converged | (unstable == 0.0)
    return NewtonResult(
        factor,
        state,
        converged,
        movement_ratio <= 1.0,
        negative == 0.0,
        stable_under_displacement,
        precise,
        movement_ratio,
        compliance,
    )
