"""Importance sampling (Melchers 1989), with a density that adapts before the run begins."""

from dataclasses import dataclass

import numpy as np

from ...core.aliases import Values
from ..approximation.cut_sets import CutSet, cut_sets, refined
from ..approximation.design_points import DesignPointSearch
from ..approximation.form import Approximation
from ..base.sample_warnings import count_warnings
from ..runs.store import Summary
from .mixture import Mixture, shares_of
from .monte_carlo import Job, failures
from .tally import statuses, sums

ROUNDS = 8
"""The most pilot runs in each of the two stages that set up importance sampling.

The first stage looks for more design points, and the second fits the sampling density.
"""
EFFICIENT = 0.05
"""An importance sampling density is good enough if the effective sample size of the failures in a
pilot run is at least this share of the run's samples."""
STEADY = 0.2
"""The first importance sampling density is refitted, even if it is efficient, when one failure of
the pilot run has at least this share of the sum of the squared weights."""


class FailureDomain:
    """What is known of where a limit state or system fails, in standard normal space.

    It starts from FORM's design points, and probes for more with the random numbers of the run.
    """

    def __init__(
        self, approximation: Approximation, name: str, samples: int, seed: int, stream: int
    ) -> None:
        space, events = approximation.space, approximation.events
        self.space, self.name, self.samples = space, name, samples
        self.random = np.random.default_rng(np.random.SeedSequence([seed, stream], spawn_key=[1]))
        self.searches = [approximation.search(leaf) for leaf in space.trees.leaves[name]]
        self.search = DesignPointSearch(space, name, events)
        owners = [x.name for x in self.searches for _ in x.found]
        points = [point for x in self.searches for point in x.found]
        cuts, self._too_many = cut_sets(space.trees, name, owners, points, events)
        self._cuts = refined(cuts, self.search.descents)
        is_series = name in space.trees.series
        self.search.known = points if is_series else [cut.point for cut in self._cuts]
        self._pilot_solves = 0
        if self.search.boundary.at_origin >= 0.0:
            self.search.probe(self.random, int(np.clip(samples // 32, 64, 1024)))

    @property
    def cuts(self) -> list[CutSet]:
        """The failure modes found so far, as cut sets: planes that must all be passed to fail."""
        return [*self._cuts, *(CutSet.of(self.name, x) for x in self.search.within_reach)]

    @property
    def solves(self) -> int:
        """The number of model solves spent on design point searches and pilot runs."""
        return self._pilot_solves + sum(x.solves for x in (*self.searches, self.search))

    @property
    def capped(self) -> bool:
        """Whether failure modes were left out, because too many were found."""
        return self._too_many or any(x.capped for x in (*self.searches, self.search))

    def about_cuts(self) -> Mixture:
        """Return a mixture of unit normals about the origin and the design points found."""
        points = [cut.point for cut in self.cuts]
        centres = np.reshape([x.u * (x.beta > 0.0) for x in points], (-1, self.space.size))
        return Mixture.about(centres, shares_of(np.array([x.beta for x in points])))

    def _pilot(self, mixture: Mixture, count: int) -> tuple[Values, Values, Values]:
        """Draw and solve `count` pilot samples from `mixture`, and return those that fail.

        Returns their standard normal values, their margins, and their weights scaled so that the
        largest is 1.
        """
        u, weights = mixture.draw(self.random, count)
        margins = self.space.table(u)[self.name]
        self._pilot_solves += count
        failed = ~(margins >= 0.0)
        return u[failed], margins[failed], weights[failed] / weights[failed].max(initial=1e-300)

    def adapted(self) -> Mixture:
        """Return an importance sampling density for a single load event, tuned by pilot runs.

        The pilot runs add design points, and then fit the density to their failures by the
        cross-entropy method. Their samples are no part of the estimate, which therefore has no
        bias.
        """
        count = int(np.clip(self.samples // 8, 128, 1024))
        if not self.search.boundary.at_origin >= 0.0:
            return self.about_cuts()
        for _ in range(ROUNDS):
            first, known = self.about_cuts(), len(self.cuts)
            u, margins, weights = self._pilot(first, count)
            if not self.capped:
                self.search.search_from_failures(u, margins)
            if len(self.cuts) <= known:
                break
        mixture = first
        for _ in range(ROUNDS):
            if not weights.any():
                break
            if weights.sum() ** 2 >= EFFICIENT * count * (weights @ weights):
                if mixture is first and weights.max() ** 2 < STEADY * (weights @ weights):
                    return first
                if mixture is not first:
                    return mixture.fitted(u, weights, first)
            # Clip the weights, so that no one sample dominates the fit (Koblents and Miguez 2015).
            limit = np.sort(weights)[-int(np.ceil(np.sqrt(len(weights)) / 2.0))]
            mixture = mixture.fitted(u, np.minimum(weights, limit), first)
            u, margins, weights = self._pilot(mixture, count)
        return mixture


@dataclass
class Importance(Job):
    """Importance sampling for a single load event, with samples drawn from a Gaussian `mixture`."""

    mixture: Mixture
    size = 1024

    def __call__(self, index: int) -> Summary:
        u, weights = self.mixture.draw(self.random(index), self.count(index))
        table = self.space.table(u)
        # The 95 % upper bound if nothing fails. Only the samples about the origin count for it.
        ceiling = len(u) * min(1.0, 3.7 / (self.mixture.shares[0] * self.samples))
        found = {
            x: sums(*(weights * y for y in failures(table[x])), ceiling=ceiling) for x in self.names
        }
        touched = count_warnings(table, self.names)
        return {"counts": statuses(table), "limit_states": found, "cautions": touched}
