"""Solve again a case that meets its limit states, where a default may have decided that.

By default a solve leaves out the second order, the soil's memory and finer steps where their effect
is small. A margin may be smaller still, and then the verdict would rest on what was left out.
And the factors of a hand-written `combine` act on mean values, although they may be partial ones.
"""

from typing import Any

import numpy as np

from ...core.errors import ModelError
from ...core.notices import Concern, Notice
from ...core.statuses import COLLAPSED, CONVERGED
from ..analysis.attempts import AnswerTable
from ..analysis.variants import amplified_outputs
from ..audit.touched_samples import Remedy
from ..input.stages import SECOND_ORDER_SHARE, may_be_factored
from ..results.result import Result
from ..results.verdicts import utilisation_of
from ..structure.characteristic import values_if_factored

CLOSE: dict[Remedy, tuple[float, str]] = {
    "memory": (0.97, "let the berthing come `after` a case with its loads"),
    "second order": (0.9, "set second_order = true"),
    "finer mesh": (0.99, "raise `refinement`"),
}
"""The utilisation from which each may decide, and how a user asks for it."""


def close_call(result: Result) -> list[Notice]:
    """Warnings if a case that is met fails with nothing left out, or at characteristic values."""
    fails = min(result.limit_states.values(), default=0.0) < 0.0
    fails |= any(result.outputs[x] > 1.0 for x in result._relevance.checks)
    if result.status != "converged" or fails or result._last_attempt[0].engine is None:
        return []
    return [*_in_exact_analysis(result), *_at_characteristic_values(result)]


def _failed(table: AnswerTable, limits: list[str], checks: list[str]) -> list[str]:
    """The limit states and checks that the first sample of a table fails."""
    exceeded = [x for x in checks if table.values[x][0] > 1.0]
    return [x for x in limits if table.values[x][0] < 0.0] + exceeded


def _in_exact_analysis(result: Result) -> list[Notice]:
    model, (attempt, values) = result._response.model, result._last_attempt
    apart = set(amplified_outputs(model, result.case))
    limits = [
        x
        for x in result.limit_states
        if apart.isdisjoint(getattr(model.limit_states[x], "names", ()))
    ]
    checks = [x for x in result._relevance.checks if x not in apart]
    used: list[Any] = [utilisation_of(result, x).value for x in limits]
    used += (result.outputs[x] for x in checks)
    most = max((CLOSE["memory"][0] if x is None else x for x in used), default=0.0)
    cures, given = [], {name: np.array([x], dtype=float) for name, x in values.items()}
    for remedy, (least, cure) in CLOSE.items():
        partly = remedy == "second order" and values.get(SECOND_ORDER_SHARE, 1.0) < 1.0
        if most >= least and (partly or attempt.lacks(remedy)):
            attempt = attempt if partly else attempt.remedied(remedy)
            given.pop(SECOND_ORDER_SHARE, None)
            cures.append(cure)
    if not cures:
        return []
    again = attempt.table(given, attempt.solve(given, 1))
    if not (failed := _failed(again, limits, checks)) and again.status[0] != COLLAPSED:
        return []
    text = (
        f"{', '.join(failed) or 'the case'} is met so narrowly that it fails in a more exact "
        f"analysis. To see that, {' and '.join(cures)}."
    )
    return [Notice(text, Concern.INACCURATE)]


def _at_characteristic_values(result: Result) -> list[Notice]:
    model, case = result._response.model, result.case
    left = set(model._parameters.random) - result._given.keys()
    if not (case and left and may_be_factored(model, case)):
        return []
    try:
        values = values_if_factored(model, result._given)
    except ModelError:
        trouble = "the characteristic values cannot be told"
    else:
        again = result._response._table({k: np.array([x], float) for k, x in values.items()}, 1)
        failed = _failed(again, list(result.limit_states), list(result._relevance.checks))
        if not failed and again.status[0] == CONVERGED:
            return []
        trouble = f"{', '.join(failed) or 'the case'} fails at the characteristic values"
    text = (
        f"the factors in `combine` act on the means of the random parameters, and {trouble}. Give "
        "the case `factored = true` if those are partial factors, or else `factored = false`."
    )
    return [Notice(text, Concern.DOUBTFUL_INPUT, f"cases.{case}.combine")]
