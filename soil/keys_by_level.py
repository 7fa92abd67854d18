"""Evaluate the soil properties that vary with level ("keys by level").

Such a property comes from rows of level and value or from a CPT sounding, and may be multiplied by
a factor and a random field.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..core.input.audit import Audit
from ..core.input.schema import Rule, Usual, checked, resolve
from ..core.notices import Concern, Notice
from ..core.tape.lookup import Lookup
from ..core.tape.tracing import Real, is_known
from .base.site import ByLevel, Extent
from .base.varying import NumberRows, Source, is_by_level
from .cpt.columns import LENS, Columns, SoundingColumn
from .cpt.robertson import QUANTITIES

MOST_BEYOND, WIDEST_GAP = 1.0, 0.5
"""Limits [m] on the missing readings in a soil layer that takes values from a CPT sounding.

The layer may reach at most MOST_BEYOND above or below the sounding. A gap between readings that is
longer than WIDEST_GAP draws a warning.
"""
MOST_MISFIT = 1.0 / 3.0
"""The greatest fraction of a layer that may disagree with the CPT before a warning is issued.

It disagrees where the CPT shows clay in a layer that is modelled as sand, or the reverse.
"""
CELLS_PER_LENGTH = 3.0
"""The number of cells per correlation length into which a random field of soil is discretised.

The variance of the field's sum over a long pile is then 1 % too great.
"""


class FieldCells(NamedTuple):
    """The cells of a discretised random field: the levels of their edges, and a parameter each.

    `edges` [m] run from the top down. `names` are the random parameters that hold each cell's
    factor.
    """

    edges: Sequence[float]
    names: Sequence[str]


class Setting(NamedTuple):
    """The levels and the CPT needed to evaluate a depth-varying property of one soil layer.

    `bounds` are the layer's top and bottom level [m], and `present` those of its part below the
    surface. `sounding` is the soil's interpreted CPT, if it has one.
    """

    bounds: Extent
    present: Extent
    nominal: tuple[float, float]
    """The top and bottom level of the layer's part below the surface, at nominal parameters."""
    sounding: Columns | None
    soil: str
    """The soil type that the layer's law is meant for: "sand", "clay", or "" for any."""


class Trend(NamedTuple):
    """The profile of a soil property over the levels, before the user's factor is applied.

    `mean` gives its mean between an upper and a lower level, and `extremes` are its least and
    greatest value. `origin` says in words where it comes from. `covers` has the levels of the first
    and last row, if the user gave rows.
    """

    mean: Callable[[Real, Real], Real]
    extremes: tuple[Real, Real]
    origin: str
    covers: Extent | None = None


class KeyReader:
    """Evaluates and checks one property (key) of a soil layer that varies with level.

    `scope` has the values of the parameters, and `rules` are the range checks of the key. Errors
    and warnings go to `audit`, under the key's path `place` in the model file.
    """

    def __init__(
        self, setting: Setting, scope: Mapping[str, Real], audit: Audit, place: str, rules: Any
    ) -> None:
        self._setting, self._scope, self._audit = setting, scope, audit
        self._place, self._rules = place, rules

    def read(self, given: Any, cells: FieldCells | None) -> tuple[ByLevel, Extent | None]:
        """Return the soil property as a function of level, and the levels that its rows cover.

        `given` is the user's input, and `cells` are those of its random field, if it has one. The
        second item is None unless the input has rows.
        """
        source, place = given if isinstance(given, Source) else None, self._place
        if source is None:
            trend, factor = self._from_input(given, place), 1.0
        else:
            without_trend = source.model_copy(update={"trend": None})
            own = without_trend.resolved(self._scope, self._audit, place)
            factor = own.factor
            if source.cpt:
                trend = self._from_cpt(source.cpt)
            else:
                trend = self._from_input(source.trend, f"{place}.trend")
        if cells is not None:
            trend = self._with_field(trend, cells, own)
        least, greatest = (factor * x for x in trend.extremes)
        rules = tuple(x for x in self._rules if isinstance(x, Rule) or not (source and source.cpt))
        for value in (least, greatest):
            checked(value, self._audit, place, rules)

        def mean(upper: Real, lower: Real) -> Real:
            return factor * trend.mean(upper, lower)

        scaled = f", times {factor:g}" if is_known(factor) and factor != 1.0 else ""
        return ByLevel(mean, (least, greatest), trend.origin + scaled), trend.covers

    def _from_input(self, given: Any, place: str) -> Trend:
        """Return a soil property's profile against level (`Trend`) from the user's input, `given`.

        That is a number, a [top, bottom] pair for the layer, or rows of [level, value].
        """
        if isinstance(given, NumberRows):
            return self._of_numbers(given.table, place)
        value = resolve(given, self._scope, self._audit, place)
        if not isinstance(value, tuple):
            return Trend(lambda upper, lower: value, (value, value), "even")
        by_rows = is_by_level(value)
        rows = value if by_rows else tuple(zip(self._setting.bounds, value, strict=True))
        levels, values = zip(*rows, strict=True)
        if all(map(is_known, (*levels, *values))) and by_rows:
            return self._of_numbers(np.array(rows), place)
        for index, (upper, lower) in enumerate(pairwise(levels) if by_rows else ()):
            self._require_order(upper >= lower, place, index)
        extremes = reduce(np.minimum, values), reduce(np.maximum, values)
        column = SoundingColumn(Lookup([-x for x in levels], values))
        covers = (levels[0], levels[-1]) if by_rows else None
        return Trend(column.mean, extremes, "by level", covers)

    def _require_order(self, holds: Real, place: str, index: int) -> None:
        self._audit.require(
            holds,
            lambda: (
                f"{place}: row {index + 2} lies above row {index + 1}. List [level, value] from "
                "the top down, with elevations and not depths."
            ),
            place,
        )

    def _of_numbers(self, table: Any, place: str) -> Trend:
        """Return a soil property's profile against level, linear between the rows of `table`.

        The rows are (level, value) with no expressions, and are checked to run from the top down.
        """
        levels, values = table.T
        for index in np.flatnonzero(np.diff(levels) > 0.0)[:1]:
            self._require_order(False, place, index)
        needed = tuple(x for x in self._rules if not isinstance(x, Usual))
        if values.min() < 0.0:
            checked(values.min(), self._audit, f"{place}[{values.argmin()}][1]", needed)
        column, (upper, lower) = SoundingColumn(Lookup(-levels, values)), self._setting.nominal
        at_ends = [column.mean(x, x) for x in (upper - 1e-9, lower + 1e-9)]
        within = np.append(values[(levels < upper) & (levels > lower)], at_ends)
        origin = f"{len(table)} rows by level"
        return Trend(column.mean, (within.min(), within.max()), origin, (levels[0], levels[-1]))

    def _from_cpt(self, name: str) -> Trend:
        """Return a soil property's profile against level, taken from the CPT's column `name`.

        It is an error if the layer reaches more than `MOST_BEYOND` above or below the readings.
        """
        columns, (upper, lower), place = self._setting.sounding, self._setting.nominal, self._place
        assert columns is not None
        (top, bottom), first, last = self._setting.present, columns.levels[0], columns.levels[-1]
        self._audit.require(
            (top <= first + MOST_BEYOND) & (bottom >= last - MOST_BEYOND) | (top <= bottom),
            lambda: (
                f"{place.partition('.layers[')[0]}.cpt has readings from level {first:.2f} to "
                f"{last:.2f}, and a layer that reads it goes from {top:g} to {bottom:g}. Give the "
                "rest a layer with keys of its own, or correct `bottom` or `cpt.surface`."
            ),
            place,
        )
        self._expect_readings(columns, name)
        origin = f"{name} of the sounding"
        column = columns.column(name)
        return Trend(column.mean, column.extremes(upper, lower), origin)

    def _expect_readings(self, columns: Columns, name: str) -> None:
        """Warn if the CPT has a long gap in its readings within the layer, or shows the wrong soil.

        That is clay where the layer's law or the column `name` is meant for sand, or the reverse.
        """
        (upper, lower), layer = self._setting.nominal, self._place.rpartition("].")[0] + "]"
        start, end = columns.widest_gap(upper, lower)
        self._audit.expect(
            start - end <= WIDEST_GAP,
            lambda: Notice(
                f"{layer}: the sounding lacks readings from level {start:.2f} to {end:.2f}, so "
                "those beside stand in for them. Check that against a boring.",
                Concern.DOUBTFUL_INPUT,
                layer,
            ),
        )
        soil = QUANTITIES[name].soil or self._setting.soil
        share, top = columns.misfit(soil, upper, lower) if soil else (0.0, None)
        if share > MOST_MISFIT or top is not None:
            where = "" if top is None else f", as for over {LENS:g} m from level {top:.1f}"
            self._audit.warn(
                f"{layer} is read as {soil}, but {share:.0%} of it behaves otherwise in the "
                f"sounding{where}. `jettyfem cpt` proposes layers.",
                Concern.DOUBTFUL_INPUT,
                layer,
            )

    def _with_field(self, trend: Trend, cells: FieldCells, source: Source) -> Trend:
        """Return a soil property's profile against level, `trend`, multiplied by a random field.

        The field has one factor in each of its `cells`, which are ranges of level. A warning is
        issued if they are too long for the correlation length in `source`.
        """
        edges, factors = np.array(cells.edges), [self._scope[name] for name in cells.names]
        steps = [x for pair in zip(factors, factors, strict=True) for x in pair]
        field = SoundingColumn(Lookup((-np.repeat(edges, 2)[1:-1]).tolist(), steps))
        self._audit.expect(
            0.5 * CELLS_PER_LENGTH * (edges[0] - edges[1]) <= source.correlation_length,
            lambda: Notice(
                f"{self._place}: the cells of its field are too long for this "
                "`correlation_length`. Put that value in the file.",
                Concern.INACCURATE,
                self._place,
            ),
        )
        values = [x * trend.mean(*pair) for x, pair in zip(factors, pairwise(edges), strict=True)]
        return Trend(
            lambda upper, lower: field.mean(upper, lower) * trend.mean(upper, lower),
            (reduce(np.minimum, values), reduce(np.maximum, values)),
            f"{trend.origin}, with a random field",
            trend.covers,
        )
