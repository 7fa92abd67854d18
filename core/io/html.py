"""Build HTML elements and tables. All text is escaped unless it is marked as `Markup`."""

from collections.abc import Iterable, Sequence
from typing import Any

from markupsafe import Markup, escape

LONG_WORD = 22
"""The length [characters] of the longest word that an HTML table keeps whole. A cell with a longer
word may break its lines in the middle of words."""


class NumberCell(Markup):
    """The HTML content of a table cell that holds a number, whose column is aligned right."""


def figure(value: Any) -> str:
    """Format a value for a table cell: a float to five significant digits, and None as a dash.

    Floats from 1e4 to 1e9 are written as whole numbers, to avoid an exponent.
    """
    if not isinstance(value, float):
        return "-" if value is None else str(value)
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value + 0.0:.5g}"


def joined(parts: Iterable[Any], separator: str = "") -> Markup:
    """Concatenate values into HTML, escaping all that is not `Markup`. `separator` is raw HTML."""
    return Markup(separator).join(x if isinstance(x, Markup) else figure(x) for x in parts)


def tag(name: str, text: Any, style: str = "", **attributes: str) -> Markup:
    """Return the HTML element `name` around `text`, which is escaped unless it is `Markup`.

    `style` is the element's CSS class. The values of the attributes are always escaped.
    """
    pairs = ({"class": style} if style else {}) | attributes
    opening = "".join(f' {key}="{escape(str(x))}"' for key, x in pairs.items())
    return Markup(f"<{name}{opening}>{joined([text])}</{name}>")


def noted(value: Any, note: Any) -> Markup:
    """Return the HTML for a table cell with a number and, if given, a note in small print below."""
    return NumberCell(joined([value, *([tag("small", note)] if note else [])]))


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Markup:
    """Return an HTML table with its numeric columns aligned right, or "" if there are no rows."""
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
