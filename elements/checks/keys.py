"""The keys by which an output sets up its check."""

from typing import Annotated, Any, Literal

from ...core.input.schema import NotNegative, Number, Positive, Rule, Table, Usual

Factor = Annotated[Positive, Usual(1.0, 2.5, "is unusual. A strength is divided by it.")]
Share = Annotated[Number, Rule(lambda x: (x > 0.0) & (x <= 1.0), "above 0 and at most 1")]
MomentFactor = Annotated[Number, Rule(lambda x: (x >= 0.4) & (x <= 1.0), "from 0.4 to 1")]

DEFAULTS: dict[str, Any] = {
    "gamma_M0": 1.0,
    "gamma_M1": 1.0,
    "gamma_shell": 1.1,
    "gamma_c": 1.5,
    "gamma_s": 1.15,
    "alpha_cc": 1.0,
    "Cm": 1.0,
    "C1": 1.0,
    "Cx": 0.6,
    "quality": "C",
    "kt": 0.6,
}
"""The partial factors are those that the standards recommend. The rest are on the safe side."""
FOLLOWS = {
    "buckling_length_z": "buckling_length",
    "lateral_length": "buckling_length_z",
    "Cm_z": "Cm",
}
"""Keys whose default is another key."""


class CheckKeys(Table):
    """Each has the meaning that its standard gives it. `term` picks one term of a check."""

    buckling_length: NotNegative = 0.0
    buckling_length_z: NotNegative | None = None
    lateral_length: NotNegative | None = None
    buckling_curve: Literal["a0", "a", "b", "c", "d"] | None = None
    Cm: MomentFactor | None = None
    Cm_z: MomentFactor | None = None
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
    kt: Annotated[Number, Rule(lambda x: (x >= 0.0) & (x <= 0.6), "from 0 to 0.6")] | None = None
    term: str | None = None

    def setting(self, key: str) -> Any:
        """A key as it is given, or else its default."""
        if (given := getattr(self, key)) is not None:
            return given
        return self.setting(FOLLOWS[key]) if key in FOLLOWS else DEFAULTS[key]
