"""Collect all errors of a model file for `jettyfem check`, though reading stops at the first.

Each faulty entry is corrected or removed in memory, and the rest is read again.
"""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.errors import Fault, ModelError
from ..fem.input.toml_file import read_tables
from ..fem.model import Model

ROUNDS = 12
"""The most times that a model is read again, with its errors so far set aside."""
_MISSING = KeyError, IndexError, TypeError, AttributeError


def _set_aside(tables: dict[str, Any], fault: Fault, gone: set[str]) -> None:
    """Change `tables` in place so that reading a model can get past the error `fault`.

    An unknown key is renamed as suggested or dropped, and an unknown reference takes its
    suggestion. Otherwise the faulty entry is removed and its name added to `gone`, unless the fault
    is a mechanism.
    """
    path = [int(x) if x.isdigit() else x for x in re.findall(r"[^.\[\]]+", fault.place)]
    with suppress(*_MISSING):
        holder: Any = tables
        for key in path[:-1]:
            holder = holder[key]
        if fault.kind == "key":
            value = holder.pop(path[-1])
            if fault.suggestion:
                holder.setdefault(fault.suggestion, value)
            return
        if fault.kind == "reference" and fault.suggestion and holder[path[-1]] == fault.unknown:
            holder[path[-1]] = fault.suggestion
            return
    with suppress(*_MISSING):
        if fault.kind != "mechanism":
            tables[str(path[0])].pop(str(path[1]))
            gone.add(str(path[1]))


def _follows_from(gone: set[str], fault: Fault) -> bool:
    """Whether an error may be only a consequence of having removed the entries named in `gone`."""
    return fault.unknown in gone or (fault.kind == "mechanism" and bool(gone))


def all_errors(path: Path, given: dict[str, float], first: ModelError) -> ModelError:
    """Return one error that lists the `first` error of a model file and those that it had hidden.

    `given` holds the parameter values with which the model is checked.
    """
    latest, gone = first.faults, set[str]()
    found = {x.message: x for x in latest}
    with suppress(ModelError):
        tables, _ = read_tables(path)
        for _ in range(ROUNDS):
            for fault in latest:
                _set_aside(tables, fault, gone)
            try:
                Model(**tables).check(parameters=given)
                break
            except ModelError as error:
                latest = error.faults
            found |= {x.message: x for x in latest if not _follows_from(gone, x)}
    return ModelError(*found.values()).in_file(str(path))
