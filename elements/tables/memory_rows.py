"""The table rows for history-dependent analysis: yielding members, and soil with a load history."""

from typing import NamedTuple

from ...core.simd.arrays import Flag, Range, RowIndex, Rows
from ...core.simd.records import by_reference
from ...core.tape.opcodes import Register
from ...materials.concrete import FibreRow
from ...materials.masing import MemoryRow, Slider
from ...materials.steel import PlateRow
from .indices import Dof, Registers3


class MaterialRow(NamedTuple):
    """What steel and concrete have in common, as one material of a fibre section.

    Its history variables are a flag for whether it has left its initial range (steel has yielded,
    or concrete has passed its peak), and then those of its plates or fibres.
    """

    items: Range
    """The material's range in `Yielding.plates` for steel, or in `Yielding.fibres` for concrete."""
    history: int
    """The offset of the material's history variables from the start of those of its section."""
    reach: Registers3
    """The registers of the distances to the material's outer fibre along y and z [m], and of a flag
    that is 1 if the two bending strains add up in a corner."""
    initial: Register
    """The register of the material's initial strain, as from prestress, at zero member strain."""
    limit: Register
    """The register of the yield strain of steel, or of concrete's compressive strain at its peak.
    """


class SteelRow(NamedTuple):
    """The steel of a fibre section.

    Linear hardening is modelled as an elastic part in parallel with an elastic-perfectly plastic
    one.
    """

    part: MaterialRow
    modulus: Register
    """The register of the modulus of the steel's elastic-perfectly plastic part [kPa]: Young's
    modulus times one minus the hardening ratio."""
    moments: Registers3
    """The registers of the area [m2] and the two second moments of area [m4] of the steel plates.
    """
    elastic_to: Register
    """The register of the fraction of the yield strain, in the outer fibre, up to which no plate of
    the section yields."""


class ConcreteRow(NamedTuple):
    """The concrete of a fibre section, with the values of its stress-strain curve.

    `modulus` and `strength` are in kPa, `exponent` shapes the curve, and `cracking` is the strain
    at the tensile strength. `falls` selects the falling branch in place of the rising one, and
    `cracks` says whether the concrete takes tension.
    """

    part: MaterialRow
    modulus: Register
    strength: Register
    exponent: Register
    cracking: Register
    falls: Flag
    cracks: Flag


class SectionRow(NamedTuple):
    """A fibre section of steel and concrete, as a correction to its element's elastic section."""

    steel: Range
    concrete: Range
    composite: Flag
    """Whether the section has concrete at a Gauss point, and so differs from the element's elastic
    section even before anything yields."""
    excess: Registers3
    """For a composite section, the registers of the EA [kN] and the two EI [kNm2] of its steel,
    less those of the element's elastic section. Otherwise they hold 0."""
    preload: Register
    """The register of the tension in the section's steel at zero member strain [kN]: its prestress.
    """
    reach: Registers3
    """The registers of the distances to the section's outer fibre along y and z [m], and of a flag
    that is 1 if the two bending strains add up in a corner."""


class StrainTerm(NamedTuple):
    """One entry of a section's strain-displacement matrix B.

    The axial strain, or one of the two curvatures, gains registers[shape] * u[dof].
    """

    dof: Dof
    shape: Register


class SectionPoint(NamedTuple):
    """A point of a yielding member at which a fibre section is evaluated.

    It is a Gauss point or, if `is_cell`, stands for the mean strain over a plastic hinge length (a
    hinge cell), at which concrete softens. `length` is its integration weight [m].
    """

    terms: tuple[RowIndex, RowIndex, RowIndex, RowIndex]
    """The rows in `Yielding.terms` at which the terms of the axial strain and of the two curvatures
    begin, and the row at which the last of them end."""
    length: Register
    free_strain: Register
    section: RowIndex
    history: int
    """The offset from `Memory.first` at which the point's history variables begin."""
    is_cell: Flag
    elements: Range
    """The range of elements to whose axial force this point contributes, for the P-delta effect."""
    scatter: RowIndex
    """The index in `Sparsity.point_slots` where the lower triangle of the point's stiffness begins.
    """
    coupling: int
    """The offset from `Sparsity.point_coupling` of the point's unsymmetric P-delta terms in the
    matrix. There are four for each element, bending plane and strain term."""


class YieldingElement(NamedTuple):
    """A beam element that can yield, with a fibre section at each of two Gauss points.

    The rows of neighbouring elements along a span are consecutive.
    """

    point: RowIndex
    """The row in `Yielding.points` of the first of the element's two Gauss points."""
    cell: RowIndex
    """The row in `Yielding.points` for the mean strain over the element's plastic hinge length."""
    flexibility: Registers3
    """The registers of 1 / EA [1/kN] and of the two 1 / EI [1/kNm2] of the elastic section."""
    prestrain: Register
    neighbours: tuple[Flag, Flag]
    """Whether the strain continues smoothly into the previous element, and into the next."""


class Bubble(NamedTuple):
    """An internal degree of freedom (bubble mode) of a yielding element, with its stiffness.

    It lets one strain differ between the element's two Gauss points while the ends stay in place.
    """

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
    """The rows in `ElementData.springs` of the ties that can yield. The history variable of each is
    its `offset`: its plastic elongation."""


class PointMemory(NamedTuple):
    """The unloading models (Masing sliders) of the p-y and t-z springs at one Gauss point.

    For a wall, `lateral` only locates the history: the plastic offsets of its two faces.
    """

    lateral: MemoryRow
    second: int
    """The offset, within the element's history variables, of those of the p-y spring along z. It is
    used only if y and z have independent springs."""
    shaft: MemoryRow


@by_reference
class Memory(NamedTuple):
    """The tables for history-dependent analysis: soil that unloads, and members that yield.

    The history variables fill `size` registers from `first` on, and a backup copy fills as many
    again. After those come the last strains and forces found at the section points of `yielding`.
    """

    points: Rows[PointMemory]
    """The soil's unloading model at each Gauss point, in the order of `ElementData.points`."""
    toes: Rows[MemoryRow]
    sliders: Rows[Slider]
    first: Register
    size: int
    gaps: bool
    """Whether any soil leaves a gap when the pile moves back from it."""
    yielding: Yielding
