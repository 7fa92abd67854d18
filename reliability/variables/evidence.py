"""What an existing structure has survived, and what has been measured on it."""

import hashlib
from collections.abc import Collection, Iterator, Mapping
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, model_validator

from ...core.errors import ModelError, unknown
from ...core.input.audit import Audit
from ...core.input.expressions import Expression
from ...core.input.schema import (
    EMPTY,
    POSITIVE,
    Named,
    Number,
    OptionalNumber,
    Table,
    expressions_in,
    resolve,
)
from ...core.input.units import ANGLE, unit_of
from .parameters import Parameters

AGE = "age"
"""The parameter that goes up with the years."""
MOST_YEARS, MOST_READINGS = 200, 2000
OF_A_READING = ("measured", "value", "std")
Years = Annotated[int, Field(ge=1, le=MOST_YEARS)]


class Evidence(Table):
    """A margin that `holds`, or what was `measured`: one `value`, or a table of `readings`."""

    case: str | None = None
    holds: OptionalNumber = None
    measured: OptionalNumber = None
    value: OptionalNumber = None
    std: Annotated[OptionalNumber, POSITIVE] = None
    readings: tuple[Named[Number], ...] | None = None
    parameters: Named[Number] = EMPTY
    """Values that are known of that time."""
    anew: tuple[str, ...] | None = None
    """What had a draw of its own then, beside all that is `per_event`."""
    event: str | None = None
    """Evidence that names the same event shares those draws."""
    events: OptionalNumber = None
    years: Years | None = None

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        given = {key for key, x in self if x is not None}
        if "holds" in given:
            if given & {*OF_A_READING, "readings"}:
                raise ModelError("give `holds` or a measurement. Make two entries for both.")
        elif given & {"events", "years"}:
            raise ModelError("`events` and `years` go with `holds`. Leave them out.")
        elif "readings" in given:
            if "value" in given or not 0 < len(self.readings or ()) <= MOST_READINGS:
                raise ModelError(f"give 1 to {MOST_READINGS} `readings`, and no `value`.")
        elif not given >= set(OF_A_READING):
            raise ModelError("give `holds`; or `measured` with `value` and `std`; or `readings`.")
        if "event" in given and given & {"events", "years"}:
            raise ModelError("`event` names a single one. Leave it out with `events` or `years`.")
        return self


class EvidenceItem(NamedTuple):
    """One margin or one reading. A margin has no `value` and no `std`."""

    entry: str
    place: str
    quantity: Any
    value: Any
    std: Any
    known: dict[str, Any]
    event: str
    """Pieces of one event share what is drawn anew."""

    @property
    def names(self) -> list[str]:
        """What its quantity reads."""
        return getattr(self.quantity, "names", [])


def _components(values: Mapping[str, Any], parameters: Parameters) -> dict[str, Any]:
    return {part: x for name, x in values.items() for part in parameters.vectors.get(name, [name])}


def _is_a_condition(name: str, entry: Evidence, parameters: Parameters) -> bool:
    """Whether a column says how things were at that time, and nothing of what lasts."""
    if name not in parameters.definitions:
        return False
    anew = _components(dict.fromkeys(entry.anew or ()), parameters)
    random = parameters.behind([name]).intersection(parameters.random)
    return name in anew or all(x in anew or parameters.definitions[x].per_event for x in random)


def _of_row(
    first: EvidenceItem, entry: Evidence, row: Mapping[str, Any], parameters: Parameters
) -> Iterator[EvidenceItem]:
    others = {k: x for k, x in row.items() if k not in (*OF_A_READING, "event")}
    known = {k: x for k, x in others.items() if _is_a_condition(k, entry, parameters)}
    first = first._replace(known=first.known | known, std=row.get("std", entry.std))
    readings = [(Expression(k), x) for k, x in others.items() if k not in known]
    if "value" in row:
        readings.append((row.get("measured", entry.measured), row["value"]))
    for quantity, value in readings:
        for key in (k for k, x in (("measured", quantity), ("std", first.std)) if x is None):
            raise ModelError(f"{first.place} has no `{key}`. Give it there, or for all readings.")
        yield first._replace(quantity=quantity, value=value)


def _require_conditions(place: str, entry: Evidence, parameters: Parameters) -> None:
    """Refuse a row with a reading that lacks a condition, such as the load, which others give."""
    rows = entry.readings or ()
    columns = dict.fromkeys(k for row in rows for k in row if k not in (*OF_A_READING, "event"))
    conditions = [x for x in columns if _is_a_condition(x, entry, parameters)]
    for_all_rows = _components(entry.parameters, parameters)
    for i, row in enumerate(rows):
        has_reading = bool(row.keys() - {*conditions, "measured", "std", "event"})
        for name in (x for x in conditions if has_reading and x not in {*row, *for_all_rows}):
            raise ModelError(
                f"{place}.readings[{i}] (row {i + 1} of the readings) has no `{name}`, which other "
                f"rows give. Fill it in, remove the row, or give the entry parameters = {{ {name} "
                "= ... } for such rows."
            )


def pieces_of(evidence: Mapping[str, Evidence], parameters: Parameters) -> list[EvidenceItem]:
    """All margins and readings. Each entry, and each row of a table, is an event by default."""
    found = []
    for name, entry in evidence.items():
        place, known = f"evidence.{name}", _components(entry.parameters, parameters)
        quantity = entry.measured if entry.holds is None else entry.holds
        first = EvidenceItem(
            name, place, quantity, entry.value, entry.std, known, entry.event or place
        )
        found += [first] * (entry.readings is None)
        _require_conditions(place, entry, parameters)
        for i, row in enumerate(entry.readings or ()):
            own = first._replace(place=f"{place}.readings[{i}]")
            event = f"{place} {row['event']}" if "event" in row else entry.event or own.place
            found += _of_row(own._replace(event=event), entry, row, parameters)
        if not found or found[-1].entry != name:
            raise ModelError(f"{place} has no reading. Give a `value`, or an output by name.")
        if len(found) > MOST_READINGS:
            raise ModelError(
                f"{place}: there are over {MOST_READINGS} readings. Take means over periods."
            )
    return found


def check_evidence(
    evidence: Mapping[str, Evidence], parameters: Parameters, results: Collection[str]
) -> None:
    """Raise for what is wrong. A quantity may read the parameters and some `results`."""
    audit, names = Audit(), [*parameters.names, *parameters.vectors]

    def require(name: str, known: Collection[str], kind: str, place: str) -> None:
        if name not in known:
            audit.refuse(unknown(f"{place}: there is no {kind} {name!r}.", name, known, place))

    for name, entry in evidence.items():
        for key in ("parameters", "anew"):
            for other in getattr(entry, key) or ():
                require(other, names, "parameter", f"evidence.{name}.{key}")
    readable = dict.fromkeys([*parameters.names, *results])
    for piece in pieces_of(evidence, parameters):
        place, key = piece.place, "holds" if piece.std is None else "measured"
        for name in piece.names:
            require(name, readable, "parameter, output or limit state", place)
        for _, expression in expressions_in((piece.value, piece.std, piece.known)):
            for name in expression.names:
                require(name, parameters.definitions, "parameter", place)
        if not piece.names:
            audit.refuse(f"{place}.{key} reads nothing. Name a parameter or an output.", place)
        elif piece.quantity.is_condition:
            audit.refuse(
                f"{place}.{key} is a comparison, which gives only 1 or 0. Write a margin that is "
                'above zero where it held, such as "0.7 - u" for u < 0.7.',
                place,
            )
        units = [getattr(x, "unit", None) for x in (piece.value, piece.std)]
        if units[1] == "%" != units[0]:
            audit.refuse(
                f"{place}.std is no share of the value. Give it in the unit of what was measured.",
                place,
            )
        if any(unit and unit_of(unit).dimension == ANGLE for unit in units):
            audit.refuse(
                f"{place}: give an angle as a plain number, in the unit of what was measured. "
                "That of a rotation is the radian.",
                place,
            )
    audit.stop_on_errors()
    scope = parameters.scope({})
    for piece in pieces_of(evidence, parameters):
        resolve(piece.std, scope, audit, f"{piece.place}.std", (POSITIVE,))
        resolve(piece.value, scope, audit, f"{piece.place}.value")
    audit.stop_on_errors()


def fingerprint(evidence: Mapping[str, Evidence]) -> str | None:
    """Text that changes when the evidence does."""
    entries = [(name, [x for x in entry if x[1] is not None]) for name, entry in evidence.items()]
    return hashlib.sha256(repr(entries).encode()).hexdigest() if entries else None
