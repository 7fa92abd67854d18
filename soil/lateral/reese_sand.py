"""The p-y curve of sand after Reese, Cox and Koop (1974): line, parabola, line and plateau."""

from typing import Literal

import numpy as np

from ...core.tape.tracing import interpolate, where
from ...materials.curve import Arc, Curve, Ramp
from ...materials.pieces import TINY
from ..base.site import Site
from .sand import Sand

# The factors A and B against depth X/D, static and then cyclic, read from the COM624P charts.
DEPTHS = (0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0)
A = (
    (2.85, 2.54, 2.13, 1.77, 1.48, 1.24, 1.04, 0.88, 0.88),
    (0.75, 0.91, 1.06, 1.08, 1.01, 0.97, 0.93, 0.88, 0.88),
)
B = (
    (2.20, 1.85, 1.56, 1.26, 1.05, 0.88, 0.70, 0.54, 0.50),
    (0.50, 0.71, 0.84, 0.86, 0.82, 0.78, 0.69, 0.56, 0.55),
)
END = 2.25
"""The deflection yu = 3D/80 at which Reese's sand curve levels off, in units of ym = D/60."""


class ReeseSand(Sand):
    """Soil layer `reese_sand`: the p-y curve for sand of Reese, Cox and Koop (1974).

    With ps the theoretical ultimate resistance and D the pile's width, p is B ps at y = D/60 and A
    ps from y = 3D/80 on. A and B are empirical factors. At depth X, p never exceeds `k` X y.
    """

    model: Literal["reese_sand"] = "reese_sand"

    def curve(self, site: Site) -> Curve:
        # The shape has p in units of the ultimate resistance ps, and y in units of ym = D/60.
        a, b = (
            interpolate(site.depth / site.width, list(zip(DEPTHS, table[site.cyclic], strict=True)))
            for table in (A, B)
        )
        slope = (a - b) / (END - 1.0)
        exponent = slope / b
        shape = Curve((Arc(0.0, 1.0, b, exponent), Ramp(1.0, END, slope)), a, END)
        force, reach = np.maximum(self.ultimate(site), TINY), site.width / 60.0
        initial = np.maximum(site.at(self.k) * site.depth, TINY) * reach / force
        on_parabola = (b / np.maximum(initial, b)) ** (1.0 / (1.0 - exponent))
        on_line = (b - slope) / np.maximum(initial - slope, TINY)
        crossing = where(initial >= b, on_parabola, where(initial * END >= a, on_line, a / initial))
        return shape.capped(initial, crossing).scaled(force, reach)
