"""A model as Bayesian updating needs it: any quantity in any case, and the parameters it reads."""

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
    """Return the names that are read by all the expressions within an input value or table."""
    return {name for _, x in expressions_in(value) for name in x.names}


class ObservedResponse(Response):
    """The response of a load case, with given quantities in place of its limit states."""

    def __init__(self, model: Definition, case: str | None, quantities: Mapping[str, Any]) -> None:
        super().__init__(model, case)
        self._limit_states, self._attempt = dict(quantities), self._attempt.observing(quantities)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.model, self.case, self._limit_states)


class EvidenceCases:
    """Access to the load cases of a model, for updating a reliability analysis with evidence.

    In the methods, a `case` of None stands for the model's first case. A `case` of "" stands for no
    case at all: the quantities then depend on the parameters alone, and nothing is solved.
    """

    def __init__(self, model: Definition) -> None:
        self._model, self._found = model, dict[tuple[str | None, bool], set[str]]()

    def function(self, case: str | None, quantities: Mapping[str, Expression]) -> ModelFunction:
        """Return a model function whose limit states are the given quantities in a load case."""
        if case == "":
            return Quantities(self._model._parameters, quantities, None)
        return ResponseFunction(ObservedResponse(self._model, self._named(case), quantities))

    def _named(self, case: str | None) -> str | None:
        return response_of(self._model, case).case if case is None else case

    def _substituted(self, case: str | None, names: set[str]) -> set[str]:
        """Return `names`, with each parameter that a case sets replaced by the names it reads."""
        own, parameters = settings(self._model, case), self._model._parameters
        used = parameters.behind(names).intersection(own)
        return names.difference(own).union(*(_names(own[x]) for x in used))

    def _names_read(self, case: str | None, *, loads: bool) -> set[str]:
        """Return the names in the expressions of a case, its earlier stages and what they combine.

        With `loads`, only the expressions in loads and berthings count. Otherwise those in the
        structure and in all other keys of the cases count too.
        """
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
                    found.update(*(self._names_read(x, loads=loads) for x in own.reactions))
                actions = {k: (x.loads, x.berthing) for k, x in parts.items()}
                rest = {k: x.model_copy(update={"parameters": {}}) for k, x in parts.items()}
                found |= self._substituted(stage, always | _names(actions if loads else rest))
        return self._found[case, loads]

    def reads(self, case: str | None, names: Collection[str]) -> set[str]:
        """Return the names that some parameters, outputs or limit states may depend on in a case.

        To be safe, this includes every name in the expressions of the case's structure and loads,
        whatever `names` holds. A `case` of "" stands for no case, and gives just `names`.
        """
        if case == "":
            return set(names)
        case, limits = self._named(case), self._model.limit_states
        own = {*names, *_names({x: limits[x] for x in names if x in limits})}
        return self._substituted(case, own) | self._names_read(case, loads=False)

    def loads(self, case: str | None) -> set[str]:
        """Return the names of the parameters that the loads and the berthing of a case read."""
        return set() if case == "" else self._names_read(self._named(case), loads=True)

    def voids(self, warning: Notice, limit_state: str) -> bool:
        """Whether a warning invalidates the verdict on a limit state."""
        return voids(warning, limit_state, self._model.limit_states[limit_state])

    def reads_damage(self, case: str | None, limit_state: str) -> bool:
        """Whether a limit state can show damage from yielding in a case.

        That is so if the case allows yielding, and the limit state reads an output to which
        permanent deformation adds, such as a strain or a displacement.
        """
        model = self._model
        outputs = _names(model.limit_states[limit_state]).intersection(model.outputs)
        can_yield = carries_on(model, case, "yielding")
        return can_yield and any(shows_damage(model.outputs[name]) for name in outputs)

    def first_yield(self, case: str | None) -> ModelFunction | None:
        """Return a function whose margins turn negative when the structure first yields in a case.

        Returns None if no member or tie can yield.
        """
        model, margins = with_yield_margins(self._model, str(case))
        return EvidenceCases(model).function(case, margins) if margins else None
