"""A line search (Matthies and Strang 1979), made independently for each of four samples.

It looks for the length of a Newton step at which the slope, the residual times that step, is nearly
zero. This keeps Newton from cycling on a kink, such as a tie closing its gap.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.jit import kernel
from ..core.simd.lanes import Lanes, Mask, splat

SLOPE_RATIO = 0.6
"""The line search accepts a step length once the slope is down to this fraction of the first."""
MOST_TRIES = 40


class Bracket(NamedTuple):
    """The state of a line search: the step length on trial, and the bracket around the best one.

    Lengths are fractions of the full Newton step, and a slope is the residual times that step.
    `first_slope` is the slope at length 0. `short` and `long` are known to be too short and too
    long.
    """

    length: Lanes
    first_slope: Lanes
    short: Lanes
    short_slope: Lanes
    long: Lanes
    long_slope: Lanes
    tries: Lanes


@kernel
def restart(search: Bracket, chosen: Mask, slope: Lanes) -> Bracket:
    """Return the line search, restarted at the full Newton step for the `chosen` samples.

    `slope` is the residual times the new step. If it is not positive, the full step is accepted.
    """
    return Bracket(
        np.where(chosen, 1.0, search.length),
        np.where(chosen, slope, search.first_slope),
        np.where(chosen, 0.0, search.short),
        np.where(chosen, slope, search.short_slope),
        search.long,
        search.long_slope,
        np.where(chosen, 0.0, search.tries),
    )


@kernel
def no_search() -> Bracket:
    """Return an idle line search, which accepts the present state whatever its slope."""
    zero = splat(0.0)
    return Bracket(zero, zero, zero, zero, zero, zero, zero)


@kernel
def next_trial(s: Bracket, slope: Lanes) -> tuple[Bracket, Mask]:
    """Update a line search with the slope found at its trial length.

    Return the search with the next length to try, and a mask of the samples that must try it.
    """
    too_long = slope < -SLOPE_RATIO * s.first_slope
    too_short = (slope > SLOPE_RATIO * s.first_slope) & (s.tries > 0.0)
    retry = (too_long | too_short) & (s.first_slope > 0.0) & (s.tries < MOST_TRIES)
    short_slope: Lanes
    short: Lanes
    long: Lanes
    short = np.where(too_long, s.short, s.length)
    short_slope = np.where(too_long, s.short_slope, slope)
    long, long_slope = np.where(too_long, s.length, s.long), np.where(too_long, slope, s.long_slope)
    secant = short + (long - short) * short_slope / (short_slope - long_slope)
    # A secant can creep, so after the first the bracket is halved, by ratio where it is wide.
    length = np.where(short > 0.0, np.sqrt(short * long), np.minimum(secant, 0.25 * long))
    # Beyond a kink the slope is straight, and two lengths on that side lead to its zero.
    beyond = long + (long - s.long) * long_slope / (s.long_slope - long_slope)
    length = np.where(too_long & (short > 0.0) & (beyond > short) & (beyond < long), beyond, length)
    length = np.where(too_short & (s.tries == 1.0), 0.999 * long + 0.001 * short, length)
    length = np.where(s.tries == 0.0, secant, length)
    return Bracket(
        length, s.first_slope, short, short_slope, long, long_slope, s.tries + 1.0
    ), retry
