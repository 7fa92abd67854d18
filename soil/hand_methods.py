"""The lateral capacity of a rigid, free-headed pile by the methods of Brinch Hansen and Blum.

These rigid-plastic hand methods serve as checks on the finite element results. They use each
layer's strength, whatever its p-y law, and ignore its multipliers and any cyclic loading.
"""

from itertools import pairwise

import numpy as np

from ..core.aliases import Values
from ..core.errors import ModelError
from .base.site import Site
from .ground import Ground
from .lateral.brinch_hansen import resistance

SLICE = 0.01
BLUM_EXTENSION = 1.2
"""The ratio of a pile's embedment to the depth of its point of fixity, in Blum's method.

The extra length mobilises the counterforce that acts at that point.
"""


class HandMethods:
    """The lateral capacity of a rigid pile against its embedment, by Brinch Hansen and by Blum.

    The pile has a `width` [m], and a horizontal load acts at a `height` [m] above the surface.
    """

    def __init__(self, ground: Ground, width: float, height: float) -> None:
        soil, self.height = ground.soil, height
        levels = np.minimum(
            [ground.surface, *(x.top for x in soil.layers[1:]), soil.bottom], ground.surface
        )
        edges, hansen, blum = [np.zeros(1)], [], []
        for index, (top, bottom) in enumerate(pairwise(levels)):
            cuts = np.linspace(top, bottom, int(np.ceil(min((top - bottom) / SLICE, 2e4))) + 1)
            site = ground.site(index, 0.5 * (cuts[1:] + cuts[:-1]), width)
            phi, cohesion = _strength(ground, index, site)
            passive = np.tan(np.radians(45.0 + 0.5 * phi)) ** 2
            wedge = passive * site.stress * (width + 0.5 * site.depth)
            edges.append(ground.surface - cuts[1:])
            hansen.append(resistance(site, phi, cohesion))
            blum.append(wedge + 2.0 * cohesion * np.sqrt(passive) * width)
        self.depths = np.concatenate(edges)
        self._hansen, self._blum = np.concatenate(hansen), np.concatenate(blum)

    def _sums(self, pressure: Values) -> tuple[Values, Values]:
        """Return the soil's force [kN] down to each depth, and its moment [kNm] about the load.

        `pressure` is the resistance per metre of pile [kN/m] in each slice of soil.
        """
        forces = pressure * np.diff(self.depths)
        arms = self.height + 0.5 * (self.depths[1:] + self.depths[:-1])
        return np.append(0.0, np.cumsum(forces)), np.append(0.0, np.cumsum(forces * arms))

    def brinch_hansen(self) -> tuple[Values, Values]:
        """Return embedments [m] and the lateral capacity [kN] at each, by Brinch Hansen (1961).

        The pile rotates about the depth at which the soil's moments about the load balance.
        """
        force, moment = self._sums(self._hansen)
        pivots = np.interp(0.5 * moment, moment, self.depths)
        return self.depths, 2.0 * np.interp(pivots, self.depths, force) - force

    def blum(self) -> tuple[Values, Values]:
        """Return embedments [m] and the lateral capacity [kN] at each, by Blum's method.

        The capacity is the load for which the moment at the point of fixity is zero.
        """
        force, moment = self._sums(self._blum)
        arm = np.maximum(self.height + self.depths, SLICE)
        return BLUM_EXTENSION * self.depths, force - moment / arm


def _strength(ground: Ground, index: int, site: Site) -> tuple[Values, Values]:
    """Return the friction angle [deg] and the cohesion or su [kPa] of a layer at `site`."""
    keys = dict(ground.soil.layers[index])
    if not {"phi", "su"} & set(keys):
        raise ModelError(
            f"the hand methods need `phi` or `su`, and layers[{index}] has the model "
            f"{keys['model']!r}."
        )
    phi, c, su = (site.at(keys.get(key, 0.0)) for key in ("phi", "c", "su"))
    return phi, c + su
