"""Output quantities of connectors: their forces, and a fender's deflection and energy."""

from ....core.simd.jit import kernel
from ....core.simd.lanes import Lanes
from ....elements.blocks.catalogue import force_and_energy
from ....elements.spring import greatest_force
from ...system import OutputRow, System
from ...workspace import Workspace
from .monitors import MOST_SPRING_FORCE
from .quantity import Final, Quantity


@kernel
def _force(system: System, workspace: Workspace, output: OutputRow) -> Lanes:
    registers, block = workspace.registers, workspace.block
    return force_and_energy(system.data, registers, output.row, workspace.u, block)[0]


@kernel
def _energy(system: System, workspace: Workspace, output: OutputRow) -> Lanes:
    registers, block = workspace.registers, workspace.block
    return force_and_energy(system.data, registers, output.row, workspace.u, block)[1]


@kernel
def _extension(system: System, workspace: Workspace, output: OutputRow) -> Lanes:
    return workspace.u[system.data.springs[output.row].dof]


@kernel
def _peak_force(system: System, workspace: Workspace, output: OutputRow) -> Lanes:
    """Return the greatest force [kN] on a fender's curve up to its present compression."""
    spring = system.data.springs[output.row]
    return greatest_force(system.data, workspace.registers, spring, workspace.u[spring.dof])[0]


EXTENSION, PEAK_FORCE = Final(_extension), Final(_peak_force)
QUANTITIES = [
    Quantity("tie_force", "kN", "tie", Final(_force), path_extremes=MOST_SPRING_FORCE),
    Quantity("spring_force", "kN", "spring", Final(_force), path_extremes=MOST_SPRING_FORCE),
    Quantity("fender_force", "kN", "fender", Final(_force), path_extremes=MOST_SPRING_FORCE),
    Quantity("fender_peak_force", "kN", "fender", PEAK_FORCE),
    Quantity("fender_deflection", "m", "fender", EXTENSION, factored=False),
    Quantity("fender_energy", "kNm", "fender", Final(_energy), factored=False),
]
