"""Cut a length into subintervals, at positions that may differ from sample to sample.

Every one that can have a length in some sample is made. In other samples its length is zero.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..core.tape.pruning import intervals_met
from ..core.tape.tracing import Real, is_known


class Overlap(NamedTuple):
    """A subinterval, and the interval of each partition that it lies in."""

    start: Real
    end: Real
    within: tuple[int, ...]


def in_order(positions: Sequence[Real]) -> list[Real]:
    """Distinct positions from least to greatest, in every sample."""
    distinct = list(dict.fromkeys(positions))
    ordered = sorted(x for x in distinct if is_known(x))
    for moving in (x for x in distinct if not is_known(x)):
        for i, other in enumerate(ordered):
            ordered[i], moving = np.minimum(other, moving), np.maximum(other, moving)
        ordered.append(moving)
    return ordered


def partitions_at(positions: Sequence[Real]) -> list[list[Real]]:
    """Two partitions that cut at all positions: those that are fixed, and those that move."""
    return [in_order([x for x in positions if is_known(x) == fixed]) for fixed in (True, False)]


def _extreme(pick: np.ufunc, values: Sequence[Real]) -> Real:
    known = [x for x in values if is_known(x)]
    moving = list(dict.fromkeys(x for x in values if not is_known(x)))
    return reduce(pick, moving + ([float(pick.reduce(known))] if known else []))


def _is_empty(starts: Sequence[Real], ends: Sequence[Real]) -> bool:
    return any(a is b or (is_known(a) and is_known(b) and a >= b) for a in starts for b in ends)


def overlaps(
    start: Real, end: Real, partitions: Sequence[Sequence[Real]], choices: int = 1
) -> Iterator[Overlap]:
    """The subintervals between two positions. A partition lists its inner boundaries, rising.

    Where the caller has many `choices`, those are left out that no sample which is foreseen has.
    """
    if not any(partitions) and is_known(start) and is_known(end):
        return iter([Overlap(start, end, (0,) * len(partitions))] if start < end else [])
    indices = [intervals_met(x, start, end, choices) for x in partitions]
    edges = [[start, *x, end] for x in partitions]

    def cut(starts: list[Real], ends: list[Real], within: tuple[int, ...]) -> Iterator[Overlap]:
        if _is_empty(starts, ends):
            return
        if len(within) == len(partitions):
            first = np.minimum(_extreme(np.maximum, starts), end)
            yield Overlap(first, np.maximum(first, _extreme(np.minimum, ends)), within)
            return
        bounds = edges[len(within)]
        for i in indices[len(within)]:
            yield from cut([*starts, bounds[i]], [*ends, bounds[i + 1]], (*within, i))

    return cut([start], [end], ())
