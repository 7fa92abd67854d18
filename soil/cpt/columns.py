"""The interpreted columns of a CPT as functions of level, from which soil layers take values."""

from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.tape.lookup import Lookup
from ...core.tape.tracing import Real
from .robertson import CLAY_FROM
from .table import Cpt

SOIL_OF_MEAN = {"qc_sand": 1.0, "qt_clay": 0.0, "Fst": 0.0}
"""The CPT columns whose mean over a range of levels counts only the sand, or only the clay.

Each maps to 1 if the readings classed as sand count, or to 0 if those classed as clay do.
"""
SMOOTHING_LENGTH = 0.5
"""The length [m] of the intervals over which a CPT quantity is averaged to find its range.

The range in a layer is that of these means, so that a single spike does not set it.
"""
LENS = 1.0
"""The greatest thickness [m] of a lens of sand in clay, or of clay in sand. Anything thicker counts
as a layer of its own."""


class SoundingColumn(NamedTuple):
    """A soil quantity as a piecewise linear function of level, which can be averaged over a range.

    It holds a CPT column, the user's rows or a random field. The tables' argument is -level [m],
    which grows downward. For a weighted mean, `weights` is the table of weights, and `values` is
    already multiplied by them.
    """

    values: Lookup
    weights: Lookup | None = None

    def mean(self, upper: Real, lower: Real) -> Real:
        """Return the soil quantity's mean between two levels [m], weighted by any `weights`."""
        found = self.values.mean(-upper, -lower)
        return found if self.weights is None else found / self.weights.mean(-upper, -lower)

    def extremes(self, upper: float, lower: float) -> tuple[float, float]:
        """Return the least and the greatest local mean of the quantity between two levels [m].

        The means are over about `SMOOTHING_LENGTH` metres, since a pile does not feel single peaks.
        """
        edges = np.linspace(upper, lower, int(min((upper - lower) / SMOOTHING_LENGTH, 2000.0)) + 2)
        means = self.mean(edges[:-1], edges[1:])
        return means.min(), means.max()


class Columns:
    """A CPT interpreted for one soil profile: its measured and derived quantities against level.

    `surface` is the level [m] from which its depths count, and `water` the water level [m].
    """

    def __init__(self, cpt: Cpt, surface: float, water: float) -> None:
        self.cpt, self.surface, self.water = cpt, surface, water
        self.values = cpt.sounding._columns(surface - water, cpt.area_ratio, cpt.Nkt)
        self.levels: Values = surface - self.values["depth"]
        self._made: dict[str, SoundingColumn] = {}

    def interpreted(self) -> dict[str, Values]:
        """Return the CPT's columns for display, with NaN where a correlation does not apply."""
        cpt = self.cpt
        return cpt.sounding.interpret(
            water=self.water, surface=self.surface, area_ratio=cpt.area_ratio, Nkt=cpt.Nkt
        )

    def has(self, name: str) -> bool:
        """Whether the named quantity is known in every row. Most need the sleeve friction fs."""
        return bool(np.isfinite(self.values[name]).all())

    def column(self, name: str) -> SoundingColumn:
        """Return the named quantity of the CPT (a key of `QUANTITIES`) as a table against level."""
        if name not in self._made:
            down, values = -self.levels, self.values[name]
            if name in SOIL_OF_MEAN:
                weights = np.where(self.values["sand"] == SOIL_OF_MEAN[name], 1.0, 1e-6)
                column = SoundingColumn(Lookup(down, weights * values), Lookup(down, weights))
            else:
                column = SoundingColumn(Lookup(down, values))
            self._made[name] = column
        return self._made[name]

    def widest_gap(self, upper: float, lower: float) -> tuple[float, float]:
        """Return the top and bottom [m] of the longest gap in the readings between two levels."""
        known = np.isfinite(self.cpt.sounding.fs) | (not self.has("fs"))
        levels = self.surface - self.cpt.sounding.depth[known & np.isfinite(self.cpt.sounding.qc)]
        edges = np.clip(np.concatenate([[upper], levels, [lower]]), lower, upper)
        widest = np.diff(edges).argmin()
        return edges[widest], edges[widest + 1]

    def misfit(self, soil: str, upper: float, lower: float) -> tuple[float, float | None]:
        """Compare the CPT between two levels [m] with the expected `soil`, "sand" or "clay".

        Returns the fraction of that length whose index Ic shows the other kind of soil, and the top
        level of the first such stretch that is thicker than `LENS`, or None. Without Ic, the result
        is (0, None).
        """
        if not self.has("Ic") or upper <= lower:
            return 0.0, None
        other = Lookup(-self.levels, 1.0 * ((self.values["Ic"] > CLAY_FROM) != (soil == "clay")))
        tops = np.arange(upper, lower + LENS, -0.1)
        thick = tops[other.mean(-tops, LENS - tops) > 0.95]
        return float(other.mean(-upper, -lower)), next(iter(thick), None)
