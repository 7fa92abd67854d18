"""The fibre model of a section that yields and cracks: its steel, concrete and confinement."""

from functools import cached_property, reduce
from typing import Any, Literal, NamedTuple

import numpy as np

from ...codes.concrete import crushing_strain, peak_strain
from ...core.tape.tracing import Real, clip, where
from . import layouts
from .detailing import GROUPS, Detailed
from .layouts import Fibre, Plate
from .properties import Material, SectionProperties

MAX_SECANT = 0.98
"""The upper limit of concrete's secant modulus at its peak stress, over its initial modulus E."""
Role = Literal["steel", "bars", "strands"]
RUPTURE: dict[Role, float] = {"steel": 0.05, "bars": 0.05, "strands": 0.035}
"""The tensile strains at which structural steel, bars and strands are taken to rupture. That of
bars is from EN 1992-1-1, class B, and that of strands from EN 10138."""
MOST_CONFINEMENT = 0.3
"""The upper limit of the confining pressure on concrete, over fc. The chart of Mander, Priestley
and Park (1988) ends there."""
Reach = tuple[Real, Real, float]
"""The distances [m] of a section's outer fibre along y and along z, and a corner flag: 1 if the two
bending strains add up in a corner, 0 if the outline is round, or OCTAGONAL."""


class Steel(NamedTuple):
    """One steel part of a fibre section (structural steel, bars or strands), as thin plates.

    `moments` are its area and its two moments of inertia. `reach` locates its outer fibre.
    """

    role: Role
    material: Material
    plates: list[Plate]
    moments: tuple[Real, Real, Real]
    reach: Reach
    elastic_to: Real = 1.0
    """The strain in the outer fibre, over the yield strain, up to which no plate yields. It is
    below 1 where the polygon that models a ring has corners beyond the true outer fibre."""


class Confinement(NamedTuple):
    """The gain in strength and crushing strain of concrete confined by hoops or a tube."""

    strength: Real = 1.0
    """The compressive strength of the confined concrete over the unconfined strength fc."""
    ductility: Real = 0.0
    """The increase of the concrete's crushing strain that confinement gives."""


class ConcreteFibres(NamedTuple):
    """One concrete part of a fibre section, such as the cover or the confined core.

    `reach` is the distances [m] of its outer fibre along y and z, and a flag for its outline:
    round, rectangular or octagonal.
    """

    material: Material
    fibres: list[Fibre]
    reach: Reach
    confinement: Confinement = Confinement()

    @property
    def strength(self) -> Real:
        """The concrete's compressive strength [kPa], including the gain from confinement."""
        return self.material.fc * self.confinement.strength

    @property
    def peak(self) -> Real:
        """The compressive strain at which the concrete reaches its strength, with confinement."""
        return unconfined_peak(self.material) * (5.0 * self.confinement.strength - 4.0)

    @property
    def crushing(self) -> Real:
        """The compressive strain at which the concrete crushes, or its confining hoops rupture."""
        unconfined = np.maximum(crushing_strain(self.material.fc), unconfined_peak(self.material))
        return unconfined + self.confinement.ductility

    @property
    def exponent(self) -> Real:
        """The exponent r = E / (E - E_secant) of Popovics' stress-strain curve for concrete."""
        return self.material.E / (self.material.E - self.strength / self.peak)

    def force(self, shortening: Real) -> tuple[Real, Real]:
        """Return the compressive force [kN] under a uniform strain, and its derivative by that."""
        x, r = shortening / self.peak, self.exponent
        secant = sum(fibre.area for fibre in self.fibres) * self.strength * r / (r - 1.0 + x**r)
        return secant * x, secant * (r - 1.0) * (1.0 - x**r) / ((r - 1.0 + x**r) * self.peak)


def unconfined_peak(material: Material) -> Real:
    """Return the compressive strain at which concrete reaches fc (EN 1992-1-1, table 3.1).

    Concrete that is very strong for its modulus is nearly linear, and reaches fc at a greater
    strain.
    """
    return np.maximum(peak_strain(material.fc), material.fc / (MAX_SECANT * material.E))


def missing_keys(section: SectionProperties, *, with_strengths: bool = True) -> str | None:
    """Return, as text, the missing keys that a section needs to yield, or None if it has all.

    With `with_strengths` false, the materials' `fy` and `fc` are not required.
    """
    table, materials = section.definition.section, section.definition.materials
    keys = ["Wpl_y", "Wpl_z"] if table.shape == "general" else []
    strengths = [(table.material, "fy")]
    if is_concrete(section):
        steels = table.rebar, table.strand, table.hoop_steel, has_wall(table) and table.material
        strengths = [(getattr(table, "fill", table.material), "fc")]
        strengths += [(name, "fy") for name in steels if name]
        keys = _keys_of_concrete(table)
    missing = [f"`{key}`" for key in keys if getattr(table, key) is None]
    missing += [
        f"`{key}` in materials.{name}"
        for name, key in strengths
        if with_strengths and getattr(materials[name], key) is None
    ]
    return ", ".join(dict.fromkeys(missing)) or None


def _keys_of_concrete(table: Any) -> list[str]:
    """Return the reinforcement keys that a concrete section must have.

    If one key of a group (bars, hoops or strands) is given, the whole group is needed. A section
    with neither strands nor a load-bearing tube needs bars.
    """
    is_rectangle, keys = table.shape == "rectangle", []
    if table.rebar or table.reinforcement is not None or not (table.strand or has_wall(table)):
        keys += ["rebar", "reinforcement", *(("cover", "bar") if is_rectangle else ("bar_radius",))]
    for group in GROUPS:
        keys += group if any(getattr(table, key) is not None for key in group) else ()
    if table.hoop is not None:
        keys += ["hoop_steel"] * ("rebar" not in keys) + ["cover"] * is_rectangle
    return keys


def can_yield(section: SectionProperties) -> bool:
    """Whether a section can yield: it is not marked `elastic`, and has all the keys needed."""
    return not section.definition.section.elastic and missing_keys(section) is None


def has_wall(table: Any) -> bool:
    """Whether a section is a filled tube whose steel wall carries load, which a plug's does not."""
    return table.shape == "filled_tube" and not table.plug


def is_concrete(section: SectionProperties) -> bool:
    """Whether a section is made of concrete, wholly or in part."""
    table, material = section.definition.section, section.material
    if not isinstance(table, Detailed):
        return False
    own: Any = table
    reinforced = own.shape in ("annulus", "filled_tube") or bool(own.rebar or own.strand)
    return reinforced or not (material.fc is material.fct is None)


def sheet_plastic_modulus(table: Any) -> Real:
    """Return a sheet pile's plastic section modulus [m3/m], as given or else estimated.

    The estimate is that of two flanges and a web with the sheet's area, inertia and modulus.
    """
    if table.plastic_modulus is not None:
        return table.plastic_modulus
    outer = table.inertia / table.modulus
    web = clip(1.5 * (table.area - table.inertia / outer**2), 0.0, table.area)
    even = np.sqrt(0.75 * table.area * table.inertia)
    return where(web < table.area, table.modulus + web * outer / 6.0, even)


def _mander(pressure: Real, fc: Real) -> Confinement:
    """Return the confinement of concrete under an effective lateral `pressure` [kPa] (Mander).

    The core crushes when the hoops rupture (Priestley 1996). That strain too is computed from the
    effective pressure only.
    """
    share = clip(pressure / fc, 0.0, MOST_CONFINEMENT)
    strength = 2.254 * np.sqrt(1.0 + 7.94 * share) - 2.0 * share - 1.254
    return Confinement(strength, 2.8 * pressure * RUPTURE["bars"] / (strength * fc))


class FibreModel:
    """The fibre model of a section: its `steel` parts as plates, and its `concrete` as fibres.

    The section must have all the keys that yielding needs. Bars do not displace concrete.
    """

    def __init__(self, section: SectionProperties) -> None:
        self.section, self._table = section, section.definition.section
        self._materials = section.definition.materials
        self.steel: list[Steel] = []
        self.concrete: list[ConcreteFibres] = []
        """The concrete parts of the section from the outside in: the cover, then any core."""
        if not is_concrete(section):
            self.steel.append(self._of_steel())
            return
        table = self._table
        if table.shape == "rectangle":
            self._add_rectangle()
        else:
            self._add_round()
        if table.strand:
            self._add_ring("strands", table.strand, table.strand_area, table.strand_radius)

    @property
    def reach(self) -> Reach:
        """The distances [m] of the section's outer fibre along y and z, and a flag for its outline.

        The flag is 0 if it is round, 1 if it has square corners, or `OCTAGONAL`.
        """
        return outer_fibre(self.section)

    @cached_property
    def prestrain(self) -> Real:
        """The axial strain at which the rest of the section balances the strands' prestress.

        It is negative (compressive), or 0 if there are no strands.
        """
        if getattr(self._table, "strand", None) is None:
            return 0.0
        of_steel = sum(x.material.E * x.moments[0] for x in self.steel if x.role != "strands")
        shortening, most = 1e-9, 0.75 * unconfined_peak(self.concrete[0].material)
        for _ in range(5):
            forces, slopes = zip(*(x.force(shortening) for x in self.concrete), strict=True)
            residual = self._table.prestress - of_steel * shortening - sum(forces)
            shortening = clip(shortening + residual / (of_steel + sum(slopes)), 1e-9, most)
        return -shortening

    def initial_strain(self, steel: Steel) -> Real:
        """Return the strain that prestress gives a steel part in the otherwise unloaded member."""
        if steel.role != "strands":
            return self.prestrain
        return self._table.prestress / (steel.material.E * steel.moments[0])

    def _of_steel(self) -> Steel:
        table, shape, reach = self._table, self.section.geometry, self.reach
        if table.shape == "tube":
            return self._wall()
        if table.shape == "circle":
            plates = layouts.steel_disc(table.diameter)
        elif table.shape == "rectangle":
            plates = layouts.steel_rectangle(table.width, table.height)
        elif table.shape == "i_section":
            plates = table.plates
        else:
            plastic = plastic_moduli(self.section)
            plates = layouts.steel_of_moduli(shape.area, shape.inertia, plastic, reach[:2])
            reach = *reach[:2], 1.0
        return Steel("steel", self.section.material, plates, (shape.area, *shape.inertia), reach)

    def _wall(self) -> Steel:
        outer, material = self._table.diameter, self.section.material
        plates, radius = layouts.steel_tube(outer, outer - 2.0 * self._table.thickness)
        shape, reach = self._table.geometry(material), (0.5 * outer, 0.5 * outer, 0.0)
        elastic_to = np.minimum(0.5 * outer / radius, 1.0)
        return Steel("steel", material, plates, (shape.area, *shape.inertia), reach, elastic_to)

    def _add_ring(self, role: Role, material: str, area: Real, radius: Real) -> None:
        plates, inertia = layouts.ring_of_bars(area, radius), 0.5 * area * radius**2
        elastic_to = 1.0 / layouts.corner_radius(1.0, 0.5)
        values = plates, (area, inertia, inertia), (radius, radius, 0.0), elastic_to
        self.steel.append(Steel(role, self._materials[material], *values))

    def _add_round(self) -> None:
        table, filled = self._table, self._table.shape == "filled_tube"
        material = self._materials[table.fill if filled else table.material]
        outer = 0.5 * table.diameter - (table.thickness if filled else 0.0)

        def add(radius: Real, inner: Real, counts: tuple[int, ...], *hoops: Confinement) -> None:
            fibres = layouts.concrete_ring(radius, inner, counts)
            self.concrete.append(ConcreteFibres(material, fibres, (radius, radius, 0.0), *hoops))

        if has_wall(table):
            self.steel.append(self._wall())
        if table.rebar:
            self._add_ring("bars", table.rebar, table.reinforcement, table.bar_radius)
        if table.shape == "annulus":
            add(outer, outer - table.thickness, layouts.WALL)
        elif filled and table.plug:
            ratio, fy = 2.0 * table.thickness / outer, self._materials[table.hoop_steel].fy
            add(outer, 0.0, layouts.DISC, _mander(0.5 * ratio * fy, material.fc))
        elif table.hoop is None:
            add(outer, 0.0, layouts.DISC)
        else:
            core, (area, clear, fy) = hoop_radius(table), self._hoops()
            ratio = 2.0 * area / (core * table.hoop_spacing)
            arched = np.maximum(1.0 - 0.25 * clear / core, 0.0) ** 2
            effective = arched / (1.0 - self._bar_area() / (np.pi * core**2))
            add(outer, core, layouts.COVER)
            fibres, pressure = layouts.concrete_ring(core, 0.0, layouts.DISC), 0.5 * ratio * fy
            self._add_core(fibres, (core, core, 0.0), effective * pressure)

    def _add_core(self, fibres: list[Fibre], reach: Reach, pressure: Real) -> None:
        """Add the concrete core within the hoops, under an effective confining `pressure` [kPa].

        If the hoops are too far apart to confine it, the core fails together with the cover.
        """
        cover, confined = self.concrete[0], hoops_confine(self._table)
        y, z = (where(confined, *pair) for pair in zip(reach[:2], cover.reach[:2], strict=True))
        hoops = _mander(where(confined, pressure, 0.0), cover.material.fc)
        self.concrete.append(ConcreteFibres(cover.material, fibres, (y, z, reach[2]), hoops))

    def _add_rectangle(self) -> None:
        table, material = self._table, self.section.material
        y, z = 0.5 * table.width, 0.5 * table.height
        if table.rebar:
            at = tuple(x - table.cover - 0.5 * table.bar for x in (y, z))
            plates = layouts.rows_of_bars(table.reinforcement, table.bar, *at)
            values = plates, layouts.moments(plates), (at[0], at[1], 1.0)
            self.steel.append(Steel("bars", self._materials[table.rebar], *values))
        if table.hoop is None:
            fibres = layouts.concrete_rectangle(y, z)
            self.concrete.append(ConcreteFibres(material, fibres, (y, z, 1.0)))
            return
        a, b = (x - table.cover + 0.5 * table.hoop for x in (y, z))
        area, clear, fy = self._hoops()
        ratios = [0.5 * table.hoop_legs * area / (x * table.hoop_spacing) for x in (a, b)]
        arched = np.maximum(1.0 - (a * a + b * b) / (3.0 * a * b * (table.hoop_legs - 1.0)), 0.0)
        for half in (a, b):
            arched = arched * np.maximum(1.0 - 0.25 * clear / half, 0.0)
        pressure = arched / (1.0 - self._bar_area() / (4.0 * a * b)) * np.minimum(*ratios) * fy
        cover = layouts.concrete_frame((y, z), (a, b))
        self.concrete.append(ConcreteFibres(material, cover, (y, z, 1.0)))
        self._add_core(layouts.concrete_rectangle(a, b), (a, b, 1.0), pressure)

    def _bar_area(self) -> Real:
        return sum(x.moments[0] for x in self.steel if x.role == "bars")

    def _hoops(self) -> tuple[Real, Real, Real]:
        """Return a hoop bar's area [m2], the hoops' clear spacing [m], and their fy [kPa]."""
        table = self._table
        fy = self._materials[table.hoop_steel or table.rebar].fy
        return 0.25 * np.pi * table.hoop**2, table.hoop_spacing - table.hoop, fy


def hoops_confine(table: Any) -> Real:
    """Whether hoops are close enough to confine the core: at most half the least depth apart."""
    depth = np.minimum(table.width, table.height) if table.shape == "rectangle" else table.diameter
    return table.hoop_spacing <= 0.5 * depth


def hoop_radius(table: Any) -> Real:
    """Return the radius [m] of the centre line of a round section's hoops.

    Unless it is given, it is the radius of the outermost bars or strands plus one hoop diameter.
    """
    if table.hoop_radius is not None:
        return table.hoop_radius
    return outermost_steel(table) + table.hoop


def outermost_steel(table: Any) -> Real:
    """Return the radius [m] of a round section's outermost bars or strands, or 0 if it has none."""
    radii = (x for x in (table.bar_radius, table.strand_radius) if x is not None)
    return reduce(np.maximum, radii, 0.0)


def plastic_moduli(section: SectionProperties) -> tuple[Real, Real]:
    """Return the plastic moduli [m3] of a general, octagonal or sheet pile section.

    The pair is for deflection along y and along z.
    """
    table = section.definition.section
    if table.shape == "octagon":
        return (table.diameter**3 / 6.0,) * 2
    if table.shape == "general":
        return table.Wpl_z, table.Wpl_y
    return sheet_plastic_modulus(table), sheet_plastic_modulus(table)


def outer_fibre(section: SectionProperties) -> Reach:
    """Return the distances [m] of a section's outer fibre along y and z, and an outline flag.

    The flag is 0 if it is round, 1 if it has square corners, or `OCTAGONAL`. For a `general`
    section with plastic moduli, each distance is at least the inertia over the plastic modulus.
    """
    shape, table = section.geometry, section.definition.section
    y, z = shape.inertia[0] / shape.modulus[0], shape.inertia[1] / shape.modulus[1]
    if table.shape == "general" and table.Wpl_y is not None and table.Wpl_z is not None:
        y, z = np.maximum(y, table.Iz / table.Wpl_z), np.maximum(z, table.Iy / table.Wpl_y)
    return y, z, shape.corner


def fibre_model_of(section: SectionProperties) -> FibreModel:
    """Return the fibre model of a section, which is built on first use and then cached."""
    if section.definition.fibre_model is None:
        section.definition.fibre_model = FibreModel(section)
    found: FibreModel = section.definition.fibre_model
    return found
