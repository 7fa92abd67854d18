"""Solve one sample in full, and return its result with its earlier stages and its exports."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from ...core.input.schema import FrozenDict
from ...core.io.file_names import file_stem
from ...core.io.html import joined, table, tag
from ...core.io.workbooks import data_frames, is_workbook, write_workbook
from ..analysis.response import Response, response_of, stage_response
from ..analysis.variants import amplified_outputs, for_berthing
from ..audit.case_audit import audit_case
from ..input.definition import ModelCache
from ..input.stage_notes import overridden
from ..input.stages import chain, is_followed
from ..structure.characteristic import characteristic_notes
from ..structure.scopes import Scopes
from .export import Columns, by_member, by_row, tables_of_cases, write_results
from .extremes import extremes, member_envelope
from .full_solve import AttemptLog, mesh_warnings
from .overview import Grid, overview
from .solved_case import SolvedCase

VERDICT = ("status", "load_factor", "outputs", "limit_states")
"""The attributes of a `Result` that its JSON gives for every stage."""
DETAIL = (
    *("parameters", "loading", "displacements", "reactions", "ties", "springs", "fenders"),
    *("governing", "statics", "warnings", "defaults"),
)
"""The attributes of a `Result` that its JSON gives only for the case itself, and not for each of
its earlier stages."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(SolvedCase):
    """The equilibrium of one case. After a collapse, it is the last equilibrium that was found."""

    def __reduce__(self) -> tuple[Any, ...]:
        return solve, (self._response, dict(self._given))

    @cached_property
    def stages(self) -> dict[str, "Result"]:
        """The results of the stages that lead to this case, by name, in order, and this last."""
        return self._earlier_stages(self._given) | {self.case or "default": self}

    def _earlier_stages(self, given: Mapping[str, float]) -> dict[str, "Result"]:
        model = self._response.model
        earlier = chain(model, self.case)[:-1] if self.case else []
        return {name: _solve_cached(stage_response(model, name), given) for name in earlier}

    @cached_property
    def envelope(self) -> dict[str, Any]:
        """The envelope over this case and its earlier stages.

        `extremes` has the least and greatest outputs and margins, and `members` has a table each.
        """
        stages = [x for x in self.stages.values() if x._is_reached]
        members = dict.fromkeys(name for x in stages for name in x.members)
        return {
            "extremes": self._extremes(),
            "members": {
                name: member_envelope([x.members[name] for x in stages if name in x.members])
                for name in members
            },
        }

    def _extremes(self) -> dict[str, dict[str, Any]]:
        """Return the least and greatest of each output and margin over the stages reached."""
        rows = {
            name: {**x.outputs, **x._own_margins}
            for name, x in self.stages.items()
            if x._is_reached
        }
        return extremes(rows, [*self.outputs, *self._response.model.limit_states])

    def to_dict(self) -> dict[str, Any]:
        """Return the results ready for JSON, without the tables along members and the curve."""
        found = {name: getattr(self, name) for name in (*VERDICT, *DETAIL)}
        found["notices"] = [x.to_dict() for x in self.warnings]
        if self._solution and self._solution.yielded:
            found |= {"yielded": self.yielded, "energies": self.energies}
        if len(self.stages) == 1:
            return found
        stages = {k: {key: getattr(x, key) for key in VERDICT} for k, x in self.stages.items()}
        return found | {
            "collapsed_in": self.collapsed_in,
            "stages": stages,
            "envelope": self._extremes(),
        }

    def to_pandas(self) -> dict[str, Any]:
        """Return every table of results as a pandas data frame, by name."""
        return data_frames(self._tables())

    def save(self, target: str | PathLike[str]) -> list[Path]:
        """Write a workbook if `target` ends in .xlsx, or else JSON, CSV and VTU in that folder.

        Each stage that leads to this case is written too. Return the paths of the files.
        """
        stages = self.stages.values()
        if not is_workbook(Path(target)):
            return [path for x in stages for path in x._write(Path(target))]
        write_workbook(Path(target), tables_of_cases((x.case, x._tables()) for x in stages))
        return [Path(target)]

    def _write(self, folder: Path) -> list[Path]:
        stem, members = file_stem(self.case, self._response.model.cases), self.members.values()
        return write_results(folder, stem, self.to_dict(), self._tables(), list(members))

    def _tables(self) -> dict[str, Columns]:
        """Return every table of results that has rows, by name."""
        values = {"load_factor": self.load_factor, **self.outputs, **self.limit_states}
        found: dict[str, Columns] = {
            "outputs": {"name": list(values), "value": list(values.values())},
            "nodes": by_row("node", self.displacements),
            "reactions": by_row("support", self.reactions),
            "ties": {"tie": list(self.ties), "force": list(self.ties.values())},
            "springs": {"spring": list(self.springs), "force": list(self.springs.values())},
            "fenders": {"fender": list(self.fenders), "force": list(self.fenders.values())},
            "yielded": {
                key: [x[key] for x in self.yielded] for key in next(iter(self.yielded), ())
            },
            "curve": self.curve,
            "members": by_member(self.members),
            "pressures": by_member(self.pressures),
        }
        if len(self.stages) > 1:
            rows = {
                k: {"status": x.status, "load_factor": x.load_factor, **x.outputs, **x.limit_states}
                for k, x in self.stages.items()
            }
            found["stages"] = by_row("stage", rows)
            found["envelope"] = by_member(self.envelope["members"])
        return {name: table for name, table in found.items() if any(map(len, table.values()))}

    def _summary(self) -> tuple[list[str], list[Grid]]:
        """Return the lines and the tables that the terminal, a notebook and the report show."""
        is_last = len(self.stages) > 1 and not is_followed(self._response.model, self.case)
        return overview(self, self._extremes() if is_last else {})

    def _repr_html_(self) -> str:
        lines, grids = self._summary()
        return joined([tag("p", " ".join(lines)), *(table(*grid) for grid in grids)])


_LAST_RESULTS = ModelCache[str | None, Result]()
"""Each model's cache of the latest result of every stage that another stage follows."""


def with_stages(results: Iterable[Result]) -> list[Result]:
    """Return the results, each preceded by those of the stages that lead to it, and none twice."""
    return list({name: x for result in results for name, x in result.stages.items()}.values())


def berthing_response(user: Result, source: str) -> Response:
    """Return the response function of the berthing case `source`, as another case sees it.

    `user` is the result of a case that takes the berthing's reaction as a load. The ship meets the
    structure of that case.
    """
    return response_of(for_berthing(user._response.model, source, str(user.case)), source)


def solve(response: Response, parameters: Mapping[str, float] | None) -> Result:
    """Solve a response function's case for one set of parameter values, and keep all results."""
    model, case = response.model, response.case
    given = model._parameters.single(parameters)
    values = response._completed(given)
    with model._naming_the_file():
        audit = audit_case(model, case, values)[1]
    log = AttemptLog()
    row = response._one(given, log.solve)
    last = log.last(row["status"])
    of_input = {x.notice for x in last.attempt.warnings if x.of_input}
    warnings = [*model._file_warnings, *audit.warnings]
    warnings += (*(x for x in row.warnings if x not in of_input), *overridden(model, case, given))
    if last.solution:
        warnings += mesh_warnings(last.solution, row["status"] == "converged", not given)
    scope, collapsed = Scopes(model, values).of(case), row["status"] == "collapsed"
    first_order = dict.fromkeys(amplified_outputs(model, case), log.first_order())
    scopes = last.attempt.margins.own_scopes(last.values, last.row)
    result = Result(
        case=case,
        status=row["status"],
        load_factor=row["load_factor"],
        outputs=FrozenDict({name: row[name] for name in model.outputs}),
        limit_states=FrozenDict({name: row[name] for name in response._limit_states}),
        parameters=FrozenDict({name: float(scope[name]) for name in model._parameters.names}),
        warnings=tuple(dict.fromkeys(warnings)),
        defaults=tuple(dict.fromkeys([*audit.defaults, *characteristic_notes(model, case, given)])),
        collapsed_in=last.solution.engine.case if last.solution and collapsed else None,
        _response=response,
        _given=given,
        _solution=last.solution,
        _last_attempt=(last.attempt, last.values),
        _first_order={name: x for name, x in first_order.items() if x and x is not last.solution},
        _at_worst={k: x | {name: row[name] for name in first_order} for k, x in scopes.items()},
    )
    if is_followed(model, case):
        _LAST_RESULTS.of(model)[case] = result
    return result


def _solve_cached(response: Response, given: Mapping[str, float]) -> Result:
    """Return a stage's cached result if it is for the same parameter values, or else solve it."""
    last = _LAST_RESULTS.of(response.model).get(response.case)
    if last and last._response is response and last._given == given:
        return last
    return solve(response, dict(given))
