"""The forms in which a user may give a soil property that varies with depth.

They are a number, a [top, bottom] pair, rows of [level, value], or a `Source` table.
"""

from collections.abc import Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, WithJsonSchema, model_validator

from ...core.errors import ModelError, unknown
from ...core.input.schema import (
    LARGEST,
    NOT_NEGATIVE,
    POSITIVE,
    OptionalNumber,
    Positive,
    Rule,
    Table,
    Usual,
    as_number,
    number_or_pair,
)
from ..cpt.robertson import QUANTITIES

MOST_ROWS, MOST_WITH_EXPRESSIONS = 200_000, 2000
_PAIR = number_or_pair(
    "[top, bottom] for one that varies over the layer, or rows as [[level, value], ...]"
).func


class NumberRows:
    """Read-only rows of (level, value) for a soil property, all plain numbers.

    They are wrapped in one object, so that code that searches a model for expressions skips them.
    """

    def __init__(self, table: Any) -> None:
        self.table = np.array(table, dtype=float)
        self.table.flags.writeable = False

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NumberRows) and np.array_equal(self.table, other.table)

    def __hash__(self) -> int:
        return hash(self.table.tobytes())

    def __repr__(self) -> str:
        return str(self.tolist()) if len(self.table) <= 12 else f"<{len(self.table)} rows>"

    def __array__(self, *_: Any, **__: Any) -> Any:
        return self.table.copy()

    def tolist(self) -> Any:
        """Return the rows as nested lists of [level, value], as in a model file."""
        return self.table.tolist()


def _rows(rows: Sequence[Any]) -> Any:
    """Validate rows of [level, value]. Return `NumberRows`, or tuples if any is an expression."""
    if not 2 <= len(rows) <= MOST_ROWS:
        raise ModelError(f"it has {len(rows)} rows. Give from 2 to {MOST_ROWS}, or one value.")
    for index, row in enumerate(rows):
        if not isinstance(row, list | tuple | np.ndarray) or len(row) != 2:
            raise ModelError(f"row {index + 1} is {row!r:.40}. Give each as [level, value].")
    kinds = {type(x) for row in rows for x in row}
    if kinds <= {float, np.float64} and np.abs((found := NumberRows(rows)).table).max() <= LARGEST:
        return found
    read = tuple((as_number(level), as_number(value)) for level, value in rows)
    if not any(issubclass(kind, str) for kind in kinds):
        return NumberRows(read)
    if len(read) > MOST_WITH_EXPRESSIONS:
        raise ModelError(
            f"over {MOST_WITH_EXPRESSIONS} rows may hold plain numbers only. To scale them all, "
            'write { trend = [...], factor = "f" }.'
        )
    return read


def _trend(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple) and any(
        isinstance(x, list | tuple | np.ndarray) for x in value
    ):
        return _rows(value)
    return value if isinstance(value, NumberRows) else _PAIR(value)  # type: ignore[call-arg]


class Source(Table):
    """A soil property as a `trend` or a column of the soil's `cpt`, times a `factor`.

    With `cov` and a vertical `correlation_length` [m], it is also multiplied by a lognormal random
    field of mean 1. With a `horizontal_length` [m], each pile or wall has its own correlated field.
    """

    trend: Annotated[Any, BeforeValidator(_trend)] = None
    cpt: str | None = None
    factor: Positive = 1.0
    cov: Annotated[
        OptionalNumber,
        NOT_NEGATIVE,
        Usual(0.0, 2.0, "looks like per cent. Give a share, such as 0.2."),
    ] = None
    correlation_length: Annotated[OptionalNumber, POSITIVE] = None
    horizontal_length: Annotated[OptionalNumber, POSITIVE] = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.trend is None) == (self.cpt is None):
            raise ModelError("give a `trend`, or a column of the sounding as `cpt`.")
        if self.cpt is not None and self.cpt not in QUANTITIES:
            raise ModelError(unknown(f"a sounding has no {self.cpt!r}.", self.cpt, QUANTITIES))
        given = [x is not None for x in (self.cov, self.correlation_length)]
        if not all(given) and (any(given) or self.horizontal_length is not None):
            raise ModelError("a random field needs both `cov` and `correlation_length`.")
        return self


def _varying(value: Any) -> Any:
    if not isinstance(value, dict):
        return value if isinstance(value, Source) else _trend(value)
    for key in value:
        if key not in Source.model_fields:
            raise ModelError(unknown(f"unknown key {key!r}.", str(key), Source.model_fields))
    return Source(**value)


VARIES = Rule(lambda _: True, "")
"""A rule that always holds, and only marks the soil keys that may vary with depth."""
Varying = Annotated[
    Any,
    BeforeValidator(_varying),
    WithJsonSchema({"type": ["number", "string", "array", "object"]}),
    VARIES,
]
"""The input type of a soil property that may vary with depth.

Once evaluated it is a number, a pair for the top and the bottom of its layer, or a `ByLevel`.
"""


def is_by_level(value: Any) -> bool:
    """Whether the input for a soil property is rows or a `Source`, and not a number or a pair."""
    rows = isinstance(value, tuple) and bool(value) and isinstance(value[0], tuple)
    return rows or isinstance(value, NumberRows | Source)
