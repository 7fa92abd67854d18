"""Evidence for Bayesian updating: what a structure has survived, and what was measured on it."""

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
"""The name of the parameter that holds the structure's age, and rises from year to year."""
MOST_YEARS, MOST_READINGS = 200, 2000
READING_KEYS = ("measured", "value", "std")
"""The keys that define one measurement: the quantity, its value and its error's deviation."""
Years = Annotated[int, Field(ge=1, le=MOST_YEARS)]


class Evidence(Table):
    """An observation of the existing structure, on which its reliability is updated.

    Give either a safety margin that was above zero (`holds`), or a quantity that was `measured`,
    with one `value` or a table of `readings`, and the standard deviation `std` of the error.
    """

    case: str | None = None
    holds: OptionalNumber = None
    measured: OptionalNumber = None
    value: OptionalNumber = None
    std: Annotated[OptionalNumber, POSITIVE] = None
    readings: tuple[Named[Number], ...] | None = None
    parameters: Named[Number] = EMPTY
    """The parameter values that are known for the time of the observation, such as a test load."""
    anew: tuple[str, ...] | None = None
    """The random parameters whose value at the time of the observation is independent of their
    value today. Those that are `per_event` always are, and need not be listed."""
    event: str | None = None
    """The name of the past event. Entries that name the same event share their values of the
    parameters that are `per_event` or `anew`."""
    events: OptionalNumber = None
    years: Years | None = None

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        given = {key for key, x in self if x is not None}
        if "holds" in given:
            if given & {*READING_KEYS, "readings"}:
                raise ModelError("give `holds` or a measurement. Make two entries for both.")
        elif given & {"events", "years"}:
            raise ModelError("`events` and `years` go with `holds`. Leave them out.")
        elif "readings" in given:
            if "value" in given or not 0 < len(self.readings or ()) <= MOST_READINGS:
                raise ModelError(f"give 1 to {MOST_READINGS} `readings`, and no `value`.")
        elif not given >= set(READING_KEYS):
            raise ModelError("give `holds`; or `measured` with `value` and `std`; or `readings`.")
        if "event" in given and given & {"events", "years"}:
            raise ModelError("`event` names a single one. Leave it out with `events` or `years`.")
        return self


class EvidenceItem(NamedTuple):
    """One observation: a safety margin that held, or one measurement with its error.

    `entry` names the entry of `evidence` that it comes from, and `place` is its path in the model.
    `quantity` is the expression observed, and `known` the parameter values known for that time.
    `value` and `std` are the reading and its standard deviation, or None for a margin.
    """

    entry: str
    place: str
    quantity: Any
    value: Any
    std: Any
    known: dict[str, Any]
    event: str
    """The label of the past event. Items with the same label share their values of the random
    parameters that are drawn anew for each event."""

    @property
    def names(self) -> list[str]:
        """The names of the parameters, outputs and limit states in the observed expression."""
        return getattr(self.quantity, "names", [])


def _components(values: Mapping[str, Any], parameters: Parameters) -> dict[str, Any]:
    """Return values by parameter name, with a vector's value repeated for each component."""
    return {part: x for name, x in values.items() for part in parameters.vectors.get(name, [name])}


def _is_a_condition(name: str, entry: Evidence, parameters: Parameters) -> bool:
    """Whether a column of readings gives a known condition, such as the load, not a measurement.

    That is so for a parameter that is drawn anew for the event, or that depends on no random
    parameter which keeps its value over time.
    """
    if name not in parameters.definitions:
        return False
    anew = _components(dict.fromkeys(entry.anew or ()), parameters)
    random = parameters.behind([name]).intersection(parameters.random)
    return name in anew or all(x in anew or parameters.definitions[x].per_event for x in random)


def _row_items(
    first: EvidenceItem, entry: Evidence, row: Mapping[str, Any], parameters: Parameters
) -> Iterator[EvidenceItem]:
    """Yield an item of evidence for each measurement in one row of a table of readings.

    `first` is the template, with the row's place and event. The row's conditions, such as the load,
    are added to each item's known values.
    """
    others = {k: x for k, x in row.items() if k not in (*READING_KEYS, "event")}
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
    """Raise if a row of readings lacks a condition, such as the load, that other rows give."""
    rows = entry.readings or ()
    columns = dict.fromkeys(k for row in rows for k in row if k not in (*READING_KEYS, "event"))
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


def items_of(evidence: Mapping[str, Evidence], parameters: Parameters) -> list[EvidenceItem]:
    """Expand the entries of evidence into items: one for each margin and each measurement.

    By default, each entry and each row of a table of readings is a separate event.
    """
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
            found += _row_items(own._replace(event=event), entry, row, parameters)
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
    """Raise ModelError for evidence with unknown names, unsuitable units or invalid values.

    An observed quantity may read the parameters, and the outputs and limit states in `results`.
    """
    audit, names = Audit(), [*parameters.names, *parameters.vectors]

    def require(name: str, known: Collection[str], kind: str, place: str) -> None:
        if name not in known:
            audit.refuse(unknown(f"{place}: there is no {kind} {name!r}.", name, known, place))

    for name, entry in evidence.items():
        for key in ("parameters", "anew"):
            for other in getattr(entry, key) or ():
                require(other, names, "parameter", f"evidence.{name}.{key}")
    readable = dict.fromkeys([*parameters.names, *results])
    items = items_of(evidence, parameters)
    for item in items:
        place, key = item.place, "holds" if item.std is None else "measured"
        for name in item.names:
            require(name, readable, "parameter, output or limit state", place)
        for _, expression in expressions_in((item.value, item.std, item.known)):
            for name in expression.names:
                require(name, parameters.definitions, "parameter", place)
        if not item.names:
            audit.refuse(f"{place}.{key} reads nothing. Name a parameter or an output.", place)
        elif item.quantity.is_condition:
            audit.refuse(
                f"{place}.{key} is a comparison, which gives only 1 or 0. Write a margin that is "
                'above zero where it held, such as "0.7 - u" for u < 0.7.',
                place,
            )
        units = [getattr(x, "unit", None) for x in (item.value, item.std)]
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
    for item in items:
        resolve(item.std, scope, audit, f"{item.place}.std", (POSITIVE,))
        resolve(item.value, scope, audit, f"{item.place}.value")
    audit.stop_on_errors()


def fingerprint(evidence: Mapping[str, Evidence]) -> str | None:
    """Return a SHA-256 hash of the observations used for Bayesian updating, or None if none.

    `evidence` holds them by name: loads that the structure survived, and measurements on it. A
    stored sampling run keeps the hash, so that it cannot be resumed with other observations.
    """
    entries = [(name, [x for x in entry if x[1] is not None]) for name, entry in evidence.items()]
    return hashlib.sha256(repr(entries).encode()).hexdigest() if entries else None
