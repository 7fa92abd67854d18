"""The input keys for hoops and prestressing strands, which all concrete sections share."""

from typing import Annotated

from ...core.input.schema import POSITIVE, OptionalNumber, Table, Usual

IN_METRES = "looks like millimetres. Give it in metres."
Optional = Annotated[OptionalNumber, POSITIVE]
Diameter = Annotated[Optional, Usual(0.0, 0.1, IN_METRES)]
GROUPS = (("hoop", "hoop_spacing"), ("strand", "strand_area", "strand_radius", "prestress"))
"""The groups of section keys that must be given together: for hoops, and for strands."""


class Detailed(Table):
    """The hoops (links) and prestressing strands of a concrete section.

    Hoops have the bar diameter `hoop` [m] and lie `hoop_spacing` [m] apart. Strands have the
    material `strand` and the total `strand_area` [m2], and lie on a circle of `strand_radius` [m].
    """

    hoop: Diameter = None
    hoop_spacing: Annotated[Optional, Usual(0.0, 2.0, IN_METRES)] = None
    hoop_steel: str | None = None
    """The name of the hoops' material. By default it is that of the longitudinal bars, `rebar`."""
    strand: str | None = None
    strand_area: Optional = None
    strand_radius: Optional = None
    prestress: Optional = None
    """The total force [kN] in all prestressing strands, after losses."""
    strand_diameter: Diameter = None


class Ringed(Detailed):
    """A concrete section whose longitudinal bars, of the diameter `bar` [m], lie on a circle."""

    bar: Diameter = None
