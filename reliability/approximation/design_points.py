"""The search for all design points: the locally nearest failures in standard normal space."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from ...core.aliases import Values
from ..base.estimate import index_of
from ..base.space import Space
from .boundary import Boundary
from .descent import Descent, DesignPoint

PROBES = 96
"""The number of random trial points (probes) in each batch that looks for more design points.

A linear failure mode as near as the nearest design point escapes a batch about one time in 30.
"""
FEW_VARIABLES = 24
"""The number of variables up to which the search for design points also tries points in both
directions along each axis."""
REACH = 1.5
"""How much further from the origin than the nearest design point another may lie and still count,
in standard deviations."""
RADII = (1.0, 2.0, 3.5, 5.0, 7.0)
"""The distances along each axis, in standard deviations, at which failure is looked for when FORM's
iteration from the origin finds no design point."""
WIDEST = 4.0
"""The greatest factor on the standard deviation of the random trial points that look for more
design points."""
MOST_POINTS = 200
PATIENCE = 3
"""The number of starting points in a row that may give no new design point before the search stops
trying more."""
MOST_JUMP_CHECKS = 12
"""The most failed samples that are checked for a jump in the margin, out of those for which the
gradient search has found no design point."""


def reach_of(beta: float, events: float | None) -> float:
    """Return the distance from the origin within which design points count, in standard deviations.

    It is `REACH` beyond `beta`, the nearest point's index. Over several `events` it is larger,
    since a remoter failure mode may govern if each event tries it anew.
    """
    return (min(index_of(special.ndtr(-beta) / events), 40.0) if events else beta) + REACH


class DesignPointSearch:
    """The search for all design points of a limit state or system, with its results and cost.

    It restarts from each failed sample that the tangent planes of the known design points do not
    account for (Der Kiureghian and Dakessian 1998). The samples are the caller's, or random trial
    points (probes) with widened standard deviations.
    """

    def __init__(self, space: Space, name: str, events: float | None) -> None:
        self.space, self.name, self.events = space, name, events
        self.known, self.found = list[DesignPoint](), list[DesignPoint]()
        """The design points that the caller has supplied, and those that this search has added."""
        self.history: list[tuple[int, float]] = []
        self.capped = False
        self.unexplained = 0.0
        """The share of the latest random trial points that fail far from every known design point.

        Such a point lies less than halfway from the origin to each design point's tangent plane. A
        large share means that those planes describe the failure domain badly.
        """
        self.boundary = Boundary(space, name)
        self.descents = {leaf: Descent(space, leaf) for leaf in space.trees.leaves[name]}

    @classmethod
    def from_origin(cls, space: Space, name: str, events: float | None) -> "DesignPointSearch":
        """Run the whole search for the design points of one limit state, and return the search.

        FORM iterates from the origin, and random trial points with a fixed seed then look for more.
        """
        search, random = cls(space, name, events), np.random.default_rng(0)
        search._keep(search.descents[name].run(np.zeros(space.size), search._is_known))
        if search.found:
            search.history = list(search.descents[name].history)
        if search.boundary.at_origin >= 0.0 or not search.found:
            search.probe(random, PROBES, axes=True)
        return search

    @property
    def solves(self) -> int:
        """The number of model solves that the search for design points has used so far."""
        return self.boundary.solves + sum(x.solves for x in self.descents.values())

    @property
    def _nearest(self) -> float | None:
        return min((abs(x.beta) for x in (*self.known, *self.found) if x.is_solvable), default=None)

    @property
    def _reach(self) -> float:
        return np.inf if self._nearest is None else reach_of(self._nearest, self.events)

    @property
    def within_reach(self) -> list[DesignPoint]:
        """The points found that are near enough to the origin to count, nearest first.

        Besides true design points, they include points on the edge of where the model has a
        solution.
        """
        reach = self._reach
        return [x for x in self.found if abs(x.beta) <= reach]

    @property
    def points(self) -> list[DesignPoint]:
        """The design points that count, nearest first, without the edges of the solvable region."""
        return [x for x in self.within_reach if x.is_solvable]

    def probe(self, random: np.random.Generator, count: int, *, axes: bool = False) -> None:
        """Look for more design points with batches of `count` widely spread random trial points.

        It stops when a batch shows nothing new. With `axes`, points along each axis are tried too.
        """
        while not np.isnan(self.boundary.at_origin) and not self.capped:
            rows, before = self._probes(random, count, axes), len(self.within_reach)
            nearest = self._nearest
            self.search_from_failures(rows, margins := self.boundary.margins(rows))
            self.unexplained = float(np.mean((margins < 0.0) & (self._shortfalls(rows, 0.5) > 0.0)))
            if (len(self.within_reach), self._nearest) == (before, nearest):
                return

    def _probes(self, random: np.random.Generator, count: int, axes: bool) -> Values:
        """Return widely spread random trial points, moved out of the known failure regions."""
        size, nearest = self.space.size, self._nearest
        if nearest is None:
            radii, widths = np.array(RADII), np.resize([1.0, 2.0, 3.0, 3.0], (1, 2 * count)).T
            count *= 2
        else:
            radii = np.unique([nearest + REACH, reach_of(nearest, self.events)])
            widths = np.clip(
                (np.where(self.space.per_event, radii[-1], radii[0]) - 0.5) / 2.2, 1, WIDEST
            )
        rows = widths * random.standard_normal((count, size))
        if axes and size <= FEW_VARIABLES:
            rows = np.vstack([rows, *(side * r * np.eye(size) for r in radii for side in (1, -1))])
        # A probe beyond a known tangent plane shows nothing new, so move it back to the safe side.
        normals, distances = self._planes()
        for _ in range(min(len(distances), 20)):
            along = rows @ normals.T
            worst = np.argmax(along - distances, axis=1)
            passed = along[np.arange(len(rows)), worst]
            rows = rows - (passed * (passed > distances[worst]))[:, None] * normals[worst]
        return rows

    def _planes(self) -> tuple[Values, Values]:
        """Return (normals, distances) of the tangent planes at all known design points.

        The normals point away from the origin.
        """
        points = [*self.known, *self.found]
        normals = np.reshape(
            [np.copysign(1.0, x.beta) * x.normal for x in points], (-1, self.space.size)
        )
        return normals, np.abs([x.beta for x in points])

    def _shortfalls(self, rows: Values, share: float = 0.9) -> Values:
        """Return by how much each point falls short of the nearest known tangent plane.

        The planes are first moved in to `share` of their distance. A positive value means that no
        known design point accounts for a failure there. With no planes, all values are positive,
        and larger nearer the origin.
        """
        normals, distances = self._planes()
        if not len(distances):
            return 1.0 / (1.0 + np.linalg.norm(rows, axis=1))
        return np.asarray(np.min(share * distances - rows @ normals.T, axis=1))

    def _unexplained(self, rows: Values) -> Values:
        """Return those of the failed points `rows` that no known design point accounts for.

        They lie well on the safe side of every known tangent plane, and the furthest come first.
        If no design point is known yet, all are returned, nearest the origin first.
        """
        shortfalls = self._shortfalls(rows)
        return rows[np.argsort(-shortfalls)[: np.count_nonzero(shortfalls > 0.0)]]

    def search_from_failures(self, rows: Values, margins: Values) -> None:
        """Search for new design points, starting from the samples in `rows` that fail.

        `margins` are their safety margins. FORM's iteration is tried first, and the gradient-free
        search where that does not serve. New points are added to `found`.
        """
        failed, trees = self.boundary.beyond(margins), self.space.trees
        lost = list(rows[failed & np.isnan(margins)])
        rows = rows[failed & ~np.isnan(margins)]
        if self.name not in trees.series:  # Parallel systems fail at corners, where FORM stalls.
            return self._search_by_bisection([*rows, *lost])
        patience, doubtful = PATIENCE, list[Values]()
        while patience and not self.capped and len(rows := self._unexplained(rows)):
            start, rows = rows[0], rows[1:]
            point = self._descent_at(start).run(start, self._is_known, self._reach)
            patience = PATIENCE if self._keep(point) else patience - 1
            (doubtful if point else lost).append(start)
        suspects = self._unexplained(np.vstack([*doubtful, rows]))[:MOST_JUMP_CHECKS]
        elusive = self.boundary.eludes_descent(suspects, self._nearest or 0.0)
        return self._search_by_bisection([*lost, *suspects[elusive]])

    def _descent_at(self, u: Values) -> Descent:
        """Return the FORM iteration of the component limit state with the lowest margin at `u`."""
        if self.name in self.descents:
            return self.descents[self.name]
        table = self.space.table(u[None], self.name)
        return self.descents[min(self.descents, key=lambda leaf: table[leaf][0])]

    def _search_by_bisection(self, starts: Sequence[Values]) -> None:
        """Search for design points from failed points by bisection, and refine them by gradient."""
        rows, patience = np.reshape(starts, (-1, self.space.size)), PATIENCE
        while patience and not self.capped and len(rows := self._unexplained(rows)):
            point, rows = self.boundary.nearest(rows[0]), rows[1:]
            if point.is_solvable and self.name in self.space.trees.series:
                # The margin may be smooth at the point itself, so try FORM from there.
                polished = self._descent_at(point.u).run(point.u, self._is_known, 0.0)
                if polished and abs(polished.beta) < 1.01 * abs(point.beta):
                    self._keep(polished)
            new = self._keep(point) and any(x is point for x in self.within_reach)
            patience = PATIENCE if new else patience - 1

    def _is_known(self, u: Values) -> bool:
        return any(x.is_near(u) for x in (*self.known, *self.found))

    def _keep(self, point: DesignPoint | None) -> bool:
        """Add a design point to `found` if it is valid and new, and return whether it was added."""
        if point is None or point.beta * self.boundary.at_origin < 0.0:
            return False
        if self._is_known(point.u) and (point.smooth or self._shortfalls(point.u[None])[0] < 0.0):
            return False
        self.found = sorted([*self.found, point], key=lambda x: abs(x.beta))
        self.capped = len(self.found) >= MOST_POINTS
        return True
