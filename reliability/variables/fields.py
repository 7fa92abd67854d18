"""The factors of a random field in depth, at one place in plan."""

from typing import Annotated

from ...core.input.schema import POSITIVE, OptionalNumber
from .distributions import Distribution


class FieldFactors(Distribution):
    """The vectors of one `field` are correlated over its `horizontal_length`."""

    field: str
    plan: tuple[float, float] = (0.0, 0.0)
    horizontal_length: Annotated[OptionalNumber, POSITIVE] = None
