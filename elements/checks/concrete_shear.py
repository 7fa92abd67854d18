"""Shear and torsion of concrete by EN 1992-1-1, 6.2 and 6.3, and the complete `en1992` check.

The standard has no rule for round sections. Here their effective depth reaches the centroid of the
steel in the tension half. V_Rd,c uses the mean width over that depth, and the struts use the least
width between the chords.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from ...core.tape.tracing import Real, clip, where
from ...materials.pieces import TINY
from ..interaction import Forces
from ..sections.properties import SectionProperties
from .concrete_bending import Strengths, Truss, bending
from .concrete_profiles import STANDARD, Profile, profiles
from .keys import CheckKeys
from .working import RESIDUAL_SHARE, Working, utilisation

MAX_COT = 2.5
"""The upper limit of cot theta, with theta the angle of the concrete struts in the shear truss."""
LEVER = 0.9
"""The inner lever arm z between the tension and compression chords, over the effective depth d."""
HOOP_SPACING = 0.75
"""The greatest spacing of hoops, over the effective depth, at which they count in shear. Hoops
further apart can miss a crack (EN 1992-1-1, 9.2.2)."""


class Web(NamedTuple):
    """The part of a concrete section that carries shear in one direction.

    `width` is bw [m], `depth` the effective depth d [m], and `steel` the area in tension [m2].
    """

    width: Real
    depth: Real
    steel: Real
    least_width: Real
    """The least width [m] between the tension and compression chords, which is bw for the concrete
    struts (EN 1992-1-1, 6.2.3(1))."""


class TorsionWall(NamedTuple):
    """The equivalent thin-walled section that carries torque (EN 1992-1-1, 6.3.2).

    It has the wall `thickness` t_ef [m], and its centre line encloses the `area` A_k [m2] and has
    the length `perimeter` u_k [m].
    """

    thickness: Real
    area: Real
    perimeter: Real


def _web(section: SectionProperties, profile: Profile) -> Web:
    table = section.definition.section
    steel = 0.5 * sum(x.area for x in profile.layers)
    distance = 0.5 * sum(x.area * abs(x.distance) for x in profile.layers) / steel
    area = sum(area for _, area in profile.strips(-distance, profile.half_height))
    depth = profile.half_height + distance
    width = 2.0 * table.thickness if table.shape == "annulus" else area / depth
    at_chords = (profile.parts[0].width(x) for x in (distance, LEVER * depth - distance))
    return Web(width, depth, steel, reduce(np.minimum, at_chords, width))


def webs(section: SectionProperties) -> list[Web]:
    """Return a concrete section's bw, d and tension steel for shear along y, and along z.

    An octagon gets the narrower strut width of its two directions in both.
    """
    own = [_web(section, x) for x in profiles(section)]
    if section.definition.section.shape == "rectangle":
        return own
    return [own[0]._replace(least_width=reduce(np.minimum, (x.least_width for x in own)))] * 2


def _wall(section: SectionProperties) -> TorsionWall:
    """Return the equivalent thin-walled section for torsion, by EN 1992-1-1, 6.3.2(1).

    For the supported shapes, the area of a wall is its thickness times its centre line's length.
    """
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
    return TorsionWall(thickness, area, shrunk * shape.perimeter)


def _without_hoops(web: Web, fck: Real, gamma: Real, pressure: Real) -> Real:
    """Return V_Rd,c [kN], the resistance without shear reinforcement (EN 1992-1-1, eq. 6.2).

    `fck` and the mean axial compressive stress `pressure` are in kPa. `gamma` is gamma_c.
    """
    size, grade = np.minimum(1.0 + np.sqrt(0.2 / web.depth), 2.0), 1e-3 * fck
    ratio = np.minimum(web.steel / (web.width * web.depth), 0.02)
    stress = 180.0 / gamma * size * (100.0 * ratio * grade) ** (1.0 / 3.0)
    stress = np.maximum(stress, 35.0 * size**1.5 * np.sqrt(grade)) + 0.15 * pressure
    return np.maximum(stress, 0.0) * web.width * web.depth


def _cracking_torque(section: SectionProperties, keys: CheckKeys, wall: TorsionWall) -> Real:
    """Return the torsional cracking moment T_Rd,c [kNm], with fctk of EN 1992-1-1, table 3.1."""
    grade = 1e-3 * section.material.fc
    mean = np.minimum(
        0.3 * grade ** (2.0 / 3.0), np.maximum(2.12 * np.log(1.8 + 0.1 * grade), 4.07)
    )
    return 2.0 * wall.area * wall.thickness * 700.0 * mean / keys.setting("gamma_c")


def _with_hoops(
    section: SectionProperties, keys: CheckKeys, pressure: Real, plain: list[Real]
) -> tuple[list[Real], list[Real]]:
    """Return the resistances of hoops and of concrete struts, without the strut angle's factor.

    The first list is V_Rd,s / cot theta, and the second V_Rd,max (cot theta + tan theta). Each is
    for Vy, Vz and T. Hoops that lie too far apart give no more than `plain`, the resistances of the
    concrete alone. `pressure` is the mean axial compressive stress [kPa].
    """
    table, fck = section.definition.section, section.material.fc
    own, wall, fcd = webs(section), _wall(section), Strengths.of(fck, keys).fcd
    steel = section.definition.materials[table.hoop_steel or table.rebar]
    leg = 0.25 * np.pi * table.hoop**2 / table.hoop_spacing * steel.fy / keys.setting("gamma_s")
    legs = table.hoop_legs if table.shape == "rectangle" else 0.5 * np.pi
    in_hoops = [*(LEVER * x.depth * legs * leg for x in own), 2.0 * wall.area * leg]
    close = [table.hoop_spacing <= HOOP_SPACING * x.depth for x in own]
    in_hoops = [
        where(counts, x, np.maximum(alone / MAX_COT, RESIDUAL_SHARE * x))
        for counts, x, alone in zip([*close, close[0] | close[1]], in_hoops, plain, strict=True)
    ]
    gain = 0.0 if table.strand is None else clip(pressure / fcd, 0.0, 0.25)
    strut = np.minimum(1.0 + gain, np.maximum(2.5 * (1.0 - pressure / fcd), 0.01))
    strut = strut * 0.6 * (1.0 - fck / 250e3) * fcd
    areas = [*(LEVER * x.depth * x.least_width for x in own), 2.0 * wall.area * wall.thickness]
    return in_hoops, [strut * x for x in areas]


def shear(section: SectionProperties, keys: CheckKeys, f: Forces) -> tuple[Working, Truss]:
    """Check a concrete section for shear and torque (EN 1992-1-1), at the best strut angle.

    Returns the check, and the extra demand on the longitudinal bars. That demand uses the steepest
    struts for which the hoops suffice. Without hoops, the moment diagram is shifted by the
    effective depth (6.2.2(5)).
    """
    table, fck, gamma = section.definition.section, section.material.fc, keys.setting("gamma_c")
    own, wall, fcd = webs(section), _wall(section), Strengths.of(fck, keys).fcd
    pressure = ((0.0 if table.strand is None else table.prestress) - f.N) / section.geometry.area
    plain = [_without_hoops(x, fck, gamma, np.minimum(pressure, 0.2 * fcd)) for x in own]
    whole = [_without_hoops(x, fck, gamma, 0.0) for x in own]
    cracking = _cracking_torque(section, keys, wall)
    y, z = (utilisation(*x) for x in zip((f.Vy, f.Vz), plain, whole, strict=True))
    used, steepest, shift = np.hypot(y, z) + abs(f.T) / cracking, 1.0, 1.0
    values = {"Vy_Rd_c": (plain[0], "kN"), "Vz_Rd_c": (plain[1], "kN"), "T_Rd_c": (cracking, "kNm")}

    if table.hoop is not None:
        in_hoops, in_struts = _with_hoops(section, keys, pressure, [*plain, cracking])
        hoops, struts = (
            np.hypot(f.Vy / a, f.Vz / b) + abs(f.T) / c for a, b, c in (in_hoops, in_struts)
        )
        cot = np.sqrt(clip(hoops / np.maximum(struts, TINY) - 1.0, 1.0, MAX_COT**2))
        used = np.minimum(used, np.maximum(hoops / cot, struts * (cot + 1.0 / cot)))
        steepest = clip(hoops, 1.0, MAX_COT)
        shift = 0.5 * LEVER * steepest
        values |= {"cot_theta": (cot, "-"), "cot_theta_bars": (steepest, "-")}
        for i, (name, unit) in enumerate((("Vy", "kN"), ("Vz", "kN"), ("T", "kNm"))):
            values[f"{name}_Rd_s"] = in_hoops[i] * cot, unit
            values[f"{name}_Rd_max"] = in_struts[i] / (cot + 1.0 / cot), unit

    tension = abs(f.T) * wall.perimeter * steepest / (2.0 * wall.area)
    truss = Truss(tension, abs(f.Vz) * shift * own[1].depth, abs(f.Vy) * shift * own[0].depth)
    values["N_of_torque"] = tension, "kN"
    return Working(STANDARD, {"shear": (used, "6.2.2, 6.2.3, 6.3.2")}, values), truss


def is_uncased(section: SectionProperties) -> bool:
    """Whether a section is cast in the ground without a permanent casing."""
    return getattr(section.definition.section, "casting", None) == "uncased"


def design_section(section: SectionProperties) -> SectionProperties:
    """Return the section that the `en1992` check uses: an uncased pile gets a reduced diameter."""
    if not is_uncased(section):
        return section
    table, materials = section.definition.section, section.definition.materials
    thinner = table.model_copy(update={"diameter": table.design_diameter})
    found: SectionProperties = thinner.properties(materials)
    return found


def en1992(section: SectionProperties, keys: CheckKeys, f: Forces) -> Working:
    """Check a concrete section for axial force, bending, shear and torque, by EN 1992-1-1.

    An uncased bored pile gets a reduced diameter, and gamma_c is multiplied by k_f (2.4.2.5).
    """
    values = {}
    if is_uncased(section):
        section, gamma = design_section(section), keys.setting("k_f") * keys.setting("gamma_c")
        keys = keys.model_copy(update={"gamma_c": gamma})
        values = {"diameter": (section.geometry.width, "m"), "k_f_gamma_c": (gamma, "-")}
    sheared, truss = shear(section, keys, f)
    bent = bending(section, keys, f, truss)
    return Working(STANDARD, bent.terms | sheared.terms, values | bent.values | sheared.values)
