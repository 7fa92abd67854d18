"""Turn rows of results into answers, and solve again the samples that call for a remedy.

A sample is first solved in the quickest way that its case allows. Its monitors then tell whether
it needs soil with memory, the second order or a finer mesh, and it goes on to a copy of the model
that has that. Which copy answers depends on the sample alone.
"""

from collections.abc import Callable, Mapping
from copy import copy
from functools import cached_property
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from ...core.aliases import Values
from ...core.collector import collector_paused
from ...core.input.expressions import Expression
from ...core.notices import Concern, Notice
from ...core.statuses import COLLAPSED, CONVERGED, INVALID, NOT_CONVERGED
from ...solvers.samples.columns import FIRST_OUTPUT, SHARE, STATUS
from ..audit.touched_samples import Remedy, rows_touched
from ..input.definition import Definition, ModelCache
from ..input.stages import SECOND_ORDER_SHARE, has_history
from .engine import Engine
from .from_rest import FromRestEngine
from .margins import Margins, Observations, StageColumns
from .staged import staged_engine
from .variants import amplified_columns, amplified_outputs, can_take, for_berthing, remedied

TOO_SHORT = 1.05
"""A buckling length is too short if the second order raises its check by more than this factor."""
SHORT_LENGTH = Notice(
    "a check fails under the forces of the second order, but passes with those of the first order "
    "and its `buckling_length`. Give a length that allows for sway, or set second_order = true.",
    Concern.DOUBTFUL_INPUT,
)
BUCKLES = Notice(
    "a buckling check fails, and the structure does buckle in second order. The results are those "
    "of the first order, which that check needs.",
    Concern.BEYOND_THEORY,
)


class AnswerTable(NamedTuple):
    """The answers for some samples."""

    status: NDArray[np.intp]
    values: dict[str, Values]
    """The `load_factor`, the outputs and the limit states."""
    touched: dict[Notice, NDArray[np.bool_]]


Solve = Callable[["Attempt", Mapping[str, Any], int], Values]
"""Gives the rows of results for some values of the parameters and a count of samples."""


class Attempt:
    """One way to solve a case: an engine, the limit states, and the warnings of its samples."""

    def __init__(self, model: Definition, case: str | None, *, as_stage: bool = False) -> None:
        """With `as_stage`, a first stage is solved as on the way to later ones: with memory."""
        self.model, self.case, self.as_stage = model, case, as_stage
        self.engine = self._new_engine() if model.nodes else None
        self._stages = self.engine.stages if self.engine else [StageColumns(case, 0, {})]
        self.margins = Margins(model, self._stages)
        self._observed: Mapping[str, Expression] | None = None
        every = self.engine.sample_warnings if self.engine else []
        self.warnings = [x for x in every if not can_take(model, x.remedy)]
        self._triggers = [x for x in every if can_take(model, x.remedy)]

    def _new_engine(self) -> Engine:
        if self.as_stage or has_history(self.model, self.case):
            return staged_engine(self.model, str(self.case), self._engine_of)
        return FromRestEngine(self.model, self.case, self._engine_of)

    def _engine_of(self, source: str, user: str) -> Engine:
        engine = attempt_of(for_berthing(self.model, source, user), source).engine
        assert engine is not None
        return engine

    def solve(self, given: Mapping[str, Any], count: int) -> Values:
        """A row of results for each sample."""
        if self.engine is None:
            results = np.ones((count, FIRST_OUTPUT))
            results[:, STATUS] = CONVERGED
            return results
        return self.engine.solve(self.engine.rows(given, count))

    def suffices_for(self, row: Any) -> bool:
        """Whether one row of results calls for no remedy."""
        return not any(x.reaches(row) for x in self._triggers)

    def remedied(self, remedy: Remedy) -> "Attempt":
        """The attempt on the same case that has a remedy."""
        other = attempt_of(remedied(self.model, remedy), self.case, as_stage=self.as_stage)
        return other if self._observed is None else other.observing(self._observed)

    def observing(self, quantities: Mapping[str, Expression]) -> "Attempt":
        """A copy of this attempt, with some quantities in place of the case's limit states."""
        found = copy(self)
        found._observed, found.margins = (
            quantities,
            Observations(self.model, self._stages, quantities),
        )
        return found

    def lacks(self, remedy: Remedy) -> bool:
        """Whether a remedy could change the results of this attempt at all."""
        return remedy == "finer mesh" or any(x.remedy == remedy for x in self._triggers)

    def next_for(
        self, given: Mapping[str, float], row: Values
    ) -> tuple["Attempt", Mapping[str, float]] | None:
        """The next attempt for a row of results, with its parameters; or None if this suffices."""
        for remedy in get_args(Remedy):
            if (need := float(self._need(remedy, row[:, None], row[STATUS, None])[0])) > 0.0:
                more = {SECOND_ORDER_SHARE: need} if remedy == "second order" else {}
                return self.remedied(remedy), {**given, **more}
        return None

    def _need(self, remedy: Remedy, columns: Values, status: Any) -> Values:
        """How much each sample needs a remedy, from 0 to 1."""
        need = np.zeros(len(status))
        for trigger in (x for x in self._triggers if x.remedy == remedy):
            answered = status <= (COLLAPSED if trigger.after_collapse else CONVERGED)
            with np.errstate(all="ignore"):  # Rows with no answer hold anything.
                need = np.maximum(need, np.where(answered, trigger.touches(columns), 0.0))
        return need

    def table(
        self,
        given: Mapping[str, Values],
        results: Values,
        solve: Solve | None = None,
        first_order: Values | None = None,
    ) -> AnswerTable:
        """The answers for rows of results, from whichever attempt each sample needs.

        `first_order` has the values of the checks that keep the forces of the first order.
        """
        columns, solve = results.T.copy(), solve or Attempt.solve
        doubted = None if first_order is None else self._keep(first_order, columns)
        found = self.own_table(given, columns)
        if doubted is not None and doubted.any():
            found.touched[SHORT_LENGTH] = doubted
        left = np.ones(len(results), dtype=bool)
        for remedy in get_args(Remedy) if self._triggers else ():
            need = self._need(remedy, columns, found.status)
            if not len(rows := np.flatnonzero(left & (need > 0.0))):
                continue
            left[rows], some = False, {name: x[rows] for name, x in given.items()}
            kept = None if first_order is None else first_order[:, rows]
            if remedy == "second order":
                some[SECOND_ORDER_SHARE] = need[rows]
                kept = columns[self._amplified][:, rows] if self._amplified else None
            other = self.remedied(remedy)
            again = other.table(some, solve(other, some, len(rows)), solve, kept)
            shown = self._buckling_is_shown(again, kept) if remedy == "second order" else None
            _overwrite(found, rows, again, shown)
        return AnswerTable(*found[:2], {k: x for k, x in found.touched.items() if x.any()})

    @cached_property
    def _amplified(self) -> list[int]:
        return amplified_columns(self.model, self._stages)

    def _keep(self, first_order: Values, columns: Values) -> NDArray[np.bool_]:
        """Put those checks in the columns. Gives the samples in which they hide a failure."""
        own, columns[self._amplified] = columns[self._amplified], first_order
        hidden = (own > np.maximum(1.0, TOO_SHORT * first_order)) & (first_order <= 1.0)
        return np.asarray(hidden.any(axis=0) & (columns[STATUS] == CONVERGED))

    def _buckling_is_shown(
        self, again: AnswerTable, checks: Values | None
    ) -> NDArray[np.bool_] | None:
        """The samples that buckle in second order, in a model of failed buckling checks alone."""
        if checks is None or len(amplified_outputs(self.model, self.case)) < len(
            self.model.outputs
        ):
            return None
        return np.asarray((again.status == COLLAPSED) & (checks > 1.0).any(axis=0))

    def own_table(self, given: Mapping[str, Values], columns: Values) -> AnswerTable:
        """The answers of this attempt alone, for the columns of its results."""
        status, share = columns[STATUS].astype(np.intp), columns[SHARE]
        outputs = dict(zip(self.model.outputs, columns[FIRST_OUTPUT:], strict=False))
        with np.errstate(invalid="ignore"):
            margins = self.margins.least(given, columns)
        limits = {name: x + np.zeros(len(share)) for name, x in margins.items()}
        if np.count_nonzero(odd := ~np.isfinite(list(given.values()))):
            status[odd.any(axis=0)] = INVALID
        if np.count_nonzero(odd := np.isnan(list(limits.values()))):
            status[(status == CONVERGED) & odd.any(axis=0)] = INVALID
        values = {"load_factor": share, **outputs, **limits}
        if np.count_nonzero(status):
            status[status > NOT_CONVERGED] = INVALID
            collapsed = status == COLLAPSED
            for column in limits.values() if self.engine else ():
                assert self.engine is not None
                last = np.nan_to_num(column[collapsed], posinf=0.0, neginf=0.0)
                column[collapsed] = self.engine.at_collapse(last, columns[:, collapsed])
            for column in values.values():
                column[status >= INVALID] = np.nan
        return AnswerTable(status, values, rows_touched(self.warnings, columns, status))


def _overwrite(
    found: AnswerTable, rows: Any, again: AnswerTable, shown: NDArray[np.bool_] | None
) -> None:
    """Put a later attempt's answers in some rows, but not where buckling is `shown` already."""
    taken = np.ones(len(rows), dtype=bool) if shown is None else ~shown
    blank, written = np.zeros(len(found.status), dtype=bool), rows[taken]
    found.status[written] = again.status[taken]
    for name, column in found.values.items():
        column[written] = again.values[name][taken]
    for marks in found.touched.values():
        marks[written] = False
    for notice, marks in again.touched.items():
        found.touched.setdefault(notice, blank.copy())[written] = marks[taken]
    if not taken.all():
        found.touched.setdefault(BUCKLES, blank.copy())[rows[~taken]] = True


_ATTEMPTS = ModelCache[tuple[str | None, bool], Attempt]()


def attempt_of(model: Definition, case: str | None, *, as_stage: bool = False) -> Attempt:
    """The first attempt on a case. The model keeps it."""
    with collector_paused():
        return _ATTEMPTS.get(
            model, (case, as_stage), lambda: Attempt(model, case, as_stage=as_stage)
        )
