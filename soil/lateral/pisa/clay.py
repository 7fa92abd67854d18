"""The Cowden till model of PISA: Byrne et al. (2020), Table 4."""

from typing import Literal

import numpy as np

from ....core.input.audit import Audit
from ....core.notices import Concern, Notice
from ....core.tape.tracing import Real
from ...base.site import Site, ends
from ..clay import Undrained
from ..law import Couple
from .reactions import ConicParameters, Pisa, bilinear

STIFF = 40.0
"""The su [kPa] under which a layer is too soft for `pisa_clay`, and draws a warning."""


class PisaClay(Pisa, Undrained):
    """Soil layer `pisa_clay`: the PISA model for monopiles in stiff till (Byrne et al. 2020).

    `su` is the undrained strength in triaxial compression, which normalises the soil reactions.
    `G0` is the small-strain shear modulus. Both are in kPa.
    """

    model: Literal["pisa_clay"] = "pisa_clay"

    def audit(self, audit: Audit, place: str) -> None:
        super().audit(audit, place)
        audit.expect(
            np.maximum(*ends(self.su)) >= STIFF,
            lambda: Notice(
                f"{place} is soft, and pisa_clay was made for a stiff till. Try iso_clay.",
                Concern.OUT_OF_RANGE,
                place,
            ),
        )

    def stress(self, site: Site) -> Real:
        return site.at(self.su)

    def lateral_shape(self, site: Site, depth: Real) -> ConicParameters:
        limit = 10.7 - 7.101 * np.exp(-0.3085 * depth)
        return ConicParameters(241.4, 10.6 - 1.65 * depth, 0.939 - 0.03345 * depth, limit)

    def couple(self, site: Site) -> Couple:
        depth, (su, strain) = self.depth(site), self.units(site)
        shape = bilinear(1.42 - 0.09643 * depth, 0.2899 - 0.04775 * depth)
        return Couple(shape.scaled(su * site.width**2, strain), follows=False)

    def base_shapes(self, site: Site, slenderness: Real) -> tuple[ConicParameters, ConicParameters]:
        x = slenderness
        return (
            ConicParameters(235.7, 2.717 - 0.3575 * x, 0.8793 - 0.0315 * x, 0.4038 + 0.04812 * x),
            ConicParameters(173.1, 0.2146 - 0.002132 * x, 1.079 - 0.1087 * x, 0.8192 - 0.08588 * x),
        )
