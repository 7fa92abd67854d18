"""Cut an element into subintervals, wherever its layer, its section or a load changes."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...core.tape.tracing import Real, is_known, same, where
from ...elements.shape_functions import GAUSS
from ...meshes.intervals import overlaps, partitions_at
from ...soil.base.site import Extent, share_below
from ..structure.spans import SpanProperties

SHORT_SUBINTERVAL = 0.3
"""A subinterval of less than this share of its element gets two Gauss points in place of three."""


class SubintervalPlace(NamedTuple):
    """Where a subinterval lies along its span. `layer` is -1 above the soil."""

    start: Real
    end: Real
    layer: int
    section: int
    zone: tuple[int, ...]
    """That section among `SpanProperties.zones`."""
    whole: tuple[Real, Real] | None = None
    """Its ends in every sample in which it has a length, if they are the same in all of those."""

    def extent(self, span: SpanProperties) -> Extent:
        """The levels of its ends, on a pile or a wall."""
        return span.level(self.start), span.level(self.end)

    def points(self, span: SpanProperties, element: Real) -> Iterator["Point"]:
        """Its Gauss points, given the length of its element."""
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
    """A position along the span, that as a share of its subinterval, and what it stands for."""

    at: Real
    share: float
    weight: Real
    extent: Extent


def subintervals_of(
    span: SpanProperties, layer_tops: list[Real], start: Real, end: Real, shares: Sequence[float]
) -> Iterator[SubintervalPlace]:
    """Those of the element between two positions, which the mesh cuts at some shares too."""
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
    """A level that moves cuts few of a wall's many parts. The rest keep their Gauss points."""
    if not moving:
        yield place
        return
    start, end = place[:2]
    uncut = where(math.prod((x <= start) | (x >= end) for x in moving), end, start)
    yield place._replace(end=uncut, whole=(start, end))
    for a, b, _ in overlaps(uncut, end, [moving]):
        yield place._replace(start=a, end=b)
