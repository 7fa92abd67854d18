"""The equivalent depth of a soil layer (Georgiadis 1983), and the quadrature that it needs."""

from collections.abc import Callable
from itertools import accumulate, pairwise

import numpy as np

from ..core.tape.tracing import Real
from ..materials.pieces import TINY

_NODES, _WEIGHTS = (x.tolist() for x in np.polynomial.legendre.leggauss(16))
ITERATIONS = 6


def integral(resistance: Callable[[Real], Real], length: Real) -> Real:
    """Return the integral of `resistance` from 0 to `length`, by 16-point Gauss quadrature."""
    values = (
        w * resistance(0.5 * (1.0 + x) * length) for x, w in zip(_NODES, _WEIGHTS, strict=True)
    )
    return 0.5 * length * sum(values)


def integral_in_parts(resistance: Callable[[Real, Real, Real], Real], length: Real) -> Real:
    """Return the integral from 0 to `length` of a function that averages around each point.

    `resistance(x, start, end)` gets each of 16 Gauss points, and both ends of the part of the
    length that the point's weight represents.
    """
    edges = [0.5 * x * length for x in accumulate(_WEIGHTS, initial=0.0)]
    parts = zip(_NODES, _WEIGHTS, pairwise(edges), strict=True)
    return 0.5 * length * sum(w * resistance(0.5 * (1.0 + x) * length, *at) for x, w, at in parts)


def equivalent_depth(ultimate: Callable[[Real], Real], force: Real, guess: Real) -> Real:
    """Return the depth [m] down to which the ultimate soil resistance integrates to `force` [kN].

    `ultimate` gives pu [kN/m] at a depth. This is the equivalent depth of Georgiadis (1983). It is
    found from `guess` by Newton's method on the logarithms, in which the integral is nearly linear.
    """
    depth = guess
    for _ in range(ITERATIONS):
        found = np.maximum(integral(ultimate, depth), TINY)
        power = np.maximum(depth * ultimate(depth) / found, 1.0)
        depth = depth * (np.maximum(force, TINY) / found) ** (1.0 / power)
        depth = np.minimum(depth, 1e3 * guess)
    return depth
