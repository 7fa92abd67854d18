"""Reliability-based design: find the value of a parameter that just meets all target indices."""

from collections.abc import Callable, Mapping

import numpy as np
from scipy.special import ndtr

from ..core.errors import ConvergenceError, ModelError
from ..core.notices import Concern, Notice
from .base.estimate import TOLERANCE, Estimate, index_of
from .base.summary import Reliability, warning_lines

DESIGN_TOLERANCE = 1e-3
"""The tolerance on the design parameter in the root search, as a fraction of the range searched."""


def _surplus(found: Reliability, targets: Mapping[str, float], place: str) -> float:
    """Return the least of (reliability index - target) over the limit states of one trial design.

    If no sample failed, the index is taken at its lower confidence bound. `place` names the trial
    in error messages.
    """
    if not found.converged:
        reasons = "".join(f"\n{line}" for line in warning_lines(found))
        raise ConvergenceError(
            f"{found.method} did not converge for {place}. Narrow the bounds.{reasons}"
        )
    surpluses = {}
    for name, x in found.limit_states.items():
        is_bound = not x.pf and x.is_sampled
        index = x.least_index if is_bound else index_of(x.pf or 0.0)
        surpluses[name] = float(np.clip(index, -40.0, 40.0)) - targets[name], is_bound
    missed = {name: is_bound for name, (surplus, is_bound) in surpluses.items() if surplus < 0.0}
    if missed and all(missed.values()):
        name = next(iter(missed))
        cure = "Narrow the bounds" if found.method == "importance" else "Use importance sampling"
        raise ModelError(
            f"no sample failed {name} at {place}, which proves an index of only "
            f"{found.limit_states[name].least_index:.2f}, not {targets[name]:g}. {cure}, or take "
            f"at least {10.0 / ndtr(-min(targets[name], 30.0)):.0e} samples."
        )
    return min(surplus for surplus, _ in surpluses.values())


def warn_if_imprecise(estimate: Estimate, target: float) -> Estimate:
    """Return the estimate, with a warning if its true index may lie well below `target`."""
    if not estimate.is_sampled or estimate.least_index >= target - TOLERANCE:
        return estimate
    text = (
        "the design rests on few failures: its index may be as low as "
        f"{estimate.least_index:.2f}. Take more samples."
    )
    return estimate._warned(Notice(text, Concern.INACCURATE))


def solve_for_targets(
    estimate: Callable[[float], Reliability],
    parameter: str,
    bounds: tuple[float, float],
    targets: Mapping[str, float],
) -> tuple[float, Reliability]:
    """Find the value of a parameter at which all target indices are just met, by Brent's method.

    `estimate` runs the reliability analysis for a trial value within `bounds`. Return (the value,
    the results at that value).
    """
    from scipy.optimize import brentq

    tried: dict[float, tuple[float, Reliability]] = {}

    def surplus(value: float) -> float:
        if value not in tried:
            found = estimate(value)
            tried[value] = _surplus(found, targets, f"{parameter} = {value:g}"), found
        return tried[value][0]

    low, high = map(float, bounds)
    if surplus(low) * surplus(high) > 0.0:
        verdict = "met" if surplus(low) > 0.0 else "missed"
        idle = ", or check that it acts in this case" if surplus(low) == surplus(high) else ""
        raise ModelError(
            f"the targets are {verdict} at both {parameter} = {low:g} and {high:g}. Widen "
            f"the bounds{idle}."
        )
    brentq(surplus, low, high, xtol=DESIGN_TOLERANCE * abs(high - low))
    value = min((x for x in tried if tried[x][0] >= 0.0), key=lambda x: tried[x][0])
    return value, tried[value][1]
