"""The p-y curve for clay of ISO 19901-4:2022, after Jeanjean et al. (2017)."""

from itertools import accumulate
from typing import Annotated, ClassVar, Literal

import numpy as np

from ...core.input.audit import Audit
from ...core.input.schema import Number, Rule
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real, clip, interpolate, same, where
from ...materials.curve import Curve, ramps
from ..base.keys import Fraction
from ..base.site import Site, ends
from ..base.varying import Varying
from .clay import Undrained

SHARES = (0.05, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.975, 1.0)
"""The values of p/pu at the points of the normalised p-y curves of ISO 19901-4."""
RATIOS = (2.0, 4.0, 10.0)
"""The overconsolidation ratios (OCR) for which the p-y curves of ISO 19901-4 are tabulated."""
PLASTIC = (
    (0.0003, 0.003, 0.0053, 0.009, 0.014, 0.022, 0.032, 0.05, 0.082, 0.15, 0.25),
    (0.0004, 0.004, 0.008, 0.015, 0.024, 0.036, 0.055, 0.084, 0.14, 0.23, 0.3),
    (0.0005, 0.005, 0.011, 0.021, 0.034, 0.052, 0.078, 0.12, 0.19, 0.3, 0.4),
)
"""The deflections y/D of the ISO 19901-4 p-y curves for clay with a plasticity index over 0.3.

There is a row for each OCR in RATIOS, and a column for each p/pu in SHARES.
"""
LEAN = (
    (0.0001, 0.001, 0.0018, 0.003, 0.0048, 0.0073, 0.011, 0.017, 0.027, 0.05, 0.083),
    (0.0002, 0.002, 0.004, 0.0075, 0.012, 0.018, 0.027, 0.042, 0.07, 0.11, 0.15),
    (0.0003, 0.0033, 0.0073, 0.014, 0.023, 0.035, 0.052, 0.08, 0.13, 0.2, 0.27),
)
"""The deflections y/D of the ISO 19901-4 p-y curves for clay with a plasticity index up to 0.3.

There is a row for each OCR in RATIOS, and a column for each p/pu in SHARES.
"""
CYCLIC = {
    "gulf_of_mexico": (1.0, (1.47, 0.14), (1.2, 0.14)),
    "north_sea_soft": (1.25, (1.63, 0.15), (1.2, 0.17)),
    "north_sea_stiff": (2.5, (1.45, 0.17), (1.2, 0.17)),
}
"""The constants that turn the static p-y curve of `iso_clay` into a cyclic one, by `cyclic_set`.

Each entry has the exponent in the equivalent number of cycles N, then (a, b) of the factor a - b ln
N on p, then (a, b) of such a factor on y.
"""
LEAST = 1e-6


class IsoClay(Undrained):
    """Soil layer `iso_clay`: the p-y curve for clay of ISO 19901-4:2022.

    `su` [kPa] is the strength in direct simple shear, and `anisotropy` the strength in extension
    divided by it. `Ip` is the plasticity index as a fraction, `OCR` the overconsolidation ratio,
    and `alpha` the adhesion factor.
    """

    knows_the_pile: ClassVar[bool] = True
    knows_cycles: ClassVar[bool] = True
    knows_equivalent_depths: ClassVar[bool] = False
    averages_strength: ClassVar[bool] = True
    model: Literal["iso_clay"] = "iso_clay"
    Ip: Annotated[Number, Rule(lambda x: (x > 0.0) & (x < 3.0), "a fraction, such as 0.35")]
    OCR: Annotated[Varying, Rule(lambda x: x >= 0.5, "0.5 or more")]
    alpha: Fraction | None = None
    anisotropy: Annotated[Number, Rule(lambda x: (x >= 0.3) & (x <= 1.0), "from 0.3 to 1")] = 1.0
    gap: bool = True
    cyclic_set: Literal["gulf_of_mexico", "north_sea_soft", "north_sea_stiff"] | None = None

    def audit(self, audit: Audit, place: str) -> None:
        for value in ends(self.OCR):
            audit.expect_within(f"{place}.OCR", value, (1.0, RATIOS[-1]), f"of {self.model}")

    def audit_loading(self, cyclic: bool, audit: Audit, place: str) -> None:
        audit.require(
            not cyclic or self.cyclic_set is not None,
            lambda: f"{place} is cyclic, and needs a `cyclic_set`: {', '.join(CYCLIC)}.",
        )
        audit.expect(
            not cyclic,
            lambda: Notice(
                f"{place}: the cyclic factors of iso_clay raise p by up to a half, and come from "
                "one second-hand source. Check them against the standard.",
                Concern.OUT_OF_RANGE,
                place,
            ),
        )

    def _wedge_depth(self, site: Site) -> Real:
        """Return d of the ISO clay law: the z/D at which the wedge's bearing factor levels off.

        d = 16.8 - 2.3 log10(su0 / (k D)), for a strength su0 + k z. That line is chosen to have the
        real su at this point, and the real mean su above it.
        """
        su = site.at(self.su)
        at_surface, gain = 2.0 * site.mean_strength - su, 2.0 * (su - site.mean_strength)
        ratio = at_surface * site.depth / (np.maximum(gain, LEAST) * site.width)
        return 16.8 - 2.3 * np.log10(clip(ratio, 0.1, 10.0))

    def ultimate(self, site: Site) -> Real:
        su = np.maximum(site.at(self.su), LEAST)
        alpha = site.ground.adhesion() if self.alpha is None else self.alpha
        relative_depth = clip(site.depth / (self._wedge_depth(site) * site.width), LEAST**2, 1.0)
        deep = 9.0 + 3.0 * alpha
        wedge = 11.0 + alpha - 8.78 * np.maximum(1.0 - relative_depth**0.6, LEAST**2) ** 1.35
        factor = np.minimum(wedge + site.stress / su if self.gap else 2.0 * wedge, deep)
        if self.gap and not same(self.anisotropy, 1.0):
            shallow = (deep - factor) / (deep - (11.0 + alpha - 8.78))
            factor = factor * (1.0 + (self.anisotropy - 1.0) * shallow)
        return factor * su * site.width

    def _deflections(self, site: Site) -> list[Real]:
        """Return y/D at each point of the static curve, for the layer's Ip and the local OCR."""
        ratio = site.at(self.OCR)
        weights = [interpolate(ratio, [(x, float(x == own)) for x in RATIOS]) for own in RATIOS]
        rows = [
            [where(self.Ip > 0.3, a, b) for a, b in zip(*pair, strict=True)]
            for pair in zip(PLASTIC, LEAN, strict=True)
        ]
        return [
            sum(w * y for w, y in zip(weights, column, strict=True))
            for column in zip(*rows, strict=True)
        ]

    def _cycled(self, site: Site, points: list[tuple[Real, Real]]) -> list[tuple[Real, Real]]:
        """Return the (y/D, p/pu) `points` of the static curve, modified for cyclic loading."""
        exponent, (a, b), (c, d) = CYCLIC[str(self.cyclic_set)]
        deep = np.minimum(site.depth / (15.0 * site.width), 1.0) ** 2
        logs = [
            np.minimum(exponent * np.log(2.0 / np.maximum(1.0 - p + deep, LEAST)), np.log(25.0))
            for _, p in points
        ]
        pairs = list(zip(points, logs, strict=True))
        forces = accumulate((p * (a - b * x) for (_, p), x in pairs), np.maximum)
        return list(zip((y * (c - d * x) for (y, _), x in pairs), forces, strict=True))

    def curve(self, site: Site) -> Curve:
        points = list(zip(self._deflections(site), SHARES, strict=True))
        if site.cyclic and self.cyclic_set:
            points = self._cycled(site, points)
        shape = Curve(ramps([(0.0, 0.0), *points]), points[-1][1], points[-1][0], falls=())
        return shape.scaled(self.ultimate(site), site.width)
