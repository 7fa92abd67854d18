"""The p-y curve of stiff clay with free water (Reese, Cox and Koop 1975), which softens sharply."""

from typing import ClassVar, Literal

import numpy as np

from ...core.input.audit import Audit
from ...core.tape.tracing import Real, interpolate
from ...materials.curve import CHORD, Arc, Curve, Ramp
from ...materials.pieces import TINY
from ..base.keys import Defaults, Modulus
from ..base.site import Site
from .clay import Clay

A_STATIC = (
    (0.0, 0.20),
    (0.5, 0.35),
    (1.0, 0.45),
    (1.5, 0.51),
    (2.0, 0.55),
    (3.0, 0.58),
    (4.0, 0.60),
)
A_CYCLIC = ((0.0, 0.20), (0.5, 0.26), (1.0, 0.29), (1.5, 0.29), (2.0, 0.30))
"""Reese's factors As (A_STATIC) and Ac (A_CYCLIC) for stiff clay, as points of (X/D, factor)."""
MODULUS_FROM_STRENGTH = (
    ((0.0, 136e3), (106.0, 272e3), (211.0, 543e3)),
    ((0.0, 54e3), (106.0, 109e3), (211.0, 217e3)),
)
"""The default k of stiff clay, static and then cyclic, as (lowest su [kPa], k [kN/m3]) classes."""


def _static(a: Real) -> Curve:
    """Return Reese's static curve for stiff clay, as p/pc against y/yc, for his factor As = `a`.

    pc is the ultimate resistance and yc = eps50 D. Near the surface the published softening branch
    would go below zero, so it ends at zero.
    """
    left = 0.5 * np.sqrt(6.0 * a) - 0.055 * 5.0**1.25
    fall = Ramp(6.0 * a, 6.0 * a + np.minimum(12.0 * a, left / 0.0625), -0.0625)
    pieces = Arc(0.0, 6.0 * a, 0.5, 0.5), Arc(a, 6.0 * a, -0.055 / a**1.25, 1.25, a), fall
    peak = 3.0  # Iterate for y/(a yc) at the peak, where the slopes of the two arcs cancel.
    for _ in range(8):
        peak = 0.5 * (peak + np.maximum(1.01, (0.25 / 0.06875) ** 2 * a / np.sqrt(peak - 1.0)))
    return Curve(pieces, 0.5 * np.sqrt(peak * a) - 0.055 * (peak - 1.0) ** 1.25, peak * a)


def _cyclic(a: Real, yp: Real) -> Curve:
    """Return Reese's cyclic p-y curve for stiff clay, normalised as p/pc against y/yc.

    pc is the ultimate resistance and yc = eps50 D. `a` is his cyclic factor Ac, the peak of p/pc,
    which is reached at 0.45 `yp`. `yp` is 4.1 times his static factor As.
    """
    top = 0.45 * yp
    pieces = Arc(0.0, 0.6 * yp, -a / top**2.5, 2.5, top), Ramp(0.6 * yp, 1.8 * yp, -0.085)
    return Curve(pieces, a, top)


class ReeseStiffClay(Clay):
    """Soil layer `reese_stiff_clay`: stiff clay with free water (Reese, Cox and Koop 1975).

    The p-y curve rises to a peak and then softens steeply. At depth X, p never exceeds `k` X y,
    with `k` in kN/m3.
    """

    sharpness: ClassVar[float] = 2.0
    averages_strength: ClassVar[bool] = True
    model: Literal["reese_stiff_clay"] = "reese_stiff_clay"
    k: Modulus | None = None

    def audit(self, audit: Audit, place: str) -> None:
        self.expect_strength(audit, place, (50.0, 422.0))

    def defaults(self, cyclic: bool) -> Defaults:
        k = self.by_strength(MODULUS_FROM_STRENGTH[cyclic])
        return super().defaults(cyclic) | {"k": (k, "from su; Kool 2011, Table 28")}

    def ultimate(self, site: Site) -> Real:
        """Return the ultimate resistance [kN/m]: the lesser of wedge failure and flow around."""
        mean = site.mean_strength
        wedge = (2.0 * mean + site.stress) * site.width + 2.83 * mean * site.depth
        return np.minimum(wedge / (1.0 + site.slope), 11.0 * site.at(self.su) * site.width)

    def curve(self, site: Site) -> Curve:
        a = interpolate(site.depth / site.width, A_STATIC)
        if site.cyclic:
            shape = _cyclic(interpolate(site.depth / site.width, A_CYCLIC), 4.1 * a)
        else:
            shape = _static(a)
        force = np.maximum(self.ultimate(site), TINY)
        displacement = site.at(self.eps50) * site.width
        initial = np.maximum(site.at(self.k) * site.depth, TINY) * displacement / force
        # If the line k X y lies above the whole curve, start with a chord: that keeps rounding
        # errors out of the initial slope.
        crossing = np.maximum(shape.crossing(initial), CHORD)
        initial = np.minimum(initial, shape.at(CHORD)[0] / CHORD)
        return shape.capped(initial, crossing).scaled(force, displacement)
