"""Fit the Iwan sliders with which a soil curve unloads by Masing's rule.

A slider is an elastic-plastic element. In parallel, the sliders give a polyline that follows the
curve up to its peak.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.tape.tracing import Real, clip, is_known, is_zero, same
from .curve import AnyPiece, Conic, Curve, Ramp, Saturation
from .pieces import TINY

TANH_CORNERS = (0.2, 0.38, 0.56, 0.75, 0.97, 1.23, 1.55, 2.0, 2.7, 4.0)
"""The values of x at the corners of a polyline that follows tanh(x) to 0.5 % of its limit."""
ARC_CORNERS = tuple((i / 12) ** 4 for i in (0.5, *range(1, 13)))
"""The corners of a polyline that follows a root curve y^n to 1 % of its capacity.

They are fractions of the displacement up to the peak.
"""
STIFFENING = 0.1
"""The greatest fraction of a curve's rise that may come from increases in its slope.

A curve that stiffens more than this cannot unload by Masing's rule.
"""


class Sliders(NamedTuple):
    """The Iwan sliders (parallel elastic-plastic elements) that model the unloading of a curve.

    `pairs` has the stiffness and the yield displacement of each. `concave` is false if the curve
    stiffens too much for Masing's rule, and the sliders then have no stiffness.
    """

    pairs: list[tuple[Real, Real]]
    concave: Real = True


def sliders_of(curve: Curve) -> Sliders:
    """Return the Iwan sliders (parallel elastic-plastic elements) that approximate a curve.

    A linear curve with no limit stays elastic, and gets none. So does one marked `stiffens`.
    """
    if curve.source is not None:  # Most laws scale a shape that is the same in all samples.
        shape, force, displacement = curve.source
        pairs, concave = sliders_of(shape)
        per_length = force / displacement
        return Sliders([(k * per_length, y * displacement) for k, y in pairs], concave)
    if not curve.bounded or not curve.pieces or curve.stiffens:
        return Sliders([], not curve.stiffens)
    first = curve.pieces[0]
    if ramps := [x for x in curve.pieces if isinstance(x, Ramp)]:
        if len(ramps) == len(curve.pieces):
            return _of_ramps(ramps, curve.peak_at)
    elif isinstance(first, Saturation) and len(curve.pieces) == 1:
        unit = _through([(x, np.tanh(x)) for x in TANH_CORNERS])
        stiffness = first.capacity * first.rate
        return Sliders([(k * stiffness, y / first.rate) for k, y in unit])
    peak = curve.peak_at
    start = clip(first.end if isinstance(first, Ramp) else 0.0, ARC_CORNERS[0] * peak, 0.99 * peak)
    corners = [start, *(start + share * (peak - start) for share in ARC_CORNERS[1:])]
    return Sliders(_through([(y, sum(_force(x, y) for x in curve.pieces)) for y in corners]))


def _force(piece: AnyPiece, y: Real) -> Real:
    """Return only the force of one piece of a curve, at the displacement y.

    This records far fewer operations than calling the piece, which also gives slope and energy.
    """
    if isinstance(piece, Saturation):
        return piece.capacity * np.tanh(piece.rate * y)
    if isinstance(piece, Conic):
        return piece(y, with_energy=False)[0]
    held = clip(y, piece.start, piece.end)
    if isinstance(piece, Ramp):
        return piece.slope * (held - piece.start)
    return piece.scale * (abs(held - piece.origin) ** piece.exponent - piece.arguments[-1])


def _through(points: Sequence[tuple[Real, Real]]) -> list[tuple[Real, Real]]:
    """Return the (stiffness, yield displacement) of sliders for a polyline from the origin."""
    slopes = [
        (p1 - p0) / np.maximum(y1 - y0, TINY)
        for (y0, p0), (y1, p1) in pairwise([(0.0, 0.0), *points])
    ]
    drops = (np.maximum(a - b, 0.0) for a, b in pairwise([*slopes, 0.0]))
    return [(drop, y) for drop, (y, _) in zip(drops, points, strict=True)]


def _of_ramps(ramps: Sequence[Ramp], peak_at: Real) -> Sliders:
    """Return the Iwan sliders of a piecewise linear curve: one at each corner.

    A slider's stiffness is the slope that the curve loses at its corner. A falling branch counts as
    level. The number of sliders must not depend on the values, because each construction stage
    takes over their history from the one before.
    """
    drops: list[tuple[Real, Real]] = []
    gained = 0.0
    for ramp in ramps:
        slope, start = np.maximum(ramp.slope, 0.0), ramp.start
        if is_known(start) and is_known(peak_at) and start >= peak_at > 0.0:
            continue
        if not is_zero(start):
            before = drops.pop()[0] if drops and same(drops[-1][1], start) else 0.0
            drops.append((before - slope, start))
            gained = gained + np.maximum(slope - before, 0.0) * start
        drops.append((slope, ramp.end))
    pairs = [(np.maximum(k, 0.0), y) for k, y in drops]
    concave = is_zero(gained) or gained <= STIFFENING * sum(k * y for k, y in pairs)
    return Sliders([(k * (1.0 * concave), y) for k, y in pairs], concave)
