"""The p-y curve of API sand: the tanh of O'Neill and Murchison (1983), as in ISO 19902:2007."""

from typing import ClassVar, Literal

import numpy as np

from ...materials.curve import Curve, Saturation, polyline
from ...materials.pieces import TINY
from ..base.site import Site
from .sand import Sand

FIVE_POINTS = polyline([(x, np.tanh(x)) for x in (0.25, 0.5, 1.0, 1.5, 2.5)])


class ApiSand(Sand):
    """Soil layer `api_sand`: the API p-y curve for sand, p = A pu tanh(k X y / (A pu)).

    X is the depth, pu the ultimate resistance from the friction angle `phi` [deg], A the factor for
    static or cyclic loading, and `k` the initial modulus of subgrade reaction [kN/m3].
    """

    knows_five_points: ClassVar[bool] = True
    model: Literal["api_sand"] = "api_sand"

    def curve(self, site: Site) -> Curve:
        factor = 0.9 if site.cyclic else np.maximum(0.9, 3.0 - 0.8 * site.depth / site.width)
        capacity = np.maximum(factor * self.ultimate(site), TINY)
        rate = np.maximum(site.at(self.k) * site.depth, TINY) / capacity
        if site.five_point:
            return FIVE_POINTS.scaled(capacity, 1.0 / rate)
        return Curve((Saturation(capacity, rate),), capacity)
