"""The rows that only a stage has: those of members that yield, and of soil that remembers."""

from typing import NamedTuple

from ...core.simd.arrays import Flag, Range, RowIndex, Rows
from ...core.simd.records import by_reference
from ...core.tape.opcodes import Register
from ...materials.concrete import FibreRow
from ...materials.masing import MemoryRow, Slider
from ...materials.steel import PlateRow
from .indices import Dof, Registers3


class MaterialRow(NamedTuple):
    """One material in a section. Its history is whether it has been reached, and then its own."""

    items: Range
    """Its plates or its fibres."""
    history: int
    """Counted from that of the section."""
    reach: Registers3
    """How far its outer fibre lies along y and along z; and 1 if those add up in a corner."""
    initial: Register
    """Its strain while the member has none."""
    limit: Register
    """The strain at which steel yields, or the shortening at the peak of concrete."""


class SteelRow(NamedTuple):
    """Hardening steel is an elastic part beside a perfectly plastic one."""

    part: MaterialRow
    modulus: Register
    """That of the plastic part."""
    moments: Registers3
    """The area and the two moments of inertia of its plates."""
    elastic_to: Register
    """The share of the limit in the outer fibre up to which no plate yields."""


class ConcreteRow(NamedTuple):
    """The other values are as in `Concrete` and `Fibres`."""

    part: MaterialRow
    modulus: Register
    strength: Register
    exponent: Register
    cracking: Register
    falls: Flag
    cracks: Flag


class SectionRow(NamedTuple):
    """What a section adds to the elastic one that its element has."""

    steel: Range
    concrete: Range
    composite: Flag
    """Whether it differs from that one before anything yields."""
    excess: Registers3
    """The EA and the two EI of its steel, less those of the elastic section."""
    preload: Register
    """The tension in its steel while the member has no strain."""
    reach: Registers3
    """As for a part."""


class StrainTerm(NamedTuple):
    """What a degree of freedom adds to one of the three strains at a point."""

    dof: Dof
    shape: Register


class SectionPoint(NamedTuple):
    """A section at a Gauss point; or at the mean strain of a hinge cell, where concrete softens."""

    terms: tuple[RowIndex, RowIndex, RowIndex, RowIndex]
    """Where those of each strain begin, and where the last end."""
    length: Register
    free_strain: Register
    section: RowIndex
    history: int
    """Counted from `Memory.first`."""
    is_cell: Flag
    elements: Range
    """Those whose axial force it is a part of."""
    scatter: RowIndex
    """In `Sparsity.point_slots`, the start of the lower triangle of its terms."""
    coupling: int
    """Counted from `Sparsity.point_coupling`: for each element, plane and term, four slots."""


class YieldingElement(NamedTuple):
    """An element with its section at two Gauss points. Those of a span follow each other."""

    point: RowIndex
    """The first of the two."""
    cell: RowIndex
    """The point of its hinge cell."""
    flexibility: Registers3
    """Of the elastic section."""
    prestrain: Register
    neighbours: tuple[Flag, Flag]
    """Whether the strain goes on smoothly into the element before, and into the one after."""


class Bubble(NamedTuple):
    """An unknown by which one strain may differ between the two points of an element."""

    dof: Dof
    stiffness: Register


class Yielding(NamedTuple):
    """The tables of members and ties that yield. They are empty in a case that stays elastic."""

    points: Rows[SectionPoint]
    terms: Rows[StrainTerm]
    elements: Rows[YieldingElement]
    bubbles: Rows[Bubble]
    sections: Rows[SectionRow]
    steel: Rows[SteelRow]
    concrete: Rows[ConcreteRow]
    plates: Rows[PlateRow]
    fibres: Rows[FibreRow]
    ties: Rows[int]
    """The springs that yield. The offset of each is its history."""


class PointMemory(NamedTuple):
    """How the soil at a Gauss point remembers. A wall has the offsets of its faces in `lateral`."""

    lateral: MemoryRow
    second: int
    """Where the history of the spring along z begins, if that is a spring of its own."""
    shaft: MemoryRow


@by_reference
class Memory(NamedTuple):
    """What a stage needs besides. The history is `size` registers, then as many spare ones.

    After those come the values that were last found at the points of `yielding`.
    """

    points: Rows[PointMemory]
    """One for each of `ElementData.points`."""
    toes: Rows[MemoryRow]
    sliders: Rows[Slider]
    first: Register
    size: int
    gaps: bool
    """Whether any soil leaves one."""
    yielding: Yielding
