"""A load-displacement curve, as the pieces that it is the sum of."""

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
ARRIVED = 1e-9
"""A Newton step that is so small a share is taken, though rounding puts it outside its bracket."""
CHORD = 1e-5
"""Up to this share of its reference deflection, a root is replaced by a straight line."""


class Fall(NamedTuple):
    """Where a curve softens, and the length of its shortest fall. `start` is FAR if it does not."""

    start: Real
    end: Real
    shortest: Real


@dataclass(frozen=True)
class Ramp:
    """A straight rise or fall between two displacements."""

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
        return Ramp(
            self.start * displacement, self.end * displacement, self.slope * force / displacement
        )


@dataclass(frozen=True)
class Saturation:
    """capacity tanh(rate y)."""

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
    """The change in scale |y - origin|^exponent between two displacements."""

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
        return Arc(
            self.start * displacement,
            self.end * displacement,
            scale,
            self.exponent,
            self.origin * displacement,
        )


@dataclass(frozen=True)
class Conic:
    """A smooth rise between two displacements, with a `form` as `pieces.conic` takes it."""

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
    """Resistance against displacement. `capacity` is its peak, first reached at `peak_at`."""

    pieces: tuple[AnyPiece, ...]
    capacity: Real = FAR
    peak_at: Real = FAR
    bounded: bool = True
    falls: tuple[Fall, ...] | None = None
    """Found from the pieces. A scaled curve inherits them, since its slopes may be terms."""
    source: "tuple[Curve, Real, Real] | None" = field(default=None, compare=False, repr=False)
    """The curve that this was scaled from, with the factors on force and displacement."""
    stiffens: bool = False
    """Whether it gets ever steeper, where its pieces are not straight lines that show it."""
    in_tension: tuple[Real, Real] = (1.0, 1.0)
    """For a t-z curve, the factors on force and displacement when the pile moves up."""

    def __post_init__(self) -> None:
        if self.falls is None:
            found = (_fall_of(piece, self.peak_at) for piece in self.pieces)
            object.__setattr__(self, "falls", tuple(filter(None, found)))

    @property
    def softening(self) -> Fall | None:
        """All its falls as one, or None if it falls in no sample."""
        if not self.falls:
            return None
        starts, ends, lengths = zip(*self.falls, strict=True)
        return Fall(*map(reduce, (np.minimum, np.maximum, np.minimum), (starts, ends, lengths)))

    def __call__(self, y: Any) -> tuple[Any, Any, Any]:
        """Resistance, slope and stored energy at displacements y >= 0."""
        y = np.asarray(y, dtype=float)
        force, slope, energy = (0.0 * y + x for x in self.at(y))
        return force, slope, energy

    def at(self, y: Real) -> tuple[Real, Real, Real]:
        """The same at one displacement, which may be a term."""
        parts = [(0.0, 0.0, 0.0), *(piece(y) for piece in self.pieces)]
        force, slope, energy = (sum(column) for column in zip(*parts, strict=True))
        return force, slope, energy

    def scaled(self, force: Real, displacement: Real = 1.0) -> "Curve":
        """The curve with its forces and its displacements multiplied."""
        scaled = tuple(piece.scaled(force, displacement) for piece in self.pieces)
        falls = tuple(Fall(*(x * displacement for x in fall)) for fall in self.falls or ())
        peak = self.capacity * force, self.peak_at * displacement
        source = self, force, displacement
        return Curve(scaled, *peak, self.bounded, falls, source, self.stiffens, self.in_tension)

    def capped(self, slope: Real, crossing: Real) -> "Curve":
        """The lesser of this curve and a line from the origin, which meets it at `crossing`."""
        later = (
            replace(x, start=np.maximum(x.start, crossing), end=np.maximum(x.end, crossing))
            for x in self.pieces
            if not isinstance(x, Saturation)
        )
        capacity = where(crossing > self.peak_at, slope * crossing, self.capacity)
        falls = tuple(x._replace(start=np.maximum(x.start, crossing)) for x in self.falls or ())
        return Curve(
            (Ramp(0.0, crossing, slope), *later),
            capacity,
            np.maximum(self.peak_at, crossing),
            falls=falls,
        )

    def crossing(self, slope: Real) -> Real:
        """Where a line from the origin meets a curve whose secant only falls: Newton, bracketed."""
        low, high = 0.0, 1.001 * self.capacity / slope
        y = high
        for _ in range(CROSSING_ITERATIONS):
            force, tangent, _ = self.at(y)
            above = force > slope * y
            low, high = where(above, y, low), where(above, high, y)
            newton = (force - tangent * y) / np.maximum(slope - tangent, TINY)
            arrived = abs(newton - y) <= ARRIVED * y
            y = where(arrived | (newton > low) & (newton < high), newton, 0.5 * (low + high))
        return y


def _fall_of(piece: AnyPiece, peak_at: Real) -> Fall | None:
    """An arc that takes force away counts as falling from the curve's peak on."""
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
    """Straight lines through (displacement, force) points, level before and after them."""
    return tuple(
        Ramp(y0, y1, (p1 - p0) / np.maximum(y1 - y0, TINY))
        for (y0, p0), (y1, p1) in pairwise(points)
        if not is_zero(p1 - p0)
    )


def polyline(points: Sequence[tuple[Real, Real]]) -> Curve:
    """The curve from the origin through points, level after the last."""
    peak_at, capacity = points[0]
    for y, p in points[1:]:
        peak_at, capacity = where(p > capacity, y, peak_at), np.maximum(p, capacity)
    return Curve(ramps([(0.0, 0.0), *points]), capacity, peak_at)


def conics(law: Callable[[float], tuple[float, float]], knots: Sequence[float]) -> list[Conic]:
    """Pieces along a concave law that gives force and slope.

    Each meets it with the right slope at two knots, and once more in between.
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
    """A weighted sum of curves. Its capacity is exact if they peak at the same displacement."""
    parts = [curve.scaled(weight) for weight, curve in weighted]
    capacity = sum(part.capacity for part in parts)
    peak_at = sum(part.capacity * part.peak_at for part in parts) / np.maximum(capacity, TINY)
    pieces = tuple(piece for part in parts for piece in part.pieces)
    falls = tuple(fall for part in parts for fall in part.falls or ())
    return Curve(pieces, capacity, peak_at, falls=falls)


def straight(stiffness: Real, start: Real = 0.0) -> Curve:
    """A line without end."""
    return Curve((Ramp(start, FAR, stiffness),), bounded=False, falls=())


def root(scale: Real, exponent: float, end: float) -> tuple[Ramp, Arc]:
    """scale y^exponent up to `end`. It starts with a chord, since its own slope is infinite."""
    chord = Ramp(0.0, CHORD, scale * CHORD ** (exponent - 1.0))
    return chord, Arc(CHORD, end, scale, exponent)
