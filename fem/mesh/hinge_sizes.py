"""How long the elements of a member that yields may be, decided once from the nominal model."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...elements.sections.makeup import can_yield, is_concrete, makeup_of, outer_fibre
from ...elements.sections.properties import SectionProperties
from ...meshes.intervals import overlaps
from ..structure.spans import SpanProperties
from .meshing import SpanMesh

HINGE_LENGTH, SHORTEST_HINGE, HINGE_OF_SHEAR_SPAN = 0.5, 0.25, 0.08
"""The first two are over the depth of the section. After Paulay and Priestley (1992)."""
OF_SHEAR_SPAN, OF_SPAN, OF_DEPTH = 0.024, 0.008, 0.03
"""The element at a corner of the moment, over a pile's moment by its shear, or over another span.

Its Gauss point lies a fifth of it from the corner, so a limit load is under 0.7 % too high. It is
never shorter than the last share of the section's depth."""
IN_PEAK, IN_PEAK_OF_CONCRETE = 1.0 / 7.0, 0.25
"""The elements at a round peak of the moment, over the distance in which it falls to zero."""
UNLOADED, LOADED, IN_WALL = 0.25, 1.0 / 16.0, 0.5
"""The longest, over a span with no soil, without and with a load across it; and in a wall [m]."""
GROWTH = 0.35
"""By how much elements grow for each metre from a round peak."""
RESERVE = 3.0
"""A hinge in the ground is looked for until the soil above would give this many plastic moments."""
SLIVER = 0.01
"""A section that is shorter than this share of its depth is left out."""
PROBES = 400


class SectionZone(NamedTuple):
    """A length of a span with one section."""

    key: tuple[int, ...]
    start: float
    end: float
    depth: float
    """The lesser of the section."""
    hinge: float
    """The length of one at a corner of the moment."""
    yields: bool
    graded: tuple[bool, bool]
    """Whether a hinge may form where it meets the zone before, and the one after."""


class HingeSizes(NamedTuple):
    """The size of the elements at some positions, and at a corner of the moment."""

    zones: list[SectionZone]
    positions: Values
    sizes: Values
    least: float
    seabed: float | None


def plastic_moment(section: SectionProperties) -> float:
    """A rough one, with a fair axial force on concrete; infinite if it cannot yield."""
    if not can_yield(section):
        return np.inf
    makeup = makeup_of(section)
    of_steel = sum(0.64 * x.material.fy * x.moments[0] * min(x.reach[:2]) for x in makeup.steel)
    pressed = (
        x.material.fc * sum(f.area for f in x.fibres) * min(x.reach[:2]) for x in makeup.concrete
    )
    return float(of_steel + 0.1 * sum(pressed))


def _depth(section: SectionProperties) -> float:
    return 2.0 * float(min(outer_fibre(section)[:2]))


def _hinge(section: SectionProperties, shear_span: float) -> float:
    """Concrete softens as at the middle of its hinge, where a short member has far less moment."""
    depth = _depth(section)
    own = HINGE_OF_SHEAR_SPAN * shear_span if is_concrete(section) else np.inf
    return float(np.clip(own, SHORTEST_HINGE * depth, HINGE_LENGTH * depth))


def _zones(stages: Sequence[SpanProperties], shear_span: float) -> list[SectionZone]:
    """At a step, only the weaker side gets a hinge. That of concrete is too rough to tell."""
    span, bounds = stages[0], [0.0, *stages[0].steps, stages[0].length]
    kept = [
        i for i, x in enumerate(span.sections) if bounds[i + 1] - bounds[i] > SLIVER * _depth(x)
    ]
    kept = kept or [0]

    def is_weaker(own: int, other: int | None) -> bool:
        pairs = [] if other is None else [(x.sections[own], x.sections[other]) for x in stages]
        return any(
            is_concrete(a) or is_concrete(b) or plastic_moment(a) < 1.2 * plastic_moment(b)
            for a, b in pairs
        )

    zones, ends = [], pairwise([0.0, *(bounds[i] for i in kept[1:]), span.length])
    for before, i, after, (a, b) in zip([None, *kept], kept, [*kept[1:], None], ends, strict=False):
        own, graded = span.sections[i], (is_weaker(i, before), is_weaker(i, after))
        sizes = _depth(own), _hinge(own, shear_span)
        zones.append(SectionZone(span.zones[i], a, b, *sizes, can_yield(own), graded))
    return zones


def _of_elastic(span: SpanProperties, mesh: SpanMesh, positions: Values) -> Values:
    """Its sizes. A pile's first element spans the free length too, so its soil takes the next."""
    nodes = np.array(mesh.nodes(span))
    if mesh.cuts:
        inner = (
            a + (b - a) * np.array(x) for (a, b), x in zip(pairwise(nodes), mesh.cuts, strict=True)
        )
        nodes = np.sort(np.concatenate([nodes, *inner]))
    sizes = np.diff(nodes)[np.searchsorted(nodes[1:-1], positions)]
    if span.ground is not None and mesh.parts + 1 < len(nodes):
        first = (positions > span.free_length) & (positions < nodes[mesh.parts])
        sizes[first] = nodes[mesh.parts + 1] - nodes[mesh.parts]
    return sizes


def _resistance(span: SpanProperties, positions: Values) -> Values:
    """What the soil gives a pile that has moved far [kN/m]."""
    assert span.ground is not None
    found = np.zeros(len(positions))
    for start, end, (zone, step) in overlaps(
        span.free_length, span.length, [span.layer_tops, span.steps]
    ):
        here, width = (positions > start) & (positions <= end), span.sections[step].geometry.width
        curve = span.ground.lateral(max(zone - 1, 0), span.level(positions[here]), width)
        found[here] = np.maximum(*(curve(np.full(here.sum(), x * width))[0] for x in (0.02, 0.2)))
    return np.maximum(found, 1e-9)


def _in_ground(span: SpanProperties, positions: Values) -> tuple[Values, float]:
    """The sizes for a hinge in the soil, and the shear span if the head has a hinge too.

    As in Broms (1964), the soil above the hinge gives all that it has.
    """
    pressure, moments = _resistance(span, positions), list(map(plastic_moment, span.sections))
    forces = pressure * span.length / len(positions)
    shear, about_head = np.cumsum(forces), np.cumsum(forces * positions)
    finite = [x for x in moments if x < np.inf]
    own = np.array(moments)[np.searchsorted(span.steps, positions)]
    half_width = np.sqrt(2.0 * own / pressure)
    deepest = min(int(np.searchsorted(about_head, RESERVE * max(finite))), len(positions) - 1)
    below = positions[deepest] + 0.3 * np.sqrt(2.0 * max(finite) / pressure[deepest])
    end = np.inf if span.free_field or _last_load(span) > span.free_length else below
    most_shear = np.interp(2.0 * min(finite), about_head, shear)
    share = IN_PEAK_OF_CONCRETE if all(map(is_concrete, span.sections)) else IN_PEAK
    return np.where(positions <= end, share * half_width, np.inf), min(finite) / most_shear


def _last_load(span: SpanProperties) -> float:
    return float(max((x.position for x in (*span.point_loads, span.ship_load) if x), default=0.0))


def _is_loaded_across(span: SpanProperties) -> bool:
    return any(np.any(x.first[1:]) or np.any(x.last[1:]) for x in span.line_loads)


def hinge_sizes(stages: Sequence[SpanProperties], elastic: SpanMesh) -> HingeSizes:
    """For a span as it is in the stages of a family, given the mesh that it needs while elastic."""
    highest = min(stages, key=lambda x: x.free_length)
    length, free = float(highest.length), float(highest.free_length)
    positions = (np.arange(PROBES) + 0.5) * length / PROBES
    sizes, least = _of_elastic(highest, elastic, positions), OF_SPAN * length
    across = LOADED if any(map(_is_loaded_across, stages)) else UNLOADED
    sizes = np.minimum(sizes, np.where(positions < free, across * length, np.inf))
    sections = [highest.sections[i] for i in np.searchsorted(highest.steps, positions)]
    depths, cracks = (np.array(list(map(f, sections))) for f in (_depth, is_concrete))
    if highest.retained:
        sizes = np.minimum(sizes, IN_WALL)
    elif highest.ground:
        found, shear_spans = zip(*(_in_ground(x, positions) for x in stages), strict=True)
        peaks = np.maximum(np.min(found, axis=0), 0.15 * depths)
        spread = peaks[:, None] + GROWTH * np.abs(positions - positions[:, None])
        sizes = np.minimum(sizes, spread.min(axis=0))
        least = OF_SHEAR_SPAN * min(*shear_spans, 0.5 * length)
    cracked = np.maximum(1.5 * depths, LOADED * length)
    sizes = np.where(cracks & (positions < free), np.minimum(sizes, cracked), sizes)
    zones = _zones(stages, least / OF_SHEAR_SPAN)
    return HingeSizes(zones, positions, sizes, least, free if highest.ground else None)
