"""One load step: solve for equilibrium at a given pseudo-time, under load control."""

from typing import NamedTuple

import numpy as np

from ...core.simd.jit import kernel
from ...core.simd.lanes import Lanes, Mask, any_lane, choose, splat
from ...elements.section_points import members_yield
from ..assembly import SYMMETRIC, assemble, set_pseudo_time
from ..constraints import apply_constraints
from ..control import LOAD_CONTROL, loading
from ..linear.factorisation import factorise, keep_negative, solve
from ..linear.vectors import largest
from ..newton import GIVE_UP_MOVEMENT, Control, newton
from ..system import System
from ..workspace import LOAD_FACTOR, Workspace
from .step import MOST_ITERATIONS

MOST_UNSTABLE = 3.0
"""The number of unstable Newton iterations after which a load step is given up, for a sample with
yielding members that has already failed a step."""


class StepEnd(NamedTuple):
    """The outcome of the Newton solve of one load step, with the flags of `NewtonResult`.

    `within_limit` means that neither soil nor a member has failed, and `precise` that rounding has
    not spoiled the solution.
    """

    converged: Mask
    within_limit: Mask
    stable_under_load: Mask
    precise: Mask


@kernel
def solve_at(
    system: System, workspace: Workspace, pseudo_time: Lanes, chosen: Mask, stop_early: Mask
) -> StepEnd:
    """Solve the `chosen` samples for equilibrium at a pseudo-time, by Newton under load control.

    Beyond a peak, yielding members take many iterations to diverge. The samples in `stop_early` do
    not wait for that, and give up after a few unstable iterations.
    """
    set_pseudo_time(system, workspace, pseudo_time)
    factor, most_unstable = workspace.factors[LOAD_FACTOR], splat(np.inf)
    if members_yield(system.data.memory):
        most_unstable = np.where(stop_early, MOST_UNSTABLE, most_unstable)
    control = Control(LOAD_CONTROL, factor, MOST_ITERATIONS, most_unstable, GIVE_UP_MOVEMENT)
    end = newton(system, workspace, loading(workspace), control, factor, chosen)
    apply_constraints(system, workspace.registers, workspace.u, True)
    return StepEnd(end.converged, end.within_limit, end.stable_under_load, end.precise)


@kernel
def _branch_off(system: System, workspace: Workspace, chosen: Mask) -> None:
    """Move the `chosen` samples along an unstable mode, as far again as the step moved them."""
    pattern, matrix, u = system.sparsity.pattern, workspace.matrix, workspace.u
    moved, shape = workspace.residual, workspace.correction
    assemble(system, workspace, matrix, SYMMETRIC, False)
    factorise(pattern, matrix, shape)
    keep_negative(matrix)
    for i in range(system.free):
        moved[i] = u[i] - workspace.origin[i]
    solve(pattern, matrix, moved, shape)
    scale = largest(system.free, moved) / largest(system.free, shape)
    for i in range(system.free):
        u[i] = np.where(chosen & (scale < np.inf), u[i] + scale * shape[i], u[i])


@kernel
def solve_stably(
    system: System, workspace: Workspace, pseudo_time: Lanes, chosen: Mask, stop_early: Mask
) -> StepEnd:
    """Solve a load step as `solve_at` does, but switch from an unstable branch to a stable one.

    The path of softening members may bifurcate, and shorter steps would find its stable branch only
    by rounding. In second-order analysis a bifurcation may be buckling, so no switch is made and it
    is found as a collapse.
    """
    end = solve_at(system, workspace, pseudo_time, chosen, stop_early)
    forked = chosen & end.converged & end.within_limit & ~end.stable_under_load
    if system.data.second_order or not members_yield(system.data.memory) or not any_lane(forked):
        return end
    _branch_off(system, workspace, forked)
    return choose(forked, solve_at(system, workspace, pseudo_time, forked, forked & ~forked), end)
