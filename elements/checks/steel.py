"""Formulas shared by the EN 1993 checks: buckling curves, and reductions for shear and torque."""

import numpy as np

from ...core.tape.tracing import Real, clip, where

STANDARD = "EN 1993-1-1:2005"
REFERENCE_FY = 235e3
"""The reference yield stress [kPa] in the factor epsilon = sqrt(235 MPa / fy) of EN 1993."""
IMPERFECTION = {"a0": 0.13, "a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}
ROOT_3 = 3.0**0.5


def reduction(slenderness: Real, imperfection: Real) -> Real:
    """Return the buckling reduction factor chi, by EN 1993-1-1, equations (6.49) and (6.56)."""
    phi = 0.5 * (1.0 + imperfection * (slenderness - 0.2) + slenderness**2)
    return np.minimum(1.0 / (phi + np.sqrt(phi**2 - slenderness**2)), 1.0)


def flexural_slenderness(squash: Real, stiffness: Real, length: Real) -> Real:
    """Return the relative slenderness sqrt(Npl / Ncr) for flexural buckling.

    `squash` is Npl [kN], `stiffness` is EI [kNm2], and `length` is the buckling length [m].
    """
    return length / np.pi * np.sqrt(squash / stiffness)


def lost_to_shear(used: Real) -> Real:
    """Return rho, the fraction of the yield stress that shear takes (EN 1993-1-1, 6.2.8).

    `used` is the shear force over the shear resistance.
    """
    return clip(2.0 * used - 1.0, 0.0, 1.0) ** 2


def left_by_torque(used: Real) -> Real:
    """Return the fraction of fy left for normal stress under torque (EN 1993-1-1, 6.2.1(5)).

    `used` is the torque over the torsional resistance.
    """
    return np.sqrt(np.maximum(1.0 - used**2, 0.0))


def moment_factor(plastic: Real, slenderness: Real, used: Real) -> Real:
    """Return kyy / Cmy, the amplification of the moment in EN 1993-1-1, table B.1.

    `plastic` is true for classes 1 and 2. `used` is the compression over the buckling resistance.
    """
    capped = np.minimum(slenderness, 1.0)
    return 1.0 + np.minimum(used, 1.0) * where(plastic, capped - 0.2, 0.6 * capped)
