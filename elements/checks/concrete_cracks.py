"""Crack width and decompression of round, octagonal and prestressed sections, by EN 1992-1-1, 7.3.

The concrete that takes tension between cracks is a ring around all the steel.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...core.tape.tracing import Real, clip, where
from ...materials.pieces import TINY
from ..interaction import Forces
from ..sections.properties import SectionProperties
from .concrete_profiles import STANDARD, Profile, neutral_prestress, profiles
from .keys import CheckKeys
from .von_mises import bending_stress
from .working import Working

ITERATIONS = 8
"""Of Newton's method for the cracked section."""
STRAND_BOND, STRAND_FILL = 0.6, 0.78
"""xi of pretensioned strands (table 6.2), and their area over that of their circle."""
Zone = Callable[[Real], tuple[Real, Real, Real]]
"""The area beyond a distance from the axis, and its first and second moments about that axis."""


def _segment(radius: Real, place: Real) -> tuple[Real, Real, Real]:
    cos = clip(place / radius, -1.0, 1.0)
    sin, angle = np.sqrt(1.0 - cos**2), np.arccos(cos)
    second = 0.25 * radius**4 * (angle - sin * cos * (2.0 * cos**2 - 1.0))
    return radius**2 * (angle - sin * cos), 2.0 / 3.0 * (radius * sin) ** 3, second


def _block(width: Real, reach: Real, place: Real) -> tuple[Real, Real, Real]:
    a, b, c = (width * (reach**n - clip(place, -reach, reach) ** n) / n for n in (1, 2, 3))
    return a, b, c


def _round_zone(section: SectionProperties, place: Real) -> tuple[Real, Real, Real]:
    """An octagon counts as the circle with its area."""
    table = section.definition.section
    whole = _segment(0.5 * table.diameter, place)
    if table.shape != "annulus":
        return whole
    hole = _segment(0.5 * table.diameter - table.thickness, place)
    return whole[0] - hole[0], whole[1] - hole[1], whole[2] - hole[2]


def cracked_strain(
    profile: Profile, zone: Zone, modulus: Real, compression: Real, moment: Real
) -> tuple[Real, Real]:
    """The shortening on the axis and the curvature, of concrete that takes no tension."""
    area = sum(x.area * x.material.E for x in profile.layers) / modulus
    inertia = sum(x.area * x.material.E * x.place**2 for x in profile.layers) / modulus
    neutral = -2.0 * profile.reach
    for _ in range(ITERATIONS):
        a, s, i = zone(neutral)
        a, i = a + area, i + inertia
        determinant = modulus * (a * i - s * s)
        shortening = (compression * i - moment * s) / determinant
        curvature = (moment * a - compression * s) / determinant
        neutral = -shortening / np.maximum(curvature, TINY)
    return shortening, curvature


def _one_way(
    section: SectionProperties,
    keys: CheckKeys,
    profile: Profile,
    zone: Zone,
    forces: tuple[Real, Real],
) -> Working:
    """The bars govern, or the strands where there are none."""
    table, shape, concrete = section.definition.section, section.geometry, section.material
    steel, height = section.definition.materials[table.rebar or table.strand], 2.0 * profile.reach
    if table.rebar is None:
        size, area, place = table.strand_diameter, table.strand_area, table.strand_radius
        bond, k1, count = STRAND_BOND, 1.6, area / (STRAND_FILL * 0.25 * np.pi * size**2)
    else:
        boxed, size = table.shape == "rectangle", table.bar
        area = (2.0 if boxed else 1.0) * table.reinforcement
        place = profile.reach - table.cover - 0.5 * size if boxed else table.bar_radius
        bond, k1, count = 1.0, 0.8, area / (0.25 * np.pi * size**2)
    compression, inset = neutral_prestress(section) - forces[0], profile.reach - place
    shortening, curvature = cracked_strain(profile, zone, concrete.E, compression, forces[1])
    strain = np.maximum(curvature * place - shortening, 0.0)
    most, least = (np.maximum(x * curvature * profile.reach - shortening, 0.0) for x in (1.0, -1.0))
    cracked = np.minimum(most / np.maximum(curvature, TINY), height)

    evenness = least / np.maximum(most, TINY)  # From 0 in bending to 1 in pure tension.
    ring = clip(cracked / 3.0 + evenness * height / 6.0, 1e-3 * inset, 2.5 * inset)
    ring = np.minimum(ring, table.thickness) if table.shape == "annulus" else ring
    ratio = bond * area / (shape.perimeter * ring * (1.0 - ring / shape.width))
    k2 = 0.5 + 0.5 * evenness
    spacing = 3.4 * (inset - 0.5 * size) + 0.425 * k1 * k2 * size / ratio
    apart = shape.perimeter * (1.0 - 2.0 * inset / shape.width) / count
    spacing = where(apart > 5.0 * inset, 1.3 * cracked, spacing)
    held = keys.setting("kt") * concrete.fct * (1.0 / (ratio * steel.E) + 1.0 / concrete.E)
    opening = np.maximum(strain - held, 0.6 * strain)
    values = {
        "x": (height - cracked, "m"),
        "sigma_s": (steel.E * strain, "kPa"),
        "rho_p_eff": (ratio, "-"),
        "s_r_max": (spacing, "m"),
        "strain": (opening, "m/m"),
    }
    return Working(STANDARD, {"crack_width": (spacing * opening, "7.3.4")}, values)


def crack_width(section: SectionProperties, keys: CheckKeys, f: Forces) -> Working:
    """A rectangle bends each way with the stress of its corner, and each counts for its share."""
    own, shape = profiles(section), section.geometry
    if section.definition.section.shape != "rectangle":
        zone = partial(_round_zone, section)
        return _one_way(section, keys, own[0], zone, (f.N, np.hypot(f.My, f.Mz)))
    stress = bending_stress(section, f)
    y, z = (
        _one_way(
            section, keys, x, partial(_block, x.parts[0].width(0.0), x.reach), (f.N, stress * w)
        )
        for x, w in zip(own, shape.modulus, strict=True)
    )
    share = abs(f.Mz) / (shape.modulus[0] * np.maximum(stress, TINY))
    terms, values = (
        {key: (share * x + (1.0 - share) * b[key][0], text) for key, (x, text) in a.items()}
        for a, b in ((y.terms, z.terms), (y.values, z.values))
    )
    return Working(STANDARD, terms, values)


def decompression(section: SectionProperties, keys: CheckKeys, f: Forces) -> Working:
    """The tension that the forces give the outer fibre, over its precompression."""
    area = section.geometry.area
    stresses = {
        "sigma_N": f.N / area,
        "sigma_M": bending_stress(section, f),
        "sigma_P": section.definition.section.prestress / area,
    }
    used = (stresses["sigma_N"] + stresses["sigma_M"]) / stresses["sigma_P"]
    values = {name: (x, "kPa") for name, x in stresses.items()}
    return Working(STANDARD, {"decompression": (used, "7.3.1(5)")}, values)
