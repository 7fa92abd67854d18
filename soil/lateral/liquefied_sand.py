"""The p-y curve of liquefied sand, after Rollins et al. (2005). It stiffens as the sand dilates."""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from ...core.tape.tracing import Real, clip
from ...materials.curve import Arc, Curve, Ramp
from ..base.site import PileInLayer, Site
from .law import Law

DEEPEST, WIDTHS, WIDEST = 6.0, (0.3, 1.0), 2.6
"""The tests went so deep. The factor on the width is for those widths, and is held from that on."""
MOST_FORCE, FURTHEST, CHORD = 15.0, 150.0, 1.0
"""For the pile of the tests [kN/m], and deflections [mm]. The law starts with no slope at all."""


class LiquefiedSand(Law):
    """`liquefied_sand`: Pd min(A (B y)^C, 15), for sand with a Dr of about 0.5."""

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
        return shape.scaled(
            narrow * (3.81 * np.log(clip(site.width, WIDTHS[0], WIDEST)) + 5.6), 1e-3
        )
