"""Load-deflection charts: of a load case, of a berthing with its energy, and of a pushover."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...fem.results.result import Result
from ...fem.studies.energy_split import energy_split
from .figures import GREY, INK, PAGE, RED, legend_entries, new_figure
from .labels import Box, Labels, number, short

PARTS = {
    "fenders": "Fenders",
    "members": "Structure",
    "yielding": "Structure, by yielding",
    "soil": "Soil",
    "springs_and_ties": "Springs and ties",
}
MOST_HINGES = 12


def per_metre_suffix(result: Result) -> str:
    """Return "/m", to follow a unit of force, if a result's model has walls; otherwise ""."""
    return "/m" * bool(result._response.model.walls)


def chart_curve(result: Result) -> Figure:
    """Plot the load, and the work that it has done, against the deflection under it."""
    deflection, load = result.curve["deflection"], result.curve["load"]
    per = per_metre_suffix(result)
    work = np.cumsum(np.diff(deflection, prepend=0.0) * 0.5 * (load + np.roll(load, 1)))
    with new_figure(PAGE, 2.8) as figure:
        figure.suptitle(f"The load path of case {short(result.case, 200.0)}")
        labels = f"Force [kN{per}]", f"Energy [kNm{per}]"
        for axes, label, values in zip(figure.subplots(1, 2), labels, (load, work), strict=True):
            axes.plot(deflection, values, color=INK)
            axes.set(xlabel="Deflection under the load [m]", ylabel=label)
            axes.locator_params(axis="x", nbins=5)
    return figure


def _energy_parts(result: Result) -> dict[str, float]:
    """Return the split of a ship's berthing energy [kNm], keyed by the labels for its chart.

    Negligible parts are left out, except for the fenders, the structure and the soil.
    """
    assert result._solution is not None
    split, with_history = energy_split(result), result._solution._has_history
    names = PARTS | {"rest": "Lost in soil, and other work" if with_history else "Other work"}
    always = ("fenders", "members", "soil")
    small = 2e-3 * sum(split.values())
    return {x: split[k] for k, x in names.items() if k in always or abs(split.get(k, 0.0)) > small}


def chart_berthing(result: Result) -> Figure:
    """Plot the berthing force against the ship's travel, with bars for where its energy went."""
    parts, per = _energy_parts(result), per_metre_suffix(result)
    deflection, load = result.curve["deflection"], result.curve["load"]
    total = sum(parts.values()) or 1.0
    with new_figure(PAGE, 2.9) as figure:
        figure.suptitle(f"The berthing of case {short(result.case, 200.0)}")
        path, split = figure.subplots(1, 2, width_ratios=(3, 2))
        path.fill_between(deflection, load, color=INK, alpha=0.12, linewidth=0)
        path.plot(deflection, load, color=INK)
        path.set(xlabel="Travel of the ship [m]", ylabel=f"Berthing force [kN{per}]")
        path.set(xlim=0.0, ylim=0.0, title=f"At most {number(load.max(initial=0.0))} kN{per}")
        path.locator_params(axis="x", nbins=5)
        names = [
            f"{name}\n{number(round(x, 2))} ({round(100.0 * x / total)}%)"
            for name, x in parts.items()
        ]
        split.barh(names, list(parts.values()), color=INK, height=0.6)
        split.set(xlabel=f"Energy [kNm{per}]", title="Taken by")
        split.invert_yaxis()
        split.locator_params(axis="x", nbins=3)
        split.grid(False, axis="y")
    return figure


def _last_shown(push: Mapping[str, Any]) -> float:
    """Return the deflection [m] at which the chart of the pushover curve `push` ends.

    It is 1.3 times the greatest deflection at which a labelled hinge forms, a limit state is
    reached or the load first reaches 98 % of its peak. It is never past the end of the curve.
    """
    load, deflection = push["load"], push["deflection"]
    events = [*push["hinges"][:MOST_HINGES], *filter(None, push["limit_states"].values())]
    level = deflection[np.argmax(load >= 0.98 * load.max())]
    return float(min(1.3 * max([level, *(x["deflection"] for x in events)]), deflection.max()))


def chart_pushover(push: Mapping[str, Any], result: Result) -> Figure:
    """Plot the pushover curve `push` of a result's case, with its first plastic hinges numbered."""
    per = per_metre_suffix(result)
    end, top = _last_shown(push) or 1.0, 1.15 * push["load"].max() or 1.0
    with new_figure(PAGE, 3.2, layout=None) as figure:
        axes = figure.add_axes((0.11, 0.15, 0.86, 0.75))
        axes.plot(push["deflection"], push["load"], color=INK)
        axes.set(xlim=(0.0, 1.03 * end), ylim=(0.0, top), xlabel="Deflection under the load [m]")
        verdict = (
            f"capacity {number(push['capacity'])} kN{per}" if push["collapsed"] else "no limit"
        )
        title = f"Pushover of case {short(result.case, 160.0)}: {verdict}"
        axes.set(ylabel=f"Load [kN{per}]", title=title)
        labels = Labels(axes, Box(*(axes.get_window_extent().extents * 72.0 / figure.dpi)))
        along = np.linspace(0.0, end, 200)
        labels.keep_clear(
            labels.points(np.c_[along, np.interp(along, push["deflection"], push["load"])]), 1.0
        )
        events = [(str(i), x, RED, "o") for i, x in enumerate(push["hinges"][:MOST_HINGES], 1)]
        events += [(short(k), x, GREY, "s") for k, x in push["limit_states"].items() if x]
        for _, x, colour, marker in events:
            kind = "hinge" if marker == "o" else "limit state reached"
            axes.plot(x["deflection"], x["load"], marker, color=colour, markersize=4, label=kind)
        for text, x, colour, _ in events:
            point = labels.points((x["deflection"], x["load"]))
            labels.beside(text, point, 3.0, [(-1, 1), (1, -1), (0, 1), (0, -1)], color=colour)
        if keys := legend_entries([axes]):
            axes.legend(keys.values(), keys, loc="lower right")
    return figure
