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
from ...solvers.samples.columns import CARRIED, FIRST_OUTPUT, STATUS
from ..audit.affected_samples import warnings_of
from ..audit.case_audit import audit_case, case_named
from ..input.case_parts import has_ship, sources_of
from ..input.definition import Definition, ModelCache
from ..input.stage_notes import overridden
from ..input.stages import P_DELTA_FRACTION, chain, has_history, judged_by, settings
from ..structure.characteristic import characteristic_notes, characteristic_values
from .answers import Answer, Batch, issue_warnings
from .attempts import AnswerTable, Attempt, Solve, attempt_of
from .gradients import ALONG_PATH, DIRECT, WIDE, Shift, Shifts, ripple_warnings
from .refusals import refusal
from .variants import amplified_outputs

STATUS_NAMES = np.array(STATUSES)
PART_ELEMENTS, LEAST_PART_ELEMENTS = 100_000, 12_000
"""The most and the least work in one call of the kernels, as samples times elements: little enough
for Ctrl-C to be prompt, and enough for Python's overhead to be small."""


class Response:
    """The function from parameter values to the outputs and limit states of one case.

    It can be pickled, and shared between threads. The same input gives the same output, whatever
    else is solved before or beside it.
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
        """Return the given parameters, with characteristic values added in a factored case."""
        return self._characteristic.completed(given) if self._characteristic else given

    @cached_property
    def _audit(self) -> Audit:
        if self._engine and self._characteristic:
            with self.model._naming_the_file():
                return audit_case(self.model, self.case, self._completed({}))[1]
        return self._engine.audit if self._engine else Audit()

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """The warnings about likely mistakes in the model, at the nominal parameter values."""
        return tuple(dict.fromkeys([*self.model._file_warnings, *self._audit.warnings]))

    @property
    def defaults(self) -> tuple[str, ...]:
        """Notes of the defaults applied for missing keys, at the nominal parameter values."""
        chosen = characteristic_notes(self.model, self.case, {})
        return tuple(dict.fromkeys([*self._audit.defaults, *chosen]))

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Response, as_stage=self._attempt.as_stage), (self.model, self.case)

    def __call__(self, parameters: Mapping[str, Any] | None = None) -> Answer:
        """Solve one sample, and return its outputs, limit states, `status` and `load_factor`.

        Raises `ModelError` if the sample is not physical, and `ConvergenceError` if the solver
        cannot tell whether the structure stands.
        """
        return issue_warnings(self._one(parameters))

    def _one(self, parameters: Mapping[str, Any] | None, solve: Solve = Attempt.solve) -> Answer:
        """Solve one sample and return its answer, without issuing its warnings.

        A converged sample that needs no second solve is evaluated on plain numbers, which is far
        quicker than on arrays of one.
        """
        given, attempt = self._parameters.single(parameters), self._attempt
        values = self._completed(given)
        results = solve(attempt, values, 1)
        row = results[0].tolist()
        limits = {name: float(x) for name, x in attempt.margins.least(values, row).items()}
        finite = isfinite(sum(limits.values()) + sum(values.values()))
        if row[STATUS] == CONVERGED and finite and attempt.suffices_for(row):
            outputs = dict(zip(self.model.outputs, row[FIRST_OUTPUT:], strict=False))
            answer = Answer(
                {"status": "converged", "load_factor": row[CARRIED], **outputs, **limits}
            )
            answer.warnings = warnings_of(attempt.warnings, row)
        else:
            columns = {name: np.array([x], dtype=float) for name, x in values.items()}
            answer = self._answer(values, attempt.table(columns, results, solve))
        if self._sets_parameters:
            answer.warnings += self._overridden(given)
        return answer

    def _overridden(self, given: Mapping[str, Any]) -> tuple[Notice, ...]:
        """Return warnings for the given parameters that the case overrides with its own values.

        Random parameters are left out, since a sample holds them all.
        """
        chosen = given.keys() - self._parameters.declared_random
        return tuple(overridden(self.model, self.case, chosen))

    def gradient(self, parameters: Mapping[str, Any] | None = None) -> dict[str, dict[str, Any]]:
        """Return the derivatives of outputs and limit states, as `[quantity][parameter]`.

        They are central differences in each parameter given; by default, in all. They usually cost
        one solve and no further iteration. Both sides of each parameter are solved in full for
        stages, for an output that peaks along the load path, and to check a wall's derivatives for
        ripples. Raises `ConvergenceError` after a collapse.
        """
        given = self._parameters.single(parameters or self._independent)
        row, slopes = self._differentiate(given)
        if self._engine and (self.model.walls or has_history(self.model, self.case)):
            table, steps = self._around(given, WIDE)
            means = self._slopes(table, steps)
            outputs = {name: means[name] for name in self.model.outputs}
            row.warnings += tuple(ripple_warnings(list(given), slopes, outputs, steps))
        issue_warnings(row)
        return {
            name: self._parameters.gathered(
                dict(zip(given, x.tolist(), strict=True)), parameters or None
            )
            for name, x in slopes.items()
        }

    @property
    def _independent(self) -> dict[str, float]:
        """The values that this case takes for the parameters that are not derived from others."""
        chosen = self._completed({})
        return {
            name: float(chosen.get(name, x)) for name, x in self._parameters.independent.items()
        }

    def _differentiate(self, given: Mapping[str, float]) -> tuple[Answer, dict[str, Values]]:
        """Return a sample's answer, and each quantity's derivatives in the order of `given`."""
        shifted, steps = self._shifts.around(given, DIRECT)
        count = 1 + 2 * len(steps)
        table = self._nearby(self._attempt, self._filled(shifted, count), count)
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
        """Return the answers for a sample and its finite-difference neighbours, from one solution.

        `shifted` has `count` samples, the central one first. Return None if each needs its own full
        solve.
        """
        if (engine := attempt.engine) is None:
            return attempt.own_table(shifted, attempt.solve(shifted, count).T.copy())
        results = engine.solve_nearby(engine.rows(shifted, count))
        if following := attempt.next_for({}, results[0]):
            other, more = following
            if more.get(P_DELTA_FRACTION, 1.0) < 1.0 or amplified_outputs(self.model, self.case):
                return None
            return self._nearby(other, shifted, count)
        if results[0, STATUS] == CONVERGED and engine.needs_path(results[0]):
            return None
        return attempt.own_table(shifted, results.T.copy())

    def _around(self, given: Mapping[str, float], shift: Shift) -> tuple[AnswerTable, Values]:
        """Solve a sample and both sides of each parameter in full, for central differences.

        Return the answers and the steps. A side that collapses gets NaN.
        """
        shifted, steps = self._shifts.around(given, shift)
        table = self._table(shifted, 1 + 2 * len(steps))
        for values in table.values.values():
            values[1:][table.status[1:] == COLLAPSED] = np.nan
        return table, steps

    def _slopes(self, table: AnswerTable, steps: Values) -> dict[str, Values]:
        """Return the central differences of each output and limit state, from shifted answers."""
        names = [*self.model.outputs, *self._limit_states]
        values = np.array([table.values[x] for x in names]).reshape(len(names), len(table.status))
        return dict(zip(names, central_differences(values, steps), strict=True))

    def batch(self, samples: Mapping[str, ArrayLike], *, workers: int | None = None) -> Batch:
        """Solve many samples, and return an array for each output and limit state.

        The result also has `status` and `load_factor`. `samples` has an array for each parameter.
        Samples with no answer hold NaN. `workers` is the number of threads, by default one for each
        core.
        """
        return issue_warnings(self._batch(samples, workers))

    def _batch(self, samples: Mapping[str, ArrayLike], workers: int | None = None) -> Batch:
        """Solve many samples as `batch` does, without issuing their warnings."""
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
        """Return the samples as flat arrays of one length by parameter name, and that length."""
        columns = self._parameters.flat(samples)
        lengths = {name: len(values) for name, values in columns.items() if values.ndim}
        if any(values.ndim > 1 for values in columns.values()) or len(set(lengths.values())) > 1:
            shapes = ", ".join(f"{name} {values.shape}" for name, values in columns.items())
            raise ModelError(f"samples must be flat arrays of one length, but are: {shapes}.")
        count = next(iter(lengths.values()), 1)
        return {name: np.broadcast_to(values, count) for name, values in columns.items()}, count

    def _filled(self, given: dict[str, Values], count: int) -> dict[str, Values]:
        """Return the parameter arrays, with characteristic values added in a factored case."""
        if not self._characteristic:
            return given
        return {name: x + np.zeros(count) for name, x in self._completed(given).items()}

    def _table(self, given: dict[str, Values], count: int) -> AnswerTable:
        """Solve `count` samples in this thread, and return their final answers."""
        values = self._filled(given, count)
        return self._attempt.table(values, self._attempt.solve(values, count))

    def _answer(self, given: Mapping[str, float], table: AnswerTable) -> Answer:
        """Return the first sample of a table, or raise an error if it is invalid or unconverged."""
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
        """Return the error that explains why the sample `given` has the status "invalid"."""
        try:
            structure, _ = audit_case(self.model, self.case, given)
        except ModelError as error:
            return error.in_file(self.model._source)
        for case in chain(self.model, self.case) if self.case else ():
            for source in sources_of(self.model.cases, case):
                response_of(self.model, source)._one(given)  # Raises the berthing's own error.
        if (status := int(self._attempt.solve(given, 1)[0, STATUS])) > NOT_CONVERGED:
            assert self._engine is not None
            last = self._engine.last_reached(self._engine.rows(given, 1))
            problem = refusal(last.structure_at(dict(given), 1.0, structure), status)
        else:
            names = ", ".join(f"limit_states.{name}" for name in self._limit_states)
            problem = (
                f"one of {names} is not a number. "
                "Look for 0/0, or a root or logarithm of a negative."
            )
        return ModelError(problem).in_file(self.model._source)


_RESPONSES = ModelCache[tuple[str | None, bool], Response]()


def _cached_response(model: Definition, case: str | None, *, as_stage: bool) -> Response:
    if (key := (case, as_stage)) not in (kept := _RESPONSES.of(model)):
        with model._naming_the_file(), collector_paused():
            kept[key] = Response(model, case, as_stage=as_stage)
    return kept[key]


def response_of(model: Definition, case: str | None = None) -> Response:
    """Return the response function of a case, by default the first. It is cached in the model."""
    return _cached_response(model, case_named(model, case), as_stage=False)


def stage_response(model: Definition, case: str | None) -> Response:
    """Return the cached response function of a case, as a construction stage that others follow.

    This differs from `response_of` only for a berthing that would be solved without history. As a
    stage it is solved incrementally, with soil that remembers its loading.
    """
    with_history = case is not None and not has_history(model, case) and has_ship(model.cases, case)
    return _cached_response(model, case_named(model, case), as_stage=with_history)


def _parts(count: int, elements: int, threads: int) -> Iterator[slice]:
    """Split `count` samples of a mesh of `elements` into slices for the threads to solve.

    The slices hold whole groups of four (SIMD lanes), and shrink towards the end so that all
    threads finish together.
    """
    first, most, least = 0, PART_ELEMENTS // elements, LEAST_PART_ELEMENTS // elements
    least = most // 4 if are_all_busy(threads) else min(least, -(-count // threads))
    while first < count:
        size = most if threads == 1 else min(max((count - first) // (2 * threads), least), most)
        last = min(first + LANES * max(-(-size // LANES), 1), count)
        yield slice(first, last)
        first = last
