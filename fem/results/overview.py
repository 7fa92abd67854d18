"""The short summary of a solved case that the terminal, a notebook and the report show."""

from collections.abc import Mapping
from typing import Any

from ...core.verdicts import Outcome
from ...elements.axes import DOF_NAMES
from ..audit.relevance import voids
from .solved_case import SolvedCase
from .units import unit_of

Grid = tuple[tuple[str, ...], list[tuple[Any, ...]]]
"""A table for display, as (header, rows)."""


def overview(result: SolvedCase, extremes: Mapping[str, Any]) -> tuple[list[str], list[Grid]]:
    """Return a few lines on a case's status, and its main tables.

    `extremes` has the least and greatest values over the case's stages, and may be empty.
    """
    verdict = result.status
    if not result._is_reached:
        verdict += f" in the earlier stage {result.collapsed_in}, whose values these are"
    elif result.status == "collapsed":
        verdict += (
            f" at load factor {result.load_factor:.4f}. Values are those of the last equilibrium"
        )
    model = result._response.model
    after = model.cases[result.case].after if result.case else None
    lines = [
        f"Case {result.case or 'default'}{f', after {after}' if after else ''}: {verdict}.",
        *(f"Soil {k}: {x} curves." for k, x in result.loading.items()),
    ]
    places = {
        k: f"{x['member']} at {x['distance']:.2f} m, level {x['z']:.2f}"
        for k, x in result.governing.items()
    }
    nodes = [] if result.outputs else [(k, *x.values()) for k, x in result.displacements.items()]
    over_stages = [(k, *x.values()) for k, x in extremes.items()]
    return lines, [
        (
            ("Output", "Value", "Unit", "Where"),
            [(k, x, unit_of(model, k), places.get(k, "")) for k, x in result.outputs.items()],
        ),
        (
            ("Limit state", "Margin", ""),
            [(k, x, _outcome(result, k).label) for k, x in result.limit_states.items()],
        ),
        (
            (
                "Has yielded",
                "From [m]",
                "To [m]",
                "Worst at level",
                "Ductility",
                "Energy lost [kNm]",
            ),
            [
                tuple(x[key] for key in ("member", "start", "end", "z", "ductility", "energy"))
                for x in result.yielded
            ],
        ),
        (("Node", *DOF_NAMES), nodes),
        (("Over its stages", "Least", "in", "Greatest", "in"), over_stages),
    ]


def _outcome(result: SolvedCase, limit_state: str) -> Outcome:
    """Return whether a limit state fails, is met, or is "not shown" because of a warning."""
    if result.limit_states[limit_state] < 0.0:
        return Outcome.FAILS
    margin = result._response._limit_states[limit_state]
    voided = any(voids(x, limit_state, margin) for x in result.warnings)
    return Outcome.NOT_SHOWN if voided else Outcome.MET
