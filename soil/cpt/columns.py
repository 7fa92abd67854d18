"""The columns of a soil's sounding against level, for its layers to read."""

from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.tape.lookup import Lookup
from ...core.tape.tracing import Real
from .robertson import CLAY_FROM
from .table import Cpt

ONLY_IN_SAND = {"qc_sand": 1.0, "qt_clay": 0.0, "Fst": 0.0}
"""The columns whose mean is over one kind of soil only, and the value of `sand` in that."""
SMOOTHED = 0.5
"""The range of a column is that of its means over this length [m]."""
LENS = 1.0
"""Other soil that is thicker than this is a layer [m]."""


class SoundingColumn(NamedTuple):
    """A table against the level's negative, and perhaps one of how much each row counts."""

    values: Lookup
    weights: Lookup | None = None

    def mean(self, upper: Real, lower: Real) -> Real:
        """Between two levels."""
        found = self.values.mean(-upper, -lower)
        return found if self.weights is None else found / self.weights.mean(-upper, -lower)

    def extremes(self, upper: float, lower: float) -> tuple[float, float]:
        """The least and the greatest that a pile feels between two levels."""
        edges = np.linspace(upper, lower, int(min((upper - lower) / SMOOTHED, 2000.0)) + 2)
        means = self.mean(edges[:-1], edges[1:])
        return means.min(), means.max()


class Columns:
    """A sounding that is interpreted, given the levels of its surface and of the water."""

    def __init__(self, cpt: Cpt, surface: float, water: float) -> None:
        self.cpt, self.surface, self.water = cpt, surface, water
        self.values = cpt.sounding._columns(surface - water, cpt.area_ratio, cpt.Nkt)
        self.levels: Values = surface - self.values["depth"]
        self._made: dict[str, SoundingColumn] = {}

    def interpreted(self) -> dict[str, Values]:
        """As a user gets it."""
        cpt = self.cpt
        return cpt.sounding.interpret(
            water=self.water, surface=self.surface, area_ratio=cpt.area_ratio, Nkt=cpt.Nkt
        )

    def has(self, name: str) -> bool:
        """Most columns need fs."""
        return bool(np.isfinite(self.values[name]).all())

    def column(self, name: str) -> SoundingColumn:
        """One of `QUANTITIES`."""
        if name not in self._made:
            down, values = -self.levels, self.values[name]
            self._made[name] = SoundingColumn(Lookup(down, values))
            if name in ONLY_IN_SAND:
                counts = np.where(self.values["sand"] == ONLY_IN_SAND[name], 1.0, 1e-6)
                self._made[name] = SoundingColumn(
                    Lookup(down, counts * values), Lookup(down, counts)
                )
        return self._made[name]

    def widest_gap(self, upper: float, lower: float) -> tuple[float, float]:
        """The levels of the longest stretch between two levels that lacks readings."""
        known = np.isfinite(self.cpt.sounding.fs) | (not self.has("fs"))
        levels = self.surface - self.cpt.sounding.depth[known & np.isfinite(self.cpt.sounding.qc)]
        edges = np.clip(np.concatenate([[upper], levels, [lower]]), lower, upper)
        widest = np.diff(edges).argmin()
        return edges[widest], edges[widest + 1]

    def misfit(self, soil: str, upper: float, lower: float) -> tuple[float, float | None]:
        """How much between two levels does not behave as "sand" or "clay", if that is known.

        Also gives the top of the first stretch of that which is more than a lens.
        """
        if not self.has("Ic") or upper <= lower:
            return 0.0, None
        other = Lookup(-self.levels, 1.0 * ((self.values["Ic"] > CLAY_FROM) != (soil == "clay")))
        tops = np.arange(upper, lower + LENS, -0.1)
        thick = tops[other.mean(-tops, LENS - tops) > 0.95]
        return float(other.mean(-upper, -lower)), next(iter(thick), None)
