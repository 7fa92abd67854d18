"""The Unified CPT method for driven piles: Lehane et al. (2020) in sand, and (2022) in clay.

Its t-z and Q-z curves are those of Lehane (2024), Table 3.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np

from ...core.input.audit import Audit
from ...core.input.schema import Rule, Table
from ...core.tape.tracing import Real, clip, is_zero, where
from ...materials.curve import Conic, Curve, blend, conics
from ..base.keys import ConeResistance, Defaults, expect_kilopascals
from ..base.site import ByLevel, PileInLayer, Site
from ..base.varying import Varying
from .law import AxialLaw

CONE, PA, TAN_DELTA = 0.0357, 100.0, float(np.tan(np.radians(29.0)))
"""Constants of the Unified CPT method for the axial capacity of piles.

CONE is the diameter of the standard cone [m], PA the atmospheric pressure [kPa], and TAN_DELTA the
tangent of the friction angle between pile and sand.
"""
SHAFT = Curve((Conic(0.0, 1.0, 1.0, (0.5, 1.0, 1.0)),), 1.0, 1.0)
"""The normalised t-z curve of the Unified method: the parabola 2 u - u^2, level from u = 1."""
TOE = Curve(
    tuple(conics(lambda x: (x / (0.01 + 0.9 * x), 0.01 / (0.01 + 0.9 * x) ** 2), (0.0, 0.1))),
    1.0,
    0.1,
)
"""The normalised Q-z curve of the Unified method: x / (0.01 + 0.9 x), level from x = z/D = 0.1."""
IN_TENSION = 0.75, 2.0
"""The factors on the shaft friction of sand, and on the slip that mobilises it, in uplift."""
UNPLUGGED = 5.0
"""The embedment over diameter, L/D, up to which an open tube in sand bears as if unplugged.

From there, the Unified CPT method's end bearing goes linearly to its plugged value at L/D + 1.
"""
LEAST = 1e-6
Share = Annotated[Varying, Rule(lambda x: (x >= 0.0) & (x <= 1.0 + 1e-9), "from 0 to 1")]


class Unified(AxialLaw):
    """Axial law `unified`: the Unified CPT method for driven piles (Lehane et al. 2020, 2022).

    Give the cone resistance `qc` [kPa] for sand, or `qt` [kPa] and the sensitivity factor `Fst` for
    clay. With both, `sand` is the fraction of sand. With neither, each reading of the soil's
    sounding is classed as sand or clay.
    """

    knows_the_pile: ClassVar[bool] = True
    knows_plugs: ClassVar[bool] = True
    sounded: ClassVar[dict[str, str]] = {
        "qc": "qc_sand",
        "qt": "qt_clay",
        "sand": "sand",
        "Fst": "Fst",
    }
    model: Literal["unified"] = "unified"
    qc: ConeResistance | None = None
    qt: ConeResistance | None = None
    sand: Share | None = None
    Fst: Share | None = None

    def from_sounding(self) -> dict[str, str]:
        given = [x for x in (self.qc, self.qt) if x is not None]
        if all(getattr(x, "cpt", None) for x in given):
            return super().from_sounding()
        return {"sand": "sand"} if len(given) == 2 and self.sand is None else {}

    def defaults(self, layer: Table) -> Defaults:
        return {"Fst": (1.0, "clay that is not sensitive")} if self.qt is not None else {}

    def audit(self, audit: Audit, place: str) -> None:
        audit.require(
            self.sand is None or (self.qc is not None and self.qt is not None),
            lambda: f"{place}.sand goes with both `qc` and `qt`. Give both, or leave it out.",
        )
        if self.qt is None:
            expect_kilopascals(self.qc, 200.0, audit, f"{place}.qc")
        elif self.qc is None:
            expect_kilopascals(self.qt, 20.0, audit, f"{place}.qt")

    def ranges(self, pile: PileInLayer) -> Iterator[tuple[Real, str]]:
        yield (
            (pile.width <= 2.0) & (pile.embedment >= UNPLUGGED * pile.width),
            "is over 2 m wide, or has an L/D under 5. Few tests behind the Unified method are so.",
        )
        if not any(isinstance(x, ByLevel) for x in (self.qc, self.qt)):
            yield (
                (pile.above_next <= 0.0) | (pile.above_next >= 1.5 * pile.width),
                "ends within 1.5 widths of the next layer, which its end bearing does not feel. "
                "If that is weaker, give the cone's resistance in rows that go on into it.",
            )

    def _sand(self, site: Site) -> Real:
        return float(self.qt is None) if self.sand is None else site.at(self.sand)

    def _area_ratio(self, site: Site) -> Real:
        """Return the effective area ratio Are of a pile in sand, which is 1 for a closed end."""
        bore = site.ground.bore
        return 1.0 - np.tanh(0.3 * np.sqrt(bore / CONE)) * (bore / site.width) ** 2

    def _in_sand(self, site: Site, height: Real) -> Curve:
        """Return the t-z curve [kPa against m] in sand, at a `height` [m] above the toe."""
        qc, stress = np.maximum(site.at(self.qc), LEAST), np.maximum(site.stress, LEAST)
        fatigue = np.maximum(height / site.width, 1.0) ** -0.4
        radial = qc / 44.0 * self._area_ratio(site) ** 0.3 * fatigue
        dilation = 0.1 * qc * (qc / stress) ** -0.33 * CONE / site.width
        slip = site.width * np.sqrt(qc * np.sqrt(stress)) / (1250.0 * PA**0.75)
        return SHAFT.scaled((radial + dilation) * TAN_DELTA, slip)

    def _in_clay(self, site: Site, height: Real) -> Curve:
        """Return the t-z curve [kPa against m] in clay, at a `height` [m] above the toe."""
        solid = np.sqrt(np.maximum(site.width**2 - site.ground.bore**2, LEAST))
        fatigue = np.maximum(height / solid, 1.0) ** -0.25
        friction = 0.07 * site.at(self.Fst) * site.at(self.qt) * fatigue
        return SHAFT.scaled(friction, 0.01 * site.width)

    def shaft(self, site: Site) -> Curve:
        height, sand = site.level - site.ground.toe_level, self._sand(site)
        if is_zero(sand):
            return self._in_clay(site, height)
        in_sand = self._in_sand(site, height)
        if self.qt is None:
            return replace(in_sand, in_tension=IN_TENSION)
        in_clay = self._in_clay(site, height)
        both = blend([(sand, in_sand), (1.0 - sand, in_clay)])
        share = sand * in_sand.capacity / np.maximum(both.capacity, LEAST)
        weaker, further = (1.0 + share * (x - 1.0) for x in IN_TENSION)
        peak_at = np.maximum(in_sand.peak_at, in_clay.peak_at)
        return replace(both, peak_at=peak_at, in_tension=(weaker, further))

    def _resistance(self, site: Site) -> Real:
        """Return the cone resistance [kPa]: qc of sand and qt of clay, weighted by fraction."""
        sand = self._sand(site)
        parts = (sand, self.qc), (1.0 - sand, self.qt)
        return sum(share * site.at(key) for share, key in parts if key is not None)

    def toe(self, site: Site) -> Curve:
        width, level = site.width, site.level
        above = np.minimum(level + 1.5 * width, site.ground.surface)
        around, under, below = (
            site._replace(levels=(upper, level - reach * width), beneath=None)
            for upper, reach in ((above, 1.5), (level, 1.5), (level, 1.0))
        )
        displaced, sand = self._area_ratio(site), self._sand(below)
        plugged = 0.12 + 0.38 * displaced
        unplugged = clip(UNPLUGGED + 1.0 - site.embedment / width, 0.0, 1.0)
        factor = plugged - unplugged * where(displaced < plugged, plugged - displaced, 0.0)
        bearing = 0.0
        if not is_zero(sand):  # Stronger soil above the toe must not raise the mean.
            bearing = sand * factor * np.minimum(self._resistance(around), self._resistance(under))
        if self.qt is not None:  # In clay, a tube is taken to core fully as it is driven.
            factor = 0.2 + 0.6 * (1.0 - (site.ground.bore / width) ** 2)
            bearing = bearing + (1.0 - sand) * factor * below.at(self.qt)
        return TOE.scaled(bearing, width)
