"""Validation of laterally loaded piles against exact analytical solutions."""

from typing import Any

import numpy as np

from .check import Check, ComparisonPlot, Findings, ValidationCase
from .single_pile import at_depths, single_pile

SOLID = {"shape": "circle", "diameter": 0.8}
MODULUS = 30e6
EI = MODULUS * np.pi * 0.8**4 / 64.0


def hetenyi() -> Findings:
    """Compare a long pile in linear soil with Hetenyi's beam on an elastic foundation.

    The subgrade modulus is constant at 20,000 kPa, and a lateral load of 100 kN acts at ground
    level.
    """
    layer = {"top": 0.0, "model": "linear", "unit_weight": 18.0, "modulus": 2e4}
    result = single_pile(SOLID, MODULUS, {"layers": [layer]}, (0.0, -40.0)).solve(
        parameters={"H": 100.0}
    )
    beta = (2e4 / (4.0 * EI)) ** 0.25
    depths, dense = np.linspace(0.0, 20.0, 11), np.linspace(0.0, 20.0, 101)
    exact = 100.0 / beta * np.exp(-beta * depths) * np.sin(beta * depths)
    peak = 100.0 / beta * np.exp(-np.pi / 4.0) * np.sin(np.pi / 4.0)
    return Findings(
        [
            Check("Head deflection [m]", 200.0 * beta / 2e4, result.outputs["u"], 1e-3),
            Check("Greatest moment [kNm]", peak, result.outputs["moment"], 1e-3),
        ],
        [
            ComparisonPlot(
                "Moment [kNm]",
                "Depth [m]",
                (at_depths(result, "Mz", dense), dense),
                (exact, depths),
                True,
            )
        ],
    )


def matlock_reese() -> Findings:
    """Compare a laterally loaded pile with the dimensionless coefficients of Matlock and Reese.

    The subgrade modulus is nh z at the depth z. The pile is 10 T long, with T = (EI/nh)^0.2.
    """
    nh = 8000.0
    t = (EI / nh) ** 0.2
    soil = {"layers": [{"top": 0.0, "model": "linear", "unit_weight": 18.0, "nh": nh}]}
    free, fixed = (
        single_pile(SOLID, MODULUS, soil, (0.0, -10.0 * t), held=x) for x in ([], ["rx"])
    )
    pushed, turned, guided = (
        free.solve(),
        free.solve(parameters={"H": 0.0, "M": 1.0}),
        fixed.solve(),
    )
    table = pushed.members["P"]
    near = np.abs(table["distance"] - table["distance"][table["moment"].argmax()]) < 0.3 * t
    no_shear = np.interp(0.0, table["Vy"][near], table["distance"][near])
    return Findings(
        [
            Check("Ay at the head", 2.4292, pushed.outputs["u"] * EI / t**3, 1e-3),
            Check("By at the head", 1.6194, turned.outputs["u"] * EI / t**2, 1e-3),
            Check("Greatest moment / H T", 0.7718, pushed.outputs["moment"] / t, 1e-3),
            Check("Its depth / T (printed to three digits)", 1.33, no_shear / t, 0.005 / 1.33),
            Check(
                "Fixed head: deflection EI / H T^3", 0.9279, guided.outputs["u"] * EI / t**3, 1e-3
            ),
            Check("Fixed head: moment / H T", 0.9271, guided.outputs["moment"] / t, 1e-3),
        ]
    )


def rigid_pile() -> Findings:
    """Compare the collapse load of a rigid pile with Brinch Hansen's limit equilibrium.

    The soil is elasto-plastic. The pile is 1.2 m wide, 8 m deep and loaded 3 m above the surface.
    """
    common = {"model": "brinch_hansen", "unit_weight": 19.0, "modulus": 3e4}
    profiles: dict[str, list[dict[str, Any]]] = {
        "Sand": [{"top": 0.0, "phi": 30.0}],
        "Clay": [{"top": 0.0, "su": 50.0}],
        "Clay on cohesive sand": [
            {"top": 0.0, "su": [20.0, 40.0]},
            {"top": -3.0, "phi": 34.0, "c": 5.0},
        ],
    }
    checks = []
    for name, layers in profiles.items():
        soil = {"water": -1.0, "layers": [common | layer for layer in layers]}
        model = single_pile({"shape": "circle", "diameter": 1.2}, 2e9, soil, (3.0, -8.0))
        by_hand = model.pile().hand_methods()["brinch_hansen"]["capacity"]
        checks.append(Check(f"{name} [kN]", by_hand or 0.0, model.pushover()["capacity"], 0.01))
    return Findings(checks)


CASES = (
    ValidationCase(hetenyi, "Hetenyi (1946), beam on an elastic foundation", "exact"),
    ValidationCase(matlock_reese, "Matlock and Reese (1960), by power series", "exact"),
    ValidationCase(rigid_pile, "Brinch Hansen (1961), hand method", "exact"),
)
