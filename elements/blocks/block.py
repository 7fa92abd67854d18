"""The interface for adding a kind of element: its input keys, deformations and force routine."""

from collections.abc import Callable, Sequence
from typing import ClassVar, NamedTuple

from ...core.input.schema import Table
from ...core.simd.arrays import LaneArray
from ...core.simd.lanes import Lanes
from ...core.simd.records import by_reference
from ...core.tape.tracing import Real
from ..axes import Vector


class Deformation(NamedTuple):
    """One degree of freedom of a non-beam element: a linear combination of its nodes' motions.

    `weights` has, for each node, the factors on its displacement and on its rotation, in global
    axes. `stiffness` [kN/m or kNm/rad] is a typical value, used to look for mechanisms.
    """

    weights: Sequence[tuple[Vector, Vector]]
    stiffness: Real


class BlockElement(Table):
    """The base class for the model-file entry of a non-beam element that connects `nodes`.

    A subclass adds its input keys as fields, and defines its deformations and constants.
    """

    DEFORMATIONS: ClassVar[tuple[str, ...]]
    """The names of the element's deformations, in order. Outputs and results use them to refer to
    the force on each."""
    nodes: tuple[str, ...]

    def deformations(self, places: Sequence[Vector]) -> Sequence[Deformation]:
        """Return the element's deformations, each a linear combination of the motions of its nodes.

        `places` are the coordinates of the nodes [m]. The order is that of `DEFORMATIONS`.
        """
        raise NotImplementedError

    def constants(self, places: Sequence[Vector]) -> Sequence[Real]:
        """Return the constants, such as stiffnesses, that the element's force routine reads.

        `places` are the coordinates of the element's nodes [m].
        """
        raise NotImplementedError


@by_reference
class BlockState(NamedTuple):
    """The work arrays of the compiled force routine of a non-beam element (a block).

    The routine reads the element's `constants` and its deformations `u`. It writes the `force` on
    each deformation, and the lower triangle of the `tangent` stiffness, row by row.
    """

    constants: LaneArray
    u: LaneArray
    force: LaneArray
    tangent: LaneArray


class BlockKind(NamedTuple):
    """The definition of one kind of non-beam element.

    `table` names its table in the model file, and `element` is the class of an entry there.
    `respond` is the compiled routine that fills the forces and the tangent stiffness, and returns
    the stored energy [kNm].
    """

    table: str
    element: type[BlockElement]
    respond: Callable[[BlockState], Lanes]
