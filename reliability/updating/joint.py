"""The joint space of present and past random variables, and the likelihood of the evidence.

A sample is a row x of independent standard normal values. It starts with the values u of the
structure as it is assessed, and each past event appends the variables that were drawn anew for it.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.errors import ModelError
from ...core.input.audit import Audit, Unchecked
from ...core.input.expressions import Expression
from ...core.input.schema import expressions_in, resolve
from ..base.space import Space
from ..variables.evidence import AGE, Evidence, EvidenceItem, items_of
from .model_at_time import EvidenceModel, ModelAtTime, SolveCounter

MOST_PAST_SOLVES, MOST_DRAWS = 400, 2000
"""The limits above which the observations for Bayesian updating are refused as too costly.

MOST_PAST_SOLVES is the number of past situations that each sample must be solved for. MOST_DRAWS is
the number of extra random variables that hold the values in past events.
"""


class SurvivedPeriod(NamedTuple):
    """A period of `years`, with `events` load events in each, that the margin `name` must survive.

    It describes either past years that are evidence, or the future years that are assessed.
    """

    model: ModelAtTime
    name: str
    years: int
    events: float
    ages: Values | None
    """The structure's age [years] at the end of each year, or None if age has no effect."""
    anew: Any
    """The indices of the standard normal coordinates that are drawn anew at each load event."""


class EvidenceAgreement(NamedTuple):
    """How well samples agree with the evidence, by item of evidence and by sample.

    `margins` are those known to have held. `misfits` are predicted minus measured values, in
    standard deviations of the measurement error. NaN marks a sample that cannot agree.
    """

    margins: Values
    misfits: Values
    log_likelihood: Values
    """Each sample's log-likelihood of the measurements alone, leaving out the margins that held."""


def key_of(item: EvidenceItem) -> str:
    """Return the name of the result column that holds an observation's computed value.

    It is the observed expression, a safety margin or a measured quantity, in parentheses.
    """
    return f"({item.quantity})"


def ages_of(space: Space, reads: set[str], last: float, years: int) -> Values | None:
    """Return the age at the end of each of `years` years, the last of which ends at age `last`.

    Returns None if none of the names in `reads` depends on the parameter `age`.
    """
    if AGE not in space.parameters.behind(reads) & space.parameters.definitions.keys():
        return None
    if AGE in space.names:
        raise ModelError(f"parameters.{AGE} goes up with the years. Give it a plain number.")
    return np.asarray(last - np.arange(years)[::-1])


class Joint:
    """A reliability problem's random variables, extended by those of past events, with evidence.

    It evaluates the likelihood of samples in that joint standard normal space. `rate` is the number
    of load events in a year, if known.
    """

    def __init__(
        self,
        space: Space,
        evidence: Mapping[str, Evidence],
        evidence_model: EvidenceModel,
        rate: float | None,
    ) -> None:
        self.space, self.evidence, self.evidence_model = space, evidence, evidence_model
        self._rate = rate
        self.items = items_of(evidence, space.parameters)
        self.anew = {name: self._anew(name) for name in evidence}
        self.survived: dict[str, SurvivedPeriod] = {}
        self._draws: dict[tuple[str, int], int] = {}
        groups: dict[Any, list[EvidenceItem]] = {}
        for item in self.items:
            entry, columns = evidence[item.entry], tuple(self._columns(item))
            if entry.years or entry.events is not None:
                self.survived[item.entry] = self._period(item, np.array(columns))
            else:
                key = self.case_of(item), tuple(sorted(item.known.items())), columns
                groups.setdefault(key, []).append(item)
            if len(groups) > MOST_PAST_SOLVES or len(self._draws) > MOST_DRAWS:
                raise ModelError(
                    f"{item.place}: the evidence takes over {MOST_PAST_SOLVES} solves of a sample, "
                    f"or over {MOST_DRAWS} draws of its own. Take means over periods."
                )
        self.size = space.size + len(self._draws)
        self.past_models = [(self._model(x, np.array(key[2])), x) for key, x in groups.items()]
        single = [item for _, items in self.past_models for item in items]
        self.holds = [x for x in single if x.std is None]
        self.readings = [x for x in single if x.std is not None]
        self.informed = np.ones(self.size, dtype=bool)
        """A mask of the standard normal coordinates that Bayesian updating can change.

        It leaves out those that are drawn independently at each future load event, or at each event
        of a past period that the structure survived.
        """
        self.informed[np.flatnonzero(space.per_event)] = False
        for period in self.survived.values():
            self.informed[period.anew] = False

    def future(self, names: Sequence[str]) -> ModelAtTime:
        """Return the model of the situation being assessed, with the limit states `names`."""
        return ModelAtTime(self.space, self.space.function, {}, np.arange(self.space.size), names)

    def case_of(self, item: EvidenceItem) -> str | None:
        """Return the name of the load case in which an observation `item` is evaluated.

        That is the `case` given with the observation. If none is given, the result is "" where the
        observed expression reads only parameters, and otherwise None, for the model's default case.
        """
        is_plain = self.space.parameters.definitions.keys() >= set(item.names)
        return self.evidence[item.entry].case or ("" if is_plain else None)

    def reads(self, item: EvidenceItem) -> set[str]:
        """Return the names of the parameters and results that an item of evidence depends on.

        A parameter whose value at that time is known gives way to the names that this value reads.
        """
        more = (name for _, x in expressions_in((item.value, item.std)) for name in x.names)
        own = {*self.evidence_model.reads(self.case_of(item), item.names), *more}
        return own.difference(item.known).union(
            name for _, x in expressions_in(item.known) for name in x.names
        )

    def _anew(self, name: str) -> Any:
        """Return a mask of the variables whose values in observation `name` differ from today's.

        They are drawn independently for it. They are the per-event variables, those listed in the
        observation's key `anew`, and those whose distributions depend on a listed one.
        """
        space, parameters = self.space, self.space.parameters
        named = {y for x in self.evidence[name].anew or () for y in parameters.vectors.get(x, [x])}
        for other in (x for x in named if not parameters.behind([x]) & parameters.declared_random):
            raise ModelError(f"evidence.{name}.anew: {other} is not random. Leave it out.")
        for other in sorted(named - parameters.declared_random):
            behind = ", ".join(sorted(parameters.behind([other]) & parameters.declared_random))
            raise ModelError(f"evidence.{name}.anew: {other} has no distribution. Name {behind}.")
        anew = space.per_event.copy()
        if named:
            anew |= [bool(parameters.behind([x]) & named) for x in space.names]
        if space.mixing is not None:
            links = np.abs(space.mixing[anew] @ space.mixing[~anew].T) > 1e-12
            for i, j in np.argwhere(links):
                a, b = np.array(space.names)[anew][i], np.array(space.names)[~anew][j]
                raise ModelError(
                    f"evidence.{name}.anew: {a} is correlated with {b}. Name both, or neither."
                )
        return anew

    def drawn(self, item: EvidenceItem) -> list[str]:
        """Return the random variables that affect an observation and are drawn separately for it.

        Their values in the past event, such as its load, are independent of their values today.
        """
        if not self.anew[item.entry].any():
            return []
        acting = self.space.parameters.behind(self.reads(item)).difference(item.known)
        pairs = zip(self.space.names, self.anew[item.entry], strict=True)
        return [name for name, anew in pairs if anew and name in acting]

    def _columns(self, item: EvidenceItem) -> Iterator[int]:
        """Yield, for each random variable, the column that holds its value in an observed event.

        A sample's first columns hold today's values, which time-invariant variables keep. If the
        observation `item` depends on any variable that is drawn separately for its past event, all
        such variables get extra columns, shared by the observations of that event.
        """
        size, draws, is_drawn = self.space.size, self._draws, bool(self.drawn(item))
        for i, anew in enumerate(self.anew[item.entry]):
            yield draws.setdefault((item.event, i), size + len(draws)) if anew and is_drawn else i

    def _model(self, items: Sequence[EvidenceItem], columns: Any) -> ModelAtTime:
        quantities = {key_of(x): x.quantity for x in items}
        function = self.evidence_model.function(self.case_of(items[0]), quantities)
        return ModelAtTime(self.space, function, items[0].known, columns)

    def _period(self, item: EvidenceItem, columns: Any) -> SurvivedPeriod:
        entry, scope = self.evidence[item.entry], self.space.parameters.scope({})
        years, place = entry.years or 1, item.place
        events = resolve(entry.events, scope, audit := Audit(), f"{place}.events")
        audit.stop_on_errors()
        if events is None and self._rate is None:
            raise ModelError(
                f"{place}: the file does not say how many years its `events` take. Give `years` at "
                "the top of the file, or the `events` of all these years here."
            )
        rate = self._rate if events is None else float(events) / years
        if rate is None or rate < 1.0:
            raise ModelError(
                f"{place} needs at least one event{' in each year' * bool(entry.years)}. Give more."
            )
        if rate > 1.0 and events is not None and not self.drawn(item):
            raise ModelError(
                f"{place} has `events`, but nothing in it is drawn anew. Give a parameter "
                "per_event = true, or name it in `anew`."
            )
        last = resolve(item.known.get(AGE, scope.get(AGE, 0.0)), scope, Unchecked(), "")
        reads = self.reads(item._replace(known={k: x for k, x in item.known.items() if k != AGE}))
        ages = ages_of(self.space, reads, float(last), years) if entry.years else None
        if ages is not None and ages[0] <= 0.0:
            raise ModelError(
                f"{place}: {years} years cannot have been survived at the age of {last:g}. Give "
                f"parameters.{AGE} as it is today."
            )
        anew = columns[columns >= self.space.size]
        return SurvivedPeriod(self._model([item], columns), key_of(item), years, rate, ages, anew)

    def agreement(self, x: Values, counter: SolveCounter) -> EvidenceAgreement:
        """Solve the past situations for the samples `x`, and compare the results with the evidence.

        Evidence of survival over many events or years is left out. `counter` counts the solves.
        """
        margins, misfits, total = [], [], np.zeros(len(x))
        for model, items in self.past_models:
            table, scope = model.evaluate(values := model.values(x), counter), {}
            if any(isinstance(y, Expression) for p in items for y in (p.value, p.std)):
                scope = self.space.parameters.scope(model.held() | values)
            collapsed = table["status"] == "collapsed"
            for item in items:
                if item.std is None:
                    margins.append(table[key_of(item)])
                    continue
                value, std = resolve((item.value, item.std), scope, Unchecked(), "")
                with np.errstate(all="ignore"):
                    misfits.append(np.where(collapsed, np.nan, table[key_of(item)] - value) / std)
                    total -= 0.5 * misfits[-1] ** 2 + np.log(std)
        shape = -1, len(x)
        total[~np.isfinite(total)] = -np.inf
        return EvidenceAgreement(np.reshape(margins, shape), np.reshape(misfits, shape), total)

    def log_likelihood(self, x: Values, counter: SolveCounter) -> Values:
        """Return the log-likelihood of the observations for each row of standard normal values `x`.

        It is that of the measurements, or -inf if the sample violates a safety margin that was
        observed to hold, as in a proof load test. Survival over many events or years is left out.
        """
        agreement = self.agreement(x, counter)
        return np.where(np.all(agreement.margins >= 0.0, axis=0), agreement.log_likelihood, -np.inf)
