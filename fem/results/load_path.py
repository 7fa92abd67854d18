"""Load against deflection, up to the load of a case or on to collapse."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.errors import ConvergenceError, ModelError
from ...core.input.schema import expressions_in
from ...core.notices import Concern, Notice
from ...core.statuses import COLLAPSED, NOT_CONVERGED
from ...elements.axes import DOF_NAMES, REACTIONS
from ...solvers.path.plotting import FIRST_VALUE
from ...solvers.samples.columns import FACTOR, FORCE, STATUS
from ..analysis.attempts import Attempt, attempt_of
from ..analysis.engine import Engine
from ..analysis.refusals import refusal
from ..analysis.response import Response
from ..analysis.variants import variant
from ..audit.case_audit import audit_case
from ..input.cases import Output
from ..input.definition import Definition
from ..input.stage_notes import overridden
from ..input.stages import absent, is_staged
from ..structure.scopes import Scopes
from ..structure.structure import Structure
from ..structure.transitions import PartWay
from .milestones import milestones

OVERLOAD = 1e6
"""A structure that carries this many times its load counts as having no limit."""
Dof = tuple[str, int]


class Path(NamedTuple):
    """A curve, the further values at its points, and the results at its end."""

    attempt: Attempt
    curve: dict[str, Values]
    values: Values
    """The model's outputs, and then the ductility of what yields."""
    results: Values


def load_path(
    attempt: Attempt, engine: Engine, structure: Structure, given: Mapping[str, float]
) -> dict[str, Values]:
    """The curve of the last stage that is reached, which is that of `engine`."""
    if pushed := _pushed(attempt.model, engine, structure, given):
        return _imposed_path(attempt.model, str(engine.case), pushed, given).curve
    return _curve(structure, *engine.path(engine.rows(given, 1)))


def _curve(structure: Structure, points: Values, results: Values) -> dict[str, Values]:
    berthed = structure.case.berthing and results[FACTOR] == 1.0
    size = 1.0 if berthed else structure.total_load() or 1.0
    return {"deflection": points[:, 0] / size, "load": points[:, 1] * size}


def _has_loads(engine: Engine, structure: Structure) -> bool:
    """In a stage, only what is added to those of the stage before counts."""
    if isinstance(structure, PartWay):
        return structure.adds_loads()
    return bool(len(engine.discretisation.system.loads) or structure.model.walls)


def _pushed(
    model: Definition, engine: Engine, structure: Structure, given: Mapping[str, float]
) -> list[Dof]:
    """The degrees of freedom by whose prescribed displacement a case pushes, if it does.

    A support that settles under loads is no push. Rotations count only with no translation.
    """
    if engine.case is None or structure.case.berthing:
        return []
    own, earlier = audit_case(model, engine.case, given)[0], model.cases[engine.case].after
    before = audit_case(model, earlier, given)[0].prescribed if earlier else {}
    moved = [key for key, x in own.prescribed.items() if x != before.get(key, 0.0)]
    if _has_loads(engine, structure):
        moved = [x for x in moved if DOF_NAMES[x[1]] not in own.model.supports.get(x[0], ())]
    return [x for x in moved if x[1] < 3] or moved


def _imposed_path(
    model: Definition, case: str, pushed: list[Dof], given: Mapping[str, float]
) -> Path:
    """The reaction against the displacement, both along the way that the nodes are pushed."""
    more = {
        f"{names[dof]} of {node}": Output(quantity=names[dof], node=node)
        for names in (DOF_NAMES, REACTIONS)
        for node, dof in pushed
    }
    watched = variant(model, tuple(pushed), {"outputs": {**model.outputs, **more}})
    attempt, points, results = _followed(attempt_of(watched, case, as_stage=True), given, 1.0)
    own = FIRST_VALUE + len(model.outputs) + np.arange(len(more))
    moved, forces = np.hsplit(points[:, own] - points[:1, own], 2)
    way = moved[-1:].sum(axis=0) / (np.linalg.norm(moved[-1:]) or 1.0)
    size = np.abs(way).max() or 1.0  # So nodes that move together have the sum of their forces.
    curve = {"deflection": moved @ way * size, "load": forces @ way / size}
    return Path(attempt, curve, np.delete(points, own, axis=1)[:, FIRST_VALUE:], results)


def _followed(
    attempt: Attempt, given: Mapping[str, float], overload: float
) -> tuple[Attempt, Values, Values]:
    """The points and the results of a path, with the attempt that it has needed."""
    assert attempt.engine is not None
    engine = attempt.engine.for_collapse
    points, results = engine.path(engine.rows(given, 1), overload, wide=True)
    if following := attempt.next_for(given, results):
        return _followed(*following, overload)
    return attempt, points, results


def _other_changes(model: Definition, case: str | None, given: Mapping[str, float]) -> list[str]:
    """What a stage changes gradually, other than its loads."""
    if case is None or (earlier := model.cases[case].after) is None:
        return []
    before, after = (audit_case(model, x, given)[0].case for x in (earlier, case))
    keys = [x for x in ("soil_factors", "group_effect") if getattr(before, x) != getattr(after, x)]
    first, last = map(Scopes(model, given).of, (earlier, case))
    tables = {key: x for key, x in model if key not in ("parameters", "cases", "limit_states")}
    read = {name for _, x in expressions_in(tables) for name in x.names}
    keys += [name for name in first if name in read and first[name] != last[name]]
    return keys + ["without"] * bool(absent(model, case) - absent(model, earlier))


def _push(response: Response, structure: Structure, given: Mapping[str, float]) -> Path:
    """A push by a prescribed displacement ends there. Loads and ships go on to collapse."""
    model, engine = response.model, response._engine
    if engine and (pushed := _pushed(model, engine, structure, given)):
        return _imposed_path(model, str(response.case), pushed, given)
    if engine is None or not (structure.case.berthing or _has_loads(engine, structure)):
        cure = "Add a load, a prescribed displacement or a berthing."
        if is_staged(model, response.case):
            cure += " For a surcharge or a level, set one too severe and read the `load_factor`."
        raise ModelError(f"case {response.case!r} has no force to increase. {cure}")
    attempt, points, results = _followed(response._attempt, given, OVERLOAD)
    return Path(attempt, _curve(structure, points, results), points[:, FIRST_VALUE:], results)


def pushover(response: Response, given: Mapping[str, float]) -> dict[str, Any]:
    """`load` against `deflection`, whether it `collapsed`, and the `capacity` that it reached.

    `load_factor` is the multiple of the case's loads at that capacity; a berthing leaves it at 1.
    In a stage, both count what is added to the loads of the stage before.
    The other keys are those of `milestones`.
    """
    model, own = response.model, response.model._parameters.single(given)
    given = response._completed(own)
    structure, audit = audit_case(model, response.case, given)
    if response._engine is not None:
        structure = response._engine.structure_at(given, 1.0, structure)
    attempt, curve, values, results = _push(response, structure, given)
    if results[STATUS] > NOT_CONVERGED:
        raise ModelError(refusal(structure, int(results[STATUS])))
    if results[STATUS] == NOT_CONVERGED:
        raise ConvergenceError(
            f"case {response.case!r}: the path was lost before a collapse was found."
        )
    lasting = (x for x in attempt.warnings if x.after_collapse and not x.of_input)
    notes = [
        *overridden(model, response.case, own),
        *(x.notice for x in lasting if x.touches(results)),
    ]
    if results[FACTOR] < 1.0 and (changes := _other_changes(model, response.case, given)):
        text = (
            f"cases.{response.case} collapses at {results[FACTOR]:.0%} of the way, so its change "
            f"of {', '.join(changes)} has only gone that far, and the capacity may be too high. "
            "Give it smaller loads, or make that change in a stage before it."
        )
        notes.append(Notice(text, Concern.BEYOND_THEORY, f"cases.{response.case}"))
    assert attempt.engine is not None
    return {
        **curve,
        "collapsed": bool(results[STATUS] == COLLAPSED),
        "capacity": float(curve["load"].max(initial=results[FORCE])),
        "load_factor": float(results[FACTOR]),
        **milestones(response, attempt.engine.for_collapse, structure, given, curve, values),
        "warnings": list(dict.fromkeys([*audit.warnings, *notes])),
    }
