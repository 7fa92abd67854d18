"""A general interaction formula for axial force and biaxial bending.

The simpler member checks are special cases of it, each with its own coefficients.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, Rows
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes
from ..core.tape.tracing import Real
from ..materials.pieces import FAR
from .tables.elastic_rows import InteractionRow
from .tables.indices import Registers8

OCTAGONAL = -1.0
"""The value of a section's `corner` flag that marks an octagon (0 is round, 1 is rectangular)."""
OCTAGON_SIDE = 2.0**0.5 - 1.0
"""tan(22.5 deg): the side of a regular octagon over its width across the flats."""


class Forces(NamedTuple):
    """The section forces [kN, kNm] that a member check is given, in local axes.

    They are signed as in a member's table of results: `N` is positive in tension. The three `most_`
    fields are the greatest values anywhere along the member, if the check uses them.
    """

    N: Real
    Vy: Real
    Vz: Real
    T: Real
    My: Real
    Mz: Real
    most_compression: Real
    most_My: Real
    most_Mz: Real


class Capacity(NamedTuple):
    """A section's moment capacity as a function of the axial compression.

    It is the least of a parabola and two straight lines, `first` and `second`. Each is given by its
    polynomial coefficients, the constant first.
    """

    parabola: tuple[Real, Real, Real] = (1.0, 0.0, 0.0)
    first: tuple[Real, Real] = (FAR, 0.0)
    second: tuple[Real, Real] = (FAR, 0.0)
    level_from: Real = FAR
    """The axial compression [kN] beyond which the parabola of moment capacity against compression
    keeps the value that it has there. The default is so large that it never applies."""

    def at(self, compression: float) -> float:
        """Return the moment capacity, at least 0, under an axial `compression` [kN]."""
        (c0, c1, c2), held = self.parabola, min(compression, self.level_from)
        lines = (a + b * compression for a, b in (self.first, self.second))
        return float(max(min(*lines, c0 + held * (c1 + held * c2)), 0.0))


class Interaction(NamedTuple):
    """The coefficients of a member check, as an interaction of axial force and bending.

    Each moment is multiplied by its factor (`per_y`, `per_z`), and divided by its entry in
    `capacities` if there are any. The two combine into m: as a resultant if `corner` is 0, as a sum
    if it is 1, and otherwise as in an octagon. With C the axial compression,

        v = tension * max(-C, 0) + compression * max(C, 0) + m

    The value of the check is the greatest of v - relief, 0.6 v, squash * C and -pull * C. So
    `squash` and `pull` are one over the capacities in pure compression and pure tension, or 0.
    """

    tension: Real = 0.0
    compression: Real = 0.0
    per_y: Real = 0.0
    per_z: Real = 0.0
    corner: Real = 0.0
    relief: Real = 0.0
    squash: Real = 0.0
    pull: Real = 0.0
    shear: tuple[Real, Real] = (0.0, 0.0)
    """The reciprocals of the section's capacities in torque [1/kNm] and in shear [1/kN]. The check
    ignores both forces, and these values measure how much it thereby leaves out."""
    capacities: tuple[Capacity, Capacity] | None = None
    working: Callable[[Forces], Any] | None = None
    """For a check with a formula of its own, the function from the section forces to its
    calculation (a `Working`). It takes the place of the interaction formula's coefficients."""

    @property
    def coefficients(self) -> tuple[Real, ...]:
        """The eight scalar coefficients of the axial force and bending interaction, as one tuple.

        The order is that of the fields, in which the kernel `interaction_value` reads them.
        """
        axial, bending = (self.tension, self.compression), (self.per_y, self.per_z, self.corner)
        return *axial, *bending, self.relief, self.squash, self.pull


@kernel
def combined(y: Lanes, z: Lanes, corner: Lanes) -> Lanes:
    """Return the greatest combined stress or strain from bending in the `y` and `z` planes.

    This is their resultant in a round section (`corner` = 0), the sum of their sizes in a section
    with corners (1), or the value at the worst corner of an octagon (negative).
    """
    a, b = abs(y), abs(z)
    in_octagon = np.maximum(a, b) + OCTAGON_SIDE * np.minimum(a, b)
    return np.where(corner < 0.0, in_octagon, np.sqrt(a * a + b * b + 2.0 * corner * a * b))


@kernel
def normal_stress(
    forces: tuple[Lanes, Lanes, Lanes],
    per_area: Lanes,
    per_modulus: tuple[Lanes, Lanes],
    corner: Lanes,
) -> Lanes:
    """Return the greatest absolute elastic normal stress [kPa] in a section.

    `forces` are the tension and the moments that bend in the y and z planes. `per_area` is 1/A, and
    `per_modulus` is 1/W for each plane. The two bending stresses combine as a resultant if `corner`
    is 0, as a sum if it is 1, and as in an octagon if it is negative.
    """
    tension, my, mz = forces
    return abs(tension) * per_area + combined(my * per_modulus[0], mz * per_modulus[1], corner)


@kernel
def _capacity(row: Registers8, registers: LaneArray, compression: Lanes) -> Lanes:
    c0, c1, c2, a0, a1, b0, b1, level_from = registers[row]
    lines = np.minimum(a0 + a1 * compression, b0 + b1 * compression)
    held = np.minimum(compression, level_from)
    return np.maximum(np.minimum(lines, c0 + held * (c1 + held * c2)), 1e-6)


@routine
def interaction_value(
    rows: Rows[InteractionRow], index: int, registers: LaneArray, tension: Lanes, y: Lanes, z: Lanes
) -> Lanes:
    """Return the value of the interaction formula `rows[index]` under the section forces.

    `y` and `z` are the moments that bend in those planes. The value is convex in the `tension`.
    """
    pulled, pushed, per_y, per_z, corner, relief, squash, pull = registers[rows[index].values]
    if rows[index].interacts:
        per_y = per_y / _capacity(rows[index].capacity_y, registers, -tension)
        per_z = per_z / _capacity(rows[index].capacity_z, registers, -tension)
    value = pulled * np.maximum(tension, 0.0) + pushed * np.maximum(-tension, 0.0)
    value = value + combined(per_y * y, per_z * z, corner)
    return np.maximum(
        np.maximum(value - relief, 0.6 * value), np.maximum(-squash * tension, pull * tension)
    )
