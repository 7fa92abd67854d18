"""The limit states of a case, each at its worst on the way: within the case, and in its stages."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.input.expressions import Expression
from ...solvers.samples.columns import FIRST_OUTPUT
from ..input.definition import Definition
from ..input.stages import judged_by, settings
from ..structure.scopes import Scopes

NOISE = 1e-6
"""A value on the way counts if it passes that at the end by this share of its size."""


class StageColumns(NamedTuple):
    """Where the results of one stage lie in a row of results."""

    case: str | None
    first: int
    on_the_way: Mapping[str, Sequence[tuple[int, float]]]
    """As in `Discretisation`, counted from `first`."""


def _any(flags: Any) -> bool:
    """For a plain truth value this is far quicker than NumPy."""
    return flags if type(flags) is bool else bool(flags.any())


def margin_in(margin: Any, scope: Mapping[str, Any]) -> Any:
    """The value of a limit state, which is an expression or a plain number."""
    return margin.evaluate(scope) if isinstance(margin, Expression) else margin


class Margins:
    """Evaluates limit states on one row of results, or on the columns of many rows."""

    def __init__(
        self,
        model: Definition,
        stages: Sequence[StageColumns],
        names: Collection[str] | None = None,
    ) -> None:
        """The case itself is the first of the `stages`. `names` replace its limit states."""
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
        outputs = zip(self._model.outputs, columns[stage.first + FIRST_OUTPUT :], strict=False)
        return self._parameters(stage.case, given) | dict(outputs)

    def _at_worst(
        self, stage: StageColumns, name: str, scope: dict[str, Any], columns: Any
    ) -> dict[str, Any]:
        """The scope in which each output in turn takes the extreme that lowers a margin most."""
        margin = self.expressions[name]
        for output in self._reads[name]:
            end = scope[output]
            for column, sign in stage.on_the_way.get(output, ()):
                extreme, least = columns[stage.first + column], NOISE * abs(end)
                if _any(beyond := (extreme > sign * end + least) & (extreme > least)):
                    tried = scope | {output: np.where(beyond, sign * extreme, end)}
                    worse = beyond & (margin.evaluate(tried) <= margin.evaluate(scope))
                    scope = scope | {output: np.where(worse, tried[output], scope[output])[()]}
        return scope

    def own_scopes(self, given: Mapping[str, Any], columns: Any) -> dict[str, dict[str, Any]]:
        """For each limit state, the parameters and outputs at its worst within the case itself."""
        scope = self._scope(self._own, given, columns)
        return {x: self._at_worst(self._own, x, scope, columns) for x in self.expressions}

    def least(self, given: Mapping[str, Any], columns: Any) -> dict[str, Any]:
        """Each margin: the least in the case, and in the earlier stages that it judges."""
        scopes = self.own_scopes(given, columns)
        found = {name: margin_in(x, scopes[name]) for name, x in self.expressions.items()}
        for stage, names in self._earlier:
            scope = self._scope(stage, given, columns)
            for name in names:
                earlier = margin_in(
                    self.expressions[name], self._at_worst(stage, name, scope, columns)
                )
                found[name] = np.minimum(found[name], earlier)
        return found

    def in_state(self, given: Mapping[str, Any], outputs: Mapping[str, Any]) -> dict[str, Any]:
        """Each margin for some values of the outputs, such as those along a pushover."""
        scope = self._parameters(self._own.case, given) | dict(outputs)
        return {name: margin_in(x, scope) for name, x in self.expressions.items()}


class Observations(Margins):
    """Some quantities that were seen at the end of a case. They may read any limit state."""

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
