"""The cross-section of a sheet pile wall, per metre of wall."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from ...core.errors import ModelError
from ...core.input.schema import Number, Positive, Rule
from ...core.tape.tracing import Real
from .properties import Geometry, Material, Section, SectionProperties, Size, Thickness

WEB_SHARE = 0.25
"""The fraction of a sheet pile's area that carries shear if `web_area` is not given. It is
conservative, since rolled piles have more."""
WEB_ANGLE = 65.0
"""The assumed angle [deg] between a sheet pile's web and the plane of the wall, if the web's size
is not given. Most real webs are flatter, and so less slender."""
LEAST_WEB = 0.01
"""The fraction of a sheet pile web's thickness that is kept when it has corroded through."""
Reduction = Annotated[Number, Rule(lambda x: (x > 0.0) & (x <= 1.0), "above 0 and at most 1")]


class Sheet(Section):
    """`sheet`: a sheet pile wall, by its catalogue values per metre of wall.

    They are the `area` [m2/m], the moment of `inertia` [m4/m] and the section `modulus` [m3/m].
    """

    shape: Literal["sheet"] = "sheet"
    area: Positive
    inertia: Positive
    modulus: Positive
    thickness: Thickness | None = None
    """The thickness [m] of the sheet pile's flanges, for corrosion and the cross-section class."""
    plastic_modulus: Positive | None = None
    profile: Literal["Z", "U"] | None = None
    flange_width: Size | None = None
    """The width [m] of the flat part of a sheet pile's flange. With `thickness` and `profile`, it
    gives the cross-section class."""
    web_area: Positive | None = None
    """The area of the sheet pile's webs, which carries the shear, per metre of wall [m2/m]."""
    web_length: Size | None = None
    """The slant length c [m] of a sheet pile's web; in a U pile, from flange to interlock."""
    web_thickness: Thickness | None = None
    beta_B: Reduction | None = None
    """The reduction factor on a sheet pile's elastic and plastic section moduli for slip in the
    interlocks (EN 1993-5, 5.2.2)."""
    beta_D: Reduction | None = None
    """The reduction factor on a sheet pile's moment of inertia for slip in the interlocks."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.profile == "U" and None in (self.beta_B, self.beta_D):
            raise ModelError(
                "U piles lose strength and stiffness as their interlocks slip, and EN 1993-5 "
                "leaves the amount to the national annex. Give `beta_B` for the moduli and "
                "`beta_D` for the inertia, with the catalogue's values of the section. Both are 1 "
                "only if the interlocks cannot slip."
            )
        if (self.web_length is None) != (self.web_thickness is None):
            raise ModelError("give `web_length` and `web_thickness` together.")
        return self

    @property
    def shear_area(self) -> Real:
        """The area [m2/m] that carries shear: `web_area`, or else a conservative default."""
        return WEB_SHARE * self.area if self.web_area is None else self.web_area

    @property
    def web(self) -> tuple[Real, Real] | None:
        """The slant length and thickness [m] of a sheet pile's web, or None if they are unknown.

        If they are not given, they are estimated from the flanges' size, by sharing the shear area
        among webs at `WEB_ANGLE`.
        """
        if self.web_length is not None:
            return self.web_length, self.web_thickness
        if self.flange_width is None or self.thickness is None:
            return None
        rise, angle = 2.0 * self.inertia / self.modulus - self.thickness, np.radians(WEB_ANGLE)
        rise = np.maximum(rise, self.thickness)
        pitch = self.flange_width + rise / np.tan(angle)
        length = rise / np.sin(angle) * (0.5 if self.profile == "U" else 1.0)
        return length, self.shear_area * pitch / rise

    def _scaled(self, factor: Real, *keys: str) -> dict[str, Real]:
        return {key: factor * x for key, x in self if key in keys and x is not None}

    def _web_keys(self) -> dict[str, Real]:
        """Return the web's size as input keys, so that a modified copy does not re-estimate it."""
        return dict(zip(("web_length", "web_thickness"), self.web or (), strict=False))

    def properties(self, materials: Mapping[str, Material]) -> SectionProperties:
        """Return the sheet pile's section properties per metre of wall.

        Interlock slip reduces its inertia by `beta_D`, and its section moduli by `beta_B`.
        """
        changes: dict[str, Real] = {}
        if self.beta_B is not None:
            changes |= self._web_keys() | self._scaled(self.beta_B, "modulus", "plastic_modulus")
        if self.beta_D is not None:
            changes |= self._web_keys() | self._scaled(self.beta_D, "inertia")
        return Section.properties(self.model_copy(update=changes) if changes else self, materials)

    def corroded(self, loss: Real, materials: Mapping[str, Material]) -> SectionProperties:
        """Return the sheet's properties after corrosion has taken `loss` [m] of its thickness.

        The area, inertia and moduli fall in proportion to the flange thickness. A web of known size
        loses the same thickness as the flanges, which is a different fraction of its own.
        """
        keys = ("area", "inertia", "modulus", "plastic_modulus", "thickness", "web_area")
        thinner = self._scaled(1.0 - loss / self.thickness, *keys)
        if (web := self.web) and not (self.web_area is self.web_thickness is None):
            length, thickness = web
            left = np.maximum(1.0 - loss / thickness, LEAST_WEB)
            thinner |= {
                "web_area": left * self.shear_area,
                "web_length": length,
                "web_thickness": left * thickness,
            }
        return self.model_copy(update=thinner).properties(materials)

    def geometry(self, material: Material) -> Geometry:
        both = (self.inertia, self.inertia), self.inertia, None, 1.0, (self.modulus, self.modulus)
        return Geometry(self.area, *both, self.area, 2.0, self.area, 2.0 * self.modulus)
