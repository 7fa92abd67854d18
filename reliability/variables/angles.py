"""Work out where the expressions of a model need a conversion between degrees and radians.

This is done once for a model, from the units in which its parameters are given and used.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from ...core.errors import ModelError
from ...core.input.angle_kinds import DEGREES, PLAIN, RADIANS, Kind, Node, common, tree_of
from ...core.input.angles import Conversions, Scales, Slot
from ...core.input.audit import Audit
from ...core.input.expressions import Expression
from ...core.input.schema import Table
from ...core.input.units import NONE, unit_of
from ...core.notices import Concern
from .distributions import Distribution, Fractile
from .parameters import Parameters

MEASURED = ("mean", "std", "location", "scale", "lower", "upper", "fixed", "characteristic")
"""The keys of a distribution that have the unit of its variable."""
_LEVERS = ("m", "m/rad", "kN/rad", "kNm/rad")
"""The units, other than those of angles, that a parameter keeps when it is fixed at a number.

They mark lever arms and rotational stiffnesses, so an angle that they multiply is in radians.
"""
_MENTION = re.compile(r"deg|°|rad|asin|acos|atan")

Place = tuple[str | int, ...]
"""The path to a value in a model's nested input, such as ("parameters", "phi", "mean")."""


def _expressions(value: Any, place: Place = ()) -> Iterator[tuple[Place, Expression]]:
    if isinstance(value, Expression):
        yield place, value
    elif isinstance(value, Table | dict | tuple):
        items = vars(value) if isinstance(value, Table) else value
        for key, item in enumerate(items) if isinstance(items, tuple) else items.items():
            if not isinstance(item, float):
                yield from _expressions(item, (*place, key))


def _with(value: Any, changes: Mapping[Place, Expression]) -> Any:
    """Return a copy of the nested input `value`, with some of its expressions replaced.

    `changes` maps the path of keys and indices to each new expression. The original is left as it
    is, since parts of it may be shared with other models.
    """
    if () in changes:
        return changes[()]
    inner: dict[Any, dict[Place, Expression]] = defaultdict(dict)
    for (key, *rest), expression in changes.items():
        inner[key][tuple(rest)] = expression
    if isinstance(value, Table):
        table = value.model_copy()
        vars(table).update({key: _with(getattr(value, key), x) for key, x in inner.items()})
        return table
    if isinstance(value, tuple):
        return tuple(_with(x, inner[i]) if i in inner else x for i, x in enumerate(value))
    return type(value)({k: _with(x, inner[k]) if k in inner else x for k, x in value.items()})


def _spelt(place: Place) -> str:
    return "".join(f"[{x}]" if isinstance(x, int) else f".{x}" for x in place).lstrip(".")


def _in_evidence(place: Place) -> Slot | str:
    """Return what decides the angle unit of the expression at the path `place` under `evidence`.

    For a parameter value that is known for an observation, it is that parameter's name. For
    anything else it is `Slot.MARGIN`: any unit will do, as long as the terms agree.
    """
    return str(place[3]) if place[2] == "parameters" else Slot.MARGIN


class Angles:
    """Finds which parameters are angles, and where expressions need degrees or radians converted.

    `tables` is the model's input. `slots` takes the path to an expression outside `parameters` and
    `evidence`, and returns the unit expected there, or the name of the parameter that it sets.
    `outputs` says of each output whether it is an angle. Raises `ModelError` for an expression in
    which an angle could be in either unit.
    """

    def __init__(
        self,
        tables: Table,
        parameters: Parameters,
        slots: Callable[[Place], Slot | str] = lambda _: Slot.NUMBER,
        outputs: Mapping[str, Kind] | None = None,
    ) -> None:
        self._parameters, self._outputs = parameters, dict(outputs or {})
        self._found = dict(_expressions(tables))
        self._slots = {
            place: _in_evidence(place) if place[0] == "evidence" else slots(place)
            for place in self._found
            if place[0] != "parameters"
        }
        self._kinds: dict[str, Kind] = {}
        self._uses: dict[str, set[str]] = defaultdict(set)
        self._key_units: dict[str, set[str]] = defaultdict(set)
        self._scales: dict[Place, Scales] = {}
        self._audit = Audit()
        if any(map(_MENTION.search, self._found.values())):
            self._read_all()
            self._audit.stop_on_errors()
        self.warnings = tuple(dict.fromkeys(self._audit.warnings))

    def settle(self, tables: Table) -> bool:
        """Give the expressions in the model's input `tables` their degree and radian conversions.

        `tables` is changed in place. Return whether any expression was replaced.
        """
        changes = {
            place: x.scaled(self._scales.get(place, ()))
            for place, x in self._found.items()
            if self._scales.get(place) or x.scales is not None or _MENTION.search(x)
        }
        if changes:
            vars(tables).update(vars(_with(tables, changes)))
        return bool(changes)

    def _read_all(self) -> None:
        # The first round finds the plain parameters that fill a key in degrees or radians.
        for _ in range(2):
            units = {name: min(x) for name, x in self._key_units.items() if len(x) == 1}
            self._audit, self._kinds = Audit(), dict(self._outputs)
            self._uses.clear()
            for name, definition in self._parameters.definitions.items():
                kind = self._kind_of(definition)
                self._kinds[name] = replace(kind, key_unit=kind.key_unit or units.get(name))
            for place, slot in self._slots.items():
                if isinstance(slot, Slot):
                    self._read(place, slot)
            for name in reversed(self._parameters.definitions):
                for place, slot in self._slots.items():
                    if slot in (name, name.partition("[")[0]):
                        self._read(place, self._slot(name), stated=bool(self._kinds[name].written))
                self._read_parameter(name)

    def _slot(self, name: str) -> Slot:
        """Return the angle unit in which a value that sets the parameter `name` is expected.

        It is the parameter's own unit or, if it has none, the one unit in which the model uses it.
        Failing that, it is `Slot.UNKNOWN`.
        """
        kind = self._kinds.get(name, PLAIN)
        units = {kind.unit} if kind.unit else self._uses[name]
        return Slot(min(units)) if len(units) == 1 else Slot.UNKNOWN

    def _trees(self, definition: Any) -> dict[Place, Node]:
        """Parse a parameter's `definition`, and return the syntax trees by their path within it.

        A number or expression gives one tree. A distribution gives one for each key that has the
        variable's own unit, such as `mean` and `std` but not `cov`.
        """
        values: dict[Place, Any] = {(): definition}
        if isinstance(definition, Distribution):
            values = {
                (key,): x
                for key, x in definition
                if key in MEASURED and x is not None and not isinstance(x, Fractile)
            }
        return {key: tree_of(str(x), self._kinds) for key, x in values.items()}

    def _kind_of(self, definition: Any) -> Kind:
        kinds = [tree.kind for tree in self._trees(definition).values()]
        if isinstance(definition, Distribution):
            dimension = next((x.dimension for x in kinds if x.dimension != NONE), NONE)
            kinds = [replace(common(kinds), dimension=dimension)]
        return replace(kinds[0], unit=DEGREES if kinds[0].written else kinds[0].unit)

    def _read_parameter(self, name: str) -> None:
        definition, kind = self._parameters.definitions[name], self._kinds[name]
        stem, _, index = name.rstrip("]").partition("[")
        place: Place = ("parameters", stem)
        if index and not isinstance(definition, Distribution):
            place = (*place, int(index) - 1)
        trees = self._trees(definition)
        for key, _ in _expressions(definition):
            if key not in trees:
                self._read((*place, *key), Slot.NUMBER)
            elif kind.written and kind.power == 1.0:
                self._read((*place, *key), Slot.DEGREES, stated=True)
            else:
                units: list[str | None] = [*sorted(self._uses[name])]
                for unit in units or [None]:
                    self._read((*place, *key), Slot.PARAMETER, unit)
        for key, tree in trees.items() if RADIANS in kind.written else ():
            if not tree.kind.unit and tree.kind.value != 0.0:
                at = _spelt((*place, *key))
                text = f"{at} has no unit, and is taken in degrees, though another key is in "
                text += "radians. Give it a unit."
                self._audit.warn(text, Concern.DOUBTFUL_INPUT, at)

    def _read(
        self, place: Place, slot: Slot, plain: str | None = None, *, stated: bool = False
    ) -> None:
        """Record the degree and radian conversions that the expression at the path `place` needs.

        Its errors and warnings are recorded too. `slot` is the unit expected there, and `plain` the
        unit in which a result that is not known to be an angle is used. `stated` treats the
        expression as if it were written with a unit.
        """
        text, at = self._found[place], _spelt(place)
        tree, where = tree_of(text, self._kinds), f"{at} = {str(text)!r}"
        tree.kind = replace(tree.kind, stated=stated or tree.kind.stated)
        found = Conversions(tree, slot, plain)
        self._scales[place] = found.scales
        for error in found.errors[:1]:
            self._audit.refuse(f"{where}: {error}", at)
        for warning in found.warnings[:1]:
            self._audit.warn(f"{where}: {warning}", Concern.DOUBTFUL_INPUT, at)
        for own, new in ((self._uses, found.uses), (self._key_units, found.key_units)):
            for name, units in new.items():
                own[name] |= units

    def written(self, name: str, value: float) -> float | str:
        """Return `value` as input that can replace the definition of the parameter `name`.

        For an angle, lever arm or rotational stiffness it is text with the unit, such as "(30.0
        deg)", so that angles are still converted as before. Otherwise it is the number itself.
        """
        kind = self._kinds.get(name, PLAIN)
        own = "rad" if kind.unit == RADIANS else "deg"
        if not kind.unit or kind.power != 1.0:
            unit = next((x for x in _LEVERS if unit_of(x).dimension == kind.dimension), None)
            return f"({float(value)!r} {unit})" if unit else value
        if kind.stated:
            return f"({float(value)!r} {own})"
        return f"{kind.unit}({float(value)!r} {own})"

    def given(self, name: str, value: Expression, place: str) -> tuple[float, list[str]]:
        """Convert a value from `--set` or a table's column to the unit of the parameter `name`.

        Returns the number and the warnings. `place` names the value's source in messages.
        """
        tree, warnings = tree_of(value, {}), []
        if tree.kind.unit and not self._kinds:
            self._read_all()
        kind = self._kinds.get(name, PLAIN)
        if kind.written and not tree.kind.unit and value.unit:
            if unit_of(value.unit).dimension != NONE:
                raise ModelError(f"{place}: {name} is an angle. Give it in deg or rad.")
        elif RADIANS in kind.written and not tree.kind.unit:
            warnings.append(
                f"it has no unit, and is taken in degrees, though the model gives {name} in "
                "radians. Give it a unit."
            )
        slot = self._slot(name) if name in self._kinds else Slot.PARAMETER
        if slot is Slot.UNKNOWN and tree.kind.unit and tree.kind.stated:
            raise ModelError(
                f"{place}: the model does not settle whether {name} is in degrees or in radians. "
                f"Give a plain number here, or give {name} a unit in the model."
            )
        found = Conversions(tree, slot)
        if found.errors:
            raise ModelError(found.errors[0]).within(place)
        number = float(value.scaled(found.scales).evaluate({}))
        return number, [f"{place}: {x}" for x in (*warnings, *found.warnings[:1])]
