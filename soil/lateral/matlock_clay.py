"""The p-y curve of Matlock's (1970) soft clay: a cube root up to the capacity."""

from typing import Literal

from ...materials.curve import Curve, ramps, root
from ..base.site import Site
from .clay import CYCLIC_PEAK, SoftClay


class MatlockClay(SoftClay):
    """Soil layer `matlock_clay`: Matlock's (1970) soft clay p-y curve, p/pu = 0.5 (y/y50)^(1/3)."""

    model: Literal["matlock_clay"] = "matlock_clay"

    def curve(self, site: Site) -> Curve:
        if site.five_point:
            return self.five_points(site)
        peak = CYCLIC_PEAK if site.cyclic else 1.0
        peak_at = (2.0 * peak) ** 3
        fall = ramps([(3.0, peak), (15.0, self.residual(site))]) if site.cyclic else ()
        return self.to_physical(Curve((*root(0.5, 1.0 / 3.0, peak_at), *fall), peak, peak_at), site)
