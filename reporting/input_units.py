"""The unit in which the report gives each key of a model."""

from typing import Any

from ..core.input import units

NAMES: dict[tuple[int, ...], str] = {
    units.NONE: "",
    units.FORCE: "kN",
    units.LENGTH: "m",
    units.ANGLE: "deg",
    units.STRESS: "kPa",
    units.WEIGHT: "kN/m3",
    units.MOMENT: "kNm",
    units.LINE: "kN/m",
    (0, 1, -1, 0): "m/s",
    **{(0, power, 0, 0): f"m{power}" for power in (2, 3, 4)},
}
BY_KEY = {
    **dict.fromkeys(("rx", "ry", "rz"), "rad"),
    **dict.fromkeys(("step", "displacements", "correlation_length", "spacing", "positions"), "m"),
    "rotational_stiffness": "kNm/rad",
    "temperature": "K",
    "expansion": "1/K",
    "forces": "kN",
    "modulus": "kPa",
}
IN_MPA = ("E", "fy", "fc", "fct")
BY_TABLE = {
    "Material": dict.fromkeys(IN_MPA, "MPa"),
    "Sheet": {"area": "m2/m", "web_area": "m2/m", "inertia": "m4/m"}
    | dict.fromkeys(("modulus", "plastic_modulus"), "m3/m"),
    "General": {"J": "m4"},
    "AxialGiven": {"friction": "kPa"},
    "SoilFactors": dict.fromkeys(("phi", "c", "su"), ""),
    "Gate": {"k": ""},
}
TURNING = {"stiffness": "kNm/rad", "displacements": "rad", "forces": "kNm"}
"""Of a spring on a rotation."""


def in_shown_units(table: Any) -> Any:
    """One with values, in the units of `unit_of_key`."""
    large = (key for key in IN_MPA if getattr(table, key, None) is not None)
    return table.model_copy(update={key: 1e-3 * getattr(table, key) for key in large})


def unit_of_key(table: Any, key: str) -> str:
    """Nothing for a plain number."""
    own = BY_TABLE.get(type(table).__name__, {})
    if getattr(table, "direction", None) in ("rx", "ry", "rz"):
        own = TURNING
    if key == "step" and getattr(table, "mooring", None) is not None:
        return "deg"
    return (BY_KEY | own).get(key, NAMES[units.EXPECTED.get(key, [units.NONE])[0]])
