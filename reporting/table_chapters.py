"""The report's chapters that are tables: member forces, code checks, and all load cases."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..core.io.html import Markup, joined, noted, table, tag
from ..core.verdicts import Outcome
from ..fem.results.result import Result
from ..fem.results.verdicts import counts
from ..fem.studies import summary_grids as grids
from ..fem.studies.summary_grids import heading, rounded
from .page import MOST_OPEN, Chapter, titled

MOST_COLUMNS = 6
"""The most columns of values in a table that fit across a page of the report."""


def column_groups(columns: Sequence[str]) -> list[Sequence[str]]:
    """Split column names into consecutive groups, each small enough for one table on a page."""
    return [columns[i : i + MOST_COLUMNS] for i in range(0, len(columns), MOST_COLUMNS)]


def _entry(kind: str, x: Mapping[str, Any] | None, *, cases: bool, placed: bool) -> Any:
    """Return an HTML table cell for `x`, a member's peak result with its load case and position.

    The case is added in small print if `cases` is set, and the position if `placed` is. That is a
    distance along the member if `kind` is "beams", and otherwise a level. None gives None.
    """
    if x is None:
        return None
    notes = [x["case"]] * bool(cases and x["case"])
    if placed and "z" in x:
        notes.append(f"at {x['distance']:.2f} m" if kind == "beams" else f"level {x['z']:.2f}")
    return noted(x["value"], joined(notes, "<br>"))


def _member_table(
    kind: str, title: str, rows: Mapping[str, Any], columns: Sequence[str], *, cases: bool
) -> Markup:
    units = {key: x["unit"] for cells in rows.values() for key, x in cells.items()}
    unplaced = set(grids.FORCES) - {"moment"} | {"torque"}
    lines = (
        (name, *(_entry(kind, own.get(x), cases=cases, placed=x not in unplaced) for x in columns))
        for name, own in rows.items()
        if not own.keys().isdisjoint(columns)
    )
    header = (heading(x, units.get(x, "-")) for x in columns)
    return titled(title, (kind[:-1].capitalize(), *header), lines)


def _member_tables(summary: Mapping[str, Any]) -> Iterator[Markup]:
    cases = len(summary["cases"]) > 1
    for kind, rows in ((x, summary[x]) for x in grids.TABLES if summary[x]):
        for title, columns in grids.column_sets(kind, rows):
            for run in column_groups(
                [*columns, *["torque"] * ("moment" in columns and kind != "walls")]
            ):
                if is_long := len(rows) > MOST_OPEN:
                    most = grids.governing_rows(rows, run)
                    yield _member_table(kind, f"{title}. Those that govern", most, run, cases=cases)
                yield _member_table(
                    kind, "All of them" if is_long else title, rows, run, cases=cases
                )
        if kind == "piles":
            yield titled(*grids.head_grid(rows))


def members_chapter(summary: Mapping[str, Any]) -> Chapter:
    """Return the report's chapter of the greatest forces in members, ties and fenders."""
    text = "Each value is the worst on the way to a load, in any case or stage. "
    text += "Shear, moment and deflection are resultants."
    text += " At a head, forces are in the pile's own axes, and tension is positive." * bool(
        summary["piles"]
    )
    kinds = [x for x in grids.TABLES if summary[x]]
    title = (
        f"The pile table{', and other members' * (len(kinds) > 1)}"
        if summary["piles"]
        else "The greatest forces"
    )
    return Chapter(title, [tag("p", text), *_member_tables(summary)] if kinds else [])


def _working(name: str, result: Result) -> Markup:
    """Return the HTML of one code check's calculation: forces, intermediate values and terms."""
    x = result.working[name]
    per = "/m" * (x["member"] in result._response.model.walls)
    forces = ((k, rounded(y, 3), grids.UNITS[k] + per) for k, y in x["forces"].items())
    values = (
        (k, rounded(y["value"], 12), y["unit"] + per * (y["unit"] in ("kN", "kNm")))
        for k, y in x["values"].items()
    )
    terms = (
        (tag("b", f"{k}, governs") if k == x["term"] else k, rounded(y["value"], 9), y["clause"])
        for k, y in x["terms"].items()
    )
    tables = (
        table(("Force", "Value", "Unit"), forces),
        table(("Symbol", "Value", "Unit"), values),
        table(("Term", "Value", "Clause"), terms),
    )
    title = tag("h4", grids.working_title(name, result.case, x))
    return tag("div", joined([title, tag("div", joined(tables), "beside")]), "check")


def checks_chapter(summary: Mapping[str, Any], results: Mapping[str, Result]) -> Chapter:
    """Return the report's chapter with the calculation steps of the governing code checks.

    A check is shown for the worst load case of each limit state that uses it. If the check's own
    value is greater in another case, it is shown for the case of its maximum too.
    """
    worst = [(k, x["case"]) for x in summary["limit_states"].values() for k in x["working"]]
    for name, x in summary["outputs"].items():
        shown = (results[case or "default"].outputs[k] for k, case in worst if k == name)
        worst += [(name, x["max_at"])] * (x["max"] > (1.0 + 1e-6) * max(shown, default=-1.0))
    chosen = ((k, results[case or "default"]) for k, case in dict.fromkeys(worst))
    return Chapter(
        "The checks that govern",
        [_working(k, x) for k, x in chosen if k in x.working and x.outputs[k]],
    )


def _worst_of(case: Mapping[str, Any]) -> tuple[Any, ...]:
    """Return a load case's verdict, its greatest utilisation, and the limit state that has it."""
    if case["status"] != "converged":
        return tag("b", grids.outcome(case), "bad"), None, None
    failed = [name for name, x in case["limit_states"].items() if x < 0.0]
    used = {name: x for name, x in case["utilisations"].items() if x is not None}
    name = max(used, key=used.__getitem__, default=None)
    verdict: Any = "met" if case["limit_states"] else "stands"
    if case["verdict"] != Outcome.MET:
        where = f" in {', '.join(failed) or 'a check'}" * (case["verdict"] == Outcome.FAILS)
        verdict = tag("b", Outcome(case["verdict"]).label + where, "bad")
    return verdict, used.get(name or ""), name


def cases_chapter(summary: Mapping[str, Any], results: Mapping[str, Result]) -> Chapter:
    """Return the report's chapter that lists every load case with its verdict and its outputs.

    It is empty if there is only one case.
    """
    rows = ((name, *_worst_of(x)) for name, x in summary["cases"].items())
    parts = [titled("", ("Case", "Verdict", "Greatest utilisation", "of"), rows)]
    reached = {name: x for name, x in results.items() if x._is_reached}
    for run in column_groups(list(summary["outputs"])):
        header = (heading(x, summary["outputs"][x]["unit"]) for x in run)
        rows = (
            (name, *(rounded(x.outputs[k], 12) if counts(x, k) else None for k in run))
            for name, x in reached.items()
        )
        parts.append(titled("Outputs, where a case is judged by them", ("Case", *header), rows))
    return Chapter("All cases", parts if len(summary["cases"]) > 1 else [])
