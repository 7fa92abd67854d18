"""The power law of Suryasentana and Lehane (2014), as in Lehane (2024), equation 22."""

from typing import Literal

import numpy as np

from ....materials.curve import Curve, root
from ...base.site import Site
from .sand import LEAST, ConeSand

END = 0.1
"""The law itself has no limit. It is level from this y/D on, where the field tests end."""
SHAPE = Curve(root(1.0, 0.56, END), END**0.56, END)


class CptSandPower(ConeSand):
    """`cpt_sand_power`: 4.2 s D (qc/s)^0.68 (y/D)^0.56."""

    model: Literal["cpt_sand_power"] = "cpt_sand_power"

    def curve(self, site: Site) -> Curve:
        qc, stress = np.maximum(site.at(self.qc), LEAST), np.maximum(site.stress, LEAST)
        return SHAPE.scaled(4.2 * stress * (qc / stress) ** 0.68 * site.width, site.width)
