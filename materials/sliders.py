"""The sliders by which a curve unloads: straight lines along it, up to its peak."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.tape.tracing import Real, clip, is_known, is_zero, same
from .curve import AnyPiece, Conic, Curve, Ramp, Saturation
from .pieces import TINY

TANH_CORNERS = (0.2, 0.38, 0.56, 0.75, 0.97, 1.23, 1.55, 2.0, 2.7, 4.0)
"""Straight lines between these stay within 0.5 % of the capacity of a tanh."""
ARC_CORNERS = tuple((i / 12) ** 4 for i in (0.5, *range(1, 13)))
"""The same for a root, to 1 %, as shares of the way to its peak."""
STIFFENING = 0.1
"""A curve has no Masing form if it owes more than this share of its rise to getting steeper."""


class Sliders(NamedTuple):
    """Pairs of stiffness and limit. They have no stiffness unless the curve is `concave`."""

    pairs: list[tuple[Real, Real]]
    concave: Real = True


def sliders_of(curve: Curve) -> Sliders:
    """Those of a curve. A line without end needs none."""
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
        unit, stiffness = (
            _through([(x, np.tanh(x)) for x in TANH_CORNERS]),
            first.capacity * first.rate,
        )
        return Sliders([(k * stiffness, y / first.rate) for k, y in unit])
    peak = curve.peak_at
    start = clip(first.end if isinstance(first, Ramp) else 0.0, ARC_CORNERS[0] * peak, 0.99 * peak)
    corners = [start, *(start + share * (peak - start) for share in ARC_CORNERS[1:])]
    return Sliders(_through([(y, sum(_force(x, y) for x in curve.pieces)) for y in corners]))


def _force(piece: AnyPiece, y: Real) -> Real:
    """What calling a piece gives first, with a fraction of the terms on a tape."""
    if isinstance(piece, Saturation):
        return piece.capacity * np.tanh(piece.rate * y)
    if isinstance(piece, Conic):
        return piece(y, with_energy=False)[0]
    held = clip(y, piece.start, piece.end)
    if isinstance(piece, Ramp):
        return piece.slope * (held - piece.start)
    return piece.scale * (abs(held - piece.origin) ** piece.exponent - piece.arguments[-1])


def _through(points: Sequence[tuple[Real, Real]]) -> list[tuple[Real, Real]]:
    slopes = [
        (p1 - p0) / np.maximum(y1 - y0, TINY)
        for (y0, p0), (y1, p1) in pairwise([(0.0, 0.0), *points])
    ]
    drops = (np.maximum(a - b, 0.0) for a, b in pairwise([*slopes, 0.0]))
    return [(drop, y) for drop, (y, _) in zip(drops, points, strict=True)]


def _of_ramps(ramps: Sequence[Ramp], peak_at: Real) -> Sliders:
    """A slider at each corner, with the slope that is lost there. What falls counts as level.

    Their number must not depend on the values, since each stage takes over their history.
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
