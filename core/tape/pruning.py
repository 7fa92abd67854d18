"""Tape pruning: leave out arithmetic that only unlikely samples need, and detect those samples.

The order of two traced levels is unknown while recording, so any element could meet any soil layer.
Trial samples show which layers it does meet. The ordering that this relies on is recorded too, and
so is checked in every sample.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from . import opcodes as op
from .tracing import RECORDED, Real, Recorder, Term, is_known

FEWEST_CHOICES = 8
"""The least number of candidate intervals for which a tape is pruned. With fewer, pruning would
save less than a second tape costs."""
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
    """Prunes a tape while it is recorded, by evaluating its traced values in trial samples.

    `trials(i)` returns the values of the recorder's input i in all trial samples. A value that is
    NaN in the trials rules nothing out; lookup tables and varying inputs are NaN.
    """

    def __init__(self, recorder: Recorder, trials: Callable[[int], Any]) -> None:
        self._inputs, self._trials = {x: i for i, x in enumerate(recorder.inputs)}, trials
        self._values: dict[Term, Any] = {}
        self.assumed: dict[Term, None] = {}
        """The traced inequalities that the pruning relies on, as an ordered set. A sample that
        breaks one needs a tape that is pruned less."""
        recorder.pruning = self

    def _of(self, value: Real) -> Any:
        """Return a traced value evaluated in all trial samples, or a constant unchanged."""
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

        The ascending `bounds` separate the intervals. The inequalities that rule out all other
        intervals are added to `assumed`.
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
    unbounded. If a value is traced, all intervals are returned unless the tape is pruned by trial
    samples. That needs `choices`, the caller's total number of candidates, to be at least
    FEWEST_CHOICES.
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
