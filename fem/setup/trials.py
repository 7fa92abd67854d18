"""Trial samples for tape pruning, which show what a tape needs for the likely parameter values."""

from functools import cached_property
from typing import Any

import numpy as np

from ...reliability.variables.parameters import Parameters

REACHES = 1.0, 2.0, 8.0, 32.0
"""The range of the parameters that each level of tape pruning covers, as a multiple of the first
level's. After the last level, a tape is not pruned at all."""
DEVIATIONS, FRACTION = 4.0, 0.02
"""The range that the first level of tape pruning covers: DEVIATIONS standard deviations of a random
parameter, and FRACTION of any other parameter's size (taken as at least 1)."""
COUNT = 48
"""The number of trial samples for tape pruning, besides the nominal one."""


class Trials:
    """The trial samples for tape pruning: the nominal one, and random corners of a parameter range.

    `reach` scales that range, and is one of REACHES.
    """

    def __init__(self, parameters: Parameters, reach: float) -> None:
        self._parameters, self._reach = parameters, reach

    @cached_property
    def _nominal(self) -> dict[str, float]:
        return self._parameters.scope({})

    @cached_property
    def _signs(self) -> dict[str, Any]:
        random, names = np.random.default_rng(0), self._parameters.names
        return dict(zip(names, random.choice([-1.0, 1.0], (len(names), COUNT)), strict=True))

    @cached_property
    def _drawn(self) -> dict[str, Any]:
        signs = np.column_stack([self._signs[name] for name in self._parameters.random])
        return self._parameters.at(DEVIATIONS * signs)

    def __call__(self, index: int) -> Any:
        """Return the values of the tape's input `index` in all trial samples, the nominal first.

        A derived parameter gets NaN, which leaves it to its expression. So does an input that is
        not a parameter.
        """
        parameters = self._parameters
        if index >= len(parameters.names) or parameters.names[index] in parameters.derived:
            return np.nan
        nominal = self._nominal[name := parameters.names[index]]
        if name in parameters.random:
            changes = self._drawn[name] - nominal
        else:
            changes = FRACTION * max(abs(nominal), 1.0) * self._signs[name]
        return nominal + self._reach * np.append(0.0, changes)
