"""Soil properties from CPT readings, after Robertson (2009) and Robertson and Cabal (2015)."""

from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Values

PA, WATER = 100.0, 9.81
"""The atmospheric reference pressure PA [kPa], and the unit weight of WATER [kN/m3]."""
ZONES = {
    7: (1.31, "gravelly to dense sand"),
    6: (2.05, "sand"),
    5: (2.6, "silty sand to sandy silt"),
    4: (2.95, "clayey silt to silty clay"),
    3: (3.6, "clay"),
    2: (np.inf, "organic soil"),
}
"""Robertson's soil behaviour type zones by number, each with its upper limit of the index Ic and
its description."""
CLAY_FROM = 2.6
"""The soil behaviour type index Ic above which soil is taken as clay, and not as sand."""
SILT = (2.05, 2.5)
"""The range of the index Ic in which the Unified CPT method for piles raises qc to allow for silt.
Above it, the method treats the soil as clay."""
ASSUMED_WEIGHT = 18.0
"""The total unit weight [kN/m3] assumed above a CPT's first reading, and where it has no sleeve
friction to derive one from."""
LEAST = 1.0
"""The lower limit [kPa] on cone resistances and stresses, which keeps their logarithms finite."""


class DerivedColumn(NamedTuple):
    """The description of a quantity that is read or derived from a CPT.

    Its values are clipped to `bounds`. `soil` is "sand" or "clay" if the correlation holds only
    there, and `source` is its reference or formula.
    """

    unit: str
    bounds: tuple[float, float] = (0.0, np.inf)
    soil: str = ""
    source: str = ""


QUANTITIES = {
    **dict.fromkeys(("qc", "qt", "qnet", "fs"), DerivedColumn("kPa")),
    "Qtn": DerivedColumn("-", source="Robertson 2009"),
    "Ic": DerivedColumn("-", source="Robertson 2009"),
    "unit_weight": DerivedColumn("kN/m3", (11.0, 22.0), "", "Robertson and Cabal 2010"),
    "phi": DerivedColumn("deg", (20.0, 50.0), "sand", "Kulhawy and Mayne 1990"),
    "su": DerivedColumn("kPa", soil="clay", source="qnet / Nkt"),
    "Dr": DerivedColumn("-", (0.05, 1.0), "sand", "Robertson and Cabal 2015"),
    "Dr_baldi": DerivedColumn("-", (0.05, 1.0), "sand", "Baldi et al. 1986"),
    "G0": DerivedColumn("kPa", source="Robertson 2009"),
    "G0_rix": DerivedColumn("kPa", soil="sand", source="Rix and Stokoe 1991"),
    "sand": DerivedColumn("-", source="Ic up to 2.5; Lehane et al. 2020"),
    "qc_sand": DerivedColumn("kPa", source="with the correction for silt; Lehane et al. 2020"),
    "qt_clay": DerivedColumn("kPa", source="Lehane et al. 2022"),
    "Fst": DerivedColumn("-", source="Lehane et al. 2022"),
}
"""The quantities that a soil layer can take from a CPT, by name."""


def unit_weight(qt: Any, fs: Any) -> Any:
    """Return the total unit weight [kN/m3] from qt and fs [kPa] (Robertson and Cabal 2010)."""
    ratio = np.clip(100.0 * fs / qt, 0.1, 10.0)
    return WATER * (0.27 * np.log10(ratio) + 0.36 * np.log10(qt / PA) + 1.236)


def behaviour(qnet: Any, fs: Any, stress: Any) -> tuple[Any, Any, Any]:
    """Return the normalised cone resistance Qtn, friction ratio Fr [%] and behaviour index Ic.

    The arguments are the net cone resistance, the sleeve friction and the vertical effective stress
    [kPa]. The stress exponent depends on Ic, so both are iterated (Robertson 2009).
    """
    ratio = np.clip(100.0 * fs / qnet, 0.1, 100.0)
    net, relief, across = np.log10(qnet / PA), np.log10(PA / stress), (1.22 + np.log10(ratio)) ** 2
    exponent, offset = 1.0, 0.05 * stress / PA - 0.15
    for _ in range(60):
        index = np.sqrt((3.47 - net - exponent * relief) ** 2 + across)
        change = np.minimum(0.381 * index + offset, 1.0) - exponent
        exponent = exponent + change
        if not np.any(np.abs(change) > 1e-7):
            break
    return 10.0 ** (net + exponent * relief), ratio, index


def correlations(
    readings: tuple[Any, Any, Any], stresses: tuple[Any, Any], weight: Any, cone_factor: float
) -> dict[str, Any]:
    """Return every quantity in `QUANTITIES` from the CPT correlations, not yet clipped to bounds.

    `readings` are qc, qt and fs, and `stresses` the total and the effective vertical stress [kPa].
    `weight` is the total unit weight [kN/m3], and `cone_factor` is Nkt.
    """
    (qc, qt, fs), (total, stress) = readings, stresses
    qnet = np.maximum(qt - total, LEAST)
    normal, ratio, index = behaviour(qnet, fs, stress)
    silt = np.minimum(index, SILT[1])
    return {
        **{"qc": qc, "qt": qt, "qnet": qnet, "fs": fs, "Qtn": normal, "Ic": index},
        "unit_weight": weight,
        "phi": 17.6 + 11.0 * np.log10(qt / np.sqrt(stress * PA)),
        "su": qnet / cone_factor,
        "Dr": np.sqrt(normal / 350.0),
        "Dr_baldi": np.log(qc / (157.0 * stress**0.55)) / 2.41,
        "G0": weight / WATER * 10.0 ** (0.55 * index + 1.68) * qnet / PA,
        "G0_rix": 1634.0 * qc**0.25 * stress**0.375,
        "sand": np.heaviside(SILT[1] - index, 1.0),
        "qc_sand": np.where(index <= SILT[0], qc, (3.93 * silt**2 - 14.78 * silt + 14.78) * qt),
        "qt_clay": qt + 0.0 * index,
        "Fst": 1.0 - 0.5 * np.heaviside(12.0 * np.exp(-1.4 * ratio) - normal, 0.0),
    }


def interpreted(
    depth: Values, readings: tuple[Values, Values, Values], water: Values, cone_factor: float
) -> dict[str, Values]:
    """Return the soil properties (`QUANTITIES`) along a CPT, each clipped to its bounds.

    `readings` are qc, qt and fs, and `water` is the hydrostatic pressure [kPa], at each `depth`
    [m]. `cone_factor` is Nkt. The result also has the vertical effective `stress` [kPa].
    """
    (qc, qt), fs = np.maximum(readings[:2], LEAST), np.maximum(readings[2], 0.0)
    weight = np.clip(unit_weight(qt, fs), *QUANTITIES["unit_weight"].bounds)
    assumed = np.nan_to_num(weight, nan=ASSUMED_WEIGHT)
    between = np.append(ASSUMED_WEIGHT, 0.5 * (assumed[1:] + assumed[:-1]))
    total = np.cumsum(between * np.diff(depth, prepend=0.0))
    stress = np.maximum(total - water, LEAST)
    found = correlations((qc, qt, fs), (total, stress), weight, cone_factor)
    return {"stress": stress} | {k: np.clip(x, *QUANTITIES[k].bounds) for k, x in found.items()}


def zone_of(index: Values) -> Values:
    """Return Robertson's soil behaviour type zone (2 to 7) for each index Ic, or NaN for NaN."""
    ends = [end for end, _ in ZONES.values()]
    return np.where(np.isnan(index), np.nan, 7.0 - np.searchsorted(ends, index, "right"))
