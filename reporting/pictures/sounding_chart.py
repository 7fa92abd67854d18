"""A chart of a cone penetration test (CPT) against level, with the interpreted soil properties."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.aliases import Values
from ...soil.cpt.robertson import CLAY_FROM
from .figures import GREY, INK, PAGE, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PANELS = {
    "qc": ("qc [MPa]", 1e-3),
    "fs": ("fs [kPa]", 1.0),
    "Ic": ("Ic [-]", 1.0),
    "phi": ("phi [deg]", 1.0),
    "su": ("su [kPa]", 1.0),
    "G0": ("G0 [MPa]", 1e-3),
}
"""The CPT columns that are plotted, each with its axis label and the factor to that unit."""
GAP = 0.5
"""The distance between CPT readings beyond which the plotted line is broken [m]."""


def sounding_chart(
    columns: Mapping[str, Values], boundaries: Sequence[float], title: str
) -> "Figure":
    """Plot the readings and interpreted properties of a CPT against level, one panel for each.

    `boundaries` are the levels [m] between soil layers, which are drawn as dashed lines.
    """
    shown = [key for key in PANELS if np.isfinite(columns[key]).any()]
    gaps = np.flatnonzero(np.diff(columns["level"]) < -GAP) + 1
    levels = np.insert(columns["level"], gaps, np.nan)
    with new_figure(PAGE, 5.0) as figure:
        panels = figure.subplots(1, len(shown), sharey=True, squeeze=False)[0]
        for axes, key in zip(panels, shown, strict=True):
            label, size = PANELS[key]
            axes.plot(
                size * np.insert(columns[key], gaps, np.nan), levels, color=INK, linewidth=0.6
            )
            for level in (x for x in boundaries if np.nanmin(levels) <= x <= np.nanmax(levels)):
                axes.axhline(level, color=GREY, linewidth=0.6, linestyle="--")
            axes.set(xlabel=label, xlim=(None if key in ("Ic", "phi") else 0.0, None))
            axes.locator_params(axis="x", nbins=3)
            if key == "Ic":
                axes.axvline(CLAY_FROM, color=GREY, linewidth=0.6)
                axes.set_title("sand | clay")
        panels[0].set_ylabel("Level [m]")
        figure.suptitle(title[:80])
    return figure
