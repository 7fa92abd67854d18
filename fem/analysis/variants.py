"""Copies of a model that solve a sample again where the quick first attempt does not suffice."""

from collections.abc import Mapping
from typing import Any

from ...reliability.variables.parameters import Parameters
from ...solvers.samples.columns import FIRST_OUTPUT
from ..audit.touched_samples import Remedy
from ..input.conditions import berthing_for
from ..input.definition import Definition, ModelCache
from ..input.stages import SECOND_ORDER_SHARE, second_order_of, whole_case
from .margins import StageColumns

FINER, MOST_REFINEMENTS = 2.0, 2
"""A mesh that is too coarse for a sample is refined by this factor, at most so many times."""


_VARIANTS = ModelCache[Any, Definition]()


def variant(model: Definition, key: Any, changes: Mapping[str, Any]) -> Definition:
    """A copy of a model with some attributes changed, and nothing set up. The model keeps it."""
    if key not in (kept := _VARIANTS.of(model)):
        twin = model.model_copy(update={k: x for k, x in changes.items() if k[0] != "_"})
        twin._cache, twin._origin = {}, model._origin or model
        for name in (x for x in changes if x[0] == "_"):
            setattr(twin, name, changes[name])
        kept[key] = twin
    return kept[key]


def can_take(model: Definition, remedy: Remedy | None) -> bool:
    """Whether a sample of this model may still be solved again with a remedy."""
    return remedy is not None and (remedy != "finer mesh" or model._refined < MOST_REFINEMENTS)


def remedied(model: Definition, remedy: Remedy) -> Definition:
    """The copy of a model that has soil with memory, second order, or a finer mesh."""
    changes: dict[str, Any] = {"_memory": True}
    if remedy == "second order" and remedy not in _VARIANTS.of(model):
        parameters = Parameters({**model._parameters.given, SECOND_ORDER_SHARE: 1.0})
        changes = {"_second_order": True, "_parameters": parameters}
    elif remedy == "finer mesh":
        changes = {"refinement": FINER * model.refinement, "_refined": model._refined + 1}
    return variant(model, remedy, changes)


def for_berthing(model: Definition, source: str, user: str) -> Definition:
    """The model in which a berthing meets the structure of a case that takes its reaction."""
    case = berthing_for(model, source, user)
    if case is whole_case(model, source):
        return model
    return variant(
        model, (source, repr(case)), {"_whole_cases": model._whole_cases | {source: case}}
    )


def amplified_outputs(model: Definition, case: str | None) -> list[str]:
    """The checks that amplify moments by their own buckling length, where second order is open.

    They keep the forces of the first order, as in the equivalent column method of EN 1993-1-1,
    5.2.2, so that no amplification counts twice.
    """
    if case is None or second_order_of(model, case) is not None:
        return []
    return [k for k, x in model.outputs.items() if x.amplifies]


def amplified_columns(model: Definition, stages: list[StageColumns]) -> list[int]:
    """The columns of those checks in a row of results, over all stages."""
    index = {name: FIRST_OUTPUT + i for i, name in enumerate(model.outputs)}
    return [x.first + index[name] for x in stages for name in amplified_outputs(model, x.case)]
