"""The recovered state of a subinterval (piece of an element), and its values at any place.

`recovery` fills these records. The outputs and the results read moments and deflections from them.
"""

from typing import NamedTuple

from ..core.simd.arrays import LaneArray
from ..core.simd.jit import kernel
from ..core.simd.lanes import Lanes
from ..core.simd.records import by_reference
from .tables.elastic_rows import Subinterval

Pair = tuple[Lanes, Lanes]


class Bending(NamedTuple):
    """The moment and the deflection along a subinterval (piece of an element), in one plane.

    `slope` is dM/dx [kN]. `moment`, `slope`, `deflection` and `rotation` are the values at the
    subinterval's start, and the `end_` fields those at its end.
    """

    moment: Lanes
    slope: Lanes
    end_moment: Lanes
    end_slope: Lanes
    bulge: Lanes
    """The coefficient [kNm] of t^2 (1 - t)^2 in the moment, with t from 0 to 1 along the
    subinterval. This term is added to the Hermite cubic so that the mean moment is right."""
    deflection: Lanes
    rotation: Lanes
    couple: Lanes
    """The distributed moment [kNm/m] with which the soil resists the rotation of the section. It is
    the part of the moment's slope dM/dx that is not shear force."""


class Axial(NamedTuple):
    """The axial force, torque and axial displacement of a subinterval (piece of an element).

    `force` and `end_force` are the tension [kN] at its start and end, and `displacement` [m] is at
    its start. `pdelta_force` is the mean tension used for P-delta, and is 0 in first order.
    """

    force: Lanes
    end_force: Lanes
    torque: Lanes
    displacement: Lanes
    pdelta_force: Lanes
    free_strain: Lanes


class SoilLoad(NamedTuple):
    """The resultant soil forces [kN] on a piece of an element, and their moments about its end."""

    x: Lanes
    y: Lanes
    z: Lanes
    moment_y: Lanes
    moment_z: Lanes


class BaseLoad(NamedTuple):
    """The base shear [kN] and base moment [kNm] of a pile's toe on the soil, in each plane.

    They are zero unless the toe lies in the subinterval (piece of an element) that they belong to.
    """

    y: Lanes
    z: Lanes
    couple_y: Lanes
    couple_z: Lanes
    energy: Lanes
    """The energy [kNm] of the soil springs for the base shear and base moment at the toe, and for
    the distributed soil moments along this piece of the pile."""


@by_reference
class SubintervalStates(NamedTuple):
    """The recovered forces and displacements, with one row for each piece of each element.

    `axial` holds `Axial` rows, `y` and `z` hold `Bending` rows, and `soil` holds `SoilLoad` rows.
    """

    axial: LaneArray
    y: LaneArray
    z: LaneArray
    soil: LaneArray
    inelastic: LaneArray
    """The inelastic strains (`Inelastic`) of each piece of an element. Zero where nothing
    yields."""
    base: LaneArray
    """The base shear and moment at a pile's toe (`BaseLoad`), for each piece of an element. They
    stay zero where the soil law has no such reactions."""


@kernel
def moment_terms(b: Bending, length: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Return the coefficients of t, t^2, t^3 and t^4 in the bending moment's polynomial.

    t runs from 0 to 1 along the `length` that `b` describes. The constant term is `b.moment`.
    """
    rise = b.end_moment - b.moment
    return (
        length * b.slope,
        3.0 * rise - length * (2.0 * b.slope + b.end_slope) + b.bulge,
        length * (b.slope + b.end_slope) - 2.0 * (rise + b.bulge),
        b.bulge,
    )


@kernel
def moment_at(b: Bending, length: Lanes, t: Lanes) -> Lanes:
    """Return the bending moment [kNm] at the fraction `t` of the `length` that `b` describes."""
    c1, c2, c3, c4 = moment_terms(b, length)
    return b.moment + t * (c1 + t * (c2 + t * (c3 + t * c4)))


@kernel
def shape_at(
    b: Bending, length: Lanes, flexibility: Lanes, shear: Lanes, t: Lanes
) -> tuple[Lanes, Lanes]:
    """Return the deflection [m] and the rotation [rad] at the fraction `t` of `length`.

    They are integrated from the moment in `b`, with `flexibility` = 1/EI and `shear` = 1/GAs.
    """
    c1, c2, c3, c4 = moment_terms(b, length)
    m1, m2, m3, m4 = c1 * t, c2 * t * t, c3 * t * t * t, c4 * t * t * t * t
    turn = b.moment + 0.5 * m1 + m2 * (1.0 / 3.0) + 0.25 * m3 + 0.2 * m4
    sag = 0.5 * b.moment + (10.0 * m1 + 5.0 * m2 + 3.0 * m3 + 2.0 * m4) * (1.0 / 60.0)
    x = t * length
    bent = b.deflection + x * (b.rotation + x * flexibility * sag)
    return bent - shear * (m1 + m2 + m3 + m4 - x * b.couple), b.rotation + x * flexibility * turn


@kernel
def axial_displacement_at(a: Axial, length: Lanes, flexibility: Lanes, t: Lanes) -> Lanes:
    """Return the axial displacement [m] at the fraction `t` of `length`; `flexibility` is 1/EA."""
    mean_force = a.force + 0.5 * t * (a.end_force - a.force)
    return a.displacement + t * length * (flexibility * mean_force + a.free_strain)


@kernel
def displacement_at(
    subinterval: Subinterval, registers: LaneArray, state: tuple[Axial, Bending, Bending], t: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the displacements [m] along local x, y and z at the fraction `t` of a subinterval.

    A subinterval is a piece of an element. The effect of inelastic strain within it is left out.
    """
    length, shear = registers[subinterval.length], registers[subinterval.shear_flexibility]
    bending = registers[subinterval.bending_flexibility]
    return (
        axial_displacement_at(state[0], length, registers[subinterval.axial_flexibility], t),
        shape_at(state[1], length, bending[0], shear, t)[0],
        shape_at(state[2], length, bending[1], shear, t)[0],
    )
