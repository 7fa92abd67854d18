"""A pilot run of sequential Monte Carlo that approximates the posterior, given the evidence."""

import numpy as np
from scipy import special

from ...core.aliases import Values
from ...core.errors import ModelError
from ...core.notices import Concern, Notice
from ..variables.evidence import EvidenceItem
from .densities import Density, Normal
from .exposure import Exposure
from .joint import EvidenceAgreement, Joint
from .model_at_time import SolveCounter
from .notes import uninformative_readings
from .population import Population, Target, Terms
from .ridges import ridge_warp
from .warp import Warp

UNLIKELY = 1e-3
"""Evidence whose prior probability is below this draws a warning."""
IMPOSSIBLE = 30
"""Evidence is refused as impossible if its probability is below 10^-IMPOSSIBLE, or if a measurement
is still missed by more than IMPOSSIBLE standard deviations after updating."""
CONTRADICTING = 4.0
"""A measurement that is still missed by more than this many standard deviations after updating
draws a warning, since it contradicts the model or other evidence."""
TAIL = 4.0
"""The exponent in the approximate survival probability (1 + H / TAIL)^-TAIL, for a cumulative
hazard H. Unlike exp(-H) it has a heavy tail, so it never falls far too fast."""
ADVICE = "Check its case, its sign and its unit, and whether the model allows for enough scatter."


def log_prior(x: Values) -> Values:
    """Return the standard normal log density of each row of `x`, without its constant."""
    return np.asarray(-0.5 * (x**2).sum(axis=1))


def _rough(exposure: Exposure, states: Values) -> Values:
    """Return the log of each sample's approximate probability of surviving a past period.

    `exposure` gives the period's cumulative hazard H from the linearised limit state. The
    probability is (1 + H / TAIL)^-TAIL, a version of exp(-H) with a heavier tail.
    """
    return np.asarray(-TAIL * np.log1p(exposure.rough_hazard(states) / TAIL))


def _places(items: list[EvidenceItem]) -> str:
    places = list(dict.fromkeys(x.place for x in items))
    return ", ".join(places[:6]) + f" and {len(places) - 6} more" * (len(places) > 6)


def _impossible(what: str, why: str) -> ModelError:
    return ModelError(f"{what} is impossible in this model: {why}. {ADVICE}")


class Posterior:
    """The distribution of the variables given the observations, located by a pilot run.

    It evaluates the posterior density, and holds a normal approximation of it, `frame`. The density
    treats survived years or load events only approximately, and the method `survival` gives the
    factor that corrects this. `warped` allows a change of coordinates that straightens the thin
    curves to which precise measurements confine the variables.
    """

    def __init__(self, joint: Joint, seed: int, counter: SolveCounter, *, warped: bool) -> None:
        self.joint, self.frame, self.warp = joint, Normal.standard(joint.size), Warp()
        self.survived: dict[str, Exposure] = {}
        self.warnings: list[Notice] = []
        self._random = random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=[2]))
        self._counter, self.count = counter, 10 * int(np.clip(1.5 * joint.size, 120, 400))
        self.rows = random.standard_normal((self.count, joint.size))
        """The samples, one to a row, of the sequential Monte Carlo run that locates the posterior.

        They start as standard normal, and are conditioned on each kind of observation in turn.
        """
        self._includes_readings = False
        if joint.past_models:
            before = joint.agreement(random.standard_normal((4000, joint.size)), counter)
            if warped:
                self.warp = ridge_warp(joint, random, counter)
            self._condition_on_margins(before)
            self._condition_on_readings(before)
        for stream, (name, period) in enumerate(joint.survived.items()):
            exposure = Exposure(period, self.frame, self.warp, seed, stream, counter)
            self._condition_on_survival(name, exposure)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"rows": None, "_counter": None}

    def x_of(self, states: Values, counter: SolveCounter) -> tuple[Values, Values]:
        """Return the standard normal values x of the samples `states`, and their log prior density.

        `states` are in the sampler's coordinates, which equal x unless precise measurements call
        for a nonlinear map. The density is in those coordinates, so it includes the map's Jacobian.
        """
        x, log_jacobian = self.warp.at(states, lambda y: self.joint.agreement(y, counter).misfits)
        return x, log_prior(x) + log_jacobian

    def roughly(self, v: Values) -> Values:
        """Map `v`, in which the posterior is about standard normal, to the prior's normal values.

        The model is not solved. So the result is approximate where precise measurements call for a
        nonlinear map, which is otherwise corrected by a solve for each sample.
        """
        return self.warp.roughly(self.frame.at(v))

    def rough_survival(self, states: Values) -> Values:
        """Return the log of each sample's approximate probability of surviving the observed past.

        That is the years or series of load events that the structure is known to have survived. The
        limit states are linearised, so the model is not solved.
        """
        return sum((_rough(x, states) for x in self.survived.values()), np.zeros(len(states)))

    def log_density(self, states: Values, counter: SolveCounter) -> tuple[Values, Values]:
        """Return the samples' unnormalised log posterior, and their standard normal values."""
        x, prior = self.x_of(states, counter)
        return prior + self.joint.log_likelihood(x, counter) + self.rough_survival(states), x

    def survival(
        self, states: Values, x: Values, random: np.random.Generator, counter: SolveCounter
    ) -> Values:
        """Return a factor on each sample's weight that corrects its probability of past survival.

        The posterior density uses a linearised probability of surviving the observed years or load
        events. The factor is the probability from sampled and solved events, divided by that one.
        """
        found = np.exp(-self.rough_survival(states))
        for exposure in self.survived.values():
            found *= 1.0 - exposure.failed(states, x, random, counter)[0][:, -1]
        return np.asarray(found)

    def density(self) -> Density:
        """Return a Gaussian mixture for importance sampling of the posterior.

        It is in coordinates in which the posterior is about standard normal. Its wider components
        keep the importance weights from growing large.
        """
        frame = self.frame
        unit = Normal(0.0 * frame.mean, frame.basis, np.ones(len(frame.scales)))
        parts = unit.widened(1.05), unit.widened(1.4), unit.widened(1.0, 1.0 / frame.scales)
        return Density(parts, (0.7, 0.2, 0.1))

    def _population(self, target: Target) -> Population:
        reference = Density([self.frame])
        return Population(target, self.rows, reference, self._random, self.joint.informed)

    def _settle(self, population: Population) -> None:
        """Make three rounds of Markov chain moves, and refit the posterior's normal approximation.

        The fit uses the samples of all rounds, and those of the last are kept in `rows`.
        """
        rows, free = population.settled(3), self.joint.informed
        self.rows = population.states.rows
        self.frame = self._linearised(self.rows).corrected(rows, self.count / 2, free)

    def _misfits(self, states: Values) -> Values:
        return self.joint.agreement(self.x_of(states, self._counter)[0], self._counter).misfits

    def _linearised(self, rows: Values) -> Normal:
        joint = self.joint
        if not self._includes_readings or len(self.warp.readings) == len(joint.readings):
            return Normal.standard(joint.size)
        misfits = np.delete(self._misfits(rows), self.warp.readings, 0)
        return Normal.from_misfits(rows, misfits, joint.informed)

    def _warn_unlikely(self, what: str, chance: str) -> None:
        text = f"{what} is very unlikely in this model ({chance}). {ADVICE}"
        self.warnings.append(Notice(text, Concern.DOUBTFUL_INPUT, "evidence"))

    def _condition_on_margins(self, before: EvidenceAgreement) -> None:
        """Condition the pilot samples on the margins that held, by subset simulation.

        Unlikely evidence draws a warning, and impossible evidence raises. `before` is for samples
        of the prior.
        """
        joint = self.joint
        if not joint.holds:
            return
        finite = [x[np.isfinite(x)] for x in before.margins]
        scales = np.array([(x.std() if len(x) else 0.0) or 1.0 for x in finite])

        def target(states: Values) -> Terms:
            x = self.x_of(states, self._counter)[0]
            least = np.min(joint.agreement(x, self._counter).margins / scales[:, None], axis=0)
            return log_prior(states), 0.0, np.where(np.isnan(least), np.inf, -least - 1e-300), x

        (population := self._population(target)).descend(IMPOSSIBLE)
        chances = np.mean(before.margins >= 0.0, axis=1)
        rare = [x for x, chance in zip(joint.holds, chances, strict=True) if chance < UNLIKELY]
        named = rare or [x for x, y in zip(joint.holds, chances, strict=True) if y < 0.99]
        what = _places(named) if rare else f"the whole of {_places(named)}"
        if not np.isfinite(population.log_mass):
            raise _impossible(what, "no sample was found in which the margin is above zero")
        if (chance := np.exp(population.log_mass)) < UNLIKELY:
            self._warn_unlikely(what, f"all margins hold with a probability of about {chance:.0e}")
        self._settle(population)

    def _condition_on_readings(self, before: EvidenceAgreement) -> None:
        """Condition the pilot samples on the measurements, by tempering their likelihood.

        Unlikely readings draw a warning, and impossible ones raise. `before` is for samples of the
        prior.
        """
        readings = self.joint.readings
        if not readings:
            return

        def target(states: Values) -> Terms:
            own, x = self.log_density(states, self._counter)
            return log_prior(states), own - log_prior(states), 0.0, x

        self.warnings += uninformative_readings(readings, before.misfits)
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
        self._includes_readings = True
        self._settle(population)
        misfits = np.abs(self._misfits(self.rows[:256]).mean(axis=1))
        if worst := [x for x, y in zip(readings, misfits, strict=True) if y > IMPOSSIBLE]:
            why = f"the samples that fit best are {misfits.max():.0f} times `std` away"
            raise _impossible(_places(worst), why)
        if odd:
            self._warn_unlikely(_places(odd), "hardly any sample comes as far as what was read")
        if apart := [x for x, y in zip(readings, misfits, strict=True) if y > CONTRADICTING]:
            why = f"updated, it is still up to {misfits.max():.1f} times `std` away"
            self._warn_unlikely(f"{_places(apart)}, beside all other evidence,", why)

    def _condition_on_survival(self, name: str, exposure: Exposure) -> None:
        """Condition the pilot run's samples on the structure having survived a past period.

        `name` names that observation, and `exposure` computes the failure probability over the
        period. An unlikely survival draws a warning, and an impossible one raises `ModelError`.
        """

        def target(states: Values) -> Terms:
            own, x = self.log_density(states, self._counter)
            return own, _rough(exposure, states), 0.0, x

        (population := self._population(target)).temper()
        self._settle(population)
        self.survived[name] = exposure
        some = population.states.take(slice(None, None, 16 if exposure.inner > 1 else 1))
        failed = exposure.failed(some.rows, some.x, self._random, self._counter)[0][:, -1]
        true = np.mean((1.0 - failed) * np.exp(-some.gain))
        if (chance := np.exp(population.log_mass) * true) < 10.0**-IMPOSSIBLE:
            raise _impossible(f"evidence.{name}", "no sample was found that survives")
        if chance < UNLIKELY:
            self._warn_unlikely(f"evidence.{name}", f"it has a probability of about {chance:.0e}")
