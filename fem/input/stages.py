"""Staged analysis: the order of cases, the parameters that each sets and the parts it omits."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any

from ...core.errors import unknown
from ...core.input.audit import Audit
from ...core.input.schema import expressions_in
from ...reliability.variables.parameters import Parameters
from .case_parts import has_ship, parts_of
from .cases import Case
from .tables import Tables

MOST_STAGES = 200
P_DELTA_FRACTION = "the share of second order"
"""The name of an internal parameter: the fraction (0 to 1) of the P-delta effect to include. It
exists only in the copy of a model with which samples too near buckling for first-order analysis are
solved again."""
REMOVABLE = ("ties", "springs", "fenders", "supports", "beams", "piles")
Part = tuple[str, str]
"""A removable part of the structure, as (table, name), such as ("ties", "rod")."""


def chain(model: Tables, case: str) -> list[str]:
    """Return the names of the stages that lead to a case, from the first up to the case itself."""
    found = [case]
    while (earlier := model.cases[found[-1]].after) is not None:
        found.append(earlier)
    return found[::-1]


def family(model: Tables, case: str) -> list[str]:
    """Return all cases that have the same first stage as `case`. They share one mesh."""
    first = chain(model, case)[0]
    return [name for name in model.cases if chain(model, name)[0] == first]


def whole_case(model: Tables, case: str) -> Case:
    """Return a case with the conditions, such as scour, inherited from the cases it combines."""
    return model._whole_cases.get(case) or model.cases[case]


def is_factored(model: Tables, case: str) -> bool:
    """Return whether a case has partial factors, or combines a case that has."""
    parts = (model.cases[x.name] for x in parts_of(model.cases, case) if not x.kept)
    return any(
        x.factored or x.reactions or x.soil_factors or "wall_factor" in x.model_fields_set
        for x in parts
    )


def may_be_factored(model: Tables, case: str) -> bool:
    """Return whether it is unclear if the factors in a case's `combine` are partial factors.

    That is so if the case is not known to be factored, and a factor is an expression or exceeds 1
    in magnitude with no `factored` key to say what it is.
    """
    parts = (x for x in parts_of(model.cases, case) if not x.kept)
    open_factors = (
        factor
        for part in parts
        for i, factor in enumerate(part.factors)
        if not any("factored" in model.cases[x].model_fields_set for x in part.path[: i + 1])
    )
    above_one = any(isinstance(x, str) or abs(x) > 1.0 for x in open_factors)
    return above_one and not is_factored(model, case)


def is_staged(model: Tables, case: str | None) -> bool:
    """Return whether a case starts from the end state of another, through `after`."""
    return case is not None and model.cases[case].after is not None


def carries_on(model: Tables, case: str | None, key: str) -> bool:
    """Return whether the flag `key`, such as "yielding", is on for a case.

    It is on if it is true in the case, in an earlier stage, or in a case that one of them combines.
    """
    stages = chain(model, case) if case else []
    return any(getattr(model.cases[y.name], key) for x in stages for y in parts_of(model.cases, x))


def has_history(model: Tables, case: str | None) -> bool:
    """Return whether a case is solved incrementally, keeping the loading history."""
    with_history = model._memory and case is not None and has_ship(model.cases, case)
    return with_history or is_staged(model, case) or carries_on(model, case, "yielding")


def second_order_of(model: Tables, case: str) -> bool | None:
    """Return whether a case is to be solved in second order, or None to decide by slenderness.

    It is True if the case, an earlier stage or a case that they combine asks for it, and False only
    if every stage up to this one declines it.
    """
    if carries_on(model, case, "second_order"):
        return True
    return None if any(model.cases[x].second_order is None for x in chain(model, case)) else False


def is_followed(model: Tables, case: str | None) -> bool:
    """Return whether another case names this one in `after`, and so starts from its end state."""
    return case is not None and any(x.after == case for x in model.cases.values())


def whole_cases(model: Tables) -> list[str]:
    """Return the cases that are solved by default: all that are not merely a part of others.

    A case that gives `part` or `limit_states`, or has a stage after it, is a part only if it has
    `part = true`. Any other is a part if some case combines it, and all that do are factored or are
    parts themselves. If every case is a part, all are returned.
    """
    users = defaultdict[str, list[str]](list)
    for name, case in model.cases.items():
        for action in case.uses:
            users[action].append(name)
    followed = {x.after for x in model.cases.values()}

    @cache
    def is_part(name: str) -> bool:
        case = model.cases[name]
        if name in followed or case.states_its_role:
            return case.part
        return name in users and all(model.cases[x].factored or is_part(x) for x in users[name])

    return [name for name in model.cases if not is_part(name)] or list(model.cases)


def judged_by(model: Tables, case: str | None) -> dict[str, Any]:
    """Return the limit states that are checked in a case, as expressions by name."""
    own = model.cases[case].limit_states if case else None
    return {name: x for name, x in model.limit_states.items() if own is None or name in own}


def qualified_limit_states(model: Tables) -> list[str]:
    """Return the names "CASE.LIMIT_STATE", each of a limit state in one case or group of cases.

    A system of limit states in `[systems]` may list them. The list is empty if no system uses a
    name with a dot.
    """
    if not any("." in x for gate in model.systems.values() for x in gate.of):
        return []
    cases = {name: (name,) for name in model.cases} | model.groups
    return [
        f"{k}.{x}"
        for k, own in cases.items()
        for x in {y for z in own for y in judged_by(model, z)}
    ]


def settings(model: Tables, case: str | None) -> dict[str, Any]:
    """Return the parameter values that a case sets, with vectors split into "x[1]", "x[2]" ..."""
    found: dict[str, Any] = {}
    for name, value in whole_case(model, case).parameters.items() if case else ():
        definition = model.parameters.get(name)
        size = (
            len(definition) if isinstance(definition, tuple) else getattr(definition, "size", None)
        )
        values = value if isinstance(value, tuple) else [value] * (size or 0)
        found |= {f"{name}[{i + 1}]": x for i, x in enumerate(values)} if size else {name: value}
    return found


def _parts_named(model: Tables, name: str) -> list[Part]:
    """Return every (table, name) that an entry of `without`, such as "rod" or "ties.rod", fits."""
    parts = [(kind, x) for kind in REMOVABLE for x in (name, name.removeprefix(f"{kind}."))]
    return [(kind, x) for kind, x in dict.fromkeys(parts) if x in getattr(model, kind)]


def absent(model: Tables, case: str | None) -> frozenset[Part]:
    """Return the parts, as (table, name), that a case removes through `without`."""
    names = whole_case(model, case).without if case else ()
    return frozenset(part for name in names for part in _parts_named(model, name))


def check_stages(model: Tables, parameters: Parameters) -> None:
    """Raise a `ModelError` for any invalid `after`, `keep`, `parameters` or `without` of a case."""
    audit = Audit()
    _check_order(model, audit)
    for name in model.cases:
        if model.cases[name].keep is not None and not is_staged(model, name):
            place = f"cases.{name}.keep"
            audit.refuse(f"{place} needs a stage before it. Give `after`, or leave it out.", place)
        _check_without(model, name, audit)
        _check_settings(model, name, parameters, audit)
    audit.stop_on_errors()
    refused: set[str] = set()
    for name in model.cases:
        _check_changes(model, name, parameters, refused, audit)
    audit.stop_on_errors()


def _check_order(model: Tables, audit: Audit) -> None:
    depths: dict[str | None, int] = {None: 0}
    for name in model.cases:
        visited: dict[str, None] = {}
        at: str | None = name
        while at is not None and at not in depths and at not in visited:
            visited[at] = None
            at = model.cases[at].after
        if at is not None and at in visited:
            circle = " after ".join([*list(visited)[list(visited).index(at) :], at])
            audit.refuse(
                f"cases.{at}.after goes round in a circle: {circle}. Take `after` out of the first "
                "stage.",
                f"cases.{at}.after",
            )
        depths |= {x: depths.get(at, 0) + i + 1 for i, x in enumerate(reversed(visited))}
    for case in (x for x, depth in depths.items() if depth == MOST_STAGES + 1):
        place = f"cases.{case}.after"
        audit.refuse(f"{place}: a chain may have {MOST_STAGES} stages. Join some.", place)


def _check_without(model: Tables, case: str, audit: Audit) -> None:
    place = f"cases.{case}.without"
    for name in model.cases[case].without:
        parts = _parts_named(model, name)
        if len(parts) > 1:
            choices = " or ".join(f'"{kind}.{x}"' for kind, x in parts)
            audit.refuse(f"{place}: {name!r} names more than one part. Write {choices}.", place)
        elif not parts and (name in model.walls or name in model.links):
            audit.refuse(
                f"{place}: {name!r} is a wall or a link, which every stage has. Leave it out.",
                place,
            )
        elif not parts:
            known = dict.fromkeys(x for kind in REMOVABLE for x in getattr(model, kind))
            problem = f"{place}: there is no tie, spring, fender, support, beam or pile {name!r}."
            audit.refuse(unknown(problem, name, known, place)._replace(kind="reference"))


def _check_settings(model: Tables, case: str, parameters: Parameters, audit: Audit) -> None:
    own = settings(model, case)
    for name, value in model.cases[case].parameters.items():
        place, size = f"cases.{case}.parameters.{name}", len(parameters.vectors.get(name, ()))
        if not size and name not in parameters.names:
            problem = f"{place}: there is no parameter {name!r}."
            audit.refuse(unknown(problem, name, parameters.names, place)._replace(kind="key"))
        elif isinstance(value, tuple) and (len(value) != size or not size):
            audit.refuse(
                f"{place} has {len(value)} values. Give {size or 'one, with no brackets'}.", place
            )
        for _, expression in expressions_in(value):
            for read in (x for x in expression.names if x not in parameters.names):
                audit.refuse(
                    unknown(f"{place}: {read!r} is not a parameter.", read, parameters.names, place)
                )
    for random in (x for x in parameters.random if x in parameters.derived and x not in own):
        for name in sorted(parameters.behind([random]) & own.keys())[:1]:
            place = f"cases.{case}.parameters.{name}"
            audit.refuse(
                f"{place}: the distribution of {random} depends on {name}, and is drawn once for "
                f"all cases. Write {random} as an expression of {name} and of a random factor.",
                place,
            )


def _geometry(model: Tables) -> Iterator[tuple[str, Any]]:
    """Yield (path, value) for each input that fixes the mesh, and so is alike in all stages."""
    yield "nodes", model.nodes
    for kind, keys in (
        ("piles", ("toe", "rake", "roll", "y_axis", "segments")),
        ("beams", ("roll", "y_axis")),
        ("walls", ("toe",)),
        ("ties", ("anchor",)),
        ("springs", ("direction",)),
    ):
        for name, table in getattr(model, kind).items():
            yield from ((f"{kind}.{name}.{key}", getattr(table, key)) for key in keys)
            for i, zone in enumerate(table.corrosion if "toe" in keys else ()):
                yield f"{kind}.{name}.corrosion[{i}].down_to", zone.down_to
    for name, soil in model.soils.items():
        yield f"soils.{name}.seabed_direction", soil.seabed_direction
        for i, layer in enumerate(soil.layers[1:], 1):
            yield f"soils.{name}.layers[{i}].top", layer.top


def _check_changes(
    model: Tables, case: str, parameters: Parameters, refused: set[str], audit: Audit
) -> None:
    """Report an error for each parameter that sets the geometry and changes in the stage `case`.

    The geometry fixes the mesh, so it must be the same as in the stage before. `refused` collects
    the names, so that each is reported only once.
    """
    earlier = model.cases[case].after
    before, own = settings(model, earlier), settings(model, case)
    changed = {x for x in (*before, *own) if earlier and before.get(x) != own.get(x)}
    for table_place, table in _geometry(model) if changed else ():
        for place, expression in expressions_in(table, table_place):
            for name in sorted(parameters.behind(expression.names) & changed - refused):
                refused.add(name)
                audit.refuse(
                    f"cases.{case}: the parameter {name} differs from that of cases.{earlier}, and "
                    f"cannot change between stages, since it sets {place}. Give it in [parameters] "
                    "only, or build another part in its place.",
                    f"cases.{case}.parameters",
                )
