"""The soil around one pile: the effective stress, and the p-y, t-z and Q-z curves at any level."""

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
from .profile import Soil
from .site_data import laws_of

SCOUR_INFLUENCE = 4.5
"""The depth below a scour hole, in pile widths, over which the effect of the hole fades out.

For the usual hole of 1.5 D, the effect then ends 6 D below the original seabed.
"""
LEAST_CLAY = 1e-9
"""A token thickness [m] of clay, so that a mean over depth is defined at the top of the clay."""
TOE_REACH = 0.5
"""The greatest distance [m] above and below a pile toe over which soil properties are averaged.

The distance is half the pile's width, up to this limit. It applies to properties given by level.
"""
ADHESION_DEPTH = 20.0
"""The depth [m] below the surface over which the API adhesion factor alpha is averaged."""


class EquivalentTop(NamedTuple):
    """The equivalent depth [m] and effective stress [kPa] at the top of a soil layer.

    They are those in the uniform soil that replaces the layers above it (Georgiadis 1983).
    """

    depth: Real
    stress: Real


class Ground:
    """The soil around one pile, which gives the p-y, t-z and Q-z curves at any level.

    It joins a `Soil` whose expressions have been evaluated with what depends on the pile: its
    p-multiplier, its toe level and its bore. `surface` is the level at the bottom of any scour hole
    [m].
    """

    def __init__(self, soil: Soil, p_multiplier: Real = 1.0) -> None:
        self.soil, self.p_multiplier = soil, p_multiplier
        self.surface = soil.surface - soil.scour
        self.toe_level, self.bore = soil.bottom, 0.0
        self.by_level = soil.goes_by_level
        self._of_piles: dict[tuple[Real, Real], Ground] = {}
        self.unshadowed: Ground | None = None
        """For a pile in a group, its `Ground` without the group's p-multiplier. Otherwise None."""
        self._shadowed: dict[Real, Ground] = {}
        self._adhesion: Real = None
        self._varies = [
            any(varies(x) for _, law in laws_of(layer) for x in vars(law).values())
            for layer in soil.layers
        ]
        layers = range(len(soil.layers))
        weights = (soil.weight(i, self.surface, soil.bottom) for i in layers)
        self._stress_on_top = [0.0, *accumulate(weights)]
        scoured = () if is_zero(soil.scour) else layers
        self._scoured_weight = sum(soil.weight(i, soil.surface, self.surface) for i in scoured)
        self._clay_on_top: list[tuple[Real, Real]] = []
        self._slope = np.tan(np.radians(soil.slope))
        self._equivalent: dict[Real, list[EquivalentTop]] = {}

    def of_pile(self, toe: Real, bore: Real) -> "Ground":
        """Return this ground for a pile with a given `toe` level and inner diameter `bore` [m].

        If no soil law depends on the pile, the ground itself is returned and not a copy.
        """
        if not any(law.knows_the_pile for x in self.soil.layers for _, law in laws_of(x)):
            return self
        if (toe, bore) not in self._of_piles:
            own = self._of_piles[toe, bore] = copy(self)
            own.toe_level, own.bore, own._shadowed = toe, bore, {}
        return self._of_piles[toe, bore]

    def shadowed(self, multiplier: Real) -> "Ground":
        """Return a copy of this ground with a further p-multiplier, for the pile group effect."""
        if multiplier not in self._shadowed:
            own = self._shadowed[multiplier] = copy(self)
            own.unshadowed = self
            own.p_multiplier, own._shadowed, own._of_piles = self.p_multiplier * multiplier, {}, {}
        return self._shadowed[multiplier]

    def layer_at(self, level: float) -> int:
        """Return the index of the layer at a level. A boundary belongs to the layer below it."""
        return max(sum(layer.top >= level for layer in self.soil.layers) - 1, 0)

    def site(
        self, index: int, level: Real, width: Real, extent: tuple[Real, Real] | None = None
    ) -> Site:
        """Return what a soil law needs at a `level` in layer `index`: depth, stress and so on.

        The depth and stress allow for scour, but not yet for Georgiadis' method for layered soil.
        `width` is the pile's [m]. `extent` is the upper and lower level of the length of pile that
        the point represents.
        """
        soil = self.soil
        depth, recovery = np.maximum(self.surface - level, 0.0), 1.0
        if not is_zero(soil.scour):
            recovery = np.minimum(depth / (SCOUR_INFLUENCE * width), 1.0)
        stress = self._stress_on_top[index] + soil.weight(index, self.surface, level)
        upper, lower = levels = extent or (level, level)
        if self.by_level:
            levels = np.minimum(upper, self.surface), np.minimum(lower, self.surface)
        share = partial(soil.share, index) if self._varies[index] else lambda _: 0.0
        return Site(
            depth + recovery * soil.scour,
            stress + soil.surcharge + recovery * self._scoured_weight,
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
        """Return the `Site` (the input of a soil law) at a pile toe in layer `index`.

        Properties given by level are averaged around the toe, so that a thin lens causes no jump.
        Soil above the toe may lower such a mean, but never raises it.
        """
        site = self.site(index, level, width)
        if not self.by_level:
            return site
        (top, bottom), reach = self._present(index), np.minimum(0.5 * width, TOE_REACH)
        upper, toe, lower = (clip(x, bottom, top) for x in (level + reach, level, level - reach))
        return site._replace(levels=(upper, lower), beneath=(toe, lower))

    def pore_pressure(self, level: Real) -> Real:
        """Return the hydrostatic pore pressure at a level, less that at the surface [kPa]."""
        head = np.minimum(self.soil.water, self.surface) - level
        return self.soil.water_unit_weight * np.maximum(head, 0.0)

    def stratum_top(self, index: int) -> Real:
        """Return the top level [m] of the stratum that holds layer `index`.

        A stratum is a run of adjacent layers with the same soil model. Its top is taken no higher
        than the surface.
        """
        layers = self.soil.layers
        while index and layers[index - 1].model == layers[index].model:
            index -= 1
        return np.minimum(layers[index].top, self.surface)

    def adhesion(self) -> Real:
        """Return the mean API adhesion factor alpha of the clay in the top 20 m of embedment.

        Alpha is the ratio of shaft friction to su. The `iso_clay` p-y law uses this mean by
        default.
        """

        def along(index: int, top: Real, length: Real) -> Real:
            def alpha(*depths: Real) -> Real:
                site = self.site(index, top - depths[0], 1.0, (top - depths[1], top - depths[2]))
                return adhesion(site.at(dict(self.soil.layers[index])["su"]), site.stress)

            return integral_in_parts(alpha, length)

        if self._adhesion is None:
            end = np.maximum(self.toe_level, self.surface - ADHESION_DEPTH)
            total, thickness = 0.0, TINY
            for index in (i for i, x in enumerate(self.soil.layers) if isinstance(x, Undrained)):
                top, bottom = self._present(index)
                length = np.maximum(top - np.maximum(bottom, end), LEAST_CLAY)
                total, thickness = total + along(index, top, length), thickness + length
            self._adhesion = total / thickness
        return self._adhesion

    def lateral(
        self, index: int, level: Real, width: Real, extent: tuple[Real, Real] | None = None
    ) -> Curve:
        """Return the p-y curve [kN/m against m] at a `level` in layer `index`, with multipliers.

        `extent` is the upper and lower level of the length of pile that the point represents.
        """
        layer, site = self.soil.layers[index], self.site(index, level, width, extent)
        if self.soil.georgiadis:
            site = self._in_uniform_soil(index, level, site, self._equivalent_tops(width)[index])
        return self._multiplied(layer, layer.curve(site))

    def _multiplied(self, layer: Law, curve: Curve) -> Curve:
        return curve.scaled(self.p_multiplier * layer.p_multiplier, layer.y_multiplier)

    def couple(self, index: int, level: Real, width: Real, extent: Extent) -> Couple | None:
        """Return the distributed moment spring (PISA) at a `level` in layer `index`, or None.

        It resists the rotation of the pile's cross-section.
        """
        layer = self.soil.layers[index]
        own = layer.knows_the_pile and layer.couple(self.site(index, level, width, extent))
        if not own:
            return None
        if own.follows:
            return Couple(own.curve.scaled(1.0, layer.y_multiplier), True)
        return Couple(self._multiplied(layer, own.curve), False)

    def base(self, index: int, width: Real) -> tuple[Curve, ...]:
        """Return the base shear and base moment curves (PISA) of a pile toe in layer `index`.

        The tuple is empty if the layer's law has none.
        """
        layer = self.soil.layers[index]
        own = layer.knows_the_pile and layer.base(self._at_toe(index, self.toe_level, width))
        return tuple(self._multiplied(layer, x) for x in own or ())

    def shaft(
        self, index: int, level: Real, width: Real, perimeter: Real, extent: Extent | None = None
    ) -> Curve:
        """Return the t-z curve [kN/m against m] at a `level` in layer `index`.

        The curve is empty if the layer has no axial law.
        """
        if (law := self.soil.layers[index].axial) is None:
            return Curve(())
        return law.shaft(self.site(index, level, width, self.window(extent))).scaled(perimeter)

    def window(self, extent: Extent | None) -> Extent | None:
        """Return the two levels between which to average soil properties at a point, or None.

        It is `extent`, the length of member that the point represents, if any property of the soil
        comes from a CPT, rows of [level, value] or a `Source` table. Otherwise nothing needs
        averaging.
        """
        return extent if self.by_level else None

    def plug_friction(self, index: int, upper: Real, lower: Real, bore: Real) -> Real:
        """Return the residual friction [kN] inside an open tube, between two levels in a layer.

        `index` is the layer's, and `bore` is the tube's inner diameter [m].
        """
        law = self.soil.layers[index].axial
        assert law is not None

        def friction(x: Real, start: Real, end: Real) -> Real:
            extent = self.window((upper - start, upper - end))
            return law.residual_friction(self.site(index, upper - x, bore, extent))

        return np.pi * bore * integral_in_parts(friction, upper - lower)

    def toe(self, level: Real, width: Real, area: Real, outline: Real = None) -> Curve:
        """Return the Q-z curve [kN against m] of a pile toe at `level`, from the layer under it.

        The bearing pressure acts on `area` [m2]. A law that allows for plugging itself uses the
        gross area `outline` instead, if that is given.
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
        """Return the top and bottom level of the part of a layer that is below the surface."""
        top, bottom = self.soil.bounds(index)
        return clip(self.surface, bottom, top), bottom

    def _clay(self, index: int, level: Real) -> tuple[Real, Real]:
        """Return a layer's thickness of clay above `level` [m], and the integral of su over it.

        Both are zero if the layer is not clay.
        """
        layer, (top, _) = self.soil.layers[index], self._present(index)
        if not isinstance(layer, Undrained):
            return 0.0, 0.0
        thickness = np.maximum(top - level, 0.0)
        return thickness, thickness * self._strength(index, top, level)

    def _strength(self, index: int, upper: Real, lower: Real) -> Real:
        """Return the mean undrained strength su [kPa] between two levels of layer `index`."""
        su = dict(self.soil.layers[index])["su"]
        if isinstance(su, ByLevel):
            return su.mean(upper, lower)
        share = self.soil.share(index, upper if upper is lower else 0.5 * (upper + lower))
        first, last = ends(su)
        return first + (last - first) * share

    def _mean_strength(self, index: int, level: Real) -> Real:
        """Return the mean su [kPa] of all clay between the surface and a `level` in layer `index`.

        With the option `georgiadis` (equivalent depths), the mean starts at the top of this layer
        instead, or of the run of layers above it with the same law and no jump in properties.
        """
        if not self._clay_on_top:
            self._clay_on_top.append((0.0, 0.0))
            for i in range(1, len(self.soil.layers)):
                kept = 1.0 * self._continues(i) if self.soil.georgiadis else 1.0
                (a, b), (c, d) = self._clay_on_top[-1], self._clay(i - 1, self._present(i - 1)[1])
                self._clay_on_top.append((kept * (a + c), kept * (b + d)))
        (a, b), (c, d) = self._clay_on_top[index], self._clay(index, level)
        local = self._strength(index, level, level)
        return (b + d + LEAST_CLAY * local) / (a + c + LEAST_CLAY)

    def _continues(self, index: int) -> Real:
        """Whether layer `index` and the one above are one soil, merely entered as two layers.

        They must have the same p-y law, with su or phi, and no jump in unit weight, su, phi, c or
        J.
        """
        above, layer = (dict(x) for x in self.soil.layers[index - 1 : index + 1])
        found = above["model"] == layer["model"] and bool({"su", "phi"} & set(layer))
        for key in (x for x in ("unit_weight", "su", "phi", "c", "J") if x in layer and x in above):
            end, start = ends(above[key])[1], ends(layer[key])[0]
            found = found & (abs(end - start) <= 1e-6 * abs(start))
        return found

    def _in_uniform_soil(self, index: int, level: Real, site: Site, on_top: EquivalentTop) -> Site:
        """Return `site` with the equivalent depth and stress of Georgiadis' method.

        The layer is treated as if it went on upward to a surface of its own. `on_top` has the
        equivalent depth and stress at the layer's real top.
        """
        top, _ = self._present(index)
        return site._replace(
            depth=on_top.depth + np.maximum(top - level, 0.0),
            stress=on_top.stress + self.soil.weight(index, top, level),
        )

    def _equivalent_tops(self, width: Real) -> list[EquivalentTop]:
        """Return Georgiadis' equivalent depth and stress at the top of each layer, cached."""
        if width not in self._equivalent:
            force, tops = 0.0, self._equivalent.setdefault(width, [])
            for index in range(len(self.soil.layers)):
                above = tops[-1] if index else None
                top, of_layer = self._equivalent_top(index, width, force, above)
                tops.append(top)
                force = force + of_layer
        return self._equivalent[width]

    def _equivalent_top(
        self, index: int, width: Real, force: Real, above: EquivalentTop | None
    ) -> tuple[EquivalentTop, Real]:
        """Return the equivalent top of a layer (Georgiadis), and the integral of its pu [kN].

        `force` is the integral of the ultimate resistance pu over all layers above [kN]. `above` is
        the equivalent top of the previous layer, or None for the first.
        """
        soil, (top, bottom), law = self.soil, self._present(index), self.soil.layers[index]
        submerged = clip(soil.water - top + 1.0, 0.0, 1.0)  # Fraction of its top metre.
        weight = ends(law.unit_weight)[0] - soil.water_unit_weight * submerged

        def at(depth: Real) -> EquivalentTop:
            return EquivalentTop(depth, soil.surcharge + weight * depth)

        def ultimate(level: Real, on_top: EquivalentTop) -> Real:
            site = self.site(index, level, width)
            return law.ultimate(self._in_uniform_soil(index, level, site, on_top))

        found, guess = at(0.0), np.maximum(self.surface - top, width)
        if above and not is_zero(force):
            continues, (start, end) = self._continues(index), self._present(index - 1)
            depth = equivalent_depth(lambda x: ultimate(top, at(x)), force, guess)
            continued = above.depth + start - end, above.stress + soil.weight(index - 1, start, end)
            found = EquivalentTop(
                where(continues, continued[0], depth),
                where(continues, continued[1], at(depth).stress),
            )
        return found, integral(lambda x: ultimate(top - x, found), top - bottom)
