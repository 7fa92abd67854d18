"""Output quantities of nodes: their displacements and support reactions."""

from ....core.simd.arrays import LaneArray
from ....core.simd.jit import kernel
from ....core.simd.lanes import Lanes, splat
from ....elements.axes import DOF_NAMES, REACTIONS
from ....elements.tables.indices import Dof
from ...system import OutputRow, System
from ...workspace import LOAD_FACTOR, SHIP_FORCE, Workspace
from .quantity import Final, Quantity, Worst


@kernel
def node_dof(system: System, output: OutputRow, component: int) -> Dof:
    """Return the index of degree of freedom `component` (0 to 5: ux to rz) of an output's node."""
    return system.output_items[output.items[0] + component]


@kernel
def _displacement(system: System, workspace: Workspace, output: OutputRow) -> Lanes:
    return workspace.u[node_dof(system, output, output.row)]


@kernel
def _reaction(system: System, workspace: Workspace, output: OutputRow) -> Lanes:
    dof, factors = node_dof(system, output, output.row), workspace.factors
    applied = (
        factors[LOAD_FACTOR] * workspace.loads[dof] + factors[SHIP_FORCE] * workspace.berthing[dof]
    )
    return workspace.internal[dof] - applied if dof >= system.free else splat(0.0)


@kernel
def _displacement_in(
    system: System, workspace: Workspace, output: OutputRow, u: LaneArray
) -> Lanes:
    return u[node_dof(system, output, output.row)]


@kernel
def _reaction_in(system: System, workspace: Workspace, output: OutputRow, u: LaneArray) -> Lanes:
    """Return a support reaction [kN or kNm] from the internal forces that were assembled last.

    The displacements `u` are not used.
    """
    return _reaction(system, workspace, output)


QUANTITIES = [
    Quantity(
        name,
        units[i // 3],
        "node",
        reader,
        component=i,
        factored=names is REACTIONS,
        path_extremes=worst,
    )
    for names, units, reader, worst in (
        (DOF_NAMES, ("m", "rad"), Final(_displacement), Worst(_displacement_in)),
        (REACTIONS, ("kN", "kNm"), Final(_reaction, needs_forces=True), Worst(_reaction_in)),
    )
    for i, name in enumerate(names)
]
