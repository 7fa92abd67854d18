"""Formulas for reinforced concrete sections: strain limits, bending capacity and crack width.

Lengths are in m, areas in m2, and strengths and moduli in kPa.
"""

import numpy as np

from ..core.tape.tracing import Real, clip, where

BLOCK_CENTROID = 0.39
"""The depth of the concrete's compressive resultant, over the depth of the compression zone."""


def peak_strain(fcm: Real) -> Real:
    """Return the strain eps_c1 at the peak stress of concrete (EN 1992-1-1, table 3.1).

    `fcm` is the mean compressive strength [kPa].
    """
    return np.minimum(0.7e-3 * (1e-3 * fcm) ** 0.31, 0.0028)


def crushing_strain(fcm: Real) -> Real:
    """Return the strain eps_cu1 at which concrete crushes (EN 1992-1-1, table 3.1).

    `fcm` is the mean compressive strength [kPa].
    """
    return np.minimum(0.0028 + 0.027 * np.maximum(0.98 - 1e-5 * fcm, 0.0) ** 4, 0.0035)


def ultimate_strain(fck: Real) -> Real:
    """Return the ultimate strain eps_cu2 = eps_cu3 of concrete (EN 1992-1-1, table 3.1).

    The design stress-strain curves end there. `fck` is the characteristic strength [kPa].
    """
    return where(fck > 50e3, 0.0026 + 0.035 * np.maximum(0.9 - 1e-5 * fck, 0.0) ** 4, 0.0035)


def block_fill(fck: Real) -> Real:
    """Return the mean stress of concrete's bilinear stress block, as a fraction of its peak.

    `fck` is the characteristic strength [kPa]. The result is 0.75 up to class C50.
    """
    corner = 0.00175 + 0.00055 * clip((fck - 50e3) / 40e3, 0.0, 1.0)
    return 1.0 - 0.5 * corner / ultimate_strain(fck)


def annular_capacity(
    compression: Real, concrete_area: Real, steel_area: Real, radius: Real, fc: Real, fs: Real
) -> Real:
    """Return the bending capacity [kNm] of an annular reinforced concrete section.

    `compression` is the axial force [kN], and the bars lie on a circle of `radius` [m]. `fc` and
    `fs` are the strengths of concrete and steel [kPa]. Source: Kudzys and Kliukas (2008), equation
    14.
    """
    force = steel_area * fs + compression
    return 1.2 * radius * force * (1.0 - force / (concrete_area * fc + 2.0 * steel_area * fs))


def rectangular_capacity(width: Real, depth: Real, steel_area: Real, fc: Real, fs: Real) -> Real:
    """Return the bending capacity [kNm] of a rectangular concrete section with tension bars.

    `depth` is the effective depth [m]. `fc` and `fs` are the strengths of concrete and steel [kPa].
    Source: Kool (2011), appendix N.
    """
    block = block_fill(fc) * fc * width
    neutral_axis = np.minimum(steel_area * fs / block, depth)
    return block * neutral_axis * (depth - BLOCK_CENTROID * neutral_axis)


def crack_spacing(
    cover: Real, bar: Real, pitch: Real, bond_over_ratio: Real, cracked: Real
) -> Real:
    """Return the maximum crack spacing s_r,max [m] by EN 1992-1-1:2004, equation (7.11).

    `bar` is the bar diameter and `pitch` the bar spacing [m]. `bond_over_ratio` is k1 k2 /
    rho_p,eff. For widely spaced bars (7.14) applies: 1.3 times the `cracked` height h - x [m].
    """
    close = pitch <= 5.0 * (cover + 0.5 * bar)
    return where(close, 3.4 * cover + 0.425 * bar * bond_over_ratio, 1.3 * cracked)


def crack_strain(strain: Real, ratio: Real, kt_fct: Real, ec: Real, es: Real) -> Real:
    """Return eps_sm - eps_cm, the mean strain that opens a crack: EN 1992-1-1, equation (7.9).

    `strain` is that of the steel in the crack, `ratio` is rho_p,eff, and `kt_fct` is kt times the
    concrete's tensile strength [kPa]. `ec` and `es` are the moduli of concrete and steel [kPa].
    """
    return np.maximum(strain - kt_fct * (1.0 / (ratio * es) + 1.0 / ec), 0.6 * strain)


def bar_spacing(width: Real, steel_area: Real, cover: Real, bar: Real) -> Real:
    """Return the centre-to-centre spacing [m] of bars spread evenly along a face of a section.

    The bars, of diameter `bar` [m] and total area `steel_area` [m2], run from corner to corner.
    """
    gaps = steel_area / (0.25 * np.pi * bar**2) - 1.0
    return (width - 2.0 * cover - bar) / np.maximum(gaps, 0.5)


def crack_width(
    moment: Real,
    width: Real,
    height: Real,
    steel_area: Real,
    cover: Real,
    bar: Real,
    fct: Real,
    ec: Real,
    es: Real,
    kt: Real = 0.4,
) -> Real:
    """Return the crack width wk [m] of a rectangular section in bending (EN 1992-1-1:2004, 7.3.4).

    The tension bars are ribbed, with diameter `bar` [m]. `fct` is the concrete's tensile strength,
    and `ec` and `es` are the moduli of concrete and steel [kPa]. `kt` is 0.4 for a long-term
    `moment` [kNm] and 0.6 for a short-term one.
    """
    depth = height - cover - 0.5 * bar
    share = es / ec * steel_area / (width * depth)
    neutral_axis = depth * (np.sqrt(share * (share + 2.0)) - share)
    ratio = steel_area / (width * np.minimum(2.5 * (height - depth), (height - neutral_axis) / 3.0))
    pitch = bar_spacing(width, steel_area, cover, bar)
    strain = abs(moment) / (es * steel_area * (depth - neutral_axis / 3.0))
    spacing = crack_spacing(cover, bar, pitch, 0.8 * 0.5 / ratio, height - neutral_axis)
    return spacing * crack_strain(strain, ratio, kt * fct, ec, es)
