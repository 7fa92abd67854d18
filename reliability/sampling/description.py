"""Statistics of a model's outputs and their rank correlations with the inputs, chunk by chunk."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import stats

from ...core.aliases import Values
from ..base.space import SAMPLE_WARNINGS
from ..runs.store import Summary

FRACTILES = {"5%": 0.05, "50%": 0.5, "95%": 0.95, "99%": 0.99}
BINS = 40


def _ranks(columns: Values) -> Values:
    """Return each row's ranks, centred and normalised so that dot products give Spearman's rho."""
    centred = stats.rankdata(columns, axis=1) - 0.5 * (columns.shape[1] + 1)
    return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-300)


def describe_chunk(
    inputs: Mapping[str, Values], table: Mapping[str, Any], *, keep: bool
) -> Summary:
    """Return the statistics of the outputs in `table`, over one chunk's converged samples.

    They include rank correlations with the `inputs`, and histograms if `keep` is set. The result is
    empty if fewer than two samples converged, or an output is huge or not finite.
    """
    good = table["status"] == "converged"
    names = [name for name in table if name not in ("status", "load_factor", SAMPLE_WARNINGS)]
    y = np.array([table[name][good] for name in names], dtype=float)
    if good.sum() < 2 or not np.all(np.abs(y) < 1e150):
        return {}
    # A matrix product would wake the threads of BLAS, which then spin on the solver's cores.
    ranks = np.einsum("ys,xs->yx", _ranks(y), _ranks(np.array([x[good] for x in inputs.values()])))
    found = {
        "mean": y.mean(axis=1),
        "variance": y.var(axis=1),
        "least": y.min(axis=1),
        "greatest": y.max(axis=1),
        "fractiles": np.quantile(y, list(FRACTILES.values()), axis=1),
        "ranks": ranks,
    }
    pad = 1e-9 * (np.abs(y).max(axis=1) + 1e-9)
    ranges = zip(found["least"] - pad, found["greatest"] + pad, strict=True)
    rows = zip(y, ranges, strict=True) if keep else ()
    bars = [[x.tolist() for x in np.histogram(row, BINS, span)] for row, span in rows]
    return {"names": names, "count": int(good.sum()), "histograms": bars} | {
        k: x.tolist() for k, x in found.items()
    }


class Description:
    """Running statistics of the outputs of a Monte Carlo run, merged from its chunks of samples.

    Means and standard deviations are exact. Fractiles and rank correlations are means over the
    chunks.
    """

    def __init__(self, variables: Sequence[str]) -> None:
        self.variables, self.names, self.count = variables, list[str](), 0
        self.histograms: dict[str, tuple[Any, Any]] = {}
        self._kept: dict[str, Any] = {}

    def add(self, summary: Summary) -> None:
        """Merge the output statistics of one chunk of samples, if it has any, into the totals."""
        chunk = summary.get("outputs")
        if not chunk or (self.names and chunk["names"] != self.names):
            return
        new = {
            k: np.array(x) for k, x in chunk.items() if k not in ("names", "count", "histograms")
        }
        self.names, self.count = chunk["names"], self.count + chunk["count"]
        self.histograms |= dict(zip(self.names, map(tuple, chunk["histograms"]), strict=False))
        old, share = self._kept or new, chunk["count"] / self.count
        self._kept = {key: old[key] + share * (new[key] - old[key]) for key in new}
        self._kept["variance"] += share * (1.0 - share) * (new["mean"] - old["mean"]) ** 2
        self._kept["least"] = np.minimum(old["least"], new["least"])
        self._kept["greatest"] = np.maximum(old["greatest"], new["greatest"])

    def findings(self) -> dict[str, Any]:
        """Return the outputs' statistics, rank correlations and histograms for a `Reliability`."""
        if not self._kept:
            return {}
        kept = self._kept
        std = np.sqrt(kept["variance"] * self.count / (self.count - 1))
        columns = np.vstack([kept["mean"], std, kept["least"], kept["fractiles"], kept["greatest"]])
        keys = ("mean", "std", "min", *FRACTILES, "max")
        return {
            "statistics": {
                x: dict(zip(keys, row, strict=True))
                for x, row in zip(self.names, columns.T.tolist(), strict=True)
            },
            "rank_correlations": {
                x: dict(zip(self.variables, row, strict=True))
                for x, row in zip(self.names, kept["ranks"].tolist(), strict=True)
            },
            "histograms": self.histograms,
        }
