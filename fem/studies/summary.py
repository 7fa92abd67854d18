"""What governs over many cases: the verdict, and the tables of piles, beams, ties and fenders."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.io.csv_out import write_csv
from ...core.io.files import json_text, write_text
from ...core.io.html import joined, table, tag
from ...core.io.workbooks import data_frames, is_workbook, write_workbook
from ...core.notices import Notice, with_their_cases
from ...core.verdicts import Outcome, Verdict
from ...solvers.workspace import OutputValue
from ..analysis.response import Response
from ..audit.relevance import voids
from ..input.case_parts import sources_of
from ..input.definition import Definition
from ..results.export import Columns
from ..results.extremes import extremes
from ..results.member_peaks import PEAKS, Cell, MemberPeaks
from ..results.result import Result, berthing_response, solve
from ..results.solution import Solution
from ..results.units import per_metre, unit_of
from ..results.verdicts import counts, failures, utilisation_of, verdict_of
from ..results.workings import FORCES
from .close_calls import close_call
from .summary_grids import TABLES, described, summary_grids, verdict

NOISE = 1e-9
"""The size, absolute and relative, below which a value or a difference is rounding error.

Of two load cases that tie within it, the first governs.
"""
Table = dict[str, dict[str, dict[str, Any]]]
"""A table of governing values: `[member, tie or fender][column]` has `value`, `unit` and `case`."""


class _Greatest(NamedTuple):
    """The greatest value so far of one entry in a design table, such as a pile's moment.

    `row` has the value, then its place and the section forces there. `result` is the solved case
    that gives it.
    """

    row: Values
    result: Result


def most_yielded(results: Iterable[Result]) -> Result | None:
    """Return the result with the greatest ductility in a member, or None if nothing has yielded."""
    yielded = (x for x in results if x.yielded)
    return max(yielded, key=lambda x: max(zone["ductility"] for zone in x.yielded), default=None)


class Summary:
    """The governing results and the verdict over several load cases and their earlier stages.

    `Model.summary` creates it. In each of the tables `piles`, `beams`, `walls`, `ties` and
    `fenders`, `[name][column]` has the `value`, its `unit` and the `case` that governs. A value
    along a member also has its `distance`, `x`, `y` and `z`, and the forces `N` to `Mz` there.
    """

    def __init__(
        self, model: Definition, results: Iterable[Result], unsolved: Iterable[str] = ()
    ) -> None:
        self._model, self._peaks = model, dict[tuple[int, bool], tuple[Any, MemberPeaks]]()
        self._greatest: dict[Cell, _Greatest] = {}
        self._worst: dict[str, Result] = {}
        self._sources: set[Response] = set()
        self.cases: dict[str, dict[str, Any]] = {}
        """The outcome of each load case, by its name.

        An entry has `verdict`, `status`, `load_factor`, `made_of`, `limit_states` (the margins) and
        `utilisations`. `collapsed_in` names the earlier stage, if any, whose collapse keeps the
        case from being reached.
        """
        self._judged: dict[str, dict[str, float]] = {}
        self._answers: list[tuple[str, str | None, dict[str, Any]]] = []
        self._notices: dict[str, list[Notice]] = {}
        for last in results:
            for name, result in last.stages.items():
                if name not in self.cases:
                    self._add(name, result)
            self._add_factored_stages(last)
        for name in unsolved:
            self._add_case(name, None)
        self.warnings = tuple(dict.fromkeys(y for x in self._notices.values() for y in x))
        self._peaks = {}
        self.piles, self.beams, self.walls, self.ties, self.fenders = map(self._table, TABLES)

    def _add_case(self, name: str, result: Result | None) -> None:
        margins = dict(result._own_margins) if result else {}
        doubted = result is None or any(x.voids_verdict for x in self._notices[name])
        outcome = Outcome.NOT_SHOWN if doubted else Outcome.MET
        if result and (
            result.status != "converged"
            or min(margins.values(), default=0.0) < 0.0
            or any(result.outputs[x] > 1.0 for x in result._relevance.checks)
        ):
            outcome = Outcome.FAILS
        self.cases[name] = {
            "verdict": outcome.value,
            "status": result.status if result else "not_converged",
            "load_factor": result.load_factor if result else None,
            "collapsed_in": result.collapsed_in if result and not result._is_reached else None,
            "made_of": described(self._model, name),
            "limit_states": margins,
            "utilisations": {key: utilisation_of(result, key).value for key in margins if result},
        }

    def _is_worse(self, key: str, result: Result, other: Result) -> bool:
        """Whether limit state `key` is worse in `result` than in `other`.

        The utilisations decide, or the margins if those are missing or equal.
        """
        own, theirs = (utilisation_of(x, key).value for x in (result, other))
        if own is None or theirs is None or own == theirs:
            return result._own_margins[key] < other._own_margins[key]
        return bool(own > (1.0 + NOISE) * theirs or own > 1.0 >= theirs)

    def _judge(self, label: str, result: Result) -> None:
        """Record a result for the verdict, and as the worst of each limit state that it governs."""
        own = {"status": result.status, "load_factor": result.load_factor}
        if result._is_reached:
            self._answers.append(
                (label, result.case, {**own, **result.outputs, **result._own_margins})
            )
        for key in result.limit_states:
            if key not in self._worst or self._is_worse(key, result, self._worst[key]):
                self._worst[key] = result

    def _add_factored_stages(self, result: Result) -> None:
        """Add the earlier stages of a factored case to the verdict, if they govern or collapse.

        A factored case goes through its earlier stages with characteristic values of the
        parameters, so their results differ from those of the same stages solved by themselves.
        """
        values = result._response._completed(dict(result._given))
        earlier = any(x < result._own_margins[k] for k, x in result.limit_states.items())
        if values != result._given and (earlier or not result._is_reached):
            for name, stage in result._earlier_stages(values).items():
                self._judge(f"{name}, on the way to {result.case}", stage)

    def _add(self, name: str, result: Result) -> None:
        self._notices[name] = [*result.warnings, *close_call(result)]
        self._add_case(name, result)
        self._judge(name, result)
        if result._is_reached:
            counted = (x for x in result.outputs if counts(result, x))
            self._judged[name] = {key: result.outputs[key] for key in counted}
        if result._solution is None or not result._is_reached:
            return
        for solution in dict.fromkeys([result._solution, *result._first_order.values()]):
            for cell, row in self._cells(solution):
                own = result._first_order.get(cell.output or "", result._solution)
                if own is solution and (cell.output is None or cell.output in self._judged[name]):
                    self._keep_greatest(cell, row, result)
        for fender, force in result.fenders.items() if result._solution.structure.reactions else ():
            self._keep_greatest(Cell("fenders", fender, "force", "kN"), np.array([force]), result)
        for source in sources_of(result._response.model.cases, result.case):
            self._add_fenders(source, result)

    def _add_fenders(self, source: str, user: Result) -> None:
        """Add to the fender table the values of the berthing case whose reaction `user` takes.

        A fender's deflection and energy are known only in the case in which its ship was solved.
        """
        response = berthing_response(user, source)
        if response not in self._sources:
            self._sources.add(response)
            result = solve(response, user._response._completed(dict(user._given)))
            assert result._solution is not None
            for cell, row in (x for x in self._cells(result._solution) if x[0].table == "fenders"):
                self._keep_greatest(cell, row, result)

    def _cells(self, solution: Solution) -> Iterator[tuple[Cell, Values]]:
        system = solution.discretisation.system
        if (key := (id(system), solution.took_path)) not in self._peaks:
            self._peaks[key] = system, MemberPeaks(solution)
        peaks = self._peaks[key][1]
        return zip(peaks.cells, peaks.read(solution), strict=True)

    def _keep_greatest(self, cell: Cell, row: Values, result: Result) -> None:
        """Record a result as governing a table cell, if its value is the greatest so far."""
        known = self._greatest.get(cell)
        if known is None or row[0] > (1.0 + NOISE) * known.row[0] + NOISE:
            self._greatest[cell] = _Greatest(row, result)

    def _table(self, kind: str) -> Table:
        found: Table = {name: {} for name in getattr(self._model, kind)}
        order = {name: i for i, name in enumerate(self._model.outputs)}
        cells = sorted(
            (x for x in self._greatest if x.table == kind),
            key=lambda x: order.get(x.output or "", -1),
        )
        for cell in cells:
            row, result = self._greatest[cell]
            part = getattr(self._model, kind)[cell.name] if kind in ("ties", "fenders") else None
            acts = row[0] > NOISE and result._solution is not None
            entry = {
                "value": float(row[0]) if acts else 0.0,
                "unit": per_metre(self._model, cell.unit, cell.name, part and part.node),
                "case": result.case if acts else None,
            }
            if acts and result._solution and self._has_place(cell):
                peak = OutputValue(*row.tolist())
                solution = result._first_order.get(cell.output or "", result._solution)
                entry |= solution.place(peak.place, [cell.name])
                entry |= {key: getattr(peak, key) + 0.0 for key in FORCES}
                del entry["member"]
            found[cell.name][cell.column] = entry
        return found

    def _has_place(self, cell: Cell) -> bool:
        if cell.output is not None:
            return self._model.outputs[cell.output].quantity != "passive_share"
        return cell.table != "fenders" and cell.column.removeprefix("head_") in PEAKS

    @property
    def limit_states(self) -> dict[str, dict[str, Any]]:
        """The `verdict` and the worst `utilisation` and `margin` of each limit state, by name.

        An entry also has the `case`, `member` and `level` where it is worst. `outputs` has the
        values of the outputs that it reads, and `working` the calculation steps of the code checks
        among them.
        """
        found = {}
        for name in (x for x in self._model.limit_states if x in self._worst):
            result = self._worst[name]
            names = getattr(self._model.limit_states[name], "names", ())
            read = [key for key in self._model.outputs if key in names]
            found[name] = {
                **self._worst_of(name),
                "outputs": {key: float(result._at_worst[name][key]) for key in read},
                "governing": {
                    key: result.governing[key] for key in read if key in result.governing
                },
                "working": {key: result.working[key] for key in read if key in result.working},
            }
        return found

    @property
    def outputs(self) -> dict[str, dict[str, Any]]:
        """The `unit`, `min` and `max` of each output, with the load cases `min_at` and `max_at`."""
        found = extremes(self._judged, list(self._model.outputs), NOISE)
        return {name: {"unit": unit_of(self._model, name), **x} for name, x in found.items()}

    def _worst_of(self, name: str) -> dict[str, Any]:
        found, margin = verdict_of(self._worst[name], name), self._model.limit_states[name]
        judged = (x for k, x in self._notices.items() if name in self.cases[k]["limit_states"])
        doubted = self._unsolved or any(voids(y, name, margin) for x in judged for y in x)
        outcome = Outcome.NOT_SHOWN if doubted else Outcome.MET
        return {"verdict": (Outcome.FAILS if found["margin"] < 0.0 else outcome).value, **found}

    @property
    def _unsolved(self) -> list[str]:
        return [name for name, x in self.cases.items() if x["status"] == "not_converged"]

    @cached_property
    def _verdict(self) -> Verdict:
        doubts = [f"The solver found no answer for {name}." for name in self._unsolved]
        doubts += (x for x in with_their_cases(self._notices) if x.voids_verdict)
        return Verdict.of(failures(self._model, self._answers), doubts)

    @property
    def verdict(self) -> str:
        """The overall verdict: "met", "fails", or "not shown" if the results are in doubt."""
        return self._verdict.outcome.value

    @property
    def reasons(self) -> list[str]:
        """The reasons for the verdict: what fails, or else why the results are in doubt."""
        return list(self._verdict.reasons)

    @property
    def passes(self) -> bool:
        """Whether the overall verdict is "met": nothing fails, and no result is in doubt."""
        return self._verdict.outcome is Outcome.MET

    def to_dict(self) -> dict[str, Any]:
        """Return the whole summary as a dictionary that can be written as JSON."""
        keys = ("verdict", "reasons", "passes", "limit_states", "outputs", "cases", *TABLES)
        found = {key: getattr(self, key) for key in (*keys, "warnings")}
        return found | {"notices": [x.to_dict() for x in self.warnings]}

    def _tables(self) -> dict[str, Columns]:
        """Return the summary as flat tables for export, by name, each as a dictionary of columns.

        They have a row for each limit state, reason, load case, or value of a member, tie or
        fender.
        """
        rows: dict[str, list[dict[str, Any]]] = {
            "verdict": [{"limit_state": k, **self._worst_of(k)} for k in self._worst],
            "reasons": [{"verdict": self.verdict, "reason": x} for x in self.reasons],
            "cases": [
                {
                    "case": k,
                    **{key: x[key] for key in ("status", "load_factor", "made_of")},
                    **{f"{key} margin": y for key, y in x["limit_states"].items()},
                }
                for k, x in self.cases.items()
            ],
        }
        for kind in TABLES:
            own, one = getattr(self, kind).items(), kind.removesuffix("s")
            rows[f"{one}_table"] = [
                {one: k, "quantity": key, **x} for k, cells in own for key, x in cells.items()
            ]
        return {
            name: {
                key: [x.get(key) for x in own]
                for key in dict.fromkeys(key for x in own for key in x)
            }
            for name, own in rows.items()
            if own
        }

    def to_pandas(self) -> dict[str, Any]:
        """Return every table of the summary as a pandas data frame, by name."""
        return data_frames(self._tables())

    def save(self, target: str | PathLike[str]) -> list[Path]:
        """Write the summary to files, and return their paths.

        A `target` that ends in .xlsx becomes a workbook. Any other is a folder, and gets JSON and
        CSV files in its subfolder `summary`.
        """
        if is_workbook(path := Path(target)):
            write_workbook(path, self._tables())
            return [path]
        written = [path / "summary" / "summary.json"]
        write_text(written[0], json_text(self.to_dict()))
        for name, columns in self._tables().items():
            written.append(path / "summary" / f"{name}.csv")
            write_csv(written[-1], columns)
        return written

    def _repr_html_(self) -> str:
        whole = self.to_dict()
        grids = (
            tag("p", title) + table(header, rows) for title, header, rows in summary_grids(whole)
        )
        reasons = joined(tag("p", x) for x in self.reasons)
        return tag("b", verdict(whole)) + reasons + joined(grids)
