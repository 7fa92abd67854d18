"""The base classes of the p-y laws for clay, with Matlock's (1970) ultimate resistance."""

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
"""The greatest p/pu of soft clay under cyclic load (Matlock 1970)."""
CLASS_TRANSITION = 0.05
"""The width of the ramp between two su classes of a default such as eps50, as a fraction of su.

The default goes linearly to the next class's value over the last 5 % below the class boundary,
instead of jumping. This applies only where su comes from a CPT, rows or a `Source` table.
"""
STRAIN_FROM_STRENGTH = ((0.0, 0.020), (25.0, 0.010), (50.0, 0.007), (100.0, 0.005), (200.0, 0.004))
"""The default eps50 of clay, in classes of (lowest su [kPa], eps50)."""
CUBE_ROOT_POINTS = [(y, 0.5 * y ** (1.0 / 3.0)) for y in (0.1, 0.3, 1.0)]


class Undrained(Law):
    """The base of the p-y laws for clay with an undrained shear strength `su` [kPa]."""

    soil: ClassVar[str] = "clay"
    su: Strength


class Clay(Undrained):
    """The base of the clay p-y laws that use `eps50`, the strain at half the peak stress."""

    knows_slopes: ClassVar[bool] = True
    knows_cycles: ClassVar[bool] = True
    eps50: Strain | None = None

    def by_strength(self, classes: Sequence[tuple[float, float]]) -> Any:
        """Return a soil property that is looked up from su, in classes of (lowest su, value).

        A point whose length spans two classes takes a weighted mean of both, so that nothing jumps.
        """
        blur = CLASS_TRANSITION if isinstance(self.su, ByLevel) else 0.0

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
        """Warn if su is outside `bounds` [kPa], the published range of this clay law."""
        for su in ends(self.su):
            audit.expect_within(f"{place}.su", su, bounds, f"kPa of {self.model}")


class MatlockCapacity(Clay):
    """The base of the clay p-y laws with Matlock's (1970) ultimate resistance pu and his y50.

    `J` is the empirical factor on depth in pu, and the reference deflection is y50 = 2.5 eps50 D.
    """

    J: Amount | None = None

    def defaults(self, cyclic: bool) -> Defaults:
        return super().defaults(cyclic) | {"J": (0.5, "Matlock 1970")}

    def audit(self, audit: Audit, place: str) -> None:
        for value in ends(self.J) if self.J is not None else ():
            audit.expect_within(f"{place}.J", value, (0.25, 0.5), f"of {self.model}")

    def ultimate(self, site: Site) -> Real:
        """Return Matlock's pu [kN/m]: the lesser of wedge failure and flow around the pile."""
        su = site.at(self.su)
        mean = site.mean_strength if self.averages_strength else su
        wedge = (3.0 * mean + site.stress) * site.width + site.at(self.J) * mean * site.depth
        return np.minimum(wedge / (1.0 + site.slope), 9.0 * su * site.width)

    def to_physical(self, shape: Curve, site: Site) -> Curve:
        """Scale a normalised curve of p/pu against y/y50 to a p-y curve in kN/m against m."""
        return shape.scaled(self.ultimate(site), 2.5 * site.at(self.eps50) * site.width)


class SoftClay(MatlockCapacity):
    """The base of the soft clay p-y laws, with Matlock's (1970) degradation under cyclic load."""

    knows_five_points: ClassVar[bool] = True

    def audit(self, audit: Audit, place: str) -> None:
        super().audit(audit, place)
        self.expect_strength(audit, place, (0.0, 96.0))

    def residual(self, site: Site) -> Real:
        """Return the residual p/pu of soft clay under cyclic load: 0.72 min(1, X/XR).

        X is the depth, and XR the depth at which flow around the pile takes over from the wedge.
        The formula is rearranged so that it can be evaluated at X = 0.
        """
        relative = site.depth / site.width
        wedge = site.stress / np.maximum(site.at(self.su), TINY) + site.at(self.J) * relative
        return CYCLIC_PEAK * np.minimum(1.0, np.minimum(relative / 2.5, wedge / 6.0))

    def through(self, points: Sequence[tuple[float, float]], at_three: float, site: Site) -> Curve:
        """Return a piecewise linear p-y curve of soft clay, through `points` of (y/y50, p/pu).

        The points go up to y50. A static curve goes on to p/pu = `at_three` at 3 y50, and to pu at
        8 y50. A cyclic one peaks at 0.72 pu at 3 y50, and falls to its residual at 15 y50.
        """
        rise = [(0.0, 0.0), *points]
        if site.cyclic:
            fall = (3.0, CYCLIC_PEAK), (15.0, self.residual(site))
            shape = Curve(ramps([*rise, *fall]), CYCLIC_PEAK, 3.0)
        else:
            shape = Curve(ramps([*rise, (3.0, at_three), (8.0, 1.0)]), 1.0, 8.0)
        return self.to_physical(shape, site)

    def five_points(self, site: Site) -> Curve:
        """Return M-Pile's five-point soft clay p-y curve, with corners on Matlock's cube root."""
        return self.through(CUBE_ROOT_POINTS, 0.5 * 3.0 ** (1.0 / 3.0), site)
