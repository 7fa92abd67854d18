"""The model-file keys that configure a member check, and their defaults."""

from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import PrivateAttr

from ...core.input.schema import NotNegative, Number, Positive, Rule, Table, Usual
from ...core.tape.tracing import Real

Factor = Annotated[Positive, Usual(1.0, 2.5, "is unusual. A strength is divided by it.")]
Share = Annotated[Number, Rule(lambda x: (x > 0.0) & (x <= 1.0), "above 0 and at most 1")]
MomentFactor = Annotated[Number, Rule(lambda x: (x >= 0.4) & (x <= 1.0), "from 0.4 to 1")]

BucklingCurve = Literal["a0", "a", "b", "c", "d"]


class Default(NamedTuple):
    """The default value of a check's input key, and the reason for it that the user is shown."""

    value: Any
    reason: str


_UNIFORM = Default(1.0, "a uniform moment, which is on the safe side")
DEFAULTS = {
    "gamma_M0": Default(1.0, "as EN 1993-1-1 recommends"),
    "gamma_M1": Default(1.0, "as EN 1993-1-1 recommends"),
    "gamma_shell": Default(1.1, "as EN 1993-1-6 recommends"),
    "gamma_c": Default(1.5, "as EN 1992-1-1 recommends"),
    "gamma_s": Default(1.15, "as EN 1992-1-1 recommends"),
    "alpha_cc": Default(1.0, "as EN 1992-1-1 recommends"),
    "k_f": Default(1.1, "as EN 1992-1-1 recommends for a pile cast without a casing"),
    "phi_ef": Default(2.0, "about what EN 1992-1-1, 5.8.3.1 takes if the creep is not known"),
    "Cm": _UNIFORM,
    "Cm_z": _UNIFORM,
    "Cm_LT": _UNIFORM,
    "C1": _UNIFORM,
    "Cx": Default(0.6, "a long cylinder, which is on the safe side"),
    "quality": Default("C", "the lowest class of fabrication"),
    "kt": Default(0.4, "a long-term load, which is on the safe side"),
}
OF_SHAPE = {
    ("gamma_M1", "sheet"): Default(1.1, "as EN 1993-5 recommends for sheet piles"),
    ("buckling_curve", "tube"): Default("c", "a cold-formed tube, which is on the safe side"),
}
"""The defaults of check keys that apply to one shape of section only, by (key, shape)."""
FOLLOWS = {"buckling_length_z": "buckling_length", "lateral_length": "buckling_length_z"}
"""The check keys whose default is the value of another key, each mapped to that other key."""


def default_of(key: str, shape: str = "") -> Default:
    """Return the default value of a check's key, with its reason, for a shape of section."""
    return OF_SHAPE.get((key, shape)) or DEFAULTS[key]


class CheckKeys(Table):
    """The settings of a member check: buckling lengths [m] and curves, and factors.

    Each key has the meaning that the check's standard gives it. `term` selects one term of the
    check, such as "bending", in place of the greatest.
    """

    buckling_length: NotNegative = 0.0
    buckling_length_z: NotNegative | None = None
    lateral_length: NotNegative | None = None
    buckling_curve: BucklingCurve | None = None
    buckling_curve_z: BucklingCurve | None = None
    Cm: MomentFactor | None = None
    Cm_z: MomentFactor | None = None
    Cm_LT: MomentFactor | None = None
    C1: Annotated[Positive, Usual(0.5, 3.2, "is unusual. It is 1 for a uniform moment.")] | None = (
        None
    )
    Cx: Share | None = None
    quality: Literal["A", "B", "C"] | None = None
    gamma_M0: Factor | None = None
    gamma_M1: Factor | None = None
    gamma_shell: Factor | None = None
    gamma_c: Factor | None = None
    gamma_s: Factor | None = None
    alpha_cc: Share | None = None
    k_f: Factor | None = None
    phi_ef: NotNegative | None = None
    kt: Annotated[Number, Rule(lambda x: (x >= 0.0) & (x <= 0.6), "from 0 to 0.6")] | None = None
    term: str | None = None
    _amplified: bool = PrivateAttr(False)
    """Whether the moments come from a second-order analysis and must not be amplified again."""

    def amplification(self, factor: Real) -> Real:
        """Return the moment amplification `factor`, or 1 if the moments are of second order."""
        return 1.0 if self._amplified else factor

    def setting(self, key: str, shape: str = "") -> Any:
        """Return the value that the user gave for a key, or else its default for the `shape`."""
        if (given := getattr(self, key)) is not None:
            return given
        return self.setting(FOLLOWS[key]) if key in FOLLOWS else default_of(key, shape).value

    @property
    def longest_buckling_length(self) -> Real:
        """The greater of the buckling lengths [m] about local y and z.

        It is used for a section that buckles alike about both axes.
        """
        if self.buckling_length_z is None:
            return self.buckling_length
        return np.maximum(self.buckling_length, self.buckling_length_z)
