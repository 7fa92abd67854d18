"""The power-law CPT-based p-y curve for sand, after Suryasentana and Lehane (2014).

The formula is as in Lehane (2024), equation 22.
"""

from typing import Literal

import numpy as np

from ....materials.curve import Curve, root
from ...base.site import Site
from .sand import LEAST, ConeSand

END = 0.1
"""The deflection y/D from which the p-y curve of `cpt_sand_power` is held level.

The published power law has no limit, but the field tests end here.
"""
SHAPE = Curve(root(1.0, 0.56, END), END**0.56, END)


class CptSandPower(ConeSand):
    """Soil layer `cpt_sand_power`: the CPT-based p-y curve of Suryasentana and Lehane (2014).

    p = 4.2 s D (qc/s)^0.68 (y/D)^0.56, with the cone resistance `qc` [kPa], the vertical effective
    stress s and the pile's width D. It is held level from y = 0.1 D on.
    """

    model: Literal["cpt_sand_power"] = "cpt_sand_power"

    def curve(self, site: Site) -> Curve:
        qc, stress = np.maximum(site.at(self.qc), LEAST), np.maximum(site.stress, LEAST)
        return SHAPE.scaled(4.2 * stress * (qc / stress) ** 0.68 * site.width, site.width)
