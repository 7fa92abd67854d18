"""Expand a case whose loads have a range of positions or angles into individual cases."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from ...core.input.audit import Audit
from ...core.input.expressions import Expression
from ...core.input.schema import resolve
from ...core.input.units import fits
from ...core.tape.tracing import Real
from .cases import Case
from .parts.loads import RANGED, Berthing, Load

STEPS = {"at": 1.0, "horizontal_angle": 15.0, "vertical_angle": 15.0}
"""The default step of each kind of range [m or deg]. Steps of 15 degrees miss under 1 % of a force,
so they need no finer search for the worst angle."""
Axis = tuple[bool, str]
"""One independent range of a case: (whether it is the ship's, the key, such as "at"). All loads
with a range of the same key move together."""


def _ranges(action: Load | Berthing) -> dict[str, Axis]:
    """Return the keys of a load or berthing that are given as a range [from, to].

    Each maps to its `Axis`, (whether it is the ship's, the key). Ranges with the same axis are
    stepped through together.
    """
    keys = (key for key in RANGED if isinstance(getattr(action, key, None), tuple))
    return {key: (isinstance(action, Berthing), key) for key in keys}


def range_counts(
    case: Case, scope: Mapping[str, Real], audit: Audit, place: str
) -> dict[Axis, int]:
    """Return how many values each range of a case is divided into, counting both ends.

    `scope` holds the nominal parameter values, so the count is the same for all samples.
    """
    actions: dict[str, Any] = {f"{place}.loads[{i}]": x for i, x in enumerate(case.loads)}
    actions |= {f"{place}.berthing": case.berthing} if case.berthing else {}
    counts: dict[Axis, int] = {}
    for at, action in actions.items():
        if not (ranges := _ranges(action)) and action.step is not None:
            audit.refuse(f"{at}.step has no range to go with. Give one as [from, to].", at)
        for key, axis in ranges.items():
            first, last = resolve(getattr(action, key), scope, audit, f"{at}.{key}")
            step = (
                STEPS[key]
                if action.step is None
                else resolve(action.step, scope, audit, f"{at}.step")
            )
            audit.require(step >= 1e-15, lambda at=at: f"{at}.step must be above zero.", at)  # type: ignore[misc]
            if (unit := getattr(action.step, "unit", None)) and not fits(key, unit):
                audit.refuse(f"{at}.step has the wrong kind of unit for `{key}`. Give another.", at)
            if key == "horizontal_angle" and first - last > 180.0:
                audit.refuse(
                    f"{at}.{key} runs back from {first:g} to {last:g}. For a sector through 0, "
                    f"give [{first - 360.0:g}, {last:g}]; or else put the lesser first.",
                    at,
                )
            audit.stop_on_errors()
            count = 1 + max(math.ceil(abs(last - first) / step - 1e-9), first != last)
            counts[axis] = max(counts.get(axis, 1), count)
    return counts


def travelling(case: Case) -> Iterator[tuple[Any, Axis]]:
    """Yield (load or berthing, axis) for each position or angle of a case that may be swept.

    The case is one of those generated from a range [from, to], which its loads record in `travel`.
    The axis is (whether it is the ship's, the key, such as "at").
    """
    actions: list[Any] = [*case.loads, case.berthing]
    for action in filter(None, actions):
        yield from ((action, (action is case.berthing, key)) for key in action.travel or ())


def between(ends: tuple[Any, Any], fraction: float | Expression) -> Any:
    """Return the number or expression at a `fraction` of the range `ends` (from, to)."""
    first, last = ends
    if any(isinstance(x, Expression) for x in (*ends, fraction)):
        return Expression(f"(1 - {fraction}) * ({first}) + {fraction} * ({last})")
    return round((1.0 - float(fraction)) * first + float(fraction) * last, 9)


def _at_step(ends: tuple[Any, Any], index: int, count: int) -> Any:
    first, last = ends
    if index in (0, count - 1):
        return last if index else first
    steps = count - 1
    if isinstance(first, Expression) or isinstance(last, Expression):
        return Expression(f"({steps - index} * ({first}) + {index} * ({last})) / {steps}")
    return round(((steps - index) * first + index * last) / steps, 12)


def _placed(action: Any, indices: Mapping[Axis, int], counts: Mapping[Axis, int]) -> Any:
    if action is None or not (ranges := _ranges(action)):
        return action
    values = {k: _at_step(getattr(action, k), indices[x], counts[x]) for k, x in ranges.items()}
    swept = {key: getattr(action, key) for key in values if key == "at" or action.step is not None}
    return action.model_copy(update=values | {"step": None, "travel": swept or None})


def over_ranges(case: Case, counts: Mapping[Axis, int]) -> Iterator[Case]:
    """Yield a copy of a case for every combination of the values in its ranges.

    `counts` gives the number of values in each range.
    """
    for chosen in product(*map(range, counts.values())):
        indices = dict(zip(counts, chosen, strict=True))
        changes = (
            {"loads": tuple(_placed(x, indices, counts) for x in case.loads)} if case.loads else {}
        )
        changes |= {"berthing": _placed(case.berthing, indices, counts)} if case.berthing else {}
        yield case.model_copy(update=changes)
