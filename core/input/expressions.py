"""Expressions in a model file, which evaluate on floats, arrays and traced values alike."""

import re
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from ..errors import ModelError, unknown
from ..tape.tracing import Real
from .angle_kinds import tree_of
from .angles import Conversions, Scales, Slot
from .parser import (
    COMPARISONS,
    CONSTANTS,
    FUNCTIONS,
    NAME,
    NEGATE,
    QUANTITY,
    Call,
    NumberWithUnit,
    parse,
    register_function,
)

__all__ = ["CONSTANTS", "FUNCTIONS", "NAME", "Expression", "register_function"]


class Expression(str):
    """The text of an arithmetic expression, such as "2 * D". Its syntax is checked on creation."""

    scales: Scales | None = None
    """The factors that convert the angles in the expression to the unit (degrees or radians) that
    its key takes. A model works them out once. With None, they follow from the text alone."""

    def __new__(cls, text: str) -> "Expression":
        parse(str(text))
        return super().__new__(cls, text)

    def scaled(self, scales: Scales) -> "Expression":
        """Return a copy of this expression that uses the angle conversion factors `scales`."""
        settled = Expression(self)
        settled.scales = scales
        return settled

    def with_value(self, name: str, value: "float | Expression") -> "Expression":
        """Return this expression with a number or another expression substituted for a name."""
        text = f"({value})" if isinstance(value, Expression) else repr(value)
        return Expression(re.sub(rf"(?<![\w.]){re.escape(name)}(?![\w\[])", text, self))

    @property
    def names(self) -> list[str]:
        """The names of the variables that the expression reads, in order of first appearance."""
        return list(dict.fromkeys(step for step in parse(self) if isinstance(step, str)))

    @property
    def unit(self) -> str | None:
        """The unit if the whole expression is one number with a unit, like "5 mm"; else None."""
        found = QUANTITY.fullmatch(self)
        return found["unit"] if found else None

    @property
    def lone_name(self) -> str | None:
        """The variable's name if the whole expression is one name, signed or not; else None."""
        first, *rest = parse(self)
        return first if isinstance(first, str) and rest in ([], [NEGATE]) else None

    @property
    def is_condition(self) -> bool:
        """Whether the expression is a comparison, or a product, sum, min or max of comparisons."""
        stack: list[bool] = []
        for step in parse(self):
            if isinstance(step, Call):
                joined = step.name in ("*", "+", "min", "max") and all(stack[-step.arity :])
                stack[-step.arity :] = [step.name in COMPARISONS or joined]
            else:
                stack.append(False)
        return stack[0]

    def evaluate(self, scope: Mapping[str, Real]) -> Real:
        """Return the value of the expression. `scope` maps each name in it to its value."""
        stack: list[Real] = []
        with np.errstate(all="ignore"):
            for step in program(self, self.scales):
                if isinstance(step, Call):
                    stack[-step.arity :] = [step.function(*stack[-step.arity :])]
                elif isinstance(step, float):
                    stack.append(step)
                elif step in scope:
                    stack.append(scope[step])
                else:
                    raise ModelError(unknown(f"{step!r} is not defined.", step, scope))
        return stack[0]


@lru_cache(maxsize=4096)
def program(text: str, scales: Scales | None) -> tuple[float | str | Call, ...]:
    """Return the steps of an expression in postfix order, ready for evaluation on a stack.

    Numbers with units become plain floats, and each angle that `scales` converts is followed by a
    multiplication with its factor.
    """
    steps = parse(text)
    if scales is None and any(isinstance(step, NumberWithUnit) for step in steps):
        found = Conversions(tree_of(text, {}), Slot.PARAMETER)
        # A name may be an angle, so a text with names is left for its model to judge.
        if found.errors and not any(isinstance(step, str) for step in steps):
            raise ModelError(found.errors[0])
        scales = found.scales
    factors = dict(scales or ())
    program: list[float | str | Call] = []
    for position, step in enumerate(steps):
        program.append(step.value if isinstance(step, NumberWithUnit) else step)
        if position in factors:
            program += [factors[position], Call("*", np.multiply, 2)]
    return tuple(program)
