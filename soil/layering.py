"""The equivalent depths of Georgiadis (1983)."""

from collections.abc import Callable
from itertools import accumulate, pairwise

import numpy as np

from ..core.tape.tracing import Real
from ..materials.pieces import TINY

_NODES, _WEIGHTS = (x.tolist() for x in np.polynomial.legendre.leggauss(16))
ITERATIONS = 6


def integral(resistance: Callable[[Real], Real], length: Real) -> Real:
    """The integral of a resistance from 0 to a length."""
    values = (
        w * resistance(0.5 * (1.0 + x) * length) for x, w in zip(_NODES, _WEIGHTS, strict=True)
    )
    return 0.5 * length * sum(values)


def integral_in_parts(resistance: Callable[[Real, Real, Real], Real], length: Real) -> Real:
    """The same for one that also takes both ends of the part that its point stands for."""
    edges = [0.5 * x * length for x in accumulate(_WEIGHTS, initial=0.0)]
    parts = zip(_NODES, _WEIGHTS, pairwise(edges), strict=True)
    return 0.5 * length * sum(w * resistance(0.5 * (1.0 + x) * length, *at) for x, w, at in parts)


def equivalent_depth(ultimate: Callable[[Real], Real], force: Real, guess: Real) -> Real:
    """The depth down to which pu adds up to a force.

    Newton's method on the logarithms, in which the integral is nearly straight.
    """
    depth = guess
    for _ in range(ITERATIONS):
        found = np.maximum(integral(ultimate, depth), TINY)
        power = np.maximum(depth * ultimate(depth) / found, 1.0)
        depth = depth * (np.maximum(force, TINY) / found) ** (1.0 / power)
        depth = np.minimum(depth, 1e3 * guess)
    return depth
