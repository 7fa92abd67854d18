"""The user's own axial capacities, on the API's t-z and Q-z curves."""

from typing import Literal

from ...core.tape.tracing import Real
from ..base.keys import Amount
from ..base.site import Site
from .api_shapes import ApiShapes


class AxialGiven(ApiShapes):
    """Axial law `given`: your own unit shaft `friction` and end `bearing` [kPa].

    They are mobilised along the API's t-z and Q-z curves.
    """

    model: Literal["given"] = "given"
    friction: Amount
    bearing: Amount

    def capacities(self, site: Site) -> tuple[Real, Real]:
        return site.at(self.friction), site.at(self.bearing)
