"""The eccentricity of a slender concrete member, by nominal curvature (EN 1992-1-1, 5.8.8)."""

from functools import reduce

import numpy as np

from ...core.tape.tracing import Real, clip, is_zero
from ..sections.properties import SectionProperties
from .concrete_profiles import Profile
from .keys import CheckKeys

IMPERFECTION = 1.0 / 400.0
"""The eccentricity e_i from imperfections, over the buckling length (EN 1992-1-1, 5.2(9))."""
BALANCED = 0.4
"""n_bal of EN 1992-1-1, 5.8.8: the relative axial force at the greatest moment resistance."""
LEAST_YIELD_STRAIN = 0.002
"""The lower limit on the yield strain of steel in a slender column's nominal curvature.

For strands the yield strain counts from their prestrain, which leaves little. The limit gives them
about the value of ordinary bars.
"""


def eccentricity(
    section: SectionProperties, keys: CheckKeys, profile: Profile, length: Real, compression: Real
) -> Real:
    """Return e_i + e_2 [m], the imperfection and second-order eccentricity of a concrete column.

    e_2 follows from the nominal curvature (EN 1992-1-1, 5.8.8). `profile` and the buckling `length`
    [m] are those of the direction of bending. `compression` is in kN.
    """
    if is_zero(length):
        return 0.0
    fck, gamma_s, area = section.material.fc, keys.setting("gamma_s"), section.geometry.area
    concrete = area * keys.setting("alpha_cc") * fck / keys.setting("gamma_c")
    squash = concrete + sum(x.area * x.material.fy for x in profile.layers) / gamma_s
    kr = clip((squash - compression) / (squash - BALANCED * concrete), 0.0, 1.0)

    strips = profile.strips(-profile.half_height, profile.half_height)
    slenderness = length / np.sqrt(sum(part * y**2 for y, part in strips) / area)
    creep = np.maximum(0.35 + fck / 200e3 - slenderness / 150.0, 0.0) * keys.setting("phi_ef")

    steel = sum(x.area for x in profile.layers)
    gyration = np.sqrt(sum(x.area * x.distance**2 for x in profile.layers) / steel)
    depth = profile.half_height + gyration
    strains = (x.material.fy / (gamma_s * x.material.E) - x.prestrain for x in profile.layers)
    yield_strain = reduce(np.maximum, strains, LEAST_YIELD_STRAIN)
    curvature = kr * (1.0 + creep) * yield_strain / (0.45 * depth)
    return IMPERFECTION * length + curvature * length**2 / 10.0
