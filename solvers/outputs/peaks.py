"""The greatest value of a quantity along elements, between their nodes too."""

import numpy as np

from ...core.simd.arrays import LaneArray, Range, RowIndex, Rows, in_place
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, any_lane, choose, splat
from ...elements.recovery import SubintervalStates
from ...elements.tables.elastic_rows import Element, ElementData
from ...elements.tables.indices import NONE
from ..system import AT_START, EXCESS, OutputRow
from ..workspace import OutputValue
from .quantities.catalogue import ceiling, value_at
from .quantities.recovered import Recovered, forces_at, shears_at

_GRID = 4
_REFINEMENTS = 3
_PROBES = 32
"""The greatest moments of a member are found from so many parts of each subinterval."""


@routine
def _peak_in_subinterval(
    data: ElementData,
    registers: LaneArray,
    states: SubintervalStates,
    output: OutputRow,
    element: Element,
    index: RowIndex,
) -> tuple[Lanes, Lanes]:
    """The greatest value in a subinterval and its place: the best of a grid, then of parabolas."""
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
    """Gather what an output's reader needs of one subinterval of an element."""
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
    """Return the greatest compression, My and Mz along the elements of a member."""
    pushed, about_y, about_z = splat(0.0), splat(0.0), splat(0.0)
    for e in range(member[0], member[1]):
        element = data.elements[e]
        first, last = data.properties[element.properties].subintervals
        for index in range(first, last):
            open_ = registers[data.subintervals[index].length] > 0.0
            s = recovered(data, registers, states, output, element, index)
            for probe in range(_PROBES + 1 if any_lane(open_) else 0):
                tension, y, z = forces_at(s, registers, splat(probe / _PROBES))
                more = (
                    np.maximum(-tension, pushed),
                    np.maximum(abs(z), about_y),
                    np.maximum(abs(y), about_z),
                )
                pushed, about_y, about_z = choose(open_, more, (pushed, about_y, about_z))
    return pushed, about_y, about_z


@kernel
def pass_member_forces(
    data: ElementData, registers: LaneArray, output: OutputRow, forces: tuple[Lanes, Lanes, Lanes]
) -> None:
    """Make a member's greatest compression, My and Mz the arguments of an output's formulas."""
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
    """Return a member's greatest compression, My and Mz, and pass them to the output's formulas."""
    pushed, about_y, about_z = _greatest_forces(data, registers, states, output, member)
    other = data.elements[member[0]].next_in_line
    while output.whole_line and other != NONE and other != member[0]:
        _, y, z = _greatest_forces(data, registers, states, output, data.elements[other].member)
        about_y, about_z = np.maximum(about_y, y), np.maximum(about_z, z)
        other = data.elements[other].next_in_line
    pass_member_forces(data, registers, output, (pushed, about_y, about_z))
    return pushed, about_y, about_z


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
    """The greatest value of an output over a part of a list of recovered elements, and its place.

    A first round over the starts of the subintervals lets the second skip nearly all of them.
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
                open_ = unread & (registers[data.subintervals[index].length] > 0.0)
                if not any_lane(open_):
                    continue
                s = recovered(data, registers, states, output, element, index)
                if searching:
                    open_ &= ceiling(output.reader, (s, registers)) > best[0]
                    if not any_lane(open_):
                        continue
                    value, share = _peak_in_subinterval(
                        data, registers, states, output, element, index
                    )
                else:
                    value, share = value_at(output.reader, (s, registers, zero)), zero
                best = choose(open_ & (value > best[0]), (value, s.row + 0.5 * share), best)
                unread = unread & ~open_ if at_start else unread
    return best


@kernel
def without_forces(value: Lanes, place: Lanes) -> OutputValue:
    """An output as a batch keeps it."""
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
    """A peak with the forces at its place."""
    (value, place), zero = found, splat(0.0)
    whole = without_forces(value, place)
    for position in range(output.items[0], output.items[1]):
        element = data.elements[elements[position]]
        first, last = data.properties[element.properties].subintervals
        for index in range(first, last):
            t = 2.0 * (place - (element.first_state + index - first))
            here = (t >= 0.0) & (t < 2.0)
            if any_lane(here):
                s, most = (
                    recovered(data, registers, states, output, element, index),
                    (zero, zero, zero),
                )
                if output.whole_member:
                    most = member_forces(data, registers, states, output, element.member)
                (tension, y, z), (vy, vz) = forces_at(s, registers, t), shears_at(s, registers, t)
                torque = s.factor * s.axial.torque
                there = OutputValue(value, place, tension, vy, vz, torque, -z, y, *most)
                whole = choose(here, there, whole)
    return whole
