"""Scale drawings of a structure: the plan, sections, and sections with the displaced shape."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ...core.aliases import Values
from ...fem.results.diagrams import along, even_positions
from ...fem.results.result import Result
from ...fem.structure.structure import Structure
from . import parts
from .figures import FAINT, GREY, PAGE, RED, legend_entries, new_figure
from .ground import MARGIN, draw_ground, write_levels
from .labels import short, text_width
from .loads import Arrow, arrows, draw_loads, not_drawn
from .sheets import (
    ABOVE,
    BELOW,
    TALLEST,
    WIDTH,
    Panel,
    PanelPlace,
    in_a_row,
    in_strips,
    one_below_another,
)
from .views import View, outline, plan_view, section_views, span_ends

HEAD, FOOT = ABOVE + 16.0, 26.0
"""The room on a sheet above the drawing for its title, and below for its legend and a note [pt]."""
COLOURS = {
    "ductility": ("Greatest strain so far, over that at yield [-]", 1.0, 1.0),
    "utilisation": ("Stress over yield [-]", 1.0, 1.0),
    "stress": ("Stress [MPa]", 1e3, 1e-9),
}
"""The member results that can colour the displaced shape, in order of preference.

Each has its label, the divisor to the unit shown, and the least upper end of its colour scale.
"""


@contextmanager
def _sheet(slots: Sequence[PanelPlace], title: str, notes: list[str]) -> Iterator[list[Panel]]:
    """Open a figure and yield its panels; on exit add the title, the legend and the footnotes.

    The caller may append to `notes` while it draws.
    """
    height = HEAD + slots[-1].top + slots[-1].height + BELOW + FOOT
    with new_figure(PAGE, height / 72.0, layout=None) as figure:
        panels = [Panel(figure, x, HEAD) for x in slots]
        yield panels
        tall, text = 72.0 * figure.get_figheight(), " ".join(["Scales hold on A4.", *notes])
        figure.text(0.5, 1.0 - 12.0 / tall, short(title, WIDTH - 20, 9), ha="center", size=9)
        figure.text(0.5, 3.0 / tall, short(text, WIDTH - 8, 6.5), ha="center", size=6.5, color=GREY)
        if keys := legend_entries(x.axes for x in panels):
            place = {"loc": "lower center", "bbox_to_anchor": (0.5, 7.0 / tall), "ncols": len(keys)}
            figure.legend(keys.values(), keys, fontsize=7, columnspacing=1.2, **place)


def _notes(structure: Structure, loads: list[Arrow]) -> list[str]:
    others = not_drawn(structure)
    notes = ["Loads have their whole size."] * any(x.unit != "ship" for x in loads)
    return notes + [f"Not drawn: {', '.join(others)}."] * bool(others)


def _sections(structure: Structure, loads: list[Arrow], member: str | None) -> list[View]:
    forces = [x.vector / x.size for x in loads if x.unit != "kNm"]
    return section_views(structure, np.array(forces), member)


def _room_for_names(structure: Structure) -> float:
    """Return the drawing scale [pt per m] at which the names of piles fit between their heads."""
    from scipy.spatial import KDTree

    heads = np.unique([structure.nodes[x.head][:2] for x in structure.model.piles.values()], axis=0)
    if len(heads) < 2:
        return 0.0
    widest = max(text_width(short(x, 60.0)) for x in structure.model.piles)
    return (1.25 * widest + 10.0) / float(np.median(KDTree(heads).query(heads, 2)[0][:, 1]))


def _mark_cuts(panel: Panel, sections: Sequence[View]) -> None:
    """Draw on a plan the lines along which the sections A and B are cut."""
    for letter, section in zip("AB", sections, strict=False):
        way, at = panel.view(section.matrix[0]), panel.view(section.origin)
        across = int(abs(way[0]) > abs(way[1]))
        if panel.low[across] < at[across] < panel.high[across]:
            draw = panel.axes.axhline if across else panel.axes.axvline
            draw(at[across], color=FAINT, linewidth=0.6, linestyle="-.", zorder=1)
            end = np.where(np.arange(2) == across, at, panel.high)
            panel.labels.beside(letter, panel.labels.points(end), 1.0, color=GREY, weight="bold")


def _plan(
    structure: Structure, title: str, member: str | None, slots: Sequence[PanelPlace]
) -> Figure:
    loads, room, unnamed = arrows(structure), _room_for_names(structure), 0
    with _sheet(slots, title, notes := _notes(structure, loads)) as panels:
        for panel in panels:
            parts.draw_in_plan(panel, structure)
            parts.draw_connectors(panel, structure)
            unnamed += parts.name_in_plan(panel, structure, crowded=panel.per_metre < 0.8 * room)
            _mark_cuts(panel, _sections(structure, loads, member))
            draw_loads(panel, loads)
            parts.name_connectors(panel, structure)
        notes += ["Not every pile has room for its name."] * bool(unnamed)
    return panels[0].axes.figure


def draw_plans(structure: Structure, title: str, member: str | None = None) -> Iterator[Figure]:
    """Yield a figure for each sheet of a structure's plan, with its names and loads.

    The plan also marks where the sections through `member` are cut.
    """
    for slots in in_strips(plan_view(structure), 8.0, _room_for_names(structure)):
        yield _plan(structure, title, member, slots)


def draw_plan(structure: Structure, title: str, member: str | None = None) -> Figure:
    """Draw the plan of a structure with its names and loads, as one figure however long it is."""
    sheets = in_strips(plan_view(structure), 8.0, _room_for_names(structure))
    return _plan(structure, title, member, one_below_another([x for own in sheets for x in own]))


def _is_in_cut(panel: Panel, load: Arrow) -> bool:
    return bool(panel.view.depth(load.origin) < parts.IN_THE_CUT)


def draw_sections(structure: Structure, title: str, member: str | None = None) -> Figure:
    """Draw vertical sections through a member, with levels, water, soil, loads and connectors."""
    loads = arrows(structure)
    slots = in_a_row(_sections(structure, loads, member), MARGIN, TALLEST)
    with _sheet(slots, title, _notes(structure, loads)) as panels:
        for panel in panels:
            strips, cut = draw_ground(panel, structure), parts.draw_in_section(panel, structure)
            parts.draw_connectors(panel, structure)
            draw_loads(panel, [x for x in loads if x.unit != "kN/m" or _is_in_cut(panel, x)])
            parts.name_connectors(panel, structure)
            parts.name_at_toes(panel, structure, cut)
            if panel.is_last:
                write_levels(panel, structure, strips)
    return panels[0].axes.figure


def magnification(structure: Structure, movement: float) -> float:
    """Return a round factor, at least 1, by which to magnify displacements in a drawing.

    It makes the displacement `movement` [m] about 6 % of the structure's height, or of its size if
    it has no piles or walls.
    """
    points = outline(structure)
    size = (
        np.ptp(points[:, 2]) if structure.model.piles or structure.model.walls else structure.size
    )
    return max(float(f"{0.06 * size / max(movement, 1e-7):.1g}"), 1.0)


def _segments(tables: list[dict[str, Values]], scale: float) -> Values:
    """Return both ends of each line segment of the displaced members, magnified by `scale`."""
    points = [np.column_stack([x[k] + scale * x[f"u{k}"] for k in "xyz"]) for x in tables]
    return np.concatenate([np.stack([x[:-1], x[1:]], axis=1) for x in points])


def draw_deformed(result: Result, member: str | None = None) -> Figure:
    """Draw the magnified displaced shape of a result, in sections through `member`.

    The colour shows ductility (peak strain over yield strain) if every member has that result.
    Failing that it shows stress over yield stress, and failing that the stress itself.
    """
    solution = result._solution
    assert solution is not None
    structure, loads = solution.structure, arrows(solution.structure)
    tables = [
        result.members[x] if solution.yielded else along(solution, x, even_positions(structure, x))
        for x in structure.members
    ]
    moves = np.abs(np.hstack([[x[k] for k in ("ux", "uy", "uz")] for x in tables])).max(axis=1)
    scale = magnification(structure, moves.max())
    key = next(k for k in COLOURS if all(k in x and np.isfinite(x[k]).all() for x in tables))
    label, unit, least = COLOURS[key]
    values = np.concatenate([np.maximum(x[key][1:], x[key][:-1]) / unit for x in tables])
    order = np.argsort(values)  # The greatest values are drawn last, on top.
    segments, values = _segments(tables, scale)[order], values[order]
    slots = in_a_row(section_views(structure, np.diag(moves), member), 62.0, 0.85 * TALLEST)
    title = f"Case {short(result.case, 200.0)}: all members, with displacements times {scale:g}"
    with _sheet(slots, title, _notes(structure, loads)) as panels:
        for panel in panels:
            draw_ground(panel, structure)
            ends, seen = span_ends(structure), panel.in_frame(segments).any(axis=1)
            parts.draw_lines(panel, ends, color="#8d949b", linewidth=0.6, zorder=2)
            style = {
                "cmap": "viridis" if key == "stress" else "turbo",
                "linewidth": 2.2,
                "capstyle": "round",
                "zorder": 4,
            }
            lines = LineCollection(list(panel.view(segments[seen])), array=values[seen], **style)
            lines.set(clim=(0.0, max(values.max(), least)), rasterized=seen.sum() > 500)
            panel.axes.add_collection(lines, autolim=False)
            panel.labels.keep_clear(panel.labels.points(panel.view(segments[seen, 0])), 1.5)
            parts.draw_connectors(panel, structure)
            _mark_yielded(panel, result)
            draw_loads(panel, loads)
        figure, box = panel.axes.figure, panels[0].axes.get_position()
        bottom = min(box.y0, box.y1 - 190.0 / (72.0 * figure.get_figheight()))
        bar = figure.add_axes(
            (1.0 - 54.0 / WIDTH, max(bottom, 0.1), 8.0 / WIDTH, box.y1 - max(bottom, 0.1))
        )
        figure.colorbar(lines, cax=bar).set_label(label, fontsize=7)
    return figure


def _mark_yielded(panel: Panel, result: Result) -> None:
    if result.yielded:
        places = panel.view([[x[k] for k in "xyz"] for x in result.yielded])
        style = {"color": RED, "markersize": 7, "markeredgewidth": 1.2, "zorder": 7}
        panel.axes.plot(*places.T, "_", label="has yielded", **style)
