"""A first stage with a ship. Alone its soil has no memory, but on the way to later stages it has.

Without a ship the two are alike, since the loads of a first stage are taken as in that case alone.
"""

from .engine import Engine
from .input.case_parts import has_ship
from .input.definition import Definition
from .input.stages import has_history
from .response import Response, response_of
from .stage_engine import stage_engine


class FirstStage(Response):
    """Such a stage, as those after it go through it."""

    def _new_engine(self) -> Engine:
        return stage_engine(self.model, str(self.case), self._engine_of)


def stage_response(model: Definition, case: str | None) -> Response:
    """The response of a stage on the way to a later one. The model keeps it."""
    if case is None or has_history(model, case) or not has_ship(model.cases, case):
        return response_of(model, case)
    if case not in (kept := model._chains.first_stages):
        with model._naming_the_file():
            kept[case] = FirstStage(model, case)
    response: Response = kept[case]
    return response
