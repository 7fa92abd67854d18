"""The events along a pushover: first yield, the plastic hinges, the peak and the limit states."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...core.aliases import Values
from ..analysis.engine import Engine
from ..analysis.response import Response
from ..structure.structure import Structure
from .yielding import element_places, tie_place

Curve = Mapping[str, Values]


def _crossing(margin: Values) -> float | None:
    """Return the interpolated index at which `margin` first falls below zero, or None."""
    below = np.flatnonzero(margin < 0.0)
    if not len(below):
        return None
    k = int(below[0])
    if k == 0 or not np.isfinite(margin[k - 1 : k + 1]).all():
        return float(k)
    return k + float(margin[k] / (margin[k - 1] - margin[k]))


def _at(curve: Curve, row: float | None) -> dict[str, float] | None:
    """Return the load and deflection of a curve at the fractional index `row`, or None for None."""
    if row is None:
        return None
    return {key: float(np.interp(row, np.arange(len(x)), x)) for key, x in curve.items()}


def _hinges(
    engine: Engine, structure: Structure, given: Mapping[str, float], ductility: Values
) -> Iterator[tuple[float, dict[str, Any]]]:
    """Yield (fractional index on the curve, location) for each plastic hinge and yielding tie.

    A hinge begins in an element that yields before both of its neighbours. `ductility` has the
    shape (points of the curve, yielding elements and ties).
    """
    rows = [_crossing(1.0 - x) for x in ductility.T]
    when = [np.inf if x is None else x for x in rows]
    for places in element_places(engine, structure, given).values():
        times = [np.inf, *(np.inf if x.row < 0 else when[x.row] for x in places), np.inf]
        for i, place in enumerate(places, 1):
            if times[i] < times[i - 1] and times[i] <= times[i + 1]:
                # A hinge begins at its member's end, or else towards the next element to yield.
                at_start = i == 1 or (i < len(places) and times[i - 1] < times[i + 1])
                yield times[i], place.at(place.start if at_start else place.end)
    ties = [key.name for key, x in structure.connectors.items() if x.yields]
    for name, row in zip(ties, when[len(when) - len(ties) :], strict=True):
        if row < np.inf:
            yield row, tie_place(structure, name)


def milestones(
    response: Response,
    engine: Engine,
    structure: Structure,
    given: Mapping[str, float],
    curve: Curve,
    values: Values,
) -> dict[str, Any]:
    """Return the `outputs` along a pushover curve, and the `load` and `deflection` at its events.

    The events are `first_yield`, each of the `hinges`, the `peak` and each of the `limit_states`.
    One that is not reached is None. `values` has a row of outputs and ductilities for each point.
    """
    names = response.model.outputs
    outputs = dict(zip(names, values.T.copy(), strict=False))
    with np.errstate(all="ignore"):
        margins = response._attempt.margins.in_state(given, outputs)
    found = (
        _hinges(engine, structure, given, values[:, len(names) :])
        if structure.case.yielding
        else ()
    )
    hinges = [place | (_at(curve, row) or {}) for row, place in sorted(found, key=lambda x: x[0])]
    return {
        "outputs": outputs,
        "first_yield": {key: hinges[0][key] for key in curve} if hinges else None,
        "hinges": hinges,
        "peak": _at(curve, float(curve["load"].argmax()) if len(values) else None),
        "limit_states": {
            name: _at(curve, _crossing(x + np.zeros(len(values)))) for name, x in margins.items()
        },
    }
