"""Output quantities of strain along members, by the interaction formula applied to strains."""

from functools import partial

import numpy as np

from ....core.simd.arrays import LaneArray
from ....core.simd.jit import kernel
from ....core.simd.lanes import Lanes
from ....elements.checks.interactions import interaction_of
from ....elements.inelastic_recovery import Parabola, inelastic_at
from ....elements.interaction import interaction_value
from ....elements.sections.strains import STRAINS, strain_of
from .quantity import Peak, Quantity
from .recovered import Recovered, end_tensions, force_bounds, forces_at


@kernel
def _strain(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    """Return a reported strain, such as the outer fibre's, at one point of a piece of an element.

    `t` is the fraction (0 to 1) of the piece's length. The output's formula for the cross-section
    combines the axial strain and the two curvatures, each the sum of its elastic and inelastic
    parts.
    """
    (tension, my, mz), (x, y, z) = forces_at(s, registers, t), inelastic_at(s.inelastic[s.row], t)
    per_y, per_z = registers[s.subinterval.bending_flexibility]
    x += tension * registers[s.subinterval.axial_flexibility]
    return interaction_value(
        s.interactions, s.interaction, registers, x, y + my * per_y, z + mz * per_z
    )


@kernel
def _parabola_range(p: Parabola) -> tuple[Lanes, Lanes]:
    """Return a lower and an upper bound on a parabola over 0 <= t <= 1, from its Bezier points."""
    middle, end = p[0] + 0.5 * p[1], p[0] + p[1] + p[2]
    return np.minimum(np.minimum(p[0], middle), end), np.maximum(np.maximum(p[0], middle), end)


@kernel
def _abs_bound(p: Parabola) -> Lanes:
    """Return an upper bound on the absolute value of a parabola over 0 <= t <= 1."""
    least, most = _parabola_range(p)
    return np.maximum(-least, most)


@kernel
def _bound(s: Recovered, registers: LaneArray) -> Lanes:
    """Return an upper bound on a reported strain, such as the outer fibre's, over a subinterval.

    A subinterval is a piece of an element. The bound lets the search for the maximum skip it.
    """
    (_, my, mz), d = force_bounds(s, registers), s.inelastic[s.row]
    per_y, per_z = registers[s.subinterval.bending_flexibility]
    y = my * per_y + d.reported * _abs_bound((d.y0, d.y1, d.y2))
    z = mz * per_z + d.reported * _abs_bound((d.z0, d.z1, d.z2))
    per_x = registers[s.subinterval.axial_flexibility]
    first, last = end_tensions(s)
    start = d.prestrain + d.reported * d.x0 + per_x * first
    rise = d.reported * d.x1 + per_x * (last - first)
    least, most = _parabola_range((start, rise, d.reported * d.x2))
    return np.maximum(
        interaction_value(s.interactions, s.interaction, registers, least, y, z),
        interaction_value(s.interactions, s.interaction, registers, most, y, z),
    )


STRAIN = Peak(_strain, _bound)
QUANTITIES = [
    Quantity(
        "local_buckling",
        "-",
        "members",
        STRAIN,
        interaction=partial(interaction_of, "local_buckling"),
    ),
    *(
        Quantity(
            name, "m/m", "members", STRAIN, interaction=partial(strain_of, name), omits_shear=False
        )
        for name in STRAINS
    ),
]
