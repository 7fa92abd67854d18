"""Equilibrium at one share of the way, under load control."""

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
"""Once a lane has failed a step, so many unstable iterations fail another."""


class StepEnd(NamedTuple):
    """As in `NewtonResult`."""

    converged: Mask
    within_limit: Mask
    stable_under_load: Mask
    precise: Mask


@kernel
def solve_at(
    system: System, workspace: Workspace, pseudo_time: Lanes, chosen: Mask, stop_early: Mask
) -> StepEnd:
    """Members that yield take long to run away beyond a peak. Hurried lanes do not wait for it."""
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
    """Move some lanes in a shape that releases energy, as far again as the step has moved."""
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
    """The same, but leave an unstable equilibrium of members that soften for a stable one nearby.

    Their path may fork, and shorter steps would find its stable branch only by rounding. In
    second-order analysis such a fork may be buckling, so it is left to be found as a collapse.
    """
    end = solve_at(system, workspace, pseudo_time, chosen, stop_early)
    forked = chosen & end.converged & end.within_limit & ~end.stable_under_load
    if system.data.second_order or not members_yield(system.data.memory) or not any_lane(forked):
        return end
    _branch_off(system, workspace, forked)
    return choose(forked, solve_at(system, workspace, pseudo_time, forked, forked & ~forked), end)
