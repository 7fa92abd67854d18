"""A function of random parameters, seen from the space of independent standard normal values."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from ...core.aliases import Values
from ...core.differences import central_differences
from ...core.errors import ConvergenceError, ModelError
from ...core.input.audit import Audit
from ...core.notices import Notice
from ...core.threads import thread_count
from ..variables.correlation import Correlation, mixing_matrix
from ..variables.parameters import Parameters
from ..variables.systems import Gate, Trees

STEP = 1e-4
ROUGH_STEP = 0.05
"""The step where the margin is a collapse load, which is known to fewer digits."""
SAMPLE_WARNINGS = "(cautions)"
"""An optional key of a table. It maps each warning of the model to the rows that it touches."""


class ModelFunction(Protocol):
    """What the methods need of a model."""

    limit_states: list[str]

    @property
    def is_thread_safe(self) -> bool:
        """Whether several threads may call it at once."""

    @property
    def case(self) -> str | None:
        """The load case, if it has one."""

    @property
    def cases(self) -> tuple[str, ...]:
        """The load cases, if it has several."""

    @property
    def fingerprint(self) -> str:
        """Text that changes when the function does."""

    def table(self, values: Mapping[str, Any], workers: int | None) -> Mapping[str, Any]:
        """Columns by name, for arrays of parameters. `status` and warnings are optional."""

    def warnings(self, held: Mapping[str, float]) -> Sequence[Notice]:
        """Those on the model itself, with some parameters held and the rest nominal."""

    def slopes(self, values: Mapping[str, float], name: str) -> tuple[float, Values] | None:
        """A limit state and its derivatives in the order of `values`, if it can give them."""

    def narrowed(self, name: str) -> "ModelFunction":
        """One that gives a limit state or system, and costs less if it can."""

    def failing_where_warned(self) -> "ModelFunction":
        """A copy of this function that fails in each sample that a voiding warning touches."""


class PlainFunction:
    """A Python function of named arrays that returns one margin, called "g", or several by name."""

    case = None
    cases = ()
    is_thread_safe = False

    def __init__(
        self, function: Callable[..., Any], parameters: Parameters, warnings: Sequence[Notice]
    ) -> None:
        self.function, self.parameters, self._warnings = function, parameters, warnings
        taken = inspect.signature(function).parameters.values()
        self.takes = (
            None if any(x.kind is x.VAR_KEYWORD for x in taken) else {x.name for x in taken}
        )
        known = [*parameters.names, *parameters.vectors]
        for x in taken:
            if x.name not in known and x.default is x.empty and x.kind is not x.VAR_KEYWORD:
                raise ModelError(
                    f"the function takes {x.name!r}, which is not a parameter. Define it."
                )
        code = getattr(function, "__code__", None)
        self.fingerprint = code.co_code.hex() if code else type(function).__name__
        nominal = {
            name: np.array([x])
            for name, x in parameters.scope({}).items()
            if name in parameters.random
        }
        self.limit_states = [name for name in self.table(nominal, 1) if name != "status"]

    def table(self, values: Mapping[str, Any], workers: int | None) -> Mapping[str, Any]:
        scope = self.parameters.gathered(self.parameters.scope(values))
        found = self.function(
            **{k: x for k, x in scope.items() if self.takes is None or k in self.takes}
        )
        shape = np.broadcast_shapes(*map(np.shape, values.values()))
        columns = found if isinstance(found, Mapping) else {"g": found}
        if any(np.asarray(column).dtype == bool for column in columns.values()):
            raise ModelError("the function returns true or false. Return a margin, such as R - S.")
        return {name: np.broadcast_to(column, shape) for name, column in columns.items()}

    def warnings(self, held: Mapping[str, float]) -> Sequence[Notice]:
        return self._warnings

    def slopes(self, values: Mapping[str, float], name: str) -> None:
        return None

    def narrowed(self, name: str) -> "PlainFunction":
        return self

    def failing_where_warned(self) -> "PlainFunction":
        return self


class Space:
    """Margins as functions of u. A row that has no answer has the margin NaN."""

    def __init__(
        self,
        function: ModelFunction,
        parameters: Parameters,
        correlations: Sequence[Correlation],
        systems: Mapping[str, Gate],
        fixed: Mapping[str, float],
    ) -> None:
        self.function, self.fixed = function, dict(fixed)
        self.workers: int | None = None
        self.parameters = parameters = parameters.with_values(fixed)
        self.names, self.size = parameters.random, len(parameters.random)
        scope = parameters.scope({}, audit := Audit())
        audit.stop_on_errors()
        self.mixing = mixing_matrix(parameters, correlations, scope)
        self.trees = Trees(systems, function.limit_states)
        self.per_event = np.array(
            [parameters.definitions[name].per_event for name in self.names], dtype=bool
        )

    @property
    def threads(self) -> int:
        """How many chunks may be worked on at once."""
        return thread_count(self.workers) if self.function.is_thread_safe else 1

    def case_of(self, leaf: str) -> tuple[str | None, str]:
        """Split a leaf of the fault trees into its case and the name of its limit state."""
        case, _, name = leaf.rpartition(".")
        return (case, name) if self.function.cases else (self.function.case, leaf)

    def correlated(self, u: Values) -> Values:
        """The normal value behind each variable."""
        return u if self.mixing is None else u @ self.mixing.T

    def physical(self, u: Values) -> dict[str, Values]:
        """The random parameters for rows of u."""
        return self.parameters.at(self.correlated(u))

    def evaluate(self, values: Mapping[str, Values], only: str | None = None) -> dict[str, Any]:
        """The function's columns, the margins of all systems, and a `status` for each row.

        It may leave out what one margin does not need, if `only` that is asked for.
        """
        function = self.function if only is None else self.function.narrowed(only)
        table = dict(function.table({**self.fixed, **values}, self.workers))
        margins = {name: np.asarray(table[name], dtype=float) for name in function.limit_states}
        if "status" not in table:
            unknown = np.isnan(list(margins.values())).any(axis=0)
            table["status"] = np.where(unknown, "invalid", "converged")
        return table | self.trees.margins(margins)

    def table(self, u: Values, only: str | None = None) -> dict[str, Any]:
        """The same for rows of u."""
        return self.evaluate(self.physical(u), only)

    def slope(self, u: Values, name: str) -> tuple[float, Values, int]:
        """A margin at a point, its gradient in u, and the solves that it took."""
        shifts = np.vstack([np.zeros(self.size), np.eye(self.size), -np.eye(self.size)])
        around, step, solves = self.physical(u + STEP * shifts), STEP, 0
        try:
            centre = {key: float(x[0]) for key, x in around.items()}
            if found := self.function.slopes({**centre, **self.fixed}, name):
                x = np.array(list(around.values()))
                jacobian = (x[:, 1 : 1 + self.size] - x[:, 1 + self.size :]) / (2.0 * STEP)
                return found[0], found[1][: len(around)] @ jacobian, 1
        except ModelError:
            return np.nan, np.full(self.size, np.nan), 1
        except ConvergenceError:
            around, step, solves = self.physical(u + ROUGH_STEP * shifts), ROUGH_STEP, 1
        table = self.evaluate(around, name)
        g = np.where(
            table["status"] == table["status"][0], table[name], np.nan
        )  # It jumps at a collapse.
        return float(g[0]), central_differences(g, step), solves + len(shifts)
