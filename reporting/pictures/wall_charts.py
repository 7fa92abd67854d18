"""Charts of the earth and water pressures on a retaining wall, for each load case or stage."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...fem.results.pressures import SIDES
from ...fem.results.result import Result
from .figures import GREY, PAGE, RED, WATER, grid_shape, legend_entries, new_figure
from .labels import short, space_ticks

EARTH = "#b08d3c"
REACH = 1.5
"""The extent of the pressure axis, as a multiple of the greatest earth or water pressure.

The passive limit may lie beyond it.
"""


def _draw(axes: Any, result: Result, wall: str) -> None:
    assert result._solution is not None
    table, model = result.pressures[wall], result._solution.structure.model
    z = table["z"]
    for side, sign in zip(SIDES, (-1.0, 1.0), strict=True):
        earth, water = sign * table[side], sign * table[f"water_{side}"]
        axes.fill_betweenx(z, earth, color=EARTH, alpha=0.45, lw=0, label="effective earth")
        axes.plot(water, z, color=WATER, linewidth=1.0, label="water")
        for limit, style in (("active", "--"), ("passive", "-")):
            values, colour = sign * table[f"{limit}_{side}"], RED if limit == "passive" else "black"
            axes.plot(values, z, style, color=colour, linewidth=0.8, label=f"{limit} limit")
    axes.axvline(0.0, color="black", linewidth=1.5)
    own = model.walls[wall]
    axes.axhline(own.dredge, 0.5, color=GREY, linewidth=0.6, linestyle="-.", label="dredge level")
    if ties := [model.nodes[x.node][2] for x in model.ties.values() if x.node in own.nodes]:
        axes.plot(np.zeros(len(ties)), ties, "<", color="#7b3fa0", label="tie", clip_on=False)
    collapse = "" if result.status == "converged" else f"\ncollapses at {result.load_factor:.0%}"
    axes.set_title(f"{short(result.case, 120.0, 8)}{collapse}", fontsize=8)


def chart_pressures(results: Sequence[Result], wall: str) -> Figure:
    """Plot earth and water pressures on both faces of a wall, with the active and passive limits.

    Each result has a panel, and all panels have the same scale.
    """
    rows, columns = grid_shape(len(results))
    tables = [x.pressures[wall] for x in results]
    acting = (x[key].max() for x in tables for side in SIDES for key in (side, f"water_{side}"))
    reach = REACH * max(*acting, 1.0)
    levels = min(x["z"].min() for x in tables), max(x["z"].max() for x in tables)
    with new_figure(PAGE, 0.8 + 2.7 * rows) as figure:
        figure.suptitle(
            f"Pressures on {short(wall, 120.0)}: behind on the left, in front on the right"
        )
        panels = figure.subplots(rows, columns, sharey=True, squeeze=False)
        for axes, result in zip(panels.flat, results, strict=False):
            _draw(axes, result, wall)
            axes.set(xlim=(-reach, reach), ylim=levels, xlabel="Pressure [kPa]")
            space_ticks(axes, (72.0 * PAGE - 50.0) / columns - 16.0)
            axes.xaxis.set_major_formatter(lambda x, _: f"{abs(x):g}")
        for axes in panels[:, 0]:
            axes.set_ylabel("Level [m]")
        keys = legend_entries(panels.flat)
        for spare in panels.ravel()[len(results) :]:
            spare.remove()
        figure.legend(keys.values(), keys, loc="outside lower center", ncols=6, columnspacing=1.0)
    return figure
