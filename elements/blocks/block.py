"""What a new kind of element has to define: its keys, its deformations and its kernel."""

from collections.abc import Callable, Sequence
from typing import ClassVar, NamedTuple

from ...core.input.schema import Table
from ...core.simd.arrays import LaneArray
from ...core.simd.lanes import Lanes
from ...core.simd.records import by_reference
from ...core.tape.tracing import Real
from ..axes import Vector


class Deformation(NamedTuple):
    """One degree of freedom of a block: a linear combination of the motions of its nodes.

    `weights` has, for each node, the factors on its displacement and on its rotation, in global
    axes. `stiffness` is a typical one [kN/m or kNm/rad], for the search for mechanisms.
    """

    weights: Sequence[tuple[Vector, Vector]]
    stiffness: Real


class BlockElement(Table):
    """The base class of an element between `nodes`. A subclass adds its keys as fields."""

    DEFORMATIONS: ClassVar[tuple[str, ...]]
    """The names by which outputs and results know the force on each deformation."""
    nodes: tuple[str, ...]

    def deformations(self, places: Sequence[Vector]) -> Sequence[Deformation]:
        """Return the element's deformations in order, given the coordinates of its nodes [m]."""
        raise NotImplementedError

    def constants(self, places: Sequence[Vector]) -> Sequence[Real]:
        """Return the values that the element's kernel reads, given the same coordinates."""
        raise NotImplementedError


@by_reference
class BlockState(NamedTuple):
    """What a block's kernel reads (`constants`, `u`) and writes (`force`, `tangent`).

    `u` and `force` are in the order of the deformations. `tangent` is the lower triangle of the
    tangent stiffness, row by row.
    """

    constants: LaneArray
    u: LaneArray
    force: LaneArray
    tangent: LaneArray


class BlockKind(NamedTuple):
    """A kind of element: its table in the model file, the class of an entry, and its kernel.

    The kernel fills the force and the tangent, and returns the stored energy [kNm].
    """

    table: str
    element: type[BlockElement]
    respond: Callable[[BlockState], Lanes]
