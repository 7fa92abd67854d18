"""The shape functions of one beam element of a span, and its equivalent nodal loads."""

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
"""A tiny distance [m] above a pile's toe. The piece of an element that contains the point there
gets the toe's base shear and base moment springs (PISA), so that exactly one piece has them."""


def intensity(load: LineLoad, position: Real) -> Vector:
    """Return the intensity [kN/m] of a linearly varying line load at a position [m] on its span."""
    share = (position - load.start) / np.maximum(load.end - load.start, TINY)
    return plus(load.first, plus(load.last, load.first, -1.0), clip(share, 0.0, 1.0))


def total(rows_of_loads: Iterable[list[Real]]) -> list[Real]:
    """Return the sum of some vectors of twelve equivalent nodal loads; zeros if there are none."""
    return [sum(column) for column in zip([0.0] * 12, *rows_of_loads, strict=True)]


class ShapeFunctions:
    """The shape functions of the beam element from `start` to `end` [m] along a span.

    They allow for shear deformation and for changes of section within the element. `axial` and
    `twist` are those along its axis, and `planes` those for bending in y and in z.
    """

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
        """Return the four deflection shape functions of each plane, `x` [m] into the element."""
        known = {plane: plane.deflections(x) for plane in dict.fromkeys(self.planes)}
        return [known[plane] for plane in self.planes]

    def rotations(self, x: Real) -> list[tuple[Real, ...]]:
        """Return the four rotation shape functions of each plane, `x` [m] into the element."""
        known = {plane: plane.rotations(x) for plane in dict.fromkeys(self.planes)}
        return [known[plane] for plane in self.planes]

    def end_loads(self, x: Real, force: Vector, couple: Vector = ZERO) -> list[Real]:
        """Return the twelve equivalent nodal loads of a force [kN] and a couple [kNm].

        These act at `x` [m] from the element's start. The order is that of `ElementDofs`.
        """
        loads = []
        for shapes, load in ((self.axial, force[0]), (self.twist, couple[0])):
            loads += [load * (1.0 - shapes.share(x)), load * shapes.share(x)]
        for plane, shape, f, c in zip(
            self.planes, self.deflections(x), force[1:], couple[1:], strict=True
        ):
            turns = (0.0,) * 4 if is_zero(c) else plane.rotations(x)
            loads += [f * a + c * b for a, b in zip(shape, turns, strict=True)]
        return loads

    def local(self, load: PointLoad) -> PointLoad:
        """Return a point load on the span with its position measured from this element's start.

        Its force and couple are zero in samples where it lies outside the element.
        """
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
        """Return the 4 x 4 geometric stiffness, in each plane, of axial loads within the element.

        It comes from the axial tension with both ends held. That is `at_start` [kN] at the start,
        and drops by the axial part of each of the `points` and `spreads` (point and line loads)
        along the way. Each of `subintervals` is (start [m], end [m], shear flexibility 1 / GAs).
        """
        samples, pulls = [], [(x.position, self.local(x).force[0]) for x in points]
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


class PisaPoint(NamedTuple):
    """A soil spring besides p-y and t-z: a distributed moment, a base shear or a base moment.

    `shapes` has its four shape functions in each plane. `follows` marks a distributed moment that
    is proportional to the lateral reaction (PISA sand).
    """

    curve: Curve
    weight: Real
    shapes: list[tuple[Real, ...]]
    follows: bool = False
    free_field: Vector = ZERO


def pisa_points(
    span: SpanProperties, shape: ShapeFunctions, place: SubintervalPlace
) -> tuple[list[PisaPoint], int]:
    """Return a subinterval's extra soil springs (PISA), and how many are distributed moments.

    The distributed moments come first. The base shear and base moment follow if the pile's toe may
    lie in the subinterval.
    """
    ground, found = span.ground, list[PisaPoint]()
    if ground is None or place.layer < 0 or not ground.soil.layers[place.layer].knows_the_pile:
        return found, 0
    width = span.sections[place.section].geometry.width
    for at, _, share, extent in place.points(span, shape.length):
        if couple := ground.couple(place.layer, span.level(at), width, extent):
            length = share * (place.end - place.start)
            weight = 1.0 * (length > 0.0) if couple.follows else length
            turns = shape.rotations(at - shape.start)
            found.append(PisaPoint(couple.curve, weight, turns, couple.follows))
    couples, toe = len(found), span.length - ABOVE_TOE
    if same(shape.end, span.length) and (base := ground.base(place.layer, width)):
        here = 1.0 * (place.start < toe) * (toe <= place.end)
        moved = span.free_field_at(span.level(span.length))
        found.append(PisaPoint(base[0], here, [(0.0, 0.0, 1.0, 0.0)] * 2, False, moved))
        found.append(PisaPoint(base[1], here, [(0.0, 0.0, 0.0, 1.0)] * 2))
    return found, couples
