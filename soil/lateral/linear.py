"""The straight p-y curve of a linear subgrade."""

from typing import Literal, Self

from pydantic import model_validator

from ...core.errors import ModelError
from ...core.input.audit import Audit
from ...core.tape.tracing import Real
from ...materials.curve import Curve, straight
from ..base.keys import Amount
from ..base.site import Site, ends
from .law import Law


class Elastic(Law):
    """The base of p-y laws with the elastic stiffness p/y = `modulus` + `nh` X, at depth X.

    `modulus` is in kPa and `nh` in kN/m3. Neither is multiplied by the pile's width.
    """

    modulus: Amount = 0.0
    nh: Amount = 0.0

    @model_validator(mode="after")
    def _has_stiffness(self) -> Self:
        if not {"modulus", "nh"} & self.model_fields_set:
            raise ModelError("give `modulus` [kPa], `nh` [kN/m3], or both.")
        return self

    def audit(self, audit: Audit, place: str) -> None:
        audit.require(
            sum(ends(self.modulus) + ends(self.nh)) > 0.0,
            lambda: f"{place} has no stiffness. Make `modulus` or `nh` above zero.",
        )

    def stiffness(self, site: Site) -> Real:
        """Return the elastic stiffness p/y [kPa] of the soil at a point of a pile."""
        return site.at(self.modulus) + site.at(self.nh) * site.depth


class Linear(Elastic):
    """Soil layer `linear`: a linear elastic p-y curve with no ultimate resistance.

    At depth X, p/y = `modulus` [kPa] + `nh` [kN/m3] X.
    """

    model: Literal["linear"] = "linear"

    def curve(self, site: Site) -> Curve:
        return straight(self.stiffness(site))
