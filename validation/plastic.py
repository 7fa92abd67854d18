"""Validation of yielding members: plastic limit loads, and moment-curvature curves of sections."""

from typing import Any

import numpy as np

from ..fem.model import Model
from .check import Check, ComparisonPlot, Findings, ValidationCase

E, FY, DIAMETER, WALL, SPAN = 210e6, 355e3, 0.6, 0.02, 12.0
PLASTIC = FY * (DIAMETER**3 - (DIAMETER - 2.0 * WALL) ** 3) / 6.0
"""The plastic moment of the steel tube [kNm]."""
SQUASH = FY * np.pi * (DIAMETER - WALL) * WALL
"""The squash load of the steel tube: its plastic axial resistance [kN]."""
MATERIALS = {
    "steel": {"E": E, "nu": 0.3, "fy": FY},
    "concrete": {"E": 30e6, "nu": 0.2, "fc": 35e3},
    "bars": {"E": 200e6, "nu": 0.3, "fy": 500e3, "hardening": 0.01},
}
TUBE = {"shape": "tube", "material": "steel", "diameter": DIAMETER, "thickness": WALL}
TOLERANCE = 0.02


def _capacity(loads: list[Any], before: Any = (), **tables: Any) -> float:
    """Return the collapse load [kN] of a pushover with `loads`, on top of the loads in `before`."""
    cases = {
        "first": {"yielding": True, "second_order": False, "loads": list(before)},
        "then": {"after": "first", "second_order": False, "loads": [*before, *loads]},
    }
    model = Model(materials=MATERIALS, sections={"tube": TUBE}, cases=cases, **tables)
    return float(model.pushover("then")["capacity"])


def _beam(start: Any, end: Any, loads: list[Any], before: Any = ()) -> float:
    """Return the collapse load [kN] of a tubular beam with the supports `start` and `end`."""
    return _capacity(
        loads,
        before,
        nodes={"a": [0.0, 0.0, 0.0], "b": [SPAN, 0.0, 0.0]},
        supports={"a": start, "b": end} if end else {"a": start},
        beams={"B": {"nodes": ["a", "b"], "section": "tube"}},
    )


def _portal(height: float) -> float:
    """Return the collapse load [kN] of a fixed-base portal frame of a given `height` [m].

    A sway load and a midspan load both have this value. The axial forces reduce the plastic moments
    by under 1 %.
    """
    nodes = {"a": [0, 0, 0], "b": [0, 0, height], "c": [SPAN, 0, height], "d": [SPAN, 0, 0]}
    return 0.5 * _capacity(
        [
            {"node": "b", "force": [100, 0, 0]},
            {"member": "B", "at": height + SPAN / 2, "force": [0, 0, -100]},
        ],
        nodes=nodes,
        supports={"a": "fixed", "d": "fixed"},
        beams={"B": {"nodes": list(nodes), "section": "tube"}},
    )


def _long_pile(layer: dict[str, Any], free: float, held: list[str]) -> float:
    """Return the lateral collapse load [kN] of a long pile whose head is at level `free` [m]."""
    soil = {"surface": 0.0, "water": 0.0, "bottom": -30.0, "loading": "static"}
    return _capacity(
        [{"node": "head", "force": [0.0, 100.0, 0.0]}],
        soils={"bed": soil | {"layers": [{"top": 0.0, "unit_weight": 19.0, **layer}]}},
        nodes={"head": [0.0, 0.0, free]},
        supports={"head": held} if held else {},
        piles={"P": {"head": "head", "toe": -25.0, "soil": "bed", "section": "tube"}},
    )


def limit_loads() -> Findings:
    """Compare the collapse loads of beams, a portal frame and long piles with plastic theory.

    The section is a steel tube of 600 x 20 mm with no hardening, on the default mesh. Spans are 12
    m. The piles stand in soil that resists with 9 su D = 270 kN/m at any depth, as Broms assumes
    for clay below 1.5 D. The upper 1.5 D is taken as free length.
    """
    down, pressure, free = [0.0, 0.0, -100.0], 270.0, 3.0
    spread, middle = (
        [{"member": "B", "distributed": down}],
        [{"member": "B", "at": 4.0, "force": down}],
    )
    clay = {"model": "table", "curves": [{"depth": 0.0, "y": [0.005], "p": [pressure]}]}
    half_squash = [{"node": "b", "force": [-0.5 * SQUASH, 0.0, 0.0]}]
    skew = [{"node": "b", "force": [0.0, 100.0 * np.cos(0.6), 100.0 * np.sin(0.6)]}]

    def broms(hinges: int) -> float:
        return float(pressure * (np.sqrt(free**2 + 2.0 * hinges * PLASTIC / pressure) - free))

    rows = {
        "Cantilever, Mp / L": (
            PLASTIC / SPAN,
            _beam("fixed", None, [{"node": "b", "force": down}]),
        ),
        "Propped beam, spread load, 11.66 Mp / L": (
            (6.0 + 32.0**0.5) * PLASTIC / SPAN,
            _beam("fixed", ["uy", "uz"], spread),
        ),
        "Clamped beam, spread load, 16 Mp / L": (
            16.0 * PLASTIC / SPAN,
            _beam("fixed", "fixed", spread),
        ),
        "Clamped beam, load at a third, 9 Mp / L": (
            9.0 * PLASTIC / SPAN,
            _beam("fixed", "fixed", middle),
        ),
        "Portal of 6 m, both loads, 6 Mp / (h + L / 2)": (6.0 * PLASTIC / 12.0, _portal(6.0)),
        "Long pile, free head": (broms(1), _long_pile(clay, free, [])),
        "Long pile, fixed head": (broms(2), _long_pile(clay, free, ["rx", "ry"])),
        "Half the squash load, skew, Mp cos(pi / 4) / L": (
            0.5**0.5 * PLASTIC / SPAN,
            _beam("fixed", None, skew, half_squash),
        ),
    }
    return Findings([Check(f"{name} [kN]", *values, TOLERANCE) for name, values in rows.items()])


def tube_section() -> Findings:
    """Compare a steel tube's moment-curvature and N-M curves with the thin-wall closed forms.

    The tube is 600 x 20 mm, with no hardening.
    """
    study = Model(materials=MATERIALS, sections={"tube": TUBE}).section()
    first = 2.0 * FY / (E * (DIAMETER - WALL))
    times = np.array([0.5, 1.0, 1.25, 1.5, 2.0, 3.0, 6.0])
    edge = np.arcsin(np.minimum(1.0 / times, 1.0))
    exact = 0.5 * PLASTIC * (times * edge + np.cos(edge))
    curve, diagram = study.moment_curvature(), study.interaction()
    found = study.moment_curvature(curvatures=times * first)["moment"]
    shares = np.array([-0.75, -0.5, -0.25, 0.0, 0.25, 0.5, 0.75])
    reduced, shown = PLASTIC * np.cos(0.5 * np.pi * shares), curve["curvature"] < 6.5 * first
    checks = [
        Check(f"Moment at {k:g} yield curvatures [kNm]", wanted, ours, 0.005)
        for k, wanted, ours in zip(times, exact, found, strict=True)
    ]
    checks += [
        Check(
            f"Plastic moment at {x:g} of the squash load [kNm]",
            wanted,
            study.moment_curvature(x * SQUASH)["peak"]["moment"],
            0.01,
        )
        for x, wanted in zip(shares[:4], reduced, strict=False)
    ]
    return Findings(
        checks,
        [
            ComparisonPlot(
                "Curvature [1/m]",
                "Moment [kNm]",
                (curve["curvature"][shown], curve["moment"][shown]),
                (times * first, exact),
            ),
            ComparisonPlot(
                "Moment [kNm]",
                "Axial force [kN]",
                (diagram["moment"], diagram["axial"]),
                (reduced, shares * SQUASH),
            ),
        ],
    )


CURVATURES = (0.0005, 0.001, 0.002, 0.003, 0.004, 0.006, 0.008)
BY_OPENSEES: dict[float, tuple[float, ...]] = {
    0.0: (413.7, 826.7, 1646.9, 2452.7, 2974.7, 3350.2, 3518.7),
    -2500.0: (1031.5, 1497.4, 2327.2, 3115.1, 3753.9, 4211.4, 4404.4),
    -12000.0: (1668.9, 2933.3, 4211.0, 5037.8, 5691.1, 6449.1),
}
"""The reference moments [kNm] at `CURVATURES` [1/m], by axial force [kN] with tension positive."""


def concrete_section() -> Findings:
    """Compare the moment-curvature curves of a reinforced concrete pile with OpenSees.

    The section is a circle of 1.2 m with 0.016 m2 of bars at a radius of 0.5 m, under three axial
    forces. The reference uses Concrete04 with its peak at a strain of 0.00211, and Steel01, in 40
    rings of 180 fibres.
    """
    bars = {"rebar": "bars", "reinforcement": 0.016, "bar_radius": 0.5}
    section = {"shape": "circle", "material": "concrete", "diameter": 1.2, **bars}
    study, checks, panels = Model(materials=MATERIALS, sections={"pile": section}).section(), [], []
    for axial, moments in BY_OPENSEES.items():
        at, curve = CURVATURES[: len(moments)], study.moment_curvature(axial)
        found = study.moment_curvature(axial, curvatures=at)["moment"]
        checks += [
            Check(f"N = {axial:g} kN, at {k:g} 1/m [kNm]", wanted, ours, 0.005)
            for k, wanted, ours in zip(at, moments, found, strict=True)
        ]
        label = f"Moment at N = {axial:g} kN [kNm]"
        panels.append(
            ComparisonPlot(
                "Curvature [1/m]", label, (curve["curvature"], curve["moment"]), (at, moments)
            )
        )
    return Findings(checks, panels)


CASES = (
    ValidationCase(limit_loads, "Plastic mechanisms; for piles, Broms (1964)", "exact"),
    ValidationCase(tube_section, "A thin ring of perfectly plastic steel", "exact"),
    ValidationCase(concrete_section, "OpenSeesPy 3.7.1, a fibre section", "another program"),
)
