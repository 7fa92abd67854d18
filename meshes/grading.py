"""The spacing of nodes along a pile or another member.

The number of nodes is fixed once, from the nominal model. Their depths follow the pile's embedded
length smoothly, so a response stays continuous while the seabed or the toe moves.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.tape.tracing import Real


class Grading(NamedTuple):
    """The depths of a pile's nodes in the soil, in a form that adapts to its embedded length.

    `shares` holds each node's log(1 + depth / `knee`) / log(1 + embedded length / `knee`), which
    stays fixed. So nodes above the depth `knee` [m] hardly move when the embedded length changes.
    """

    knee: float
    shares: tuple[float, ...]

    def depths(self, embedded: Real) -> list[Real]:
        """Return the depths [m] of a pile's interior nodes, for an `embedded` length [m]."""
        at_toe = np.log(1.0 + embedded / self.knee)
        return [self.knee * (np.exp(fraction * at_toe) - 1.0) for fraction in self.shares]


def spread_nodes(edges: NDArray[np.float64], sizes: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the interior node positions of the coarsest 1D mesh that meets target sizes.

    `sizes[i]` is the element size wanted between the positions `edges[i]` and `edges[i + 1]`.
    """
    needed = np.concatenate([[0.0], np.cumsum(np.diff(edges) / sizes)])
    count = max(int(np.ceil(needed[-1] - 1e-6)), 1)
    return np.interp(np.linspace(0.0, needed[-1], count + 1)[1:-1], needed, edges)


def grade(edges: NDArray[np.float64], sizes: NDArray[np.float64], knee: float) -> Grading:
    """Return the node spacing of a pile in soil, from the element sizes wanted along it.

    `sizes[i]` [m] applies between the depths `edges[i]` and `edges[i + 1]`, and the last edge is
    the toe. Nodes above the depth `knee` [m] move little when the embedded length changes.
    """
    depths = spread_nodes(edges, sizes)
    return Grading(knee, tuple(np.log1p(depths / knee) / np.log1p(edges[-1] / knee)))


def divide(start: Real, end: Real, count: int) -> list[Real]:
    """Return the interior positions that divide `start` to `end` into `count` equal parts."""
    return [start + (end - start) * (i / count) for i in range(1, count)]
