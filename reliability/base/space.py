"""Limit states as functions of independent standard normal variables u, for any model."""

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
from ..variables.correlation import Correlation, nataf_factor
from ..variables.parameters import Parameters
from ..variables.systems import Gate, Trees

STEP = 1e-4
"""The step for central differences in standard normal space, in standard deviations."""
ROUGH_STEP = 0.05
"""The larger finite-difference step, in standard deviations, for where the model collapses.

There the margin comes from a collapse load, which is known to fewer digits.
"""
SAMPLE_WARNINGS = "(cautions)"
"""The optional key, in a table of results, of a dict from each model warning to a mask of the
samples that raised it."""


class ModelFunction(Protocol):
    """The interface through which the reliability methods evaluate a model's limit states."""

    limit_states: list[str]

    @property
    def is_thread_safe(self) -> bool:
        """Whether several threads may evaluate this function at once."""

    @property
    def case(self) -> str | None:
        """The name of the load case, if the function solves a single one; otherwise None."""

    @property
    def cases(self) -> tuple[str, ...]:
        """The names of the load cases, if the function solves several; otherwise empty."""

    @property
    def fingerprint(self) -> str:
        """Text that identifies the function, so that a stored run can detect a changed model."""

    def table(self, values: Mapping[str, Any], workers: int | None) -> Mapping[str, Any]:
        """Evaluate the model for arrays of parameter values, and return result columns by name.

        There is a column of margins for each limit state. The keys `status` and `SAMPLE_WARNINGS`
        are optional.
        """

    def warnings(self, held: Mapping[str, float]) -> Sequence[Notice]:
        """Return the model's own warnings, with the `held` parameters set and the rest nominal."""

    def slopes(self, values: Mapping[str, float], name: str) -> tuple[float, Values] | None:
        """Return (margin, gradient) of the limit state `name` at one point, or None if unavailable.

        The gradient is with respect to the parameters, in the order of `values`.
        """

    def narrowed(self, name: str) -> "ModelFunction":
        """Return a function that is enough to evaluate the limit state or system `name`.

        It may leave out other load cases to save time, or be this function itself.
        """

    def failing_where_warned(self) -> "ModelFunction":
        """Return a variant that counts a sample as failed if it raises a serious warning.

        A warning is serious if its kind invalidates a verdict.
        """


class PlainFunction:
    """A user's Python function of named parameter arrays, wrapped as a `ModelFunction`.

    The function returns either one safety margin, which is named "g", or a dict of margins by name.
    """

    case = None
    cases = ()
    is_thread_safe = False

    def __init__(
        self, function: Callable[..., Any], parameters: Parameters, warnings: Sequence[Notice]
    ) -> None:
        self.function, self.parameters, self._warnings = function, parameters, warnings
        taken = inspect.signature(function).parameters.values()
        takes_all = any(x.kind is x.VAR_KEYWORD for x in taken)
        self.takes = None if takes_all else {x.name for x in taken}
        known = [*parameters.names, *parameters.vectors]
        for x in taken:
            if x.name not in known and x.default is x.empty and x.kind is not x.VAR_KEYWORD:
                raise ModelError(
                    f"the function takes {x.name!r}, which is not a parameter. Define it."
                )
        code = getattr(function, "__code__", None)
        self.fingerprint = code.co_code.hex() if code else type(function).__name__
        scope = parameters.scope({})
        nominal = {name: np.array([x]) for name, x in scope.items() if name in parameters.random}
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
    """A model's safety margins as functions of independent standard normal variables u.

    It maps u to the physical parameters (Nataf model), solves the model and evaluates the systems.
    A negative margin is a failure, and a sample that could not be solved has the margin NaN.
    """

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
        self.mixing = nataf_factor(parameters, correlations, scope)
        self.trees = Trees(systems, function.limit_states)
        self.per_event = np.array(
            [parameters.definitions[name].per_event for name in self.names], dtype=bool
        )

    @property
    def threads(self) -> int:
        """The number of threads that may solve samples: 1 unless the model is thread-safe."""
        return thread_count(self.workers) if self.function.is_thread_safe else 1

    def case_of(self, leaf: str) -> tuple[str | None, str]:
        """Return (load case, limit state) for a leaf of a fault tree, such as "storm.strength"."""
        case, _, name = leaf.rpartition(".")
        return (case, name) if self.function.cases else (self.function.case, leaf)

    def correlated(self, u: Values) -> Values:
        """Return the correlated standard normal values z for independent values u (Nataf model)."""
        return u if self.mixing is None else u @ self.mixing.T

    def physical(self, u: Values) -> dict[str, Values]:
        """Return the random parameters' values, by name, for rows of standard normal values u."""
        return self.parameters.at(self.correlated(u))

    def evaluate(self, values: Mapping[str, Values], only: str | None = None) -> dict[str, Any]:
        """Solve the model for arrays of parameter values, and return result columns by name.

        The table has the model's columns, the margins of all systems and a `status` for each
        sample. If `only` names a limit state or system, columns that it does not need may be
        missing.
        """
        function = self.function if only is None else self.function.narrowed(only)
        table = dict(function.table({**self.fixed, **values}, self.workers))
        margins = {name: np.asarray(table[name], dtype=float) for name in function.limit_states}
        if "status" not in table:
            unknown = np.isnan(list(margins.values())).any(axis=0)
            table["status"] = np.where(unknown, "invalid", "converged")
        return table | self.trees.margins(margins)

    def table(self, u: Values, only: str | None = None) -> dict[str, Any]:
        """Solve the model at rows of standard normal values u, and return result columns by name.

        If `only` names a limit state or system, columns that it does not need may be missing.
        """
        return self.evaluate(self.physical(u), only)

    def slope(self, u: Values, name: str, width: float = 0.0) -> tuple[float, Values, int]:
        """Return (margin, gradient, number of solves) of a limit state at a standard normal point.

        The gradient is with respect to u. It uses the model's own derivatives if there are any, and
        central differences otherwise. A `width` forces central differences of that half-width.
        Invalid parameters give NaN.
        """
        shifts = np.vstack([np.zeros(self.size), np.eye(self.size), -np.eye(self.size)])
        step, solves = width or STEP, 0
        around = self.physical(u + step * shifts)
        try:
            centre = {key: float(x[0]) for key, x in around.items()}
            if not width and (found := self.function.slopes({**centre, **self.fixed}, name)):
                x = np.array(list(around.values()))
                jacobian = (x[:, 1 : 1 + self.size] - x[:, 1 + self.size :]) / (2.0 * STEP)
                return found[0], found[1][: len(around)] @ jacobian, 1
        except ModelError:
            return np.nan, np.full(self.size, np.nan), 1
        except ConvergenceError:
            around, step, solves = self.physical(u + ROUGH_STEP * shifts), ROUGH_STEP, 1
        table = self.evaluate(around, name)
        # The margin jumps at a collapse, so only points with the centre's status are used.
        g = np.where(table["status"] == table["status"][0], table[name], np.nan)
        return float(g[0]), central_differences(g, step), solves + len(shifts)
