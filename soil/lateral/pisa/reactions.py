"""The base of the PISA laws for sand and clay, whose soil reactions are normalised conic curves.

There are four: the lateral load and the moment along the pile, and the shear and the moment at its
base.
"""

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
"""The ranges of pile diameter [m] and of L/D for which the PISA laws were calibrated.

Beyond the greatest L/D, their stiffnesses soon turn negative.
"""
LEAST = 1e-6
"""A lower bound [kPa] on a stress or modulus that is used as a divisor."""


class ConicParameters(NamedTuple):
    """The four parameters of a normalised PISA soil reaction curve.

    `xu` is the ultimate displacement, `k` the initial stiffness, `n` the curvature parameter and
    `yu` the ultimate reaction.
    """

    xu: Real
    k: Real
    n: Real
    yu: Real

    def curve(self) -> Curve:
        """Return the normalised PISA reaction curve, as one rational Bezier (conic) piece.

        Its control point is where the initial tangent meets the ultimate reaction.
        """
        end = np.maximum(self.xu, 1.001 * self.yu / self.k)
        corner = self.yu / (self.k * end)
        weight = 0.5 * np.sqrt((1.0 - self.n) / (self.n * corner * (1.0 - corner)))
        return Curve((Conic(0.0, end, self.yu, (corner, 1.0, weight)),), self.yu, end)


def bilinear(k: Real, yu: Real) -> Curve:
    """Return the elastic, perfectly plastic curve with stiffness `k` and ultimate reaction `yu`.

    This is the PISA conic with a curvature parameter of zero.
    """
    return Curve((Ramp(0.0, yu / k, k),), yu, yu / k, falls=())


class Pisa(Law):
    """The base of the PISA laws for monopiles. `G0` is the small-strain shear modulus [kPa]."""

    knows_the_pile: ClassVar[bool] = True
    knows_equivalent_depths: ClassVar[bool] = False
    G0: Stiffness

    def stress(self, site: Site) -> Real:
        """Return the stress [kPa] that normalises PISA's reactions: su or effective stress."""
        raise NotImplementedError

    def lateral_shape(self, site: Site, depth: Real) -> ConicParameters:
        """Return the conic parameters of the normalised p-y curve, at the relative `depth` z/D."""
        raise NotImplementedError

    def base_shapes(self, site: Site, slenderness: Real) -> tuple[ConicParameters, ConicParameters]:
        """Return the conic parameters of the base shear and of the base moment, for a given L/D."""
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
        """Return the depth over the pile's width, z/D, capped at the end of PISA's calibration."""
        return np.minimum(site.depth / site.width, SLENDERNESS[1])

    def units(self, site: Site) -> tuple[Real, Real]:
        """Return the stress S [kPa] and the strain S/G0 by which the PISA curves are normalised."""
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
