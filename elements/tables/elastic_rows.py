"""The table rows that every load case has, and `ElementData`, which holds all the tables.

Identical elements, such as those of equal piles, share one `ElementProperties` and all the rows
that it refers to. A `Register` field is an index into the values computed for each sample.
"""

from typing import NamedTuple

from ...core.simd.arrays import Flag, Range, RowIndex, Rows
from ...core.simd.records import by_reference
from ...core.tape.formulas import FormulaRow
from ...core.tape.interpreter import Instruction
from ...core.tape.opcodes import Register
from ...materials.pieces import Piece
from .indices import NONE, Dof, Dofs4, Registers2, Registers3, Registers4, Registers8
from .memory_rows import Memory

SoilKind = int
RESULTANT, INDEPENDENT, WALL = range(3)
"""The kinds of lateral soil. RESULTANT is one p-y spring against the resultant deflection.
INDEPENDENT is one p-y spring along y and one along z. WALL is earth pressure on two faces."""


class ElementDofs(NamedTuple):
    """A beam element's twelve degrees of freedom, in the order that all its vectors have."""

    x: Dofs4
    """The axial displacements at the element's start and end, then the twists at start and end."""
    y: Dofs4
    """The deflection along local y and its rotation at the element's start, then at its end."""
    z: Dofs4


class EndLoads(NamedTuple):
    """The registers of a beam element's twelve equivalent nodal loads, ordered as `ElementDofs`."""

    x: Registers4
    y: Registers4
    z: Registers4


@by_reference
class Element(NamedTuple):
    """One beam element of the mesh: its degrees of freedom, and its rows in the other tables."""

    dofs: ElementDofs
    properties: RowIndex
    first_state: RowIndex
    """The row in `SubintervalStates` that holds the results of the element's first subinterval."""
    plan: RowIndex
    history: int
    """The offset at which the history variables of the element's soil begin, counted from the first
    of all history variables (`Memory.first`)."""
    member: Range
    """The range of all the elements of the member that this element belongs to."""
    yielding: RowIndex = NONE
    """The element's row in `Yielding.elements`, or NONE if it stays elastic."""
    next_in_line: RowIndex = NONE
    """The link to the next member in the same straight line, as the row of its first element.

    The last member links back to the first, so that a design check can find the greatest moment
    over them all. It is set only in a member's first element, and only if a check needs it; else
    NONE.
    """


class PlanView(NamedTuple):
    """The registers of the two global horizontal unit vectors, in a member's local axes."""

    east: Registers3
    north: Registers3


@by_reference
class ElementProperties(NamedTuple):
    """The stiffness, subintervals and loads of a beam element. Identical elements share them.

    `per_length` is 1 / L [1/m], `axial` is EA / L [kN/m] and `twist` is GJ / L [kNm/rad].
    `bending_y` and `bending_z` hold the terms (start, coupling, end) of a 2 x 2 rotational
    stiffness.
    """

    per_length: Register
    axial: Register
    free_stretch: Register
    """The register of the element's stress-free elongation [m], as from a change of temperature."""
    twist: Register
    bending_y: Registers3
    bending_z: Registers3
    subintervals: Range
    per_limit: Register
    """The register of one over the displacement at which the element's soil counts as failed [1/m].
    It holds 0 if the soil cannot fail."""
    soil: SoilKind
    has_shaft_springs: Flag
    has_couples: Flag
    geometric: RowIndex
    """The first of the element's two rows in `ElementData.geometric`, for the planes y and z."""
    loads: RowIndex
    """The first of two rows in `ElementData.end_loads` with the element's equivalent nodal loads:
    from the case's loads, then from a unit berthing force. NONE if neither acts on the element."""
    axial_loads: Flag
    """Whether loads act along the element's axis in second-order analysis, so that its axial force
    varies. Four more rows of `ElementData.geometric` then follow its own two: the planes y and z
    for the case's loads, then for a unit berthing force."""
    softening: Range
    """The element's range in `ElementData.soil_zones`: the falling branches of its soil curves."""


class Geometric(NamedTuple):
    """The registers of an element's 4 x 4 geometric stiffness in one plane, for a unit tension."""

    rows: tuple[Registers4, Registers4, Registers4, Registers4]


@by_reference
class Subinterval(NamedTuple):
    """A part of an element with one section, one soil layer and no step in the load.

    Its bounds move with the parameters, so in some samples its length is zero.
    """

    length: Register
    points: Range
    couples: Range
    """The range in `ElementData.points` of the points at which soil resists the pile's rotation.

    They carry the distributed soil moments on this piece of an element, and come after its ordinary
    p-y points. Any points of the piece after them are for the base shear and the base moment under
    the toe.
    """
    loads: RowIndex
    axial_flexibility: Register
    bending_flexibility: Registers2
    shear_flexibility: Register
    per_area: Register
    per_modulus: Registers2
    corner: Register
    section: RowIndex
    """The index of the subinterval's cross-section. Added to a design check's first row in
    `ElementData.interactions`, it gives the check's row for this section."""
    end_shapes: RowIndex
    """In second-order analysis, the first of the subinterval's two rows in
    `ElementData.end_shapes`, for the planes y and z."""
    free_strain: Register
    surface: Registers3
    """The indices of three values for a pile's bearing and uplift outputs: where it enters the
    soil, as a fraction of the length of this piece of an element, and one over its capacities in
    bearing and in uplift [1/kN]. All are 0 if it enters elsewhere, or if no output needs them."""


class EndShape(NamedTuple):
    """The registers of an element's shape functions in one plane, at the end of a subinterval."""

    deflection: Registers4
    rotation: Registers4


class SubintervalLoads(NamedTuple):
    """The loads on a subinterval of an element, in local axes.

    `force` [kN], `couple` [kNm] and the unit `berthing` force act at its start. The line load
    [kN/m] varies linearly from `spread_start` to `spread_end`.
    """

    force: Registers3
    couple: Registers3
    """The indices of the values of the applied point moments [kNm] at the start of this piece of an
    element: the torque, then the moments that bend it in the planes y and z."""
    berthing: Registers3
    spread_start: Registers3
    spread_end: Registers3


class SoilSprings(NamedTuple):
    """The soil at one place along a member: its p-y and t-z curves, or a wall's earth pressures."""

    lateral: Range
    """The p-y curve, as a range of rows in `ElementData.pieces`. Each row is a simple function of
    the deflection, such as a ramp, and the curve is their sum."""
    shaft: Range
    """The t-z curve, as a range of rows in `ElementData.pieces`. Each row is a simple function of
    the slip, such as a ramp, and the curve is their sum."""
    faces: RowIndex
    """For a wall, the first of two rows in `ElementData.faces`: the back face, then the front."""
    free_field: Registers3
    """The registers of the soil's own (free-field) displacement along the local axes [m]."""
    in_tension: Registers2
    """The registers of the factors on the t-z curve's friction and slip when the pile moves up."""


@by_reference
class GaussPoint(NamedTuple):
    """An integration point of the soil, with the values of the shape functions there."""

    weight: Register
    shape_x: Register
    """The register of the axial shape function at the point: the weight of the displacement at the
    element's end. That at its start has one minus this."""
    shape_y: Registers4
    shape_z: Registers4
    soil: SoilSprings
    earth_load: Register
    """On a wall, the register of the point's force from water and from earth pressure at rest."""
    arm: Register
    """The register of the distance from the point to the end of its subinterval, as a fraction of
    the subinterval's length."""
    follows: int = 0
    """For a distributed soil moment that is proportional to the lateral reaction (PISA sand): how
    many rows back the Gauss point with that reaction is. Otherwise 0."""


class FaceRow(NamedTuple):
    """The registers of the earth pressure law on one face of a wall, at one point.

    As in `Face`: the pressure at rest, how far it can fall and rise [kPa], and its modulus [kN/m3].
    """

    values: Registers4


class InteractionRow(NamedTuple):
    """The coefficients of a design check's N-M interaction formula, for one cross-section.

    Each is given as a register: an index into the values computed for each sample. They are in the
    order of the fields of `Interaction` and `Capacity`.
    """

    values: Registers8
    shear: Registers2
    interacts: Flag
    """Whether the section's bending capacities depend on the axial force."""
    capacity_y: Registers8
    capacity_z: Registers8
    formula: FormulaRow
    """For a design check with a formula of its own, the location of the instructions that compute
    it from the section forces. Its `result` is NONE for a check that uses the general N-M
    interaction."""


class SpringRow(NamedTuple):
    """One deformation, such as an extension, of a spring, tie, fender or other non-beam element.

    A spring, tie or fender has a single deformation, and its row also locates its force curve.
    """

    dof: Dof
    block: RowIndex
    across: tuple[Dof, Dof, Dof]
    """For a tie or a link, the degrees of freedom of the relative movement of its ends at right
    angles to it, by global component."""
    per_length: Register
    """The register of one over the length of a tie or link [1/m], for its P-delta effect. NONE for
    a spring that keeps its direction."""
    pieces: Range
    mirrored: Flag
    """Whether the spring's curve also acts, with the opposite sign, for a negative extension."""
    offset: Register
    """The register of the displacement from which the spring's extension counts: the movement of
    its far end, or the plastic elongation of a tie that yields."""
    stiffness: Register
    """The index of the value of a typical stiffness of the spring [kN/m or kNm/rad]. It is the
    least tangent that the spring gets when the matrix is assembled with all slack springs taken as
    taut."""
    sag: Registers3
    """The indices of the three values that describe the sag of a cable under its own weight, in the
    order of the fields of `Sag`. They are NONE for a spring that does not sag."""
    memory: RowIndex = NONE
    """For a pile toe (Q-z) spring with a load history, its row in `Memory.toes`. Otherwise NONE."""


class Block(NamedTuple):
    """An element other than a beam, such as a spring, tie or fender.

    It has one or more deformations, coupled by a dense tangent stiffness matrix. One compiled
    routine gives the forces on all of them.
    """

    kind: int
    """The kind of this non-beam element, as an index into `blocks.catalogue.KINDS`. It is NONE for
    a spring, tie or fender, which are built in."""
    springs: Range
    """The rows in `ElementData.springs` of this non-beam element, one for each deformation."""
    constants: Range
    """The range in `ElementData.block_constants` of this non-beam element's constants, such as its
    stiffnesses."""
    first_slot: RowIndex
    """The index at which this non-beam element's entries begin in `Sparsity.block_slots`. They say
    where in the global matrix each term of the lower triangle of its tangent is added."""


class StepZone(NamedTuple):
    """A range of displacement on a force curve, crossed in steps of at most `stride`.

    It keeps path following from stepping over a falling branch or a corner.
    """

    start: Register
    end: Register
    stride: Register


class SoilZone(NamedTuple):
    """A falling branch of the soil's curve at one Gauss point, along which load steps are limited.

    The curve is the t-z curve if `axial` is true, and otherwise the p-y curve.
    """

    point: RowIndex
    axial: Flag
    subinterval_length: Register
    zone: StepZone


class SpringZone(NamedTuple):
    """A falling branch or a corner of a spring's curve, where path following limits its steps.

    `steepness` is minus the slope of the branch. It is 0 for a corner, which lies at the zone's
    end.
    """

    spring: RowIndex
    steepness: Register
    zone: StepZone


@by_reference
class ElementData(NamedTuple):
    """The arrays from which the compiled solver reads a load case's beams, soil and springs.

    Their rows hold integers: mostly indices of other rows, or of values computed for each sample.
    """

    elements: Rows[Element]
    plans: Rows[PlanView]
    properties: Rows[ElementProperties]
    geometric: Rows[Geometric]
    end_loads: Rows[EndLoads]
    subintervals: Rows[Subinterval]
    end_shapes: Rows[EndShape]
    subinterval_loads: Rows[SubintervalLoads]
    points: Rows[GaussPoint]
    springs: Rows[SpringRow]
    blocks: Rows[Block]
    block_constants: Rows[Register]
    pieces: Rows[Piece]
    faces: Rows[FaceRow]
    interactions: Rows[InteractionRow]
    formulas: Rows[Instruction]
    soil_zones: Rows[SoilZone]
    spring_zones: Rows[SpringZone]
    second_order: bool
    pdelta_factor: Register
    """The index of the value that multiplies axial forces in the P-delta effect and in the buckling
    check: the case's `wall_factor` times the fraction of P-delta that is included, usually 1. The
    geometric stiffness matrices in `geometric` include it already."""
    plane: bool
    """Whether the model consists only of walls that nothing moves out of their plane."""
    following: bool = False
    """Whether any distributed soil moment is proportional to the lateral reaction (PISA sand). The
    tangent stiffness leaves out that dependence."""
    memory: Memory | None = None
    """The tables for soil with a load history and for yielding members, or None without either.
    Kernels take it as an argument and test it for None, so Numba compiles only one branch."""
