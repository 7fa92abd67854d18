"""Force recovery in a yielding element: its end forces, and the inelastic strain along it.

The inelastic strain is the total strain less the strain that the section forces would cause in the
elastic section. It is interpolated by a parabola through the element's two Gauss points, whose
quadratic term is estimated from the neighbouring elements.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, RowIndex
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, any_lane, splat
from ..materials.section_force import Strain
from ..materials.steel import NEAR
from .algebra import Vector4, apply, plus
from .beam import geometric_stiffness
from .fibre_section import bending_strain
from .section_points import added_tension, point_state
from .tables.elastic_rows import Element, ElementData
from .tables.indices import NONE, Registers3
from .tables.memory_rows import Memory

ROOT_3 = 3.0**0.5
HINGE_STRAIN_CAP = 4.0
"""The cap on the reported inelastic strain in a plastic hinge, as a multiple of the mean strain
over the hinge's length. With no hardening, beam theory would give a hinge no length at all."""
Parabola = tuple[Lanes, Lanes, Lanes]
"""The coefficients of 1, t and t^2 in a quadratic polynomial of t."""


class Inelastic(NamedTuple):
    """The inelastic strains along a subinterval (a piece of an element), as quadratics.

    `x0` to `x2` are the coefficients of 1, t and t^2 in the axial strain, with t from 0 to 1 along
    the subinterval. `y0` to `z2` are those of the curvatures in the y and z planes.
    """

    x0: Lanes
    x1: Lanes
    x2: Lanes
    y0: Lanes
    y1: Lanes
    y2: Lanes
    z0: Lanes
    z1: Lanes
    z2: Lanes
    reported: Lanes
    """The factor, at most 1, by which the inelastic strains are scaled down for output. It keeps
    those in a plastic hinge within `HINGE_STRAIN_CAP` times the hinge's mean strain."""
    prestrain: Lanes
    """The axial strain that prestressing strands gave the concrete before the member was built."""
    resolved: Lanes
    """The greatest bending moment at the Gauss points in and next to the element, expressed as the
    elastic strain of the outer fibre. A much larger moment between the points shows that the mesh
    misses a peak."""


@kernel
def inelastic_at(d: Inelastic, t: Lanes) -> Strain:
    """Return the inelastic axial strain and both inelastic curvatures at `t`, as they are output.

    `t` runs from 0 to 1 along the piece of an element that `d` describes. The values are capped in
    a plastic hinge, and the axial strain includes that from prestress.
    """
    return (
        d.prestrain + d.reported * (d.x0 + t * (d.x1 + t * d.x2)),
        d.reported * (d.y0 + t * (d.y1 + t * d.y2)),
        d.reported * (d.z0 + t * (d.z1 + t * d.z2)),
    )


@kernel
def integrals(p: Parabola, length: Lanes, t: Lanes) -> tuple[Lanes, Lanes]:
    """Return the single and the double integral of the quadratic `p` from 0 to `t * length`.

    If `p` is a curvature, they are the rotation and the deflection that it causes.
    """
    x = t * length
    first = x * (p[0] + t * (0.5 * p[1] + t * p[2] * (1.0 / 3.0)))
    return first, x * x * (0.5 * p[0] + t * (p[1] * (1.0 / 6.0) + t * p[2] * (1.0 / 12.0)))


@kernel
def inelastic_displacement(d: Inelastic, length: Lanes, t: Lanes) -> Strain:
    """Return the displacements along local x, y and z [m] that inelastic strains cause.

    They accumulate from the start of a piece of an element to the fraction `t` of its `length`.
    """
    return (
        integrals((d.x0, d.x1, d.x2), length, t)[0],
        integrals((d.y0, d.y1, d.y2), length, t)[1],
        integrals((d.z0, d.z1, d.z2), length, t)[1],
    )


@kernel
def _added(memory: Memory, registers: LaneArray, row: RowIndex, far: int) -> Strain:
    """Return the inelastic corrections to the axial force and both moments at a Gauss point.

    `row` is the yielding element, and `far` is 0 or 1 for its first or second point. The concrete
    softening of the hinge that the element lies in is included.
    """
    own = memory.yielding.elements[row]
    a, b = point_state(memory, registers, own.point + far), point_state(memory, registers, own.cell)
    return a.n + b.n, a.y + b.y, a.z + b.z


@kernel
def _bent(f: Vector4, near: Lanes, far: Lanes, k: tuple[Lanes, ...], per_length: Lanes) -> Vector4:
    """Return one bending plane's end forces `f` with the effect of inelastic moments added.

    `near` and `far` are the corrections to the elastic moment [kNm] at the element's first and
    second Gauss points. `k` holds the terms of its 2 x 2 rotational stiffness, and `per_length` is
    1/L.
    """
    mean, rise = 0.5 * (near + far), (far - near) * (k[0] + k[1]) / (2.0 * ROOT_3 * (k[0] - k[1]))
    shear = 2.0 * rise * per_length
    return f[0] + shear, f[1] + rise - mean, f[2] - shear, f[3] + rise + mean


@kernel
def with_yielding(
    memory: Memory | None,
    data: ElementData,
    registers: LaneArray,
    element: Element,
    u: LaneArray,
    forces: tuple[Vector4, Vector4, Vector4, Lanes],
) -> tuple[Vector4, Vector4, Vector4, Lanes]:
    """Correct an element's elastic end forces and mean tension for the yielding of its section.

    `forces` and the result are the end forces in x, y and z, and the mean tension [kN]. An element
    that cannot yield keeps its forces.
    """
    if memory is None:
        return forces
    if element.yielding == NONE:
        return forces
    (fx, fy, fz, tension), properties = forces, data.properties[element.properties]
    near = _added(memory, registers, element.yielding, 0)
    far = _added(memory, registers, element.yielding, 1)
    per_length, added = registers[properties.per_length], added_tension(memory, registers, element)
    fy = _bent(fy, near[1], far[1], registers[properties.bending_y], per_length)
    fz = _bent(fz, near[2], far[2], registers[properties.bending_z], per_length)
    if data.second_order:
        row = properties.geometric
        fy = plus(fy, added, apply(geometric_stiffness(data, registers, row), u[element.dofs.y]))
        fz = plus(
            fz, added, apply(geometric_stiffness(data, registers, row + 1), u[element.dofs.z])
        )
    return (fx[0] - added, fx[1] + added, fx[2], fx[3]), fy, fz, tension + added


@kernel
def _at_point(memory: Memory, registers: LaneArray, row: RowIndex, far: int, which: int) -> Lanes:
    """Return the inelastic axial strain (`which` = 0) or curvature (1, 2) at a Gauss point."""
    flexibility = registers[memory.yielding.elements[row].flexibility[which]]
    return -flexibility * _added(memory, registers, row, far)[which]


@kernel
def _length(memory: Memory, registers: LaneArray, row: RowIndex) -> Lanes:
    return 2.0 * registers[memory.yielding.points[memory.yielding.elements[row].point].length]


@routine
def _parabola(memory: Memory, registers: LaneArray, row: RowIndex, which: int) -> Parabola:
    """Return one inelastic strain along an element, as a quadratic in t from 0 to 1.

    `which` is 0 for the axial strain, and 1 or 2 for a curvature. The quadratic passes through both
    Gauss points. Each neighbouring element gives an estimate of its t^2 term. Two estimates are
    combined by their harmonic mean, which favours the smaller, or to 0 if their signs differ.
    """
    near, far = (
        _at_point(memory, registers, row, 0, which),
        _at_point(memory, registers, row, 1, which),
    )
    mean, slope, bend, known = 0.5 * (near + far), ROOT_3 * (far - near), splat(0.0), False
    for after in range(2):
        if memory.yielding.elements[row].neighbours[after]:
            other = row - 1 + 2 * after
            ratio = _length(memory, registers, other) / _length(memory, registers, row)
            s = (2.0 * after - 1.0) * (0.5 + NEAR * ratio)
            off = _at_point(memory, registers, other, 1 - after, which) - mean - slope * s
            own = off / (s * s - 1.0 / 12.0)
            bend = (
                np.where(own * bend > 0.0, 2.0 * own * bend / (own + bend), 0.0) if known else own
            )
            known = True
    bend = np.where(abs(near) + abs(far) > 0.0, bend, 0.0)
    return mean - 0.5 * slope + bend * (1.0 / 6.0), slope - bend, bend


@kernel
def _between(p: Parabola, start: Lanes, share: Lanes) -> Parabola:
    """Return the quadratic `p` on the range `start` to `start + share`, rescaled to 0 to 1."""
    return (
        p[0] + start * (p[1] + start * p[2]),
        share * (p[1] + 2.0 * start * p[2]),
        share * share * p[2],
    )


@kernel
def _resolved(memory: Memory, registers: LaneArray, row: RowIndex, reach: Registers3) -> Lanes:
    own, most = memory.yielding.elements[row], splat(0.0)
    for k in range(-own.neighbours[0], 2 + own.neighbours[1]):
        other, far = row + k // 2, k % 2
        e = point_state(memory, registers, memory.yielding.elements[other].point + far)
        y = e.curvature_y - _at_point(memory, registers, other, far, 1)
        z = e.curvature_z - _at_point(memory, registers, other, far, 2)
        most = np.maximum(most, bending_strain(reach, registers, (e.axial, y, z)))
    return most


@routine
def fill_inelastic(
    memory: Memory | None,
    data: ElementData,
    registers: LaneArray,
    element: Element,
    values: LaneArray,
) -> None:
    """Store in `values` the inelastic strains along each subinterval (piece) of an element.

    Nothing is written for an element that cannot yield.
    """
    if memory is None:
        return
    if element.yielding == NONE:
        return
    tables, row = memory.yielding, element.yielding
    own, properties = tables.elements[row], data.properties[element.properties]
    x = _parabola(memory, registers, row, 0)
    y = _parabola(memory, registers, row, 1)
    z = _parabola(memory, registers, row, 2)
    reach, most = tables.sections[tables.points[own.cell].section].reach, splat(0.0)
    for end in range(2):
        t = splat(float(end))
        e = _between(x, t, t)[0], _between(y, t, t)[0], _between(z, t, t)[0]
        most = np.maximum(most, abs(e[0]) + bending_strain(reach, registers, e))
    cell = point_state(memory, registers, own.cell)
    allowed = HINGE_STRAIN_CAP * (abs(cell.axial) + bending_strain(reach, registers, cell[:3]))
    reported, done = np.where(most > allowed, allowed / most, 1.0), splat(0.0)
    rest = reported, registers[own.prestrain], _resolved(memory, registers, row, reach)
    for index in range(properties.subintervals[1] - properties.subintervals[0]):
        length = registers[data.subintervals[properties.subintervals[0] + index].length]
        if any_lane(length > 0.0):
            share = length * registers[properties.per_length]
            parts = _between(x, done, share) + _between(y, done, share) + _between(z, done, share)
            values[element.first_state + index] = Inelastic(*parts, *rest)
            done += share
