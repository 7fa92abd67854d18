"""The characteristic values of random parameters in factored cases (EN 1990, section 4)."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import Fault, ModelError
from ...core.input.audit import Unchecked
from ...core.input.schema import key_at
from ...reliability.variables.distributions import MEAN, Fractile
from ..input.definition import Definition, ModelCache
from ..input.stages import is_factored, may_be_factored
from .parameter_roles import STRENGTHS, Roles

LOW, HIGH = Fractile("5%"), Fractile("95%")
ON_SIDE = {-1: LOW, 0: MEAN, 1: HIGH}


class Choice(NamedTuple):
    """The fractile at which a factored case takes a random parameter, and the reason for it."""

    fractile: Fractile | None
    """The fractile (or mean) to use, or None if the parameter's `characteristic` is a number."""
    reason: str


class CharacteristicValues:
    """The characteristic values of the random parameters, for some factored cases of a model.

    Raises a `ModelError` if it cannot be told whether a low or a high value of one is unfavourable.
    """

    def __init__(self, model: Definition, cases: Iterable[str]) -> None:
        self._model, self._parameters = model, model._parameters
        self._model_factors = {
            name
            for soil in model.soils.values()
            if soil._site_data
            for name in soil._site_data.factors.values()
        }
        self._roles = Roles(model, cases)
        self._means = self._parameters.scope({})
        stems = dict.fromkeys(x.partition("[")[0] for x in self._parameters.random)
        self.choices = {name: x for name in stems if (x := self._choice(name))}
        """The fractile that gives each random parameter or vector its characteristic value, with
        the reason, by name. Those that no factored case reads are left out."""
        self._usual = self._values({})

    def _parts(self, name: str) -> list[str]:
        return self._parameters.vectors.get(name, [name])

    def _distribution(self, name: str, scope: Mapping[str, Any]) -> Any:
        return self._parameters.definitions[name].resolved(scope, Unchecked(), name)

    def _choice(self, name: str) -> Choice | None:
        """Return the fractile for a random parameter, or None if no factored case reads it."""
        own = self._distribution(self._parts(name)[0], self._means)
        if own.characteristic is not None:
            given = own.characteristic
            return Choice(given if isinstance(given, Fractile) else None, "its `characteristic`")
        if name in self._model_factors:
            return Choice(MEAN, "a model factor, and so at most 1")
        if field := self._model._fields.get(name):
            strength = key_at(field["key"]) in STRENGTHS
            return Choice(LOW, "a strength") if strength else Choice(MEAN, "weight or stiffness")
        tried = np.array([own.at_fractile(x) for x in (LOW, MEAN, HIGH)], dtype=float)
        roles = self._roles.of(dict.fromkeys(self._parts(name), tried))
        sides = {x.side: x for x in roles}
        if None in sides or len(sides) > 1:
            uses = " and ".join(f"{x.what} in {x.place}" for x in sides.values())
            problem = (
                f"parameters.{name} is {uses}, so it cannot be told whether a low or a high value "
                "is unfavourable in a factored case. Give it a `characteristic`: a number, "
                '"mean", "5%" or "95%".'
            )
            raise ModelError(Fault(problem, f"parameters.{name}"))
        return Choice(ON_SIDE[roles[0].side or 0], roles[0].what) if roles else None

    def _values(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return the characteristic values by name, with `given` overriding some of them.

        A distribution that depends on other parameters is evaluated at their given or
        characteristic values.
        """
        parameters, scope, found = self._parameters, dict[str, Any](), dict[str, Any]()
        for name in parameters.definitions:
            stem = name.partition("[")[0]
            if name in given:
                scope[name] = given[name]
            elif (choice := self.choices.get(stem)) is None:
                scope[name] = parameters._default(name, scope, Unchecked())
            elif name == self._parts(stem)[0] or stem not in found:
                own = self._distribution(name, scope)
                found[stem] = scope[name] = own.at_fractile(choice.fractile or own.characteristic)
            else:
                scope[name] = found[stem]
        names = (x for stem in self.choices for x in self._parts(stem))
        return {name: scope[name] for name in (*names, *self._model_factors)}

    def completed(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return the `given` values, completed with the characteristic values of the others.

        A model factor is capped at 1, even if it is given.
        """
        follows = given and not self._parameters.derived.isdisjoint(self._usual)
        values = {**(self._values(given) if follows else self._usual), **given}
        return values | {name: np.minimum(values[name], 1.0) for name in self._model_factors}

    def notes(self, given: Mapping[str, float]) -> Iterator[str]:
        """Yield a note for each parameter not `given`, with its characteristic value and why."""
        values = self.completed(given)
        for name, (fractile, reason) in self.choices.items():
            if left := [x for x in self._parts(name) if x not in given]:
                where = f"at its {fractile.words}, as " if fractile else ""
                value = values[left[0]]
                yield f"parameters.{name} = {value:.5g} in factored cases ({where}{reason})."


_VALUES = ModelCache[Callable[..., bool], CharacteristicValues]()


def _values_for(
    model: Definition, chosen: Callable[[Definition, str], bool]
) -> CharacteristicValues:
    cases = (x for x in model.cases if chosen(model, x))
    return _VALUES.get(model, chosen, lambda: CharacteristicValues(model, cases))


def characteristic_values(model: Definition, case: str | None) -> CharacteristicValues | None:
    """Return a model's characteristic values, which are cached, or None for an unfactored case."""
    if case is None or not is_factored(model, case):
        return None
    with model._naming_the_file():
        return _values_for(model, is_factored)


def values_if_factored(model: Definition, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `given` parameter values, completed with characteristic values for some cases.

    Those are the combinations whose factors may or may not be partial factors (`may_be_factored`),
    taken here as if they were.
    """
    return _values_for(model, may_be_factored).completed(given)


def values_in(model: Definition, case: str | None, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `given` parameter values, plus characteristic values if the case is factored."""
    found = characteristic_values(model, case)
    return found.completed(given) if found else dict(given)


def characteristic_notes(
    model: Definition, case: str | None, given: Mapping[str, float]
) -> list[str]:
    """Return notes for the user on the characteristic value that a case takes for each parameter.

    Parameters in `given` get no note. The list is empty for a case without partial factors.
    """
    found = characteristic_values(model, case)
    return list(found.notes(given)) if found else []
