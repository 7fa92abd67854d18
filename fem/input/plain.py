"""Convert a model to plain dicts, lists, numbers and text, to save or to hash it."""

from collections.abc import Collection
from typing import Any

from ...core.input.schema import Table
from ...soil.base.varying import NumberRows

TAGS = ("format", "shape", "model")
"""The keys that are always saved, even if they only hold their default value."""
ORIGINS = frozenset({"factored", "permanent_factor", "travel"})
"""The keys in which a generated case records the combination or range that it came from. They are
left out of the model's digest (its hash), which is the same with or without them."""


def plain(value: Any, left_out: Collection[str] = ()) -> Any:
    """Return any part of a model as dicts, lists, numbers and text.

    An input table keeps only the keys that were given, and those in `TAGS` such as `shape`. Keys
    that are None or in `left_out` are dropped.
    """
    if isinstance(value, Table):
        kept = (
            key for key, x in value if x is not None and key in (*value.model_fields_set, *TAGS)
        )
        return {key: plain(getattr(value, key), left_out) for key in kept if key not in left_out}
    if isinstance(value, dict):
        return {key: plain(item, left_out) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item, left_out) for item in value]
    if isinstance(value, NumberRows):
        return value.tolist()
    return str(value) if isinstance(value, str) else value
