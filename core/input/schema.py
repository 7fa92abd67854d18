"""The base class of every table of the model file, and the types of the numbers in tables."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from numbers import Real as PlainNumber
from typing import Annotated, Any, NoReturn, Self, TypeVar, cast

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WithJsonSchema,
)

from ..errors import ModelError
from ..notices import Concern, Notice
from ..tape.tracing import Real
from .audit import Audit
from .expressions import Expression
from .schema_errors import explain
from .units import fits

Item = TypeVar("Item")
LARGEST = 1e20
"""The greatest magnitude that a number in a model may have. It leaves room for formulas to multiply
inputs without overflow."""
_nested = ContextVar("nested", default=False)
_LEVEL_OF_ROW = re.compile(r"^soils\..*\.layers\[\d+\]\..*\]\[0\]$")


def as_number(value: Any) -> float | Expression:
    """Convert an input value to a float, or text to an `Expression`. Raise for anything else."""
    if isinstance(value, str):
        return Expression(value)
    if isinstance(value, bool) or not isinstance(value, PlainNumber):
        raise ModelError(f"expected a number, or an expression in quotes, but found {value!r}.")
    if not -LARGEST <= cast(float, value) <= LARGEST:
        raise ModelError("must be a finite number, up to 1e20.")
    return float(value)


def number_or_pair(pair: str, *, optional: bool = False) -> BeforeValidator:
    """Return a pydantic validator that accepts one number or a list of two.

    `pair` describes the two in the error message, such as "[top, bottom]". With `optional`, None is
    accepted too.
    """

    def read(value: Any) -> Any:
        if not isinstance(value, list | tuple):
            return None if optional and value is None else as_number(value)
        if len(value) != 2:
            raise ModelError(f"give one value, or {pair}.")
        return tuple(map(as_number, value))

    return BeforeValidator(read)


@dataclass(frozen=True)
class Rule:
    """A condition that the value of an input field must satisfy, or else the input is refused.

    `wording` completes "must be ..." in the error message.
    """

    holds: Callable[[Real], Real]
    wording: str


@dataclass(frozen=True)
class Usual:
    """The usual range of an input field. A value outside it draws a warning with `advice`."""

    lowest: float
    highest: float
    advice: str
    zero: bool = False
    """Whether a value of exactly zero draws no warning, even if it is outside the usual range."""


class FrozenDict(dict[str, Item]):
    """A read-only dictionary of named model entries, such as the nodes or the piles."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("A model is immutable. Use model.replace(...) to make a changed copy.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


POSITIVE = Rule(lambda x: x >= 1e-15, "above zero")
NOT_NEGATIVE = Rule(lambda x: x >= 0.0, "zero or more")

_NUMERIC = WithJsonSchema({"type": ["number", "string"]})
Number = Annotated[Any, BeforeValidator(as_number), _NUMERIC]
"""The type of an input number: a float or an expression. `Table.resolved` turns it into a `Real`,
which is a plain or a traced value."""
OptionalNumber = Annotated[
    Any, BeforeValidator(lambda x: None if x is None else as_number(x)), _NUMERIC
]
Positive = Annotated[Number, POSITIVE]
NotNegative = Annotated[Number, NOT_NEGATIVE]
ONE_OR_TWO = WithJsonSchema({"type": ["number", "string", "array"]})
Triple = tuple[Number, Number, Number]
Named = Annotated[dict[str, Item], AfterValidator(FrozenDict)]
_WORDS = {str, bool, type(None)}
_PLAIN = {*_WORDS, float}
EMPTY: Any = Field(default_factory=FrozenDict)


class Table(BaseModel):
    """An immutable table with keyword-only fields, in which an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __init__(self, /, **fields: Any) -> None:
        # Pydantic calls this for inner tables too, and their errors must reach it unchanged.
        outermost = not _nested.get()
        token = _nested.set(True)
        try:
            super().__init__(**fields)
        except ValidationError as error:
            if outermost:
                raise explain(error, fields, type(self)) from None
            raise
        finally:
            _nested.reset(token)

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy of this table with some fields changed."""
        kept = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self)(**kept | changes)

    def audit(self, audit: Audit, place: str) -> None:
        """Check the conditions between the fields of this table, once they have been evaluated.

        Subclasses override this and report to `audit`. `place` is the table's path in the model.
        """

    def resolved(self, scope: Mapping[str, Real], audit: Audit, place: str) -> Self:
        """Return a copy of this table with every expression evaluated and every number checked.

        `scope` holds the parameter values, `audit` collects the errors and warnings, and `place` is
        the table's path in the model.
        """
        before = len(audit.errors)
        values = {
            name: resolve(x, scope, audit, f"{place}.{name}".lstrip("."), rules)
            for name, rules in rules_of(type(self)).items()
            if type(x := getattr(self, name)) not in _WORDS
        }
        table = self.model_copy()
        vars(table).update(values)  # This keeps the record of which keys the user gave.
        if len(audit.errors) == before:
            with audit.at(place):
                table.audit(audit, place)
        return table


@cache
def rules_of(table: type[Table]) -> dict[str, tuple[Any, ...]]:
    """Return, for each field of a table class, the `Rule` and `Usual` checks in its annotation."""

    def found_in(annotation: Any) -> list[Any]:
        own = [x for x in getattr(annotation, "__metadata__", ()) if isinstance(x, Rule | Usual)]
        return own + [x for inner in getattr(annotation, "__args__", ()) for x in found_in(inner)]

    fields = table.model_fields
    return {name: tuple(found_in(field.rebuild_annotation())) for name, field in fields.items()}


def resolve(
    value: Any, scope: Mapping[str, Real], audit: Audit, place: str, rules: tuple[Any, ...] = ()
) -> Any:
    """Return any part of a model with its expressions evaluated and its numbers checked.

    `scope` holds the parameter values, `place` is the part's path in the model, and `rules` are the
    `Rule` and `Usual` checks on its numbers. Errors and warnings go to `audit`.
    """
    if isinstance(value, float):
        return checked(np.float64(value), audit, place, rules) if rules else np.float64(value)
    if isinstance(value, Table):
        return value.resolved(scope, audit, place)
    if isinstance(value, dict):
        return {k: resolve(x, scope, audit, f"{place}.{k}", rules) for k, x in value.items()}
    if isinstance(value, tuple):
        return tuple(resolve(x, scope, audit, f"{place}[{i}]", rules) for i, x in enumerate(value))
    if isinstance(value, Expression):
        found = _evaluated(value, scope, audit, place)
        return checked(found, audit, place, rules, has_unit=bool(rules and value.unit))
    return value


def expressions_in(value: Any, place: str = "") -> Iterator[tuple[str, Expression]]:
    """Yield (path, expression) for every expression in a part of a model, recursively."""
    if isinstance(value, Expression):
        yield place, value
    elif isinstance(value, tuple):
        for i, item in enumerate(value):
            if type(item) not in _PLAIN:
                yield from expressions_in(item, f"{place}[{i}]")
    elif isinstance(value, dict | Table):
        for key, item in value.items() if isinstance(value, dict) else value:
            if type(item) not in _PLAIN:
                yield from expressions_in(item, f"{place}.{key}".lstrip("."))


def key_at(place: str) -> str:
    """Return the key in a model path that tells which physical quantity its number is.

    That is usually the last key: "phi" for "soils.bed.layers[0].phi", but "nodes" for "nodes.A[2]".
    """
    if _LEVEL_OF_ROW.search(place):
        return "level"
    words = re.findall(r"[^.\[\]]*[^.\[\]0-9][^.\[\]]*", place) or [""]
    if words[0] == "soils" and words[-1] == "trend":
        return str(words[-2])
    if words[0] == "cases" and words[2:3] in (["combine"], ["reactions"], ["parameters"]):
        return str(words[2])
    return str(words[0] if words[0] in ("nodes", "parameters", "limit_states") else words[-1])


def _evaluated(expression: Expression, scope: Mapping[str, Real], audit: Audit, place: str) -> Real:
    """Return the value of an expression, and report a wrong unit or a non-finite result."""
    if expression.unit and not fits(key_at(place), expression.unit):
        audit.refuse(
            f"{place} = {str(expression)!r} has the wrong kind of unit. Give another, or a "
            "plain number.",
            place,
        )
    try:
        value = expression.evaluate(scope)
    except ModelError as error:
        audit.errors += error.within(place).faults
        return math.nan
    audit.require(
        abs(value) <= LARGEST,
        lambda: (
            f"{place} = {str(expression)!r} gives {value}. It must be a finite number, up to 1e20."
        ),
        place,
    )
    return value


def checked(
    value: Real, audit: Audit, place: str, rules: tuple[Any, ...], *, has_unit: bool = False
) -> Real:
    """Check an input value against the `rules` of its field, and return it unchanged.

    Breaking a `Rule` records an error in `audit`. A plain number outside its `Usual` range records
    a warning. The unit may be wrong, so that warning stops results from being reported as "met",
    unless the user wrote a unit (`has_unit`).
    """
    if isinstance(value, float) and not abs(value) <= LARGEST:
        return value  # A non-finite value was already reported where it arose.

    def check(rule: Rule | Usual) -> None:
        if isinstance(rule, Rule):
            audit.require(
                rule.holds(value), lambda: f"{place} = {value:g} must be {rule.wording}.", place
            )
        elif isinstance(value, float):
            usual = rule.lowest <= value <= rule.highest or (rule.zero and value == 0.0)
            kind = Concern.REMARK if has_unit else Concern.DOUBTFUL_INPUT
            audit.expect(usual, lambda: Notice(f"{place} = {value:g} {rule.advice}", kind, place))

    for rule in rules:
        check(rule)
    return value
