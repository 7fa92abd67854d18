"""The working of a check, and what all checks do to get there."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import ModelError
from ...core.tape.tracing import Real

LEAST_LEFT = 1e-3
"""A resistance that other forces have used up keeps this share, so that rounding reads as zero."""


class Working(NamedTuple):
    """The `terms` of a check, each with its clause; and `values` on the way, each with its unit."""

    standard: str
    terms: dict[str, tuple[Real, str]]
    values: dict[str, tuple[Real, str]]

    def value(self, term: str | None = None) -> Real:
        """The greatest term, or a chosen one. That is 0 for a section that has no such term."""
        chosen = (x for name, (x, _) in self.terms.items() if term in (None, name))
        return reduce(np.maximum, chosen, 0.0)


def over(effect: Real, resistance: Real, whole: Real, others: Real = 0.0) -> Real:
    """An effect over what other forces have left of a whole resistance.

    That has no bound as nothing is left. So far beyond 2 it only grows as the forces do.
    """
    left = np.maximum(resistance, LEAST_LEFT * whole)
    return np.minimum(abs(effect) / left, 2.0 + abs(effect) / whole + others)


def needed(table: Any, name: str, *keys: str) -> list[Real]:
    """Some keys of a table. Raises if one is not given."""
    if missing := [key for key in keys if getattr(table, key, None) is None]:
        raise ModelError(
            f"needs `{'` and `'.join(missing)}` in {name}. Add it, or check other members."
        )
    return [getattr(table, key) for key in keys]
