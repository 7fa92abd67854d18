"""Note the points of a path in a curve, for one sample that fills all lanes."""

from ...core.aliases import Values
from ...core.simd.arrays import LaneArray
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, lane
from ...elements.inelastic_recovery import ROOT_3
from ...elements.section_points import point_state
from ...elements.tables.elastic_rows import ElementData
from ...elements.tables.memory_rows import Memory
from ..outputs.reading import EVERY, read_outputs
from ..system import System
from ..workspace import Workspace

FIRST_VALUE = 2
"""A row has the displacement and the factor. In a wider curve the model's outputs follow, and then
the ductility of each element and each tie that yields."""


@kernel
def _note_ductility(
    memory: Memory | None, data: ElementData, registers: LaneArray, u: LaneArray, row: Values
) -> None:
    if memory is None:
        return
    elements, ties = memory.yielding.elements, memory.yielding.ties
    for k in range(len(elements)):
        near = point_state(memory, registers, elements[k].point).ductility
        far = point_state(memory, registers, elements[k].point + 1).ductility
        row[k] = lane(0.5 * (near + far + ROOT_3 * abs(far - near)), 0)
    for k in range(len(ties)):
        tie = data.springs[ties[k]]
        start, end = registers[data.pieces[tie.pieces[0]].arguments[:2]]
        row[len(elements) + k] = lane((u[tie.dof] - start) / (end - start), 0)


@routine
def note_point(
    system: System, workspace: Workspace, curve: Values, count: int, at: tuple[Lanes, Lanes]
) -> int:
    """Add the present state, given its displacement and its factor. Gives the new count."""
    curve[count, 0], curve[count, 1] = lane(at[0], 0), lane(at[1], 0)
    if curve.shape[1] > FIRST_VALUE:
        read_outputs(system, workspace, workspace.outputs.nearby, EVERY)
        for k in range(system.named_outputs):
            curve[count, FIRST_VALUE + k] = lane(workspace.outputs.nearby[k].value, 0)
        rest = curve[count, FIRST_VALUE + system.named_outputs :]
        _note_ductility(system.data.memory, system.data, workspace.registers, workspace.u, rest)
    return count + 1
