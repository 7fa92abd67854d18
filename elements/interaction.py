"""The interaction formula of axial force and bending, of which the simpler checks are cases."""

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
"""In place of `corner`, for a section with eight of them."""
EIGHTH = 2.0**0.5 - 1.0
"""The side of an octagon over its width."""


class Forces(NamedTuple):
    """What a check is given: those in a section, as in the table of a member.

    The last three are the greatest anywhere along the member, if the check has asked for those.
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
    """The least of a parabola and two lines in the compression, each by its rising powers."""

    parabola: tuple[Real, Real, Real] = (1.0, 0.0, 0.0)
    first: tuple[Real, Real] = (FAR, 0.0)
    second: tuple[Real, Real] = (FAR, 0.0)
    level_from: Real = FAR
    """The compression beyond which the parabola stays as it is."""

    def at(self, compression: float) -> float:
        """In plain numbers."""
        (c0, c1, c2), held = self.parabola, min(compression, self.level_from)
        lines = (a + b * compression for a, b in (self.first, self.second))
        return float(max(min(*lines, c0 + held * (c1 + held * c2)), 0.0))


class Interaction(NamedTuple):
    """With C the compression, and m the two moments combined, each weighted and over its capacity:

    v = tension * max(-C, 0) + compression * max(C, 0) + m,
    and the check is the greatest of v - relief, 0.6 v, squash * C and -pull * C.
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
    """One over the capacities in torque and in shear, which tell how much the check leaves out."""
    capacities: tuple[Capacity, Capacity] | None = None
    working: Callable[[Forces], Any] | None = None
    """Gives the `Working` of a check that has a formula of its own, in place of all the above."""

    @property
    def coefficients(self) -> tuple[Real, ...]:
        """As `interaction_value` reads them."""
        axial, bending = (self.tension, self.compression), (self.per_y, self.per_z, self.corner)
        return *axial, *bending, self.relief, self.squash, self.pull


@kernel
def combined(y: Lanes, z: Lanes, corner: Lanes) -> Lanes:
    """Two bending effects together: their resultant, or their sum where they meet in a corner."""
    a, b = abs(y), abs(z)
    in_octagon = np.maximum(a, b) + EIGHTH * np.minimum(a, b)
    return np.where(corner < 0.0, in_octagon, np.sqrt(a * a + b * b + 2.0 * corner * a * b))


@kernel
def normal_stress(
    forces: tuple[Lanes, Lanes, Lanes],
    per_area: Lanes,
    per_modulus: tuple[Lanes, Lanes],
    corner: Lanes,
) -> Lanes:
    """The greatest in a section, under a tension and two moments."""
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
    """A check's value under a tension and two moments. It is convex in the tension."""
    pulled, pushed, per_y, per_z, corner, relief, squash, pull = registers[rows[index].values]
    if rows[index].interacts:
        per_y = per_y / _capacity(rows[index].capacity_y, registers, -tension)
        per_z = per_z / _capacity(rows[index].capacity_z, registers, -tension)
    value = pulled * np.maximum(tension, 0.0) + pushed * np.maximum(-tension, 0.0)
    value = value + combined(per_y * y, per_z * z, corner)
    return np.maximum(
        np.maximum(value - relief, 0.6 * value), np.maximum(-squash * tension, pull * tension)
    )
