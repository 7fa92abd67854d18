"""Lay out the views of a drawing across a page, each at a round scale such as 1:200."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from .figures import PAGE
from .labels import Box, Labels, space_ticks
from .views import View

WIDTH = 72.0 * PAGE
LEFT, ABOVE, BELOW, BETWEEN = 46.0, 18.0, 34.0, 12.0
"""The margins of a panel [pt]: on its left, above, below, and between two in a row."""
PAD, STRIP_PAD = 42.0, 20.0
"""The blank border around a drawn structure, which leaves room for load arrows and names [pt].

PAD is for a view that is drawn whole, and STRIP_PAD for each strip of a long plan that is cut up.
"""
TALLEST, SHEET = 360.0, 640.0
"""Limits on the height of drawings on paper [pt].

TALLEST is the usual limit for one plan or section. SHEET is the height available on one page for
the strips into which a long plan is cut.
"""
MOST_SHEETS = 5
METRE = 72.0 / 0.0254
"""The length of one metre in typographic points."""
SCALES = [x * 10.0**n for n in range(-2, 8) for x in (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)]
"""The denominators of the round scales at which drawings are made, such as 200 for 1:200."""


class PanelPlace(NamedTuple):
    """The position and size [pt] of one view on a sheet, which is drawn at 1:`scale`.

    `left` is measured from the figure's left edge, and `top` down from the top of the first panel.
    """

    view: View
    scale: float
    left: float
    top: float
    width: float
    height: float
    is_last: bool = True
    """Whether the panel is the rightmost of its row."""


class Panel:
    """One view of a structure, drawn to scale on its own Matplotlib axes.

    `labels` places text within its frame, and `margin` on its right. `per_metre` is its scale [pt
    per m], and `low` and `high` are the corners of its frame in the view's coordinates [m].
    """

    def __init__(self, figure: Figure, slot: PanelPlace, head: float) -> None:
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
        self.axes.locator_params(axis="y", nbins=int(slot.height / 24.0), steps=[1, 2, 5, 10])
        space_ticks(self.axes, slot.width)
        if max(-self.low[1], self.high[1]) > 999.0:  # Survey coordinates make long labels.
            self.axes.locator_params(axis="y", nbins=max(int(slot.height / 70.0), 1), min_n_ticks=1)
            self.axes.tick_params(axis="y", labelrotation=90)
        if slot.top or slot.left == LEFT:
            self.axes.set_ylabel(self.view.labels[1])
        else:
            self.axes.tick_params(labelleft=False)
        self.labels = Labels(self.axes, self.box)
        self.margin = Labels(self.axes, Box(self.box.right, self.box.bottom - 5, WIDTH, top + 5))

    def in_extent(self, points: Any) -> Any:
        """Whether each 3D point lies within the view's own extent, not counting its padding."""
        flat = self.view(points)
        return np.all((flat >= self.view.low - 1e-6) & (flat <= self.view.high + 1e-6), axis=-1)

    def in_frame(self, points: Any) -> Any:
        """Whether each 3D point, projected on the paper, lies within the panel's frame."""
        flat = self.view(points)
        return np.all((flat >= self.low) & (flat <= self.high), axis=-1)


def _round_scale(extent: Any, room: Any) -> float:
    """Return n of the largest round scale 1:n at which `extent` [m] fits in `room` [pt]."""
    least = float(np.max(METRE * np.maximum(extent, 1.0) / room))
    return next((x for x in SCALES if x >= least), least)


def _height(view: View, scale: float, pad: float = PAD) -> float:
    return float(view.high[1] - view.low[1]) * METRE / scale + 2.0 * pad


def one_below_another(slots: Sequence[PanelPlace]) -> list[PanelPlace]:
    """Return copies of panel positions, with `top` set so that each lies below the one before."""
    tops = accumulate((x.height + BELOW + ABOVE for x in slots), initial=0.0)
    return [x._replace(top=top) for x, top in zip(slots, tops, strict=False)]


def _stacked(views: Sequence[View], right: float, tallest: float) -> list[PanelPlace]:
    """Lay out views one below another, each at its own round scale.

    `right` is the margin on their right, and `tallest` the greatest height of each [pt].
    """
    width = WIDTH - LEFT - right
    scales = (_round_scale(x.high - x.low, np.array([width, tallest]) - 2.0 * PAD) for x in views)
    return one_below_another(
        [
            PanelPlace(x, y, LEFT, 0.0, width, _height(x, y))
            for x, y in zip(views, scales, strict=True)
        ]
    )


def in_a_row(views: Sequence[View], right: float, tallest: float) -> list[PanelPlace]:
    """Lay out views side by side at one scale, or one below another if that draws them much larger.

    `right` is the margin on their right, and `tallest` the greatest height of the row [pt].
    """
    runs = np.array([x.high[0] - x.low[0] for x in views])
    width = WIDTH - LEFT - right - BETWEEN * (len(views) - 1)
    extent = runs.sum(), views[0].high[1] - views[0].low[1]
    scale = _round_scale(extent, np.array([width - 1.4 * PAD * len(views), tallest - 2.0 * PAD]))
    others = _stacked(views, right, 0.75 * tallest)
    if len(views) > 1 and scale > 1.5 * min(x.scale for x in others):
        return others
    widths = runs * METRE / scale
    widths += (width - widths.sum()) / len(views)
    lefts = LEFT + np.cumsum(widths + BETWEEN) - widths - BETWEEN
    return [
        PanelPlace(view, scale, left, 0.0, own, _height(view, scale), view is views[-1])
        for view, left, own in zip(views, lefts.tolist(), widths.tolist(), strict=True)
    ]


def in_strips(view: View, right: float, per_metre: float) -> list[list[PanelPlace]]:
    """Cut a long view into strips, to draw it at a scale of at least `per_metre` [pt per m].

    Returns the panel positions for each sheet. The view stays whole if it is large enough as it is,
    or if it would take more than `MOST_SHEETS` sheets. `right` is the right margin [pt].
    """
    tallest = TALLEST if per_metre else 0.6 * TALLEST
    whole, room = _stacked([view], right, tallest), WIDTH - LEFT - right - 2.0 * STRIP_PAD
    scale = max((x for x in SCALES if x * per_metre <= METRE), default=SCALES[0])
    if scale >= whole[0].scale:
        return [whole]
    run, height = room * scale / METRE, _height(view, scale, STRIP_PAD)
    count = int(np.ceil((view.high[0] - view.low[0]) / run))
    on_a_sheet = int(SHEET // (height + BELOW + ABOVE))
    if count > MOST_SHEETS * on_a_sheet:
        return [whole]
    slots = [
        PanelPlace(
            view._replace(
                low=view.low + np.array([i * run, 0.0]),
                high=np.array([view.low[0] + (i + 1) * run, view.high[1]]),
                title=view.title + f", part {i + 1} of {count}" * (count > 1),
            ),
            *(scale, LEFT, 0.0, WIDTH - LEFT - right, height),
        )
        for i in range(count)
    ]
    return [one_below_another(slots[i : i + on_a_sheet]) for i in range(0, count, on_a_sheet)]
