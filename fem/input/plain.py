"""A model as plain data."""

from typing import Any

from ...core.input.schema import Table
from ...soil.base.varying import NumberRows

TAGS = ("format", "shape", "model")
"""Keys that are written even where Python filled them in."""


def plain(value: Any) -> Any:
    """Any part of a model as dicts, lists, numbers and text, with only the keys that were given."""
    if isinstance(value, Table):
        kept = (
            key for key, x in value if x is not None and key in (*value.model_fields_set, *TAGS)
        )
        return {key: plain(getattr(value, key)) for key in kept}
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, NumberRows):
        return value.tolist()
    return str(value) if isinstance(value, str) else value
