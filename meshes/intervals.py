"""Cut a length into subintervals, at positions that may differ from one random sample to the next.

A subinterval is created if it can have a length in some sample, unless trial samples rule it out as
unlikely. In the other samples its length is zero.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..core.tape.pruning import intervals_met
from ..core.tape.tracing import Real, is_known


class Overlap(NamedTuple):
    """A subinterval from `start` to `end` that crosses no boundary of several partitions.

    `within` has, for each partition, the index of the interval in which the subinterval lies.
    """

    start: Real
    end: Real
    within: tuple[int, ...]


def in_order(positions: Sequence[Real]) -> list[Real]:
    """Return the distinct positions in ascending order, even if they depend on the sample.

    Traced positions, which have no value yet, are sorted by recorded minima and maxima.
    """
    distinct = list(dict.fromkeys(positions))
    ordered = sorted(x for x in distinct if is_known(x))
    for moving in (x for x in distinct if not is_known(x)):
        for i, other in enumerate(ordered):
            ordered[i], moving = np.minimum(other, moving), np.maximum(other, moving)
        ordered.append(moving)
    return ordered


def partitions_at(positions: Sequence[Real]) -> list[list[Real]]:
    """Return two sorted lists of cut positions: the fixed ones, and those that vary by sample."""
    return [in_order([x for x in positions if is_known(x) == fixed]) for fixed in (True, False)]


def _extreme(pick: np.ufunc, values: Sequence[Real]) -> Real:
    """Return `pick` (np.minimum or np.maximum) of some plain and parameter-dependent values.

    Constants are combined first and repeats dropped, so that less arithmetic is left per sample.
    """
    known = [x for x in values if is_known(x)]
    moving = list(dict.fromkeys(x for x in values if not is_known(x)))
    return reduce(pick, moving + ([float(pick.reduce(known))] if known else []))


def _is_empty(starts: Sequence[Real], ends: Sequence[Real]) -> bool:
    """Whether the intersection of intervals with these starts and ends is empty in all samples."""
    return any(a is b or (is_known(a) and is_known(b) and a >= b) for a in starts for b in ends)


def overlaps(
    start: Real, end: Real, partitions: Sequence[Sequence[Real]], choices: int = 1
) -> Iterator[Overlap]:
    """Yield the subintervals into which several partitions together cut `start` to `end`.

    Each partition, such as the soil layers along a pile, lists its interior boundaries in ascending
    order. If those depend on parameters, a subinterval may have zero length in some samples.
    `choices` is the caller's total count of candidate subintervals. If it is large, intervals that
    no trial sample of the parameters meets may be left out (see `intervals_met`).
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
