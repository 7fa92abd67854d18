"""The shape functions of one element of a span, and what its loads come to through them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.tape.tracing import Real, clip, is_zero, same
from ...elements.axes import ZERO, Vector, plus
from ...elements.shape_functions import GAUSS, AxialShapes, BendingShapes, Step
from ...materials.curve import Curve
from ...materials.pieces import TINY
from ...meshes.intervals import overlaps
from ..structure.spans import LineLoad, PointLoad, SpanProperties
from .subintervals import SubintervalPlace

ABOVE_TOE = 1e-7
"""The toe belongs to the subinterval that holds the place so far above it [m]."""


def intensity(load: LineLoad, position: Real) -> Vector:
    """A spread load at a position."""
    share = (position - load.start) / np.maximum(load.end - load.start, TINY)
    return plus(load.first, plus(load.last, load.first, -1.0), clip(share, 0.0, 1.0))


def total(rows_of_loads: Iterable[list[Real]]) -> list[Real]:
    """The sum of sets of twelve end loads."""
    return [sum(column) for column in zip([0.0] * 12, *rows_of_loads, strict=True)]


class ShapeFunctions:
    """The shape functions of the element between two positions on a span."""

    def __init__(self, span: SpanProperties, start: Real, end: Real) -> None:
        self.span, self.start, self.end, self.length = span, start, end, end - start
        parts = [
            (a - start, b - start, span.sections[i])
            for a, b, (i,) in overlaps(start, end, [span.steps], span.choices)
        ]
        self.axial = AxialShapes([Step(a, b, s.axial_flexibility) for a, b, s in parts])
        self.twist = AxialShapes([Step(a, b, s.twist_flexibility) for a, b, s in parts])
        steps = [
            tuple(Step(a, b, s.bending_flexibility[i], s.shear_flexibility) for a, b, s in parts)
            for i in (0, 1)
        ]
        y = BendingShapes(steps[0], self.length)
        self.planes = y, y if same(*steps) else BendingShapes(steps[1], self.length)

    def deflections(self, x: Real) -> list[tuple[Real, ...]]:
        """The shape functions of both planes at a distance from the start."""
        known = {plane: plane.deflections(x) for plane in dict.fromkeys(self.planes)}
        return [known[plane] for plane in self.planes]

    def rotations(self, x: Real) -> list[tuple[Real, ...]]:
        """The same for the rotation of the section."""
        known = {plane: plane.rotations(x) for plane in dict.fromkeys(self.planes)}
        return [known[plane] for plane in self.planes]

    def end_loads(self, x: Real, force: Vector, couple: Vector = ZERO) -> list[Real]:
        """The twelve end loads that do the same work as a force and a couple at x."""
        loads = []
        for shapes, load in ((self.axial, force[0]), (self.twist, couple[0])):
            loads += [load * (1.0 - shapes.share(x)), load * shapes.share(x)]
        for plane, shape, f, c in zip(
            self.planes, self.deflections(x), force[1:], couple[1:], strict=True
        ):
            turns = (0.0,) * 4 if is_zero(c) else plane.rotations(x)
            loads += [f * a + c * b for a, b in zip(shape, turns, strict=True)]
        return loads

    def own(self, load: PointLoad) -> PointLoad:
        """A load on the span, placed from this element's start. It is zero while elsewhere."""
        before_end = self.end is self.span.length or load.position < self.end
        here = 1.0 * (load.position >= self.start) * before_end
        x = clip(load.position - self.start, 0.0, self.length)
        return PointLoad(x, plus(ZERO, load.force, here), plus(ZERO, load.couple, here))

    def load_stiffness(
        self,
        subintervals: Sequence[tuple[Real, Real, Real]],
        at_start: Real,
        points: Sequence[PointLoad],
        spreads: Sequence[LineLoad] = (),
    ) -> list[list[list[Real]]]:
        """For both planes, the geometric stiffness from the axial force with both ends held.

        That force is `at_start` less the loads passed. Subintervals have a start, an end and 1/GAs.
        """
        samples, pulls = [], [(x.position, self.own(x).force[0]) for x in points]
        for start, end, shear in subintervals:
            for position, weight in GAUSS[3]:
                at = start + position * (end - start)
                tension = at_start - sum(pull * (place < at) for place, pull in pulls)
                for spread in spreads:
                    a, b = (clip(x, self.start, at) for x in (spread.start, spread.end))
                    tension = tension - (b - a) * intensity(spread, 0.5 * (a + b))[0]
                if not is_zero(tension):
                    samples.append((at - self.start, shear, weight * (end - start) * tension))
        known = {plane: plane.slope_products(samples) for plane in dict.fromkeys(self.planes)}
        return [known[plane] for plane in self.planes]


class FurtherPoint(NamedTuple):
    """A spring of the soil on the rotation of a section, or on the deflection of the toe."""

    curve: Curve
    weight: Real
    shapes: list[tuple[Real, ...]]
    follows: bool = False
    free_field: Vector = ZERO


def further_points(
    span: SpanProperties, shape: ShapeFunctions, place: SubintervalPlace
) -> tuple[list[FurtherPoint], int]:
    """A subinterval's couples, then the shear and moment of a toe in it; and how many couples."""
    ground, found = span.ground, list[FurtherPoint]()
    if ground is None or place.layer < 0 or not ground.soil.layers[place.layer].knows_the_pile:
        return found, 0
    width = span.sections[place.section].geometry.width
    for at, _, share, extent in place.points(span, shape.length):
        if couple := ground.couple(place.layer, span.level(at), width, extent):
            length = share * (place.end - place.start)
            weight = 1.0 * (length > 0.0) if couple.follows else length
            turns = shape.rotations(at - shape.start)
            found.append(FurtherPoint(couple.curve, weight, turns, couple.follows))
    couples, toe = len(found), span.length - ABOVE_TOE
    if same(shape.end, span.length) and (base := ground.base(place.layer, width)):
        here = 1.0 * (place.start < toe) * (toe <= place.end)
        moved = span.free_field_at(span.level(span.length))
        found.append(FurtherPoint(base[0], here, [(0.0, 0.0, 1.0, 0.0)] * 2, False, moved))
        found.append(FurtherPoint(base[1], here, [(0.0, 0.0, 0.0, 1.0)] * 2))
    return found, couples
