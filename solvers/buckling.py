"""The buckling check of a first-order solution, which decides how much P-delta effect it needs.

EN 1993-1-1, 5.2.1 allows first-order analysis while the critical load factor is at least 10. Two
inverse iterations clear most samples. For the rest, the signs of the pivots of the stiffness
decide.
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
from .system import System
from .workspace import Workspace

LEAST_FACTOR, AMPLE_FACTOR = 10.0, 15.0
"""Critical load factors: below LEAST_FACTOR the P-delta effect counts in full, and above
AMPLE_FACTOR not at all. In between it fades out, so that the response does not jump."""
DOUBT = 7.0
"""The margin on the critical (buckling) load factor from inverse iteration, which may be too high.

An estimate under DOUBT times AMPLE_FACTOR, the factor above which P-delta effects are ignored, is
checked by counting the negative pivots of the stiffness.
"""
BISECTIONS = 16
CLAMPED, CLAMPED_IN_DOUBLE_CURVATURE = 4.0 * np.pi**2, 80.76
"""The values of N L^2 / EI at which an element with both ends clamped buckles between its nodes, in
the symmetric mode and in the antisymmetric (double curvature) mode."""


@kernel
def _tension(system: System, workspace: Workspace, element: Element, u: LaneArray) -> Lanes:
    """Return an element's axial force [kN], tension positive, with what yielding adds to it."""
    stiffness = workspace.registers[system.data.properties[element.properties].axial]
    added = added_tension(system.data.memory, workspace.registers, element)
    return stiffness * elastic_stretch(system.data, workspace.registers, element, u) + added


@kernel
def _bowing(
    tension: Lanes, k: tuple[Lanes, Lanes, Lanes], per_length: Lanes
) -> tuple[tuple[Lanes, Lanes, Lanes], Mask]:
    """Return what an axial force adds to an element's bending stiffness, and whether it buckles.

    Like `k`, the addition is the terms (start, coupling, end) of the 2 x 2 rotational stiffness.
    The mask marks buckling between the nodes. One element may be a whole member, so this uses a
    rational fit to the stability functions.
    """
    moment = tension / per_length
    x = np.maximum(-4.0 * moment / (k[0] - 2.0 * k[1] + k[2]), 0.0)
    held = np.minimum(x, 0.99 * CLAMPED)
    single = moment * (1.0 / 12.0) * (1.0 - 0.0087 * held) / (1.0 - held * (1.0 / CLAMPED))
    double = moment * 0.05 * (1.0 - 0.0052 * held) / (1.0 - held / CLAMPED_IN_DOUBLE_CURVATURE)
    return (double + single, double - single, double + single), x > CLAMPED


@routine
def _geometric_forces(
    system: System, workspace: Workspace, loaded: LaneArray, mode: LaneArray, forces: LaneArray
) -> Mask:
    """Fill `forces` with the destabilising forces -K_G `mode`, for one inverse iteration.

    The geometric stiffness K_G is that of the compressive forces at the displacements `loaded`,
    times AMPLE_FACTOR. Return the samples in which an element then buckles between its nodes.
    """
    data, registers, buckled = system.data, workspace.registers, splat(0.0) > 0.0
    factor = AMPLE_FACTOR * registers[data.pdelta_factor]
    apply_constraints(system, registers, mode, False)
    clear(forces)
    for e in range(len(data.elements)):
        element = data.elements[e]
        pressure = np.maximum(-factor * _tension(system, workspace, element, loaded), 0.0)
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
                forces[dof] += factor * pressure * registers[spring.per_length] * mode[dof]
    condense_forces(system, registers, forces)
    return buckled


@routine
def _buckles(
    system: System, workspace: Workspace, loaded: LaneArray, factor: Lanes, negative: Lanes
) -> Mask:
    """Whether the structure buckles under `factor` times its axial forces.

    The forces are those at the displacements `loaded`. It buckles if their geometric stiffness
    leaves the tangent with more than `negative` negative pivots, or if an element buckles between
    its nodes. The matrix is overwritten.
    """
    data, registers, sparsity = system.data, workspace.registers, system.sparsity
    values, zero, one = workspace.matrix.values, splat(0.0), splat(1.0)
    factor, buckled = factor * registers[data.pdelta_factor], zero > 0.0
    assemble(system, workspace, workspace.matrix, SYMMETRIC, False)
    for p in range(len(sparsity.pattern.rows), sparsity.upper):
        values[p] = zero
    for e in range(len(data.elements)):
        element, scatter = data.elements[e], sparsity.scatter[e]
        properties = data.properties[element.properties]
        tension = factor * _tension(system, workspace, element, loaded)
        per_length, chord = registers[properties.per_length], (one, zero, -one, zero)
        for plane in range(2):
            bending = registers[properties.bending_z if plane else properties.bending_y]
            bowing, alone = _bowing(tension, bending, per_length)
            buckled |= alone
            block = bending_stiffness(bowing, per_length)
            block = plus_outer(block, tension * per_length, chord, chord)
            add_at(values, scatter.zz if plane else scatter.yy, lower(block))
    for s in range(len(data.springs)):
        spring = data.springs[s]
        if spring.per_length != NONE:
            force = factor * spring_force(data, registers, spring, loaded)[0]
            for slot in sparsity.spring_scatter[s].across:
                values[slot] += force * registers[spring.per_length]
    condense_matrix(sparsity.condensations, registers, values)
    return buckled | (
        factorise(sparsity.pattern, workspace.matrix, workspace.correction) > negative
    )


@routine
def _share_by_pivots(
    system: System, workspace: Workspace, loaded: LaneArray, chosen: Mask
) -> Lanes:
    """Return the fraction (0 to 1) of the P-delta effect that a first-order solution needs.

    It is 0 for a critical load factor above 15 and 1 below 10, for the axial forces at the
    displacements `loaded`. That factor is found for the `chosen` samples by bisection, counting the
    negative pivots of the stiffness at each trial.
    """
    pattern = system.sparsity.pattern
    negative = splat(0.0)  # A fender past its peak may give a negative pivot already.
    for j in range(system.free):
        negative += np.where(workspace.matrix.values[pattern.starts[j]] < 0.0, 1.0, 0.0)
    low, high = splat(0.0), np.where(chosen, 1.0, 0.0)
    for trial in range(2 + BISECTIONS):
        share = splat(float(trial)) if trial < 2 else 0.5 * (low + high)
        factor = 1.0 / ((1.0 - share) * (1.0 / AMPLE_FACTOR) + share * (1.0 / LEAST_FACTOR))
        buckles, is_open = _buckles(system, workspace, loaded, factor, negative), low < high
        low = np.where(is_open & buckles, share, low)
        high = np.where(is_open & ~buckles, share, high)
        if not any_lane(low < high):
            break
    return high


@kernel
def p_delta_fraction(
    system: System, workspace: Workspace, loaded: LaneArray, chosen: Mask
) -> Lanes:
    """Return the fraction (0 to 1) of the P-delta effect that a first-order solution needs.

    It is 0 for a critical load factor above 15 and 1 below 10, for the axial forces at the
    displacements `loaded`. In second-order analysis it is 0. The matrix must hold the factorised
    tangent at `workspace.u`, and may be overwritten.
    """
    pattern = system.sparsity.pattern
    matrix = workspace.matrix
    mode = workspace.step
    forces = workspace.base
    if system.data.second_order or not any_lane(chosen):
        return splat(0.0)
    apply_constraints(system, workspace.registers, loaded, True)
    evaluate_points(system.data.memory, workspace.registers, loaded, False)
    for i in range(system.free):  # Any start vector will do, if it is not smooth.
        mode[i] = splat(((i * 633 + 7) & 1023) * (1.0 / 1024.0) - 0.5)
    doubtful = _geometric_forces(system, workspace, loaded, mode, forces)
    if any_lane(largest(system.free, forces) > 0.0):
        solve(pattern, matrix, forces, mode)
        _geometric_forces(system, workspace, loaded, mode, forces)
        driven = inner(system.free, mode, forces)
        doubtful |= (DOUBT * abs(quadratic_form(pattern, matrix, forces)) > driven) & (driven > 0.0)
    if not any_lane(chosen & doubtful):
        return splat(0.0)
    return _share_by_pivots(system, workspace, loaded, chosen & doubtful)
