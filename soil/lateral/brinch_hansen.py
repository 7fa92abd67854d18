"""A p-y curve that is elastic up to the earth pressure of Brinch Hansen (1961), then plastic."""

from typing import Literal

import numpy as np

from ...core.input.audit import Audit
from ...core.tape.tracing import Real
from ...materials.curve import Curve, Ramp
from ...materials.pieces import TINY
from ..base.keys import FrictionAngleOrZero, Strength
from ..base.site import Site, ends
from .linear import Elastic

LEAST_ANGLE = 1e-6
"""The least friction angle [rad] that is used in Brinch Hansen's earth pressure coefficients.

The formulas tend to a limit at phi = 0, but cannot be evaluated there.
"""


def pressure_coefficients(phi: Real, relative_depth: Real) -> tuple[Real, Real]:
    """Return Brinch Hansen's (1961) coefficients Kq and Kc for the lateral pressure on a pile.

    `phi` is in degrees, and `relative_depth` is the depth over the pile's width. Both coefficients
    go from their values at the surface to those at great depth.
    """
    phi = np.maximum(np.radians(phi), LEAST_ANGLE)
    tan, half = np.tan(phi), 0.25 * np.pi + 0.5 * phi
    front = np.exp((0.5 * np.pi + phi) * tan) * np.cos(phi) * np.tan(half)
    back = np.exp((phi - 0.5 * np.pi) * tan) * np.cos(phi) / np.tan(half)
    at_rest = 1.0 - np.sin(phi)
    deep = (np.exp(np.pi * tan) * np.tan(half) ** 2 - 1.0) / tan * (1.58 + 4.09 * tan**4)

    def between(top: Real, bottom: Real, rate: Real) -> Real:
        weight = top / (bottom - top) * rate * relative_depth
        return (top + bottom * weight) / (1.0 + weight)

    return (
        between(front - back, deep * at_rest * tan, at_rest * np.sin(phi) / np.sin(half)),
        between((front - 1.0) / tan, deep, 2.0 * np.sin(half)),
    )


def resistance(site: Site, phi: Real, cohesion: Real) -> Real:
    """Return Brinch Hansen's ultimate lateral resistance (Kq s + Kc c) D [kN/m] at a point.

    s is the vertical effective stress and D the pile's width. `phi` is in degrees, and the
    `cohesion` c in kPa.
    """
    kq, kc = pressure_coefficients(phi, site.depth / site.width)
    return (kq * site.stress + kc * cohesion) * site.width


class BrinchHansen(Elastic):
    """Soil layer `brinch_hansen`: a p-y curve that is elastic up to Brinch Hansen's (1961) limit.

    Give the friction angle `phi` [deg] and the cohesion `c` [kPa], or the undrained strength `su`
    [kPa]. `modulus` or `nh` sets the elastic stiffness.
    """

    model: Literal["brinch_hansen"] = "brinch_hansen"
    phi: FrictionAngleOrZero = 0.0
    c: Strength = 0.0
    su: Strength = 0.0

    def audit(self, audit: Audit, place: str) -> None:
        super().audit(audit, place)
        given = {"phi", "c", "su"} & self.model_fields_set
        audit.require(
            bool(given) and ("su" not in given or len(given) == 1),
            lambda: f"{place}: give `phi` with or without `c`, or else `su` alone.",
        )
        for phi in ends(self.phi):
            audit.expect_within(f"{place}.phi", phi, (0.0, 45.0), f"degrees of {self.model}")

    def curve(self, site: Site) -> Curve:
        capacity = resistance(site, site.at(self.phi), site.at(self.c) + site.at(self.su))
        stiffness = np.maximum(self.stiffness(site), TINY)
        return Curve((Ramp(0.0, capacity / stiffness, stiffness),), capacity, capacity / stiffness)
