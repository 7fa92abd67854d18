"""The search for design points: the nearest points of failure in standard normal space."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from ...core.aliases import Values
from ..base.estimate import index_of
from ..base.space import Space
from .boundary import Boundary
from .descent import Descent, DesignPoint

PROBES = 96
"""A plane as near as the nearest design point escapes this many about one time in 30."""
FEW_VARIABLES = 24
"""Up to this many, both ends of each axis are probed too."""
REACH = 1.5
"""Other design points count up to this much further out than the nearest."""
RADII = (1.0, 2.0, 3.5, 5.0, 7.0)
"""Where failure is looked for, when the first descent finds none."""
WIDEST = 4.0
"""The most by which the deviations of probes are widened."""
MOST_POINTS = 200
PATIENCE = 3
"""The starts in a row that may find nothing new."""
SUSPECTS = 12
"""The failures that are examined for a step, when no descent explains them."""


def reach_of(beta: float, events: float | None) -> float:
    """How far out failures count. A remoter mode may govern, if each event tries it anew."""
    return (min(index_of(special.ndtr(-beta) / events), 40.0) if events else beta) + REACH


class DesignPointSearch:
    """The design points of a limit state or system, and what it took to find them.

    It starts anew from each failure that no known point explains (Der Kiureghian and Dakessian
    1998). The failures come from probes with widened deviations, or from a caller's samples.
    """

    def __init__(
        self,
        space: Space,
        name: str,
        events: float | None = None,
        known: Sequence[DesignPoint] = (),
    ) -> None:
        self.space, self.name, self.events = space, name, events
        self.known, self.found = list(known), list[DesignPoint]()
        self.history: list[tuple[int, float]] = []
        self.capped = False
        self.unexplained = 0.0
        """The share of the last probes that fail less than halfway to every known plane."""
        self.boundary = Boundary(space, name)
        self.descents = {leaf: Descent(space, leaf) for leaf in space.trees.leaves[name]}

    @classmethod
    def from_origin(cls, space: Space, name: str, events: float | None) -> "DesignPointSearch":
        """The whole search of one limit state. It does not depend on any seed."""
        search, random = cls(space, name, events), np.random.default_rng(0)
        search._keep(search.descents[name].run(np.zeros(space.size), search._is_known))
        if search.found:
            search.history = list(search.descents[name].history)
        if search.boundary.at_origin >= 0.0 or not search.found:
            search.probe(random, PROBES, axes=True)
        return search

    @property
    def solves(self) -> int:
        """All so far."""
        return self.boundary.solves + sum(x.solves for x in self.descents.values())

    @property
    def _nearest(self) -> float | None:
        return min((abs(x.beta) for x in (*self.known, *self.found) if x.answered), default=None)

    @property
    def _reach(self) -> float:
        return np.inf if self._nearest is None else reach_of(self._nearest, self.events)

    @property
    def within_reach(self) -> list[DesignPoint]:
        """What was found near enough to count, nearest first, with edges of the answers."""
        reach = self._reach
        return [x for x in self.found if abs(x.beta) <= reach]

    @property
    def points(self) -> list[DesignPoint]:
        """The design points proper, nearest first."""
        return [x for x in self.within_reach if x.answered]

    def probe(self, random: np.random.Generator, count: int, *, axes: bool = False) -> None:
        """Explain the failures among wide samples, until a batch of them shows nothing new."""
        while not np.isnan(self.boundary.at_origin) and not self.capped:
            rows, before = self._probes(random, count, axes), len(self.within_reach)
            nearest = self._nearest
            self.explain(rows, margins := self.boundary.margins(rows))
            self.unexplained = float(np.mean((margins < 0.0) & (self._shortfalls(rows, 0.5) > 0.0)))
            if (len(self.within_reach), self._nearest) == (before, nearest):
                return

    def _probes(self, random: np.random.Generator, count: int, axes: bool) -> Values:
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
        # A probe that a known plane explains would be wasted, so it is taken back behind it.
        normals, distances = self._planes()
        for _ in range(min(len(distances), 20)):
            along = rows @ normals.T
            worst = np.argmax(along - distances, axis=1)
            passed = along[np.arange(len(rows)), worst]
            rows = rows - (passed * (passed > distances[worst]))[:, None] * normals[worst]
        return rows

    def _planes(self) -> tuple[Values, Values]:
        """The known planes, with their normals away from the origin."""
        points = [*self.known, *self.found]
        normals = np.reshape(
            [np.copysign(1.0, x.beta) * x.normal for x in points], (-1, self.space.size)
        )
        return normals, np.abs([x.beta for x in points])

    def _shortfalls(self, rows: Values, share: float = 0.9) -> Values:
        """How far each row lies before all known planes, moved in to a share of their distance."""
        normals, distances = self._planes()
        if not len(distances):
            return 1.0 / (1.0 + np.linalg.norm(rows, axis=1))
        return np.asarray(np.min(share * distances - rows @ normals.T, axis=1))

    def _unexplained(self, rows: Values) -> Values:
        """Those of some failures that are, the worst first."""
        shortfalls = self._shortfalls(rows)
        return rows[np.argsort(-shortfalls)[: np.count_nonzero(shortfalls > 0.0)]]

    def explain(self, rows: Values, margins: Values) -> None:
        """Look for the design points behind the failures among some samples."""
        failed, trees = self.boundary.beyond(margins), self.space.trees
        lost = list(rows[failed & np.isnan(margins)])
        rows = rows[failed & ~np.isnan(margins)]
        if self.name not in trees.series:  # It fails in corners, where no descent settles.
            return self._draw_in([*rows, *lost])
        patience, doubtful = PATIENCE, list[Values]()
        while patience and not self.capped and len(rows := self._unexplained(rows)):
            start, rows = rows[0], rows[1:]
            point = self._descent_at(start).run(start, self._is_known, self._reach)
            patience = PATIENCE if self._keep(point) else patience - 1
            (doubtful if point else lost).append(start)
        suspects = self._unexplained(np.vstack([*doubtful, rows]))[:SUSPECTS]
        elusive = self.boundary.eludes_descent(suspects, self._nearest or 0.0)
        return self._draw_in([*lost, *suspects[elusive]])

    def _descent_at(self, u: Values) -> Descent:
        """That of the limit state which fails most there."""
        if self.name in self.descents:
            return self.descents[self.name]
        table = self.space.table(u[None], self.name)
        return self.descents[min(self.descents, key=lambda leaf: table[leaf][0])]

    def _draw_in(self, starts: Sequence[Values]) -> None:
        rows, patience = np.reshape(starts, (-1, self.space.size)), PATIENCE
        while patience and not self.capped and len(rows := self._unexplained(rows)):
            point, rows = self.boundary.nearest(rows[0]), rows[1:]
            if point.answered and self.name in self.space.trees.series:
                # Only the way there may have been rough.
                polished = self._descent_at(point.u).run(point.u, self._is_known, 0.0)
                if polished and abs(polished.beta) < 1.01 * abs(point.beta):
                    self._keep(polished)
            new = self._keep(point) and any(x is point for x in self.within_reach)
            patience = PATIENCE if new else patience - 1

    def _is_known(self, u: Values) -> bool:
        return any(x.is_near(u) for x in (*self.known, *self.found))

    def _keep(self, point: DesignPoint | None) -> bool:
        """Whether the point is new."""
        if point is None or point.beta * self.boundary.at_origin < 0.0:
            return False
        if self._is_known(point.u) and (point.smooth or self._shortfalls(point.u[None])[0] < 0.0):
            return False
        self.found = sorted([*self.found, point], key=lambda x: abs(x.beta))
        self.capped = len(self.found) >= MOST_POINTS
        return True
