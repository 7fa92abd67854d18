"""Estimate the work that soil without hysteresis misses when the loading changes direction.

The nonlinear part of a soil curve is modelled as one elastic-plastic slider (Iwan 1967) with the
curve's energy. With hysteresis the slider sticks when the movement turns; without it, the soil
slides back along its curve. The estimate is the difference between the two works.
"""

import numpy as np

from ..core.simd.arrays import LaneArray, Range
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, any_lane, splat
from ..materials.masing import length
from ..materials.pieces import TINY
from .foundation import deflection_at, slip_at, two_way_spring
from .spring import stretch_of
from .subinterval_state import Pair
from .tables.elastic_rows import WALL, Element, ElementData, SpringRow
from .wall import earth_pressure

LEAST_LIMIT = 0.05
"""The lower limit on the yield displacement of the elastic-plastic spring that replaces a soil
curve in the estimate of unloading work, as a fraction of the soil spring's present deflection."""
AT_REST = 1e-7
"""The displacement [m] below which a soil spring counts as unloaded, and is skipped."""


@kernel
def _slider_work(stretch: Lanes, limit: Lanes) -> Lanes:
    """Return the work to `stretch` a slider that is elastic up to `limit`, then carries 1."""
    return np.where(stretch > limit, stretch - 0.5 * limit, 0.5 * stretch * stretch / limit)


@routine
def _extra_work(spring: tuple[Lanes, Lanes, Lanes], start: Pair, end: Pair) -> Lanes:
    """Return the extra work that a soil spring would take if it had hysteresis.

    The deflection (y, z) goes from `start` to `end`. `spring` is the force, tangent and stored
    energy of the spring's curve at `start`.
    """
    size, slope = length(start[0], start[1]), np.maximum(spring[1], 0.0)
    force = np.maximum(abs(spring[0]) - slope * size, TINY)
    limit = 2.0 * (size - (spring[2] - 0.5 * slope * size * size) / force)
    limit = np.minimum(np.maximum(limit, LEAST_LIMIT * size), size)
    slid = 1.0 - limit / size
    sticking = _slider_work(length(end[0] - slid * start[0], end[1] - slid * start[1]), limit)
    retracing = _slider_work(length(end[0], end[1]), limit) - size + limit
    return np.where(size > AT_REST, force * (sticking - retracing), 0.0)


@kernel
def _of_curve(
    data: ElementData, registers: LaneArray, curve: Range, start: Pair, end: Pair
) -> Lanes:
    size = length(start[0], start[1])
    if not any_lane(size > AT_REST):
        return splat(0.0)
    return _extra_work(two_way_spring(data, registers, curve, size, splat(1.0)), start, end)


@routine
def unloading_work(
    data: ElementData, registers: LaneArray, element: Element, before: LaneArray, u: LaneArray
) -> Lanes:
    """Return the extra work [kNm] that an element's soil would take if it had hysteresis.

    The estimate is for a movement from the displacements `before` to `u`.
    """
    properties, dofs, zero = data.properties[element.properties], element.dofs, splat(0.0)
    total = zero
    for row in range(properties.subintervals[0], properties.subintervals[1]):
        first, last = data.subintervals[row].points[0], data.subintervals[row].couples[0]
        present = registers[data.subintervals[row].length] > 0.0
        for index in range(first, last if any_lane(present) else first):
            point = data.points[index]
            start = deflection_at(point, registers, before[dofs.y], before[dofs.z])
            end = deflection_at(point, registers, u[dofs.y], u[dofs.z])
            if properties.soil == WALL:
                faces = earth_pressure(data, registers, point.soil.faces, start[0], (zero, zero))
                work = _extra_work(faces, (start[0], zero), (end[0], zero))
            else:
                work = _of_curve(data, registers, point.soil.lateral, start, end)
            if properties.has_shaft_springs:
                start = slip_at(point, registers, before[dofs.x]), zero
                end = slip_at(point, registers, u[dofs.x]), zero
                work += _of_curve(data, registers, point.soil.shaft, start, end)
            total += np.where(present, registers[point.weight] * work, 0.0)
    return total


@kernel
def toe_unloading_work(
    data: ElementData, registers: LaneArray, toe: SpringRow, before: LaneArray, u: LaneArray
) -> Lanes:
    """Return the extra work [kNm] that the soil under a pile's toe would take with hysteresis.

    The estimate is for a movement from the displacements `before` to `u`. The toe takes no tension.
    """
    start = np.maximum(stretch_of(toe, registers, before), 0.0), splat(0.0)
    end = np.maximum(stretch_of(toe, registers, u), 0.0), splat(0.0)
    return _of_curve(data, registers, toe.pieces, start, end)
