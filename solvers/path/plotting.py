"""Record the points of a load-displacement curve, for one sample that fills all four SIMD lanes."""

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
"""The first column of outputs in a row of a plotted load path, after the displacement and the
factor. The model's outputs are followed by the ductility of each yielding element and tie. A curve
may also have only the first two columns."""


@kernel
def _note_ductility(
    memory: Memory | None, data: ElementData, registers: LaneArray, u: LaneArray, row: Values
) -> None:
    """Fill `row` with the ductility of the yielding elements (at the worse end), then ties."""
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
    """Write the present state into row `count` of a load path's `curve`, and return `count` + 1.

    `at` is its displacement and its factor.
    """
    curve[count, 0], curve[count, 1] = lane(at[0], 0), lane(at[1], 0)
    if curve.shape[1] > FIRST_VALUE:
        read_outputs(system, workspace, workspace.outputs.nearby, EVERY)
        for k in range(system.named_outputs):
            curve[count, FIRST_VALUE + k] = lane(workspace.outputs.nearby[k].value, 0)
        rest = curve[count, FIRST_VALUE + system.named_outputs :]
        _note_ductility(system.data.memory, system.data, workspace.registers, workspace.u, rest)
    return count + 1
