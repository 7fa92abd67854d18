"""Assemble the report as one HTML file in chapters, which loads nothing from outside."""

import base64
import hashlib
import re
from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from ..core.io.html import Markup, figure, joined, table, tag
from .pictures.figures import picture

LINE = 104
"""The number of characters that fit across a page of the report."""
MOST_UNBROKEN = 12
"""The most rows of a table that is kept together on one printed page."""
MOST_OPEN = 40
"""The most rows of a table that is shown unfolded on screen. A longer one still prints in full."""


class Chapter(NamedTuple):
    """A chapter of the report: its title and its pieces of HTML. An empty chapter is left out."""

    title: str
    parts: Sequence[Markup]


def asset(name: str) -> str:
    """Return the text of a CSS or JavaScript file that is shipped in this package."""
    return files(__package__).joinpath(name).read_text("utf-8")


def shown(drawn: Figure, caption: str) -> Markup:
    """Return a Matplotlib figure as HTML with a caption.

    It is embedded as SVG in an `<img>`, where no script can run.
    """
    data = base64.b64encode(picture(drawn, "svg")).decode()
    image = tag("img", "", alt=caption, src=f"data:image/svg+xml;base64,{data}")
    return tag("figure", joined([Markup(image.removesuffix("</img>")), tag("figcaption", caption)]))


def _characters(cell: Any) -> int:
    return len(re.sub("<[^>]*>", "", cell) if isinstance(cell, Markup) else figure(cell))


def titled(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Markup:
    """Return an HTML table under a heading, or empty markup if there are no rows.

    A long, narrow table is set in several columns of the page, and a very long one is folded.
    """
    if not (rows := list(rows)):
        return Markup()
    body = table(header, rows)
    widths = (max(map(_characters, x)) for x in zip(header, *rows, strict=True))
    if len(rows) <= MOST_UNBROKEN:
        body = tag("div", body, "whole")
    elif (across := min(LINE // sum(x + 3 for x in widths), 3)) > 1:
        body = tag("div", body, f"across-{across}")
    if len(rows) > MOST_OPEN:
        body = tag("details", joined([tag("summary", f"{len(rows)} rows"), body]))
    return joined([tag("h4", title), body] if title else [body])


def in_chapters(chapters: Iterable[Chapter]) -> Markup:
    """Return the HTML of a table of contents and the numbered chapters, without empty ones."""
    kept = list(enumerate((x for x in chapters if any(x.parts)), 1))
    links = joined(tag("li", tag("a", x.title, href=f"#chapter-{i}")) for i, x in kept)
    bodies = (
        tag("section", joined([tag("h2", f"{i}. {x.title}"), *x.parts], "\n"), id=f"chapter-{i}")
        for i, x in kept
    )
    return joined([tag("nav", joined([tag("h2", "Contents"), tag("ol", links)])), *bodies], "\n")


def document(title: str, body: Markup, scripts: Sequence[str] = (), footer: str = "") -> str:
    """Return a complete HTML page, whose content security policy lets only `scripts` run.

    `footer` goes into the style sheet unescaped, so it must never be a user's text.
    """
    hashes = (base64.b64encode(hashlib.sha256(x.encode()).digest()).decode() for x in scripts)
    allowed = " ".join(f"'sha256-{x}'" for x in hashes)
    policy = "default-src 'none'; img-src data: blob:; style-src 'unsafe-inline'"
    policy += f"; script-src {allowed} 'unsafe-eval'" if scripts else ""  # Plotly needs eval.
    lines = (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        tag("title", title),
        f"<style>{asset('page.css').replace('FOOTER', footer)}</style></head><body>",
        body,
        *(f"<script>{x}</script>" for x in scripts),
        "</body></html>\n",
    )
    return "\n".join(lines)
