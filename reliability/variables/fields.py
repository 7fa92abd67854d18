"""The factors of a random field in depth, at one place in plan."""

from typing import Annotated

from ...core.input.schema import POSITIVE, OptionalNumber
from .distributions import Distribution


class FieldFactors(Distribution):
    """The random factors on a soil property at one place in plan: one for each cell in depth.

    `plan` is the position (x, y) [m]. Vectors with the same `field` name belong to one random
    field, and are correlated in plan with the correlation length `horizontal_length` [m].
    """

    field: str
    plan: tuple[float, float] = (0.0, 0.0)
    horizontal_length: Annotated[OptionalNumber, POSITIVE] = None
