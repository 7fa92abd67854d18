"""Interpret each soil's CPT, and create the parameters for its random fields and model factors."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ...core.errors import Fault, ModelError
from ...core.input.audit import Audit, Unchecked
from ...core.input.schema import expressions_in, resolve
from ...core.notices import Concern, Notice
from ...reliability.variables.distributions import MOST_COMPONENTS, Distribution
from ...reliability.variables.fields import FieldFactors
from ...reliability.variables.parameters import Parameters
from ...soil.base.varying import Source
from ...soil.cpt.columns import Columns
from ...soil.cpt.robertson import ASSUMED_WEIGHT
from ...soil.cpt.sounding import AREA_RATIO
from ...soil.keys_by_level import CELLS_PER_LENGTH, FieldCells
from ...soil.model_factors import FACTORS
from ...soil.profile import Soil
from ...soil.site_data import Key, SiteData, keys_by_level, levels_of


def _refusal(place: str, problem: str) -> ModelError:
    return ModelError(Fault(f"{place}{problem}", place))


class SoilSites:
    """Prepares the soils of a model that have a CPT, depth-varying keys or a model factor.

    `soils` holds all soils, with `SiteData` attached to those. `parameters` holds the random
    parameters that their fields and model factors add. If the file defines a parameter of the same
    name, that one is used instead.
    """

    def __init__(self, model: Any, parameters: Parameters) -> None:
        self._model, self._known, self._scope = model, parameters, parameters.scope({})
        self.parameters: dict[str, Distribution] = {}
        self.fields: dict[str, dict[str, Any]] = {}
        self.soils = {name: self._with_site_data(name, soil) for name, soil in model.soils.items()}

    def _nominal(self, value: Any, place: str) -> Any:
        found = resolve(value, self._scope, audit := Audit(), place)
        audit.stop_on_errors()
        return found

    def _with_site_data(self, name: str, soil: Soil) -> Soil:
        keys, place = keys_by_level(soil.layers), f"soils.{name}"
        if not (keys or soil.cpt or soil.model_factor):
            return soil
        highest, edges = levels_of(soil, lambda x, key: self._nominal(x, f"{place}.{key}"))
        nominal = [
            (float(max(min(top, highest), bottom)), float(bottom))
            for top, bottom in pairwise(edges)
        ]
        data = SiteData(keys, nominal)
        self._add_sounding(soil, data, place)
        for key, source in keys.items():
            if isinstance(source, Source) and source.cov is not None:
                bounds = edges[key[0]], edges[key[0] + 1]
                data.cells[key] = self._field(name, key, source, bounds)
        self._add_model_factors(soil, data, place)
        data.warnings += (
            *_axial_warnings(soil, data, place),
            *self._thin_layers(data, edges, place),
        )
        soil = soil.model_copy()
        soil._site_data = data
        return soil

    def _add_sounding(self, soil: Soil, data: SiteData, place: str) -> None:
        read = {
            f"{place}.layers[{index}].{path}": x.cpt
            for (index, path), x in data.keys.items()
            if isinstance(x, Source) and x.cpt
        }
        if (cpt := soil.cpt) is None:
            for at in read:
                raise _refusal(at, f' needs a value, or a sounding: cpt = "file" in {place}.')
            return
        typed = (cpt.surface, soil.surface, soil.layers[0].top)
        if (surface := next((x for x in typed if isinstance(x, float)), None)) is None:
            problem = " has no level. Give it as cpt = { file = ..., surface = ... }."
            raise _refusal(f"{place}.cpt", problem)
        water = self._nominal(soil.water, f"{place}.water") if cpt.water is None else cpt.water
        data.sounding = columns = Columns(cpt, surface, water)
        for at, column in ((k, x) for k, x in read.items() if not columns.has(x)):
            raise _refusal(at, f": {column} needs fs, which the sounding lacks. Give a value.")
        rows = cpt.sounding
        unknown = np.isnan(rows.area_ratio).all() and np.isfinite(rows.u2).any()
        defaults = {
            "surface": (cpt.surface is None, surface, "the file has no level; the soil's top"),
            "water": (cpt.water is None, water, "the soil's"),
            "area_ratio": (unknown and cpt.area_ratio is None, AREA_RATIO, "the file has none"),
            "Nkt": ("su" in read.values() and "Nkt" not in cpt.model_fields_set, cpt.Nkt, "usual"),
        }
        if read and cpt.surface is None and typed[1] == surface != typed[2]:
            data.warnings.append(
                Notice(
                    f"{place}.cpt has no level, and is taken to start at `surface`, not at the "
                    "first layer's top. Give it its own `surface`.",
                    Concern.DOUBTFUL_INPUT,
                    f"{place}.cpt",
                )
            )
        if read and not columns.has("fs"):
            data.notes.append(
                f"{place}.cpt has no fs, so its stresses are for {ASSUMED_WEIGHT:g} kN/m3."
            )
        data.notes += (
            f"{place}.cpt.{key} = {value:g} by default ({why})."
            for key, (applies, value, why) in defaults.items()
            if applies and read
        )

    def _field(
        self, soil: str, key: Key, source: Source, bounds: tuple[float, float]
    ) -> dict[str, FieldCells]:
        """Discretise the random field of a layer's key into cells, and add its parameters.

        `bounds` are the layer's top and bottom [m]. Returns the cells by pile or wall, or under ""
        if all members share one field.
        """
        place, model = f"soils.{soil}.layers[{key[0]}].{key[1]}", self._model
        lengths = source.correlation_length, source.horizontal_length
        read = self._known.behind(name for _, x in expressions_in(lengths) for name in x.names)
        if not read.isdisjoint(self._known.random):
            raise _refusal(place, ": the lengths of a field cannot be random. Give numbers.")
        length = self._nominal(source.replace(trend=0.0, cpt=None), place).correlation_length
        heads = {name: x.head for name, x in model.piles.items() if x.soil == soil}
        heads |= {name: x.nodes[0] for name, x in model.walls.items() if x.soil == soil}
        if source.horizontal_length is None or not heads:
            heads = {"": ""}
        count = max(math.ceil(CELLS_PER_LENGTH * (bounds[0] - bounds[1]) / length - 1e-9), 1)
        total = count * len(heads) + sum(x.size or 1 for x in self.parameters.values())
        if total > MOST_COMPONENTS:
            raise _refusal(
                place,
                f": the random fields come to {total} variables, over the limit of "
                f"{MOST_COMPONENTS}. End the layer at the toe, or give a longer "
                "`correlation_length` with a smaller `cov`.",
            )
        found = {}
        for member, head in heads.items():
            name = self._field_name(soil, str(key[0] + 1), key[1], member)
            edges = np.linspace(*bounds, len(self._known.vectors.get(name, range(count))) + 1)
            xy = resolve(model.nodes[head], self._scope, Unchecked(), "")[:2] if head else (0, 0)
            if name not in self._known.vectors:
                self.parameters[name] = _field_factors(source, place, edges, xy)
            found[member] = FieldCells(
                edges.tolist(), [f"{name}[{i}]" for i in range(1, len(edges))]
            )
            levels = 0.5 * (edges[1:] + edges[:-1])
            self.fields[name] = {"key": place, "member": member or None, "levels": levels}
        return found

    def _thin_layers(self, data: SiteData, edges: list[float], place: str) -> Iterator[Notice]:
        """Yield a warning where a layer boundary cuts the correlation of a random field short.

        Fields of adjacent layers are independent, which matters if a layer is thinner than the
        correlation length. `edges` are the levels of the layer boundaries [m].
        """
        for index, key in (x for x in data.cells if (x[0] + 1, x[1]) in data.cells):
            length = self._nominal(getattr(data.keys[index, key], "correlation_length", 0.0), place)
            if 0.0 < -np.diff(edges[index : index + 3]).max() < length:
                yield Notice(
                    f"{place}.layers[{index}].{key} and that of the next layer are independent, "
                    "though one is thinner than the `correlation_length`. That gives too little "
                    "scatter. Join the layers, or give them one random `factor`.",
                    Concern.REMARK,
                    f"{place}.layers[{index}].{key}",
                )

    def _field_name(self, *words: str) -> str:
        name = re.sub(r"[^A-Za-z0-9_]|^(?=[0-9])", "_", "_".join(filter(None, words)))
        model = self._model
        if name in self._known.names:
            problem = " is the name of a random field. Give a list of factors, or rename it."
            raise _refusal(f"parameters.{name}", problem)
        taken = {*self.fields, *model.outputs, *model.limit_states}
        while name in taken:
            name += "_"
        return name

    def _add_model_factors(self, soil: Soil, data: SiteData, place: str) -> None:
        laws = dict.fromkeys(x.model for x in soil.layers) if soil.model_factor else {}
        for law, factor in ((x, FACTORS[x]) for x in laws if x in FACTORS):
            data.factors[law] = name = f"model_{law}"
            if name in self._model.parameters:
                if name not in self._known.names:
                    raise _refusal(f"parameters.{name}", " is a model factor. Give it one value.")
                continue
            mean = factor.mean if soil.model_factor == "measured" else 1.0
            own = Distribution(distribution="lognormal", mean=mean, cov=factor.cov)
            if self.parameters.setdefault(name, own) != own:
                problem = f": another soil with {law} has the other kind. Give both the same."
                raise _refusal(f"{place}.model_factor", problem)
            data.notes.append(
                f"{place}.model_factor multiplies p of {law} by {name}, which is lognormal with "
                f"the mean {mean:g} and the cov {factor.cov:g} ({factor.tests} field tests)."
            )


def _axial_warnings(soil: Soil, data: SiteData, place: str) -> Iterator[Notice]:
    """Yield a warning where a layer modifies the cone resistance but its axial law does not.

    The axial law then still reads the CPT as it was measured.
    """
    for index, layer in enumerate(soil.layers):
        axial = [data.keys.get((index, f"axial.{key}")) for key in ("qc", "qt")]
        for key in layer.sounded if all(map(_is_unmodified_cpt, axial)) else ():
            if not _is_unmodified_cpt(data.keys.get((index, key))):
                yield Notice(
                    f"{place}.layers[{index}].{key} does not reach its `axial` law, which reads "
                    'the sounding as it is. Give that its own, such as qc = "f * cpt", '
                    'qt = "f * cpt".',
                    Concern.IGNORED_INPUT,
                    f"{place}.layers[{index}].{key}",
                )


def _is_unmodified_cpt(key: Any) -> bool:
    return isinstance(key, Source) and key.model_fields_set == {"cpt"}


def _field_factors(source: Source, place: str, edges: Any, xy: Any) -> FieldFactors:
    spacing = max(edges[0] - edges[1], 1e-9)
    return FieldFactors(
        distribution="lognormal",
        mean=1.0,
        size=len(edges) - 1,
        spacing=spacing,
        field=place,
        plan=xy,
        cov=source.cov,
        correlation_length=source.correlation_length,
        horizontal_length=source.horizontal_length,
    )
