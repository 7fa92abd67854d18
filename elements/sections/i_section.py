"""Steel I and H sections, with their properties computed from their dimensions."""

from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np

from ...core.input.audit import Audit
from ...core.input.schema import NotNegative, Usual
from ...core.tape.tracing import Real
from .detailing import IN_METRES
from .layouts import Plate, diagonals, mirrored, moments
from .properties import Geometry, Material, Section, SectionProperties, Size, Thickness

FILLET_AREA = 1.0 - 0.25 * np.pi
FILLET_OFFSET = (10.0 - 3.0 * np.pi) / (12.0 - 3.0 * np.pi)
"""The distance of a root fillet's centroid from the web and from the flange, for a unit radius."""


class ISection(Section):
    """`i_section`: a steel I or H section, `height` [m] along local z and `width` [m] along y.

    `web` and `flange` are the plate thicknesses [m]. A rolled section has a root `radius` [m];
    without one, the section is taken as welded.
    """

    shape: Literal["i_section"] = "i_section"
    height: Size
    width: Size
    web: Thickness
    flange: Thickness
    radius: Annotated[NotNegative, Usual(0.0, 0.5, IN_METRES)] = 0.0

    def audit(self, audit: Audit, place: str) -> None:
        audit.require(
            (2.0 * (self.flange + self.radius) < self.height)
            & (self.web + 2.0 * self.radius < self.width),
            lambda: (
                f"{place}: `web`, `flange` and `radius` do not fit in its `height` and `width`. "
                "Give all in metres."
            ),
        )

    @property
    def thickness(self) -> Real:
        """The corrosion loss [m] from each face that consumes the thinner of web and flange."""
        return 0.5 * np.minimum(self.web, self.flange)

    @property
    def plates(self) -> list[Plate]:
        """A set of thin plates with the I section's area, moments of inertia and plastic moduli."""
        y, z, inset = 0.5 * self.web, 0.5 * self.height - self.flange, FILLET_OFFSET * self.radius
        fillet = Plate(y + inset, z - inset, 0.0, 0.0, FILLET_AREA * self.radius**2)
        flange = diagonals(0.0, z, 0.5 * self.width, self.flange)
        return mirrored([*diagonals(0.0, 0.0, y, z), *flange, fillet])

    @property
    def plastic_moduli(self) -> tuple[Real, Real]:
        """The plastic section moduli [m3] for deflection along y (weak axis) and along z."""
        plates = self.plates
        return (
            sum(x.area * abs(x.y + 0.5 * x.dy) for x in plates),
            sum(x.area * abs(x.z + 0.5 * x.dz) for x in plates),
        )

    def corroded(self, loss: Real, materials: Mapping[str, Material]) -> SectionProperties:
        """Return the section's properties after corrosion has taken `loss` [m] from every face.

        The soil still acts on the uncorroded outline.
        """
        thinner = {
            key: getattr(self, key) - 2.0 * loss for key in ("height", "width", "web", "flange")
        }
        return self._in_outline(self.model_copy(update=thinner), materials)

    def geometry(self, material: Material) -> Geometry:
        """Return the I section's constants, with J after El Darwish and Johnston (1965).

        The perimeter for shaft friction is that of the enclosing rectangle.
        """
        h, b, web, flange, r = self.height, self.width, self.web, self.flange, self.radius
        area, along_y, along_z = moments(self.plates)
        circle = ((flange + r) ** 2 + web * (r + 0.25 * web)) / (2.0 * r + flange)
        joint = 0.2204 * web + 0.1355 * r - web * (0.0865 * r + 0.0725 * web) / flange
        torsion = (2.0 * b * flange**3 + (h - 2.0 * flange) * web**3) / 3.0 - 0.42 * flange**4
        torsion = torsion + 2.0 * np.maximum(joint / flange - 0.042, 0.0) * circle**4
        return Geometry(
            area=area,
            inertia=(along_y, along_z),
            torsion=torsion,
            shear_area=h * web,
            width=0.5 * (b + h),
            modulus=(2.0 * along_y / b, 2.0 * along_z / h),
            displaced=area,
            perimeter=2.0 * (b + h),
            outline=area,
            torsion_modulus=torsion / np.maximum(web, flange),
            corner=1.0,
        )
