"""A seabed that slopes: straight between points along one direction, and level beyond them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field

from ..core.input.audit import Audit
from ..core.input.schema import Number
from ..core.tape.tracing import Real, interpolate

STEEPEST = 60.0
WEDGE = 5.0
"""A pile feels the mean slope over so many widths, on the steeper of its two sides."""
Seabed = Annotated[tuple[tuple[Number, Number], ...], Field(min_length=2, max_length=200)]
Pair = tuple[Real, Real]


def audit_seabed(points: Sequence[Pair], direction: Pair, audit: Audit, place: str) -> None:
    """State what its points and its direction must meet."""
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
    """For each point, the distance of the head of a pile that passes through it."""
    lean = (rake[0] * direction[0] + rake[1] * direction[1]) / np.hypot(*direction)
    return [distance - lean * (level - z) for distance, z in points]


def enters_once(points: Sequence[Pair], direction: Pair, level: Real, rake: Pair) -> Real:
    """Whether a pile is steeper than the seabed."""
    holds = True
    for a, b in pairwise(_heads(points, direction, level, rake)):
        holds = holds & (a < b)
    return holds


def seabed_at(
    points: Sequence[Pair], direction: Pair, head: Sequence[Real], rake: Pair, width: Real
) -> Pair:
    """The level at which a pile enters it, and the slope there in degrees."""
    heads, size = _heads(points, direction, head[2], rake), np.hypot(*direction)
    own = (head[0] * direction[0] + head[1] * direction[1]) / size
    level = interpolate(own, [(at, z) for at, (_, z) in zip(heads, points, strict=True)])
    entry = own + (rake[0] * direction[0] + rake[1] * direction[1]) / size * (head[2] - level)
    middle, reach = interpolate(entry, points), WEDGE * width
    before, after = (abs(interpolate(entry + x, points) - middle) for x in (-reach, reach))
    return level, np.degrees(np.arctan(np.maximum(before, after) / reach))
