"""The four shapes of which every force-displacement curve is a sum: ramp, tanh, arc and conic.

Each shape gives the force, slope and stored energy at a displacement y. A material law only chooses
the pieces, so it needs no compiled code of its own, and its tangent and energy are always
consistent with its force.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, Range, Rows
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, any_lane, splat
from ..core.tape.opcodes import Register

RAMP, SATURATION, ARC, CONIC = range(4)
FAR = 1e30
"""A finite stand-in for infinity, such as the end of a piece of a curve that has no end."""
TINY = 1e-30
"""A tiny positive number that replaces zero in a divisor."""
RESIDUAL_SLOPE = 1e-9
"""The fraction of its secant stiffness that yielded soil keeps in the tangent matrix.

It keeps the matrix regular, so that the solver can follow a collapse mechanism.
"""
HALVINGS = 7
"""How often a conic arc is bisected to integrate the area under it (its stored energy).

Each bisection leaves a sixteenth of the error.
"""


class Piece(NamedTuple):
    """One piece of a force-displacement curve, as a row of a table for the compiled kernels.

    `shape` is RAMP, SATURATION, ARC or CONIC. `arguments` are the registers (value slots) that hold
    the parameters of that shape.
    """

    shape: int
    arguments: tuple[Register, Register, Register, Register, Register, Register]


@kernel
def ramp(y: Lanes, start: Lanes, end: Lanes, slope: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Return the force, slope and stored energy of a linear ramp at displacement y.

    The force is zero up to `start`, changes at `slope` up to `end`, and is level beyond.
    """
    held = np.minimum(np.maximum(y, start), end)
    force = slope * (held - start)
    rising = (y >= start) & (y < end)
    return force, np.where(rising, slope, 0.0), force * (y - 0.5 * (start + held))


@kernel
def saturation(
    y: Lanes, capacity: Lanes, rate: Lanes, with_energy: bool
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the force `capacity` tanh(`rate` y), its slope and its stored energy, for y >= 0.

    The energy is zero unless `with_energy` is set.
    """
    x = rate * y
    mobilised = np.tanh(x)
    stored_energy = 0.0 * x
    if with_energy:
        # The energy needs ln cosh x, whose closed form loses digits for small x.
        series = x * x * (0.5 - x * x * (1.0 / 12.0 - x * x * (1.0 / 45.0)))
        stored_energy = capacity / rate * np.where(x < 0.01, series, x - np.log(1.0 + mobilised))
    return capacity * mobilised, capacity * rate * (1.0 - mobilised * mobilised), stored_energy


@kernel
def arc(
    y: Lanes, start: Lanes, end: Lanes, scale: Lanes, origin: Lanes, exponent: Lanes, base: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the force, slope and stored energy of a power-law piece at displacement y.

    The force is scale (|y - origin|^exponent - base) from `start` to `end`, zero before and level
    beyond. `base` must be |start - origin|^exponent, so that the force starts from zero.
    """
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
    """Return the force, slope and stored energy of a rational quadratic Bezier piece at y.

    `span` is its start and end displacement, and its rise in force. `form` is the x and y of the
    control point where its end tangents meet, as fractions of the length and of the rise, and the
    weight of that point. The energy is zero unless `with_energy` is set. It is the area under the
    curve, summed from inscribed triangles (Archimedes' quadrature).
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
    """Return the force, tangent and stored energy of a curve at the displacement y.

    The curve is the sum of the `rows` of `pieces`, whose parameters lie in `registers`. The energy
    is complete only if `with_energy` is set.
    """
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
