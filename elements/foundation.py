"""The Winkler foundation of an element: p-y and t-z springs, integrated at Gauss points."""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, Range, RowIndex, Rows
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, any_lane, splat
from ..core.simd.records import by_reference
from ..materials.masing import Resistance, length
from ..materials.pieces import RESIDUAL_SLOPE, TINY, evaluate_curve
from .algebra import Vector4, dot
from .memory import face_offsets, greatest_deflection, resistance
from .tables.elastic_rows import (
    INDEPENDENT,
    WALL,
    Element,
    ElementData,
    GaussPoint,
    SoilKind,
    SoilSprings,
)
from .tables.memory_rows import Memory
from .wall import earth_pressure


class LateralReaction(NamedTuple):
    """The lateral force (`y`, `z`) of a pile on the soil at a point, and its tangent stiffness.

    `yy`, `zy` and `zz` are the lower triangle of the symmetric 2 x 2 tangent.
    """

    y: Lanes
    z: Lanes
    yy: Lanes
    zy: Lanes
    zz: Lanes


class Deflection(NamedTuple):
    """A pile's deflection relative to the soil [m]: along `y`, along `z`, and the resultant."""

    y: Lanes
    z: Lanes
    size: Lanes


class ShaftReaction(NamedTuple):
    """The axial (t-z) force `x` of a pile on the soil at a point, and its tangent `xx`."""

    x: Lanes
    xx: Lanes


class ShapeValues(NamedTuple):
    """The values at a point of the four shape functions of one bending plane.

    They belong to the deflection and rotation at the element's start, then at its end.
    """

    start: Lanes
    start_rotation: Lanes
    end: Lanes
    end_rotation: Lanes


@by_reference
class PointValues(NamedTuple):
    """Work arrays for the soil at the Gauss points of the element that is being evaluated.

    For each point they hold its row in `ElementData.points`, its lateral (p-y) and shaft (t-z)
    reactions, the energy of its lateral spring, and its shape functions.
    """

    points: Rows[int]
    lateral: LaneArray
    shaft: LaneArray
    energy: LaneArray
    shape_y: LaneArray
    shape_z: LaneArray
    """The z-plane shape functions at each Gauss point. Like `shape_y`, they are a contiguous copy,
    which is quicker to read again than the scattered originals."""


@routine
def two_way_spring(
    data: ElementData, registers: LaneArray, pieces: Range, y: Lanes, weight: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the force, tangent and stored energy of a symmetric spring, each times `weight`.

    The spring follows the curve `pieces` alike for a positive and a negative displacement `y`.
    """
    force, slope, stored_energy = evaluate_curve(
        data.pieces, pieces, registers, abs(y) + TINY, True
    )
    secant = weight * force / (abs(y) + TINY)
    return secant * y, weight * slope + RESIDUAL_SLOPE * secant, weight * stored_energy


@kernel
def deflection_at(
    point: GaussPoint, registers: LaneArray, v: Vector4, w: Vector4
) -> tuple[Lanes, Lanes]:
    """Return a pile's deflections [m] along local y and z relative to the soil, at a point.

    `v` and `w` are the element's end displacements in the y and z planes. The free-field movement
    of the soil is subtracted.
    """
    return (
        dot(registers[point.shape_y], v) - registers[point.soil.free_field[1]],
        dot(registers[point.shape_z], w) - registers[point.soil.free_field[2]],
    )


@kernel
def _on_wall(
    data: ElementData,
    registers: LaneArray,
    soil: SoilSprings,
    y: Lanes,
    weight: Lanes,
    offsets: tuple[Lanes, Lanes],
) -> tuple[LateralReaction, Lanes]:
    """Return the earth-pressure reaction on a wall and its energy, each times `weight`."""
    (force, slope, energy), zero = (
        earth_pressure(data, registers, soil.faces, y, offsets),
        splat(0.0),
    )
    return (LateralReaction(weight * force, zero, weight * slope, zero, zero), weight * energy)


@kernel
def lateral_reaction(
    data: ElementData,
    registers: LaneArray,
    kind: SoilKind,
    soil: SoilSprings,
    deflection: Deflection,
    weight: Lanes,
    with_energy: bool,
) -> tuple[LateralReaction, Lanes]:
    """Return the lateral soil reaction at a point and its stored energy, each times `weight`.

    The soil has no history here. By default one p-y curve resists the resultant deflection, with
    its tangent stiffness along the deflection and its secant across. `kind` may instead choose
    independent springs along y and z, or earth pressure on a wall.
    """
    (y, z, size), zero = deflection, splat(0.0)
    if kind == WALL:
        return _on_wall(data, registers, soil, y, weight, (zero, zero))
    if kind == INDEPENDENT:
        along_y = two_way_spring(data, registers, soil.lateral, y, weight)
        along_z = two_way_spring(data, registers, soil.lateral, z, weight)
        reaction = LateralReaction(along_y[0], along_z[0], along_y[1], zero, along_z[1])
        return reaction, along_y[2] + along_z[2]
    inverse = 1.0 / size
    force, slope, energy = evaluate_curve(data.pieces, soil.lateral, registers, size, with_energy)
    secant, cos, sin = weight * inverse * force, y * inverse, z * inverse
    excess = weight * slope - (1.0 - RESIDUAL_SLOPE) * secant
    yy, zz = secant + excess * (cos * cos), secant + excess * (sin * sin)
    return LateralReaction(secant * y, secant * z, yy, excess * (cos * sin), zz), weight * energy


@kernel
def lateral_reaction_at(
    memory: Memory | None,
    data: ElementData,
    registers: LaneArray,
    place: tuple[Element, RowIndex, SoilKind],
    deflection: Deflection,
    with_energy: bool,
) -> tuple[LateralReaction, Lanes]:
    """Return the lateral soil reaction and its energy at a Gauss point, times its weight.

    `place` is the element, the point's row and the kind of soil spring. If there is `memory`, the
    soil's loading history is used.
    """
    element, index, kind = place
    soil, weight = data.points[index].soil, registers[data.points[index].weight]
    if memory is None:
        return lateral_reaction(data, registers, kind, soil, deflection, weight, with_energy)
    (y, z, _size), zero = deflection, splat(0.0)
    if kind == WALL:
        offsets = face_offsets(memory, registers, element, index)
        return _on_wall(data, registers, soil, y, weight, offsets)
    row, second, _ = memory.points[index]
    first = soil.lateral, row, element.history + row.first
    if kind == INDEPENDENT:
        a = resistance(memory, data, registers, first, (y, zero))
        b = resistance(
            memory, data, registers, (soil.lateral, row, element.history + second), (z, zero)
        )
        r = Resistance(a.y, b.y, a.yy, zero, b.yy, a.energy + b.energy)
    else:
        r = resistance(memory, data, registers, first, (y, z))
    reaction = LateralReaction(
        weight * r.y, weight * r.z, weight * r.yy, weight * r.zy, weight * r.zz
    )
    return reaction, weight * r.energy


@routine
def _scale_couple(
    data: ElementData,
    registers: LaneArray,
    point_values: PointValues,
    place: tuple[Element, int],
    ends: tuple[Vector4, Vector4],
    with_energy: bool,
) -> None:
    """Scale a distributed soil moment by the size of the lateral reaction that it depends on.

    PISA defines the moment in sand this way. `place` is the element and the moment's position in
    `point_values`; `ends` are the end displacements in y and z. The moment has no potential, so its
    work uses the mean lateral reaction since the last step, as if deflection and rotation grew in
    proportion.
    """
    element, k = place
    index, r = point_values.points[k], point_values.lateral[k]
    back = data.points[index].follows
    point, pressed = data.points[index - back], point_values.lateral[k - back]
    x = length(pressed.y, pressed.z)
    point_values.lateral[k] = LateralReaction(x * r.y, x * r.z, x * r.yy, x * r.zy, x * r.zz)
    if with_energy:
        y, z = deflection_at(point, registers, ends[0], ends[1])
        moved, weight = length(y, z), registers[point.weight]
        before = greatest_deflection(data.memory, registers, element, index - back)
        work = two_way_spring(data, registers, point.soil.lateral, moved, weight)[2]
        work -= two_way_spring(data, registers, point.soil.lateral, before, weight)[2]
        point_values.energy[k] *= np.where(moved > 1.00001 * before, work / (moved - before), x)


@kernel
def _shape(values: Vector4) -> ShapeValues:
    return ShapeValues(values[0], values[1], values[2], values[3])


@kernel
def lateral_reactions(
    data: ElementData,
    registers: LaneArray,
    element: Element,
    v: Vector4,
    w: Vector4,
    point_values: PointValues,
    with_energy: bool,
) -> tuple[int, Lanes, Lanes]:
    """Evaluate the lateral soil springs at an element's Gauss points, into `point_values`.

    `v` and `w` are the end displacements in the y and z planes. Returns the number of points, their
    stored energy [kNm], and the largest deflection relative to the soil [m].
    """
    properties = data.properties[element.properties]
    count, stored_energy, largest = 0, splat(0.0), splat(0.0)
    for row in range(properties.subintervals[0], properties.subintervals[1]):
        subinterval = data.subintervals[row]
        present = registers[subinterval.length] > 0.0
        for index in range(
            subinterval.points[0], subinterval.points[1] if any_lane(present) else 0
        ):
            point = data.points[index]
            y, z = deflection_at(point, registers, v, w)
            in_y, in_z = _shape(registers[point.shape_y]), _shape(registers[point.shape_z])
            point_values.shape_y[count], point_values.shape_z[count] = in_y, in_z
            size = abs(y) if properties.soil == WALL else length(y, z)
            point_values.points[count], place = index, (element, index, properties.soil)
            point_values.lateral[count], point_values.energy[count] = lateral_reaction_at(
                data.memory, data, registers, place, Deflection(y, z, size), with_energy
            )
            if point.follows:
                _scale_couple(data, registers, point_values, (element, count), (v, w), with_energy)
            if index < subinterval.couples[0]:
                largest = np.maximum(largest, np.where(present, size, 0.0))
            stored_energy += point_values.energy[count]
            count += 1
    return count, stored_energy, largest


@kernel
def slip_at(point: GaussPoint, registers: LaneArray, x: Vector4) -> Lanes:
    """Return a pile's axial displacement relative to the soil (its slip) [m] at a Gauss point."""
    return x[0] + registers[point.shape_x] * (x[1] - x[0]) - registers[point.soil.free_field[0]]


@kernel
def shaft_spring(
    data: ElementData, registers: LaneArray, soil: SoilSprings, slip: Lanes, weight: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the force, tangent and energy of a t-z spring with no history, times `weight`.

    A negative `slip` is uplift, for which `soil.in_tension` scales the friction and the slip.
    """
    weaker, further = registers[soil.in_tension]
    reach, share = np.where(slip < 0.0, further, 1.0), np.where(slip < 0.0, weaker * weight, weight)
    force, slope, energy = two_way_spring(data, registers, soil.shaft, slip / reach, share)
    return force, slope / reach, energy * reach


@kernel
def shaft_reaction_at(
    memory: Memory | None,
    data: ElementData,
    registers: LaneArray,
    place: tuple[Element, RowIndex],
    slip: Lanes,
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the force, tangent and energy of the t-z spring at a Gauss point, times its weight.

    `place` is the element and the point's row. If there is `memory`, the soil's history is used.
    """
    element, index = place
    soil, weight = data.points[index].soil, registers[data.points[index].weight]
    if memory is None:
        return shaft_spring(data, registers, soil, slip, weight)
    row, (weaker, further) = memory.points[index].shaft, registers[soil.in_tension]
    rate = np.where(slip < 0.0, 1.0 / further, 1.0)
    spring = soil.shaft, row, element.history + row.first
    r = resistance(memory, data, registers, spring, (rate * slip, splat(0.0)))
    share, energy = weight * np.where(r.y < 0.0, weaker, 1.0), weight * r.energy
    if any_lane((slip < 0.0) & (weaker < 1.0)):  # The energy assumes no load reversal.
        along = two_way_spring(data, registers, soil.shaft, rate * slip, weight)[2]
        energy += np.where(slip < 0.0, (weaker * further - 1.0) * along, 0.0)
    return share * r.y, share * rate * r.yy, energy


@routine
def shaft_reactions(
    data: ElementData,
    registers: LaneArray,
    element: Element,
    x: Vector4,
    point_values: PointValues,
    count: int,
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Evaluate the t-z springs at an element's Gauss points, into `point_values`.

    `lateral_reactions` must have listed the `count` points first. Returns the axial nodal forces at
    the start and at the end [kN], the stored energy [kNm] and the greatest slip [m].
    """
    start, end, stored_energy, largest = splat(0.0), splat(0.0), splat(0.0), splat(0.0)
    for k in range(count):
        point = data.points[point_values.points[k]]
        share, weight = registers[point.shape_x], registers[point.weight]
        slip = slip_at(point, registers, x)
        place = element, point_values.points[k]
        force, slope, energy = shaft_reaction_at(data.memory, data, registers, place, slip)
        point_values.shaft[k] = ShaftReaction(force, slope)
        start = start + (1.0 - share) * force
        end = end + share * force
        stored_energy = stored_energy + energy
        largest = np.maximum(largest, np.where(weight > 0.0, abs(slip), 0.0))
    return start, end, stored_energy, largest
