"""The resistance of reinforced concrete to axial force and bending, by EN 1992-1-1, 6.1.

Concrete follows the parabola-rectangle diagram of 3.1.7, and steel has a horizontal top branch.
"""

from functools import reduce
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ...codes.concrete import ultimate_strain
from ...core.tape.tracing import Real, clip, interpolate, is_zero, where
from ..interaction import Forces
from ..sections.properties import SectionProperties
from .concrete_columns import eccentricity
from .concrete_profiles import STANDARD, Profile, profiles
from .keys import CheckKeys
from .working import Working, utilisation

DEPTHS = (0.015, 0.03, *np.linspace(0.05, 0.65, 16).tolist(), 0.7, 0.76, 0.83, 0.91, 1.0)
"""The depths of the neutral axis, over the section's height, at which the N-M interaction diagram
is computed."""
LEAST_STRAINS = (0.2, 0.45, 0.7, 1.0)
"""The strain states for the points of the N-M diagram at which the whole section is compressed.

Each is the strain of the least compressed fibre over eps_c2, the strain at which concrete reaches
its strength (EN 1992-1-1, figure 6.1).
"""
LEAST_ECCENTRICITY = 0.02


class Strengths(NamedTuple):
    """The design parabola-rectangle curve of concrete (EN 1992-1-1, table 3.1), and gamma_s.

    `fcd` is in kPa. `peak` is the strain eps_c2, `crushing` is eps_cu2, and `exponent` is n.
    `gamma_s` is the partial factor of the steel.
    """

    fcd: Real
    peak: Real
    crushing: Real
    exponent: Real
    gamma_s: Real

    @classmethod
    def of(cls, fck: Real, keys: CheckKeys) -> "Strengths":
        """Return the design values for concrete of the characteristic strength `fck` [kPa]."""
        high, grade = fck > 50e3, clip(1e-3 * fck, 50.0, 90.0)
        below_c90 = (0.01 * (90.0 - grade)) ** 4
        crushing = ultimate_strain(fck)
        return cls(
            keys.setting("alpha_cc") * fck / keys.setting("gamma_c"),
            np.minimum(0.002 + 0.085e-3 * (grade - 50.0) ** 0.53, crushing),
            crushing,
            where(high, 1.4 + 23.4 * below_c90, 2.0),
            keys.setting("gamma_s"),
        )


class Truss(NamedTuple):
    """The extra demand on the longitudinal bars from the truss model for shear and torque."""

    tension: Real = 0.0
    """The longitudinal tension [kN] that the torque causes in the bars."""
    My: Real = 0.0
    """The extra moment My [kNm] that stands for the tension which the shear Vz adds to the tension
    chord (EN 1992-1-1, equation 6.18)."""
    Mz: Real = 0.0
    """The extra moment Mz [kNm] that stands for the tension which the shear Vy adds to a chord."""


NO_TRUSS = Truss()


def _forces(profile: Profile, s: Strengths, pivot: Real, curvature: Real) -> tuple[Real, Real]:
    """Return the axial compression [kN] and moment [kNm] of a section in a plane of strain.

    The plane has the given `curvature`, and the compressive strain eps_c2 (the top of the parabola)
    at the distance `pivot` [m] from the section's centre.
    """
    neutral = pivot - s.peak / curvature
    forces = [(y, s.fcd * area) for y, area in profile.strips(pivot, profile.half_height)]
    for y, area in profile.strips(neutral, pivot):
        below_peak = clip((pivot - y) * curvature / s.peak, 0.0, 1.0)
        forces.append((y, s.fcd * area * (1.0 - below_peak**s.exponent)))
    for y, area, steel, prestrain in profile.layers:
        stress, limit = steel.E * ((y - neutral) * curvature - prestrain), steel.fy / s.gamma_s
        forces.append((y, area * clip(stress, -limit, limit)))
    return sum(force for _, force in forces), sum(y * force for y, force in forces)


def interaction_diagram(profile: Profile, s: Strengths) -> list[tuple[Real, Real]]:
    """Return the N-M interaction diagram, as points of (compression [kN], moment [kNm]).

    They run from pure tension to pure compression, with the strains of EN 1992-1-1, figure 6.1.
    """
    height, level = 2.0 * profile.half_height, 1.0 - s.peak / s.crushing
    states = [(profile.half_height - level * x * height, s.crushing / (x * height)) for x in DEPTHS]
    states += [
        (profile.half_height - level * height, max(1.0 - x, 1e-9) * s.crushing / height)
        for x in LEAST_STRAINS
    ]
    tension = sum(x.area * x.material.fy for x in profile.layers) / s.gamma_s
    forces, moments = zip((-tension, 0.0), *(_forces(profile, s, *x) for x in states), strict=True)
    rising = accumulate(forces, lambda before, x: np.maximum(x, before + 1e-6 * tension))
    return list(zip(rising, moments, strict=True))


def _moment(diagram: list[tuple[Real, Real]], compression: Real) -> Real:
    """Return the moment resistance [kNm] at a `compression`, from an N-M interaction diagram.

    The interpolation is linear. It is written as a sum over the corners, each with its change of
    slope, which takes fewer operations than `interpolate`.
    """
    slopes = [0.0, *((b - a) / (m - n) for (n, a), (m, b) in pairwise(diagram)), 0.0]
    corners = [
        (n, after - before)
        for (n, _), (before, after) in zip(diagram, pairwise(slopes), strict=True)
    ]
    at_rest = sum(n * change for n, change in corners)
    return sum(change * np.maximum(compression, n) for n, change in corners) - at_rest


def _shifted_moment(moment: Real, of_shear: Real, greatest: Real) -> Real:
    """Return `moment` raised by `of_shear`, the effect of shear, but not beyond `greatest`.

    `greatest` is the greatest moment along the beam (EN 1992-1-1, 6.2.3(7)).
    """
    if is_zero(of_shear):
        return moment
    return np.maximum(moment, np.minimum(moment + of_shear, greatest))


def bending(
    section: SectionProperties, keys: CheckKeys, f: Forces, truss: Truss = NO_TRUSS
) -> Working:
    """Check a concrete section for axial force and bending, by EN 1992-1-1, 6.1.

    The moments include the minimum eccentricity, slenderness if there is a buckling length, and
    what the `truss` model for shear and torque adds. An octagon is checked in its weaker direction.
    """
    strengths, outlines = Strengths.of(section.material.fc, keys), profiles(section)
    diagrams = [interaction_diagram(x, strengths) for x in outlines]
    in_tension, squash = -diagrams[0][0][0], diagrams[0][-1][0]
    n = np.maximum(-f.N / squash, (f.N + truss.tension) / in_tension)
    greatest = [reduce(np.maximum, (moment for _, moment in x)) for x in diagrams]
    resistances = [np.minimum(_moment(x, -f.N), _moment(x, -f.N - truss.tension)) for x in diagrams]
    minimum = [-f.N * np.maximum(x.half_height / 15.0, LEAST_ECCENTRICITY) for x in outlines]
    values = {"fcd": (strengths.fcd, "kPa"), "Nc_Rd": (squash, "kN"), "Nt_Rd": (in_tension, "kN")}
    compression, is_slender = np.maximum(-f.N, 0.0), not is_zero(keys.longest_buckling_length)
    if section.definition.section.shape != "rectangle":
        of_shear = 0.0 if truss is NO_TRUSS else np.hypot(truss.My, truss.Mz)
        moment = _shifted_moment(np.hypot(f.My, f.Mz), of_shear, np.hypot(f.most_My, f.most_Mz))
        offset = eccentricity(section, keys, outlines[0], keys.longest_buckling_length, compression)
        moment = np.maximum(moment + compression * offset, minimum[0])
        resistance = reduce(np.minimum, resistances)
        bent, clause = utilisation(moment, resistance, greatest[0], n), "6.1"
        if is_slender:
            values["e"] = offset, "m"
        values |= {"M_Ed": (moment, "kNm"), "M_Rd": (resistance, "kNm")}
    else:
        mz = _shifted_moment(abs(f.Mz), truss.Mz, f.most_Mz)
        my = _shifted_moment(abs(f.My), truss.My, f.most_My)
        plastic = section.geometry.area * strengths.fcd + in_tension
        power = interpolate(-f.N / plastic, [(0.1, 1.0), (0.7, 1.5), (1.0, 2.0)])

        def both_ways(*moments: Real) -> Real:
            z, y = (utilisation(*x, n) for x in zip(moments, resistances, greatest, strict=True))
            return (y**power + z**power) ** (1.0 / power)

        eccentric = (
            utilisation(np.maximum(a, 0.0), b, c, n)
            for a, b, c in zip(minimum, resistances, greatest, strict=True)
        )
        bent, clause = reduce(np.maximum, eccentric, both_ways(mz, my)), "6.1, 5.8.9(4)"
        if is_slender:  # A member buckles in one direction at a time (5.8.9(2)).
            length_z = keys.setting("buckling_length_z")
            along_y = eccentricity(section, keys, outlines[0], length_z, compression)
            along_z = eccentricity(section, keys, outlines[1], keys.buckling_length, compression)
            bent = np.maximum(bent, both_ways(mz + compression * along_y, my))
            bent = np.maximum(bent, both_ways(mz, my + compression * along_z))
            values |= {"e_y": (along_y, "m"), "e_z": (along_z, "m")}
        values |= {"My_Ed": (my, "kNm"), "Mz_Ed": (mz, "kNm")}
        values |= {"M_min": (np.maximum(np.maximum(*minimum), 0.0), "kNm")}
        values |= {"My_Rd": (resistances[1], "kNm"), "Mz_Rd": (resistances[0], "kNm")}
        values["a"] = power, "-"
    clause += ", 5.8.8" * is_slender
    clause += "" if truss is NO_TRUSS else ", 6.2.3(7)"
    return Working(STANDARD, {"axial": (n, "6.1"), "bending": (bent, clause)}, values)
