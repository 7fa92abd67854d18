"""The user's own p-y curves."""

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
    """Points of deflection `y` [m] and resistance `p` [kN/m], at a `depth` below the surface."""

    depth: NotNegative
    y: Points
    p: Points

    def audit(self, audit: Audit, place: str) -> None:
        audit_points(self, ("y", "p"), audit, place)


class PyTable(Law):
    """`table`: straight between points and between depths, and level beyond both."""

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
