"""A summary as the tables that a reader sees, in the terminal, a notebook or the report."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...core.io.html import figure
from ..input.cases import Case
from ..input.tables import Tables

TABLES = ("piles", "beams", "walls", "ties", "fenders")
Grid = tuple[str, tuple[str, ...], list[tuple[Any, ...]]]
"""A title, a header and rows."""
FORCES = ("compression", "tension", "shear", "moment", "deflection")
UNITS = {"N": "kN", "Vy": "kN", "Vz": "kN", "T": "kNm", "My": "kNm", "Mz": "kNm"}


def _places(case: Case) -> str:
    """Where the first mooring of a case pulls, and where its first wheels or its ship stand."""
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
    """What a case is made of, such as "1.35 G + 1.5 M_3 (45/25 deg)"; or nothing."""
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


def _heading(column: str, unit: str) -> str:
    return column if unit == "-" else f"{column} [{unit}]"


def _wide(kind: str, table: Mapping[str, Any], columns: list[str], title: str) -> Grid:
    """Each value with its case, and a moment with its level too."""
    units = {key: x["unit"] for cells in table.values() for key, x in cells.items()}
    where = ("z", "level") if kind in ("piles", "walls") else ("distance", "at")
    keys = {x: ("value", *where[:1] * (x == "moment"), "case") for x in columns}
    header = [
        y for x in columns for y in (_heading(x, units[x]), *where[1:] * (x == "moment"), "in")
    ]
    rows = [
        (name, *(cells.get(x, {}).get(key) for x in columns for key in keys[x]))
        for name, cells in table.items()
        if not cells.keys().isdisjoint(columns)
    ]
    return title, (kind.removesuffix("s").capitalize(), *header), rows


def _heads(piles: Mapping[str, Any]) -> Grid:
    rows = [
        (name, key.removeprefix("head_"), x["case"], *(round(x[force], 3) + 0.0 for force in UNITS))
        for name, cells in piles.items()
        for key, x in cells.items()
        if key.startswith("head_") and x["case"]
    ]
    header = ("Pile", "Greatest", "in", *(_heading(*x) for x in UNITS.items()))
    return "Pile heads, with the forces that act together", header, rows


def member_grids(summary: Mapping[str, Any]) -> Iterator[Grid]:
    """The tables of piles, beams, walls, ties and fenders."""
    for kind in (x for x in TABLES if summary[x]):
        table = summary[kind]
        columns = list(dict.fromkeys(key for cells in table.values() for key in cells))
        forces = (
            [x for x in (*FORCES, "force", "energy") if x in columns]
            if kind != "fenders"
            else columns
        )
        title = kind.capitalize() + (", per metre" if kind == "walls" else "")
        yield _wide(kind, table, forces, f"{title}: the greatest over all cases")
        own = [x for x in columns if x not in (*forces, "torque") and not x.startswith("head_")]
        yield _wide(kind, table, own, f"{title}: outputs, over the cases that are judged by them")
        if kind == "piles":
            yield _heads(table)


def working_grid(name: str, case: str | None, x: Mapping[str, Any]) -> Grid:
    """The working of one check."""
    title = (
        f"{name} in {case}: {x['check']} by {x['standard']}, for {x['member']} (section "
        f"{x['section']}) at {x['distance']:.2f} m, level {x['z']:.2f}"
    )
    rows: list[tuple[Any, ...]] = [
        (key, round(value, 3) + 0.0, UNITS[key], "") for key, value in x["forces"].items()
    ]
    rows += [(key, y["value"], y["unit"], "") for key, y in x["values"].items()]
    rows += [
        (key, y["value"], "governs" if key == x["term"] else "", y["clause"])
        for key, y in x["terms"].items()
    ]
    return title, ("Symbol or term", "Value", "", "Clause"), rows


def _where(limit: Mapping[str, Any]) -> str:
    found = []
    for name, value in limit["outputs"].items():
        place, working = limit["governing"].get(name), limit["working"].get(name)
        term = f" ({working['term']})" if working and len(working["terms"]) > 1 else ""
        at = f" in {place['member']} at level {place['z']:.2f}" if place and value else ""
        found.append(f"{name} = {figure(value)}{term}{at}")
    return "; ".join(found)


def verdict_grids(summary: Mapping[str, Any]) -> Iterator[Grid]:
    """What the governing cases are made of, those that do not stand, and each limit state."""
    cases, limits = summary["cases"], summary["limit_states"]
    named = {
        x["case"] for kind in TABLES for cells in summary[kind].values() for x in cells.values()
    }
    named |= {x["case"] for x in limits.values()}
    made = [(k, x["made_of"]) for k, x in cases.items() if k in named and x["made_of"]]
    yield "The cases that govern", ("Case", "Made of"), made
    fallen = [
        (k, x["status"].upper(), x["load_factor"], x["made_of"])
        for k, x in cases.items()
        if x["status"] != "converged"
    ]
    yield "Cases with no equilibrium", ("Case", "Status", "Load factor", "Made of"), fallen
    rows = [
        (k, x["margin"], "FAILS" if x["margin"] < 0.0 else "ok", x["case"], _where(x))
        for k, x in limits.items()
    ]
    yield "Limit states", ("Limit state", "Least margin", "", "in", "There"), rows


def verdict(summary: Mapping[str, Any]) -> str:
    """In one line."""
    count = f"{len(summary['cases'])} case{'s' * (len(summary['cases']) != 1)}"
    if fallen := sum(x["status"] != "converged" for x in summary["cases"].values()):
        return f"Verdict: FAILS, with no equilibrium in {fallen} of {count}."
    if failed := [name for name, x in summary["limit_states"].items() if x["margin"] < 0.0]:
        return f"Verdict: FAILS in {', '.join(failed)}, over {count}."
    if not summary["limit_states"]:
        return f"Verdict: in equilibrium in {count}, with no limit states to meet."
    return f"Verdict: every limit state is met, over {count}."


def summary_grids(summary: Mapping[str, Any], *, working: bool = False) -> list[Grid]:
    """All that have rows, given `Summary.to_dict()`."""
    checks = {
        (k, x["case"]): y for x in summary["limit_states"].values() for k, y in x["working"].items()
    }
    workings = (working_grid(*key, x) for key, x in checks.items()) if working else ()
    return [x for x in (*member_grids(summary), *workings, *verdict_grids(summary)) if x[2]]
