"""The p-y curve of liquefied sand, after Rollins et al. (2005). It stiffens as the sand dilates."""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from ...core.tape.tracing import Real, clip
from ...materials.curve import Arc, Curve, Ramp
from ..base.site import PileInLayer, Site
from .law import Law

DEEPEST, WIDTHS, WIDEST = 6.0, (0.3, 1.0), 2.6
"""The limits [m] of the p-y law for liquefied sand.

DEEPEST is the greatest depth that was tested. WIDTHS is the range of pile widths for which the
width factor was made. Above WIDEST, that factor is held constant.
"""
MOST_FORCE, FURTHEST, CHORD = 15.0, 150.0, 1.0
"""The limits of the p-y curve of liquefied sand, before the factor for the pile's width.

MOST_FORCE caps the resistance [kN/m], and FURTHEST the deflection [mm]. Up to CHORD [mm] the curve
is replaced by its chord, because the formula starts with zero slope.
"""


class LiquefiedSand(Law):
    """Soil layer `liquefied_sand`: the stiffening p-y curve of Rollins et al. (2005).

    p = Pd min(A (B y)^C, 15) [kN/m], where A, B and C depend on the depth, and Pd on the pile's
    width. It is for sand with a relative density of about 0.5.
    """

    knows_equivalent_depths: ClassVar[bool] = False
    model: Literal["liquefied_sand"] = "liquefied_sand"

    def ranges(self, pile: PileInLayer) -> Iterator[tuple[Real, str]]:
        yield pile.width_within(WIDTHS, self.model)
        yield (
            pile.depth <= 1.001 * DEEPEST,
            f"is in liquefied_sand below {DEEPEST:g} m, where it was not tested. The curve of "
            "that depth is used.",
        )

    def curve(self, site: Site) -> Curve:
        depth = np.minimum(site.depth, DEEPEST) + 1.0
        exponent = 2.85 * depth**-0.41
        scale = 3e-7 * depth**6.05 * (2.8 * depth**0.11) ** exponent
        end = np.minimum((MOST_FORCE / scale) ** (1.0 / exponent), FURTHEST)
        pieces = Ramp(0.0, CHORD, scale), Arc(CHORD, end, scale, exponent)
        shape = Curve(pieces, scale * end**exponent, end, falls=(), stiffens=True)
        narrow = np.minimum(site.width / WIDTHS[0], 1.0)
        width_factor = 3.81 * np.log(clip(site.width, WIDTHS[0], WIDEST)) + 5.6
        return shape.scaled(narrow * width_factor, 1e-3)
