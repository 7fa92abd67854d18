"""What an output quantity is: a name, a unit, what it is read on, and the kernels that read it."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from ....core.simd.arrays import LaneArray
from ....core.simd.lanes import Lanes
from ....elements.checks.keys import CheckKeys
from ....elements.interaction import Interaction
from ....elements.sections.properties import SectionProperties
from ...system import OutputRow, System
from ...workspace import Workspace
from .recovered import Recovered, no_ceiling


class Final(NamedTuple):
    """A value of the last state."""

    read: Callable[[System, Workspace, OutputRow], Lanes]
    needs_forces: bool = False
    """Whether it reads `workspace.internal`."""


class Worst(NamedTuple):
    """A value of any displacements, whose greatest on the way counts."""

    read: Callable[[System, Workspace, OutputRow, LaneArray], Lanes]


class Peak(NamedTuple):
    """The greatest value, not below zero, along members and on the way. It has a place."""

    value_at: Callable[[Recovered, LaneArray, Lanes], Lanes]
    """At a share of a subinterval."""
    ceiling: Callable[[Recovered, LaneArray], Lanes] = no_ceiling
    """A bound on that, by which the search skips most subintervals."""


Reader = Final | Worst | Peak


class Quantity(NamedTuple):
    """What `quantity` may name in an output."""

    name: str
    unit: str
    subject: Literal["node", "members", "tie", "spring", "fender"] | None
    """The key of the output that says where it is read."""
    reader: Reader
    component: int = 0
    """Which of a node's six degrees of freedom."""
    interaction: Callable[[SectionProperties, CheckKeys], Interaction] | None = None
    """For a check, its formula for a section. It raises if data lack."""
    only: Literal["piles", "walls"] | None = None
    """What its members must be."""
    factored: bool = True
    """Whether it follows from forces, on which a case's `wall_factor` acts."""
    omits_shear: bool = True
    """Whether its `interaction` stands for a strength, of which torque and shear take a part."""
    on_the_way: Worst | None = None
    """For a `Final` value that may have been greater before, its reader in any state."""
