"""Whether a first-order state is so near buckling that second-order effects count.

EN 1993-1-1, 5.2.1 allows first-order analysis while the critical load factor is at least 10. Two
inverse iterations rule out most samples, and the pivots decide on the rest.
"""

import numpy as np

from ..core.simd.arrays import LaneArray, add_at
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, Mask, any_lane, splat
from ..elements.algebra import lower, plus_outer
from ..elements.beam import bending_forces, bending_stiffness, elastic_stretch
from ..elements.section_points import added_tension, evaluate_points
from ..elements.spring import spring_force
from ..elements.tables.elastic_rows import Element
from ..elements.tables.indices import NONE
from .assembly import SYMMETRIC, assemble
from .constraints import apply_constraints, condense_forces, condense_matrix
from .linear.factorisation import factorise, quadratic_form, solve
from .linear.vectors import clear, inner, largest
from .system import System, Workspace

LEAST_FACTOR = 10.0
DOUBT = 10.0
"""The iterations may overrate the critical factor, so the pivots are asked up to this multiple."""
CLAMPED, CLAMPED_IN_DOUBLE_CURVATURE = 4.0 * np.pi**2, 80.76
"""The values of N L^2 / EI at which an element buckles between its nodes."""


@kernel
def _tension(system: System, workspace: Workspace, element: Element, u: LaneArray) -> Lanes:
    """The axial force at the least factor."""
    stiffness = workspace.registers[system.data.properties[element.properties].axial]
    added = added_tension(system.data.memory, workspace.registers, element)
    return LEAST_FACTOR * (
        stiffness * elastic_stretch(system.data, workspace.registers, element, u) + added
    )


@kernel
def _bowing(
    tension: Lanes, k: tuple[Lanes, Lanes, Lanes], per_length: Lanes
) -> tuple[tuple[Lanes, Lanes, Lanes], Mask]:
    """What a tension adds to an element's bending stiffness, and whether it buckles by itself.

    One element may be a whole member, so this is a rational fit to the stability functions.
    """
    moment = tension / per_length
    x = np.maximum(-4.0 * moment / (k[0] - 2.0 * k[1] + k[2]), 0.0)
    held = np.minimum(x, 0.99 * CLAMPED)
    single = moment * (1.0 / 12.0) * (1.0 - 0.0087 * held) / (1.0 - held * (1.0 / CLAMPED))
    double = moment * 0.05 * (1.0 - 0.0052 * held) / (1.0 - held / CLAMPED_IN_DOUBLE_CURVATURE)
    return (double + single, double - single, double + single), x > CLAMPED


@routine
def _push_aside(
    system: System, workspace: Workspace, loaded: LaneArray, mode: LaneArray, forces: LaneArray
) -> Mask:
    """Fill the forces with which compression drives a mode on. Gives what buckles by itself."""
    data, registers, buckled = system.data, workspace.registers, splat(0.0) > 0.0
    apply_constraints(system, registers, mode, False)
    clear(forces)
    for e in range(len(data.elements)):
        element = data.elements[e]
        pressure = np.maximum(-_tension(system, workspace, element, loaded), 0.0)
        if not any_lane(pressure > 0.0):
            continue
        properties = data.properties[element.properties]
        per_length = registers[properties.per_length]
        for plane in range(2):
            dofs = element.dofs.z if plane else element.dofs.y
            bending = registers[properties.bending_z if plane else properties.bending_y]
            w = mode[dofs]
            bowing, alone = _bowing(-pressure, bending, per_length)
            f = bending_forces(bowing, per_length, w)[0]
            chord = pressure * per_length * (w[2] - w[0])
            add_at(forces, dofs, (-f[0] - chord, -f[1], chord - f[2], -f[3]))
            buckled |= alone
    for s in range(len(data.springs)):
        spring = data.springs[s]
        if spring.per_length != NONE:
            pressure = np.maximum(-spring_force(data, registers, spring, loaded)[0], 0.0)
            for dof in spring.across:
                forces[dof] += LEAST_FACTOR * pressure * registers[spring.per_length] * mode[dof]
    condense_forces(system, registers, forces)
    return buckled


@routine
def _add_geometric(system: System, workspace: Workspace, loaded: LaneArray) -> None:
    """Add the geometric stiffness at the least factor to an assembled tangent."""
    data, registers, sparsity = system.data, workspace.registers, system.sparsity
    values, zero, one = workspace.matrix.values, splat(0.0), splat(1.0)
    for p in range(len(sparsity.pattern.rows), sparsity.upper):
        values[p] = zero
    for e in range(len(data.elements)):
        element, scatter = data.elements[e], sparsity.scatter[e]
        properties = data.properties[element.properties]
        tension = _tension(system, workspace, element, loaded)
        per_length, chord = registers[properties.per_length], (one, zero, -one, zero)
        for plane in range(2):
            bending = registers[properties.bending_z if plane else properties.bending_y]
            block = bending_stiffness(_bowing(tension, bending, per_length)[0], per_length)
            block = plus_outer(block, tension * per_length, chord, chord)
            add_at(values, scatter.zz if plane else scatter.yy, lower(block))
    for s in range(len(data.springs)):
        spring = data.springs[s]
        if spring.per_length != NONE:
            force = LEAST_FACTOR * spring_force(data, registers, spring, loaded)[0]
            for slot in sparsity.spring_scatter[s].across:
                values[slot] += force * registers[spring.per_length]
    condense_matrix(sparsity.condensations, registers, values)


@kernel
def is_slender(system: System, workspace: Workspace, loaded: LaneArray, chosen: Mask) -> Mask:
    """The lanes whose critical factor on the axial forces of `loaded` is below the least.

    The matrix must hold the factors of the tangent at `workspace.u`, and loses them.
    """
    pattern = system.sparsity.pattern
    matrix = workspace.matrix
    mode = workspace.step
    forces = workspace.base
    if system.data.second_order or not any_lane(chosen):
        return chosen & ~chosen
    apply_constraints(system, workspace.registers, loaded, True)
    evaluate_points(system.data.memory, workspace.registers, loaded, False)
    for i in range(system.free):  # Any start will do that is not smooth.
        mode[i] = splat(((i * 633 + 7) & 1023) * (1.0 / 1024.0) - 0.5)
    buckled = _push_aside(system, workspace, loaded, mode, forces)
    if not any_lane(buckled | (largest(system.free, forces) > 0.0)):
        return buckled
    solve(pattern, matrix, forces, mode)
    _push_aside(system, workspace, loaded, mode, forces)
    driven = inner(system.free, mode, forces)
    doubtful = (
        chosen & (DOUBT * abs(quadratic_form(pattern, matrix, forces)) > driven) & (driven > 0.0)
    )
    if any_lane(doubtful):
        negative = splat(0.0)  # A fender may be on its way down.
        for j in range(system.free):
            negative += np.where(matrix.values[pattern.starts[j]] < 0.0, 1.0, 0.0)
        assemble(system, workspace, matrix, SYMMETRIC, False)
        _add_geometric(system, workspace, loaded)
        buckled |= doubtful & (factorise(pattern, matrix, workspace.correction) > negative)
    return chosen & buckled
