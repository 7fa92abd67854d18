"""The resistance of concrete to shear and torque, by EN 1992-1-1, 6.2 and 6.3; and all of `en1992`.

The standard has no rule for round sections. Their depth reaches the centroid of the steel in the
stretched half, and their width is the mean over that depth.
"""

from typing import NamedTuple

import numpy as np

from ...core.tape.tracing import Real, clip
from ...materials.pieces import TINY
from ..interaction import Forces
from ..sections.properties import SectionProperties
from .concrete_bending import Strengths, bending
from .concrete_profiles import STANDARD, Profile, profiles
from .keys import CheckKeys
from .working import Working, over

FLATTEST = 2.5
"""Of cot theta."""


class Web(NamedTuple):
    """What carries shear one way: bw, d and the area of the steel in tension."""

    width: Real
    depth: Real
    steel: Real


class Wall(NamedTuple):
    """The thin tube that carries torque: its thickness, the area within it and its perimeter."""

    thickness: Real
    area: Real
    perimeter: Real


def _web(section: SectionProperties, profile: Profile) -> Web:
    table = section.definition.section
    steel = 0.5 * sum(x.area for x in profile.layers)
    place = 0.5 * sum(x.area * abs(x.place) for x in profile.layers) / steel
    area = sum(area for _, area in profile.strips(-place, profile.reach))
    width = 2.0 * table.thickness if table.shape == "annulus" else area / (profile.reach + place)
    return Web(width, profile.reach + place, steel)


def webs(section: SectionProperties) -> list[Web]:
    """For shear along y and along z."""
    own = profiles(section)
    boxed = section.definition.section.shape == "rectangle"
    return [_web(section, x) for x in (own if boxed else own[:1] * 2)]


def _wall(section: SectionProperties) -> Wall:
    """By 6.3.2(1). For the shapes here, the area of a ring is its thickness times its mid-line."""
    table, shape = section.definition.section, section.geometry
    if table.shape == "rectangle":
        half = 0.5 * np.minimum(table.width, table.height)
        inset = table.cover + 0.5 * table.bar if table.rebar else half - table.strand_radius
    else:
        half = table.thickness if table.shape == "annulus" else 0.5 * shape.width
        inset = 0.5 * shape.width - (table.bar_radius if table.rebar else table.strand_radius)
    thickness = np.minimum(np.maximum(shape.outline / shape.perimeter, 2.0 * inset), half)
    shrunk = 1.0 - thickness / shape.width
    area = shape.outline - 0.25 * thickness * shape.perimeter * (1.0 + shrunk)
    return Wall(thickness, area, shrunk * shape.perimeter)


def _without_hoops(web: Web, fck: Real, gamma: Real, pressure: Real) -> Real:
    """V_Rd,c by (6.2), from stresses in kPa."""
    size, grade = np.minimum(1.0 + np.sqrt(0.2 / web.depth), 2.0), 1e-3 * fck
    ratio = np.minimum(web.steel / (web.width * web.depth), 0.02)
    stress = 180.0 / gamma * size * (100.0 * ratio * grade) ** (1.0 / 3.0)
    stress = np.maximum(stress, 35.0 * size**1.5 * np.sqrt(grade)) + 0.15 * pressure
    return np.maximum(stress, 0.0) * web.width * web.depth


def _cracking_torque(section: SectionProperties, keys: CheckKeys, wall: Wall) -> Real:
    """T_Rd,c, with the characteristic tensile strength of table 3.1."""
    grade = 1e-3 * section.material.fc
    mean = np.minimum(
        0.3 * grade ** (2.0 / 3.0), np.maximum(2.12 * np.log(1.8 + 0.1 * grade), 4.07)
    )
    return 2.0 * wall.area * wall.thickness * 700.0 * mean / keys.setting("gamma_c")


def shear(section: SectionProperties, keys: CheckKeys, f: Forces) -> tuple[Working, Real]:
    """Also gives the tension that torque adds to the bars. The struts take their best angle."""
    table, fck, gamma = section.definition.section, section.material.fc, keys.setting("gamma_c")
    own, wall, fcd = webs(section), _wall(section), Strengths.of(fck, keys).fcd
    pressure = ((0.0 if table.strand is None else table.prestress) - f.N) / section.geometry.area
    plain = [_without_hoops(x, fck, gamma, np.minimum(pressure, 0.2 * fcd)) for x in own]
    whole = [_without_hoops(x, fck, gamma, 0.0) for x in own]
    cracking = _cracking_torque(section, keys, wall)
    y, z = (over(*x) for x in zip((f.Vy, f.Vz), plain, whole, strict=True))
    used, cot = np.hypot(y, z) + abs(f.T) / cracking, 1.0
    values = {"Vy_Rd_c": (plain[0], "kN"), "Vz_Rd_c": (plain[1], "kN"), "T_Rd_c": (cracking, "kNm")}

    if table.hoop is not None:
        steel = section.definition.materials[table.hoop_steel or table.rebar]
        leg = 0.25 * np.pi * table.hoop**2 / table.hoop_spacing * steel.fy / keys.setting("gamma_s")
        legs = table.hoop_legs if table.shape == "rectangle" else 0.5 * np.pi
        gain = 0.0 if table.strand is None else clip(pressure / fcd, 0.0, 0.25)
        strut = np.minimum(1.0 + gain, np.maximum(2.5 * (1.0 - pressure / fcd), 0.01))
        strut = strut * 0.6 * (1.0 - fck / 250e3) * fcd
        in_hoops = [*(0.9 * x.depth * legs * leg for x in own), 2.0 * wall.area * leg]
        in_struts = [
            *(0.9 * x.depth * x.width * strut for x in own),
            2.0 * wall.area * wall.thickness * strut,
        ]
        hoops, struts = (
            np.hypot(f.Vy / a, f.Vz / b) + abs(f.T) / c for a, b, c in (in_hoops, in_struts)
        )
        cot = np.sqrt(clip(hoops / np.maximum(struts, TINY) - 1.0, 1.0, FLATTEST**2))
        used = np.minimum(used, np.maximum(hoops / cot, struts * (cot + 1.0 / cot)))
        values["cot_theta"] = cot, "-"
        for name, unit, a, b in zip(
            ("Vy", "Vz", "T"), ("kN", "kN", "kNm"), in_hoops, in_struts, strict=True
        ):
            values |= {
                f"{name}_Rd_s": (a * cot, unit),
                f"{name}_Rd_max": (b / (cot + 1.0 / cot), unit),
            }

    tension = abs(f.T) * wall.perimeter * cot / (2.0 * wall.area)
    values["N_of_torque"] = tension, "kN"
    return Working(STANDARD, {"shear": (used, "6.2.2, 6.2.3, 6.3.2")}, values), tension


def en1992(section: SectionProperties, keys: CheckKeys, f: Forces) -> Working:
    """Axial force, bending, shear and torque."""
    sheared, tension = shear(section, keys, f)
    bent = bending(section, keys, f, tension)
    return Working(STANDARD, bent.terms | sheared.terms, bent.values | sheared.values)
