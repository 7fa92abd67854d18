"""A concrete section for bending in one direction: its width over the height, and steel layers."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.tape.tracing import Real, clip
from ..interaction import OCTAGON_SIDE
from ..sections.layouts import gauss_points
from ..sections.properties import Material, SectionProperties

STANDARD = "EN 1992-1-1:2004"
SHAPES = ("rectangle", "circle", "annulus", "octagon")
IN_RING, IN_ROW = 12, 8
"""The numbers of steel layers that model bars spread around a circle (IN_RING), and bars spread
along a face of a rectangle (IN_ROW)."""
_GAUSS = gauss_points(8)


class ProfileSolid(NamedTuple):
    """A part of a concrete section, extending `half_height` [m] each side of the bending axis.

    A hole is a part with a negative width.
    """

    half_height: Real
    width: Callable[[Real], Real]
    """The function that gives the concrete's width [m] at a distance [m] from the bending axis."""


class Layer(NamedTuple):
    """A layer of bars or strands with an `area` [m2], at a `distance` [m] from the bending axis.

    `prestrain` is the tensile strain of the steel when the concrete around it has no strain.
    """

    distance: Real
    area: Real
    material: Material
    prestrain: Real = 0.0


class Profile(NamedTuple):
    """A concrete section for bending in one direction: its solid `parts` and steel `layers`.

    The first part is the outline, and any other is a hole.
    """

    parts: list[ProfileSolid]
    layers: list[Layer]

    @property
    def half_height(self) -> Real:
        """The distance [m] from the bending axis to the outer fibre: half the section's height."""
        return self.parts[0].half_height

    def strips(self, low: Real, high: Real) -> Iterator[tuple[Real, Real]]:
        """Yield Gauss points (distance, area) over the concrete between `low` and `high`.

        All distances [m] are measured from the bending axis.
        """
        for half_height, width in self.parts:
            a, b = clip(low, -half_height, half_height), clip(high, -half_height, half_height)
            for share, weight in _GAUSS:
                yield (distance := a + share * (b - a)), weight * (b - a) * width(distance)


def _chord(radius: Real, sign: float, distance: Real) -> Real:
    return 2.0 * sign * np.sqrt(np.maximum(radius**2 - distance**2, 0.0))


def _on_flat(half: Real, distance: Real) -> Real:
    return 2.0 * np.minimum(half, (1.0 + OCTAGON_SIDE) * half - abs(distance))


def _on_corner(half_height: Real, distance: Real) -> Real:
    y = abs(distance)
    return 2.0 * np.minimum(half_height - OCTAGON_SIDE * y, (half_height - y) / OCTAGON_SIDE)


def _ring(radius: Real, area: Real, material: Material, prestrain: Real = 0.0) -> list[Layer]:
    cosines = np.cos(np.pi * (np.arange(IN_RING) + 0.5) / IN_RING).tolist()
    return [Layer(radius * x, area / IN_RING, material, prestrain) for x in cosines]


def _rows(section: SectionProperties) -> tuple[list[Layer], list[Layer]]:
    """Return the layers of bars in a rectangle for bending along y, and for bending along z.

    The bars of the top and bottom faces are evenly spaced from corner to corner.
    """
    table = section.definition.section
    steel, area = section.definition.materials[table.rebar], table.reinforcement
    y, z = (0.5 * (x - table.bar) - table.cover for x in (table.width, table.height))
    corner = np.minimum(0.25 * np.pi * table.bar**2, 0.5 * area)
    rest, shares = area - 2.0 * corner, np.linspace(-1.0, 1.0, 2 * IN_ROW + 1)[1::2].tolist()
    between = (
        Layer(x * y * rest / (area - corner), 2.0 * rest / IN_ROW, steel) for x in shares[::-1]
    )
    across = [Layer(y, 2.0 * corner, steel), *between, Layer(-y, 2.0 * corner, steel)]
    return across, [Layer(z, area, steel), Layer(-z, area, steel)]


def neutral_prestress(section: SectionProperties) -> Real:
    """Return the force [kN] in the strands when the concrete around them is at zero stress."""
    table = section.definition.section
    if table.strand is None:
        return 0.0
    stiffness = section.definition.materials[table.strand].E * table.strand_area
    return table.prestress * (1.0 + stiffness * section.axial_flexibility)


def profiles(section: SectionProperties) -> list[Profile]:
    """Return a concrete section's outline and steel layers for each direction of bending.

    A rectangle has two, along y and along z. An octagon has two, towards a flat and towards a
    corner. A round section has one.
    """
    table, materials = section.definition.section, section.definition.materials
    layers = []
    if table.strand is not None:
        strand = materials[table.strand]
        prestrain = neutral_prestress(section) / (strand.E * table.strand_area)
        layers += _ring(table.strand_radius, table.strand_area, strand, prestrain)
    if table.shape == "rectangle":
        y, z = _rows(section) if table.rebar else ([], [])
        return [
            Profile([ProfileSolid(0.5 * table.width, lambda _: table.height)], layers + y),
            Profile([ProfileSolid(0.5 * table.height, lambda _: table.width)], layers + z),
        ]
    if table.rebar is not None:
        layers += _ring(table.bar_radius, table.reinforcement, materials[table.rebar])
    if table.shape == "octagon":
        half = 0.5 * table.width
        corner = half * np.hypot(1.0, OCTAGON_SIDE)
        parts = (
            ProfileSolid(half, partial(_on_flat, half)),
            ProfileSolid(corner, partial(_on_corner, corner)),
        )
        return [Profile([part], layers) for part in parts]
    radii = [0.5 * table.diameter]
    radii += [radii[0] - table.thickness] if table.shape == "annulus" else []
    discs = [
        ProfileSolid(r, partial(_chord, r, sign))
        for r, sign in zip(radii, (1.0, -1.0), strict=False)
    ]
    return [Profile(discs, layers)]
