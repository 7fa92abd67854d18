"""Units that may follow a number, and what they are in kN, m, tonnes, seconds and degrees."""

import math
import re
from typing import NamedTuple

from ..errors import ModelError, unknown

Dimension = tuple[int, int, int, int]
"""A physical dimension, as the exponents of force, length, time and angle."""

NONE, ANGLE = (0, 0, 0, 0), (0, 0, 0, 1)
FORCE, LENGTH, TIME = (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0)
STRESS, WEIGHT, MOMENT = (1, -2, 0, 0), (1, -3, 0, 0), (1, 1, 0, 0)
LINE, MASS = (1, -1, 0, 0), (1, -1, 2, 0)
INCH, FOOT, KIP = 0.0254, 0.3048, 4.4482216152605

_SIZES: dict[Dimension, dict[str, float]] = {
    LENGTH: {"mm": 1e-3, "cm": 0.01, "m": 1.0, "km": 1e3, "in": INCH, "ft": FOOT},
    FORCE: {
        "N": 1e-3,
        "kN": 1.0,
        "MN": 1e3,
        "tf": 9.80665,
        "kip": KIP,
        "kips": KIP,
        "lb": KIP / 1e3,
        "lbf": KIP / 1e3,
    },
    STRESS: {
        "Pa": 1e-3,
        "kPa": 1.0,
        "MPa": 1e3,
        "GPa": 1e6,
        "bar": 100.0,
        "psi": KIP / 1e3 / INCH**2,
        "ksi": KIP / INCH**2,
        "psf": KIP / 1e3 / FOOT**2,
        "ksf": KIP / FOOT**2,
    },
    WEIGHT: {"pcf": KIP / 1e3 / FOOT**3, "pci": KIP / 1e3 / INCH**3},
    MOMENT: {"Nm": 1e-3, "kNm": 1.0, "MNm": 1e3, "J": 1e-3, "kJ": 1.0, "MJ": 1e3},
    MASS: {"kg": 1e-3, "t": 1.0},
    TIME: {"s": 1.0},
    (0, 1, -1, 0): {"knot": 1852.0 / 3600.0, "knots": 1852.0 / 3600.0},
    ANGLE: {"deg": 1.0, "°": 1.0, "rad": 180.0 / math.pi, "mrad": 0.18 / math.pi},
    NONE: {"%": 0.01},
}
UNITS = {
    name: (size, dimension) for dimension, sizes in _SIZES.items() for name, size in sizes.items()
}

_ONE = rf"({'|'.join(sorted(UNITS, key=len, reverse=True))})(?:\^?([234²³⁴]))?(?![\w.(\[])"
_PART = re.compile(rf"([/*·]?){_ONE}")
PATTERN = rf"{_ONE}(?:[/*·]{_ONE}){{0,3}}"
"""The regular expression for a unit, such as kN/m3 or kip*ft. A unit contains no spaces."""

# What the keys of a model file measure. A key that is not listed takes any unit.
_KEYS: dict[tuple[Dimension, ...], str] = {
    (LENGTH,): "diameter thickness width height cover bar bar_radius perimeter top toe bottom "
    "surface water dredge web_length web_thickness "
    "level down_to loss corrosion scour depth gap at start end nodes anchor y z toe_z ux uy uz "
    "movement buckling_length hoop hoop_spacing hoop_radius strand_radius strand_diameter web "
    "flange radius flange_width buckling_length_z lateral_length wheels seabed corners growth "
    "extensions horizontal_length",
    (STRESS,): "E fy fc fct su c surcharge bearing friction_limit bearing_limit t q pressure "
    "G0 qc qt qnet qu Er",
    (WEIGHT,): "unit_weight water_unit_weight k nh",
    (FORCE,): "force prestress reaction yield_force mooring",
    (MOMENT,): "moment energy",
    (LINE,): "distributed distributed_end p weight",
    (LINE, MOMENT, (1, 1, 0, -1)): "stiffness",
    (MOMENT, (1, 1, 0, -1)): "rotational_stiffness",
    ((0, 1, -1, 0),): "wind current",
    (ANGLE,): "phi delta slope roll horizontal_angle vertical_angle",
    (NONE,): "nu hardening hoop_legs eps50 rake cov p_multiplier y_multiplier drag shrinkage "
    "Dr Ip OCR RQD krm Fst",
    (NONE, ANGLE): "rx ry rz",
    ((0, 2, 0, 0),): "area shear_area toe_area reinforcement strand_area web_area",
    ((0, 3, 0, 0),): "Wy Wz Wpl_y Wpl_z",
    ((0, 4, 0, 0),): "Iy Iz",
}
EXPECTED = {key: dimensions for dimensions, keys in _KEYS.items() for key in keys.split()}


class Unit(NamedTuple):
    """A unit's conversion factor to kN, m, tonnes, seconds and degrees, and its dimension."""

    size: float
    dimension: tuple[int, ...]


def unit_of(text: str) -> Unit:
    """Parse a unit such as "kN/m3" into its conversion factor and dimension. Raise if unknown."""
    if not re.fullmatch(PATTERN, text):
        raise ModelError(unknown(f"{text!r} is not a unit.", text, UNITS))
    size, dimension = 1.0, [0, 0, 0, 0]
    for sign, name, exponent in _PART.findall(text):
        power = (2 + "234²³⁴".index(exponent) % 3 if exponent else 1) * (-1 if sign == "/" else 1)
        size *= UNITS[name][0] ** power
        dimension = [a + power * b for a, b in zip(dimension, UNITS[name][1], strict=True)]
    if dimension[3] and any(dimension[:3]):  # A stiffness per angle is per radian.
        size *= (math.pi / 180.0) ** dimension[3]
    return Unit(size, tuple(dimension))


def fits(key: str, unit: str) -> bool:
    """Whether a unit has the right dimension for a model key. An unlisted key takes any unit."""
    return key not in EXPECTED or unit_of(unit).dimension in EXPECTED[key]
