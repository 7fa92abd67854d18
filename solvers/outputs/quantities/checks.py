"""Design checks of members as outputs, by the standard interaction formula or one of their own."""

from functools import partial

import numpy as np

from ....core.simd.arrays import LaneArray
from ....core.simd.jit import kernel, routine
from ....core.simd.lanes import Lanes, any_lane
from ....core.tape.interpreter import run_part
from ....elements.checks.catalogue import CHECKS, check_of
from ....elements.interaction import interaction_value
from ....elements.tables.indices import NONE
from ....materials.pieces import FAR
from .quantity import Peak, Quantity
from .recovered import Recovered, end_tensions, force_bounds, forces_at, shear_bounds, shears_at


@kernel
def _run_formula(
    s: Recovered,
    registers: LaneArray,
    forces: tuple[Lanes, Lanes, Lanes],
    shears: tuple[Lanes, Lanes],
) -> Lanes:
    """Evaluate a design check's own recorded formula for given section forces.

    `forces` is (tension, EI v'', EI w'') as from `forces_at`, and `shears` is (Vy, Vz). They are
    written to the formula's argument registers in the order of `Forces`.
    """
    (first, last), at, result = s.interactions[s.interaction].formula
    registers[at], registers[at + 4], registers[at + 5] = forces[0], -forces[2], forces[1]
    registers[at + 1], registers[at + 2] = shears
    registers[at + 3] = s.factor * s.axial.torque
    run_part(s.formulas, first, last, registers)
    value = registers[result]
    return np.where(value == value, value, FAR)  # The search would pass over a NaN.


@routine
def _formula(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    return _run_formula(s, registers, forces_at(s, registers, t), shears_at(s, registers, t))


@routine
def _formula_bound(s: Recovered, registers: LaneArray) -> Lanes:
    """Return an upper bound, over a subinterval, on a design check that has its own formula."""
    (_, my, mz), (start, end) = force_bounds(s, registers), end_tensions(s)
    shears = shear_bounds(s, registers)
    most = _run_formula(s, registers, (start, my, mz), shears)
    if not any_lane(abs(start - end) > 0.0):
        return most
    return np.maximum(most, _run_formula(s, registers, (end, my, mz), shears))


@kernel
def _check(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    """Return the value of a design check at the fraction `t` of a subinterval's length."""
    if s.interactions[s.interaction].formula.result != NONE:
        return _formula(s, registers, t)
    tension, my, mz = forces_at(s, registers, t)
    return interaction_value(s.interactions, s.interaction, registers, tension, my, mz)


@kernel
def _bound(s: Recovered, registers: LaneArray) -> Lanes:
    """Return an upper bound on a design check over a subinterval, from the bounds on its forces.

    A check is convex in the axial force, so it is greatest with the axial force of one end.
    """
    if s.interactions[s.interaction].formula.result != NONE:
        return _formula_bound(s, registers)
    (_, my, mz), (start, end) = force_bounds(s, registers), end_tensions(s)
    most = interaction_value(s.interactions, s.interaction, registers, start, my, mz)
    if not any_lane(abs(start - end) > 0.0):
        return most
    return np.maximum(
        most, interaction_value(s.interactions, s.interaction, registers, end, my, mz)
    )


CHECK = Peak(_check, _bound)
QUANTITIES = [
    Quantity(
        name,
        x.unit,
        "members",
        CHECK,
        interaction=partial(check_of, name),
        omits_shear=not x.covers_shear,
    )
    for name, x in CHECKS.items()
]
