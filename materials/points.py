"""Force-displacement curves that the user gives point by point, as two lists."""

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
    """Return the (x, y) pairs of two lists, without the first pair if that is the origin."""
    points = list(zip(x, y, strict=False))
    return points[1:] if is_zero(x[0]) and is_zero(y[0]) else points


def audit_points(table: Table, keys: tuple[str, str], audit: Audit, place: str) -> None:
    """Check that two list-valued `keys` of an input table describe a curve from the origin.

    The lists must be equally long, and the first must rise strictly. The point (0, 0) may be listed
    or left out. Errors go to `audit`, under the table's path `place`.
    """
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
    """Return the polyline from the origin through displacements `x` and forces `y`.

    The curve is level after the last point.
    """
    return polyline(past_origin(x, y))
