"""Partial factors on the strength of soil."""

from collections.abc import Iterator
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from ...core.input.schema import Positive, Table
from ...core.tape.tracing import Real
from .site import PileInLayer, derived

FACTOR_OF = {"phi": "phi", "delta": "phi", "c": "c", "su": "su"}
"""The keys that are strengths, and the factor of each."""


class Strong(Table):
    """A table that may hold strengths."""

    sounded: ClassVar[dict[str, str]] = {}
    """The keys that a sounding fills if they are left out, each with its column."""
    knows_the_pile: ClassVar[bool] = False
    """Whether it reads the toe, or anything else of `Site.ground`."""

    def from_sounding(self) -> dict[str, str]:
        """Those of `sounded` that this table needs."""
        return {key: x for key, x in self.sounded.items() if getattr(self, key) is None}

    def ranges(self, pile: PileInLayer) -> Iterator[tuple[Real, str]]:
        """What a pile is expected to meet, each with the rest of a warning that starts with it."""
        return iter(())

    def following(self, design: Self) -> dict[str, Any]:
        """The design values of its other keys that follow from the strengths."""
        return {}


Kind = TypeVar("Kind", bound=Strong)


class SoilFactors(Table):
    """What tan `phi`, `c` and `su` are divided by. Below 1 they give a high estimate."""

    phi: Positive = 1.0
    c: Positive = 1.0
    su: Positive = 1.0

    def applied(self, table: Kind) -> Kind:
        """A layer, an axial law or a relieving floor with design strengths."""

        def angle(degrees: Real) -> Real:
            return np.degrees(np.arctan(np.tan(np.radians(degrees)) / self.phi))

        def design(key: str, value: Any) -> Real:
            if key == "axial":
                return self.applied(value)
            if FACTOR_OF[key] == "phi":
                return derived(angle, value)
            return derived(lambda x: x / getattr(self, key), value)

        found = table.model_copy(
            update={
                k: design(k, x) for k, x in table if k in (*FACTOR_OF, "axial") and x is not None
            }
        )
        return found.model_copy(update=table.following(found))
