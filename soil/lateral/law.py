"""The base class of lateral soil laws (p-y curves), which is also a layer of the soil profile."""

from typing import ClassVar, NamedTuple

from ...core.input.audit import Audit
from ...core.input.schema import Number, Positive
from ...core.tape.tracing import Real
from ...materials.curve import Curve
from ..axial.catalogue import AnyAxial
from ..base.factors import StrengthTable
from ..base.keys import Defaults, UnitWeight
from ..base.site import Site


class Couple(NamedTuple):
    """A distributed moment spring that resists the rotation of a pile's section, as in PISA.

    `curve` gives the moment [kNm/m] against the rotation [rad]. If `follows` is set, the moment is
    proportional to the local lateral reaction p, and `curve` gives the moment over |p| [m].
    """

    curve: Curve
    follows: bool


class Law(StrengthTable):
    """The base class of soil layers, each with its lateral (p-y) law.

    A law is a subclass that adds its input keys and implements `curve`. Its class flags `knows_...`
    say which options of the soil profile it supports: a sloping bed, cyclic loading, five-point
    curves, and Georgiadis' equivalent depths.
    """

    knows_slopes: ClassVar[bool] = False
    knows_cycles: ClassVar[bool] = False
    knows_five_points: ClassVar[bool] = False
    knows_equivalent_depths: ClassVar[bool] = True
    soil: ClassVar[str] = ""
    """The soil type that a CPT should find where this law is used: "sand", "clay", or "" for any.
    """
    least_deflection: ClassVar[float] = 0.0
    """The least deflection, as a fraction of the pile's width, from which the p-y law is valid."""
    averages_strength: ClassVar[bool] = False
    """Whether the law needs `Site.mean_strength`, the mean su of the clay above a point."""
    sharpness: ClassVar[float] = 1.0
    """A factor on the mesh density, for a law whose reaction changes abruptly along a pile."""
    top: Number
    model: str
    unit_weight: UnitWeight
    p_multiplier: Positive = 1.0
    y_multiplier: Positive = 1.0
    gap: bool = False
    """Whether a pile that has pushed this soil aside leaves a gap when it moves back."""
    axial: AnyAxial | None = None

    def curve(self, site: Site) -> Curve:
        """Return the p-y curve at a point: lateral resistance [kN/m] against deflection [m]."""
        raise NotImplementedError

    def couple(self, site: Site) -> Couple | None:
        """Return the distributed moment spring at a point of a pile, or None if there is none."""
        return None

    def base(self, site: Site) -> tuple[Curve, Curve] | None:
        """Return the base shear and base moment curves of a pile toe, or None if the law has none.

        They give the shear [kN] against deflection [m], and the moment [kNm] against rotation
        [rad].
        """
        return None

    def ultimate(self, site: Site) -> Real:
        """Return the ultimate lateral resistance pu [kN/m], before any empirical factor."""
        return self.curve(site).capacity

    def audit_loading(self, cyclic: bool, audit: Audit, place: str) -> None:
        """Check that the layer's input suits the soil's loading, static or `cyclic`.

        A law overrides this to report errors and warnings to `audit`. By default nothing is
        checked.
        """

    def defaults(self, cyclic: bool) -> Defaults:
        """Return (value, source) for each optional key of this layer, once it is evaluated."""
        return {}
