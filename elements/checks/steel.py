"""What the checks of EN 1993 share: buckling curves, and the effect of shear and torque."""

import numpy as np

from ...core.tape.tracing import Real, clip, where

STANDARD = "EN 1993-1-1:2005"
GRADE = 235e3
"""The yield stress for which epsilon is 1."""
IMPERFECTION = {"a0": 0.13, "a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}
ROOT_3 = 3.0**0.5


def reduction(slenderness: Real, imperfection: Real) -> Real:
    """chi, by (6.49) and (6.56)."""
    phi = 0.5 * (1.0 + imperfection * (slenderness - 0.2) + slenderness**2)
    return np.minimum(1.0 / (phi + np.sqrt(phi**2 - slenderness**2)), 1.0)


def flexural_slenderness(squash: Real, stiffness: Real, length: Real) -> Real:
    """The root of the squash load over Euler's, given EI."""
    return length / np.pi * np.sqrt(squash / stiffness)


def lost_to_shear(used: Real) -> Real:
    """rho of 6.2.8, given the share of the shear resistance in use."""
    return clip(2.0 * used - 1.0, 0.0, 1.0) ** 2


def left_by_torque(used: Real) -> Real:
    """The share of the yield stress that is left for normal stress, by 6.2.1(5)."""
    return np.sqrt(np.maximum(1.0 - used**2, 0.0))


def moment_factor(plastic: Real, slenderness: Real, used: Real) -> Real:
    """kyy over Cmy, by table B.1, given the share of the buckling resistance in use."""
    held = np.minimum(slenderness, 1.0)
    return 1.0 + np.minimum(used, 1.0) * where(plastic, held - 0.2, 0.6 * held)
