"""Sequential Monte Carlo (Del Moral et al. 2006): samples that are led to a density in steps."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ...core.aliases import Values
from ..sampling.subset import CHAIN
from .densities import Density, Normal

KEPT = 0.5
"""The share of its worth that a population keeps in a step of tempering."""
ACCEPTED = 0.3
FORGOTTEN, MOST_MOVES = 0.4, 8
"""Moves go on until the samples have this correlation with their start, or are so many."""
MOST_POWERS = 80
STALLED = 200.0
"""Levels end if it would take so many more of the last one's length."""

Terms = tuple[Any, Any, Any, Values]
"""The fields of `Particles` that follow from their rows."""
Target = Callable[[Values], Terms]


class TemperingStep(NamedTuple):
    """A power, and the moves that follow it."""

    power: float
    spread: float
    moves: int


class Particles(NamedTuple):
    """Rows, whose log density is `base` + power * `gain`, and the `x` that they stand for."""

    rows: Values
    base: Values
    gain: Values
    margin: Values
    x: Values

    def take(self, chosen: Any) -> "Particles":
        """Some of them."""
        return Particles(*(x[chosen] for x in self))


def worth(log_weights: Values) -> float:
    """How many equal samples some weighted ones are worth (Kish 1965)."""
    if not np.isfinite(top := log_weights.max()):
        return 0.0
    weights = np.exp(log_weights - top)
    return float(weights.sum() ** 2 / (weights @ weights))


def resampled(weights: Values, count: int, random: np.random.Generator) -> Any:
    """Indices in proportion to some weights, by systematic resampling."""
    edges = np.cumsum(weights)
    return np.searchsorted(edges, edges[-1] * (np.arange(count) + random.random()) / count, "right")


class Population:
    """Samples whose weights add up to the mass of their density, as far as it is below `ceiling`.

    They move by steps that keep a `reference`. Given the coordinates that are `free`, that is
    fitted to them as they go, which leaves a bias and so is only for a pilot run.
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
        self.power, self.ceiling, self.spread = 0.0, np.inf, 0.6

    def _states(self, rows: Values) -> Particles:
        base, gain, margin, x = self.target(rows)
        zeros = np.zeros(len(rows))
        return Particles(rows, base + zeros, gain + zeros, margin + zeros, x)

    @property
    def log_mass(self) -> float:
        """The logarithm of the sum of the weights."""
        return float(special.logsumexp(self.log_weights))

    def _excess(self, states: Particles) -> Values:
        own = states.base + (self.power * states.gain if self.power else 0.0)
        below = (states.margin < self.ceiling) | (self.ceiling == np.inf)
        return np.where(below, own - self.reference.log(states.rows), -np.inf)

    def _moved(self, old: Particles, *, adapt: bool) -> tuple[Particles, float]:
        """After one step of Metropolis and Hastings; and their correlation with before."""
        new = self._states(self.reference.near(old.rows, self.spread, self.random))
        taken = self._excess(new) - self._excess(old) > -self.random.exponential(size=len(new.rows))
        kept = 1.0 - taken.mean() * (1.0 - np.sqrt(1.0 - self.spread**2))
        if adapt:
            self.spread = min(self.spread * np.exp(1.5 * (taken.mean() - ACCEPTED)), 1.0)
        pairs = zip(new, old, strict=True)
        return Particles(*(np.where(taken, a.T, b.T).T for a, b in pairs)), kept

    def _resample(self) -> None:
        weights, log_mass = special.softmax(self.log_weights), self.log_mass
        self.states = self.states.take(resampled(weights, self.count, self.random))
        self.log_weights = np.full(self.count, log_mass - np.log(self.count))

    def refresh(self, stage: TemperingStep | None = None) -> TemperingStep:
        """Give the samples equal weights, and move them apart: as in a stage, or far enough."""
        self._resample()
        if self.free is not None:
            self.reference = Density(
                [Normal.fitted(self.states.rows, self.count / 4, self.free, wary=False)]
            )
        self.spread = stage.spread if stage else self.spread
        moves, correlation = 0, 1.0
        while moves < stage.moves if stage else moves < MOST_MOVES and correlation > FORGOTTEN:
            self.states, kept = self._moved(self.states, adapt=stage is None)
            moves, correlation = moves + 1, correlation * kept
        return TemperingStep(self.power, self.spread, moves)

    def settled(self, rounds: int) -> Values:
        """The rows after each of some more rounds of moves, together."""
        found = []
        for _ in range(rounds):
            self.refresh()
            found.append(self.states.rows)
        return np.vstack(found)

    def _next_power(self, enough: float) -> float:
        gain, left = self.states.gain, 1.0 - self.power
        alive = np.count_nonzero(np.isfinite(gain))
        if worth(left * gain) >= min(enough * self.count, KEPT * alive):
            return 1.0
        low, high = -80.0, 0.0
        for _ in range(24):
            middle = 0.5 * (low + high)
            fits = worth(left * np.exp(middle) * gain) >= KEPT * alive
            low, high = (middle, high) if fits else (low, middle)
        return float(self.power + left * np.exp(low))

    def _raise_to(self, power: float) -> bool:
        """Whether any sample is left."""
        self.log_weights = self.log_weights + (power - self.power) * self.states.gain
        self.power = power
        return bool(np.isfinite(self.log_weights).any())

    def temper(self, enough: float = KEPT) -> list[TemperingStep]:
        """Raise the power to 1, by a last step that keeps `enough` of the worth."""
        stages = list[TemperingStep]()
        while self._raise_to(self._next_power(enough)) and self.power < 1.0:
            if len(stages) == MOST_POWERS:
                break
            stages.append(self.refresh())
        return stages

    def follow(self, stages: Sequence[TemperingStep]) -> None:
        """The same by stages that were fixed beforehand, so that the weights have no bias."""
        for stage in stages:
            if self._raise_to(stage.power):
                self.refresh(stage)
        self._raise_to(1.0)

    def descend(self, levels: int) -> None:
        """Keep the samples with a margin below zero, reached by levels (Au and Beck 2001)."""
        for _ in range(levels):
            margins = self.states.margin
            ceiling = np.sort(margins)[self.count // CHAIN]
            inside = np.flatnonzero(margins < ceiling)
            if ceiling < 0.0 or not len(inside) or ceiling / STALLED > self.ceiling - ceiling:
                break
            self.log_weights = self.log_weights + np.log(len(inside) / self.count)
            seeds = np.resize(self.random.permutation(inside), self.count // CHAIN)
            self.ceiling, chain = ceiling, [self.states.take(seeds)]
            while len(chain) < CHAIN:
                chain.append(self._moved(chain[-1], adapt=True)[0])
            self.states = Particles(*map(np.concatenate, zip(*chain, strict=True)))
        self.ceiling = 0.0
        self.log_weights = np.where(self.states.margin < 0.0, self.log_weights, -np.inf)
