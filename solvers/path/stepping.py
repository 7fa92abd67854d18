"""Load stepping in pseudo-time, for a transition in which more changes than one load.

`Scalars.pseudo_time` goes from 0 to 1, and the tape (the recorded arithmetic) gives the loads and
properties at each value. The steps are fixed beforehand, so that the response is smooth in the
parameters. A sample that fails a step halves it, until it gets on or has found its collapse. Once
something softens, the peaks of the outputs are located as well.
"""

from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, Mask, any_lane, choose, lane, splat
from ...core.statuses import COLLAPSED, CONVERGED, NOT_CONVERGED
from ...elements.history import commit_history
from ...elements.section_points import commit_yielding
from ...elements.softening import check_step
from ..assembly import set_pseudo_time
from ..linear.vectors import clear, copy, copy_where, inner, largest
from ..outputs.passed_peaks import SLOPE_STEP
from ..outputs.reading import ON_THE_WAY, read_outputs, update_maximum
from ..system import FINAL, System
from ..workspace import Workspace
from .assessment import MOST_SEARCHES
from .continuation import MOST_STEPS
from .load_step import StepEnd, solve_at, solve_stably
from .peak_search import note_slopes, start_next_step, to_worst
from .plotting import note_point
from .step_size import CUT_BACK, RUNAWAY

FINEST_TIME, LEAST_TIME = 2e-6, 1e-7
"""The smallest load step is FINEST_TIME times the pseudo-time reached, which is taken as at least
LEAST_TIME. A collapse or a jump is located to that accuracy."""
SLIVER = 1e-6
"""A load step may be stretched by this fraction to end as planned, so that rounding does not leave
a tiny extra step."""
SHORTEST_SEARCH = 0.05
"""The least fraction to which a load step is cut in one try to locate the peak of an output."""
CLOSE = 1e-3
"""Any failed load step shorter than this fraction of the pseudo-time reached is examined for signs
of collapse. The smallest step alone may not show them, since Newton may cycle on a corner."""
GIVING_WAY = 20.0
"""A structure counts as collapsing if its displacements grow with the pseudo-time at over this many
times their average rate so far."""
SHORTEST_LEAP, LEAP_GROWTH = 0.1, 3.0
"""Past a peak of the loads, Newton is restarted further on to find a snap-through: first by
SHORTEST_LEAP times the displacement so far, and then LEAP_GROWTH times as far at each try."""
LEAPS = 4.0
"""The number of times that load stepping restarts Newton further on, to find an equilibrium beyond
a peak of the loads (a snap-through). If all fail, the structure counts as collapsed."""


class StepPlan(NamedTuple):
    """The planned load steps: `count` steps from a pseudo-time of 0 to `end`.

    The pseudo-time is the fraction (0 to 1) of a change, such as a construction stage, that has
    been applied. A count that is not a whole number makes the last step shorter.
    """

    count: Lanes
    end: Lanes
    with_history: bool
    """Whether the soil's history is committed after each step but the last. That of yielding
    members always is."""
    learning: bool
    """Whether this run records `guide` from its first sample, instead of using it. `guide` corrects
    Newton's initial guess in each load step, for the samples that are solved later."""
    guide: Values
    """A correction to the predictor, by step and degree of freedom: how far the nominal sample
    moved beyond a linear extrapolation of its previous step."""
    curve: Values
    """The array that receives the load-displacement curve, or one with no rows for no plot. With a
    plot, the load steps get shorter towards the end of the loading."""


class Stepped(NamedTuple):
    """How load stepping ended: the status code, and the pseudo-time (0 to 1) reached.

    `snapped` is 1 if the structure snapped through, and `precise` is 1 unless rounding spoiled the
    solution.
    """

    status: Lanes
    time: Lanes
    snapped: Lanes
    precise: Lanes


@kernel
def _read_slopes(
    system: System, workspace: Workspace, time: Lanes, nudge: Lanes, chosen: Mask
) -> None:
    """Read the outputs at pseudo-time `time`, and their slopes from a solve at `time` + `nudge`."""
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
    """Accept the outputs of the `chosen` samples at the end of a load step.

    An output that peaked within the step updates its running maximum, with the greater of its
    values at the two ends. `moved` is false for samples that only reread the start of their step,
    which update no maximum.
    """
    values = workspace.outputs
    for index in range(len(system.outputs)):
        if system.outputs[index].kind < FINAL:
            now, before, slope = values.now[index], values.at_checkpoint[index], values.slope[index]
            fell = now.value < before.value
            peaked = chosen & moved & (values.last_slope[index] > 0.0) & (fell | (slope <= 0.0))
            update_maximum(workspace, index, choose(fell, before, now), peaked)
            values.at_checkpoint[index] = choose(chosen, now, before)
            start_next_step(workspace, index, chosen)


@kernel
def _is_collapse(system: System, workspace: Workspace, end: StepEnd, done: Lanes) -> Mask:
    """Whether a short load step from pseudo-time `done` failed by collapse, and not by the solver.

    The signs are instability, failure of soil or a member, and displacements that run away.
    """
    moved = splat(0.0)
    for i in range(system.free):
        moved = np.maximum(moved, abs(workspace.origin[i] - workspace.start[i]))
    far = ~(largest(system.free, workspace.u) < RUNAWAY * workspace.registers[system.scalars.size])
    giving_way = done * largest(system.free, workspace.direction) > GIVING_WAY * moved
    return ~(end.within_limit & end.stable_under_load) | far | giving_way


@kernel
def _goal(plan: StepPlan, taken: Lanes) -> Lanes:
    """Return the pseudo-time at which the next load step is planned to end, after `taken` steps."""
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
    """Set Newton's initial guess for load step number `turn`, by extrapolating the last step.

    `masks` are the active samples, and those that have not had to cut a step. The latter also get
    `plan.guide`: the error that this extrapolation had at the nominal parameter values.
    """
    (active, regular), u = masks, workspace.u
    guided = turn < plan.guide.shape[0] and not plan.learning
    for i in range(system.free):
        ahead = workspace.origin[i] + step * workspace.direction[i]
        if guided:
            ahead += np.where(regular, plan.guide[turn, i], 0.0)
        u[i] = np.where(active, ahead, u[i])


@kernel
def _leap(system: System, workspace: Workspace, leaps: Lanes) -> None:
    """Move Newton's initial guess further along the last step's direction, to find a snap-through.

    `leaps` is the number of the try for each sample: the higher, the further. At 0 nothing changes.
    """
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
    """Make the present displacements the start of the next load step, and update the predictor.

    `masks` are the samples whose step is accepted, those that have not jumped in it, and those that
    are still on the planned steps.
    """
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
    """Step the `active` samples in pseudo-time, from the equilibrium at 0 in `workspace.u`.

    A sample that does not reach the end is left in its last equilibrium. The pseudo-time of the
    inactive samples is set to 1. Return how the steps ended, and the number of points in
    `plan.curve`.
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

        # Shorten the step where it goes too far into a falling branch, or past a peak.
        way = check_step(system.data, workspace.registers, workspace.origin, u, system.fender)
        jumped, starts_tracking = way.softened & way.overshot, sound & way.softened & ~tracks_peaks
        cut = np.where(jumped, np.maximum(way.room, CUT_BACK), 1.0)
        if any_lane(sound & tracks_peaks):
            # From rest the response scales with the pseudo-time. After another stage it does not.
            nudge = SLOPE_STEP * np.maximum(time, 1.0 if plan.with_history else LEAST_TIME)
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

        # Commit the step.
        arrived = kept & (time >= plan.end)
        _commit_outputs(system, workspace, kept & tracks_peaks, ~rereads_start)
        smooth = ~jumped & ~rereads_start & (leaps == 0.0)
        _commit(system, workspace, plan, turn, step, (kept, smooth, regular))
        if plan.with_history:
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

        # Choose the next step. A sample that has just met softening first reads its slopes again.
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
