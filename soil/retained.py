"""The earth and water pressures on both sides of a retaining wall, per metre run."""

import numpy as np

from ..core.input.schema import Number, Positive
from ..core.tape.tracing import Real, clip, is_zero
from ..materials.pieces import TINY
from .base.factors import StrengthTable
from .base.keys import UniformFrictionAngle
from .base.site import Extent, Site, ends, share_below
from .ground import Ground
from .lateral.earth_pressure import EarthPressure, Face
from .profile import Soil


class Relief(StrengthTable):
    """A relieving floor on piles behind a wall, at a `level` and with a `width` [m].

    The floor carries the soil and the surcharge above it. Their weight starts to act on the wall
    again at width tan(phi) below the floor, and acts in full from width tan(45 + phi/2), with the
    friction angle `phi` [deg].
    """

    level: Number
    width: Positive
    phi: UniformFrictionAngle

    def levels(self) -> list[Real]:
        """Return three levels [m]: the relieving floor, and the start and end of its fade-out.

        Between the last two, the weight that the floor carries comes back onto the wall.
        """
        angles = self.phi, 45.0 + 0.5 * self.phi
        return [self.level, *(self.level - self.width * np.tan(np.radians(x)) for x in angles)]


class Retained:
    """The soil and water on both sides of a retaining wall.

    The retained `soil` is behind the wall, at -y. In front, the same layers are dredged to the
    level `dredge`, have the water level `water` and carry no surcharge.
    """

    def __init__(self, soil: Soil, dredge: Real, water: Real, relief: Relief | None) -> None:
        self.soil, self.dredge, self.water, self.relief = soil, dredge, water, relief
        in_front = soil.model_copy(update={"surface": dredge, "water": water, "surcharge": 0.0})
        self._back, self._front = Ground(soil), Ground(in_front)

    def levels(self) -> list[Real]:
        """Return the levels [m] at which the pressure on the wall has a step or a kink.

        The boundaries between layers are not included.
        """
        soil, relief = self.soil, self.relief.levels() if self.relief else []
        return [soil.surface, self.dredge, soil.water, self.water, *relief]

    def faces(
        self, index: int, level: Real, extent: Extent, window: Extent | None = None
    ) -> tuple[Face, Face]:
        """Return the earth pressure springs on the back and the front of the wall at a `level`.

        `index` is the layer's. `extent` is the upper and lower level of the length of wall that the
        point represents. Properties given by level are averaged over `window`, or by default over
        `extent`.
        """
        law = self.soil.layers[index]
        assert isinstance(law, EarthPressure)
        back, front = (
            x.site(index, level, 1.0, x.window(window or extent)) for x in (self._back, self._front)
        )
        if self.relief:
            floor, fading, gone = self.relief.levels()
            soil, layers = self.soil, range(len(self.soil.layers))
            carried = soil.surcharge + sum(soil.weight(i, soil.surface, floor) for i in layers)
            shadow = clip((level - gone) / np.maximum(fading - gone, TINY), 0.0, 1.0)
            shadow = shadow * share_below(floor, extent)
            back = back._replace(stress=np.maximum(back.stress - shadow * carried, 0.0))

        def face(site: Site, ground: Soil) -> Face:
            if all(map(is_zero, (*ends(law.c), ground.surcharge))):
                return law.face(site)  # The pressure is already zero above the surface.
            return law.face(site).scaled(share_below(ground.surface, extent))

        return face(back, self.soil), face(front, self._front.soil)

    def load(self, index: int, level: Real, extent: Extent) -> Real:
        """Return the net pressure [kPa] on the undeflected wall, positive towards its front.

        It is the water pressure plus the earth pressure at rest on the back, less those on the
        front.
        """
        back, front = self.faces(index, level, extent)
        head = np.maximum(self.soil.water - level, 0.0) - np.maximum(self.water - level, 0.0)
        return back.rest - front.rest + self.soil.water_unit_weight * head
