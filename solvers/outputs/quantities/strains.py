"""The strains along members. Each is a case of the interaction formula, on strains."""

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
    (tension, my, mz), (x, y, z) = forces_at(s, registers, t), inelastic_at(s.inelastic[s.row], t)
    per_y, per_z = registers[s.subinterval.bending_flexibility]
    x += tension * registers[s.subinterval.axial_flexibility]
    return interaction_value(
        s.interactions, s.interaction, registers, x, y + my * per_y, z + mz * per_z
    )


@kernel
def _bounds(p: Parabola) -> tuple[Lanes, Lanes]:
    """A parabola stays within its Bezier points."""
    middle, end = p[0] + 0.5 * p[1], p[0] + p[1] + p[2]
    return np.minimum(np.minimum(p[0], middle), end), np.maximum(np.maximum(p[0], middle), end)


@kernel
def _size(p: Parabola) -> Lanes:
    least, most = _bounds(p)
    return np.maximum(-least, most)


@kernel
def _ceiling(s: Recovered, registers: LaneArray) -> Lanes:
    (_, my, mz), d = force_bounds(s, registers), s.inelastic[s.row]
    per_y, per_z = registers[s.subinterval.bending_flexibility]
    y = my * per_y + d.reported * _size((d.y0, d.y1, d.y2))
    z = mz * per_z + d.reported * _size((d.z0, d.z1, d.z2))
    per_x = registers[s.subinterval.axial_flexibility]
    first, last = end_tensions(s)
    start = d.prestrain + d.reported * d.x0 + per_x * first
    rise = d.reported * d.x1 + per_x * (last - first)
    least, most = _bounds((start, rise, d.reported * d.x2))
    return np.maximum(
        interaction_value(s.interactions, s.interaction, registers, least, y, z),
        interaction_value(s.interactions, s.interaction, registers, most, y, z),
    )


STRAIN = Peak(_strain, _ceiling)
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
