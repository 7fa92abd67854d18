"""The model at one time: with what is known of that time, and with its own draws."""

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
from ..base.sample_warnings import Counts
from ..base.space import ModelFunction, PlainFunction, Space
from ..sampling.tally import statuses
from ..variables.evidence import AGE
from ..variables.parameters import Parameters
from ..variables.systems import Trees


class EvidenceModel(Protocol):
    """What evidence needs of a model."""

    def function(self, case: str | None, quantities: Mapping[str, Expression]) -> ModelFunction:
        """One whose limit states are some quantities in a case."""

    def reads(self, case: str | None, names: Collection[str]) -> set[str]:
        """The names that some parameters and results take in, in a case."""

    def loads(self, case: str | None) -> set[str]:
        """Those that the actions of a case read."""

    def voids(self, warning: Notice, limit_state: str) -> bool:
        """Whether a warning voids the verdict on a limit state."""

    def reads_damage(self, case: str | None, limit_state: str) -> bool:
        """Whether a case can yield, and a limit state reads what permanent set changes."""

    def first_yield(self, case: str | None) -> ModelFunction | None:
        """A function whose margins turn negative when some part of a case first yields."""


class Quantities(PlainFunction):
    """Expressions of the parameters, and of what a function gives."""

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


class PlainWitness:
    """That of a Python function."""

    def __init__(self, function: PlainFunction) -> None:
        self._function, self._parameters = function, function.parameters

    def _calls(self, names: Collection[str]) -> bool:
        return any(x not in self._parameters.definitions for x in names)

    def function(self, case: str | None, quantities: Mapping[str, Expression]) -> ModelFunction:
        """The function is called only if its results are read."""
        calls = self._calls([name for x in quantities.values() for name in x.names])
        return Quantities(self._parameters, quantities, self._function if calls else None)

    def reads(self, case: str | None, names: Collection[str]) -> set[str]:
        """Any result may read all that the function takes."""
        takes = self._function.takes
        taken = (x for x in self._parameters.names if not takes or x.partition("[")[0] in takes)
        return {*names, *(taken if self._calls(names) else ())}

    def loads(self, case: str | None) -> set[str]:
        """None are known."""
        return set()

    def voids(self, warning: Notice, limit_state: str) -> bool:
        """Any warning of a kind that voids a verdict does."""
        return warning.voids_verdict

    def reads_damage(self, case: str | None, limit_state: str) -> bool:
        """Nothing is known of what a function computes."""
        return False

    def first_yield(self, case: str | None) -> ModelFunction | None:
        """A function has no parts that yield."""
        return None


class SolveCounter:
    """What the solves of a run, or of a chunk, have met."""

    def __init__(self) -> None:
        self.counts, self.touched = Counter[str](), Counts()

    def add(self, table: Mapping[str, Any], names: Sequence[str] | None) -> None:
        """A table of the limit states `names`; with None, one of evidence."""
        counts = statuses(table)
        if names is None:
            unseen = counts["invalid"] + counts["not_converged"]
            counts = {"solves": counts["solves"], "unseen": unseen}
        self.counts.update(counts)
        self.touched.add(Counts.of(table, names or ()).stored())


class ModelAtTime:
    """A function of x, whose `columns` hold the u of this time."""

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
        """The parameters that are the same in every state."""
        found = self.space.fixed | self._nominal | ({} if age is None else {AGE: age})
        varying = (*self._following, *self.space.names)
        return {k: x for k, x in found.items() if k not in varying}

    def values(self, x: Values, age: Any = None) -> dict[str, Any]:
        """The others."""
        parameters, z = self.space.parameters, self.space.correlated(x[:, self.columns])
        given = self._nominal | ({} if age is None else {AGE: age})
        if self._following:
            scope = parameters.scope(parameters.at(z))
            given |= {k: self.known[k].evaluate(scope) + np.zeros(len(x)) for k in self._following}
        return parameters.at(z, given) | {k: given[k] for k in self._following}

    def table(self, x: Values, ledger: SolveCounter, age: Any = None) -> dict[str, Any]:
        """The function's columns for some states."""
        return self.evaluate(self.values(x, age), ledger, age)

    def evaluate(
        self, values: Mapping[str, Any], ledger: SolveCounter, age: Any = None
    ) -> dict[str, Any]:
        """The same for their `values`."""
        table = self.as_space(age).evaluate(values)
        ledger.add(table, self.names)
        return table

    def as_space(self, age: Any = None) -> Space:
        """The space with this function, and with what is held here."""
        space = copy(self.space)
        space.function, space.trees, space.fixed = self.function, self.trees, self.held(age)
        return space


class SearchSpace(Space):
    """An occasion as the search for design points needs it, in coordinates that are about standard.

    `at` gives their x, and those marked in `each` are drawn anew at each event.
    """

    def __init__(
        self, occasion: ModelAtTime, at: Callable[[Values], Values], each: Any, age: Any = None
    ) -> None:
        vars(self).update(vars(occasion.as_space(age)))
        self.size, self.per_event = len(each), each
        self._occasion, self._at, self._age = occasion, at, age

    def physical(self, u: Values) -> dict[str, Values]:
        return self._occasion.values(self._at(u), self._age)
