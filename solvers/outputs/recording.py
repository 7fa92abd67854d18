"""Record the spring and soil forces of a solved sample, so that results evaluate no law again."""

import numpy as np

from ...core.simd.arrays import LaneArray, RowIndex
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, any_lane, splat
from ...elements.blocks.block import BlockState
from ...elements.blocks.catalogue import force_and_energy
from ...elements.foundation import (
    Deflection,
    LateralReaction,
    deflection_at,
    lateral_reaction,
    lateral_reaction_at,
    shaft_reaction_at,
    shaft_spring,
    slip_at,
    two_way_spring,
)
from ...elements.memory import face_offsets
from ...elements.section_points import evaluate_points
from ...elements.subinterval_state import SubintervalStates, displacement_at
from ...elements.tables.elastic_rows import (
    INDEPENDENT,
    WALL,
    Element,
    ElementData,
    SoilKind,
    SoilSprings,
)
from ...elements.tables.memory_rows import Memory
from ...elements.wall import pressure_change
from ...materials.masing import length
from ..system import Recording
from ..workspace import MOST_POINTS, Recorded, SpringValues, StationValues


@kernel
def _governing(kind: SoilKind, p: LateralReaction, y: Lanes, z: Lanes) -> tuple[Lanes, Lanes]:
    """Return the absolute deflection and reaction of the governing p-y spring at a point.

    They are the resultants or, with independent springs in y and z, those of the more deflected
    one.
    """
    if kind == INDEPENDENT:
        return np.maximum(abs(y), abs(z)), np.where(abs(y) > abs(z), abs(p.y), abs(p.z))
    return np.sqrt(y * y + z * z), np.sqrt(p.y * p.y + p.z * p.z)


@kernel
def _at_station(
    data: ElementData,
    registers: LaneArray,
    kind: SoilKind,
    soil: SoilSprings,
    moved: tuple[Lanes, Lanes, Lanes],
) -> StationValues:
    """Return the soil's reactions and energy per metre at a station (a place that results list).

    `moved` is the member's displacement there, along its local axes [m].
    """
    one, free_field = splat(1.0), registers[soil.free_field]
    x, y, z = moved[0] - free_field[0], moved[1] - free_field[1], moved[2] - free_field[2]
    moved = Deflection(y, z, length(y, z))
    p, energy = lateral_reaction(data, registers, kind, soil, moved, one, True)
    friction, _, in_shaft = shaft_spring(data, registers, soil, x, one)
    size, mobilised = _governing(kind, p, y, z)
    if kind == WALL:
        mobilised = pressure_change(registers[data.faces[soil.faces + 1].values], y)[0]
    return StationValues(-friction, -p.y, -p.z, energy + in_shaft, size, mobilised, abs(x))


@kernel
def _at_point(
    memory: Memory,
    data: ElementData,
    registers: LaneArray,
    place: tuple[Element, RowIndex],
    u: LaneArray,
) -> StationValues:
    """Return the state of soil with a load history at a Gauss point, times the point's weight.

    `place` is the element and the point's index. The lateral deflection and the axial slip are each
    reported as zero where that spring has unloaded from its backbone (first-loading) curve.
    """
    (element, index), zero = place, splat(0.0)
    point, properties = data.points[index], data.properties[element.properties]
    kind, weight = properties.soil, registers[point.weight]
    y, z = deflection_at(point, registers, u[element.dofs.y], u[element.dofs.z])
    p, energy = lateral_reaction_at(
        memory, data, registers, (element, index, kind), Deflection(y, z, length(y, z)), True
    )
    friction, in_shaft, slipped = zero, zero, zero
    if properties.has_shaft_springs:
        slip = slip_at(point, registers, u[element.dofs.x])
        friction, _, in_shaft = shaft_reaction_at(memory, data, registers, place, slip)
        holding = abs(shaft_spring(data, registers, point.soil, slip, weight)[0])
        slipped = np.where(abs(friction) >= 0.99 * holding, weight * abs(slip), 0.0)
    size, mobilised = _governing(kind, p, y, z)
    if kind == WALL:
        front = y - face_offsets(memory, registers, element, index)[1]
        mobilised = (
            weight * pressure_change(registers[data.faces[point.soil.faces + 1].values], front)[0]
        )
    on_curve = (
        mobilised >= 0.99 * two_way_spring(data, registers, point.soil.lateral, size, weight)[0]
    )
    return StationValues(
        -friction,
        -p.y,
        -p.z,
        energy + in_shaft,
        np.where(on_curve, weight * size, 0.0),
        mobilised,
        slipped,
    )


@kernel
def _record_points(
    memory: Memory | None, data: ElementData, registers: LaneArray, u: LaneArray, values: LaneArray
) -> None:
    """Record the state of soil with a load history at every Gauss point, into `values`."""
    if memory is None:
        return
    for e in range(len(data.elements)):
        element = data.elements[e]
        first, last = data.properties[element.properties].subintervals
        for row in range(first, last):
            start, end = data.subintervals[row].points[0], data.subintervals[row].couples[0]
            at = element.first_state + row - first
            for k in range(
                end - start if any_lane(registers[data.subintervals[row].length] > 0.0) else 0
            ):
                values[MOST_POINTS * at + k] = _at_point(
                    memory, data, registers, (element, start + k), u
                )


@routine
def record(
    data: ElementData,
    recording: Recording,
    registers: LaneArray,
    u: LaneArray,
    states: SubintervalStates,
    recorded: Recorded,
    block: BlockState,
) -> None:
    """Fill `recorded` with the forces and energies of all springs and of the soil.

    Soil is recorded at the stations (places that results list), or at its Gauss points if it has a
    load history. `states` must hold the recovered results of the elements that have stations.
    """
    for row in range(len(data.springs)):
        force, energy = force_and_energy(data, registers, row, u, block)
        recorded.springs[row] = SpringValues(force, energy)
    _record_points(data.memory, data, registers, u, recorded.stations)
    evaluate_points(data.memory, registers, u, True)
    for row in range(len(recording.groups)):
        (first, last), kind, subinterval, at, first_value = recording.groups[row]
        state = states.axial[at], states.y[at], states.z[at]
        for k in range(last - first):
            share, soil = recording.stations[first + k]
            moved = displacement_at(
                data.subintervals[subinterval], registers, state, registers[share]
            )
            recorded.stations[first_value + k] = _at_station(data, registers, kind, soil, moved)
