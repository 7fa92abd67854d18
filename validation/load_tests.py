"""Measured lateral load tests on piles, and the loads that each p-y law predicts for them."""

import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core.aliases import Values
from ..fem.model import Model
from ..soil.cpt.robertson import correlations
from ..soil.lateral.pisa.reactions import SLENDERNESS

SMALL, LARGE = 0.01, 0.1
"""The two ground deflections at which measured and predicted loads are compared, as fractions of
the pile diameter. LARGE is cut back to the end of a test's record. SMALL is skipped if the record
starts later, and a record of only one or two points uses its first point instead."""
MULTIPLIERS = 2.0 ** np.linspace(-4.0, 5.0, 19)
PUSHES = 60
SAND_PHI = 40.0
"""The friction angle phi [deg] used for every test site in sand.

The cone resistance gives more, but this is the upper limit of the p-y laws.
"""


class Comparison(NamedTuple):
    """A measured lateral load [kN] and a p-y law's prediction [kN], at one deflection of one test.

    `large` is true at the larger of the two deflections compared. `multiplier` is the factor on the
    soil resistance p with which the law gives the measured load.
    """

    test: str
    site: str
    large: bool
    measured: float
    predicted: float
    multiplier: float


@cache
def records() -> dict[str, Any]:
    """Return the field test data in `field_tests.toml`, with its tables `sites` and `tests`."""
    return tomllib.loads(Path(__file__).with_name("field_tests.toml").read_text("utf-8"))


def _pisa_sand(site: Mapping[str, Any]) -> dict[str, Any]:
    """Return a site's relative density `Dr` and small-strain shear modulus `G0` [kPa] for PISA.

    Values that were not measured are correlated from the cone resistance qc alone, by Baldi for Dr
    and by Rix and Stokoe for G0.
    """
    if "G0" in site:
        return {"Dr": site["Dr"], "G0": site["G0"]}
    levels = np.linspace(0.0, site["qc"][-1][0], 101)
    qc = np.maximum(np.interp(-levels, *(np.array(site["qc"]) * [-1.0, 1.0]).T), 1.0)
    stress = np.maximum(-levels * site["unit_weight"], 1.0)
    found = correlations((qc, qc, np.nan), (stress, stress), np.nan, np.nan)
    density = np.column_stack([levels, np.clip(found["Dr_baldi"], 0.05, 1.0)])
    return {"Dr": site.get("Dr", density), "G0": np.column_stack([levels, found["G0_rix"]])}


def _laws(
    site: Mapping[str, Any], pile: Mapping[str, float]
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield (name, layer keys) for each p-y law that applies to a test site and pile."""
    if "su" in site:
        su = {"su": site["su"]}
        for law in ("api_clay", "matlock_clay", "welch_reese_clay", "reese_stiff_clay"):
            yield law, su
        for ratio in (4, 10):
            yield f"iso_clay OCR {ratio}", su | {"Ip": 0.2, "OCR": float(ratio)}
        yield "pisa_clay", su | {"G0": site["G0"]}
        return
    yield from ((law, {"phi": SAND_PHI}) for law in ("api_sand", "reese_sand"))
    yield from ((law, {"qc": site["qc"]}) for law in ("cpt_sand", "cpt_sand_power"))
    if SLENDERNESS[0] <= pile["L"] / pile["D"] <= SLENDERNESS[1]:
        yield "pisa_sand", _pisa_sand(site)


def _model(site: Mapping[str, Any], pile: Mapping[str, float], law: Mapping[str, Any]) -> Model:
    """Return the model of a lateral load test, with the parameters `push` [m] and p-multiplier `m`.

    The pile's top is displaced by `push`, so that there is equilibrium even past a peak load.
    """
    layer = {"top": 0.0, "unit_weight": site["unit_weight"], "p_multiplier": "m", **law}
    tube = {"shape": "tube", "material": "steel", "diameter": pile["D"], "thickness": pile["t"]}
    soil = {"surface": 0.0, "water": site["water"], "bottom": -pile["L"], "loading": "static"}
    return Model(
        parameters={"m": 1.0, "push": SMALL * pile["D"]},
        materials={"steel": {"E": 210e6, "nu": 0.3}},
        sections={"tube": tube},
        soils={"site": soil | {"layers": [layer]}},
        nodes={"top": [0.0, 0.0, pile["e"]], "ground": [0.0, 0.0, 0.0]},
        beams={"above": {"nodes": ["top", "ground"], "section": "tube"}},
        piles={"P": {"head": "ground", "toe": -pile["L"], "section": "tube", "soil": "site"}},
        cases={"push": {"loads": [{"node": "top", "displacement": {"uy": "push"}}]}},
        outputs={"y": {"quantity": "uy", "node": "ground"}, "H": {"quantity": "fy", "node": "top"}},
    )


def _loads(model: Model, deflections: Values, multipliers: Values) -> Values:
    """Return the lateral loads [kN] at given ground deflections [m], in a row per p-multiplier."""
    pushes = np.geomspace(deflections.min(), 12.0 * deflections.max(), PUSHES)
    grid = np.meshgrid(pushes, multipliers)
    table = model.response()._batch({"push": grid[0].ravel(), "m": grid[1].ravel()}, 1)
    y, load = (
        np.where(table["status"] == "converged", table[x], np.nan).reshape(grid[0].shape)
        for x in "yH"
    )
    rows = (np.log([a[a > 0.0], b[a > 0.0]]) for a, b in zip(y, load, strict=True))
    return np.exp([np.interp(np.log(deflections), a, b, right=np.nan) for a, b in rows])


def _compared(name: str, test: Mapping[str, Any], model: Model) -> Iterator[Comparison]:
    """Yield a pile test's measured and predicted loads, at a small and at a large deflection.

    Those are `SMALL` and `LARGE` times the diameter, as far as the test's record covers them.
    """
    y, width = 1e-3 * np.array(test["y"]), test["pile"]["D"]
    small = SMALL * width if len(y) > 2 else y[0]
    deflections = np.array([*[small] * bool(small >= y[0]), min(LARGE * width, y[-1])])
    multipliers = MULTIPLIERS if "qc" in records()["sites"][test["site"]] else np.ones(1)
    loads = _loads(model, deflections, multipliers).T
    for at, own in zip(deflections, loads, strict=True):
        measured, known = np.interp(at, y, test["H"]), np.isfinite(own)
        logs = np.log([own, multipliers])[:, known]
        fit = np.interp(np.log(measured), logs[0], logs[1], np.nan, np.nan)
        figures = map(float, (measured, own[multipliers == 1.0].item(), np.exp(fit)))
        yield Comparison(name, test["site"], bool(at == deflections[-1]), *figures)


@cache
def comparisons() -> dict[str, list[Comparison]]:
    """Return the comparisons of predicted with measured loads in all field tests, by p-y law."""
    found: dict[str, list[Comparison]] = {}
    for name, test in records()["tests"].items():
        site = records()["sites"][test["site"]]
        for law, keys in _laws(site, test["pile"]):
            model = _model(site, test["pile"], {"model": law.split()[0], **keys})
            found.setdefault(law, []).extend(_compared(name, test, model))
    return found
