"""The output quantities of a berthing: the ship's force and its displacement."""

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
    """Return the ship's displacement along its direction of approach since first contact [m].

    The sliding that hull friction works on is left out.
    """
    u, registers, scalars = workspace.u, workspace.registers, system.scalars
    force = workspace.factors[SHIP_FORCE]
    value = force * (registers[scalars.ship_flexibility] - registers[scalars.sliding_flexibility])
    value -= sliding(system, workspace, u) - sliding(system, workspace, workspace.start)
    for i in range(system.free):
        value += workspace.berthing[i] * (u[i] - workspace.start[i])
    return np.where(force == 0.0, 0.0, value)


QUANTITIES = [
    Quantity("berthing_force", "kN", None, Final(_force), path_extremes=MOST_SHIP_FORCE),
    Quantity("berthing_deflection", "m", None, Final(_deflection), factored=False),
]
