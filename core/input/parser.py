"""The grammar of expressions: arithmetic, comparisons, units and a fixed list of functions.

Text is parsed here into steps in postfix order, and never reaches `eval`.
"""

import inspect
import math
import re
from collections.abc import Callable, Iterator
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np

from ..errors import INDEX, ModelError, suggestion
from ..tape.tracing import Real, clip, equal, where
from . import units

LONGEST = 20_000
"""The greatest length of an expression, in characters."""
DEEPEST = 60
"""The greatest depth to which an expression may nest."""


class ExpressionFunction(NamedTuple):
    """A function that expressions may call, with its least and greatest number of arguments."""

    call: Callable[..., Real]
    least: int = 1
    most: float = 1
    in_degrees: int | None = None
    """The position, from 0, of the function's argument that is an angle in degrees, if any."""


FUNCTIONS = {
    "abs": ExpressionFunction(np.absolute),
    "min": ExpressionFunction(lambda *values: reduce(np.minimum, values), 1, math.inf),
    "max": ExpressionFunction(lambda *values: reduce(np.maximum, values), 1, math.inf),
    "clip": ExpressionFunction(clip, 3, 3),
    "where": ExpressionFunction(where, 3, 3),
    "hypot": ExpressionFunction(np.hypot, 2, 2),
    "atan2": ExpressionFunction(np.arctan2, 2, 2),
    "asin": ExpressionFunction(np.arcsin),
    "acos": ExpressionFunction(np.arccos),
    "atan": ExpressionFunction(np.arctan),
} | {
    function.__name__: ExpressionFunction(function)
    for function in (
        *(np.sqrt, np.exp, np.log, np.log10, np.floor, np.ceil, np.radians, np.degrees),
        *(np.sin, np.cos, np.tan, np.sinh, np.cosh, np.tanh),
    )
}
CONSTANTS = {"pi": math.pi}


def register_function(function: Callable[..., Real]) -> None:
    """Register a function, so that expressions can call it by name with positional arguments.

    An argument that is called `angle` is in degrees.
    """
    taken = inspect.signature(function).parameters.values()
    angle = next((i for i, x in enumerate(taken) if x.name == "angle"), None)

    def call(*values: Real) -> Real:  # A plain float would raise where NumPy gives NaN.
        return function(*(np.float64(x) if type(x) is float else x for x in values))

    FUNCTIONS[function.__name__] = ExpressionFunction(
        call, sum(x.default is x.empty for x in taken), len(taken), angle
    )


COMPARISONS: dict[str, Callable[..., Real]] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": equal,
    "!=": lambda a, b: 1.0 - equal(a, b),
}
_SUMS = {"+": np.add, "-": np.subtract}
_PRODUCTS = {"*": np.multiply, "/": np.divide}
NAME = r"[^\W\d]\w*"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
QUANTITY = re.compile(rf"\s*[-+]?(?P<number>{_NUMBER})\s*(?P<unit>{units.PATTERN})\s*")
_TOKEN = re.compile(
    rf"(?P<number>{_NUMBER}(?:\s*{units.PATTERN})?)|(?P<name>{NAME}(?:{INDEX})?)"
    r"|(?P<symbol>\*\*|[<>=!]=|\S)"
)


class Call(NamedTuple):
    """A step of a parsed expression that applies a function or operator to `arity` operands."""

    name: str
    function: Callable[..., Real]
    arity: int


class NumberWithUnit(NamedTuple):
    """A number written with a `unit`. `value` is converted to kN, m, tonnes, s and degrees."""

    value: float
    unit: str


NEGATE = Call("negate", np.negative, 1)
Step = float | NumberWithUnit | str | Call
"""One step of a parsed expression in postfix order: push a number on the stack, push the value of a
name, or apply a function to the values on top."""


@lru_cache(maxsize=4096)
def parse(text: str) -> tuple[Step, ...]:
    """Parse an expression into its steps in postfix order. Raise ModelError for bad syntax."""
    if len(text) > LONGEST:
        raise ModelError(f"the expression is over {LONGEST} characters. Split it into parameters.")
    return tuple(_Parser(text).whole())


class _Parser:
    """A recursive-descent parser of expressions, with Python's precedence. `^` is a power too."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [("end", "")] + [
            (str(match.lastgroup), match[0]) for match in reversed(list(_TOKEN.finditer(text)))
        ]
        self.depth = 0

    def error(self, problem: str) -> ModelError:
        shown = self.text if len(self.text) < 80 else f"{self.text[:77]}..."
        return ModelError(f"cannot read {shown!r}: {problem}")

    def unexpected(self, wanted: str) -> ModelError:
        found = self.tokens[-1][1]
        hint = " Write decimals with a point." if found == "," else ""
        if self.tokens[-1][0] == "name":
            hint = f" If it is meant as a unit: {suggestion(found, units.UNITS)}"
        return self.error(f"expected {wanted}, found {repr(found) if found else 'the end'}.{hint}")

    def take(self, symbols: Any) -> str | None:
        """Consume and return the next token if it is one of `symbols`; otherwise return None."""
        return self.tokens.pop()[1] if self.tokens[-1][1] in symbols else None

    def close(self) -> None:
        if not self.take([")"]):
            raise self.unexpected("')'")

    def whole(self) -> Iterator[Step]:
        yield from self.comparison()
        if len(self.tokens) > 1:
            raise self.unexpected("an operator")

    def comparison(self) -> Iterator[Step]:
        yield from self.sum()
        if symbol := self.take(COMPARISONS):
            yield from self.sum()
            yield Call(symbol, lambda a, b: 1.0 * COMPARISONS[symbol](a, b), 2)
            if self.take(COMPARISONS):
                raise self.error("comparisons do not chain. Write (a < b) * (b < c).")

    def sum(self) -> Iterator[Step]:
        yield from self.product()
        while symbol := self.take(_SUMS):
            yield from self.product()
            yield Call(symbol, _SUMS[symbol], 2)

    def product(self) -> Iterator[Step]:
        yield from self.factor()
        while symbol := self.take(_PRODUCTS):
            yield from self.factor()
            yield Call(symbol, _PRODUCTS[symbol], 2)

    def factor(self) -> Iterator[Step]:
        self.depth += 1
        if self.depth > DEEPEST:
            raise self.error(f"it nests over {DEEPEST} deep. Split it into parameters.")
        if sign := self.take(_SUMS):
            yield from self.factor()
            if sign == "-":
                yield NEGATE
        else:
            yield from self.atom()
            if self.take(["**", "^"]):
                yield from self.factor()
                yield Call("^", np.power, 2)
        self.depth -= 1

    def atom(self) -> Iterator[Step]:
        if self.take(["("]):
            yield from self.comparison()
            self.close()
            return
        if self.tokens[-1][0] not in ("number", "name"):
            raise self.unexpected("a number or a name")
        kind, text = self.tokens.pop()
        if kind == "number" and (found := QUANTITY.fullmatch(text)):
            size = units.unit_of(found["unit"]).size
            yield NumberWithUnit(float(found["number"]) * size, found["unit"])
        elif kind == "number":
            yield float(text)
        elif self.take(["("]):
            yield from self.call(text)
        else:
            yield CONSTANTS.get(text, text)

    def call(self, name: str) -> Iterator[Step]:
        if name not in FUNCTIONS:
            raise self.error(f"{name!r} is not a function. {suggestion(name, FUNCTIONS)}")
        function, count = FUNCTIONS[name], 1
        yield from self.comparison()
        while self.take([","]):
            count += 1
            yield from self.comparison()
        self.close()
        if not function.least <= count <= function.most:
            raise self.error(f"{name} takes {function.least} argument(s), not {count}.")
        yield Call(name, function.call, count)
