"""The response function: outputs and limit states for any values of the parameters."""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.aliases import Values
from ...core.collector import collector_paused
from ...core.differences import central_differences
from ...core.errors import ConvergenceError, ModelError
from ...core.input.audit import Audit
from ...core.notices import Notice
from ...core.simd.lanes import LANES
from ...core.statuses import COLLAPSED, CONVERGED, INVALID, NOT_CONVERGED, STATUSES
from ...core.threads import are_all_busy, share_out, thread_count
from ...solvers.samples.columns import FIRST_OUTPUT, SHARE, STATUS
from ..audit.case_audit import audit_case, case_named
from ..audit.touched_samples import warnings_of
from ..input.case_parts import has_ship, sources_of
from ..input.definition import Definition, ModelCache
from ..input.stage_notes import overridden
from ..input.stages import SECOND_ORDER_SHARE, chain, has_history, judged_by, settings
from ..structure.characteristic import characteristic_notes, characteristic_values
from .answers import Answer, Batch, announced
from .attempts import AnswerTable, Attempt, Solve, attempt_of
from .gradients import ALONG_PATH, DIRECT, WIDE, Shift, Shifts, ripples
from .refusals import refusal
from .variants import amplified_outputs

STATUS_NAMES = np.array(STATUSES)
PART_ELEMENTS, LEAST_PART_ELEMENTS = 100_000, 12_000
"""Samples times elements in one call of the kernels: short enough for Ctrl-C to be prompt, and
long enough for Python's share to be small."""


class Response:
    """One case of a model, set up. It can be pickled, and shared between threads.

    The same input gives the same output, whatever else is solved before or beside it.
    """

    def __init__(self, model: Definition, case: str | None, *, as_stage: bool = False) -> None:
        self.model, self.case, self._parameters = model, case, model._parameters
        self._characteristic = characteristic_values(model, case)
        self._attempt = attempt_of(model, case, as_stage=as_stage)
        self._engine, self._limit_states = self._attempt.engine, judged_by(model, case)
        self._sets_parameters = bool(settings(model, case))

    @cached_property
    def _shifts(self) -> Shifts:
        return Shifts(self.model)

    def _completed(self, given: dict[str, Any]) -> dict[str, Any]:
        """The values that a caller gives; in a factored case, with characteristic values added."""
        return self._characteristic.completed(given) if self._characteristic else given

    @cached_property
    def _audit(self) -> Audit:
        if self._engine and self._characteristic:
            with self.model._naming_the_file():
                return audit_case(self.model, self.case, self._completed({}))[1]
        return self._engine.audit if self._engine else Audit()

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Likely mistakes in the model, at its nominal values."""
        return tuple(dict.fromkeys([*self.model._file_warnings, *self._audit.warnings]))

    @property
    def defaults(self) -> tuple[str, ...]:
        """The defaults that stand in for missing keys, at the nominal values."""
        chosen = characteristic_notes(self.model, self.case, {})
        return tuple(dict.fromkeys([*self._audit.defaults, *chosen]))

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Response, as_stage=self._attempt.as_stage), (self.model, self.case)

    def __call__(self, parameters: Mapping[str, Any] | None = None) -> Answer:
        """Outputs, limit states, `status` and `load_factor` by name, for one sample.

        Raises `ModelError` if the sample is not physical, and `ConvergenceError` if the solver
        cannot tell whether the structure stands.
        """
        return announced(self._one(parameters))

    def _one(self, parameters: Mapping[str, Any] | None, solve: Solve = Attempt.solve) -> Answer:
        """One sample. Plain numbers are far quicker than arrays of one, so they are tried first."""
        given, attempt = self._parameters.single(parameters), self._attempt
        values = self._completed(given)
        results = solve(attempt, values, 1)
        row = results[0].tolist()
        limits = {name: float(x) for name, x in attempt.margins.least(values, row).items()}
        finite = isfinite(sum(limits.values()) + sum(values.values()))
        if row[STATUS] == CONVERGED and finite and attempt.suffices_for(row):
            outputs = dict(zip(self.model.outputs, row[FIRST_OUTPUT:], strict=False))
            answer = Answer({"status": "converged", "load_factor": row[SHARE], **outputs, **limits})
            answer.warnings = warnings_of(attempt.warnings, row)
        else:
            columns = {name: np.array([x], dtype=float) for name, x in values.items()}
            answer = self._answer(values, attempt.table(columns, results, solve))
        if self._sets_parameters:
            answer.warnings += self._overridden(given)
        return answer

    def _overridden(self, given: Mapping[str, Any]) -> tuple[Notice, ...]:
        """Random parameters are left out, since a sample holds them all."""
        chosen = given.keys() - self._parameters.declared_random
        return tuple(overridden(self.model, self.case, chosen))

    def gradient(self, parameters: Mapping[str, Any] | None = None) -> dict[str, dict[str, Any]]:
        """For each output and limit state, its derivative by each parameter given; by default, all.

        It costs one solve and then no iteration. Each side of a parameter is solved in full for
        stages, for an output from on the way, and to check a wall's derivatives for ripples.
        Raises `ConvergenceError` after a collapse.
        """
        given = self._parameters.single(parameters or self._independent)
        row, slopes = self._differentiate(given)
        if self._engine and (self.model.walls or has_history(self.model, self.case)):
            table, steps = self._around(given, WIDE)
            means = self._slopes(table, steps)
            outputs = {name: means[name] for name in self.model.outputs}
            row.warnings += tuple(ripples(list(given), slopes, outputs, steps))
        announced(row)
        return {
            name: self._parameters.gathered(
                dict(zip(given, x.tolist(), strict=True)), parameters or None
            )
            for name, x in slopes.items()
        }

    @property
    def _independent(self) -> dict[str, float]:
        """The parameters that follow from no others, at the values that this case takes."""
        chosen = self._completed({})
        return {
            name: float(chosen.get(name, x)) for name, x in self._parameters.independent.items()
        }

    def _differentiate(self, given: Mapping[str, float]) -> tuple[Answer, dict[str, Values]]:
        """The row of a sample, and each quantity's derivatives in the order of `given`."""
        shifted, steps = self._shifts.around(given, DIRECT)
        count = 1 + 2 * len(steps)
        table = self._nearby(self._attempt, self._spread(shifted, count), count)
        if table is None:
            table, steps = self._around(given, ALONG_PATH)
        row = self._answer(self._completed(dict(given)), table)
        if row["status"] != STATUS_NAMES[CONVERGED]:
            raise ConvergenceError(
                f"case {self.case!r} collapses with these parameters, so it has no gradient."
            )
        return row, self._slopes(table, steps)

    def _nearby(
        self, attempt: Attempt, shifted: dict[str, Values], count: int
    ) -> AnswerTable | None:
        """The answers for a sample and those close to it; or None if each needs a solve in full."""
        if (engine := attempt.engine) is None:
            return attempt.own_table(shifted, attempt.solve(shifted, count).T.copy())
        results = engine.solve_nearby(engine.rows(shifted, count))
        if following := attempt.next_for({}, results[0]):
            other, more = following
            if more.get(SECOND_ORDER_SHARE, 1.0) < 1.0 or amplified_outputs(self.model, self.case):
                return None
            return self._nearby(other, shifted, count)
        if results[0, STATUS] == CONVERGED and engine.needs_path(results[0]):
            return None
        return attempt.own_table(shifted, results.T.copy())

    def _around(self, given: Mapping[str, float], shift: Shift) -> tuple[AnswerTable, Values]:
        """A sample and both sides of each parameter, solved in full; and the steps to those.

        A side that collapses has no answer.
        """
        shifted, steps = self._shifts.around(given, shift)
        table = self._table(shifted, 1 + 2 * len(steps))
        for values in table.values.values():
            values[1:][table.status[1:] == COLLAPSED] = np.nan
        return table, steps

    def _slopes(self, table: AnswerTable, steps: Values) -> dict[str, Values]:
        """The derivatives of each quantity, from the answers around a sample."""
        names = [*self.model.outputs, *self._limit_states]
        values = np.array([table.values[x] for x in names]).reshape(len(names), len(table.status))
        return dict(zip(names, central_differences(values, steps), strict=True))

    def batch(self, samples: Mapping[str, ArrayLike], *, workers: int | None = None) -> Batch:
        """The same as arrays, for arrays of samples. Rows that have no answer hold NaN.

        `workers` is the number of threads, by default one for each core.
        """
        return announced(self._batch(samples, workers))

    def _batch(self, samples: Mapping[str, ArrayLike], workers: int | None = None) -> Batch:
        given, count = self._columns(samples)
        names = ("load_factor", *self.model.outputs, *self._limit_states)
        table: dict[str, NDArray[Any]] = {name: np.empty(count) for name in names}
        table["status"] = np.empty(count, dtype=STATUS_NAMES.dtype)
        touched: dict[Notice, NDArray[np.bool_]] = {}
        threads = thread_count(workers)
        elements = len(self._engine.discretisation.system.data.elements) if self._engine else 0

        def fill(rows: slice) -> None:
            chunk = {name: np.ascontiguousarray(values[rows]) for name, values in given.items()}
            found = self._table(chunk, rows.stop - rows.start)
            for name, values in {"status": STATUS_NAMES[found.status], **found.values}.items():
                table[name][rows] = values
            for notice, marks in found.touched.items():
                touched.setdefault(notice, np.zeros(count, dtype=bool))[rows] = marks

        share_out(fill, list(_parts(count, max(elements, 5), threads)), threads)
        own = [x.notice for x in self._attempt.warnings if x.notice in touched]
        in_order = {x: touched[x] for x in (*own, *sorted(touched))}  # Threads end in any order.
        return Batch(table, in_order, self._overridden(given))

    def _columns(self, samples: Mapping[str, ArrayLike]) -> tuple[dict[str, Values], int]:
        columns = self._parameters.flat(samples)
        lengths = {name: len(values) for name, values in columns.items() if values.ndim}
        if any(values.ndim > 1 for values in columns.values()) or len(set(lengths.values())) > 1:
            shapes = ", ".join(f"{name} {values.shape}" for name, values in columns.items())
            raise ModelError(f"samples must be flat arrays of one length, but are: {shapes}.")
        count = next(iter(lengths.values()), 1)
        return {name: np.broadcast_to(values, count) for name, values in columns.items()}, count

    def _spread(self, given: dict[str, Values], count: int) -> dict[str, Values]:
        """Columns of samples, with those of the characteristic values in a factored case."""
        if not self._characteristic:
            return given
        return {name: x + np.zeros(count) for name, x in self._completed(given).items()}

    def _table(self, given: dict[str, Values], count: int) -> AnswerTable:
        values = self._spread(given, count)
        return self._attempt.table(values, self._attempt.solve(values, count))

    def _answer(self, given: Mapping[str, float], table: AnswerTable) -> Answer:
        """The first row of a table. Raises if it holds no answer."""
        if table.status[0] == INVALID:
            raise self._why_invalid(given)
        if table.status[0] == NOT_CONVERGED:
            raise ConvergenceError(
                f"case {self.case!r}: the solver found neither an equilibrium nor a collapse. "
                "Look for stiffnesses that differ by many orders of magnitude."
            )
        row = Answer(status=STATUS_NAMES.item(table.status[0]))
        row.update((name, values.item(0)) for name, values in table.values.items())
        row.warnings = tuple(notice for notice, rows in table.touched.items() if rows[0])
        return row

    def _why_invalid(self, given: Mapping[str, float]) -> ModelError:
        try:
            structure, _ = audit_case(self.model, self.case, given)
        except ModelError as error:
            return error.in_file(self.model._source)
        for source in (
            (x for case in chain(self.model, self.case) for x in sources_of(self.model.cases, case))
            if self.case
            else ()
        ):
            response_of(self.model, source)._one(given)  # Raises, with the reason.
        if (status := int(self._attempt.solve(given, 1)[0, STATUS])) > NOT_CONVERGED:
            assert self._engine is not None
            last = self._engine.last_reached(self._engine.rows(given, 1))
            return ModelError(
                refusal(last.structure_at(dict(given), 1.0, structure), status)
            ).in_file(self.model._source)
        names = ", ".join(f"limit_states.{name}" for name in self._limit_states)
        problem = (
            f"one of {names} is not a number. Look for 0/0, or a root or logarithm of a negative."
        )
        return ModelError(problem).in_file(self.model._source)


_RESPONSES = ModelCache[tuple[str | None, bool], Response]()


def _kept_response(model: Definition, case: str | None, *, as_stage: bool) -> Response:
    if (key := (case, as_stage)) not in (kept := _RESPONSES.of(model)):
        with model._naming_the_file(), collector_paused():
            kept[key] = Response(model, case, as_stage=as_stage)
    return kept[key]


def response_of(model: Definition, case: str | None = None) -> Response:
    """The response of a case, by default the first. The model keeps it."""
    return _kept_response(model, case_named(model, case), as_stage=False)


def stage_response(model: Definition, case: str | None) -> Response:
    """The response of a stage on the way to a later one. The model keeps it.

    A first stage with a ship differs from that case alone, since its soil then has a memory.
    """
    remembers = case is not None and not has_history(model, case) and has_ship(model.cases, case)
    return _kept_response(model, case_named(model, case), as_stage=remembers)


def _parts(count: int, elements: int, threads: int) -> Iterator[slice]:
    """Rows in whole lanes. The parts shrink towards the end, so that all threads end together."""
    first, most, least = 0, PART_ELEMENTS // elements, LEAST_PART_ELEMENTS // elements
    least = most // 4 if are_all_busy(threads) else min(least, -(-count // threads))
    while first < count:
        size = most if threads == 1 else min(max((count - first) // (2 * threads), least), most)
        last = min(first + LANES * max(-(-size // LANES), 1), count)
        yield slice(first, last)
        first = last
