"""Lay views out on the width of a page, each at a round scale."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from .figures import PAGE
from .labels import Box, Labels, space_ticks
from .views import View

WIDTH = 72.0 * PAGE
LEFT, ABOVE, BELOW, BETWEEN = 46.0, 18.0, 34.0, 12.0
PAD = 42.0
"""Around a structure, for arrows and names. All of these are in points."""
METRE = 72.0 / 0.0254
SCALES = [x * 10.0**n for n in range(-2, 8) for x in (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)]


class Slot(NamedTuple):
    """Where a view goes, with `top` counted down from that of the first."""

    view: View
    scale: float
    left: float
    top: float
    width: float
    height: float
    is_last: bool = True
    """Whether it ends its row."""


class Panel:
    """A view on its axes. `labels` are those within it, and `margin` those on its right."""

    def __init__(self, figure: Figure, slot: Slot, head: float) -> None:
        self.view, self.per_metre, self.is_last = slot.view, METRE / slot.scale, slot.is_last
        tall = 72.0 * figure.get_figheight()
        top = tall - head - slot.top
        self.box = Box(slot.left, top - slot.height, slot.left + slot.width, top)
        place = np.array([*self.box[:2], slot.width, slot.height]) / ([WIDTH, tall] * 2)
        self.axes: Any = figure.add_axes(tuple(place))
        middle = 0.5 * (self.view.low + self.view.high)
        half = 0.5 * np.array([slot.width, slot.height]) / self.per_metre
        self.low, self.high = middle - half, middle + half
        self.axes.set(xlim=(self.low[0], self.high[0]), ylim=(self.low[1], self.high[1]))
        self.axes.set_xlabel(self.view.labels[0])
        self.axes.set_title(f"{self.view.title}, 1:{slot.scale:g}", fontsize=8, pad=4)
        self.axes.grid(False)
        self.axes.spines[:].set(visible=True, linewidth=0.6)
        self.axes.yaxis.get_major_locator().set_params(nbins=max(1, int(slot.height / 28.0)))
        space_ticks(self.axes, slot.width)
        if slot.top or slot.left == LEFT:
            self.axes.set_ylabel(self.view.labels[1])
        else:
            self.axes.tick_params(labelleft=False)
        self.labels = Labels(self.axes, self.box)
        self.margin = Labels(self.axes, Box(self.box.right, self.box.bottom - 5, WIDTH, top + 5))

    def sees(self, points: Any) -> Any:
        """Whether each of some points in space lies within its frame."""
        flat = self.view(points)
        return np.all((flat >= self.low) & (flat <= self.high), axis=-1)


def _round_scale(extent: Any, room: Any) -> float:
    least = float(np.max(METRE * np.maximum(extent, 1.0) / room))
    return next((x for x in SCALES if x >= least), least)


def _height(view: View, scale: float) -> float:
    return float(view.high[1] - view.low[1]) * METRE / scale + 2.0 * PAD


def stacked(views: Sequence[View], right: float, tallest: float, scale: float = 0.0) -> list[Slot]:
    """One below the other, given the margin on their right and the greatest height of each."""
    slots, top, width = [], 0.0, WIDTH - LEFT - right
    for view in views:
        own = scale or _round_scale(view.high - view.low, np.array([width, tallest]) - 2.0 * PAD)
        slots.append(Slot(view, own, LEFT, top, width, _height(view, own)))
        top += slots[-1].height + BELOW + ABOVE
    return slots


def in_a_row(views: Sequence[View], right: float, tallest: float) -> list[Slot]:
    """Side by side at one scale; or `stacked`, where that gives much more room."""
    runs = np.array([x.high[0] - x.low[0] for x in views])
    width = WIDTH - LEFT - right - BETWEEN * (len(views) - 1)
    extent = runs.sum(), views[0].high[1] - views[0].low[1]
    scale = _round_scale(extent, np.array([width - 1.4 * PAD * len(views), tallest - 2.0 * PAD]))
    others = stacked(views, right, 0.75 * tallest)
    if len(views) > 1 and scale > 1.5 * min(x.scale for x in others):
        return others
    widths = runs * METRE / scale
    widths += (width - widths.sum()) / len(views)
    lefts = LEFT + np.cumsum(widths + BETWEEN) - widths - BETWEEN
    return [
        Slot(view, scale, left, 0.0, own, _height(view, scale), view is views[-1])
        for view, left, own in zip(views, lefts.tolist(), widths.tolist(), strict=True)
    ]


def in_strips(view: View, right: float, tallest: float, per_metre: float) -> list[Slot]:
    """A long view in up to five parts, as far as that gives it so many points for each metre."""
    room, run = WIDTH - LEFT - right - 2.0 * PAD, view.high[0] - view.low[0]
    for count in range(int(np.clip(np.ceil(run * per_metre / room), 1, 5)), 1, -1):
        scale = _round_scale(run / count, room)
        ends = view.low[0] + room * scale / METRE * np.arange(
            np.ceil(run * METRE / scale / room) + 1
        )
        parts = [
            view._replace(
                low=np.array([ends[i], view.low[1]]),
                high=np.array([ends[i + 1], view.high[1]]),
                title=f"{view.title}, part {i + 1} of {len(ends) - 1}",
            )
            for i in range(len(ends) - 1)
        ]
        if len(parts) > 1 and len(parts) * (_height(view, scale) + BELOW + ABOVE) < 1.9 * tallest:
            return stacked(parts, right, tallest, scale)
    return stacked([view], right, tallest)


def inches_for(slots: Sequence[Slot], head: float, foot: float) -> float:
    """The height of a figure with so many points above and below them."""
    return (head + slots[-1].top + slots[-1].height + BELOW + foot) / 72.0
