"""Derive a utilisation (loads over resistances) from a safety margin such as "0.05 - u"."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .expressions import Expression, program
from .parser import Call

CHOOSING = ("max", "where", "clip", "hypot")
"""The functions in a safety margin whose result is governed by one argument: the one that equals
the result, or else the largest in magnitude. Its variables are listed first, as most
influential."""


class _Term(NamedTuple):
    """One signed term of a sum in a margin: its value, and the names of the variables in it."""

    value: float
    names: tuple[str, ...]


class _Node(NamedTuple):
    """An evaluated subexpression of a safety margin, split into terms to find a utilisation.

    `value` is the minimum of the `sums`, each a list of signed terms. "min(R - S, 2 - u)" has two
    sums, "R - S" has one, and a product is one sum of one term.
    """

    value: float
    sums: list[list[_Term]]

    @property
    def names(self) -> tuple[str, ...]:
        """The variables in this part of a safety margin, the most influential first.

        For a `min` of sums, those of the smallest sum come first. Within a sum, the terms are taken
        in order of decreasing magnitude.
        """
        sums = sorted(self.sums, key=lambda terms: sum(x.value for x in terms))
        terms = (x for own in sums for x in sorted(own, key=lambda x: -abs(x.value)))
        return tuple(name for x in terms for name in x.names)

    def terms(self, sign: float = 1.0) -> list[_Term]:
        """Return the additive terms of this part of a safety margin, each multiplied by `sign`.

        "R - S" gives two terms. A `min` of several sums cannot be split, and gives one.
        """
        own = self.sums[0] if len(self.sums) == 1 else [_Term(self.value, self.names)]
        return [_Term(sign * x.value, x.names) for x in own]


class Utilisation(NamedTuple):
    """The ratio of loads to resistances in a safety margin, which is over 1 at failure.

    `value` is None if the margin does not have that form. `names` are the variables in the greatest
    load, or without a value all variables, the most influential first.
    """

    value: float | None
    names: tuple[str, ...]


def _apply(call: Call, parts: list[_Node]) -> _Node:
    """Return the subexpression that results from applying a function or operator to `parts`."""
    value = float(call.function(*(x.value for x in parts)))
    if call.name == "min":
        return _Node(value, [terms for x in parts for terms in x.sums])
    if signs := {"+": (1.0, 1.0), "-": (1.0, -1.0), "negate": (-1.0,)}.get(call.name):
        return _Node(value, [[y for x, s in zip(parts, signs, strict=True) for y in x.terms(s)]])
    if call.name in CHOOSING:
        parts = sorted(parts, key=lambda x: (x.value != value, -abs(x.value)))
    return _Node(value, [[_Term(value, tuple(name for x in parts for name in x.names))]])


def _of_sum(terms: list[_Term]) -> Utilisation:
    """Return the utilisation of one sum: its negative terms (loads) over its positive ones."""
    resistance = sum(x.value for x in terms if x.value > 0.0)
    load = sum(-x.value for x in terms if x.value < 0.0)
    known = len(terms) > 1 and resistance > 0.0 and np.isfinite([x.value for x in terms]).all()
    return Utilisation(load / resistance if known else None, min(terms).names)


def utilisation(margin: Expression, scope: Mapping[str, float]) -> Utilisation:
    """Return the utilisation of a safety margin, given the values of its variables in `scope`.

    For a sum, that is its negative terms (loads) over its positive terms (resistances). For a `min`
    of sums, it is the greatest such ratio. The result's `value` is None for any other form, and if
    a sum has no positive term or has a term that is not finite.
    """
    stack: list[_Node] = []
    with np.errstate(all="ignore"):
        for step in program(margin, margin.scales):
            if isinstance(step, Call):
                stack[-step.arity :] = [_apply(step, stack[-step.arity :])]
            else:
                term = _Term(scope[step], (step,)) if isinstance(step, str) else _Term(step, ())
                stack.append(_Node(term.value, [[term]]))
    found = [_of_sum(terms) for terms in stack[0].sums]
    if any(x.value is None for x in found):
        return Utilisation(None, stack[0].names)
    return max(found)
