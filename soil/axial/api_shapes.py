"""The normalised t-z and Q-z curves of the API, which axial laws scale to their capacities."""

from ...core.tape.tracing import Real
from ...materials.curve import Curve, polyline
from ..base.keys import Fraction
from ..base.site import Site
from .law import AxialLaw

# Points of (z/D, fraction of the capacity), from API RP 2GEO (2011), for both sand and clay.
SHAFT = ((0.0016, 0.30), (0.0031, 0.50), (0.0057, 0.75), (0.0080, 0.90), (0.0100, 1.00))
TOE = polyline(((0.002, 0.25), (0.013, 0.50), (0.042, 0.75), (0.073, 0.90), (0.100, 1.00)))


class ApiShapes(AxialLaw):
    """The base of axial laws that mobilise their capacities along the API's t-z and Q-z curves.

    After its peak, the shaft friction falls to the fraction `residual` of it.
    """

    residual: Fraction = 1.0

    def capacities(self, site: Site) -> tuple[Real, Real]:
        """Return the peak unit shaft friction and unit end bearing [kPa] at a point of a pile."""
        raise NotImplementedError

    def shaft(self, site: Site) -> Curve:
        shape = polyline([*SHAFT, (0.02, self.residual)])
        return shape.scaled(self.capacities(site)[0], site.width)

    def residual_friction(self, site: Site) -> Real:
        return self.residual * self.capacities(site)[0]

    def toe(self, site: Site) -> Curve:
        return TOE.scaled(self.capacities(site)[1], site.width)
