"""Check a model's cases for errors and likely mistakes, and look up cases by name."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...core.errors import Fault, ModelError, choices, unknown
from ...core.input.audit import Audit, Unchecked
from ...core.input.memo import Memo
from ...core.input.schema import expressions_in
from ...core.notices import Notice
from ..input.cases import Case
from ..input.definition import Definition, ModelCache
from ..input.stages import chain, is_staged, whole_cases
from ..input.tables import STRUCTURAL
from ..structure.characteristic import characteristic_notes, values_in
from ..structure.mechanisms import free_spins, spin_holds
from ..structure.scopes import Scopes
from ..structure.structure import Structure
from ..structure.transitions import PartWay, Transition, transitions
from .check_limits import require_data
from .factor_limits import note_factors
from .idle_keys import idle_keys
from .limits import note_limits
from .omissions import refuse_omissions
from .relevance import Relevance
from .stage_limits import note_changes
from .unusual_input import note_unusual_input
from .wall_limits import note_wall_friction, require_toes_in_nodes

_AUDITS = ModelCache[str | None, tuple[object, tuple[Structure, Audit]]]()
"""Each model's cached audits, as ((case, parameter values), result). The key is the stage's name in
a staged analysis. All other cases share the key None, so only the latest is kept."""
_MEMO = ModelCache[None, Memo]()
"""Each model's cache of the structural parts that its cases have in common."""


def audit_case(
    model: Definition, case: str | None, given: Mapping[str, float]
) -> tuple[Structure, Audit]:
    """Build and check a case's structure for the `given` parameter values, without solving it.

    Return the structure in plain numbers, and the `Audit` with its warnings and applied defaults.
    Invalid values or a mechanism raise a `ModelError`. The stages before the case are included.
    """
    for name, value in given.items():
        if not np.isfinite(value):
            raise ModelError(f"parameter {name} = {value} must be a finite number.")
    found, key = None, tuple(given.items())
    audits, is_chain = _AUDITS.of(model), case is not None and is_staged(model, case)
    for stage in chain(model, str(case)) if is_chain else [case]:
        kept = audits.get(slot := stage if is_chain else None)
        if kept is None or kept[0] != (stage, key):
            kept = audits[slot] = (stage, key), _audit_stage(model, stage, given, found)
        found = kept[1]
    assert found is not None
    return found


def _audit_stage(
    model: Definition,
    case: str | None,
    given: Mapping[str, float],
    earlier: tuple[Structure, Audit] | None,
) -> tuple[Structure, Audit]:
    """Check one case, and how it differs from the stage before, whose audit is `earlier`.

    An error that the case's own keys cause is reworded to name the case.
    """
    try:
        structure, audit = _audit_alone(model, case, given)
        if earlier:
            note_changes(earlier[0], structure, audit)
            refuse_omissions(model, str(case), Scopes(model, given), (earlier[0], structure))
            _audit_jacking(model, str(case), given, structure)
            audit.warnings += earlier[1].warnings
            audit.defaults += earlier[1].defaults
    except ModelError as error:
        own = model.cases[case] if case else Case()
        if not (own.after or own.parameters or own.without):
            raise
        raise ModelError(*_with_case_name(model, str(case), given, error.faults)) from None
    return structure, audit


def _with_case_name(
    model: Definition, case: str, given: Mapping[str, float], faults: tuple[Fault, ...]
) -> Iterator[Fault]:
    """Yield the errors, with the case's name put before those that arise only in this case."""
    common: tuple[Fault, ...] = ()
    try:
        _audit_alone(model, None, given)
    except ModelError as error:
        common = error.faults
    for fault in faults:
        named = fault in common or f"{fault.place}.".startswith(f"cases.{case}.")
        yield fault if named else fault._replace(message=f"in cases.{case}, {fault.message}")


def _memo(model: Definition) -> Memo:
    def names() -> set[str]:
        found = expressions_in(tuple(getattr(model, key) for key in STRUCTURAL))
        return {name for _, x in found for name in x.names}

    return _MEMO.get(model, None, lambda: Memo(names()))


def _audit_alone(
    model: Definition, case: str | None, given: Mapping[str, float]
) -> tuple[Structure, Audit]:
    """Build and check the structure of one case, ignoring the stages before it."""
    audit = Audit()
    scopes = Scopes(model, given, audit)
    scope = scopes.of(case)
    audit.stop_on_errors()
    structure = Structure(model, case, scopes, audit, memo=_memo(model))
    note_unusual_input(structure, model._parameters, scope, audit)
    require_data(structure, audit)
    require_toes_in_nodes(model, structure, audit)
    audit.stop_on_errors()
    spin_holds(structure, free_spins(structure), audit)
    note_limits(structure, audit)
    note_wall_friction(structure, audit)
    note_factors(model, case, structure, audit)
    audit.warnings = Relevance(model, case).among([*audit.warnings, *idle_keys(structure)])
    audit.stop_on_errors()
    return structure, audit


def _audit_jacking(
    model: Definition, case: str, given: Mapping[str, float], own: Structure
) -> None:
    """Raise a `ModelError` if a stage is a mechanism while its new ties are being prestressed.

    A tie has no stiffness while it is on the jack. `own` is the structure at the end of the stage.
    """
    if Transition(case, "jacking") in transitions(model, case):
        scopes = Scopes(model, given)

        def end(name: str) -> Structure:
            return own if name == case else Structure(model, name, scopes, Unchecked())

        try:
            free_spins(PartWay(model, Transition(case, "jacking"), scopes, end))
        except ModelError as error:
            cure = "A support may be temporary: make the next stage `without` it."
            faults = (
                x._replace(message=f"while its ties are jacked, {x.message} {cure}")
                for x in error.faults
            )
            raise ModelError(*faults) from None


def audit_model(model: Definition, given: Mapping[str, Any]) -> tuple[list[Notice], list[str]]:
    """Check all cases of a model, and return (warnings, descriptions of the applied defaults).

    One `ModelError` reports the errors of all cases.
    """
    errors, warnings, defaults = list[Fault](), list(model._file_warnings), list[str]()
    given = model._parameters.single(given)
    for case in model.cases or [None]:
        try:
            _, audit = audit_case(model, case, values_in(model, case, given))
            warnings += audit.warnings
            defaults += (*audit.defaults, *characteristic_notes(model, case, given))
        except ModelError as error:
            errors += error.faults
    if errors:
        raise ModelError(*dict.fromkeys(errors)).in_file(model._source)
    model._mixing(given)
    return list(dict.fromkeys(warnings)), list(dict.fromkeys(defaults))


def case_named(model: Definition, name: str | None) -> str | None:
    """Return `name` if the model has that case, and else raise a `ModelError`.

    With no name, return the first case that is solved by default, or None if the model has only
    limit states and no structure.
    """
    with model._naming_the_file():
        if isinstance(name, str) and (group := model.groups.get(name)):
            raise ModelError(
                f"{name!r} stands for {len(group)} cases. Name one, such as {group[0]!r}."
            )
        if name is not None and (not isinstance(name, str) or name not in model.cases):
            raise ModelError(
                unknown(f"there is no case {name!r}.", str(name), [*model.cases, *model.groups])
            )
        if not model.cases and (model.nodes or not model.limit_states):
            audit_model(model, {})
            raise ModelError("there is nothing to solve. Add a table such as [cases.push].")
    return next(iter(whole_cases(model)), None) if name is None else name


def sole_case(model: Definition, name: str | None) -> str | None:
    """Return the one case to analyse: `name`, or by default the model's first case.

    With no name, raise a `ModelError` where the first of several cases may not govern: if there are
    stages or groups, or if another case combines the first.
    """
    if name is None and len(whole := whole_cases(model)) > 1:
        groups = [k for k, x in model.groups.items() if set(x) <= set(whole)]
        if model.groups or any(x.after or whole[0] in x.uses for x in model.cases.values()):
            grouped = {x for group in groups for x in model.groups[group]}
            problem = "no case is named, and among stages or combinations the first may not govern."
            known = choices([*groups, *(x for x in whole if x not in grouped)])
            raise ModelError(Fault(f"{problem} Name one. {known}", "cases", file=model._source))
    return case_named(model, name)


def cases_named(model: Definition, names: str | Sequence[str] | None) -> list[str]:
    """Expand names of cases and of groups into a list of distinct cases.

    With no names, return all cases that are not merely a part of a combination.
    """
    given = [names] if isinstance(names, str) else names or whole_cases(model)
    each = (
        x
        for name in given
        for x in (model.groups.get(name, [name]) if isinstance(name, str) else [name])
    )
    return list(
        dict.fromkeys(
            filter(None, [case_named(model, x) for x in each] or [case_named(model, None)])
        )
    )


def cases_to_solve(model: Definition, names: str | Sequence[str] | None) -> list[str | None]:
    """Expand names of cases and groups into cases, or [None] if a model has only limit states."""
    return [*cases_named(model, names)] or [None]


def with_earlier_stages(model: Definition, cases: str | Sequence[str] | None) -> list[str]:
    """Return the named cases, each preceded by the stages that lead to it, and none twice."""
    return list(dict.fromkeys(x for case in cases_named(model, cases) for x in chain(model, case)))
