"""Divide a retaining wall into spans: the straight lengths between its nodes and its toe."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from ...core.input.audit import Audit
from ...core.tape.tracing import Real, equal, same
from ...elements.axes import Vector, member_axes
from ...elements.sections.properties import SectionProperties
from ...meshes.intervals import overlaps
from ...soil.profile import Soil
from ...soil.retained import Retained
from ..input.parts.components import Wall
from .spans import SHORTEST, Span, SpanProperties, steps_of

HELD_AT_TOE = ("ux", "uz", "ry", "rz")
"""The degrees of freedom that are fixed at the toe of a wall: the vertical one, and those out of
the y-z plane."""


def toe_node(spans: Sequence[Span]) -> str | None:
    """Return the node at the toe of a wall, if it has one, given the spans of any member."""
    return spans[-1].nodes[1] if spans[-1].properties.retained else None


def wall_spans(
    name: str,
    wall: Wall,
    nodes: dict[str, Vector],
    soil: Soil,
    section: Callable[[str, Real], SectionProperties],
    audit: Audit,
) -> list[Span]:
    """Check an evaluated wall, and return its spans (lengths between nodes) from the top down.

    A last span runs on to the toe, unless the last node lies there. `section` returns the
    properties of a named section after a corrosion loss [m].
    """
    place, top = f"walls.{name}", nodes[wall.nodes[0]]
    toe_is_node = len(wall.nodes) > 1 and same(nodes[wall.nodes[-1]][2], wall.toe)
    embedded = wall.toe <= wall.dredge if toe_is_node else wall.toe < wall.dredge
    plain = not (
        soil.georgiadis
        or soil.has_axial_laws
        or {"scour", "slope", "seabed"} & soil.model_fields_set
    )
    audit.require(
        plain and all(layer.model == "earth_pressure" for layer in soil.layers),
        lambda: (
            f"{place}.soil needs the model earth_pressure in every layer, and no option but "
            "`surcharge`."
        ),
        f"{place}.soil",
    )
    audit.require(
        (soil.bottom <= wall.toe) & embedded & (wall.dredge <= soil.layers[0].top),
        lambda: (
            f"{place}: dredge = {wall.dredge:g} must lie above toe = {wall.toe:g}, and both "
            f"within soils.{wall.soil}."
        ),
        place,
    )
    if relief := wall.relief:
        audit.require(
            relief.level <= soil.surface,
            lambda: (
                f"{place}.relief.level = {relief.level:g} is above soils.{wall.soil}.surface = "
                f"{soil.surface:g}. Give the elevation of the floor, at or below the surface."
            ),
            f"{place}.relief.level",
        )
    retained, spans = Retained(soil, wall.dredge, wall.water, wall.relief), []
    axes = member_axes((0.0, 0.0, -1.0), 0.0, upright=True)
    ends = [*wall.nodes] if toe_is_node else [*wall.nodes, None]
    for start, end in pairwise(ends):
        upper, lower = nodes[str(start)], nodes[end] if end else (top[0], top[1], wall.toe)
        audit.require(
            equal(lower[0], top[0]) & equal(lower[1], top[1]) & (upper[2] - lower[2] >= SHORTEST),
            lambda: (
                f"{place}.nodes must lie on one vertical, from the top down, above the toe. Only "
                "the last may lie at the toe."
            ),
            f"{place}.nodes",
        )
        length, levels = upper[2] - lower[2], [upper[2] - x.down_to for x in wall.corrosion[:-1]]
        parts = list(overlaps(0.0, length, [levels]))
        losses = (wall.corrosion[i].loss if wall.corrosion else 0.0 for _, _, (i,) in parts)
        sections = tuple(section(wall.section, loss) for loss in losses)
        properties = SpanProperties(
            length,
            steps_of(parts),
            sections,
            head=upper[2],
            retained=retained,
            last=end == ends[-1],
            zones=tuple(x.within for x in parts),
        )
        spans.append(
            Span(properties, (str(start), end), (False, False), upper, axes, top[2] - upper[2])
        )
    return spans
