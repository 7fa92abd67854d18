"""Errors and warnings on partial factors that do not act as a user may expect."""

from collections.abc import Collection, Iterator

import numpy as np

from ...core.input.audit import Audit
from ...core.input.schema import expressions_in
from ...core.notices import Concern
from ..input.case_parts import cases_acting_before, parts_of
from ..input.conditions import berthing_for
from ..input.definition import Definition
from ..input.stages import is_factored, settings, whole_case
from ..structure.structure import Structure


def note_factors(model: Definition, name: str | None, structure: Structure, audit: Audit) -> None:
    """Record the errors and warnings on the load, wall and model factors of the case `name`.

    `structure` must be in plain numbers.
    """
    if name is None:
        return
    place, parts = f"cases.{name}", parts_of(model.cases, name)
    audit.errors += (x for part in parts for x in model._case_faults.get(part.name, ()))
    if whole_case(model, name).wall_factor != 1.0:
        _note_wall_factor(model, name, structure, audit)
    elif model.walls and not is_factored(model, name):
        _require_wall_factor(model, structure, audit)
    sites = (x._site_data for x in model.soils.values() if x._site_data)
    for factor in (x for site in sites for x in site.factors.values()):
        if np.any(np.greater(structure.case.parameters.get(factor, 1.0), 1.0)) and is_factored(
            model, name
        ):
            audit.refuse(
                f"{place} is a factored case, and sets the model factor {factor} above 1, which "
                "would undo its partial factors. Leave that value out.",
                f"{place}.parameters",
            )
    for part in (x for x in parts if x.source == len(x.path) - 1 > 0):
        _note_earlier_loads(model, part.name, {x.name for x in parts}, audit, place)
    for part in (x for x in parts if x.source and model.cases[x.name].berthing):
        source, ship = part.path[part.source], model.cases[part.name].berthing
        read = model._parameters.behind(x for _, found in expressions_in(ship) for x in found.names)
        on_structure = set(berthing_for(model, source, name).parameters)
        outer, inner = (
            {key for step in steps for key in settings(model, step)}
            for steps in (part.path[: part.source], part.path[part.source :])
        )
        for key in sorted((read & outer) - inner - on_structure)[:1]:
            audit.refuse(
                f"{place} sets {key}, which the ship of cases.{source} reads. Its reaction is that "
                f"of cases.{source} alone: set {key} there.",
                f"{place}.parameters",
            )


def _note_earlier_loads(
    model: Definition, source: str, acting: Collection[str], audit: Audit, place: str
) -> None:
    """Warn if a combination that takes a berthing force as a load mishandles earlier loads.

    Those are the loads of the stage before the berthing stage `source`. The combination may leave
    them out, or multiply them by the ship's factor. `acting` names all cases that contribute to it,
    and `place` is its path in the model file.
    """
    own, there = model.cases[source], cases_acting_before(model.cases, source)
    for name in (x for x in own.combine if x in there and x not in acting):
        audit.warn(
            f"{place} takes the reaction of {source}, which leaves out {name}, since that was "
            "there before the ship. Add it with its own factor.",
            Concern.IGNORED_INPUT,
            place,
        )
    earlier = [model.cases[x] for x in there]
    if any(
        (own.self_weight and x.self_weight) or any(y in x.loads for y in own.loads) for x in earlier
    ):
        audit.warn(
            f"{place}: the factor on the reaction of {source} acts on the loads that it "
            f"repeats from {own.after} too. Put those in its `combine` instead.",
            Concern.REMARK,
            place,
        )


def _require_wall_factor(model: Definition, structure: Structure, audit: Audit) -> None:
    """Refuse a case that factors its loads, but gives no factor for the pressures on a wall.

    A factor in `combine` does not say whether its action is permanent, as earth pressure is.
    """
    for action, factor in structure.case.combine.items():
        own = model.cases[action]
        if factor > 1.0 and not (own.berthing and not own.loads):
            audit.refuse(
                f"{structure.place}.combine has the factor {factor:g} on {action}, but no factor "
                "on the earth and water pressures on the wall. Give the case a `wall_factor` or "
                "`soil_factors`; wall_factor = 1.0 leaves those pressures as they are.",
                f"{structure.place}.combine",
            )


def _nonlinear_parts(structure: Structure) -> Iterator[str]:
    """Yield the paths of the piles, and of the springs and ties that have a nonlinear curve."""
    model = structure.model
    yield from (f"piles.{name}" for name in model.piles)
    yield from (f"springs.{name}" for name, x in model.springs.items() if x.forces)
    yield from (f"ties.{name}" for name, x in model.ties.items() if x.forces)


def _note_wall_factor(model: Definition, name: str, structure: Structure, audit: Audit) -> None:
    """Check a case's `wall_factor`, the partial factor on the effects of earth and water pressure.

    It scales the results, so it is an error with no wall, with yielding, or with loads beside piles
    or nonlinear springs or ties. Otherwise, warn if no output checks the passive resistance.
    """
    place, case = f"cases.{name}.wall_factor", structure.case
    if "wall_factor" not in model.cases[name].model_fields_set:
        place = f"cases.{name}"
    what = f"cases.{name} has a factor of {case.wall_factor:g} on the pressures on a wall, which"
    cure = "Give it wall_factor = 1.0 with `soil_factors`"
    if not model.walls:
        audit.refuse(f"{place} needs a wall. Put the factors in `combine`.", place)
    elif case.yielding:
        audit.refuse(
            f"{what} multiplies forces. Those cannot rise in a member that yields. {cure}, or "
            "leave out `yielding`.",
            place,
        )
    elif (case.loads or case.self_weight or case.berthing) and (
        part := next(_nonlinear_parts(structure), None)
    ):
        audit.refuse(
            f"{what} is solved with its loads divided by that factor. That would spare {part}, "
            f"whose response is not linear. {cure}, or put that part in a model of its own.",
            place,
        )
    elif not any(x.quantity == "passive_share" for x in model.outputs.values()):
        audit.warn(
            f"{what} acts on the results, so the soil is not tried under the factored "
            "pressures. Add an output passive_share, which takes the factor too.",
            Concern.UNCHECKED,
            place,
        )
