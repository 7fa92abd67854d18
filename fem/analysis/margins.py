"""Evaluate the limit states of a case, each at its worst over the load path and the stages."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.input.expressions import Expression
from ...solvers.samples.columns import FIRST_OUTPUT
from ..input.definition import Definition
from ..input.stages import judged_by, settings
from ..structure.scopes import Scopes

NOISE = 1e-6
"""A limit state is checked at an output's extreme along the load path only if that lies beyond the
output's final value by more than this fraction of it. A smaller difference is numerical noise."""


class StageColumns(NamedTuple):
    """The position of one stage's results in a row of results: they begin at column `first`."""

    case: str | None
    first: int
    extremes: Mapping[str, Sequence[tuple[int, float]]]
    """For each output, the (column, sign) pairs that hold the greatest value of sign times the
    output along the load path. The columns count from `first`."""


def _any(flags: Any) -> bool:
    """Whether any flag is set, in a bool or an array. For a bool it is far quicker than NumPy."""
    return flags if type(flags) is bool else bool(flags.any())


def margin_in(margin: Any, scope: Mapping[str, Any]) -> Any:
    """Evaluate a limit state, an expression or a plain number, with the named values in `scope`."""
    return margin.evaluate(scope) if isinstance(margin, Expression) else margin


class Margins:
    """Evaluates the limit states of a case from the solver's results. A negative margin fails.

    `columns` is one row of results, or an array (columns, samples). `given` has the parameters.
    """

    def __init__(
        self,
        model: Definition,
        stages: Sequence[StageColumns],
        names: Collection[str] | None = None,
    ) -> None:
        """Prepare to evaluate the limit states of a case.

        `stages` says where the results of the case, and then of each earlier stage, lie in a row.
        `names` selects limit states of the model, by default those that apply to the case.
        """
        self._model, self._own = model, stages[0]
        self.expressions = (
            judged_by(model, stages[0].case)
            if names is None
            else {x: model.limit_states[x] for x in names}
        )
        judged = ((x, judged_by(model, x.case).keys() & self.expressions) for x in stages[1:])
        self._earlier = [(stage, names) for stage, names in judged if names]
        self._setting = {x.case for x in stages if settings(model, x.case)}
        self._reads = {k: getattr(x, "names", []) for k, x in self.expressions.items()}

    def _parameters(self, case: str | None, values: Mapping[str, Any]) -> dict[str, Any]:
        given = {**self._model._parameters.independent, **values}
        if case in self._setting:
            return Scopes(self._model, given).of(case)
        return self._model._parameters.scope(given)

    def _scope(self, stage: StageColumns, given: Mapping[str, Any], columns: Any) -> dict[str, Any]:
        """Return the parameters and the final outputs of a stage, by name."""
        outputs = zip(self._model.outputs, columns[stage.first + FIRST_OUTPUT :], strict=False)
        return self._parameters(stage.case, given) | dict(outputs)

    def _at_worst(
        self, stage: StageColumns, name: str, scope: dict[str, Any], columns: Any
    ) -> dict[str, Any]:
        """Return `scope` with each output at the extreme that lowers the limit state `name` most.

        The extremes are those along the stage's load path. The outputs are tried one at a time.
        """
        margin = self.expressions[name]
        for output in self._reads[name]:
            end = scope[output]
            for column, sign in stage.extremes.get(output, ()):
                extreme, least = columns[stage.first + column], NOISE * abs(end)
                if _any(beyond := (extreme > sign * end + least) & (extreme > least)):
                    tried = scope | {output: np.where(beyond, sign * extreme, end)}
                    worse = beyond & (margin.evaluate(tried) <= margin.evaluate(scope))
                    scope = scope | {output: np.where(worse, tried[output], scope[output])[()]}
        return scope

    def own_scopes(self, given: Mapping[str, Any], columns: Any) -> dict[str, dict[str, Any]]:
        """Return, for each limit state, the values of the parameters and outputs where it is worst.

        Those values are by name. The worst is sought along the case's own load path, and not in
        earlier stages.
        """
        scope = self._scope(self._own, given, columns)
        return {x: self._at_worst(self._own, x, scope, columns) for x in self.expressions}

    def least(self, given: Mapping[str, Any], columns: Any) -> dict[str, Any]:
        """Return each limit state's least margin, over this and earlier stages that check it."""
        scopes = self.own_scopes(given, columns)
        found = {name: margin_in(x, scopes[name]) for name, x in self.expressions.items()}
        for stage, names in self._earlier:
            scope = self._scope(stage, given, columns)
            for name in names:
                worst = self._at_worst(stage, name, scope, columns)
                found[name] = np.minimum(found[name], margin_in(self.expressions[name], worst))
        return found

    def in_state(self, given: Mapping[str, Any], outputs: Mapping[str, Any]) -> dict[str, Any]:
        """Return each limit state's margin for given output values, as along a pushover."""
        scope = self._parameters(self._own.case, given) | dict(outputs)
        return {name: margin_in(x, scope) for name, x in self.expressions.items()}


class Observations(Margins):
    """Evaluates observed quantities at the end of a case, in place of its limit states.

    They serve Bayesian updating, and are expressions of parameters, outputs and any limit state.
    """

    def __init__(
        self,
        model: Definition,
        stages: Sequence[StageColumns],
        quantities: Mapping[str, Expression],
    ) -> None:
        read = {name for x in quantities.values() for name in x.names}
        super().__init__(model, stages, [x for x in model.limit_states if x in read])
        self._quantities = quantities

    def least(self, given: Mapping[str, Any], columns: Any) -> dict[str, Any]:
        scope = self._scope(self._own, given, columns) | super().least(given, columns)
        return {name: x.evaluate(scope) for name, x in self._quantities.items()}
