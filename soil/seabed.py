"""A sloping seabed: piecewise linear along one direction in plan, and level beyond its ends."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field

from ..core.input.audit import Audit
from ..core.input.schema import Number
from ..core.tape.tracing import Real, interpolate

STEEPEST = 60.0
SLOPE_REACH = 5.0
"""The distance, in pile widths, over which the seabed's slope is averaged on each side of a pile.

The steeper side counts.
"""
Seabed = Annotated[tuple[tuple[Number, Number], ...], Field(min_length=2, max_length=200)]
Pair = tuple[Real, Real]


def audit_seabed(points: Sequence[Pair], direction: Pair, audit: Audit, place: str) -> None:
    """Check a seabed's (distance, level) `points` and its `direction` in plan.

    The direction must not be zero, the distances must rise, and every slope must be under 60
    degrees. Errors go to `audit`, under the soil's path `place`.
    """
    audit.require(
        np.hypot(*direction) > 0.0,
        lambda: f"{place}.seabed_direction is zero. Give one in plan, such as [0, 1].",
    )
    for (a, before), (b, after) in pairwise(points):
        audit.require(
            abs(after - before) < (b - a) * np.tan(np.radians(STEEPEST)),
            lambda: (
                f"{place}.seabed must list [distance, level] with rising distances, and be "
                f"nowhere as steep as {STEEPEST:g} degrees."
            ),
        )


def _heads(points: Sequence[Pair], direction: Pair, level: Real, rake: Pair) -> list[Real]:
    """Return, for each seabed point, where the head of a raked pile through that point would be.

    The results are distances [m] along `direction`, for a head at `level`. `rake` is the pile's run
    in x and y per metre of depth.
    """
    lean = (rake[0] * direction[0] + rake[1] * direction[1]) / np.hypot(*direction)
    return [distance - lean * (level - z) for distance, z in points]


def enters_once(points: Sequence[Pair], direction: Pair, level: Real, rake: Pair) -> Real:
    """Whether a raked pile is steeper than the seabed everywhere, and so crosses it only once.

    `level` is that of the pile's head, and `rake` its run in x and y per metre of depth.
    """
    holds = True
    for a, b in pairwise(_heads(points, direction, level, rake)):
        holds = holds & (a < b)
    return holds


def seabed_at(
    points: Sequence[Pair], direction: Pair, head: Sequence[Real], rake: Pair, width: Real
) -> Pair:
    """Return the level [m] at which a pile enters a sloping seabed, and the slope there [deg].

    `points` are (distance, level) along `direction`. `head` is the pile head's (x, y, z), and
    `rake` the run in x and y per metre of depth. The slope is the mean over five widths, on the
    steeper side.
    """
    heads, size = _heads(points, direction, head[2], rake), np.hypot(*direction)
    own = (head[0] * direction[0] + head[1] * direction[1]) / size
    level = interpolate(own, [(at, z) for at, (_, z) in zip(heads, points, strict=True)])
    entry = own + (rake[0] * direction[0] + rake[1] * direction[1]) / size * (head[2] - level)
    middle, reach = interpolate(entry, points), SLOPE_REACH * width
    before, after = (abs(interpolate(entry + x, points) - middle) for x in (-reach, reach))
    return level, np.degrees(np.arctan(np.maximum(before, after) / reach))
