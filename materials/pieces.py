"""The four shapes that every load-displacement curve is a sum of.

Each gives force, slope and stored energy at a displacement y. A law only chooses the pieces, so it
needs no compiled code of its own, and its tangent and energy cannot disagree with its force.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, Range, Rows
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, any_lane, splat
from ..core.tape.opcodes import Register

RAMP, SATURATION, ARC, CONIC = range(4)
FAR = 1e30
"""The end of a piece that never ends."""
TINY = 1e-30
"""Stands in for zero under a division."""
RESIDUAL_SLOPE = 1e-9
"""Yielded soil keeps this share of a stiffness in the tangent, so a mechanism can be followed."""
HALVINGS = 7
"""Of a conic, for its area. Each leaves a sixteenth of the error."""


class Piece(NamedTuple):
    """A shape, and the registers of its arguments."""

    shape: int
    arguments: tuple[Register, Register, Register, Register, Register, Register]


@kernel
def ramp(y: Lanes, start: Lanes, end: Lanes, slope: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Zero up to `start`, straight up to `end`, and level beyond."""
    held = np.minimum(np.maximum(y, start), end)
    force = slope * (held - start)
    rising = (y >= start) & (y < end)
    return force, np.where(rising, slope, 0.0), force * (y - 0.5 * (start + held))


@kernel
def saturation(
    y: Lanes, capacity: Lanes, rate: Lanes, with_energy: bool
) -> tuple[Lanes, Lanes, Lanes]:
    """capacity tanh(rate y), for y >= 0. The energy is left at zero unless asked for."""
    x = rate * y
    mobilised = np.tanh(x)
    stored_energy = 0.0 * x
    if with_energy:
        # The closed form of ln cosh x cancels for small x.
        series = x * x * (0.5 - x * x * (1.0 / 12.0 - x * x * (1.0 / 45.0)))
        stored_energy = capacity / rate * np.where(x < 0.01, series, x - np.log(1.0 + mobilised))
    return capacity * mobilised, capacity * rate * (1.0 - mobilised * mobilised), stored_energy


@kernel
def arc(
    y: Lanes, start: Lanes, end: Lanes, scale: Lanes, origin: Lanes, exponent: Lanes, base: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """scale (|y - origin|^exponent - base) from `start`, where it is zero, to `end`."""
    held = np.minimum(np.maximum(y, start), end)
    offset = np.where(abs(held - origin) < TINY, TINY, held - origin)
    power = np.exp(exponent * np.log(abs(offset)))
    force = scale * (power - base)
    area = (power * offset - base * (start - origin)) / (exponent + 1.0) - base * (held - start)
    begun = y > start
    return (
        np.where(begun, force, 0.0),
        np.where(begun & (y < end), scale * exponent * power / offset, 0.0),
        np.where(begun, scale * area + force * (y - held), 0.0),
    )


@routine
def conic(
    y: Lanes, span: tuple[Lanes, Lanes, Lanes], form: tuple[Lanes, Lanes, Lanes], with_energy: bool
) -> tuple[Lanes, Lanes, Lanes]:
    """A rational Bezier curve over a span of start, end and rise.

    Its form is the corner at which its end tangents meet, in shares of the span, and the weight
    that draws it there. The area under it is summed from inscribed triangles, as Archimedes did.
    """
    (start, end, rise), (corner_x, corner_y, weight) = span, form
    length = np.maximum(end - start, TINY)
    x = np.minimum(np.maximum((y - start) / length, 0.0), 1.0)
    before = weight * (corner_x - x)
    root = np.sqrt(before * before + x * (1.0 - x)) + abs(before)
    gone, left = np.where(before > 0.0, x, root), np.where(before > 0.0, root, 1.0 - x)
    both = gone * left
    total = left * left + 2.0 * weight * both + gone * gone
    share = (2.0 * weight * corner_y * both + gone * gone) / total
    up = both + weight * (corner_y * left * left + (1.0 - corner_y) * gone * gone)
    along = both + weight * (corner_x * left * left + (1.0 - corner_x) * gone * gone)
    slope = np.where((y >= start) & (y < end), rise * up / (length * along), 0.0)
    area = 0.0 * x
    if with_energy:
        pull = left + weight * gone
        triangle = 0.5 * weight * gone / pull * (x * corner_y - share * corner_x)
        area, own = 0.5 * x * share, pull / np.sqrt(total)
        for _ in range(HALVINGS):
            area = area + triangle * own / (1.0 + own)
            triangle, own = triangle * own / ((1.0 + own) * (1.0 + own)), np.sqrt(0.5 + 0.5 * own)
        area = length * (area + triangle * (2.0 / 3.0)) + np.maximum(y - end, 0.0)
    return rise * share, slope, rise * area


@kernel
def evaluate_curve(
    pieces: Rows[Piece], rows: Range, registers: LaneArray, y: Lanes, with_energy: bool
) -> tuple[Lanes, Lanes, Lanes]:
    """Force, tangent and stored energy of the curve that is made of some rows of pieces."""
    force, slope, stored_energy = splat(0.0), splat(0.0), splat(0.0)
    for index in range(rows[0], rows[1]):
        shape, at = pieces[index]
        a, b = registers[at[0]], registers[at[1]]
        if shape == SATURATION:
            part = saturation(y, a, b, with_energy)
        elif shape == RAMP:
            part = ramp(y, a, b, registers[at[2]])
        elif not any_lane(y > a):
            continue
        elif shape == ARC:
            _, _, scale, origin, exponent, base = registers[at]
            part = arc(y, a, b, scale, origin, exponent, base)
        else:
            values = registers[at]
            part = conic(y, values[:3], values[3:], with_energy)
        force, slope, stored_energy = force + part[0], slope + part[1], stored_energy + part[2]
    return force, slope, stored_energy
