"""The design point given the evidence: the likeliest state that agrees with it and fails."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.aliases import Values
from ...core.differences import central_differences
from ..approximation.descent import DesignPoint
from ..approximation.form import readings
from ..variables.systems import nearest_beyond
from .marginals import Marginals
from .model_at_time import ModelAtTime, SolveCounter
from .posterior import Posterior, log_prior

STEP, ITERATIONS, TOLERANCE = 1e-2, 20, 1e-3
LENGTHS = 0.6 ** np.arange(12)
MOST_SEARCHED = 1000
"""With more coordinates than this, no design point is sought."""
MISSED = 0.05
"""By how many deviations a point may miss a margin."""


def _around(at: Values) -> Values:
    return at + STEP * np.vstack([np.zeros(len(at)), np.eye(len(at)), -np.eye(len(at))])


def _slopes(values: Values) -> Values:
    return np.nan_to_num(central_differences(np.where(np.isfinite(values), values, np.nan), STEP))


class Likeliest:
    """A search by steps of Gauss and Newton that keep to the margins, in the posterior's frame."""

    def __init__(
        self, posterior: Posterior, future: ModelAtTime, age: Any, ledger: SolveCounter
    ) -> None:
        self.posterior, self.future, self.age, self.ledger = posterior, future, age, ledger

    def _margin(self, x: Values) -> Values:
        assert self.future.names
        return np.asarray(self.future.table(x, self.ledger, self.age)[self.future.names[0]])

    def _terms(self, v: Values) -> tuple[Values, Values, Values]:
        """Minus the log density; terms whose squares are most of that; what must be positive."""
        posterior, x = self.posterior, self.posterior.roughly(v)
        seen, states = posterior.joint.seen(x, self.ledger), posterior.frame.at(v)
        hazard = sum(
            (y.rough_hazard(states) for y in posterior.survived.values()), np.zeros(len(v))
        )
        cost = hazard - log_prior(x) - seen.log_likelihood
        terms = np.vstack([x.T, seen.misfits, np.sqrt(2.0 * hazard)])
        return cost, terms, np.vstack([-self._margin(x), seen.margins])

    def _from(self, v: Values) -> tuple[float, Values]:
        """The cost and the place of the best point on the way that agrees and fails."""
        best, penalty = (np.inf, v), 1.0
        for _ in range(ITERATIONS):
            cost, terms, limits = self._terms(_around(v))
            jacobian, normals = _slopes(terms), _slopes(limits)
            sizes, axes = np.linalg.eigh(jacobian.T @ jacobian)
            root = axes / np.sqrt(np.maximum(sizes, 1e-3))
            free, normals = -_slopes(cost[None])[0] @ root, normals @ root
            lengths = np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-9)
            normals, limits = normals / lengths, limits[:, 0] / lengths[:, 0]
            if not (np.isfinite(cost[0]) and np.isfinite(limits).all()):
                break
            if limits.min() > -MISSED and cost[0] < best[0] + MISSED * penalty:
                best = float(cost[0]), v
            push = nearest_beyond(normals, -limits - normals @ free)
            penalty = max(penalty, 2.0 * float(np.linalg.norm(push)))
            trials = v + LENGTHS[:, None] * (root @ (free + push))
            costs, _, missed = self._terms(trials)
            merits = costs - penalty * np.minimum(missed / lengths, 0.0).sum(axis=0)
            merits = np.nan_to_num(merits, nan=np.inf)
            if merits.min() > cost[0] - penalty * np.minimum(limits, 0.0).sum() - TOLERANCE:
                break
            v = trials[np.argmin(merits)]
        return best

    def described(self, starts: Sequence[Values], after: Marginals) -> dict[str, Any]:
        """The fields of an estimate. Influence and characteristic values are the posterior's."""
        space = self.future.space
        found = [self._from(x) for x in starts if len(x) <= MOST_SEARCHED]
        cost, v = min(found, key=lambda x: x[0], default=(np.inf, np.zeros(0)))
        if cost == np.inf:
            return {}
        u = self.posterior.roughly(v[None])[0, : space.size]
        gradient = _slopes(self._margin(_around(u))[None])[0]
        normal = -gradient if gradient.any() else v[: space.size]
        if not normal.any():
            return {}
        point = DesignPoint(u, np.nan, normal, np.nan, 0.0)
        bands = np.array([(x["5%"], x["95%"]) for x in after.described().values()])
        return readings(space, point, after.spreads, bands)
