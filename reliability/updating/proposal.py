"""Importance sampling densities for a failure probability after Bayesian updating.

That probability is a ratio of two integrals. So half of the samples are drawn to cover the whole
posterior, and half to cover the part of it that fails.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from ...core.aliases import Values
from ..approximation.form import Approximation
from ..sampling.importance import FailureDomain
from ..sampling.subset import LEVELS
from .densities import Density, Normal
from .exposure import PROBES, Exposure
from .model_at_time import ModelAtTime, SearchSpace, SolveCounter
from .population import Population, Target, Terms
from .posterior import Posterior

ENOUGH = 0.12
"""The effective sample size, as a share of the samples, at which importance weights are accepted.

Below it, the samples are led to the posterior in tempering steps instead of being weighted at once.
"""
FLATTENED = 0.7
"""The exponent on a structure's approximate failure probability, where that is used to draw weak
structures more often. Being below 1, it leaves room for the approximation to be wrong."""
SETTLING = 2
"""The number of rounds of Markov chain moves that supply failed samples for a sampling density.

The pilot run's samples of all rounds are pooled, and a normal distribution is fitted to them.
"""
DIRECTIONS = 4
"""The most principal directions kept in a normal distribution that is fitted to failed samples.

In all others it has the posterior's variance, since further differences are sampling noise.
"""


def margins_of(future: ModelAtTime, x: Values, logs: Values, counter: SolveCounter) -> Values:
    """Return the assessed limit state's margin for each sample `x`, or -inf if it has no answer.

    Only samples whose log density in `logs` is finite are solved. The others get +inf.
    """
    found, rows = np.full(len(x), np.inf), np.isfinite(logs)
    if rows.any():
        assert future.names
        margins = future.table(x[rows], counter)[future.names[0]]
        found[rows] = np.where(np.isnan(margins), -np.inf, np.maximum(margins, -1e300))
    return found


class Proposal:
    """A source of weighted posterior samples: a `density` to draw from, and tempering `steps`.

    The steps lead the drawn samples to the posterior. The density is in coordinates in which the
    posterior is about standard normal. This base class supplies the first level of subset
    simulation. Its subclasses draw failures more often, for importance sampling.
    """

    capped = False
    starts: Sequence[Values] = ()
    """Starting points for the design point search that follows Bayesian updating.

    They are in coordinates in which the posterior is about standard normal.
    """

    def __init__(
        self,
        posterior: Posterior,
        future: ModelAtTime,
        seed: int,
        stream: int,
        counter: SolveCounter,
    ) -> None:
        self.posterior, self.future, self.density = posterior, future, posterior.density()
        self._random = np.random.default_rng(np.random.SeedSequence([seed, stream], spawn_key=[3]))
        self._fit_density(seed, stream, counter)
        trial = self._drawn(self._random, 1024, counter)
        self.steps = trial.temper(ENOUGH)
        self.spread = trial.spread

    def _fit_density(self, seed: int, stream: int, counter: SolveCounter) -> None:
        """Fit the sampling density to failures in a pilot run. The base class does nothing."""

    def _margins(self, x: Values, logs: Values, counter: SolveCounter) -> Values:
        return np.zeros(len(x))

    def log_tilt(self, states: Values, margins: Values) -> Values:
        """Return the log of the factor by which importance sampling favours each sample.

        The factor multiplies the posterior density, and is divided out of the weights again. It is
        1 in this base class, and subclasses raise it towards failure.
        """
        return np.zeros(len(states))

    def _target(self, counter: SolveCounter) -> Target:
        def target(v: Values) -> Terms:
            states, base = self.posterior.frame.at(v), self.density.log(v)
            own, x = self.posterior.log_density(states, counter)
            margins = self._margins(x, own, counter)
            return base, own + self.log_tilt(states, margins) - base, margins, x

        return target

    def _drawn(self, random: np.random.Generator, count: int, counter: SolveCounter) -> Population:
        rows = self.density.draw(random, count)
        return Population(self._target(counter), rows, self.density, random)

    def population(
        self, random: np.random.Generator, count: int, counter: SolveCounter
    ) -> Population:
        """Draw `count` weighted samples of the posterior, with any tilt towards failure."""
        (population := self._drawn(random, count, counter)).follow(self.steps)
        return population

    def subset_population(
        self, rows: Values, random: np.random.Generator, counter: SolveCounter
    ) -> Population:
        """Return the posterior samples `rows` as a `Population` set up for subset simulation.

        Its method `descend` then leads them, level by level, to failure of the limit state.
        """

        def target(v: Values) -> Terms:
            own, x = self.posterior.log_density(self.posterior.frame.at(v), counter)
            return own, 0.0, margins_of(self.future, x, own, counter), x

        return Population(target, rows, self.posterior.density(), random)

    def _mix(
        self, failures: Sequence[Values], free: Values, centres: Values, shares: Values
    ) -> None:
        """Set the sampling density to a mixture of the posterior and components that cover failure.

        Those are normals fitted to each set of samples in `failures`, in the coordinates marked
        `free`, and unit normals about `centres` with the weights `shares`.
        """
        plain = self.posterior.density()
        fitted = [
            Normal.fitted(x, self.posterior.count / 3, free).simplified(DIRECTIONS)
            for x in failures
        ]
        normals = [y for x in fitted for y in (x.widened(1.1), x.widened(1.0, 1.0))]
        own = np.concatenate([np.full(len(normals), 1.0 / max(len(normals), 1)), 2.0 * shares])
        if fitted:
            responsibilities = Density(normals, own, centres).responsibilities(np.vstack(failures))
            own = own / own.sum() + 0.5 * responsibilities
        own = np.concatenate([plain.shares, own / (own.sum() or 1.0)])
        self.density = Density([*plain.normals, *normals], own, centres)


class ForOneEvent(Proposal):
    """The importance sampling density for failure in a single load event, given the evidence.

    It is fitted to the failures of a pilot subset simulation, and also covers the design points.
    """

    def _fit_density(self, seed: int, stream: int, counter: SolveCounter) -> None:
        posterior, future, frame = self.posterior, self.future, self.posterior.frame
        assert future.names
        approximation = Approximation(
            SearchSpace(future, posterior.roughly, np.zeros(len(frame.mean), bool)), "form"
        )
        domain = FailureDomain(approximation, future.names[0], PROBES, seed, stream)
        counter.counts["solves"] += domain.solves
        self.capped = domain.capped
        self.starts = [x.point.u for x in domain.cuts if x.point.is_solvable][:1]
        rows = frame.standardised(posterior.rows)
        population = self.subset_population(rows, self._random, counter)
        population.descend(LEVELS)
        self._log_pf, failures = max(population.log_mass, np.log(0.1) * LEVELS), []
        if np.isfinite(population.log_mass):
            population.free = np.ones(len(frame.mean), dtype=bool)
            failures.append(population.settled(SETTLING))
            states = population.states.take(np.isfinite(population.states.margin))
            self.starts += list(states.rows[np.argsort(-states.base)[:1]])
        mixture = domain.about_cuts()  # Its first component, at the origin, is left out.
        self._mix(failures, population.free, mixture.centres[1:], mixture.shares[1:])
        # The design points may show a failure mode that subset simulation has missed.
        states = self._drawn(self._random, 1024, counter).states
        if np.any(failed := states.margin < 0.0) and not np.all(failed | np.isinf(states.gain)):
            odds = special.logsumexp(states.gain[failed]) - special.logsumexp(states.gain[~failed])
            self._log_pf = min(self._log_pf + (float(odds) if odds > 3.0 else 0.0), 0.0)

    def _margins(self, x: Values, logs: Values, counter: SolveCounter) -> Values:
        return margins_of(self.future, x, logs, counter)

    def log_tilt(self, states: Values, margins: Values) -> Values:
        """Return the log of each sample's oversampling factor: 1 / pf if it fails, and otherwise 1.

        The factor multiplies the posterior density. pf is a pilot run's failure probability, so
        failures are drawn about as often as safe samples.
        """
        return np.where(margins < 0.0, -self._log_pf, 0.0)


class OverYears(Proposal):
    """The importance sampling density of the time-invariant variables, for failure over years.

    It is fitted to the samples that the linearised limit state makes likely to fail early, midway
    or late in the period.
    """

    def __init__(
        self,
        posterior: Posterior,
        exposure: Exposure,
        seed: int,
        stream: int,
        counter: SolveCounter,
    ) -> None:
        self.exposure, self.capped = exposure, exposure.capped
        super().__init__(posterior, exposure.period.model, seed, stream, counter)

    def _weakness(self, states: Values) -> Values:
        """Return log(p^FLATTENED), the measure by which weak structures are sampled more often.

        p is a sample's approximate failure probability, from the linearised limit state. With
        ageing there is a column for each year of linearisation, with the probability in that year.
        Otherwise there is one column, for the whole period.
        """
        exposure, hazards = self.exposure, np.exp(self.exposure.rough_log_hazards(states))
        if exposure.period.ages is None:
            hazards = exposure.rough_hazard(states)[:, None]
        return np.asarray(FLATTENED * np.log(-np.expm1(-hazards)))

    def _fit_density(self, seed: int, stream: int, counter: SolveCounter) -> None:
        posterior, exposure, frame = self.posterior, self.exposure, self.posterior.frame
        rows, free = frame.standardised(posterior.rows), posterior.joint.informed
        cuts = exposure.domains[exposure.worst].cuts
        self.starts = [x.point.u for x in cuts if x.point.is_solvable][:2]
        failures, masses = [], []
        for knot in range(len(exposure.knots)):

            def target(v: Values, knot: int = knot) -> Terms:
                own, x = posterior.log_density(states := frame.at(v), counter)
                return own, self._weakness(states)[:, knot], 0.0, x

            population = Population(target, rows, self.density, self._random, free)
            population.temper()
            failures.append(population.settled(SETTLING))
            masses.append(population.log_mass)
        self._log_masses = np.array(masses) + np.log(len(masses))
        mixtures = [x.structures for x in exposure.planes]
        shares = np.concatenate([x.shares[1:] for x in mixtures]) / len(mixtures)
        centres = np.zeros((len(shares), len(free)))
        centres[:, ~exposure.per_event] = np.vstack([x.centres[1:] for x in mixtures])
        self._mix(failures, free, centres, shares)

    def log_tilt(self, states: Values, margins: Values) -> Values:
        """Return the log of the factor on the posterior density that oversamples weak structures.

        The factor is 0.5 plus a term that grows with a sample's approximate failure probability and
        has a posterior mean of 1. So about two thirds of the samples go towards failure.
        """
        weak = special.logsumexp(self._weakness(states) - self._log_masses, axis=1)
        return np.asarray(np.logaddexp(weak, np.log(0.5)))
