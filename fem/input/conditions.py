"""Pass the conditions of a case, such as scour, on to the cases that combine it.

Conditions are what a case says of the structure or the soil: the `parameters` that the structure
reads, `without`, `soil_factors`, `group_effect` and `wall_factor`. A stage that repeats the loads
of an earlier stage inherits none from it.
"""

from collections.abc import Iterator
from typing import Any

from ...core.errors import Fault
from ...core.input.expressions import Expression
from ...core.input.schema import FrozenDict, expressions_in
from ...reliability.variables.parameters import Parameters
from .case_parts import in_order
from .cases import Case
from .plain import plain
from .stages import chain, whole_case
from .tables import STRUCTURAL, Tables

SHARED_KEYS = ("soil_factors", "group_effect", "wall_factor")


def _read_by(tables: Any, parameters: Parameters) -> set[str]:
    """Return the names of the parameters that some tables depend on, directly or indirectly.

    For a component such as "gap[1]", the name of its vector is included too.
    """
    names = parameters.behind(name for _, x in expressions_in(tables) for name in x.names)
    return names | {name.partition("[")[0] for name in names}


def _has(case: Case, key: str) -> bool:
    return key in case.model_fields_set and getattr(case, key) is not None


class Conditions:
    """Lets each combination inherit the structure and soil settings of the cases it combines.

    These conditions are structural `parameters`, `without`, `soil_factors`, `group_effect` and
    `wall_factor`.
    """

    def __init__(self, model: Tables, parameters: Parameters) -> None:
        self._model = model
        tables = {x: getattr(model, x) for x in STRUCTURAL if x not in ("outputs", "fenders")}
        self._without_fenders = _read_by(tables, parameters)
        model._structural = self._without_fenders | _read_by(model.fenders, parameters)
        retained = [model.soils[x.soil].surcharge for x in model.walls.values()]
        self._surcharges = _read_by(tuple(retained), parameters)

    def merge(self) -> None:
        """Store in the model each case with its inherited conditions, and errors for conflicts."""
        model = self._model
        uses = {
            name: case.uses
            for name, case in model.cases.items()
            if case.uses or case.permanent_factor
        }
        for name in (x for x in in_order(uses, {}) if x in uses):
            faults: list[Fault] = []
            if changes := self._changes(name, faults):
                model._whole_cases[name] = model.cases[name].model_copy(update=changes)
            if faults:
                model._case_faults[name] = faults

    def _changes(self, name: str, faults: list[Fault]) -> dict[str, Any]:
        """Return the keys that a case inherits, and append any conflicts to `faults`."""
        model, own, place = self._model, self._model.cases[name], f"cases.{name}"
        stages = chain(model, name)
        actions = {x: whole_case(model, x) for x in own.uses if x not in stages}
        changes: dict[str, Any] = {}

        def agreed(key: str, values: dict[str, Any]) -> Any:
            (first, value), *others = values.items()
            for other in (k for k, x in others if plain(x) != plain(value)):
                problem = (
                    f"{place} cannot be solved: cases.{first} and cases.{other} give different "
                    f"values for {key}, and one structure carries both. Give them the same, or "
                    "keep them out of one combination."
                )
                faults.append(Fault(problem, place))
            return value

        for key in SHARED_KEYS:
            if values := {k: getattr(x, key) for k, x in actions.items() if _has(x, key)}:
                changes[key] = agreed(
                    key, values | ({name: getattr(own, key)} if _has(own, key) else {})
                )
        if own.permanent_factor is not None and not _has(own, "wall_factor"):
            changes.setdefault("wall_factor", own.permanent_factor)
        if gone := [part for x in actions.values() for part in x.without]:
            changes["without"] = tuple(dict.fromkeys([*own.without, *gone]))
        inherited: dict[str, dict[str, Any]] = {}
        for other, action in actions.items():
            # A ship that acts by its reaction has met its fender already.
            read = self._without_fenders if other in own.reactions else model._structural
            for key in (x for x in action.parameters if x in read):
                inherited.setdefault(key, {})[other] = action.parameters[key]
        settings = dict(own.parameters)
        for key, values in inherited.items():
            mine = own.parameters.get(key)
            if isinstance(mine, Expression) and key in mine.names and mine not in values.values():
                settings[key] = mine.with_value(key, agreed(key, values))
            else:
                settings[key] = agreed(key, values if mine is None else values | {name: mine})
        if inherited:
            changes["parameters"] = FrozenDict(settings)
        wall_factor = changes.get("wall_factor", own.wall_factor)
        faults += self._unfactored_surcharges(name, inherited, wall_factor)
        for other, action in actions.items():
            if other in own.combine and action.after not in (None, *stages):
                problem = (
                    f"{place} combines cases.{other}, which comes after cases.{action.after}, but "
                    f'does not start from that stage itself. Give it after = "{action.after}", or '
                    "combine a case that holds only the loads."
                )
                faults.append(Fault(problem, place))
        return changes

    def _unfactored_surcharges(
        self, name: str, inherited: dict[str, dict[str, Any]], wall_factor: Any
    ) -> Iterator[Fault]:
        """Yield an error where a wall's surcharge from a combined case is under-factored.

        A factor in `combine` acts on loads only, so the surcharge gets just the `wall_factor`.
        `inherited` holds the inherited values, by parameter and then by the case that sets it.
        """
        own = self._model.cases[name]
        for key in (x for x in inherited if x in self._surcharges and x not in own.parameters):
            for action in (x for x in inherited[key] if x in own.combine):
                factor = own.combine[action]
                plain_numbers = isinstance(factor, float) and isinstance(wall_factor, float)
                if factor != wall_factor and not (plain_numbers and factor < wall_factor):
                    problem = (
                        f"cases.{name} has the factor {factor} on cases.{action}, which sets the "
                        f"surcharge through {key}. That factor acts on loads only. Give the "
                        f'combination its own {key} = "{key} * {factor} / {wall_factor}" in '
                        "`parameters`."
                    )
                    yield Fault(problem, f"cases.{name}")


def berthing_for(model: Tables, source: str, user: str) -> Case:
    """Return the berthing case `source`, adapted to the structure of the case `user`.

    `user` applies the peak berthing force of `source` as a static load. The berthing takes over its
    structural parameters, absent parts and group effect. It takes the soil factors only if none
    weakens the soil, since that would lower the force. If `source` is an earlier stage of `user`,
    it takes nothing.
    """
    own, other = whole_case(model, source), whole_case(model, user)
    if source in chain(model, user):
        return own
    changes: dict[str, Any] = {}
    structural = {x: y for x, y in other.parameters.items() if x in model._structural}
    if own.parameters | structural != own.parameters:
        changes["parameters"] = FrozenDict(own.parameters | structural)
    if not set(other.without) <= set(own.without):
        changes["without"] = other.without
    keys = ["group_effect"]
    if other.soil_factors and all(isinstance(x, float) and x <= 1.0 for _, x in other.soil_factors):
        keys.append("soil_factors")
    changes |= {x: getattr(other, x) for x in keys if _has(other, x) and not _has(own, x)}
    return own.model_copy(update=changes) if changes else own
