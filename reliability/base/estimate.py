"""Results of a reliability analysis: the estimate for one limit state, and those of a whole run."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from ...core.notices import Concern, Notice
from ...core.verdicts import Outcome, Verdict

TOLERANCE = 0.1
"""The accuracy asked of a reliability index: its true value may be lower by at most this much."""


class SampleNotice(Notice):
    """A warning of the model, extended to say which samples and design points it applies to.

    `sentence` is the model's own warning, and `extent` is the added text, such as "This touches 3
    of 1000 samples." `at_design_point` is true if the warning applies at the nearest design point.
    """

    sentence: Notice
    extent: str
    at_design_point: bool

    @classmethod
    def of(cls, sentence: Notice, extent: str, *, at_design_point: bool = False) -> "SampleNotice":
        """Return the model's warning `sentence` followed by `extent`, which says where it applies.

        `extent` is one or more whole sentences.
        """
        text = cls(f"{sentence} {extent}", sentence.kind, sentence.place)
        text.sentence, text.extent, text.at_design_point = sentence, extent, at_design_point
        return text


def as_remark(warning: Notice) -> Notice:
    """Return a copy of a warning, downgraded to a remark if its kind would invalidate a verdict.

    This is for warnings that have been shown not to affect the verdict.
    """
    remark = copy(warning)
    remark.kind = Concern.REMARK if warning.voids_verdict else warning.kind
    return remark


def index_of(probability: float) -> float:
    """Return the reliability index of a failure probability: beta = -Phi^-1(probability)."""
    from scipy.special import ndtri

    return float(-ndtri(np.clip(probability, 0.0, 1.0)))


def _fields_of(result: Any, optional: Sequence[str]) -> dict[str, Any]:
    """Return the fields of a dataclass as a dict, without those in `optional` that are empty."""
    found = {x.name: getattr(result, x.name) for x in fields(result)}
    return {name: x for name, x in found.items() if x or name not in optional}


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """The estimated failure probability of one limit state or system, with its diagnostics.

    A field that the method does not compute is None, empty or 0.
    """

    method: str
    converged: bool
    pf: float | None = None
    interval: tuple[float, float] | None = None
    """The (lower, upper) limits on the failure probability.

    For sampling methods this is a 95 % confidence interval, widened so that unsolved samples may be
    safe or failed. For other methods it is a pair of bounds, such as Ditlevsen's.
    """
    cov: float | None = None
    residual: float | None = None
    """FORM's convergence error: how far the design point is from lying on the limit-state surface
    and along its normal, in standard deviations."""
    solves: int = 0
    collapsed: int = 0
    invalid: int = 0
    not_converged: int = 0
    pf_lower: float | None = None
    """The failure probability if unsolved samples (invalid or not converged) count as safe.

    `pf` counts them as failures.
    """
    pf_per_event: float | None = None
    pf_bound: float | None = None
    """An upper bound on the failure probability over all events: 1 - (1 - pf_per_event)^events.

    It treats the events as independent, as if every variable were drawn anew at each one.
    """
    design_point: Mapping[str, float] | None = None
    influence: Mapping[str, float] | None = None
    characteristic: Mapping[str, float] | None = None
    partial_factors: Mapping[str, float | None] | None = None
    design_points: Sequence[Mapping[str, Any]] = ()
    history: Sequence[tuple[float, float]] = field(default=(), repr=False)
    """The convergence history, as pairs of (model solves so far, failure probability)."""
    warnings: tuple[Notice, ...] = ()
    target: float | None = None
    """The target reliability index that the limit state has to reach, or None if it has none."""
    verdict: Verdict | None = None
    """The verdict on the target index (met, fails or not shown) with its reasons.

    It is None if there is no target.
    """
    form_beta: float | None = None
    """For importance sampling, the reliability index that FORM gives from the same design
    points."""
    before: "Estimate | None" = field(default=None, repr=False)
    """The prior estimate: that of the same limit state before Bayesian updating with evidence."""
    effective_samples: float | None = None
    """The effective sample size after updating with evidence: the number of independent samples
    that would be as informative as the weighted ones."""
    years: Sequence[Mapping[str, Any]] = field(default=(), repr=False)
    """One record for each year of the reference period, with the failure probability in that year
    given survival so far (`pf`), and the probability up to its end (`cumulative_pf`)."""

    @property
    def target_missed(self) -> dict[str, int | None]:
        """The first year in which the reliability index is below its target, or None if never.

        The keys are `cumulative` and `yearly`, for the two kinds of index. The dict is empty if the
        estimate has no target or no yearly results.
        """
        if not (self.years and self.target):
            return {}
        return {
            kind: next((x["year"] for x in self.years if index_of(x[key]) < self.target), None)
            for kind, key in (("cumulative", "cumulative_pf"), ("yearly", "pf"))
        }

    @property
    def _is_trusted(self) -> bool:
        """Whether the estimate has converged, with no warning that the method is inaccurate."""
        return self.converged and not any(
            x.kind is Concern.INACCURATE and not isinstance(x, SampleNotice) for x in self.warnings
        )

    @property
    def meets_target(self) -> bool | None:
        """True if the target index is met, False if missed, None if undecided or with no target."""
        if self.verdict is None or self.verdict.outcome is Outcome.NOT_SHOWN:
            return None
        return self.verdict.outcome is Outcome.MET

    @property
    def is_sampled(self) -> bool:
        """Whether the estimate is taken to come from sampling: any method but FORM and SORM.

        Its `interval` is then a confidence interval.
        """
        return self.method not in ("form", "sorm")

    @property
    def least_index(self) -> float:
        """The lowest reliability index within the estimate's interval; -inf with no interval."""
        return index_of(self.interval[1] if self.interval else 1.0)

    @property
    def beta(self) -> float | None:
        """The reliability index. It is None if the failure probability is missing, 0 or 1."""
        return index_of(self.pf) if self.pf is not None and 0.0 < self.pf < 1.0 else None

    def _warned(self, *more: Notice) -> "Estimate":
        return replace(self, warnings=(*self.warnings, *more))

    def to_dict(self) -> dict[str, Any]:
        """Return the estimate as a dict for JSON, with its index, verdict and warnings."""
        found: dict[str, Any] = {
            "pf": self.pf,
            "beta": self.beta,
            "meets_target": self.meets_target,
        }
        found |= _fields_of(self, ("before", "effective_samples", "years"))
        found |= self.verdict.to_dict() if self.verdict else {"reasons": []}
        found["notices"] = [x.to_dict() for x in self.warnings]
        found |= {"before": self.before.to_dict()} if self.before else {}
        return found | ({"target_missed": self.target_missed} if self.years else {})


@dataclass(frozen=True, kw_only=True)
class Estimates:
    """The results of a reliability run: an `Estimate` for each limit state, and the run's settings.

    The subclass `Reliability` adds tables for pandas and notebooks.
    """

    method: str
    seed: int | None
    events: float | None
    limit_states: Mapping[str, Estimate]
    statistics: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    rank_correlations: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()
    """Warnings on the model itself. Those on samples and design points are in each `Estimate`."""
    histograms: Mapping[str, tuple[Any, Any]] = field(default_factory=dict, repr=False)
    case: str | None = None
    cases: tuple[str, ...] = ()
    """The names of the load cases if the run covers several. A run of one case sets `case`."""
    parameters: Mapping[str, float] = field(default_factory=dict)
    """The parameters that the caller held at fixed values for this run, by name."""
    years: int | None = None
    evidence: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """How each observation that was used for Bayesian updating was interpreted, by its name.

    Each has its load case, a description, and the parameters that were taken as the same then as
    now, as drawn independently, or as known.
    """
    variables: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, repr=False)
    """The statistics of each random variable, `before` and `after` updating with evidence."""
    targets_left_out: tuple[str, ...] = ()
    """The limit states and systems that have a target index but are not estimated in this run."""

    @property
    def verdict(self) -> Verdict:
        """The verdict of the run: "met" only if there are target indices and all are shown met.

        It is "fails" if any target is missed, and otherwise "not shown".
        """
        verdicts = {name: x.verdict for name, x in self.limit_states.items() if x.verdict}
        failures, doubts = (
            [f"{k}: {text}" for k, x in verdicts.items() if x.outcome is kind for text in x.reasons]
            for kind in (Outcome.FAILS, Outcome.NOT_SHOWN)
        )
        doubts += (
            f"{name}: it has a target, and is not among the limit states or the cases of this run."
            for name in self.targets_left_out
        )
        if not verdicts and not doubts:
            doubts = ["no limit state has a target index. Give them in a table [targets]."]
        return Verdict.of(failures, doubts)

    @property
    def converged(self) -> bool:
        """Whether the estimates of all limit states have converged."""
        return all(estimate.converged for estimate in self.limit_states.values())

    def to_dict(self) -> dict[str, Any]:
        """Return the results and the verdict of the run as a dict for JSON.

        The histograms, the cases, the fixed parameters and `targets_left_out` are omitted.
        """
        left_out = ("histograms", "case", "cases", "parameters", "targets_left_out")
        found = _fields_of(self, ("years", "evidence", "variables"))
        found = {name: x for name, x in found.items() if name not in left_out}
        found["notices"] = [x.to_dict() for x in self.warnings]
        estimates = {name: x.to_dict() for name, x in self.limit_states.items()}
        return self.verdict.to_dict() | found | {"limit_states": estimates}
