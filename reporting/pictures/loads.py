"""Draw the loads of a case as arrows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...fem.structure.member_loads import with_weight
from ...fem.structure.spans import LineLoad, Span
from ...fem.structure.structure import Structure
from .figures import RED
from .labels import number
from .sheets import Panel

LENGTH, LINE_LENGTH = 26.0, 13.0
"""The lengths of arrows on paper [pt]: for a point force, and for the greatest line load."""
MOST_ARROWS, MOST_NAMED = 400, 6


class Arrow(NamedTuple):
    """A load to draw as an arrow: its point of application [m] and its vector in global axes.

    `unit` is "kN", "kNm", "kN/m" or "ship". A ship's vector is only a direction, since the berthing
    force is a result.
    """

    place: Values
    vector: Values
    unit: str
    origin: Values
    """The point (x, y, z) [m] that decides whether a section drawing shows this line load's arrow.

    It is shown if the point lies in the cutting plane. The point is the start of the span for a
    pile, and otherwise the arrow's own `place`.
    """

    @property
    def size(self) -> float:
        """The magnitude of the load's vector."""
        return float(np.linalg.norm(self.vector))


def _intensity(loads: tuple[LineLoad, ...], position: float) -> Values:
    total = np.zeros(3)
    for start, end, first, last in (x for x in loads if x.start <= position < x.end):
        total += np.add(first, (position - start) / (end - start) * np.subtract(last, first))
    return total


def _on_span(structure: Structure, span: Span) -> Iterator[Arrow]:
    own, axes = span.properties, np.array(span.axes, dtype=np.float64)

    def arrow(position: float, local: object, unit: str) -> Arrow:
        place = span.origin + position * axes[0]
        return Arrow(
            place, np.asarray(local) @ axes, unit, np.array(span.origin) if own.ground else place
        )

    for position, force, (twist, about_z, against_y) in own.point_loads:
        yield arrow(position, force, "kN")
        yield arrow(position, (twist, -against_y, about_z), "kNm")
    if own.ship_load:
        yield arrow(own.ship_load.position, own.ship_load.force, "ship")
    bare = span._replace(properties=own._replace(line_loads=()))
    if structure.case.self_weight:
        bare = with_weight(bare, structure.water_around(span), structure.weight_factor)
    weight = bare.properties.line_loads
    if len(own.line_loads) > len(weight):
        count = 12 if own.ground else 4
        middles = [
            0.5 * (x.start + x.end) for x in own.line_loads if x.end - x.start < own.length / count
        ]
        for at in (*(np.arange(count) + 0.5) * own.length / count, *middles):
            yield arrow(at, _intensity(own.line_loads, at) - _intensity(weight, at), "kN/m")


def arrows(structure: Structure) -> list[Arrow]:
    """Return arrows for a structure's applied forces, moments and ships: ships first, then by size.

    Self-weight gets no arrow. Point loads of one kind at the same place are added up.
    """
    found = [x for span in structure.spans for x in _on_span(structure, span)]
    on_nodes = [(x.node, x.force, "kN") for x in structure.nodal_loads]
    on_nodes += [(x.node, x.moment, "kNm") for x in structure.nodal_loads]
    on_nodes += [(x.node, x.force, "ship") for x in [structure.ship_load] if x]
    for node, vector, unit in on_nodes:
        place = np.array(structure.nodes[node])
        found.append(Arrow(place, np.array(vector), unit, place))
    totals: dict[tuple[object, ...], Arrow] = {}
    for x in found:
        before = totals.get(key := (*x.place.round(6), x.unit))
        totals[key] = (
            x._replace(vector=x.vector + before.vector) if before and x.unit != "kN/m" else x
        )
    factor = structure.case.wall_factor  # The structure's loads were divided by this factor.
    acting = (x._replace(vector=factor * x.vector) for x in totals.values() if x.size > 1e-6)
    return sorted(acting, key=lambda x: (x.unit != "ship", -x.size))


def not_drawn(structure: Structure) -> list[str]:
    """Return the names of a case's actions that get no arrow, such as own weight or temperature."""
    spans = [x.properties for x in structure.spans]
    acting = {
        "own weight": structure.case.self_weight,
        "temperature": any(x.temperature for x in spans),
        "shrinkage": any(x.shrinkage for x in spans),
        "movement of soil": any(x.free_field for x in spans),
        "movement of supports": any(structure.prescribed.values()),
    }
    return [name for name, acts in acting.items() if acts]


def draw_loads(panel: Panel, loads: list[Arrow]) -> None:
    """Draw loads as arrows in one view, and label a few of them with their magnitudes.

    An arrow is foreshortened as it turns out of the paper. A moment, or a point force that is
    nearly normal to the paper, is drawn as a ring.
    """
    seen = [x for x in loads if panel.in_frame(x.place)]
    most = max((x.size for x in seen if x.unit == "kN/m"), default=1.0)
    shown: dict[tuple[float, ...], tuple[Arrow, Values]] = {}
    for x in seen:
        length = max(LINE_LENGTH * x.size / most, 4.0) if x.unit == "kN/m" else LENGTH
        run = length * panel.view(x.vector) / x.size * (x.unit != "kNm")
        run *= np.hypot(*run) > 0.2 * length
        if run.any() or x.unit != "kN/m":
            shown.setdefault((*panel.view(x.place).round(2), *run.round()), (x, run))
    drawn = list(shown.values())[:: 1 + len(shown) // MOST_ARROWS]
    if not drawn:
        return
    tips, runs = panel.view([x.place for x, _ in drawn]), np.array([run for _, run in drawn])
    flat = runs.any(axis=1)
    shape = {"units": "inches", "width": 0.012, "headwidth": 4.5, "headlength": 5.5}
    way = {"pivot": "tip", "angles": "uv", "scale_units": "inches", "scale": 72.0}
    if flat.any():
        panel.axes.quiver(*tips[flat].T, *runs[flat].T, color=RED, zorder=6, **shape, **way)
    if not flat.all():
        ring = {"fillstyle": "none", "markersize": 5, "label": "moment, or force across the paper"}
        panel.axes.plot(*tips[~flat].T, "o", color=RED, zorder=6, **ring)
    points = panel.labels.points(tips)
    for share in (0.2, 0.5, 0.8):
        panel.labels.keep_clear((points - share * runs)[flat], 2.5)
    named: set[str] = set()
    for (x, run), point in zip(drawn, points, strict=True):
        text = "ship" if x.unit == "ship" else f"{number(x.size)} {x.unit}"
        spread = x.unit == "kN/m" and any(y.endswith("/m") for y in named)
        if len(named) < MOST_NAMED and text not in named and not spread:
            away = tuple(-np.round(run / max(np.hypot(*run), 1e-9))) if run.any() else (1, 1)
            ways = [away, (0, 1), (1, 1), (-1, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (0, -1)]
            if panel.labels.beside(text, point - run, 3.0 * (not run.any()) + 1.0, ways, color=RED):
                named.add(text)
