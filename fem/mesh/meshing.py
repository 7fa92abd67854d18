"""The mesh of elastic members: the elements of each span, decided once from the nominal model."""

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

# Element lengths in soil, as fractions of the decay lengths of bending, shear and axial strain.
# They are set by the study in benchmarks/accuracy.py.
BENDING_SIZE = 0.75
SHEAR_SIZE = 0.32
STRETCH_SIZE = 0.15
REFERENCE_DEFLECTION = 2e-4
"""The deflection, as a fraction of the pile's width, at which the soil's secant stiffness is taken
for sizing the elements."""
FEWEST_IN_SOIL = 6
FEWEST_FOR_COLLAPSE = 18
"""The least number of elements in the soil for a pile that may collapse. A limit load needs many
Gauss points around the point about which the pile rotates."""
SHORT_DECAY, FEW_PILES = 3.5, 4
"""A pile is meshed for collapse if it is short, with beta L under SHORT_DECAY, or if the model has
at most FEW_PILES piles. beta is (k / 4 EI)^(1/4), and L is the embedded length."""
FIRST_SHARE = 0.4
"""The embedded length of the pile element that crosses the soil surface, as a fraction of the usual
element length there. It is less than 1 because that element also spans free length above."""
SECOND_ORDER_PARTS = 8
"""The number of elements per span, or per buckling length of a pile, in second-order analysis."""
STEPPED_PARTS = 32
"""The number of elements per span in second-order analysis if a point load acts along its axis.
Such a load may leave only a short length of the span to buckle."""
TAUT_STRAIN, MOST_TAUT_PARTS = 2e-3, 200
"""In second-order analysis, no element is longer than the decay length of bending, sqrt(EI / N), at
the tensile strain TAUT_STRAIN. A span that would need more than MOST_TAUT_PARTS equal elements for
that is graded like a cable if it has no soil."""
MARGIN = 1.3
"""The factor by which a pile gets more elements in the soil if it may be loaded to collapse, or if
its size or levels depend on parameters."""
WALL_SIZE, LONGEST_IN_WALL = 0.75, 1.5
"""The greatest lengths [m] of a wall's subintervals (the pieces of an element over which soil is
integrated), and of its elements."""
ABOVE_NODE, ABOVE_TOE = (0.07, 0.02), (0.2, 0.1)
"""The length [m] of a wall's subintervals just above a node or the toe, and its growth per metre.

A wall turns about points a little above its toe, and above the anchors that it has from the start.
There the pressure goes from active to passive within decimetres, and too few Gauss points make the
derivatives of a result ripple. A wall that starts as a cantilever has ABOVE_TOE above its nodes.
"""
MOST_ELEMENTS = 500_000
PROBES = 24
COARSE = 1.5
"""A pile's mesh draws a warning in a sample that needs more elements in the soil than the pile has,
and also over COARSE times MARGIN times as many as the nominal model needs."""


class SpanMesh(NamedTuple):
    """The division of an elastic span into elements, in a form that adapts to its length.

    `grading` places a pile's nodes in the soil, and is None for a beam or a wall. `parts` is the
    number of elements from a pile's head to its first node in the soil, or in the whole span of a
    beam or a wall.
    """

    grading: Grading | None
    parts: int
    shares: tuple[float, ...] = ()
    """The positions of the interior nodes of a wall's or a cable's span, as fractions of its
    length. Empty if the span's `parts` elements are of equal length."""
    cuts: tuple[tuple[float, ...], ...] = ()
    """For each element of a wall, the fractions of its length at which the integration of the soil
    is split. Empty for piles and beams."""

    @property
    def elements(self) -> int:
        """The number of elements in the span."""
        return self.parts + (len(self.grading.shares) if self.grading else 0)

    def nodes(self, span: SpanProperties) -> list[Real]:
        """Return the distances [m] of the mesh's nodes from the start of a span, with both ends."""
        free = span.bare_length
        depths = self.grading.depths(span.length - free) if self.grading else []
        rest = [*(free + depth for depth in depths), span.length]
        first = [share * rest[0] for share in self.shares] or divide(0.0, rest[0], self.parts)
        return [0.0, *first, *rest]


def _decay_rates(span: SpanProperties, ground: Ground) -> list[Values]:
    """Return four arrays that size a pile's elements, over n short slices of its embedded length.

    They are: the n + 1 depths [m] of the slices' edges along the pile; beta = (k / 4 EI)^(1/4)
    [1/m] in each slice; the elements per metre needed for lateral load; and those needed for axial
    load.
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
    """Return the decay rate of bending, sqrt(N / EI) [1/m], of a span stretched to TAUT_STRAIN."""
    squared = max(max(x.bending_flexibility) / x.axial_flexibility for x in span.sections)
    return float(np.sqrt(TAUT_STRAIN * squared))


def _graded(
    span: SpanProperties, marks: list[float], sizes: tuple[float, float, float]
) -> SpanMesh:
    """Return a mesh whose elements grow linearly with the distance from the positions `marks`.

    `sizes` is the length at a mark [m], its growth per metre, and the greatest length [m].
    """
    (least, growth, greatest), edges = sizes, np.linspace(0.0, span.length, 20_001)
    away = np.abs(0.5 * (edges[1:] + edges[:-1])[:, None] - marks).min(axis=1)
    nodes = spread_nodes(edges, np.minimum(least + growth * away, greatest))
    return SpanMesh(None, len(nodes) + 1, tuple((nodes / span.length).tolist()))


def _wall_element_size(span: SpanProperties, retained: Retained) -> float:
    """Return the greatest element length [m] of a wall, with its stiffest soil on both faces."""
    modulus = 2.0 * max(np.max(ends(dict(layer)["k"])) for layer in retained.soil.layers)
    rate = (0.25 * modulus * max(x.bending_flexibility[0] for x in span.sections)) ** 0.25
    in_shear = np.sqrt(modulus * max(x.shear_flexibility for x in span.sections))
    return float(1.0 / max(rate / BENDING_SIZE, in_shear / SHEAR_SIZE, 1.0 / LONGEST_IN_WALL))


def _merged(fine: SpanMesh, longest: float) -> SpanMesh:
    """Merge the elements of a wall's `fine` mesh into longer ones.

    The fine elements remain as subintervals, over which the soil is integrated. `longest` is the
    target for the greatest length of a merged element, as a fraction of the span.
    """
    groups = [[0.0]]
    for share in (*fine.shares, 1.0):
        if share - groups[-1][0] > 1.05 * longest and len(groups[-1]) > 1:
            groups.append([groups[-1][-1]])
        groups[-1].append(share)
    cuts = tuple(
        tuple((x - first) / (last - first) for x in inner) for first, *inner, last in groups
    )
    return SpanMesh(None, len(groups), tuple(group[0] for group in groups[1:]), cuts)


def _cable_mesh(span: SpanProperties, refinement: float) -> SpanMesh:
    """Return the mesh of a cable-like span, graded towards its ends and loads, where it bends."""
    marks = [0.0, span.length, *(x.position for x in (*span.point_loads, span.ship_load) if x)]
    marks += [x for load in span.line_loads for x in (load.start, load.end)]
    least, greatest = 0.5 / _taut_decay(span), span.length / MOST_TAUT_PARTS
    return _graded(span, marks, (least / refinement, 0.25 / refinement, greatest / refinement))


def _ungrouped(span: SpanProperties) -> SpanProperties:
    """Return a pile's span without its group's p-multiplier, which may vary with the load."""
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
    """Return the elastic mesh of a span of a pile, beam or wall, whose values are plain numbers.

    `moving` says that a pile's size or levels depend on parameters, and `for_collapse` that a limit
    load is sought: both give a pile more elements. `anchored` is false for a wall that starts as a
    cantilever. `refined` applies the model's `refinement`. `stepped` assumes a step in the axial
    force even if no load on this span shows one.
    """
    span, second_order = _ungrouped(span), structure.case.second_order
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
        longest = min(_wall_element_size(span, span.retained) / refinement, span.length / parts)
        return _merged(fine, longest / span.length)
    if span.ground is None and second_order and _taut_decay(span) > taut:
        return _cable_mesh(span, refinement)
    if span.ground is None:
        return SpanMesh(None, int(np.ceil(max(parts, refinement * taut * span.length))))
    edges, bending, density, stretch = _decay_rates(span, span.ground)
    embedded, middles = edges[-1], 0.5 * (edges[1:] + edges[:-1])
    decay = np.cumsum(bending * np.diff(edges))
    # Near the surface the soil is weak but changes fast, so use the finest mesh in that zone.
    near = decay < 1.0
    density[near] = density[near].max(initial=0.0)
    if not (span.free_field or span.point_loads or span.ship_load):
        # A pile that is loaded only at its head hardly bends at depth.
        density /= np.clip((decay / 1.7) ** 2, 1.0, 3.0)
    density = np.maximum(density, np.maximum(stretch, taut))
    may_collapse = (
        for_collapse or decay[-1] < SHORT_DECAY or len(structure.model.piles) <= FEW_PILES
    )
    fewest = FEWEST_FOR_COLLAPSE if may_collapse else FEWEST_IN_SOIL
    margin = MARGIN if moving or may_collapse else 1.0
    density = np.maximum(density * margin, fewest / embedded) * refinement
    density[middles * density[0] < FIRST_SHARE] /= FIRST_SHARE
    grading = grade(edges, 1.0 / density, 4.0 * span.sections[0].geometry.width)
    free = span.free_length
    buckling_length = free + min(embedded, np.interp(1.5, decay, middles))
    in_air = free * max(parts / buckling_length, refinement * taut) if second_order else 1.0
    return SpanMesh(grading, max(1, int(np.ceil(in_air))))


def require_few_elements(count: int, place: str) -> None:
    """Raise a ModelError if `count` elements exceed the limit. `place` names the load case."""
    if count > MOST_ELEMENTS:
        raise ModelError(
            f"{place} needs a mesh of {count} elements, over the limit of {MOST_ELEMENTS}. "
            "Lower `refinement`, or split the model."
        )


def finest(meshes: Sequence[tuple[SpanProperties, SpanMesh]]) -> SpanMesh:
    """Return a mesh that is everywhere as fine as each of those that a span has in its stages.

    `meshes` has the span's properties and its mesh in each construction stage.
    """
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
    """Estimate the elements that a pile needs in the soil, from the middle of each layer.

    Unlike `mesh_span`, it also works on traced values, so every sample can be checked.
    """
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


def warn_if_coarse(
    name: str, span: SpanProperties, nominal: SpanProperties, elements: int, audit: Audit
) -> None:
    """Add a warning to `audit` for the samples that need a much finer mesh than a pile has.

    `span` is the traced pile `name`, `nominal` is that pile with the model's own parameters, and
    `elements` is the number in its mesh.
    """
    span, nominal = _ungrouped(span), _ungrouped(nominal)
    if span.ground and nominal.ground:
        most = max(COARSE * MARGIN * _elements_wanted(nominal, nominal.ground), elements)
        text = f"{coarse_mesh(name)} Put them in the file, or raise `refinement`."
        audit.mesh_warnings.add(notice := Notice(text, Concern.INACCURATE, f"piles.{name}"))
        audit.expect(_elements_wanted(span, span.ground) <= most, lambda: notice)


def coarse_mesh(pile: str) -> str:
    """Return the warning that a pile's mesh is too coarse for the parameters of a sample."""
    return (
        f"the mesh of piles.{pile} was made for the file's own parameters, and is coarse for these."
    )
