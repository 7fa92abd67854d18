"""Draw the soil and the water in a section drawing, and write the levels in its margin."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Values
from ...fem.structure.structure import Structure
from ...soil.base.site import ends
from ...soil.profile import Soil
from .figures import GREY, RED, WATER
from .labels import number, short, text_width
from .sheets import Panel

SAND = ("#f3e6bd", "#e9d7a2")
CLAY = ("#d3dbc1", "#c1ccab")
OTHER = ("#e2e2e2", "#d2d2d2")
OPEN_WATER = "#e3f0fa"
MARGIN = 104.0
"""The width of the margin on the right of a section drawing, where levels are written [pt]."""


class GroundStrip(NamedTuple):
    """A vertical strip of a section drawing that has one soil profile and one water level.

    `surface` has the ground levels [m] at the horizontal positions `across` [m], and `name` is its
    label. `water` is a level [m], and `surcharge` is in kPa.
    """

    soil: Soil
    across: Values
    surface: Values
    water: float
    name: str = "surface"
    surcharge: float = 0.0


def surface_at(soil: Soil, places: Values) -> Values:
    """Return the elevation of a soil's surface [m] at points (x, y) in plan."""
    if soil.seabed is None:
        return np.full(len(places), float(soil.surface))
    way = np.array(soil.seabed_direction) / np.hypot(*soil.seabed_direction)
    return np.asarray(np.interp(places @ way, *np.array(soil.seabed, dtype=float).T))


def shade_layers(axes: Any, soil: Soil, across: Any, surface: Any, bottom: float) -> None:
    """Fill a coloured band for each soil layer, between the levels `surface` and `bottom` [m].

    `across` has the horizontal coordinates over which the bands extend.
    """
    for index, layer in enumerate(soil.layers):
        upper, lower = (np.clip(x, bottom, np.maximum(surface, bottom)) for x in soil.bounds(index))
        if np.any(upper > lower):
            colours = SAND if hasattr(layer, "phi") else CLAY if hasattr(layer, "su") else OTHER
            axes.fill_between(across, lower, upper, color=colours[index % 2], linewidth=0, zorder=0)


def _beside_walls(panel: Panel, structure: Structure) -> Iterator[GroundStrip]:
    """Yield the strips of ground in a section drawing through retaining walls, from left to right.

    Each wall has a strip of retained soil behind it. The dredged ground in front of the last wall
    ends the row.
    """
    model, start = structure.model, panel.low[0]
    for wall in sorted(model.walls.values(), key=lambda x: model.nodes[x.nodes[0]][1]):
        soil, at = model.soils[wall.soil], float(panel.view(model.nodes[wall.nodes[0]])[0])
        level = np.full(2, soil.surface)
        yield GroundStrip(soil, np.array([start, at]), level, soil.water, surcharge=soil.surcharge)
        start = at
    yield GroundStrip(
        soil, np.array([start, panel.high[0]]), np.full(2, wall.dredge), wall.water, "dredge"
    )


def _around_piles(panel: Panel, structure: Structure) -> Iterator[GroundStrip]:
    """Yield strips of ground for a section drawing, with the soils of the piles nearest to its cut.

    Two different soils meet halfway between their piles.
    """
    model, view = structure.model, panel.view
    heads = np.array([model.nodes[x.head] for x in model.piles.values()])
    depths, names = view.depth(heads), [x.soil for x in model.piles.values()]
    near = sorted(
        (float(view(heads[i])[0]), names[i]) for i in np.flatnonzero(depths < depths.min() + 0.5)
    )
    runs = [(name, [at for at, _ in own]) for name, own in groupby(near, key=lambda x: x[1])]
    edges = [0.5 * (a[-1] + b[0]) for (_, a), (_, b) in pairwise(runs)]
    ends = np.clip([-np.inf, *edges, np.inf], panel.low[0], panel.high[0])
    for (name, _), (start, end) in zip(runs, pairwise(ends), strict=True):
        soil = model.soils[name]
        across = np.linspace(start, end, 200 if soil.seabed else 2)
        surface = surface_at(soil, view.on_cut(across))
        yield GroundStrip(soil, across, surface, soil.water, "seabed", soil.surcharge)


def draw_ground(panel: Panel, structure: Structure) -> list[GroundStrip]:
    """Draw the soil layers, ground surface, surcharge and water in a section; return its strips."""
    model, axes, strips = structure.model, panel.axes, []
    if model.walls and panel.view.matrix[0, 1]:
        strips = list(_beside_walls(panel, structure))
    elif model.piles:
        strips = list(_around_piles(panel, structure))
    for soil, across, surface, water, _, surcharge in strips:
        shade_layers(axes, soil, across, surface, panel.low[1])
        top = np.maximum(surface, water)
        axes.fill_between(across, surface, top, color=OPEN_WATER, linewidth=0, zorder=0)
        axes.plot(across, surface, color="#7a6a3a", linewidth=0.9, zorder=1)
        axes.plot(across[[0, -1]], [water] * 2, color=WATER, linewidth=0.8, zorder=1)
        if surcharge > 0.0:
            _draw_surcharge(panel, across, surface, surcharge)
    return strips


def _draw_surcharge(panel: Panel, across: Values, surface: Values, surcharge: float) -> None:
    top = surface + 7.0 / panel.per_metre
    style = {"facecolor": "none", "edgecolor": RED, "hatch": "||", "linewidth": 0.5}
    panel.axes.fill_between(across, surface, top, **style)
    point = panel.labels.points((across.mean(), top.mean()))
    panel.labels.beside(f"{number(surcharge)} kPa", point, ways=[(0, 1)], color=RED)


def _layer_name(layer: Any) -> str:
    for key, form in (("phi", "φ {}°"), ("su", "su {}")):
        if (value := getattr(layer, key, None)) is not None:
            both = "–".join(dict.fromkeys(f"{x:.3g}" for x in ends(value)))  # noqa: RUF001
            if text_width(text := f"{layer.model}, {form.format(both)}") < MARGIN - 14.0:
                return text
    return short(layer.model, MARGIN - 14.0)


def _in_margin(panel: Panel, text: str, level: float, colour: str, *, tick: bool = True) -> bool:
    """Write a label at a level [m] in a section's right margin; return whether there was room."""
    x, y = panel.box.right, panel.margin.points((0.0, level))[1]
    if not panel.box.bottom <= y <= panel.box.top:
        return False
    middle = x + 10.0 + 0.5 * text_width(text)
    shifts = (0.0, 4.5, -4.5, 9.1, -9.1, 13.6, -13.6) if tick else (0.0, 4.0, -4.0)
    style = {"color": colour, "style": "normal" if tick else "italic"}
    if (found := panel.margin.at(text, ((middle, y + dy) for dy in shifts), **style)) and tick:
        line = np.array([[x, x + 3.0, x + 8.0], [y, y, found[1]]]) / 72.0
        drawn = {"transform": panel.axes.figure.dpi_scale_trans, "clip_on": False}
        panel.axes.plot(*line, color=colour, linewidth=0.5, **drawn)
    return found is not None


def write_levels(panel: Panel, structure: Structure, strips: list[GroundStrip]) -> None:
    """Write the levels of ground, water, heads, toes, ties and fenders in a section's margin.

    The boundaries and the names of soil layers are then added where there is room.
    """
    model = structure.model
    levels = [(x.name, y, "#7a6a3a") for x in strips for y in x.surface[[0, -1]]]
    levels += [("water", x.water, WATER) for x in strips]
    levels += [("top", model.nodes[x.nodes[0]][2], GREY) for x in model.walls.values()]
    for name, own in (
        ("head", {model.nodes[x.head][2] for x in model.piles.values()}),
        ("toe", {x.toe for x in model.piles.values()} | {x.toe for x in model.walls.values()}),
        ("tie", {model.nodes[x.node][2] for x in model.ties.values()}),
        ("fender", {model.nodes[x.node][2] for x in model.fenders.values()}),
    ):
        levels += [(name, pick(own), GREY) for pick in (max, min) if own]
    named: dict[float, tuple[dict[str, None], str]] = {}
    for name, level, colour in levels:
        named.setdefault(round(float(level), 2) + 0.0, ({}, colour))[0][name] = None
    for level, (names, colour) in named.items():
        text = short(f"{level:+.2f} {', '.join(names)}", MARGIN - 12.0)
        _in_margin(panel, text, level, colour)
    if strips:
        soil, top = strips[-1].soil, max(x.surface.max() for x in strips)
        bounds = [np.clip(soil.bounds(i), panel.low[1], top) for i in range(len(soil.layers))]
        for upper, lower in (x for x in bounds if top > x[0] > x[1]):
            if (upper - lower) * panel.per_metre > 9.0 and round(upper, 2) not in named:
                _in_margin(panel, f"{upper:+.2f}", upper, GREY)
        for layer, (upper, lower) in zip(soil.layers, bounds, strict=True):
            for share in (0.5, 0.3, 0.7) if (upper - lower) * panel.per_metre > 9.0 else ():
                level = upper + share * (lower - upper)
                if _in_margin(panel, _layer_name(layer), level, GREY, tick=False):
                    break
