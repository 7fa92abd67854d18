"""Build the reliability problem of one load case, or of several that share each random sample."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from ...core.errors import ModelError
from ...core.notices import Concern, Notice
from ...reliability.problem import Problem
from ...reliability.runs.store import another_run, stored_header
from ...reliability.variables.systems import Gate, Trees
from ..analysis.response import response_of
from ..audit.case_audit import case_named, cases_named
from ..input.definition import Definition
from ..input.stages import chain, is_factored, judged_by, qualified_limit_states, whole_cases
from ..mesh.mesh_limit import require_meshes_within_limit
from .evidence_model import EvidenceCases
from .reliability_function import CasesFunction, ResponseFunction
from .stored_cases import Cases, stored_cases
from .worst_places import with_worst_places

MOST_LISTED = 6


def listed(names: Iterable[str]) -> str:
    """Return the first few names joined by commas, followed by a count of the rest."""
    every = list(names)
    more = len(every) - MOST_LISTED
    return ", ".join(every[:MOST_LISTED]) + f" and {more} more" * (more > 0)


def factored_cases(model: Definition) -> set[str]:
    """Return the load cases that have partial factors, or that follow a stage which has them."""
    return {x for x in model.cases if any(is_factored(model, y) for y in chain(model, x))}


def _systems(model: Definition, known: Collection[str]) -> tuple[dict[str, Gate], list[Notice]]:
    """Select the model's systems (fault trees) that need only the limit states in `known`.

    Returns their gates by name, and a remark on each system that is left out.
    """
    leaves = Trees(model.systems, [*model.limit_states, *qualified_limit_states(model)]).leaves
    kept = {k: x for k, x in model.systems.items() if all(y in known for y in leaves[k])}
    return kept, [
        Notice(
            f"systems.{name} is left out, since it needs other cases too. Name those, or none.",
            Concern.REMARK,
            f"systems.{name}",
        )
        for name in model.systems
        if name not in kept
    ]


def _any_of(model: Definition, cases: Sequence[str]) -> dict[str, Gate]:
    """Return OR gates by which a limit state fails if it fails in any of the given load cases.

    A gate named "group.limit_state" covers only the cases of that group. It is made only if a
    system or a target refers to it.
    """
    sets: Mapping[str, Sequence[str]] = {"": cases} | {
        f"{name}.": group for name, group in model.groups.items() if set(group) <= set(cases)
    }
    judged = {case: judged_by(model, case) for case in cases}
    found = {
        f"{prefix}{name}": tuple(f"{x}.{name}" for x in own if name in judged[x])
        for prefix, own in sets.items()
        for name in model.limit_states
    }
    asked = {x for gate in model.systems.values() for x in gate.of} | {
        *model.limit_states,
        *model.targets,
    }
    return {name: Gate(gate="or", of=x) for name, x in found.items() if x and name in asked}


def _sampled_by_default(model: Definition) -> tuple[list[str], list[Notice]]:
    """Choose the default cases to sample: those with limit states and no partial factors.

    Returns their names, and a remark if factored cases are left out.
    """
    whole = cases_named(model, None)
    judged = [x for x in whole if judged_by(model, x)] or whole[:1]
    factored = factored_cases(model).intersection(judged)
    if not factored:
        return judged, []
    left_out = listed(x for x in judged if x in factored)
    if len(factored) == len(judged):
        raise ModelError(
            f"every case that is judged is factored ({left_out}), and a sample with partial "
            "factors on it means nothing. Add a case of the actions as they are, such as "
            "`combine = { G = 1, Q = 1 }`, or name the cases to sample."
        )
    remark = Notice(f"the factored cases are not sampled: {left_out}.", Concern.REMARK, "cases")
    return [x for x in judged if x not in factored], [remark]


def _of_cases(
    model: Definition, cases: Cases | None, notes: Sequence[Notice], *, as_listed: bool = False
) -> Problem:
    """Build the reliability problem of one load case, or of a tuple of cases sampled together.

    A single case has its outputs and margins sampled, and a tuple only its margins. For a tuple,
    the worst positions of moving loads are added as further cases, unless `as_listed` is set.
    `notes` are added to the problem's warnings.
    """
    if not isinstance(cases, tuple):
        response = response_of(model, cases)
        systems, left_out = _systems(model, response._limit_states)
        function = ResponseFunction(response, [*notes, *left_out])
        tables = model.model_copy(update={"systems": systems})
        return Problem._of(function, EvidenceCases(model), tables, model._parameters)
    require_meshes_within_limit(model, cases)
    if not as_listed:
        model, swept = with_worst_places(model, cases, {})
        cases = tuple(swept)
    functions = [ResponseFunction(response_of(model, x)) for x in cases]
    gates = _any_of(model, cases)
    known = {*gates, *CasesFunction(functions).limit_states}
    systems, left_out = _systems(model, known)
    asked = [*(x for x in model.limit_states if x in gates), *systems]
    asked += [x for x in model.targets if x in known and x not in asked]
    tables = model.model_copy(update={"systems": gates | systems})
    whole = CasesFunction(functions, [*notes, *left_out])
    return Problem._of(whole, EvidenceCases(model), tables, model._parameters, asked)


def _chosen(
    model: Definition, names: str | Sequence[str] | None
) -> tuple[Cases | None, list[Notice]]:
    """Return the cases to sample for names of cases and groups, and any remarks on that choice.

    With no names, the default cases are chosen.
    """
    cases, notes = (cases_named(model, names), []) if names else _sampled_by_default(model)
    if len(cases) <= 1 and not qualified_limit_states(model):
        return next(iter(cases), None), notes
    if not (judged := tuple(x for x in cases if judged_by(model, x))):
        raise ModelError("none of these cases has a limit state. Choose others.")
    return judged, notes


def problem_of(model: Definition, names: str | Sequence[str] | None) -> Problem:
    """Build the reliability problem of the named load cases and groups.

    By default it covers every case that has limit states and no partial factors.
    """
    problem = _of_cases(model, *_chosen(model, names))
    problem._resumed = partial(resumed_problem, model, names)
    return problem


def resumed_problem(
    model: Definition,
    names: str | Sequence[str] | None,
    folder: Path,
    held: Mapping[str, float],
) -> Problem:
    """Build the reliability problem with the same load cases as the run stored in a folder.

    Any `names` must agree with those cases. `held` has the parameters that are held at fixed
    values. If no stored cases are found, the problem is that of `problem_of`.
    """
    header = stored_header(folder)
    stored = stored_cases(model, header, held) if header and model.cases else None
    if stored is None and not names and header and "identity" not in header:
        stored = case_named(model, None)  # Runs of revision 0 used the default case.
    if stored is None:
        return problem_of(model, names)
    if names and _chosen(model, names)[0] != stored:
        cases = listed([stored] if isinstance(stored, str) else stored)
        raise another_run(folder, f"case ({cases})")
    is_earlier = "case" not in header
    was_default = is_earlier and not names and stored == whole_cases(model)[0]
    notes = _unsampled(model, str(stored)) if was_default else []
    return _of_cases(model, stored, notes, as_listed=is_earlier)


def _unsampled(model: Definition, first: str) -> list[Notice]:
    """Warn that a stored run of only the first case cannot show a target to be met in the others.

    The list is empty if the model has no targets, or no other cases to sample.
    """
    left_out = {first, *factored_cases(model)}
    others = [x for x in whole_cases(model) if judged_by(model, x) and x not in left_out]
    text = (
        f"the stored run is of cases.{first} alone, and leaves out {listed(others)}. Name that "
        "case to judge it alone, or choose another folder to sample them all."
    )
    return [Notice(text, Concern.UNCHECKED, "cases")] * bool(others and model.targets)
