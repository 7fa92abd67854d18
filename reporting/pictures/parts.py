"""Draw and label the members, ties, fenders and supports of a structure in one view."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from ...fem.structure.spans import Span
from ...fem.structure.structure import Structure
from .figures import FAINT, GREY
from .labels import AROUND, short
from .sheets import Panel
from .views import span_ends, tie_ends

STEEL, TIE = "#39424c", "#7b3fa0"
MARKS = {"support": ("^", "#2e7d32"), "spring": ("D", "#e08a00"), "fender": ("s", "#111111")}
IN_THE_CUT = 0.5
"""The distance from a section's cutting plane within which a member counts as lying in it [m]."""
NAME_SPACING = 90.0
"""The least distance between the piles that are labelled on a crowded plan [pt]."""
MOST_NAMED = 40
"""The most beams, or ties plus fenders, that a drawing labels. With more, it labels none."""


def _width(span: Span, *, from_side: bool) -> float:
    """Return the width [m] to draw a span with, as seen from the side or else from above.

    A wall is drawn as a line, and has the width 0.
    """
    if span.properties.retained:
        return 0.0
    section = span.properties.sections[0]
    height = getattr(section.definition.section, "height", None)
    is_level = abs(span.axes[0][2]) < 0.7
    return height if height and from_side and is_level else section.geometry.width


def draw_lines(panel: Panel, ends: Any, **style: Any) -> None:
    """Draw straight lines in a view, given the 3D coordinates of both ends of each [m]."""
    flat = panel.view(np.reshape(ends, (-1, 2, 3)))
    seen = np.all((flat.max(axis=1) >= panel.low) & (flat.min(axis=1) <= panel.high), axis=1)
    if seen.any():
        widths = np.broadcast_to(style.pop("linewidth"), len(seen))[seen]
        lines = LineCollection(list(flat[seen]), linewidth=widths, **style)
        panel.axes.add_collection(lines, autolim=False)


def _keep_clear_of(panel: Panel, ends: Any, reach: Any = 1.0) -> None:
    """Keep labels `reach` [pt] away from straight lines, given the 3D coordinates of their ends."""
    lines = panel.labels.points(panel.view(ends).reshape(-1, 2)).reshape(-1, 2, 2)
    for (a, b), own in zip(lines, np.broadcast_to(reach, len(lines)), strict=True):
        count = int(min(np.hypot(*(b - a)) / 5.0, 200)) + 2
        panel.labels.keep_clear(np.linspace(a, b, count), own)


def draw_connectors(panel: Panel, structure: Structure) -> None:
    """Draw a structure's rigid links, ties, supports, springs and fenders in one view."""
    model, nodes = structure.model, structure.nodes
    arms = [[nodes[x.master], nodes[y]] for x in model.links.values() for y in x.nodes]
    draw_lines(panel, arms, color=GREY, linewidth=0.7, linestyle=":", zorder=3, label="rigid link")
    ties = tie_ends(structure)
    draw_lines(panel, list(ties.values()), color=TIE, linewidth=1.0, zorder=3, label="tie")
    marked = {
        "support": list(dict.fromkeys(node for node, _ in structure.prescribed)),
        "spring": [x.node for x in model.springs.values()],
        "fender": [x.node for x in model.fenders.values()],
    }
    for kind, own in ((k, x) for k, x in marked.items() if x):
        places, (marker, colour) = panel.view([nodes[x] for x in own]), MARKS[kind]
        style = {"color": colour, "markersize": 5, "markeredgecolor": "white", "zorder": 5}
        panel.axes.plot(*places.T, marker, label=kind, markeredgewidth=0.5, **style)
        panel.labels.keep_clear(panel.labels.points(places), 3.0)
    if ties:
        _keep_clear_of(panel, list(ties.values()), 0.5)
        anchors = panel.view([x[1] for x in ties.values()])
        panel.axes.plot(*anchors.T, "x", color=TIE, markersize=4, zorder=5)


def name_connectors(panel: Panel, structure: Structure) -> None:
    """Label the ties and the fenders in one view with their names, unless there are too many."""
    model = structure.model
    places = [(f"fender {k}", structure.nodes[x.node], STEEL) for k, x in model.fenders.items()]
    places += [(k, a + 0.4 * (b - a), TIE) for k, (a, b) in tie_ends(structure).items()]
    for name, place, colour in places if len(places) <= MOST_NAMED else ():
        point = panel.labels.points(panel.view(place))
        panel.labels.beside(short(name), point, 3.5, [(0, -1), *AROUND], color=colour)


def draw_in_section(panel: Panel, structure: Structure) -> list[str]:
    """Draw the members in a section at their true width, and return the names of those in the cut.

    Members in the cutting plane are dark, and the others are faint.
    """
    ends, spans = span_ends(structure), structure.spans
    if not spans:
        return []
    depths = panel.view.depth(ends)
    piles = np.array([x.properties.ground is not None for x in spans])
    cut = np.where(piles, depths[:, 0], depths.max(axis=1)) < IN_THE_CUT
    widths = np.maximum([_width(x, from_side=True) * panel.per_metre for x in spans], 1.6)
    draw_lines(panel, ends[~cut], color=FAINT, linewidth=widths[~cut], zorder=2)
    draw_lines(panel, ends[cut], color=STEEL, linewidth=widths[cut], zorder=4)
    seen = panel.in_frame(ends).any(axis=1)
    _keep_clear_of(panel, ends[seen & cut], 0.5 * widths[seen & cut])
    dark = {id(x) for x, is_cut in zip(spans, cut, strict=True) if is_cut}
    return [name for name, own in structure.members.items() if id(own[0]) in dark]


def name_at_toes(panel: Panel, structure: Structure, members: list[str]) -> None:
    """Write the name of each pile and wall among `members` below its toe."""
    for name in (x for x in members if x not in structure.model.beams):
        span = structure.members[name][-1]
        toe = np.add(span.origin, np.multiply(span.properties.length, span.axes[0]))
        gap = 1.0 + 0.5 * max(_width(span, from_side=True) * panel.per_metre, 1.6)
        panel.labels.beside(short(name, 60.0), panel.labels.points(panel.view(toe)), gap, [(0, -1)])


def draw_in_plan(panel: Panel, structure: Structure) -> None:
    """Draw the members in plan: beams at their true width, walls, and the heads of piles.

    A raked pile also has a dashed line to its toe.
    """
    model, ends, spans = structure.model, span_ends(structure), structure.spans
    if not spans:
        return
    widths = np.array([_width(x, from_side=False) * panel.per_metre for x in spans])
    piles = np.array([x.properties.ground is not None for x in spans])
    draw_lines(
        panel, ends[~piles], color="#c5cad0", linewidth=np.maximum(widths[~piles], 2.2), zorder=2
    )
    raked = piles & (np.ptp(ends, axis=1)[:, :2].max(axis=1) > 1e-6)
    draw_lines(
        panel, ends[raked], color=STEEL, linewidth=0.6, linestyle="--", zorder=3, label="raked pile"
    )
    _keep_clear_of(panel, ends[raked & panel.in_frame(ends[:, 0])], 0.3)
    piles &= panel.in_frame(ends[:, 0])
    heads, sizes = panel.view(ends[piles, 0]), np.maximum(widths[piles], 2.5)
    panel.axes.scatter(*heads.T, s=sizes**2, color=STEEL, linewidth=0, zorder=4)
    panel.labels.keep_clear(panel.labels.points(heads), 0.5 * sizes)
    for wall in model.walls.values():
        run = np.add(model.nodes[wall.nodes[0]], [[[-0.5, 0.0, 0.0], [0.5, 0.0, 0.0]]])
        draw_lines(panel, run, color=STEEL, linewidth=2.5, zorder=4, label="one metre of wall")
        _keep_clear_of(panel, run)


def name_in_plan(panel: Panel, structure: Structure, *, crowded: bool) -> int:
    """Label the piles, walls and beams on a plan; return how many piles and walls found no room.

    On a `crowded` plan, only piles and walls that are `NAME_SPACING` apart are labelled.
    """
    model, named, unnamed = structure.model, np.zeros((0, 2)), 0
    spans = {x: structure.members[x][0] for x in (*model.piles, *model.walls)}
    places = np.reshape([x.origin for x in spans.values()], (-1, 3))
    points, inner = panel.labels.points(panel.view(places)), panel.in_extent(places)
    for (name, span), point, is_own in zip(spans.items(), points, inner, strict=True):
        gap = 0.5 * max(_width(span, from_side=False) * panel.per_metre, 2.5)
        has_room = is_own and not (crowded and np.any(np.hypot(*(named - point).T) < NAME_SPACING))
        if has_room and panel.labels.beside(short(name, 60.0), point, max(gap, 2.5), rivals=points):
            named = np.vstack([named, point])
        else:
            unnamed += bool(is_own)
    for name in model.beams if len(model.beams) <= MOST_NAMED else ():
        span = structure.members[name][-1]
        middle = np.add(span.origin, np.multiply(0.5 * span.properties.length, span.axes[0]))
        x, y = panel.labels.points(panel.view(middle))
        centres = [(x, y), (x, y - 9.0), (x, y + 9.0)]
        panel.labels.at(short(name, 60.0), centres, color=GREY, style="italic")
    return unnamed
