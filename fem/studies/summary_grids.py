"""Format a summary of load cases as tables for the terminal, a notebook or the report.

A `summary` argument is the dictionary from `Summary.to_dict()`.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from ...core.io.html import figure
from ...core.verdicts import Outcome
from ..input.cases import Case
from ..input.tables import Tables

TABLES = ("piles", "beams", "walls", "ties", "fenders")
Grid = tuple[str, tuple[str, ...], list[tuple[Any, ...]]]
"""A table for display: its title, its column headings and its rows."""
FORCES = ("compression", "tension", "shear", "moment", "deflection")
AT_HEAD = tuple(f"head_{x}" for x in FORCES[:4])
NO_VALUE: dict[str, Any] = {"value": 0.0, "case": None}
"""The entry that stands in for a missing cell in a table of governing values."""
MOST_ROWS = 10
"""The most rows of a table that are shown by default. A longer one shows only those that govern."""
UNITS = {"N": "kN", "Vy": "kN", "Vz": "kN", "T": "kNm", "My": "kNm", "Mz": "kNm"}


def _places(case: Case) -> str:
    """Return a label with a case's first mooring angles and its first wheels' or ship's position.

    An example is " (45/25 deg, at 12)". The label is empty if the case has none of those.
    """
    angles = [
        f"{figure(x.horizontal_angle)}/{figure(x.vertical_angle or 0.0)} deg"
        for x in case.loads
        if x.mooring is not None
    ]
    moving = (
        x for x in (*(x for x in case.loads if x.wheels), case.berthing) if x and x.at is not None
    )
    found = [*angles[:1], *[f"at {figure(x.at)}" for x in moving][:1]]
    return f" ({', '.join(found)})" if found else ""


def described(model: Tables, name: str) -> str:
    """Return a load combination as text, such as "1.35 G + 1.5 M_3 (45/25 deg)".

    The text is empty for a case that combines no others and has no angle or position to show.
    """
    if (case := model.cases.get(name)) is None:
        return ""
    named = {x: f"reaction of {x}" if x in case.reactions else x for x in case.uses}
    parts = [f"{figure(x)} {named[k]}{_places(model.cases[k])}" for k, x in case.uses.items()]
    own = (
        [f"its own{_places(case)}"]
        if (parts and (case.loads or case.berthing or case.self_weight)) or _places(case)
        else []
    )
    return " + ".join([*parts, *own])


def heading(column: str, unit: str) -> str:
    """Return a column heading such as "moment [kNm]", with no brackets if the unit is "-"."""
    return column if unit == "-" else f"{column} [{unit}]"


def rounded(value: float | None, digits: int) -> float | None:
    """Round a value to `digits` decimals, so that noise shows as 0, never -0. None stays None."""
    return None if value is None else round(value, digits) + 0.0


def column_sets(kind: str, table: Mapping[str, Any]) -> Iterator[tuple[str, list[str]]]:
    """Yield a title and column names for the forces of a table, and then for any outputs in it.

    `kind` is one of `TABLES`, such as "piles", and `table` is that table of a summary.
    """
    columns = list(dict.fromkeys(key for cells in table.values() for key in cells))
    forces = columns if kind in ("ties", "fenders") else [x for x in FORCES if x in columns]
    title = kind.capitalize() + ", per metre" * (kind == "walls")
    yield f"{title}: the greatest over all cases", forces
    if own := [x for x in columns if x not in (*forces, "torque", *AT_HEAD)]:
        yield f"{title}: outputs, over the cases that are judged by them", own


def governing_rows(table: Mapping[str, Any], columns: Sequence[str]) -> dict[str, Any]:
    """Return the rows of a table that hold the greatest value in at least one of the `columns`."""
    names = {max(table, key=lambda name: table[name].get(x, NO_VALUE)["value"]) for x in columns}
    return {name: cells for name, cells in table.items() if name in names}


def _grid(kind: str, table: Mapping[str, Any], columns: list[str], title: str, cases: bool) -> Grid:
    """Return a display table with a row for each member, tie or fender, and the given columns.

    A moment is followed by its level or distance. With `cases`, each value has its governing case.
    """
    units = {key: x["unit"] for cells in table.values() for key, x in cells.items()}
    where = ("z", "level") if kind in ("piles", "walls") else ("distance", "at")
    header = [
        y
        for x in columns
        for y in (heading(x, units.get(x, "-")), *where[1:] * (x == "moment"), *["in"] * cases)
    ]

    def entries(column: str, x: Mapping[str, Any]) -> tuple[Any, ...]:
        place = [rounded(x.get(where[0]), 2)] * (column == "moment")
        return x.get("value"), *place, *[x.get("case")] * cases

    rows = [
        (name, *(y for x in columns for y in entries(x, cells.get(x, {}))))
        for name, cells in table.items()
        if not cells.keys().isdisjoint(columns)
    ]
    return title, (kind.removesuffix("s").capitalize(), *header), rows


def head_grid(piles: Mapping[str, Any], *, every: bool = True) -> Grid:
    """Return a table of the greatest forces at pile heads, with the forces that act with them.

    A pile has one row for each load case that governs one of its head forces. Without `every`, only
    the greatest of each force over all piles is shown.
    """
    found: dict[tuple[Any, ...], list[str]] = {}
    most = {key: governing_rows(piles, [key]) for key in AT_HEAD if piles}
    for name, key in product(piles, AT_HEAD):
        if (x := piles[name].get(key, NO_VALUE))["case"] and (every or name in most[key]):
            row = name, x["case"], *(rounded(x[force], 3) for force in UNITS)
            found.setdefault(row, []).append(key.removeprefix("head_"))
    rows = [(name, ", ".join(keys), *rest) for (name, *rest), keys in found.items()]
    header = ("Pile", "Greatest", "in", *(heading(*x) for x in UNITS.items()))
    return "Pile heads, with the forces that act together", header, rows


def member_grids(summary: Mapping[str, Any], *, every: bool) -> Iterator[Grid]:
    """Yield the display tables of the piles, beams, walls, ties and fenders of a summary.

    Without `every`, a long table has only the rows that govern.
    """
    for kind in (x for x in TABLES if summary[x]):
        table = summary[kind]
        for title, columns in column_sets(kind, table):
            shown = table if every or len(table) <= MOST_ROWS else governing_rows(table, columns)
            title += f" (those of {len(table)} that govern)" * (shown is not table)
            yield _grid(kind, shown, columns, title, len(summary["cases"]) > 1)
        if kind == "piles":
            yield head_grid(table, every=every)


def working_title(name: str, case: str | None, x: Mapping[str, Any]) -> str:
    """Return the title of a code check's calculation: the check, its standard and where it is made.

    `name` is the output, and `x` its entry in `Result.working`.
    """
    return (
        f"{name} in {case}: {x['check']} by {x['standard']}, for {x['member']} (section "
        f"{x['section']}) at {x['distance']:.2f} m, level {x['z']:.2f}"
    )


def working_grid(name: str, case: str | None, x: Mapping[str, Any]) -> Grid:
    """Return a table of one code check's calculation: forces, intermediate values and terms.

    `name` is the output, and `x` its entry in `Result.working`.
    """
    rows: list[tuple[Any, ...]] = [
        (key, rounded(value, 3), UNITS[key], "") for key, value in x["forces"].items()
    ]
    rows += [(key, y["value"], y["unit"], "") for key, y in x["values"].items()]
    rows += [
        (key, y["value"], "governs" if key == x["term"] else "", y["clause"])
        for key, y in x["terms"].items()
    ]
    return working_title(name, case, x), ("Symbol or term", "Value", "", "Clause"), rows


def _outputs_text(limit: Mapping[str, Any]) -> str:
    """Return the outputs that a limit state reads as text, with the governing term of a check."""
    found = []
    for name, value in limit["outputs"].items():
        working = limit["working"].get(name)
        term = f" ({working['term']})" if working and len(working["terms"]) > 1 else ""
        found.append(f"{name} = {figure(value)}{term}")
    return "; ".join(found)


def verdict_grid(summary: Mapping[str, Any]) -> Grid:
    """Return a table with the utilisation, verdict and margin of each limit state at its worst."""
    header = (
        "Limit state",
        "Utilisation",
        "Verdict",
        "Case",
        "Member",
        "Level [m]",
        "Margin",
        "There",
    )
    rows = [
        (
            name,
            x["utilisation"],
            Outcome(x["verdict"]).label,
            x["case"],
            x["member"],
            rounded(x["level"], 2),
            x["margin"],
            _outputs_text(x),
        )
        for name, x in summary["limit_states"].items()
    ]
    return "Limit states", header, rows


def outcome(case: Mapping[str, Any]) -> str:
    """Return how a load case ended, in words: converged, collapsed, not reached or not solved."""
    if case["status"] == "not_converged":
        return "NOT SOLVED"
    if case["collapsed_in"] is not None:
        return f"NOT REACHED: the stage {case['collapsed_in']} has collapsed"
    if case["status"] == "collapsed":
        return f"COLLAPSES at load factor {case['load_factor']:.4f}"
    return "converged"


def collapse_grid(summary: Mapping[str, Any], *, every: bool) -> Grid:
    """Return a table of the load cases in which no equilibrium was found, lowest load factor first.

    Cases after a collapsed stage come last. Without `every`, there are at most `MOST_ROWS` rows.
    """
    collapsed = sorted(
        (x for x in summary["cases"].items() if x[1]["status"] != "converged"),
        key=lambda x: (x[1]["collapsed_in"] is not None, x[1]["load_factor"] or 0.0),
    )
    rows = [(k, outcome(x), x["made_of"]) for k, x in collapsed[: None if every else MOST_ROWS]]
    title = "Cases with no equilibrium" + f" (the worst of {len(collapsed)})" * (
        len(rows) < len(collapsed)
    )
    return title, ("Case", "Outcome", "Made of"), rows


def output_grid(summary: Mapping[str, Any]) -> Grid:
    """Return a table of the least and the greatest value of each output, with their load cases."""
    rows = [
        (name, x["unit"], rounded(x["min"], 12), x["min_at"], rounded(x["max"], 12), x["max_at"])
        for name, x in summary["outputs"].items()
    ]
    title = "Outputs, over the cases that are judged by them"
    return title, ("Output", "Unit", "Least", "in", "Greatest", "in"), rows


def _made_of(summary: Mapping[str, Any], shown: Sequence[Grid], *, every: bool) -> Grid:
    """Return a table of the load combinations behind the cases that the `shown` tables name."""
    cases = summary["cases"]
    named = (
        x
        for _, header, rows in shown
        for row in rows
        for key, x in zip(header, row, strict=True)
        if key in ("in", "Case") and x in cases and cases[x]["made_of"]
    )
    chosen = list(dict.fromkeys(named))[: None if every else MOST_ROWS]
    rows = [(name, x["made_of"]) for name, x in cases.items() if name in chosen]
    return "Cases that govern", ("Case", "Made of"), rows


def verdict(summary: Mapping[str, Any]) -> str:
    """Return the overall verdict of a summary as one sentence, without its reasons."""
    count = f"{len(summary['cases'])} case{'s' * (len(summary['cases']) != 1)}"
    if summary["verdict"] == Outcome.NOT_SHOWN:
        return f"Verdict: NOT SHOWN, over {count}."
    if collapsed := sum(x["status"] == "collapsed" for x in summary["cases"].values()):
        return f"Verdict: FAILS, with no equilibrium in {collapsed} of {count}."
    if summary["verdict"] == Outcome.FAILS:
        failed = ", ".join(name for name, x in summary["limit_states"].items() if x["margin"] < 0.0)
        return f"Verdict: FAILS in {failed or 'a check'}, over {count}."
    if not summary["limit_states"]:
        return f"Verdict: in equilibrium in {count}, with no limit states to meet."
    return f"Verdict: every limit state is met, over {count}."


def summary_grids(
    summary: Mapping[str, Any], *, every: bool = False, working: bool = False
) -> list[Grid]:
    """Return the display tables of `Summary.to_dict()` that have rows, with the limit states last.

    `every` shows all rows and not only those that govern. `working` adds the calculation steps of
    the code checks.
    """
    checks = {
        (k, x["case"]): y for x in summary["limit_states"].values() for k, y in x["working"].items()
    }
    workings = (working_grid(*key, x) for key, x in checks.items()) if working else ()
    members, limits = list(member_grids(summary, every=every)), verdict_grid(summary)
    made_of = _made_of(summary, [limits, *members], every=every)
    found = *members, *workings, made_of, collapse_grid(summary, every=every), limits
    return [x for x in found if x[2]]
