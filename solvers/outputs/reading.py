"""Evaluate the outputs of solved samples, and keep the greatest of each along the load path."""

import numpy as np

from ...core.simd.arrays import LaneArray
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Mask, choose, splat
from ...elements.recovery import recover
from ...elements.section_points import evaluate_points
from ..assembly import FORCES, assemble
from ..constraints import apply_constraints
from ..system import FINAL, WORST, System
from ..workspace import LOAD_FACTOR, SHIP_FORCE, OutputValue, Workspace
from .peaks import peak, with_forces, without_forces
from .quantities.catalogue import read_final, read_worst

ON_THE_WAY, EVERY, MONITORS = range(3)
"""Which outputs `read_outputs` evaluates.

ON_THE_WAY leaves out those that need only the final state. EVERY is all of them. MONITORS leaves
out those that the model names, and so keeps the extremes along the load path that limit states need
and the solver's own outputs, such as those for warnings.
"""


@routine
def read_outputs(system: System, workspace: Workspace, values: LaneArray, wanted: int) -> None:
    """Evaluate the outputs for the present displacements and load factors, into `values`.

    `values` has one `OutputValue` per output. `wanted` is ON_THE_WAY, EVERY or MONITORS.
    """
    every, first = wanted != ON_THE_WAY, system.named_outputs if wanted == MONITORS else 0
    data, registers, u, zero = system.data, workspace.registers, workspace.u, splat(0.0)
    factors = workspace.factors[LOAD_FACTOR], workspace.factors[SHIP_FORCE]
    apply_constraints(system, registers, u, True)
    evaluate_points(data.memory, registers, u, False)
    for k in range(len(system.recovered)):
        element = data.elements[system.recovered[k]]
        recover(data, registers, element, u, factors, workspace.point_values, workspace.states)
    if system.reactions_on_path or (system.reactions and every):
        assemble(system, workspace, workspace.matrix, FORCES, False)
    for index in range(first, len(system.outputs)):
        output, items, states = system.outputs[index], system.output_items, workspace.states
        if output.kind < WORST:
            found = peak(data, registers, states, items, output, *output.items)
            values[index] = without_forces(*found)
            if system.recording.enabled:
                values[index] = with_forces(data, registers, states, items, output, found)
        elif output.kind == WORST:
            value = read_worst(output.reader, (system, workspace, output, u))
            values[index] = without_forces(registers[output.factor] * value, zero)
        elif every:
            value = read_final(output.reader, (system, workspace, output))
            values[index] = without_forces(registers[output.factor] * value, zero)


@kernel
def reset_maxima(workspace: Workspace, chosen: Mask) -> None:
    """Reset the running maxima of all outputs for the `chosen` samples, to start a new path."""
    worst, nothing = workspace.outputs.worst, without_forces(splat(-np.inf), splat(0.0))
    for index in range(len(worst)):
        worst[index] = choose(chosen, nothing, worst[index])


@kernel
def copy_outputs(chosen: Mask, source: LaneArray, target: LaneArray) -> None:
    """Copy the values of all outputs from `source` to `target`, for the `chosen` samples only."""
    for index in range(len(target)):
        target[index] = choose(chosen, source[index], target[index])


@kernel
def update_maximum(workspace: Workspace, index: int, found: OutputValue, chosen: Mask) -> None:
    """Update the running maximum of output `index` with `found`, for the `chosen` samples."""
    worst = workspace.outputs.worst[index]
    workspace.outputs.worst[index] = choose(chosen & (found.value > worst.value), found, worst)


@kernel
def update_maxima(system: System, workspace: Workspace, chosen: Mask) -> None:
    """Update the running maxima of the `chosen` samples with the outputs that were read last.

    Outputs of the final state alone have no running maximum.
    """
    for index in range(len(system.outputs)):
        if system.outputs[index].kind < FINAL:
            update_maximum(workspace, index, workspace.outputs.now[index], chosen)
