"""A pilot run that finds where the states lie once the evidence is known."""

import numpy as np
from scipy import special

from ...core.aliases import Values
from ...core.errors import ModelError
from ...core.notices import Concern, Notice
from ..variables.evidence import EvidenceItem
from .densities import Density, Normal
from .exposure import Exposure
from .joint import Joint, Seen
from .model_at_time import SolveCounter
from .notes import blunt
from .population import Population, Target, Terms
from .ridges import ridge_warp
from .warp import Warp

UNLIKELY = 1e-3
IMPOSSIBLE = 30
"""Evidence is refused from a probability of ten to the minus this, or a misfit of so many
deviations."""
AT_ODDS = 4.0
"""The misfit, in deviations, from which a reading contradicts the model or other evidence."""
TAIL = 4.0
"""The rough chance to survive falls with this power of the hazard, and so never far too fast."""
CURE = "Check its case, its sign and its unit, and whether the model allows for enough scatter."


def log_prior(x: Values) -> Values:
    """That of standard normal values, without its constant."""
    return np.asarray(-0.5 * (x**2).sum(axis=1))


def _rough(exposure: Exposure, states: Values) -> Values:
    return np.asarray(-TAIL * np.log1p(exposure.rough_hazard(states) / TAIL))


def _places(pieces: list[EvidenceItem]) -> str:
    places = list(dict.fromkeys(x.place for x in pieces))
    return ", ".join(places[:6]) + f" and {len(places) - 6} more" * (len(places) > 6)


def _impossible(what: str, why: str) -> ModelError:
    return ModelError(f"{what} is impossible in this model: {why}. {CURE}")


class Posterior:
    """The states given the evidence: a normal `frame` that fits them, and their density.

    In that density the years that were survived count roughly. `survival` gives what mends that.
    """

    def __init__(self, joint: Joint, seed: int, ledger: SolveCounter, *, warped: bool) -> None:
        self.joint, self.frame, self.warp = joint, Normal.standard(joint.size), Warp()
        self.survived: dict[str, Exposure] = {}
        self.warnings: list[Notice] = []
        self._random = random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=[2]))
        self._ledger, self.count = ledger, 10 * int(np.clip(1.5 * joint.size, 120, 400))
        self.rows = random.standard_normal((self.count, joint.size))
        """Samples of it."""
        self._is_read = False
        if joint.occasions:
            before = joint.seen(random.standard_normal((4000, joint.size)), ledger)
            if warped:
                self.warp = ridge_warp(joint, random, ledger)
            self._hold(before)
            self._measure(before)
        for stream, (name, span) in enumerate(joint.survived.items()):
            self._survive(name, Exposure(span, self.frame, self.warp, seed, stream, ledger))

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"rows": None, "_ledger": None}

    def x_of(self, states: Values, ledger: SolveCounter) -> tuple[Values, Values]:
        """The x of some states, and the log of their prior density."""
        x, log_jacobian = self.warp.at(states, lambda y: self.joint.seen(y, ledger).misfits)
        return x, log_prior(x) + log_jacobian

    def roughly(self, v: Values) -> Values:
        """About the x of some rows in the frame, at no cost."""
        return self.warp.roughly(self.frame.at(v))

    def rough_survival(self, states: Values) -> Values:
        """The logarithm of the rough chance to have survived."""
        return sum((_rough(x, states) for x in self.survived.values()), np.zeros(len(states)))

    def log_density(self, states: Values, ledger: SolveCounter) -> tuple[Values, Values]:
        """Without its constant; and their x."""
        x, prior = self.x_of(states, ledger)
        return prior + self.joint.log_likelihood(x, ledger) + self.rough_survival(states), x

    def survival(
        self, states: Values, x: Values, random: np.random.Generator, ledger: SolveCounter
    ) -> Values:
        """The chance to have survived as solved events give it, over the rough one."""
        found = np.exp(-self.rough_survival(states))
        for exposure in self.survived.values():
            found *= 1.0 - exposure.failed(states, x, random, ledger)[0][:, -1]
        return np.asarray(found)

    def density(self) -> Density:
        """One to draw from, in the frame. Its wider parts keep the weights from growing."""
        frame = self.frame
        unit = Normal(0.0 * frame.mean, frame.basis, np.ones(len(frame.scales)))
        parts = unit.widened(1.05), unit.widened(1.4), unit.widened(1.0, 1.0 / frame.scales)
        return Density(parts, (0.7, 0.2, 0.1))

    def _population(self, target: Target) -> Population:
        reference = Density([self.frame])
        return Population(target, self.rows, reference, self._random, self.joint.informed)

    def _settle(self, population: Population, rounds: int = 3) -> None:
        rows, free = population.settled(rounds), self.joint.informed
        self.rows = population.states.rows
        self.frame = self._linearised(self.rows).corrected(rows, self.count / 2, free)

    def _misfits(self, states: Values) -> Values:
        return self.joint.seen(self.x_of(states, self._ledger)[0], self._ledger).misfits

    def _linearised(self, rows: Values) -> Normal:
        joint = self.joint
        if not self._is_read or len(self.warp.readings) == len(joint.readings):
            return Normal.standard(joint.size)
        return Normal.given(
            rows, np.delete(self._misfits(rows), self.warp.readings, 0), joint.informed
        )

    def _unlikely(self, what: str, chance: str) -> None:
        self.warnings.append(
            Notice(
                f"{what} is very unlikely in this model ({chance}). {CURE}",
                Concern.DOUBTFUL_INPUT,
                "evidence",
            )
        )

    def _hold(self, before: Seen) -> None:
        joint = self.joint
        if not joint.holds:
            return
        finite = [x[np.isfinite(x)] for x in before.margins]
        scales = np.array([(x.std() if len(x) else 0.0) or 1.0 for x in finite])

        def target(states: Values) -> Terms:
            x = self.x_of(states, self._ledger)[0]
            least = np.min(joint.seen(x, self._ledger).margins / scales[:, None], axis=0)
            return log_prior(states), 0.0, np.where(np.isnan(least), np.inf, -least - 1e-300), x

        (population := self._population(target)).descend(IMPOSSIBLE)
        chances = np.mean(before.margins >= 0.0, axis=1)
        rare = [x for x, chance in zip(joint.holds, chances, strict=True) if chance < UNLIKELY]
        named = rare or [x for x, y in zip(joint.holds, chances, strict=True) if y < 0.99]
        what = _places(named) if rare else f"the whole of {_places(named)}"
        if not np.isfinite(population.log_mass):
            raise _impossible(what, "no sample was found in which the margin is above zero")
        if (chance := np.exp(population.log_mass)) < UNLIKELY:
            self._unlikely(what, f"all margins hold with a probability of about {chance:.0e}")
        self._settle(population)

    def _measure(self, before: Seen) -> None:
        readings = self.joint.readings
        if not readings:
            return

        def target(states: Values) -> Terms:
            own, x = self.log_density(states, self._ledger)
            return log_prior(states), own - log_prior(states), 0.0, x

        self.warnings += blunt(readings, before.misfits)
        (population := self._population(target)).temper()
        sides = (np.nan_to_num(special.ndtr(x * before.misfits)).mean(axis=1) for x in (1, -1))
        far = 2.0 * np.minimum(*sides) < UNLIKELY / len(readings)
        odd = [x for x, is_far in zip(readings, far, strict=True) if is_far]
        if not np.isfinite(population.log_mass):
            raise _impossible(_places(odd or readings), "no sample stands and gives a number")
        if population.power < 1.0:
            raise _impossible(
                _places(odd or readings), "no sample came near it, or its `std` is far too small"
            )
        self._is_read = True
        self._settle(population)
        misfits = np.abs(self._misfits(self.rows[:256]).mean(axis=1))
        if worst := [x for x, y in zip(readings, misfits, strict=True) if y > IMPOSSIBLE]:
            why = f"the samples that fit best are {misfits.max():.0f} times `std` away"
            raise _impossible(_places(worst), why)
        if odd:
            self._unlikely(_places(odd), "hardly any sample comes as far as what was read")
        if apart := [x for x, y in zip(readings, misfits, strict=True) if y > AT_ODDS]:
            why = f"updated, it is still up to {misfits.max():.1f} times `std` away"
            self._unlikely(f"{_places(apart)}, beside all other evidence,", why)

    def _survive(self, name: str, exposure: Exposure) -> None:
        def target(states: Values) -> Terms:
            own, x = self.log_density(states, self._ledger)
            return own, _rough(exposure, states), 0.0, x

        (population := self._population(target)).temper()
        self._settle(population)
        self.survived[name] = exposure
        some = population.states.take(slice(None, None, 16 if exposure.inner > 1 else 1))
        failed = exposure.failed(some.rows, some.x, self._random, self._ledger)[0][:, -1]
        true = np.mean((1.0 - failed) * np.exp(-some.gain))
        if (chance := np.exp(population.log_mass) * true) < 10.0**-IMPOSSIBLE:
            raise _impossible(f"evidence.{name}", "no sample was found that survives")
        if chance < UNLIKELY:
            self._unlikely(f"evidence.{name}", f"it has a probability of about {chance:.0e}")
