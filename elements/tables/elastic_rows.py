"""The rows that every case has, and `ElementData`, which holds all tables.

Elements that are alike, such as those of equal piles, share one `ElementProperties` and all that
hangs from it.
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
"""One p-y spring against the resultant deflection; one along y and one along z; earth pressure."""


class ElementDofs(NamedTuple):
    """An element's twelve degrees of freedom, in the order that all its vectors have."""

    x: Dofs4
    """Displacement at the start and the end, then twist at the start and the end."""
    y: Dofs4
    """Deflection and rotation at the start, then at the end."""
    z: Dofs4


class EndLoads(NamedTuple):
    """The equivalent nodal loads on those."""

    x: Registers4
    y: Registers4
    z: Registers4


@by_reference
class Element(NamedTuple):
    """One element of the mesh."""

    dofs: ElementDofs
    properties: RowIndex
    first_state: RowIndex
    """Where its subintervals begin in `SubintervalStates`."""
    plan: RowIndex
    history: int
    """Where that of its soil begins, counted from `Memory.first`."""
    member: Range
    """All the elements of its member."""
    yielding: RowIndex = NONE
    """Its row of `Yielding.elements`."""
    next_in_line: RowIndex = NONE
    """In the first element of a member: that of the next in its line. They form a ring."""


class PlanView(NamedTuple):
    """The local components of the two horizontal directions."""

    east: Registers3
    north: Registers3


@by_reference
class ElementProperties(NamedTuple):
    """An element's stiffness, its subintervals and its loads."""

    per_length: Register
    axial: Register
    free_stretch: Register
    """How much longer it would get by itself, as with a change of temperature."""
    twist: Register
    bending_y: Registers3
    bending_z: Registers3
    subintervals: Range
    per_limit: Register
    """One over the displacement at which its soil counts as failed; 0 if it cannot."""
    soil: SoilKind
    has_shaft_springs: Flag
    has_couples: Flag
    geometric: RowIndex
    """The first of its two rows in `ElementData.geometric`, for y and z."""
    loads: RowIndex
    """The first of its two rows in `ElementData.end_loads`: the loads, the ship. Or NONE."""
    axial_loads: Flag
    """Whether four more rows of `geometric` follow, for what the axial part of those adds."""
    softening: Range
    """In `ElementData.soil_zones`."""


class Geometric(NamedTuple):
    """The geometric stiffness of one plane under a unit tension."""

    rows: tuple[Registers4, Registers4, Registers4, Registers4]


@by_reference
class Subinterval(NamedTuple):
    """A part of an element with one section, one layer and no step in the load. It may be empty."""

    length: Register
    points: Range
    couples: Range
    """Those of its points, after the ordinary ones, at which soil resists the section's rotation.

    Any that follow are the shear and the moment under the toe.
    """
    loads: RowIndex
    axial_flexibility: Register
    bending_flexibility: Registers2
    shear_flexibility: Register
    per_area: Register
    per_modulus: Registers2
    corner: Register
    section: RowIndex
    """Added to a check's first row in `ElementData.interactions`."""
    end_shapes: RowIndex
    """In second-order analysis, the first of its two rows, for y and z."""
    free_strain: Register
    surface: Registers3
    """The share of it at which a pile enters the soil; and if it does so here, one over its
    capacities in bearing and in uplift."""


class EndShape(NamedTuple):
    """The shape functions of one plane at the end of a subinterval."""

    deflection: Registers4
    rotation: Registers4


class SubintervalLoads(NamedTuple):
    """What acts at a subinterval's start, and what is spread along it."""

    force: Registers3
    couple: Registers3
    """The torque, and the couples that work on the rotations in y and z."""
    berthing: Registers3
    spread_start: Registers3
    spread_end: Registers3


class SoilSprings(NamedTuple):
    """The soil at one place along a member."""

    lateral: Range
    """The pieces of its p-y curve."""
    shaft: Range
    """Those of its t-z curve."""
    faces: RowIndex
    """For a wall, the first of its two rows in `ElementData.faces`: back, then front."""
    free_field: Registers3
    """How far the soil itself has moved."""
    in_tension: Registers2
    """The factors on friction and on slip, when the pile moves up."""


@by_reference
class GaussPoint(NamedTuple):
    """An integration point of the soil, with the values of the shape functions there."""

    weight: Register
    shape_x: Register
    """The share of the end's axial displacement."""
    shape_y: Registers4
    shape_z: Registers4
    soil: SoilSprings
    earth_load: Register
    """On a wall, the force of the water and of the soil at rest."""
    arm: Register
    """The distance to the end of its subinterval, as a share of its length."""
    follows: int = 0
    """For a couple in proportion to the lateral reaction, how many points back that one is."""


class FaceRow(NamedTuple):
    """One face of a wall at a point, in the order of `Face`."""

    values: Registers4


class InteractionRow(NamedTuple):
    """The formula of a check for one section, in the order of `Interaction` and `Capacity`."""

    values: Registers8
    shear: Registers2
    interacts: Flag
    """Whether the bending capacities depend on the axial force."""
    capacity_y: Registers8
    capacity_z: Registers8
    formula: FormulaRow
    """Of `Forces`, for a check that is no such case. Otherwise its result is NONE."""


class SpringRow(NamedTuple):
    """One deformation of a block. For a spring, tie or fender, it holds the force curve too."""

    dof: Dof
    block: RowIndex
    across: tuple[Dof, Dof, Dof]
    """For a tie or a link, how far its ends have moved across it, along the global axes."""
    per_length: Register
    """One over its length, or NONE if it keeps its direction."""
    pieces: Range
    mirrored: Flag
    offset: Register
    """How far its far end has moved."""
    stiffness: Register
    """A typical one, whether or not it is slack."""
    sag: Registers3
    """In the order of `Sag`, or NONE."""
    memory: RowIndex = NONE
    """For a toe that remembers, its row of `Memory.toes`."""


class Block(NamedTuple):
    """Some deformations whose forces follow from one kernel, with a dense tangent between them."""

    kind: int
    """Its place in the catalogue of blocks; or NONE for a single spring, tie or fender."""
    springs: Range
    """Its deformations, in `ElementData.springs`."""
    constants: Range
    """In `ElementData.block_constants`."""
    first_slot: RowIndex
    """Where the lower triangle of its tangent begins in `Sparsity.block_slots`."""


class StepZone(NamedTuple):
    """A range of displacement through which a path goes in steps of at most `stride`."""

    start: Register
    end: Register
    stride: Register


class SoilZone(NamedTuple):
    """Where the p-y curve of a Gauss point falls, or if `axial` its t-z curve."""

    point: RowIndex
    axial: Flag
    subinterval_length: Register
    zone: StepZone


class SpringZone(NamedTuple):
    """Where a spring's curve falls; or, with a `steepness` of 0, a corner at the zone's end."""

    spring: RowIndex
    steepness: Register
    zone: StepZone


@by_reference
class ElementData(NamedTuple):
    """All the tables."""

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
    """The factor on axial forces in the P-delta effect and in buckling. `geometric` has it in."""
    plane: bool
    """Whether all elements are those of walls, which nothing moves out of their plane."""
    following: bool = False
    """Whether any point `follows` another. The tangent leaves that out."""
    memory: Memory | None = None
    """Kernels take it as an argument and ask if it is None, so Numba compiles only one branch."""
