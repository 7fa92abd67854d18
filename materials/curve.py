"""Force-displacement curves, each the sum of simple pieces: ramps, arcs, conics and a tanh."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..core.tape.tracing import Real, is_zero, where
from . import pieces
from .pieces import FAR, TINY

CROSSING_ITERATIONS = 12
CROSSING_TOLERANCE = 1e-9
"""The relative size under which a Newton step in `Curve.crossing` counts as converged.

Such a step is accepted even if rounding puts it outside the bisection bracket.
"""
CHORD = 1e-5
"""The normalised deflection up to which a root curve y^n (n < 1) is replaced by its chord.

That avoids the infinite slope at zero. The unit is the curve's reference deflection.
"""


class Fall(NamedTuple):
    """The range of displacement over which a curve softens, from `start` to `end`.

    `shortest` is the length of the shortest falling branch in that range. If the curve does not
    soften, `start` is FAR, which stands for infinity.
    """

    start: Real
    end: Real
    shortest: Real


@dataclass(frozen=True)
class Ramp:
    """A linear piece of a curve: zero up to `start`, then at `slope` up to `end`, then level."""

    shape: ClassVar[int] = pieces.RAMP
    start: Real
    end: Real
    slope: Real

    @property
    def arguments(self) -> tuple[Real, ...]:
        return self.start, self.end, self.slope

    def __call__(self, y: Real) -> tuple[Real, Real, Real]:
        return pieces.ramp(y, *self.arguments)

    def scaled(self, force: Real, displacement: Real) -> "Ramp":
        start, end = self.start * displacement, self.end * displacement
        return Ramp(start, end, self.slope * force / displacement)


@dataclass(frozen=True)
class Saturation:
    """A piece of a curve whose force at displacement y is `capacity` tanh(`rate` y)."""

    shape: ClassVar[int] = pieces.SATURATION
    capacity: Real
    rate: Real

    @property
    def arguments(self) -> tuple[Real, ...]:
        return self.capacity, self.rate

    def __call__(self, y: Real) -> tuple[Real, Real, Real]:
        return pieces.saturation(y, self.capacity, self.rate, True)

    def scaled(self, force: Real, displacement: Real) -> "Saturation":
        return Saturation(self.capacity * force, self.rate / displacement)


@dataclass(frozen=True)
class Arc:
    """A power-law piece of a curve, which acts between the displacements `start` and `end`.

    Its force is `scale` |y - `origin`|^`exponent`, less the value of that at `start`. It is zero
    before `start` and level after `end`.
    """

    shape: ClassVar[int] = pieces.ARC
    start: Real
    end: Real
    scale: Real
    exponent: Real
    origin: Real = 0.0

    @property
    def arguments(self) -> tuple[Real, ...]:
        base = abs(self.start - self.origin) ** self.exponent
        return self.start, self.end, self.scale, self.origin, self.exponent, base

    def __call__(self, y: Real) -> tuple[Real, Real, Real]:
        return pieces.arc(y, *self.arguments)

    def scaled(self, force: Real, displacement: Real) -> "Arc":
        scale = self.scale * force / displacement**self.exponent
        start, end = self.start * displacement, self.end * displacement
        return Arc(start, end, scale, self.exponent, self.origin * displacement)


@dataclass(frozen=True)
class Conic:
    """A piece of a curve whose force grows by `rise` along a conic, from `start` to `end`.

    The conic is a rational quadratic Bezier curve. `form` is the x and y of its middle control
    point, as fractions of the length and of the rise, and the weight of that point.
    """

    shape: ClassVar[int] = pieces.CONIC
    start: Real
    end: Real
    rise: Real
    form: tuple[Real, Real, Real]

    @property
    def arguments(self) -> tuple[Real, ...]:
        return self.start, self.end, self.rise, *self.form

    def __call__(self, y: Real, *, with_energy: bool = True) -> tuple[Real, Real, Real]:
        return pieces.conic(y, (self.start, self.end, self.rise), self.form, with_energy)

    def scaled(self, force: Real, displacement: Real) -> "Conic":
        start, end = self.start * displacement, self.end * displacement
        return Conic(start, end, self.rise * force, self.form)


AnyPiece = Ramp | Saturation | Arc | Conic


@dataclass(frozen=True)
class Curve:
    """A force-displacement curve, as the sum of its `pieces`.

    `capacity` is the peak force, first reached at the displacement `peak_at`. `bounded` is False
    for a straight line with no limit.
    """

    pieces: tuple[AnyPiece, ...]
    capacity: Real = FAR
    peak_at: Real = FAR
    bounded: bool = True
    falls: tuple[Fall, ...] | None = None
    """The displacement ranges over which the curve softens, by default found from its pieces.

    A scaled curve inherits them, because its slopes may be traced values (recorded arithmetic)
    whose sign is not known yet.
    """
    source: "tuple[Curve, Real, Real] | None" = field(default=None, compare=False, repr=False)
    """For a scaled curve: the original curve, and the factors on force and on displacement."""
    stiffens: bool = False
    """Whether the curve gets steeper with displacement. A polyline need not set this flag, because
    its slopes show it.
    """
    in_tension: tuple[Real, Real] = (1.0, 1.0)
    """For a t-z (shaft friction) curve, the factors on force and displacement in uplift."""

    def __post_init__(self) -> None:
        if self.falls is None:
            found = (_fall_of(piece, self.peak_at) for piece in self.pieces)
            object.__setattr__(self, "falls", tuple(filter(None, found)))

    @property
    def softening(self) -> Fall | None:
        """One range that covers all softening branches, or None if the curve can never soften."""
        if not self.falls:
            return None
        starts, ends, lengths = zip(*self.falls, strict=True)
        return Fall(*map(reduce, (np.minimum, np.maximum, np.minimum), (starts, ends, lengths)))

    def __call__(self, y: Any) -> tuple[Any, Any, Any]:
        """Return the force, slope and stored energy as arrays, at displacements y >= 0."""
        y = np.asarray(y, dtype=float)
        force, slope, energy = (0.0 * y + x for x in self.at(y))
        return force, slope, energy

    def at(self, y: Real) -> tuple[Real, Real, Real]:
        """Return the force, slope and stored energy at a displacement y >= 0.

        `y` may be a number or a traced value, whose arithmetic is recorded.
        """
        parts = [(0.0, 0.0, 0.0), *(piece(y) for piece in self.pieces)]
        force, slope, energy = (sum(column) for column in zip(*parts, strict=True))
        return force, slope, energy

    def scaled(self, force: Real, displacement: Real = 1.0) -> "Curve":
        """Return a copy of the curve, scaled by a factor on force and one on displacement."""
        scaled = tuple(piece.scaled(force, displacement) for piece in self.pieces)
        falls = tuple(Fall(*(x * displacement for x in fall)) for fall in self.falls or ())
        peak = self.capacity * force, self.peak_at * displacement
        source = self, force, displacement
        return Curve(scaled, *peak, self.bounded, falls, source, self.stiffens, self.in_tension)

    def capped(self, slope: Real, crossing: Real) -> "Curve":
        """Return the lesser of this curve and the line through the origin with a given `slope`.

        `crossing` is the displacement at which they meet. The curve must have no tanh piece.
        """
        later = (
            replace(x, start=np.maximum(x.start, crossing), end=np.maximum(x.end, crossing))
            for x in self.pieces
            if not isinstance(x, Saturation)
        )
        capacity = where(crossing > self.peak_at, slope * crossing, self.capacity)
        falls = tuple(x._replace(start=np.maximum(x.start, crossing)) for x in self.falls or ())
        line, peak_at = Ramp(0.0, crossing, slope), np.maximum(self.peak_at, crossing)
        return Curve((line, *later), capacity, peak_at, falls=falls)

    def crossing(self, slope: Real) -> Real:
        """Return the displacement at which the line force = `slope` y meets the curve.

        The secant stiffness of the curve must never rise. The method is Newton's, safeguarded by
        bisection.
        """
        low, high = 0.0, 1.001 * self.capacity / slope
        y = high
        for _ in range(CROSSING_ITERATIONS):
            force, tangent, _ = self.at(y)
            above = force > slope * y
            low, high = where(above, y, low), where(above, high, y)
            newton = (force - tangent * y) / np.maximum(slope - tangent, TINY)
            arrived = abs(newton - y) <= CROSSING_TOLERANCE * y
            y = where(arrived | (newton > low) & (newton < high), newton, 0.5 * (low + high))
        return y


def _fall_of(piece: AnyPiece, peak_at: Real) -> Fall | None:
    """Return the range over which one piece of a curve softens, or None if it never does.

    An arc with a negative scale counts as softening only from `peak_at`, the peak of the whole
    curve.
    """
    if isinstance(piece, Saturation | Conic):
        return None
    falling = (piece.slope if isinstance(piece, Ramp) else piece.scale) < 0.0
    if is_zero(falling):
        return None
    start = piece.start if isinstance(piece, Ramp) else np.maximum(piece.start, peak_at)
    return Fall(
        where(falling, start, FAR),
        where(falling, piece.end, 0.0),
        where(falling, piece.end - start, FAR),
    )


def ramps(points: Sequence[tuple[Real, Real]]) -> tuple[Ramp, ...]:
    """Return the linear pieces that join (displacement, force) points.

    Their sum is zero up to the first point, and level after the last.
    """
    return tuple(
        Ramp(y0, y1, (p1 - p0) / np.maximum(y1 - y0, TINY))
        for (y0, p0), (y1, p1) in pairwise(points)
        if not is_zero(p1 - p0)
    )


def polyline(points: Sequence[tuple[Real, Real]]) -> Curve:
    """Return the piecewise linear curve from the origin through (displacement, force) points.

    The curve is level after the last point.
    """
    peak_at, capacity = points[0]
    for y, p in points[1:]:
        peak_at, capacity = where(p > capacity, y, peak_at), np.maximum(p, capacity)
    return Curve(ramps([(0.0, 0.0), *points]), capacity, peak_at)


def conics(law: Callable[[float], tuple[float, float]], knots: Sequence[float]) -> list[Conic]:
    """Approximate a concave function by conic pieces, one between each pair of `knots`.

    `law` returns the force and the slope at a displacement. Each piece matches both at its two
    knots, and matches the force at one more point in between.
    """

    def piece(start: float, end: float) -> Conic:
        (low, first), (high, last) = law(start), law(end)
        secant = (high - low) / (end - start)
        corner_x = (secant - last) / (first - last)
        corner_y, x = corner_x * first / secant, 0.25 + 0.5 * corner_x
        y = (law(start + x * (end - start))[0] - low) / (high - low)
        of_corner = (y - x) / (corner_y - corner_x)
        of_end = x - of_corner * corner_x
        weight = 0.5 * of_corner / np.sqrt(of_end * (1.0 - of_corner - of_end))
        return Conic(start, end, high - low, (corner_x, corner_y, weight))

    return [piece(*pair) for pair in pairwise(knots)]


def blend(weighted: Sequence[tuple[Real, Curve]]) -> Curve:
    """Return the weighted sum of curves, given as (weight, curve) pairs.

    Its `capacity` is exact only if all curves peak at the same displacement.
    """
    parts = [curve.scaled(weight) for weight, curve in weighted]
    capacity = sum(part.capacity for part in parts)
    peak_at = sum(part.capacity * part.peak_at for part in parts) / np.maximum(capacity, TINY)
    pieces = tuple(piece for part in parts for piece in part.pieces)
    falls = tuple(fall for part in parts for fall in part.falls or ())
    return Curve(pieces, capacity, peak_at, falls=falls)


def straight(stiffness: Real, start: Real = 0.0) -> Curve:
    """Return a linear elastic curve with no limit, whose force is zero up to `start`."""
    return Curve((Ramp(start, FAR, stiffness),), bounded=False, falls=())


def root(scale: Real, exponent: float, end: float) -> tuple[Ramp, Arc]:
    """Return the two pieces of the curve `scale` y^`exponent`, which is level beyond `end`.

    The first is a short chord from the origin, where a root has an infinite slope. The second is
    the power law itself.
    """
    chord = Ramp(0.0, CHORD, scale * CHORD ** (exponent - 1.0))
    return chord, Arc(CHORD, end, scale, exponent)
