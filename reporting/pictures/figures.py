"""The Matplotlib style that all plots share, and functions to create and save a figure."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core.io.endings import check_ending
from ...core.io.files import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAGE = 7.0
"""The width of the text on an A4 page, and so of a full-width figure [in]."""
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
    "svg.fonttype": "none",  # Text stays text: the browser has fonts for every script.
    "svg.hashsalt": "jettyfem",
    "text.parse_math": False,  # A dollar sign in a name is text.
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
}


@contextmanager
def new_figure(
    width: float = 6.4, height: float = 4.0, layout: Any = "constrained"
) -> Iterator["Figure"]:
    """Yield a Matplotlib figure of a size in inches, with the project's style in force meanwhile.

    The figure belongs to no window and is not registered with pyplot.
    """
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(STYLE):
        yield Figure(figsize=(width, height), layout=layout)


def grid_shape(count: int) -> tuple[int, int]:
    """Return the rows and columns for `count` panels: three in a row, but two by two for four."""
    columns = min(count, 2 if count == 4 else 3)
    return -(-count // columns), columns


def legend_entries(panels: Iterable[Any]) -> dict[str, Any]:
    """Return the legend handles of several Matplotlib axes by their labels, each label once."""
    found = (axes.get_legend_handles_labels() for axes in panels)
    return {label: handle for own in found for handle, label in zip(*own, strict=True)}


def picture(figure: "Figure", kind: str) -> bytes:
    """Render a figure as the bytes of a file in the format `kind`, such as "svg" or "png"."""
    from matplotlib import rc_context

    data = io.BytesIO()
    with rc_context(STYLE), warnings.catch_warnings():
        if kind == "svg":
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure.savefig(data, format=kind, dpi=200, metadata={"Date": None})
        else:
            figure.savefig(data, format=kind, dpi=140)
    return data.getvalue()


def save_figure(figure: "Figure", path: Path) -> None:
    """Write a figure to a file, in the format that the file's extension names."""
    check_ending(path, "plot")
    kind = path.suffix.lower().lstrip(".")
    with replacing(path) as temporary:
        temporary.write_bytes(picture(figure, kind))
