"""An axial soil law with t-z and Q-z curves that the user gives point by point."""

from typing import Annotated, Literal

from pydantic import Field

from ...core.input.audit import Audit
from ...core.input.schema import NotNegative
from ...core.tape.tracing import Real
from ...materials.curve import Curve
from ...materials.points import Points, audit_points, through_points
from ..base.site import Site
from .law import AxialLaw


class AxialTable(AxialLaw):
    """Axial law `table`: your own t-z and Q-z curves, as lists of points.

    They give the shaft friction `t` [kPa] against the slip `z` [m], and optionally the end bearing
    `q` [kPa] against the settlement `toe_z` [m].
    """

    model: Literal["table"] = "table"
    z: Points
    t: Points
    toe_z: Points = (1.0,)
    q: Annotated[tuple[NotNegative, ...], Field(min_length=1)] = (0.0,)

    def audit(self, audit: Audit, place: str) -> None:
        audit_points(self, ("z", "t"), audit, place)
        audit_points(self, ("toe_z", "q"), audit, place)
        audit.require(
            len({"toe_z", "q"} & self.model_fields_set) != 1,
            lambda: f"{place}: give `toe_z` and `q` together.",
        )

    def shaft(self, site: Site) -> Curve:
        return through_points(self.z, self.t)

    def residual_friction(self, site: Site) -> Real:
        return self.t[-1]

    def toe(self, site: Site) -> Curve:
        return through_points(self.toe_z, self.q)
