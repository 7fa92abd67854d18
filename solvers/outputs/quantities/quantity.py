"""The definition of an output quantity, and the three kinds of reader that evaluate one."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from ....core.simd.arrays import LaneArray
from ....core.simd.lanes import Lanes
from ....elements.checks.keys import CheckKeys
from ....elements.interaction import Interaction
from ....elements.sections.properties import SectionProperties
from ...system import OutputRow, System
from ...workspace import Workspace
from .recovered import Recovered, no_bound


class Final(NamedTuple):
    """How to evaluate an output that is read only in the final state, such as a displacement.

    `read` is the compiled function that returns its value.
    """

    read: Callable[[System, Workspace, OutputRow], Lanes]
    needs_forces: bool = False
    """Whether the kernel needs the assembled internal force vector, `workspace.internal`."""


class Worst(NamedTuple):
    """How to evaluate a scalar output that reports its greatest value along the load path.

    An example is a spring's greatest force. `read` is the compiled function that returns the value
    in one state, whose displacement vector is its last argument.
    """

    read: Callable[[System, Workspace, OutputRow, LaneArray], Lanes]


class Peak(NamedTuple):
    """How to evaluate an output that is the maximum both along members and along the load path.

    An example is the greatest bending moment. The maximum is never below zero, and the place where
    it occurs is reported too.
    """

    value_at: Callable[[Recovered, LaneArray, Lanes], Lanes]
    """The kernel that returns the quantity at a fraction t (0 to 1) of a subinterval's length."""
    upper_bound: Callable[[Recovered, LaneArray], Lanes] = no_bound
    """The kernel that returns an upper bound on the quantity over a subinterval. It lets the search
    for the maximum skip most subintervals."""


Reader = Final | Worst | Peak


class Quantity(NamedTuple):
    """A physical quantity that an output of the model may name, with its unit and its reader."""

    name: str
    unit: str
    subject: Literal["node", "members", "tie", "spring", "fender"] | None
    """The key with which an output in the model file says where to read this quantity, such as
    `node` for a displacement. None if it needs no place, as for the berthing force."""
    reader: Reader
    component: int = 0
    """For a quantity of a node, the index of its degree of freedom (0 to 5: ux to rz)."""
    interaction: Callable[[SectionProperties, CheckKeys], Interaction] | None = None
    """For a design check or a strain, the function that returns its interaction formula for a
    cross-section. It raises an error if the section lacks the data."""
    only: Literal["piles", "walls"] | None = None
    """The kind of member that the quantity is restricted to, or None if any member will do."""
    factored: bool = True
    """Whether the quantity derives from forces, which are multiplied by the case's partial factor
    `wall_factor`. False for displacements and energies."""
    omits_shear: bool = True
    """Whether the quantity, if it is a design check, ignores torque and shear, so that a warning is
    given where those are large. It has no effect on a quantity with no `interaction` formula."""
    path_extremes: Worst | None = None
    """For a quantity that reports its final value, such as a tie's force, how to track its extremes
    along the load path too. A limit state that reads the quantity is judged on those."""
