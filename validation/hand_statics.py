"""Validation of loads, mooring lines and member outputs against hand calculations."""

from typing import Any

import numpy as np

from ..fem.model import Model
from ..fem.results.result import Result
from .check import Check, Findings, ValidationCase

TOLERANCE = 0.005
"""The relative tolerance against a hand calculation."""
E, EXPANSION, OUTER, INNER = 210e6, 12e-6, 0.8, 0.76
AREA, INERTIA = np.pi / 4.0 * (OUTER**2 - INNER**2), np.pi / 64.0 * (OUTER**4 - INNER**4)
TABLES = {
    "materials": {"steel": {"E": E, "nu": 0.3, "expansion": EXPANSION}},
    "sections": {
        "s": {
            "shape": "tube",
            "material": "steel",
            "diameter": OUTER,
            "thickness": 0.02,
            "shear": False,
        }
    },
}
SIMPLE = {"a": ["ux", "uy", "uz", "rx"], "b": ["uy", "uz"]}


def _outputs(member: str, *names: str) -> dict[str, Any]:
    return {x: {"quantity": x, "members": [member]} for x in names}


def _beam(
    supports: dict[str, Any], load: dict[str, Any], end: Any = (10, 0, 0), **tables: Any
) -> Model:
    return Model(
        **TABLES,
        nodes={"a": [0, 0, 0], "b": list(end)},
        supports=supports,
        beams={"B": {"nodes": ["a", "b"], "section": "s"}},
        cases={"c": {"loads": [load]}},
        outputs=_outputs("B", "moment", "shear", "torque", "compression", "tension", "von_mises"),
        **tables,
    )


def _deck(two_way: bool, **keys: Any) -> Result:
    """Solve a deck of three pinned beams, 8 m long and 5 m apart, under a pressure of 40 kPa.

    `two_way` adds a cross beam at each end. `keys` are further keys of the pressure load.
    """
    lines = {f"X{i}": [[0, 5 * i, 0], [8, 5 * i, 0]] for i in range(3)}
    lines |= {f"Y{i}": [[8 * i, 0, 0], [8 * i, 10, 0]] for i in range(2 * two_way)}
    nodes = {
        f"{name}{end}": x for name, ends in lines.items() for end, x in zip("ab", ends, strict=True)
    }
    return Model(
        **TABLES,
        nodes=nodes,
        supports=dict.fromkeys(nodes, "pinned"),
        beams={name: {"nodes": [f"{name}a", f"{name}b"], "section": "s"} for name in lines},
        cases={"c": {"loads": [{"members": list(lines), "pressure": 40.0, **keys}]}},
        outputs=_outputs("X1", "moment"),
    ).solve()


def _carried(result: Result, beam: str) -> float:
    """Return the sum of the vertical support reactions [kN] at the two ends of a beam."""
    return result.reactions[f"{beam}a"]["fz"] + result.reactions[f"{beam}b"]["fz"]


def actions() -> Findings:
    """Compare thermal, shrinkage, wheel, mooring, drag and deck loads with hand calculations.

    They act on a steel tube of 800 x 20 mm that is 10 m long, or on a deck of 8 x 10 m under 40
    kPa.
    """
    held, root = {"a": "fixed", "b": "fixed"}, {"a": "fixed"}
    heated = {"members": ["B"], "temperature": 30.0}
    crane = {"member": "B", "at": 9.0, "wheels": [0.0, 2.0], "force": [0, 0, -100]}
    pulled = _beam(
        root, {"node": "b", "mooring": 100.0, "horizontal_angle": 30, "vertical_angle": 20}
    )
    flow = {"members": ["B"], "drag": 1.2, "current": [0, 2.0], "wind": [0, 30.0], "growth": 0.05}
    post = _beam(root, flow, (0, 0, 10), water=6.0).solve()
    current, wind = 0.5 * 1.025 * 1.2 * 0.9 * 2.0**2, 0.5 * 1.225e-3 * 1.2 * 0.8 * 30.0**2
    one, two, up = _deck(False), _deck(True), np.radians(20.0)
    rows = [
        (
            "Heated by 30 K and held: compression [kN]",
            E * AREA * EXPANSION * 30.0,
            _beam(held, heated).solve().outputs["compression"],
        ),
        (
            "Heated and free: stretch [m]",
            10.0 * EXPANSION * 30.0,
            _beam(root, heated).solve().displacements["b"]["ux"],
        ),
        (
            "Shrunk by 3e-4 and held: tension [kN]",
            E * AREA * 3e-4,
            _beam(held, {"members": ["B"], "shrinkage": 3e-4}).solve().outputs["tension"],
        ),
        (
            "Two wheels of 100 kN, one off the beam [kNm]",
            90.0,
            _beam(SIMPLE, crane).solve().outputs["moment"],
        ),
        (
            "Swept: the greatest moment [kNm]",
            200.0 * 4.5**2 / 10.0,
            _beam(SIMPLE, crane).sweep()["moment"].max(),
        ),
        (
            "A mooring at 30 and 20 degrees: tension [kN]",
            100.0 * np.cos(up) * np.cos(np.radians(30.0)),
            pulled.solve().outputs["tension"],
        ),
        (
            "Its moment [kNm]",
            1000.0 * np.hypot(0.5 * np.cos(up), np.sin(up)),
            pulled.solve().outputs["moment"],
        ),
        (
            "Current on 6 m and wind on 4 m: shear [kN]",
            6.0 * current + 4.0 * wind,
            post.outputs["shear"],
        ),
        ("Their moment [kNm]", 18.0 * current + 32.0 * wind, post.outputs["moment"]),
        ("A deck that spans one way: inner beam [kNm]", 40.0 * 5.0 * 8.0, one.outputs["moment"]),
        (
            "Loaded from 1 to 4 m: edge beam [kN]",
            40.0 * 8.0 * 3.0 * 0.5,
            _carried(_deck(False, corners=[[0, 1], [8, 4]]), "X0"),
        ),
        (
            "Both ways: inner beam [kNm]",
            200.0 * (3.0 * 8.0**2 - 5.0**2) / 24.0,
            two.outputs["moment"],
        ),
        ("A cross beam, with two triangles [kN]", 40.0 * 12.5, _carried(two, "Y0")),
    ]
    return Findings([Check(*row, TOLERANCE) for row in rows])


def _pile(force: list[float], **keys: Any) -> Result:
    """Solve a tubular pile, 10 m free and 20 m embedded, under a `force` [kN] at its head.

    The head node cannot rotate. `keys` are further keys of the pile.
    """
    axial = {"model": "given", "friction": [20.0, 60.0], "bearing": 2000.0}
    layer = {"top": 0.0, "model": "linear", "unit_weight": 19.0, "modulus": 2e4, "axial": axial}
    return Model(
        **TABLES,
        soils={
            "bed": {"surface": 0, "water": 0, "bottom": -20, "loading": "static", "layers": [layer]}
        },
        nodes={"head": [0, 0, 10]},
        supports={"head": ["rx", "ry", "rz"]},
        piles={
            "P": {
                "head": "head",
                "toe": -20,
                "soil": "bed",
                "section": "s",
                "toe_area": 0.5,
                **keys,
            }
        },
        cases={"c": {"loads": [{"node": "head", "force": force}]}},
        outputs=_outputs("P", "bearing", "uplift"),
    ).solve()


def _line(moved: float, **keys: Any) -> float:
    """Return the tension [kN] in a horizontal line of 100 m whose end is pulled by `moved` [m]."""
    return (
        Model(
            nodes={"end": [0, 0, 0]},
            supports={"end": "fixed"},
            ties={"line": {"node": "end", "anchor": [-100, 0, 0], **keys}},
            cases={"c": {"loads": [{"node": "end", "displacement": {"ux": moved}}]}},
        )
        .solve()
        .ties["line"]
    )


def member_outputs() -> Findings:
    """Compare member forces, stresses, axial pile checks and line tensions with hand calculations.

    A steel tube of 800 x 20 mm serves as a cantilever of 2 m, and as a pile in 20 m of soil. The
    moment in the pile's head joint is compared with Hetenyi's long beam. The mooring line is 100 m
    long. Where it sags it weighs 0.1 kN/m, and is compared with the elastic catenary.
    """
    load = {"node": "b", "force": [-900, 0, 100], "moment": [300, 0, 0]}
    post = _beam({"a": "fixed"}, load, (2, 0, 0)).solve().outputs
    around = np.linspace(0.0, 2.0 * np.pi, 721)
    normal = 900.0 / AREA + 200.0 * 0.4 / INERTIA * np.cos(around)
    stub = _beam({"a": "fixed"}, {"node": "b", "force": [0, 0, 1000]}, (0.01, 0, 0)).solve().outputs
    across = 1000.0 * (OUTER**3 - INNER**3) / 12.0 / (INERTIA * 0.04)
    twist = 300.0 * 0.2 / INERTIA + 0.1 * across * np.sin(around)
    shaft, bending = np.pi * OUTER * 20.0 * 40.0, E * INERTIA
    decay = (2e4 / (4.0 * bending)) ** 0.25
    by_force = (50.0 + 10.0 / decay + 0.5 / decay**2) / bending
    by_moment = (10.0 + 1.0 / decay) / bending + 1.0 / 5e4

    def chord(tension: float) -> float:
        return float(tension / 500.0 + 20.0 * tension * np.arcsinh(5.0 / tension))

    sagging = {"stiffness": 500.0, "weight": 0.1, "prestress": 30.0}
    table = {"extensions": [1.0, 2.0], "forces": [100.0, 500.0], "prestress": 50.0}
    rows = [
        ("Compression [kN]", 900.0, post["compression"]),
        ("Shear [kN]", 100.0, post["shear"]),
        ("Torque [kNm]", 300.0, post["torque"]),
        (
            "Von Mises stress, at the worst point around [kPa]",
            np.hypot(normal, 3.0**0.5 * twist).max(),
            post["von_mises"],
        ),
        ("The same under shear alone [kPa]", 3.0**0.5 * across, stub["von_mises"]),
        (
            "Bearing under 1500 kN",
            1500.0 / (shaft + 1000.0),
            _pile([0, 0, -1500]).outputs["bearing"],
        ),
        ("Uplift under 1500 kN", 1500.0 / shaft, _pile([0, 0, 1500]).outputs["uplift"]),
        (
            "The moment in a joint of 50,000 kNm/rad [kNm]",
            100.0 * by_force / by_moment,
            _pile([0, 100, 0], rotational_stiffness=5e4).reactions["head"]["mx"],
        ),
        ("A line with a table, stretched by 1 m [kN]", 300.0, _line(1.0, **table)),
        (
            "A line that sags, pulled from 30 kN [kN]",
            120.0,
            _line(chord(120.0) - chord(30.0), **sagging),
        ),
    ]
    return Findings([Check(*row, TOLERANCE) for row in rows])


CASES = [
    ValidationCase(actions, "Statics by hand", "exact"),
    ValidationCase(member_outputs, "Statics by hand", "exact"),
]
