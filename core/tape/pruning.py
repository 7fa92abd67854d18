"""Shorten a tape (the recorded arithmetic run for each sample) by omitting unlikely branches.

If levels depend on parameters, their order is unknown while recording, so any element could meet
any soil layer. Trial samples of the parameters show which layers it does meet, and only those are
recorded. The order that this assumes is checked in every sample, to detect those that break it.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from . import opcodes as op
from .tracing import RECORDED, Real, Recorder, Term, is_known

FEWEST_CHOICES = 8
"""The least number of candidate intervals, such as the soil layers that an element might meet, for
which those that no trial sample meets are left out of the recorded arithmetic (the tape). With
fewer, that saves less than it costs to record a second tape for the samples that do meet them."""
_FUNCTIONS: dict[int, Callable[..., Any]] = {code: x for x, code in RECORDED.items()} | {
    op.ADD: np.add,
    op.SUBTRACT: np.subtract,
    op.MULTIPLY: np.multiply,
    op.DIVIDE: np.divide,
    op.POWER: np.power,
    op.LESS: lambda a, b: 1.0 * (a < b),
    op.LESS_EQUAL: lambda a, b: 1.0 * (a <= b),
    op.WHERE: lambda condition, yes, no: np.where(condition == 0.0, no, yes),
}


class TapePruning:
    """Finds which intervals, such as soil layers, can be left out of a tape (recorded arithmetic).

    It evaluates parameter-dependent positions in trial samples while the tape is recorded.
    `trials(i)` returns the values of the recorder's input i in all of them. A value that is NaN in
    the trials rules nothing out; lookup tables and inputs that change during a solve are NaN.
    """

    def __init__(self, recorder: Recorder, trials: Callable[[int], Any]) -> None:
        self._inputs, self._trials = {x: i for i, x in enumerate(recorder.inputs)}, trials
        self._values: dict[Term, Any] = {}
        self.assumed: dict[Term, None] = {}
        """The inequalities between parameter-dependent positions that were assumed in order to
        leave intervals, such as soil layers, out of the recorded arithmetic, as an ordered set. A
        sample that breaks one must be solved again with less left out."""
        recorder.pruning = self

    def _of(self, value: Real) -> Any:
        """Return the values of a parameter-dependent quantity in all trial samples.

        A constant is returned unchanged.
        """
        known, waiting = self._values, [value] * (not is_known(value))
        while waiting:
            term = waiting[-1]
            if missing := [x for x in term.operands if not is_known(x) and x not in known]:
                waiting += missing
            elif waiting.pop() in known:
                continue
            elif term in self._inputs:
                known[term] = self._trials(self._inputs[term])
            else:
                operands = (x if is_known(x) else known[x] for x in term.operands)
                function = _FUNCTIONS.get(term.operation)
                known[term] = function(*operands) if function else np.nan
        return value if is_known(value) else known[value]

    def met(self, bounds: Sequence[Real], low: Real, high: Real) -> range:
        """Return the indices of the intervals that `low` to `high` overlaps in any trial sample.

        Trial samples are sets of parameter values, on which these positions may depend. The
        ascending `bounds` separate the intervals, such as soil layers. The inequalities that rule
        out all other intervals are added to `assumed`, to be checked in every real sample.
        """
        least, most, count = self._of(low), self._of(high), range(len(bounds))
        first = bisect_left(count, True, key=lambda i: not np.all(self._of(bounds[i]) <= least))
        last = bisect_left(count, True, key=lambda i: bool(np.all(most <= self._of(bounds[i]))))
        first = min(first, last)
        orders = [bounds[first - 1] <= low] if first else []
        orders += [high <= bounds[last]] if last < len(bounds) else []
        self.assumed.update(dict.fromkeys(x for x in orders if not is_known(x)))
        return range(first, last + 1)


def intervals_met(bounds: Sequence[Real], low: Real, high: Real, choices: int) -> range:
    """Return the indices of the intervals, such as soil layers, that `low` to `high` may overlap.

    The n ascending `bounds` separate n + 1 intervals, of which the first and the last are
    unbounded. If a position depends on parameters, any interval may be met, so all are returned.
    The exception is if the recorder has trial samples of the parameters, and `choices` (the
    caller's total count of candidate intervals) is at least FEWEST_CHOICES: then the range covers
    only those met in the trials.
    """
    if not bounds:
        return range(1)
    term = next((x for x in (low, high, *bounds) if not is_known(x)), None)
    if term is None:
        last = bisect_left(bounds, np.max(high))
        return range(min(bisect_right(bounds, np.min(low)), last), last + 1)
    if (pruning := term.recorder.pruning) is None or choices < FEWEST_CHOICES:
        return range(len(bounds) + 1)
    found: range = pruning.met(bounds, low, high)
    return found
