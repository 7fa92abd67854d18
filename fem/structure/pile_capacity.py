"""The axial resistance of a pile: its capacities up and down, and the Q-z curve of its toe."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ...core.input.audit import Audit
from ...core.tape.tracing import Real, is_zero
from ...elements.sections.properties import Geometry
from ...materials.curve import Curve
from ...materials.pieces import TINY
from ...meshes.intervals import overlaps
from ...soil.ground import Ground
from ...soil.layering import integral_in_parts
from ..input.parts.components import Pile
from .spans import SpanProperties, section_value


def _embedded_parts(pile: SpanProperties) -> Iterator[tuple[Real, Real, int, Geometry]]:
    """Yield (start [m], end [m], layer, geometry) for each uniform length of a pile in the soil."""
    parts = overlaps(pile.free_length, pile.length, [pile.layer_tops, pile.steps])
    for start, end, (tops_above, section) in parts:
        if tops_above:
            yield start, end, tops_above - 1, pile.sections[section].geometry


def axial_capacities(pile: SpanProperties) -> tuple[Real, Real]:
    """Return the axial capacities [kN] of a pile with t-z curves, as (compression, uplift)."""
    ground, toe = pile.ground, pile.toe
    assert ground is not None and toe is not None

    def friction(start: Real, end: Real, layer: int, shape: Geometry) -> tuple[Real, Real]:
        @cache
        def curve(*along: Real) -> Curve:
            level, upper, lower = (pile.level(start + x) for x in along)
            return ground.shaft(layer, level, shape.width, shape.perimeter, (upper, lower))

        return (
            integral_in_parts(lambda *x: curve(*x).capacity, end - start),
            integral_in_parts(lambda *x: curve(*x).capacity * curve(*x).in_tension[0], end - start),
        )

    found = [friction(*part) for part in _embedded_parts(pile)]
    return sum(down for down, _ in found) + toe.capacity, sum(up for _, up in found)


def toe_curve(
    name: str, pile: Pile, properties: SpanProperties, ground: Ground, audit: Audit
) -> Curve:
    """Return the end-bearing (Q-z) curve of a pile.

    Unless `toe_area` is given or the axial laws model the plug, an open tube takes the lesser of
    its plugged capacity, and that of its rim plus the inner shaft friction.
    """
    width = section_value(properties, pile.toe, lambda shape: shape.width)
    if pile.toe_area is not None:
        return ground.toe(pile.toe, width, pile.toe_area)
    area = outline = section_value(properties, pile.toe, lambda shape: shape.outline)
    source, bore = "the whole outline", section_value(properties, pile.toe, lambda x: x.bore)
    if not is_zero(bore) and not all(x.axial and x.axial.knows_plugs for x in ground.soil.layers):
        inside = sum(
            ground.plug_friction(layer, properties.level(start), properties.level(end), shape.bore)
            for start, end, layer, shape in _embedded_parts(properties)
        )
        bearing = np.maximum(ground.toe(pile.toe, width, 1.0).capacity, TINY)
        plug = 0.25 * np.pi * bore**2
        area = area - np.maximum(plug - inside * properties.slant / bearing, 0.0)
        source = "an open tube: the lesser of plugged, and its rim with the friction inside"
    audit.applied(f"piles.{name}.toe_area", area, source)
    return ground.toe(pile.toe, width, area, outline)
