"""A lateral soil law with p-y curves that the user gives point by point."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field

from ...core.input.audit import Audit
from ...core.input.schema import NotNegative, Table
from ...core.tape.pruning import intervals_met
from ...core.tape.tracing import interpolate, is_zero
from ...materials.curve import Curve, blend
from ...materials.points import Points, audit_points, through_points
from ..base.site import Site
from .law import Law


class CurveAtDepth(Table):
    """One p-y curve, at a `depth` [m] below the surface: deflections `y` [m] and `p` [kN/m]."""

    depth: NotNegative
    y: Points
    p: Points

    def audit(self, audit: Audit, place: str) -> None:
        audit_points(self, ("y", "p"), audit, place)


class PyTable(Law):
    """Soil layer `table`: your own p-y `curves`, each at a depth.

    p is interpolated linearly between points and between depths. It is constant beyond a curve's
    last point, and the nearest curve holds above and below the given depths.
    """

    model: Literal["table"] = "table"
    curves: Annotated[tuple[CurveAtDepth, ...], Field(min_length=1)]

    def audit(self, audit: Audit, place: str) -> None:
        for upper, lower in pairwise(self.curves):
            audit.require(
                upper.depth < lower.depth,
                lambda: f"{place}.curves must go down in `depth`, with each depth once.",
            )

    def curve(self, site: Site) -> Curve:
        depths, weighted = [x.depth for x in self.curves], []
        met = intervals_met(depths, site.depth, site.depth, len(depths))
        for i in range(max(met.start - 1, 0), min(met.stop, len(depths))):
            around = range(max(i - 1, 0), min(i + 2, len(depths)))
            weight = interpolate(site.depth, [(depths[k], float(k == i)) for k in around])
            if not is_zero(weight):
                weighted.append((weight, through_points(self.curves[i].y, self.curves[i].p)))
        return blend(weighted)
