"""How likely a given structure is to have failed by the end of each of some years.

Planes through design points give a rough answer at no cost, which only guides the samples. The
answer that counts comes from events that are solved, each of which is followed through the years.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from ...core.aliases import Values
from ..approximation.form import Approximation
from ..sampling.importance import Domain
from ..sampling.lifetime import INNER, Planes, jackknifed
from ..sampling.mixture import Mixture
from .densities import Normal
from .joint import SurvivedPeriod
from .model_at_time import SearchSpace, SolveCounter
from .warp import Warp

PROBES = 4096
"""The samples of a run whose probes these are as many as."""
BLUR = 0.25
"""The least width of the step in a plane's probability, in deviations."""
FOLLOWED, CHECKED = 24, 256
"""The samples that are solved in every year, to see where a margin turns; and to check that."""
WIDTHS = 1.0, 1.5, 2.0, 3.0
"""The deviations of what lasts in those that check it. The second lie about design points."""
STRAY = 0.1
"""How far a margin may stray from the range between two turns, in its own deviations."""
RIPPLE = 1e-3
"""A change of a margin counts from this share of its range over the years."""


def _root(a: Values, b: Values, place: Values, c: Values) -> Values:
    """Of a function that is a at 0, b at 1 and c at a place outside, unless that is NaN.

    A hyperbola goes through those, as a stress does in a wall that thins.
    """
    with np.errstate(all="ignore"):
        bend = ((c - a) / place - (b - a)) / (b - c)
        curved = a / (a - b * (1.0 + bend))
        return np.where(
            (curved > 0.0) & (curved < 1.0), curved, np.nan_to_num(a / (a - b), nan=0.5)
        )


class Exposure:
    """A span, for states that a `frame` makes about standard."""

    def __init__(
        self,
        span: SurvivedPeriod,
        frame: Normal,
        warp: Warp,
        seed: int,
        stream: int,
        ledger: SolveCounter,
    ) -> None:
        self.span, self.frame, self.warp, last = span, frame, warp, span.years - 1
        self.each = np.isin(np.arange(len(frame.mean)), span.anew)
        self.inner = INNER if self.each.any() else 1
        self.turns, self.knots, self.worst = [last], [last], last
        """Between two `turns` a margin only falls or only rises. The `knots` have planes."""
        self.domains = {last: self._domain(last, seed, stream)}
        self.has_rare_turns = False
        """Whether only rare structures turn at other ages, so that the samples may miss them."""
        if span.ages is not None and last:
            self._follow(random := np.random.default_rng([seed, stream]), ledger)
            self._check_turns(random, ledger)
            self.knots = sorted({0, last // 2, self.worst, last})
        self.domains |= {x: self._domain(x, seed, stream) for x in self.knots[:-1]}
        ledger.counts["solves"] += sum(x.solves for x in self.domains.values())
        self.capped = any(x.capped for x in self.domains.values())
        events = span.events * span.years
        self.planes = [Planes(self.domains[x].cuts, self.each, events) for x in self.knots]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"domains": {}}

    def age(self, year: Any) -> Any:
        """At the end of a year, counted from 0."""
        return None if self.span.ages is None else self.span.ages[year]

    def _at(self, v: Values) -> Values:
        return self.warp.roughly(self.frame.at(v))

    def _domain(self, year: int, seed: int, stream: int) -> Domain:
        span = self.span
        view = SearchSpace(span.occasion, self._at, self.each, self.age(year))
        events = span.events * span.years
        return Domain(Approximation(view, "form", events), span.name, PROBES, seed, stream)

    def _margins(self, x: Values, years: Any, ledger: SolveCounter) -> Values:
        return np.asarray(self.span.occasion.table(x, ledger, self.age(years))[self.span.name])

    def _centres(self, count: int) -> Values:
        cuts = self.domains[self.span.years - 1].cuts
        centres = [np.zeros(len(self.each)), *(x.point.u for x in cuts[: count - 1])]
        return np.resize(centres, (count, len(self.each)))

    def _histories(self, v: Values, ledger: SolveCounter) -> Values:
        """By row and year, the margins."""
        years = self.span.years
        x = np.repeat(self._at(v), years, axis=0)
        return self._margins(x, np.tile(np.arange(years), len(v)), ledger).reshape(-1, years)

    def _follow(self, random: np.random.Generator, ledger: SolveCounter) -> None:
        """Find the turns, in samples about the origin and about the design points."""
        years, v = self.span.years, self._centres(FOLLOWED)
        margins = self._histories(v + random.standard_normal(v.shape), ledger)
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

    def _check_turns(self, random: np.random.Generator, ledger: SolveCounter) -> None:
        """Solve every year if a weakness may come and go at an age that is random."""
        if len(self.turns) == self.span.years:
            return
        widths = np.resize(WIDTHS, CHECKED)
        v = random.standard_normal((CHECKED, len(self.each)))
        v[:, ~self.each] *= widths[:, None]
        v[1 :: len(WIDTHS)] += self._centres(CHECKED // len(WIDTHS))
        margins = np.clip(np.nan_to_num(self._histories(v, ledger)), 0.0, 1e100)
        slack = STRAY * margins[widths == 1.0].std(axis=0).min() + 1e-9 * margins.max()
        strays = np.zeros(CHECKED, dtype=bool)
        for first, last in pairwise(self.turns):
            part, ends = margins[:, first : last + 1], margins[:, [first, last]]
            strays |= np.ptp(part, axis=1) > np.ptp(ends, axis=1) + slack
        if strays.any():
            self.turns = list(range(self.span.years))
            self.has_rare_turns = int(strays[widths == 1.0].sum()) < 2

    def rough(self, states: Values) -> Values:
        """By state and knot, the logarithm of -log(the chance to survive that year), roughly."""
        lasting, found = self.frame.standardised(states)[:, ~self.each], []
        for planes in self.planes:
            left = planes.distances - np.einsum(
                "sv,cpv->scp", lasting, planes.normals[..., ~self.each], optimize=True
            )
            widths = np.maximum(np.linalg.norm(planes.normals[..., self.each], axis=-1), BLUR)
            far = np.where(planes.normals.any(axis=-1), left / widths, -np.inf).max(axis=-1)
            far = np.clip(far, -1e3, 30.0)
            found.append(np.log(1e-200 - special.log_ndtr(far).sum(axis=-1)))
        return np.column_stack(found) + np.log(self.span.events if self.each.any() else 1.0)

    def rough_hazard(self, states: Values) -> Values:
        """By state, -log(the chance to survive all years), roughly."""
        rough, years = self.rough(states), np.arange(self.span.years)
        if not self.each.any():
            return np.asarray(np.exp(rough.max(axis=1)))
        shares = np.array([np.interp(years, self.knots, y) for y in np.eye(len(self.knots))])
        return np.asarray(np.exp(rough @ shares).sum(axis=1))

    def _events(
        self, states: Values, x: Values, random: np.random.Generator
    ) -> tuple[Values, Values]:
        """Rows of x by structure and event, and the weights of the events."""
        rows = np.repeat(x[:, None], self.inner, axis=1)
        if not self.each.any():
            return rows, np.ones((len(x), 1))
        lasting = self.frame.standardised(states)[:, ~self.each]
        parts = [planes.events_of(lasting) for planes in self.planes]
        mixture = Mixture(
            np.concatenate([y.centres for y in parts], axis=1),
            np.concatenate([y.shares for y in parts], axis=1) / len(parts),
            np.concatenate([y.deviations for y in parts]),
        )
        rows[:, :, self.each], weights = mixture.draw(random, self.inner)
        return rows, weights

    def _between(
        self, x: Values, first: int, last: int, margins: Values, ledger: SolveCounter
    ) -> None:
        """Give the years between two turns a margin of the right sign, by seeking its root."""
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
            found = self._margins(x[rows], year, ledger)
            early = (found >= 0.0) == (a[rows] >= 0.0)
            dropped[:, rows] = np.where(early, [low[rows], a[rows]], [high[rows], b[rows]])
            low[rows[early]], a[rows[early]] = year[early], found[early]
            high[rows[~early]], b[rows[~early]] = year[~early], found[~early]
        inside = np.arange(first + 1, last)
        margins[:, inside] = np.where(inside <= low[:, None], a[:, None], b[:, None])

    def _by(self, p: Values) -> Values:
        with np.errstate(divide="ignore"):
            logs = self.span.events * np.log1p(-np.minimum(p, 1.0))
        return np.asarray(-np.expm1(np.cumsum(logs, axis=-1)))

    def failed(
        self, states: Values, x: Values, random: np.random.Generator, ledger: SolveCounter
    ) -> tuple[Values, Values, Values]:
        """By structure and year, the chance of a failure so far. An event with no answer is one.

        Then the same in the last year if such events are safe; and the mean chance of one event.
        """
        rows, weights = self._events(states, x, random)
        rows, years = rows.reshape(-1, x.shape[1]), self.span.years
        margins = np.empty((len(rows), years))
        for year in self.turns:
            margins[:, year] = self._margins(rows, year, ledger)
        for first, last in pairwise(self.turns):
            self._between(rows, first, last, margins, ledger)
        margins[:, : self.turns[0]] = margins[:, self.turns[:1]]
        each = margins.reshape(len(x), self.inner, years)
        upper, lower = (weights[..., None] * y for y in (~(each >= 0.0), each < 0.0))
        most, least = (
            jackknifed(self._by, y) if self.inner > 1 else self._by(y[:, 0]) for y in (upper, lower)
        )
        return most, least[:, -1], upper.mean(axis=(1, 2))
