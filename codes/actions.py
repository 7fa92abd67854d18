"""Forces of wind, current and ice, and the axial capacity of a pile. All results are in kN."""

from ..core.tape.tracing import Real
from .berthing import SEA_WATER

AIR = 1.225e-3
"""The density of air [t/m3]."""


def wind_on_ship(speed: Real, freeboard: Real, length: Real) -> Real:
    """Return the broadside wind force [kN] on a moored ship, with the sign of `speed` [m/s].

    `freeboard` and `length` are in m. Source: Kudzys and Vaicekauskas (2005), equation 1.
    """
    return 4.1 * 18.1e-5 * freeboard * length * speed * abs(speed)


def current_on_ship(speed: Real, draught: Real, length: Real, drag: Real) -> Real:
    """Return the broadside current force [kN] on a ship, with the sign of `speed` [m/s].

    `draught` and `length` are in m. The drag coefficient `drag` grows from about 1 as the keel
    clearance shrinks.
    """
    return 0.5 * SEA_WATER * drag * draught * length * speed * abs(speed)


def wind_on_crane(speed: Real, drag_area: Real, bottom: Real, top: Real, exponent: Real) -> Real:
    """Return the wind force [kN] on a crane, for a power-law wind profile.

    The wind at height z is `speed` [m/s] times (z / 10 m)^`exponent`. The `drag_area` [m2] is
    spread evenly between the heights `bottom` and `top` [m].
    """
    power = 2.0 * exponent + 1.0
    profile = 10.0 * ((top / 10.0) ** power - (bottom / 10.0) ** power) / (power * (top - bottom))
    return 0.5 * AIR * drag_area * profile * speed * abs(speed)


def ice_on_pile(width: Real, thickness: Real, strength: Real = 1800.0) -> Real:
    """Return the force [kN] of an ice sheet on a pile.

    `width` [m] is the pile's, and `thickness` [m] and `strength` [kPa] are the ice's. Source:
    Kudzys and Vaicekauskas (2005), equation 2, which is written in cm and MPa.
    """
    return 0.36 * (100.0 * width) ** 0.5 * (100.0 * thickness) ** 1.1 * strength / 1000.0


def pile_capacity(
    toe_area: Real,
    bearing: Real,
    shaft_area: Real,
    friction: Real,
    toe_factor: Real = 1.0,
    shaft_factor: Real = 1.0,
) -> Real:
    """Return the axial capacity [kN] of a pile: end bearing plus shaft friction.

    The unit resistances `bearing` and `friction` [kPa] act on their areas [m2], and are divided by
    the partial factors `toe_factor` and `shaft_factor`.
    """
    return toe_area * bearing / toe_factor + shaft_area * friction / shaft_factor
