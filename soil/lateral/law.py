"""What all p-y laws have in common."""

from typing import ClassVar

from ...core.input.schema import Number, Positive
from ...core.tape.tracing import Real
from ...materials.curve import Curve
from ..axial.catalogue import AnyAxial
from ..base.factors import Strong
from ..base.keys import Defaults, UnitWeight
from ..base.site import Site


class Law(Strong):
    """A layer of soil. A law is a subclass that adds its keys and gives its curve."""

    knows_slopes: ClassVar[bool] = False
    knows_cycles: ClassVar[bool] = False
    knows_five_points: ClassVar[bool] = False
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

    def ultimate(self, site: Site) -> Real:
        """pu [kN/m], before any empirical factor."""
        return self.curve(site).capacity

    def defaults(self, cyclic: bool) -> Defaults:
        """The defaults of a resolved layer."""
        return {}
