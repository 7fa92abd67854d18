"""Copies of a model with soil memory, second order or a finer mesh, for solving a sample again."""

from collections.abc import Mapping
from typing import Any

from ...reliability.variables.parameters import Parameters
from ...solvers.samples.columns import FIRST_OUTPUT
from ..audit.affected_samples import Remedy
from ..input.conditions import berthing_for
from ..input.definition import Definition, ModelCache
from ..input.stages import P_DELTA_FRACTION, second_order_of, whole_case
from .margins import StageColumns

FINER, MOST_REFINEMENTS = 2.0, 2
"""A mesh that is too coarse for a sample is refined by the factor FINER, at most MOST_REFINEMENTS
times."""


_VARIANTS = ModelCache[Any, Definition]()


def variant(model: Definition, key: Any, changes: Mapping[str, Any]) -> Definition:
    """Return a copy of a model with some attributes changed, cached in the model under `key`.

    The copy starts with an empty cache, and `changes` may include private attributes.
    """
    if key not in (kept := _VARIANTS.of(model)):
        twin = model.model_copy(update={k: x for k, x in changes.items() if k[0] != "_"})
        twin._cache, twin._origin = {}, model._origin or model
        for name in (x for x in changes if x[0] == "_"):
            setattr(twin, name, changes[name])
        kept[key] = twin
    return kept[key]


def can_take(model: Definition, remedy: Remedy | None) -> bool:
    """Whether a model can still be given a remedy: always, unless its mesh is refined to the limit.

    The remedies are soil memory, second order and a finer mesh. None gives False.
    """
    return remedy is not None and (remedy != "finer mesh" or model._refined < MOST_REFINEMENTS)


def remedied(model: Definition, remedy: Remedy) -> Definition:
    """Return the copy of a model that has soil with memory, second order, or a finer mesh."""
    changes: dict[str, Any] = {"_memory": True}
    if remedy == "second order" and remedy not in _VARIANTS.of(model):
        parameters = Parameters({**model._parameters.given, P_DELTA_FRACTION: 1.0})
        changes = {"_second_order": True, "_parameters": parameters}
    elif remedy == "finer mesh":
        changes = {"refinement": FINER * model.refinement, "_refined": model._refined + 1}
    return variant(model, remedy, changes)


def for_berthing(model: Definition, source: str, user: str) -> Definition:
    """Return the model in which the berthing case `source` acts on the structure of case `user`.

    `user` is the case that takes the berthing's reaction as a load.
    """
    case = berthing_for(model, source, user)
    if case is whole_case(model, source):
        return model
    return variant(
        model, (source, repr(case)), {"_whole_cases": model._whole_cases | {source: case}}
    )


def amplified_outputs(model: Definition, case: str | None) -> list[str]:
    """Return the names of the checks that amplify moments by their own buckling length.

    They keep first-order forces, as in the equivalent column method of EN 1993-1-1, 5.2.2, so that
    no amplification counts twice. The list is empty if the case sets `second_order` either way.
    """
    if case is None or second_order_of(model, case) is not None:
        return []
    return [k for k, x in model.outputs.items() if x.amplifies]


def amplified_columns(model: Definition, stages: list[StageColumns]) -> list[int]:
    """Return the result columns, over all stages, of the checks that keep first-order forces."""
    index = {name: FIRST_OUTPUT + i for i, name in enumerate(model.outputs)}
    return [x.first + index[name] for x in stages for name in amplified_outputs(model, x.case)]
