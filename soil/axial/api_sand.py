"""The t-z and Q-z curves of API sand."""

from functools import partial
from typing import Any, Literal, Self

import numpy as np

from ...core.input.audit import Audit
from ...core.input.schema import Table
from ...core.tape.tracing import Real, interpolate
from ..base.keys import Amount, Defaults, FrictionAngle
from ..base.site import Site, derived, ends
from .api_shapes import ApiShapes

# The design parameters of API RP 2A-WSD (2000), Table 6.4.3-1, against the wall friction angle.
EDITION = "API RP 2A-WSD, 2000"
DELTAS = (15.0, 20.0, 25.0, 30.0, 35.0)
BY_DELTA = {
    "friction_limit": (47.8, 67.0, 81.3, 95.7, 114.8),
    "Nq": (8.0, 12.0, 20.0, 40.0, 50.0),
    "bearing_limit": (1900.0, 2900.0, 4800.0, 9600.0, 12000.0),
}


def _by_delta(key: str, delta: Real) -> Real:
    return interpolate(delta, list(zip(DELTAS, BY_DELTA[key], strict=True)))


class AxialSand(ApiShapes):
    """Axial law `api_sand`: shaft friction K s tan(delta) and end bearing Nq s, by the API method.

    s is the vertical effective stress, and `delta` the friction angle between pile and soil [deg].
    They are capped at `friction_limit` and `bearing_limit` [kPa].
    """

    model: Literal["api_sand"] = "api_sand"
    delta: FrictionAngle
    K: Amount | None = None
    friction_limit: Amount | None = None
    Nq: Amount | None = None
    bearing_limit: Amount | None = None

    def audit(self, audit: Audit, place: str) -> None:
        for delta in ends(self.delta):
            audit.expect_within(f"{place}.delta", delta, (15.0, 35.0), "degrees of API RP 2A")

    def defaults(self, layer: Table) -> Defaults:
        tabled = {
            key: (derived(partial(_by_delta, key), self.delta), f"from delta; {EDITION}")
            for key in BY_DELTA
        }
        return {"K": (0.8, f"an open-ended pile; {EDITION}"), **tabled}

    def dependent_keys(self, design: Self) -> dict[str, Any]:
        """Return Nq and the limits on friction and bearing for the factored `design.delta`.

        Each changes in the same ratio as its value in the API's table, which is extended linearly
        to zero at delta = 0.
        """

        def scaled(key: str, value: Real, delta: Real, design_delta: Real) -> Real:
            old, new = (
                _by_delta(key, x) * np.minimum(x / DELTAS[0], 1.0) for x in (delta, design_delta)
            )
            return value * new / old

        return {
            key: derived(partial(scaled, key), getattr(self, key), self.delta, design.delta)
            for key in BY_DELTA
        }

    def capacities(self, site: Site) -> tuple[Real, Real]:
        friction = site.at(self.K) * site.stress * np.tan(np.radians(site.at(self.delta)))
        return (
            np.minimum(friction, site.at(self.friction_limit)),
            np.minimum(site.at(self.Nq) * site.stress, site.at(self.bearing_limit)),
        )
