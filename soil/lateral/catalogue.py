"""The list of p-y laws that a model file may name."""

from typing import Any

from ...core.errors import ModelError, unknown
from ..base.gathering import any_of, laws_in

FILES = (
    "api_sand",
    "api_clay",
    "matlock_clay",
    "reese_sand",
    "reese_stiff_clay",
    "welch_reese_clay",
    "linear",
    "brinch_hansen",
    "table",
    "earth_pressure",
    "iso_clay",
    "weak_rock",
    "liquefied_sand",
    "cone.sand",
    "cone.sand_power",
    "cone.clay",
    "pisa.sand",
    "pisa.clay",
)
"""The modules under `soil.lateral` that define a lateral soil law. A new law is listed here."""

BY_NAME = laws_in(__package__, FILES)
AnyLayer: Any = any_of(BY_NAME.values())


def Layer(*, model: str, **keys: Any) -> Any:
    """Return a soil layer with the lateral law named `model`, such as "api_sand".

    `keys` are the layer's `top` level [m], its total `unit_weight` [kN/m3], and the law's own keys.
    """
    if model not in BY_NAME:
        raise ModelError(unknown(f"model: unknown model {model!r}.", str(model), BY_NAME))
    return BY_NAME[model](model=model, **keys)
