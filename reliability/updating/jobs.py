"""The sampling methods with evidence, each of which solves one chunk of weighted samples at a time.

The failure probability is the ratio of the failed samples' weight to that of all samples.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Values
from ..runs.store import Summary
from ..sampling.monte_carlo import Job, failures
from ..sampling.subset import LEVELS, Subset
from .marginals import describe_states
from .model_at_time import ModelAtTime, SolveCounter
from .population import TemperingStep, resampled
from .posterior import Posterior
from .proposal import OverYears, Proposal

FEWEST_CHUNKS = 16
"""The least number of chunks into which a run is split, since their scatter gives its error."""
THINNED = 8
"""The factor by which a batch of posterior samples is reduced before load events are solved.

Each sample that is kept costs many solves, one or more for each of its sampled events.
"""
MOST_STRUCTURES = 128
"""The most posterior samples in one batch that go on to be solved for many load events each."""


class Weighted(NamedTuple):
    """Weighted samples of the posterior, with their safety margins by limit state.

    `x` holds their standard normal values, and `states` the coordinates in which they were drawn,
    which differ only for precise measurements. `log_tilt` is the log of the factor by which
    importance sampling favoured each sample over the posterior; `log_weights` allows for it.
    """

    states: Values
    x: Values
    log_weights: Values
    margins: dict[str, Values]
    log_tilt: Values | None = None


def _sums(weights: Values, shares: Values, lower: Values, **more: Any) -> dict[str, Any]:
    """Return one limit state's weighted sums over a batch of samples, ready for JSON.

    `shares` is each sample's failure indicator or probability, with an unsolved sample counted as a
    failure, and `lower` is the same with it counted as safe. `more` adds further totals.
    """
    parts = weights * shares
    own = {"sum": parts.sum(), "squares": parts @ parts, "lower": weights @ lower}
    own |= {"hits": np.count_nonzero(parts)} | more
    return {key: np.asarray(x, dtype=float).tolist() for key, x in own.items()}


@dataclass
class UpdatingJob(Job):
    """The base class of sampling runs given evidence, which are split into independent chunks.

    A subclass draws the weighted samples. A call with a chunk's index returns its weighted sums.
    """

    posterior: Posterior

    def _weighted(self, random: np.random.Generator, counter: SolveCounter) -> Weighted:
        raise NotImplementedError

    @property
    def _has_events(self) -> bool:
        return any(x.inner > 1 for x in self.posterior.survived.values())

    def _thinned(self, found: Weighted, weights: Values, random: np.random.Generator) -> Any:
        """Resample a batch to fewer samples, and return their indices and new, unbiased weights.

        Failures are kept more often than their weights alone would give. If importance sampling
        favoured them (`found.log_tilt`), the same factor is used again. Otherwise about half of the
        samples kept are failures, if there are any.
        """
        if found.log_tilt is None:
            failed = [~(x >= 0.0) for x in found.margins.values()]
            density = weights * (
                1.0 + sum(x * weights.sum() / (weights @ x or 1.0) for x in failed) / len(failed)
            )
        else:
            density = weights * np.exp(found.log_tilt - found.log_tilt.max())
        count = min(len(weights) // THINNED, MOST_STRUCTURES)
        kept = resampled(density, count, random)
        return kept, weights[kept] / density[kept] * density.sum() / count

    def _outcomes(
        self, found: Weighted, weights: Values, random: np.random.Generator, counter: SolveCounter
    ) -> dict[str, Any]:
        return {name: _sums(weights, *failures(x)) for name, x in found.margins.items()}

    def __call__(self, index: int) -> Summary:
        random, counter = self.random(index), SolveCounter()
        found, summary = self._weighted(random, counter), {}
        if np.isfinite(scale := found.log_weights.max()):
            weights = np.exp(found.log_weights - scale)
            kept = np.flatnonzero(weights)
            kept, weights = (
                self._thinned(found, weights, random) if self._has_events else (kept, weights[kept])
            )
            margins = {name: x[kept] for name, x in found.margins.items()}
            found = Weighted(found.states[kept], found.x[kept], found.log_weights[kept], margins)
            weights = weights * self.posterior.survival(found.states, found.x, random, counter)
            summary = {
                "scale": float(scale),
                "mass": float(weights.sum()),
                "mass_squares": float(weights @ weights),
                "limit_states": self._outcomes(found, weights, random, counter),
                "variables": describe_states(self.space, found.x, weights),
            }
        return summary | {"counts": dict(counter.counts), "cautions": counter.touched.stored()}


@dataclass
class WeightedMonteCarlo(UpdatingJob):
    """Monte Carlo sampling from the prior, with each sample weighted by its likelihood."""

    future: ModelAtTime

    @property
    def size(self) -> int:
        return int(np.clip(self.samples // FEWEST_CHUNKS, 16, 8192))

    def _weighted(self, random: np.random.Generator, counter: SolveCounter) -> Weighted:
        x = random.standard_normal((self.size, self.posterior.joint.size))
        logs = self.posterior.joint.log_likelihood(x, counter) + self.posterior.rough_survival(x)
        margins, rows = {name: np.zeros(len(x)) for name in self.names}, np.isfinite(logs)
        table = self.future.table(x[rows], counter) if rows.any() else {}
        for name in self.names if table else ():
            margins[name][rows] = table[name]
        return Weighted(x, x, logs, margins)


def _nan_where_unsolved(margins: Values) -> Values:
    """Return the margins with -inf, which marks a sample with no answer, replaced by NaN."""
    return np.where(margins == -np.inf, np.nan, margins)


@dataclass
class WeightedImportance(UpdatingJob):
    """Importance sampling given evidence, from a density that was fitted in a pilot run.

    If that density does not fit well enough, the samples are moved on by tempering steps.
    """

    proposal: Proposal

    @property
    def size(self) -> int:
        most = 512 if self.proposal.steps else 1024
        return int(np.clip(self.samples // FEWEST_CHUNKS, 64, most))

    @property
    def chunks(self) -> int:
        return max(super().chunks, FEWEST_CHUNKS)

    def _weighted(self, random: np.random.Generator, counter: SolveCounter) -> Weighted:
        population = self.proposal.population(random, self.size, counter)
        rows, _, _, margins, x = population.states
        tilt = self.proposal.log_tilt(states := self.posterior.frame.at(rows), margins)
        named = {self.names[0]: _nan_where_unsolved(margins)}
        return Weighted(states, x, population.log_weights - tilt, named, tilt)


@dataclass
class YearlyImportance(WeightedImportance):
    """Importance sampling over a period of years or load events, given any evidence.

    It samples the time-invariant variables, and then solves events through the years for each.
    """

    proposal: OverYears

    @property
    def _has_events(self) -> bool:
        return super()._has_events or self.proposal.exposure.inner > 1

    def _outcomes(
        self, found: Weighted, weights: Values, random: np.random.Generator, counter: SolveCounter
    ) -> dict[str, Any]:
        by, lower, one = self.proposal.exposure.failed(found.states, found.x, random, counter)
        more = {"per_event": weights @ one, "by_year": weights @ by}
        return {self.names[0]: _sums(weights, by[:, -1], lower, **more)}


@dataclass
class WeightedSubset(UpdatingJob, Subset):
    """Subset simulation given evidence.

    Each chunk is a whole run from its own posterior samples.
    """

    proposal: Proposal

    def _weighted(self, random: np.random.Generator, counter: SolveCounter) -> Weighted:
        proposal, frame = self.proposal, self.posterior.frame
        start = proposal.population(random, self.size, counter)
        if not np.isfinite(start.log_mass):
            return Weighted(start.states.rows, start.states.x, start.log_weights, {})
        start.refresh(TemperingStep(1.0, proposal.spread, 3))
        population = proposal.subset_population(start.states.rows, random, counter)
        first, safe = population.states, population.states.margin >= 0.0
        logs = np.where(safe, population.log_weights, -np.inf)
        population.descend(LEVELS)
        last = population.states
        return Weighted(
            frame.at(np.vstack([first.rows, last.rows])),
            np.vstack([first.x, last.x]),
            start.log_mass + np.concatenate([logs, population.log_weights]),
            {self.names[0]: _nan_where_unsolved(np.concatenate([first.margin, last.margin]))},
        )
