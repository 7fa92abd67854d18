"""All that one solve gives."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ...core.aliases import Values
from ...core.input.schema import FrozenDict
from ...core.io.file_names import file_stem
from ...core.io.html import joined, table, tag
from ...core.io.workbooks import data_frames, is_workbook, write_workbook
from ...core.notices import Notice
from ...core.verdicts import Outcome
from ...elements.axes import DOF_NAMES
from ...solvers.outputs.quantities.catalogue import QUANTITIES
from ...solvers.outputs.quantities.quantity import Peak
from ...solvers.system import OutputValue
from ..analysis.attempts import Attempt
from ..analysis.margins import margin_in
from ..analysis.response import Response, response_of, stage_response
from ..analysis.variants import amplified_outputs, for_berthing
from ..audit.case_audit import audit_case
from ..audit.relevance import Relevance, voids
from ..input.stage_notes import overridden
from ..input.stages import chain, is_followed
from ..structure.characteristic import characteristic_notes
from ..structure.scopes import Scopes
from .energies import energies
from .export import Columns, by_member, by_row, tables_of_cases, write_results
from .extremes import extremes, member_envelope
from .full_solve import Tried, mesh_warnings
from .load_path import load_path
from .member_results import MemberTables
from .pressures import wall_pressures
from .solution import Solution
from .statics import reactions, statics
from .units import unit_of
from .workings import workings

VERDICT = ("status", "load_factor", "outputs", "limit_states")
DETAIL = (
    *("parameters", "loading", "displacements", "reactions", "ties", "springs", "fenders"),
    *("governing", "statics", "warnings", "defaults"),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """The equilibrium of one case. After a collapse it is the last that was found."""

    case: str | None
    status: str
    load_factor: float
    outputs: Mapping[str, float]
    limit_states: Mapping[str, float]
    parameters: Mapping[str, float]
    warnings: tuple[Notice, ...] = ()
    defaults: tuple[str, ...] = ()
    collapsed_in: str | None = None
    """The stage in which the structure has collapsed: this case, or one before it."""
    _response: Response = field(repr=False)
    _given: Mapping[str, float] = field(repr=False)
    _solution: Solution | None = field(repr=False, default=None)
    _last_attempt: tuple[Attempt, Mapping[str, float]] = field(repr=False)
    """The attempt that gave the answer, and the values of its parameters."""
    _first_order: Mapping[str, Solution] = field(repr=False)
    """The solution of the checks that have kept the forces of the first order."""
    _at_worst: Mapping[str, Mapping[str, float]] = field(repr=False)
    """For each limit state, the parameters and outputs at its worst within this case."""

    def __reduce__(self) -> tuple[Any, ...]:
        return solve, (self._response, dict(self._given))

    @cached_property
    def _relevance(self) -> Relevance:
        return Relevance(self._response.model, self.case)

    @cached_property
    def _own_margins(self) -> dict[str, float]:
        """The limit states within this case alone, without the stages before it."""
        if self.status != "converged":
            return dict(self.limit_states)
        margins = self._response._limit_states.items()
        return {k: float(margin_in(x, self._at_worst[k])) for k, x in margins}

    @property
    def loading(self) -> dict[str, str]:
        """Whether each soil has its "static" or its "cyclic" curves."""
        return {name: soil.loading for name, soil in self._response.model.soils.items()}

    @property
    def displacements(self) -> dict[str, dict[str, float]]:
        """`ux` to `rz` of each node."""
        if (solved := self._solution) is None:
            return {}
        return {
            node: dict(zip(DOF_NAMES, solved.displacement[dofs].tolist(), strict=True))
            for node, dofs in solved.discretisation.node_dofs.items()
        }

    @property
    def reactions(self) -> dict[str, dict[str, float]]:
        """`fx` to `mz` on the structure at each supported node, and at each toe as "P1.toe"."""
        return reactions(self._solution) if self._solution else {}

    @property
    def ties(self) -> dict[str, float]:
        """The force in each tie."""
        return self._connectors("tie")

    @property
    def springs(self) -> dict[str, float]:
        """The force in each spring, positive when its node has moved along its direction."""
        return self._connectors("spring")

    @property
    def fenders(self) -> dict[str, float]:
        """The reaction of each fender."""
        found = self._connectors("fender")
        for force, fender in self._solution.structure.reactions if self._solution else ():
            found |= {fender: max(float(force), found[fender])} if fender in found else {}
        return found

    @cached_property
    def governing(self) -> dict[str, dict[str, Any]]:
        """For each peak along members: its `member`, `distance`, `x`, `y` and `z`."""
        if (solved := self._solution) is None:
            return {}
        found = {}
        for index, (name, x) in enumerate(solved.structure.model.outputs.items()):
            if x.members and isinstance(QUANTITIES[x.quantity].reader, Peak):
                own = self._first_order.get(name, solved)
                found[name] = own.place(OutputValue(*own.outputs[index]).place, x.members)
        return found

    @cached_property
    def working(self) -> dict[str, dict[str, Any]]:
        """Of each check: its `standard`, the governing `term`, its `forces` and `values`."""
        found = dict(workings(self._solution)) if self._solution else {}
        for solution in set(self._first_order.values()):
            found |= {k: x for k, x in workings(solution) if k in self._first_order}
        return found

    @cached_property
    def energies(self) -> dict[str, float]:
        """What is stored in `fenders`, `members`, `soil` and `springs_and_ties` [kNm].

        In a case with `yielding`, that key has what members and ties have lost since the start.
        """
        return energies(self._solution) if self._solution else {}

    @cached_property
    def yielded(self) -> list[dict[str, Any]]:
        """Each length that has: its worst place, `start` and `end`, `ductility` and `energy`."""
        state = self._solution and self._solution.yielded
        return list(state.zones()) if state else []

    @cached_property
    def stages(self) -> dict[str, "Result"]:
        """The result of each stage that leads to this case, in order, and this one last."""
        return self._earlier_stages(self._given) | {self.case or "default": self}

    def _earlier_stages(self, given: Mapping[str, float]) -> dict[str, "Result"]:
        model = self._response.model
        earlier = chain(model, self.case)[:-1] if self.case else []
        return {name: _solve_once(stage_response(model, name), given) for name in earlier}

    @cached_property
    def envelope(self) -> dict[str, Any]:
        """Over those stages: the `extremes` of outputs and limit states, and along `members`."""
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
        rows = {
            name: {**x.outputs, **x._own_margins}
            for name, x in self.stages.items()
            if x._is_reached
        }
        return extremes(rows, [*self.outputs, *self._response.model.limit_states])

    @property
    def _is_reached(self) -> bool:
        return self.collapsed_in in (None, self.case)

    def _connectors(self, kind: str) -> dict[str, float]:
        if (solved := self._solution) is None:
            return {}
        factor, forces = float(solved.structure.case.wall_factor), solved.connector_forces()
        return {key.name: factor * x for key, x in forces.items() if key.kind == kind}

    @cached_property
    def members(self) -> Mapping[str, dict[str, Values]]:
        """Displacements, forces, stress and soil reaction along each member, as columns by name."""
        return MemberTables(self._solution) if self._solution else {}

    @cached_property
    def pressures(self) -> dict[str, dict[str, Values]]:
        """For each wall: those of earth and water on both faces, and the earth's limits."""
        if (solved := self._solution) is None:
            return {}
        return {x: wall_pressures(solved, x, self.members[x]) for x in solved.structure.model.walls}

    @cached_property
    def statics(self) -> dict[str, Any]:
        """The resultants of loads, supports, soil and springs, their `sum` and its `error`."""
        return statics(self._solution) if self._solution else {}

    @cached_property
    def curve(self) -> dict[str, Values]:
        """The path to this state, and past the peak of a collapse: `load` against `deflection`.

        The load is the berthing force, or else the sum of the sizes of all forces. The deflection
        is the one that it works on, so the area under the curve is the energy.
        """
        if (solved := self._solution) is None:
            return {}
        attempt, values = self._last_attempt
        curve = load_path(attempt, solved.engine, solved.structure, values)
        if solved.berthing_force and self.status == "converged":
            # Its short steps sum the ship's work a little differently. It ends in this state.
            before = curve["deflection"][:-1] < solved.stage_displacement
            curve = {
                "deflection": np.append(
                    curve["deflection"][:-1][before], solved.stage_displacement
                ),
                "load": np.append(curve["load"][:-1][before], solved.berthing_force),
            }
        return curve

    def to_dict(self) -> dict[str, Any]:
        """All but the tables along members and the curve, ready for JSON."""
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
        """Every table as a data frame, by name."""
        return data_frames(self._tables())

    def save(self, target: str | PathLike[str]) -> list[Path]:
        """Write a workbook, if the name ends in .xlsx; or else JSON, CSV and VTU in that folder.

        Each stage that leads to this case is written too.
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
        """Every table that has rows, as columns by name."""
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

    def _summary(self) -> tuple[list[str], list[tuple[tuple[str, ...], list[tuple[Any, ...]]]]]:
        """A few lines, and the headers and rows of the tables that a reader wants first."""
        verdict = self.status
        if not self._is_reached:
            verdict += f" in the earlier stage {self.collapsed_in}, whose values these are"
        elif self.status == "collapsed":
            verdict += (
                f" at load factor {self.load_factor:.4f}. Values are those of the last equilibrium"
            )
        model = self._response.model
        after = model.cases[self.case].after if self.case else None
        lines = [
            f"Case {self.case or 'default'}{f', after {after}' if after else ''}: {verdict}.",
            *(f"Soil {k}: {x} curves." for k, x in self.loading.items()),
        ]
        places = {
            k: f"{x['member']} at {x['distance']:.2f} m, level {x['z']:.2f}"
            for k, x in self.governing.items()
        }
        nodes = [] if self.outputs else [(k, *x.values()) for k, x in self.displacements.items()]
        is_last = after and not is_followed(model, self.case)
        over_stages = [(k, *x.values()) for k, x in self._extremes().items()] if is_last else []
        return lines, [
            (
                ("Output", "Value", "Unit", "Where"),
                [(k, x, unit_of(model, k), places.get(k, "")) for k, x in self.outputs.items()],
            ),
            (
                ("Limit state", "Margin", ""),
                [(k, x, self._outcome(k).label) for k, x in self.limit_states.items()],
            ),
            (
                (
                    "Has yielded",
                    "From [m]",
                    "To [m]",
                    "Worst at level",
                    "Ductility",
                    "Energy lost [kNm]",
                ),
                [
                    tuple(x[key] for key in ("member", "start", "end", "z", "ductility", "energy"))
                    for x in self.yielded
                ],
            ),
            (("Node", *DOF_NAMES), nodes),
            (("Over its stages", "Least", "in", "Greatest", "in"), over_stages),
        ]

    def _outcome(self, limit_state: str) -> Outcome:
        if self.limit_states[limit_state] < 0.0:
            return Outcome.FAILS
        margin = self._response._limit_states[limit_state]
        voided = any(voids(x, limit_state, margin) for x in self.warnings)
        return Outcome.NOT_SHOWN if voided else Outcome.MET

    def _repr_html_(self) -> str:
        lines, grids = self._summary()
        return joined([tag("p", " ".join(lines)), *(table(*grid) for grid in grids)])


def with_stages(results: Iterable[Result]) -> list[Result]:
    """Some results, each after the stages that lead to it, and none twice."""
    return list({name: x for result in results for name, x in result.stages.items()}.values())


def berthing_response(user: Result, source: str) -> Response:
    """The response of a berthing, on the structure of a result that takes its reaction."""
    return response_of(for_berthing(user._response.model, source, str(user.case)), source)


def solve(response: Response, parameters: Mapping[str, float] | None) -> Result:
    """Solve one sample through a response function, and keep everything."""
    model, case = response.model, response.case
    given = model._parameters.single(parameters)
    values = response._completed(given)
    with model._naming_the_file():
        audit = audit_case(model, case, values)[1]
    tried = Tried()
    row = response._one(given, tried.solve)
    last = tried.last(row["status"])
    of_input = {x.notice for x in last.attempt.warnings if x.of_input}
    warnings = [*model._file_warnings, *audit.warnings]
    warnings += (*(x for x in row.warnings if x not in of_input), *overridden(model, case, given))
    if last.solution:
        warnings += mesh_warnings(last.solution, row["status"] == "converged", not given)
    scope, collapsed = Scopes(model, values).of(case), row["status"] == "collapsed"
    first_order = dict.fromkeys(amplified_outputs(model, case), tried.first_order())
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
        model._chains.results[case] = result
    return result


def _solve_once(response: Response, given: Mapping[str, float]) -> Result:
    """The result of a stage that others follow is kept until it is solved for other values."""
    last: Result | None = response.model._chains.results.get(response.case)
    if last and last._response is response and last._given == given:
        return last
    return solve(response, dict(given))
