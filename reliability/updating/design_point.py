"""The design point given the evidence: the most probable point that agrees with it and fails."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.aliases import Values
from ...core.differences import central_differences
from ..approximation.descent import DesignPoint
from ..approximation.form import design_values
from ..variables.systems import nearest_beyond
from .marginals import Marginals
from .model_at_time import ModelAtTime, SolveCounter
from .posterior import Posterior, log_prior

STEP, ITERATIONS, TOLERANCE = 1e-2, 20, 1e-3
LENGTHS = 0.6 ** np.arange(12)
MOST_SEARCHED = 1000
"""The most random variables for which a design point is sought after Bayesian updating."""
MISSED = 0.05
"""The tolerance on the constraints in the design point search after Bayesian updating.

The point must fail the limit state, and satisfy each safety margin that was observed to hold. It
may miss each of those surfaces by this many posterior standard deviations.
"""


def _around(at: Values) -> Values:
    """Return a point followed by its forward and backward neighbours for central differences."""
    return at + STEP * np.vstack([np.zeros(len(at)), np.eye(len(at)), -np.eye(len(at))])


def _slopes(values: Values) -> Values:
    return np.nan_to_num(central_differences(np.where(np.isfinite(values), values, np.nan), STEP))


class UpdatedDesignPoint:
    """A search for the design point given the evidence, by constrained Gauss-Newton steps.

    It maximises the posterior density where the limit state fails and the margins in the evidence
    hold, in coordinates in which the posterior is about standard normal.
    """

    def __init__(
        self, posterior: Posterior, future: ModelAtTime, age: Any, counter: SolveCounter
    ) -> None:
        self.posterior, self.future, self.age, self.counter = posterior, future, age, counter

    def _margin(self, x: Values) -> Values:
        assert self.future.names
        return np.asarray(self.future.table(x, self.counter, self.age)[self.future.names[0]])

    def _terms(self, v: Values) -> tuple[Values, Values, Values]:
        """Return (cost, residuals, constraints) for the Gauss-Newton design point search at `v`.

        Each row of `v` is a point in coordinates in which the posterior is about standard normal.
        The cost is minus the log posterior density, and is mostly half the sum of the squared
        residuals. The constraints are positive where the limit state fails and the safety margins
        that were observed to hold do hold.
        """
        posterior, x = self.posterior, self.posterior.roughly(v)
        agreement, states = posterior.joint.agreement(x, self.counter), posterior.frame.at(v)
        hazard = sum(
            (y.rough_hazard(states) for y in posterior.survived.values()), np.zeros(len(v))
        )
        cost = hazard - log_prior(x) - agreement.log_likelihood
        terms = np.vstack([x.T, agreement.misfits, np.sqrt(2.0 * hazard)])
        return cost, terms, np.vstack([-self._margin(x), agreement.margins])

    def _search_from(self, v: Values) -> tuple[float, Values]:
        """Search from `v`, and return the cost and position of the best feasible point reached.

        A feasible point fails and agrees with the evidence. The cost is minus the log posterior
        density, and is infinite if no such point was found.
        """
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
        """Search from `starts`, and return the best design point as fields of an `Estimate`.

        Influence factors and characteristic values refer to the updated distributions `after`. The
        result is empty if no design point is found.
        """
        space = self.future.space
        found = [self._search_from(x) for x in starts if len(x) <= MOST_SEARCHED]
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
        return design_values(space, point, after.spreads, bands)
