"""The check of one metre of sheet piles by EN 1993-5."""

import numpy as np

from ...core.tape.tracing import Real, is_zero, where
from ..interaction import Forces
from ..sections.properties import SectionProperties
from . import steel
from .keys import CheckKeys
from .working import Working, over

STANDARD = "EN 1993-5:2007"
CLASS_LIMITS = {"Z": (45.0, 66.0), "U": (37.0, 49.0)}
"""Of b/tf over epsilon, for the classes 2 and 3 (table 5-1)."""
SPARE = {"Z": 0.1, "U": 0.25}
"""The share of the squash load that takes nothing from the plastic moment."""
WEB_SHARE = 0.25
"""Of the area, where `web_area` is not given. Rolled sheet piles have more."""


def web_area(section: SectionProperties) -> Real:
    """As given, or else on the safe side."""
    table = section.definition.section
    return WEB_SHARE * table.area if table.web_area is None else table.web_area


def _class(section: SectionProperties) -> tuple[Real, Real]:
    """The class, and the yield stress. One of class 4 gets that which makes it class 3."""
    table, fy = section.definition.section, section.material.fy
    if table.flange_width is None:
        return 3.0, fy
    slenderness = table.flange_width / table.thickness * np.sqrt(fy / steel.GRADE)
    limits = CLASS_LIMITS[table.profile]
    found = 2.0 + sum(1.0 * (slenderness > limit) for limit in limits)
    return found, fy * np.minimum(limits[1] / slenderness, 1.0) ** 2


def sheet_pile(section: SectionProperties, keys: CheckKeys, f: Forces) -> Working:
    """Shear beyond half its resistance weakens the flanges too, which is on the safe side."""
    table, (section_class, fy) = section.definition.section, _class(section)
    plastic = table.plastic_modulus is not None and section_class < 2.5
    modulus = where(plastic, table.plastic_modulus, table.modulus)
    strength, moment = fy / keys.setting("gamma_M0"), np.hypot(f.My, f.Mz)
    squash, bending = table.area * strength, modulus * strength
    in_shear = web_area(section) * strength / steel.ROOT_3
    sheared = np.hypot(f.Vy, f.Vz) / in_shear
    left = 1.0 - steel.lost_to_shear(sheared)
    n, spare = over(f.N, left * squash, squash), SPARE[table.profile or "Z"]
    of_elastic = where(n > 0.1, 1.0 - n, 1.0)
    reduced = (
        left * bending * where(plastic, np.minimum((1.0 - n) / (1.0 - spare), 1.0), of_elastic)
    )
    terms = {
        "axial": (n, "5.2.3(6)"),
        "bending": (over(moment, reduced, bending, n), "5.2.2, 5.2.3"),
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
    if not is_zero(keys.buckling_length):
        stiffness, strength = 1.0 / section.bending_flexibility[0], fy / keys.setting("gamma_M1")
        relative = steel.flexural_slenderness(table.area * fy, stiffness, keys.buckling_length)
        buckling = steel.reduction(relative, steel.IMPERFECTION["d"]) * table.area * strength
        of_critical = f.most_compression * relative**2 / (table.area * fy)
        used = f.most_compression / buckling + 1.15 * moment / (modulus * strength)
        terms["buckling"] = where(of_critical > 0.04, used, 0.0), "5.2.3(4)"
        values |= {
            "N_Ed": (f.most_compression, "kN"),
            "lambda": (relative, "-"),
            "N_b_Rd": (buckling, "kN"),
        }
    return Working(STANDARD, terms, values)
