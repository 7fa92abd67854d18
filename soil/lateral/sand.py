"""The base of the p-y laws for sand: the ultimate resistance of Reese, Cox and Koop (1974)."""

from functools import lru_cache
from typing import ClassVar

import numpy as np

from ...core.input.audit import Audit
from ...core.tape.tracing import Real, interpolate
from ..base.keys import Defaults, FrictionAngle, Modulus
from ..base.site import Site, derived, ends, varies
from .law import Law

AT_REST = 0.4
MODULUS_BY_ANGLE = ((25.0, 5400.0), (30.0, 11000.0), (35.0, 22000.0), (40.0, 45000.0))
"""The default initial modulus of sand, as points of (phi [deg], k [kN/m3])."""


def wedge_coefficients(phi: Real, slope: Real = 0.0) -> tuple[Real, Real, Real]:
    """Return the coefficients C1, C2 and C3 of the ultimate lateral resistance of sand.

    pu = min(C1 X + C2 D, C3 D) s, with depth X, width D and vertical effective stress s. `phi` is
    in degrees, and `slope` is the tangent of the ground's downward slope in front of the pile.
    """
    # With alpha = phi / 2 and beta = 45 + alpha, every trigonometric term follows from tan(alpha).
    # That saves trigonometric calls, which are costly as they are repeated for every sample.
    tan_alpha = np.tan(0.5 * np.radians(phi))
    sec_alpha = np.sqrt(1.0 + tan_alpha**2)
    tan_phi, cos_phi = 2.0 * tan_alpha / (1.0 - tan_alpha**2), (1.0 - tan_alpha**2) / sec_alpha**2
    tan_beta = (1.0 + tan_alpha) / (1.0 - tan_alpha)
    sin_beta = np.sqrt(0.5) * (1.0 + tan_alpha) / sec_alpha
    passive = tan_beta**2  # Uses tan(beta - phi) = 1 / tan(beta).
    lost = tan_beta * slope / (tan_beta * slope + 1.0)
    kept, cos_slope = 1.0 - lost, 1.0 / np.sqrt(1.0 + slope**2)
    root = np.sqrt(np.maximum(cos_slope**2 - cos_phi**2, 0.0))
    active = cos_slope * (cos_slope - root) / (cos_slope + root)
    sides = tan_phi * sin_beta * (sec_alpha + 1.0) - tan_alpha
    sides = sides * (4.0 * lost**3 - 3.0 * lost**2 + 1.0)
    c1 = tan_beta * (passive * tan_alpha * kept**2 + AT_REST * sides)
    c2 = np.maximum(passive * kept - active, 0.0)
    c3 = (passive**4 - 1.0) / passive + AT_REST * tan_phi * passive**2
    return c1, c2, c3


_constant_wedge = lru_cache(maxsize=1)(wedge_coefficients)  # Reused at each point of a layer.


class Sand(Law):
    """The base of the p-y laws for sand with a friction angle `phi` [deg].

    `k` [kN/m3] is the rate at which the initial stiffness p/y grows with depth.
    """

    knows_slopes: ClassVar[bool] = True
    knows_cycles: ClassVar[bool] = True
    soil: ClassVar[str] = "sand"
    phi: FrictionAngle
    k: Modulus | None = None

    def defaults(self, cyclic: bool) -> Defaults:
        k = derived(lambda phi: interpolate(phi, MODULUS_BY_ANGLE), self.phi)
        return {"k": (k, "from phi, for sand under water; Kool 2011, Table 8")}

    def ultimate(self, site: Site) -> Real:
        """Return pu [kN/m] of sand: the lesser of wedge failure and flow around the pile."""
        coefficients = wedge_coefficients if varies(self.phi) else _constant_wedge
        c1, c2, c3 = coefficients(site.at(self.phi), site.slope)
        return np.minimum(c1 * site.depth + c2 * site.width, c3 * site.width) * site.stress

    def audit(self, audit: Audit, place: str) -> None:
        for phi in ends(self.phi):
            audit.expect_within(f"{place}.phi", phi, (20.0, 40.0), f"degrees of {self.model}")
            if self.k is None:
                audit.expect_within(f"{place}.phi", phi, (25.0, 40.0), "degrees of the default k")
