"""The tension in a cable that sags under its own weight, taken as a shallow parabola.

With a tension T along the chord, the chord is shorter than the cable by `Sag.shortening` / T^2.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, Range, Rows
from ..core.simd.jit import routine
from ..core.simd.lanes import Lanes, any_lane, splat
from ..core.tape.tracing import Real
from .pieces import Piece, evaluate_curve

MOST_ITERATIONS = 80
TOLERANCE = 1e-9
"""The iteration for a sagging cable ends once its step is under this fraction of the stretch."""
LEAST_TENSION = 1e-9


class Sag(NamedTuple):
    """The constants that describe the sag of a cable, as the kernel `sagging_cable` needs them."""

    shortening: Real
    """The amount by which sag shortens a cable's chord, times the tension squared [kN2 m].

    It is about w^2 L^3 / 24, with L the length and w the weight per metre across the chord.
    """
    most_slack: Real
    """An upper bound [m] on how far a sagging cable's stretch exceeds that of a straight one."""
    energy: Real
    """A constant [kNm] that is added to a sagging cable's stored energy, so that at its pretension
    it stores as much as a straight cable with that tension."""


@routine
def sagging_cable(
    pieces: Rows[Piece],
    curve: Range,
    registers: LaneArray,
    sag: tuple[Lanes, Lanes, Lanes],
    chord: Lanes,
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the tension [kN], tangent stiffness [kN/m] and stored energy [kNm] of a sagging cable.

    `chord` is the extension of the chord [m], and `sag` holds the fields of a `Sag`. `curve` is the
    range of `pieces` that make up the straight cable's force-extension curve, which must rise. The
    cable's own stretch is found by Newton's method, safeguarded by bisection.
    """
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
        moving = abs(better - stretch) > TOLERANCE * (stretch - start)
        stretch = np.where(open_, better, stretch)
        open_ &= moving
        if not any_lane(open_):
            break
    force, slope, energy = evaluate_curve(pieces, curve, registers, stretch, True)
    per_force = 1.0 / np.maximum(force, LEAST_TENSION)
    lifted = 2.0 * shortening * per_force
    return force, slope / (1.0 + slope * lifted * per_force * per_force), energy + at_rest - lifted
