"""Place text labels in a picture so that they neither overlap nor are cut off."""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

SIZE = 7.0
"""The font size of a label in a drawing [pt]."""
STEPS = (1, 2, 5, 10, 20, 30, 40, 50, 60, 80)
"""The spacings of axis ticks to try, as multiples of a power of ten."""
AROUND = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
"""The directions from a point in which its label is tried, in order of preference."""
Point = tuple[float, float]


@cache
def _letter_width(letter: str) -> float:
    if not letter.isascii():
        return 1.1
    font = FontProperties(size=100)
    both = (
        text_to_path.get_text_width_height_descent(x, font, False)[0] for x in (f"|{letter}|", "||")
    )
    return float(np.subtract(*both)) / 100.0


def text_width(text: str, size: float = SIZE) -> float:
    """Return the printed width of a text [pt] at a font size [pt]."""
    return size * sum(map(_letter_width, text))


def short(name: Any, width: float = 90.0, size: float = SIZE) -> str:
    """Return a name on one line, with its middle cut out if it is wider than `width` [pt]."""
    text = "".join(x if x.isprintable() else " " for x in str(name))
    kept = min(len(text), int(width))
    while text_width(shown := text if kept == len(text) else _cut(text, kept), size) > width:
        kept -= 1
    return shown


def _cut(text: str, kept: int) -> str:
    return f"{text[: kept - kept // 2]}…{text[len(text) - kept // 2 :]}"


def number(value: float) -> str:
    """Format a number to four significant digits, or as a whole number from 1000 up to 1e8."""
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e8 else f"{value + 0.0:.4g}"


def space_ticks(axes: Any, width: float) -> None:
    """Set round ticks on the x axis, at least two, as close as their labels fit in `width` [pt]."""
    low, high = axes.get_xlim()
    decade = 10.0 ** np.floor(np.log10((high - low) / 8.0))
    for step in (decade * x for x in STEPS if decade * x >= (high - low) / 8.0):
        ticks = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1.0)
        digits = max(0, int(np.ceil(-np.log10(step) - 1e-9)))
        widths = np.array([text_width(f"{x:.{digits}f}".replace("-", "+"), 7.5) for x in ticks])
        if np.all(0.5 * (widths[1:] + widths[:-1]) + 6.0 < width * step / (high - low)):
            break
    axes.set_xticks(ticks if len(ticks) > 1 else [low, high])


class Box(NamedTuple):
    """A rectangle, as the distances [pt] of its four sides from the figure's lower left corner."""

    left: float
    bottom: float
    right: float
    top: float

    def holds(self, other: "Box") -> bool:
        """Whether the `other` box lies wholly within this one."""
        return bool(np.all(np.subtract(other, self) * [1, 1, -1, -1] >= 0.0))


class Labels:
    """A placer of text labels within a box, which keeps them from overlapping.

    A label that finds no room is left out. The axes must have their final position and limits.
    """

    def __init__(self, axes: Any, room: Box) -> None:
        self._axes, self._room, self._taken = axes, room, np.zeros((0, 4))

    def points(self, place: Any) -> Any:
        """Convert data coordinates to points [pt] from the figure's lower left corner."""
        return self._axes.transData.transform(place) * 72.0 / self._axes.figure.dpi

    def keep_clear(self, points: Any, reach: Any) -> None:
        """Keep later labels out of a square of half-width `reach` [pt] around each point."""
        points, reach = np.reshape(points, (-1, 2)), np.reshape(reach, (-1, 1))
        self._taken = np.vstack([self._taken, np.hstack([points - reach, points + reach])])

    def _is_free(self, box: Box) -> bool:
        left, bottom, right, top = self._taken.T
        met = (left < box.right) & (right > box.left) & (bottom < box.top) & (top > box.bottom)
        return self._room.holds(box) and not met.any()

    def at(self, text: str, centres: Iterable[Point], **style: Any) -> Point | None:
        """Write a label at the first of the `centres` [pt] that is free, and return that centre.

        If none is free, nothing is written and None is returned.
        """
        across, up = 0.5 * text_width(text) + 1.0, 0.5 * SIZE + 1.0
        for x, y in centres:
            if self._is_free(box := Box(x - across, y - up, x + across, y + up)):
                self._taken = np.vstack([self._taken, box])
                figure = self._axes.figure
                place = {"ha": "center", "va": "center", "transform": figure.dpi_scale_trans}
                figure.text(x / 72.0, y / 72.0, text, fontsize=SIZE, **place, **style)
                return x, y
        return None

    def beside(
        self,
        text: str,
        point: Any,
        gap: float = 2.0,
        ways: Iterable[Point] = AROUND,
        rivals: Any = (),
        **style: Any,
    ) -> bool:
        """Write a label next to a point [pt], and return whether there was room for it.

        It goes `gap` [pt] away, in the first of the directions `ways` that is free. It is never put
        nearer to one of the `rivals`, which are other points that it could be taken to name.
        """
        reach = np.array([0.5 * text_width(text), 0.5 * SIZE]) + 1.1 + gap
        centres = (tuple(point + (reach + more) * way) for more in (0.0, 5.0) for way in ways)
        others = np.reshape(rivals, (-1, 2))
        clear = (
            x for x in centres if np.all(np.hypot(*(others - x).T) > 0.999 * np.hypot(*(point - x)))
        )
        return self.at(text, clear, **style) is not None
