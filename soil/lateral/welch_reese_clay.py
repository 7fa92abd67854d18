"""The p-y curve of stiff clay without free water, after Welch and Reese (1972)."""

from typing import Annotated, ClassVar, Literal

import numpy as np

from ...core.input.audit import Audit
from ...core.input.schema import OptionalNumber, Rule
from ...materials.curve import Curve, root
from ..base.keys import Defaults
from ..base.site import Site
from .clay import MatlockCapacity


class WelchReeseClay(MatlockCapacity):
    """Soil layer `welch_reese_clay`: stiff clay without free water (Welch and Reese 1972).

    The p-y curve is p/pu = 0.5 (y/y50)^(1/4). Under cyclic loading its deflections grow with the
    number of `cycles`.
    """

    sharpness: ClassVar[float] = 2.0
    averages_strength: ClassVar[bool] = True
    model: Literal["welch_reese_clay"] = "welch_reese_clay"
    cycles: Annotated[OptionalNumber, Rule(lambda n: n >= 1.0, "1 or more")] = None

    def audit(self, audit: Audit, place: str) -> None:
        super().audit(audit, place)
        self.expect_strength(audit, place, (50.0, 400.0))

    def defaults(self, cyclic: bool) -> Defaults:
        return super().defaults(cyclic) | ({"cycles": (100.0, "an assumption")} if cyclic else {})

    def curve(self, site: Site) -> Curve:
        # After N cycles, the static y/y50 = 16 (p/pu)^4 has grown by 9.6 (p/pu)^4 log10 N.
        stretch = 1.0 + 0.6 * np.log10(self.cycles) if site.cyclic else 1.0
        return self.to_physical(Curve(root(0.5, 0.25, 16.0), 1.0, 16.0).scaled(1.0, stretch), site)
