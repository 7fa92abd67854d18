"""The element lengths that resolve plastic hinges in a member, decided from the nominal model."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...elements.sections.fibre_model import can_yield, fibre_model_of, is_concrete, outer_fibre
from ...elements.sections.properties import SectionProperties
from ...meshes.intervals import overlaps
from ..structure.spans import SpanProperties
from .meshing import SpanMesh

HINGE_LENGTH, SHORTEST_HINGE, HINGE_OF_SHEAR_SPAN = 0.5, 0.25, 0.08
"""The usual and the shortest plastic hinge length as fractions of the section's depth, and that of
concrete as a fraction of the shear span M / V. After Paulay and Priestley (1992)."""
OF_SHEAR_SPAN, OF_SPAN, OF_DEPTH = 0.024, 0.008, 0.03
"""The element length at a kink in the moment diagram, where a plastic hinge may form.

It is OF_SHEAR_SPAN times a pile's shear span M / V, or OF_SPAN times the length of another span,
but at least OF_DEPTH times the section's depth. The element's Gauss point lies a fifth of its
length from the kink, so a limit load is under 0.7 % too high.
"""
IN_PEAK, IN_PEAK_OF_CONCRETE = 1.0 / 7.0, 0.25
"""The element length at a smooth peak of a pile's moment in the soil, for steel and for concrete,
as a fraction of the distance in which the moment falls from that peak to zero."""
UNLOADED, LOADED, IN_WALL = 0.25, 1.0 / 16.0, 0.5
"""The greatest element lengths in a yielding member. Outside the soil, UNLOADED applies to a span
with no transverse line load and LOADED to one with such a load, both as fractions of the span.
IN_WALL applies to a wall [m]."""
GROWTH = 0.35
"""The growth of the element length [m] per metre of distance from a smooth peak of the moment."""
RESERVE = 3.0
"""Sets the deepest plastic hinge that a pile is meshed for. At that depth, the moment about the
head of the ultimate soil resistance above it is RESERVE times the pile's greatest plastic
moment."""
SLIVER = 0.01
"""A length of one cross-section that is shorter than this fraction of the section's depth is left
out of the mesh."""
PROBES = 400


class SectionZone(NamedTuple):
    """A length of a yielding span with one cross-section, from `start` to `end` [m].

    `key` is its entry in `SpanProperties.zones`.
    """

    key: tuple[int, ...]
    start: float
    end: float
    depth: float
    """The lesser of the cross-section's two outer dimensions [m]."""
    hinge: float
    """The length [m] of a plastic hinge in this cross-section, at a kink in the moment diagram."""
    yields: bool
    graded: tuple[bool, bool]
    """Whether a plastic hinge may form at the zone's start and at its end, where the cross-section
    changes. The mesh is then refined towards that place."""


class HingeSizes(NamedTuple):
    """The target element lengths along a span that yields, from which its mesh is made.

    `sizes` [m] apply at `positions` [m] along the span, and `least` [m] at a kink in the moment
    diagram. `seabed` is the distance [m] along a pile to the soil, and None for other members.
    """

    zones: list[SectionZone]
    positions: Values
    sizes: Values
    least: float
    seabed: float | None


def plastic_moment(section: SectionProperties) -> float:
    """Estimate a section's plastic moment [kNm], which is infinite if it cannot yield.

    The estimate is rough, and assumes a moderate axial force on concrete.
    """
    if not can_yield(section):
        return np.inf
    fibre_model = fibre_model_of(section)
    of_steel = sum(
        0.64 * x.material.fy * x.moments[0] * min(x.reach[:2]) for x in fibre_model.steel
    )
    of_concrete = (
        x.material.fc * sum(f.area for f in x.fibres) * min(x.reach[:2])
        for x in fibre_model.concrete
    )
    return float(of_steel + 0.1 * sum(of_concrete))


def _depth(section: SectionProperties) -> float:
    """Return the lesser of a cross-section's two outer dimensions [m]."""
    return 2.0 * float(min(outer_fibre(section)[:2]))


def _hinge_length(section: SectionProperties, shear_span: float) -> float:
    """Return a section's plastic hinge length [m], given the shear span M / V [m].

    Concrete softens by the mean strain over its hinge. A short member has far less moment at the
    middle of the hinge than at its end, so a short shear span gives concrete a shorter hinge.
    """
    depth = _depth(section)
    own = HINGE_OF_SHEAR_SPAN * shear_span if is_concrete(section) else np.inf
    return float(np.clip(own, SHORTEST_HINGE * depth, HINGE_LENGTH * depth))


def _zones(stages: Sequence[SpanProperties], shear_span: float) -> list[SectionZone]:
    """Split a span into zones of one cross-section, given the span in each construction stage.

    Where the section changes, only the weaker side is meshed for a hinge. With concrete both sides
    are, since the estimate of its plastic moment is too rough to tell.
    """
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
        sizes = _depth(own), _hinge_length(own, shear_span)
        zones.append(SectionZone(span.zones[i], a, b, *sizes, can_yield(own), graded))
    return zones


def _elastic_sizes(span: SpanProperties, mesh: SpanMesh, positions: Values) -> Values:
    """Return the element lengths [m] of a span's elastic mesh at `positions` [m] along it.

    On a wall, the pieces of an element over which the soil is integrated count as elements. On a
    pile, the element that crosses the soil surface is long, so positions in its embedded part get
    the length of the element below.
    """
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
    """Return the soil's ultimate lateral resistance [kN/m] at `positions` [m] along a pile.

    It is the greater of the p-y curve's values at 2 % and 20 % of the pile's width.
    """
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
    """Return the element lengths [m] for a pile's hinge in the soil, and its shear span [m].

    The lengths are at `positions`, and infinite below the deepest likely hinge. The shear span M /
    V is for a second hinge at the head. As in Broms (1964), the soil above the hinge is at its
    ultimate resistance.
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
    """Return the distance [m] along a span to its furthest point load or ship, or 0 with none."""
    return float(max((x.position for x in (*span.point_loads, span.ship_load) if x), default=0.0))


def _is_loaded_across(span: SpanProperties) -> bool:
    return any(np.any(x.first[1:]) or np.any(x.last[1:]) for x in span.line_loads)


def hinge_sizes(stages: Sequence[SpanProperties], elastic: SpanMesh) -> HingeSizes:
    """Return the target element lengths of a span that yields, fine enough for all its stages.

    `stages` has the span in each construction stage that shares the mesh, and `elastic` is the mesh
    that it needs while it is elastic.
    """
    highest = min(stages, key=lambda x: x.free_length)
    length, free = float(highest.length), float(highest.free_length)
    positions = (np.arange(PROBES) + 0.5) * length / PROBES
    sizes, least = _elastic_sizes(highest, elastic, positions), OF_SPAN * length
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
