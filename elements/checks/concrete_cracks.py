"""The checks of crack width and decompression, by EN 1992-1-1, 7.3.

In a rectangle with bars, the effective area of concrete in tension is a strip along the bars.
Around strands, and in a round or octagonal section, it is a ring around all the steel.
"""

from typing import NamedTuple

import numpy as np

from ...codes.concrete import bar_spacing, crack_spacing, crack_strain
from ...core.tape.tracing import Real, clip
from ...materials.pieces import TINY
from ..interaction import Forces
from ..sections.properties import SectionProperties
from .concrete_profiles import STANDARD, neutral_prestress, profiles
from .cracked_sections import cracked_one_way, cracked_rectangle
from .keys import CheckKeys
from .von_mises import bending_stress
from .working import Working

STRAND_BOND, STRAND_FILL = 0.6, 0.78
"""STRAND_BOND is the bond ratio xi of pretensioned strands (EN 1992-1-1, table 6.2). STRAND_FILL is
a strand's steel area over the area of a circle of its diameter."""
RIBBED, STRANDED = 0.8, 1.6
"""The bond coefficient k1 in the crack spacing of EN 1992-1-1, for ribbed bars and for strands."""


class Tension(NamedTuple):
    """The tension zone of a cracked section, by the tensile strains in its two outer fibres.

    `most` is the greater strain and `least` the lesser. A fibre in compression counts as 0.
    """

    most: Real
    least: Real

    @classmethod
    def of(cls, shortening: Real, bending: Real) -> "Tension":
        """Return the tension zone of a section, from its axial and bending strains.

        `shortening` is the compressive strain at the centre, and `bending` is the size of the
        strain that the curvature causes in the outer fibre.
        """
        return cls(np.maximum(bending - shortening, 0.0), np.maximum(-bending - shortening, 0.0))

    @property
    def k2(self) -> Real:
        """The crack-spacing factor k2 (EN 1992-1-1, 7.13): 0.5 in bending, 1 in pure tension."""
        return 0.5 + 0.5 * self.least / np.maximum(self.most, TINY)

    def depth(self, curvature: Real, height: Real) -> Real:
        """Return the depth h - x [m] of the tension zone, at most the section's `height`."""
        return np.minimum(self.most / np.maximum(curvature, TINY), height)

    def effective_depth(self, cracked: Real, height: Real, inset: Real) -> Real:
        """Return h_c,ef [m], the depth of the effective tension area (EN 1992-1-1, 7.3.2(3)).

        `cracked` is the depth h - x of the tension zone, and `inset` the distance from the surface
        to the centre of the steel.
        """
        return clip(cracked / 3.0 + (self.k2 - 0.5) * height / 3.0, 1e-3 * inset, 2.5 * inset)


class Cracks(NamedTuple):
    """The effective reinforcement ratio rho_p,eff and the maximum crack spacing s_r,max [m]."""

    ratio: Real
    spacing: Real


def _in_ring(
    section: SectionProperties, zone: Tension, curvature: Real, half_height: Real
) -> Cracks:
    """Return the effective reinforcement ratio and the crack spacing for a ring of steel.

    The ring is that of the bars, or of the strands if there are no bars.
    """
    table, shape = section.definition.section, section.geometry
    if table.rebar is None:
        size, area, radius = table.strand_diameter, table.strand_area, table.strand_radius
        bond, k1, count = STRAND_BOND, STRANDED, area / (STRAND_FILL * 0.25 * np.pi * size**2)
    else:
        size, area, radius = table.bar, table.reinforcement, table.bar_radius
        bond, k1, count = 1.0, RIBBED, area / (0.25 * np.pi * size**2)
    inset, cracked = half_height - radius, zone.depth(curvature, 2.0 * half_height)
    ring = zone.effective_depth(cracked, 2.0 * half_height, inset)
    ring = np.minimum(ring, table.thickness) if table.shape == "annulus" else ring
    ratio = bond * area / (shape.perimeter * ring * (1.0 - ring / shape.width))
    pitch = shape.perimeter * (1.0 - 2.0 * inset / shape.width) / count
    spacing = crack_spacing(inset - 0.5 * size, size, pitch, k1 * zone.k2 / ratio, cracked)
    return Cracks(ratio, spacing)


def _along_face(
    section: SectionProperties, zone: Tension, curvature: Real, sizes: tuple[Real, Real], area: Real
) -> Cracks:
    """Return the effective reinforcement ratio and crack spacing along one face of a rectangle.

    `sizes` are the face's width and the section's height across it [m]. `area` [m2] is that of the
    bars along the face.
    """
    table, (width, height) = section.definition.section, sizes
    cracked = zone.depth(curvature, height)
    ratio = area / (width * zone.effective_depth(cracked, height, table.cover + 0.5 * table.bar))
    pitch = bar_spacing(width, area, table.cover, table.bar)
    spacing = crack_spacing(table.cover, table.bar, pitch, RIBBED * zone.k2 / ratio, cracked)
    return Cracks(ratio, spacing)


def _eps_mean(section: SectionProperties, keys: CheckKeys, stretch: Real, cracks: Cracks) -> Real:
    """Return eps_sm - eps_cm, the mean strain of steel less concrete (EN 1992-1-1, 7.3.4).

    `stretch` is the strain of the steel at a crack.
    """
    table, concrete = section.definition.section, section.material
    steel = section.definition.materials[table.rebar or table.strand]
    kt_fct = keys.setting("kt") * concrete.fct
    return crack_strain(stretch, cracks.ratio, kt_fct, concrete.E, steel.E)


def _in_rectangle(
    section: SectionProperties, shortening: Real, ky: Real, kz: Real
) -> tuple[Real, Tension, Cracks, Cracks]:
    """Return the quantities that set the crack width of a rectangle in a plane of strain.

    `shortening` is the compressive strain at the centre, and `ky` and `kz` are the curvatures. The
    result is the tensile strain of the outermost steel, the tension zone, the `Cracks` of the top
    or bottom face, and the `Cracks` of a side, which has only the corner bars.
    """
    table = section.definition.section
    b, h = table.width, table.height
    zone = Tension.of(shortening, 0.5 * (ky * b + kz * h))
    if table.rebar is None:
        bending = np.hypot(ky, kz) * table.strand_radius
        face, side = _in_ring(section, zone, kz, 0.5 * h), _in_ring(section, zone, ky, 0.5 * b)
    else:
        inset = table.cover + 0.5 * table.bar
        bending = ky * (0.5 * b - inset) + kz * (0.5 * h - inset)
        corners = np.minimum(0.5 * np.pi * table.bar**2, table.reinforcement)
        face = _along_face(section, zone, kz, (b, h), table.reinforcement)
        side = _along_face(section, zone, ky, (h, b), corners)
    return np.maximum(bending - shortening, 0.0), zone, face, side


def _side_width(section: SectionProperties, keys: CheckKeys, compression: Real, mz: Real) -> Real:
    """Return w_side [m], the excess crack width that Mz causes on the side of a rectangle.

    The excess is over the width at the corner bar. The two combine as a root sum of squares, so
    that a small Mz changes little and no moment lowers the total. It fades to 0 towards pure
    tension, for which the standard looks at the faces that have the bars.
    """
    shortening, curvature = cracked_one_way(section, profiles(section)[0], compression, mz)
    stretch, zone, *both = _in_rectangle(section, shortening, curvature, 0.0)
    face, side = (x.spacing * _eps_mean(section, keys, stretch, x) for x in both)
    return np.sqrt(np.maximum(side**2 - face**2, 0.0)) * 2.0 * (1.0 - zone.k2)


def crack_width(section: SectionProperties, keys: CheckKeys, f: Forces) -> Working:
    """Check the crack width wk [m] by EN 1992-1-1, 7.3.4, under N and both moments.

    The section is taken as cracked. The width is that at the bars, or without bars at the strands.
    """
    table, own = section.definition.section, profiles(section)
    compression, on_side = neutral_prestress(section) - f.N, None
    if table.shape == "rectangle":
        shortening, (ky, kz) = cracked_rectangle(section, own, compression, (abs(f.Mz), abs(f.My)))
        stretch, _, cracks, _ = _in_rectangle(section, shortening, ky, kz)
        curvature, bending = np.hypot(ky, kz), ky * own[0].half_height + kz * own[1].half_height
        on_side = _side_width(section, keys, compression, abs(f.Mz))
    else:
        shortening, curvature = cracked_one_way(section, own[0], compression, np.hypot(f.My, f.Mz))
        radius = table.bar_radius if table.rebar else table.strand_radius
        stretch = np.maximum(curvature * radius - shortening, 0.0)
        bending = curvature * own[0].half_height
        cracks = _in_ring(section, Tension.of(shortening, bending), curvature, own[0].half_height)
    opening = _eps_mean(section, keys, stretch, cracks)
    width = cracks.spacing * opening
    compressed = clip(shortening + bending, 0.0, 2.0 * bending) / np.maximum(curvature, TINY)
    values = {
        "x": (compressed, "m"),
        "sigma_s": (section.definition.materials[table.rebar or table.strand].E * stretch, "kPa"),
        "rho_p_eff": (cracks.ratio, "-"),
        "kt": (keys.setting("kt"), "-"),
        "s_r_max": (cracks.spacing, "m"),
        "strain": (opening, "m/m"),
    }
    if on_side is not None:
        width = np.hypot(width, on_side)
        values["w_side"] = on_side, "m"
    return Working(STANDARD, {"crack_width": (width, "7.3.4")}, values)


def decompression(section: SectionProperties, keys: CheckKeys, f: Forces) -> Working:
    """Check a prestressed section for decompression, by EN 1992-1-1, 7.3.1(5).

    The value is the tensile stress that N and the moments cause in the outer fibre of the uncracked
    section, over the compressive stress from the prestress.
    """
    area = section.geometry.area
    stresses = {
        "sigma_N": f.N / area,
        "sigma_M": bending_stress(section, f),
        "sigma_P": section.definition.section.prestress / area,
    }
    used = (stresses["sigma_N"] + stresses["sigma_M"]) / stresses["sigma_P"]
    values = {name: (x, "kPa") for name, x in stresses.items()}
    return Working(STANDARD, {"decompression": (used, "7.3.1(5)")}, values)
