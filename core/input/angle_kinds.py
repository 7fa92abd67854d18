"""Dimensional analysis of an expression: which of its parts are angles, and in which unit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from .parser import Call, NumberWithUnit, parse
from .units import LENGTH, NONE, unit_of

DEGREES, RADIANS = "degrees", "radians"
TAKES = dict.fromkeys(("sin", "cos", "tan", "degrees"), RADIANS) | {"radians": DEGREES}
GIVES = dict.fromkeys(("asin", "acos", "atan", "atan2", "radians"), RADIANS) | {"degrees": DEGREES}
SAME_UNIT = ("+", "negate", "abs", "min", "max", "clip", "hypot", "where")
"""The operations whose result has the unit of their operands (but for the condition of `where`)."""
ROUNDING = ("floor", "ceil")


@dataclass(frozen=True)
class Kind:
    """What is known of a value in an expression: whether it is an angle, and in which unit."""

    unit: str | None = None
    """The unit in which an angle is held, "degrees" or "radians"; None for any other number."""
    power: float = 1.0
    """The exponent of the angle in the value's dimension: 2 for a squared angle."""
    stated: bool = False
    """Whether a value in an expression derives from an angle written with a unit, such as "30 deg".
    Only then are degrees and radians converted automatically; otherwise a mismatch draws a
    warning."""
    written: frozenset[str] = frozenset()
    """The units ("degrees", "radians") in which the user typed the angles that a value derives
    from. For "0.1 rad" it is {"radians"}, although the value itself is stored in degrees."""
    key_unit: str | None = None
    """The unit, "degrees" or "radians", inferred for a parameter that was given without one, from
    the model keys or function arguments whose whole value it is: "radians" for a in sin(a). It is
    None if there are none, or if they disagree."""
    not_degrees: bool = False
    """Whether a value in an expression must not be assumed to be in degrees, because it involves
    pi, a factor such as 57.3, or an output that is not a rotation."""
    value: float | None = None
    """The numerical value of a part of an expression that is a constant without a unit, such as 2
    or 180 / pi. It is None if the value is not known."""
    dimension: tuple[int, ...] = NONE


PLAIN = Kind()


@dataclass(eq=False)
class Node:
    """A node of an expression's syntax tree. A whole sum or product is one node."""

    position: int
    """The index of the node's last step among the postfix steps of the expression."""
    operator: str = ""
    name: str = ""
    operands: list["Node"] = field(default_factory=list)
    exponents: list[int] = field(default_factory=list)
    """For each operand of a product, 1 if it multiplies and -1 if it divides."""
    kind: Kind = PLAIN
    takes: str | None = None
    """The unit to which the angles in a product are converted, if the product is no angle itself.

    An arc length, or a stiffness times a rotation, needs "radians". A ratio of angles only needs
    them to agree. It is None for any other node of the expression.
    """
    may_convert: bool = False
    """Whether this node of an expression is a product with a constant factor near pi, 180 / pi or
    their inverses, which the user may have meant as a conversion between degrees and radians."""


def tree_of(text: str, names: Mapping[str, Kind]) -> Node:
    """Return an expression's syntax tree with the `Kind` of each node, given those of its names."""
    stack: list[Node] = []
    calls: dict[Node, None] = {}
    for position, step in enumerate(parse(text)):
        if isinstance(step, Call):
            stack[-step.arity :] = [_joined(position, step.name, stack[-step.arity :], calls)]
        elif isinstance(step, str):
            stack.append(Node(position, name=step, kind=names.get(step, PLAIN)))
        else:
            stack.append(Node(position, kind=_literal(step)))
    for node in calls:
        kind, passed_on = _result(node), [] if node.operator in TAKES | GIVES else node.operands
        not_degrees = node.may_convert or any(x.kind.not_degrees for x in passed_on)
        node.kind = replace(kind, not_degrees=not_degrees)
    return stack[0]


def _joined(position: int, operator: str, operands: list[Node], calls: dict[Node, None]) -> Node:
    """Return the syntax tree node for `operator` on `operands`, and add it to the set `calls`.

    Nested sums, or nested products, are flattened into one node with many operands, and the inner
    nodes leave `calls`. `position` is the operator's index among the expression's postfix steps.
    """
    node = Node(position, {"-": "+", "/": "*"}.get(operator, operator))
    for index, operand in enumerate(operands):
        sign = -1 if index and operator == "/" else 1
        nested = node.operator in ("+", "*") and operand.operator == node.operator
        node.operands += operand.operands if nested else [operand]
        node.exponents += [sign * x for x in operand.exponents] if nested else [sign]
        if nested:
            del calls[operand]
    calls[node] = None
    return node


def _literal(step: float | NumberWithUnit) -> Kind:
    if not isinstance(step, NumberWithUnit):
        return Kind(value=step, not_degrees=step == math.pi)
    *others, power = dimension = unit_of(step.unit).dimension
    if power and not any(others):
        return Kind(DEGREES, power, True, frozenset([RADIANS if "rad" in step.unit else DEGREES]))
    if power > 0:  # Such as deg/m, which is held in radians.
        return Kind(RADIANS, power, True)
    return Kind(dimension=dimension)


def common(kinds: Sequence[Kind]) -> Kind:
    """Return whether a sum of values is an angle, and in which unit, from the `kinds` of its terms.

    If the terms mix degrees and radians, the sum is in radians. It is no angle if no term is one,
    or if the terms have different powers of an angle.
    """
    angles, stated = [x for x in kinds if x.unit], any(x.stated for x in kinds)
    if len({x.power for x in angles}) != 1:
        return Kind(stated=stated)
    units = {x.unit or (x.key_unit if stated else None) for x in kinds}
    return Kind(
        unit=RADIANS if RADIANS in units else DEGREES,
        power=angles[0].power,
        stated=any(x.stated for x in angles),
        written=frozenset().union(*(x.written for x in angles)),
        not_degrees=any(x.not_degrees for x in kinds),
    )


def _result(node: Node) -> Kind:
    operator, kinds = node.operator, [x.kind for x in node.operands]
    first, stated = kinds[0], any(x.stated for x in kinds)
    if operator == "*":
        return _product(node)
    if operator in ("negate", "abs"):
        value = first.value and (abs(first.value) if operator == "abs" else -first.value)
        return replace(first, value=value)
    if operator in SAME_UNIT or operator in ROUNDING:
        return common(kinds[1:] if operator == "where" else kinds)
    if operator in ("^", "sqrt") and first.unit:
        exponent = 0.5 if operator == "sqrt" else kinds[1].value
        if exponent and math.isfinite(exponent):
            return replace(first, power=first.power * exponent)
    if operator in ("radians", "degrees"):
        return Kind(GIVES[operator])
    return Kind(GIVES.get(operator), stated=stated and operator in TAKES | GIVES)


def _product(node: Node) -> Kind:
    """Return whether a product or quotient in an expression is an angle, and in which unit.

    This also sets `node.takes`, the unit that its angles need if they cancel or form an arc length,
    and `node.may_convert`, whether it has a factor such as 180 / pi.
    """
    pairs = list(zip(node.operands, node.exponents, strict=True))
    angles = [(x.kind, n) for x, n in pairs if x.kind.unit]
    others = [(x.kind, n) for x, n in pairs if not x.kind.unit]
    constants = {x: v if n > 0 else 1.0 / v for x, n in pairs if (v := x.kind.value)}
    typed = [value for x, value in constants.items() if not x.name]
    node.may_convert = any(_near_a_conversion(x, 0.04) for x in (*typed, math.prod(typed)))
    node.may_convert |= any(_near_a_conversion(x, 0.001) for x in constants.values())
    dimension = tuple(sum(n * x.dimension[i] for x, n in others) for i in range(4))
    if not angles:
        value = math.prod(constants.values()) if len(constants) == len(pairs) else None
        return Kind(stated=any(x.stated for x, _ in others), value=value, dimension=dimension)
    power = sum(n * x.power for x, n in angles)
    joint = common([replace(x, power=1.0) for x, _ in angles])
    arc = dimension == LENGTH and power == 1.0 and all(n > 0 for _, n in others)
    if not power:
        node.takes = joint.unit  # A ratio.
    elif joint.written and (arc or dimension[3] == -power):
        node.takes = RADIANS  # An arc, or a stiffness times a rotation.
    elif node.may_convert and not joint.stated:
        return PLAIN  # Plain arithmetic, such as 57.3 times a rotation.
    elif power == 1.0 or len({x.unit for x, _ in angles}) == 1:
        return replace(joint, power=power)
    return PLAIN


def _near_a_conversion(factor: float, tolerance: float) -> bool:
    """Whether a constant factor looks like a hand conversion between degrees and radians.

    It does if it or its inverse is pi (within 0.1 %), or 180 / pi within the relative `tolerance`.
    An angle with a unit is converted automatically, so such a factor on it is refused as ambiguous.
    """
    size = max(abs(factor), 1.0 / abs(factor)) if factor else 0.0
    return abs(size / math.pi - 1.0) < 0.001 or abs(math.radians(size) - 1.0) < tolerance
