"""Add up the summaries of chunks of samples into a failure probability, in constant memory."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from ...core.aliases import Values
from ...core.notices import Concern, Notice
from ...core.statuses import STATUSES
from ..base.estimate import TOLERANCE, Estimate, index_of
from ..runs.store import Summary

COUNTED = STATUSES[1:]
"""The statuses of a solve that are counted for a report: collapsed, invalid and not_converged."""
FEWEST_TO_TRUST = 10
"""The least number of failures that a run must have seen before its coefficient of variation is
trusted to stop it."""
FEWEST_SOLVES = 100
"""With fewer solves than this, any method but plain Monte Carlo warns of an unsound interval."""
DEFAULT_COV, INDEX_ERROR, AMPLE = 0.05, 0.025, 10_000
"""The stopping rule of a default run. It aims at the coefficient of variation DEFAULT_COV. Where
failure is common that leaves the reliability index rough, so for up to AMPLE solves it also aims at
the standard error INDEX_ERROR of the index."""
NEGLIGIBLE = 1e-100
"""A failure probability below this gets no coefficient of variation, since the squares of the
sample weights underflow."""
UNTRUSTED = "the interval cannot be trusted: "
TOO_MANY_MODES = Notice(
    f"{UNTRUSTED}there are more ways to fail than the samples could be spread over. Compare with "
    "subset simulation or mc.",
    Concern.INACCURATE,
)
FEWEST_EFFECTIVE = {"importance": 10.0, "subset": 3.0}
"""By method, the least effective sample size (Kish 1965) for an estimate to be trusted: of the
weighted failures in importance sampling, and of the whole runs in subset simulation."""
UNSTEADY = 0.5
"""The largest relative variance of the variance at which importance sampling is trusted. That
measure is 1 if a single sample makes up the whole variance."""


def statuses(table: Any) -> dict[str, int]:
    """Count the solves in a table of results: in all, and for each status other than converged."""
    return {"solves": len(table["status"])} | {
        x: int(np.sum(table["status"] == x)) for x in COUNTED
    }


def sums(upper: Values, lower: Values, **more: float) -> dict[str, float]:
    """Return the counts and sums of powers from which a probability and its error are estimated.

    `upper` and `lower` hold independent, unbiased values of the failure probability, one for each
    unit (a sample, or a whole set of samples). `upper` counts samples with no answer as failures,
    and `lower` as safe. `more` adds further totals.
    """
    totals = {
        "units": len(upper),
        "hits": np.count_nonzero(upper),
        "sum": upper.sum(),
        "squares": (upper**2).sum(),
        "fourths": (upper**4).sum(),
        "lower": lower.sum(),
        "lower_hits": np.count_nonzero(lower),
    }
    return {key: float(x) for key, x in (totals | more).items()}


def unsolved_warnings(counts: Mapping[str, int], lower: float) -> list[Notice]:
    """Return a list with a warning if any samples were invalid or did not converge, or else [].

    `lower` is the failure probability with those samples counted as safe.
    """
    unknown = counts["invalid"] + counts["not_converged"]
    text = (
        f"{unknown} samples had no answer ({counts['invalid']} invalid, {counts['not_converged']} "
        f"not converged). They count as failures; as safe ones they give {lower:.3g}."
    )
    return [Notice(text, Concern.REMARK)] if unknown else []


def missed_cov_warning(target: float | None) -> Notice:
    """Return the warning that a run has missed its `target` coefficient of variation."""
    text = f"the coefficient of variation did not come down to {target:g}. Allow more samples."
    return Notice(text, Concern.REMARK)


def at_default_precision(estimate: Estimate) -> Estimate:
    """Return a default run's estimate, marked converged if its reliability index is sure enough.

    This applies to a run that has missed its target coefficient of variation. A run that saw no
    failure counts as converged too, since more samples could also give only a bound.
    """
    if estimate.converged or estimate.pf is None:
        return estimate
    rest = tuple(x for x in estimate.warnings if x != missed_cov_warning(DEFAULT_COV))
    if estimate.pf < NEGLIGIBLE:
        return replace(estimate, converged=True, warnings=rest)
    is_sure = index_of(estimate.pf) - estimate.least_index <= TOLERANCE
    return replace(estimate, converged=is_sure)


class Tally:
    """The running totals of one limit state's samples, which give its failure probability.

    The totals are over independent units: samples, Sobol sets, subset runs or sampled structures.
    """

    def __init__(self, method: str, name: str) -> None:
        self.method, self.name = method, name
        self.totals: Any = Counter()
        self.history: list[tuple[float, float]] = []

    def add(self, summary: Summary) -> None:
        """Add the counts and sums of one chunk of samples to the running totals."""
        self.totals.update(summary["counts"])
        self.totals.update(summary["limit_states"][self.name])
        if not self.history or self.totals["solves"] >= 1.05 * self.history[-1][0]:
            self.history.append((self.totals["solves"], self.mean("sum")))

    def mean(self, key: str) -> float:
        """Return the running total `key` divided by the number of independent sampling units."""
        return float(self.totals[key] / self.totals["units"])

    @property
    def cov(self) -> float | None:
        """The coefficient of variation of the failure probability, or None if it is unknown."""
        units, pf = self.totals["units"], self.mean("sum")
        if pf < NEGLIGIBLE or units < 2:
            return None
        return float(np.sqrt(max(self.mean("squares") / pf**2 - 1.0, 0.0) / (units - 1.0)))

    def meets(self, target: float | None) -> bool:
        """Whether the coefficient of variation is within `target`, with enough failures seen."""
        if target is None or self.totals["hits"] < FEWEST_TO_TRUST:
            return False
        return (cov := self.cov) is not None and cov <= target

    def is_enough(self, planned: int, target_index: float | None) -> bool:
        """Whether sampling may stop, in a run with the default precision and `planned` samples.

        Normally it may once the failure probability and the reliability index are precise enough. A
        run that has seen no failure may stop after `AMPLE` solves, if its upper bound proves the
        reliability index `target_index`, or could not do so even with all planned samples.
        """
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
        """Return the upper bound on the failure probability if `solves` samples show no failure.

        `planned` is the number of samples that the whole run was set up for.
        """
        return min(self.mean("ceiling") * max(planned / solves, 1.0), 1.0)

    def _interval(self) -> tuple[float, float]:
        """Return the 95 % confidence interval of the failure probability."""
        n, most, least = (self.totals[key] for key in ("units", "hits", "lower_hits"))
        cov = self.cov
        if not most:
            binomial = 1.0 - 0.025 ** (1.0 / self.totals["solves"])
            return 0.0, self.mean("ceiling") if self.totals["ceiling"] else binomial
        if self.mean("sum") < NEGLIGIBLE:
            return 0.0, NEGLIGIBLE
        if self.method == "mc":  # Jeffreys' interval.
            low = special.betaincinv(least + 0.5, n - least + 0.5, 0.025) if least else 0.0
            high = special.betaincinv(most + 0.5, n - most + 0.5, 0.975) if most < n else 1.0
            return float(low), float(high)
        spread = np.exp(special.stdtrit(n - 1.0, 0.975) * cov) if cov is not None else np.inf
        low, high = self.mean("lower") / spread, self.mean("sum") * spread
        if self.method == "sobol":  # All scramblings may agree, and still miss rare failures.
            rare = 3.0 / self.totals["solves"]
            low = min(low, max(self.mean("lower") - rare, 0.0))
            high = max(high, self.mean("sum") + rare)
        return float(low), float(min(high, 1.0))

    def rests_on_few(self) -> bool:
        """Whether a few heavily weighted samples dominate the estimate or its variance.

        If so, further heavy samples may not have been drawn yet, and the interval is unreliable.
        """
        totals = self.totals
        if self.method not in FEWEST_EFFECTIVE or not (totals["squares"] ** 2):
            return False
        if totals["sum"] ** 2 < FEWEST_EFFECTIVE[self.method] * totals["squares"]:
            return True
        return self.method == "importance" and totals["fourths"] > UNSTEADY * totals["squares"] ** 2

    def estimate(self, target: float | None) -> Estimate:
        """Return the estimate of the failure probability from the samples so far, with warnings.

        It is marked as not converged if it misses the `target` coefficient of variation.
        """
        counts: dict[str, Any] = {key: int(self.totals[key]) for key in COUNTED}
        warnings = unsolved_warnings(counts, self.mean("lower"))
        if self.method != "mc" and self.totals["hits"] and self.totals["solves"] < FEWEST_SOLVES:
            text = f"so few samples give no sound interval. Take {FEWEST_SOLVES} or more."
            warnings.append(Notice(text, Concern.REMARK))
        elif self.rests_on_few():
            units = "runs" if self.method == "subset" else "samples"
            text = (
                f"{UNTRUSTED}it rests on a few heavy {units}, so part of the failure domain may "
                "have been missed. Take more samples, and compare with another method."
            )
            warnings.append(Notice(text, Concern.INACCURATE))
        converged = target is None or self.meets(target)
        if not converged:
            warnings.append(missed_cov_warning(target))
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
