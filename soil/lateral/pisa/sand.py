"""The general Dunkirk sand model of PISA: Burd et al. (2020), Table 6."""

from typing import Annotated, ClassVar, Literal

import numpy as np

from ....core.input.audit import Audit
from ....core.input.schema import Rule
from ....core.tape.tracing import Real
from ...base.site import Site, ends
from ...base.varying import Varying
from ..law import Couple
from .reactions import ConicParameters, Pisa, bilinear

Density = Annotated[Varying, Rule(lambda x: (x > 0.0) & (x < 2.0), "a fraction, such as 0.75")]


class PisaSand(Pisa):
    """Soil layer `pisa_sand`: the PISA model for monopiles in sand (Burd et al. 2020).

    `Dr` is the relative density as a fraction, and a value over 1 counts as 1. `G0` is the
    small-strain shear modulus [kPa]. The soil reactions are normalised by the vertical effective
    stress.
    """

    soil: ClassVar[str] = "sand"
    model: Literal["pisa_sand"] = "pisa_sand"
    Dr: Density

    def audit(self, audit: Audit, place: str) -> None:
        super().audit(audit, place)
        for value in ends(self.Dr):
            audit.expect_within(f"{place}.Dr", value, (0.45, 0.9), f"of {self.model}")

    def stress(self, site: Site) -> Real:
        return site.stress

    def _density(self, site: Site) -> Real:
        return np.minimum(site.at(self.Dr), 1.0)

    def _depth_ratio(self, site: Site) -> Real:
        """Return the depth of a point over the pile's embedded length, z/L, at most 1."""
        return np.minimum(site.depth / np.maximum(site.embedment, 1e-6), 1.0)

    def lateral_shape(self, site: Site, depth: Real) -> ConicParameters:
        dr = self._density(site)
        return ConicParameters(
            146.1 - 92.11 * dr,
            8.731 - 0.6982 * dr - 0.9178 * depth,
            0.917 + 0.06193 * dr,
            0.3667 + 25.89 * dr + (0.3375 - 8.9 * dr) * self._depth_ratio(site),
        )

    def couple(self, site: Site) -> Couple:
        limit = 0.2605 + (-0.1989 + 0.2019 * self._density(site)) * self._depth_ratio(site)
        return Couple(bilinear(17.0, limit).scaled(site.width, self.units(site)[1]), follows=True)

    def base_shapes(self, site: Site, slenderness: Real) -> tuple[ConicParameters, ConicParameters]:
        dr = self._density(site)
        shear = ConicParameters(
            0.515 + 2.883 * dr + (0.1695 - 0.7018 * dr) * slenderness,
            6.505 - 2.985 * dr - (0.007969 + 0.4299 * dr) * slenderness,
            0.09978 + 0.7974 * dr + (0.004994 - 0.07005 * dr) * slenderness,
            0.09952 + 0.7996 * dr + (0.03988 - 0.1606 * dr) * slenderness,
        )
        limit = 0.09981 + 0.371 * dr + (0.01998 - 0.09041 * dr) * slenderness
        return shear, ConicParameters(44.89, 0.3515, 0.3 + 0.4986 * dr, limit)
