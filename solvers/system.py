"""One load case as the read-only arrays of elements, loads and outputs that the solver reads."""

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

PEAK is the greatest value along some members. EXCESS is the greater of that and 1, which is quicker
to find. AT_START is read only at the start of the output's first element, such as a pile's head.
WORST is a single value, such as a spring's force. FINAL is a single value of the last state.
"""


class OutputRow(NamedTuple):
    """One output of the solver: which kernel evaluates it, and on what part of the structure.

    `kind` is PEAK, FINAL and so on, and `reader` is the index of the kernel that reads it.
    """

    kind: int
    reader: int
    items: Range
    """An output's range in `System.output_items`, which lists where it is read: usually the
    elements of its members, or the six degrees of freedom of its node."""
    row: RowIndex
    """An index whose meaning depends on the output: a spring, a component (0 to 5) of a node, a
    register, or a design check's first row in `ElementData.interactions`."""
    factor: Register
    """The register (value slot) of the factor on the forces that an output reads: the load case's
    partial factor `wall_factor`, or 1. It is negated to track a least value as a maximum."""
    whole_member: Flag = False
    """Whether a design check also needs the greatest compression and moments along each member."""
    whole_line: Flag = False
    """Whether a design check takes the greatest member forces over all members that continue each
    other in a straight line, and not over each member alone."""


@by_reference
class Scalars(NamedTuple):
    """The registers (indices into a sample's array of values) of a load case's single values."""

    valid: Register
    """The register (value slot) that says whether a sample's parameter values can be solved.

    It holds 1 if they pass the checks on the input, and 0 if not. It holds -1 if they pass, but
    need arithmetic that was pruned from the recorded set-up for speed. Such a sample is solved
    again with less pruning.
    """
    size: Register
    """The register (value slot) of the structure's overall size [m], the scale for step lengths and
    for displacements that run away."""
    energy: Register
    """The register (value slot) of the energy that a berthing ship brings [kNm]."""
    ship_flexibility: Register
    """The register of the local flexibility under the ship [m/kN]: the deflection per unit force of
    a berthing point within an element, with the element's ends held."""
    sliding_flexibility: Register
    """The register (value slot) of a local flexibility [m/kN] for friction on a ship's hull.

    It is the displacement that the friction works on, per unit of berthing force, at a contact
    point within an element whose ends are held.
    """
    pseudo_time: Register
    """The register of the pseudo-time, from 0 to 1, which the solver sets as it steps.

    In a case from rest, it is the fraction of every prestress and imposed movement that acts. In
    staged analysis, it is the fraction of the way from the previous state to the end of the stage.
    """
    push: Register
    """The register (value slot) of a pushover's load factor less 1, which the solver sets.

    A pushover goes on from the end of a construction stage, where this is 0. At 1, the stage's
    change of loads has been added a second time.
    """


class Station(NamedTuple):
    """A place along a member at which the soil's reaction is recorded for the results.

    Unlike a Gauss point, it adds nothing to the equilibrium.
    """

    share: Register
    """The register (value slot) of the position at which a soil reaction is recorded, as a fraction
    (0 to 1) of its subinterval: the piece of an element that it lies in."""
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
    """One load case as read-only arrays for the solver: elements, constraints, loads and outputs.

    A value that may differ between samples is given as a register: an index into each thread's own
    array of values. So all threads share one `System`.
    """

    tape: Rows[Instruction]
    """The instructions that compute a sample's stiffnesses, soil curves and loads.

    They are arithmetic that was recorded once, as the model was set up. They run before each sample
    is solved: from its parameter values, they fill the registers (value slots) that the elements
    read.
    """
    varying_tape: Rows[Instruction]
    """The recorded instructions that update the loads and properties which change in a solve.

    They run whenever the solver sets the pseudo-time (0 to 1 through a construction stage, or as
    prestress and imposed movements are applied) or the load factor of a stage's pushover.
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
    """The number of outputs that the model asks for by name, which come first in `outputs`.

    Next come the extremes along the load path that limit states need. Last are the solver's own
    outputs, such as those for warnings.
    """
    searched_outputs: int
    """The number of items at the start of `outputs` whose peaks between steps are searched for.

    They are the outputs that the model names, and then the extremes along the load path that its
    limit states need. The rest are read only at the ends of steps.
    """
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
