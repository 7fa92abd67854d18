"""Apply the loads on a member to its spans (straight lengths between nodes), in local axes."""

from itertools import pairwise

import numpy as np

from ...codes.actions import AIR
from ...codes.berthing import SEA_WATER
from ...core.input.audit import Audit
from ...core.notices import Concern
from ...core.tape.tracing import Real, clip, is_zero, where
from ...elements.axes import ZERO, Vector, plus, times, to_local, unit
from ...elements.sections.properties import SectionProperties
from ...materials.pieces import TINY
from ..input.parts.loads import Berthing, Load
from .spans import LineLoad, Movement, PointLoad, Span

SLACK = 1e-6
"""How far a load may lie beyond the end of its member [m], to allow for rounding."""
FAR_OFF = 50.0
"""A warning is given if all wheels of a crane are further beyond their member than both this
distance [m] and the member's length."""
LEVEL = 1e-12
"""The slope below which a span counts as horizontal."""
OCTAGON_SIDE = np.tan(np.pi / 8.0)


def _length(spans: list[Span]) -> Real:
    return spans[-1].offset + spans[-1].properties.length


def _require_on(spans: list[Span], distance: Real, audit: Audit, place: str) -> None:
    audit.require(
        (distance >= -SLACK) & (distance <= _length(spans) + SLACK),
        lambda: (
            f"{place} = {distance:g} is not on the member. "
            f"Give a distance from 0 to {_length(spans):.8g}."
        ),
        place,
    )


def _points(spans: list[Span], at: Real, force: Vector, moment: Vector) -> list[PointLoad | None]:
    """Return, for each span of a member, its part of a point load at the distance `at` [m].

    `force` and `moment` are global, and the results local. A span that the load cannot fall on gets
    None. One that it falls on in only some samples gets a load that is zero in the others.
    """
    loads: list[PointLoad | None] = []
    for i, span in enumerate(spans):
        here = (
            1.0 * (i == 0 or at >= span.offset) * (i + 1 == len(spans) or at < spans[i + 1].offset)
        )
        twist, about_y, about_z = to_local(span.axes, times(here, moment))
        position = clip(at - span.offset, 0.0, span.properties.length)
        load = PointLoad(
            position, to_local(span.axes, times(here, force)), (twist, about_z, -about_y)
        )
        loads.append(None if is_zero(here) else load)
    return loads


def with_line_loads(span: Span, *loads: LineLoad) -> Span:
    """Return a span with distributed loads added, skipping those of zero length."""
    kept = tuple(load for load in loads if not is_zero(load.end - load.start))
    return span.with_properties(line_loads=span.properties.line_loads + kept)


def with_load(spans: list[Span], load: Load, audit: Audit, place: str) -> list[Span]:
    """Return the spans of a member with one point load or distributed load added."""
    if load.distributed is None:
        _require_on(spans, load.at, audit, f"{place}.at")
        point_loads = _points(spans, load.at, load.force or ZERO, load.moment or ZERO)
        return [
            span
            if point is None
            else span.with_properties(point_loads=(*span.properties.point_loads, point))
            for span, point in zip(spans, point_loads, strict=True)
        ]
    start = 0.0 if load.start is None else load.start
    end = _length(spans) if load.end is None else load.end
    _require_on(spans, start, audit, f"{place}.start")
    _require_on(spans, end, audit, f"{place}.end")
    audit.require(
        start <= end, lambda: f"{place}.start lies beyond its `end`. Swap them.", f"{place}.start"
    )
    first = load.distributed
    rise = plus(load.distributed_end or first, first, -1.0)

    def part(span: Span) -> LineLoad:
        length = span.properties.length
        a = 0.0 if load.start is None else clip(start - span.offset, 0.0, length)
        b = length if load.end is None else clip(end - span.offset, 0.0, length)
        fractions = ((span.offset + x - start) / np.maximum(end - start, TINY) for x in (a, b))
        return LineLoad(a, b, *(to_local(span.axes, plus(first, rise, x)) for x in fractions))

    return [with_line_loads(span, part(span)) for span in spans]


def on_wheels(spans: list[Span], load: Load, audit: Audit, place: str) -> list[Load]:
    """Return a point load for each of the `wheels` of a crane or train on a member.

    A wheel beyond the member gets a zero load at the member's end.
    """
    found, length = [], _length(spans)
    gaps = [abs(load.at + x - 0.5 * length) - 0.5 * length for x in load.wheels or ()]
    if all(isinstance(x, float) for x in gaps) and min(gaps) > max(length, FAR_OFF):
        audit.warn(
            f"{place}: every wheel is far beyond its member, and carries nothing. Give `at` "
            "and `wheels` in metres from its start.",
            Concern.IGNORED_INPUT,
            place,
        )
    for offset in load.wheels or ():
        on = 1.0 * (load.at + offset >= -SLACK) * (load.at + offset <= length + SLACK)
        changes = {key: times(on, x) for key in ("force", "moment") if (x := getattr(load, key))}
        placed = {"at": clip(load.at + offset, 0.0, length), "wheels": None}
        found.append(load.model_copy(update=changes | placed))
    return found


def with_strain(span: Span, load: Load, factor: Real) -> Span:
    """Return a span with a load's temperature and shrinkage added, times `factor`."""
    changes = {
        key: getattr(span.properties, key) + factor * x
        for key in ("temperature", "shrinkage")
        if (x := getattr(load, key)) is not None
    }
    return span.with_properties(**changes)


def _split_at(span: Span, level: Real, start: Real, end: Real) -> tuple[tuple[Real, Real], ...]:
    """Split the part of a span from `start` to `end` [m] at a level [m], such as the water's.

    Returns the part below the level and the part above it, each as (start, end).
    """
    up = span.axes[0][2]
    rising = up > LEVEL
    line = clip((span.origin[2] - level) / where(rising, -up, np.maximum(-up, LEVEL)), start, end)
    before, after = (start, line), (line, end)
    return tuple(
        (where(rising, a[0], b[0]), where(rising, a[1], b[1]))
        for a, b in ((before, after), (after, before))
    )


def _facing(section: SectionProperties, y: Real, z: Real) -> Real:
    """Return the width that a section presents to a cross-flow, times the flow's speed [m2/s].

    `y` and `z` are the components of the velocity in local axes [m/s].
    """
    table, width = section.definition.section, section.geometry.width
    if table.shape in ("rectangle", "i_section"):
        return abs(y) * table.height + abs(z) * table.width
    if table.shape == "octagon":
        return table.width * (
            np.maximum(abs(y), abs(z)) + OCTAGON_SIDE * np.minimum(abs(y), abs(z))
        )
    return width * np.hypot(y, z)


def with_flow(span: Span, load: Load, water: Real) -> Span:
    """Return a span with the drag of current and wind added, where it is out of the soil.

    Current acts below the level `water` [m] and wind above it. Only the component of the flow
    across the span gives drag.
    """
    properties, loads = span.properties, []
    ends = (
        np.minimum(x, properties.free_length) for x in (0.0, *properties.steps, properties.length)
    )
    for (a, b), section in zip(pairwise(ends), properties.sections, strict=True):
        below, above = _split_at(span, water, a, b)
        grown = 0.0 if load.growth is None else 2.0 * load.growth
        for flow, density, part, more in (
            (load.current, SEA_WATER, below, grown),
            (load.wind, AIR, above, 0.0),
        ):
            if flow is not None:
                _, y, z = to_local(span.axes, (*flow, 0.0))
                size = 0.5 * density * load.drag * (_facing(section, y, z) + more * np.hypot(y, z))
                loads.append(LineLoad(*part, *[(0.0, size * y, size * z)] * 2))
    return with_line_loads(span, *loads)


def with_berthing(spans: list[Span], berthing: Berthing, audit: Audit, place: str) -> list[Span]:
    """Return the spans of a member with a unit berthing force and its hull friction applied."""
    _require_on(spans, berthing.at, audit, f"{place}.at")
    whole = _points(spans, berthing.at, plus(unit(berthing.direction), berthing.friction), ZERO)
    hull_friction = _points(spans, berthing.at, berthing.friction, ZERO)
    return [
        span.with_properties(ship_load=a, hull_friction=b.force if b else ZERO)
        for span, a, b in zip(spans, whole, hull_friction, strict=True)
    ]


def with_movement(span: Span, movement: tuple[Vector, ...], factor: Real) -> Span:
    """Return the span of a pile or wall with a free-field soil movement added to any it has.

    `movement` has rows of (level, ux, uy) [m] from the top down, and is multiplied by `factor`.
    """
    rows = tuple((z, to_local(span.axes, (x, y, 0.0))) for z, x, y in reversed(movement))
    return span.with_properties(free_field=(*span.properties.free_field, Movement(rows, factor)))


def with_weight(span: Span, water: tuple[Real, Real] | None, factor: Real) -> Span:
    """Return a span with its self-weight and buoyancy added, both times the load `factor`.

    `water` is the level [m] and the unit weight [kN/m3] of the water, or None if there is none.
    """
    properties, up = span.properties, to_local(span.axes, (0.0, 0.0, 1.0))
    loads = []
    for (a, b), section in zip(
        pairwise((0.0, *properties.steps, properties.length)), properties.sections, strict=True
    ):
        weight = times(-factor * section.weight, up)
        loads.append(LineLoad(a, b, weight, weight))
        if water is not None:
            lift = times(factor * water[1] * section.geometry.displaced, up)
            loads.append(LineLoad(*_split_at(span, water[0], a, b)[0], lift, lift))
    return with_line_loads(span, *loads)
