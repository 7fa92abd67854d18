"""The distribution of each variable, before and after the evidence."""

from typing import Any

import numpy as np
from scipy import special

from ...core.aliases import Values
from ..base.space import Space
from ..runs.store import Summary

SHARES = (np.arange(50) + 0.5) / 50
"""A distribution is kept as its fractiles at these."""
FRACTILES = {"5%": 2, "95%": 47}
MOST_CHUNKS = 128
"""The fractiles are those of the first so many."""
PLAIN_SAMPLES = 4096


def _fractiles(values: Values, weights: Values) -> Values:
    """By variable and share."""
    order = np.argsort(values, axis=1)
    sorted_weights = weights[order] / weights.sum()
    middles = np.cumsum(sorted_weights, axis=1) - 0.5 * sorted_weights
    rows = zip(middles, np.take_along_axis(values, order, axis=1), strict=True)
    return np.array([np.interp(SHARES, *row) for row in rows])


def describe_states(space: Space, x: Values, weights: Values) -> Summary:
    """Of the variables in some weighted states."""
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
    """The chunks' descriptions, joined by their masses. What never lasts stays as `before`."""

    def __init__(self, space: Space, before: dict[str, dict[str, Any]] | None = None) -> None:
        parameters, lasting = space.parameters, {*np.array(space.names)[~space.per_event]}
        self._unchanged = {
            name: x for name, x in (before or {}).items() if not parameters.behind([name]) & lasting
        }
        self.space, self._chunks, self._log_masses = space, list[Summary](), list[float]()
        self._count = 0

    @classmethod
    def before(cls, space: Space) -> "Marginals":
        """Those of the model itself, from a Latin hypercube."""
        column = special.ndtri((np.arange(PLAIN_SAMPLES) + 0.5) / PLAIN_SAMPLES)
        u = np.random.default_rng(0).permuted(np.tile(column, (space.size, 1)), axis=1).T
        found, own = cls(space), describe_states(space, u, np.ones(PLAIN_SAMPLES))
        found.add({"scale": 0.0, "mass": 1.0, "variables": own})
        return found

    def add(self, summary: Summary) -> None:
        """Take in a chunk."""
        if summary.get("variables") and summary["mass"] > 0.0:
            self._count += 1
            if len(self._chunks) < MOST_CHUNKS:
                self._chunks.append({k: np.array(x) for k, x in summary["variables"].items()})
                self._log_masses.append(summary["scale"] + np.log(summary["mass"]))

    def _moments(self) -> tuple[Values, Values, Values]:
        """The means, the variances, and the variances of those means."""
        shares = special.softmax(self._log_masses)
        means, variances = (np.array([x[k] for x in self._chunks]) for k in ("mean", "variance"))
        apart = (means - shares @ means) ** 2
        return shares @ means, shares @ (variances + apart), shares**2 @ apart

    @property
    def spreads(self) -> Values:
        """The deviation of the normal value behind each variable."""
        return np.where(self.space.per_event, 1.0, np.sqrt(self._moments()[1][self.space.size :]))

    @property
    def worth(self) -> float:
        """How many independent samples would give the means as well as the chunks do."""
        _, variances, noise = (x[self.space.size :] for x in self._moments())
        mean = max(float(np.mean(noise / np.maximum(variances, 1e-300))), 1e-300)
        return self._count / len(self._chunks) / mean

    def described(self) -> dict[str, dict[str, Any]]:
        """By variable, its moments and fractiles."""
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
