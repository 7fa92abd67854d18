"""Check that the unit of a parameter suits each key whose whole value is that parameter."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ...core.input.audit import Audit
from ...core.input.expressions import Expression
from ...core.input.schema import expressions_in, key_at
from ...core.input.units import MASS, fits, unit_of
from ...reliability.variables.angles import MEASURED
from ...reliability.variables.distributions import Distribution
from ...reliability.variables.parameters import Parameters
from .stages import settings
from .tables import Tables


def _values(parameters: Parameters) -> Iterator[tuple[str, Expression]]:
    """Yield (parameter name, expression) for each expression that is in a parameter's unit.

    That is the parameter's value, or for a distribution a key such as its mean.
    """
    for name, x in parameters.definitions.items():
        values = [getattr(x, key) for key in MEASURED] if isinstance(x, Distribution) else [x]
        yield from ((name, value) for value in values if isinstance(value, Expression))


def _settings(model: Tables) -> Iterator[tuple[str, str, Expression]]:
    """Yield (path, parameter name, expression) for each expression in a case's `parameters`."""
    for case in model.cases:
        for name, value in settings(model, case).items():
            if isinstance(value, Expression):
                yield f"cases.{case}.parameters.{name}", name, value


def _uses(model: Tables, parameters: Parameters) -> dict[str | None, dict[str, str]]:
    """Return {parameter: {key: path}} for the model-file keys that are set to just one parameter.

    The path is the first place where the key is so used. A use through another parameter that
    simply equals the first counts too.
    """
    uses: dict[str | None, dict[str, str]] = defaultdict(dict)
    for place, expression in expressions_in(model):
        if name := expression.lone_name:
            uses[name].setdefault(key_at(place), place)
    for name, value in (*(x[1:] for x in _settings(model)), *reversed(list(_values(parameters)))):
        uses[value.lone_name] |= uses[name]
    return uses


def check_units(
    model: Tables, parameters: Parameters, given: Iterable[tuple[str, str | None]] | None = None
) -> None:
    """Raise a `ModelError` if a parameter's unit has the wrong dimension for a key that uses it.

    `given` holds the (parameter name, unit) pairs to check; by default, those written in the model.
    """
    if given is None:
        found = [(f"parameters.{name}", name, x.unit) for name, x in _values(parameters)]
        found += [(at, name, x.unit) for at, name, x in _settings(model)]
    else:
        found = [(f"parameters.{name}", name, unit) for name, unit in given]
    audit, units = Audit(), [(at, name, unit) for at, name, unit in found if unit]
    uses = _uses(model, parameters) if units else {}
    for own, name, unit in units:
        for part in parameters.vectors.get(name, [name]):
            for key, place in uses.get(part, {}).items():
                if not fits(key, unit):
                    weight = unit_of(unit).dimension == MASS and fits(key, "tf")
                    cure = "Give kN, or tf for tonnes of force." if weight else "Give another."
                    at = own + part.removeprefix(name)
                    audit.refuse(
                        f"{at}: {unit!r} is the wrong kind of unit for {place}. {cure}", at
                    )
    audit.stop_on_errors()
