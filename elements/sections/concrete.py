"""Sections of reinforced concrete and concrete-filled tubes, with their uncracked stiffness."""

from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ...core.input.audit import Audit
from ...core.input.schema import Number, Rule
from ...core.tape.tracing import Real, where
from ..interaction import OCTAGON_SIDE, OCTAGONAL
from .detailing import Detailed, Optional, Ringed
from .i_section import ISection
from .properties import (
    Circle,
    General,
    Geometry,
    Material,
    Section,
    SectionProperties,
    Size,
    Tube,
    ring,
)
from .sheet import Sheet


class Rectangle(Detailed, Section):
    """`rectangle`: a solid section, `width` [m] along local y and `height` [m] along local z.

    In concrete, `reinforcement` [m2] is the area of the bars at the top, with as much at the
    bottom. `rebar` names their material, `bar` is their diameter [m] and `cover` their cover [m].
    """

    shape: Literal["rectangle"] = "rectangle"
    width: Size
    height: Size
    rebar: str | None = None
    reinforcement: Optional = None
    cover: Optional = None
    bar: Optional = None
    hoop_legs: Annotated[Number, Rule(lambda x: x >= 2.0, "2 or more")] = 2.0
    """The number of hoop legs that cross the section, in each of its two directions."""

    def audit(self, audit: Audit, place: str) -> None:
        if self.cover is not None and self.bar is not None:
            audit.require(
                (2.0 * (self.cover + self.bar) < self.height)
                & (2.0 * self.cover + self.bar < self.width),
                lambda: (
                    f"{place}: `cover` and `bar` do not fit in the section. Give them in metres."
                ),
            )

    def geometry(self, material: Material) -> Geometry:
        b, h, area = self.width, self.height, self.width * self.height
        ratio = where(b < h, b / h, h / b)
        torsion = area**2 * ratio * (1.0 / 3.0 - 0.21 * ratio * (1.0 - ratio**4 / 12.0))
        shear = area * 10.0 * (1.0 + material.nu) / (12.0 + 11.0 * material.nu)
        inertia = (area * b**2 / 12.0, area * h**2 / 12.0)
        modulus = (area * b / 6.0, area * h / 6.0)
        return Geometry(
            area=area,
            inertia=inertia,
            torsion=torsion,
            shear_area=shear,
            width=0.5 * (b + h),
            modulus=modulus,
            displaced=area,
            perimeter=2.0 * (b + h),
            outline=area,
            torsion_modulus=area * where(b < h, b, h) / (3.0 + 1.8 * ratio),
            corner=1.0,
        )


class Octagon(Ringed, Section):
    """`octagon`: a regular octagonal section, `width` [m] across flats that face local y and z.

    Any bars have the material `rebar` and the total area `reinforcement` [m2], and lie on a circle
    of `bar_radius` [m].
    """

    shape: Literal["octagon"] = "octagon"
    width: Size
    rebar: str | None = None
    reinforcement: Optional = None
    bar_radius: Optional = None
    hoop_radius: Optional = None

    @property
    def diameter(self) -> Real:
        """The diameter [m] of the circle with the octagon's area. Its inertia is 0.2 % less."""
        return self.width * np.sqrt(8.0 * OCTAGON_SIDE / np.pi)

    def geometry(self, material: Material) -> Geometry:
        """Return the octagon's section constants; those for torsion are Saint-Venant's.

        The torsion coefficients are rounded to three digits.
        """
        width, area = self.width, 2.0 * OCTAGON_SIDE * self.width**2
        inertia = area * width**2 * (3.0 + OCTAGON_SIDE**2) / 48.0
        return Geometry(
            area=area,
            inertia=(inertia, inertia),
            torsion=0.108 * width**4,
            shear_area=ring(self.diameter, 0.0, material.nu).shear_area,
            width=width,
            modulus=(2.0 * inertia / width,) * 2,
            displaced=area,
            perimeter=8.0 * OCTAGON_SIDE * width,
            outline=area,
            torsion_modulus=0.223 * area * width,
            corner=OCTAGONAL,
        )


class Annulus(Ringed, Tube):
    """`annulus`: a hollow round concrete section, of outer `diameter` and wall `thickness` [m].

    Its bars have the total area `reinforcement` [m2], and lie on a circle of `bar_radius` [m].
    """

    shape: Literal["annulus"] = "annulus"  # type: ignore[assignment]
    rebar: str | None = None
    reinforcement: Optional = None
    bar_radius: Optional = None


class FilledTube(Detailed, Tube):
    """`filled_tube`: a tube that acts compositely with a core of the material `fill`.

    The reported stress is that in the tube. With `plug = true` the tube carries nothing: it only
    confines the fill and its bars.
    """

    shape: Literal["filled_tube"] = "filled_tube"  # type: ignore[assignment]
    fill: str
    rebar: str | None = None
    reinforcement: Optional = None
    bar_radius: Optional = None
    hoop_radius: Optional = None
    plug: bool = False

    def properties(self, materials: Mapping[str, Material]) -> SectionProperties:
        steel, fill = materials[self.material], materials[self.fill]
        tube, core = self.geometry(steel), ring(self.diameter - 2.0 * self.thickness, 0.0, fill.nu)
        e_ratio, g_ratio = fill.E / steel.E, fill.shear_modulus / steel.shear_modulus
        inertia = tube.inertia[0] + e_ratio * core.inertia[0]
        both = tube._replace(
            area=tube.area + e_ratio * core.area,
            inertia=(inertia, inertia),
            torsion=tube.torsion + g_ratio * core.torsion,
            shear_area=tube.shear_area + g_ratio * core.shear_area,
            modulus=(2.0 * inertia / self.diameter,) * 2,
            displaced=tube.outline,
            bore=0.0,
        )
        weights = steel.unit_weight, fill.unit_weight
        weight = None if None in weights else weights[0] * tube.area + weights[1] * core.area
        if not self.plug:
            return self._stiffness(both, materials)._replace(weight=weight)
        outside = {
            key: getattr(both, key) for key in ("width", "displaced", "perimeter", "outline")
        }
        own = self.model_copy(update={"material": self.fill, "hoop_steel": self.material})
        return own._stiffness(core._replace(**outside), materials)._replace(weight=weight)


AnySection = Annotated[
    Tube | Circle | General | Sheet | Rectangle | Annulus | FilledTube | Octagon | ISection,
    Field(discriminator="shape"),
]
