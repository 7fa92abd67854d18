"""Reword pydantic's validation errors so that each names a place in the file and how to fix it."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from ..errors import Fault, ModelError, choices, close_match, unknown
from .audit import Audit

_EXPECTED = {
    "model_type": "a table",
    "model_attributes_type": "a table",
    "dict_type": "a table",
    "tuple_type": "a list in [brackets]",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
}


def explain(error: ValidationError, given: dict[str, Any], table: type[BaseModel]) -> ModelError:
    """Convert a pydantic ValidationError into a ModelError with one readable line per problem.

    `given` is the raw input, and `table` the class that it was validated against.
    """
    findings = error.errors(include_url=False)
    audit = Audit()
    for finding in findings:
        if _follows_from_another(finding, findings):
            continue
        place = _place(finding["loc"], given, finding["type"] == "missing")
        audit.errors += _problem(finding, table).within(place).faults
    try:
        audit.stop_on_errors()
    except ModelError as worded:
        return worded
    return ModelError(str(error))


def _follows_from_another(finding: Any, findings: list[Any]) -> bool:
    """Whether a pydantic error is only a consequence of another one, and so can be left out.

    A misspelt key is also reported as missing, and a list of bad items as too short.
    """
    path = finding["loc"]
    if finding["type"] == "too_short":
        return any(f is not finding and f["loc"][: len(path)] == path for f in findings)
    return finding["type"] == "missing" and any(
        other["type"] == "extra_forbidden"
        and other["loc"][:-1] == path[:-1]
        and close_match(other["loc"][-1], [str(path[-1])])
        for other in findings
    )


def _place(path: tuple[Any, ...], given: Any, missing: bool) -> str:
    """Return a pydantic error location as a path in the model file, such as "piles.P1.toe".

    Items of `path` that are not in the raw input `given`, such as pydantic's label for a member of
    a union, are left out. With `missing`, the last key is kept anyway: the error is its absence.
    """
    place = ""
    for position, key in enumerate(path):
        if isinstance(given, list | tuple) and isinstance(key, int):
            if key < len(given):
                place, given = f"{place}[{key}]", given[key]
        elif isinstance(given, dict) and (key in given or (missing and position == len(path) - 1)):
            place, given = f"{place}.{key}", given.get(key)
    return place.lstrip(".")


def _tables(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _tables(inner)


def _keys_at(path: tuple[Any, ...], root: type[BaseModel]) -> list[str]:
    """Return the keys that the table at a pydantic error location accepts, starting from `root`."""
    tables = [root]
    for key in (key for key in path if isinstance(key, str)):
        fields = [table.model_fields[key] for table in tables if key in table.model_fields]
        inner = [table for field in fields for table in _tables(field.annotation)]
        tagged = [t for t in tables if key in [field.default for field in t.model_fields.values()]]
        tables = inner or tagged or tables
    return list(dict.fromkeys(key for table in tables for key in table.model_fields))


def _is_tag(path: tuple[Any, ...], root: type[BaseModel]) -> bool:
    """Whether the last item of a pydantic error location names a variant of a table, not a key.

    Pydantic puts in such a tag, for example the name of a soil law, for a union of table classes.
    `root` is the class that was validated.
    """
    return set(_keys_at(path, root)) < set(_keys_at(path[:-1], root))


def _problem(finding: Any, root: type[BaseModel]) -> ModelError:
    """Return one pydantic error, reworded for the user, without its place."""
    kind, path, context = finding["type"], finding["loc"], finding.get("ctx", {})
    if kind == "value_error":
        error = context["error"]
        return error if isinstance(error, ModelError) else ModelError(error)
    if kind == "extra_forbidden":
        keys = _keys_at(path[:-1], root)
        fault = unknown("unknown key.", path[-1], keys)._replace(kind="key")
        if len(path) > 1 and path[-1] in _keys_at(path[:-2], root) and _is_tag(path[:-1], root):
            text = f"{path[-2]} does not take it. Remove it. Its keys: {', '.join(keys)}."
            fault = fault._replace(message=f"unknown key: {text}", suggestion=None)
        return ModelError(fault)
    if kind in ("union_tag_invalid", "literal_error"):
        listed = context.get("expected_tags") or context["expected"].replace(" or ", ", ")
        wrong = str(context.get("tag", finding["input"]))
        key = context.get("discriminator", "value").strip("'")
        known = [choice.strip("'") for choice in listed.split(", ")]
        meant = f"Did you mean {close!r}? " if (close := close_match(wrong, known)) else ""
        text = f"unknown {key} {wrong!r}. {meant}{choices(known)}"
        return ModelError(Fault(text, suggestion=close, unknown=wrong))
    return ModelError(_wrong_shape(finding))


def _wrong_shape(finding: Any) -> str:
    """Return the message for a pydantic error of a missing key, a wrong length or a wrong type."""
    kind, path, context = finding["type"], finding["loc"], finding.get("ctx", {})
    found = repr(finding["input"])[:60]
    if kind == "missing":
        return "the list is too short." if isinstance(path[-1], int) else "is missing. Add it."
    if kind == "union_tag_not_found":
        return f"the key {context['discriminator']} is missing. Add it."
    if kind == "too_short":
        return f"needs at least {context['min_length']} item(s)."
    if kind == "too_long":
        return f"takes {context['max_length']} items, not {context['actual_length']}."
    if kind in _EXPECTED:
        return f"expected {_EXPECTED[kind]}, but found {found}."
    return f"{finding['msg']}, but found {found}."
