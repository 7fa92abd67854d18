"""A line that sags under its own weight, as a flat parabola.

With a tension T along its chord, that chord is shorter than the line by `shortening` / T^2.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, Range, Rows
from ..core.simd.jit import routine
from ..core.simd.lanes import Lanes, any_lane, splat
from ..core.tape.tracing import Real
from .pieces import Piece, evaluate_curve

MOST_ITERATIONS = 80
SETTLED = 1e-9
"""Newton's last step is this share of the line's own stretch."""
LEAST_TENSION = 1e-9


class Sag(NamedTuple):
    """What the kernel needs of it."""

    shortening: Real
    """About w^2 L^3 / 24, with w the weight across the chord."""
    most_slack: Real
    """A bound on how much the line's own stretch exceeds that of a straight one."""
    energy: Real
    """Makes the stored energy that of a straight line, at the pretension."""


@routine
def hanging(
    pieces: Rows[Piece],
    curve: Range,
    registers: LaneArray,
    sag: tuple[Lanes, Lanes, Lanes],
    chord: Lanes,
) -> tuple[Lanes, Lanes, Lanes]:
    """Tension, stiffness and stored energy at an extension of the chord, given a rising curve."""
    (shortening, most_slack, at_rest), start = sag, registers[pieces[curve[0]].arguments[0]]
    low = np.maximum(chord, start)
    high, open_ = low + most_slack, splat(1.0) > 0.0
    stretch = high
    for _ in range(MOST_ITERATIONS):
        force, slope, _energy = evaluate_curve(pieces, curve, registers, stretch, False)
        excess = force * force * (stretch - chord) - shortening
        low, high = np.where(excess < 0.0, stretch, low), np.where(excess < 0.0, high, stretch)
        newton = stretch - excess / (force * (2.0 * slope * (stretch - chord) + force))
        better = np.where((newton >= low) & (newton <= high), newton, 0.5 * (low + high))
        moving = abs(better - stretch) > SETTLED * (stretch - start)
        stretch = np.where(open_, better, stretch)
        open_ &= moving
        if not any_lane(open_):
            break
    force, slope, energy = evaluate_curve(pieces, curve, registers, stretch, True)
    per_force = 1.0 / np.maximum(force, LEAST_TENSION)
    lifted = 2.0 * shortening * per_force
    return force, slope / (1.0 + slope * lifted * per_force * per_force), energy + at_rest - lifted
