"""The check of one metre of sheet piles by EN 1993-5."""

import numpy as np

from ...core.tape.tracing import Real, is_zero, where
from ..interaction import Forces
from ..sections.properties import SectionProperties
from . import steel
from .keys import CheckKeys
from .working import Working, utilisation

STANDARD = "EN 1993-5:2007"
CLASS_LIMITS = {"Z": (45.0, 66.0), "U": (37.0, 49.0)}
"""The upper limits of the flange slenderness b/tf over epsilon for classes 2 and 3, for Z and U
sheet piles (EN 1993-5, table 5-1)."""
AXIAL_THRESHOLD = {"Z": 0.1, "U": 0.25}
"""The ratio N / Npl up to which axial force does not reduce the plastic moment resistance, for Z
and U sheet piles."""


def _class(section: SectionProperties) -> tuple[Real, Real]:
    """Return a sheet pile's cross-section class, and the yield stress [kPa] to check it with.

    Class 4 gets the reduced yield stress that would make it class 3. Without `flange_width`, class
    3 is assumed.
    """
    table, fy = section.definition.section, section.material.fy
    if table.flange_width is None:
        return 3.0, fy
    slenderness = table.flange_width / table.thickness * np.sqrt(fy / steel.REFERENCE_FY)
    limits = CLASS_LIMITS[table.profile]
    found = 2.0 + sum(1.0 * (slenderness > limit) for limit in limits)
    return found, fy * np.minimum(limits[1] / slenderness, 1.0) ** 2


def _shear_buckling(section: SectionProperties) -> tuple[Real, Real]:
    """Return a sheet pile's web slenderness, and its shear buckling strength f_bv [kPa].

    The slenderness is (5.8) of EN 1993-5. The strength is that of a web with no stiffener at the
    support (EN 1993-1-3, table 6.1).
    """
    (length, thickness), material = section.definition.section.web, section.material
    relative = 0.346 * length / thickness * np.sqrt(material.fy / material.E)
    share = np.minimum(0.58, np.minimum(0.48 / relative, 0.67 / relative**2))
    return relative, share * material.fy


def sheet_pile(section: SectionProperties, keys: CheckKeys, f: Forces) -> Working:
    """Check one metre of sheet piles for axial force, bending, shear and buckling (EN 1993-5).

    Shear above half its resistance reduces the strength of the flanges too, which is conservative.
    """
    table, (section_class, fy) = section.definition.section, _class(section)
    plastic = table.plastic_modulus is not None and section_class < 2.5
    modulus = where(plastic, table.plastic_modulus, table.modulus)
    strength, moment = fy / keys.setting("gamma_M0"), np.hypot(f.My, f.Mz)
    squash, bending = table.area * strength, modulus * strength
    in_shear = table.shear_area * strength / steel.ROOT_3
    sheared = np.hypot(f.Vy, f.Vz) / in_shear
    left = 1.0 - steel.lost_to_shear(sheared)
    n, threshold = utilisation(f.N, left * squash, squash), AXIAL_THRESHOLD[table.profile or "Z"]
    of_elastic = where(n > 0.1, 1.0 - n, 1.0)
    reduced = (
        left * bending * where(plastic, np.minimum((1.0 - n) / (1.0 - threshold), 1.0), of_elastic)
    )
    terms = {
        "axial": (n, "5.2.3(6)"),
        "bending": (utilisation(moment, reduced, bending, n), "5.2.2, 5.2.3"),
        "shear": (sheared, "5.2.2(4)"),
    }
    values = {
        "class": (section_class, "-"),
        "fy": (fy, "kPa"),
        "N_Rd": (squash, "kN"),
        "M_Rd": (bending, "kNm"),
        "M_N_Rd": (np.maximum(reduced, 0.0), "kNm"),
        "V_Rd": (in_shear, "kN"),
    }
    values |= {key: (x, "-") for key, x in table if key in ("beta_B", "beta_D") and x is not None}
    if table.web is not None:
        relative, stress = _shear_buckling(section)
        buckling = table.shear_area * stress / keys.setting("gamma_M0")
        terms["shear"] = sheared * np.maximum(in_shear / buckling, 1.0), "5.2.2(4) to (7)"
        values |= {"lambda_w": (relative, "-"), "V_b_Rd": (buckling, "kN")}
    if not is_zero(length := keys.longest_buckling_length):
        strength = fy / keys.setting("gamma_M1", "sheet")
        stiffness = 1.0 / section.bending_flexibility[0]
        relative = steel.flexural_slenderness(table.area * fy, stiffness, length)
        buckling = steel.reduction(relative, steel.IMPERFECTION["d"]) * table.area * strength
        of_critical = f.most_compression * relative**2 / (table.area * fy)
        used = f.most_compression / buckling + 1.15 * moment / (modulus * strength)
        terms["buckling"] = where(of_critical > 0.04, used, 0.0), "5.2.3(4)"
        values |= {
            "N_Ed": (f.most_compression, "kN"),
            "lambda": (relative, "-"),
            "N_b_Rd": (buckling, "kN"),
            "M_b_Rd": (modulus * strength, "kNm"),
        }
    return Working(STANDARD, terms, values)
