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
    """The reader of an output that is evaluated once, in the final state of a load case."""

    read: Callable[[System, Workspace, OutputRow], Lanes]
    needs_forces: bool = False
    """Whether the kernel needs the assembled internal force vector, `workspace.internal`."""


class Worst(NamedTuple):
    """The reader of a single-valued output whose greatest value along the load path is reported.

    The last argument of its kernel is the displacement vector to evaluate it for.
    """

    read: Callable[[System, Workspace, OutputRow, LaneArray], Lanes]


class Peak(NamedTuple):
    """The reader of an output that is the maximum along members and along the load path.

    The maximum is never below zero, and the place where it occurs is reported too.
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
    """The key of an output in the model file that says where this quantity is read, if any."""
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
    """Whether the quantity's `interaction` is a strength check that ignores torque and shear. A
    warning is given where those are large."""
    path_extremes: Worst | None = None
    """For a quantity of the final state, a second reader that tracks its greatest value along the
    load path. Limit states use it."""
