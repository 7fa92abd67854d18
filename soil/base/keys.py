"""The input types of soil properties that several laws share, with their range and unit checks."""

from typing import Annotated, Any

import numpy as np

from ...core.input.audit import Audit
from ...core.input.schema import NOT_NEGATIVE, POSITIVE, Number, Rule, Usual
from ...core.notices import Concern, Notice
from .site import ends
from .varying import Varying

_IN_DEGREES = Usual(1.6, 90.0, "looks like radians. Give the angle in degrees.", zero=True)
_UNDER_60 = Rule(lambda phi: (phi > 0.0) & (phi < 60.0), "between 0 and 60 degrees")

UnitWeight = Annotated[
    Varying, POSITIVE, Usual(3.0, 35.0, "is unusual for soil. Give the total weight in kN/m3.")
]
FrictionAngle = Annotated[Varying, _UNDER_60, _IN_DEGREES]
UniformFrictionAngle = Annotated[Number, _UNDER_60, _IN_DEGREES]
FrictionAngleOrZero = Annotated[
    Varying, Rule(lambda phi: (phi >= 0.0) & (phi < 60.0), "from 0 to 60 degrees"), _IN_DEGREES
]
Modulus = Annotated[
    Varying, POSITIVE, Usual(500.0, 1e6, "is unusual. The unit is kN/m3, not MN/m3 or N/m3.")
]
Strength = Annotated[
    Varying, NOT_NEGATIVE, Usual(0.0, 2000.0, "is very high for soil. The unit is kPa, not Pa.")
]
Strain = Annotated[
    Varying,
    Rule(lambda strain: (strain > 0.0) & (strain < 1.0), "between 0 and 1: a strain, not per cent"),
    Usual(0.0, 0.1, "looks like per cent. Give a strain, such as 0.01."),
]
Fraction = Annotated[Number, Rule(lambda x: (x >= 0.0) & (x <= 1.0), "from 0 to 1")]
Amount = Annotated[Varying, NOT_NEGATIVE]
Stiffness = Annotated[Amount, Usual(0.0, 1e8, "is very high. The unit is kPa, not Pa.")]
ConeResistance = Annotated[Amount, Usual(0.0, 1.5e5, "is very high. The unit is kPa, not Pa.")]

Defaults = dict[str, tuple[Any, str]]
"""The defaults of a soil law: for each optional key, its value and the source of that value."""


def expect_kilopascals(value: Any, least: float, audit: Audit, place: str) -> None:
    """Warn if a soil property is under `least` [kPa] throughout its layer, as if given in MPa.

    Only its greatest value is tested, because a property may well start from zero at the top.
    """
    audit.expect(
        np.maximum(*ends(value)) >= least,
        lambda: Notice(
            f"{place} stays under {least:g}, which is very low. The unit is kPa, not MPa.",
            Concern.DOUBTFUL_INPUT,
            place,
        ),
    )
