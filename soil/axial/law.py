"""The base class of axial soil laws, whose t-z and Q-z curves give stresses and not forces."""

from typing import ClassVar

from ...core.input.schema import Table
from ...core.tape.tracing import Real
from ...materials.curve import Curve
from ..base.factors import StrengthTable
from ..base.keys import Defaults
from ..base.site import Site

LONG_SLIP = 1e3
"""A slip [m] past the end of any t-z curve, at which the residual shaft friction is read."""


class AxialLaw(StrengthTable):
    """The base class of axial soil laws: the `axial` table of a layer.

    A law is a subclass that adds its input keys, and gives its t-z and Q-z curves.
    """

    knows_plugs: ClassVar[bool] = False
    """Whether the law allows for plugging itself, so its end bearing acts on a tube's gross area.
    """
    model: str

    def shaft(self, site: Site) -> Curve:
        """Return the t-z curve at a point of a pile: shaft friction [kPa] against slip [m]."""
        raise NotImplementedError

    def toe(self, site: Site) -> Curve:
        """Return the Q-z curve at a pile's toe: end bearing [kPa] against settlement [m]."""
        raise NotImplementedError

    def residual_friction(self, site: Site) -> Real:
        """Return the unit shaft friction [kPa] that remains after a very large slip.

        It gives the friction between an open tube and the soil plug inside it.
        """
        return self.shaft(site).at(LONG_SLIP)[0]

    def defaults(self, layer: Table) -> Defaults:
        """Return (value, source) for each optional key of this axial law, given its `layer`."""
        return {}
