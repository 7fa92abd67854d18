"""Named parameters: numbers, expressions of each other, and distributions."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any

import numpy as np
from pydantic import Discriminator, Field, Tag

from ...core.aliases import Values
from ...core.errors import Fault, ModelError, unknown
from ...core.input.audit import Audit, Unchecked
from ...core.input.expressions import Expression
from ...core.input.schema import Number, Table, resolve
from ...core.tape.tracing import Real, equal, where
from .distributions import Distribution


def _kind(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "(vector)"
    return "(random)" if isinstance(value, dict | Table) else "(number)"


Parameter = Annotated[
    Annotated[Number, Tag("(number)")]
    | Annotated[tuple[Number, ...], Field(min_length=1), Tag("(vector)")]
    | Annotated[Distribution, Tag("(random)")],
    Discriminator(_kind),
]


def _components(definition: Any) -> tuple[Any, ...] | None:
    """Return the definition of each component of a vector parameter, or None for a scalar."""
    if isinstance(definition, Distribution) and definition.size:
        return (definition,) * definition.size
    return definition if isinstance(definition, tuple) else None


def _numbers(name: str, values: Any) -> Values:
    try:
        if values is None or np.iscomplexobj(values):
            raise TypeError
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(f"parameter {name} needs numbers, but is {values!r:.60}.") from None


def _names_in(definition: Any) -> Iterator[str]:
    values = [value for _, value in definition] if isinstance(definition, Table) else [definition]
    for value in values:
        if isinstance(value, Expression):
            yield from value.names


class Parameters:
    """The parameters of a model, sorted so that each comes after those that it depends on.

    `given` holds their definitions, and `values` replaces some by plain numbers. `random` names
    those that are then still random, and `derived` those whose definition reads other parameters.
    """

    def __init__(self, given: Mapping[str, Any], values: Mapping[str, float] | None = None) -> None:
        self.vectors: dict[str, list[str]] = {}
        """The names of the components of each vector parameter: gap[1], gap[2] and so on."""
        definitions: dict[str, Any] = {}
        for name, definition in given.items():
            if components := _components(definition):
                self.vectors[name] = [f"{name}[{i + 1}]" for i in range(len(components))]
            definitions.update(
                zip(self.vectors.get(name, [name]), components or [definition], strict=True)
            )
        self.declared_random = {n for n, x in definitions.items() if isinstance(x, Distribution)}
        definitions.update(values or {})
        self.names = tuple(definitions)
        reads = {name: list(_names_in(definition)) for name, definition in definitions.items()}
        for name, others in reads.items():
            for other in others:
                if other not in definitions:
                    place = f"parameters.{name}"
                    problem = f"{place}: {other!r} is not defined."
                    raise ModelError(unknown(problem, other, definitions, place))
        try:
            self.definitions = {n: definitions[n] for n in TopologicalSorter(reads).static_order()}
        except CycleError as error:
            cycle = " -> ".join(reversed(error.args[1]))
            raise ModelError(
                f"parameters are circular: {cycle}. Give one of them a number."
            ) from None
        self.derived = frozenset(name for name, others in reads.items() if others)
        self.random = tuple(n for n in self.names if isinstance(definitions[n], Distribution))
        self.given, self._reads = given, reads
        self._resolved: dict[str, Any] = {}
        per_event: set[str] = set()
        for name, definition in self.definitions.items():
            follows = per_event.intersection(reads[name])
            random = isinstance(definition, Distribution)
            if follows and random and not definition.per_event:
                problem = (
                    f"parameters.{name} depends on {min(follows)}, which is drawn per event. "
                    "Give it per_event = true too."
                )
                raise ModelError(Fault(problem, f"parameters.{name}"))
            if follows or (random and definition.per_event):
                per_event.add(name)

    def with_values(self, values: Mapping[str, float]) -> "Parameters":
        """Return these parameters with some definitions replaced by the plain numbers `values`."""
        return Parameters(self.given, values) if values else self

    def behind(self, names: Iterable[str]) -> set[str]:
        """Return `names` together with all parameters that they depend on, directly or not."""
        found = set(names)
        for name in reversed(self.definitions):
            found.update(self._reads[name] if name in found else ())
        return found

    def acting(self, names: Iterable[str], known: Collection[str]) -> set[str]:
        """Return the parameters among `names`, and all that their values are computed from.

        The search stops at a random parameter, without the parameters in its distribution. It also
        stops at a parameter in `known`, whose value is given, and leaves that one out.
        """
        found = set(names)
        for name in reversed(self.definitions):
            if name in found and name not in known and name not in self.declared_random:
                found.update(self._reads[name])
        return found.intersection(self.definitions).difference(known)

    def flat(self, given: Mapping[str, Any]) -> dict[str, Values]:
        """Validate parameter values, and return them as float arrays by scalar parameter name.

        A vector is split along its last axis into its components, such as gap[1] and gap[2].
        """
        if not hasattr(given, "items"):
            raise ModelError('give parameters by name, as in {"H": 500} or {"H": [500, 600]}.')
        found: dict[str, Values] = {}
        for name, value in given.items():
            if name not in self.definitions and name not in self.vectors:
                raise ModelError(unknown(f"{name!r} is not a parameter.", str(name), self.names))
            values, parts = _numbers(name, value), self.vectors.get(name)
            if parts is None:
                found[name] = values
            elif values.ndim and values.shape[-1] != len(parts):
                raise ModelError(
                    f"parameter {name} has {len(parts)} components, but is given the shape "
                    f"{values.shape}."
                )
            else:
                found |= {x: values[..., i] if values.ndim else values for i, x in enumerate(parts)}
        return found

    def single(self, given: Mapping[str, Any] | None) -> dict[str, float]:
        """Validate the parameter values of one sample, and return them as floats by name.

        A vector is split into its components, such as gap[1] and gap[2].
        """
        if type(given) is dict and all(
            isinstance(x, float) and name in self.definitions for name, x in given.items()
        ):
            return {name: float(x) for name, x in given.items()}  # A fast path for the usual call.
        found = self.flat({} if given is None else given)
        for name, values in found.items():
            if values.size != 1:
                raise ModelError(
                    f"parameter {name} has {values.size} values. Use `batch` for many."
                )
        return {name: values.item() for name, values in found.items()}

    def gathered(self, values: Mapping[str, Any], vectors: Any = None) -> dict[str, Any]:
        """Return `values` with the components of each complete vector stacked on a last axis.

        This is the inverse of `flat`. If `vectors` is given, only the vectors that it names are
        joined.
        """
        found = dict(values)
        for name, parts in self.vectors.items():
            if (vectors is None or name in vectors) and all(part in found for part in parts):
                found[name] = np.stack([found.pop(part) for part in parts], axis=-1)
        return found

    def _default(self, name: str, scope: Mapping[str, Real], audit: Audit) -> Real:
        """Return a parameter's value by its definition; for a distribution, its nominal value."""
        value = resolve(self.definitions[name], scope, audit, f"parameters.{name}")
        return value.nominal() if isinstance(value, Distribution) else value

    @cached_property
    def independent(self) -> dict[str, float]:
        """The nominal values of the parameters whose definition reads no other parameter."""
        return {name: x for name, x in self.scope({}).items() if name not in self.derived}

    def scope(self, given: Mapping[str, Real], audit: Audit | None = None) -> dict[str, Real]:
        """Return the value of every parameter: from `given`, or else from its definition.

        A random parameter that is not given takes its nominal value, which is normally its mean.
        """
        scope: dict[str, Real] = {}
        for name in self.definitions:
            scope[name] = (
                given[name] if name in given else self._default(name, scope, audit or Unchecked())
            )
        return scope

    def open_scope(self, inputs: Mapping[str, Real]) -> dict[str, Real]:
        """Return the value of every parameter, from `inputs` that hold a value for each of them.

        For a parameter that is defined in terms of others, an input of NaN means "use the
        definition". The choice is made sample by sample, so that formulas which are recorded once
        serve whichever parameters the caller overrides.
        """
        scope: dict[str, Real] = {}
        for name in self.definitions:
            scope[name] = value = inputs[name]
            if name in self.derived:
                scope[name] = where(
                    equal(value, value), value, self._default(name, scope, Unchecked())
                )
        return scope

    @cached_property
    def _alike(self) -> dict[str, list[tuple[int, str]]]:
        """For each random parameter, the (column in u, name) of all components of its vector.

        Those share one distribution, and so are transformed together. A scalar lists only itself.
        """
        found: dict[str, list[tuple[int, str]]] = {}
        for index, name in enumerate(self.random):
            found.setdefault(name.partition("[")[0], []).append((index, name))
        return {name: found[name.partition("[")[0]] for name in self.random}

    def roughly_at(self, u: Values) -> Values:
        """Return approximate values of the random parameters for rows of standard normals `u`.

        Both arrays have the shape (samples, random parameters). Each parameter is spread about its
        nominal value on its own, if possible without importing SciPy.
        """
        scope = self.scope({})
        own = (resolve(self.definitions[name], scope, Unchecked(), name) for name in self.random)
        return np.column_stack([x._roughly_at(column) for x, column in zip(own, u.T, strict=True)])

    def at(self, u: Any, given: Mapping[str, Real] | None = None) -> dict[str, Real]:
        """Transform standard normal values into the values of the random parameters, by name.

        `u` has the shape (samples, random parameters), and any correlation already applied.
        Parameters in `given` take those values, also in the distributions that depend on them.
        """
        scope: dict[str, Real] = {}
        columns, given = dict(zip(self.random, u.T, strict=True)), given or {}
        varied = {*columns, *given}
        for name, definition in self.definitions.items():
            if name in given:
                scope[name] = given[name] + 0.0 * columns.get(name, 0.0)
            if name in scope:
                continue
            if not varied.isdisjoint(self._reads[name]):
                varied.add(name)
                value = resolve(definition, scope, Unchecked(), name)
            elif (value := self._resolved.get(name)) is None:
                value = self._resolved[name] = resolve(definition, scope, Unchecked(), name)
            if alike := self._alike.get(name):
                found = value.at(u.T[[index for index, _ in alike]])
                scope.update((x, row) for (_, x), row in zip(alike, found, strict=True))
            else:
                scope[name] = value
        return {name: scope[name] for name in self.random}
