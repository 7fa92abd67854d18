"""Validation against five published studies, whose figures were also recalculated independently."""

from typing import Any

import numpy as np

from .. import codes
from ..examples import FOLDER
from ..fem.model import load
from ..reliability.base.estimate import Estimate, index_of
from ..reliability.integral import failure_integral
from ..reliability.problem import Problem
from ..reliability.variables.distributions import Distribution
from .check import Check, Findings, ValidationCase
from .reliability import normal


def lyondell_ships() -> Findings:
    """Compare berthing energies and ship statistics with Kool's thesis on the Lyondell jetty.

    The design ship's energy is by Saurin's method. The mass of the random ships is truncated at
    20,000 t. The thesis rounds its factors and gets 696 kNm. Its 8000 samples of the energy have a
    mean of 136.3 kNm and a standard deviation of 126.8 kNm.
    """
    ship = 56_065.0, 180.0, 32.0, 13.0
    ce, cm = codes.eccentricity_factor(*ship, 12.0), codes.added_mass_vasco_costa(13.0, 32.0)
    checks = [
        Check("Cb", 0.73, codes.block_coefficient(*ship), 0.005 / 0.73),
        Check("k [m]", 44.8, codes.gyration_radius(*ship), 0.05 / 44.8),
        Check("r [m]", 47.76, codes.contact_radius(180.0, 32.0), 0.005 / 47.76),
        Check("Ce", 0.61, ce, 0.005 / 0.61),
        Check("Cm", 1.81, cm, 0.005 / 1.81),
        Check("Design energy [kNm]", 701.6, codes.berthing_energy(ship[0], 0.15, ce, cm), 1e-4),
    ]
    model = load(FOLDER / "lyondell.toml")
    drawn = model._parameters.scope(model.sample(400_000, seed=1))
    for name, mean, std in (
        ("energy", 139.6, 136.7),
        ("length", 187.9, 15.6),
        ("beam", 29.2, 3.2),
        ("draught", 11.2, 1.04),
    ):
        checks += [
            Check(f"Mean {name}", mean, drawn[name].mean(), 0.01),
            Check(f"Deviation of {name}", std, drawn[name].std(), 0.02),
        ]
    return Findings(checks)


def lyondell_structure() -> Findings:
    """Compare the deflections of the Lyondell berthing structure with Kool's thesis.

    The beam's level and the steps in the piles' wall thickness are assumed, so differences of about
    15 % are to be expected.
    """
    model = load(FOLDER / "lyondell.toml")
    pushed = load(FOLDER / "berthing_beam.toml").solve().outputs["u3"]
    checks = [
        Check("Deflection under 1500 kN, recalculated [m]", 0.321, pushed, 0.005),
        Check(
            "Deflection under 1000 kN (Table 5) [m]",
            0.220,
            model.solve("unit").displacements["N3"]["uy"],
            0.15,
        ),
    ]
    samples = model.sample(4000, seed=1)
    for diameter, mean, std in ((1.62, 0.225, 0.114), (1.82, 0.193, 0.097), (2.20, 0.157, 0.077)):
        u = model.response()._batch({**samples, "D": diameter})["u"]
        checks.append(
            Check(f"Mean deflection at D = {diameter} (Table 19) [m]", mean, u.mean(), 0.15)
        )
        checks.append(Check(f"Its deviation at D = {diameter} [m]", std, u.std(), 0.15))
    return Findings(checks)


def portal() -> Findings:
    """Compare the Ditlevsen bounds for a portal frame's three failure modes with Kool's thesis.

    The modes form a series system, and the bounds are given as reliability indices.
    """
    checks, modes = [], np.array([[1, 0, 2, 2, 1], [0, 1, 2, 1, 0], [1, 1, 0, 1, 1]])

    def margins(moments: Any, index: Any) -> dict[str, Any]:
        each = index + (moments @ modes.T / np.linalg.norm(modes, axis=1)).T
        return dict(zip("abc", each, strict=True))

    for index, bounds in ((4.0, (3.7480, 3.7474)), (5.0, (4.7892, 4.7892))):
        problem = Problem(
            margins,
            parameters={"moments": normal(size=5), "index": index},
            systems={"any": {"gate": "or", "of": list("abc")}},
        )
        interval = problem.solve("form").limit_states["any"].interval or ()
        checks += [
            Check(f"Each mode at {index:g}: {side} bound", reference, index_of(p), 3e-5)
            for side, reference, p in zip(("upper", "lower"), bounds, interval, strict=True)
        ]
    return Findings(checks)


def tie_rod_wharf() -> Findings:
    """Compare the deflection and rod forces of a wharf with 38 tie rods with a published study.

    There is no wind. The references are recalculated. In the order of the rows, the paper itself
    has 0.078, 0.50, 35.2 kN, 21.9 kN and (measured) 393 kN.
    """
    model = load(FOLDER / "tie_rod_wharf.toml")
    samples: dict[str, Any] = {**model.sample(40_000, seed=1), "drag_area": 0.0}
    calm, tide = (model.response().batch(samples | x) for x in ({}, {"gap": 0.0, "earth": 94.0}))
    forces, tidal = (np.array([table[f"force{i}"] for i in range(1, 39)]) for table in (calm, tide))
    return Findings(
        [
            Check("P(deflection > 15 mm)", 0.081, (calm["deflection"] < 0.0).mean(), 0.06),
            Check("Share of rods under 20 kN", 0.496, (forces < 20.0).mean(), 0.01),
            Check("Mean force under the tide [kN]", 35.5, tidal.mean(), 0.01),
            Check("Its deviation [kN]", 22.4, tidal.std(), 0.01),
            Check("Mean force in loaded rods [kN]", 130.0, forces[forces >= 20.0].mean(), 0.01),
        ]
    )


def free_earth_support() -> Findings:
    """Compare an anchored wall's least embedment and anchor force with free earth support.

    The wall stands in dry sand, is anchored at its top, and is dredged by 10 m. The last two rows
    repeat the bookkeeping of Table 1 of Wolters, Bakker and de Gijt: the index of a probability,
    and the sum of the squared influence factors.
    """
    active, passive, depth = 1.0 / 3.0, 3.0, 4.0
    for _ in range(60):  # Ka L^3 / 3 = Kp d^2 (h + 2 d / 3) / 2
        depth = np.sqrt(
            2.0 * active * (10.0 + depth) ** 3 / (3.0 * passive * (10.0 + 2.0 * depth / 3.0))
        )
    pull = 9.0 * (active * (10.0 + depth) ** 2 - passive * depth**2)
    example = load(FOLDER / "sheet_pile_wall.toml")
    layer = {"top": 0.0, "model": "earth_pressure", "unit_weight": 18.0, "phi": 30.0, "k": 2e4}
    response = example.replace(
        soils={"quay": example.soils["quay"].replace(water=-40.0, surcharge=0.0, layers=[layer])},
        nodes={"anchor": [0.0, 0.0, 0.0]},
        walls={"W": example.walls["W"].replace(nodes=["anchor"], dredge=-10.0, water=-40.0)},
        ties={"rod": example.ties["rod"].replace(anchor=[0.0, -25.0, 0.0])},
        parameters={**example.parameters, "toe": -15.0},
        cases={"dredged": {}},
    ).response()
    depths = np.linspace(3.0, 5.0, 401)
    table = response.batch({"toe": -10.0 - depths})
    first = np.argmax(table["status"] == "converged")
    found = example.problem("dredged").solve("form", limit_states="wall").limit_states["wall"]
    return Findings(
        [
            Check("Least embedment that stands [m]", depth, depths[first], 0.02),
            Check("Anchor force there [kN/m]", pull, table["pull"][first], 0.02),
            Check("Passive share there", 1.0, table["passive"][first], 0.02),
            Check("Index of 4.07e-3", 2.646, index_of(4.07e-3), 2e-4),
            Check(
                "Sum of squared influence factors",
                1.0,
                sum(x**2 for x in (found.influence or {}).values()),
                1e-9,
            ),
        ]
    )


def _integral(*pair: tuple[Any, float, float]) -> Estimate:
    """Return P(resistance < load), given (distribution, mean, variance) of each, in that order."""
    resistance, effect = (
        Distribution(distribution=x, mean=mean, std=variance**0.5) for x, mean, variance in pair
    )
    return failure_integral(resistance, effect)


def piers() -> Findings:
    """Compare loads, resistances and failure probabilities of piers with two papers by Kudzys.

    Each reference failure probability is one minus the survival probability, to the digits that
    were recalculated. The cargo pier's load variance is printed as 102,600, but said to be 1.25^2 x
    42,025, so both are tried.
    """
    lateral = ("normal", 1925.0, 114_000.0)
    annular = _integral(("normal", 9.174, 0.9148), ("lognormal", 3.034, 0.668))
    probabilities = (
        ("Lateral failure", 1 - 0.99257, _integral(lateral, ("gumbel", 622.0, 102_600.0)), 5e-6),
        (
            "The same, with 1.25^2 x 42,025",
            1 - 0.99664,
            _integral(lateral, ("gumbel", 622.0, 1.25**2 * 42_025)),
            5e-6,
        ),
        (
            "Axial failure",
            1 - 0.999926,
            _integral(("lognormal", 6.079, 2.162), ("lognormal", 2.065, 0.09266)),
            5e-7,
        ),
        ("Annular pier's failure", 1 - 0.999958, annular, 5e-7),
    )
    return Findings(
        [
            *(
                Check(f"Wind at {v:g} m/s [kN]", x, codes.wind_on_ship(v, 4.0, 150.0), 3e-4)
                for v, x in ((20.0, 178.1), (40.0, 712.4))
            ),
            *(
                Check(f"Ice of {t:g} m [kN]", x, codes.ice_on_pile(1.2, t), 3e-4)
                for t, x in ((0.2, 191.6), (0.5, 524.8))
            ),
            *(
                Check(name, p, found.pf or 0.0, rounding / p)
                for name, p, found, rounding in probabilities
            ),
            Check("Its index", 3.934, annular.beta or 0.0, 2e-4),
            Check(
                "Its design resisting moment [kNm]",
                6672.0,
                codes.annular_capacity(7952.0, 0.652, 0.0225, 0.69, 19_833.0, 500e3 / 1.15),
                5e-4,
            ),
        ]
    )


CASES = (
    ValidationCase(lyondell_ships, "Kool (2011), 6.1.1 and Table 12, recalculated", "a paper"),
    ValidationCase(lyondell_structure, "Kool (2011), Tables 5 and 19", "a paper"),
    ValidationCase(portal, "Kool (2011), appendix S, recalculated", "a paper"),
    ValidationCase(
        tie_rod_wharf, "Yáñez-Godoy, Schoefs, Nouy and Casari (2006), recalculated", "a paper"
    ),
    ValidationCase(free_earth_support, "Limit equilibrium", "exact"),
    ValidationCase(
        piers,
        "Kudzys and Vaicekauskas (2005), and Kudzys and Kliukas (2008), recalculated",
        "a paper",
    ),
)
