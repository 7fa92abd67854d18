"""Convert the angles in an expression to the unit, degrees or radians, that its key needs.

An angle written with a unit is held in degrees. Rotations and trigonometry are in radians. Only
written units and functions decide a conversion: a factor on an angle just scales it. An expression
in which the unit is ambiguous is refused.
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
    """How a model key or a function argument treats an angle in the expression that fills it.

    Some need degrees and some radians. For the others, the member's value says what they hold.
    """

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
    """The conversions between degrees and radians that one expression of a model file needs.

    `tree` is its syntax tree, and `slot` says which unit its key takes. `plain` is the unit in
    which the result will be used if it is not known to be an angle. The results are `scales`
    (factors by postfix step), and `errors` and `warnings` about ambiguous or mismatched units.
    """

    def __init__(self, tree: Node, slot: Slot, plain: str | None = None) -> None:
        self.errors: list[str] = []
        self.warnings: list[str] = []
        self.uses: dict[str, set[str]] = defaultdict(set)
        """For each variable of the expression that has no angular unit of its own, the units
        ("degrees", "radians") in which the expression uses it."""
        self.key_units: dict[str, set[str]] = defaultdict(set)
        """For each variable with no angular unit of its own that is the whole value of a model key
        or a function argument, the units that those take: {"a": {"radians"}} for sin(a)."""
        self._factors: dict[int, float] = {}
        self._waiting: list[tuple[Node, str | None, bool]] = []
        self._enter(tree, Slot.DEGREES if slot is Slot.INTERPOLATED else slot, plain)
        while self._waiting:
            self._visit(*self._waiting.pop())
        if slot is Slot.INTERPOLATED:
            self.errors.clear()
        self.scales: Scales = tuple(sorted(self._factors.items()))

    def _enter(self, node: Node, slot: Slot, plain: str | None = None) -> None:
        """Choose degrees or radians for `node`, the value of a key or argument, and queue it.

        `slot` says what the key or argument takes; an error is recorded if that leaves the unit
        open. `plain` is the unit to assume for a value that is not known to be an angle.
        """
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
        """Record the conversions that make a subexpression give its value in degrees or radians.

        `unit` is the one wanted, if any. The operands of `node` are queued in turn. Unless `stated`
        (the user wrote an angle with a unit), a mismatch gives a warning and no conversion.
        """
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
        """Queue the terms of a sum or comparison for conversion to `unit`, degrees or radians.

        `joint` describes the angle that they form together. `stated` says that the user wrote an
        angle with a unit. A non-zero term of unknown unit, as the 5 in "30 deg + 5", is then an
        error, unless the angles beside it are written in `unit`.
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
