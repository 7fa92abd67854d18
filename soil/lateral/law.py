"""What all p-y laws have in common."""

from typing import ClassVar, NamedTuple

from ...core.input.audit import Audit
from ...core.input.schema import Number, Positive
from ...core.tape.tracing import Real
from ...materials.curve import Curve
from ..axial.catalogue import AnyAxial
from ..base.factors import Strong
from ..base.keys import Defaults, UnitWeight
from ..base.site import Site


class Couple(NamedTuple):
    """A moment [kNm/m] against rotation; or, if it `follows` p, that moment over |p| [m]."""

    curve: Curve
    follows: bool


class Law(Strong):
    """A layer of soil. A law is a subclass that adds its keys and gives its curve."""

    knows_slopes: ClassVar[bool] = False
    knows_cycles: ClassVar[bool] = False
    knows_five_points: ClassVar[bool] = False
    knows_equivalent_depths: ClassVar[bool] = True
    soil: ClassVar[str] = ""
    """What a sounding should find where it is used: "sand", "clay" or anything."""
    least_deflection: ClassVar[float] = 0.0
    """The share of its width by which a pile has to move, for the law to hold."""
    averages_strength: ClassVar[bool] = False
    """Whether it reads `Site.mean_strength`."""
    sharpness: ClassVar[float] = 1.0
    """How many times more elements a law needs whose reaction changes abruptly along a pile."""
    top: Number
    model: str
    unit_weight: UnitWeight
    p_multiplier: Positive = 1.0
    y_multiplier: Positive = 1.0
    gap: bool = False
    """Whether a pile that has pushed this soil aside leaves a gap when it moves back."""
    axial: AnyAxial | None = None

    def curve(self, site: Site) -> Curve:
        """The p-y curve: lateral resistance [kN/m] against deflection [m]."""
        raise NotImplementedError

    def couple(self, site: Site) -> Couple | None:
        """What resists the rotation of the section along the pile, if anything does."""
        return None

    def base(self, site: Site) -> tuple[Curve, Curve] | None:
        """The shear [kN] against deflection and the moment [kNm] against rotation, at a toe."""
        return None

    def ultimate(self, site: Site) -> Real:
        """pu [kN/m], before any empirical factor."""
        return self.curve(site).capacity

    def audit_loading(self, cyclic: bool, audit: Audit, place: str) -> None:
        """State what depends on the soil's `loading`."""

    def defaults(self, cyclic: bool) -> Defaults:
        """The defaults of a resolved layer."""
        return {}
