"""The strains in a cracked elastic section, whose concrete takes no tension.

They are found by Newton's method, whose tangent is the elastic stiffness of the current compression
zone and the steel.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from ...core.tape.tracing import Real, clip
from ...materials.pieces import TINY
from ..axes import cross, dot
from ..sections.properties import SectionProperties
from .concrete_profiles import Profile

ITERATIONS = 8
Zone = Callable[[Real], tuple[Real, Real, Real]]
"""A function from a distance from the bending axis to the area of the section beyond that distance,
and that area's first and second moments about the axis."""
Point = tuple[Real, Real]


def _steel(profile: Profile, modulus: Real) -> tuple[Real, Real]:
    """Return the area and moment of inertia of the steel, transformed to concrete of `modulus`."""
    area = sum(x.area * x.material.E for x in profile.layers) / modulus
    return area, sum(x.area * x.material.E * x.distance**2 for x in profile.layers) / modulus


def _segment(radius: Real, distance: Real) -> tuple[Real, Real, Real]:
    """Return the area, first moment and second moment of a circular segment.

    The segment lies beyond a chord at a `distance` from the centre. Moments are about the centre
    line.
    """
    cos = clip(distance / radius, -1.0, 1.0)
    sin, angle = np.sqrt(1.0 - cos**2), np.arccos(cos)
    second = 0.25 * radius**4 * (angle - sin * cos * (2.0 * cos**2 - 1.0))
    return radius**2 * (angle - sin * cos), 2.0 / 3.0 * (radius * sin) ** 3, second


def _round_zone(section: SectionProperties, distance: Real) -> tuple[Real, Real, Real]:
    """Return the area, first and second moments of the part of a round section beyond `distance`.

    `distance` and the moments are taken from the centre. An octagon is a circle of equal area here.
    """
    table = section.definition.section
    whole = _segment(0.5 * table.diameter, distance)
    if table.shape != "annulus":
        return whole
    hole = _segment(0.5 * table.diameter - table.thickness, distance)
    return whole[0] - hole[0], whole[1] - hole[1], whole[2] - hole[2]


def _block(width: Real, half_height: Real, distance: Real) -> tuple[Real, Real, Real]:
    """Return the area, first and second moments of the part of a rectangle beyond `distance`.

    `distance` and the moments are taken from the centre.
    """
    start = clip(distance, -half_height, half_height)
    a, b, c = (width * (half_height**n - start**n) / n for n in (1, 2, 3))
    return a, b, c


def cracked_one_way(
    section: SectionProperties, profile: Profile, compression: Real, moment: Real
) -> tuple[Real, Real]:
    """Return the central compressive strain and the curvature of a cracked elastic section.

    The section carries an axial `compression` [kN] and a `moment` [kNm] about one axis.
    """
    zone: Zone = partial(_round_zone, section)
    if section.definition.section.shape == "rectangle":
        zone = partial(_block, profile.parts[0].width(0.0), profile.half_height)
    modulus, neutral = section.material.E, -2.0 * profile.half_height
    area, inertia = _steel(profile, modulus)
    for _ in range(ITERATIONS):
        a, s, i = zone(neutral)
        a, i = a + area, i + inertia
        determinant = modulus * (a * i - s * s)
        shortening = (compression * i - moment * s) / determinant
        curvature = (moment * a - compression * s) / determinant
        neutral = -shortening / np.maximum(curvature, TINY)
    return shortening, curvature


def _compressed_outline(half: Point, shortening: Real, curvatures: Point) -> list[Point]:
    """Return the five corners of a rectangle's compression zone, anticlockwise. Some coincide.

    `half` is the most compressed corner, at half the width and height. `shortening` is the
    compressive strain at the centre.
    """
    (y, z), (along_y, along_z) = half, (np.maximum(x, TINY) for x in curvatures)

    def y_at(level: Real) -> Real:
        return clip(-(shortening + along_z * level) / along_y, -y, y)

    def z_at(side: Real) -> Real:
        return clip(-(shortening + along_y * side) / along_z, -z, z)

    on_top, on_side = y_at(z), z_at(y)
    return [(y, z), (on_top, z), (on_top, z_at(-y)), (y_at(-z), on_side), (y, on_side)]


def _polygon_moments(corners: list[Point]) -> list[Real]:
    """Return the integrals of 1, y, z, y^2, y z and z^2 over a polygon (Green's theorem)."""
    sums: list[Real] = [0.0] * 6
    for (y0, z0), (y1, z1) in pairwise([*corners, corners[0]]):
        twice, y, z = y0 * z1 - y1 * z0, y0 + y1, z0 + z1
        terms = 1.0, y, z, y * y - y0 * y1, y * z + y0 * z0 + y1 * z1, z * z - z0 * z1
        sums = [total + twice * x for total, x in zip(sums, terms, strict=True)]
    return [x / n for x, n in zip(sums, (2.0, 6.0, 6.0, 12.0, 24.0, 12.0), strict=True)]


def cracked_rectangle(
    section: SectionProperties, profiles: list[Profile], compression: Real, moments: Point
) -> tuple[Real, Point]:
    """Return the central compressive strain and both curvatures of a cracked elastic rectangle.

    `moments` are the absolute values of Mz and My [kNm], and the curvatures are along y and z.
    """
    modulus, half = section.material.E, (profiles[0].half_height, profiles[1].half_height)
    (area, along_y), (_, along_z) = (_steel(x, modulus) for x in profiles)
    forces, shortening, curvatures = (compression, *moments), 1.0, (0.0, 0.0)
    for _ in range(ITERATIONS):
        a, y, z, yy, yz, zz = _polygon_moments(_compressed_outline(half, shortening, curvatures))
        rows = (a + area, y, z), (y, yy + along_y, yz), (z, yz, zz + along_z)
        cofactors = [cross(rows[i - 2], rows[i - 1]) for i in range(3)]
        determinant = modulus * dot(rows[0], cofactors[0])
        shortening, first, second = (dot(x, forces) / determinant for x in cofactors)
        curvatures = np.maximum(first, 0.0), np.maximum(second, 0.0)
    return shortening, curvatures
