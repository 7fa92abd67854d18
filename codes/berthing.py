"""A ship's berthing energy by Saurin's method (PIANC 2002; Kool 2011, 5.2.4).

Masses are in tonnes and lengths in m.
"""

import numpy as np

from ..core.tape.tracing import Real

SEA_WATER = 1.025
"""The density of sea water [t/m3]."""


def block_coefficient(mass: Real, length: Real, beam: Real, draught: Real) -> Real:
    """Return the block coefficient Cb of a ship in sea water, from its displacement [t]."""
    return mass / (length * beam * draught * SEA_WATER)


def gyration_radius(mass: Real, length: Real, beam: Real, draught: Real) -> Real:
    """Return a ship's radius of gyration in yaw [m]: (0.19 Cb + 0.11) times its length."""
    return (0.19 * block_coefficient(mass, length, beam, draught) + 0.11) * length


def contact_radius(length: Real, beam: Real, contact: Real = 0.25) -> Real:
    """Return the distance [m] from a ship's centre of mass to the contact point on its side.

    `contact` is the distance of that point from the bow, as a fraction of the ship's length.
    """
    return np.hypot((0.5 - contact) * length, 0.5 * beam)


def eccentricity_factor(
    mass: Real, length: Real, beam: Real, draught: Real, angle: Real, contact: Real = 0.25
) -> Real:
    """Return the eccentricity factor Ce on berthing energy, for a speed normal to the berth.

    `angle` is the berthing angle [deg]. `contact` is the distance of the contact point from the
    bow, as a fraction of the ship's length.
    """
    k, r = gyration_radius(mass, length, beam, draught), contact_radius(length, beam, contact)
    gamma = np.radians(90.0 - angle) - np.arcsin(np.minimum(0.5 * beam / r, 1.0))
    return (k**2 + (r * np.cos(gamma)) ** 2) / (k**2 + r**2)


def added_mass_vasco_costa(draught: Real, beam: Real) -> Real:
    """Return a ship's added mass factor Cm after Vasco Costa: 1 + 2 draught / beam.

    It holds for a keel clearance above a tenth of the draught and a speed above 0.08 m/s.
    """
    return 1.0 + 2.0 * draught / beam


def added_mass_giraudet(draught: Real, depth: Real) -> Real:
    """Return a ship's added mass factor Cm after Giraudet, in water of a given `depth` [m].

    The factor grows as the keel clearance shrinks. It is NaN for a ship aground.
    """
    return 1.2 + 0.12 * draught / np.sqrt(depth - draught) ** 2


def berthing_energy(
    mass: Real,
    speed: Real,
    eccentricity: Real,
    added_mass: Real,
    softness: Real = 1.0,
    configuration: Real = 1.0,
    abnormal: Real = 1.0,
) -> Real:
    """Return the berthing energy [kNm]: 0.5 M v^2 Ce Cm Cs Cc, times the factor `abnormal`.

    `mass` is in tonnes and `speed` in m/s. `eccentricity`, `added_mass`, `softness` and
    `configuration` are the factors Ce, Cm, Cs and Cc. `abnormal` allows for an abnormal berthing.
    """
    return 0.5 * mass * speed**2 * eccentricity * added_mass * softness * configuration * abnormal
