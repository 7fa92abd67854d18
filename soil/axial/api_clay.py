"""The t-z and Q-z curves of API clay."""

from typing import Literal

import numpy as np

from ...core.input.audit import Audit
from ...core.input.schema import Table
from ...core.tape.tracing import Real
from ...materials.pieces import TINY
from ..base.keys import Defaults, Fraction, Strength
from ..base.site import Site
from .api_shapes import ApiShapes


def adhesion(su: Real, stress: Real) -> Real:
    """Return the API adhesion factor alpha, the ratio of shaft friction to su, at most 1.

    `su` is the undrained strength and `stress` the vertical effective stress [kPa].
    """
    root = np.sqrt(stress / np.maximum(su, TINY))  # psi^-0.5
    return np.minimum(0.5 * np.maximum(root, np.sqrt(root)), 1.0)


class AxialClay(ApiShapes):
    """Axial law `api_clay`: shaft friction alpha su and end bearing 9 su, by the API method.

    The undrained strength `su` [kPa] is the layer's unless it is given. After its peak, the
    friction falls to the fraction `residual`.
    """

    model: Literal["api_clay"] = "api_clay"
    su: Strength | None = None
    residual: Fraction | None = None

    def audit(self, audit: Audit, place: str) -> None:
        if self.residual is not None:
            audit.expect_within(f"{place}.residual", self.residual, (0.7, 0.9), "of API RP 2GEO")

    def defaults(self, layer: Table) -> Defaults:
        own = {"su": (dict(layer)["su"], "the layer's")} if "su" in layer.model_fields_set else {}
        return {"residual": (0.9, "the high end of API RP 2GEO's range"), **own}

    def capacities(self, site: Site) -> tuple[Real, Real]:
        su = site.at(self.su)
        return adhesion(su, site.stress) * su, 9.0 * su
