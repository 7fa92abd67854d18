"""Evaluate a model as it was at a past observation, or as it is in the assessed future.

Each such time has its own known parameter values, and its own draws of the variables that change.
"""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from copy import copy
from typing import Any, Protocol

import numpy as np

from ...core.aliases import Values
from ...core.input.audit import Unchecked
from ...core.input.expressions import Expression
from ...core.input.schema import resolve
from ...core.notices import Notice
from ..base.sample_warnings import Counts, count_warnings
from ..base.space import ModelFunction, PlainFunction, Space
from ..sampling.tally import statuses
from ..variables.evidence import AGE
from ..variables.parameters import Parameters
from ..variables.systems import Trees


class EvidenceModel(Protocol):
    """The interface through which evidence is evaluated on a model, in any of its load cases."""

    def function(self, case: str | None, quantities: Mapping[str, Expression]) -> ModelFunction:
        """Return a model function that computes `quantities` in a case, as its limit states."""

    def reads(self, case: str | None, names: Collection[str]) -> set[str]:
        """Return the names that the parameters and results `names` depend on in a load case."""

    def loads(self, case: str | None) -> set[str]:
        """Return the names of the parameters that the loads of a case depend on."""

    def voids(self, warning: Notice, limit_state: str) -> bool:
        """Whether a model warning means that a limit state cannot be shown to meet its target."""

    def reads_damage(self, case: str | None, limit_state: str) -> bool:
        """Whether a load case can yield, and the limit state depends on permanent deformation."""

    def first_yield(self, case: str | None) -> ModelFunction | None:
        """Return a function whose margins turn negative when a part first yields in a load case.

        Returns None if nothing can yield.
        """


class Quantities(PlainFunction):
    """A model function that evaluates expressions of the parameters and of the results of `of`.

    `of` is another model function, or None if the expressions read only parameters.
    """

    def __init__(
        self, parameters: Parameters, quantities: Mapping[str, Expression], of: ModelFunction | None
    ) -> None:
        self.parameters, self._quantities, self._of = parameters, quantities, of
        self.limit_states, self._warnings = list(quantities), ()

    def table(self, values: Mapping[str, Any], workers: int | None) -> Mapping[str, Any]:
        results = self._of.table(values, workers) if self._of else {}
        scope = {**results, **self.parameters.scope(values)}
        zeros = np.zeros(np.broadcast_shapes(*map(np.shape, values.values())))
        return {key: x.evaluate(scope) + zeros for key, x in self._quantities.items()}


class PlainEvidenceModel:
    """The `EvidenceModel` of a problem that is given as a plain Python function, with no cases."""

    def __init__(self, function: PlainFunction) -> None:
        self._function, self._parameters = function, function.parameters

    def _calls(self, names: Collection[str]) -> bool:
        return any(x not in self._parameters.definitions for x in names)

    def function(self, case: str | None, quantities: Mapping[str, Expression]) -> ModelFunction:
        """Return a model function that computes the expressions `quantities`.

        It calls the user's Python function only if an expression reads one of its results.
        """
        calls = self._calls([name for x in quantities.values() for name in x.names])
        return Quantities(self._parameters, quantities, self._function if calls else None)

    def reads(self, case: str | None, names: Collection[str]) -> set[str]:
        """Return the names that `names` may depend on, when the model is a plain Python function.

        They are `names` themselves and, if any is a result of the function rather than a parameter,
        every parameter that the function takes. `case` is ignored.
        """
        takes = self._function.takes
        taken = (x for x in self._parameters.names if not takes or x.partition("[")[0] in takes)
        return {*names, *(taken if self._calls(names) else ())}

    def loads(self, case: str | None) -> set[str]:
        """Return an empty set, since it is unknown which parameters of a function are loads."""
        return set()

    def voids(self, warning: Notice, limit_state: str) -> bool:
        """Whether a model warning is serious enough that no target index can be shown as met.

        For a plain Python function this depends only on the warning's kind, not on `limit_state`.
        """
        return warning.voids_verdict

    def reads_damage(self, case: str | None, limit_state: str) -> bool:
        """Return False, since it is unknown whether a Python function depends on damage."""
        return False

    def first_yield(self, case: str | None) -> ModelFunction | None:
        """Return None, since a plain Python function has no structural parts that yield."""
        return None


class SolveCounter:
    """Counts the model solves of a run or chunk by status, and the samples each warning touches."""

    def __init__(self) -> None:
        self.counts, self.touched = Counter[str](), Counts()

    def add(self, table: Mapping[str, Any], names: Sequence[str] | None) -> None:
        """Count the solves and warnings in a table of results for the limit states `names`.

        `names` is None for solves of a past, observed situation. Of those, the invalid and
        unconverged ones are counted together under the key "unseen".
        """
        counts = statuses(table)
        if names is None:
            unseen = counts["invalid"] + counts["not_converged"]
            counts = {"solves": counts["solves"], "unseen": unseen}
        self.counts.update(counts)
        self.touched.add(count_warnings(table, names or ()))


class ModelAtTime:
    """The model at a past observation or in the assessed future, as a function of samples x.

    A row of x holds standard normal values for all times, and `columns` picks out those of this
    time. `known` gives the parameter values that are known for it, such as a test load. `names`
    lists the limit states that are assessed, and is None for a past observation.
    """

    def __init__(
        self,
        space: Space,
        function: ModelFunction,
        known: Mapping[str, Any],
        columns: Any,
        names: Sequence[str] | None = None,
    ) -> None:
        self.space, self.function, self.known = space, function, known
        self.columns, self.names = columns, names
        self.trees = space.trees if names else Trees({}, function.limit_states)
        self._following = [k for k, x in known.items() if isinstance(x, Expression) and x.names]
        scope = space.parameters.scope({})
        self._nominal: dict[str, Any] = resolve(dict(known), scope, Unchecked(), "")

    def held(self, age: Any = None) -> dict[str, Any]:
        """Return the parameter values that are fixed for all samples at this past or future time.

        They are those that the caller fixed, those known for an observation, and the structure's
        `age` [years] if it is given.
        """
        found = self.space.fixed | self._nominal | ({} if age is None else {AGE: age})
        varying = (*self._following, *self.space.names)
        return {k: x for k, x in found.items() if k not in varying}

    def values(self, x: Values, age: Any = None) -> dict[str, Any]:
        """Return the physical values, by name, of the parameters that vary between the samples.

        `x` has a row of standard normal values for each sample. `age` is the structure's [years].
        """
        parameters, z = self.space.parameters, self.space.correlated(x[:, self.columns])
        given = self._nominal | ({} if age is None else {AGE: age})
        if self._following:
            scope = parameters.scope(parameters.at(z))
            given |= {k: self.known[k].evaluate(scope) + np.zeros(len(x)) for k in self._following}
        return parameters.at(z, given) | {k: given[k] for k in self._following}

    def table(self, x: Values, counter: SolveCounter, age: Any = None) -> dict[str, Any]:
        """Solve the model for the standard normal rows `x`, and return its results by name."""
        return self.evaluate(self.values(x, age), counter, age)

    def evaluate(
        self, values: Mapping[str, Any], counter: SolveCounter, age: Any = None
    ) -> dict[str, Any]:
        """Solve the model for arrays of physical parameter `values`, and return results by name."""
        table = self.as_space(age).evaluate(values)
        counter.add(table, self.names)
        return table

    def as_space(self, age: Any = None) -> Space:
        """Return a `Space` (results as functions of standard normals) for this past or future time.

        It is a copy of the problem's, with the model function and the fixed parameter values of
        this time, including the structure's `age` [years] if it is given.
        """
        space = copy(self.space)
        space.function, space.trees, space.fixed = self.function, self.trees, self.held(age)
        return space


class SearchSpace(Space):
    """The limit states of `model` in coordinates in which the posterior is about standard normal.

    FORM's design point search can then be used after Bayesian updating. `at` maps those coordinates
    to the variables' standard normal values, and `per_event` marks the ones that are drawn anew at
    each load event.
    """

    def __init__(
        self, model: ModelAtTime, at: Callable[[Values], Values], per_event: Any, age: Any = None
    ) -> None:
        vars(self).update(vars(model.as_space(age)))
        self.size, self.per_event = len(per_event), per_event
        self._model, self._at, self._age = model, at, age

    def physical(self, u: Values) -> dict[str, Values]:
        return self._model.values(self._at(u), self._age)
