"""Spans: the straight lengths of a member, from one node to the next or to a toe, in local axes."""

from collections.abc import Callable
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from ...core.tape.tracing import Real, interpolate, is_zero, where
from ...elements.axes import ZERO, Axes, Vector, plus
from ...elements.sections.properties import Geometry, SectionProperties
from ...materials.curve import Curve
from ...meshes.intervals import Overlap
from ...soil.ground import Ground
from ...soil.retained import Retained

SHORTEST = 1e-4
"""The least allowed length of a span between nodes, or embedment of a pile [m]."""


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


def steps_of(parts: list[Overlap]) -> tuple[Real, ...]:
    """Return the positions [m] along a span at which its cross-section changes.

    `parts` are its consecutive lengths of one cross-section. One of zero length may lie anywhere,
    so the positions are forced never to decrease.
    """
    ends = (where(part.end > part.start, part.end, 0.0) for part in parts[:-1])
    return tuple(accumulate(ends, np.maximum))


def section_value(
    properties: SpanProperties, level: Real, value: Callable[[Geometry], Real]
) -> Real:
    """Return a geometric property, picked by `value`, of a pile's section just above a level."""
    found = value(properties.sections[0].geometry)
    for step, section in zip(properties.steps, properties.sections[1:], strict=True):
        found = where(step < properties.position(level), value(section.geometry), found)
    return found
