"""Expand `[[rows]]`, templates that repeat tables in a row or a grid, and ranges of names."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import product
from typing import Any

from ...core.errors import ModelError, unknown
from ...core.input.expressions import Expression
from .plain import plain

MOST_COPIES = 100_000
REPEATABLE = (
    *("parameters", "sections", "soils", "nodes", "piles", "beams"),
    *("supports", "springs", "ties", "links", "fenders"),
    *("cases", "combinations", "outputs", "limit_states", "systems", "evidence"),
)
_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_BASE = re.compile(rf"(?<![\w.]){_PLACEHOLDER.pattern}\s*(\^|\*\*)")
"""Matches a {placeholder} that is raised to a power. A negative value needs parentheses there,
since the power binds tighter than the minus sign."""
_RANGE = re.compile(r"\{\s*(-?\d{1,9})\s*\.\.\s*(-?\d{1,9})\s*\}")
_NAME_LISTS = ("nodes", "hinges", "members", "of", "without", "limit_states")


def expand_rows(tables: Mapping[str, Any]) -> dict[str, Any]:
    """Return a model's raw tables with every `[[rows]]` and range such as "N{1..12}" expanded."""
    whole = {
        key: dict(x) if isinstance(x, dict) else x for key, x in tables.items() if key != "rows"
    }
    rows = tables.get("rows", [])
    if not isinstance(rows, list | tuple) or not all(isinstance(row, dict) for row in rows):
        raise ModelError("rows: write each as [[rows]], with double brackets.")
    budget = [MOST_COPIES]
    for index, row in enumerate(rows):
        try:
            for copy in _copies(plain(row), budget):
                _merge(whole, copy)
        except ModelError as error:
            raise error.within(f"rows[{index}]") from None
    for key in ("beams", "links", "cases", "combinations", "outputs", "systems"):
        if isinstance(whole.get(key), dict):
            whole[key] = {name: _with_ranges(table) for name, table in whole[key].items()}
    if isinstance(groups := whole.get("groups"), dict):
        whole["groups"] = {
            k: _expand_names(x) if isinstance(x, list | tuple) else x for k, x in groups.items()
        }
    return whole


def _copies(row: dict[str, Any], budget: list[int]) -> Iterator[dict[str, Any]]:
    """Yield the tables of each copy of a `[[rows]]` template, with its placeholders filled in.

    `budget[0]` is the number of copies that the model may still make, and is counted down.
    """
    counts, skip = row.pop("count", None), row.pop("skip", "0")
    counts = counts if isinstance(counts, list) else [counts]
    if len(counts) not in (1, 2) or not all(type(n) is int and n > 0 for n in counts):
        raise ModelError("give `count`: a whole number above zero for a row, or two for a grid.")
    budget[0] -= math.prod(counts)
    if budget[0] < 0:
        raise ModelError(f"`count` asks for over {MOST_COPIES} copies in all. Split the model.")
    for key, table in row.items():
        if key not in REPEATABLE or not isinstance(table, dict):
            raise ModelError(
                unknown(f"{key!r} is not a table that can be repeated.", key, REPEATABLE)
            )
    for indices in product(*(range(1, n + 1) for n in counts)):
        scope = dict(zip("ij", map(float, indices), strict=False))
        if not Expression(str(skip)).evaluate(scope):
            yield _filled(row, partial(_PLACEHOLDER.sub, partial(_number, scope)))


def _filled(value: Any, fill: Callable[[str], str]) -> Any:
    if isinstance(value, str):
        return fill(value) if "{" in value else value
    if isinstance(value, dict):
        return {_filled(key, fill): _filled(item, fill) for key, item in value.items()}
    return [_filled(item, fill) for item in value] if isinstance(value, list) else value


def _number(scope: Mapping[str, float], field: re.Match[str]) -> str:
    """Return the text that replaces one {placeholder}, given the indices i and j in `scope`."""
    if ".." in field[1]:
        return "{" + "..".join(_integer(end, scope) for end in field[1].split("..")) + "}"
    text = _integer(field[1], scope)
    return f"({text})" if text[0] == "-" and _BASE.match(field.string, field.start()) else text


def _integer(text: str, scope: Mapping[str, float]) -> str:
    value = scope[text] if text in scope else float(Expression(text).evaluate(scope))
    if not value.is_integer():
        raise ModelError(f"{{{text}}} gives {value:g}. Braces must hold a whole number.")
    return str(int(value))


def _merge(whole: dict[str, Any], copy: dict[str, Any]) -> None:
    """Add the entries of one copy of a `[[rows]]` template to the model's tables `whole`.

    Entries for the same case are merged. Any other name may recur only with identical contents.
    """
    for key, entries in copy.items():
        table = whole.setdefault(key, {})
        if not isinstance(table, dict):
            raise ModelError(f"`{key}` at the top of the file must be a table.")
        for name, entry in entries.items():
            old = table.get(name, entry)
            old = old if isinstance(old, dict) else plain(old)
            is_repeated_case = key == "cases" and name in table
            if is_repeated_case and isinstance(old, dict) and isinstance(entry, dict):
                entry = _joined_case(name, old, entry)
            elif old != entry:
                raise ModelError(f"{key}.{name} is defined twice. Put {{i}} or {{j}} in its name.")
            table[name] = entry


def _joined_case(name: str, old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    """Return two definitions of the same case merged into one.

    Their `loads`, `without` and `parameters` are joined. A conflict in a parameter or in `after` is
    an error. For any other key, `new` wins.
    """
    joined = old | new
    for key in ("loads", *({"without"} & joined.keys())):
        lists = old.get(key, []), new.get(key, [])
        if not all(isinstance(x, list | tuple) for x in lists):
            raise ModelError(f"cases.{name}.{key} must be a list in [brackets].")
        joined[key] = [*lists[0], *lists[1]]
    first, second = old.get("parameters"), new.get("parameters")
    if isinstance(first, dict) and isinstance(second, dict):
        for key in (x for x in second if first.get(x, second[x]) != second[x]):
            raise ModelError(f"cases.{name}.parameters.{key} is set twice. Keep one.")
        joined["parameters"] = first | second
    if old.get("after", joined.get("after")) != joined.get("after"):
        raise ModelError(f"cases.{name}.after is given twice. Keep one.")
    return joined


def _with_ranges(table: Any) -> Any:
    fields = plain(table)
    if not isinstance(fields, dict):
        return table
    lists = {key: x for key, x in fields.items() if key in _NAME_LISTS and isinstance(x, list)}
    changes = {key: _expand_names(names) for key, names in lists.items()}
    loads = fields.get("loads")
    if isinstance(loads, list) and any(isinstance(x, dict) and "members" in x for x in loads):
        changes["loads"] = list(map(_with_ranges, loads))
    return fields | changes if changes else table


def _expand_names(names: Iterable[Any]) -> list[Any]:
    return [x for name in names for x in _expand_name(name)]


def _expand_name(name: Any) -> list[Any]:
    names = [name]
    while isinstance(name, str) and (found := _RANGE.search(names[0])):
        first, last = int(found[1]), int(found[2])
        if len(names) * (abs(last - first) + 1) > MOST_COPIES:
            raise ModelError(f"{name!r} stands for over {MOST_COPIES} names. Shorten the range.")
        numbers = range(first, last + 1) if first <= last else range(first, last - 1, -1)
        names = [x.replace(found[0], str(n), 1) for x in names for n in numbers]
    return names
