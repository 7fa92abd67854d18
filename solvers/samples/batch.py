"""Solve a batch of samples, four at a time: directly, or else by path following from rest."""

import numpy as np

from ...core.aliases import Values
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import LANES, Lanes, any_lane, choose, lane, splat, with_lane
from ...core.statuses import CONVERGED, INVALID, NOT_CONVERGED, OUTSIDE_PRUNED_RANGE
from ...core.tape.interpreter import run_tape
from ..assembly import set_pseudo_time
from ..control import PhaseResult
from ..outputs.reading import reset_maxima
from ..outputs.recording import record
from ..system import FINAL, System
from ..workspace import LOAD_FACTOR, SHIP_FORCE, Workspace
from .columns import (
    CARRIED,
    DISPLACEMENT,
    FACTOR,
    FIRST_OUTPUT,
    FORCE,
    SLENDER,
    SNAPPED,
    STATUS,
    STEPPED,
    WORSE,
)
from .direct import solve_directly
from .from_rest import Plot, solve_from_rest
from .warm_start import WarmStart


@routine
def load_parameters(system: System, workspace: Workspace, samples: Values) -> None:
    """Load the four samples in `workspace.rows`, and compute all that does not vary with the steps.

    This runs the tape (the recorded arithmetic) on their parameters, and resets the worst outputs.
    """
    for column in range(samples.shape[1]):
        values = splat(0.0)
        for k in range(LANES):
            values = with_lane(values, k, samples[workspace.rows[k], column])
        workspace.registers[column] = values
    run_tape(system.tape, workspace.registers)
    reset_maxima(workspace, splat(0.0) == 0.0)


@kernel
def load_samples(system: System, workspace: Workspace, samples: Values) -> None:
    """Load the four samples in `workspace.rows`, with their properties and full loads."""
    load_parameters(system, workspace, samples)
    set_pseudo_time(system, workspace, splat(1.0))


@kernel
def store(workspace: Workspace, results: Values, column: int, values: Lanes) -> None:
    """Write a value for each of the workspace's four samples into a column of its result row."""
    for k in range(LANES):
        results[workspace.rows[k], column] = lane(values, k)


@routine
def store_outputs(system: System, workspace: Workspace, results: Values) -> None:
    """Write the load factor, the ship's force and the outputs into the samples' result rows.

    An output that is tracked along the path gets the greater of its last and its worst value. If
    recording is enabled, the state of the springs and the soil is recorded too.
    """
    values, worse = workspace.outputs, splat(0.0)
    store(workspace, results, FACTOR, workspace.factors[LOAD_FACTOR])
    store(workspace, results, FORCE, workspace.factors[SHIP_FORCE])
    for index in range(len(system.outputs)):
        if system.outputs[index].kind < FINAL:
            now, worst = values.now[index], values.worst[index]
            values.now[index] = choose(worst.value > now.value, worst, now)
            if index < system.searched_outputs:
                beyond = (worst.value > now.value) & (worst.value > 1e-6 * abs(now.value))
                below = np.where(beyond, 1.0 - now.value / worst.value, 0.0)
                worse = np.maximum(worse, below)
        store(workspace, results, FIRST_OUTPUT + index, values.now[index].value)
    store(workspace, results, WORSE, worse)
    if system.recording.enabled:
        registers, u, states = workspace.registers, workspace.u, workspace.states
        record(
            system.data, system.recording, registers, u, states, workspace.recorded, workspace.block
        )


@kernel
def store_phase(workspace: Workspace, results: Values, result: PhaseResult, slender: Lanes) -> None:
    """Write how the last load phase ended, except for its status, into the samples' result rows.

    `slender` is the fraction of the P-delta effect that a first-order solution needs: 0 for a
    critical load factor above 15, rising to 1 at 10.
    """
    store(workspace, results, STEPPED, result.stepped)
    store(workspace, results, CARRIED, result.share)
    store(workspace, results, DISPLACEMENT, result.displacement)
    store(workspace, results, SNAPPED, result.snapped)
    store(workspace, results, SLENDER, slender)


@kernel
def store_status(system: System, workspace: Workspace, results: Values, status: Lanes) -> None:
    """Write `status` into the result rows of the valid samples, and for others why they are not."""
    valid = workspace.registers[system.scalars.valid]
    refused = np.where(valid < 0.0, splat(OUTSIDE_PRUNED_RANGE), INVALID)
    store(workspace, results, STATUS, np.where(valid > 0.0, status, refused))


@kernel
def _gather(workspace: Workspace, results: Values, row: int) -> tuple[int, int]:
    """Put the next four unsolved samples, from `row` on, into `workspace.rows`.

    If there are fewer, the last is repeated. Return the row to go on from, and the number found.
    """
    count = 0
    while row < results.shape[0] and count < LANES:
        if results[row, STATUS] == NOT_CONVERGED:
            for k in range(count, LANES):
                workspace.rows[k] = row
            count += 1
        row += 1
    return row, count


@routine
def solve_samples(
    system: System,
    workspace: Workspace,
    warm_start: WarmStart,
    samples: Values,
    results: Values,
    plot: Plot,
) -> int:
    """Solve each row of parameters in `samples`, and fill the matching row of `results`.

    Unless a plot is asked for, each is first tried in one Newton solve per load phase. Those that
    need it are then solved by path following from rest. The state of a lone sample stays in the
    workspace. Return the number of points written to `plot.curve`.
    """
    points = 0
    for row in range(results.shape[0]):
        results[row, STATUS] = NOT_CONVERGED
    for from_rest in range(1 if plot.curve.shape[0] else 0, 1 if warm_start.on_trial else 2):
        row, count = _gather(workspace, results, 0)
        while count:
            load_samples(system, workspace, samples)
            valid = workspace.registers[system.scalars.valid] > 0.0
            if from_rest:
                result, slender, points = solve_from_rest(system, workspace, valid, plot)
            else:
                result, slender = solve_directly(system, workspace, warm_start, valid)
            store_status(system, workspace, results, result.status)
            if from_rest or any_lane(result.status == CONVERGED):
                store_outputs(system, workspace, results)
                store_phase(workspace, results, result, slender)
            row, count = _gather(workspace, results, row)
    return points
