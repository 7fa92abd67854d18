"""Write the tables of a result as JSON, CSV and VTU."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...core.aliases import Values
from ...core.io.csv_out import write_csv
from ...core.io.files import json_text, write_text
from ...meshes.vtu import write_vtu

Columns = Mapping[str, Any]
"""A table, as a sequence of values for each column name."""


def by_row(key: str, rows: Mapping[str, Mapping[str, Any]]) -> Columns:
    """Turn rows by name into columns. The names of the rows go in a first column called `key`."""
    names = dict.fromkeys(name for row in rows.values() for name in row)
    return {key: list(rows), **{name: [row.get(name) for row in rows.values()] for name in names}}


def by_member(tables: Mapping[str, Mapping[str, Values]]) -> Columns:
    """Stack the tables of members into one, with the member's name in a first column."""
    members = dict(tables)
    return {
        "member": [name for name, table in members.items() for _ in table["z"]],
        **{
            key: np.concatenate([table[key] for table in members.values()])
            for key in next(iter(members.values()), {})
        },
    }


def tables_of_cases(
    cases: Iterable[tuple[str | None, Mapping[str, Columns]]],
) -> dict[str, Columns]:
    """Stack the like-named tables of several cases, with the case's name in a first column.

    `cases` has pairs of (case, tables by name). A column that a case lacks is filled with None.
    """
    joined: dict[str, dict[str, list[Any]]] = {}
    for case, tables in cases:
        for name, table in tables.items():
            count = len(next(iter(table.values())))
            own = joined.setdefault(name, {"case": []})
            before, table = len(own["case"]), {"case": [case] * count, **table}
            for key in {**own, **table}:
                own.setdefault(key, [None] * before).extend(table.get(key, [None] * count))
    return dict(joined)


def write_results(
    folder: Path,
    stem: str,
    summary: Mapping[str, Any],
    tables: Mapping[str, Columns],
    members: Sequence[Columns],
) -> list[Path]:
    """Write STEM.json, STEM.TABLE.csv for each table and STEM.vtu, and return their paths.

    The JSON file holds `summary`, and the VTU file holds the tables along `members`.
    """
    written = [folder / f"{stem}.json"]
    write_text(written[0], json_text(summary))
    for name, table in tables.items():
        written.append(folder / f"{stem}.{name}.csv")
        write_csv(written[-1], table)
    if members:
        vectors = {"points": ("x", "y", "z"), "displacement": ("ux", "uy", "uz")}
        data = {
            key: [np.column_stack([x[c] for c in parts]) for x in members]
            for key, parts in vectors.items()
        }
        scalars = (key for key in members[0] if not any(key in parts for parts in vectors.values()))
        data |= {key: [table[key] for table in members] for key in scalars}
        written.append(folder / f"{stem}.vtu")
        write_vtu(written[-1], data.pop("points"), data)
    return written
