"""Discretise cross-sections into thin plates of steel and fibres of concrete.

Every layout is symmetric about both axes.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ...core.tape.tracing import Real, clip
from ...materials.pieces import TINY

SIDES = 16
"""The number of sides of the regular polygon of thin plates that models a ring of steel."""
POLYGON_INERTIA = (2.0 + np.cos(2.0 * np.pi / SIDES)) / 6.0
"""The moment of inertia of the thin-walled regular polygon that models a ring of steel, for a unit
area and corners on a unit circle."""
POLYGON_PLASTIC = 2.0 / (SIDES * np.tan(np.pi / SIDES))
"""The plastic modulus of the thin-walled regular polygon that models a ring of steel, for a unit
area and corners on a unit circle."""
GRID = 4
"""The number of cells along each side of a solid steel rectangle's fibre model. With this many,
moments about a skew axis are up to 1.3 % too low."""
DISC, WALL, COVER = (8, 12, 16, 16, 24, 16), (32, 36), (32,)
"""The numbers of concrete fibres in each concentric ring, from the inside out.

DISC is for a solid circle, WALL for a hollow section, and COVER for the cover outside hoops. Those
of DISC give the least error for their total: about 0.05 % of the moment.
"""
LATTICE = 34, 21
"""The number of points and the step of the Fibonacci lattice that places the fibres in a quarter of
a concrete rectangle. No two of these fibres share a y or a z."""


class Plate(NamedTuple):
    """A thin, straight steel plate in a section, from (y, z) to (y + dy, z + dz) [m].

    Its `area` [m2] is spread evenly along that line.
    """

    y: Real
    z: Real
    dy: Real
    dz: Real
    area: Real


class Fibre(NamedTuple):
    """A concrete fibre of a cross-section: an `area` [m2] lumped at the point (y, z) [m]."""

    y: Real
    z: Real
    area: Real


def mirrored(quarter: Iterable[Plate]) -> list[Plate]:
    """Return the plates of a whole section, by mirroring those of a quarter about both axes."""
    signs = list(product((1.0, -1.0), repeat=2))
    return [Plate(a * x.y, b * x.z, a * x.dy, b * x.dz, x.area) for x in quarter for a, b in signs]


def moments(plates: Sequence[Plate]) -> tuple[Real, Real, Real]:
    """Return the total area of thin plates, and the integrals of y^2 and of z^2 over it."""
    return (
        sum(x.area for x in plates),
        sum(x.area * (x.y * (x.y + x.dy) + x.dy * x.dy / 3.0) for x in plates),
        sum(x.area * (x.z * (x.z + x.dz) + x.dz * x.dz / 3.0) for x in plates),
    )


def gauss_points(count: int) -> list[tuple[float, float]]:
    """Return the (point, weight) pairs of Gauss-Legendre quadrature on the interval 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return list(zip((0.5 * (nodes + 1.0)).tolist(), (0.5 * weights).tolist(), strict=True))


def corner_radius(area: Real, inertia: Real) -> Real:
    """Return the circumradius of the thin-walled `SIDES`-gon with this area and inertia."""
    return np.sqrt(inertia / (POLYGON_INERTIA * area))


def polygon(area: Real, radius: Real) -> list[Plate]:
    """Return the plates of a regular polygon with a total `area` and the circumradius `radius`."""
    cosines = [*np.cos(2.0 * np.pi / SIDES * np.arange(SIDES // 4)).tolist(), 0.0]
    corners = pairwise(zip(cosines, reversed(cosines), strict=True))
    return mirrored(
        Plate(y * radius, z * radius, (y1 - y) * radius, (z1 - z) * radius, area / SIDES)
        for (y, z), (y1, z1) in corners
    )


def ring_of_bars(area: Real, radius: Real) -> list[Plate]:
    """Return plates that model bars or strands of a total `area`, spread evenly on a circle.

    They form a polygon with the same moment of inertia as the circle of `radius`.
    """
    return polygon(area, radius * corner_radius(1.0, 0.5))


def steel_tube(outer: Real, inner: Real) -> tuple[list[Plate], Real]:
    """Return the plates that model a steel tube, and the circumradius of their polygon.

    `outer` and `inner` are the diameters [m]. The plates have the tube's exact area, inertia and
    plastic modulus. The area that a thick wall has beyond one polygon's is lumped at the centre.
    """
    area = 0.25 * np.pi * (outer - inner) * (outer + inner)
    inertia, plastic = area * (outer**2 + inner**2) / 16.0, (outer**3 - inner**3) / 6.0
    own = np.minimum(POLYGON_INERTIA * (plastic / POLYGON_PLASTIC) ** 2 / inertia, area)
    radius = corner_radius(own, inertia)
    return [*polygon(own, radius), Plate(0.0, 0.0, 0.0, 0.0, area - own)], radius


def steel_disc(diameter: Real) -> list[Plate]:
    """Return the plates that model a solid round steel section, as three concentric polygons."""
    area = 0.25 * np.pi * diameter**2
    rings = (ring_of_bars(2.0 * r * w * area, 0.5 * r * diameter) for r, w in gauss_points(3))
    return [plate for ring in rings for plate in ring]


def diagonals(y: Real, z: Real, width: Real, height: Real) -> list[Plate]:
    """Return two plates along the diagonals of a rectangle, with its area and inertias.

    The rectangle extends from the corner (y, z) by `width` and `height`.
    """
    area = 0.5 * width * height
    return [Plate(y, z, width, height, area), Plate(y, z + height, width, -height, area)]


def steel_rectangle(width: Real, height: Real) -> list[Plate]:
    """Return the plates that model a solid steel rectangle: two diagonals in each grid cell."""
    dy, dz, cells = width / GRID, height / GRID, product(range(GRID // 2), repeat=2)
    return mirrored(x for i, j in cells for x in diagonals(i * dy, j * dz, dy, dz))


class AreaDistribution(NamedTuple):
    """A distribution of a section's area between its axis (0) and its outer fibre (1).

    The fraction `evenly` of the area is uniform over that distance, the fraction `at_inner` is
    lumped at the distance `inner`, and the rest is lumped at the outer fibre, as flanges are.
    """

    evenly: Real
    inner: Real
    at_inner: Real

    @classmethod
    def of(cls, mean: Real, mean_square: Real) -> "AreaDistribution":
        """Return the most uniform distribution of area with this mean and mean square distance.

        Distances are from the section's axis, as fractions of that of the outer fibre.
        """
        half = 6.0 * (mean_square - mean) + 2.0
        root = half - np.sqrt(np.maximum(half * half - 12.0 * (mean_square - mean * mean), 0.0))
        evenly = clip(np.minimum(6.0 * (mean - mean_square), root), 1e-9, 1.0)
        first, second = mean - 0.5 * evenly, mean_square - evenly / 3.0
        short = np.maximum(1.0 - evenly - first, 0.0)
        inner = clip((first - second) / np.maximum(short, 1e-12), 0.0, 1.0 - 1e-9)
        return cls(evenly, inner, np.minimum(short / (1.0 - inner), 1.0 - evenly))

    @property
    def kinks(self) -> list[Real]:
        """The three cumulative fractions of the area at which `place` changes slope.

        `place` is the distance from the section's axis within which a fraction of the area lies.
        """
        first = self.evenly * self.inner
        return [first, first + self.at_inner, self.evenly + self.at_inner]

    def place(self, share: Real) -> Real:
        """Return the distance from the axis within which the fraction `share` of the area lies.

        The distance is a fraction of that of the outer fibre.
        """
        first, second, third = self.kinks
        return (np.minimum(share, first) + clip(share, second, third) - second) / self.evenly


def steel_of_moduli(
    area: Real, inertia: Sequence[Real], plastic: Sequence[Real], outer: Sequence[Real]
) -> list[Plate]:
    """Return plates that model a steel section which is known only by its properties.

    They match its `area`, and for each axis its `inertia`, `plastic` modulus and `outer` fibre
    distance. They lie along the diagonals, the layout that is weakest in biaxial bending.
    """
    y, z = (
        AreaDistribution.of(w / (area * c), i / (area * c * c))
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
    """Return plates that model a rectangle's rows of bars, `area` [m2] each at top and bottom.

    A bar of the diameter `bar` lies at each corner (+-y, +-z), and the rest is spread between them.
    """
    corner = np.minimum(0.25 * np.pi * bar**2, 0.5 * area)
    half = y * (area - 2.0 * corner) / np.maximum(area - corner, TINY)
    return mirrored([Plate(y, z, 0.0, 0.0, corner), Plate(0.0, z, half, 0.0, 0.5 * area - corner)])


def concrete_ring(outer: Real, inner: Real, counts: Sequence[int]) -> list[Fibre]:
    """Return the fibres of a concrete ring between the radii `inner` and `outer` [m].

    They lie on concentric circles at the Gauss points of the area, with `counts` fibres on each.
    """
    fibres = []
    for (share, weight), count in zip(gauss_points(len(counts)), counts, strict=True):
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
    """Return the fibres of a concrete rectangle with the half-width `y` and half-height `z` [m]."""
    return _all_quarters(_lattice((0.0, y), (0.0, z), *LATTICE))


def concrete_frame(outer: tuple[Real, Real], inner: tuple[Real, Real]) -> list[Fibre]:
    """Return the fibres of the concrete cover between two concentric rectangles.

    `outer` and `inner` are each (half-width, half-height) [m].
    """
    top = _lattice((0.0, outer[0]), (inner[1], outer[1]), 8, 5)
    return _all_quarters(top + _lattice((inner[0], outer[0]), (0.0, inner[1]), 8, 5))
