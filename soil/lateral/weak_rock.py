"""The p-y curve of weak rock, after Reese (1997)."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np

from ...core.input.audit import Audit
from ...core.input.schema import POSITIVE, Rule
from ...core.tape.tracing import Real
from ...materials.curve import Arc, Curve
from ..base.keys import Defaults, Stiffness, expect_kilopascals
from ..base.site import PileInLayer, Site, ends
from ..base.varying import Varying
from .law import Law

END = 16.0
SHAPE = Curve((Arc(0.0, END, 0.5, 0.25),), 1.0, END)


class WeakRock(Law):
    """Soil layer `weak_rock`: the p-y curve for weak rock of Reese (1997).

    `qu` is the compressive strength and `Er` the modulus of the rock [kPa]. `RQD` is the rock
    quality designation as a fraction, and `krm` the reference deflection over the pile's width.
    """

    knows_equivalent_depths: ClassVar[bool] = False
    model: Literal["weak_rock"] = "weak_rock"
    qu: Annotated[Varying, POSITIVE]
    Er: Annotated[Stiffness, POSITIVE]
    RQD: Annotated[Varying, Rule(lambda x: (x >= 0.0) & (x <= 1.0), "a fraction, such as 0.5")]
    krm: Annotated[Varying, POSITIVE] | None = None

    def defaults(self, cyclic: bool) -> Defaults:
        return {"krm": (0.0005, "the soft end of Reese's range")}

    def audit(self, audit: Audit, place: str) -> None:
        expect_kilopascals(self.Er, 5000.0, audit, f"{place}.Er")
        for value in ends(self.qu):
            audit.expect_within(f"{place}.qu", value, (500.0, 5000.0), f"kPa of {self.model}")
        for value in ends(self.krm) if self.krm is not None else ():
            audit.expect_within(f"{place}.krm", value, (5e-5, 5e-4), f"of {self.model}")

    def ranges(self, pile: PileInLayer) -> Iterator[tuple[Real, str]]:
        return pile.static(self.model)

    def curve(self, site: Site) -> Curve:
        depth = np.maximum(site.ground.stratum_top(site.layer) - site.level, 0.0) / site.width
        strength = (1.0 - 2.0 * site.at(self.RQD) / 3.0) * site.at(self.qu)
        ultimate = strength * site.width * np.minimum(1.0 + 1.4 * depth, 5.2)
        reach = site.at(self.krm) * site.width
        slope = site.at(self.Er) * np.minimum(100.0 + 400.0 * depth / 3.0, 500.0) * reach / ultimate
        crossing = np.minimum((0.5 / slope) ** (4.0 / 3.0), 1.0 / slope)
        return SHAPE.capped(slope, crossing).scaled(ultimate, reach)
