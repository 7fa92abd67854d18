"""Spans: the straight lengths of a member, from one node to the next or to a toe, in local axes."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from ...core.input.audit import Audit
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real, interpolate, is_zero, same, where
from ...elements.axes import PLUMB, ZERO, Axes, Vector, cross, member_axes, norm, plus
from ...elements.sections.properties import Geometry, SectionProperties
from ...materials.curve import Curve
from ...materials.pieces import TINY
from ...meshes.intervals import Overlap, overlaps
from ...soil.ground import Ground
from ...soil.layering import integral_in_parts
from ...soil.retained import Retained
from ..input.parts.components import Beam, Pile

SHORTEST = 1e-4
"""The least allowed length of a span between nodes, or embedment of a pile [m]."""
NEARLY_PLUMB = 0.1
"""The sine of the lean from the vertical up to which a beam's default local axes draw a warning."""


class PointLoad(NamedTuple):
    """A force [kN] and a couple [kNm] in local axes, at a `position` [m] along a span.

    The couple is (Mx, Mz, -My), which do work on the twist and on the bending rotations in the y
    and z planes.
    """

    position: Real
    force: Vector
    couple: Vector


class LineLoad(NamedTuple):
    """A distributed load [kN/m] on a span, in local axes.

    It varies linearly from `first` at the position `start` [m] to `last` at `end` [m].
    """

    start: Real
    end: Real
    first: Vector
    last: Vector


class Movement(NamedTuple):
    """A profile of free-field soil movement, and the `factor` with which it acts.

    Each of `rows`, from the bottom up, is a level [m] and the movement there in local axes [m].
    """

    rows: tuple[tuple[Real, Vector], ...]
    factor: Real


class Layout(NamedTuple):
    """The data that fix the Gauss points of a span in soil, shared by all related stages.

    `cuts` are the positions [m] along the span at which the soil integration is split.
    """

    surface: Real
    """The level of the soil surface [m]. For a pile, it is the highest of all the stages."""
    cuts: tuple[Real, ...]


class SpanProperties(NamedTuple):
    """The length, sections, soil and loads of a span (a straight length of member), in local axes.

    They decide its elements wherever it stands, so equal spans share their element tables.
    """

    length: Real
    steps: tuple[Real, ...]
    """The distances from the start of the span at which the cross-section changes [m]."""
    sections: tuple[SectionProperties, ...]
    ground: Ground | None = None
    head: Real = 0.0
    """The level of a pile's head, or of the upper end of a wall's span [m]."""
    slant: Real = 1.0
    """The length of a raked pile per metre of depth, which is 1 for a vertical one."""
    retained: Retained | None = None
    """The soil and water on both sides of a wall, or None for a pile or a beam."""
    last: bool = False
    """Whether this is the lowest span of a wall, which ends at its toe."""
    toe: Curve | None = None
    """The end-bearing (Q-z) curve of a pile, or None unless its soil has axial laws."""
    free_field: tuple[Movement, ...] = ()
    point_loads: tuple[PointLoad, ...] = ()
    line_loads: tuple[LineLoad, ...] = ()
    ship_load: PointLoad | None = None
    """The unit berthing force on this span, if any. It is zero in samples where the ship hits
    another span."""
    hull_friction: Vector = ZERO
    """The part of the unit berthing force that is friction along the hull, in local axes."""
    layout: Layout | None = None
    earth_factor: Real = 1.0
    """The fraction of the earth load on a wall that acts. It grows from 0 to 1 in the first stage
    of a staged analysis."""
    zones: tuple[tuple[int, ...], ...] = ((),)
    """For each cross-section in `sections`, the indices of its pile segment and corrosion zone (a
    wall has only the latter). If their levels depend on parameters, some of the listed
    cross-sections may have no length in a given sample."""
    temperature: Real = 0.0
    shrinkage: Real = 0.0

    def free_strain(self, section: SectionProperties) -> Real:
        """Return the unrestrained axial strain of a section from temperature and shrinkage."""
        heated = 0.0 if is_zero(self.temperature) else section.material.expansion * self.temperature
        return heated - self.shrinkage

    def position(self, level: Real) -> Real:
        """Return the distance [m] along a pile, from its head down to a level [m]."""
        return (self.head - level) * self.slant

    def level(self, position: Real) -> Real:
        """Return the level [m] at a distance [m] along a pile from its head."""
        return self.head - position / self.slant

    def free_field_at(self, level: Real) -> Vector:
        """Return the free-field movement of the soil at a level, in local axes [m]."""
        total = ZERO
        for rows, factor in self.free_field:
            x, y, z = (interpolate(level, [(at, way[i]) for at, way in rows]) for i in range(3))
            total = plus(total, (x, y, z), factor)
        return total

    @property
    def is_imposed_on(self) -> bool:
        """Whether the span has an imposed deformation: soil movement, temperature or shrinkage."""
        return bool(self.free_field) or not (is_zero(self.temperature) and is_zero(self.shrinkage))

    @property
    def cuts(self) -> list[Real]:
        """The positions [m] along the span at which its soil integration must be split.

        A load, the soil's movement or the pressure on a wall has a step or a kink there.
        """
        if self.layout is not None:
            return list(self.layout.cuts)
        found = [load.position for load in (*self.point_loads, self.ship_load) if load]
        found += [x for load in self.line_loads for x in (load.start, load.end)]
        levels = [level for rows, _ in self.free_field if len(rows) > 1 for level, _ in rows]
        levels += self.retained.levels() if self.retained else []
        return [*found, *map(self.position, levels)]

    @property
    def layer_tops(self) -> list[Real]:
        """The distance [m] along the span to the top of each soil layer; empty for a beam.

        The first is at the soil surface for a pile, and is 0 for a wall.
        """
        if self.retained is not None:
            return [0.0, *(self.position(x.top) for x in self.retained.soil.layers[1:])]
        if (ground := self.ground) is None:
            return []
        surface = self.layout.surface if self.layout else ground.surface
        tops = [np.minimum(layer.top, surface) for layer in ground.soil.layers[1:]]
        return [self.position(level) for level in (surface, *tops)]

    @property
    def choices(self) -> int:
        """The number of combinations of soil layer, cross-section and load interval along a pile.

        If it is large, the combinations that no trial sample puts within an element are left out of
        that element's integration. It is 1 for a beam or a wall.
        """
        if self.ground is None:
            return 1
        loads = len(self.point_loads) + 2 * len(self.line_loads)
        return (len(self.ground.soil.layers) + 1) * (len(self.steps) + 1) * (loads + 1)

    @property
    def bare_length(self) -> Real:
        """The length [m] of a pile that is above the soil in all construction stages.

        It reaches down to the highest soil surface of any stage. For a beam or a wall it is the
        whole span.
        """
        return np.maximum(self.layer_tops[0], 0.0) if self.ground else self.length

    @property
    def free_length(self) -> Real:
        """The length [m] of a pile above the soil surface; for a beam or wall, the whole span."""
        return np.maximum(self.position(self.ground.surface), 0.0) if self.ground else self.length


class Span(NamedTuple):
    """A straight length of a member, placed in the structure with its end nodes and local axes.

    The second node is None where a pile or a wall ends at its toe without one.
    """

    properties: SpanProperties
    nodes: tuple[str, str | None]
    hinged: tuple[bool, bool]
    origin: Vector
    axes: Axes
    offset: Real
    """The distance from the start of the member to the start of this span [m]."""

    def with_properties(self, **changes: Any) -> "Span":
        """Return a copy of the span with some of its `properties` replaced."""
        return self._replace(properties=self.properties._replace(**changes))


def _axes(place: str, member: Beam | Pile, along: Vector, audit: Audit) -> Axes:
    if member.y_axis is not None:
        audit.require(
            norm(cross(along, member.y_axis)) > PLUMB * norm(along) * norm(member.y_axis),
            lambda: (
                f"{place}.y_axis is zero, or runs along the member. Give a direction across it."
            ),
            f"{place}.y_axis",
        )
    return member_axes(along, member.roll, upright=isinstance(member, Pile), towards=member.y_axis)


def _expect_clear_axes(name: str, along: Vector, section: SectionProperties, audit: Audit) -> None:
    """Warn if a beam is so nearly vertical that a little less lean would turn its local axes.

    `along` is the beam's direction. A section that is alike about both axes draws no warning.
    """
    shape, reinforced = section.geometry, section.definition.section.shape == "rectangle"
    if same(*shape.inertia) and same(*shape.modulus) and not reinforced:
        return
    lean = np.hypot(along[0], along[1])
    audit.expect(
        (lean <= PLUMB * norm(along))
        | (lean >= NEARLY_PLUMB * norm(along))
        | (abs(along[1]) <= 0.1 * lean),
        lambda: Notice(
            f"beams.{name} leans by a little more than 1:100, so its local y is horizontal and not "
            "along global y, as that of a plumb beam is. Give `y_axis` to set its axes.",
            Concern.DOUBTFUL_INPUT,
            f"beams.{name}",
        ),
    )


def beam_spans(
    nodes: dict[str, Vector], name: str, beam: Beam, section: SectionProperties, audit: Audit
) -> list[Span]:
    """Return the spans of an evaluated beam: one for each pair of consecutive nodes."""
    spans, offset = [], 0.0

    def span(start: str, end: str) -> Span:
        along = plus(nodes[end], nodes[start], -1.0)
        length = norm(along)
        audit.require(
            length >= SHORTEST,
            lambda: (
                f"beams.{name}: nodes {start!r} and {end!r} are at the same place. "
                "Move one, or take it out of the chain."
            ),
            f"beams.{name}.nodes",
        )
        axes = _axes(f"beams.{name}", beam, along, audit)
        if beam.y_axis is None:
            _expect_clear_axes(name, along, section, audit)
        hinged = start in beam.hinges, end in beam.hinges
        return Span(
            SpanProperties(length, (), (section,)), (start, end), hinged, nodes[start], axes, offset
        )

    for pair in pairwise(beam.nodes):
        spans.append(span(*pair))
        offset = offset + spans[-1].properties.length
    return spans


def steps_of(parts: list[Overlap]) -> tuple[Real, ...]:
    """Return the positions [m] along a span at which its cross-section changes.

    `parts` are its consecutive lengths of one cross-section. One of zero length may lie anywhere,
    so the positions are forced never to decrease.
    """
    ends = (where(part.end > part.start, part.end, 0.0) for part in parts[:-1])
    return tuple(accumulate(ends, np.maximum))


def pile_span(
    nodes: dict[str, Vector],
    name: str,
    pile: Pile,
    section: Callable[[str, Real], SectionProperties],
    ground: Ground,
    audit: Audit,
) -> Span:
    """Check an evaluated pile, and return it as a single span from its head to its toe.

    `section` returns the properties of a named section after a corrosion loss [m].
    """
    head, soil, place = nodes[pile.head], ground.soil, f"piles.{name}.toe"
    audit.require(
        pile.toe >= soil.bottom,
        lambda: (
            f"{place} = {pile.toe:g} lies below soils.{pile.soil}.bottom = {soil.bottom:g}. "
            "Extend the profile or shorten the pile."
        ),
        place,
    )
    audit.require(
        pile.toe <= head[2] - SHORTEST,
        lambda: (
            f"{place} = {pile.toe:g} is not below the head at {head[2]:g}. "
            "Give the toe as a level, with z upward."
        ),
        place,
    )
    audit.require(
        pile.toe <= ground.surface - SHORTEST,
        lambda: (
            f"{place} = {pile.toe:g} does not reach soils.{pile.soil}, whose surface is at "
            f"{ground.surface:g}. Lengthen the pile."
        ),
        place,
    )
    along = (*pile.rake, -1.0)
    slant = norm(along)
    length = (head[2] - pile.toe) * slant
    cuts = [
        [(head[2] - x.down_to) * slant for x in parts[:-1]]
        for parts in (pile.lengths, pile.corrosion)
    ]
    parts = list(overlaps(0.0, length, cuts))
    sections = tuple(
        section(pile.lengths[i].section, pile.corrosion[j].loss if pile.corrosion else 0.0)
        for _, _, (i, j) in parts
    )
    zones = tuple(x.within for x in parts)
    properties = SpanProperties(
        length, steps_of(parts), sections, ground, head[2], slant, zones=zones
    )
    ground = ground.of_pile(pile.toe, section_value(properties, pile.toe, lambda x: x.bore))
    properties = properties._replace(ground=ground)
    if soil.has_axial_laws:
        properties = properties._replace(toe=_toe(name, pile, properties, ground, audit))
    axes = _axes(f"piles.{name}", pile, along, audit)
    return Span(properties, (pile.head, None), (pile.pinned, False), head, axes, 0.0)


def section_value(
    properties: SpanProperties, level: Real, value: Callable[[Geometry], Real]
) -> Real:
    """Return a geometric property, picked by `value`, of a pile's section just above a level."""
    found = value(properties.sections[0].geometry)
    for step, section in zip(properties.steps, properties.sections[1:], strict=True):
        found = where(step < properties.position(level), value(section.geometry), found)
    return found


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


def _toe(name: str, pile: Pile, properties: SpanProperties, ground: Ground, audit: Audit) -> Curve:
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
