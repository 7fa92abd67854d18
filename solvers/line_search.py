"""A line search (Matthies and Strang 1979) that each lane makes at its own pace.

It looks for the length of a Newton step at which the slope, the residual times that step, is nearly
zero. This is what keeps Newton from cycling on a kink, such as a tie closing its gap.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.jit import kernel
from ..core.simd.lanes import Lanes, Mask, splat

SLOPE_RATIO = 0.6
"""A length is taken when the slope is down to this share of what it was."""
MOST_TRIES = 40


class Bracket(NamedTuple):
    """The length on trial, and those known to be short and long, each with its slope."""

    length: Lanes
    first_slope: Lanes
    short: Lanes
    short_slope: Lanes
    long: Lanes
    long_slope: Lanes
    tries: Lanes


@kernel
def restart(search: Bracket, chosen: Mask, slope: Lanes) -> Bracket:
    """Begin anew with a whole step in some lanes. With no positive slope, that step is taken."""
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
    """A search that takes the present state."""
    zero = splat(0.0)
    return Bracket(zero, zero, zero, zero, zero, zero, zero)


@kernel
def next_trial(s: Bracket, slope: Lanes) -> tuple[Bracket, Mask]:
    """The next length to try, and the lanes that have to try it."""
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
