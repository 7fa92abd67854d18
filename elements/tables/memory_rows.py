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
    """The data that a steel part and a concrete part of a fibre section both have.

    The part's history variables begin with a flag, set once the part has acted inelastically: steel
    has yielded, or softening concrete has passed its peak stress. Those of its plates (steel) or
    fibres (concrete) follow.
    """

    items: Range
    """The rows that make up this part of a fibre section: a range of thin plates in
    `Yielding.plates` for steel, or of fibres in `Yielding.fibres` for concrete."""
    history: int
    """The offset of the material's history variables from the start of those of its section."""
    reach: Registers3
    """The indices of three values: the distances [m] to the material's outer fibre along y and z,
    and a flag for its outline (0 if round, 1 with square corners, or `OCTAGONAL`)."""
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
    """One concrete part of a fibre section, with the indices of its stress-strain parameters.

    `modulus` and `strength` are in kPa, `exponent` is that of Popovics' curve, and `cracking` is
    the strain at the tensile strength. The curve is the sum of a term that rises to the strength
    and a softening term, and `falls` says that this row is the latter. `cracks` says whether the
    concrete takes tension.
    """

    part: MaterialRow
    modulus: Register
    strength: Register
    exponent: Register
    cracking: Register
    falls: Flag
    cracks: Flag


class SectionRow(NamedTuple):
    """A fibre section: its ranges of rows in `Yielding.steel` and `Yielding.concrete`.

    Its forces are computed as a correction to those of the element's elastic section.
    """

    steel: Range
    concrete: Range
    composite: Flag
    """Whether this fibre section contains concrete, and so differs from the element's elastic
    section even before anything yields. It is false for the section that only adds the softening of
    concrete over a plastic hinge length."""
    excess: Registers3
    """The indices of three values: the EA [kN] and the two EI [kNm2] of the section's steel alone,
    less those of the element's whole elastic section. The values are 0 unless the section has
    concrete and serves a Gauss point (`composite`)."""
    preload: Register
    """The register of the tension in the section's steel at zero member strain [kN]: its prestress.
    """
    reach: Registers3
    """The indices of three values: the distances [m] to the section's outer fibre along y and z,
    and a flag for its outline (0 if round, 1 with square corners, or `OCTAGONAL`)."""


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
    """Four bounds (a, b, c, d) of the point's strain-displacement matrix B in `Yielding.terms`. The
    rows from a to b give the axial strain, b to c the curvature in y, and c to d that in z."""
    length: Register
    free_strain: Register
    section: RowIndex
    history: int
    """The offset from `Memory.first` at which the point's history variables begin."""
    is_cell: Flag
    elements: Range
    """The range of the elements whose axial force, in the P-delta effect, this fibre section
    corrects: a Gauss point's own element, or all elements in a plastic hinge length."""
    scatter: RowIndex
    """The index at which this fibre section's entries begin in `Sparsity.point_slots`. They say
    where in the global matrix each term of the lower triangle of its stiffness is added."""
    coupling: int
    """Where this fibre section's unsymmetric P-delta terms begin among the values of the global
    matrix, counted from `Sparsity.point_coupling`. They are the change of the P-delta forces with
    its axial force: four for each element, bending plane and entry of its B matrix."""


class YieldingElement(NamedTuple):
    """A beam element that can yield, with a fibre section at each of two Gauss points.

    The rows of neighbouring elements along a span are consecutive.
    """

    point: RowIndex
    """The row in `Yielding.points` of the first of the element's two Gauss points."""
    cell: RowIndex
    """The row in `Yielding.points` of the extra point at which concrete softens. Its strain is the
    mean over the plastic hinge length that the element lies in."""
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
    """The arrays that describe a case's yielding members (their fibre sections) and yielding ties.

    They are empty if no member or tie can yield.
    """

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
    """The offset of the history variables of the p-y spring along local z, from the start of those
    of the element. It is used only if y and z have independent springs."""
    shaft: MemoryRow


@by_reference
class Memory(NamedTuple):
    """The arrays for history-dependent analysis: soil that unloads, and members that yield.

    The history variables take `size` places from `first` on in each sample's array of values, and a
    backup copy takes as many again. After those come the last evaluated strains and forces of the
    fibre sections.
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
