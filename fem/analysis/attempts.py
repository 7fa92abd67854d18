"""Turn the solver's results into answers, and solve again the samples that need a fuller analysis.

A sample is first solved in the quickest way that its case allows. Its monitors (extra outputs) then
tell whether it needs a remedy: soil with memory, second order or a finer mesh. If so, it is solved
on a copy of the model that has the remedy. Which copy answers depends on the sample alone.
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
from ...solvers.samples.columns import CARRIED, FIRST_OUTPUT, STATUS
from ..audit.affected_samples import Remedy, affected_rows
from ..input.definition import Definition, ModelCache
from ..input.stages import P_DELTA_FRACTION, has_history
from .engine import Engine
from .from_rest import FromRestEngine
from .margins import Margins, Observations, StageColumns
from .staged import staged_engine
from .variants import amplified_columns, amplified_outputs, can_take, for_berthing, remedied

TOO_SHORT = 1.05
"""A member's buckling length counts as too short if second-order forces raise the utilisation in
its buckling check by more than this factor."""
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
    """The status codes, values and warnings of some samples, as arrays with one entry a sample."""

    status: NDArray[np.intp]
    values: dict[str, Values]
    """The arrays of the `load_factor`, the outputs and the limit states, by name."""
    touched: dict[Notice, NDArray[np.bool_]]
    """For each warning, a mask of the samples that it applies to."""


Solve = Callable[["Attempt", Mapping[str, Any], int], Values]
"""A function like `Attempt.solve`: from an attempt, parameter values by name and the number of
samples, to a row of results for each sample."""


class Attempt:
    """One level of analysis of a case: its engine, its limit states and its per-sample warnings.

    A sample for which this level is too crude is passed to another attempt that has a remedy: soil
    with memory, second order or a finer mesh. `engine` is None in a model with no structure.
    """

    def __init__(self, model: Definition, case: str | None, *, as_stage: bool = False) -> None:
        """Set up the analysis of a load case.

        `as_stage` has it solved incrementally, with soil that remembers its loading, so that later
        construction stages can start from its end state.
        """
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
            return staged_engine(self.model, str(self.case), self._berthing_engine)
        return FromRestEngine(self.model, self.case, self._berthing_engine)

    def _berthing_engine(self, source: str, user: str) -> Engine:
        """Return the engine of the berthing case `source`, whose reaction loads the case `user`.

        The berthing is solved on the structure of `user`.
        """
        engine = attempt_of(for_berthing(self.model, source, user), source).engine
        assert engine is not None
        return engine

    def solve(self, given: Mapping[str, Any], count: int) -> Values:
        """Solve `count` samples, and return the solver's row of results for each.

        `given` has the parameter values by name, as numbers or arrays. No sample is passed on to a
        more exact analysis, such as second order, even if it needs one.
        """
        if self.engine is None:
            results = np.ones((count, FIRST_OUTPUT))
            results[:, STATUS] = CONVERGED
            return results
        return self.engine.solve(self.engine.rows(given, count))

    def suffices_for(self, row: Any) -> bool:
        """Whether this analysis is exact enough for the sample whose results are `row`.

        It is not if the sample must be solved again with soil memory, second order or a finer mesh.
        """
        return not any(x.applies_to_row(row) for x in self._triggers)

    def remedied(self, remedy: Remedy) -> "Attempt":
        """Return this case's attempt with soil memory, second order or a finer mesh added."""
        other = attempt_of(remedied(self.model, remedy), self.case, as_stage=self.as_stage)
        return other if self._observed is None else other.observing(self._observed)

    def observing(self, quantities: Mapping[str, Expression]) -> "Attempt":
        """Return a copy of this analysis that evaluates `quantities` in place of limit states.

        They are expressions, by name, for what was observed. Bayesian updating uses them.
        """
        found = copy(self)
        found._observed = quantities
        found.margins = Observations(self.model, self._stages, quantities)
        return found

    def lacks(self, remedy: Remedy) -> bool:
        """Whether this analysis leaves out a refinement that could change its results.

        `remedy` is "memory" (soil that remembers its loading), "second order" or "finer mesh". A
        finer mesh always counts as left out.
        """
        return remedy == "finer mesh" or any(x.remedy == remedy for x in self._triggers)

    def next_for(
        self, given: Mapping[str, float], row: Values
    ) -> tuple["Attempt", Mapping[str, float]] | None:
        """Return the more exact analysis that a sample needs next, with its parameter values.

        `row` has the sample's results from this analysis. Return None if they call for none of soil
        memory, second order and a finer mesh.
        """
        for remedy in get_args(Remedy):
            if (need := float(self._need(remedy, row[:, None], row[STATUS, None])[0])) > 0.0:
                more = {P_DELTA_FRACTION: need} if remedy == "second order" else {}
                return self.remedied(remedy), {**given, **more}
        return None

    def _need(self, remedy: Remedy, columns: Values, status: Any) -> Values:
        """Return how much each sample needs the more exact analysis `remedy`, with 0 for no need.

        Soil memory and a finer mesh give 0 or 1. Second order gives the fraction of the P-delta
        effect to include. `columns` are the results, of shape (columns, samples).
        """
        need = np.zeros(len(status))
        for trigger in (x for x in self._triggers if x.remedy == remedy):
            answered = status <= (COLLAPSED if trigger.after_collapse else CONVERGED)
            with np.errstate(all="ignore"):  # Rows with no answer hold arbitrary values.
                need = np.maximum(need, np.where(answered, trigger.applies(columns), 0.0))
        return need

    def table(
        self,
        given: Mapping[str, Values],
        results: Values,
        solve: Solve | None = None,
        first_order: Values | None = None,
    ) -> AnswerTable:
        """Turn the solver's rows of results into final statuses, outputs, margins and warnings.

        Samples that need soil memory, second order or a finer mesh are solved again with it, by
        `solve` (by default `Attempt.solve`). `first_order` has, by check and sample, the
        first-order values of the buckling checks, which replace those in `results`.
        """
        columns, solve = results.T.copy(), solve or Attempt.solve
        too_short = None if first_order is None else self._restore_checks(first_order, columns)
        found = self.own_table(given, columns)
        if too_short is not None and too_short.any():
            found.touched[SHORT_LENGTH] = too_short
        left = np.ones(len(results), dtype=bool)
        for remedy in get_args(Remedy) if self._triggers else ():
            need = self._need(remedy, columns, found.status)
            if not len(rows := np.flatnonzero(left & (need > 0.0))):
                continue
            left[rows], some = False, {name: x[rows] for name, x in given.items()}
            checks = None if first_order is None else first_order[:, rows]
            if remedy == "second order":
                some[P_DELTA_FRACTION] = need[rows]
                checks = columns[self._amplified][:, rows] if self._amplified else None
            other = self.remedied(remedy)
            again = other.table(some, solve(other, some, len(rows)), solve, checks)
            keep = self._buckled(again, checks) if remedy == "second order" else None
            _overwrite(found, rows, again, keep)
        return AnswerTable(*found[:2], {k: x for k, x in found.touched.items() if x.any()})

    @cached_property
    def _amplified(self) -> list[int]:
        """The result columns of the buckling checks that always take first-order forces."""
        return amplified_columns(self.model, self._stages)

    def _restore_checks(self, first_order: Values, columns: Values) -> NDArray[np.bool_]:
        """Overwrite the buckling checks in second-order `columns` with their first-order values.

        Return a mask of the samples in which a check passes in first order, but clearly fails under
        the second-order forces. That shows that the user's buckling length is too short.
        """
        own, columns[self._amplified] = columns[self._amplified], first_order
        hidden = (own > np.maximum(1.0, TOO_SHORT * first_order)) & (first_order <= 1.0)
        return np.asarray(hidden.any(axis=0) & (columns[STATUS] == CONVERGED))

    def _buckled(self, again: AnswerTable, checks: Values | None) -> NDArray[np.bool_] | None:
        """Return a mask of the samples that fail a buckling check and collapse in second order.

        `again` has the second-order answers, and `checks` the first-order utilisations. The masked
        samples keep their first-order results. Return None if there are no `checks`, or if the
        model has any output other than a check with its own buckling length.
        """
        others = self.model.outputs.keys() - amplified_outputs(self.model, self.case)
        if checks is None or others:
            return None
        return np.asarray((again.status == COLLAPSED) & (checks > 1.0).any(axis=0))

    def own_table(self, given: Mapping[str, Values], columns: Values) -> AnswerTable:
        """Turn the solver's results into statuses, outputs, margins and warnings, solving nothing.

        `columns` has the shape (columns, samples). Invalid and unconverged samples get NaN, and
        collapsed ones negative margins.
        """
        status, factor = columns[STATUS].astype(np.intp), columns[CARRIED]
        outputs = dict(zip(self.model.outputs, columns[FIRST_OUTPUT:], strict=False))
        with np.errstate(invalid="ignore"):
            margins = self.margins.least(given, columns)
        limits = {name: x + np.zeros(len(factor)) for name, x in margins.items()}
        if np.count_nonzero(invalid := ~np.isfinite(list(given.values()))):
            status[invalid.any(axis=0)] = INVALID
        if np.count_nonzero(invalid := np.isnan(list(limits.values()))):
            status[(status == CONVERGED) & invalid.any(axis=0)] = INVALID
        values = {"load_factor": factor, **outputs, **limits}
        if np.count_nonzero(status):
            status[status > NOT_CONVERGED] = INVALID
            collapsed = status == COLLAPSED
            if self.engine:
                for column in limits.values():
                    last = np.nan_to_num(column[collapsed], posinf=0.0, neginf=0.0)
                    column[collapsed] = self.engine.at_collapse(last, columns[:, collapsed])
            for column in values.values():
                column[status >= INVALID] = np.nan
        return AnswerTable(status, values, affected_rows(self.warnings, columns, status))


def _overwrite(
    found: AnswerTable, rows: Any, again: AnswerTable, keep: NDArray[np.bool_] | None
) -> None:
    """Overwrite some `rows` of the table `found` with `again`, from a more exact analysis of them.

    `keep` is a mask over `rows`. Those in it retain their first-order answers, and get a warning
    that the structure buckles.
    """
    taken = np.ones(len(rows), dtype=bool) if keep is None else ~keep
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
    """Return the analysis with which the samples of a case are first solved, cached in the model.

    It adds no soil memory, second order or finer mesh to what the model asks for. `as_stage` has
    the case solved incrementally, so that later construction stages can start from its end state.
    """
    with collector_paused():
        return _ATTEMPTS.get(
            model, (case, as_stage), lambda: Attempt(model, case, as_stage=as_stage)
        )
