"""The check of a steel tube by EN 1993-1-1, and of a thin one as a shell by EN 1993-1-6."""

from typing import NamedTuple

import numpy as np

from ...core.tape.tracing import Real, is_zero, where
from ..interaction import Forces
from ..sections.properties import SectionProperties
from . import steel
from .keys import CheckKeys
from .working import Working, utilisation

CLASS_LIMITS = (50.0, 70.0, 90.0)
"""The upper limits of a tube's D/t over epsilon^2 for classes 1 to 3 (EN 1993-1-1, table 5.2)."""
QUALITY = {"A": (40.0, 0.75), "B": (25.0, 0.65), "C": (16.0, 0.5)}
"""For each fabrication quality class of a shell, the quality parameter Q and the imperfection
factor alpha for shear buckling (EN 1993-1-6, tables D.2 and D.6)."""


class Shell(NamedTuple):
    """A tube's shell buckling reduction factors chi, for axial compression and for shear."""

    axial: Real
    shear: Real


def _capacity_curve(critical: Real, fy: Real, imperfection: Real, squash_limit: float) -> Real:
    """Return the shell buckling factor chi (EN 1993-1-6, 8.5.2), with beta = 0.6 and eta = 1.

    `critical` is the elastic critical stress [kPa], `imperfection` is alpha, and `squash_limit` is
    the slenderness lambda_0 up to which chi is 1.
    """
    slenderness, limit = np.sqrt(fy / critical), np.sqrt(imperfection / 0.4)
    between = 1.0 - 0.6 * (slenderness - squash_limit) / (limit - squash_limit)
    return where(slenderness < limit, np.minimum(between, 1.0), imperfection / slenderness**2)


def _class(section: SectionProperties) -> Real:
    table = section.definition.section
    slenderness = table.diameter / table.thickness * section.material.fy / steel.REFERENCE_FY
    return 1.0 + sum(1.0 * (slenderness > limit) for limit in CLASS_LIMITS)


def is_class_4(section: SectionProperties) -> Real:
    """Whether a steel tube is of class 4 (EN 1993-1-1), so that it buckles locally as a shell."""
    return _class(section) > 3.5


def shell_factors(section: SectionProperties, keys: CheckKeys) -> Shell:
    """Return a tube's shell buckling factors chi, as a long cylinder (EN 1993-1-6, annex D)."""
    table, material = section.definition.section, section.material
    thinness = 0.5 * (table.diameter / table.thickness - 1.0)
    quality, in_shear = QUALITY[keys.setting("quality")]
    imperfection = 0.62 / (1.0 + 1.91 * (np.sqrt(thinness) / quality) ** 1.44)
    axial = 0.605 * material.E * keys.setting("Cx") / thinness
    shear = 0.25 * material.E / thinness**1.5
    return Shell(
        _capacity_curve(axial, material.fy, imperfection, 0.2),
        _capacity_curve(shear, material.fy / steel.ROOT_3, in_shear, 0.4),
    )


def _shell_buckling(section: SectionProperties, shell: Shell, strength: Real, f: Forces) -> Real:
    """Return a tube's utilisation in shell buckling, by the interaction (8.19) of EN 1993-1-6.

    A root of the sum is taken, so that without shear the result is proportional to the normal
    stress. `strength` is fy over the partial factor [kPa].
    """
    table = section.definition.section
    radius, area = 0.5 * (table.diameter - table.thickness), section.geometry.area
    stress = np.maximum(2.0 * np.hypot(f.My, f.Mz) / radius - f.N, 0.0) / area
    shear = (abs(f.T) / radius + 2.0 * np.hypot(f.Vy, f.Vz)) / area
    used = stress / (shell.axial * strength), steel.ROOT_3 * shear / (shell.shear * strength)
    powers = 1.25 + 0.75 * shell.axial, 1.75 + 0.25 * shell.shear
    return np.maximum((used[0] ** powers[0] + used[1] ** powers[1]) ** (1.0 / powers[0]), used[1])


def tube(section: SectionProperties, keys: CheckKeys, f: Forces) -> Working:
    """Check a steel tube by EN 1993-1-1, and one of class 4 also as a shell by EN 1993-1-6.

    The two moments count as their resultant, and so do the two shears. Member buckling is checked
    if there is a buckling length.
    """
    table, shape, fy = section.definition.section, section.geometry, section.material.fy
    section_class, thin = _class(section), is_class_4(section)
    plastic = section_class < 2.5
    plastic_modulus = (table.diameter**3 - (table.diameter - 2.0 * table.thickness) ** 3) / 6.0
    modulus = where(plastic, plastic_modulus, shape.modulus[0])
    strength = fy / keys.setting("gamma_M0")
    squash, bending, moment = shape.area * strength, modulus * strength, np.hypot(f.My, f.Mz)

    in_shear = 2.0 / np.pi * squash / steel.ROOT_3
    in_torque = shape.torsion_modulus * strength / steel.ROOT_3
    twisted = abs(f.T) / in_torque
    sheared = utilisation(np.hypot(f.Vy, f.Vz), in_shear * (1.0 - twisted), in_shear, twisted)
    left = (1.0 - steel.lost_to_shear(sheared)) * steel.left_by_torque(twisted)
    n = utilisation(f.N, left * squash, squash)
    reduced = left * bending * where(plastic, 1.0 - n**1.7, 1.0)
    bent = utilisation(moment, reduced, bending, n) + where(plastic, 0.0, n)
    terms = {
        "axial": (n, "6.2.3, 6.2.4"),
        "bending": (bent, "6.2.9, 6.2.10"),
        "shear": (sheared, "6.2.6, 6.2.7(9)"),
        "torque": (twisted, "6.2.7"),
    }
    values = {
        "class": (section_class, "-"),
        "N_Rd": (squash, "kN"),
        "M_Rd": (bending, "kNm"),
        "M_N_Rd": (np.maximum(where(plastic, reduced, reduced * (1.0 - n)), 0.0), "kNm"),
        "V_Rd": (in_shear, "kN"),
        "T_Rd": (in_torque, "kNm"),
    }

    shell_factor = 1.0
    if not is_zero(thin):
        shell, factor = shell_factors(section, keys), keys.setting("gamma_shell")
        buckled = where(thin, _shell_buckling(section, shell, fy / factor, f), 0.0)
        terms["shell_buckling"] = buckled, "EN 1993-1-6:2007, 8.5.3 and annex D"
        values["sigma_x_Rd"] = shell.axial * fy / factor, "kPa"
        values["tau_Rd"] = shell.shear * fy / (steel.ROOT_3 * factor), "kPa"
        shell_factor = where(thin, shell.axial, 1.0)

    length = keys.longest_buckling_length
    if not is_zero(length):
        stiffness = 1.0 / section.bending_flexibility[0]
        strength = shell_factor * fy / keys.setting("gamma_M1")
        relative = steel.flexural_slenderness(shell_factor * shape.area * fy, stiffness, length)
        curves = keys.setting("buckling_curve", "tube"), keys.buckling_curve_z
        chi = steel.reduction(relative, max(steel.IMPERFECTION[x] for x in curves if x))
        used = f.most_compression / (chi * shape.area * strength)
        growth = steel.moment_factor(plastic, relative, used)
        kyy, kzz = (keys.setting(key) * keys.amplification(growth) for key in ("Cm", "Cm_z"))
        bent = np.hypot(kyy * f.My, kzz * f.Mz) / (modulus * strength)
        terms["buckling"] = used + bent, "6.3.1, 6.3.3 and annex B"
        values |= {
            "N_Ed": (f.most_compression, "kN"),
            "lambda": (relative, "-"),
            "chi": (chi, "-"),
            "N_b_Rd": (chi * shape.area * strength, "kN"),
            "M_b_Rd": (modulus * strength, "kNm"),
            "kyy": (kyy, "-"),
            "kzz": (kzz, "-"),
        }
    return Working(steel.STANDARD, terms, values)
