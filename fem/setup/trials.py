"""The samples by which a tape foresees what it needs."""

from functools import cached_property
from typing import Any

import numpy as np

from ...reliability.variables.parameters import Parameters

REACHES = 1.0, 2.0, 8.0, 32.0
"""How far each further tape foresees the parameters. One more leaves nothing out."""
DEVIATIONS, SHARE = 4.0, 0.02
"""A reach of 1 for a random parameter; and for another, of its size or else of 1."""
COUNT = 48


class Trials:
    """The nominal sample, and some that have each parameter at either end of a reach."""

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
        """The values of an input of the tape. A derived parameter is left to its expression."""
        parameters = self._parameters
        if index >= len(parameters.names) or parameters.names[index] in parameters.derived:
            return np.nan
        nominal = self._nominal[name := parameters.names[index]]
        if name in parameters.random:
            changes = self._drawn[name] - nominal
        else:
            changes = SHARE * max(abs(nominal), 1.0) * self._signs[name]
        return nominal + self._reach * np.append(0.0, changes)
