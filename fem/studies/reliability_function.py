"""The response of a case, or those of several, in the form that the reliability methods ask for."""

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
    """Name one case, or several, of the model with some digest."""
    return f"{digest} {cases}"


class ResponseFunction:
    """Batches and gradients of one case."""

    cases = ()
    is_thread_safe = True
    _fails_where_warned = False

    def __init__(self, response: Response, notes: Iterable[Notice] = ()) -> None:
        self.response, self._notes = response, tuple(notes)
        self.limit_states = list(response._limit_states)

    @property
    def case(self) -> str | None:
        """The name of the case."""
        return self.response.case

    @property
    def fingerprint(self) -> str:
        """What changes when the model or the case does. A target changes no sample."""
        return fingerprint_of(self.response.model._digest("targets"), self.case)

    def table(self, values: Mapping[str, Any], workers: int | None) -> Mapping[str, Any]:
        """The batch, with the warnings that touch some of its rows."""
        table = self.response._batch(values, workers)
        for warning, rows in table.touched.items() if self._fails_where_warned else ():
            for name, limit in self.response._limit_states.items():
                if voids(warning, name, limit):
                    table[name][rows] = np.minimum(table[name][rows], -LEAST_SHORTFALL)
        return {**table, SAMPLE_WARNINGS: table.touched}

    def warnings(self, held: Mapping[str, float]) -> Sequence[Notice]:
        """Those of the case, before any sample is solved."""
        model, found = self.response.model, [*self._notes, *self.response.warnings]
        found += overridden(model, self.case, held)
        found += without_scatter(model, self.case, model._parameters)
        with suppress(ModelError):  # Then the samples are invalid, which is reported.
            if held:
                found += audit_case(model, self.case, held)[1].warnings
        return list(dict.fromkeys(found))

    def slopes(self, values: Mapping[str, float], name: str) -> tuple[float, Values] | None:
        """A limit state and its derivatives. A system has none of its own."""
        if name not in self.limit_states:
            return None
        row, slopes = self.response._differentiate(values)
        return row[name], slopes[name]

    def narrowed(self, name: str) -> "ResponseFunction":
        """One case costs the same for any of its limit states."""
        return self

    def failing_where_warned(self) -> "ResponseFunction":
        """A copy of this function that fails in each sample that a voiding warning touches."""
        other = copy(self)
        other._fails_where_warned = True
        return other


class CasesFunction:
    """The limit states of several cases in the same sample, each named as "case.limit_state"."""

    case = None
    is_thread_safe = True

    def __init__(self, functions: Sequence[ResponseFunction], notes: Iterable[Notice] = ()) -> None:
        self._functions, self._notes = functions, tuple(notes)
        self._owners = {f"{x.case}.{name}": (x, name) for x in functions for name in x.limit_states}
        self.limit_states = list(self._owners)
        self.cases = tuple(str(x.case) for x in functions)

    @property
    def fingerprint(self) -> str:
        """What changes when the model or the cases do."""
        model = self._functions[0].response.model
        return fingerprint_of((model._origin or model)._digest("targets"), self.cases)

    def table(self, values: Mapping[str, Any], workers: int | None) -> Mapping[str, Any]:
        """The margins, and the worst status of each sample."""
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
        """Those of all cases."""
        found = (text for x in self._functions for text in x.warnings(held))
        return list(dict.fromkeys([*self._notes, *found]))

    def slopes(self, values: Mapping[str, float], name: str) -> tuple[float, Values] | None:
        """As for one case."""
        return (
            self._owners[name][0].slopes(values, self._owners[name][1])
            if name in self._owners
            else None
        )

    def narrowed(self, name: str) -> "CasesFunction":
        """A limit state of one case needs no other."""
        return CasesFunction([self._owners[name][0]]) if name in self._owners else self

    def failing_where_warned(self) -> "CasesFunction":
        """A copy of this function that fails in each case and sample that a warning voids."""
        return CasesFunction([x.failing_where_warned() for x in self._functions])
