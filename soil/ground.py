"""The soil as one pile meets it."""

from copy import copy
from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..core.tape.tracing import Real, clip, is_zero, where
from ..materials.curve import Curve, blend
from ..materials.pieces import TINY
from .axial.api_clay import adhesion
from .base.site import ByLevel, Extent, Site, ends, varies
from .lateral.clay import Undrained
from .lateral.law import Couple, Law
from .layering import equivalent_depth, integral, integral_in_parts
from .plan import laws_of
from .profile import Soil

SCOUR_INFLUENCE = 4.5
"""Below a scour hole, its effect fades over this many widths: 6 D for the usual hole of 1.5 D."""
THIN = 1e-9
"""The clay at a point counts as this thick [m], so that the top of the clay has a mean too."""
TOE_REACH = 0.5
"""A toe feels the keys by level within half its width, and within this at most [m]."""
ADHERING = 20.0
"""The depth over which the adhesion is averaged [m]."""


class EquivalentTop(NamedTuple):
    """At the top of a layer, in the uniform soil of Georgiadis (1983): the depth and the stress."""

    depth: Real
    stress: Real


class Ground:
    """A resolved profile, with what a pile changes about it. `surface` is below any scour."""

    def __init__(self, soil: Soil, p_multiplier: Real = 1.0) -> None:
        self.soil, self.p_multiplier = soil, p_multiplier
        self.surface = soil.surface - soil.scour
        self.toe_level, self.bore = soil.bottom, 0.0
        self.by_level = soil.goes_by_level
        self._of_piles: dict[tuple[Real, Real], Ground] = {}
        self.unshadowed: Ground | None = None
        """For a pile in a group, its ground as if it stood alone."""
        self._shadowed: dict[Real, Ground] = {}
        self._adhesion: Real = None
        self._has_pairs = [
            any(varies(x) for _, law in laws_of(layer) for x in vars(law).values())
            for layer in soil.layers
        ]
        layers = range(len(soil.layers))
        self._stress_on_top = [
            0.0,
            *accumulate(soil.weight(i, self.surface, soil.bottom) for i in layers),
        ]
        holed = () if is_zero(soil.scour) else layers
        self._scoured = sum(soil.weight(i, soil.surface, self.surface) for i in holed)
        self._clay_on_top: list[tuple[Real, Real]] = []
        self._slope = np.tan(np.radians(soil.slope))
        self._equivalent: dict[Real, list[EquivalentTop]] = {}

    def of_pile(self, toe: Real, bore: Real) -> "Ground":
        """For the laws that depend on the toe's level, and on its inner diameter."""
        if not any(law.knows_the_pile for x in self.soil.layers for _, law in laws_of(x)):
            return self
        if (toe, bore) not in self._of_piles:
            own = self._of_piles[toe, bore] = copy(self)
            own.toe_level, own.bore, own._shadowed = toe, bore, {}
        return self._of_piles[toe, bore]

    def shadowed(self, multiplier: Real) -> "Ground":
        """This ground with a further p-multiplier, that of a pile in a group."""
        if multiplier not in self._shadowed:
            own = self._shadowed[multiplier] = copy(self)
            own.unshadowed = self
            own.p_multiplier, own._shadowed, own._of_piles = self.p_multiplier * multiplier, {}, {}
        return self._shadowed[multiplier]

    def layer_at(self, level: float) -> int:
        """The layer that holds a level. A boundary belongs to the layer below it."""
        return max(sum(layer.top >= level for layer in self.soil.layers) - 1, 0)

    def site(
        self, index: int, level: Real, width: Real, extent: tuple[Real, Real] | None = None
    ) -> Site:
        """A point in a layer, with its true depth and stress. It may stand for a span of levels."""
        soil = self.soil
        depth, felt = np.maximum(self.surface - level, 0.0), 1.0
        if not is_zero(soil.scour):
            felt = np.minimum(depth / (SCOUR_INFLUENCE * width), 1.0)
        stress = self._stress_on_top[index] + soil.weight(index, self.surface, level)
        upper, lower = levels = extent or (level, level)
        if self.by_level:
            levels = np.minimum(upper, self.surface), np.minimum(lower, self.surface)
        share = partial(soil.share, index) if self._has_pairs[index] else lambda _: 0.0
        return Site(
            depth + felt * soil.scour,
            stress + soil.surcharge + felt * self._scoured,
            width,
            share(level),
            (share(upper), share(lower)),
            self._mean_strength(index, level) if soil.layers[index].averages_strength else None,
            soil.loading == "cyclic",
            soil.five_point,
            self._slope,
            level,
            levels,
            index,
            self,
        )

    def _at_toe(self, index: int, level: Real, width: Real) -> Site:
        """Return the site of a toe. Keys by level are averaged, so that a thin lens gives no jump.

        Soil above the toe may lower such a mean, but never raises it.
        """
        site = self.site(index, level, width)
        if not self.by_level:
            return site
        (top, bottom), reach = self._present(index), np.minimum(0.5 * width, TOE_REACH)
        upper, toe, lower = (clip(x, bottom, top) for x in (level + reach, level, level - reach))
        return site._replace(levels=(upper, lower), beneath=(toe, lower))

    def pore_pressure(self, level: Real) -> Real:
        """Over that at the surface [kPa]."""
        head = np.minimum(self.soil.water, self.surface) - level
        return self.soil.water_unit_weight * np.maximum(head, 0.0)

    def stratum_top(self, index: int) -> Real:
        """The level at which the layers of one model begin, that lead down to this one."""
        layers = self.soil.layers
        while index and layers[index - 1].model == layers[index].model:
            index -= 1
        return np.minimum(layers[index].top, self.surface)

    def adhesion(self) -> Real:
        """The mean of the API's alpha in the clay along the upper part of the pile."""

        def along(index: int, top: Real, length: Real) -> Real:
            def alpha(*depths: Real) -> Real:
                site = self.site(index, top - depths[0], 1.0, (top - depths[1], top - depths[2]))
                return adhesion(site.at(dict(self.soil.layers[index])["su"]), site.stress)

            return integral_in_parts(alpha, length)

        if self._adhesion is None:
            end, total, thickness = np.maximum(self.toe_level, self.surface - ADHERING), 0.0, TINY
            for index in (i for i, x in enumerate(self.soil.layers) if isinstance(x, Undrained)):
                top, bottom = self._present(index)
                length = np.maximum(top - np.maximum(bottom, end), THIN)
                total, thickness = total + along(index, top, length), thickness + length
            self._adhesion = total / thickness
        return self._adhesion

    def lateral(
        self, index: int, level: Real, width: Real, extent: tuple[Real, Real] | None = None
    ) -> Curve:
        """The p-y curve at a point in a layer."""
        layer, site = self.soil.layers[index], self.site(index, level, width, extent)
        if self.soil.georgiadis:
            site = self._in_uniform_soil(index, level, site, self._strata(width)[index])
        return self._multiplied(layer, layer.curve(site))

    def _multiplied(self, layer: Law, curve: Curve) -> Curve:
        return curve.scaled(self.p_multiplier * layer.p_multiplier, layer.y_multiplier)

    def couple(self, index: int, level: Real, width: Real, extent: Extent) -> Couple | None:
        """What resists the rotation of the section there."""
        layer = self.soil.layers[index]
        if not layer.knows_the_pile or not (
            own := layer.couple(self.site(index, level, width, extent))
        ):
            return None
        if own.follows:
            return Couple(own.curve.scaled(1.0, layer.y_multiplier), True)
        return Couple(self._multiplied(layer, own.curve), False)

    def base(self, index: int, width: Real) -> tuple[Curve, ...]:
        """The shear and the moment under a toe that stands in a layer, if its law has them."""
        layer = self.soil.layers[index]
        own = layer.knows_the_pile and layer.base(self._at_toe(index, self.toe_level, width))
        return tuple(self._multiplied(layer, x) for x in own or ())

    def shaft(
        self, index: int, level: Real, width: Real, perimeter: Real, extent: Extent | None = None
    ) -> Curve:
        """The t-z curve at a point in a layer [kN/m]. It is empty without axial laws."""
        if (law := self.soil.layers[index].axial) is None:
            return Curve(())
        return law.shaft(self.site(index, level, width, self.window(extent))).scaled(perimeter)

    def window(self, extent: Extent | None) -> Extent | None:
        """An extent, if any key is averaged over one."""
        return extent if self.by_level else None

    def plug_friction(self, index: int, upper: Real, lower: Real, bore: Real) -> Real:
        """What the soil inside a tube can hold between two levels of a layer [kN]."""
        law = self.soil.layers[index].axial
        assert law is not None

        def friction(x: Real, start: Real, end: Real) -> Real:
            extent = self.window((upper - start, upper - end))
            return law.sliding(self.site(index, upper - x, bore, extent))

        return np.pi * bore * integral_in_parts(friction, upper - lower)

    def toe(self, level: Real, width: Real, area: Real, outline: Real = None) -> Curve:
        """The Q-z curve of a toe [kN], from the layer that it stands on.

        A law that knows plugs takes the `outline` for the area, if that is given.
        """
        weighted, last = [], len(self.soil.layers) - 1
        for index, layer in enumerate(self.soil.layers):
            top, bottom = self.soil.bounds(index)
            here = 1.0 * (level <= top) * (index == last or level > bottom)
            if layer.axial and not is_zero(here):
                own = outline if layer.axial.knows_plugs and outline is not None else area
                weighted.append((here * own, layer.axial.toe(self._at_toe(index, level, width))))
        return blend(weighted)

    def _present(self, index: int) -> tuple[Real, Real]:
        top, bottom = self.soil.bounds(index)
        return clip(self.surface, bottom, top), bottom

    def _clay(self, index: int, level: Real) -> tuple[Real, Real]:
        """The thickness of the clay that a layer has above a level, and that times its mean su."""
        layer, (top, _) = self.soil.layers[index], self._present(index)
        if not isinstance(layer, Undrained):
            return 0.0, 0.0
        thickness = np.maximum(top - level, 0.0)
        return thickness, thickness * self._strength(index, top, level)

    def _strength(self, index: int, upper: Real, lower: Real) -> Real:
        """The mean su between two levels of a layer."""
        su = dict(self.soil.layers[index])["su"]
        if isinstance(su, ByLevel):
            return su.mean(upper, lower)
        share = self.soil.share(index, upper if upper is lower else 0.5 * (upper + lower))
        first, last = ends(su)
        return first + (last - first) * share

    def _mean_strength(self, index: int, level: Real) -> Real:
        """Over all clay from the surface down; with `georgiadis`, over the layer's stratum."""
        if not self._clay_on_top:
            self._clay_on_top.append((0.0, 0.0))
            for i in range(1, len(self.soil.layers)):
                kept = 1.0 * self._continues(i) if self.soil.georgiadis else 1.0
                (a, b), (c, d) = self._clay_on_top[-1], self._clay(i - 1, self._present(i - 1)[1])
                self._clay_on_top.append((kept * (a + c), kept * (b + d)))
        (a, b), (c, d) = self._clay_on_top[index], self._clay(index, level)
        local = self._strength(index, level, level)
        return (b + d + THIN * local) / (a + c + THIN)

    def _continues(self, index: int) -> Real:
        """Whether a layer goes on where the one above ends, as if one had been cut in two."""
        above, layer = (dict(x) for x in self.soil.layers[index - 1 : index + 1])
        found = above["model"] == layer["model"] and bool({"su", "phi"} & set(layer))
        for key in (x for x in ("unit_weight", "su", "phi", "c", "J") if x in layer and x in above):
            end, start = ends(above[key])[1], ends(layer[key])[0]
            found = found & (abs(end - start) <= 1e-6 * abs(start))
        return found

    def _in_uniform_soil(self, index: int, level: Real, site: Site, on_top: EquivalentTop) -> Site:
        """A point in a layer, as if that layer went on upward to a surface of its own."""
        top, _ = self._present(index)
        return site._replace(
            depth=on_top.depth + np.maximum(top - level, 0.0),
            stress=on_top.stress + self.soil.weight(index, top, level),
        )

    def _strata(self, width: Real) -> list[EquivalentTop]:
        if width not in self._equivalent:
            force, strata = 0.0, self._equivalent.setdefault(width, [])
            for index in range(len(self.soil.layers)):
                stratum, carried = self._stratum(index, width, force, strata[-1] if index else None)
                strata.append(stratum)
                force = force + carried
        return self._equivalent[width]

    def _stratum(
        self, index: int, width: Real, force: Real, above: EquivalentTop | None
    ) -> tuple[EquivalentTop, Real]:
        """A layer's top under soil that carries a force, and the force that the layer adds."""
        soil, (top, bottom), law = self.soil, self._present(index), self.soil.layers[index]
        submerged = clip(soil.water - top + 1.0, 0.0, 1.0)  # Of its first metre.
        weight = ends(law.unit_weight)[0] - soil.water_unit_weight * submerged

        def at(depth: Real) -> EquivalentTop:
            return EquivalentTop(depth, soil.surcharge + weight * depth)

        def ultimate(level: Real, stratum: EquivalentTop) -> Real:
            site = self.site(index, level, width)
            return law.ultimate(self._in_uniform_soil(index, level, site, stratum))

        found, guess = at(0.0), np.maximum(self.surface - top, width)
        if above and not is_zero(force):
            continues, (start, end) = self._continues(index), self._present(index - 1)
            depth = equivalent_depth(lambda x: ultimate(top, at(x)), force, guess)
            found = EquivalentTop(
                where(continues, above.depth + start - end, depth),
                where(
                    continues, above.stress + soil.weight(index - 1, start, end), at(depth).stress
                ),
            )
        return found, integral(lambda x: ultimate(top - x, found), top - bottom)
