"""What the clay laws share."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from ...core.input.audit import Audit
from ...core.tape.tracing import Real, clip, where
from ...materials.curve import Curve, ramps
from ...materials.pieces import TINY
from ..base.keys import Amount, Defaults, Strain, Strength
from ..base.site import ByLevel, Derived, Site, ends, varies
from .law import Law

CYCLIC_PEAK = 0.72
BLUR = 0.05
"""A strength by level enters a class over this share of its start, however even it is."""
STRAIN_FROM_STRENGTH = ((0.0, 0.020), (25.0, 0.010), (50.0, 0.007), (100.0, 0.005), (200.0, 0.004))
CUBE_ROOT_POINTS = [(y, 0.5 * y ** (1.0 / 3.0)) for y in (0.1, 0.3, 1.0)]


class Undrained(Law):
    """Undrained strength `su` [kPa]."""

    soil: ClassVar[str] = "clay"
    su: Strength


class Clay(Undrained):
    """The same, with the strain `eps50` at half of it."""

    knows_slopes: ClassVar[bool] = True
    knows_cycles: ClassVar[bool] = True
    eps50: Strain | None = None

    def by_strength(self, classes: Sequence[tuple[float, float]]) -> Any:
        """The value of the class that the strength is in, given each class's start.

        A point whose length spans two classes takes its share of each, so that nothing jumps.
        """
        blur = BLUR if isinstance(self.su, ByLevel) else 0.0

        def between(one: Real, other: Real) -> Real:
            low, high, value = np.minimum(one, other), np.maximum(one, other), classes[0][1]
            for start, then in classes[1:]:
                spread = np.maximum(high - low, blur * start + TINY)
                share = clip(((low + spread if blur else high) - start) / spread, 0.0, 1.0)
                value = where(low >= start, then, value + share * (then - value))
            return value

        top, bottom = (between(su, su) for su in ends(self.su))
        if not varies(self.su):
            return top
        return Derived(lambda site: between(*(x.at(self.su) for x in site.halves())), (top, bottom))

    def defaults(self, cyclic: bool) -> Defaults:
        return {"eps50": (self.by_strength(STRAIN_FROM_STRENGTH), "from su; Kool 2011, Table 9")}

    def expect_strength(self, audit: Audit, place: str, bounds: tuple[float, float]) -> None:
        """Warn of a strength that the law was not made for."""
        for su in ends(self.su):
            audit.expect_within(f"{place}.su", su, bounds, f"kPa of {self.model}")


class MatlockCapacity(Clay):
    """Matlock's (1970) capacity, with its factor `J`, and his reference deflection."""

    J: Amount | None = None

    def defaults(self, cyclic: bool) -> Defaults:
        return super().defaults(cyclic) | {"J": (0.5, "Matlock 1970")}

    def audit(self, audit: Audit, place: str) -> None:
        for value in ends(self.J) if self.J is not None else ():
            audit.expect_within(f"{place}.J", value, (0.25, 0.5), f"of {self.model}")

    def ultimate(self, site: Site) -> Real:
        """The lesser of a wedge and of flow around the pile."""
        su = site.at(self.su)
        mean = site.mean_strength if self.averages_strength else su
        wedge = (3.0 * mean + site.stress) * site.width + site.at(self.J) * mean * site.depth
        return np.minimum(wedge / (1.0 + site.slope), 9.0 * su * site.width)

    def in_units(self, shape: Curve, site: Site) -> Curve:
        """A curve of p/pu against y/y50, in kN/m against m."""
        return shape.scaled(self.ultimate(site), 2.5 * site.at(self.eps50) * site.width)


class SoftClay(MatlockCapacity):
    """The same, with Matlock's loss of strength under cycles."""

    knows_five_points: ClassVar[bool] = True

    def audit(self, audit: Audit, place: str) -> None:
        super().audit(audit, place)
        self.expect_strength(audit, place, (0.0, 96.0))

    def remaining(self, site: Site) -> Real:
        """p/pu far beyond the cyclic peak: 0.72 min(1, X/XR), arranged to hold at X = 0."""
        relative = site.depth / site.width
        wedge = site.stress / np.maximum(site.at(self.su), TINY) + site.at(self.J) * relative
        return CYCLIC_PEAK * np.minimum(1.0, np.minimum(relative / 2.5, wedge / 6.0))

    def through(self, points: Sequence[tuple[float, float]], at_three: float, site: Site) -> Curve:
        """Straight lines through points up to y50, and on through 3 y50 to the end."""
        rise = [(0.0, 0.0), *points]
        if site.cyclic:
            shape = Curve(
                ramps([*rise, (3.0, CYCLIC_PEAK), (15.0, self.remaining(site))]), CYCLIC_PEAK, 3.0
            )
        else:
            shape = Curve(ramps([*rise, (3.0, at_three), (8.0, 1.0)]), 1.0, 8.0)
        return self.in_units(shape, site)

    def five_points(self, site: Site) -> Curve:
        """M-Pile's version, whose points lie on the cube root."""
        return self.through(CUBE_ROOT_POINTS, 0.5 * 3.0 ** (1.0 / 3.0), site)
