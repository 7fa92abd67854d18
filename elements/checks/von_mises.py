"""The greatest von Mises stress in a section, under axial force, shears, torque and moments."""

from functools import reduce

import numpy as np

from ...core.tape.tracing import Real
from ...materials.pieces import TINY
from ..interaction import OCTAGON_SIDE, OCTAGONAL, Forces
from ..sections.properties import SectionProperties
from .keys import CheckKeys
from .steel import STANDARD
from .working import Working

ROUND = ("tube", "circle", "annulus")
POINTS = 19
"""The number of points around half of a round section at which the von Mises stress is evaluated.
The true maximum between two of them is at most 0.4 % higher."""


def bending_stress(section: SectionProperties, f: Forces) -> Real:
    """Return the greatest elastic bending stress [kPa] in a section, under both moments."""
    shape = section.geometry
    y, z = abs(f.Mz) / shape.modulus[0], abs(f.My) / shape.modulus[1]
    if shape.corner == OCTAGONAL:
        return np.maximum(y, z) + OCTAGON_SIDE * np.minimum(y, z)
    return y + z if shape.corner else np.hypot(y, z)


def _shear_stress(section: SectionProperties, f: Forces) -> Real:
    """Return the greatest shear stress [kPa] from the shears Vy and Vz, by Jourawski's formula."""
    table, shape, shear = section.definition.section, section.geometry, np.hypot(f.Vy, f.Vz)
    if table.shape == "i_section":
        in_web = 0.5 * table.plastic_moduli[1] / (shape.inertia[1] * table.web)
        return abs(f.Vz) * in_web + 0.75 * abs(f.Vy) / (table.width * table.flange)
    if table.shape == "sheet":
        return shear / table.shear_area
    if table.shape in ROUND:
        bore = 0.0 if table.shape == "circle" else 1.0 - 2.0 * table.thickness / table.diameter
        return 4.0 / 3.0 * (1.0 + bore / (1.0 + bore**2)) * shear / shape.area
    if table.shape in ("rectangle", "octagon"):
        return 1.5 * shear / shape.area
    return shear / (0.5 * shape.area if shape.shear_area is None else shape.shear_area)


def _around(axial: Real, bending: Real, of_torque: Real, of_shear: Real, f: Forces) -> Real:
    """Return the square of the greatest von Mises stress around a round section.

    The first four arguments are the peak stresses [kPa] from axial force, bending, torque and
    shear. The search runs over angles from the fibre with the most tension.
    """
    sizes = np.maximum(np.hypot(f.My, f.Mz) * np.hypot(f.Vy, f.Vz), TINY)
    across = -(f.Vy * f.My + f.Vz * f.Mz) / sizes
    along = np.sqrt(np.maximum(1.0 - across**2, 0.0))
    angles = np.linspace(0.0, np.pi, POINTS)
    squares = (
        (axial + bending * cos) ** 2
        + 3.0 * (abs(of_torque + of_shear * across * cos) + of_shear * along * sin) ** 2
        for cos, sin in zip(np.cos(angles).tolist(), np.sin(angles).tolist(), strict=True)
    )
    return reduce(np.maximum, squares)


def von_mises(section: SectionProperties, keys: CheckKeys, f: Forces) -> Working:
    """Return the calculation of the greatest von Mises stress [kPa] in a section.

    A round section is searched around its perimeter. In any other, the greatest normal and shear
    stresses are taken to act at the same point.
    """
    shape = section.geometry
    axial, bending = f.N / shape.area, bending_stress(section, f)
    of_torque, of_shear = f.T / shape.torsion_modulus, _shear_stress(section, f)
    if section.definition.section.shape in ROUND:
        square = _around(axial, bending, of_torque, of_shear, f)
    else:
        square = (abs(axial) + bending) ** 2 + 3.0 * (abs(of_torque) + of_shear) ** 2
    stresses = {"sigma_N": axial, "sigma_M": bending, "tau_T": abs(of_torque), "tau_V": of_shear}
    values = {name: (x, "kPa") for name, x in stresses.items()}
    return Working(STANDARD, {"stress": (np.sqrt(square), "6.2.1(5)")}, values)
