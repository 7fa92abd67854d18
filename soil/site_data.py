"""The data of a soil that is fixed once, at the nominal values of the parameters.

That is its interpreted CPT sounding, the cells of its random fields, and which of its properties
vary with level.
"""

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
"""Identifies a soil property: the index of its layer, and its key, such as "su" or "axial.su"."""


def laws_of(layer: Any) -> Iterator[tuple[str, Any]]:
    """Yield (key prefix, law) for a layer's lateral law, and for its axial law if it has one.

    The lateral law is the layer itself, with the prefix "". The axial law's prefix is "axial.".
    """
    yield "", layer
    if layer.axial is not None:
        yield "axial.", layer.axial


def _rules(law: Any, key: str) -> tuple[Any, ...]:
    return rules_of(law.__class__)[key]


def _factor_on_sounding(value: Any) -> Expression | None:
    """Return the factor on the CPT in an expression: "1.1 * f" for "1.1 * f * cpt".

    Return None if `value` does not refer to `cpt`. Raise a `ModelError` if it is not proportional
    to `cpt`.
    """
    if not isinstance(value, Expression) or "cpt" not in value.names:
        return None
    others = {name: 1.3 + 0.1 * i for i, name in enumerate(value.names)}
    values = np.array([1e-3, 1.0, 1e6])
    ratios = value.scaled(()).evaluate(others | {"cpt": values}) / values
    if not np.allclose(ratios, ratios[1], rtol=1e-9, atol=0.0):
        raise ModelError(f'{str(value)!r} must be the sounding times a factor, as in "1.1 * cpt".')
    return value.with_value("cpt", 1.0)


def expand_cpt_keys(layer: Any, place: str) -> Any:
    """Return a copy of a layer with each shorthand such as "1.1 * cpt" replaced by a `Source`.

    The `Source` names the column of the sounding and the factor. `place` is the layer's path in the
    model file, for error messages.
    """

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
                changes[key] = expand_cpt_keys(value, "axial")
            elif isinstance(value, Expression | Source) and VARIES in _rules(layer, key):
                changes[key] = source(layer, key, value)
        except ModelError as error:
            raise error.within(place if key == "axial" else f"{place}.{key}") from None
    return layer.model_copy(update=changes)


def levels_of(soil: Any, value: Callable[[Any, str], Any]) -> tuple[Real, list[Real]]:
    """Return a soil's highest surface level, and the levels of all layer tops and the bottom.

    `value(given, path)` evaluates one entry of the soil, which may be an expression.
    """
    own = {key: value(getattr(soil, key), key) for key in ("surface", "seabed")}
    tops = (value(x.top, f"layers[{i}].top") for i, x in enumerate(soil.layers))
    return soil.model_copy(update=own).highest, [*tops, value(soil.bottom, "bottom")]


def keys_by_level(layers: Any) -> dict[Key, Any]:
    """Return the layers' properties that vary with level, as given, by (layer index, key).

    A key that was left out and defaults to the CPT sounding is included, as a `Source`.
    """
    found: dict[Key, Any] = {}
    for index, layer in enumerate(layers):
        for prefix, law in laws_of(layer):
            own = {key: x for key, x in vars(law).items() if is_by_level(x)}
            own |= {key: Source(cpt=column) for key, column in law.from_sounding().items()}
            found |= {(index, prefix + key): x for key, x in own.items()}
    return found


@dataclass(eq=False)
class SiteData:
    """The set-up of one soil that is made once, and shared by all samples of a reliability run.

    It has the interpreted CPT, the layout of the random fields and the names of the model factors.

    `keys` has the properties that vary with level, as the user gave them. `nominal` has the top and
    bottom of each layer's part below the surface, at nominal parameters. `cells` has the cells of
    each random field by member name, or under "" if all members share the field.
    """

    keys: dict[Key, NumberRows | Source | tuple[Any, ...]]
    nominal: list[tuple[float, float]]
    sounding: Columns | None = None
    cells: dict[Key, dict[str, FieldCells]] = field(default_factory=dict)
    factors: dict[str, str] = field(default_factory=dict)
    """For each p-y law with a model factor, the name of the random parameter that holds it.

    A model factor multiplies the resistance p, and stands for the law's error against field tests.
    """
    notes: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SiteData)  # Derived from the input, so it adds no difference.

    __hash__ = object.__hash__

    @property
    def reads_sounding(self) -> bool:
        """Whether any property of any layer takes its values from the CPT sounding."""
        return any(isinstance(x, Source) and x.cpt for x in self.keys.values())

    @property
    def members(self) -> list[str]:
        """The names of the piles and walls that have their own realisation of a random field."""
        return list(dict.fromkeys(x for own in self.cells.values() for x in own if x))

    def evaluate_keys(
        self, soil: Any, member: str, scope: Mapping[str, Real], audit: Audit, place: str
    ) -> tuple[Any, dict[Key, Extent]]:
        """Return a soil's layers with each depth-varying input turned into a function of level.

        Such input is rows of [level, value], a CPT column or a `Source` table. `scope` has the
        values of the parameters, and `member` names the pile or wall whose random fields apply. A
        second item gives the top and bottom level of each property's rows, by (layer index, key).
        """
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
