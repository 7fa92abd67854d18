"""A model of a single pile, which several validation cases share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..core.aliases import Values
from ..fem.model import Model
from ..fem.results.result import Result


def single_pile(
    section: Mapping[str, Any],
    modulus: float,
    soil: Mapping[str, Any],
    levels: tuple[float, float],
    *,
    held: Sequence[str] = (),
    second_order: bool = False,
    p_multiplier: float = 1.0,
) -> Model:
    """Return the model of a vertical pile `P` in soil whose surface is at level 0.

    `levels` are those of the head and the toe [m], `modulus` is Young's modulus [kPa], and `held`
    lists the head's restrained degrees of freedom. The loads at the head are the parameters H
    (lateral) and V (downward) [kN], and M [kNm]. The outputs are the head deflection `u` and the
    greatest `moment`.
    """
    return Model(
        parameters={"H": 1.0, "V": 0.0, "M": 0.0},
        materials={"material": {"E": modulus, "nu": 0.3}},
        sections={"section": {"material": "material", "shear": False, **section}},
        soils={
            "soil": {
                "surface": 0.0,
                "water": -1e3,
                "bottom": levels[1],
                "loading": "static",
                **soil,
            }
        },
        nodes={"head": [0.0, 0.0, levels[0]]},
        supports={"head": list(held)},
        piles={
            "P": {
                "head": "head",
                "toe": levels[1],
                "soil": "soil",
                "section": "section",
                "p_multiplier": p_multiplier,
            }
        },
        cases={
            "push": {
                "second_order": second_order,
                "loads": [{"node": "head", "force": [0.0, "H", "-V"], "moment": ["-M", 0.0, 0.0]}],
            }
        },
        outputs={
            "u": {"quantity": "uy", "node": "head"},
            "moment": {"quantity": "moment", "members": ["P"]},
        },
    )


def at_depths(result: Result, column: str, depths: Any) -> Values:
    """Return a column of the results along pile `P`, interpolated at `depths` [m] below level 0."""
    table = result.members["P"]
    return np.interp(depths, -table["z"], table[column])
