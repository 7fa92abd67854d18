"""Steps under load control, for a way on which more changes than one load.

`Scalars.pseudo_time` goes from 0 to 1, and the tape works out what holds at each. The steps are
fixed beforehand, so that a response stays smooth. A lane that fails one halves it, until it gets on
or has found its collapse. Once something softens, it locates the peaks of the outputs as well.
"""

from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, Mask, any_lane, choose, lane, splat
from ...core.statuses import COLLAPSED, CONVERGED, NOT_CONVERGED
from ...elements.history import commit_history
from ...elements.section_points import commit_yielding
from ...elements.softening import passage
from ..assembly import set_pseudo_time
from ..linear.vectors import clear, copy, copy_where, inner, largest
from ..outputs.passed_peaks import NUDGE
from ..outputs.reading import ON_THE_WAY, note_worst, read_outputs
from ..system import FINAL, System
from ..workspace import Workspace
from .assessment import MOST_SEARCHES
from .continuation import MOST_STEPS
from .load_step import StepEnd, solve_at, solve_stably
from .peak_search import note_slopes, start_next_step, to_worst
from .plotting import note_point
from .step_size import CUT_BACK, RUNAWAY

FINEST_TIME, LEAST_TIME = 2e-6, 1e-7
"""A collapse, a jump or a peak is located to the first share of the way, or of the second."""
SLIVER = 1e-6
"""A step is stretched by this share to end as planned, so that rounding does not decide."""
SHORTEST_SEARCH = 0.05
CLOSE = 1e-3
"""Newton may circle on a corner, so any step that fails within this share can show a collapse."""
GIVING_WAY = 20.0
"""A structure is giving way if it moves this many times as fast as it has on average."""
SHORTEST_LEAP, LEAP_GROWTH = 0.1, 3.0
"""Past a peak of the loads, a state is sought this share of the movement so far further on."""
LEAPS = 4.0
"""So often, before the peak counts as a collapse."""


class StepPlan(NamedTuple):
    """So many steps up to a share. A count that is not whole makes the last one shorter."""

    count: Lanes
    end: Lanes
    remembers: bool
    """Whether the soil's history is committed after each step but the last, as the members' is."""
    learning: bool
    """Whether `guide` is to be written, from the first lane, and not read."""
    guide: Values
    """For each step, how much further than in the one before the nominal sample has moved."""
    curve: Values
    """If it has rows, the steps shrink towards the end, and are noted in it against the loads."""


class Stepped(NamedTuple):
    """How the steps ended. Truth is 1 or 0."""

    status: Lanes
    time: Lanes
    snapped: Lanes
    precise: Lanes


@kernel
def _read_slopes(
    system: System, workspace: Workspace, time: Lanes, nudge: Lanes, chosen: Mask
) -> None:
    """Read the outputs, and how they change with the share."""
    values = workspace.outputs
    read_outputs(system, workspace, values.now, ON_THE_WAY)
    copy(workspace.u, workspace.best)
    found = solve_at(system, workspace, time + nudge, chosen, chosen).converged
    read_outputs(system, workspace, values.nearby, ON_THE_WAY)
    note_slopes(workspace, nudge, found)
    copy(workspace.best, workspace.u)
    set_pseudo_time(system, workspace, time)


@kernel
def _commit_outputs(system: System, workspace: Workspace, chosen: Mask, moved: Mask) -> None:
    """Keep the outputs of some lanes. Those that have passed a peak in this step count."""
    values = workspace.outputs
    for index in range(len(system.outputs)):
        if system.outputs[index].kind < FINAL:
            now, before, slope = values.now[index], values.at_checkpoint[index], values.slope[index]
            fell = now.value < before.value
            peaked = chosen & moved & (values.last_slope[index] > 0.0) & (fell | (slope <= 0.0))
            note_worst(workspace, index, choose(fell, before, now), peaked)
            values.at_checkpoint[index] = choose(chosen, now, before)
            start_next_step(workspace, index, chosen)


@kernel
def _is_collapse(system: System, workspace: Workspace, end: StepEnd, done: Lanes) -> Mask:
    """Whether the structure, and not the solver, is why a short step has failed."""
    moved = splat(0.0)
    for i in range(system.free):
        moved = np.maximum(moved, abs(workspace.origin[i] - workspace.start[i]))
    far = ~(largest(system.free, workspace.u) < RUNAWAY * workspace.registers[system.scalars.size])
    giving_way = done * largest(system.free, workspace.direction) > GIVING_WAY * moved
    return ~(end.within_limit & end.stable_under_load) | far | giving_way


@kernel
def _goal(plan: StepPlan, taken: Lanes) -> Lanes:
    """The share at which the next step is planned to end."""
    x = np.minimum((taken + 1.0) / plan.count, 1.0)
    return plan.end * (x * (2.0 - x) if plan.curve.shape[0] else x)


@kernel
def _predict(
    system: System,
    workspace: Workspace,
    plan: StepPlan,
    turn: int,
    step: Lanes,
    masks: tuple[Mask, Mask],
) -> None:
    """Go on as in the last step. The masks: the active lanes, and those that keep to the plan."""
    (active, regular), u = masks, workspace.u
    guided = turn < plan.guide.shape[0] and not plan.learning
    for i in range(system.free):
        ahead = workspace.origin[i] + step * workspace.direction[i]
        if guided:
            ahead += np.where(regular, plan.guide[turn, i], 0.0)
        u[i] = np.where(active, ahead, u[i])


@kernel
def _leap(system: System, workspace: Workspace, leaps: Lanes) -> None:
    """Start Newton further on, in the lanes that have leaps: the further, the more they have."""
    reach = SHORTEST_LEAP * np.exp(np.log(LEAP_GROWTH) * (leaps - 1.0))
    reach *= largest(system.free, workspace.origin) / largest(system.free, workspace.direction)
    for i in range(system.free):
        ahead = workspace.origin[i] + reach * workspace.direction[i]
        workspace.u[i] = np.where((leaps > 0.0) & (reach < np.inf), ahead, workspace.u[i])


@kernel
def _commit(
    system: System,
    workspace: Workspace,
    plan: StepPlan,
    turn: int,
    step: Lanes,
    masks: tuple[Mask, Mask, Mask],
) -> None:
    """Start anew from here. The masks: the lanes that do, have not jumped, and keep to the plan."""
    (kept, smooth, regular), u = masks, workspace.u
    per_step = np.where(smooth, 1.0 / step, 0.0)
    for i in range(system.free):
        moved = u[i] - workspace.origin[i]
        if plan.learning and turn < plan.guide.shape[0]:
            further = moved - step * workspace.direction[i]
            plan.guide[turn, i] = lane(np.where(kept & regular, further, 0.0), 0)
        workspace.direction[i] = np.where(kept, moved * per_step, workspace.direction[i])
    copy_where(kept, u, workspace.origin)


@kernel
def _plot(system: System, workspace: Workspace, curve: Values, count: int, time: Lanes) -> int:
    moved = inner(system.free, workspace.added, workspace.origin)
    moved -= inner(system.free, workspace.added, workspace.start)
    set_pseudo_time(system, workspace, time)
    return note_point(system, workspace, curve, count, (moved, time))


@routine
def take_steps(
    system: System, workspace: Workspace, plan: StepPlan, active: Mask
) -> tuple[Stepped, int]:
    """Go on from the equilibrium in `workspace.u`, at a share of 0.

    A lane that does not get to the end is left in its last equilibrium. The share of the others
    is set to 1. Also gives the count of the points in the plan's curve.
    """
    u, zero, one, never = workspace.u, splat(0.0), splat(1.0), active & ~active
    result, taken, longest = Stepped(splat(NOT_CONVERGED), zero, zero, zero), zero, one
    tracks_peaks, rereads_start, failed, given, regular = (
        never,
        never,
        never,
        active,
        plan.end == 1.0,
    )
    searches, leaps, explained, has_failed_step = zero, zero, never, never
    copy(u, workspace.origin)
    clear(workspace.direction)
    count = _plot(system, workspace, plan.curve, 0, zero) if plan.curve.shape[0] else 0
    for turn in range(MOST_STEPS):
        if not any_lane(active):
            break
        # Attempt a step.
        done, goal = result.time, _goal(plan, taken)
        ahead = np.where(done + (1.0 + SLIVER) * longest < goal, done + longest, goal)
        time = np.where(active & ~rereads_start, ahead, done)
        step = time - done
        _predict(system, workspace, plan, turn, step, (active, regular))
        if any_lane(leaps > 0.0):
            _leap(system, workspace, leaps)
        fine = step <= FINEST_TIME * np.maximum(done, LEAST_TIME)
        end = solve_stably(system, workspace, time, active, has_failed_step & ~fine)
        sound = active & end.converged & end.within_limit & end.stable_under_load
        has_failed_step |= active & ~sound

        # Cut it short where it goes too far into a fall, or past a peak.
        way = passage(system.data, workspace.registers, workspace.origin, u, system.fender)
        jumped, starts_tracking = way.softened & way.overshot, sound & way.softened & ~tracks_peaks
        cut = np.where(jumped, np.maximum(way.room, CUT_BACK), 1.0)
        if any_lane(sound & tracks_peaks):
            # From rest all is as small as the share. After another stage it is not.
            nudge = NUDGE * np.maximum(time, 1.0 if plan.remembers else LEAST_TIME)
            _read_slopes(system, workspace, time, nudge, sound & tracks_peaks)
            peak = np.maximum(to_worst(system, workspace, step), SHORTEST_SEARCH)
            searching = tracks_peaks & (step > nudge) & (peak < cut) & (searches < MOST_SEARCHES)
            cut, searches = (
                np.where(searching, peak, cut),
                searches + np.where(searching & sound, 1.0, 0.0),
            )
        kept = sound & ~starts_tracking & (fine | (cut >= 1.0))
        stuck, close = active & ~sound & fine, active & ~sound & (fine | (step < CLOSE * done))
        leaping = stuck & (tracks_peaks | way.softened) & (leaps < LEAPS)
        stuck &= ~leaping
        if any_lane(close):
            explained |= close & (way.softened | _is_collapse(system, workspace, end, done))
            fell = stuck & explained
            result = choose(fell, Stepped(splat(COLLAPSED), done, result.snapped, one), result)

        # Commit it.
        arrived = kept & (time >= plan.end)
        _commit_outputs(system, workspace, kept & tracks_peaks, ~rereads_start)
        smooth = ~jumped & ~rereads_start & (leaps == 0.0)
        _commit(system, workspace, plan, turn, step, (kept, smooth, regular))
        if plan.remembers:
            commit_history(system.data.memory, system.data, workspace.registers, u, kept & ~arrived)
        else:
            commit_yielding(
                system.data.memory, system.data, workspace.registers, u, kept & ~arrived
            )
        if count < plan.curve.shape[0] and any_lane(kept):
            count = _plot(system, workspace, plan.curve, count, time)
        status = np.where(arrived, CONVERGED, NOT_CONVERGED)
        precise = np.where(end.precise, 1.0, zero)
        snapped = np.where(jumped & ~rereads_start, 1.0, result.snapped)
        result = choose(kept, Stepped(status, time, snapped, precise), result)
        taken += np.where(kept & (time >= goal), 1.0, 0.0)

        # Choose the next. A lane that has just met softening first reads its slopes where it is.
        shorter = step * np.where(sound, np.minimum(cut, 0.99), 0.5)
        longest = np.where(kept, np.where(failed, longest, 2.0 * longest), shorter)
        longest, leaps = np.where(leaping, step, longest), np.where(leaping, leaps + 1.0, 0.0)
        failed, rereads_start, tracks_peaks = ~kept, starts_tracking, tracks_peaks | starts_tracking
        active, regular = active & ~arrived & ~stuck, regular & kept
    copy_where(given, workspace.origin, u)
    time = np.where(given, result.time, 1.0)
    if any_lane(~(time == workspace.registers[system.scalars.pseudo_time])):
        set_pseudo_time(system, workspace, time)
    return result, count
