"""The compiled interpreter of a tape: the recorded arithmetic from parameters to properties.

Each register (value slot) holds one number per SIMD lane, so four samples are computed at once.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..simd.arrays import LaneArray, Rows
from ..simd.jit import kernel, routine
from ..simd.lanes import LANES, Lanes, any_lane, lane, with_lane
from . import opcodes as op
from .lookup import NARROWEST


class Instruction(NamedTuple):
    """A tape instruction: registers[result] = operation(registers[a], registers[b], registers[c]).

    SKIP is special: it jumps over the next `result` instructions if register `a` is positive in
    none of the SIMD lanes (samples).
    """

    operation: op.Opcode
    result: op.Register
    a: op.Register
    b: op.Register
    c: op.Register


@kernel
def _library_function(operation: int, a: float, b: float) -> float:
    """Return the result of a tape operation that has no SIMD form, such as a power or a sine."""
    if operation == op.POWER:
        return math.pow(a, b)
    if operation == op.EXP:
        return math.exp(a)
    if operation == op.LOG:
        return math.log(a)
    if operation == op.SIN:
        return math.sin(a)
    if operation == op.COS:
        return math.cos(a)
    if operation == op.TAN:
        return math.tan(a)
    if operation == op.ASIN:
        return math.asin(a)
    if operation == op.ACOS:
        return math.acos(a)
    if operation == op.ATAN2:
        return math.atan2(a, b)
    if operation == op.TANH:
        return math.tanh(a)
    return np.floor(a)


@kernel
def _segment(registers: LaneArray, first: int, count: int, k: int, x: float) -> int:
    """Return the register of the last x-value of a lookup table at or before `x`, in lane `k`.

    The table's `count` x-values start at register `first`. Most tables are evenly spaced, so the
    bisection starts from a guess by linear interpolation.
    """
    start, end = lane(registers[first + 1], k), lane(registers[first + count - 2], k)
    share = (x - start) / (end - start)
    guess: Any = 1 + np.intp((count - 3) * share) if 0.0 < share < 1.0 else 1
    low, high = guess - 2 if guess > 2 else 0, guess + 2 if guess + 3 < count else count - 1
    if lane(registers[first + low], k) > x:
        low, high = 0, low if low else 1
    elif lane(registers[first + high], k) <= x:
        low, high = high if high < count - 1 else count - 2, count - 1
    while high - low > 1:
        middle = (low + high) // 2
        below = lane(registers[first + middle], k) <= x
        low, high = middle if below else low, high if below else middle
    return first + low


@kernel
def _value_at(registers: LaneArray, point: int, count: int, k: int, x: float) -> float:
    """Interpolate a lookup table of `count` points linearly at `x`, in lane (sample) `k`.

    `point` is the register of the x-value at the start of the segment.
    """
    start, end = lane(registers[point], k), lane(registers[point + 1], k)
    before, after = lane(registers[point + count], k), lane(registers[point + count + 1], k)
    return before + (after - before) * (x - start) / (end - start)


@routine
def _table_mean(registers: LaneArray, table: int, lows: Lanes, highs: Lanes) -> Lanes:
    """Return the mean of a piecewise linear table from `lows` to `highs`, for each sample.

    From register `table` on lie the number of points, their x-values, their y-values, and the
    integral up to each point.
    """
    count: Any = np.intp(lane(registers[table], 0))
    means = lows
    for k in range(LANES):
        low, high = lane(lows, k), lane(highs, k)
        i = _segment(registers, table + 1, count, k, low)
        j = _segment(registers, table + 1, count, k, high)
        first = _value_at(registers, i, count, k, low)
        last = _value_at(registers, j, count, k, high)
        mean = 0.5 * (first + last)
        if j > i and high - low > NARROWEST:
            ends = (first + lane(registers[i + 1 + count], k)) * (lane(registers[i + 1], k) - low)
            ends += (lane(registers[j + count], k) + last) * (high - lane(registers[j], k))
            between = lane(registers[j + 2 * count] - registers[i + 1 + 2 * count], k)
            mean = (0.5 * ends + between) / (high - low)
        means = with_lane(means, k, mean)
    return means


@kernel
def _apply(operation: int, step: Instruction, registers: LaneArray) -> Lanes:
    """Return the result of one arithmetic tape instruction, for all SIMD lanes (samples)."""
    a, b = registers[step.a], registers[step.b]
    if operation == op.MULTIPLY:
        return a * b
    if operation == op.ADD:
        return a + b
    if operation == op.SUBTRACT:
        return a - b
    if operation == op.DIVIDE:
        return a / b
    if operation == op.MINIMUM:  # As in NumPy, a NaN on either side comes through.
        return np.where(a == a, np.minimum(a, b), a)
    if operation == op.MAXIMUM:
        return np.where(a == a, np.maximum(a, b), a)
    if operation == op.LESS:
        return np.where(a < b, 1.0, 0.0)
    if operation == op.LESS_EQUAL:
        return np.where(a <= b, 1.0, 0.0)
    if operation == op.WHERE:
        return np.where(a == 0.0, registers[step.c], b)
    if operation == op.SQRT:
        return np.sqrt(a)
    if operation == op.ABS:
        return abs(a)
    for k in range(LANES):
        a = with_lane(a, k, _library_function(operation, lane(a, k), lane(b, k)))
    return a


@kernel
def _repeat(
    operation: int, tape: Rows[Instruction], position: int, end: int, registers: LaneArray
) -> int:
    """Run consecutive tape instructions of one `operation`; return the position after them."""
    while position < end and tape[position].operation == operation:
        step = tape[position]
        registers[step.result] = _apply(operation, step, registers)
        position += 1
    return position


@kernel
def _skip(tape: Rows[Instruction], position: int, registers: LaneArray) -> int:
    """Jump over blocks of instructions that no sample needs; return the next position to run."""
    while position < len(tape) and tape[position].operation == op.SKIP:
        step = tape[position]
        if any_lane(registers[step.a] > 0.0):
            return position + 1
        position += 1 + step.result
    return position


@routine
def run_part(tape: Rows[Instruction], position: int, end: int, registers: LaneArray) -> None:
    """Run the instructions of a tape from `position` up to `end`, writing into `registers`.

    The inputs and constants must already be in the registers. The commonest operations each have
    their own loop, which does not branch on the operation.
    """
    while position < end:
        step = tape[position]
        if step.operation == op.SKIP:
            position = _skip(tape, position, registers)
        elif step.operation == op.MULTIPLY:
            position = _repeat(op.MULTIPLY, tape, position, end, registers)
        elif step.operation == op.ADD:
            position = _repeat(op.ADD, tape, position, end, registers)
        elif step.operation == op.SUBTRACT:
            position = _repeat(op.SUBTRACT, tape, position, end, registers)
        elif step.operation == op.MINIMUM:
            position = _repeat(op.MINIMUM, tape, position, end, registers)
        elif step.operation == op.MAXIMUM:
            position = _repeat(op.MAXIMUM, tape, position, end, registers)
        elif step.operation == op.MEAN:
            low, high = registers[step.a], registers[step.b]
            registers[step.result] = _table_mean(registers, step.c, low, high)
            position += 1
        else:
            registers[step.result] = _apply(step.operation, step, registers)
            position += 1


@kernel
def run_tape(tape: Rows[Instruction], registers: LaneArray) -> None:
    """Run all instructions of a tape. The inputs and constants must already be in `registers`."""
    run_part(tape, 0, len(tape), registers)
