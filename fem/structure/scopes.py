"""The values of the parameters in each case, and on the way from one stage to the next."""

from collections.abc import Mapping, Sequence

from ...core.input.audit import Audit, Unchecked
from ...core.input.schema import expressions_in, resolve
from ...core.tape.tracing import Real, Recorder, between, opaque
from ..input.case_parts import reaction_key
from ..input.definition import Definition
from ..input.stages import settings


class Scopes:
    """For some given values, which are numbers or arrays."""

    def __init__(
        self, model: Definition, given: Mapping[str, Real], audit: Audit | None = None
    ) -> None:
        self._model, self._given, self._audit = model, given, audit or Unchecked()
        self._own = self._with({})

    def _with(self, values: Mapping[str, Real]) -> dict[str, Real]:
        return self._model._parameters.scope({**self._given, **values}, self._audit)

    def _settings(self, case: str | None) -> dict[str, Real]:
        place = f"cases.{case}.parameters"
        return dict(resolve(settings(self._model, case), self._own, self._audit, place))

    def of(self, *cases: str | None) -> dict[str, Real]:
        """With the `parameters` of some cases. Of two values, the later case's counts."""
        values = {name: x for case in cases for name, x in self._settings(case).items()}
        return self.with_values(values)

    def with_values(self, values: Mapping[str, Real]) -> dict[str, Real]:
        """With some parameters set."""
        return self._with(values) if values else self._own

    def reaction(self, source: str) -> Real:
        """The greatest berthing force of a case. Until that has been solved, it is a unit."""
        return self._given.get(reaction_key(source), 1.0)

    def nominal(self, case: str | None) -> dict[str, Real]:
        """Those of the file's own values."""
        return Scopes(self._model, {}).of(case)

    def between(self, before: str | None, after: str, share: Real) -> dict[str, Real]:
        """What either case sets moves in a straight line, and what is derived from that follows."""
        first, last = self.of(before), self.of(after)
        names = (*settings(self._model, before), *settings(self._model, after))
        return self._with({name: between(first[name], last[name], share) for name in names})


class TracedScopes(Scopes):
    """For the inputs of a tape: the parameters, and then the reactions of some cases."""

    def __init__(self, model: Definition, recorder: Recorder, sources: Sequence[str] = ()) -> None:
        names = (*model._parameters.names, *map(reaction_key, sources))
        super().__init__(model, dict(zip(names, recorder.inputs, strict=False)))
        soils = {pile.soil: model.soils[pile.soil] for pile in model.piles.values()}
        found = expressions_in((soils, model.piles, model.sections, model.nodes) if soils else ())
        self._in_curves = model._parameters.behind(name for _, x in found for name in x.names)

    def _with(self, values: Mapping[str, Real]) -> dict[str, Real]:
        return self._model._parameters.open_scope({**self._given, **values})

    def _settings(self, case: str | None) -> dict[str, Real]:
        """A pile's curves must have the same pieces in every stage, so their values stay terms."""
        values = super()._settings(case)
        return values | {
            k: opaque(values[k], self._given[k]) for k in values if k in self._in_curves
        }
