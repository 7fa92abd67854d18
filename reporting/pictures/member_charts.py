"""Force and deflection diagrams along one member: in one case, and as an envelope over many."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ...core.aliases import Values
from ...fem.results.diagrams import along, even_positions
from ...fem.results.result import Result
from ...fem.structure.structure import Structure
from .figures import FAINT, GREY, INK, PAGE, RED, new_figure
from .ground import shade_layers
from .labels import number, short, space_ticks

MOST_LINES = 40
"""The most load cases for which an envelope chart draws each case's own diagram as a faint line.

With more cases, it draws only the band between the least and the greatest values.
"""
PER_METRE = {"kN": "kN/m", "kNm": "kNm/m", "kN/m": "kPa"}
"""The unit that replaces each unit of a member's results when they are per metre of wall."""


class _Diagrams:
    """The panels of a figure of diagrams along one member.

    For a pile or a wall they stand side by side against the level, and for a beam one below
    another.
    """

    def __init__(self, figure: Figure, structure: Structure, member: str, count: int) -> None:
        self._own = structure.members[member][0].properties
        self.upright = member not in structure.model.beams
        self.place = "z" if self.upright else "distance"
        shape = (1, count) if self.upright else (count, 1)
        self.panels = figure.subplots(*shape, sharex=not self.upright, sharey=self.upright)
        self._width = (72.0 * PAGE - 50.0) / count - 16.0

    def xy(self, place: Any, values: Any) -> tuple[Any, Any]:
        """Return positions along the member and their values in the (x, y) order of the panels."""
        return (values, place) if self.upright else (place, values)

    def finish(self, axes: Any, place: Values, label: tuple[str, str], title: str) -> None:
        """Set a diagram's limits, soil shading, title and axis `label` (a name and a unit)."""
        name, unit = label
        text = f"{name}\n[{PER_METRE.get(unit, unit) if self._own.retained else unit}]"
        low, high = axes.get_xlim() if self.upright else axes.get_ylim()
        drawn = axes.dataLim.intervalx if self.upright else axes.dataLim.intervaly
        low, high = (min(low, 0.0), max(high, 0.0)) if np.abs(drawn).max() > 1e-5 else (-1.0, 1.0)
        if not self.upright:
            axes.set(ylabel=text, ylim=(low, high), xlim=(place.min(), place.max()))
            axes.set_title(title.replace("\n", " "), fontsize=7.5, loc="right", pad=2)
            axes.axhline(0.0, color=GREY, linewidth=0.6)
            axes.locator_params(axis="y", nbins=3)
            self.panels[-1].set_xlabel("Distance along the member [m]")
            return
        axes.set(xlabel=text, xlim=(low, high), ylim=(place.min(), place.max()))
        axes.set_title(title, fontsize=7.5)
        axes.axvline(0.0, color=GREY, linewidth=0.6)
        space_ticks(axes, self._width)
        if ground := self._own.ground:
            shade_layers(axes, ground.soil, (low, high), ground.surface, place.min())
        if retained := self._own.retained:
            shade_layers(axes, retained.soil, (low, high), retained.dredge, place.min())
        self.panels[0].set_ylabel("Level [m]")


@contextmanager
def _diagrams(structure: Structure, member: str, count: int, title: str) -> Iterator[_Diagrams]:
    beam, wall = member in structure.model.beams, member in structure.model.walls
    with new_figure(PAGE, 0.9 + 0.95 * count if beam else 3.9) as figure:
        figure.suptitle(f"{short(member, 120.0)} {title}{', per metre of wall' * wall}")
        yield _Diagrams(figure, structure, member, count)


def _local_displacements(structure: Structure, member: str, table: Mapping[str, Values]) -> Values:
    """Return a member's displacements [mm] in the local axes of each span, as rows x, y and z."""
    spans = structure.members[member]
    own = np.searchsorted([x.offset for x in spans[1:]], table["distance"])
    moved = np.column_stack([table[x] for x in ("ux", "uy", "uz")])
    return np.asarray(1e3 * np.einsum("nij,nj->in", np.array([x.axes for x in spans])[own], moved))


def chart_profile(result: Result, member: str) -> Figure:
    """Plot the deflection, moment, shear, soil reaction and axial force along a member in one case.

    Both bending planes are shown, unless the moment in one is negligible.
    """
    assert result._solution is not None
    structure, table = result._solution.structure, result.members[member]
    moved = _local_displacements(structure, member, table)
    pairs: dict[tuple[str, str], Any] = {
        ("Deflection", "mm"): moved[1:],
        ("Moment", "kNm"): (table["Mz"], table["My"]),
        ("Shear", "kN"): (table["Vy"], table["Vz"]),
    }
    if member not in structure.model.beams:
        name = "Net earth" if member in structure.model.walls else "Soil reaction"
        pairs[name, "kN/m"] = table["py"], table["pz"]
    sizes = np.abs(pairs["Moment", "kNm"]).max(axis=1)
    planes = [i for i in np.argsort(-sizes, kind="stable") if sizes[i] >= 1e-3 * sizes.max()]
    names = "along local y: Mz, Vy", "along local z: My, Vz"
    title = f"in case {short(result.case, 160.0)}"
    with _diagrams(structure, member, len(pairs) + 1, title) as drawn:
        place, last = table[drawn.place], drawn.panels[-1]
        for axes, (label, values) in zip(drawn.panels, pairs.items(), strict=False):
            for i, style in zip(planes, ("-", "--"), strict=False):
                axes.plot(*drawn.xy(place, values[i]), style, color=INK, lw=1.1, label=names[i])
            drawn.finish(axes, place, label, f"resultant\n{_rounded(np.hypot(*values).max())}")
        last.plot(*drawn.xy(place, table["N"]), color=INK, linewidth=1.1)
        most = table["N"][np.abs(table["N"]).argmax()]
        kind = "compression" if most < 0.0 else "tension"
        drawn.finish(last, place, ("Axial force", "kN"), f"{kind}\n{_rounded(abs(most))}")
        keys = drawn.panels[0].get_legend_handles_labels()
        last.figure.legend(*keys, loc="outside lower center", ncols=2)
    return last.figure


def _rounded(value: float) -> str:
    return number(round(float(value), 6))


def _envelope_panels(structure: Structure, member: str) -> list[tuple[str, str, str, str]]:
    """Return a tuple for each panel of a member's envelope chart, which says what it plots.

    The items are the column of the member's results, the label, the unit, and the column of the
    summary's table that has the governing value ("" for none).
    """
    axial = "N", "Axial force", "kN", "compression"
    if member in structure.model.walls:
        return [
            ("uy", "Deflection", "mm", "deflection"),
            ("Mz", "Moment", "kNm", "moment"),
            ("Vy", "Shear", "kN", "shear"),
            axial,
        ]
    deflection = "deflection", "Deflection", "mm", "deflection"
    moments = [("moment", "Moment", "kNm", "moment")]
    if member in structure.model.beams:
        deflection = "deflection", "Sway", "mm", "deflection"
        moments = [("uz", "Rise", "mm", ""), *((x, f"Moment {x}", "kNm", "") for x in ("My", "Mz"))]
    return [deflection, *moments, ("shear", "Shear", "kN", "shear"), axial]


def chart_envelope(
    results: Sequence[Result], member: str, greatest: Mapping[str, Mapping[str, Any]]
) -> Figure:
    """Plot the envelope of forces and deflections along a member, over the final states of cases.

    `greatest` is the member's entry in a `Summary`: the peak of each quantity, with its load case
    and position. Those peaks are marked as dots.
    """
    solutions = [
        x._solution
        for x in results
        if x._solution and x._is_reached and member in x._solution.structure.members
    ]
    structure = solutions[-1].structure
    shares, panels = even_positions(structure, member, 5), _envelope_panels(structure, member)
    tables = [along(x, member, shares) for x in solutions]
    with _diagrams(structure, member, len(panels), f"over {len(tables)} cases") as drawn:
        place = tables[-1][drawn.place]
        for axes, (column, name, unit, entry) in zip(drawn.panels, panels, strict=True):
            size = 1e3 if unit == "mm" else 1.0
            values = size * np.array([x[column] for x in tables])
            low, high = values.min(axis=0), values.max(axis=0)
            fill = axes.fill_betweenx if drawn.upright else axes.fill_between
            fill(place, low, high, color=INK, alpha=0.15, linewidth=0, zorder=1)
            if len(tables) <= MOST_LINES:
                lines = [np.column_stack(drawn.xy(place, x)) for x in values]
                axes.add_collection(LineCollection(lines, color=FAINT, linewidth=0.4, zorder=1))
            for edge in (low, high):
                axes.plot(*drawn.xy(place, edge), color=INK, linewidth=1.0)
            title = f"{_rounded(low.min())} to {_rounded(high.max())}"
            if entry == "compression" and greatest["tension"]["value"] > greatest[entry]["value"]:
                entry = "tension"
            if (peak := greatest.get(entry)) and peak["case"]:
                nearest = values[:, np.abs(place - peak[drawn.place]).argmin()]
                sign = np.sign(peak.get(column, max(nearest, key=abs)))
                point = drawn.xy(peak[drawn.place], sign * size * peak["value"])
                axes.plot(*point, "o", color=RED, markersize=3.5, clip_on=False, zorder=5)
                title = f"{_rounded(sign * size * peak['value'])}\nin {short(peak['case'], 80.0)}"
            drawn.finish(axes, place, (name, unit), title)
    return axes.figure
