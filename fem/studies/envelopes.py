"""The extremes of outputs over load cases, and sweeps of a ship or wheels along a member."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...core.aliases import Values
from ...core.errors import ModelError
from ...core.input.audit import Unchecked
from ...core.notices import Concern, Notice, with_their_cases
from ...core.statuses import RIGID
from ...core.verdicts import Verdict
from ...solvers.samples.columns import STATUS
from ..analysis.answers import Batch
from ..analysis.response import response_of, stage_response
from ..audit.case_audit import audit_case, case_named, with_earlier_stages
from ..input.case_parts import CasePart, parts_of
from ..input.cases import Case
from ..input.definition import Definition
from ..input.stages import chain
from ..results.extremes import extremes
from ..results.result import solve
from ..results.verdicts import failures
from ..structure.characteristic import values_in
from ..structure.scopes import Scopes
from ..structure.spans import Span
from .close_calls import close_call
from .worst_places import beside, joints, with_worst_places

MOST_PLACES = 100_000
PLACES = ("at", "wheels_at")
"""The names of the position columns of a sweep. Only a ship together with wheels needs both."""


def envelope(
    model: Definition, cases: str | Sequence[str] | None, given: Mapping[str, Any], sweep: int
) -> dict[str, Any]:
    """Solve load cases and their earlier stages, and return the extremes of their results.

    The dictionary has the `extremes` of outputs and limit states, the `status` of each case, the
    `verdict` and the `warnings`. `given` holds parameter values. If `sweep` is not 0, each ship on
    a member and each set of wheels is solved at that many evenly spaced positions, and at the
    nodes.
    """
    rows: dict[str, tuple[str | None, dict[str, Any]]] = {}
    notices: dict[str, list[Notice]] = {}
    stages, given = with_earlier_stages(model, cases), model._parameters.single(given)
    if not sweep:
        model, stages = with_worst_places(model, stages, given)
    followed = {model.cases[x].after for x in stages} - {None}
    for case in stages or (None,):
        structure, audit = audit_case(model, case, values_in(model, case, given))
        own = notices[str(case)] = [*model._file_warnings, *audit.warnings]
        if sweep and case and any(_moving(model, case)):
            table = swept(model, case, sweep, given)
            for i, at in enumerate(zip(*(table[x] for x in PLACES if x in table), strict=True)):
                rows[f"{case} at {' and '.join(f'{x:g} m' for x in at)}"] = case, table.row(i)
            own += (*table._notes, *table.touched)
            if case in followed:
                ship = structure.case.berthing
                start = f"its ship at {ship.at:g} m" if ship and ship.member else "its own loads"
                text = (
                    f"the stages after cases.{case} start from {start}, and not from each place of "
                    "the sweep. Make `at` a parameter, and batch them over it."
                )
                own.append(Notice(text, Concern.UNCHECKED, f"cases.{case}"))
        else:
            result = solve(
                (stage_response if case in followed else response_of)(model, case), given
            )
            state = {"status": result.status, "load_factor": result.load_factor}
            rows[str(case)] = case, {**state, **result.outputs, **result._own_margins}
            own += (*result.warnings, *close_call(result))
    warnings = with_their_cases(notices)
    failed = failures(model, ((label, *x) for label, x in rows.items()))
    return {
        **Verdict.of(failed, (x for x in warnings if x.voids_verdict)).to_dict(),
        "extremes": extremes(
            {k: x for k, (_, x) in rows.items()}, [*model.outputs, *model.limit_states]
        ),
        "status": {name: str(row["status"]) for name, (_, row) in rows.items()},
        "warnings": warnings,
        "notices": [x.to_dict() for x in warnings],
    }


def _moving(model: Definition, case: str) -> tuple[list[CasePart], list[CasePart]]:
    """Return the cases that `case` combines which have a ship on a member, and those with wheels.

    `case` itself counts as one of them. Only the first with a ship is given. Wheels that belong to
    an earlier stage are left out.
    """
    earlier = chain(model, case)[:-1]
    parts = [(x, model.cases[x.name]) for x in parts_of(model.cases, case)]
    ships = [x for x, own in parts if own.berthing and own.berthing.member]
    wheels = [x for x, own in parts if any(y.wheels for y in own.loads) and x.name not in earlier]
    return ships[:1], wheels


def _places(marks: Sequence[float], count: int) -> Values:
    """Return sorted positions: all `marks`, and `count` more spaced evenly over their range."""
    return np.unique(np.round([*np.linspace(min(marks), max(marks), count), *marks], 9))


def _with_wheels(
    model: Definition,
    parts: list[CasePart],
    members: Mapping[str, list[Span]],
    given: Mapping[str, float],
) -> tuple[dict[str, Case], list[float]]:
    """Make the position of the wheels in some cases depend on the parameter `_wheels`.

    The first wheel load stands at `_wheels`, and the others keep their distance from it. Returns
    the changed cases by name, and the values of `_wheels` [m] at which any wheel is on a node or
    just beside one, where shear peaks.
    """
    cases, first, scopes, marks = {}, None, Scopes(model, given), list[float]()
    for part in parts:
        own, loads = model.cases[part.name], []
        for load in own.loads:
            if load.wheels:
                placed = load.resolved(scopes.of(*part.path), Unchecked(), "")
                first = first or placed
                ahead, near = float(placed.at - first.at), beside(joints(members[str(load.member)]))
                marks += [x - ahead - offset for x in near for offset in placed.wheels or ()]
                load = load.replace(at=f"_wheels + {ahead!r}")
            loads.append(load)
        cases[part.name] = own.replace(loads=loads)
    return cases, marks


def swept(model: Definition, case: str | None, count: int, given: Mapping[str, Any]) -> Batch:
    """Solve a case with its ship or its wheels at many positions along a member, one row each.

    The column `at` has the positions [m]: `count` evenly spaced ones, and those over the nodes. If
    there are both a ship and wheels, every position of the ship is combined with every position
    `wheels_at`. Positions where the ship meets something rigid are left out, with a note.
    """
    case, given = case_named(model, case), model._parameters.single(given)
    given = values_in(model, case, given)
    members = audit_case(model, case, given)[0].members
    ships, wheels = _moving(model, str(case)) if case else ([], [])
    moving = bool(ships) + bool(wheels)
    if not moving or count < 2 or count**moving > MOST_PLACES:
        raise ModelError(
            f"a sweep needs 2 to {MOST_PLACES} points, and a berthing on a `member` or `wheels` in "
            f"case {case!r}."
        )
    cases, axes = dict(model.cases), {}
    if wheels:
        changed, marks = _with_wheels(model, wheels, members, given)
        cases |= changed
        axes["_wheels"] = _places(marks, count)
    for own in (cases[x.name].berthing for x in ships):
        assert own is not None
        earlier = chain(model, str(case))[:-1]
        for name, x in cases.items():
            if x.berthing and x.berthing.member == own.member and name not in earlier:
                cases[name] = x.replace(berthing=x.berthing.replace(at="_at"))
        axes = {"_at": _places(joints(members[str(own.member)]), count), **axes}
    varied = model.replace(parameters={**model.parameters, **dict.fromkeys(axes, 0.0)}, cases=cases)
    grid = np.meshgrid(*axes.values(), indexing="ij")
    columns = {name: x.ravel() for name, x in zip(axes, grid, strict=True)}
    response, places = response_of(varied, case), next(iter(columns.values()))
    table = response._batch({**given, **columns})
    ship = response_of(varied, ships[0].path[ships[0].source] if ships else case)
    kept = np.ones(len(places), dtype=bool)
    for row in np.flatnonzero(np.isnan(table["load_factor"])):
        sample = {**given, **{key: x[row] for key, x in columns.items()}}
        kept[row] = ship._attempt.solve(ship._completed(sample), 1)[0, STATUS] != RIGID
        if kept[row] or not kept.any():
            response._one(sample)  # Raises the error that says why this row failed.
    rigid = ", ".join(f"{at:g}" for at in dict.fromkeys(places[~kept]))
    note = Notice(
        f"the sweep leaves out {rigid} m, where the ship meets something that does not give way.",
        Concern.REMARK,
        f"cases.{case}",
    )
    positions = dict(zip(PLACES, columns.values(), strict=False))
    return Batch(
        {name: values[kept] for name, values in {**positions, **table}.items()},
        {text: rows[kept] for text, rows in table.touched.items()},
        (note,) if rigid else (),
    )
