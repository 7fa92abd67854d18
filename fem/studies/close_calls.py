"""Check a case that narrowly meets its limit states, in case a default has decided the verdict.

By default a solve leaves out second order, soil memory and a finer mesh where their effect is
small. A margin may be smaller still, so the case is solved again with them. It is also solved again
at characteristic values if its `combine` has factors that act on means but may be partial factors.
"""

from typing import Any

import numpy as np

from ...core.errors import ModelError
from ...core.notices import Concern, Notice
from ...core.statuses import COLLAPSED, CONVERGED
from ..analysis.attempts import AnswerTable
from ..analysis.variants import amplified_outputs
from ..audit.affected_samples import Remedy
from ..input.stages import P_DELTA_FRACTION, may_be_factored
from ..results.result import Result
from ..results.verdicts import utilisation_of
from ..structure.characteristic import values_if_factored

CLOSE: dict[Remedy, tuple[float, str]] = {
    "memory": (0.97, "let the berthing come `after` a case with its loads"),
    "second order": (0.9, "set second_order = true"),
    "finer mesh": (0.99, "raise `refinement`"),
}
"""For soil memory, second order and a finer mesh: the utilisation from which a case that passes is
solved again with it, and the advice on how to ask for it, which is given if the case then fails."""


def close_call(result: Result) -> list[Notice]:
    """Return warnings if a case that passes may do so only because of how it was analysed.

    A narrow pass is solved again with soil memory, second order or a finer mesh. A case whose
    `combine` may hold undeclared partial factors is solved again with its random parameters at
    characteristic values. Each gives a warning if the case then fails.
    """
    fails = min(result.limit_states.values(), default=0.0) < 0.0
    fails |= any(result.outputs[x] > 1.0 for x in result._relevance.checks)
    if result.status != "converged" or fails or result._last_attempt[0].engine is None:
        return []
    return [*_in_exact_analysis(result), *_at_characteristic_values(result)]


def _failed(table: AnswerTable, limits: list[str], checks: list[str]) -> list[str]:
    """Return the names of the limit states and checks that the first sample of a table fails."""
    exceeded = [x for x in checks if table.values[x][0] > 1.0]
    return [x for x in limits if table.values[x][0] < 0.0] + exceeded


def _in_exact_analysis(result: Result) -> list[Notice]:
    """Return a warning if a narrow pass fails with soil memory, second order or a finer mesh."""
    model, (attempt, values) = result._response.model, result._last_attempt
    amplified = set(amplified_outputs(model, result.case))
    reads = {x: getattr(model.limit_states[x], "names", ()) for x in result.limit_states}
    limits = [x for x, names in reads.items() if amplified.isdisjoint(names)]
    checks = [x for x in result._relevance.checks if x not in amplified]
    used: list[Any] = [utilisation_of(result, x).value for x in limits]
    used += (result.outputs[x] for x in checks)
    most = max((CLOSE["memory"][0] if x is None else x for x in used), default=0.0)
    advice, given = [], {name: np.array([x], dtype=float) for name, x in values.items()}
    for remedy, (least, hint) in CLOSE.items():
        partly = remedy == "second order" and values.get(P_DELTA_FRACTION, 1.0) < 1.0
        if most >= least and (partly or attempt.lacks(remedy)):
            attempt = attempt if partly else attempt.remedied(remedy)
            given.pop(P_DELTA_FRACTION, None)
            advice.append(hint)
    if not advice:
        return []
    again = attempt.table(given, attempt.solve(given, 1))
    if not (failed := _failed(again, limits, checks)) and again.status[0] == CONVERGED:
        return []
    verb = "fails" if again.status[0] <= COLLAPSED else "has no answer"
    text = (
        f"{', '.join(failed) or 'the case'} is met so narrowly that it {verb} in a more exact "
        f"analysis. To see that, {' and '.join(advice)}."
    )
    return [Notice(text, Concern.INACCURATE)]


def _at_characteristic_values(result: Result) -> list[Notice]:
    """Return a warning if a case passes at its parameters' means, but not at characteristic values.

    This is tried only if the factors in its `combine` look like partial factors and the model file
    does not say whether they are. Partial factors should act on characteristic values.
    """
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
