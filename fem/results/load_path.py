"""Load-deflection curves: up to the load of a case, or on to collapse in a pushover."""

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
"""The load factor at which a pushover stops, and takes the structure to have no collapse load."""
Dof = tuple[str, int]
"""A degree of freedom, as (name of the node, index from 0 for ux to 5 for rz)."""


class Path(NamedTuple):
    """A load-deflection curve, the outputs at its points, and the row of results at its end.

    `attempt` is the analysis that gave it. `curve` has the columns `deflection` and `load`.
    """

    attempt: Attempt
    curve: dict[str, Values]
    values: Values
    """For each point of the curve, a row of the model's outputs followed by the ductility of each
    yielding element and tie."""
    results: Values


def load_path(
    attempt: Attempt, engine: Engine, structure: Structure, given: Mapping[str, float]
) -> dict[str, Values]:
    """Return the `deflection` and `load` along the path of the stage that `engine` solves."""
    if pushed := _driven_dofs(attempt.model, engine, structure, given):
        return _imposed_path(attempt.model, str(engine.case), pushed, given).curve
    return _curve(structure, *engine.path(engine.rows(given, 1)))


def _curve(structure: Structure, points: Values, results: Values) -> dict[str, Values]:
    """Convert the solver's (displacement, factor) `points` to `deflection` [m] and `load` [kN].

    The load is the berthing force, or else the factor times the sum of the magnitudes of all
    forces.
    """
    berthed = structure.case.berthing and results[FACTOR] == 1.0
    size = 1.0 if berthed else structure.total_load() or 1.0
    return {"deflection": points[:, 0] / size, "load": points[:, 1] * size}


def _has_loads(engine: Engine, structure: Structure) -> bool:
    """Whether a case has loads to increase. In a stage, only a change of load counts."""
    if isinstance(structure, PartWay):
        return structure.adds_loads()
    return bool(len(engine.discretisation.system.loads) or structure.model.walls)


def _driven_dofs(
    model: Definition, engine: Engine, structure: Structure, given: Mapping[str, float]
) -> list[Dof]:
    """Return the degrees of freedom whose prescribed displacements drive a case, if any do.

    A support that settles under loads does not count. Rotations count only if no translation does.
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
    """Return the path of a case that is driven by prescribed displacements at `pushed`.

    Its curve is the reaction against the displacement, both in the direction of the push.
    """
    more = {
        f"{names[dof]} of {node}": Output(quantity=names[dof], node=node)
        for names in (DOF_NAMES, REACTIONS)
        for node, dof in pushed
    }
    watched = variant(model, tuple(pushed), {"outputs": {**model.outputs, **more}})
    attempt, points, results = _trace(attempt_of(watched, case, as_stage=True), given, 1.0)
    own = FIRST_VALUE + len(model.outputs) + np.arange(len(more))
    moved, forces = np.hsplit(points[:, own] - points[:1, own], 2)
    way = moved[-1:].sum(axis=0) / (np.linalg.norm(moved[-1:]) or 1.0)
    size = np.abs(way).max() or 1.0  # So nodes that move together have the sum of their forces.
    curve = {"deflection": moved @ way * size, "load": forces @ way / size}
    return Path(attempt, curve, np.delete(points, own, axis=1)[:, FIRST_VALUE:], results)


def _trace(
    attempt: Attempt, given: Mapping[str, float], overload: float
) -> tuple[Attempt, Values, Values]:
    """Trace the load path up to the factor `overload`, again with a more exact analysis if needed.

    Return (the attempt that sufficed, the points of the path, the results at its end).
    """
    assert attempt.engine is not None
    engine = attempt.engine.for_collapse
    points, results = engine.path(engine.rows(given, 1), overload, wide=True)
    if following := attempt.next_for(given, results):
        return _trace(*following, overload)
    return attempt, points, results


def _other_changes(model: Definition, case: str | None, given: Mapping[str, float]) -> list[str]:
    """Return the names of the keys and parameters, other than loads, that a stage changes."""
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
    """Return a pushover's path: up to a prescribed displacement, or else to collapse."""
    model, engine = response.model, response._engine
    if engine and (pushed := _driven_dofs(model, engine, structure, given)):
        return _imposed_path(model, str(response.case), pushed, given)
    if engine is None or not (structure.case.berthing or _has_loads(engine, structure)):
        cure = "Add a load, a prescribed displacement or a berthing."
        if is_staged(model, response.case):
            cure += " For a surcharge or a level, set one too severe and read the `load_factor`."
        raise ModelError(f"case {response.case!r} has no force to increase. {cure}")
    attempt, points, results = _trace(response._attempt, given, OVERLOAD)
    return Path(attempt, _curve(structure, points, results), points[:, FIRST_VALUE:], results)


def pushover(response: Response, given: Mapping[str, float]) -> dict[str, Any]:
    """Run a pushover analysis of one case for the `given` parameter values.

    The result has `load` [kN] against `deflection` [m], whether the structure `collapsed`, the
    `capacity` that it reached, the `warnings`, and the keys of `milestones`. `load_factor` is the
    multiple of the case's loads at that capacity; a berthing leaves it at 1. In a stage, both count
    what is added to the loads of the stage before.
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
        *(x.notice for x in lasting if x.applies(results)),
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
