"""Where the plates of steel and the fibres of concrete lie in a shape.

Every layout is its own mirror image about both axes.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ...core.tape.tracing import Real, clip
from ...materials.pieces import TINY

SIDES = 16
"""Of the polygon that stands for a ring of steel."""
POLYGON_INERTIA = (2.0 + np.cos(2.0 * np.pi / SIDES)) / 6.0
POLYGON_PLASTIC = 2.0 / (SIDES * np.tan(np.pi / SIDES))
"""Its moment of inertia and its plastic modulus, for a unit area and corners on a unit circle."""
GRID = 4
"""A rectangle of steel has so many cells each way. Skew moments are then up to 1.3 % low."""
DISC, WALL, COVER = (8, 12, 16, 16, 24, 16), (32, 36), (32,)
"""The fibres in each ring of concrete, from the inside out.

Those of a disc give the least error for their number: about 0.05 % of the moment."""
LATTICE = 34, 21
"""Two Fibonacci numbers, for a quarter of a rectangle of concrete. No two fibres lie in a row."""


class Plate(NamedTuple):
    """A thin one: where it starts, how far it is from there to its end, and its area."""

    y: Real
    z: Real
    dy: Real
    dz: Real
    area: Real


class Fibre(NamedTuple):
    """A point with an area."""

    y: Real
    z: Real
    area: Real


def mirrored(quarter: Iterable[Plate]) -> list[Plate]:
    """All four quarters."""
    signs = list(product((1.0, -1.0), repeat=2))
    return [Plate(a * x.y, b * x.z, a * x.dy, b * x.dz, x.area) for x in quarter for a, b in signs]


def moments(plates: Sequence[Plate]) -> tuple[Real, Real, Real]:
    """Their area, and the integrals of y^2 and of z^2."""
    return (
        sum(x.area for x in plates),
        sum(x.area * (x.y * (x.y + x.dy) + x.dy * x.dy / 3.0) for x in plates),
        sum(x.area * (x.z * (x.z + x.dz) + x.dz * x.dz / 3.0) for x in plates),
    )


def _gauss(count: int) -> Iterable[tuple[float, float]]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return zip((0.5 * (nodes + 1.0)).tolist(), (0.5 * weights).tolist(), strict=True)


def corner_radius(area: Real, inertia: Real) -> Real:
    """That of the polygon with an area and a moment of inertia."""
    return np.sqrt(inertia / (POLYGON_INERTIA * area))


def polygon(area: Real, radius: Real) -> list[Plate]:
    """With its corners on a circle."""
    cosines = [*np.cos(2.0 * np.pi / SIDES * np.arange(SIDES // 4)).tolist(), 0.0]
    corners = pairwise(zip(cosines, reversed(cosines), strict=True))
    return mirrored(
        Plate(y * radius, z * radius, (y1 - y) * radius, (z1 - z) * radius, area / SIDES)
        for (y, z), (y1, z1) in corners
    )


def ring_of_bars(area: Real, radius: Real) -> list[Plate]:
    """Bars or strands, spread evenly around a circle."""
    return polygon(area, radius * corner_radius(1.0, 0.5))


def steel_tube(outer: Real, inner: Real) -> tuple[list[Plate], Real]:
    """With the true area, inertia and plastic modulus; and the radius of its corners.

    What a thick wall has too much for one polygon lies on the axis.
    """
    area = 0.25 * np.pi * (outer - inner) * (outer + inner)
    inertia, plastic = area * (outer**2 + inner**2) / 16.0, (outer**3 - inner**3) / 6.0
    own = np.minimum(POLYGON_INERTIA * (plastic / POLYGON_PLASTIC) ** 2 / inertia, area)
    radius = corner_radius(own, inertia)
    return [*polygon(own, radius), Plate(0.0, 0.0, 0.0, 0.0, area - own)], radius


def steel_disc(diameter: Real) -> list[Plate]:
    """Three polygons."""
    area = 0.25 * np.pi * diameter**2
    rings = (ring_of_bars(2.0 * r * w * area, 0.5 * r * diameter) for r, w in _gauss(3))
    return [plate for ring in rings for plate in ring]


def crossed(y: Real, z: Real, width: Real, height: Real) -> list[Plate]:
    """Along both diagonals of a rectangle from a corner. They have its moments of inertia."""
    area = 0.5 * width * height
    return [Plate(y, z, width, height, area), Plate(y, z + height, width, -height, area)]


def steel_rectangle(width: Real, height: Real) -> list[Plate]:
    """Plates across each cell."""
    dy, dz, cells = width / GRID, height / GRID, product(range(GRID // 2), repeat=2)
    return mirrored(x for i, j in cells for x in crossed(i * dy, j * dz, dy, dz))


class Spread(NamedTuple):
    """How a section's area lies from its axis to its outer fibre, as shares of both.

    A part is spread `evenly`, one lies at `inner`, and the rest at the outer fibre, as flanges do.
    """

    evenly: Real
    inner: Real
    at_inner: Real

    @classmethod
    def of(cls, mean: Real, mean_square: Real) -> "Spread":
        """The most even one that has these two moments."""
        half = 6.0 * (mean_square - mean) + 2.0
        root = half - np.sqrt(np.maximum(half * half - 12.0 * (mean_square - mean * mean), 0.0))
        evenly = clip(np.minimum(6.0 * (mean - mean_square), root), 1e-9, 1.0)
        first, second = mean - 0.5 * evenly, mean_square - evenly / 3.0
        short = np.maximum(1.0 - evenly - first, 0.0)
        inner = clip((first - second) / np.maximum(short, 1e-12), 0.0, 1.0 - 1e-9)
        return cls(evenly, inner, np.minimum(short / (1.0 - inner), 1.0 - evenly))

    @property
    def kinks(self) -> list[Real]:
        """Those of `place`."""
        first = self.evenly * self.inner
        return [first, first + self.at_inner, self.evenly + self.at_inner]

    def place(self, share: Real) -> Real:
        """The distance within which a share of the area lies."""
        first, second, third = self.kinks
        return (np.minimum(share, first) + clip(share, second, third) - second) / self.evenly


def steel_of_moduli(
    area: Real, inertia: Sequence[Real], plastic: Sequence[Real], outer: Sequence[Real]
) -> list[Plate]:
    """With a given inertia, plastic modulus and outer fibre for each axis.

    It lies along the diagonals, where bending about both axes together is weakest.
    """
    y, z = (
        Spread.of(w / (area * c), i / (area * c * c))
        for i, w, c in zip(inertia, plastic, outer, strict=True)
    )
    shares = y.kinks
    for kink in z.kinks:
        for i, other in enumerate(shares):
            shares[i], kink = np.minimum(other, kink), np.maximum(other, kink)
        shares.append(kink)
    corners = [(s, outer[0] * y.place(s), outer[1] * z.place(s)) for s in (0.0, *shares, 1.0)]
    return mirrored(
        Plate(a[1], a[2], b[1] - a[1], b[2] - a[2], 0.25 * area * (b[0] - a[0]))
        for a, b in pairwise(corners)
    )


def rows_of_bars(area: Real, bar: Real, y: Real, z: Real) -> list[Plate]:
    """An area at the top and as much at the bottom, with a bar in each corner at y and z."""
    corner = np.minimum(0.25 * np.pi * bar**2, 0.5 * area)
    half = y * (area - 2.0 * corner) / np.maximum(area - corner, TINY)
    return mirrored([Plate(y, z, 0.0, 0.0, corner), Plate(0.0, z, half, 0.0, 0.5 * area - corner)])


def concrete_ring(outer: Real, inner: Real, counts: Sequence[int]) -> list[Fibre]:
    """Between two radii, with so many fibres at each Gauss point of its area."""
    fibres = []
    for (share, weight), count in zip(_gauss(len(counts)), counts, strict=True):
        radius = np.sqrt(inner**2 + share * (outer**2 - inner**2))
        area = weight * np.pi * (outer**2 - inner**2) / count
        angles = 2.0 * np.pi * (np.arange(count // 4) + 0.5) / count
        fibres += [
            Fibre(radius * float(np.cos(x)), radius * float(np.sin(x)), area) for x in angles
        ]
    return _all_quarters(fibres)


def _all_quarters(quarter: Sequence[Fibre]) -> list[Fibre]:
    signs = ((1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0))
    return [Fibre(a * x.y, b * x.z, x.area) for a, b in signs for x in quarter]


def _lattice(y: tuple[Real, Real], z: tuple[Real, Real], count: int, step: int) -> list[Fibre]:
    width, height = y[1] - y[0], z[1] - z[0]
    return [
        Fibre(
            y[0] + width * ((i + 0.5) / count),
            z[0] + height * ((i * step % count + 0.5) / count),
            width * height / count,
        )
        for i in range(count)
    ]


def concrete_rectangle(y: Real, z: Real) -> list[Fibre]:
    """Out to y and z on either side."""
    return _all_quarters(_lattice((0.0, y), (0.0, z), *LATTICE))


def concrete_frame(outer: tuple[Real, Real], inner: tuple[Real, Real]) -> list[Fibre]:
    """The cover between two such rectangles."""
    top = _lattice((0.0, outer[0]), (inner[1], outer[1]), 8, 5)
    return _all_quarters(top + _lattice((inner[0], outer[0]), (0.0, inner[1]), 8, 5))
