"""The P-delta terms that the assembly adds to the elements' own geometric stiffness.

The functions that assemble a term return the work done against its forces since the start of the
step, `workspace.origin`.
"""

import numpy as np

from ..core.simd.arrays import LaneArray, add_at
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, splat
from ..elements.algebra import apply, dot, lower, plus, plus_matrix, zeros
from ..elements.beam import elastic_stretch, geometric_stiffness, geometric_work, load_stiffness
from ..elements.section_points import added_tension, committed_tension
from ..elements.spring import spring_force
from ..elements.tables.indices import NONE
from .constraints import apply_constraints
from .linear.sparsity import COUPLING_TERMS
from .system import System
from .workspace import LOAD_FACTOR, SHIP_FORCE, SHIP_FORCE_AT_ORIGIN, Workspace


@kernel
def pdelta_coupling(system: System, workspace: Workspace, index: int, values: LaneArray) -> Lanes:
    """Write the unsymmetric tangent terms of element `index`: P-delta forces by axial displacement.

    They arise because the mean axial force changes. Return the work done against the element's
    P-delta forces since the start of the step [kNm].
    """
    element, slot = system.data.elements[index], system.sparsity.scatter[index].first_coupling
    properties, registers = system.data.properties[element.properties], workspace.registers
    stiffness, now, then = registers[properties.axial], workspace.u, workspace.origin
    tension0 = stiffness * elastic_stretch(system.data, registers, element, then)
    tension = stiffness * elastic_stretch(system.data, registers, element, now)
    done = splat(0.0)
    for plane in range(2):
        dofs = element.dofs.z if plane else element.dofs.y
        g = geometric_stiffness(system.data, registers, properties.geometric + plane)
        forces = apply(g, now[dofs])
        for i in range(4):
            values[slot + 4 * plane + i] = -stiffness * forces[i]
            values[slot + 4 * plane + i + COUPLING_TERMS // 2] = stiffness * forces[i]
        done += geometric_work(g, then[dofs], now[dofs], tension0, tension)
    return done


@routine
def load_pdelta(
    system: System,
    workspace: Workspace,
    index: int,
    values: LaneArray,
    tangent: bool,
    berthing: bool,
) -> Lanes:
    """Assemble the P-delta effect of the loads that act along the axis of element `index`.

    Return the work done against those P-delta forces since the start of the step [kNm].
    """
    data, element = system.data, system.data.elements[index]
    properties = data.properties[element.properties]
    factor = workspace.factors[LOAD_FACTOR]
    ship = workspace.factors[SHIP_FORCE]
    done, nothing = splat(0.0), (zeros(), zeros(), zeros(), zeros())
    for plane in range(2):
        dofs = element.dofs.z if plane else element.dofs.y
        now, then = workspace.u[dofs], workspace.origin[dofs]
        of_loads = load_stiffness(data, workspace.registers, properties, 0, plane)
        of_ship = load_stiffness(data, workspace.registers, properties, 1, plane)
        by_loads, by_ship = apply(of_loads, now), apply(of_ship, now)
        add_at(workspace.internal, dofs, plus(plus(zeros(), factor, by_loads), ship, by_ship))
        add_at(workspace.pdelta_rate, dofs, by_ship if berthing else by_loads)
        if tangent:
            scatter = system.sparsity.scatter[index]
            block = plus_matrix(plus_matrix(nothing, factor, of_loads), ship, of_ship)
            add_at(values, scatter.zz if plane else scatter.yy, lower(block))
        done += geometric_work(of_loads, then, now, factor, factor)
        done += geometric_work(of_ship, then, now, workspace.factors[SHIP_FORCE_AT_ORIGIN], ship)
    return done


@routine
def spring_pdelta(
    system: System, workspace: Workspace, index: int, values: LaneArray, tangent: bool
) -> Lanes:
    """Assemble the P-delta effect of tie or link `index`: a transverse stiffness, tension / length.

    Return the work done against those P-delta forces since the start of the step [kNm].
    """
    data, registers = system.data, workspace.registers
    spring, scatter = data.springs[index], system.sparsity.spring_scatter[index]
    force, stiffness, _ = spring_force(data, registers, spring, workspace.u)
    per_length, done = registers[spring.per_length] * registers[data.pdelta_factor], splat(0.0)
    now = force * per_length
    then = spring_force(data, registers, spring, workspace.origin)[0] * per_length
    for i in range(3):
        across, before = workspace.u[spring.across[i]], workspace.origin[spring.across[i]]
        workspace.internal[spring.across[i]] += now * across
        if tangent:
            values[scatter.across[i]] += now
            values[scatter.first_coupling + i] = stiffness * per_length * across
        change = across - before
        done += change * (0.5 * (then + now) * before + (then / 6.0 + now / 3.0) * change)
    return done


@routine
def pdelta_work_error(
    system: System, workspace: Workspace, tangent: LaneArray, rise: Lanes
) -> Lanes:
    """Estimate the error [kNm] in a step's P-delta work from taking the path as straight.

    P-delta forces have no potential where the axial forces change, so the error depends on the area
    between the path and its chord. `tangent` is a tangent of the path, and `rise` is the multiple
    of it that spans the step.
    """
    data, registers, error = system.data, workspace.registers, splat(0.0)
    now, then = workspace.u, workspace.origin
    apply_constraints(system, registers, tangent, False)
    for e in range(len(data.elements)):
        element = data.elements[e]
        properties, (start, end) = data.properties[element.properties], element.dofs.x[:2]
        pulled = now[end] - now[start] - then[end] + then[start]
        pulling = tangent[end] - tangent[start]
        # A yielding element's force does not follow from its stretch: take the chord's rate.
        if element.yielding != NONE:
            added = added_tension(data.memory, registers, element)
            added -= committed_tension(data.memory, registers, element)
            pulled += added / registers[properties.axial]
            pulling = np.where(rise == 0.0, 0.0, pulled / rise)
        for plane in range(2):
            dofs = element.dofs.z if plane else element.dofs.y
            g = geometric_stiffness(data, registers, properties.geometric + plane)
            area = plus(
                plus(zeros(), pulled, tangent[dofs]),
                -pulling,
                plus(now[dofs], splat(-1.0), then[dofs]),
            )
            error += registers[properties.axial] * dot(
                area, apply(g, plus(now[dofs], splat(1.0), then[dofs]))
            )
    for s in range(len(data.springs)):
        spring = data.springs[s]
        if spring.per_length != NONE:
            stiffness = spring_force(data, registers, spring, now)[1] * registers[spring.per_length]
            stiffness = stiffness * registers[data.pdelta_factor]
            pulled, pulling = now[spring.dof] - then[spring.dof], tangent[spring.dof]
            for dof in spring.across:
                area = pulled * tangent[dof] - pulling * (now[dof] - then[dof])
                error += stiffness * area * (now[dof] + then[dof])
    return abs(rise * error) / 12.0
