"""The unit in which the report shows each input key of a model."""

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
"""The unit to print for each physical dimension."""
BY_KEY = {
    **dict.fromkeys(("rx", "ry", "rz"), "rad"),
    **dict.fromkeys(("step", "displacements", "correlation_length", "spacing", "positions"), "m"),
    "rotational_stiffness": "kNm/rad",
    "temperature": "K",
    "expansion": "1/K",
    "forces": "kN",
    "modulus": "kPa",
}
"""The units of input keys whose dimension is unknown to `units.EXPECTED`, or is overridden here."""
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
"""The units of input keys that are special to one class of table, by the name of that class."""
ROTATIONAL = {"stiffness": "kNm/rad", "displacements": "rad", "forces": "kNm"}
"""The units of the input keys of a rotational spring."""


def in_shown_units(table: Any) -> Any:
    """Return a copy of an evaluated input table with E, fy, fc and fct in MPa instead of kPa."""
    large = (key for key in IN_MPA if getattr(table, key, None) is not None)
    return table.model_copy(update={key: 1e-3 * getattr(table, key) for key in large})


def unit_of_key(table: Any, key: str) -> str:
    """Return the unit in which the report shows a key of an input table, or "" if it has none."""
    own = BY_TABLE.get(type(table).__name__, {})
    if getattr(table, "direction", None) in ("rx", "ry", "rz"):
        own = ROTATIONAL
    if key == "step" and getattr(table, "mooring", None) is not None:
        return "deg"
    return (BY_KEY | own).get(key, NAMES[units.EXPECTED.get(key, [units.NONE])[0]])
