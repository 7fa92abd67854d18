"""The p-y curve of API soft clay: Matlock's (1970), as the straight lines of ISO 19902:2007."""

from typing import Literal

from ...materials.curve import Curve
from ..base.site import Site
from .clay import SoftClay


class ApiClay(SoftClay):
    """Soil layer `api_clay`: the piecewise linear API p-y curve for soft clay (Matlock 1970).

    Under static load, p/pu = 0.23, 0.33, 0.5, 0.72 and 1 at y/y50 = 0.1, 0.3, 1, 3 and 8.
    """

    model: Literal["api_clay"] = "api_clay"

    def curve(self, site: Site) -> Curve:
        if site.five_point:
            return self.five_points(site)
        return self.through([(0.1, 0.23), (0.3, 0.33), (1.0, 0.5)], 0.72, site)
