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
    """A value on a degree of freedom."""

    dof: Dof
    register: Register


PEAK, EXCESS, AT_START, WORST, FINAL = range(5)
"""The kinds of output. All before FINAL give the worst on the way.

EXCESS is a PEAK that reads 1 unless it passes 1, which is quicker to find. AT_START is one that
is read only where its elements begin.
"""


class OutputRow(NamedTuple):
    """An output: which of the kernels of its kind reads it, and where."""

    kind: int
    reader: int
    items: Range
    """In `System.output_items`: the elements of some members, or the six dofs of a node."""
    row: RowIndex
    """A spring, one of a node's six, a register, or the first of a check's interactions."""
    factor: Register
    """On the forces that it reads."""
    whole_member: Flag = False
    """Whether a check also reads the greatest forces along each member."""
    whole_line: Flag = False
    """Whether those are the greatest of all the members that continue each other in line."""


@by_reference
class Scalars(NamedTuple):
    """The registers of single values."""

    valid: Register
    """1 or 0; or -1 for a valid sample that the tape has not foreseen."""
    size: Register
    """A length that is typical of the whole structure."""
    energy: Register
    ship_flexibility: Register
    """What the berthing point yields within its element, per unit of force."""
    sliding_flexibility: Register
    """The part of that which friction works on."""
    pseudo_time: Register
    """A varying input of the tape: the share of every prestress and imposed movement that acts.

    In a stage of a chain, it is the share of the way from the state before.
    """
    push: Register
    """Another, in such a stage: how many more times a pushover has added its change of loads."""


class Station(NamedTuple):
    """A place at which the soil is recorded. It carries no weight in the equilibrium."""

    share: Register
    """Of the length of its subinterval."""
    soil: SoilSprings


class StationGroup(NamedTuple):
    """The stations in one subinterval of one element."""

    stations: Range
    kind: SoilKind
    subinterval: RowIndex
    state: RowIndex
    first_value: RowIndex
    """In `Recorded.stations`."""


@by_reference
class Recording(NamedTuple):
    """Whether the state of every spring is kept, and where that of the soil is too."""

    enabled: bool = False
    stations: Rows[Station] = Rows(Station, [])
    groups: Rows[StationGroup] = Rows(StationGroup, [])


@by_reference
class System(NamedTuple):
    """All that the solver reads. It is shared between threads."""

    tape: Rows[Instruction]
    varying_tape: Rows[Instruction]
    data: ElementData
    sparsity: Sparsity
    constraints: Rows[Constraint]
    loads: Rows[Entry]
    berthing: Rows[Entry]
    hull_friction: Rows[Entry]
    """The part of the berthing loads that is friction on the hull."""
    prescribed: Rows[Entry]
    outputs: Rows[OutputRow]
    named_outputs: int
    """How many of those the model asks for. The rest watch the limits of the theory."""
    searched_outputs: int
    """How many have their peaks on the way searched for: those, and what limit states read."""
    output_items: Rows[int]
    recovered: Rows[RowIndex]
    """The elements whose inner results the outputs need."""
    scalars: Scalars
    free: int
    fender: RowIndex
    """The spring that the ship presses on, or NONE."""
    reactions: bool
    """Whether the internal forces of the final state are needed."""
    reactions_on_the_way: bool
    """Whether a limit state reads a reaction, so that every state needs its internal forces."""
    imposed: bool
    """Whether anything acts before the loads: a prestress, or a movement of a node or of soil."""
    preloaded: bool
    """Whether anything acts before a ship does. In a stage that follows another, something may."""
    recording: Recording = Recording()
