"""Build the tables of beam elements, their subintervals and soil points, once per distinct span."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...core.simd.arrays import Range, RowIndex
from ...core.tape.pruning import intervals_met
from ...core.tape.registers import Registers
from ...core.tape.tracing import Real, clip, equal, is_zero
from ...elements.axes import ZERO, dot, plus
from ...elements.sections.properties import SectionProperties
from ...elements.shape_functions import GAUSS, AxialShapes, BendingShapes
from ...elements.tables import elastic_rows, indices
from ...materials.curve import AnyPiece, Curve
from ...materials.pieces import TINY, Piece
from ...meshes.intervals import overlaps
from ..mesh.hinge_mesh import Mesh
from ..mesh.meshing import SpanMesh
from ..structure.pile_capacity import axial_capacities
from ..structure.spans import PointLoad, SpanProperties
from .element_shapes import ShapeFunctions, intensity, pisa_points, total
from .memory_tables import MemoryTables
from .subintervals import SubintervalPlace, subintervals_of

FALL_STRIDE, LEAST_STRIDE = 0.5, 0.05
"""The greatest step of a soil point's displacement through a softening branch of its curve. It is
FALL_STRIDE times the branch's length, or LEAST_STRIDE times the displacement at which softening
starts if that is more."""
LEAST_CAPACITY = 1e-3
"""The floor on a pile's axial capacity [kN], which keeps a force divided by it finite."""


class LoadSets(NamedTuple):
    """Three load vectors: the case's loads, a unit berthing force, and its hull friction part."""

    loads: list[Any]
    ship: list[Any]
    hull_friction: list[Any]


class ElementInfo(NamedTuple):
    """The data of a beam element that the builder needs to place it in the structure."""

    row: RowIndex
    """The element's row in `ElementData.properties`."""
    subintervals: list[SubintervalPlace]
    end_loads: LoadSets
    """The element's twelve equivalent nodal loads: for the case's loads, for a unit berthing force,
    and for the hull friction part of that force."""
    flexibilities: tuple[Real, Real]
    """Two local flexibilities [m/kN] of a ship's contact point within the element, with its ends
    held. Each is the displacement under a unit berthing force, as the work done on it: first by
    that whole force, then by its hull friction alone. Both are 0 if the ship is elsewhere."""
    history: int
    """The number of history variables in which the element's soil springs keep their loading
    history. It is 0 if the case keeps none."""


def soil_kind(span: SpanProperties) -> elastic_rows.SoilKind:
    """Return the kind of lateral soil on a span: WALL, or INDEPENDENT or RESULTANT p-y springs."""
    if span.retained:
        return elastic_rows.WALL
    independent = span.ground and span.ground.soil.independent_springs
    return elastic_rows.INDEPENDENT if independent else elastic_rows.RESULTANT


def piece_arguments(piece: AnyPiece) -> tuple[Real, ...]:
    """Return the arguments of one piece of a force curve, padded with zeros to a `Piece`'s six."""
    return (*piece.arguments, *[0.0] * 4)[:6]


def _elements_of(
    span: SpanProperties, mesh: Mesh
) -> Iterator[tuple[SpanProperties, tuple[Real, Real], Sequence[float]]]:
    """Yield for each element of a mesh: its span's properties, its two ends [m] and its cuts.

    The cuts are the fractions of its length at which the soil integration is split. In a mesh for
    yielding, the properties are reduced to the element's single cross-section.
    """
    if isinstance(mesh, SpanMesh):
        for i, ends in enumerate(pairwise(mesh.nodes(span))):
            yield span, ends, mesh.cuts[i] if mesh.cuts else ()
        return
    for ends, (i, *_) in zip(pairwise(mesh.positions), mesh.parts, strict=True):
        own = {"steps": (), "sections": span.sections[i : i + 1], "zones": span.zones[i : i + 1]}
        yield span._replace(**own), ends, ()  # type: ignore[arg-type]


class ElementTables:
    """The solver's arrays of elements, subintervals, Gauss points and curves, while being built.

    `memory` builds those for the soil's loading history, and is None if the case keeps none.
    `capacities` says whether any output needs the axial capacities of piles.
    """

    def __init__(
        self,
        registers: Registers,
        memory: MemoryTables | None,
        *,
        second_order: bool,
        pdelta_factor: Real,
        capacities: bool,
    ) -> None:
        self._capacities = cache(axial_capacities) if capacities else None
        self.registers, self.memory, self.second_order = registers, memory, second_order
        self.pdelta_factor, self._register = pdelta_factor, registers.of
        self._history, self.following = 0, False
        self.properties: list[elastic_rows.ElementProperties] = []
        self.geometric: list[elastic_rows.Geometric] = []
        self.end_loads: list[elastic_rows.EndLoads] = []
        self.subintervals: list[elastic_rows.Subinterval] = []
        self.end_shapes: list[elastic_rows.EndShape] = []
        self.soil_zones: list[elastic_rows.SoilZone] = []
        self.subinterval_loads: list[elastic_rows.SubintervalLoads] = []
        self.gauss_points: list[elastic_rows.GaussPoint] = []
        self.pieces: list[Piece] = []
        self.faces: list[elastic_rows.FaceRow] = []
        self.sections: dict[SectionProperties, int] = {}
        self._made: dict[tuple[SpanProperties, Mesh], list[ElementInfo]] = {}

    def of(self, span: SpanProperties, mesh: Mesh) -> list[ElementInfo]:
        """Return the elements of a span from start to end. Equal spans share one set of rows."""
        if (span, mesh) not in self._made:
            tops = span.layer_tops
            self._made[span, mesh] = [
                self._element(own, ShapeFunctions(own, *ends), tops, cuts)
                for own, ends, cuts in _elements_of(span, mesh)
            ]
        return self._made[span, mesh]

    def curve(self, curve: Curve, guard: Real = None) -> Range:
        """Add the pieces of a force curve, and return their range in `pieces`.

        With a `guard`, their values are computed only in samples where the guard is positive.
        """
        first = len(self.pieces)
        for piece in curve.pieces:
            self.pieces.append(Piece(piece.shape, self._all(piece_arguments(piece), guard)))
        return first, len(self.pieces)

    def _all(self, values: Iterable[Real], guard: Real = None) -> Any:
        """Return the register (slot in a sample's array of values) of each value, as a tuple.

        With a `guard`, the values need only be computed in samples where the guard is positive.
        """
        return tuple(self._register(value, guard) for value in values)

    def _element(
        self, span: SpanProperties, shape: ShapeFunctions, tops: list[Real], cuts: Sequence[float]
    ) -> ElementInfo:
        """Add the rows of one element. `tops` are the positions [m] of the soil layers' tops."""
        places = list(subintervals_of(span, tops, shape.start, shape.end, cuts))
        first_subinterval, first_soil_zone = len(self.subintervals), len(self.soil_zones)
        self._history, bounded = 0, False
        for place in places:
            bounded |= self._subinterval(span, shape, place)
        loads, flexibility = self._loads(span, shape)
        loaded = not all(map(is_zero, loads.loads + loads.ship))
        along_axis = self.second_order and not all(map(is_zero, loads.loads[:2] + loads.ship[:2]))
        self.properties.append(
            elastic_rows.ElementProperties(
                per_length=self._register(1.0 / shape.length),
                axial=self._register(shape.axial.stiffness),
                free_stretch=self._register(
                    sum(
                        (x.end - x.start) * span.free_strain(span.sections[x.section])
                        for x in places
                    )
                ),
                twist=self._register(shape.twist.stiffness),
                bending_y=self._all(shape.planes[0].stiffness),
                bending_z=self._all(shape.planes[1].stiffness),
                subintervals=(first_subinterval, len(self.subintervals)),
                per_limit=self._register(
                    1.0 / (span.length - (span.free_length if span.ground else 0.0))
                    if bounded
                    else 0.0
                ),
                soil=soil_kind(span),
                has_shaft_springs=span.toe is not None,
                has_couples=any(
                    x.couples[0] < x.points[1] for x in self.subintervals[first_subinterval:]
                ),
                geometric=len(self.geometric),
                loads=len(self.end_loads) if loaded else indices.NONE,
                axial_loads=along_axis,
                softening=(first_soil_zone, len(self.soil_zones)),
            )
        )
        matrices = [plane.geometric for plane in shape.planes] if self.second_order else []
        if along_axis:
            subintervals = [
                (x.start, x.end, span.sections[x.section].shear_flexibility) for x in places
            ]
            matrices += shape.load_stiffness(
                subintervals, loads.loads[0], span.point_loads, span.line_loads
            )
            matrices += shape.load_stiffness(
                subintervals, loads.ship[0], [span.ship_load] if span.ship_load else []
            )
        for matrix in matrices:
            rows: Any = tuple(self._all(self.pdelta_factor * x for x in row) for row in matrix)
            self.geometric.append(elastic_rows.Geometric(rows))
        for ends in (loads.loads, loads.ship) if loaded else ():
            self.end_loads.append(
                elastic_rows.EndLoads(*(self._all(ends[i : i + 4]) for i in (0, 4, 8)))
            )
        return ElementInfo(len(self.properties) - 1, places, loads, flexibility, self._history)

    def _subinterval(
        self, span: SpanProperties, shape: ShapeFunctions, place: SubintervalPlace
    ) -> bool:
        """Add a subinterval with its Gauss points, and return whether it has soil that can fail."""
        section, length = span.sections[place.section], place.end - place.start
        first_point = len(self.gauss_points)
        bounded = place.layer >= 0 and self._gauss_points(span, shape, place)
        first_couple = len(self.gauss_points)
        last_couple = first_couple + self._pisa_points(span, shape, place)
        self.subintervals.append(
            elastic_rows.Subinterval(
                length=self._register(length),
                points=(first_point, len(self.gauss_points)),
                couples=(first_couple, last_couple),
                loads=self._subinterval_loads(span, place),
                axial_flexibility=self._register(section.axial_flexibility),
                bending_flexibility=self._all(section.bending_flexibility),
                shear_flexibility=self._register(section.shear_flexibility),
                per_area=self._register(1.0 / section.geometry.area),
                per_modulus=self._all(1.0 / modulus for modulus in section.geometry.modulus),
                corner=self._register(section.geometry.corner),
                section=self.sections.setdefault(section, len(self.sections)),
                end_shapes=len(self.end_shapes),
                free_strain=self._register(span.free_strain(section)),
                surface=self._all(self._surface(span, place)),
            )
        )
        end = place.end - shape.start
        for plane in shape.planes if self.second_order else ():
            values = plane.deflections(end), plane.rotations(end)
            self.end_shapes.append(elastic_rows.EndShape(*map(self._all, values)))
        return bounded

    def _surface(self, span: SpanProperties, place: SubintervalPlace) -> tuple[Real, Real, Real]:
        """Return where a pile enters the soil in a subinterval, and its inverse axial capacities.

        The three values are a fraction of the subinterval's length, and one over the capacities in
        bearing and in uplift [1/kN]. All are 0 if the pile enters elsewhere, or no output needs
        them.
        """
        if self._capacities is None or span.toe is None or place.layer < 0:
            return ZERO
        (bearing, uplift), free = self._capacities(span), span.free_length
        here = 1.0 * (place.start <= free) * (free < place.end)
        share = here * (free - place.start) / np.maximum(place.end - place.start, TINY)
        down, up = (here / np.maximum(x, LEAST_CAPACITY) for x in (bearing, uplift))
        return share, down, up

    def _gauss_points(
        self, span: SpanProperties, shape: ShapeFunctions, place: SubintervalPlace
    ) -> bool:
        """Add the soil's Gauss points in a subinterval, and return whether that soil can fail."""
        length, outline = place.end - place.start, span.sections[place.section].geometry
        guard = None if place.whole else length
        for at, position, weight, extent in place.points(span, shape.length):
            level, faces, earth_load, gap = span.level(at), len(self.faces), 0.0, False
            curve = shaft = Curve((), bounded=span.last)
            if span.ground is not None:
                curve = span.ground.lateral(place.layer, level, outline.width, extent)
                shaft = span.ground.shaft(
                    place.layer, level, outline.width, outline.perimeter, extent
                )
                gap = span.ground.soil.layers[place.layer].gap
            if self.memory is not None:
                curves = curve, shaft
                self._history = self.memory.add_point(
                    soil_kind(span), curves, gap, self._history, guard
                )
            if span.retained is not None:
                at_point = place.layer, level, extent
                for face in span.retained.faces(*at_point):
                    self.faces.append(elastic_rows.FaceRow(self._all(face, guard)))
                earth_load = weight * length * span.retained.load(*at_point) * span.earth_factor
            shape_y, shape_z = shape.deflections(at - shape.start)
            shape_x = shape.axial.share(at - shape.start) if span.toe else 0.0
            self._soil_zones((curve, shaft), length)
            self.gauss_points.append(
                elastic_rows.GaussPoint(
                    weight=self._register(weight * length, guard),
                    shape_x=self._register(shape_x, guard),
                    shape_y=self._all(shape_y, guard),
                    shape_z=self._all(shape_z, guard),
                    soil=elastic_rows.SoilSprings(
                        self.curve(curve, guard),
                        self.curve(shaft, guard),
                        faces,
                        self._all(span.free_field_at(level), guard),
                        self._all(shaft.in_tension, guard),
                    ),
                    earth_load=self._register(earth_load, guard),
                    arm=self._register(1.0 - position),
                )
            )
        # With a load history, a pile with t-z springs can always fail. Without a failure limit,
        # the small residual slope of those springs would end up carrying a stiff pile.
        return curve.bounded or (self.memory is not None and span.toe is not None)

    def _pisa_points(
        self, span: SpanProperties, shape: ShapeFunctions, place: SubintervalPlace
    ) -> int:
        """Add a subinterval's distributed soil moments and base springs (PISA) as Gauss points.

        Return the number of distributed moments, which come first.
        """
        points, couples = pisa_points(span, shape, place)
        guard = place.end - place.start
        for point in points:
            if self.memory is not None:
                curves = point.curve, Curve(())
                self._history = self.memory.add_point(
                    soil_kind(span), curves, False, self._history, guard
                )
            soil = elastic_rows.SoilSprings(
                self.curve(point.curve, guard),
                (0, 0),
                0,
                self._all(point.free_field, guard),
                self._all((1.0, 1.0)),
            )
            zero, (y, z) = self._register(0.0), (self._all(x, guard) for x in point.shapes)
            weight, back = self._register(point.weight, guard), couples * point.follows
            self.gauss_points.append(
                elastic_rows.GaussPoint(weight, zero, y, z, soil, zero, zero, back)
            )
            self.following |= point.follows
        return couples

    def _soil_zones(self, curves: tuple[Curve, Curve], length: Real) -> None:
        """Add the softening ranges of the p-y and t-z `curves` of the next Gauss point.

        Path following limits its steps there. `length` is that of the point's subinterval [m].
        """
        for axial, curve in enumerate(curves):
            if fall := curve.softening:
                stride = np.maximum(FALL_STRIDE * fall.shortest, LEAST_STRIDE * fall.start)
                zone = elastic_rows.StepZone(*self._all((fall.start, fall.end, stride), length))
                self.soil_zones.append(
                    elastic_rows.SoilZone(
                        len(self.gauss_points), axial, self._register(length), zone
                    )
                )

    def _subinterval_loads(self, span: SpanProperties, place: SubintervalPlace) -> int:
        """Add the loads on a subinterval, and return their row, or NONE if it has none."""

        def starts_here(load: PointLoad) -> Real:
            return 1.0 * equal(load.position, place.start) * (place.end > place.start)

        force = couple = ship = first = last = ZERO
        for load in span.point_loads:
            force = plus(force, load.force, starts_here(load))
            couple = plus(couple, load.couple, starts_here(load))
        if span.ship_load:
            ship = plus(ship, span.ship_load.force, starts_here(span.ship_load))
        for spread in span.line_loads:
            covers = 1.0 * (spread.start <= place.start) * (place.end <= spread.end)
            first = plus(first, intensity(spread, place.start), covers)
            last = plus(last, intensity(spread, place.end), covers)
        if all(map(is_zero, (*force, *couple, *ship, *first, *last))):
            return indices.NONE
        self.subinterval_loads.append(
            elastic_rows.SubintervalLoads(*map(self._all, (force, couple, ship, first, last)))
        )
        return len(self.subinterval_loads) - 1

    def _loads(
        self, span: SpanProperties, shape: ShapeFunctions
    ) -> tuple[LoadSets, tuple[Real, Real]]:
        """Return an element's equivalent nodal loads, and its local flexibilities under the ship.

        The loads are for the case, for a unit berthing force and for its hull friction. The
        flexibilities [m/kN] are those of the contact point with the element's ends held: the work
        of the whole unit force, and of its hull friction, on the displacement there.
        """
        loads = [shape.end_loads(*shape.local(load)) for load in span.point_loads]
        for spread in span.line_loads:
            if 1 not in intervals_met(spread[:2], shape.start, shape.end, span.choices):
                continue
            start = clip(spread.start, shape.start, shape.end)
            end = clip(spread.end, start, shape.end)
            for a, b, _ in overlaps(start, end, [span.steps], span.choices):
                for position, weight in GAUSS[3]:
                    at = a + position * (b - a)
                    force = plus(ZERO, intensity(spread, at), weight * (b - a))
                    loads.append(shape.end_loads(at - shape.start, force))
        if span.ship_load is None:
            return LoadSets(total(loads), total([]), total([])), (0.0, 0.0)
        x, force, _ = shape.local(span.ship_load)
        hull_friction = shape.local(span.ship_load._replace(force=span.hull_friction)).force
        ways: tuple[AxialShapes | BendingShapes, ...] = (shape.axial, *shape.planes)
        a, b, c = (
            0.0 if is_zero(f) else f * way.fixed_end_flexibility(x)
            for way, f in zip(ways, force, strict=True)
        )
        ends = LoadSets(total(loads), shape.end_loads(x, force), shape.end_loads(x, hull_friction))
        return ends, (dot(force, (a, b, c)), dot(hull_friction, (a, b, c)))
