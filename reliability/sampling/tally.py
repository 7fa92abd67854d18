"""Add up the summaries of chunks into an estimate, in memory that does not grow."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from ...core.aliases import Values
from ...core.notices import Concern, Notice
from ...core.statuses import STATUSES
from ..base.estimate import TOLERANCE, Estimate, index_of
from ..runs.store import Summary

COUNTED = STATUSES[1:]
FEWEST_TO_TRUST = 10
"""So many units must have failed before their spread may stop a run."""
FEWEST_SOLVES = 100
DEFAULT_COV, INDEX_ERROR, AMPLE = 0.05, 0.025, 10_000
"""The default run aims at this coefficient of variation. Where failure is common that leaves the
index rough, so for up to AMPLE solves it also aims at a standard error of the index."""
NEGLIGIBLE = 1e-100
"""Below this probability the squares of the weights underflow, and give no spread."""
UNTRUSTED = "the interval cannot be trusted: "
TOO_MANY_MODES = Notice(
    f"{UNTRUSTED}there are more ways to fail than the samples could be spread over. Compare with "
    "subset simulation or mc.",
    Concern.INACCURATE,
)
FEWEST_EFFECTIVE = {"importance": 10.0, "subset": 3.0}
"""The failures, or whole runs, that the weighted ones must be worth (Kish 1965)."""
UNSTEADY = 0.5
"""The most for the relative variance of the variance. It is 1 if a single sample makes it all."""


def statuses(table: Any) -> dict[str, int]:
    """The solves in a table, and how many had each unusual status."""
    return {"solves": len(table["status"])} | {
        x: int(np.sum(table["status"] == x)) for x in COUNTED
    }


def sums(upper: Values, lower: Values, **more: float) -> dict[str, float]:
    """What is kept of independent, unbiased values of a probability.

    `upper` takes rows with no answer as failures, and `lower` as safe.
    """
    totals = {
        "units": len(upper),
        "hits": np.count_nonzero(upper),
        "sum": upper.sum(),
        "squares": (upper**2).sum(),
        "fourths": (upper**4).sum(),
    }
    return {
        key: float(x)
        for key, x in (
            totals | {"lower": lower.sum(), "lower_hits": np.count_nonzero(lower)} | more
        ).items()
    }


def no_answers(counts: Mapping[str, int], lower: float) -> list[Notice]:
    """The warning on samples that had none, if there were any."""
    unknown = counts["invalid"] + counts["not_converged"]
    return [
        Notice(
            f"{unknown} samples had no answer ({counts['invalid']} invalid, "
            f"{counts['not_converged']} not converged). They count as failures; as safe ones they "
            f"give {lower:.3g}.",
            Concern.REMARK,
        )
    ] * bool(unknown)


def unmet(target: float | None) -> list[Notice]:
    """The warning on a run that ended before it reached its target."""
    return [
        Notice(
            f"the coefficient of variation did not come down to {target:g}. Allow more samples.",
            Concern.REMARK,
        )
    ]


def at_default_precision(estimate: Estimate) -> Estimate:
    """A default run that has missed its aim has still converged if its index is sure enough.

    With no failure the index has a bound, which is all that more samples could give.
    """
    if estimate.converged or estimate.pf is None:
        return estimate
    rest = tuple(x for x in estimate.warnings if x not in unmet(DEFAULT_COV))
    if estimate.pf < NEGLIGIBLE:
        return replace(estimate, converged=True, warnings=rest)
    is_sure = index_of(estimate.pf) - estimate.least_index <= TOLERANCE
    return replace(estimate, converged=is_sure)


@dataclass
class Tally:
    """The running totals of one limit state."""

    method: str
    name: str

    def __post_init__(self) -> None:
        self.totals: Any = Counter()
        self.history: list[tuple[float, float]] = []

    def add(self, summary: Summary) -> None:
        """Take in a chunk."""
        self.totals.update(summary["counts"])
        self.totals.update(summary["limit_states"][self.name])
        if not self.history or self.totals["solves"] >= 1.05 * self.history[-1][0]:
            self.history.append((self.totals["solves"], self.mean("sum")))

    def mean(self, key: str) -> float:
        """A total over the number of units."""
        return float(self.totals[key] / self.totals["units"])

    @property
    def cov(self) -> float | None:
        """The coefficient of variation of the estimate."""
        units, pf = self.totals["units"], self.mean("sum")
        if pf < NEGLIGIBLE or units < 2:
            return None
        return float(np.sqrt(max(self.mean("squares") / pf**2 - 1.0, 0.0) / (units - 1.0)))

    def meets(self, target: float | None) -> bool:
        """Whether the run may stop."""
        cov = self.cov
        return (
            target is not None
            and cov is not None
            and cov <= target
            and self.totals["hits"] >= FEWEST_TO_TRUST
        )

    def is_enough(self, planned: int, target_index: float | None) -> bool:
        """Whether a run with the default precision may stop, of `planned` samples at most."""
        solves, pf = self.totals["solves"], self.mean("sum")
        if pf < NEGLIGIBLE:
            bounds = self.bound(solves, planned), self.bound(planned, planned)
            now, at_best = (index_of(x) >= (target_index or 0.0) for x in bounds)
            return solves >= AMPLE and (now or not at_best or pf > 0.0)
        if not self.meets(DEFAULT_COV) or self.rests_on_few():
            return False
        error = index_of(pf) - index_of(pf * (1.0 + (self.cov or 0.0))) if pf < 1.0 else 0.0
        return bool(solves >= AMPLE or error <= INDEX_ERROR)

    def bound(self, solves: int, planned: int) -> float:
        """The upper bound on the probability if none of some of the `planned` samples fails."""
        return min(self.mean("ceiling") * max(planned / solves, 1.0), 1.0)

    def _interval(self) -> tuple[float, float]:
        n, most, least, cov = (
            self.totals["units"],
            self.totals["hits"],
            self.totals["lower_hits"],
            self.cov,
        )
        if not most:
            return 0.0, self.mean("ceiling") if self.totals["ceiling"] else 1.0 - 0.025 ** (
                1.0 / self.totals["solves"]
            )
        if self.mean("sum") < NEGLIGIBLE:
            return 0.0, NEGLIGIBLE
        if self.method == "mc":  # Jeffreys' interval.
            low = special.betaincinv(least + 0.5, n - least + 0.5, 0.025) if least else 0.0
            return float(low), float(
                special.betaincinv(most + 0.5, n - most + 0.5, 0.975) if most < n else 1.0
            )
        spread = np.exp(special.stdtrit(n - 1.0, 0.975) * cov) if cov is not None else np.inf
        low, high = self.mean("lower") / spread, self.mean("sum") * spread
        if self.method == "sobol":  # All scramblings may agree, and still miss a rare count.
            rare = 3.0 / self.totals["solves"]
            low, high = (
                min(low, max(self.mean("lower") - rare, 0.0)),
                max(high, self.mean("sum") + rare),
            )
        return float(low), float(min(high, 1.0))

    def rests_on_few(self) -> bool:
        """Whether a few heavy weights make the estimate or its spread. More may be unseen."""
        totals = self.totals
        if self.method not in FEWEST_EFFECTIVE or not (totals["squares"] ** 2):
            return False
        if totals["sum"] ** 2 < FEWEST_EFFECTIVE[self.method] * totals["squares"]:
            return True
        return self.method == "importance" and totals["fourths"] > UNSTEADY * totals["squares"] ** 2

    def estimate(self, target: float | None) -> Estimate:
        """The estimate so far."""
        counts: dict[str, Any] = {key: int(self.totals[key]) for key in COUNTED}
        warnings = no_answers(counts, self.mean("lower"))
        if self.method != "mc" and self.totals["hits"] and self.totals["solves"] < FEWEST_SOLVES:
            warnings.append(
                Notice(
                    f"so few samples give no sound interval. Take {FEWEST_SOLVES} or more.",
                    Concern.REMARK,
                )
            )
        elif self.rests_on_few():
            units = "runs" if self.method == "subset" else "samples"
            warnings.append(
                Notice(
                    f"{UNTRUSTED}it rests on a few heavy {units}, so part of the failure domain "
                    "may have been missed. Take more samples, and compare with another method.",
                    Concern.INACCURATE,
                )
            )
        converged = target is None or self.meets(target)
        warnings += [] if converged else unmet(target)
        return Estimate(
            method=self.method,
            converged=converged,
            pf=min(self.mean("sum"), 1.0),
            pf_lower=min(self.mean("lower"), 1.0),
            interval=self._interval(),
            cov=self.cov,
            solves=int(self.totals["solves"]),
            history=self.history,
            warnings=tuple(warnings),
            **counts,
        )
