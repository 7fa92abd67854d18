"""Validation of piles and frames against results from LPILE, M-Pile and OpenSees."""

import tomllib
from pathlib import Path

import numpy as np

from ..core.input.units import FOOT, INCH, KIP, unit_of
from ..examples import FOLDER
from ..fem.model import load
from .check import Check, ComparisonPlot, Findings, ValidationCase
from .single_pile import at_depths, single_pile

PCF, PCI, KSI = (unit_of(name).size for name in ("pcf", "pci", "ksi"))


def lpile_abutment() -> Findings:
    """Compare the deflection and moment of a laterally loaded steel H-pile with LPILE.

    The pile is an HP12x74, 45 ft deep, with a fixed head and an axial load of 323 kip. The p-y
    curves are cyclic, with a p-multiplier of 0.9. Two things are inferred, since the source does
    not print them: the law is Reese sand, and the 5 ft of soil above the head is ignored.
    """
    loads = np.array([20.0, 30.0, 40.0, 45.0, 47.0, 50.0, 55.0, 60.0])
    deflections = (0.249, 0.396, 0.553, 0.640, 0.677, 0.736, 0.841, 0.953)
    moments = (95.5, 148.4, 203.1, 232.2, 244.3, 262.7, 294.5, 327.3)
    layers = [  # The weights are effective, so the profile is taken as dry.
        {
            "top": -top * FOOT,
            "model": "reese_sand",
            "unit_weight": weight * PCF,
            "phi": phi,
            "k": k * PCI,
        }
        for top, weight, phi, k in (
            (0, 105.0, 33.0, 25.0),
            (10, 42.6, 33.0, 20.0),
            (20, 49.6, 36.0, 60.0),
        )
    ]
    inertia = 569.0 * INCH**4
    section = {
        "shape": "general",
        "area": 21.8 * INCH**2,
        "Iy": inertia,
        "Iz": inertia,
        "J": inertia,
        "width": 12.2 * INCH,
    }
    model = single_pile(
        section,
        29_000.0 * KSI,
        {"loading": "cyclic", "layers": layers},
        (0.0, -45.0 * FOOT),
        held=["rx", "ry"],
        second_order=True,
        p_multiplier=0.9,
    )
    table = model.response().batch({"H": loads * KIP, "V": 323.0 * KIP})
    checks, panels = [], []
    for label, ours, theirs in (
        ("Head deflection [in]", table["u"] / INCH, deflections),
        ("Greatest moment [kip ft]", table["moment"] / (KIP * FOOT), moments),
    ):
        checks += [
            Check(f"{label} at {h:g} kip", a, b, 0.02)
            for h, a, b in zip(loads, theirs, ours, strict=True)
        ]
        panels.append(ComparisonPlot(label, "Load [kip]", (ours, loads), (theirs, loads)))
    return Findings(checks, panels)


def lpile_free_head() -> Findings:
    """Compare the deflections, moments and p-y curves of a free-headed pile with LPILE.

    The solid pile is 1 m wide, 20 m deep and 1 m above ground, in dry Reese sand, under a lateral
    load of 3500 kN. The reference values are read from the authors' plots. Errors along a profile
    are relative to its peak.
    """
    layer = {"top": 0.0, "model": "reese_sand", "unit_weight": 17.0, "phi": 36.0, "k": 43_432.0}
    model = single_pile(
        {"shape": "circle", "diameter": 1.0}, 25e6, {"layers": [layer]}, (1.0, -20.0)
    )
    result = model.solve(parameters={"H": 3500.0})
    table = result.members["P"]
    near = np.abs(table["z"] - table["z"][table["moment"].argmax()]) < 1.0
    checks = [
        Check("Head deflection [mm]", 499.0, 1e3 * result.outputs["u"], 0.02),
        Check("Greatest moment [kNm]", 15_899.0, result.outputs["moment"], 0.02),
        Check("Its depth [m]", 5.25, np.interp(0.0, table["Vy"][near], -table["z"][near]), 0.02),
    ]
    depths, dense, panels = np.arange(0.0, 13.0, 2.0), np.linspace(-1.0, 14.0, 151), []
    for label, column, unit, peak, theirs in (
        ("Deflection [mm]", "uy", 1e3, 499.0, (412.0, 249.1, 119.1, 36.1, 1.2, -4.0, -1.3)),
        ("Moment [kNm]", "Mz", 1.0, 15_899.0, (3498, 10_194, 14_895, 15_302, 9143, 1988, -608)),
    ):
        rows = zip(depths, theirs, unit * at_depths(result, column, depths), strict=True)
        checks += [Check(f"{label} at {z:g} m", a, b, 0.02, peak) for z, a, b in rows]
        panels.append(
            ComparisonPlot(
                label,
                "Depth [m]",
                (unit * at_depths(result, column, dense), dense),
                (theirs, depths),
                True,
            )
        )
    deflections = np.array([1.39, 2.78, 4.17, 8.33, 12.5, 16.67, 37.5])
    for depth, points in (
        (8.0, (444, 676, 866, 1320, 1691, 2010, 3540)),
        (12.0, (723, 1450, 1870, 2850, 3641, 4341, 7631)),
    ):
        rows = zip(
            deflections, points, model.pile().curves(-depth, deflections / 1e3)["p"], strict=True
        )
        checks += [Check(f"p [kN/m] at {depth:g} m and {y:g} mm", a, b, 0.02) for y, a, b in rows]
    return Findings(checks, panels)


def m_pile_spring() -> Findings:
    """Compare a five-point p-y curve for cyclic API sand with Kool's spring, made as in M-Pile.

    The spring stands for 2 m of pile at a depth of 3.4 m, with D = 1.82 m, phi = 26 degrees and a
    unit weight of 9 kN/m3. Kool fits the coefficients C1 and C2 to the chart. The closed forms used
    here give 1.0 % more.
    """
    layer = {"top": 0.0, "model": "api_sand", "unit_weight": 9.0, "phi": 26.0, "k": 6200.0}
    soil = {"loading": "cyclic", "five_point": True, "layers": [layer]}
    curve = (
        single_pile({"shape": "circle", "diameter": 1.82}, 210e6, soil, (0.0, -20.0))
        .pile()
        .curves(-3.4)
    )
    theirs, y, force = (113.4, 214.0, 352.7, 419.2, 456.9), 1e3 * curve["y"], 2.0 * curve["p"]
    return Findings(
        [Check(f"Point {i} [kN]", theirs[i - 1], force[i], 0.015) for i in range(1, 6)],
        [ComparisonPlot("Deflection [mm]", "Force [kN]", (y, force), (y[1:6], theirs))],
    )


def opensees_examples() -> Findings:
    """Compare the outputs of the example models with stored results from OpenSees.

    The reference uses Timoshenko elements of 0.1 m with lumped springs. The reference load factor
    of the short pile is its rigid-plastic limit.
    """
    expected = tomllib.loads(Path(__file__).with_name("expected.toml").read_text("utf-8"))
    checks = []
    for name, cases in expected.items():
        model = load(FOLDER / f"{name}.toml")
        for case, wanted in cases.items():
            found = model.response(case)()
            checks += [
                Check(f"{name}, {case}: {key}", x, found[key], 0.005)
                for key, x in wanted.items()
                if key != "status"
            ]
    return Findings(checks)


CASES = (
    ValidationCase(
        lpile_abutment, "LPILE in FHWA GEC 12, volume 3, Tables D-20 and D-21", "another program"
    ),
    ValidationCase(
        lpile_free_head,
        "LPILE in the OpenSees wiki's lateral pile example (McGann and Arduino)",
        "another program",
    ),
    ValidationCase(m_pile_spring, "Kool (2011), Table 51, in the manner of M-Pile", "a paper"),
    ValidationCase(opensees_examples, "OpenSeesPy 3.7.1", "another program"),
)
