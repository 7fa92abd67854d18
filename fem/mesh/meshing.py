"""The default mesh: how many elements each span gets, decided once from the nominal model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.errors import ModelError
from ...core.input.audit import Audit
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real
from ...meshes.grading import Grading, divide, grade, spread_nodes
from ...meshes.intervals import overlaps
from ...soil.base.site import ends
from ...soil.ground import Ground
from ...soil.retained import Retained
from ..structure.spans import SpanProperties
from ..structure.structure import Structure

# Element sizes in soil, over the lengths in which bending, shear and stretch die out. They
# are set by the study in benchmarks/accuracy.py.
BENDING_SIZE = 0.75
SHEAR_SIZE = 0.32
STRETCH_SIZE = 0.15
REFERENCE_DEFLECTION = 2e-4
"""The soil's stiffness is its secant at this share of the pile's width."""
FEWEST_IN_SOIL = 6
FEWEST_FOR_COLLAPSE = 18
"""A limit load needs many points around the pivot. Short piles get them, and so do a few piles."""
SHORT_DECAY, FEW_PILES = 3.5, 4
FIRST_SHARE = 0.4
"""The first element also spans the free length, so it gets less of the soil."""
SECOND_ORDER_PARTS = 8
STEPPED_PARTS = 32
"""A force along the span may leave only a short length of it to buckle."""
TAUT_STRAIN, MOST_TAUT_PARTS = 2e-3, 200
"""No element is longer than the length in which bending dies out at this tensile strain."""
MARGIN = 1.3
"""Those piles, and any whose size or levels are parameters, get this many times more elements."""
WALL_SIZE, LONGEST_IN_WALL = 0.75, 1.5
"""Of the subintervals of a wall, and of its elements [m]."""
ABOVE_NODE, ABOVE_TOE = (0.07, 0.02), (0.2, 0.1)
"""The size of a wall's subintervals there [m], and how it grows for each metre up.

A wall turns about points a little above its toe, and above the anchors that it has from rest.
There the pressure goes from active to passive within decimetres, and too few points make the
derivatives of a result ripple.
"""
MOST_ELEMENTS = 500_000
PROBES = 24
COARSE = 1.5
"""A pile draws a warning if its parameters call for this many times the elements that it has."""


class SpanMesh(NamedTuple):
    """How a span is divided: by a grading in the soil, and in equal parts above its first node."""

    grading: Grading | None
    parts: int
    shares: tuple[float, ...] = ()
    """If those parts are not equal, the shares of their length at which they meet."""
    cuts: tuple[tuple[float, ...], ...] = ()
    """If its elements are cut for the soil alone, the shares of each one's length at which."""

    @property
    def elements(self) -> int:
        """The number of elements."""
        return self.parts + (len(self.grading.shares) if self.grading else 0)

    def nodes(self, span: SpanProperties) -> list[Real]:
        """The positions of the nodes, with both ends."""
        free = span.bare_length
        depths = self.grading.depths(span.length - free) if self.grading else []
        rest = [*(free + depth for depth in depths), span.length]
        first = [share * rest[0] for share in self.shares] or divide(0.0, rest[0], self.parts)
        return [0.0, *first, *rest]


def _decay_rates(span: SpanProperties, ground: Ground) -> list[Values]:
    """Depths that bound short lengths of the pile, and three rates for each of those lengths.

    They are the decay of bending, and the elements per metre for lateral and for axial load.
    """
    edges, bending, density, stretch = [np.zeros(1)], [], [], []
    free = span.free_length
    for start, end, (zone, step) in overlaps(free, span.length, [span.layer_tops, span.steps]):
        section = span.sections[step]
        width = section.geometry.width
        cuts = np.linspace(start, end, PROBES + 1)
        layer, levels = max(zone - 1, 0), span.level(0.5 * (cuts[1:] + cuts[:-1]))
        extent = ground.window((span.level(cuts[:-1]), span.level(cuts[1:])))
        curve = ground.lateral(layer, levels, width, extent)
        y = np.full(PROBES, REFERENCE_DEFLECTION * width)
        modulus = np.maximum(curve(y)[0] / y, 0.0)
        edges.append(cuts[1:] - free)
        bending.append((0.25 * modulus * max(section.bending_flexibility)) ** 0.25)
        friction = ground.shaft(layer, levels, width, section.geometry.perimeter, extent)(y)[0] / y
        in_shear = np.sqrt(modulus * section.shear_flexibility) / SHEAR_SIZE
        density.append(
            np.maximum(in_shear, bending[-1] / BENDING_SIZE) * ground.soil.layers[layer].sharpness
        )
        stretch.append(np.sqrt(friction * section.axial_flexibility) / STRETCH_SIZE)
    return [np.concatenate(parts) for parts in (edges, bending, density, stretch)]


def _taut_decay(span: SpanProperties) -> float:
    """The rate [1/m] at which bending dies out in a taut member."""
    squared = max(max(x.bending_flexibility) / x.axial_flexibility for x in span.sections)
    return float(np.sqrt(TAUT_STRAIN * squared))


def _graded(
    span: SpanProperties, marks: list[float], sizes: tuple[float, float, float]
) -> SpanMesh:
    """Elements that grow away from some positions, given their least size, growth and greatest."""
    (least, growth, greatest), edges = sizes, np.linspace(0.0, span.length, 20_001)
    away = np.abs(0.5 * (edges[1:] + edges[:-1])[:, None] - marks).min(axis=1)
    nodes = spread_nodes(edges, np.minimum(least + growth * away, greatest))
    return SpanMesh(None, len(nodes) + 1, tuple((nodes / span.length).tolist()))


def _wall_element(span: SpanProperties, retained: Retained) -> float:
    """The length that the bending of a wall allows, with its stiffest soil on both faces [m]."""
    modulus = 2.0 * max(np.max(ends(dict(layer)["k"])) for layer in retained.soil.layers)
    rate = (0.25 * modulus * max(x.bending_flexibility[0] for x in span.sections)) ** 0.25
    in_shear = np.sqrt(modulus * max(x.shear_flexibility for x in span.sections))
    return float(1.0 / max(rate / BENDING_SIZE, in_shear / SHEAR_SIZE, 1.0 / LONGEST_IN_WALL))


def _joined(fine: SpanMesh, longest: float) -> SpanMesh:
    """Fewer elements, of up to a share of the span, with those of a fine mesh as subintervals."""
    groups = [[0.0]]
    for share in (*fine.shares, 1.0):
        if share - groups[-1][0] > 1.05 * longest and len(groups[-1]) > 1:
            groups.append([groups[-1][-1]])
        groups[-1].append(share)
    cuts = tuple(
        tuple((x - first) / (last - first) for x in inner) for first, *inner, last in groups
    )
    return SpanMesh(None, len(groups), tuple(group[0] for group in groups[1:]), cuts)


def _wire(span: SpanProperties, refinement: float) -> SpanMesh:
    """A span too slender for equal parts. It bends only at its ends and its loads."""
    marks = [0.0, span.length, *(x.position for x in (*span.point_loads, span.ship_load) if x)]
    marks += [x for load in span.line_loads for x in (load.start, load.end)]
    least, greatest = 0.5 / _taut_decay(span), span.length / MOST_TAUT_PARTS
    return _graded(span, marks, (least / refinement, 0.25 / refinement, greatest / refinement))


def _alone(span: SpanProperties) -> SpanProperties:
    """A pile is meshed without its group's p-multiplier, which each sample's load may change."""
    alone = span.ground and span.ground.unshadowed
    return span._replace(ground=alone) if alone else span


def mesh_span(
    span: SpanProperties,
    structure: Structure,
    *,
    moving: bool = False,
    for_collapse: bool = False,
    anchored: bool = True,
    refined: bool = True,
    stepped: bool = False,
) -> SpanMesh:
    """The mesh of a span that has plain numbers. A wall is `anchored` unless it starts free.

    Its axial force has a step if a load says so, or else `stepped`.
    """
    span, second_order = _alone(span), structure.case.second_order
    refinement = structure.model.refinement if refined else 1.0
    stepped |= any(
        x and x.force[0] and 0.0 < x.position < span.length
        for x in (*span.point_loads, span.ship_load)
    )
    parts = (STEPPED_PARTS if stepped else SECOND_ORDER_PARTS) * refinement if second_order else 1.0
    taut = min(_taut_decay(span), MOST_TAUT_PARTS / span.length) if second_order else 0.0
    if span.retained is not None:
        size = min(WALL_SIZE / refinement, span.length / parts)
        least, growth = ABOVE_NODE if anchored and not span.last else ABOVE_TOE
        fine = _graded(span, [span.length], (least / refinement, growth / refinement, size))
        return _joined(
            fine,
            min(_wall_element(span, span.retained) / refinement, span.length / parts) / span.length,
        )
    if span.ground is None and second_order and _taut_decay(span) > taut:
        return _wire(span, refinement)
    if span.ground is None:
        return SpanMesh(None, int(np.ceil(max(parts, refinement * taut * span.length))))
    edges, bending, density, stretch = _decay_rates(span, span.ground)
    embedded, middles = edges[-1], 0.5 * (edges[1:] + edges[:-1])
    decay = np.cumsum(bending * np.diff(edges))
    # Near the surface the soil is weak but changes fast, so it takes the density from below.
    near = decay < 1.0
    density[near] = density[near].max(initial=0.0)
    if not (
        span.free_field or span.point_loads or span.ship_load
    ):  # Then little is left to resolve at depth.
        density /= np.clip((decay / 1.7) ** 2, 1.0, 3.0)
    density = np.maximum(density, np.maximum(stretch, taut))
    may_collapse = (
        for_collapse or decay[-1] < SHORT_DECAY or len(structure.model.piles) <= FEW_PILES
    )
    fewest = FEWEST_FOR_COLLAPSE if may_collapse else FEWEST_IN_SOIL
    density = (
        np.maximum(density * (MARGIN if moving or may_collapse else 1.0), fewest / embedded)
        * refinement
    )
    density[middles * density[0] < FIRST_SHARE] /= FIRST_SHARE
    grading = grade(edges, 1.0 / density, 4.0 * span.sections[0].geometry.width)
    free = span.free_length
    buckling_length = free + min(embedded, np.interp(1.5, decay, middles))
    in_air = free * max(parts / buckling_length, refinement * taut) if second_order else 1.0
    return SpanMesh(grading, max(1, int(np.ceil(in_air))))


def require_few_elements(count: int, place: str) -> None:
    """Refuse the mesh of a case if it has more elements than the limit."""
    if count > MOST_ELEMENTS:
        raise ModelError(
            f"{place} needs a mesh of {count} elements, over the limit of {MOST_ELEMENTS}. "
            "Lower `refinement`, or split the model."
        )


def finest(meshes: Sequence[tuple[SpanProperties, SpanMesh]]) -> SpanMesh:
    """A mesh that is everywhere as fine as those which a span has in some stages."""
    mesh, free = meshes[0][1], [x.free_length for x, _ in meshes]
    if mesh.grading is None or (all(x == mesh for _, x in meshes) and np.ptp(free) == 0.0):
        return max((x for _, x in meshes), key=lambda x: x.elements)
    nodes = [np.array([x.free_length, *y.nodes(x)[y.parts :]]) - min(free) for x, y in meshes]
    edges = np.unique(np.concatenate(nodes))
    middles = 0.5 * (edges[1:] + edges[:-1])
    sizes = np.min(
        [np.append(np.inf, np.diff(x))[np.searchsorted(x[:-1], middles)] for x in nodes], axis=0
    )
    return SpanMesh(grade(edges, sizes, mesh.grading.knee), max(x.parts for _, x in meshes))


def _elements_wanted(span: SpanProperties, ground: Ground) -> Real:
    """A rough count, from the middle of each layer, that can be recorded."""
    count, section = 0.0, span.sections[-1]
    y = REFERENCE_DEFLECTION * section.geometry.width
    for start, end, (zone,) in overlaps(span.free_length, span.length, [span.layer_tops]):
        if zone > 0:
            extent = ground.window((span.level(start), span.level(end)))
            curve = ground.lateral(
                zone - 1, span.level(0.5 * (start + end)), section.geometry.width, extent
            )
            modulus = np.maximum(curve.at(y)[0] / y, 0.0)
            decay = np.sqrt(np.sqrt(0.25 * modulus * section.bending_flexibility[0]))
            count = count + (end - start) * decay / BENDING_SIZE
    return count


def expect_resolution(
    name: str, span: SpanProperties, nominal: SpanProperties, elements: int, audit: Audit
) -> None:
    """Warn of the samples that call for a much finer mesh than the nominal pile has got."""
    span, nominal = _alone(span), _alone(nominal)
    if span.ground and nominal.ground:
        most = max(COARSE * MARGIN * _elements_wanted(nominal, nominal.ground), elements)
        text = f"{coarse_mesh(name)} Put them in the file, or raise `refinement`."
        audit.on_meshes.add(notice := Notice(text, Concern.INACCURATE, f"piles.{name}"))
        audit.expect(_elements_wanted(span, span.ground) <= most, lambda: notice)


def coarse_mesh(pile: str) -> str:
    """The warning for that."""
    return (
        f"the mesh of piles.{pile} was made for the file's own parameters, and is coarse for these."
    )
