"""Where soil, concrete and springs soften or turn a corner, and how far a step may go there.

While nothing softens, the energy is convex and a load has one equilibrium, however it is reached.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, Range, Rows
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, Mask, any_lane, splat
from .foundation import deflection_at, shaft_reaction_at, slip_at
from .section_points import crushing
from .spring import spring_force, stretch_of
from .tables.elastic_rows import INDEPENDENT, Element, ElementData, SoilZone, StepZone

LEEWAY = 1.5
"""A step that was aimed at one stride may turn out to be this many."""
AT_END = 1e-12
"""A state this near the end of a zone has left it [m]. A new tie starts there, but for rounding."""
EXHAUSTED = 1e-7
"""A pile whose axial tangent is below this share of its steel's takes no more load."""


class Passage(NamedTuple):
    """What lies between two states."""

    softened: Mask
    """Soil, concrete or a spring is past a peak in the second. The ship's fender does not count."""
    cornered: Mask
    """A spring or a tie has passed a corner of its curve."""
    fender_fall: Lanes
    """The steepest fall that the ship's fender has entered [kN/m]."""
    room: Lanes
    """The share of the way that keeps to the stride of every zone."""
    overshot: Mask


@kernel
def _room(zone: StepZone, registers: LaneArray, before: Lanes, after: Lanes) -> tuple[Lanes, Mask]:
    start, end, stride = registers[zone.start], registers[zone.end], registers[zone.stride]
    approach = np.maximum(np.where(after > before, start - before, before - end), 0.0)
    ahead = ((after > before) & (before < end - AT_END)) | ((after < before) & (before > start))
    way = np.where(ahead, abs(after - before), 0.0)
    return np.minimum((approach + stride) / way, 1.0), way > approach + LEEWAY * stride


@kernel
def _movement(
    data: ElementData, registers: LaneArray, element: Element, row: SoilZone, u: LaneArray
) -> tuple[Lanes, Lanes]:
    """The displacement on a point's curve; or on both, if it has one for y and one for z."""
    point = data.points[row.point]
    if row.axial:
        return abs(slip_at(point, registers, u[element.dofs.x])), splat(0.0)
    y, z = deflection_at(point, registers, u[element.dofs.y], u[element.dofs.z])
    if data.properties[element.properties].soil == INDEPENDENT:
        return abs(y), abs(z)
    return np.sqrt(y * y + z * z), splat(0.0)


@routine
def passage(
    data: ElementData, registers: LaneArray, before: LaneArray, after: LaneArray, fender: int
) -> Passage:
    """Compare two sets of displacements. `fender` is the spring that the ship presses on."""
    never = splat(0.0) > 0.0
    softened, room = crushing(data.memory, registers, before, after)
    cornered, overshot, fender_fall = never, LEEWAY * room < 1.0, splat(0.0)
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
    return Passage(softened, cornered, fender_fall, room, overshot)


@routine
def axial_failure(
    data: ElementData,
    registers: LaneArray,
    u: LaneArray,
    elements: Rows[int],
    positions: Range,
    toe: int,
) -> Lanes:
    """-1 for a pile that is past its peak uplift, 1 for one past its peak bearing, or else 0.

    The tangent at its head is found by walking up from a unit displacement of its toe.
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
    return np.where((force <= EXHAUSTED * steel * moved) | (moved <= 0.0), way, 0.0)
