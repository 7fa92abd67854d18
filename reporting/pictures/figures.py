"""The look of every plot, and saving one."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core.io.endings import check_ending
from ...core.io.files import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAGE = 7.0
"""The width of the text on A4 [in]."""
INK, GREY, FAINT, RED, WATER = "#1f4e79", "#555555", "#b9bec4", "#c0392b", "#2f7fc1"
STYLE: Any = {
    "axes.formatter.limits": (-5, 8),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9,
    "figure.titlesize": 9,
    "font.size": 8,
    "grid.alpha": 0.3,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "svg.fonttype": "none",  # The browser has the letters of every script.
    "svg.hashsalt": "jettyfem",
    "text.parse_math": False,  # A dollar sign in a name is text.
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
}


@contextmanager
def new_figure(
    width: float = 6.4, height: float = 4.0, layout: Any = "constrained"
) -> Iterator["Figure"]:
    """A figure that belongs to no window, with the style in force while it is drawn."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(STYLE):
        yield Figure(figsize=(width, height), layout=layout)


def picture(figure: "Figure", kind: str) -> bytes:
    """A figure as the bytes of a file."""
    from matplotlib import rc_context

    with rc_context(STYLE), warnings.catch_warnings():
        if kind == "svg":
            warnings.filterwarnings("ignore", "Glyph .* missing")
        undated = {"metadata": {"Date": None}} if kind == "svg" else {}
        figure.savefig(
            data := io.BytesIO(), format=kind, dpi=200 if kind == "svg" else 140, **undated
        )
    return data.getvalue()


def save_figure(figure: "Figure", path: Path) -> None:
    """Write a figure in the format that the file's name asks for."""
    check_ending(path, "plot")
    kind = path.suffix.lower().lstrip(".")
    with replacing(path) as temporary:
        temporary.write_bytes(picture(figure, kind))
