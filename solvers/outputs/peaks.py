"""Search for the greatest value of a quantity along beam elements, also between their nodes."""

import numpy as np

from ...core.simd.arrays import LaneArray, Range, RowIndex, Rows, in_place
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, any_lane, choose, splat
from ...elements.subinterval_state import SubintervalStates
from ...elements.tables.elastic_rows import Element, ElementData
from ...elements.tables.indices import NONE
from ..system import AT_START, EXCESS, OutputRow
from ..workspace import OutputValue
from .quantities.catalogue import upper_bound, value_at
from .quantities.recovered import Recovered, forces_at, shears_at

_GRID = 4
_REFINEMENTS = 3
_PROBES = 32
"""The number of equal parts at whose ends each subinterval is sampled for a member's greatest
compression and moments."""


@routine
def _peak_in_subinterval(
    data: ElementData,
    registers: LaneArray,
    states: SubintervalStates,
    output: OutputRow,
    element: Element,
    index: RowIndex,
) -> tuple[Lanes, Lanes]:
    """Return an output's greatest value in subinterval `index`, and its position t (0 to 1).

    The best point of a coarse grid is refined by successive parabolic interpolation.
    """
    s = recovered(data, registers, states, output, element, index)
    best, where = splat(-1.0), splat(0.0)
    width, below, middle, above, centre = 1.0 / _GRID, best, best, best, where
    for probe in range(_GRID + 1 + 4 * _REFINEMENTS):
        turn = (probe - _GRID - 1) % 4
        if probe <= _GRID:
            t = splat(probe / _GRID)
        elif turn < 3:
            centre = np.minimum(np.maximum(where, width), 1.0 - width) if turn == 0 else centre
            t = centre + (turn - 1) * width
        else:
            bend = 2.0 * middle - below - above
            vertex = centre + 0.5 * width * (above - below) / bend
            t = np.where(bend > 0.0, np.minimum(np.maximum(vertex, 0.0), 1.0), where)
            width /= 16.0
        value = value_at(output.reader, (s, registers, t))
        below, middle, above = middle, above, value
        best, where = np.maximum(value, best), np.where(value > best, t, where)
    return best, where


@kernel
def recovered(
    data: ElementData,
    registers: LaneArray,
    states: SubintervalStates,
    output: OutputRow,
    element: Element,
    index: RowIndex,
) -> Recovered:
    """Return the section data and recovered forces of an element's subinterval, for an output.

    `index` is the subinterval's row in `data.subintervals`.
    """
    subinterval = data.subintervals[index]
    row = element.first_state + index - data.properties[element.properties].subintervals[0]
    return Recovered(
        subinterval,
        data.plans[element.plan],
        in_place(states.axial, row),
        in_place(states.y, row),
        in_place(states.z, row),
        data.interactions,
        output.row + subinterval.section,
        states.inelastic,
        row,
        data.formulas,
        registers[output.factor],
    )


@routine
def _greatest_forces(
    data: ElementData,
    registers: LaneArray,
    states: SubintervalStates,
    output: OutputRow,
    member: Range,
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the greatest compression [kN], |My| and |Mz| [kNm] along the elements of a member."""
    thrust, about_y, about_z = splat(0.0), splat(0.0), splat(0.0)
    for e in range(member[0], member[1]):
        element = data.elements[e]
        first, last = data.properties[element.properties].subintervals
        for index in range(first, last):
            active = registers[data.subintervals[index].length] > 0.0
            s = recovered(data, registers, states, output, element, index)
            for probe in range(_PROBES + 1 if any_lane(active) else 0):
                tension, y, z = forces_at(s, registers, splat(probe / _PROBES))
                more = (
                    np.maximum(-tension, thrust),
                    np.maximum(abs(z), about_y),
                    np.maximum(abs(y), about_z),
                )
                thrust, about_y, about_z = choose(active, more, (thrust, about_y, about_z))
    return thrust, about_y, about_z


@kernel
def pass_member_forces(
    data: ElementData, registers: LaneArray, output: OutputRow, forces: tuple[Lanes, Lanes, Lanes]
) -> None:
    """Store a member's greatest compression, My and Mz as arguments of a design check's formula."""
    at = data.interactions[output.row].formula.arguments
    registers[at + 6], registers[at + 7], registers[at + 8] = forces


@routine
def member_forces(
    data: ElementData,
    registers: LaneArray,
    states: SubintervalStates,
    output: OutputRow,
    member: Range,
) -> tuple[Lanes, Lanes, Lanes]:
    """Return a member's greatest compression [kN], |My| and |Mz| [kNm], for a design check.

    They are also stored as arguments of the check's formula. With `output.whole_line`, the moments
    are the greatest of all the members that continue each other in a straight line.
    """
    thrust, about_y, about_z = _greatest_forces(data, registers, states, output, member)
    other = data.elements[member[0]].next_in_line
    while output.whole_line and other != NONE and other != member[0]:
        _, y, z = _greatest_forces(data, registers, states, output, data.elements[other].member)
        about_y, about_z = np.maximum(about_y, y), np.maximum(about_z, z)
        other = data.elements[other].next_in_line
    pass_member_forces(data, registers, output, (thrust, about_y, about_z))
    return thrust, about_y, about_z


@routine
def peak(
    data: ElementData,
    registers: LaneArray,
    states: SubintervalStates,
    elements: Rows[RowIndex],
    output: OutputRow,
    start: int,
    end: int,
) -> tuple[Lanes, Lanes]:
    """Return an output's greatest value along the elements `elements[start:end]`, and its place.

    The place is encoded as in `OutputValue.place`. A first pass reads only the start of each
    subinterval. The second searches those whose upper bound exceeds the best value so far, and so
    skips nearly all.
    """
    excess, at_start, zero = output.kind == EXCESS, output.kind == AT_START, splat(0.0)
    best, unread, member = (splat(1.0 if excess else 0.0), zero), zero == 0.0, -1
    for searching in range(1 if excess else 0, 1 if at_start else 2):
        for position in range(start, end):
            element = data.elements[elements[position]]
            if output.whole_member and element.member[0] != member:
                member_forces(data, registers, states, output, element.member)
                member = element.member[0]
            first, last = data.properties[element.properties].subintervals
            for index in range(first, last):
                active = unread & (registers[data.subintervals[index].length] > 0.0)
                if not any_lane(active):
                    continue
                s = recovered(data, registers, states, output, element, index)
                if searching:
                    active &= upper_bound(output.reader, (s, registers)) > best[0]
                    if not any_lane(active):
                        continue
                    value, share = _peak_in_subinterval(
                        data, registers, states, output, element, index
                    )
                else:
                    value, share = value_at(output.reader, (s, registers, zero)), zero
                best = choose(active & (value > best[0]), (value, s.row + 0.5 * share), best)
                unread = unread & ~active if at_start else unread
    return best


@kernel
def without_forces(value: Lanes, place: Lanes) -> OutputValue:
    """Return an output's `value` and `place` as an `OutputValue` whose section forces are zero."""
    o = splat(0.0)
    return OutputValue(value, place, o, o, o, o, o, o, o, o, o)


@routine
def with_forces(
    data: ElementData,
    registers: LaneArray,
    states: SubintervalStates,
    elements: Rows[RowIndex],
    output: OutputRow,
    found: tuple[Lanes, Lanes],
) -> OutputValue:
    """Return an `OutputValue` with the section forces at the place of an output's maximum.

    `found` is the (value, place) that `peak` returned.
    """
    (value, place), zero = found, splat(0.0)
    whole = without_forces(value, place)
    for position in range(output.items[0], output.items[1]):
        element = data.elements[elements[position]]
        first, last = data.properties[element.properties].subintervals
        for index in range(first, last):
            t = 2.0 * (place - (element.first_state + index - first))
            here = (t >= 0.0) & (t < 2.0)
            if any_lane(here):
                s = recovered(data, registers, states, output, element, index)
                most = zero, zero, zero
                if output.whole_member:
                    most = member_forces(data, registers, states, output, element.member)
                (tension, y, z), (vy, vz) = forces_at(s, registers, t), shears_at(s, registers, t)
                torque = s.factor * s.axial.torque
                there = OutputValue(value, place, tension, vy, vz, torque, -z, y, *most)
                whole = choose(here, there, whole)
    return whole
