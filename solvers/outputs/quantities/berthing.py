"""The force and the displacement of a ship."""

import numpy as np

from ....core.simd.jit import kernel
from ....core.simd.lanes import Lanes
from ...control import sliding
from ...system import OutputRow, System
from ...workspace import SHIP_FORCE, Workspace
from .monitors import MOST_SHIP_FORCE
from .quantity import Final, Quantity


@kernel
def _force(system: System, workspace: Workspace, output: OutputRow) -> Lanes:
    return workspace.factors[SHIP_FORCE]


@kernel
def _deflection(system: System, workspace: Workspace, output: OutputRow) -> Lanes:
    """Along the ship's direction, so less what friction on the hull works on."""
    u, registers, scalars = workspace.u, workspace.registers, system.scalars
    force = workspace.factors[SHIP_FORCE]
    value = force * (registers[scalars.ship_flexibility] - registers[scalars.sliding_flexibility])
    value -= sliding(system, workspace, u) - sliding(system, workspace, workspace.start)
    for i in range(system.free):
        value += workspace.berthing[i] * (u[i] - workspace.start[i])
    return np.where(force == 0.0, 0.0, value)


QUANTITIES = [
    Quantity("berthing_force", "kN", None, Final(_force), on_the_way=MOST_SHIP_FORCE),
    Quantity("berthing_deflection", "m", None, Final(_deflection), factored=False),
]
