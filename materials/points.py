"""Curves that a user gives as two lists."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

from pydantic import Field

from ..core.input.audit import Audit
from ..core.input.schema import NotNegative, Table
from ..core.tape.tracing import Real, is_zero
from .curve import Curve, polyline

MOST_POINTS = 500
Points = Annotated[tuple[NotNegative, ...], Field(min_length=1, max_length=MOST_POINTS)]


def past_origin(x: Sequence[Real], y: Sequence[Real]) -> list[tuple[Real, Real]]:
    """The points of two lists, but for a first one at the origin."""
    points = list(zip(x, y, strict=False))
    return points[1:] if is_zero(x[0]) and is_zero(y[0]) else points


def audit_points(table: Table, keys: tuple[str, str], audit: Audit, place: str) -> None:
    """Two keys must make a curve that starts at the origin, whether that is listed or not."""
    x, y = (getattr(table, key) for key in keys)
    points = past_origin(x, y)
    audit.require(
        len(x) == len(y) and len(points) > 0,
        lambda: (
            f"{place}: `{keys[0]}` has {len(x)} values and `{keys[1]}` has {len(y)}. "
            "Give as many of each, with at least one beyond zero."
        ),
    )
    for before, after in pairwise([0.0, *(point[0] for point in points)]):
        audit.require(
            before < after,
            lambda: (
                f"{place}.{keys[0]} must rise from point to point, and the curve start at (0, 0)."
            ),
        )


def through_points(x: Sequence[Real], y: Sequence[Real]) -> Curve:
    """The curve through two lists, level after the last point."""
    return polyline(past_origin(x, y))
