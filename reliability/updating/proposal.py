"""The density of importance sampling: half for the updated states, and half for their failures."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from ...core.aliases import Values
from ..approximation.form import Approximation
from ..sampling.importance import Domain
from ..sampling.mixture import shares_of
from ..sampling.subset import LEVELS
from .densities import Density, Normal
from .exposure import PROBES, Exposure
from .model_at_time import ModelAtTime, SearchSpace, SolveCounter
from .population import Population, Target, TemperingStep, Terms
from .posterior import Posterior

ENOUGH = 0.12
"""Samples need no steps towards their density, if they are worth this share of their number."""
FLATTENED = 0.7
"""The power of the rough chance of failure in the tilt. It leaves room for that to be wrong."""
SETTLING = 2
DIRECTIONS = 4
"""In more than so many, failures differ from the posterior by the noise of the pilot run."""


def margins_of(future: ModelAtTime, x: Values, alive: Values, ledger: SolveCounter) -> Values:
    """Those of the states whose log density is finite. No answer gives minus infinity."""
    found, rows = np.full(len(x), np.inf), np.isfinite(alive)
    if rows.any():
        assert future.names
        margins = future.table(x[rows], ledger)[future.names[0]]
        found[rows] = np.where(np.isnan(margins), -np.inf, np.maximum(margins, -1e300))
    return found


class Proposal:
    """A `density` in the posterior's frame, and the `stages` that lead from it to the posterior.

    This one is for subset simulation. The others tilt the posterior towards failure.
    """

    capped = False
    starts: Sequence[Values] = ()
    """Near the design point."""

    def __init__(
        self,
        posterior: Posterior,
        future: ModelAtTime,
        seed: int,
        stream: int,
        ledger: SolveCounter,
    ) -> None:
        self.posterior, self.future, self.density = posterior, future, posterior.density()
        self.stages: list[TemperingStep] = []
        self._random = np.random.default_rng(np.random.SeedSequence([seed, stream], spawn_key=[3]))
        self._learn(seed, stream, ledger)
        trial = self._drawn(self._random, 1024, ledger)
        self.stages = trial.temper(ENOUGH)
        self.spread = trial.spread

    def _learn(self, seed: int, stream: int, ledger: SolveCounter) -> None:
        """Fit the density."""

    def _margins(self, x: Values, alive: Values, ledger: SolveCounter) -> Values:
        return np.zeros(len(x))

    def log_tilt(self, states: Values, margins: Values) -> Values:
        """The logarithm of the factor by which the samples are denser than the posterior."""
        return np.zeros(len(states))

    def _target(self, ledger: SolveCounter) -> Target:
        def target(v: Values) -> Terms:
            states, base = self.posterior.frame.at(v), self.density.log(v)
            own, x = self.posterior.log_density(states, ledger)
            margins = self._margins(x, own, ledger)
            return base, own + self.log_tilt(states, margins) - base, margins, x

        return target

    def _drawn(self, random: np.random.Generator, count: int, ledger: SolveCounter) -> Population:
        rows = self.density.draw(random, count)
        return Population(self._target(ledger), rows, self.density, random)

    def population(
        self, random: np.random.Generator, count: int, ledger: SolveCounter
    ) -> Population:
        """Weighted samples of the tilted posterior."""
        (population := self._drawn(random, count, ledger)).follow(self.stages)
        return population

    def descent(
        self, rows: Values, random: np.random.Generator, ledger: SolveCounter
    ) -> Population:
        """The failures that subset simulation leads to from some samples of the posterior."""

        def target(v: Values) -> Terms:
            own, x = self.posterior.log_density(self.posterior.frame.at(v), ledger)
            return own, 0.0, margins_of(self.future, x, own, ledger), x

        return Population(target, rows, self.posterior.density(), random)

    def _mix(
        self, failures: Sequence[Values], free: Values, centres: Values, shares: Values
    ) -> None:
        """Add normals that fit some sets of failures, and unit ones about some centres."""
        plain = self.posterior.density()
        fitted = [
            Normal.fitted(x, self.posterior.count / 3, free).simplified(DIRECTIONS)
            for x in failures
        ]
        normals = [y for x in fitted for y in (x.widened(1.1), x.widened(1.0, 1.0))]
        own = np.concatenate([np.full(len(normals), 1.0 / max(len(normals), 1)), 2.0 * shares])
        if fitted:
            claims = Density(normals, own, centres).claims(np.vstack(failures))
            own = own / own.sum() + 0.5 * claims
        own = np.concatenate([plain.shares, own / (own.sum() or 1.0)])
        self.density = Density([*plain.normals, *normals], own, centres)


class ForOneEvent(Proposal):
    """Fitted to the failures of a subset run, and spread over the design points."""

    def _learn(self, seed: int, stream: int, ledger: SolveCounter) -> None:
        posterior, future, frame = self.posterior, self.future, self.posterior.frame
        assert future.names
        approximation = Approximation(
            SearchSpace(future, posterior.roughly, np.zeros(len(frame.mean), bool)), "form"
        )
        domain = Domain(approximation, future.names[0], PROBES, seed, stream)
        ledger.counts["solves"] += domain.solves
        points, self.capped = [x.point for x in domain.cuts], domain.capped
        self.starts = [x.u for x in points if x.answered][:1]
        population = self.descent(frame.standardised(posterior.rows), self._random, ledger)
        population.descend(LEVELS)
        self._log_pf, failures = max(population.log_mass, np.log(0.1) * LEVELS), []
        if np.isfinite(population.log_mass):
            population.free = np.ones(len(frame.mean), dtype=bool)
            failures.append(population.settled(SETTLING))
            states = population.states.take(np.isfinite(population.states.margin))
            self.starts += list(states.rows[np.argsort(-states.base)[:1]])
        centres = np.reshape([x.u * (x.beta > 0.0) for x in points], (-1, len(frame.mean)))
        shares = shares_of(np.array([x.beta for x in points]))[1:]
        self._mix(failures, population.free, centres, shares)
        # The design points may show a way to fail that the levels have missed.
        states = self._drawn(self._random, 1024, ledger).states
        if np.any(failed := states.margin < 0.0) and not np.all(failed | np.isinf(states.gain)):
            odds = special.logsumexp(states.gain[failed]) - special.logsumexp(states.gain[~failed])
            self._log_pf = min(self._log_pf + (float(odds) if odds > 3.0 else 0.0), 0.0)

    def _margins(self, x: Values, alive: Values, ledger: SolveCounter) -> Values:
        return margins_of(self.future, x, alive, ledger)

    def log_tilt(self, states: Values, margins: Values) -> Values:
        """The failures weigh as much as all else."""
        return np.where(margins < 0.0, -self._log_pf, 0.0)


class OverYears(Proposal):
    """Fitted to the structures that planes make likely to fail: early, midway and late."""

    def __init__(
        self, posterior: Posterior, exposure: Exposure, seed: int, stream: int, ledger: SolveCounter
    ) -> None:
        self.exposure, self.capped = exposure, exposure.capped
        super().__init__(posterior, exposure.span.occasion, seed, stream, ledger)

    def _weakness(self, states: Values) -> Values:
        """By state and knot. That of the last knot is for all years together."""
        exposure, hazards = self.exposure, np.exp(self.exposure.rough(states))
        if exposure.span.ages is None:
            hazards = exposure.rough_hazard(states)[:, None]
        return np.asarray(FLATTENED * np.log(-np.expm1(-hazards)))

    def _learn(self, seed: int, stream: int, ledger: SolveCounter) -> None:
        posterior, exposure, frame = self.posterior, self.exposure, self.posterior.frame
        rows, free = frame.standardised(posterior.rows), posterior.joint.informed
        self.starts = [x.point.u for x in exposure.domains[exposure.worst].cuts if x.point.answered]
        self.starts, failures, masses = self.starts[:2], [], []
        for knot in range(len(exposure.knots)):

            def target(v: Values, knot: int = knot) -> Terms:
                own, x = posterior.log_density(states := frame.at(v), ledger)
                return own, self._weakness(states)[:, knot], 0.0, x

            population = Population(target, rows, self.density, self._random, free)
            population.temper()
            failures.append(population.settled(SETTLING))
            masses.append(population.log_mass)
        self._log_masses = np.array(masses) + np.log(len(masses))
        mixtures = [x.structures for x in exposure.planes]
        shares = np.concatenate([x.shares[1:] for x in mixtures]) / len(mixtures)
        centres = np.zeros((len(shares), len(free)))
        centres[:, ~exposure.each] = np.vstack([x.centres[1:] for x in mixtures])
        self._mix(failures, free, centres, shares)

    def log_tilt(self, states: Values, margins: Values) -> Values:
        """The weak structures weigh twice as much as all."""
        weak = special.logsumexp(self._weakness(states) - self._log_masses, axis=1)
        return np.asarray(np.logaddexp(weak, np.log(0.5)))
