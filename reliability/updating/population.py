"""Sequential Monte Carlo (Del Moral et al. 2006): lead samples to a target density in steps."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ...core.aliases import Values
from ..sampling.subset import CHAIN
from .densities import Density, Normal

KEPT = 0.5
"""The share of its effective sample size that a population keeps in one step of tempering."""
ACCEPTED = 0.3
"""The acceptance rate to which the size of the Metropolis-Hastings moves is tuned."""
DECORRELATED, MOST_MOVES = 0.4, 8
"""Markov chain moves are repeated until the samples' correlation with their starting points falls
to DECORRELATED, or MOST_MOVES moves have been made."""
MOST_POWERS = 80
"""The largest number of intermediate steps of tempering."""
STALLED = 200.0
"""Subset simulation gives up if, at the pace of its last level, it would need more than this many
further levels to reach failure."""

Terms = tuple[Any, Any, Any, Values]
"""What a target density of sequential Monte Carlo returns: (base, gain, margin, x) by sample.

The tempered log density is base + exponent * gain. Subset simulation drives the margin below zero,
and x holds the variables' standard normal values.
"""
Target = Callable[[Values], Terms]


class TemperingStep(NamedTuple):
    """One step of a tempering schedule in sequential Monte Carlo.

    `power` is the exponent reached, from 0 to 1. It is followed by `moves` Markov chain moves of
    step size `spread`.
    """

    power: float
    spread: float
    moves: int


class Particles(NamedTuple):
    """The samples `rows` of sequential Monte Carlo, with what was computed for each.

    Their log density is `base` + t * `gain`, where tempering raises the exponent t from 0 to 1.
    `margin` is what subset simulation drives below zero, and `x` holds the variables' standard
    normal values.
    """

    rows: Values
    base: Values
    gain: Values
    margin: Values
    x: Values

    def take(self, chosen: Any) -> "Particles":
        """Return the particles selected by `chosen`: indices, a mask or a slice."""
        return Particles(*(x[chosen] for x in self))


def effective_sample_size(log_weights: Values) -> float:
    """Return Kish's (1965) effective sample size, sum(w)^2 / sum(w^2), from the log weights."""
    if not np.isfinite(top := log_weights.max()):
        return 0.0
    weights = np.exp(log_weights - top)
    return float(weights.sum() ** 2 / (weights @ weights))


def resampled(weights: Values, count: int, random: np.random.Generator) -> Any:
    """Draw `count` indices in proportion to their `weights`, by systematic resampling."""
    edges = np.cumsum(weights)
    return np.searchsorted(edges, edges[-1] * (np.arange(count) + random.random()) / count, "right")


class Population:
    """A set of weighted samples that sequential Monte Carlo leads to a `target` density in steps.

    The sum of the weights estimates the integral of the current density over that of the first. In
    subset simulation, the current density is cut off where the margin reaches `threshold`. Markov
    chain moves are proposed so that they preserve the Gaussian mixture `reference`. If `free` marks
    some coordinates, that mixture is refitted in them as the samples move, which leaves a bias and
    so is only for a pilot run.
    """

    def __init__(
        self,
        target: Target,
        rows: Values,
        reference: Density,
        random: np.random.Generator,
        free: Any = None,
    ) -> None:
        self.target, self.reference, self.random, self.free = target, reference, random, free
        self.states, self.count = self._states(rows), len(rows)
        self.log_weights = np.full(self.count, -np.log(self.count))
        self.power, self.threshold, self.spread = 0.0, np.inf, 0.6

    def _states(self, rows: Values) -> Particles:
        base, gain, margin, x = self.target(rows)
        zeros = np.zeros(len(rows))
        return Particles(rows, base + zeros, gain + zeros, margin + zeros, x)

    @property
    def log_mass(self) -> float:
        """The log of the sum of the sample weights, which estimates the normalising constant."""
        return float(special.logsumexp(self.log_weights))

    def _log_ratio(self, states: Particles) -> Values:
        """Return log(tempered target density / reference density) for each sample.

        Moves are proposed so as to preserve the reference, so the change in this value decides
        their Metropolis-Hastings acceptance. It is -inf beyond subset simulation's current level.
        """
        own = states.base + (self.power * states.gain if self.power else 0.0)
        below = (states.margin < self.threshold) | (self.threshold == np.inf)
        return np.where(below, own - self.reference.log(states.rows), -np.inf)

    def _moved(self, old: Particles, *, adapt: bool) -> tuple[Particles, float]:
        """Make one Metropolis-Hastings move, and return the particles and their autocorrelation.

        The second is an estimate of their correlation with `old`. `adapt` tunes the step size.
        """
        new = self._states(self.reference.propose(old.rows, self.spread, self.random))
        log_acceptance = self._log_ratio(new) - self._log_ratio(old)
        taken = log_acceptance > -self.random.exponential(size=len(new.rows))
        kept = 1.0 - taken.mean() * (1.0 - np.sqrt(1.0 - self.spread**2))
        if adapt:
            self.spread = min(self.spread * np.exp(1.5 * (taken.mean() - ACCEPTED)), 1.0)
        pairs = zip(new, old, strict=True)
        return Particles(*(np.where(taken, a.T, b.T).T for a, b in pairs)), kept

    def _resample(self) -> None:
        weights, log_mass = special.softmax(self.log_weights), self.log_mass
        self.states = self.states.take(resampled(weights, self.count, self.random))
        self.log_weights = np.full(self.count, log_mass - np.log(self.count))

    def refresh(self, step: TemperingStep | None = None) -> TemperingStep:
        """Resample to equal weights, spread the samples by Markov moves, and return the step made.

        The moves are those of `step` if it is given. Otherwise they adapt, and go on until the
        samples are decorrelated.
        """
        self._resample()
        if self.free is not None:
            self.reference = Density(
                [Normal.fitted(self.states.rows, self.count / 4, self.free, estimate_noise=False)]
            )
        self.spread = step.spread if step else self.spread
        moves, correlation = 0, 1.0
        while moves < step.moves if step else moves < MOST_MOVES and correlation > DECORRELATED:
            self.states, kept = self._moved(self.states, adapt=step is None)
            moves, correlation = moves + 1, correlation * kept
        return TemperingStep(self.power, self.spread, moves)

    def settled(self, rounds: int) -> Values:
        """Resample and move the population `rounds` times, and return the samples of all rounds."""
        found = []
        for _ in range(rounds):
            self.refresh()
            found.append(self.states.rows)
        return np.vstack(found)

    def _next_power(self, enough: float) -> float:
        """Return the next tempering exponent, by bisection on the effective sample size."""
        gain, left = self.states.gain, 1.0 - self.power
        alive = np.count_nonzero(np.isfinite(gain))
        if effective_sample_size(left * gain) >= min(enough * self.count, KEPT * alive):
            return 1.0
        low, high = -80.0, 0.0
        for _ in range(24):
            middle = 0.5 * (low + high)
            fits = effective_sample_size(left * np.exp(middle) * gain) >= KEPT * alive
            low, high = (middle, high) if fits else (low, middle)
        return float(self.power + left * np.exp(low))

    def _raise_to(self, power: float) -> bool:
        """Reweight the samples to the tempering exponent `power`. Return whether any is left."""
        self.log_weights = self.log_weights + (power - self.power) * self.states.gain
        self.power = power
        return bool(np.isfinite(self.log_weights).any())

    def temper(self, enough: float = KEPT) -> list[TemperingStep]:
        """Raise the tempering exponent to 1 in adaptive steps, and return the intermediate steps.

        The last step may reduce the effective sample size to the share `enough` of the samples. The
        exponent stays below 1 if no sample survives or the steps become too many.
        """
        steps = list[TemperingStep]()
        while self._raise_to(self._next_power(enough)) and self.power < 1.0:
            if len(steps) == MOST_POWERS:
                break
            steps.append(self.refresh())
        return steps

    def follow(self, steps: Sequence[TemperingStep]) -> None:
        """Raise the tempering exponent to 1 by `steps` fixed beforehand, which avoids bias."""
        for step in steps:
            if self._raise_to(step.power):
                self.refresh(step)
        self._raise_to(1.0)

    def descend(self, levels: int) -> None:
        """Lead the samples to negative margins by subset simulation (Au and Beck 2001).

        It takes at most `levels` levels. Samples whose margin is still not negative get no weight.
        """
        for _ in range(levels):
            margins = self.states.margin
            level = np.sort(margins)[self.count // CHAIN]
            inside = np.flatnonzero(margins < level)
            if level < 0.0 or not len(inside) or level / STALLED > self.threshold - level:
                break
            self.log_weights = self.log_weights + np.log(len(inside) / self.count)
            seeds = np.resize(self.random.permutation(inside), self.count // CHAIN)
            self.threshold, chain = level, [self.states.take(seeds)]
            while len(chain) < CHAIN:
                chain.append(self._moved(chain[-1], adapt=True)[0])
            self.states = Particles(*map(np.concatenate, zip(*chain, strict=True)))
        self.threshold = 0.0
        self.log_weights = np.where(self.states.margin < 0.0, self.log_weights, -np.inf)
