"""Piecewise linear lookup tables, whose mean over an interval costs one tape instruction.

A table is constant beyond its end points. Two points with the same x make a step.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ..aliases import Values
from . import opcodes as op
from .tracing import Real, Term, where

BEYOND = 1e6
"""How far before the first x and after the last x of a piecewise linear table an extra point is
added, in the unit of x. Each repeats the end's y, so that the function is constant outside."""
NARROWEST = 1e-12
"""The interval width below which a table's mean is taken as the average of the two end values."""


class Lookup:
    """A piecewise linear function through points with ascending x. Any x or y may be traced."""

    def __init__(self, x: Sequence[Real] | Values, y: Sequence[Real] | Values) -> None:
        self._terms: dict[int, Term] = {}
        if isinstance(x, np.ndarray) and isinstance(y, np.ndarray):
            sums = np.append(0.0, np.cumsum(0.5 * (y[1:] + y[:-1]) * np.diff(x)))
            ends = [x[0] - BEYOND], x, [x[-1] + BEYOND], y[:1], y, y[-1:], [0.0], sums, [0.0]
            self._block = np.concatenate([[len(x) + 2], *ends])
            return
        steps = pairwise(zip(x, y, strict=True))
        areas = accumulate(((b - a) * 0.5 * (p + q) for (a, p), (b, q) in steps), initial=0.0)
        block = [len(x) + 2, x[0] - BEYOND, *x, x[-1] + BEYOND, y[0], *y, y[-1], 0.0, *areas, 0.0]
        self._terms = {i: value for i, value in enumerate(block) if type(value) is Term}
        self._block = np.array([0.0 if type(value) is Term else value for value in block])

    def mean(self, low: Real, high: Real) -> Real:
        """Return the function's mean from x = `low` to `high`, or its value if they are equal."""
        traced = (x for x in (low, high, *self._terms.values()) if type(x) is Term)
        if (term := next(traced, None)) is None:
            return self._plain_mean(low, high)
        table = term.recorder.table(self, self._block, self._terms)
        return term.recorder.record(op.MEAN, low, high, table)

    def _plain_mean(self, low: Any, high: Any) -> Any:
        """Return the mean of the piecewise linear function from x = `low` to `high`, using NumPy.

        It is for floats or arrays. Values that vary by sample use the compiled instruction MEAN.
        """
        x, y, sums = self._block[1:].reshape(3, -1)
        i, j = x[1:-1].searchsorted(low, "right"), x[1:-1].searchsorted(high, "right")
        first, last = (
            y[k] + (y[k + 1] - y[k]) * (at - x[k]) / (x[k + 1] - x[k])
            for k, at in ((i, low), (j, high))
        )
        ends = (first + y[i + 1]) * (x[i + 1] - low) + (y[j] + last) * (high - x[j])
        across = (0.5 * ends + (sums[j] - sums[i + 1])) / (abs(high - low) + 1e-300 + (j <= i))
        return where((j > i) & (high - low > NARROWEST), across, 0.5 * (first + last))
