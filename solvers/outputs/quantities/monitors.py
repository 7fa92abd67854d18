"""Monitors: internal outputs that tell whether a sample has reached a limit of the theory.

No model names them. `fem/monitors` adds them to a case, and turns their values into warnings.
"""

import numpy as np

from ....core.simd.arrays import LaneArray
from ....core.simd.jit import kernel
from ....core.simd.lanes import Lanes, splat
from ....elements.beam import elastic_stretch
from ....elements.blocks.catalogue import force_and_energy
from ....elements.foundation import deflection_at
from ....elements.interaction import combined
from ....elements.section_points import added_tension
from ....elements.softening import axial_failure
from ....elements.tables.indices import NONE
from ....elements.unloading import toe_unloading_work, unloading_work
from ....materials.masing import length
from ....materials.pieces import TINY
from ...control import ship_rates
from ...system import OutputRow, System
from ...workspace import SHIP_FORCE, Workspace
from .quantity import Final, Peak, Reader, Worst
from .recovered import Recovered, force_bounds, forces_at

MOMENT_MARGIN = 1.02
"""The factor by which a moment may exceed those at the nearby Gauss points before the mesh counts
as too coarse for a plastic hinge."""


@kernel
def _register(system: System, workspace: Workspace, output: OutputRow) -> Lanes:
    """Return an output that needs no solving: a constant, or a function of the parameters.

    It lies ready in the register (value slot) whose index is `output.row`.
    """
    return workspace.registers[output.row]


@kernel
def _spring_force(system: System, workspace: Workspace, output: OutputRow, u: LaneArray) -> Lanes:
    return force_and_energy(system.data, workspace.registers, output.row, u, workspace.block)[0]


@kernel
def _force_over(system: System, workspace: Workspace, output: OutputRow) -> Lanes:
    """Return the ratio of the force in spring or tie `output.row` to a limit on that force.

    The limit is in the register (value slot) whose index is `output.items[0]`.
    """
    force = _spring_force(system, workspace, output, workspace.u)
    return force / workspace.registers[output.items[0]]


@kernel
def _ship_force(system: System, workspace: Workspace, output: OutputRow, u: LaneArray) -> Lanes:
    return workspace.factors[SHIP_FORCE]


@kernel
def _rotation(system: System, workspace: Workspace, output: OutputRow) -> Lanes:
    """Return the greatest rotation [rad], for the warning that rotations are no longer small.

    It covers the rotational degrees of freedom that `output` lists, and the chords of all ties and
    links.
    """
    u, most = workspace.u, splat(0.0)
    for position in range(output.items[0], output.items[1]):
        most = np.maximum(most, abs(u[system.output_items[position]]))
    for index in range(len(system.data.springs)):
        spring = system.data.springs[index]
        if spring.per_length != NONE:
            x, y, z = u[spring.across]
            turn = np.sqrt(x * x + y * y + z * z) * workspace.registers[spring.per_length]
            most = np.maximum(most, turn)
    return most


@kernel
def _coarseness(system: System, workspace: Workspace, output: OutputRow) -> Lanes:
    """Return the greatest L sqrt(|N| / EI) of the output's elements.

    A large value means that an element is too long for the second-order effect of its axial force.
    """
    registers, most = workspace.registers, splat(0.0)
    for position in range(output.items[0], output.items[1]):
        element = system.data.elements[system.output_items[position]]
        properties = system.data.properties[element.properties]
        y, z = registers[properties.bending_y], registers[properties.bending_z]
        bending = 0.25 * np.minimum(y[0] - 2.0 * y[1] + y[2], z[0] - 2.0 * z[1] + z[2])
        added = added_tension(system.data.memory, registers, element)
        stretch = elastic_stretch(system.data, registers, element, workspace.u)
        force = abs(registers[properties.axial] * stretch + added)
        most = np.maximum(most, force / (bending * registers[properties.per_length]))
    return np.sqrt(most)


@kernel
def _axial_failure(system: System, workspace: Workspace, output: OutputRow) -> Lanes:
    """Return -1 if a pile is past its peak uplift, 1 if past its peak bearing, or else 0.

    The output's items are the pile's elements, and `output.row` is its toe spring.
    """
    elements, u = system.output_items, workspace.u
    return axial_failure(system.data, workspace.registers, u, elements, output.items, output.row)


@kernel
def _soil_deflection(system: System, workspace: Workspace, output: OutputRow) -> Lanes:
    """Return the greatest lateral deflection [m] of the output's elements relative to the soil."""
    data, registers, u, most = system.data, workspace.registers, workspace.u, splat(0.0)
    for position in range(output.items[0], output.items[1]):
        element = data.elements[system.output_items[position]]
        first, last = data.properties[element.properties].subintervals
        for row in range(first, last):
            part = data.subintervals[row]
            for index in range(part.points[0], part.couples[0]):
                point = data.points[index]
                y, z = deflection_at(point, registers, u[element.dofs.y], u[element.dofs.z])
                present = (registers[part.length] > 0.0) & (registers[point.weight] > 0.0)
                most = np.maximum(most, np.where(present, length(y, z), 0.0))
    return most


@kernel
def _unloading(system: System, workspace: Workspace, output: OutputRow) -> Lanes:
    """Estimate the relative error in a berthing's work from ignoring the hysteresis of soil.

    It is the extra work that soil with a load history would take, divided by F d / 2, with F the
    berthing force and d the structure's deflection. `output.items` lists the piles' toe springs.
    """
    data, registers, start, u = system.data, workspace.registers, workspace.start, workspace.u
    work, force = splat(0.0), workspace.factors[SHIP_FORCE]
    for e in range(len(data.elements)):
        work += unloading_work(data, registers, data.elements[e], start, u)
    for position in range(output.items[0], output.items[1]):
        toe = data.springs[system.output_items[position]]
        work += toe_unloading_work(data, registers, toe, start, u)
    moved = force * registers[system.scalars.ship_flexibility] + ship_rates(system, workspace)[0]
    return np.where(force * moved > 0.0, 2.0 * work / (force * moved), 0.0)


@kernel
def _shear_used_bound(s: Recovered, registers: LaneArray) -> Lanes:
    """Return the fraction of a section's strength that torque and shear use in a subinterval.

    The shear is that of the worse end. It counts from half its capacity on, as in EN 1993-1-1.
    """
    (per_torque, per_shear), y, z = registers[s.interactions[s.interaction].shear], s.y, s.z
    start = length(y.slope - y.couple, z.slope - z.couple)
    shear = np.maximum(start, length(y.end_slope - y.couple, z.end_slope - z.couple))
    in_shear = np.maximum(2.0 * s.factor * per_shear * shear - 1.0, 0.0)
    return s.factor * per_torque * abs(s.axial.torque) + in_shear


@kernel
def _shear_used(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    return _shear_used_bound(s, registers)


@kernel
def _over_resolved(s: Recovered, registers: LaneArray, forces: tuple[Lanes, Lanes, Lanes]) -> Lanes:
    """Return the bending moment in `forces` divided by the greatest at the nearby Gauss points.

    A value above 1 means that the mesh misses a peak of the moment near yield, by more than
    MOMENT_MARGIN. Moments are compared as outer-fibre strains, and the divisor is at least the
    strain from which a moment matters. That strain and the distances to the outer fibre are stored
    as the coefficients of the output's interaction formula.
    """
    _, _, to_y, to_z, corner, least, _, _ = registers[s.interactions[s.interaction].values]
    per_y, per_z = registers[s.subinterval.bending_flexibility]
    strain = combined(to_y * per_y * forces[1], to_z * per_z * forces[2], corner)
    return strain / np.maximum(MOMENT_MARGIN * s.inelastic[s.row].resolved, least + TINY)


@kernel
def _unresolved(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    return _over_resolved(s, registers, forces_at(s, registers, t))


@kernel
def _unresolved_bound(s: Recovered, registers: LaneArray) -> Lanes:
    return _over_resolved(s, registers, force_bounds(s, registers))


UNRESOLVED = Peak(_unresolved, _unresolved_bound)
REGISTER, ROTATION = Final(_register), Final(_rotation)
COARSENESS, AXIAL_FAILURE = Final(_coarseness), Final(_axial_failure)
UNLOADING, FORCE_OVER = Final(_unloading), Final(_force_over)
SOIL_DEFLECTION = Final(_soil_deflection)
SHEAR_USED = Peak(_shear_used, _shear_used_bound)
MOST_SHIP_FORCE, MOST_SPRING_FORCE = Worst(_ship_force), Worst(_spring_force)
MONITORS: list[Reader] = [
    MOST_SHIP_FORCE,
    MOST_SPRING_FORCE,
    REGISTER,
    ROTATION,
    COARSENESS,
    AXIAL_FAILURE,
    UNLOADING,
    FORCE_OVER,
    SHEAR_USED,
    UNRESOLVED,
    SOIL_DEFLECTION,
]
"""The evaluators of the solver's internal outputs, most of which serve its warnings.

The catalogue compiles these in addition to those of the quantities that a model can name.
"""
