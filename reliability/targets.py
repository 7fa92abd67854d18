"""Judge a reliability estimate against its target index: met, fails or not shown."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..core.verdicts import Verdict
from .base.estimate import TOLERANCE, Estimate, index_of
from .periods import Period


def judged(estimate: Estimate, target: float, period: Period, stated: Period) -> Estimate:
    """Return the estimate with its `target` index and a verdict: met, fails or not shown.

    The estimate covers the reference period `period`, and the target is for `stated`.
    """
    if estimate.pf is None or not estimate._is_trusted:
        problem = "cannot be trusted" if estimate.converged else "has not converged"
        problem = "has no index" if estimate.pf is None else problem
        verdict = Verdict.of([], [f"the estimate {problem}; its warnings say why."])
    else:
        least = estimate.pf if estimate.pf_lower is None else estimate.pf_lower
        index = index_of(_least_within(least, estimate, period, stated))
        missed = f"its index is {'at most ' * (period != stated)}{index:.2f}, under {target:g}."
        verdict = Verdict.of([missed] * (index < target), _doubts(estimate, target, period, stated))
    return replace(estimate, target=target, verdict=verdict)


def with_doubts(estimate: Estimate, doubts: Iterable[str]) -> Estimate:
    """Return the estimate with a verdict of "met" changed to "not shown" if there are `doubts`.

    Each doubt is a sentence, and becomes a reason of the verdict.
    """
    if not estimate.meets_target:
        return estimate
    return replace(estimate, verdict=Verdict.of([], doubts))


def _least_within(pf: float, estimate: Estimate, period: Period, stated: Period) -> float:
    """Return a lower bound on the failure probability over `stated`, the target's period.

    `pf` is the probability over the run's `period`. It is concave in the number of load events, so
    fewer events have at least their proportional share of it. The bound is 0 if `stated` does not
    cover `period` and has another number of years.
    """
    if stated.covers(period):
        return pf
    if period.years != stated.years:
        return 0.0
    share = pf * (stated.events or 1.0) / (period.events or 1.0)
    return max(share, (estimate.pf_per_event or 0.0) if pf == estimate.pf else 0.0)


def _doubts(estimate: Estimate, target: float, period: Period, stated: Period) -> Iterator[str]:
    """Yield the reasons why an estimate does not prove that its target index is met.

    The estimate covers the reference period `period`, and the target is for `stated`.
    """
    if not period.covers(stated):
        yield f"its target holds for {stated}, and this run covers only {period}. Run it for those."
    elif index_of(estimate.pf or 0.0) < target and period != stated:
        yield f"its target holds for {stated}, and is missed over {period}. Run it for the first."
    elif index_of(estimate.pf or 0.0) < target:
        yield "it misses its target only if the samples that have no answer count as failures."
    elif estimate.is_sampled and estimate.least_index < target - TOLERANCE * bool(estimate.pf):
        yield (
            f"the samples prove an index of only {estimate.least_index:.2f}, not {target:g}. "
            "Take more samples."
        )
