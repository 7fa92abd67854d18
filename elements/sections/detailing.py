"""The keys for hoops and strands, which all sections of concrete share."""

from typing import Annotated

from ...core.input.schema import POSITIVE, OptionalNumber, Table, Usual

Optional = Annotated[OptionalNumber, POSITIVE]
Diameter = Annotated[Optional, Usual(0.0, 0.1, "looks like millimetres. Give it in metres.")]
GROUPS = (("hoop", "hoop_spacing"), ("strand", "strand_area", "strand_radius", "prestress"))
"""Keys that are given together."""


class Detailed(Table):
    """Hoops of the diameter `hoop`, and strands of the material `strand` on a circle."""

    hoop: Diameter = None
    hoop_spacing: Annotated[
        Optional, Usual(0.0, 2.0, "looks like millimetres. Give it in metres.")
    ] = None
    hoop_steel: str | None = None
    """By default that of the bars."""
    strand: str | None = None
    strand_area: Optional = None
    strand_radius: Optional = None
    prestress: Optional = None
    """The force in all strands, after losses [kN]."""
    strand_diameter: Diameter = None


class Ringed(Detailed):
    """A section whose bars, of the diameter `bar`, lie on a circle."""

    bar: Diameter = None
