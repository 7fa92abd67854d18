"""What both PISA laws share: four reactions, each a conic in normalised terms."""

from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import numpy as np

from ....core.input.audit import Audit
from ....core.tape.tracing import Real, clip
from ....materials.curve import Conic, Curve, Ramp
from ...base.keys import Stiffness, expect_kilopascals
from ...base.site import PileInLayer, Site
from ..law import Law

WIDTHS, SLENDERNESS = (5.0, 10.0), (2.0, 6.0)
"""The D [m] and the L/D of the calibration. Past the latter, stiffnesses soon turn negative."""
LEAST = 1e-6
"""Of a stress or a modulus that is divided by [kPa]."""


class ConicParameters(NamedTuple):
    """The ultimate displacement, the initial stiffness, the curvature and the ultimate reaction."""

    xu: Real
    k: Real
    n: Real
    yu: Real

    def curve(self) -> Curve:
        """The corner of the conic is where its first tangent meets the plateau."""
        end = np.maximum(self.xu, 1.001 * self.yu / self.k)
        corner = self.yu / (self.k * end)
        weight = 0.5 * np.sqrt((1.0 - self.n) / (self.n * corner * (1.0 - corner)))
        return Curve((Conic(0.0, end, self.yu, (corner, 1.0, weight)),), self.yu, end)


def bilinear(k: Real, yu: Real) -> Curve:
    """The conic with no curvature."""
    return Curve((Ramp(0.0, yu / k, k),), yu, yu / k, falls=())


class Pisa(Law):
    """`G0` is the shear modulus at small strain [kPa]."""

    knows_the_pile: ClassVar[bool] = True
    knows_equivalent_depths: ClassVar[bool] = False
    G0: Stiffness

    def stress(self, site: Site) -> Real:
        """S, by which reactions are normalised [kPa]."""
        raise NotImplementedError

    def lateral_shape(self, site: Site, depth: Real) -> ConicParameters:
        """That of p, given z/D."""
        raise NotImplementedError

    def base_shapes(self, site: Site, slenderness: Real) -> tuple[ConicParameters, ConicParameters]:
        """Those of the shear and of the moment under the toe, given L/D."""
        raise NotImplementedError

    def audit(self, audit: Audit, place: str) -> None:
        expect_kilopascals(self.G0, 1000.0, audit, f"{place}.G0")

    def ranges(self, pile: PileInLayer) -> Iterator[tuple[Real, str]]:
        yield from pile.static(self.model)
        yield pile.width_within(WIDTHS, self.model)
        ratio, (least, most) = pile.embedment / pile.width, SLENDERNESS
        yield (
            (ratio >= 0.999 * least) & (ratio <= 1.001 * most),
            f"has an L/D outside {least:g} to {most:g}, the range of {self.model}, whose formulas "
            "are held at their values for the nearer end. Compare with another law.",
        )

    def depth(self, site: Site) -> Real:
        """z/D, within the calibration."""
        return np.minimum(site.depth / site.width, SLENDERNESS[1])

    def units(self, site: Site) -> tuple[Real, Real]:
        """S, and the strain S/G0."""
        stress = np.maximum(self.stress(site), LEAST)
        return stress, stress / np.maximum(site.at(self.G0), LEAST)

    def curve(self, site: Site) -> Curve:
        stress, strain = self.units(site)
        shape = self.lateral_shape(site, self.depth(site))
        return shape.curve().scaled(stress * site.width, strain * site.width)

    def base(self, site: Site) -> tuple[Curve, Curve]:
        (stress, strain), width = self.units(site), site.width
        shear, moment = self.base_shapes(site, clip(site.embedment / width, *SLENDERNESS))
        return (
            shear.curve().scaled(stress * width**2, strain * width),
            moment.curve().scaled(stress * width**3, strain),
        )
