"""Springs and ties: nonlinear force-extension curves that act on one degree of freedom."""

import numpy as np

from ..core.simd.arrays import LaneArray
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, splat
from ..materials.cable import sagging_cable
from ..materials.pieces import evaluate_curve
from ..materials.separation import bearing
from .memory import soil_spring
from .tables.elastic_rows import ElementData, SpringRow
from .tables.indices import NONE
from .tables.memory_rows import Memory

# The tangent stiffness [kN/m] that a slack tie keeps, so that a part held by that tie alone can
# move until the slack is taken up. It does not affect the forces.
SLACK_STIFFNESS = 1e-6


@kernel
def stretch_of(spring: SpringRow, registers: LaneArray, u: LaneArray) -> Lanes:
    """Return a spring's extension at the displacements `u`, as its force curve is read.

    For a spring that resists alike both ways (`mirrored`), this is the absolute value.
    """
    extension = u[spring.dof] - registers[spring.offset]
    return abs(extension) if spring.mirrored else extension


@kernel
def _on_curve(
    memory: Memory | None,
    data: ElementData,
    registers: LaneArray,
    spring: SpringRow,
    stretch: Lanes,
) -> tuple[Lanes, Lanes, Lanes]:
    if spring.sag[0] != NONE:
        return sagging_cable(data.pieces, spring.pieces, registers, registers[spring.sag], stretch)
    if memory is None or spring.memory == NONE:
        return evaluate_curve(data.pieces, spring.pieces, registers, stretch, True)
    row = memory.toes[spring.memory]
    return bearing(soil_spring(memory, data, spring.pieces, row, row.first), registers, stretch)


@routine
def spring_force(
    data: ElementData, registers: LaneArray, spring: SpringRow, u: LaneArray
) -> tuple[Lanes, Lanes, Lanes]:
    """Return a spring's force, tangent stiffness and stored energy at the displacements `u`."""
    stretch = stretch_of(spring, registers, u)
    force, slope, stored_energy = _on_curve(data.memory, data, registers, spring, stretch)
    if spring.mirrored:
        force = np.where(u[spring.dof] < registers[spring.offset], -force, force)
    return force, np.where(slope == 0.0, SLACK_STIFFNESS, slope), stored_energy


@routine
def greatest_force(
    data: ElementData, registers: LaneArray, spring: SpringRow, extension: Lanes
) -> tuple[Lanes, Lanes]:
    """Return a spring's peak force between 0 and `extension`, and the extension at that peak.

    The spring's curve must be piecewise linear.
    """
    most, place = splat(0.0), splat(0.0)
    for index in range(spring.pieces[0], spring.pieces[1]):
        corner = np.minimum(registers[data.pieces[index].arguments[1]], extension)
        force = evaluate_curve(data.pieces, spring.pieces, registers, corner, False)[0]
        most, place = np.maximum(most, force), np.where(force > most, corner, place)
    return most, place
