"""One load case as the flat tables that the solver reads. All threads share them."""

from typing import NamedTuple

from ..core.simd.arrays import Flag, Range, RowIndex, Rows
from ..core.simd.records import by_reference
from ..core.tape.interpreter import Instruction
from ..core.tape.opcodes import Register
from ..elements.tables.elastic_rows import ElementData, SoilKind, SoilSprings
from ..elements.tables.indices import Dof
from .linear.sparsity import Constraint, Sparsity


class Entry(NamedTuple):
    """One entry of a sparse vector: a degree of freedom, and the register that holds its value."""

    dof: Dof
    register: Register


PEAK, EXCESS, AT_START, WORST, FINAL = range(5)
"""The kinds of output. All but FINAL report their greatest value along the load path.

PEAK is the greatest value along some members. EXCESS is a PEAK that reads 1 unless it exceeds 1,
which is quicker to find. AT_START is a PEAK that is read only at the start of each element. WORST
is a single value, such as a spring's force. FINAL is a single value of the last state.
"""


class OutputRow(NamedTuple):
    """One output of the solver: which kernel evaluates it, and on what part of the structure.

    `kind` is PEAK, FINAL and so on, and `reader` is the index of the kernel that reads it.
    """

    kind: int
    reader: int
    items: Range
    """The output's range in `System.output_items`, which lists the elements of its members or the
    six degrees of freedom of its node."""
    row: RowIndex
    """An index whose meaning depends on the output: a spring, a component (0 to 5) of a node, a
    register, or a design check's first row in `ElementData.interactions`."""
    factor: Register
    """The register of the factor by which the forces that the output reads are multiplied."""
    whole_member: Flag = False
    """Whether a design check also needs the greatest compression and moments along each member."""
    whole_line: Flag = False
    """Whether a design check takes the greatest member forces over all members that continue each
    other in a straight line, and not over each member alone."""


@by_reference
class Scalars(NamedTuple):
    """The registers (indices into a sample's array of values) of a load case's single values."""

    valid: Register
    """The register that holds 1 for a valid sample and 0 for an invalid one. It holds -1 for a
    valid sample outside the range of parameters that the pruned tape (the recorded arithmetic)
    covers."""
    size: Register
    """The register of a characteristic length of the whole structure [m]."""
    energy: Register
    """The register of the ship's berthing energy [kNm]."""
    ship_flexibility: Register
    """The register of the local flexibility under the ship [m/kN]: the deflection per unit force of
    a berthing point within an element, with the element's ends held."""
    sliding_flexibility: Register
    """The register of the part of `ship_flexibility` that hull friction works on [m/kN]."""
    pseudo_time: Register
    """The register of the pseudo-time, from 0 to 1, which the solver sets as it steps.

    In a case from rest, it is the fraction of every prestress and imposed movement that acts. In
    staged analysis, it is the fraction of the way from the previous state to the end of the stage.
    """
    push: Register
    """The register of how many more times a pushover has added the stage's change of loads, beyond
    the end of that construction stage. The solver sets it as it steps."""


class Station(NamedTuple):
    """A place along a member at which the soil's reaction is recorded for the results.

    Unlike a Gauss point, it adds nothing to the equilibrium.
    """

    share: Register
    """The register of the station's position, as a fraction of its subinterval's length."""
    soil: SoilSprings


class StationGroup(NamedTuple):
    """The stations, at which soil reactions are recorded, in one subinterval of one element."""

    stations: Range
    kind: SoilKind
    subinterval: RowIndex
    state: RowIndex
    first_value: RowIndex
    """The index in `Recorded.stations` at which the results of this group of stations begin."""


@by_reference
class Recording(NamedTuple):
    """Whether a solve records the force in every spring, and where it records the soil too."""

    enabled: bool = False
    stations: Rows[Station] = Rows(Station, [])
    groups: Rows[StationGroup] = Rows(StationGroup, [])


@by_reference
class System(NamedTuple):
    """The read-only tables that describe one load case to the solver. Threads share them."""

    tape: Rows[Instruction]
    """The recorded arithmetic that computes the tables' values from a sample's parameters."""
    varying_tape: Rows[Instruction]
    """The part of the recorded arithmetic that is run again when the pseudo-time or push changes.
    """
    data: ElementData
    sparsity: Sparsity
    constraints: Rows[Constraint]
    loads: Rows[Entry]
    berthing: Rows[Entry]
    hull_friction: Rows[Entry]
    """The part of the unit berthing load vector that is friction on the ship's hull."""
    prescribed: Rows[Entry]
    outputs: Rows[OutputRow]
    named_outputs: int
    """The number of leading `outputs` that the model asks for by name. The others serve the
    solver's own checks, such as warnings on the limits of the theory."""
    searched_outputs: int
    """The number of leading `outputs` whose peaks along the load path are searched for: those that
    the model names, and those that its limit states read."""
    output_items: Rows[int]
    recovered: Rows[RowIndex]
    """The elements whose internal forces and displacements must be recovered for the outputs."""
    scalars: Scalars
    free: int
    """The number of free degrees of freedom, which come first in every vector."""
    fender: RowIndex
    """The row in `ElementData.springs` of the fender that the ship presses on, or NONE."""
    reactions: bool
    """Whether an output, such as a reaction, needs the internal force vector of the final state."""
    reactions_on_path: bool
    """Whether a limit state reads a reaction, so that every state along the load path needs its
    internal force vector."""
    imposed: bool
    """Whether anything may act before the loads: a prestress, an imposed movement of a node or of
    the soil, or the state that an earlier stage has left. It is always true with a load history."""
    preloaded: bool
    """Whether anything acts on the structure before a ship does, such as loads or prestress. It is
    always true of a construction stage that follows another."""
    recording: Recording = Recording()
