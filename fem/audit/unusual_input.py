"""Warnings on input that can be solved, but is probably not what was meant."""

from collections.abc import Mapping

from ...core.input.audit import Audit, Unchecked
from ...core.input.schema import Usual, resolve
from ...core.notices import Concern
from ...core.tape.tracing import Real
from ...elements.sections.properties import General
from ...elements.sections.sheet import Sheet
from ...reliability.variables.distributions import Distribution
from ...reliability.variables.parameters import Parameters
from ..input.parts.fender import Fender
from ..structure.structure import Structure


def _up_to(highest: float, power: int) -> Usual:
    """Return the usual range, 0 to `highest`, of a section property whose unit is m^`power`."""
    return Usual(0.0, highest, f"looks like cm{power} or mm{power}. Give it in m{power}.")


USUAL: dict[type, dict[str, Usual]] = {
    Sheet: {"area": _up_to(5.0, 2), "modulus": _up_to(5.0, 3), "inertia": _up_to(10.0, 4)},
    Fender: {"height": Usual(0.0, 10.0, "looks like millimetres. Give it in metres.")},
    Distribution: {"cov": Usual(0.0, 2.0, "looks like per cent. Give a share, such as 0.2.")},
}
"""The usual range of some keys, by type of table. A value outside it suggests a wrong unit."""


POWERS = {"area": 2, "shear_area": 2, "Wy": 3, "Wz": 3, "Iy": 4, "Iz": 4, "J": 4}
"""The power of length in the unit of each property of a `general` section."""


def _usual(table: object) -> dict[str, Usual]:
    """Return the usual range of each key of an input table that has one.

    A `general` section may be a whole deck, so its ranges grow with its width.
    """
    if isinstance(table, General):
        return {key: _up_to(max(table.width, 4.0) ** n, n) for key, n in POWERS.items()}
    return USUAL.get(type(table), {})


def note_unusual_input(
    structure: Structure, parameters: Parameters, scope: Mapping[str, Real], audit: Audit
) -> None:
    """Warn of values that seem to have the wrong unit, and of a berthing that bypasses a fender.

    `structure` and the parameter values in `scope` must be plain numbers.
    """
    model = structure.model
    tables = {
        "parameters": parameters.definitions,
        "sections": model.sections,
        "fenders": model.fenders,
    }
    for kind, entries in tables.items():
        for name, table in entries.items():
            for key, usual in _usual(table).items():
                place = f"{kind}.{name}.{key}"
                value = resolve(getattr(table, key), scope, Unchecked(), place)
                resolve(value, scope, audit, place, (usual,))
    for name, fender in model.fenders.items():
        if structure.case.berthing and structure.case.berthing.node == fender.node:
            audit.warn(
                f"{structure.place}: the berthing acts on node {fender.node!r} and bypasses "
                f'fenders.{name}. Give fender = "{name}" in place of `node`.',
                Concern.DOUBTFUL_INPUT,
                structure.place,
            )
