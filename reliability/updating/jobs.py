"""The chunks of each method. Each gives weighted states, whose sums make a ratio."""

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
THINNED = 8
"""One state in so many has its events solved."""
MOST_STRUCTURES = 128
"""Of a chunk."""


class Weighted(NamedTuple):
    """States of the posterior with their margins. They lie denser than it by the `tilt`."""

    states: Values
    x: Values
    log_weights: Values
    margins: dict[str, Values]
    log_tilt: Values | None = None


def _sums(weights: Values, shares: Values, lower: Values, **more: Any) -> dict[str, Any]:
    parts = weights * shares
    own = {"sum": parts.sum(), "squares": parts @ parts, "lower": weights @ lower}
    own |= {"hits": np.count_nonzero(parts)} | more
    return {key: np.asarray(x, dtype=float).tolist() for key, x in own.items()}


@dataclass
class Updated(Job):
    """What the methods share."""

    posterior: Posterior

    def _weighted(self, index: int, random: np.random.Generator, ledger: SolveCounter) -> Weighted:
        raise NotImplementedError

    @property
    def _has_events(self) -> bool:
        return any(x.inner > 1 for x in self.posterior.survived.values())

    def _thinned(self, found: Weighted, weights: Values, random: np.random.Generator) -> Any:
        """The indices of fewer states, and their weights. Half are failures, if there are any."""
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
        self, found: Weighted, weights: Values, random: np.random.Generator, ledger: SolveCounter
    ) -> dict[str, Any]:
        return {name: _sums(weights, *failures(x)) for name, x in found.margins.items()}

    def __call__(self, index: int) -> Summary:
        random, ledger = self.random(index), SolveCounter()
        found, summary = self._weighted(index, random, ledger), {}
        if np.isfinite(scale := found.log_weights.max()):
            weights = np.exp(found.log_weights - scale)
            kept = np.flatnonzero(weights)
            kept, weights = (
                self._thinned(found, weights, random) if self._has_events else (kept, weights[kept])
            )
            margins = {name: x[kept] for name, x in found.margins.items()}
            found = Weighted(found.states[kept], found.x[kept], found.log_weights[kept], margins)
            weights = weights * self.posterior.survival(found.states, found.x, random, ledger)
            summary = {
                "scale": float(scale),
                "mass": float(weights.sum()),
                "mass_squares": float(weights @ weights),
                "limit_states": self._outcomes(found, weights, random, ledger),
                "variables": describe_states(self.space, found.x, weights),
            }
        return summary | {"counts": dict(ledger.counts), "cautions": ledger.touched.stored()}


@dataclass
class WeightedPlain(Updated):
    """Plain samples, each weighted by its likelihood."""

    future: ModelAtTime

    @property
    def size(self) -> int:
        return int(np.clip(self.samples // FEWEST_CHUNKS, 16, 8192))

    def _weighted(self, index: int, random: np.random.Generator, ledger: SolveCounter) -> Weighted:
        x = random.standard_normal((self.size, self.posterior.joint.size))
        logs = self.posterior.joint.log_likelihood(x, ledger) + self.posterior.rough_survival(x)
        margins, rows = {name: np.zeros(len(x)) for name in self.names}, np.isfinite(logs)
        table = self.future.table(x[rows], ledger) if rows.any() else {}
        for name in self.names if table else ():
            margins[name][rows] = table[name]
        return Weighted(x, x, logs, margins)


def _answered(margins: Values) -> Values:
    return np.where(margins == -np.inf, np.nan, margins)


@dataclass
class Adaptive(Updated):
    """Samples from a fitted density, moved in stages if that does not fit well enough."""

    proposal: Proposal

    @property
    def size(self) -> int:
        most = 512 if self.proposal.stages else 1024
        return int(np.clip(self.samples // FEWEST_CHUNKS, 64, most))

    @property
    def chunks(self) -> int:
        return max(super().chunks, FEWEST_CHUNKS)

    def _weighted(self, index: int, random: np.random.Generator, ledger: SolveCounter) -> Weighted:
        population = self.proposal.population(random, self.size, ledger)
        rows, _, _, margins, x = population.states
        tilt = self.proposal.log_tilt(states := self.posterior.frame.at(rows), margins)
        named = {self.names[0]: _answered(margins)}
        return Weighted(states, x, population.log_weights - tilt, named, tilt)


@dataclass
class Yearly(Adaptive):
    """The same for structures, whose events are then solved through the years."""

    proposal: OverYears

    @property
    def _has_events(self) -> bool:
        return super()._has_events or self.proposal.exposure.inner > 1

    def _outcomes(
        self, found: Weighted, weights: Values, random: np.random.Generator, ledger: SolveCounter
    ) -> dict[str, Any]:
        by, lower, one = self.proposal.exposure.failed(found.states, found.x, random, ledger)
        more = {"per_event": weights @ one, "by_year": weights @ by}
        return {self.names[0]: _sums(weights, by[:, -1], lower, **more)}


@dataclass
class Levels(Updated, Subset):
    """Each chunk is a subset run that starts from its own samples of the posterior."""

    proposal: Proposal

    def _weighted(self, index: int, random: np.random.Generator, ledger: SolveCounter) -> Weighted:
        proposal, frame = self.proposal, self.posterior.frame
        start = proposal.population(random, self.size, ledger)
        if not np.isfinite(start.log_mass):
            return Weighted(start.states.rows, start.states.x, start.log_weights, {})
        start.refresh(TemperingStep(1.0, proposal.spread, 3))
        population = proposal.descent(start.states.rows, random, ledger)
        first, safe = population.states, population.states.margin >= 0.0
        logs = np.where(safe, population.log_weights, -np.inf)
        population.descend(LEVELS)
        last = population.states
        return Weighted(
            frame.at(np.vstack([first.rows, last.rows])),
            np.vstack([first.x, last.x]),
            start.log_mass + np.concatenate([logs, population.log_weights]),
            {self.names[0]: _answered(np.concatenate([first.margin, last.margin]))},
        )
