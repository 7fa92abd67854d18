"""A first stage with a ship. Alone its soil has no memory, but on the way to later stages it has.

Without a ship the two are alike, since the loads of a first stage are taken as in that case alone.
"""

from collections.abc import Iterator, Mapping

from ..core.errors import ConvergenceError, ModelError
from .engine import Engine
from .input.definition import Definition
from .input.stages import chain, has_ship, is_staged
from .response import Response, response_of
from .stage_engine import stage_engine

GREATER, NOTHING = 1.02, 1e-6
"""Memory draws a warning if it raises an output by the first factor, and by the second besides."""


class FirstStage(Response):
    """Such a stage, as those after it go through it."""

    def _new_engine(self) -> Engine:
        return stage_engine(self.model, str(self.case))


def stage_response(model: Definition, case: str) -> Response:
    """The response of a stage on the way to a later one. The model keeps it."""
    if is_staged(model, case) or not has_ship(model, case):
        return response_of(model, case)
    if case not in (kept := model._chains.first_stages):
        with model._naming_the_file():
            kept[case] = FirstStage(model, case)
    response: Response = kept[case]
    return response


def unlike_alone(model: Definition, case: str | None, given: Mapping[str, float]) -> Iterator[str]:
    """A warning if the first stage of a case's chain fares worse there than it does alone."""
    if not is_staged(model, case) or not has_ship(model, first := chain(model, str(case))[0]):
        return
    try:
        alone, passed = (x(model, first)._one(given) for x in (response_of, stage_response))
    except (ConvergenceError, ModelError):
        return  # Then there is no second answer to be misled by.
    raised = [
        f"{name} is {passed[name]:.4g} and not {alone[name]:.4g}"
        for name in model.outputs
        if abs(passed[name]) > GREATER * abs(alone[name]) + NOTHING
    ]
    if raised:
        yield (
            f"the soil remembers the berthing of cases.{first} on the way to later stages, but not "
            f"when that case is solved alone. With memory, {', '.join(raised)}. Take its values "
            "from the stages or the envelope of a later case."
        )
