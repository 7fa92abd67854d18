"""Cut an element into subintervals, wherever its soil layer, its section or a load changes."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...core.tape.tracing import Real, is_known, same, where
from ...elements.shape_functions import GAUSS
from ...meshes.intervals import overlaps, partitions_at
from ...soil.base.site import Extent, share_below
from ..structure.spans import SpanProperties

SHORT_SUBINTERVAL = 0.3
"""A piece of a pile's element (subinterval) that is shorter than this fraction of the element gets
two Gauss points in place of three, unless that fraction varies between samples."""


class SubintervalPlace(NamedTuple):
    """The position of a subinterval (piece of an element) along its span, `start` to `end` [m].

    `layer` and `section` index the span's soil layers and sections. `layer` is -1 above the soil.
    """

    start: Real
    end: Real
    layer: int
    section: int
    zone: tuple[int, ...]
    """The indices of the pile segment and corrosion zone (for a wall, only the latter) that give
    this piece of an element its cross-section, as in `SpanProperties.zones`."""
    whole: tuple[Real, Real] | None = None
    """The fixed (start, end) [m] at which the Gauss points are placed, or None to use `start` and
    `end`. It is set on a piece of a wall's element that has its full length in most samples, and
    shrinks to nothing in those where a moving level cuts it and other pieces take its place."""

    def extent(self, span: SpanProperties) -> Extent:
        """Return the levels [m] of the subinterval's upper and lower end, on a pile or a wall."""
        return span.level(self.start), span.level(self.end)

    def points(self, span: SpanProperties, element: Real) -> Iterator["Point"]:
        """Yield the subinterval's Gauss points. `element` is the length of its element [m]."""
        start, end = self.whole or self[:2]
        share, done = (end - start) / element, 0.0
        short = is_known(share) and share < SHORT_SUBINTERVAL and not span.retained
        for position, weight in GAUSS[2 if short else 3]:
            upper, lower = (span.level(start + x * (end - start)) for x in (done, done + weight))
            done += weight
            if span.ground and span.layout and not same(span.layout.surface, span.ground.surface):
                weight = weight * share_below(span.ground.surface, (upper, lower))
            yield Point(start + position * (end - start), position, weight, (upper, lower))


class Point(NamedTuple):
    """A Gauss point of the soil, `at` [m] along the span.

    `share` is its position and `weight` its weight, as fractions of its subinterval's length.
    `extent` has the upper and lower level [m] of the soil that it stands for.
    """

    at: Real
    share: float
    weight: Real
    extent: Extent


def subintervals_of(
    span: SpanProperties, layer_tops: list[Real], start: Real, end: Real, shares: Sequence[float]
) -> Iterator[SubintervalPlace]:
    """Yield the subintervals of the element from `start` to `end` [m] along a span.

    `layer_tops` are the positions [m] of the soil layers. A wall's element is also cut at the
    fractions `shares` of its length.
    """
    taken = {0.0, span.length, *span.steps}
    fixed, moving = partitions_at([x for x in span.cuts if x not in taken])
    partitions = [layer_tops, span.steps, fixed]
    if span.retained is None:
        for a, b, (above, section, *_) in overlaps(start, end, [*partitions, moving], span.choices):
            yield SubintervalPlace(a, b, above - 1, section, span.zones[section])
        return
    own = [start + share * (end - start) for share in shares]
    for a, b, (above, section, *_) in overlaps(start, end, [*partitions, own]):
        if above > 0:
            place = SubintervalPlace(a, b, above - 1, section, span.zones[section])
            yield from _whole_or_cut(place, moving)


def _whole_or_cut(place: SubintervalPlace, moving: list[Real]) -> Iterator[SubintervalPlace]:
    """Yield a piece of a wall's element twice: whole, and in parts cut at the positions `moving`.

    Those positions [m] depend on the parameters. In a sample where one lies inside the piece, the
    whole form has no length; in any other, the parts have none. So the many pieces that are not cut
    keep their fixed Gauss points.
    """
    if not moving:
        yield place
        return
    start, end = place[:2]
    uncut = where(math.prod((x <= start) | (x >= end) for x in moving), end, start)
    yield place._replace(end=uncut, whole=(start, end))
    for a, b, _ in overlaps(uncut, end, [moving]):
        yield place._replace(start=a, end=b)
