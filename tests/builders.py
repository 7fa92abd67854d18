"""Small models for the tests."""

import copy
import tomllib
from functools import cache

import numpy as np

import jettyfem as jf
from jettyfem.examples import FOLDER

E, NU = 210e6, 0.3
G = E / (2 + 2 * NU)
AREA, IY, IZ, J, SHEAR_AREA = 0.02, 8e-4, 3e-4, 5e-4, 0.008


@cache
def example(name):
    return jf.load(FOLDER / f"{name}.toml")


@cache
def in_one_step(name):
    """An example whose first case follows no other."""
    key, case = next(iter(example(name).cases.items()))
    return example(name).replace(cases={key: case.replace(after=None)})


def tables_of(name):
    return tomllib.loads((FOLDER / f"{name}.toml").read_text())


def changed(name, changes):
    """An example with values replaced at dotted places. None removes a key."""
    tables = tables_of(name)
    for place, value in changes.items():
        *path, key = (int(x) if x.isdigit() else x for x in place.split("."))
        table = tables
        for step in path:
            table = table.setdefault(step, {}) if isinstance(table, dict) else table[step]
        if value is None:
            del table[key]
        else:
            table[key] = copy.deepcopy(value)
    return jf.Model(**tables)


def frame(nodes, supports, loads=(), *, beams=None, shear=True, case=None, **tables):
    """Beams of one general section, by default one chain through all nodes."""
    section = jf.General(
        material="steel",
        area=AREA,
        Iy=IY,
        Iz=IZ,
        J=J,
        width=0.4,
        shear_area=SHEAR_AREA if shear else None,
        shear=shear,
    )
    beams = {"B": {"nodes": list(nodes)}} if beams is None else beams
    return jf.Model(
        materials={"steel": jf.Material(E=E, nu=NU, unit_weight=78.5)},
        sections={"s": section},
        nodes=nodes,
        supports=supports,
        beams={name: {"section": "s", **beam} for name, beam in beams.items()},
        cases={"c": {"loads": list(loads), **(case or {})}},
        **tables,
    )


def pile(
    layers,
    *,
    toe=-20.0,
    head=0.0,
    diameter=0.8,
    force=(0, 100, 0),
    soil=None,
    keys=None,
    case=None,
    shear=True,
    **tables,
):
    """One tube in soil whose surface is at level 0, under water."""
    bed = {"surface": 0.0, "water": 5.0, "bottom": -100.0, "loading": "static", "layers": layers}
    return jf.Model(
        materials={"steel": jf.Material(E=tables.pop("E", E), nu=NU, unit_weight=78.5)},
        sections={"s": jf.Tube(material="steel", diameter=diameter, thickness=0.02, shear=shear)},
        soils={"bed": bed | (soil or {})},
        nodes={"head": [0, 0, head]},
        piles={"P": {"head": "head", "toe": toe, "soil": "bed", "section": "s", **(keys or {})}},
        cases={"c": {"loads": [{"node": "head", "force": list(force)}], **(case or {})}},
        outputs={
            "u": {"quantity": "uy", "node": "head"},
            "M": {"quantity": "moment", "members": ["P"]},
        },
        **tables,
    )


def tube_stiffness(diameter=0.8, thickness=0.02):
    """EI and EA."""
    inner = diameter - 2 * thickness
    return E * np.pi / 64 * (diameter**4 - inner**4), E * np.pi / 4 * (diameter**2 - inner**2)


def sand(top=0.0, **keys):
    return {"top": top, "model": "api_sand", "unit_weight": 19.0, "phi": 32.0, "k": 15e3} | keys


def clay(top=0.0, **keys):
    return {"top": top, "model": "api_clay", "unit_weight": 17.0, "su": 30.0, "eps50": 0.01} | keys
