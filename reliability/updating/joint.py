"""All that is uncertain, then and now, as standard normal values x; and their likelihood.

They start with the u of the structure as it is assessed. Each past event adds its own draws.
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
from ..variables.evidence import AGE, Evidence, EvidenceItem, pieces_of
from .model_at_time import EvidenceModel, ModelAtTime, SolveCounter

MOST_OCCASIONS, MOST_DRAWS = 400, 2000


class SurvivedPeriod(NamedTuple):
    """A margin that is tried in some years, by so many `events` in each."""

    occasion: ModelAtTime
    name: str
    years: int
    events: float
    ages: Values | None
    """At the end of each year, if the age acts."""
    anew: Any
    """The coordinates of a state that each event draws."""


class Seen(NamedTuple):
    """The margins, and the misfits in deviations, by piece and state. NaN cannot have been seen."""

    margins: Values
    misfits: Values
    log_likelihood: Values
    """That of the readings alone."""


def key_of(piece: EvidenceItem) -> str:
    """The column of its quantity."""
    return f"({piece.quantity})"


def ages_of(space: Space, reads: set[str], last: float, years: int) -> Values | None:
    """Those at the end of some years, if the age is among what some names rest on."""
    if AGE not in space.parameters.behind(reads) & space.parameters.definitions.keys():
        return None
    if AGE in space.names:
        raise ModelError(f"parameters.{AGE} goes up with the years. Give it a plain number.")
    return np.asarray(last - np.arange(years)[::-1])


class Joint:
    """The evidence on a space. `rate` is the events of a year, if that is known."""

    def __init__(
        self,
        space: Space,
        evidence: Mapping[str, Evidence],
        witness: EvidenceModel,
        rate: float | None,
    ) -> None:
        self.space, self.evidence, self.witness, self._rate = space, evidence, witness, rate
        self.pieces = pieces_of(evidence, space.parameters)
        self.anew = {name: self._anew(name) for name in evidence}
        self.survived: dict[str, SurvivedPeriod] = {}
        self._draws: dict[tuple[str, int], int] = {}
        groups: dict[Any, list[EvidenceItem]] = {}
        for piece in self.pieces:
            entry, columns = evidence[piece.entry], tuple(self._columns(piece))
            if entry.years or entry.events is not None:
                self.survived[piece.entry] = self._span(piece, np.array(columns))
            else:
                key = self.case_of(piece), tuple(sorted(piece.known.items())), columns
                groups.setdefault(key, []).append(piece)
            if len(groups) > MOST_OCCASIONS or len(self._draws) > MOST_DRAWS:
                raise ModelError(
                    f"{piece.place}: the evidence takes over {MOST_OCCASIONS} solves of a sample, "
                    f"or over {MOST_DRAWS} draws of its own. Take means over periods."
                )
        self.size = space.size + len(self._draws)
        self.occasions = [(self._occasion(x, np.array(key[2])), x) for key, x in groups.items()]
        single = [piece for _, pieces in self.occasions for piece in pieces]
        self.holds = [x for x in single if x.std is None]
        self.readings = [x for x in single if x.std is not None]
        self.informed = np.ones(self.size, dtype=bool)
        """The coordinates that evidence can tell about."""
        self.informed[np.flatnonzero(space.per_event)] = False
        for span in self.survived.values():
            self.informed[span.anew] = False

    def future(self, names: Sequence[str]) -> ModelAtTime:
        """The occasion that is assessed."""
        return ModelAtTime(self.space, self.space.function, {}, np.arange(self.space.size), names)

    def case_of(self, piece: EvidenceItem) -> str | None:
        """With no case, "" stands for none being needed."""
        is_plain = self.space.parameters.definitions.keys() >= set(piece.names)
        return self.evidence[piece.entry].case or ("" if is_plain else None)

    def reads(self, piece: EvidenceItem) -> set[str]:
        """The names that a piece takes in."""
        more = (name for _, x in expressions_in((piece.value, piece.std)) for name in x.names)
        own = {*self.witness.reads(self.case_of(piece), piece.names), *more}
        return own.difference(piece.known).union(
            name for _, x in expressions_in(piece.known) for name in x.names
        )

    def _anew(self, name: str) -> Any:
        """Which variables an entry draws anew. Those whose distributions read one follow it."""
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

    def drawn(self, piece: EvidenceItem) -> list[str]:
        """The variables that are drawn anew for a piece, and act in it."""
        if not self.anew[piece.entry].any():
            return []
        acting = self.space.parameters.behind(self.reads(piece)).difference(piece.known)
        pairs = zip(self.space.names, self.anew[piece.entry], strict=True)
        return [name for name, anew in pairs if anew and name in acting]

    def _columns(self, piece: EvidenceItem) -> Iterator[int]:
        size, draws, is_drawn = self.space.size, self._draws, bool(self.drawn(piece))
        for i, anew in enumerate(self.anew[piece.entry]):
            yield draws.setdefault((piece.event, i), size + len(draws)) if anew and is_drawn else i

    def _occasion(self, pieces: Sequence[EvidenceItem], columns: Any) -> ModelAtTime:
        quantities = {key_of(x): x.quantity for x in pieces}
        function = self.witness.function(self.case_of(pieces[0]), quantities)
        return ModelAtTime(self.space, function, pieces[0].known, columns)

    def _span(self, piece: EvidenceItem, columns: Any) -> SurvivedPeriod:
        entry, scope = self.evidence[piece.entry], self.space.parameters.scope({})
        years, place = entry.years or 1, piece.place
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
        if rate > 1.0 and events is not None and not self.drawn(piece):
            raise ModelError(
                f"{place} has `events`, but nothing in it is drawn anew. Give a parameter "
                "per_event = true, or name it in `anew`."
            )
        last = resolve(piece.known.get(AGE, scope.get(AGE, 0.0)), scope, Unchecked(), "")
        reads = self.reads(piece._replace(known={k: x for k, x in piece.known.items() if k != AGE}))
        ages = ages_of(self.space, reads, float(last), years) if entry.years else None
        if ages is not None and ages[0] <= 0.0:
            raise ModelError(
                f"{place}: {years} years cannot have been survived at the age of {last:g}. Give "
                f"parameters.{AGE} as it is today."
            )
        anew = columns[columns >= self.space.size]
        return SurvivedPeriod(
            self._occasion([piece], columns), key_of(piece), years, rate, ages, anew
        )

    def seen(self, x: Values, ledger: SolveCounter) -> Seen:
        """How some states agree with all evidence but the years that were survived."""
        margins, misfits, total = [], [], np.zeros(len(x))
        for occasion, pieces in self.occasions:
            table, scope = occasion.evaluate(values := occasion.values(x), ledger), {}
            if any(isinstance(y, Expression) for p in pieces for y in (p.value, p.std)):
                scope = self.space.parameters.scope(occasion.held() | values)
            collapsed = table["status"] == "collapsed"
            for piece in pieces:
                if piece.std is None:
                    margins.append(table[key_of(piece)])
                    continue
                value, std = resolve((piece.value, piece.std), scope, Unchecked(), "")
                with np.errstate(all="ignore"):
                    misfits.append(np.where(collapsed, np.nan, table[key_of(piece)] - value) / std)
                    total -= 0.5 * misfits[-1] ** 2 + np.log(std)
        shape = -1, len(x)
        total[~np.isfinite(total)] = -np.inf
        return Seen(np.reshape(margins, shape), np.reshape(misfits, shape), total)

    def log_likelihood(self, x: Values, ledger: SolveCounter) -> Values:
        """That of the same evidence."""
        seen = self.seen(x, ledger)
        return np.where(np.all(seen.margins >= 0.0, axis=0), seen.log_likelihood, -np.inf)
