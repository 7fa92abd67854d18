"""The strength of steel tubes, after ISO 19902 and Gresnigt (Kool 2011, appendices L and M)."""

import numpy as np

from ..core.tape.tracing import Real, where

TENSION_FACTOR, COMPRESSION_FACTOR, BENDING_FACTOR = 1.05, 1.18, 1.05
LOCAL_BUCKLING_FACTOR = 2.0


def iso_bending_strength(diameter: Real, thickness: Real, fy: Real, modulus: Real) -> Real:
    """Return the bending strength fb [kPa] of a steel tube by ISO 19902, for D/t up to 120.

    The moment capacity is fb times the elastic section modulus. `modulus` is Young's [kPa].
    """
    inner, slender = diameter - 2.0 * thickness, fy * diameter / (modulus * thickness)
    shape = (diameter**3 - inner**3) / 6.0 * 32.0 * diameter / (np.pi * (diameter**4 - inner**4))
    reduced = where(slender <= 0.1034, 1.13 - 2.58 * slender, 0.94 - 0.76 * slender)
    return where(slender <= 0.0517, 1.0, reduced) * shape * fy


def iso_compressive_strength(
    diameter: Real, thickness: Real, fy: Real, modulus: Real, buckling_length: Real = 0.0
) -> Real:
    """Return the axial compressive strength fc [kPa] of a steel tube by ISO 19902.

    It covers local buckling, and column buckling over the effective length K L, which is
    `buckling_length` [m]. `modulus` is Young's [kPa].
    """
    ratio = fy * diameter / (0.6 * modulus * thickness)
    local = where(ratio <= 0.170, 1.0, 1.047 - 0.274 * ratio) * fy
    gyration = 0.25 * np.hypot(diameter, diameter - 2.0 * thickness)
    slender = (buckling_length / (np.pi * gyration)) ** 2 * local / modulus
    return where(slender <= 1.34**2, 1.0 - 0.278 * slender, 0.9 / np.maximum(slender, 1.0)) * local


def gresnigt_strain(diameter: Real, thickness: Real) -> Real:
    """Return Gresnigt's critical strain for local buckling of a steel tube, for D/t up to 120."""
    return 0.5 * thickness / diameter - 0.0025
