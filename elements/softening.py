"""Detect softening and corners in the curves of soil, concrete and springs, to limit steps.

While nothing softens, the energy is convex and a load has one equilibrium, however it is reached.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, Range, Rows
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, Mask, any_lane, splat
from .foundation import deflection_at, shaft_reaction_at, slip_at
from .section_points import crushing_limit
from .spring import spring_force, stretch_of
from .tables.elastic_rows import INDEPENDENT, Element, ElementData, SoilZone, StepZone

OVERSHOOT = 1.5
"""The multiple of its allowed length beyond which a load step across a falling branch or a corner
of a force curve counts as too long."""
AT_END = 1e-12
"""The tolerance [m] within which a spring counts as having left a range of its force curve in which
load steps are limited. A newly installed tie starts at the end of such a range, but for round-off.
"""
FAILED_TANGENT = 1e-7
"""A pile counts as failed axially when the tangent stiffness at its head is below this fraction of
the EA/L of its top element."""


class StepCheck(NamedTuple):
    """What a load step meets on the force curves of soil, concrete and springs, in each sample.

    It tells whether any of them softens or passes a corner, and how much of the step is allowed.
    """

    softened: Mask
    """True in the samples in which soil, concrete or a spring is past a peak of its force curve at
    the end of the load step. The fender that the ship presses on does not count."""
    cornered: Mask
    """True in the samples in which a spring or a tie passes a corner of its force-extension curve
    during the load step. The fender that the ship presses on does not count."""
    fender_fall: Lanes
    """The size [kN/m] of the steepest negative slope on the force curve of the fender that the ship
    presses on, up to its present compression. It is 0 before the curve's first peak."""
    room: Lanes
    """The fraction of the load step, at most 1, that may be taken without striding too far along a
    falling branch, or past a corner, of any force curve."""
    overshot: Mask
    """True in the samples in which the load step goes too far along a falling branch, or past a
    corner, of a force curve: over `OVERSHOOT` times the allowed length."""


@kernel
def _room(zone: StepZone, registers: LaneArray, before: Lanes, after: Lanes) -> tuple[Lanes, Mask]:
    """Return the allowed fraction of a step along a force curve, and the samples that go too far.

    The displacement goes from `before` to `after`. It may advance by `zone.stride` into `zone`, a
    falling branch or the approach to a corner. Too far is over `OVERSHOOT` times that stride.
    """
    start, end, stride = registers[zone.start], registers[zone.end], registers[zone.stride]
    approach = np.maximum(np.where(after > before, start - before, before - end), 0.0)
    ahead = ((after > before) & (before < end - AT_END)) | ((after < before) & (before > start))
    way = np.where(ahead, abs(after - before), 0.0)
    return np.minimum((approach + stride) / way, 1.0), way > approach + OVERSHOOT * stride


@kernel
def _movement(
    data: ElementData, registers: LaneArray, element: Element, row: SoilZone, u: LaneArray
) -> tuple[Lanes, Lanes]:
    """Return the size of the displacement [m] on a Gauss point's p-y or t-z curve, as a pair.

    With independent p-y springs the pair is for y and z. Otherwise its second item is 0.
    """
    point = data.points[row.point]
    if row.axial:
        return abs(slip_at(point, registers, u[element.dofs.x])), splat(0.0)
    y, z = deflection_at(point, registers, u[element.dofs.y], u[element.dofs.z])
    if data.properties[element.properties].soil == INDEPENDENT:
        return abs(y), abs(z)
    return np.sqrt(y * y + z * z), splat(0.0)


@routine
def check_step(
    data: ElementData, registers: LaneArray, before: LaneArray, after: LaneArray, fender: int
) -> StepCheck:
    """Return whether a load step meets softening or a corner of a curve, and how much is allowed.

    The curves are those of soil, concrete and springs. The step goes from the displacements
    `before` to `after`. `fender` is the index of the spring that the ship presses on.
    """
    never = splat(0.0) > 0.0
    softened, room = crushing_limit(data.memory, registers, before, after)
    cornered, overshot, fender_fall = never, OVERSHOOT * room < 1.0, splat(0.0)
    for e in range(len(data.elements) if len(data.soil_zones) else 0):
        element = data.elements[e]
        first, last = data.properties[element.properties].softening
        for index in range(first, last):
            row = data.soil_zones[index]
            present, start = registers[row.subinterval_length] > 0.0, registers[row.zone.start]
            if not any_lane(present):
                continue
            then = _movement(data, registers, element, row, before)
            now = _movement(data, registers, element, row, after)
            for way in range(2):
                if any_lane(present & (np.maximum(then[way], now[way]) > start)):
                    share, beyond = _room(row.zone, registers, then[way], now[way])
                    room = np.where(present, np.minimum(room, share), room)
                    softened |= present & (now[way] > start)
                    overshot |= present & beyond
    for index in range(len(data.spring_zones)):
        number, steepness, zone = data.spring_zones[index]
        spring, corner = data.springs[number], registers[zone.end]
        old, new = stretch_of(spring, registers, before), stretch_of(spring, registers, after)
        share, beyond = _room(zone, registers, old, new)
        room, overshot = np.minimum(room, share), overshot | beyond
        fall = np.where(new > registers[zone.start], registers[steepness], 0.0)
        if number == fender:
            fender_fall = np.maximum(fender_fall, fall)
        else:
            softened |= fall > 0.0
            cornered |= (old - corner) * (new - corner) < 0.0
    return StepCheck(softened, cornered, fender_fall, room, overshot)


@routine
def axial_failure(
    data: ElementData,
    registers: LaneArray,
    u: LaneArray,
    elements: Rows[int],
    positions: Range,
    toe: int,
) -> Lanes:
    """Return -1 if a pile is past its peak uplift, 1 if past its peak bearing, or else 0.

    The test is the axial tangent stiffness at the head, found by working up the pile from a unit
    displacement of its toe. The pile's elements are the range `positions` of `elements`, and `toe`
    is the index of its toe spring.
    """
    spring = data.springs[toe]
    moved, force, steel = splat(1.0), spring_force(data, registers, spring, u)[1], splat(1.0)
    for position in range(positions[1] - 1, positions[0] - 1, -1):
        element = data.elements[elements[position]]
        properties = data.properties[element.properties]
        for row in range(properties.subintervals[0], properties.subintervals[1]):
            subinterval = data.subintervals[row]
            first, last = subinterval.points[0], subinterval.couples[0]
            for index in range(
                first, last if any_lane(registers[subinterval.length] > 0.0) else first
            ):
                slip = slip_at(data.points[index], registers, u[element.dofs.x])
                slope = shaft_reaction_at(data.memory, data, registers, (element, index), slip)[1]
                force += moved * slope
        steel = registers[properties.axial]
        moved += force / steel
    way = np.where(u[spring.dof] < registers[spring.offset], -1.0, 1.0)
    return np.where((force <= FAILED_TANGENT * steel * moved) | (moved <= 0.0), way, 0.0)
