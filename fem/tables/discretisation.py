"""The finished solver tables of a load case, with the maps from its members into them."""

from typing import NamedTuple

from ...core.aliases import Indices
from ...core.simd.arrays import RowIndex
from ...core.tape.opcodes import Register
from ...core.tape.registers import Program
from ...solvers.system import System
from ...solvers.workspace import Workspace, new_workspace
from ..audit.affected_samples import SampleWarning
from ..mesh.hinge_mesh import Mesh
from .element_tables import ElementInfo


class PlacedElement(NamedTuple):
    """An element of a member: its row among all elements, and its span's index in the member."""

    element: int
    span: int
    info: ElementInfo


class StateRows(NamedTuple):
    """Arrays that say where each subinterval (piece of an element) of the whole structure lies.

    There is one entry for each row of the results in `SubintervalStates`: its row in
    `ElementData.subintervals`, its span's index in `Structure.spans`, and whether it lies in soil.
    """

    subinterval: Indices
    span: Indices
    in_soil: Indices


class Discretisation(NamedTuple):
    """A load case as solver tables, with the maps from the model's nodes and members into them."""

    system: System
    program: Program
    node_dofs: dict[str, Indices]
    members: dict[str, list[PlacedElement]]
    span_meshes: dict[str, list[Mesh]]
    toes: dict[str, RowIndex]
    """The row in `ElementData.springs` of each pile's toe (Q-z) spring, by the pile's name."""
    dof_count: int
    states: StateRows
    sample_warnings: list[SampleWarning]
    ship_forces: list[int]
    """The result columns whose maximum is the peak berthing force, which other cases apply as a
    load. Empty without a ship, or if no case has `reactions`."""
    path_extremes: dict[str, list[tuple[int, float]]]
    """By output name, the result columns that hold that output's extremes along the load path.

    Each entry is (column, sign): the column holds the greatest value of the sign times the output.
    Only outputs that limit states read, and that report the final state, have an entry.
    """
    factors: tuple[Register, Register]
    """The registers (slots in a sample's array of values) that hold 1 and the case's `wall_factor`,
    the partial factor on the effects of wall pressures. Each output's forces are multiplied by one
    of the two."""
    idle: list[Workspace]
    """The pool of workspaces that no thread is using. Cases that share tables share it too."""

    def workspace(self) -> Workspace:
        """Allocate the working arrays in which one thread solves this load case."""
        return new_workspace(self.system, self.program, self.dof_count, len(self.states.span))
