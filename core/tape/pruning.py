"""Leave off a tape what only unlikely samples need, and record which samples those are.

Two terms cannot be ordered, so every element could meet every layer. Some trial samples show which
it does meet. The order that this relies on is recorded too, and so is checked in every sample.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from . import opcodes as op
from .tracing import RECORDED, Real, Recorder, Term, is_known

FEWEST_CHOICES = 8
"""Among fewer, nothing is left out. It would save less than a second tape costs."""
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
    """For the terms of a recorder. `trials` gives the values of an input, by its index.

    What is NaN in the trials rules nothing out. That goes for tables, and for varying inputs.
    """

    def __init__(self, recorder: Recorder, trials: Callable[[int], Any]) -> None:
        self._inputs, self._trials = {x: i for i, x in enumerate(recorder.inputs)}, trials
        self._values: dict[Term, Any] = {}
        self.assumed: dict[Term, None] = {}
        """The conditions under which nothing that was left out is needed."""
        recorder.pruning = self

    def _of(self, value: Real) -> Any:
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
        """As `intervals_met`."""
        least, most, count = self._of(low), self._of(high), range(len(bounds))
        first = bisect_left(count, True, key=lambda i: not np.all(self._of(bounds[i]) <= least))
        last = bisect_left(count, True, key=lambda i: bool(np.all(most <= self._of(bounds[i]))))
        first = min(first, last)
        orders = [bounds[first - 1] <= low] if first else []
        orders += [high <= bounds[last]] if last < len(bounds) else []
        self.assumed.update(dict.fromkeys(x for x in orders if not is_known(x)))
        return range(first, last + 1)


def intervals_met(bounds: Sequence[Real], low: Real, high: Real, choices: int) -> range:
    """Of the intervals that rising bounds make, those that reach between two values.

    The first interval has no lower bound, and the last no upper one. There may be more `choices`
    in all than these intervals.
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
