"""Choose the load cases and the members that a report shows in detail."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ..core.errors import ModelError
from ..fem.audit.case_audit import cases_named
from ..fem.input.definition import Definition
from ..fem.studies.summary_grids import collapse_grid, governing_rows

MOST_GOVERNING, MOST_COLLAPSED = 10, 2
"""Limits on the load cases that a report picks by itself to show in detail.

It picks at most MOST_GOVERNING in all, and at most MOST_COLLAPSED because they collapse.
"""
MEMBERS = ("piles", "walls", "beams")


def asked_for(model: Definition, full: str | Sequence[str], solved: Collection[Any]) -> list[str]:
    """Return the load cases to report in detail, given the names of cases and groups in `full`.

    Raises `ModelError` if one of them is not among the `solved` cases.
    """
    names = [str(x) for x in cases_named(model, full)] if full else []
    if missing := [x for x in names if x not in solved]:
        raise ModelError(
            f"the case {missing[0]!r} is asked for in full, but is not among those that are "
            "solved. Solve it too, or leave it out."
        )
    return names


def _worst_first(summary: Mapping[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """Return a summary's limit states as (name, entry): failed ones first, then by utilisation."""
    limits = summary["limit_states"].items()
    return sorted(limits, key=lambda x: (x[1]["margin"] >= 0.0, -(x[1]["utilisation"] or 0.0)))


def governing_cases(summary: Mapping[str, Any]) -> dict[str, list[str]]:
    """Return the load cases to report in detail, each with the limit states that it governs.

    Up to `MOST_COLLAPSED` collapsed cases come first, then the worst case of each limit state, the
    most critical first. If no limit state is utilised at all, the cases with the greatest moment
    and deflection are added. If that finds no case, the first solved one is taken.
    """
    cases, found = summary["cases"], dict[str, list[str]]()
    failed = (row[0] for row in collapse_grid(summary, every=True)[2])
    for name in [x for x in failed if cases[x]["load_factor"] is not None][:MOST_COLLAPSED]:
        found[cases[name]["collapsed_in"] or name] = []
    for name, x in (x for x in _worst_first(summary) if x[1]["utilisation"] != 0.0):
        case = x["case"] or "default"
        found.setdefault(cases[case]["collapsed_in"] or case, []).append(name)
    rows = [row for kind in MEMBERS for row in summary[kind].values() if row]
    for column in ("moment", "deflection") if rows and not any(found.values()) else ():
        if case := max((x[column] for x in rows), key=lambda x: x["value"])["case"]:
            found.setdefault(case, []).append(f"the {column}")
    first: dict[str, list[str]] = {
        name: [] for name, x in cases.items() if x["load_factor"] is not None
    }
    return dict(list((found or first).items())[: MOST_GOVERNING if found else 1])


def governing_members(summary: Mapping[str, Any], case: str | None = None) -> list[str]:
    """Return the members in which limit states are at their worst, the most critical first.

    Given a `case`, only the limit states that it governs count. If `case` is None, all count, and
    the pile, the wall and the beam with the greatest moment are appended.
    """
    known = {name for kind in MEMBERS for name in summary[kind]}
    found = [x["member"] for _, x in _worst_first(summary) if case in (None, x["case"])]
    for table in (summary[kind] for kind in MEMBERS if summary[kind] and case is None):
        found += governing_rows(table, ["moment"])
    return [x for x in dict.fromkeys(found) if x in known]
