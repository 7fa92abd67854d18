"""The projections in which a structure is drawn (plan and sections), and the extent of each."""

from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Values
from ...fem.structure.structure import Structure

LONGEST = 6.5
"""The greatest ratio of length to height at which a section view of a piled structure is whole.

Of a longer structure, only a part around the chosen member is drawn.
"""
RAKE_SHOWN = 0.2
"""The upper fraction of a raked pile's length that counts when the extent of a plan is set.

The rest of the pile may run off the drawing.
"""
UP = np.array([0.0, 0.0, 1.0])


class View(NamedTuple):
    """An orthographic projection of a structure: a plan, or a section cut through `origin`.

    Calling it projects 3D points on the paper. `low` and `high` are the corners of the part to draw
    [m], and `labels` those of the two axes.
    """

    matrix: Values
    """The global directions of the paper's x and y axes, as the rows of a 2 x 3 matrix."""
    low: Values
    high: Values
    labels: tuple[str, str]
    origin: Values
    title: str

    def __call__(self, points: Any) -> Values:
        return np.asarray(points, dtype=float) @ self.matrix.T

    def depth(self, points: Any) -> Values:
        """Return the distance [m] of each 3D point from the section's cutting plane."""
        return np.abs((np.asarray(points, dtype=float) - self.origin) @ np.cross(*self.matrix))

    def on_cut(self, across: Values) -> Values:
        """Return the global (x, y) of the points of a section's cut at paper x = `across` [m]."""
        return (self.origin + np.outer(across - self(self.origin)[0], self.matrix[0]))[:, :2]


def span_ends(structure: Structure) -> Values:
    """Return the coordinates [m] of both ends of a structure's spans, as an n x 2 x 3 array."""
    ends = [
        [x.origin, np.add(x.origin, np.multiply(x.properties.length, x.axes[0]))]
        for x in structure.spans
    ]
    return np.array(ends, dtype=float).reshape(-1, 2, 3)


def tie_ends(structure: Structure) -> dict[str, Values]:
    """Return the coordinates [m] of each tie's node and anchor, as 2 x 3 arrays by tie name."""
    nodes = structure.nodes
    return {
        name: np.array([nodes[x.node], nodes[x.anchor] if isinstance(x.anchor, str) else x.anchor])
        for name, x in structure.model.ties.items()
    }


def outline(structure: Structure, share: float = 1.0) -> Values:
    """Return the 3D points that a drawing must contain: the nodes, piles' toes and ties' anchors.

    With a `share` below 1, only that fraction of each pile counts. A very long tie is cut short.
    """
    start, end = span_ends(structure).transpose(1, 0, 2)
    points = np.vstack([start + share * (end - start), list(structure.nodes.values())])
    reach = 1.2 * structure.size
    anchors = [
        a + (b - a) * min(1.0, reach / np.linalg.norm(b - a))
        for a, b in tie_ends(structure).values()
    ]
    return np.vstack([points, *anchors])


def _plan_axes(structure: Structure) -> tuple[Values, tuple[str, str]]:
    """Return the two horizontal axes for drawings, as rows of global directions, and their names.

    They are x and y, unless the longest span of a beam is skew and there are no walls. Then they
    are turned to follow that span.
    """
    runs = [
        np.multiply(x.properties.length, x.axes[0][:2])
        for name in structure.model.beams
        for x in structure.members[name]
    ]
    x, y = max(runs, key=lambda run: np.hypot(*run), default=(1.0, 0.0))
    angle = (np.degrees(np.arctan2(y, x)) + 45.0) % 90.0 - 45.0
    if abs(angle) < 0.5 or structure.model.walls:
        return np.eye(3)[:2], ("x", "y")
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    return np.array([[cos, sin, 0.0], [-sin, cos, 0.0]]), ("x'", "y'")


def _focus(structure: Structure, member: str | None) -> Values:
    """Return the point through which sections are cut: the pile head nearest to a member's start.

    By default the first member is taken. With no piles, the point is that start itself.
    """
    heads = np.array([structure.nodes[x.head] for x in structure.model.piles.values()])
    spans = structure.members.get(str(member)) or structure.spans
    start = np.array(spans[0].origin if spans else next(iter(structure.nodes.values())))
    return heads[np.linalg.norm(heads - start, axis=1).argmin()] if len(heads) else start


def plan_view(structure: Structure) -> View:
    """Return the view of a structure from above, turned so that a long one lies across the page."""
    (matrix, names), points = _plan_axes(structure), outline(structure, RAKE_SHOWN)
    angle = np.degrees(np.arcsin(matrix[0, 1]))
    title = f"Plan, with x' at {angle:.1f}° from x" if angle else "Plan"
    if np.divide(*(np.ptp(points @ matrix.T, axis=0) + 1.0)) < 0.25 and (
        len(structure.members) > 8 or structure.model.walls
    ):
        matrix, names = np.array([matrix[1], -matrix[0]]), (names[1], f"minus {names[0]}")
    flat = points @ matrix.T
    labels = f"{names[0]} [m]", f"{names[1]} [m]"
    widths = [x.properties.sections[0].geometry.width for x in structure.spans]
    more = max(widths, default=1.0) * (0.5 if len(widths) > 1 else 3.0)
    return View(matrix, flat.min(axis=0) - more, flat.max(axis=0) + more, labels, points[0], title)


def section_views(structure: Structure, forces: Values, member: str | None = None) -> list[View]:
    """Return one or two vertical section views, cut at a member or at the pile nearest to it.

    There is one for each horizontal axis along which the structure extends, or along which the
    vectors in `forces` have a sizeable component.
    """
    (ways, names), points = _plan_axes(structure), outline(structure)
    origin, views = _focus(structure, member), list[View]()
    pushed = np.abs(forces.reshape(-1, 3) @ ways.T).max(axis=0, initial=0.0)
    wanted = (np.ptp(points @ ways.T, axis=0) > 1e-6) | (pushed > 0.3 * pushed.max())
    wanted[1] |= bool(structure.model.walls) or not wanted[0]
    grounds = (x.properties.ground or x.properties.retained for x in structure.spans)
    levels = [y for x in grounds if x for y in (x.soil.surface, x.soil.water)]
    for i in np.flatnonzero(wanted):
        flat = points @ (matrix := np.array([ways[i], UP])).T
        low, high = flat.min(axis=0), flat.max(axis=0)
        high[1] = max(high[1], min(max(levels, default=-np.inf), 2.0 * high[1] - low[1]))
        letter, longest = "AB"[len(views)], LONGEST * (high[1] - low[1])
        title = f"Section {letter} at {names[1 - i]} = {origin @ ways[1 - i] + 0.0:.2f} m"
        if structure.model.piles and high[0] - low[0] > longest:
            low[0] = np.clip(origin @ ways[i] - 0.25 * longest, low[0], high[0] - 0.5 * longest)
            high[0], title = low[0] + 0.5 * longest, f"{title}, in part"
        views.append(View(matrix, low, high, (f"{names[i]} [m]", "Level [m]"), origin, title))
    return views
