"""The record of a member check's calculation (`Working`), and helpers that all checks share."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import ModelError
from ...core.tape.tracing import Real

RESIDUAL_SHARE = 1e-3
"""The fraction of a resistance that is kept when other forces have used it all up, so that a force
which is only round-off still gives a utilisation near zero."""


class Working(NamedTuple):
    """The calculation of a member check by a `standard`, as it is shown in a report.

    `terms` maps each partial check (such as "bending") to its value and its clause. `values` maps
    the symbol of each intermediate result to its value and its unit.
    """

    standard: str
    terms: dict[str, tuple[Real, str]]
    values: dict[str, tuple[Real, str]]

    def value(self, term: str | None = None) -> Real:
        """Return the value of the named partial check, or the greatest of all if `term` is None.

        The result is 0 if this section's check has no such term.
        """
        chosen = (x for name, (x, _) in self.terms.items() if term in (None, name))
        return reduce(np.maximum, chosen, 0.0)


def utilisation(effect: Real, resistance: Real, whole: Real, others: Real = 0.0) -> Real:
    """Return the utilisation |effect| / resistance, kept finite as the resistance vanishes.

    `resistance` is what other forces have left of the unreduced resistance `whole`. The result is
    capped at 2 + |effect| / whole + `others`, where `others` is the utilisation by those forces, so
    that far beyond failure it still grows with the forces.
    """
    left = np.maximum(resistance, RESIDUAL_SHARE * whole)
    return np.minimum(abs(effect) / left, 2.0 + abs(effect) / whole + others)


def needed(table: Any, name: str, *keys: str) -> list[Real]:
    """Return the values of `keys` in an input table, or raise `ModelError` if any is missing.

    `name` is how the error message refers to the table.
    """
    if missing := [key for key in keys if getattr(table, key, None) is None]:
        raise ModelError(
            f"needs `{'` and `'.join(missing)}` in {name}. Add it, or check other members."
        )
    return [getattr(table, key) for key in keys]
