"""Validation of PISA, CPT-based and other recent soil laws against papers and other programs."""

from typing import Any

import numpy as np

from ..fem.model import Model
from ..soil.cpt.robertson import correlations, unit_weight
from .check import Check, Findings, ValidationCase
from .single_pile import at_depths, single_pile


def _tube(diameter: float, thickness: float) -> dict[str, Any]:
    return {"shape": "tube", "diameter": diameter, "thickness": thickness, "shear": True}


def _pile(section: Any, levels: tuple[float, float], steel: float = 210e6, **keys: Any) -> Model:
    """Return the model of a single pile in one submerged soil layer, which `keys` define.

    `levels` are those of the head and the toe [m], and `steel` is Young's modulus [kPa].
    """
    soil = {"water": 0.0, "layers": [{"top": 0.0, "unit_weight": 20.0, **keys}]}
    return single_pile(section, steel, soil, levels)


def _at_mudline(model: Model, load: float) -> float:
    """Return the pile's deflection [m] at level 0 under a lateral `load` [kN] at its head."""
    return float(at_depths(model.solve(parameters={"H": load}), "uy", 0.0))


def pisa_piles() -> Findings:
    """Compare the load-deflection response of three monopiles in PISA soil with references.

    Pile C1 of Burd et al. has a thin-walled section with a shear factor of 0.5, Dr = 0.75, and the
    paper's profile of G0. The references for the other two piles are from a separate beam model
    with the exact conic curves.
    """
    from scipy.optimize import brentq

    inertia, area = np.pi * 10.0**3 * 0.091 / 8.0, np.pi * 10.0 * 0.091
    section = {"shape": "general", "width": 10.0, "area": area, "shear_area": 0.5 * area}
    section |= {"Iy": inertia, "Iz": inertia, "J": 2.0 * inertia, "shear": True}
    section |= {"Wy": inertia / 5.0, "Wz": inertia / 5.0}
    depths = 20.0 * np.linspace(0.0, 1.0, 101) ** 2
    moduli = 875.0 * 101.3 / (0.3 + 0.7 * 0.629**2) * np.sqrt(0.6 * 10.09 * depths / 101.3)
    keys: dict[str, Any] = {
        "model": "pisa_sand",
        "Dr": 0.75,
        "G0": np.column_stack([-depths, moduli]),
    }
    c1 = _pile(section, (50.0, -20.0), 200e6, unit_weight=20.09, **keys)
    checks = [
        Check(
            f"C1: load at {name} [kN]",
            load,
            brentq(lambda x, y=y: _at_mudline(c1, x) - y, 0.8 * load, 1.05 * load, rtol=1e-5),
            0.01,
        )
        for name, y, load in (("1 mm", 1e-3, 538.4), ("1 m", 1.0, 25_551.0))
    ]
    sand = _pile(_tube(8.0, 0.08), (60.0, -32.0), model="pisa_sand", Dr=0.75, G0=[50e3, 210e3])
    keys = {"model": "pisa_clay", "unit_weight": 21.0, "su": [80.0, 170.0], "G0": [20e3, 290e3]}
    clay = _pile(_tube(7.5, 0.068), (37.5, -22.5), **keys)
    for name, model, points in (
        ("Sand", sand, {5000: 21.0, 10_000: 55.9, 20_000: 170.8}),
        ("Clay", clay, {8000: 69.7, 12_000: 303.8}),
    ):
        checks += [
            Check(f"{name}: deflection at {load} kN [mm]", y, 1e3 * _at_mudline(model, load), 0.01)
            for load, y in points.items()
        ]
    return Findings(checks)


def _curve(
    name: str, pile: tuple[float, float], values: dict[float, float], **keys: Any
) -> list[Check]:
    """Return checks of the p-y law `name` against `values`, which map y [m] to p [kN/m].

    `pile` is (diameter, depth of the curve) [m] for a pile 32 m long. `keys` go to the soil layer.
    """
    (width, depth), points = pile, list(values)
    found = (
        _pile(_tube(width, 0.02), (0.0, -32.0), model=name, **keys).pile().curves(-depth, points)
    )
    return [
        Check(f"{name}, {depth:g} m down: p at {y:g} m [kN/m]", p, ours, 0.005)
        for (y, p), ours in zip(values.items(), found["p"], strict=True)
    ]


def _pisa_reactions(
    name: str, depth: float, keys: dict[str, Any], values: dict[str, Any]
) -> list[Check]:
    """Return checks of PISA's distributed moment, base shear and base moment curves.

    `values` has the reference points of the three curves, in that order. The pile has a diameter of
    8 m and a length of 32 m, and the distributed moment is read at `depth` [m].
    """
    ground = _pile(_tube(8.0, 0.08), (0.0, -32.0), model=name, **keys).pile()._ground
    couple = ground.couple(0, -depth, 8.0, (-depth, -depth))
    assert couple is not None
    curves = couple.curve.scaled(5000.0 if couple.follows else 1.0), *ground.base(0, 8.0)
    return [
        Check(f"{name}: {reaction} at {x:g}", force, float(curve(x)[0]), 0.005)
        for curve, (reaction, points) in zip(curves, values.items(), strict=True)
        for x, force in points.items()
    ]


def recent_curves() -> Findings:
    """Compare points on the curves of PISA, CPT-based, ISO clay, rock and liquefied sand laws.

    The references for PISA and weak rock are from openpile, and those for ISO clay from
    PY_Analysis. The CPT laws and liquefied sand are worked by hand from the formulas, since no
    program with them was available.
    """

    def stepped(upper: float, lower: float) -> list[list[float]]:
        return [[0.0, upper], [-20.0, upper], [-20.0, lower], [-32.0, lower]]

    sand = {"Dr": 0.75, "G0": stepped(1e5, 2e5)}
    clay = {"su": stepped(120.0, 180.0), "G0": stepped(1.5e5, 3e5)}
    iso = {
        "unit_weight": 16.0,
        "su": [[0.0, 5.0], [-40.0, 105.0]],
        "alpha": 1.0,
        "Ip": 0.4,
        "OCR": 1.0,
    }
    rock = {"qu": 2000.0, "RQD": 0.5, "Er": 1e5}
    in_sand = {
        "m at p = 5000": {1.4451e-5: 9826.6},
        "HB": {0.0007999: 2685.6, 9.0: 7719.7},
        "MB": {0.0035912: 22_279.0, 9.0: 30_597.0},
    }
    in_clay = {
        "m": {1.4173e-4: 1768.0},
        "HB": {0.0056568: 3766.3, 9.0: 6869.1},
        "MB": {0.005193: 31_835.0, 9.0: 43_839.0},
    }
    return Findings(
        [
            *_curve("pisa_sand", (8, 10), {0.0030807: 881.11, 0.030807: 3449.6, 9: 14_243}, **sand),
            *_pisa_reactions("pisa_sand", 10.0, sand, in_sand),
            *_curve("pisa_clay", (8, 10), {0.0077248: 1883.9, 0.077248: 4212.7, 9: 5636.3}, **clay),
            *_pisa_reactions("pisa_clay", 10.0, clay, in_clay),
            *_curve("cpt_sand", (1, 3), {0.01: 331.2, 0.05: 1555.3}, qc=15e3),
            *_curve("cpt_sand_power", (1, 3), {0.01: 654.1, 0.05: 1611.0}, qc=15e3),
            *_curve("cpt_clay", (1, 3), {0.01: 362.5, 0.05: 644.2}, qnet=1e3),
            *_curve("iso_clay", (2, 2), {0.018: 85.2, 1: 213.1}, gap=False, **iso),
            *_curve("iso_clay", (2, 2), {0.018: 52.2, 1: 130.6}, **iso),
            *_curve("iso_clay", (2, 10), {0.018: 249.6, 1: 624.0}, **iso),
            *_curve("weak_rock", (1, 1), {0.0012: 1991.5, 1: 3200.0}, **rock),
            *_curve("weak_rock", (1, 4), {0.0012: 4314.8, 1: 6933.3}, **rock),
            *_curve("liquefied_sand", (0.6, 2), {0.05: 8.320}),
            *_curve("liquefied_sand", (0.324, 4), {0.025: 4.502}),
            *_curve("liquefied_sand", (1, 4), {0.15: 84.0}),
        ]
    )


def unified_method() -> Findings:
    """Compare the shaft friction and end bearing of the Unified CPT method with pile_capacity.

    The pile is an open tube of 0.9 m by 20 mm in compression, at an effective stress of 150 kPa.
    """

    def curves(height: float, **keys: float) -> dict[str, Any]:
        layer: dict[str, Any] = {
            "model": "linear",
            "modulus": 1e4,
            "axial": {"model": "unified", **keys},
        }
        return _pile(_tube(0.9, 0.02), (0.0, -15.0 - height), **layer).pile().curves(-15.0)

    checks = []
    for soil, keys, frictions, bearing in (
        ("Sand", {"qc": 20e3}, {0.5: 158.8, 10.0: 66.0}, 3754.0),
        ("Clay", {"qt": 1500.0}, {0.2: 105.0, 10.0: 42.38}, 378.2),
    ):
        for height, friction in frictions.items():
            found = curves(height, **keys)
            name = f"{soil}: friction {height:g} m above the toe [kPa]"
            checks.append(Check(name, friction, found["t"][-1] / (0.9 * np.pi), 0.005))
        area = 0.25 * np.pi * 0.9**2
        checks.append(Check(f"{soil}: end bearing [kPa]", bearing, found["Q"][-1] / area, 0.005))
    slip = curves(0.5, qc=20e3)["z"][-2]
    return Findings([*checks, Check("Sand: slip at the peak, by hand [m]", 0.01127, slip, 0.005)])


def cpt_interpretation() -> Findings:
    """Compare the soil parameters correlated from three CPT readings with groundhog.

    Each reading has qt, fs, and the total and effective stress. G0 is for a unit weight of 19
    kN/m3. The references for the unit weight and for Robertson's Dr are worked by hand.
    """
    names = "Qtn", "Ic", "unit_weight", "phi", "su", "Dr", "Dr_baldi", "G0", "G0_rix"
    rows = {
        (15e3, 90, 190, 90): (156.3, 1.623, 19.22, 41.79, None, 0.668, 0.865, 107_278, 97_750),
        (1200, 40, 170, 70): (14.71, 2.928, 17.32, None, 73.57, None, None, 38_938, None),
        (8000, 40, 20, 10): (208.2, 1.474, 18.05, 44.03, None, 0.771, 1.106, 47_833, 36_646),
    }
    checks = []
    for (qt, fs, total, stress), values in rows.items():
        found = correlations((qt, qt, fs), (total, stress), 19.0, 14.0)
        found["unit_weight"] = unit_weight(qt, fs)
        checks += [
            Check(f"qt = {qt:g}: {name}", value, float(found[name]), 0.005)
            for name, value in zip(names, values, strict=True)
            if value is not None
        ]
    return Findings(checks)


CASES = [
    ValidationCase(pisa_piles, "Burd et al. (2020), Table 7, and a separate beam model", "a paper"),
    ValidationCase(recent_curves, "openpile 1.0.3, PY_Analysis, and by hand", "another program"),
    ValidationCase(unified_method, "the calculator of pile_capacity", "another program"),
    ValidationCase(cpt_interpretation, "groundhog 0.15", "another program"),
]
