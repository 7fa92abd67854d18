"""The exponential p-y curve of Suryasentana and Lehane (2016), as in Lehane (2024), Table 3."""

import math
from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from ....core.input.audit import Audit
from ....core.tape.tracing import Real
from ....materials.curve import Curve, conics
from ...base.keys import ConeResistance, expect_kilopascals
from ...base.site import PileInLayer, Site
from ..law import Law

KNOTS = (0.0, 1.0, 3.0, 8.0)
SHAPE = Curve(
    tuple(conics(lambda x: (-math.expm1(-x), math.exp(-x)), KNOTS)),
    -math.expm1(-KNOTS[-1]),
    KNOTS[-1],
)
"""1 - exp(-x), to 0.1 %."""
ROTATING = 10.0
"""Below this L/D a pile turns more than it bends."""
LEAST = 1e-6


class ConeSand(Law):
    """The cone resistance `qc` [kPa], by default that of the sounding."""

    knows_equivalent_depths: ClassVar[bool] = False
    soil: ClassVar[str] = "sand"
    sounded: ClassVar[dict[str, str]] = {"qc": "qc"}
    qc: ConeResistance | None = None

    def audit(self, audit: Audit, place: str) -> None:
        expect_kilopascals(self.qc, 200.0, audit, f"{place}.qc")

    def ranges(self, pile: PileInLayer) -> Iterator[tuple[Real, str]]:
        yield from pile.static(self.model)
        yield (
            pile.embedment >= ROTATING * pile.width,
            f"has an L/D under {ROTATING:g}. For such piles {self.model} has given about twice "
            "the load that was measured. Compare with another law.",
        )


class CptSand(ConeSand):
    """`cpt_sand`: pu (1 - exp(-8.9 y/D (sv/s)^0.5 (z/D)^-1.25))."""

    least_deflection: ClassVar[float] = 0.01
    model: Literal["cpt_sand"] = "cpt_sand"

    def curve(self, site: Site) -> Curve:
        qc, stress = np.maximum(site.at(self.qc), LEAST), np.maximum(site.stress, LEAST)
        depth = np.maximum(site.depth / site.width, LEAST)
        ultimate = np.minimum(2.4 * stress * (qc / stress) ** 0.67 * depth**0.75, qc)
        total = stress + site.ground.pore_pressure(site.level)
        reach = depth**1.25 / (8.9 * np.sqrt(total / stress))
        return SHAPE.scaled(ultimate * site.width, reach * site.width)
