"""Classify a random parameter as a strength, a load or neither, to choose its characteristic value.

The keys of the model file that read the parameter decide. Evaluating them at a low and a high value
shows which side is unfavourable.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.input.expressions import Expression
from ...core.input.schema import expressions_in, key_at
from ..input.case_parts import parts_of
from ..input.definition import Definition
from ..input.stages import chain, judged_by, settings
from ..input.tables import STRUCTURAL
from .scopes import Scopes

STRENGTHS = frozenset(
    {"fy", "fc", "fct", "yield_force", "phi", "delta", "c", "su", "qu", "qc", "qt", "qnet", "Dr"}
    | {"RQD", "OCR", "J", "alpha", "Kp", "K", "Nq", "friction", "bearing", "friction_limit"}
    | {"bearing_limit", "residual", "p_multiplier", "p", "t", "q"}
)
"""The model-file keys of the structure and the soil for which a low value is unfavourable."""
PRESSURES = frozenset({"surcharge", "Ka", "K0", "Nkt"})
"""The model-file keys of the soil for which a high value is unfavourable."""
STIFFNESSES = frozenset({"E", "G0", "Er", "k", "nh", "modulus", "eps50", "y_multiplier", "krm"})
"""The model-file keys that are stiffnesses. They are often derived from a strength parameter, which
then still counts as a strength."""
LOADS = frozenset(
    {"force", "moment", "distributed", "distributed_end", "mooring", "pressure", "energy", "drag"}
    | {"wind", "current", "friction", "temperature", "shrinkage", "movement", "combine"}
    | {"reactions", "ux", "uy", "uz", "rx", "ry", "rz"}
)
"""The model-file keys of a case for which a large magnitude is unfavourable."""
OUTPUT_SIZES = 1e-3, 1.0, 1e3, 1e6
"""The trial values given to the outputs in a limit state, to find a parameter's effect on the
margin before anything has been solved."""


class Role(NamedTuple):
    """The role of a random parameter in one key of the model file, such as "a strength".

    `what` names the role, and `place` is the path of the key.
    """

    side: int | None
    """The unfavourable side of the parameter: 1 for high, -1 for low, 0 for neither (the mean is
    used), and None for both."""
    what: str
    place: str
    direct: bool = False
    """Whether the parameter is the key's whole value, and not part of a longer expression."""


def _side(harm: Values) -> int | None:
    """Return which side of a parameter is unfavourable: -1 low, 1 high, 0 neither, None both.

    `harm` measures the unfavourable effect at a low, the nominal and a high value.
    """
    noise = 1e-9 * np.abs(harm).max()
    low, high = harm[0] - harm[1] > noise, harm[2] - harm[1] > noise
    return None if low and high else int(high) - int(low)


def _moved(tables: Any, place: str, scope: Mapping[str, Any]) -> Iterator[tuple[str, Any, Values]]:
    """Yield (path, expression, values) for each expression that varies with a parameter.

    In `scope`, that parameter is an array of a low, the nominal and a high value.
    """
    for at, expression in expressions_in(tables, place):
        if any(np.ndim(scope.get(name, 0.0)) for name in expression.names):
            values = np.broadcast_to(expression.evaluate(scope), 3)
            if np.ptp(values) > 0.0:
                yield at, expression, values


def _in_structure(model: Definition, scope: Mapping[str, Any], names: set[str]) -> Iterator[Role]:
    for table in STRUCTURAL:
        for place, expression, values in _moved(getattr(model, table), table, scope):
            key, direct = key_at(place.removesuffix(".factor")), expression.lone_name in names
            if key in STRENGTHS and table != "sections":
                yield Role(_side(-values), "a strength", place, direct)
            elif key in PRESSURES:
                yield Role(_side(values), "a load", place, direct)
            elif key in STIFFNESSES and table != "sections":
                yield Role(0, "a stiffness", place)
            else:
                yield Role(0, "geometry, weight or stiffness", place, direct)


def _in_loads(
    model: Definition, case: str, scope: Mapping[str, Any], names: set[str]
) -> Iterator[Role]:
    own, squares = model.cases[case], defaultdict[str, Any](float)
    tables = {key: getattr(own, key) for key in ("loads", "berthing", "combine", "reactions")}
    direct = set()
    for place, expression, values in _moved(tables, f"cases.{case}", scope):
        if key_at(place) not in LOADS or re.search(r"\.movement\[\d+\]\[0\]$", place):
            yield Role(0, "geometry, weight or stiffness", place, expression.lone_name in names)
            continue
        vector = re.sub(r"\[\d\]$", "", place)
        squares[vector] = squares[vector] + values**2
        direct |= {vector} if expression.lone_name in names else set()
    for place, size in squares.items():
        side = _side(size)
        yield Role(side, "a load" if side != 0 else "a direction", place, place in direct)


def _in_limit_state(model: Definition, name: str, scope: Mapping[str, Any]) -> Iterator[Role]:
    """Yield the roles that a parameter has in the expression of one limit state.

    In `scope`, the parameter is an array of a low, the nominal and a high value. The outputs get
    trial values, each with the sign that lowers the margin if it can be negative.
    """
    margin = model.limit_states[name]
    if not isinstance(margin, Expression):
        return
    read = [x for x in margin.names if x in model.outputs]
    for size in OUTPUT_SIZES:
        outputs = dict.fromkeys(read, size)

        def margins(values: Mapping[str, float]) -> Values:
            return np.broadcast_to(margin.evaluate({**scope, **values}), 3)

        for key in (x for x in read if not model.outputs[x].members):
            if margins(outputs | {key: -size})[1] < margins(outputs)[1]:
                outputs[key] = -size
        if (side := _side(-margins(outputs))) != 0:
            what = "a strength" if side == -1 else "a load"
            yield Role(side, what, f"limit_states.{name}")


class Roles:
    """Finds whether random parameters act as strengths, as loads or as neither.

    It looks at the given cases and at the stages before them.
    """

    def __init__(self, model: Definition, cases: Iterable[str]) -> None:
        self._model = model
        stages = dict.fromkeys(x for case in cases for x in chain(model, case))
        paths = [x.path for case in stages for x in parts_of(model.cases, case)]
        self._structures = {repr(settings(model, x)): x for x in stages}.values()
        self._loads = {repr([x[-1], *(settings(model, y) for y in x)]): x for x in paths}.values()
        self._limit_states = dict.fromkeys(x for case in stages for x in judged_by(model, case))

    def of(self, values: Mapping[str, Values]) -> list[Role]:
        """Return the roles that decide the characteristic value of one parameter.

        `values` holds a low, the nominal and a high value for each of its components. A key that
        holds nothing but the parameter outranks one with a longer expression. A limit state or a
        stiffness counts only if the parameter has no other role.
        """
        model, scopes, names = self._model, Scopes(self._model, values), set(values)
        with np.errstate(all="ignore"):
            found = [x for k in self._structures for x in _in_structure(model, scopes.of(k), names)]
            found += [x for k in self._loads for x in _in_loads(model, k[-1], scopes.of(*k), names)]
            judged = product(self._limit_states, map(scopes.of, self._structures))
            return (
                [x for x in found if x.direct]
                or [x for x in found if x.what != "a stiffness"]
                or [x for name, scope in judged for x in _in_limit_state(model, name, scope)]
                or found
            )
