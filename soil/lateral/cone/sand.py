"""The exponential CPT-based p-y curve for sand, after Suryasentana and Lehane (2016).

The formulas are as in Lehane (2024), Table 3.
"""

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
"""The normalised p-y curve 1 - exp(-x) of `cpt_sand`, fitted by conics to 0.1 %."""
SHORT_PILE = 10.0
"""The L/D under which a pile rotates more than it bends, and the CPT laws for sand warn."""
LEAST = 1e-6


class ConeSand(Law):
    """The base of the sand p-y laws that use the cone resistance `qc` [kPa].

    By default `qc` is read from the soil's CPT sounding.
    """

    knows_equivalent_depths: ClassVar[bool] = False
    soil: ClassVar[str] = "sand"
    sounded: ClassVar[dict[str, str]] = {"qc": "qc"}
    qc: ConeResistance | None = None

    def audit(self, audit: Audit, place: str) -> None:
        expect_kilopascals(self.qc, 200.0, audit, f"{place}.qc")

    def ranges(self, pile: PileInLayer) -> Iterator[tuple[Real, str]]:
        yield from pile.static(self.model)
        yield (
            pile.embedment >= SHORT_PILE * pile.width,
            f"has an L/D under {SHORT_PILE:g}. For such piles {self.model} has given about twice "
            "the load that was measured. Compare with another law.",
        )


class CptSand(ConeSand):
    """Soil layer `cpt_sand`: the CPT-based p-y curve of Suryasentana and Lehane (2016).

    p = pu (1 - exp(-8.9 y/D (sv/s)^0.5 (z/D)^-1.25)), at depth z on a pile of width D. sv and s are
    the total and the effective vertical stress, and pu follows from the cone resistance `qc` [kPa].
    """

    least_deflection: ClassVar[float] = 0.01
    model: Literal["cpt_sand"] = "cpt_sand"

    def curve(self, site: Site) -> Curve:
        qc, stress = np.maximum(site.at(self.qc), LEAST), np.maximum(site.stress, LEAST)
        depth = np.maximum(site.depth / site.width, LEAST)
        ultimate = np.minimum(2.4 * stress * (qc / stress) ** 0.67 * depth**0.75, qc)
        total = stress + site.ground.pore_pressure(site.level)
        reach = depth**1.25 / (8.9 * np.sqrt(total / stress))
        return SHAPE.scaled(ultimate * site.width, reach * site.width)
