"""Find more errors of a model file for `jettyfem check` than the first, at which reading stops.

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
"""The most times that `jettyfem check` rereads a faulty model to find further errors, each time
with the entries found faulty so far corrected or removed in memory."""
_MISSING = KeyError, IndexError, TypeError, AttributeError


def _set_aside(tables: dict[str, Any], fault: Fault, gone: set[str]) -> None:
    """Correct or remove the entry behind the error `fault`, so that further errors can be found.

    `tables`, the parsed model file, is changed in place. An unknown key is renamed as suggested or
    dropped, and an unknown reference takes its suggestion. Otherwise the faulty entry is removed
    and its name added to `gone`. Nothing changes if the error is that the structure is a mechanism.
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
    """Return one error that lists a model file's `first` error and any more found behind it.

    Reading stops at an error, so the faulty entries are corrected or removed in memory and the rest
    is checked again, up to ROUNDS times. `given` holds the parameter values for those checks.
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
