"""Materials, the properties of a cross-section, and the tube, circle and general sections."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np

from ...core.input.audit import Audit
from ...core.input.schema import (
    NOT_NEGATIVE,
    POSITIVE,
    Number,
    OptionalNumber,
    Positive,
    Rule,
    Table,
    Usual,
)
from ...core.tape.tracing import Real, clip
from .detailing import IN_METRES, Optional, Ringed

Size = Annotated[Positive, Usual(0.0, 60.0, IN_METRES)]
Thickness = Annotated[Positive, Usual(0.0, 3.0, IN_METRES)]


class Material(Table):
    """A structural material, with Young's modulus `E` [kPa] and Poisson's ratio `nu`.

    `fy` is the yield stress of steel, and `fc` and `fct` are the compressive and tensile strengths
    of concrete [kPa]. `unit_weight` is in kN/m3. `hardening` is the slope of steel after yield,
    over `E`. `expansion` is the thermal strain per kelvin.
    """

    E: Annotated[
        Positive, Usual(1e6, 2e9, "is unusual. The unit is kPa (steel: 210e6), not MPa, GPa or Pa.")
    ]
    nu: Annotated[Number, Rule(lambda nu: (nu > -1.0) & (nu <= 0.5), "above -1 and at most 0.5")]
    fy: Annotated[
        OptionalNumber,
        POSITIVE,
        Usual(2500.0, 5e6, "is unusual. The unit is kPa (S355: 355e3), not MPa or Pa."),
    ] = None
    fc: Annotated[
        OptionalNumber, POSITIVE, Usual(2500.0, 3e5, "is unusual. The unit is kPa (C35: 35e3).")
    ] = None
    fct: Annotated[
        OptionalNumber, POSITIVE, Usual(200.0, 2e4, "is unusual. The unit is kPa, not MPa.")
    ] = None
    unit_weight: Annotated[
        OptionalNumber,
        NOT_NEGATIVE,
        Usual(0.0, 250.0, "looks like kg/m3. Give kN/m3 (steel: 78.5)."),
    ] = None
    hardening: Annotated[
        Number,
        Rule(lambda x: (x >= 0.0) & (x < 1.0), "at least 0 and under 1, such as 0.01"),
        Usual(0.0, 0.1, "is unusual. It is a share of E, such as 0.01."),
    ] = 0.0
    expansion: Annotated[
        OptionalNumber,
        NOT_NEGATIVE,
        Usual(0.0, 3e-4, "is unusual. It is the strain per kelvin (steel: 12e-6)."),
    ] = None

    @property
    def shear_modulus(self) -> Real:
        """The elastic shear modulus G = E / (2 (1 + nu)) [kPa]."""
        return self.E / (2.0 * (1.0 + self.nu))


class Geometry(NamedTuple):
    """The geometric constants of a cross-section, in metres.

    `inertia` and the elastic section `modulus` are pairs, for deflection along local y and along
    local z. `torsion` is the torsion constant J. The soil acts on `width` and `perimeter`.
    """

    area: Real
    inertia: tuple[Real, Real]
    torsion: Real
    shear_area: Real
    """The effective shear area As [m2], or None for a section with no shear deformation."""
    width: Real
    modulus: tuple[Real, Real]
    displaced: Real
    """The area [m2] of the cross-section that displaces water, which gives its buoyancy."""
    perimeter: Real
    outline: Real
    """The gross area [m2] that the section's outer perimeter encloses."""
    torsion_modulus: Real
    """The torsional section modulus [m3]: the torque over the greatest shear stress it causes."""
    corner: float = 0.0
    """How the stresses from bending about both axes combine: 0 as a resultant (a round section), 1
    as a sum (in a corner), or OCTAGONAL."""
    bore: Real = 0.0
    """The inner diameter [m] of an open tube, which soil can enter. It is 0 for other sections."""


@dataclass(eq=False)
class SectionDefinition:
    """The input behind a section's properties, kept for the checks and the fibre model.

    It holds the section's input table with its expressions evaluated, the materials, and its name.
    """

    section: Any
    materials: Mapping[str, Material]
    name: str = ""
    fibre_model: Any = None
    """The section's `FibreModel`, cached here by `fibre_model_of`; None until first used."""


class SectionProperties(NamedTuple):
    """The geometry, flexibilities and weight of a cross-section, as a beam element needs them.

    The flexibilities are 1/EA, 1/GJ, 1/EI (for deflection along y and along z) and 1/GAs.
    """

    geometry: Geometry
    axial_flexibility: Real
    twist_flexibility: Real
    bending_flexibility: tuple[Real, Real]
    shear_flexibility: Real
    weight: Real | None
    """The member's weight in air per metre [kN/m], or None if its material has no unit weight."""
    definition: SectionDefinition

    @property
    def material(self) -> Material:
        """The section's material: for a filled tube that of its wall, and for a plug its fill."""
        return self.definition.materials[self.definition.section.material]


class Section(Table):
    """The keys that all cross-sections share: the `shape`, and the name of the `material`.

    `shear = false` leaves out shear deformation. With `elastic = true`, the section stays elastic
    in a case with `yielding`.
    """

    shape: str
    material: str
    shear: bool = True
    elastic: bool = False

    def geometry(self, material: Material) -> Geometry:
        """Return the section's geometric constants: its areas, moments of inertia and moduli."""
        raise NotImplementedError

    def properties(self, materials: Mapping[str, Material]) -> SectionProperties:
        """Return the section's geometry, flexibilities and weight, given the materials by name."""
        return self._stiffness(self.geometry(materials[self.material]), materials)

    def _in_outline(
        self, corroded: "Section", materials: Mapping[str, Material]
    ) -> SectionProperties:
        """Return the `corroded` section's properties, with the uncorroded outline for the soil."""
        left, whole = corroded.properties(materials), self.geometry(materials[self.material])
        outside = {key: getattr(whole, key) for key in ("width", "perimeter", "outline")}
        return left._replace(geometry=left.geometry._replace(**outside))

    def _stiffness(self, shape: Geometry, materials: Mapping[str, Material]) -> SectionProperties:
        material = materials[self.material]
        modulus = material.shear_modulus
        rigid_in_shear = shape.shear_area is None or not self.shear
        return SectionProperties(
            shape,
            1.0 / (material.E * shape.area),
            1.0 / (modulus * shape.torsion),
            (1.0 / (material.E * shape.inertia[0]), 1.0 / (material.E * shape.inertia[1])),
            0.0 if rigid_in_shear else 1.0 / (modulus * shape.shear_area),
            None if material.unit_weight is None else material.unit_weight * shape.area,
            SectionDefinition(self, materials),
        )


def ring(outer: Real, inner: Real, nu: Real) -> Geometry:
    """Return the section constants of a hollow circle with the diameters `outer` and `inner`.

    The shear area follows Cowper (1966), for Poisson's ratio `nu`.
    """
    area = 0.25 * np.pi * (outer - inner) * (outer + inner)
    inertia = area * (outer**2 + inner**2) / 16.0
    ratio = (inner / outer) ** 2
    spread = (1.0 + ratio) ** 2
    factor = 6.0 * (1.0 + nu) * spread / ((7.0 + 6.0 * nu) * spread + (20.0 + 12.0 * nu) * ratio)
    modulus = 2.0 * inertia / outer
    return Geometry(
        area=area,
        inertia=(inertia, inertia),
        torsion=2.0 * inertia,
        shear_area=factor * area,
        width=outer,
        modulus=(modulus, modulus),
        displaced=area,
        perimeter=np.pi * outer,
        outline=0.25 * np.pi * outer**2,
        torsion_modulus=2.0 * modulus,
    )


class Tube(Section):
    """`tube`: a circular hollow section, of outer `diameter` and wall `thickness` [m].

    Under water it is flooded, unless it is `sealed`.
    """

    shape: Literal["tube"] = "tube"
    diameter: Size
    thickness: Thickness
    sealed: bool = False

    def audit(self, audit: Audit, place: str) -> None:
        audit.require(
            2.0 * self.thickness <= self.diameter,
            lambda: (
                f"{place}.thickness = {self.thickness:g} is more than half of "
                f"{place}.diameter = {self.diameter:g}. Give both in metres."
            ),
        )

    def corroded(self, loss: Real, materials: Mapping[str, Material]) -> SectionProperties:
        """Return the tube's properties after corrosion has taken `loss` [m] from its outside.

        The soil still acts on the uncorroded diameter.
        """
        thinner = {"diameter": self.diameter - 2.0 * loss, "thickness": self.thickness - loss}
        return self._in_outline(self.model_copy(update=thinner), materials)

    def geometry(self, material: Material) -> Geometry:
        bore = self.diameter - 2.0 * self.thickness
        wall = ring(self.diameter, bore, material.nu)
        return wall._replace(displaced=wall.outline) if self.sealed else wall._replace(bore=bore)


class Circle(Ringed, Section):
    """`circle`: a solid round section of a `diameter` [m].

    Any bars have the total area `reinforcement` [m2], and lie on a circle of `bar_radius` [m].
    `casting` says how the concrete is placed. In a pile, reinforced concrete is "uncased" by
    default: cast in the ground without a permanent casing.
    """

    shape: Literal["circle"] = "circle"
    diameter: Size
    rebar: str | None = None
    reinforcement: Optional = None
    bar_radius: Optional = None
    hoop_radius: Optional = None
    casting: Literal["uncased", "cased", "precast"] | None = None

    @property
    def is_uncased_in_a_pile(self) -> bool:
        """Whether a pile of this section is by default taken as cast in the ground with no casing.

        That is so if it has bars and no strands, and the key `casting` is not given.
        """
        return self.casting is None and self.rebar is not None and self.strand is None

    @property
    def design_diameter(self) -> Real:
        """The diameter [m], less the allowance if it is an uncased pile (EN 1992-1-1, 2.3.4.2)."""
        if self.casting != "uncased":
            return self.diameter
        return self.diameter - clip(0.05 * self.diameter, 0.02, 0.05)

    def geometry(self, material: Material) -> Geometry:
        return ring(self.diameter, 0.0, material.nu)


class General(Section):
    """`general`: a section of any shape, given by its area, moments of inertia and so on.

    All are in metres. The elastic section moduli `Wy` and `Wz` default to I / (width / 2).
    """

    shape: Literal["general"] = "general"
    area: Positive
    Iy: Positive
    Iz: Positive
    J: Positive
    width: Size
    shear_area: Positive | None = None
    perimeter: Positive | None = None
    Wy: Positive | None = None
    Wz: Positive | None = None
    Wpl_y: Positive | None = None
    Wpl_z: Positive | None = None
    """The plastic section modulus about local z [m3]. The section needs it and `Wpl_y` to yield."""

    def geometry(self, material: Material) -> Geometry:
        wy = 2.0 * self.Iy / self.width if self.Wy is None else self.Wy
        wz = 2.0 * self.Iz / self.width if self.Wz is None else self.Wz
        return Geometry(
            area=self.area,
            inertia=(self.Iz, self.Iy),
            torsion=self.J,
            shear_area=self.shear_area,
            width=self.width,
            modulus=(wz, wy),
            displaced=self.area,
            perimeter=4.0 * self.width if self.perimeter is None else self.perimeter,
            outline=self.area,
            torsion_modulus=2.0
            * self.J
            / np.minimum(self.width, 4.0 * np.sqrt(self.J / self.area)),
            corner=float(self.Wy is not None and self.Wz is not None),
        )
