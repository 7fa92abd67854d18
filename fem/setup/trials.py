"""Trial samples that show which arithmetic of a case's set-up the likely parameter values need.

The tape is the recorded arithmetic from the parameters to the element properties. Tape pruning
leaves out the parts that no trial sample needs, such as a soil layer that an element never meets.
"""

from functools import cached_property
from typing import Any

import numpy as np

from ...reliability.variables.parameters import Parameters

REACHES = 1.0, 2.0, 8.0, 32.0
"""The ever wider parameter ranges for which a case is set up, as multiples of the first.

A set-up leaves out arithmetic that is needed only outside its range (tape pruning). A sample that
needs it moves on to the next range. After the last, nothing is left out.
"""
DEVIATIONS, FRACTION = 4.0, 0.02
"""The range about the nominal values for which a case is first set up: DEVIATIONS standard
deviations of a random parameter, and FRACTION of any other's size (taken as at least 1)."""
COUNT = 48
"""The number of trial samples, besides the nominal one, that show which arithmetic a case's set-up
can leave out because only unlikely parameter values need it (tape pruning)."""


class Trials:
    """Trial samples of the parameters: the nominal one, and random corners of a range about it.

    Arithmetic that none of them needs is left out of a case's set-up (tape pruning). `reach` scales
    the range, and is one of REACHES.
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
        """Return the values of the parameter of `index` in all trial samples, the nominal first.

        A derived parameter gets NaN, which leaves it to its expression. So does an `index` beyond
        the parameters, which stands for another input of the solver, such as a ship's reaction.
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
