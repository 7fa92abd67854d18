"""A gradient-free search for design points, by bisection along rays from the origin.

It serves where the margin has a step or a corner, or where the model ceases to have a solution.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.aliases import Values
from ..base.space import Space
from ..variables.systems import nearest_beyond
from .descent import DesignPoint

HALVINGS = 13
STRETCHES = (1.02, 1.2, 2.0, 6.0)
"""The factors by which a point is scaled outwards, in turn, to find failure along its ray."""
PLANES = 8
"""The most cutting planes (Kelley's method) in one gradient-free search for a design point."""
SHIFT, CLOSE = 0.05, 0.005
"""The finite-difference step (SHIFT) and tolerance (CLOSE) of the design point search by bisection.

Both are fractions of the point's distance from the origin of standard normal space.
"""


class Boundary:
    """The limit-state surface in standard normal space, located by bisection along rays.

    A point is "beyond" the surface if it fails while the origin is safe, or the other way round.
    """

    def __init__(self, space: Space, name: str) -> None:
        self.space, self.name, self.solves = space, name, 0
        self.at_origin = float(self.margins(np.zeros((1, space.size)))[0])

    def margins(self, rows: Values) -> Values:
        """Return the safety margin at each row of standard normal values, and count the solves."""
        self.solves += len(rows)
        if not len(rows):
            return np.zeros(0)
        return np.asarray(self.space.table(rows, self.name)[self.name])

    def beyond(self, margins: Values) -> NDArray[np.bool_]:
        """Return a mask of the margins that lie across the limit-state surface from the origin.

        A NaN margin, from a sample that could not be solved, counts as a failure.
        """
        return np.asarray((margins >= 0.0) != (self.at_origin >= 0.0))

    def _bisect(
        self, rows: Values, halvings: int, outer: Any = np.nan
    ) -> tuple[Values, list[Values]]:
        """Bisect the rays from the origin to `rows`, which lie beyond the limit-state surface.

        Return (the fraction of each ray at which it crosses the surface, the difference in margin
        across each bracket after every halving). The differences need `outer`, the margins at
        `rows`.
        """
        low, high, gaps = np.zeros(len(rows)), np.ones(len(rows)), []
        inner, outer = np.full(len(rows), self.at_origin), np.full(len(rows), outer)
        for _ in range(halvings):
            middle = 0.5 * (low + high)
            crossed = self.beyond(found := self.margins(middle[:, None] * rows))
            low, high = np.where(crossed, (low, middle), (middle, high))
            inner, outer = np.where(crossed, (inner, found), (found, outer))
            with np.errstate(invalid="ignore"):
                gaps.append(np.abs(inner - outer))
        return high, gaps

    def eludes_descent(self, rows: Values, nearest: float) -> NDArray[np.bool_]:
        """Return a mask of the failed points whose design point a gradient search may miss.

        That is so if, on the ray from the origin to the point, the margin jumps, does not pass
        through 0, or passes 0 nearer than `nearest`, the distance of the nearest design point.
        """
        shares, gaps = self._bisect(rows, 8, self.margins(rows))
        nearer = shares * np.linalg.norm(rows, axis=1) < 0.98 * nearest
        return np.asarray(nearer | ~(gaps[-1] < 0.5 * gaps[-4]))

    def _gauge(self, rows: Values) -> Values:
        """Return |u| / |s| for each row u, where s is the limit-state surface's point on u's ray.

        Rays start at the origin of standard normal space. This gauge (Minkowski functional) is 1 on
        the surface. It is 0 for a ray on which no crossing is found.
        """
        stretch = np.zeros(len(rows))
        for factor in STRETCHES:
            left = np.flatnonzero(stretch == 0.0)
            stretch[left[self.beyond(self.margins(factor * rows[left]))]] = factor
        met = stretch > 0.0
        shares = self._bisect(stretch[met, None] * rows[met], HALVINGS)[0]
        stretch[met] = 1.0 / (stretch[met] * shares)
        return stretch

    def _simplified_crossing(self, u: Values) -> Values:
        """Move a failed point along its ray to the limit-state surface, and simplify it.

        Variables that the failure does not depend on are set to 0. Return the new point.
        """
        for _ in range(3):
            u = u * self._bisect(u[None], HALVINGS)[0]
            active = np.flatnonzero(u)
            idle = active[self.beyond(self.margins(u * (1.0 - np.eye(len(u))[active])))]
            trial = u * (1.0 + CLOSE)
            trial[idle] = 0.0
            if not len(idle) or not self.beyond(self.margins(trial[None]))[0]:
                return u
            u = trial
        return u

    def _is_perpendicular(self, u: Values) -> bool:
        """Whether the ray from the origin to `u` meets the limit-state surface at a right angle."""
        across = np.linalg.norm(u) * np.eye(len(u)) - np.outer(u, u) / np.linalg.norm(u)
        beside = (1.0 - CLOSE) * u + 4.0 * SHIFT * np.vstack([across, -across])
        return not self.beyond(self.margins(beside)).any()

    def nearest(self, start: Values) -> DesignPoint:
        """Find a design point without the margin's gradient, by Kelley's (1960) cutting planes.

        `start` lies beyond the limit-state surface. The gauge function (`_gauge`) stands in for the
        margin, since it is linear where the surface is flat.
        """
        best = at = self._simplified_crossing(start)
        normals: list[Values] = []
        distances: list[float] = []
        bound = float(np.linalg.norm(best))
        for _ in range(0 if self._is_perpendicular(best) else PLANES):
            shifts = SHIFT * np.linalg.norm(at) * np.where(at < 0.0, -1.0, 1.0)
            gradient = (self._gauge(at + np.diag(shifts)) - 1.0) / shifts
            if not gradient @ at > 0.1:
                break
            normals.append(gradient / np.linalg.norm(gradient))
            distances.append(float(normals[-1] @ at))
            aim = nearest_beyond(np.array(normals), np.array(distances))
            trials = best + np.array([[1.0], [0.7], [0.4]]) * (aim - best)
            gauges, bound = self._gauge(trials), float(np.linalg.norm(aim))
            if not gauges.any():
                break
            first = np.flatnonzero(gauges)[0]
            at = trials[first] / gauges[first]
            best = min(best, at, key=lambda u: float(u @ u))
            if gauges[0] > 1.0 + CLOSE:  # The surface bends towards the origin: drop the planes.
                normals, distances = [], []
            elif np.linalg.norm(best) < (1.0 + CLOSE) * bound:
                break
        distance, side = float(np.linalg.norm(best)), 1.0 if self.at_origin >= 0.0 else -1.0
        return DesignPoint(
            best,
            side * distance,
            side * best / distance,
            np.nan,
            abs(distance - bound),
            smooth=False,
            is_solvable=not np.isnan(self.margins(best[None] * (1.0 + CLOSE))[0]),
        )
