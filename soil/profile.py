"""A soil profile: its layers, its water table and the effective stress in it."""

from collections.abc import Mapping
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from ..core.errors import ModelError
from ..core.input.audit import Audit
from ..core.input.schema import NotNegative, Number, OptionalNumber, Rule, Table, Usual
from ..core.notices import Concern, Notice, remarks
from ..core.tape.tracing import Real, clip, is_zero
from ..materials.pieces import TINY
from .base.factors import SoilFactors
from .base.site import ByLevel, Extent, ends
from .cpt.table import Cpt, with_readings
from .lateral import catalogue
from .lateral.law import Law
from .seabed import STEEPEST, Seabed, audit_seabed, seabed_at
from .site_data import Key, SiteData, expand_cpt_keys

if TYPE_CHECKING:
    AnyLayer = Law
else:
    AnyLayer = catalogue.AnyLayer


class Soil(Table):
    """A soil profile: horizontal `layers` from the top down to the level `bottom` [m].

    `water` is the level of the water table. Soil above the level `surface` is dredged or scoured
    away. For a sloping bed, give `seabed` in place of `surface`: points of [distance, level], with
    distances from the origin along `seabed_direction`. Once the soil is evaluated, `surface` is the
    highest of those levels.
    """

    surface: OptionalNumber = None
    water: Number
    bottom: Number
    loading: Literal["static", "cyclic"]
    layers: Annotated[tuple[AnyLayer, ...], Field(min_length=1)]
    water_unit_weight: Annotated[NotNegative, Usual(9.0, 13.0, "is unusual. Give kN/m3.")] = 10.0

    surcharge: NotNegative = 0.0
    scour: NotNegative = 0.0
    slope: Annotated[
        Number, Rule(lambda x: (x >= 0.0) & (x < STEEPEST), "from 0 to 60 degrees")
    ] = 0.0
    georgiadis: bool = False
    five_point: bool = False
    independent_springs: bool = False
    seabed: Seabed | None = None
    seabed_direction: tuple[Number, Number] = (0.0, 1.0)
    cpt: Annotated[Cpt | None, BeforeValidator(lambda x: with_readings(x, Path()))] = None
    model_factor: Literal["measured", "scatter"] | None = None

    _site_data: SiteData | None = PrivateAttr(None)
    """The soil's CPT, random fields and model factors, which the model attaches.

    It is None if the soil has neither properties that vary with level nor a model factor.
    """
    _covered: dict[Key, Extent] = PrivateAttr({})
    """The first and last level [m] of each soil property that is given as [level, value] rows.

    It is keyed by (layer index, key), and serves to warn of a member that goes beyond the rows.
    """
    _members: Mapping[str, "Soil"] = PrivateAttr({})
    """The soil with each pile's or wall's own random fields, by member name. Set by `resolved`."""

    @model_validator(mode="after")
    def _reads_its_sounding(self) -> Self:
        if self.cpt is not None:
            layers = (expand_cpt_keys(x, f"layers[{i}]") for i, x in enumerate(self.layers))
            vars(self)["layers"] = tuple(layers)
        return self

    @model_validator(mode="after")
    def _has_a_surface(self) -> Self:
        if (self.surface is None) == (self.seabed is None):
            raise ModelError("give one of `surface` and `seabed`.")
        if self.seabed and "slope" in self.model_fields_set:
            raise ModelError("each pile takes its slope from the `seabed`. Leave `slope` out.")
        if not self.seabed and "seabed_direction" in self.model_fields_set:
            raise ModelError(
                "`seabed_direction` goes with a `seabed`. Give that in place of `surface`."
            )
        return self

    @property
    def highest(self) -> Real:
        """The highest level [m] of the surface, or of the seabed if that slopes."""
        return reduce(np.maximum, (z for _, z in self.seabed)) if self.seabed else self.surface

    def around(
        self, head: tuple[Real, ...], rake: tuple[Real, Real], width: Real
    ) -> tuple[Real, Real]:
        """Return the surface level [m] and the slope [deg] where a pile enters this soil.

        `head` is the pile head's (x, y, z), and `rake` the run in x and y per metre of depth. The
        soil's expressions must have been evaluated, by `resolved`.
        """
        if self.seabed is None:
            return self.surface, self.slope
        return seabed_at(self.seabed, self.seabed_direction, head, rake, width)

    @property
    def has_axial_laws(self) -> bool:
        """Whether the layers have t-z and Q-z laws. If not, piles are held axially at the toe."""
        return any(layer.axial for layer in self.layers)

    def resolved(self, scope: Mapping[str, Real], audit: Audit, place: str) -> Self:
        """Return a copy of the soil with its expressions evaluated for the parameters in `scope`.

        The layers' defaults are filled in, and reported to `audit`.
        """
        if (data := self._site_data) is None:
            return super().resolved(scope, audit, place)._with_defaults(audit, place)
        audit.defaults += data.notes
        audit.warnings += data.warnings
        names = data.members or [""]
        members = {x: self._resolved_for(data, x, scope, audit, place) for x in names}
        soil = next(iter(members.values())).model_copy()
        soil._members = members
        return soil

    def _resolved_for(
        self, data: SiteData, member: str, scope: Mapping[str, Real], audit: Audit, place: str
    ) -> Self:
        """Return the evaluated soil of one `member`, with its random fields and model factors."""
        layers, covered = data.evaluate_keys(self, member, scope, audit, place)
        soil = Table.resolved(self.model_copy(update={"layers": layers}), scope, audit, place)
        for layer in (x for x in soil.layers if x.model in data.factors):
            vars(layer)["p_multiplier"] = layer.p_multiplier * scope[data.factors[layer.model]]
        soil._covered = covered
        return soil._with_defaults(audit, place)

    def beside(self, member: str) -> "Soil":
        """Return this evaluated soil with the random fields of the pile or wall named `member`."""
        own = self._members
        return own[member] if len(own) > 1 else self

    @property
    def goes_by_level(self) -> bool:
        """Whether any layer property is tabulated by level, read from a CPT, or is a `Source`.

        Such a property is averaged over the length of member that each integration point
        represents.
        """
        return bool(self._site_data and self._site_data.keys)

    def _with_defaults(self, audit: Audit, place: str) -> Self:
        layers = []
        for index, layer in enumerate(self.layers):
            at = f"{place}.layers[{index}]"
            layer = _filled(layer, layer.defaults(self.loading == "cyclic"), audit, at)
            if layer.axial:
                defaults = layer.axial.defaults(self.layers[index])
                axial = _filled(layer.axial, defaults, audit, f"{at}.axial")
                if axial.model == "api_clay" and axial.su is None:
                    audit.refuse(
                        f"{at}.axial.su is missing, and the layer has none. Add it.",
                        f"{at}.axial.su",
                    )
                layer = layer.model_copy(update={"axial": axial})
            layers.append(layer)
        return self.model_copy(update={"layers": tuple(layers), "surface": self.highest})

    def factored(self, factors: SoilFactors | None) -> Self:
        """Return the soil with its strengths divided by partial factors. Stiffnesses are kept."""
        if factors is None:
            return self
        return self.model_copy(update={"layers": tuple(map(factors.applied, self.layers))})

    def audit(self, audit: Audit, place: str) -> None:
        audit.require(
            not self.georgiadis or is_zero(self.scour),
            lambda: (
                f"{place}: `georgiadis` and local `scour` do not combine. Lower `surface` instead."
            ),
        )
        audit.require(
            not (self.georgiadis and self.goes_by_level),
            lambda: (
                f"{place}: `georgiadis` is for layers, and not for keys by level. Leave it out."
            ),
        )
        if self.cpt:
            audit.warnings += remarks(self.cpt.notes, f"{place}.cpt", f"{place}.cpt: ")
        first, key = self.layers[0].top, "seabed" if self.seabed else "surface"
        audit.require(
            first >= self.highest,
            lambda: (
                f"{place}.layers[0].top = {first:g} lies below {place}.{key} = "
                f"{self.highest:g}. Start the first layer at or above the highest surface."
            ),
        )
        if self.seabed:
            audit_seabed(self.seabed, self.seabed_direction, audit, place)
        self.audit_slope(audit, place)
        for index in range(len(self.layers)):
            self._audit_layer(audit, place, index)
            self._audit_options(audit, f"{place}.layers[{index}]", self.layers[index])

    def _audit_options(self, audit: Audit, place: str, layer: Any) -> None:
        layer.audit_loading(self.loading == "cyclic", audit, place)
        audit.require(
            layer.axial is not None or not self.has_axial_laws,
            lambda: (
                f"{place} has no `axial` law, and others have. For a layer that carries "
                'nothing, give axial = { model = "given", friction = 0, bearing = 0 }.'
            ),
        )
        audit.require(
            not self.georgiadis or layer.model != "linear",
            lambda: f"{place} is linear, and `georgiadis` needs a capacity. Choose another model.",
        )
        audit.require(
            not self.georgiadis or layer.knows_equivalent_depths,
            lambda: f"{place}: {layer.model} is used at its true depth. Leave `georgiadis` out.",
        )

    def audit_slope(self, audit: Audit, place: str) -> None:
        """Warn of each layer whose p-y law ignores the seabed's slope, or is not valid for it."""
        for index, layer in enumerate(() if is_zero(self.slope) else self.layers):
            self._expect_slope(audit, f"{place}.layers[{index}]", layer)

    def _expect_slope(self, audit: Audit, place: str, layer: Any) -> None:
        audit.expect(
            layer.knows_slopes,
            lambda: Notice(
                f"{place}: `slope` has no effect on the model {layer.model!r}.",
                Concern.IGNORED_INPUT,
                place,
            ),
        )
        if layer.knows_slopes and hasattr(layer, "phi"):
            audit.expect(
                self.slope < np.minimum(*ends(layer.phi)),
                lambda: Notice(
                    f"{place}.phi is not above the `slope`, which is outside the wedge "
                    "formula's range.",
                    Concern.OUT_OF_RANGE,
                    f"{place}.phi",
                ),
            )

    def _audit_layer(self, audit: Audit, place: str, index: int) -> None:
        top, bottom = self.bounds(index)
        below = "bottom" if index + 1 == len(self.layers) else f"layers[{index + 1}].top"
        audit.require(
            top >= bottom,
            lambda: (
                f"{place}.layers[{index}].top = {top:g} lies below {place}.{below} = "
                f"{bottom:g}. Levels are elevations: list the layers from the top down."
            ),
        )
        lightest = np.minimum(*ends(self.layers[index].unit_weight))
        dry_or_gone = bottom >= np.minimum(self.water, self.highest)
        audit.require(
            (lightest >= self.water_unit_weight) | dry_or_gone,
            lambda: (
                f"{place}.layers[{index}].unit_weight = {lightest:g} is less than that of "
                "water. Give the total unit weight, not the effective one."
            ),
        )

    def bounds(self, index: int) -> tuple[Real, Real]:
        """Return the top and bottom level [m] of layer `index`, wherever the surface lies."""
        last = index + 1 == len(self.layers)
        return self.layers[index].top, self.bottom if last else self.layers[index + 1].top

    def share(self, index: int, level: Real) -> Real:
        """Return a level's relative position in layer `index`: 0 at the top, 1 at the bottom."""
        top, bottom = self.bounds(index)
        return clip((top - level) / np.maximum(top - bottom, TINY), 0.0, 1.0)

    def weight(self, index: int, upper: Real, lower: Real) -> Real:
        """Return the effective weight [kPa] of the part of layer `index` between two levels.

        This is what that soil adds to the vertical effective stress below it.
        """
        top, bottom = self.bounds(index)
        upper = clip(upper, bottom, top)
        lower = clip(lower, bottom, upper)
        weight = self.layers[index].unit_weight
        mean, at_bottom = ends(weight)
        if isinstance(weight, ByLevel):
            mean = weight.mean(upper, lower)
        elif at_bottom is not mean:
            mean = mean + (at_bottom - mean) * self.share(index, 0.5 * (upper + lower))
        submerged = clip(self.water, lower, upper) - lower
        return mean * (upper - lower) - self.water_unit_weight * submerged


def _filled(table: Any, defaults: dict[str, tuple[Any, str]], audit: Audit, place: str) -> Any:
    """Return a copy of `table` with `defaults` in its missing keys, and report each to `audit`."""
    missing = {key: default for key, default in defaults.items() if getattr(table, key) is None}
    for key, (value, source) in missing.items():
        audit.applied(f"{place}.{key}", ends(value), source)
    return table.model_copy(update={key: value for key, (value, _) in missing.items()})
