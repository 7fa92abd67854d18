"""The marginal distribution of each random variable, before and after updating on the evidence."""

from typing import Any

import numpy as np
from scipy import special

from ...core.aliases import Values
from ..base.space import Space
from ..runs.store import Summary

SHARES = (np.arange(50) + 0.5) / 50
"""The probabilities, 1 %, 3 %, ..., 99 %, at whose fractiles a distribution is stored."""
FRACTILES = {"5%": 2, "95%": 47}
"""The indices of the 5 % and 95 % fractiles among the 50 stored ones (1 %, 3 %, ..., 99 %)."""
MOST_CHUNKS = 128
"""The variables' distributions are estimated from at most this many chunks of samples, the first
ones of the run."""
PLAIN_SAMPLES = 4096


def _fractiles(values: Values, weights: Values) -> Values:
    """Return the weighted fractiles at `SHARES` of each row of `values` (variable by sample)."""
    order = np.argsort(values, axis=1)
    sorted_weights = weights[order] / weights.sum()
    middles = np.cumsum(sorted_weights, axis=1) - 0.5 * sorted_weights
    rows = zip(middles, np.take_along_axis(values, order, axis=1), strict=True)
    return np.array([np.interp(SHARES, *row) for row in rows])


def describe_states(space: Space, x: Values, weights: Values) -> Summary:
    """Return the means, variances and fractiles of the variables in the weighted samples `x`.

    The means and variances list the physical values first, and then the normal values behind them.
    The result is empty if no sample is usable.
    """
    u = x[:, : space.size]
    values = np.array(list(space.physical(u).values()))
    usable = (weights > 1e-12 * weights.max()) & np.isfinite(values).all(axis=0)
    if not usable.any():
        return {}
    values, z, weights = values[:, usable], space.correlated(u[usable]).T, weights[usable]
    both = np.vstack([values, z])
    mean = both @ weights / weights.sum()
    return {
        "mean": mean.tolist(),
        "variance": ((both - mean[:, None]) ** 2 @ weights / weights.sum()).tolist(),
        "fractiles": _fractiles(values, weights).tolist(),
    }


class Marginals:
    """The marginal distributions of the variables, merged from chunks of weighted samples.

    Each chunk counts by its total weight. A variable that depends on nothing time-invariant cannot
    be updated, and keeps its prior description from `before`.
    """

    def __init__(self, space: Space, before: dict[str, dict[str, Any]] | None = None) -> None:
        parameters, lasting = space.parameters, {*np.array(space.names)[~space.per_event]}
        self._unchanged = {
            name: x for name, x in (before or {}).items() if not parameters.behind([name]) & lasting
        }
        self.space, self._chunks, self._log_masses = space, list[Summary](), list[float]()
        self._count = 0

    @classmethod
    def prior(cls, space: Space) -> "Marginals":
        """Return the prior distributions of the variables, from a Latin hypercube sample."""
        column = special.ndtri((np.arange(PLAIN_SAMPLES) + 0.5) / PLAIN_SAMPLES)
        u = np.random.default_rng(0).permuted(np.tile(column, (space.size, 1)), axis=1).T
        found, own = cls(space), describe_states(space, u, np.ones(PLAIN_SAMPLES))
        found.add({"scale": 0.0, "mass": 1.0, "variables": own})
        return found

    def add(self, summary: Summary) -> None:
        """Add the variables' statistics from the summary of one chunk of samples."""
        if summary.get("variables") and summary["mass"] > 0.0:
            self._count += 1
            if len(self._chunks) < MOST_CHUNKS:
                self._chunks.append({k: np.array(x) for k, x in summary["variables"].items()})
                self._log_masses.append(summary["scale"] + np.log(summary["mass"]))

    def _moments(self) -> tuple[Values, Values, Values]:
        """Return the variables' means, their variances, and the sampling variances of the means."""
        shares = special.softmax(self._log_masses)
        means, variances = (np.array([x[k] for x in self._chunks]) for k in ("mean", "variance"))
        apart = (means - shares @ means) ** 2
        return shares @ means, shares @ (variances + apart), shares**2 @ apart

    @property
    def spreads(self) -> Values:
        """The updated standard deviation of each variable's underlying normal value (prior: 1)."""
        return np.where(self.space.per_event, 1.0, np.sqrt(self._moments()[1][self.space.size :]))

    @property
    def effective_sample_size(self) -> float:
        """The number of independent samples that would give the variables' means as precisely.

        The actual precision is estimated from the scatter among the run's chunks of samples.
        """
        _, variances, noise = (x[self.space.size :] for x in self._moments())
        mean = max(float(np.mean(noise / np.maximum(variances, 1e-300))), 1e-300)
        return self._count / len(self._chunks) / mean

    def described(self) -> dict[str, dict[str, Any]]:
        """Return each variable's mean, standard deviation and fractiles, by its name."""
        mean, variance, _ = self._moments()
        weights = np.repeat(special.softmax(self._log_masses), len(SHARES))
        fractiles = _fractiles(np.hstack([x["fractiles"] for x in self._chunks]), weights)
        return {
            name: self._unchanged.get(name)
            or {
                "mean": float(mean[i]),
                "std": float(np.sqrt(variance[i])),
                "5%": float(row[FRACTILES["5%"]]),
                "50%": float(np.median(row)),
                "95%": float(row[FRACTILES["95%"]]),
                "percentiles": row.tolist(),
            }
            for i, (name, row) in enumerate(zip(self.space.names, fractiles, strict=True))
        }
