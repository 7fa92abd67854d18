"""Record ordinary NumPy arithmetic as a tape, by running it on `Term`s in place of numbers.

Sections, geometry and soil laws are plain Python. Run once on terms, they leave a tape: a list of
instructions that compiled code runs for every sample. Arithmetic on constants is folded, and
repeated arithmetic, such as the curves of two equal piles, is recorded once.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from . import opcodes as op

Real: TypeAlias = Any
"""A float, a NumPy array or a traced `Term`. Code on a `Real` uses `np.where` in place of `if`."""


VARYING = 1 << 30
"""The artificial `Term.depth` (length of the chain of operations behind a traced value) of an input
that changes during a solve, such as the pseudo-time. Real depths are far smaller, so a term depends
on such an input exactly if its depth is at least this."""


class Term:
    """A traced number: it depends on the parameters, and arithmetic on it is recorded on a tape.

    A comparison gives another term, which is 1 or 0 in each sample; use `same` for a Python bool.
    `depth` is the length of the longest chain of operations that leads to the term.
    """

    __slots__ = ("depth", "operands", "operation", "recorder")

    def __init__(self, recorder: "Recorder", operation: int, operands: tuple[Real, ...]) -> None:
        self.recorder, self.operation, self.operands = recorder, operation, operands
        depth = 0
        for operand in operands:
            if type(operand) is Term and operand.depth >= depth:
                depth = operand.depth + 1
        self.depth: int = depth

    def __add__(self, other: Real) -> Real:
        if type(other) is not Term and other == 0.0:
            return self
        return self.recorder.record(op.ADD, self, other)

    def __sub__(self, other: Real) -> Real:
        if other is self:
            return 0.0
        return self if is_zero(other) else self.recorder.record(op.SUBTRACT, self, other)

    def __rsub__(self, other: Real) -> Real:
        return self.recorder.record(op.SUBTRACT, other, self)

    def __mul__(self, other: Real) -> Real:
        if type(other) is not Term and other in (0.0, 1.0):
            return self if other else 0.0
        return self.recorder.record(op.MULTIPLY, self, other)

    def __truediv__(self, other: Real) -> Real:
        return self if same(other, 1.0) else self.recorder.record(op.DIVIDE, self, other)

    def __rtruediv__(self, other: Real) -> Real:
        return 0.0 if is_zero(other) else self.recorder.record(op.DIVIDE, other, self)

    def __pow__(self, other: Real) -> Real:
        if is_known(other) and other in (1, 2, 3, 4):
            return math.prod([self] * int(other))
        return np.sqrt(self) if same(other, 0.5) else self.recorder.record(op.POWER, self, other)

    def __rpow__(self, other: Real) -> Real:
        return self.recorder.record(op.POWER, other, self)

    def __neg__(self) -> Real:
        return 0.0 - self

    def __abs__(self) -> Real:
        return self.recorder.record(op.ABS, self)

    def __lt__(self, other: Real) -> Real:
        return self.recorder.record(op.LESS, self, other)

    def __le__(self, other: Real) -> Real:
        return self.recorder.record(op.LESS_EQUAL, self, other)

    def __gt__(self, other: Real) -> Real:
        return self.recorder.record(op.LESS, other, self)

    def __ge__(self, other: Real) -> Real:
        return self.recorder.record(op.LESS_EQUAL, other, self)

    def __eq__(self, other: Real) -> Real:
        # From Python 3.13 on, dataclass equality calls bool() on this, even for identical fields.
        return 1.0 if other is self else equal(self, other)

    def __ne__(self, other: Real) -> Real:
        return 1.0 - equal(self, other)

    __hash__ = object.__hash__

    def __or__(self, other: Real) -> Real:
        return self.recorder.record(op.MAXIMUM, self, other)

    def __and__(self, other: Real) -> Real:
        return False if is_zero(other) else self * other  # Truth is 1 or 0.

    __radd__, __rmul__, __rand__, __ror__ = __add__, __mul__, __and__, __or__

    def __bool__(self) -> bool:
        raise TypeError("This number depends on a parameter: use np.where in place of `if`.")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Real) -> Real:
        operands = [x if type(x) is Term else float(x) for x in inputs]
        if (operation := RECORDED.get(ufunc)) is not None:
            return self.recorder.record(operation, *operands)
        return _DERIVED[ufunc](*operands)

    def __array_function__(self, function: Any, _: Any, inputs: Any, __: Any) -> Real:
        if function is not np.where:
            return NotImplemented
        condition, yes, no = inputs
        if type(condition) is not Term:
            return yes if condition else no
        return yes if same(yes, no) else self.recorder.record(op.WHERE, condition, yes, no)


RECORDED: dict[np.ufunc, int] = {
    np.minimum: op.MINIMUM,
    np.maximum: op.MAXIMUM,
    np.sqrt: op.SQRT,
    np.absolute: op.ABS,
    np.exp: op.EXP,
    np.log: op.LOG,
    np.sin: op.SIN,
    np.cos: op.COS,
    np.tan: op.TAN,
    np.arcsin: op.ASIN,
    np.arccos: op.ACOS,
    np.arctan2: op.ATAN2,
    np.tanh: op.TANH,
    np.floor: op.FLOOR,
}
_DERIVED: dict[np.ufunc, Callable[..., Real]] = {
    np.add: lambda a, b: a + b,
    np.subtract: lambda a, b: a - b,
    np.multiply: lambda a, b: a * b,
    np.divide: lambda a, b: a / b,
    np.power: lambda a, b: a**b,
    np.negative: lambda a: -a,
    np.less: lambda a, b: a < b,
    np.less_equal: lambda a, b: a <= b,
    np.greater: lambda a, b: a > b,
    np.greater_equal: lambda a, b: a >= b,
    np.equal: lambda a, b: a == b,
    np.not_equal: lambda a, b: a != b,
    np.bitwise_and: lambda a, b: a & b,
    np.bitwise_or: lambda a, b: a | b,
    np.isfinite: lambda a: abs(a) < math.inf,
    np.radians: lambda a: a * (math.pi / 180.0),
    np.degrees: lambda a: a * (180.0 / math.pi),
    np.arctan: lambda a: np.arctan2(a, 1.0),
    np.hypot: lambda a, b: np.sqrt(a * a + b * b),
    np.expm1: lambda a: np.exp(a) - 1.0,
    np.log10: lambda a: np.log(a) / math.log(10.0),
    np.sinh: lambda a: 0.5 * (np.exp(a) - np.exp(-a)),
    np.cosh: lambda a: 0.5 * (np.exp(a) + np.exp(-a)),
    np.ceil: lambda a: -np.floor(-a),
}


class Recorder:
    """Records the operations of one tape as `Term`s, each once, and each after its operands."""

    def __init__(self, input_count: int) -> None:
        self.inputs = [Term(self, -1, ()) for _ in range(input_count)]
        self.varying: list[Term] = []
        self.terms: dict[tuple[Any, ...], Term] = {}
        self.tables: dict[Term, tuple[Any, tuple[int, ...]]] = {}
        """For the term of each lookup table: its numbers, and the positions among them that are
        filled by traced values, which are the term's operands."""
        self.pruning: Any = None

    def varying_input(self) -> Term:
        """Add and return a tape input that changes during a solve, such as the pseudo-time."""
        self.varying.append(Term(self, -1, ()))
        self.varying[-1].depth = VARYING
        return self.varying[-1]

    def table(self, owner: object, numbers: Any, terms: dict[int, Term]) -> Term:
        """Return the term that stands for the lookup table `owner`, recording it on first use.

        `numbers` is the table's data, and `terms` the traced values in it, by their position.
        """
        if (key := (op.TABLE, owner)) not in self.terms:
            self.terms[key] = Term(self, op.TABLE, tuple(terms.values()))
            self.tables[self.terms[key]] = numbers, tuple(terms)
        return self.terms[key]

    def record(self, operation: int, *operands: Real) -> Term:
        """Return the term for an operation on some operands, reusing an identical earlier one."""
        key = (operation, *operands)
        try:
            term = self.terms.get(key)
        except TypeError:  # `np.where` makes an array of a plain number.
            return self.record(operation, *(x if type(x) is Term else float(x) for x in operands))
        if term is None:
            term = self.terms[key] = Term(self, operation, operands)
        return term


def is_known(value: Real) -> bool:
    """Whether a value is a plain number or array, and not a traced `Term` that varies by sample."""
    return type(value) is not Term


def is_zero(value: Real) -> bool:
    """Whether a value is a plain scalar zero. A traced value or an array never counts as zero."""
    return isinstance(value, (float, int, np.bool_)) and bool(value == 0)


def same(a: Real, b: Real) -> bool:
    """Whether two plain or traced values, or tuples of them, are certainly equal in all samples."""
    if isinstance(a, tuple):
        return len(a) == len(b) and all(map(same, a, b))
    return a is b or (is_known(a) and is_known(b) and bool(a == b))


def where(condition: Real, yes: Real, no: Real) -> Real:
    """Return `yes` where `condition` holds, else `no`. Unlike `np.where`, scalars stay scalars."""
    if isinstance(condition, (bool, np.bool_, float)):
        return yes if condition else no
    return np.where(condition, yes, no)


def equal(a: Real, b: Real) -> Real:
    """Return a == b sample by sample: a traced 1 or 0 if either is traced, and false for NaN."""
    return (a <= b) & (a >= b)


def clip(value: Real, lowest: Real, highest: Real) -> Real:
    """Return a plain or traced value limited to the range from `lowest` to `highest`."""
    if type(value) is Term:  # Going through NumPy's dispatch would take several times as long.
        record = value.recorder.record
        return record(op.MINIMUM, record(op.MAXIMUM, value, lowest), highest)
    return np.minimum(np.maximum(value, lowest), highest)


def interpolate(x: Real, points: Sequence[tuple[Real, Real]]) -> Real:
    """Interpolate linearly at `x` between (x, y) points with ascending x; constant outside them."""
    total = points[0][1]
    for (x0, y0), (x1, y1) in pairwise(points):
        total = total + (y1 - y0) / (x1 - x0) * (clip(x, x0, x1) - x0)
    return total


def between(before: Real, after: Real, share: Real) -> Real:
    """Interpolate linearly from `before` (`share` = 0) to `after` (1), exactly at both ends."""
    return before if same(before, after) else (1.0 - share) * before + share * after


def as_term(value: Real, beside: Term) -> Term:
    """Return `value` as a traced term, even if it is a constant, to prevent constant folding.

    Code that uses the result records the same operations whatever the value is. `beside` is any
    term of the tape to record on.
    """
    return beside.recorder.record(op.WHERE, beside, value, value)
