"""The CPT-based p-y curve for a round pile in soft clay, after Truong and Lehane (2014).

The formulas are as in Lehane (2024), Table 3.
"""

import math
from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from ....core.input.audit import Audit
from ....core.notices import Concern, Notice
from ....core.tape.tracing import Real
from ....materials.curve import CHORD, Curve, Ramp, conics
from ...base.keys import ConeResistance, expect_kilopascals
from ...base.site import PileInLayer, Site, ends
from ..law import Law

KNOTS = (0.1 * CHORD, 2e-5, 4e-4, 6e-3, 0.05, 0.2, 0.7)
FIRM, SANDY = 1500.0, 5000.0
"""The net cone resistances qnet [kPa] beyond which `cpt_clay`, a law for soft clay, warns.

It warns if a whole layer is over FIRM, an su of about 100 kPa, or if any of it is over SANDY.
"""


def _mobilised(x: float) -> tuple[float, float]:
    """Return the mobilised fraction tanh(5.45 x^0.52) and its slope, at x = y/D."""
    inner = 5.45 * x**0.52
    return math.tanh(inner), 0.52 * inner / x / math.cosh(inner) ** 2


SHAPE = Curve(
    (Ramp(0.0, KNOTS[0], _mobilised(KNOTS[0])[0] / KNOTS[0]), *conics(_mobilised, KNOTS)),
    _mobilised(KNOTS[-1])[0],
    KNOTS[-1],
)
"""The normalised p-y curve tanh(5.45 (y/D)^0.52) of `cpt_clay`, fitted by conics to 0.1 %.

It starts with a chord, because the formula has an infinite slope at zero.
"""


class CptClay(Law):
    """Soil layer `cpt_clay`: the CPT-based p-y curve for soft clay of Truong and Lehane (2014).

    p = 0.9 D qnet (1 - 0.75 exp(-0.6 z/D)) tanh(5.45 (y/D)^0.52), at depth z on a pile of width D.
    The net cone resistance `qnet` [kPa] is by default that of the soil's sounding.
    """

    knows_equivalent_depths: ClassVar[bool] = False
    soil: ClassVar[str] = "clay"
    sounded: ClassVar[dict[str, str]] = {"qnet": "qnet"}
    model: Literal["cpt_clay"] = "cpt_clay"
    qnet: ConeResistance | None = None

    def audit(self, audit: Audit, place: str) -> None:
        expect_kilopascals(self.qnet, 20.0, audit, f"{place}.qnet")
        audit.expect(
            (np.minimum(*ends(self.qnet)) <= FIRM) & (np.maximum(*ends(self.qnet)) <= SANDY),
            lambda: Notice(
                f"{place}.qnet stays over {FIRM:g} kPa or passes {SANDY:g}, and cpt_clay was made "
                "for soft clay.",
                Concern.OUT_OF_RANGE,
                f"{place}.qnet",
            ),
        )

    def ranges(self, pile: PileInLayer) -> Iterator[tuple[Real, str]]:
        return pile.static(self.model)

    def curve(self, site: Site) -> Curve:
        deep = 1.0 - 0.75 * np.exp(-0.6 * site.depth / site.width)
        return SHAPE.scaled(0.9 * site.width * site.at(self.qnet) * deep, site.width)
