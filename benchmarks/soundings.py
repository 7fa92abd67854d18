"""A pile in a long sounding, against the same pile in one layer. Usage: python soundings.py"""

import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from timing import hardware, in_turn, seconds

import jettyfem
from jettyfem.soil.cpt.table import _unpacked

ROUNDS = 15
SAMPLES = {"H": np.linspace(300.0, 700.0, 2000)}


def set_up(layer, soil, moving):
    """From the tables, and from the file of a sounding."""
    _unpacked.cache_clear()
    bed = {"surface": "seabed" if moving else 0.0, "water": 0.0, "bottom": -30.0, **soil}
    return jettyfem.Model(
        parameters={"H": 600.0, "seabed": 0.0},
        materials={"steel": {"E": 210e6, "nu": 0.3}},
        sections={"s": {"shape": "tube", "material": "steel", "diameter": 1.2, "thickness": 0.025}},
        soils={"bed": bed | {"loading": "static", "layers": [{"top": 0.0, **layer}]}},
        nodes={"head": [0.0, 0.0, 5.0]},
        piles={"P": {"head": "head", "toe": -20.0, "section": "s", "soil": "bed"}},
        cases={"c": {"loads": [{"node": "head", "force": [0.0, "H", 0.0]}]}},
        outputs={"M": {"quantity": "moment", "members": ["P"]}},
    ).response()


def sites(folder):
    """For each law, one layer and then the same with rows."""
    random = np.random.default_rng(1)
    sand = {"model": "api_sand", "unit_weight": 19.0, "phi": 35.0}
    cone = {"model": "cpt_sand", "unit_weight": 19.0, "qc": 1e4}
    typed, read = {"one layer": (sand, {})}, {"one layer": (cone, {})}
    for count in (3000, 30_000):
        depth, scatter = np.linspace(0.0, 30.0, count), random.standard_normal(count)
        typed[count] = sand | {"phi": np.column_stack([-depth, 35.0 + scatter]).tolist()}, {}
        rows = np.column_stack([depth, np.outer(np.exp(0.2 * scatter), [1e4, 60.0])])
        header = {"header": "depth [m],qc [kPa],fs [kPa]", "comments": ""}
        np.savetxt(path := folder / f"{count}.csv", rows, "%.4f", ",", **header)
        read[count] = cone | {"qc": "cpt", "unit_weight": "cpt"}, {"cpt": path}
    return {"phi in rows": typed, "qc and weight from a file": read}


warnings.simplefilter("ignore")
print(hardware())
with tempfile.TemporaryDirectory() as folder:
    for title, own in sites(Path(folder)).items():
        for moving in (False, True):
            makers = {str(k): partial(set_up, *x, moving) for k, x in own.items()}
            batches = {k: partial(x().batch, SAMPLES, workers=1) for k, x in makers.items()}
            print(f"{title}, with a seabed that is {'a parameter' if moving else 'fixed'}")
            for name, jobs in (("set-up", makers), ("sample", batches)):
                one, *more = in_turn(
                    ROUNDS, **{k: partial(seconds, x) for k, x in jobs.items()}
                ).values()
                few, many = np.divide(more, one)
                print(f"  {name}: 3000 rows {few:.2f} times, 30,000 rows {many:.2f}")
