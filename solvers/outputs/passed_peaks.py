"""Detect from the slopes at the end of a step whether an output peaked within that step.

The slopes are finite differences: each output is read once more, a little further along the
tangent. Along members, testing only the place that governs at the end is not enough: another place
may have peaked higher and then fallen below it.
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

SLOPE_STEP = 1e-5
"""The finite-difference step for the slopes of outputs, as a fraction of the displacement."""
NOISE = 1e3
"""A limit in the search for an output's peaks along the load path. A slope that would change the
output by over this many times its value in one step is rounding noise, and is ignored."""
FALLING, REVERSING = 1e-4, 4.0
"""Thresholds for suspecting, from its slope at the end of a step, that an output peaked within it.

Both apply to the slope times the step, over the output's greatest value. A fall of less than
FALLING is ignored. A rise of more than REVERSING is so steep that the output, an absolute value,
may have peaked with the opposite sign and come back through zero. For a parabola, that earlier peak
is the higher one once the ratio exceeds 6.8.
"""
CANDIDATE = 0.25
"""A place along a member is tested for a missed peak if its value is over this fraction of the
output's greatest value."""


@kernel
def _was_greater(value: Lanes, rise: Lanes, greatest: Lanes, most: Lanes) -> Mask:
    """Whether an output at one place may have exceeded its maximum so far, `most`, within a step.

    `value` is at the end of the step, and `rise` is its slope there times the step. So a concave
    curve stays under `value` - `rise`, which must beat `most` by a margin: the amount by which
    `greatest`, the output's present maximum over all places, lies under `most`. A very steep rise
    counts too, since the value may have peaked with the opposite sign.
    """
    falling = value - rise > most + np.maximum(most - greatest, FALLING * most)
    return (falling | (rise > REVERSING * most)) & (abs(rise) < NOISE * most)


@kernel
def look_ahead(system: System, workspace: Workspace, rise: Lanes) -> None:
    """Extrapolate the displacements along the tangent, into `workspace.base`.

    `rise` is the increase of the berthing force [kN]. The element results in
    `workspace.states_ahead` are marked as out of date.
    """
    for i in range(system.free):
        workspace.base[i] = workspace.u[i] + rise * workspace.unit[i]
    apply_constraints(system, workspace.registers, workspace.base, True)
    evaluate_points(system.data.memory, workspace.registers, workspace.base, False)
    for k in range(len(system.recovered)):
        workspace.is_ahead[system.recovered[k]] = 0


@kernel
def _recover_ahead(system: System, workspace: Workspace, row: int, ship: Lanes) -> None:
    """Recover the forces in element `row` for the extrapolated displacements, unless done already.

    The results go into `workspace.states_ahead`. `ship` is the extrapolated berthing force [kN].
    """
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
    """Whether output `index` may have peaked in the last berthing step, anywhere on its members.

    The slopes are finite differences to a state a little further along the tangent, so call
    `read_outputs` and then `look_ahead` first. `nudges` is the length of the step divided by the
    distance to that state, and `ship` is the berthing force there [kN].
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
            active, points = registers[now.subinterval.length] > 0.0, now.subinterval.points
            governing = 2.0 * (place - now.row)
            governs = (governing >= 0.0) & (governing < 2.0)
            # In soil the subintervals are short, so their starts lie close enough together.
            for probe in range(3 if any_lane(governs) or points[0] == points[1] else 1):
                t = np.where(governs, governing, 0.5) if probe == 1 else splat(0.5 * probe)
                if output.whole_member:
                    pass_member_forces(data, registers, output, forces)
                value = value_at(output.reader, (now, registers, t))
                candidate = active & (value > CANDIDATE * most)
                if any_lane(candidate):
                    _recover_ahead(system, workspace, system.output_items[position], ship)
                    ahead = recovered(data, registers, states_ahead, output, element, row)
                    if output.whole_member:
                        pass_member_forces(data, registers, output, forces_ahead)
                    rise = nudges * (value_at(output.reader, (ahead, registers, t)) - value)
                    greater |= candidate & _was_greater(value, rise, greatest, most)
    return greater


@routine
def may_have_peaked(system: System, workspace: Workspace, chosen: Mask) -> Mask:
    """Whether an output's slope shows that it peaked within a berthing solved in a single step.

    Only the `chosen` samples can be flagged. The outputs must have been read at the end of the
    berthing, and `workspace.unit` must hold the tangent displacements there.
    """
    registers, ahead, peaked = workspace.registers, workspace.base, splat(0.0) > 0.0
    ship, (displacement, rate) = workspace.factors[SHIP_FORCE], ship_rates(system, workspace)
    rise = SLOPE_STEP * np.where(displacement * rate > 0.0, displacement / rate, ship)
    look_ahead(system, workspace, rise)
    for index in range(system.searched_outputs):
        output, now = system.outputs[index], workspace.outputs.now[index]
        if output.kind < WORST:
            nudges = splat(1.0 / SLOPE_STEP)
            peaked |= was_greater_along_members(system, workspace, index, nudges, ship + rise)
        elif output.kind < FINAL:
            further = read_worst(output.reader, (system, workspace, output, ahead))
            most = np.maximum(now.value, workspace.outputs.worst[index].value)
            change = registers[output.factor] * further - now.value
            peaked |= _was_greater(now.value, change / SLOPE_STEP, now.value, most)
    return chosen & peaked
