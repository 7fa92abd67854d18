"""The list of the added kinds of non-beam element (block), and the evaluation of any block."""

from importlib import import_module

from ...core.simd.arrays import LaneArray, RowIndex
from ...core.simd.jit import kernel, switch
from ...core.simd.lanes import Lanes
from ..spring import spring_force
from ..tables.elastic_rows import Block, ElementData
from ..tables.indices import NONE
from .block import BlockKind, BlockState

FILES: tuple[str, ...] = (
    # One line for each file.
)
"""The names of the modules in this folder that each add a kind of element, as a `BlockKind` called
`KIND`. Springs, ties and fenders are built in, and are not listed."""
KINDS: list[BlockKind] = [import_module(f".{name}", __package__).KIND for name in FILES]
_respond = switch([x.respond for x in KINDS])


@kernel
def evaluate_block(
    data: ElementData, registers: LaneArray, block: Block, u: LaneArray, state: BlockState
) -> Lanes:
    """Evaluate a spring or other non-beam element at the displacements `u`, and return its energy.

    Its forces and tangent stiffness are written into `state`. The energy is in kNm.
    """
    first, last = block.springs
    if block.kind == NONE:
        state.force[0], state.tangent[0], energy = spring_force(
            data, registers, data.springs[first], u
        )
        return energy
    for row in range(first, last):
        state.u[row - first] = u[data.springs[row].dof]
    for k in range(block.constants[0], block.constants[1]):
        state.constants[k - block.constants[0]] = registers[data.block_constants[k]]
    return _respond(block.kind, (state,))


@kernel
def force_and_energy(
    data: ElementData, registers: LaneArray, row: RowIndex, u: LaneArray, state: BlockState
) -> tuple[Lanes, Lanes]:
    """Return the force on one deformation of a spring or other non-beam element, and its energy.

    `row` is the deformation's row in `data.springs`. An element's energy [kNm] is shared equally
    among its deformations.
    """
    block = data.blocks[data.springs[row].block]
    (first, last), energy = block.springs, evaluate_block(data, registers, block, u, state)
    return state.force[row - first], energy * (1.0 / (last - first))
