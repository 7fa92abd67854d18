"""Tell from the slopes at the end of a step whether an output was greater within that step.

Each output is read once more, a little further along the tangent. Along members, the place that
governs at the end is not enough: another place may have peaked higher and then fallen below it.
"""

import numpy as np

from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, Mask, any_lane, splat
from ...elements.recovery import recover
from ...elements.section_points import evaluate_points
from ..constraints import apply_constraints
from ..control import ship_rates
from ..system import FINAL, WORST, System
from ..workspace import LOAD_FACTOR, SHIP_FORCE, Workspace
from .peaks import member_forces, pass_member_forces, recovered
from .quantities.catalogue import read_worst, value_at

NUDGE = 1e-5
"""The slopes of the outputs are differences over this share of the displacement."""
NOISE = 1e3
"""An output that would change by this many times its value in a step reads only rounding."""
FALLING, REVERSING = 1e-4, 4.0
"""Bounds on the slope of an output times the step, over its greatest value. One that is steeper
than the second may have peaked with the other sign: a parabola would have, from 6.8 on."""
RIVAL = 0.25
"""A place along a member is asked if its value is over this share of the greatest."""


@kernel
def _was_greater(value: Lanes, rise: Lanes, greatest: Lanes, most: Lanes) -> Mask:
    """Whether a value may have been over `most` in a step, given its last slope times that step.

    A concave curve stays under its last tangent. An output whose `greatest` value now is under
    `most` may fall ever faster from there, like a parabola, and is allowed that fall once more.
    """
    falling = value - rise > most + np.maximum(most - greatest, FALLING * most)
    return (falling | (rise > REVERSING * most)) & (abs(rise) < NOISE * most)


@kernel
def look_ahead(system: System, workspace: Workspace, rise: Lanes) -> None:
    """Fill `workspace.base` with the displacements that the tangent gives for a rise of force."""
    for i in range(system.free):
        workspace.base[i] = workspace.u[i] + rise * workspace.unit[i]
    apply_constraints(system, workspace.registers, workspace.base, True)
    evaluate_points(system.data.memory, workspace.registers, workspace.base, False)
    for k in range(len(system.recovered)):
        workspace.is_ahead[system.recovered[k]] = 0


@kernel
def _recover_ahead(system: System, workspace: Workspace, row: int, ship: Lanes) -> None:
    """Fill an element's `states_ahead` from the displacements in `workspace.base`, once."""
    if not workspace.is_ahead[row]:
        workspace.is_ahead[row] = 1
        data, factors = system.data, (workspace.factors[LOAD_FACTOR], ship)
        recover(
            data,
            workspace.registers,
            data.elements[row],
            workspace.base,
            factors,
            workspace.point_values,
            workspace.states_ahead,
        )


@routine
def was_greater_along_members(
    system: System, workspace: Workspace, index: int, nudges: Lanes, ship: Lanes
) -> Mask:
    """Whether an output may have been greater in a step at any place along its members.

    The outputs must have been read, and `look_ahead` be called after that. `nudges` is the length
    of the step over that of the look ahead, and `ship` is the ship's force ahead.
    """
    output, (greatest, place) = system.outputs[index], workspace.outputs.now[index][:2]
    most = np.maximum(greatest, workspace.outputs.worst[index].value)
    data, registers, zero = system.data, workspace.registers, splat(0.0)
    states, states_ahead = workspace.states, workspace.states_ahead
    greater, member, forces, forces_ahead = zero > 0.0, -1, (zero, zero, zero), (zero, zero, zero)
    for k in range(len(system.recovered) if output.whole_member else 0):
        _recover_ahead(system, workspace, system.recovered[k], ship)
    for position in range(output.items[0], output.items[1]):
        element = data.elements[system.output_items[position]]
        if output.whole_member and element.member[0] != member:
            forces_ahead = member_forces(data, registers, states_ahead, output, element.member)
            forces = member_forces(data, registers, states, output, element.member)
            member = element.member[0]
        first, last = data.properties[element.properties].subintervals
        for row in range(first, last):
            now = recovered(data, registers, states, output, element, row)
            open_, points = registers[now.subinterval.length] > 0.0, now.subinterval.points
            governing = 2.0 * (place - now.row)
            governs = (governing >= 0.0) & (governing < 2.0)
            # In soil the subintervals are short, so their starts lie close enough together.
            for probe in range(3 if any_lane(governs) or points[0] == points[1] else 1):
                t = np.where(governs, governing, 0.5) if probe == 1 else splat(0.5 * probe)
                if output.whole_member:
                    pass_member_forces(data, registers, output, forces)
                value = value_at(output.reader, (now, registers, t))
                rival = open_ & (value > RIVAL * most)
                if any_lane(rival):
                    _recover_ahead(system, workspace, system.output_items[position], ship)
                    ahead = recovered(data, registers, states_ahead, output, element, row)
                    if output.whole_member:
                        pass_member_forces(data, registers, output, forces_ahead)
                    rise = nudges * (value_at(output.reader, (ahead, registers, t)) - value)
                    greater |= rival & _was_greater(value, rise, greatest, most)
    return greater


@routine
def may_have_peaked(system: System, workspace: Workspace, chosen: Mask) -> Mask:
    """Whether the slope of an output shows a peak within a berthing that was taken in one step.

    The outputs must have been read at its end, and `workspace.unit` be the tangent there.
    """
    registers, ahead, peaked = workspace.registers, workspace.base, splat(0.0) > 0.0
    ship, (displacement, rate) = workspace.factors[SHIP_FORCE], ship_rates(system, workspace)
    rise = NUDGE * np.where(displacement * rate > 0.0, displacement / rate, ship)
    look_ahead(system, workspace, rise)
    for index in range(system.searched_outputs):
        output, now = system.outputs[index], workspace.outputs.now[index]
        if output.kind < WORST:
            nudges = splat(1.0 / NUDGE)
            peaked |= was_greater_along_members(system, workspace, index, nudges, ship + rise)
        elif output.kind < FINAL:
            further = read_worst(output.reader, (system, workspace, output, ahead))
            most = np.maximum(now.value, workspace.outputs.worst[index].value)
            change = registers[output.factor] * further - now.value
            peaked |= _was_greater(now.value, change / NUDGE, now.value, most)
    return chosen & peaked
