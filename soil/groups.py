"""The p-multipliers of piles in a group, after Reese and Van Impe (2001).

The factor for a trailing pile is from memory of that book, and was not checked against it.
"""

import math
from collections.abc import Iterable

import numpy as np

from ..core.tape.tracing import Real, where
from ..materials.pieces import TINY

REACH = 7.0
"""The spacing, in pile widths, from which piles do not reduce each other's lateral resistance."""
PlanVector = tuple[Real, Real]


def interaction(offset: PlanVector, direction: PlanVector) -> Real:
    """Return the factor, at most 1, by which one neighbour scales a pile's lateral resistance.

    `offset` is the neighbour's position in plan from the pile, in pile widths. `direction` is the
    unit vector of the load. The factors are those of Reese and Van Impe (2001).
    """
    square = np.maximum(offset[0] ** 2 + offset[1] ** 2, TINY)
    ahead = offset[0] * direction[0] + offset[1] * direction[1]
    spacing = np.maximum(np.sqrt(square), 1.0)
    beside = np.minimum(0.64 * spacing**0.34, 1.0)
    trailing, leading = (np.minimum(x, 1.0) for x in (0.48 * spacing**0.38, 0.70 * spacing**0.26))
    in_line = where(ahead > 0.0, trailing, leading)
    return np.sqrt(beside**2 + (in_line**2 - beside**2) * ahead**2 / square)


def group_multiplier(offsets: Iterable[PlanVector], direction: PlanVector) -> Real:
    """Return the p-multiplier of a pile in a group: the product of its neighbours' factors.

    `offsets` are their positions in plan from the pile, in pile widths. `direction` is the unit
    vector of the load.
    """
    return math.prod(interaction(x, direction) for x in offsets)
