"""What all axial laws have in common. Their t-z and Q-z curves are stresses, not forces."""

from typing import ClassVar

from ...core.input.schema import Table
from ...core.tape.tracing import Real
from ...materials.curve import Curve
from ..base.factors import Strong
from ..base.keys import Defaults
from ..base.site import Site

LONG_SLIP = 1e3
"""Beyond the end of any t-z curve [m]."""


class AxialLaw(Strong):
    """The `axial` table of a layer. A law is a subclass that adds its keys and gives its curves."""

    knows_plugs: ClassVar[bool] = False
    """Whether its end bearing is on the whole outline of an open tube."""
    model: str

    def shaft(self, site: Site) -> Curve:
        """The t-z curve: friction [kPa] against slip [m]."""
        raise NotImplementedError

    def toe(self, site: Site) -> Curve:
        """The Q-z curve: end bearing [kPa] against settlement [m]."""
        raise NotImplementedError

    def sliding(self, site: Site) -> Real:
        """The friction that is left after a long slip [kPa], as inside an open tube."""
        return self.shaft(site).at(LONG_SLIP)[0]

    def defaults(self, layer: Table) -> Defaults:
        """Those of a resolved law in its layer."""
        return {}
