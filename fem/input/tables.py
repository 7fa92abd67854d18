"""The top level of the model file."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, cast

from pydantic import Field, PrivateAttr, create_model

from ...core.errors import Fault
from ...core.input.schema import EMPTY, Named, Number, OptionalNumber, Triple
from ...elements.blocks.block import BlockElement
from ...elements.blocks.catalogue import KINDS
from ...elements.sections.concrete import AnySection
from ...elements.sections.properties import Material
from ...reliability.variables.tables import RandomTables
from ...soil.profile import Soil
from .cases import Case, Combination, Output
from .parts.components import Beam, Link, Pile, Spring, Support, Tie, Wall
from .parts.fender import Fender

FORMAT = 1
STRUCTURAL = (
    "water",
    "materials",
    "sections",
    "soils",
    "nodes",
    "piles",
    "beams",
    "springs",
    "ties",
    "walls",
    "fenders",
    "outputs",
    *(x.table for x in KINDS),
)
"""The top-level keys whose expressions are evaluated for each case, with that case's parameters."""


_BLOCKS: dict[str, Any] = {x.table: (cast(Any, Named)[x.element], EMPTY) for x in KINDS}
_WithBlocks = RandomTables
# The catalogue gives each kind of block element a table of its own.
if _BLOCKS and not TYPE_CHECKING:
    _WithBlocks = create_model("WithBlocks", __base__=RandomTables, **_BLOCKS)


class Tables(_WithBlocks):
    """The contents of a model file: the structure, its soils, its cases and what to report.

    `water` is the water level [m] for the buoyancy of beams. `refinement` multiplies the number of
    elements.
    """

    format: Literal[1] = 1
    title: str = ""
    water: OptionalNumber = None
    refinement: Annotated[float, Field(ge=0.25, le=64.0)] = 1.0
    materials: Named[Material] = EMPTY
    sections: Named[AnySection] = EMPTY
    soils: Named[Soil] = EMPTY
    nodes: Named[Triple] = EMPTY
    piles: Named[Pile] = EMPTY
    beams: Named[Beam] = EMPTY
    walls: Named[Wall] = EMPTY
    links: Named[Link] = EMPTY
    fenders: Named[Fender] = EMPTY
    supports: Named[Support] = EMPTY
    springs: Named[Spring] = EMPTY
    ties: Named[Tie] = EMPTY
    cases: Named[Case] = EMPTY
    outputs: Named[Output] = EMPTY
    limit_states: Named[Number] = EMPTY
    groups: Named[Annotated[tuple[str, ...], Field(min_length=1)]] = EMPTY
    """Named lists of alternative cases, of which one acts at a time."""
    combinations: Named[Combination] = EMPTY
    """Rules for load combinations after EN 1990. They are expanded into `cases` and `groups` when
    the model is made."""

    _whole_cases: dict[str, Case] = PrivateAttr(default_factory=dict)
    """The cases that inherit conditions (such as scour or `soil_factors`) from the cases that they
    combine, by name, with those conditions merged in."""
    _structural: set[str] = PrivateAttr(default_factory=set)
    """The names of the parameters that the structure depends on. It is filled only in a model that
    combines cases."""
    _case_faults: dict[str, list[Fault]] = PrivateAttr(default_factory=dict)
    """By case name, the errors that keep that case from being solved, though the model loads."""
    _second_order: bool = PrivateAttr(False)
    """Whether this copy of a model uses second-order analysis for the cases that do not set
    `second_order`."""
    _memory: bool = PrivateAttr(False)
    """Whether this copy of a model tracks the soil's loading history in every berthing."""
    _refined: int = PrivateAttr(0)
    """How many times the mesh of this copy of a model has been refined beyond the file's."""


def block_elements(model: Tables) -> Iterator[tuple[int, str, BlockElement]]:
    """Yield (index of its kind in the catalogue, "TABLE.NAME", element) for each block element.

    Block elements are the plug-in element types of `elements/blocks`, such as a bearing.
    """
    for index, kind in enumerate(KINDS):
        yield from ((index, f"{kind.table}.{k}", x) for k, x in getattr(model, kind.table).items())
