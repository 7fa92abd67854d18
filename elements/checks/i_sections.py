"""The check of a steel I or H section by EN 1993-1-1.

Unless stated otherwise, a pair of values is about local y (the strong axis), then about local z.
"""

from typing import NamedTuple

import numpy as np

from ...core.tape.tracing import Real, clip, is_zero, where
from ..interaction import Forces
from ..sections.properties import SectionProperties
from . import steel
from .keys import CheckKeys
from .working import Working, utilisation

Pair = tuple[Real, Real]
THINNEST_WEB = 124.0
"""The limit of a web's c/t over epsilon, above which it is of class 4 even in pure bending."""


class EffectiveSection(NamedTuple):
    """The effective area and section moduli of an I section after local buckling.

    They follow EN 1993-1-5, 4.4. Class 4 flanges use their effective width on all four outstands.
    The `moduli` are about y and about z.
    """

    area: Real
    moduli: Pair


def plate_slenderness(section: SectionProperties) -> Pair:
    """Return the slenderness c/t over epsilon of an I section's flange outstand, and of its web."""
    x, per_epsilon = section.definition.section, np.sqrt(section.material.fy / steel.REFERENCE_FY)
    outstand, web = 0.5 * (x.width - x.web) - x.radius, x.height - 2.0 * (x.flange + x.radius)
    return per_epsilon * outstand / x.flange, per_epsilon * web / x.web


def _class(section: SectionProperties, compression: Real) -> Real:
    """Return the cross-section class, 1 to 4, of an I section (EN 1993-1-1, table 5.2).

    The web is classified under the axial `compression` [kN] together with the moment that would
    make the section yield.
    """
    x, fy = section.definition.section, section.material.fy
    flange, web = plate_slenderness(section)
    alpha = clip(
        0.5 + 0.5 * compression / ((x.height - 2.0 * (x.flange + x.radius)) * x.web * fy), 0.5, 1.0
    )
    psi = clip(2.0 * compression / (section.geometry.area * fy) - 1.0, -1.0, 1.0)
    of_web = (
        396.0 / (13.0 * alpha - 1.0),
        456.0 / (13.0 * alpha - 1.0),
        42.0 / (0.67 + 0.33 * psi),
    )
    beyond = (
        1.0 * ((flange > a) | (web > b)) for a, b in zip((9.0, 10.0, 14.0), of_web, strict=True)
    )
    return 1.0 + sum(beyond)


def _effective(section: SectionProperties) -> EffectiveSection:
    x, shape = section.definition.section, section.geometry
    flange, web = plate_slenderness(section)

    def lost(relative: Real, offset: float) -> Real:
        return np.maximum(1.0 - (relative - offset) / relative**2, 0.0)

    tip = where(flange > 14.0, lost(flange / (28.4 * 0.43**0.5), 0.188), 0.0)
    tip = tip * (0.5 * (x.width - x.web) - x.radius)
    hole = where(web > 42.0, lost(web / 56.8, 0.22), 0.0) * (x.height - 2.0 * (x.flange + x.radius))
    about_y = shape.inertia[1] - tip * x.flange * (x.height - x.flange) ** 2
    about_z = shape.inertia[0] - x.flange * (x.width**3 - (x.width - 2.0 * tip) ** 3) / 6.0
    area = shape.area - 4.0 * tip * x.flange - hole * x.web
    return EffectiveSection(area, (2.0 * about_y / x.height, 2.0 * about_z / x.width))


def _moduli(section: SectionProperties, plastic: Real) -> Pair:
    along_y, along_z = section.definition.section.plastic_moduli
    elastic = _effective(section).moduli
    return where(plastic, along_z, elastic[0]), where(plastic, along_y, elastic[1])


def _shear_resistances(section: SectionProperties, keys: CheckKeys) -> Pair:
    """Return an I section's design shear resistances [kN] along y (flanges) and along z (web).

    A slender web is limited by shear buckling (EN 1993-1-5, 5.3, with a non-rigid end post).
    """
    x, fy = section.definition.section, section.material.fy
    web, flanges = (x.height - 2.0 * x.flange) * x.web, 2.0 * x.width * x.flange
    rolled = section.geometry.area - flanges + (x.web + 2.0 * x.radius) * x.flange
    strength = fy / (steel.ROOT_3 * keys.setting("gamma_M0"))
    plastic = where(x.radius > 0.0, rolled, web) * strength
    thinness = web / x.web**2 * np.sqrt(fy / steel.REFERENCE_FY)
    buckling = 0.83 * 86.4 / thinness * web * fy / (steel.ROOT_3 * keys.setting("gamma_M1"))
    return flanges * strength, where(thinness > 72.0, np.minimum(plastic, buckling), plastic)


def _cross_section(section: SectionProperties, keys: CheckKeys, f: Forces) -> Working:
    """Check the cross-section resistance of an I section, by EN 1993-1-1, 6.2."""
    x, shape = section.definition.section, section.geometry
    section_class = _class(section, -f.N)
    plastic, strength = section_class < 2.5, section.material.fy / keys.setting("gamma_M0")
    in_torque = shape.torsion_modulus * strength / steel.ROOT_3
    twisted, in_shear = abs(f.T) / in_torque, _shear_resistances(section, keys)
    for_shear = np.sqrt(np.maximum(1.0 - twisted / 1.25, 0.0))
    along_y, along_z = (
        utilisation(v, for_shear * whole, whole)
        for v, whole in zip((f.Vy, f.Vz), in_shear, strict=True)
    )
    left = strength * (1.0 - steel.lost_to_shear(along_y)) * steel.left_by_torque(twisted)
    height = x.height - 2.0 * x.flange
    lost = steel.lost_to_shear(along_z) * height * x.web

    area = where((section_class > 3.5) & (f.N < 0.0), _effective(section).area, shape.area)
    n, moduli = utilisation(f.N, left * (area - lost), strength * area), _moduli(section, plastic)
    web_share = clip(1.0 - 2.0 * x.width * x.flange / (shape.area - lost), 0.0, 0.5)
    about_y = left * where(
        plastic,
        (moduli[0] - 0.25 * lost * height) * np.minimum((1.0 - n) / (1.0 - 0.5 * web_share), 1.0),
        moduli[0] - lost * height**2 / (6.0 * x.height),
    )
    past_web = np.maximum(n - web_share, 0.0) / (1.0 - web_share)
    about_z = left * moduli[1] * where(plastic, 1.0 - past_web**2, 1.0)
    y = utilisation(f.My, about_y, strength * moduli[0], n)
    z = utilisation(f.Mz, about_z, strength * moduli[1], n)
    both = np.minimum(y**2 + z ** clip(5.0 * n, 1.0, 5.0), y + z)
    terms = {
        "axial": (n, "6.2.3, 6.2.4"),
        "bending": (where(plastic, np.maximum(np.maximum(y, z), both), n + y + z), "6.2.9, 6.2.10"),
        "shear": (np.maximum(along_y, along_z), "6.2.6, 6.2.7(9)"),
        "torque": (twisted, "6.2.7"),
    }
    values = {
        "class": (section_class, "-"),
        "N_Rd": (strength * area, "kN"),
        "My_Rd": (strength * moduli[0], "kNm"),
        "Mz_Rd": (strength * moduli[1], "kNm"),
        "My_N_Rd": (np.maximum(where(plastic, about_y, about_y * (1.0 - n)), 0.0), "kNm"),
        "Mz_N_Rd": (np.maximum(where(plastic, about_z, about_z * (1.0 - n)), 0.0), "kNm"),
        "Vy_Rd": (in_shear[0], "kN"),
        "Vz_Rd": (in_shear[1], "kN"),
        "T_Rd": (in_torque, "kNm"),
    }
    return Working(steel.STANDARD, terms, values)


def _imperfections(section: SectionProperties, keys: CheckKeys) -> tuple[Real, Real, Real]:
    """Return an I section's imperfection factors for buckling about y, about z, and laterally.

    They are from EN 1993-1-1: table 6.2 for steel up to S420, unless `keys` name the buckling
    curves, and table 6.4 for lateral-torsional buckling.
    """
    x, (_, a, b, c, d) = section.definition.section, steel.IMPERFECTION.values()
    rolled, thin, thick = x.radius > 0.0, x.flange <= 0.04, x.flange > 0.1
    deep, narrow = (x.height > 1.2 * x.width) & thin, x.height > 2.0 * x.width
    lateral = where(rolled, where(narrow, b, a), where(narrow, d, c))
    about_y = where(rolled, where(thick, d, where(deep, a, b)), where(thin, b, c))
    about_z = where(rolled, where(thick, d, where(deep, b, c)), where(thin, c, d))
    if keys.buckling_curve:  # It may be meant for y alone, so it never improves the curve for z.
        about_y = steel.IMPERFECTION[keys.buckling_curve]
        about_z = np.maximum(about_y, about_z)
    if keys.buckling_curve_z:
        about_z = steel.IMPERFECTION[keys.buckling_curve_z]
    return about_y, about_z, lateral


def _per_critical_moment(section: SectionProperties, keys: CheckKeys) -> Real:
    """Return 1 / Mcr [1/kNm], for the elastic lateral-torsional buckling of an I section.

    The beam has fork supports and is loaded at its shear centre.
    """
    x = section.definition.section
    per_euler = (keys.setting("lateral_length") / np.pi) ** 2 * section.bending_flexibility[0]
    arm = np.sqrt(0.25 * (x.height - x.flange) ** 2 + per_euler / section.twist_flexibility)
    return per_euler / (keys.setting("C1") * arm)


def _member(section: SectionProperties, keys: CheckKeys, f: Forces) -> Working:
    """Check an I member for flexural and lateral-torsional buckling (EN 1993-1-1, 6.3, annex B)."""
    fy, plastic = section.material.fy, _class(section, f.most_compression) < 2.5
    area, moduli = _effective(section).area, _moduli(section, plastic)
    strength, (*curves, of_lateral) = fy / keys.setting("gamma_M1"), _imperfections(section, keys)
    lengths = keys.buckling_length, keys.setting("buckling_length_z")
    slender = [
        steel.flexural_slenderness(area * fy, 1.0 / flexibility, length)
        for flexibility, length in zip(section.bending_flexibility[::-1], lengths, strict=True)
    ]
    buckling = [area * strength * steel.reduction(*x) for x in zip(slender, curves, strict=True)]
    ny, nz = (f.most_compression / x for x in buckling)
    lateral = np.sqrt(moduli[0] * fy * _per_critical_moment(section, keys))
    ltb_moment = steel.reduction(lateral, of_lateral) * moduli[0] * strength
    my, mz = f.most_My / ltb_moment, f.most_Mz / (moduli[1] * strength)

    capped, used = np.minimum(slender[1], 1.0), np.minimum(nz, 1.0)
    kyy = keys.setting("Cm") * keys.amplification(steel.moment_factor(plastic, slender[0], ny))
    kzz = keys.setting("Cm_z") * keys.amplification(
        1.0 + used * where(plastic, 2.0 * capped - 0.6, 0.6 * capped)
    )
    twisting = 1.0 - where(plastic, 0.1, 0.05) * capped * used / (keys.setting("Cm_LT") - 0.25)
    twisting = where(plastic & (capped < 0.4), np.minimum(0.6 + capped, twisting), twisting)
    kzy = where(lateral > 0.0, twisting, where(plastic, 0.6, 0.8) * kyy)
    kyz = where(plastic, 0.6, 1.0) * kzz
    both = np.maximum(ny + kyy * my + kyz * mz, nz + kzy * my + kzz * mz)
    terms = {"buckling": (both, "6.3.1, 6.3.3 and annex B"), "lateral_buckling": (my, "6.3.2.2")}
    values = {
        "N_Ed": (f.most_compression, "kN"),
        "My_Ed": (f.most_My, "kNm"),
        "Mz_Ed": (f.most_Mz, "kNm"),
        "Ny_b_Rd": (buckling[0], "kN"),
        "Nz_b_Rd": (buckling[1], "kN"),
        "M_b_Rd": (ltb_moment, "kNm"),
        "lambda_y": (slender[0], "-"),
        "lambda_z": (slender[1], "-"),
        "lambda_LT": (lateral, "-"),
        "kyy": (kyy, "-"),
        "kyz": (kyz, "-"),
        "kzy": (kzy, "-"),
        "kzz": (kzz, "-"),
    }
    return Working(steel.STANDARD, terms, values)


def i_section(section: SectionProperties, keys: CheckKeys, f: Forces) -> Working:
    """Check a steel I section by EN 1993-1-1: its resistance and, given a length, its buckling."""
    own = _cross_section(section, keys, f)
    lengths = ("buckling_length", "buckling_length_z", "lateral_length")
    if all(is_zero(keys.setting(x)) for x in lengths):
        return own
    member = _member(section, keys, f)
    return own._replace(terms=own.terms | member.terms, values=own.values | member.values)
