"""The values of the parameters in each case, and during the transition between two stages."""

from collections.abc import Mapping, Sequence

from ...core.input.audit import Audit, Unchecked
from ...core.input.schema import expressions_in, resolve
from ...core.tape.tracing import Real, Recorder, as_term, between
from ..input.case_parts import reaction_key
from ..input.definition import Definition
from ..input.stages import settings


class Scopes:
    """Works out the scope of each case: the values of all parameters there, by name.

    `given` holds the caller's values, as numbers or arrays. A case's own `parameters` override
    them.
    """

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
        """Return the values of all parameters, with the `parameters` of some cases applied.

        If two of the cases set the same parameter, the later one wins.
        """
        values = {name: x for case in cases for name, x in self._settings(case).items()}
        return self.with_values(values)

    def with_values(self, values: Mapping[str, Real]) -> dict[str, Real]:
        """Return the values of all parameters, with `values` overriding some of them."""
        return self._with(values) if values else self._own

    def reaction(self, source: str) -> Real:
        """Return the greatest berthing force [kN] of the case `source`, or 1 if not yet solved."""
        return self._given.get(reaction_key(source), 1.0)

    def nominal(self, case: str | None) -> dict[str, Real]:
        """Return the parameter values of a case in the nominal model, ignoring the caller's."""
        return Scopes(self._model, {}).of(case)

    def between(self, before: str | None, after: str, pseudo_time: Real) -> dict[str, Real]:
        """Return the parameter values at a `pseudo_time` from stage `before` (0) to `after` (1).

        Parameters that either stage sets are interpolated linearly. Derived parameters are then
        worked out from those.
        """
        first, last = self.of(before), self.of(after)
        names = (*settings(self._model, before), *settings(self._model, after))
        return self._with({name: between(first[name], last[name], pseudo_time) for name in names})


class TracedScopes(Scopes):
    """The parameter values of each case as traced values, whose arithmetic is recorded.

    The inputs of `recorder` are the parameters, followed by the berthing forces of the cases in
    `sources`.
    """

    def __init__(self, model: Definition, recorder: Recorder, sources: Sequence[str] = ()) -> None:
        names = (*model._parameters.names, *map(reaction_key, sources))
        super().__init__(model, dict(zip(names, recorder.inputs, strict=False)))
        soils = {pile.soil: model.soils[pile.soil] for pile in model.piles.values()}
        found = expressions_in((soils, model.piles, model.sections, model.nodes) if soils else ())
        self._in_curves = model._parameters.behind(name for _, x in found for name in x.names)

    def _with(self, values: Mapping[str, Real]) -> dict[str, Real]:
        return self._model._parameters.open_scope({**self._given, **values})

    def _settings(self, case: str | None) -> dict[str, Real]:
        """Return the parameter values that a case sets in its `parameters`.

        Those that a pile's soil curves depend on are recorded as variables even if they are
        constants. Otherwise the curves could be simplified to different pieces in different stages.
        """
        values = super()._settings(case)
        return values | {
            k: as_term(values[k], self._given[k]) for k in values if k in self._in_curves
        }
