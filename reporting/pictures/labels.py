"""Text in a picture that covers no other, and is never cut off."""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

SIZE = 7.0
"""Of a label [pt]."""
STEPS = (1, 2, 5, 10, 20, 30, 40, 50, 60, 80)
AROUND = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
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
    """In points."""
    return size * sum(map(_letter_width, text))


def short(name: Any, width: float = 90.0, size: float = SIZE) -> str:
    """A user's text on one line, without its middle if it is wider than so many points."""
    text = "".join(x if x.isprintable() else " " for x in str(name))
    kept = min(len(text), int(width))
    while text_width(shown := text if kept == len(text) else _cut(text, kept), size) > width:
        kept -= 1
    return shown


def _cut(text: str, kept: int) -> str:
    return f"{text[: kept - kept // 2]}…{text[len(text) - kept // 2 :]}"


def number(value: float) -> str:
    """To four digits, with no exponent where it can be avoided."""
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e8 else f"{value + 0.0:.4g}"


def space_ticks(axes: Any, width: float) -> None:
    """Take as many along x as have room on a panel of so many points, and at least two."""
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
    """In points from the corner of a figure."""

    left: float
    bottom: float
    right: float
    top: float

    def holds(self, other: "Box") -> bool:
        """Whether that lies within it."""
        return bool(np.all(np.subtract(other, self) * [1, 1, -1, -1] >= 0.0))


class Labels:
    """Those within a box, on axes that have their final place. What finds no room is left out."""

    def __init__(self, axes: Any, room: Box) -> None:
        self._axes, self._room, self._taken = axes, room, np.zeros((0, 4))

    def points(self, place: Any) -> Any:
        """Places in the data, in points."""
        return self._axes.transData.transform(place) * 72.0 / self._axes.figure.dpi

    def keep_clear(self, points: Any, reach: Any) -> None:
        """Let no label come so near to some points."""
        points, reach = np.reshape(points, (-1, 2)), np.reshape(reach, (-1, 1))
        self._taken = np.vstack([self._taken, np.hstack([points - reach, points + reach])])

    def _is_free(self, box: Box) -> bool:
        left, bottom, right, top = self._taken.T
        met = (left < box.right) & (right > box.left) & (bottom < box.top) & (top > box.bottom)
        return self._room.holds(box) and not met.any()

    def at(self, text: str, centres: Iterable[Point], **style: Any) -> Point | None:
        """Put it at the first of some centres that is free, and give that."""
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
        """Put it next to a point, in the first of some directions that is free.

        It is never nearer to one of some rival points.
        """
        reach = np.array([0.5 * text_width(text), 0.5 * SIZE]) + 1.1 + gap
        centres = (tuple(point + (reach + more) * way) for more in (0.0, 5.0) for way in ways)
        others = np.reshape(rivals, (-1, 2))
        clear = (
            x for x in centres if np.all(np.hypot(*(others - x).T) > 0.999 * np.hypot(*(point - x)))
        )
        return self.at(text, clear, **style) is not None
