"""Refuse a stage that undoes the stage before it by omitting a parameter or a weight.

A stage lists everything that holds at its end, so a level or a weight that it does not repeat is
removed. The user has to state that this is intended.
"""

from collections.abc import Iterator, Mapping

from ...core.errors import Fault, ModelError
from ...core.input.schema import expressions_in, key_at
from ..input.definition import Definition
from ..input.stages import settings
from ..structure.scopes import Scopes
from ..structure.structure import Structure

ADDING_SIGN = {
    "dredge": 1.0,
    "surface": 1.0,
    "seabed": 1.0,
    "scour": -1.0,
    "loss": -1.0,
    "corrosion": -1.0,
}
"""For each listed key of the model file, the sign of the change in its value that adds soil or
steel: 1 for an increase, -1 for a decrease. It serves to find a stage that undoes dredging or
corrosion."""


def _restored(
    model: Definition, before: Mapping[str, float], after: Mapping[str, float]
) -> Iterator[str]:
    """Yield the paths of the keys whose change puts back soil or steel, or removes a wall's fill.

    `before` and `after` are two sets of parameter values.
    """
    retained = {f"soils.{x.soil}.surface" for x in model.walls.values()}
    for table in ("sections", "soils", "piles", "beams", "walls"):
        for place, expression in expressions_in(getattr(model, table), table):
            if sign := 1.0 if table == "sections" else ADDING_SIGN.get(key_at(place)):
                change = expression.evaluate(after) - expression.evaluate(before)
                if sign * change > 0.0 or (change and place in retained):
                    yield place


def _lapsed_parameters(model: Definition, case: str, scopes: Scopes) -> Iterator[Fault]:
    """Yield an error for each parameter that a stage does not repeat, if that undoes earlier work.

    Such a parameter reverts to the model's value, which may undo dredging, corrosion or filling.
    """
    earlier = str(model.cases[case].after)
    before, after, set_before = scopes.of(earlier), scopes.of(case), settings(model, earlier)
    for name in (x for x in set_before if x not in settings(model, case)):
        lapsed = scopes.with_values({x: before[x] for x in set_before} | {name: after[name]})
        if place := next(_restored(model, before, lapsed), None):
            yield Fault(
                f"cases.{case} does not set {name}, so that goes back from {before[name]:g} in "
                f"cases.{earlier} to the model's {after[name]:g}, which undoes the change of "
                f"{place}. Give cases.{case} the value that holds in it, in its `parameters`.",
                f"cases.{case}.parameters",
            )


def _weights(structure: Structure, *, upward_too: bool = False) -> Iterator[str]:
    """Yield a phrase, such as "the weight on deck", for each downward load of a case.

    With `upward_too`, upward loads and loads of zero count as well.
    """
    if structure.case.self_weight:
        yield "the self-weight"
    for load in structure.case.loads:
        vectors = list(filter(None, (load.force, load.distributed, load.distributed_end)))
        is_nil = bool(vectors) and not any(map(any, vectors))
        downward = [*(-x[2] for x in vectors), load.pressure or 0.0]
        if any(x > 0.0 for x in downward) or (upward_too and (is_nil or any(downward))):
            yield from (f"the weight on {x}" for x in load.on or [load.node])


def _dropped_weights(
    model: Definition, case: str, before: Structure, after: Structure
) -> Iterator[Fault]:
    """Yield an error if a stage omits a weight of the stage before, and does not give `keep`.

    A stage with no actions is a deliberate unloading. Any vertical load at the same place counts as
    replacing the weight.
    """
    own = model.cases[case]
    changes = settings(model, case) != settings(model, own.after)
    if own.keep is not None or not (
        own.loads or own.berthing or own.uses or own.self_weight or changes
    ):
        return
    gone = {*before.nodes, *before.members} - {*after.nodes, *after.members}
    fine = {*_weights(after, upward_too=True), *(f"the weight on {x}" for x in gone)}
    fine |= {"the self-weight"} if "self_weight" in own.model_fields_set else set()
    if weight := next((x for x in _weights(before) if x not in fine), None):
        yield Fault(
            f"cases.{case} would take off {weight}, which acts in cases.{own.after} before it. "
            "Give it keep = true to keep the loads of that stage, or keep = false to drop them.",
            f"cases.{case}",
        )


def refuse_omissions(
    model: Definition, case: str, scopes: Scopes, ends: tuple[Structure, Structure]
) -> None:
    """Raise a `ModelError` if a stage undoes the one before by omitting a parameter or a weight.

    `ends` has the structure at the end of the stage before, and at the end of this one.
    """
    if faults := [*_lapsed_parameters(model, case, scopes), *_dropped_weights(model, case, *ends)]:
        raise ModelError(*faults)
