"""The ground and the water on both sides of a wall, per metre run."""

import numpy as np

from ..core.input.schema import Number, Positive
from ..core.tape.tracing import Real, clip, is_zero
from ..materials.pieces import TINY
from .base.factors import Strong
from .base.keys import FrictionAngle
from .base.site import Extent, Site, ends, share_below
from .ground import Ground
from .lateral.earth_pressure import EarthPressure, Face
from .profile import Soil


class Relief(Strong):
    """A floor on piles at a `level`, of some `width`, which carries all that lies on it.

    That weight is felt again from a depth of width tan(phi), in full from width tan(45 + phi/2).
    """

    level: Number
    width: Positive
    phi: FrictionAngle

    def levels(self) -> list[Real]:
        """The floor, and where its shadow begins to fade and ends."""
        angles = self.phi, 45.0 + 0.5 * self.phi
        return [self.level, *(self.level - self.width * np.tan(np.radians(x)) for x in angles)]


class Retained:
    """The soil stands behind the wall, at -y. In front it is dredged, and bears no surcharge."""

    def __init__(self, soil: Soil, dredge: Real, water: Real, relief: Relief | None) -> None:
        self.soil, self.dredge, self.water, self.relief = soil, dredge, water, relief
        in_front = soil.model_copy(update={"surface": dredge, "water": water, "surcharge": 0.0})
        self._back, self._front = Ground(soil), Ground(in_front)

    def levels(self) -> list[Real]:
        """Those at which a pressure has a step or a kink, but for the layers."""
        soil, relief = self.soil, self.relief.levels() if self.relief else []
        return [soil.surface, self.dredge, soil.water, self.water, *relief]

    def faces(
        self, index: int, level: Real, extent: Extent, window: Extent | None = None
    ) -> tuple[Face, Face]:
        """The back and the front at a point of a layer, which stands for a span of levels.

        Keys by level are averaged over that, or else over a `window`.
        """
        law = self.soil.layers[index]
        assert isinstance(law, EarthPressure)
        back, front = (
            x.site(index, level, 1.0, x.window(window or extent)) for x in (self._back, self._front)
        )
        if self.relief:
            floor, fading, gone = self.relief.levels()
            layers = range(len(self.soil.layers))
            carried = self.soil.surcharge + sum(
                self.soil.weight(i, self.soil.surface, floor) for i in layers
            )
            shadow = clip((level - gone) / np.maximum(fading - gone, TINY), 0.0, 1.0)
            shadow = shadow * share_below(floor, extent)
            back = back._replace(stress=np.maximum(back.stress - shadow * carried, 0.0))

        def face(site: Site, ground: Soil) -> Face:
            if all(map(is_zero, (*ends(law.c), ground.surcharge))):
                return law.face(site)  # With no stress, it is nothing above the surface.
            return law.face(site).scaled(share_below(ground.surface, extent))

        return face(back, self.soil), face(front, self._front.soil)

    def load(self, index: int, level: Real, extent: Extent) -> Real:
        """The net pressure of water, and of soil at rest, towards the front [kPa]."""
        back, front = self.faces(index, level, extent)
        head = np.maximum(self.soil.water - level, 0.0) - np.maximum(self.water - level, 0.0)
        return back.rest - front.rest + self.soil.water_unit_weight * head
