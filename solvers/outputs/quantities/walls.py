"""The output quantity of walls: the mobilised fraction of the passive earth resistance."""

from ....core.simd.arrays import LaneArray
from ....core.simd.jit import kernel
from ....core.simd.lanes import Lanes
from ....elements.wall import passive_share
from ...system import OutputRow, System
from ...workspace import Workspace
from .quantity import Quantity, Worst


@kernel
def _passive_share(system: System, workspace: Workspace, output: OutputRow, u: LaneArray) -> Lanes:
    return passive_share(system.data, workspace.registers, u, system.output_items, output.items)


QUANTITIES = [Quantity("passive_share", "-", "members", Worst(_passive_share), only="walls")]
