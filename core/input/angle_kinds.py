"""Dimensional analysis of an expression: which of its parts are angles, and in which unit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .parser import COMPARISONS, Call, NumberWithUnit, parse
from .units import LENGTH, NONE, unit_of

DEGREES, RADIANS = "degrees", "radians"
TAKES = dict.fromkeys(("sin", "cos", "tan", "degrees"), RADIANS) | {"radians": DEGREES}
GIVES = dict.fromkeys(("asin", "acos", "atan", "atan2", "radians"), RADIANS) | {"degrees": DEGREES}
ALIKE = ("+", "-", "negate", "abs", "min", "max", "clip", "hypot", "where")
"""Their operands, bar the condition of `where`, and their result have one unit."""
COMPARED = (*COMPARISONS, "atan2")
"""Their operands have one unit."""
ROUNDING = ("floor", "ceil")


@dataclass(frozen=True)
class Kind:
    """What a value measures, as far as angles go."""

    unit: str | None = None
    """Of an angle, before any conversion. None for any other number."""
    power: float = 1.0
    stated: bool = False
    """Whether it follows from an angle with a unit. Nothing else is ever converted."""
    written: frozenset[str] = frozenset()
    """The units that such angles were written in, if they are now held in degrees."""
    likely: str | None = None
    """The unit of a plain number beside a stated angle: radians for pi / 4."""
    value: float | None = None
    """Of a constant."""
    typed: bool = False
    """Whether that constant is in the text itself, and so can never be another."""
    dimension: tuple[int, ...] = NONE
    solved: bool = False
    """Whether it reads an output that is no rotation."""
    loose: bool = False
    """Whether an open number is added to this angle."""
    settled: bool = False
    """Whether a term such as degrees(x) shows which unit the writer had in mind."""

    @property
    def is_open(self) -> bool:
        """Whether nothing tells its unit. Zero needs none."""
        return not (self.unit or self.likely or (self.typed and self.value == 0.0))


PLAIN = Kind()


@dataclass(eq=False)
class Node:
    """A part of an expression. A whole sum or product is one node."""

    position: int
    """Of the step that completes it."""
    operator: str = ""
    name: str = ""
    operands: list["Node"] = field(default_factory=list)
    exponents: list[int] = field(default_factory=list)
    """In a product, 1 or -1 for each operand."""
    kind: Kind = PLAIN
    takes: str | None = None
    """The unit in which a product that is no longer the same angle needs its factors."""

    @property
    def terms(self) -> list["Node"]:
        """The operands that have one unit."""
        return self.operands[1:] if self.operator == "where" else self.operands


def tree_of(text: str, names: Mapping[str, Kind]) -> Node:
    """An expression with the kind of each part, given those of the names that it reads."""
    stack: list[Node] = []
    nodes: dict[Node, None] = {}
    for position, step in enumerate(parse(text)):
        if isinstance(step, Call):
            node = _joined(position, step.name, stack[-step.arity :], nodes)
            del stack[-step.arity :]
        elif isinstance(step, str):
            node = Node(position, name=step, kind=names.get(step, PLAIN))
        else:
            node = Node(position, kind=_literal(step))
        stack.append(node)
        nodes[node] = None
    for node in (x for x in nodes if x.operator):
        solved = any(x.kind.solved for x in node.operands)
        node.kind = replace(_result(node), solved=solved)
    return stack[0]


def _joined(position: int, operator: str, operands: list[Node], nodes: dict[Node, None]) -> Node:
    """A node that takes over the operands of the sums in a sum, or the products in a product."""
    node = Node(position, {"-": "+", "/": "*"}.get(operator, operator))
    for index, operand in enumerate(operands):
        sign = -1 if index and operator == "/" else 1
        if node.operator in ("+", "*") and operand.operator == node.operator:
            del nodes[operand]
            node.operands += operand.operands
            node.exponents += operand.exponents if sign > 0 else [-x for x in operand.exponents]
        else:
            node.operands.append(operand)
            node.exponents.append(sign)
    return node


def _literal(step: float | NumberWithUnit) -> Kind:
    if not isinstance(step, NumberWithUnit):
        return Kind(value=step, typed=True, likely=RADIANS if step == math.pi else None)
    *others, power = dimension = unit_of(step.unit).dimension
    if power and not any(others):
        return Kind(DEGREES, power, True, frozenset([RADIANS if "rad" in step.unit else DEGREES]))
    if power > 0:  # Such as deg/m, which is held in radians.
        return Kind(RADIANS, power, True)
    return Kind(dimension=dimension, value=0.0 if step.value == 0.0 else None, typed=True)


def common(kinds: Sequence[Kind]) -> Kind:
    """The kind of values that have one unit. Where degrees meet radians, it is radians."""
    angles, stated = [x for x in kinds if x.unit], any(x.stated for x in kinds)
    if len({x.power for x in angles}) != 1:
        return Kind(stated=stated)
    units = {x.unit or (x.likely if stated else None) for x in kinds}
    return Kind(
        unit=RADIANS if RADIANS in units else DEGREES,
        power=angles[0].power,
        stated=any(x.stated for x in angles),
        written=frozenset().union(*(x.written for x in angles)),
        solved=any(x.solved for x in kinds),
        loose=any(x.loose or x.is_open for x in kinds),
        settled=any(x.settled or (not x.written and (x.unit or x.likely)) for x in kinds),
    )


def _result(node: Node) -> Kind:
    operator, kinds = node.operator, [x.kind for x in node.terms]
    first, stated = kinds[0], any(x.stated for x in kinds)
    if operator == "*":
        return _product(node)
    if operator in ("negate", "abs"):
        sign = np.negative if operator == "negate" else abs
        return first if first.value is None else replace(first, value=float(sign(first.value)))
    if operator in ALIKE or operator in ROUNDING:
        return common(kinds)
    if operator in ("^", "sqrt") and first.unit:
        exponent = 0.5 if operator == "sqrt" else kinds[1].value
        if exponent and math.isfinite(exponent):
            return replace(first, power=first.power * exponent)
    if operator in ("radians", "degrees"):
        return Kind(GIVES[operator])
    return Kind(GIVES.get(operator), stated=stated and operator in (*TAKES, *GIVES))


def _product(node: Node) -> Kind:
    factors = [(x.kind, n) for x, n in zip(node.operands, node.exponents, strict=True)]
    angles = [(x, n) for x, n in factors if x.unit]
    others = [(x, n) for x, n in factors if not x.unit]
    turns, converts = _by_hand(others)
    dimension = tuple(sum(n * x.dimension[i] for x, n in others) for i in range(4))
    if not angles:
        typed, value = all(x.typed for x, _ in others), _value(others)
        likely = converts or (RADIANS if turns == 1 and typed and value else None)
        stated = any(x.stated for x, _ in others)
        return Kind(stated=stated, likely=likely, value=value, typed=typed, dimension=dimension)
    power = sum(n * x.power for x, n in angles)
    joint = common([replace(x, power=1.0) for x, _ in angles])
    arc = dimension == LENGTH and all(n > 0 for _, n in others)
    if power == 1.0 and converts:
        node.takes = DEGREES if converts == RADIANS else RADIANS
        return Kind(converts)
    if not power:
        node.takes = joint.unit  # A ratio.
        return PLAIN
    named = any(x.kind.unit and (x.name or x.operator) for x in node.operands)
    if turns * power == (1.0 if joint.unit == DEGREES else -1.0) and named:
        return PLAIN  # It may be half of a conversion by hand.
    if joint.written and ((arc and power == 1.0) or dimension[3] == -power):
        node.takes = RADIANS  # An arc, or a stiffness times a rotation.
        return PLAIN
    if power != 1.0 and len({x.unit for x, _ in angles}) > 1:
        return PLAIN
    return replace(joint, power=power)


def _value(factors: Sequence[tuple[Kind, int]]) -> float | None:
    """The product of constants."""
    if not all(x.value for x, _ in factors):
        return None
    with np.errstate(all="ignore"):
        return float(np.prod([np.float64(x.value) ** n for x, n in factors]))


def _by_hand(factors: Sequence[tuple[Kind, int]]) -> tuple[int, str | None]:
    """The power of pi among some factors, and the unit that they convert an angle to, if any.

    That is radians for pi / 180, pi / 360 or 0.01745, and degrees for 180 / pi or 57.3.
    """

    def near(value: float | None, target: float, typed: bool = True) -> bool:
        return value is not None and abs(abs(value) / target - 1.0) < (3e-3 if typed else 3e-4)

    constants = [(x, n) for x, n in factors if x.value]
    turns = sum(n for x, n in constants if near(x.value, math.pi, x.typed))
    whole = _value([(x, n) for x, n in constants if x.typed])
    for sign, unit in ((1, RADIANS), (-1, DEGREES)):
        size = (math.pi / 180.0) ** sign
        halves = any(n == -sign and abs(x.value or 0.0) in (90, 180, 360) for x, n in constants)
        alone = any(near(x.value, size**n, x.typed) for x, n in constants)
        if (turns == sign and halves) or alone or near(whole, size):
            return turns, unit
    return turns, None
