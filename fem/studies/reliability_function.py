"""Adapters that present one load case, or several, as a function for the reliability methods."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from typing import Any

import numpy as np

from ...core.aliases import Values
from ...core.errors import ModelError
from ...core.notices import Notice
from ...reliability.base.space import SAMPLE_WARNINGS
from ..analysis.engine import LEAST_SHORTFALL
from ..analysis.response import STATUS_NAMES, Response
from ..audit.case_audit import audit_case
from ..audit.relevance import voids
from ..input.stage_notes import overridden, without_scatter


def fingerprint_of(digest: str, cases: str | tuple[str, ...] | None) -> str:
    """Return a text that identifies one or more load cases of the model with the hash `digest`."""
    return f"{digest} {cases}"


class ResponseFunction:
    """One load case as a `ModelFunction`, with batches and gradients for reliability methods."""

    cases = ()
    is_thread_safe = True
    _fails_where_warned = False

    def __init__(self, response: Response, notes: Iterable[Notice] = ()) -> None:
        self.response, self._notes = response, tuple(notes)
        self.limit_states = list(response._limit_states)

    @property
    def case(self) -> str | None:
        """The name of the load case that this function solves."""
        return self.response.case

    @property
    def fingerprint(self) -> str:
        """A text that identifies the model and the load case, to recognise a stored run.

        Reliability targets are left out of it, since they change no sample.
        """
        return fingerprint_of(self.response.model._digest("targets"), self.case)

    def table(self, values: Mapping[str, Any], workers: int | None) -> Mapping[str, Any]:
        """Solve arrays of parameter values, and return the columns of results by name.

        The key `SAMPLE_WARNINGS` maps each warning to a mask of the samples that it applies to.
        """
        table = self.response._batch(values, workers)
        for warning, rows in table.touched.items() if self._fails_where_warned else ():
            for name, limit in self.response._limit_states.items():
                if voids(warning, name, limit):
                    table[name][rows] = np.minimum(table[name][rows], -LEAST_SHORTFALL)
        return {**table, SAMPLE_WARNINGS: table.touched}

    def warnings(self, held: Mapping[str, float]) -> Sequence[Notice]:
        """Return the warnings on the input of the load case, before any sample is solved.

        `held` has the parameters that are held at fixed values.
        """
        model, found = self.response.model, [*self._notes, *self.response.warnings]
        found += overridden(model, self.case, held)
        found += without_scatter(model, self.case, model._parameters)
        with suppress(ModelError):  # Bad held values are reported as invalid samples.
            if held:
                found += audit_case(model, self.case, held)[1].warnings
        return list(dict.fromkeys(found))

    def slopes(self, values: Mapping[str, float], name: str) -> tuple[float, Values] | None:
        """Return the margin of limit state `name`, and its gradient in the parameters `values`.

        Returns None if `name` is not a limit state of this case, as for a system (a fault tree).
        """
        if name not in self.limit_states:
            return None
        row, slopes = self.response._differentiate(values)
        return row[name], slopes[name]

    def narrowed(self, name: str) -> "ResponseFunction":
        """Return this function itself, since one limit state of a case costs as much as all."""
        return self

    def failing_where_warned(self) -> "ResponseFunction":
        """Return a copy of this function that counts samples with doubtful results as failures.

        Where a sample has a warning that its results may be unsafe, such as for large rotations,
        the margins that the warning bears on are made negative.
        """
        other = copy(self)
        other._fails_where_warned = True
        return other


class CasesFunction:
    """Several load cases as one `ModelFunction`, all solved for the same random sample.

    Each limit state is named "case.limit_state".
    """

    case = None
    is_thread_safe = True

    def __init__(self, functions: Sequence[ResponseFunction], notes: Iterable[Notice] = ()) -> None:
        self._functions, self._notes = functions, tuple(notes)
        self._owners = {f"{x.case}.{name}": (x, name) for x in functions for name in x.limit_states}
        self.limit_states = list(self._owners)
        self.cases = tuple(str(x.case) for x in functions)

    @property
    def fingerprint(self) -> str:
        """A text that identifies the model and the load cases, to recognise a stored run."""
        model = self._functions[0].response.model
        return fingerprint_of((model._origin or model)._digest("targets"), self.cases)

    def table(self, values: Mapping[str, Any], workers: int | None) -> Mapping[str, Any]:
        """Solve every case for arrays of parameter values, and return the margins by name.

        The result also has each sample's worst `status` over the cases, and the samples' warnings.
        """
        tables = {x.case: x.table(values, workers) for x in self._functions}
        worst = np.max([x["status"] == STATUS_NAMES[:, None] for x in tables.values()], axis=0)
        touched: dict[Notice, Any] = {}
        for text, rows in (pair for x in tables.values() for pair in x[SAMPLE_WARNINGS].items()):
            touched[text] = touched.get(text, False) | rows
        return {
            "status": STATUS_NAMES[len(STATUS_NAMES) - 1 - worst[::-1].argmax(axis=0)],
            **{key: tables[x.case][name] for key, (x, name) in self._owners.items()},
            SAMPLE_WARNINGS: touched,
        }

    def warnings(self, held: Mapping[str, float]) -> Sequence[Notice]:
        """Return the warnings on the input of all the load cases, without duplicates."""
        found = (text for x in self._functions for text in x.warnings(held))
        return list(dict.fromkeys([*self._notes, *found]))

    def slopes(self, values: Mapping[str, float], name: str) -> tuple[float, Values] | None:
        """Return the margin of limit state `name`, and its gradient in the parameters `values`.

        `name` has the form "case.limit_state". Any other, as of a system (a fault tree), gives
        None.
        """
        if name not in self._owners:
            return None
        function, limit_state = self._owners[name]
        return function.slopes(values, limit_state)

    def narrowed(self, name: str) -> "CasesFunction":
        """Return a cheaper function that solves only the load case of the named limit state.

        For any other name, such as that of a system (a fault tree), this function itself is
        returned.
        """
        return CasesFunction([self._owners[name][0]]) if name in self._owners else self

    def failing_where_warned(self) -> "CasesFunction":
        """Return a copy whose cases count a sample as failed where a warning voids its verdict."""
        return CasesFunction([x.failing_where_warned() for x in self._functions])
