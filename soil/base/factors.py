"""Partial factors on the strength of soil."""

from collections.abc import Iterator
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from ...core.input.schema import Positive, Table
from ...core.tape.tracing import Real
from .site import PileInLayer, derived

FACTOR_OF = {"phi": "phi", "delta": "phi", "c": "c", "su": "su"}
"""For each soil key that is a strength, the name of the partial factor that divides it."""


class StrengthTable(Table):
    """The base class of input tables that may hold soil strengths, on which partial factors act.

    Those are soil layers, their axial laws and relieving floors.
    """

    sounded: ClassVar[dict[str, str]] = {}
    """The keys that default to the CPT sounding, each with the name of the column that it reads."""
    knows_the_pile: ClassVar[bool] = False
    """Whether the soil law depends on the pile's toe level or bore, through `Site.ground`."""

    def from_sounding(self) -> dict[str, str]:
        """Return the omitted keys that must be read from the CPT, each with its column."""
        return {key: x for key, x in self.sounded.items() if getattr(self, key) is None}

    def ranges(self, pile: PileInLayer) -> Iterator[tuple[Real, str]]:
        """Yield (condition, warning) for each limit on the piles that this soil law is valid for.

        The warning applies if the condition is false. Its text continues a sentence that starts
        with the pile's name.
        """
        return iter(())

    def dependent_keys(self, design: Self) -> dict[str, Any]:
        """Return new values for the keys that depend on the strengths, such as a given Kp.

        `design` is this table with the partial factors applied to its strengths.
        """
        return {}


Kind = TypeVar("Kind", bound=StrengthTable)


class SoilFactors(Table):
    """Partial factors on soil strength: tan(phi), c and su are divided by `phi`, `c` and `su`.

    A factor below 1 gives a high estimate of the strength.
    """

    phi: Positive = 1.0
    c: Positive = 1.0
    su: Positive = 1.0

    def applied(self, table: Kind) -> Kind:
        """Return a copy of a layer, axial law or relieving floor with its strengths factored."""

        def angle(degrees: Real) -> Real:
            return np.degrees(np.arctan(np.tan(np.radians(degrees)) / self.phi))

        def design(key: str, value: Any) -> Real:
            if key == "axial":
                return self.applied(value)
            if FACTOR_OF[key] == "phi":
                return derived(angle, value)
            return derived(lambda x: x / getattr(self, key), value)

        keys = (*FACTOR_OF, "axial")
        factored = {key: design(key, x) for key, x in table if key in keys and x is not None}
        found = table.model_copy(update=factored)
        return found.model_copy(update=table.dependent_keys(found))
