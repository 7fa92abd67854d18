"""Charts of a reliability run."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...reliability.base.comparisons import most_changed
from ...reliability.base.estimate import index_of
from ...reliability.base.summary import Reliability
from .figures import INK, PAGE, RED, grid_shape, legend_entries, new_figure
from .labels import short, space_ticks

MOST_PANELS, MOST_BARS = 9, 12


def _panels(figure: Figure, count: int) -> np.ndarray:
    panels = figure.subplots(*grid_shape(count), squeeze=False).ravel()
    for spare in panels[count:]:
        spare.remove()
    return panels[:count]


def _height(count: int) -> float:
    """Return the height [in] of a figure of `count` panels."""
    return 2.5 * grid_shape(count)[0]


def chart_histograms(found: Reliability, units: Mapping[str, str]) -> Figure:
    """Plot histograms of the safety margins and outputs of a Monte Carlo run.

    They show only the first batch (chunk) of samples that was solved, and not the whole run.
    """
    names = sorted(found.histograms, key=lambda x: x not in found.limit_states)[:MOST_PANELS]
    with new_figure(PAGE, _height(len(names))) as figure:
        for axes, name in zip(_panels(figure, len(names)), names, strict=True):
            axes.stairs(*found.histograms[name], fill=True, color=INK)
            unit = units.get(name, "its own unit")
            axes.set(xlabel=f"{short(name, 60.0)} [{unit}]", ylabel="Samples [-]")
            if name in found.limit_states:
                axes.axvline(0.0, color=RED)
                axes.set_title("fails below 0", fontsize=8)
            space_ticks(axes, 72.0 * PAGE / grid_shape(len(names))[1] - 55.0)
    return figure


def chart_convergence(found: Reliability) -> Figure:
    """Plot each failure probability estimate against the solves so far, with its final interval."""
    with new_figure(PAGE, 3.0) as figure:
        axes = figure.subplots()
        for name, x in list(found.limit_states.items())[:MOST_BARS]:
            if points := [point for point in x.history if point[1] > 0.0]:
                (line,) = axes.plot(*zip(*points, strict=True), marker=".", label=f" {short(name)}")
                if x.interval and x.interval[0] > 0.0:
                    axes.axhspan(*x.interval, color=line.get_color(), alpha=0.15, linewidth=0)
                axes.set_yscale("log")
                axes.legend(loc="upper left", bbox_to_anchor=(1.0, 1.0))
        axes.yaxis.set_major_formatter("{x:.3g}")
        axes.yaxis.set_minor_formatter(
            "{x:.3g}" if np.ptp(np.log10(np.abs(axes.get_ylim()) + 1e-300)) < 1.0 else ""
        )
        axes.set(
            xlabel="Solves [-]",
            ylabel="Probability of failure [-]",
            title=f"Convergence of {found.method}",
        )
    return figure


def influences(found: Reliability) -> dict[str, dict[str, float]]:
    """Return the influence factors (FORM's alpha), by limit state and then by random variable.

    Where a method gives none, as in plain Monte Carlo, the rank correlation of each variable with
    the safety margin takes their place.
    """
    shown = {
        name: x.influence or found.rank_correlations.get(name)
        for name, x in found.limit_states.items()
    }
    return {name: dict(x) for name, x in shown.items() if x}


def chart_influence(found: Reliability) -> Figure:
    """Plot the influence factors of the random variables that matter most to each limit state.

    A positive factor marks a resistance, and a negative one a load.
    """
    shown = list(influences(found).items())[:MOST_PANELS]
    with new_figure(PAGE, _height(len(shown))) as figure:
        for axes, (name, values) in zip(_panels(figure, len(shown)), shown, strict=True):
            ranked = sorted(values, key=lambda x: abs(values[x]))[-MOST_BARS:]
            colours = [INK if values[x] > 0 else RED for x in ranked]
            names = [short(x, 70.0) for x in ranked]
            axes.barh(
                range(len(ranked)), [values[x] for x in ranked], color=colours, tick_label=names
            )
            label = "Influence factor" if found.limit_states[name].influence else "Rank correlation"
            axes.set(
                xlim=(-1.0, 1.0),
                xlabel=f"{label} [-]",
                title=short(name, 80.0, 9),
                xticks=(-1, 0, 1),
            )
    return figure


def chart_updated(found: Reliability) -> Figure:
    """Plot the prior and posterior CDFs of the variables that Bayesian updating changes most.

    The updating is on evidence: observations of the structure, such as a load that it survived.
    """
    names = most_changed(found)[:MOST_PANELS]
    with new_figure(PAGE, _height(len(names))) as figure:
        for axes, name in zip(_panels(figure, len(names)), names, strict=True):
            for when, colour, style in (("before", RED, "--"), ("after", INK, "-")):
                values = found.variables[name][when]["percentiles"]
                shares = (np.arange(len(values)) + 0.5) / len(values)
                axes.plot(values, shares, style, color=colour, label=when)
            axes.set(xlabel=f"{short(name, 60.0)} [its own unit]", ylabel="Share below [-]")
            space_ticks(axes, 72.0 * PAGE / grid_shape(len(names))[1] - 55.0)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def _indices(probabilities: Any) -> np.ndarray:
    """Convert failure probabilities to reliability indices, with NaN in place of infinite ones."""
    found = np.vectorize(index_of)(probabilities)
    return np.where(np.isfinite(found), found, np.nan)


def chart_years(found: Reliability) -> Figure:
    """Plot the yearly and cumulative reliability index by year, with intervals and the target."""
    shown = list(found.limit_states.items())[:MOST_PANELS]
    with new_figure(PAGE, 0.5 + _height(len(shown))) as figure:
        for axes, (name, x) in zip(_panels(figure, len(shown)), shown, strict=True):
            years = [y["year"] for y in x.years]
            for label, kind, colour in (("yearly", "", INK), ("cumulative", "cumulative_", RED)):
                own = _indices([y[f"{kind}pf"] for y in x.years])
                axes.plot(years, own, color=colour, label=label, marker="." * (len(years) < 9))
                ends = _indices([y[f"{kind}interval"] for y in x.years]).T
                axes.fill_between(years, *ends, color=colour, alpha=0.15, linewidth=0)
            if x.before:
                own = _indices([y["cumulative_pf"] for y in x.before.years])
                axes.plot(years, own, "--", color=RED, label="cumulative, without the evidence")
            if x.target:
                axes.axhline(x.target, color="black", linestyle=":", label="target")
            axes.set(xlabel="From now [years]", ylabel="Index [-]", title=short(name, 80.0, 9))
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        keys = legend_entries(figure.axes)
        figure.legend(keys.values(), keys, loc="outside lower center", ncols=4)
    return figure
