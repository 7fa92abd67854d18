"""Load combinations: collect the loads of the cases that a case combines, times their factors."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...core.input.audit import Audit
from ...core.tape.tracing import Real, same
from ...elements.axes import plus, times, unit
from ..input.case_parts import CasePart, parts_of
from ..input.cases import Case
from ..input.parts.loads import Berthing, Load
from ..input.stages import carries_on, second_order_of, settings, whole_case
from ..input.tables import Tables
from .scopes import Scopes

VECTORS = ("force", "moment", "distributed", "distributed_end")
SCALARS = ("temperature", "shrinkage", "pressure", "drag")


class Reaction(NamedTuple):
    """A berthing force [kN] that is applied as a static load, and the name of its fender, if any.

    The force includes its load factor.
    """

    force: Real
    fender: str | None


class Loading(NamedTuple):
    """All actions of a case and of the cases that it combines, evaluated and factored.

    Each of `loads` is paired with its path in the model file.
    """

    loads: list[tuple[str, Load]]
    berthing: Berthing | None
    weight: Real | None
    """The load factor on the self-weight, or None if the case has no self-weight."""
    reactions: list[Reaction]


def factored(load: Load, factor: Real) -> Load:
    """Return an evaluated load times a load factor. A mooring pull becomes a force vector."""
    if load.mooring is not None:
        azimuth = np.radians(load.horizontal_angle)
        up = np.radians(load.vertical_angle if load.vertical_angle is not None else 0.0)
        direction = np.cos(up) * np.cos(azimuth), np.cos(up) * np.sin(azimuth), np.sin(up)
        return Load.model_construct(node=load.node, force=times(factor * load.mooring, direction))
    if same(factor, 1.0):
        return load
    changes: dict[str, object] = {
        key: times(factor, x) for key in VECTORS if (x := getattr(load, key))
    }
    changes |= {key: factor * x for key in SCALARS if (x := getattr(load, key)) is not None}
    if load.displacement:
        changes["displacement"] = {dof: factor * x for dof, x in load.displacement.items()}
    if load.movement:
        changes["movement"] = tuple(
            (level, factor * x, factor * y) for level, x, y in load.movement
        )
    return load.model_copy(update=changes)


def as_load(model: Tables, ship: Berthing, force: Real) -> Load:
    """Return a berthing force of size `force` [kN] as a static load, with its hull friction."""
    node = model.fenders[ship.fender].node if ship.fender else ship.node
    vector = times(force, plus(unit(ship.direction), ship.friction))
    return Load.model_construct(node=node, member=ship.member, at=ship.at, force=vector)


def require_push(factor: Real, audit: Audit, place: str) -> None:
    """Report an error if the load factor on a berthing is negative, since a ship cannot pull."""
    audit.require(
        factor >= 0.0, lambda: f"{place}: a berthing's factor must be zero or more.", place
    )


def resolved_case(model: Tables, name: str, scope: Mapping[str, Real], audit: Audit) -> Case:
    """Return a case with its expressions evaluated, leaving out the cases that it combines.

    `scope` holds the parameter values, with the case's own `parameters` already applied.
    """
    own = {key: scope[key] for key in settings(model, name)}
    case = model.cases[name].model_copy(update={"parameters": {}})
    return case.resolved(scope, audit, f"cases.{name}").model_copy(update={"parameters": own})


def _place(model: Tables, part: CasePart) -> str:
    user = model.cases[part.path[-2]]
    key = "combine" if part.name in user.combine else "reactions"
    return f"cases.{part.path[-2]}." + (f"{key}.{part.name}" if part.name in user.uses else "keep")


def loading_of(model: Tables, name: str, scopes: Scopes, audit: Audit) -> Loading:
    """Return the factored actions of a case, with those of all cases that it combines or keeps."""
    loads, reactions, berthing = list[tuple[str, Load]](), list[Reaction](), None
    weights: dict[str, Real] = {}
    found: dict[tuple[str, ...], tuple[Case, Real]] = {}
    for part in parts_of(model.cases, name):
        case, factor, place = resolved_case(model, part.name, scopes.of(*part.path), audit), 1.0, ""
        if part.factors:
            user, outer = found[part.path[:-1]]
            factor, place = outer * user.uses.get(part.name, 1.0), _place(model, part)
        if part.kept:
            weighs = case.self_weight and not weights
            case = case.model_copy(update={"berthing": None, "self_weight": weighs})
        found[part.path] = case, factor
        loads += [
            (f"cases.{part.name}.loads[{i}]", factored(x, factor)) for i, x in enumerate(case.loads)
        ]
        if case.self_weight:
            weights[part.name] = weights.get(part.name, 0.0) + factor
        if (case.berthing and berthing and not part.source) or (
            case.self_weight and len(weights) > 1
        ):
            audit.refuse(f"{place} brings a second ship or self-weight. Keep one.", place)
        if case.berthing and part.source:
            _, outer = found[part.path[: part.source + 1]]
            require_push(outer, audit, place)
            force = outer * scopes.reaction(part.path[part.source])
            reactions.append(Reaction(force, case.berthing.fender))
            loads.append((f"cases.{part.name}.berthing", as_load(model, case.berthing, force)))
        elif case.berthing:
            require_push(factor, audit, place)
            berthing = case.berthing.model_copy(update={"energy": factor * case.berthing.energy})
    return Loading(loads, berthing, sum(weights.values()) if weights else None, reactions)


def loaded_case(
    model: Tables, name: str, scopes: Scopes, loading: Loading, audit: Audit
) -> tuple[Case, Real]:
    """Return the evaluated case with `loading` as its actions, and the factor on its self-weight.

    The case's `wall_factor` later multiplies all load effects, so the loads and the self-weight are
    divided by it here.
    """
    bare = whole_case(model, name).model_copy(
        update={"parameters": {}, "loads": (), "berthing": None}
    )
    scope, asked = scopes.of(name), second_order_of(model, name)
    case = bare.resolved(scope, audit, f"cases.{name}")
    changes = {
        "parameters": {key: scope[key] for key in settings(model, name)},
        "loads": tuple(factored(load, 1.0 / case.wall_factor) for _, load in loading.loads),
        "berthing": loading.berthing,
        "second_order": asked if asked is not None or not model._second_order else True,
        "yielding": carries_on(model, name, "yielding"),
        "self_weight": loading.weight is not None,
    }
    weight = 0.0 if loading.weight is None else loading.weight / case.wall_factor
    return case.model_copy(update=changes), weight
