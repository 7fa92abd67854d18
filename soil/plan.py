"""What is settled once for a soil, from the file's own values: its sounding and its fields."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.errors import ModelError
from ..core.input.audit import Audit, Unchecked
from ..core.input.expressions import Expression
from ..core.input.schema import Table, resolve, rules_of
from ..core.notices import Notice
from ..core.tape.tracing import Real
from .base.site import Extent
from .base.varying import VARIES, NumberRows, Source, is_by_level
from .cpt.columns import Columns
from .cpt.robertson import QUANTITIES
from .keys_by_level import FieldCells, KeyReader, Setting

Key = tuple[int, str]
"""A layer, and a key of it such as "su" or "axial.su"."""


def laws_of(layer: Any) -> Iterator[tuple[str, Any]]:
    """A layer and its axial law, each with what its keys start with."""
    yield "", layer
    if layer.axial is not None:
        yield "axial.", layer.axial


def _rules(law: Any, key: str) -> tuple[Any, ...]:
    return rules_of(law.__class__)[key]


def _factor_on_sounding(value: Any) -> Expression | None:
    """What an expression such as "1.1 * f * cpt" multiplies the sounding by, if it reads that."""
    if not isinstance(value, Expression) or "cpt" not in value.names:
        return None
    others = {name: 1.3 + 0.1 * i for i, name in enumerate(value.names)}
    values = np.array([1e-3, 1.0, 1e6])
    ratios = value.scaled(()).evaluate(others | {"cpt": values}) / values
    if not np.allclose(ratios, ratios[1], rtol=1e-9, atol=0.0):
        raise ModelError(f'{str(value)!r} must be the sounding times a factor, as in "1.1 * cpt".')
    return value.with_value("cpt", 1.0)


def spelt_out(layer: Any, place: str) -> Any:
    """A layer in which each key that reads "cpt" has the table that this stands for."""

    def source(law: Table, key: str, value: Any) -> Any:
        given = value if isinstance(value, Source) else None
        if (factor := _factor_on_sounding(given.trend if given else value)) is None:
            return value
        column = getattr(law, "sounded", {}).get(key, key)
        if column not in QUANTITIES:
            raise ModelError(
                f'a sounding gives no `{key}`. Name its column, as in {{ cpt = "qc", factor = 2 }}.'
            )
        keys = {k: getattr(given, k) for k in given.model_fields_set - {"trend"}} if given else {}
        if factor.names or factor.evaluate({}) != 1.0:
            keys["factor"] = f"({factor}) * ({keys['factor']})" if "factor" in keys else factor
        return Source(cpt=column, **keys)

    changes = {}
    for key, value in layer:
        try:
            if key == "axial" and value is not None:
                changes[key] = spelt_out(value, "axial")
            elif isinstance(value, Expression | Source) and VARIES in _rules(layer, key):
                changes[key] = source(layer, key, value)
        except ModelError as error:
            raise error.within(place if key == "axial" else f"{place}.{key}") from None
    return layer.model_copy(update=changes)


def levels_of(soil: Any, value: Callable[[Any, str], Any]) -> tuple[Real, list[Real]]:
    """The highest surface, and the levels between layers, given the value at each of its places."""
    own = {key: value(getattr(soil, key), key) for key in ("surface", "seabed")}
    tops = (value(x.top, f"layers[{i}].top") for i, x in enumerate(soil.layers))
    return soil.model_copy(update=own).highest, [*tops, value(soil.bottom, "bottom")]


def keys_by_level(layers: Any) -> dict[Key, Any]:
    """Those of some layers as they were given, with what a sounding has to fill."""
    found: dict[Key, Any] = {}
    for index, layer in enumerate(layers):
        for prefix, law in laws_of(layer):
            own = {key: x for key, x in vars(law).items() if is_by_level(x)}
            own |= {key: Source(cpt=column) for key, column in law.from_sounding().items()}
            found |= {(index, prefix + key): x for key, x in own.items()}
    return found


@dataclass(eq=False)
class SiteData:
    """`nominal` has each layer's part below the surface. `cells` are by member, or "" for all."""

    keys: dict[Key, NumberRows | Source | tuple[Any, ...]]
    nominal: list[tuple[float, float]]
    sounding: Columns | None = None
    cells: dict[Key, dict[str, FieldCells]] = field(default_factory=dict)
    factors: dict[str, str] = field(default_factory=dict)
    """The parameter of each law's model factor."""
    notes: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SiteData)  # It follows from the tables.

    __hash__ = object.__hash__

    @property
    def reads_sounding(self) -> bool:
        """Whether any key does."""
        return any(isinstance(x, Source) and x.cpt for x in self.keys.values())

    @property
    def members(self) -> list[str]:
        """Those that have a field of their own."""
        return list(dict.fromkeys(x for own in self.cells.values() for x in own if x))

    def bound(
        self, soil: Any, member: str, scope: Mapping[str, Real], audit: Audit, place: str
    ) -> tuple[Any, dict[Key, Extent]]:
        """The layers of a soil with values in the keys by level, and the levels that rows cover."""
        layers, covered = list(soil.layers), {}
        highest, edges = levels_of(soil, lambda x, _: resolve(x, scope, Unchecked(), ""))
        for (index, path), given in self.keys.items():
            layer, (top, bottom) = layers[index], edges[index : index + 2]
            law, key = (layer.axial, path[6:]) if "." in path else (layer, path)
            present = np.minimum(top, highest), bottom
            kind = layer.soil if law is layer and key != "unit_weight" else ""
            setting = Setting((top, bottom), present, self.nominal[index], self.sounding, kind)
            at, cells = f"{place}.layers[{index}].{path}", self.cells.get((index, path), {})
            reader = KeyReader(setting, scope, audit, at, _rules(law, key))
            value, covers = reader.read(given, cells.get(member) or cells.get(""))
            law = law.model_copy(update={key: value})
            layers[index] = layer.model_copy(update={"axial": law}) if "." in path else law
            if covers is not None:
                covered[index, path] = covers
        return tuple(layers), covered
