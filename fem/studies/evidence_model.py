"""A model as evidence needs it: any quantity in any case, and the parameters that each reads."""

from collections.abc import Collection, Mapping
from typing import Any

from ...core.input.expressions import Expression
from ...core.input.schema import expressions_in
from ...core.notices import Notice
from ...reliability.base.space import ModelFunction
from ...reliability.updating.model_at_time import Quantities
from ..analysis.response import Response, response_of
from ..audit.relevance import voids
from ..input.definition import Definition
from ..input.stages import carries_on, chain, settings
from ..input.tables import STRUCTURAL
from .first_yield import shows_damage, with_yield_margins
from .reliability_function import ResponseFunction


def _names(value: Any) -> set[str]:
    return {name for _, x in expressions_in(value) for name in x.names}


class Observed(Response):
    """The response of a case, with some quantities in place of its limit states."""

    def __init__(self, model: Definition, case: str | None, quantities: Mapping[str, Any]) -> None:
        super().__init__(model, case)
        self._limit_states, self._attempt = dict(quantities), self._attempt.observing(quantities)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.model, self.case, self._limit_states)


class EvidenceCases:
    """The case None is the first, and "" is none at all."""

    def __init__(self, model: Definition) -> None:
        self._model, self._found = model, dict[tuple[str | None, bool], set[str]]()

    def function(self, case: str | None, quantities: Mapping[str, Expression]) -> ModelFunction:
        """One whose limit states are some quantities in a case."""
        if case == "":
            return Quantities(self._model._parameters, quantities, None)
        return ResponseFunction(Observed(self._model, self._named(case), quantities))

    def _named(self, case: str | None) -> str | None:
        return response_of(self._model, case).case if case is None else case

    def _through(self, case: str | None, names: set[str]) -> set[str]:
        """What some names take in, once a case has set its own parameters."""
        own, parameters = settings(self._model, case), self._model._parameters
        used = parameters.behind(names).intersection(own)
        return names.difference(own).union(*(_names(own[x]) for x in used))

    def _of(self, case: str | None, *, loads: bool) -> set[str]:
        model = self._model
        if (case, loads) not in self._found:
            found = self._found[case, loads] = set()
            always = set() if loads else _names({x: getattr(model, x) for x in STRUCTURAL})
            for stage in chain(model, case) if case else ():
                waiting, parts = [stage], {}
                while waiting:
                    name = waiting.pop()
                    parts[name] = own = model.cases[name]
                    waiting += [x for x in own.uses if x not in parts]
                    found.update(*(self._of(x, loads=loads) for x in own.reactions))
                acts = {k: (x.loads, x.berthing) for k, x in parts.items()}
                rest = {k: x.model_copy(update={"parameters": {}}) for k, x in parts.items()}
                found |= self._through(stage, always | _names(acts if loads else rest))
        return self._found[case, loads]

    def reads(self, case: str | None, names: Collection[str]) -> set[str]:
        """The names that some parameters and results take in, in a case."""
        if case == "":
            return set(names)
        case, limits = self._named(case), self._model.limit_states
        own = {*names, *_names({x: limits[x] for x in names if x in limits})}
        return self._through(case, own) | self._of(case, loads=False)

    def loads(self, case: str | None) -> set[str]:
        """Those that the actions of a case read."""
        return set() if case == "" else self._of(self._named(case), loads=True)

    def voids(self, warning: Notice, limit_state: str) -> bool:
        """Whether a warning voids the verdict on a limit state."""
        return voids(warning, limit_state, self._model.limit_states[limit_state])

    def reads_damage(self, case: str | None, limit_state: str) -> bool:
        """Whether a case can yield, and a limit state reads what permanent set changes."""
        model = self._model
        outputs = _names(model.limit_states[limit_state]).intersection(model.outputs)
        can_yield = carries_on(model, case, "yielding")
        return can_yield and any(shows_damage(model.outputs[name]) for name in outputs)

    def first_yield(self, case: str | None) -> ModelFunction | None:
        """A function whose margins turn negative when some part of a case first yields."""
        model, margins = with_yield_margins(self._model, str(case))
        return EvidenceCases(model).function(case, margins) if margins else None
