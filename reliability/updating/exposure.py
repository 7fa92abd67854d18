"""The probability that a sampled structure has failed by the end of each year of a period.

A structure is one draw of the time-invariant variables. The limit state, linearised at its design
points, gives a rough probability without solving the model, which only guides the sampling. The
reported probability comes from sampling load events, and solving each at the structure's ages.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from ...core.aliases import Values
from ..approximation.form import Approximation
from ..sampling.importance import FailureDomain
from ..sampling.lifetime import INNER, Planes, jackknifed
from ..sampling.mixture import Mixture
from .densities import Normal
from .joint import SurvivedPeriod
from .model_at_time import SearchSpace, SolveCounter
from .warp import Warp

PROBES = 4096
"""The run size that is quoted to `FailureDomain`, though no run of this size is made.

It only sets how many random trial points look for further design points: 1/32 of it per batch.
"""
BLUR = 0.25
"""The least standard deviation that the per-event variables give a linearised safety margin.

The margin is scaled to a total standard deviation of 1. Without this floor, the approximate failure
probability could jump from 0 to 1 as the time-invariant variables change.
"""
FOLLOWED, CHECKED = 24, 256
"""Numbers of samples that are solved in every year of a period: FOLLOWED to find the years in which
the margin changes between falling and rising, and CHECKED to verify those years."""
WIDTHS = 1.0, 1.5, 2.0, 3.0
"""The factors on the scatter of the trial samples that check how a safety margin varies with age.

Successive samples cycle through them, for the time-invariant variables only, so that rare
structures are tried too. Samples with the second value are centred on the origin and the design
points in turn, and the others on the origin.
"""
STRAY = 0.1
"""The tolerance in checking that a safety margin is monotonic in time between two years.

Its range over the years between may exceed the difference between its two end values by this many
standard deviations of the margin.
"""
RIPPLE = 1e-3
"""The noise threshold in finding the years in which a safety margin turns from falling to rising.

A change from one year to the next is ignored if it is below RIPPLE * (the margin's range over the
period) / (the number of years). The same holds for turns from rising to falling.
"""


def _root(a: Values, b: Values, place: Values, c: Values) -> Values:
    """Estimate the root between 0 and 1 of a function with f(0) = a, f(1) = b and f(place) = c.

    `place` lies outside that interval. A hyperbola is put through the three points, since the
    stress in a thinning wall follows one. If that fails, or `c` is NaN, the secant is used.
    """
    with np.errstate(all="ignore"):
        bend = ((c - a) / place - (b - a)) / (b - c)
        curved = a / (a - b * (1.0 + bend))
        return np.where(
            (curved > 0.0) & (curved < 1.0), curved, np.nan_to_num(a / (a - b), nan=0.5)
        )


class Exposure:
    """Computes the failure probability of sampled structures over the years of a `period`.

    A structure is one draw of the time-invariant variables. Design points are sought in coordinates
    in which the posterior is about standard normal. Two maps lead from those to the variables'
    standard normal values: `frame`, the posterior's normal approximation, and then `warp`, a
    nonlinear change of coordinates for precise measurements.
    """

    def __init__(
        self,
        period: SurvivedPeriod,
        frame: Normal,
        warp: Warp,
        seed: int,
        stream: int,
        counter: SolveCounter,
    ) -> None:
        self.period, self.frame, self.warp, last = period, frame, warp, period.years - 1
        self.per_event = np.isin(np.arange(len(frame.mean)), period.anew)
        self.inner = INNER if self.per_event.any() else 1
        self.turns, self.knots, self.worst = [last], [last], last
        """Years of the period, counted from 0, that tell how the safety margin changes with age.

        The margin is monotonic between successive `turns`. The limit state is linearised in the
        years `knots`. `worst` is the year in which most trial samples have their lowest margin.
        """
        self.domains = {last: self._domain(last, seed, stream)}
        self.has_rare_turns = False
        """Whether rare samples have a safety margin that dips at some age and then recovers.

        The sampling density is not aimed at such failures, so the run may miss them.
        """
        if period.ages is not None and last:
            self._find_turns(random := np.random.default_rng([seed, stream]), counter)
            self._check_turns(random, counter)
            self.knots = sorted({0, last // 2, self.worst, last})
        self.domains |= {x: self._domain(x, seed, stream) for x in self.knots[:-1]}
        counter.counts["solves"] += sum(x.solves for x in self.domains.values())
        self.capped = any(x.capped for x in self.domains.values())
        events = period.events * period.years
        self.planes = [Planes(self.domains[x].cuts, self.per_event, events) for x in self.knots]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"domains": {}}

    def age(self, year: Any) -> Any:
        """Return the age at the end of `year` (counted from 0), or None if age has no effect."""
        return None if self.period.ages is None else self.period.ages[year]

    def _at(self, v: Values) -> Values:
        return self.warp.roughly(self.frame.at(v))

    def _domain(self, year: int, seed: int, stream: int) -> FailureDomain:
        period = self.period
        view = SearchSpace(period.model, self._at, self.per_event, self.age(year))
        events = period.events * period.years
        return FailureDomain(Approximation(view, "form", events), period.name, PROBES, seed, stream)

    def _margins(self, x: Values, years: Any, counter: SolveCounter) -> Values:
        return np.asarray(self.period.model.table(x, counter, self.age(years))[self.period.name])

    def _centres(self, count: int) -> Values:
        """Return `count` centres for trial samples, in the posterior's standardised coordinates.

        The rows cycle through the origin and the design points of the period's final year.
        """
        cuts = self.domains[self.period.years - 1].cuts
        centres = [np.zeros(len(self.per_event)), *(x.point.u for x in cuts[: count - 1])]
        return np.resize(centres, (count, len(self.per_event)))

    def _histories(self, v: Values, counter: SolveCounter) -> Values:
        """Return the safety margins, by sample and year, from solving each row of `v` at every age.

        `v` is in coordinates in which the posterior is about standard normal.
        """
        years = self.period.years
        x = np.repeat(self._at(v), years, axis=0)
        return self._margins(x, np.tile(np.arange(years), len(v)), counter).reshape(-1, years)

    def _find_turns(self, random: np.random.Generator, counter: SolveCounter) -> None:
        """Find the years in which the margin turns between falling and rising, and the worst year.

        Samples about the origin and the design points are solved in every year for this.
        """
        years, v = self.period.years, self._centres(FOLLOWED)
        margins = self._histories(v + random.standard_normal(v.shape), counter)
        turns = {0, years - 1}
        for row in margins[np.isfinite(margins).all(axis=1)]:
            steps = np.diff(row)
            moving = np.flatnonzero(
                np.abs(steps) > RIPPLE * np.ptp(row) / years + 1e-9 * abs(row[0])
            )
            turns.update(moving[1:][np.diff(np.sign(steps[moving])) != 0.0].tolist())
        self.turns = sorted(turns)
        lowest = np.argmin(np.nan_to_num(margins[:, ::-1], nan=np.inf), axis=1)
        self.worst = years - 1 - int(np.bincount(lowest).argmax())

    def _check_turns(self, random: np.random.Generator, counter: SolveCounter) -> None:
        """Check on more samples that the margin is monotonic between the turning years found.

        If it is not, a weakness may come and go at a random age, so every year will be solved.
        """
        if len(self.turns) == self.period.years:
            return
        widths = np.resize(WIDTHS, CHECKED)
        v = random.standard_normal((CHECKED, len(self.per_event)))
        v[:, ~self.per_event] *= widths[:, None]
        v[1 :: len(WIDTHS)] += self._centres(CHECKED // len(WIDTHS))
        margins = np.clip(np.nan_to_num(self._histories(v, counter)), 0.0, 1e100)
        slack = STRAY * margins[widths == 1.0].std(axis=0).min() + 1e-9 * margins.max()
        strays = np.zeros(CHECKED, dtype=bool)
        for first, last in pairwise(self.turns):
            part, ends = margins[:, first : last + 1], margins[:, [first, last]]
            strays |= np.ptp(part, axis=1) > np.ptp(ends, axis=1) + slack
        if strays.any():
            self.turns = list(range(self.period.years))
            self.has_rare_turns = int(strays[widths == 1.0].sum()) < 2

    def rough_log_hazards(self, states: Values) -> Values:
        """Return the log of the approximate yearly hazard, -log(probability of surviving the year).

        The result is by sample and by year in `knots`. It comes from the linearised limit state,
        without solving the model.
        """
        lasting, found = self.frame.standardised(states)[:, ~self.per_event], []
        for planes in self.planes:
            left = planes.distances - np.einsum(
                "sv,cpv->scp", lasting, planes.normals[..., ~self.per_event], optimize=True
            )
            widths = np.maximum(np.linalg.norm(planes.normals[..., self.per_event], axis=-1), BLUR)
            far = np.where(planes.normals.any(axis=-1), left / widths, -np.inf).max(axis=-1)
            far = np.clip(far, -1e3, 30.0)
            found.append(np.log(1e-200 - special.log_ndtr(far).sum(axis=-1)))
        return np.column_stack(found) + np.log(self.period.events if self.per_event.any() else 1.0)

    def rough_hazard(self, states: Values) -> Values:
        """Return each sample's cumulative hazard, -log(probability of surviving all the years).

        It is an approximation from the linearised limit state, without solving the model.
        """
        rough, years = self.rough_log_hazards(states), np.arange(self.period.years)
        if not self.per_event.any():
            return np.asarray(np.exp(rough.max(axis=1)))
        shares = np.array([np.interp(years, self.knots, y) for y in np.eye(len(self.knots))])
        return np.asarray(np.exp(rough @ shares).sum(axis=1))

    def _events(
        self, states: Values, x: Values, random: np.random.Generator
    ) -> tuple[Values, Values]:
        """Draw load events for each sampled structure, by importance sampling near its failure.

        Returns the standard normal values by structure, event and coordinate, and the events'
        weights by structure and event.
        """
        rows = np.repeat(x[:, None], self.inner, axis=1)
        if not self.per_event.any():
            return rows, np.ones((len(x), 1))
        lasting = self.frame.standardised(states)[:, ~self.per_event]
        parts = [planes.events_of(lasting) for planes in self.planes]
        mixture = Mixture(
            np.concatenate([y.centres for y in parts], axis=1),
            np.concatenate([y.shares for y in parts], axis=1) / len(parts),
            np.concatenate([y.deviations for y in parts]),
        )
        rows[:, :, self.per_event], weights = mixture.draw(random, self.inner)
        return rows, weights

    def _fill_between(
        self, x: Values, first: int, last: int, margins: Values, counter: SolveCounter
    ) -> None:
        """Fill in the safety `margins` (by sample and year) between the years `first` and `last`.

        Only their signs are right, which is enough to count failures. The margin is monotonic
        between those years, so a root search finds the year in which each sample of `x` changes
        sign, and the other years need no solve.
        """
        low, high = np.full(len(x), first), np.full(len(x), last)
        a, b = margins[:, first].copy(), margins[:, last].copy()
        dropped = np.full((2, len(x)), np.nan)
        for trial in range(last - first):
            rows = np.flatnonzero(((a >= 0.0) != (b >= 0.0)) & (high - low > 1))
            if not len(rows):
                break
            place = (dropped[0, rows] - low[rows]) / (high - low)[rows]
            share = _root(a[rows], b[rows], place, dropped[1, rows])
            share = np.where(trial < 4 or trial % 2, share, 0.5)
            year = np.rint(low[rows] + share * (high - low)[rows]).astype(int)
            year = np.clip(year, low[rows] + 1, high[rows] - 1)
            found = self._margins(x[rows], year, counter)
            early = (found >= 0.0) == (a[rows] >= 0.0)
            dropped[:, rows] = np.where(early, [low[rows], a[rows]], [high[rows], b[rows]])
            low[rows[early]], a[rows[early]] = year[early], found[early]
            high[rows[~early]], b[rows[~early]] = year[~early], found[~early]
        inside = np.arange(first + 1, last)
        margins[:, inside] = np.where(inside <= low[:, None], a[:, None], b[:, None])

    def _cumulative(self, p: Values) -> Values:
        """Return the probability of failure by the end of each year of the period.

        `p` is the failure probability in a single load event, with the years on its last axis. The
        events are taken as independent.
        """
        with np.errstate(divide="ignore"):
            logs = self.period.events * np.log1p(-np.minimum(p, 1.0))
        return np.asarray(-np.expm1(np.cumsum(logs, axis=-1)))

    def failed(
        self, states: Values, x: Values, random: np.random.Generator, counter: SolveCounter
    ) -> tuple[Values, Values, Values]:
        """Sample and solve load events, and return three failure probabilities for each structure.

        A structure is one draw of the time-invariant variables: a row of `states` in the sampler's
        coordinates, and of `x` in standard normal values. The first result is the probability of
        failure by the end of each year, with unsolved events counted as failures. The second is for
        the whole period, with those counted as safe. The third is for a single event, counted as in
        the first and averaged over the years.
        """
        rows, weights = self._events(states, x, random)
        rows, years = rows.reshape(-1, x.shape[1]), self.period.years
        margins = np.empty((len(rows), years))
        for year in self.turns:
            margins[:, year] = self._margins(rows, year, counter)
        for first, last in pairwise(self.turns):
            self._fill_between(rows, first, last, margins, counter)
        margins[:, : self.turns[0]] = margins[:, self.turns[:1]]
        by_event = margins.reshape(len(x), self.inner, years)
        upper, lower = (weights[..., None] * y for y in (~(by_event >= 0.0), by_event < 0.0))
        most, least = (
            jackknifed(self._cumulative, y) if self.inner > 1 else self._cumulative(y[:, 0])
            for y in (upper, lower)
        )
        return most, least[:, -1], upper.mean(axis=(1, 2))
