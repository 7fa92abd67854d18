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
    """The input keys of a soil law that are read from the soil's CPT if the user omits them.

    Each maps to the name of the CPT column that supplies it, as in {"qc": "qc_sand"}.
    """
    knows_the_pile: ClassVar[bool] = False
    """Whether a soil law's curves depend on the pile's toe level or inner diameter.

    If so, `Site.ground` is made for each pile and holds them. Only a law with this flag is asked
    for distributed moment springs and base springs.
    """

    def from_sounding(self) -> dict[str, str]:
        """Return the law's omitted input keys that the CPT must supply, each with its column."""
        return {key: x for key, x in self.sounded.items() if getattr(self, key) is None}

    def ranges(self, pile: PileInLayer) -> Iterator[tuple[Real, str]]:
        """Yield a (condition, warning) for each check that a `pile` is within this law's range.

        An example is the range of widths that was tested. The warning is issued if the condition is
        false. Its text continues a sentence that starts with the pile's name.
        """
        return iter(())

    def dependent_keys(self, design: Self) -> dict[str, Any]:
        """Return new values of the input keys that must change when soil strength is factored.

        An example is a Kp that the user gave, which must fall with phi. `design` is a copy of this
        layer or law with the partial factors already applied to its strengths.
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
        """Return a copy of a soil layer, axial law or relieving floor with design strengths.

        Its tan(phi), tan(delta), c and su are divided by these partial factors. Keys that depend on
        them, such as a given Kp, are adjusted to match.
        """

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
