"""Convert each angle in an expression to the unit that its place takes, or refuse the expression.

An angle written with a unit is held in degrees. Rotations and trigonometry are in radians.
Only written units and the functions decide a conversion: a factor on an angle just scales it.
"""

import math
from collections import defaultdict
from enum import Enum

from .angle_kinds import DEGREES, RADIANS, ROUNDING, SAME_UNIT, TAKES, Kind, Node, common
from .parser import COMPARISONS, FUNCTIONS

Scales = tuple[tuple[int, float], ...]
"""The unit conversions of an expression: pairs of a postfix step's index and its factor."""
_OPEN_FACTOR = (
    "a factor such as pi or 57.3 may or may not be meant to convert the angle, which has a unit "
    "and is converted where needed. Remove the factor, or put the angle in degrees() or radians()."
)
_OPEN_TERM = (
    "a plain number beside an angle could be in either degrees or radians. Give it a unit, or put "
    "the angle in degrees() or radians()."
)
_OPEN_PLACE = (
    "nothing says whether the angle counts here in degrees or in radians. Put it in degrees() or "
    "radians()."
)


class Slot(Enum):
    """The unit of angle that the place of an expression takes, such as a key or an argument."""

    DEGREES = DEGREES
    RADIANS = RADIANS
    INTERPOLATED = "degrees, for a generated step of a range, whose ends are checked on their own"
    PARAMETER = "an angle with a unit, in degrees; or else whatever it gives"
    MARGIN = "any unit, as long as the terms agree"
    ARC = "a length or a moment, to which a rotation contributes in radians"
    STIFFNESS = "a stiffness, which is per radian"
    NUMBER = "any other number"
    UNKNOWN = "the value of a parameter whose unit the model does not settle"


class Conversions:
    """The conversions (`scales`) that an expression needs in a slot, and its errors and warnings.

    `plain` is the unit in which the result will be used if it is not known to be an angle.
    """

    def __init__(self, tree: Node, slot: Slot, plain: str | None = None) -> None:
        self.errors: list[str] = []
        self.warnings: list[str] = []
        self.uses: dict[str, set[str]] = defaultdict(set)
        """The units of angle in which each plain name is used."""
        self.key_units: dict[str, set[str]] = defaultdict(set)
        """The units of angle of the keys and function arguments that each plain name fills."""
        self._factors: dict[int, float] = {}
        self._waiting: list[tuple[Node, str | None, bool]] = []
        self._enter(tree, Slot.DEGREES if slot is Slot.INTERPOLATED else slot, plain)
        while self._waiting:
            self._visit(*self._waiting.pop())
        if slot is Slot.INTERPOLATED:
            self.errors.clear()
        self.scales: Scales = tuple(sorted(self._factors.items()))

    def _enter(self, node: Node, slot: Slot, plain: str | None = None) -> None:
        """Choose the unit of a whole key or function argument, and queue it for conversion."""
        kind, unit = node.kind, node.kind.unit or plain
        if slot in (Slot.DEGREES, Slot.RADIANS) and kind.power == 1.0:
            unit = slot.value
            if node.name and not kind.unit:
                self.key_units[node.name].add(slot.value)
        elif slot is Slot.UNKNOWN and kind.unit and kind.stated:
            self.errors.append(_OPEN_PLACE)
        elif slot is Slot.MARGIN or not kind.written:
            pass
        elif slot is Slot.PARAMETER:
            unit = DEGREES
        elif (slot is Slot.STIFFNESS and kind.power == -1.0) or (
            slot is Slot.ARC and kind.power == 1.0 and kind.written == {RADIANS}
        ):
            unit = RADIANS
        else:
            self.errors.append(_OPEN_PLACE)
        self._waiting.append((node, unit, kind.stated))

    def _visit(self, node: Node, unit: str | None, stated: bool) -> None:
        """Make a node give its value in `unit`. Angles are converted only if `stated` is true."""
        operator, kind = node.operator, node.kind
        if node.may_convert and (kind.unit or node.takes):
            self.errors += [_OPEN_FACTOR for x in node.operands if x.kind.unit and x.kind.stated]
        if operator in SAME_UNIT:
            if operator == "where":
                self._enter(node.operands[0], Slot.MARGIN)
            self._visit_terms(node.operands[operator == "where" :], kind, unit, stated)
        elif kind.unit and operator in ("*", "^", "sqrt"):
            self._waiting += [(x, x.kind.unit and unit, stated) for x in node.operands]
        elif operator == "*" and not node.takes:
            for x, n in zip(node.operands, node.exponents, strict=True):
                self._enter(x, Slot.NUMBER, unit if n > 0 and not node.may_convert else None)
        else:
            if kind.unit:
                self._convert(node, kind.unit, unit, stated)
            elif node.name and unit:
                self.uses[node.name].add(unit)
            self._visit_arguments(node)

    def _visit_arguments(self, node: Node) -> None:
        joint, function = common([x.kind for x in node.operands]), FUNCTIONS.get(node.operator)
        if node.operator in (*COMPARISONS, *ROUNDING, "atan2"):
            self._visit_terms(node.operands, joint, joint.unit, joint.stated)
        elif node.takes:
            stated = any(x.kind.stated for x in node.operands if x.kind.unit)
            self._waiting += [(x, x.kind.unit and node.takes, stated) for x in node.operands]
        else:
            for index, operand in enumerate(node.operands):
                in_degrees = function and function.in_degrees == index
                taken = DEGREES if in_degrees else TAKES.get(node.operator)
                self._enter(operand, Slot(taken) if taken else Slot.NUMBER)

    def _visit_terms(self, terms: list[Node], joint: Kind, unit: str | None, stated: bool) -> None:
        """Bring values that are added or compared to `unit`. `joint` is the `Kind` of their sum.

        A plain term is accepted only if the angles beside it are written in the unit needed.
        """
        is_clear = (joint.written or {joint.unit}) == {unit}
        is_clear &= not (unit == DEGREES and joint.not_degrees)
        for term in terms:
            kind = term.kind
            if not joint.unit:
                self._enter(term, Slot.NUMBER, unit)
            elif joint.stated and kind.key_unit and not kind.unit:
                self._convert(term, kind.key_unit, unit, stated)
                self._waiting.append((term, kind.key_unit, stated))
            else:
                is_zero = kind.value == 0.0 and not term.name  # The same in every unit.
                if stated and not (kind.unit or is_zero or is_clear):
                    self.errors.append(_OPEN_TERM)
                self._waiting.append((term, unit, stated))

    def _convert(self, node: Node, own: str, unit: str | None, stated: bool) -> None:
        if unit in (None, own):
            return
        if not stated:
            self.warnings.append(
                f"a value in {own} is used as if it were in {unit}. Put it in {unit}()."
            )
            return
        size = math.pi / 180.0 if unit == RADIANS else 180.0 / math.pi
        power = min(max(node.kind.power, -100.0), 100.0)  # Beyond that, it would overflow.
        self._factors[node.position] = size**power
