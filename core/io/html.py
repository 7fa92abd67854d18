"""HTML in which a user's text stays text."""

from collections.abc import Iterable, Sequence
from typing import Any

from markupsafe import Markup, escape

LONG_WORD = 22
"""A cell with a longer one may break it anywhere."""


class NumberCell(Markup):
    """HTML for a cell that holds a number, so that its column is aligned on the right."""


def figure(value: Any) -> str:
    """A cell of a table: a number to five digits, with no exponent where it can be avoided."""
    if not isinstance(value, float):
        return "-" if value is None else str(value)
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value + 0.0:.5g}"


def joined(parts: Iterable[Any], separator: str = "") -> Markup:
    """Some text and markup in a row."""
    return Markup(separator).join(x if isinstance(x, Markup) else figure(x) for x in parts)


def tag(name: str, text: Any, style: str = "", **attributes: str) -> Markup:
    """An element around text."""
    pairs = ({"class": style} if style else {}) | attributes
    opening = "".join(f' {key}="{escape(str(x))}"' for key, x in pairs.items())
    return Markup(f"<{name}{opening}>{joined([text])}</{name}>")


def noted(value: Any, note: Any) -> Markup:
    """A number with small text below it."""
    return NumberCell(joined([value, *([tag("small", note)] if note else [])]))


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Markup:
    """A table with its numbers on the right. With no rows it is nothing."""
    rows = list(rows)
    numeric = [
        any(isinstance(x[i], float | int | NumberCell) for x in rows) for i in range(len(header))
    ]

    def cell(kind: str, x: Any, is_number: bool) -> Markup:
        words = x.split() if isinstance(x, str) else ()
        is_long = any(len(word) > LONG_WORD for word in words)
        return tag(kind, x, "number" if is_number else "long" * is_long)

    def line(kind: str, cells: Sequence[Any]) -> Markup:
        return tag("tr", joined(cell(kind, *x) for x in zip(cells, numeric, strict=True)))

    body = tag("tbody", joined((line("td", row) for row in rows), "\n"))
    head = [tag("thead", line("th", header))] * any(header)
    return tag("table", joined([*head, body])) if rows else Markup()
