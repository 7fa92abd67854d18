"""Estimate a conditional failure probability as the ratio of two weighted sums over samples.

The scatter among the independent chunks of samples gives its error.
"""

from collections import Counter
from typing import Any

import numpy as np
from scipy import special

from ...core.aliases import Values
from ...core.notices import Concern, Notice
from ..base.estimate import Estimate, index_of
from ..runs.store import Summary
from ..sampling.subset import RUNS
from ..sampling.tally import (
    COUNTED,
    FEWEST_TO_TRUST,
    UNTRUSTED,
    missed_cov_warning,
    unsolved_warnings,
)

FEWEST_SAMPLES, FEWEST_RUNS = 30.0, 3.0
"""The least effective sample sizes (Kish) at which an updated failure probability is trusted.

FEWEST_SAMPLES applies to the weights of the samples, and FEWEST_RUNS to the total weights of the
independent batches in which they were drawn.
"""
SQUARED = ("nn", "nd", "dd", "squares", "mass_squares")
"""The keys of the running totals in `RatioTally` that are quadratic in the sample weights.

When the weights are rescaled by a factor, these totals are rescaled by its square.
"""


def _index(p: float) -> float | None:
    return index_of(p) if 0.0 < p < 1.0 else None


class RatioTally:
    """The running totals of one limit state's weighted samples, for Bayesian updating.

    A probability is the weight of the failures, n, over that of all samples at risk, d. Both are
    arrays, whose first entry is for the whole period. A run year by year adds entries for failure
    by the end of each year, and then for failure within each year given survival up to its start.
    """

    def __init__(self, method: str, name: str) -> None:
        self.method, self.name, self.chunks = method, name, 0
        self.counts, self.history = Counter[str](), list[tuple[float, float]]()
        self._scale, self._totals = -np.inf, dict[str, Any]()

    def add(self, summary: Summary) -> None:
        """Add the weighted sums of one chunk of samples to the totals, on a common scale."""
        self.chunks += 1
        self.counts.update(summary["counts"])
        if "scale" not in summary:
            return
        own, mass = summary["limit_states"][self.name], summary["mass"]
        by = np.array(own.get("by_year", ()))
        earlier = np.concatenate([[0.0], by])[:-1]
        n = np.concatenate([by[-1:] if len(by) else [own["sum"]], by, by - earlier])
        d = np.concatenate([np.full(1 + len(by), mass), mass - earlier])
        new = {"n": n, "d": d, "nn": n * n, "nd": n * d, "dd": d * d}
        new |= {k: own[k] for k in ("squares", "lower", "per_event") if k in own}
        new["mass_squares"] = summary["mass_squares"]
        scale = max(self._scale, summary["scale"])
        for key, x in new.items():
            old, more = np.exp(
                (1 + (key in SQUARED)) * (np.array([self._scale, summary["scale"]]) - scale)
            )
            self._totals[key] = old * self._totals.get(key, 0.0) + more * x
        self._scale = scale
        self.counts["hits"] += int(own["hits"])
        if not self.history or self.counts["solves"] >= 1.05 * self.history[-1][0]:
            self.history.append((self.counts["solves"], float(self._ratios()[0][0])))

    @property
    def has_mass(self) -> bool:
        """Whether any sample so far agrees with the evidence, and so has a positive weight."""
        return bool(self._totals) and self._totals["d"][0] > 0.0

    def _ratios(self) -> tuple[Values, Values]:
        """Return the failure probabilities, and their standard errors by the delta method."""
        totals = self._totals
        with np.errstate(all="ignore"):
            p = np.where(totals["d"] > 1e-12 * totals["d"][0], totals["n"] / totals["d"], 1.0)
            squares = totals["nn"] - 2.0 * p * totals["nd"] + p**2 * totals["dd"]
            variances = np.maximum(squares, 0.0) * self.chunks / max(self.chunks - 1, 1)
            return np.clip(p, 0.0, 1.0), np.nan_to_num(np.sqrt(variances) / np.abs(totals["d"]))

    def share(self, key: str) -> float:
        """Return a failure probability: the running total `key` over the weight of all samples.

        `key` is "lower" (unsolved samples count as safe) or "per_event" (a single load event).
        """
        return float(np.clip(self._totals[key] / self._totals["d"][0], 0.0, 1.0))

    @property
    def effective_sample_size(self) -> float:
        """Kish's effective sample size of the weighted samples: sum(w)^2 / sum(w^2)."""
        return float(self._totals["d"][0] ** 2 / self._totals["mass_squares"])

    @property
    def cov(self) -> float | None:
        """The coefficient of variation of the failure probability, or None if that is zero."""
        p, deviations = self._ratios()
        return float(deviations[0] / p[0]) if p[0] > 0.0 else None

    def meets(self, target: float | None) -> bool:
        """Whether the coefficient of variation is within `target`, from enough samples to trust."""
        if target is None or self.chunks < RUNS or not self.has_mass or self._doubt():
            return False
        return (cov := self.cov) is not None and cov <= target

    def _intervals(self) -> Values:
        """Return each probability's 95 % confidence interval, symmetric in the log odds."""
        p, deviations = self._ratios()
        totals, unseen = self._totals, min(3.7 / self.effective_sample_size, 1.0)
        runs = min(totals["d"][0] ** 2 / totals["dd"][0] + 1.0, self.chunks)
        with np.errstate(all="ignore"):
            width = special.stdtrit(max(runs - 1.0, 1.0), 0.975) * deviations / (p * (1.0 - p))
            ends = special.expit(special.logit(p)[:, None] + width[:, None] * [-1.0, 1.0])
        ends[p == 0.0], ends[p == 1.0] = (0.0, unseen), (1.0 - unseen, 1.0)
        return np.asarray(ends)

    def _doubt(self) -> str | None:
        """Return the reason why the confidence interval cannot be trusted, or None."""
        totals, samples = self._totals, self.effective_sample_size
        if samples < FEWEST_SAMPLES or totals["d"][0] ** 2 < FEWEST_RUNS * totals["dd"][0]:
            return "few samples agree with the evidence"
        failures, runs = (
            totals["n"][0] ** 2 / (x or 1.0) for x in (totals["squares"], totals["nn"][0])
        )
        if self.counts["hits"] and (failures < FEWEST_TO_TRUST or runs < FEWEST_RUNS):
            return "it rests on a few failures"
        return None

    def years(self, first_age: float | None) -> list[dict[str, Any]]:
        """Return each year's failure probabilities, reliability indices and confidence intervals.

        Each is given for that year alone, given survival so far, and cumulatively. `first_age` is
        the structure's age at the start of the period, if it has one.
        """
        p, ends = self._ratios()[0].tolist(), self._intervals().tolist()
        count = (len(p) - 1) // 2
        return [
            {"year": i, "age": None if first_age is None else first_age + i}
            | {"pf": p[count + i], "beta": _index(p[count + i]), "interval": tuple(ends[count + i])}
            | {"cumulative_pf": p[i], "cumulative_beta": _index(p[i])}
            | {"cumulative_interval": tuple(ends[i])}
            for i in range(1, count + 1)
        ]

    def estimate(self, target: float | None) -> Estimate:
        """Return the estimate of the failure probability from the samples so far, with warnings.

        It is marked as not converged if it misses the `target` coefficient of variation.
        """
        counts: dict[str, Any] = {key: self.counts[key] for key in COUNTED}
        pf, (low, high) = float(self._ratios()[0][0]), self._intervals()[0].tolist()
        lower = min(self.share("lower"), pf)
        warnings = unsolved_warnings(counts, lower)
        if unseen := self.counts["unseen"]:
            text = (
                f"{unseen} solves of the evidence had no answer. Those samples count as not "
                "agreeing with it, which is unsafe if they are weak ones that would."
            )
            warnings.append(Notice(text, Concern.REMARK, "evidence"))
        if doubt := self._doubt():
            other = "Use importance" if self.method == "mc" else "Compare with another method"
            text = f"{UNTRUSTED}{doubt}. {other}, or take more samples."
            warnings.append(Notice(text, Concern.INACCURATE))
        converged = target is None or self.meets(target)
        if not converged:
            warnings.append(missed_cov_warning(target))
        return Estimate(
            method=self.method,
            converged=converged,
            pf=pf,
            pf_lower=lower,
            interval=(low * lower / (pf or 1.0), high),
            cov=self.cov,
            solves=self.counts["solves"],
            history=self.history,
            warnings=tuple(warnings),
            **counts,
        )
