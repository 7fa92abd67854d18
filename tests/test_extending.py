"""The architecture page adds a law, an output and an element: one file and one line each."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from builders import tube_stiffness
from pytest import approx

from jettyfem.soil.base.gathering import laws_in

ROOT = Path(__file__).parent.parent
NEW_FILE = re.compile(r'^```python title="([^"]+)"\n(.*?)^```', re.MULTILINE | re.DOTALL)
SCRIPT = """
import json, jettyfem as jf
layer = {"top": 0, "model": "elastoplastic", "unit_weight": 18, "modulus": "k", "limit": 1e4}
layer["axial"] = {"model": "floating", "friction": 50.0}
model = jf.Model(
    parameters={"k": 2e4, "H": 100.0},
    materials={"steel": {"E": 210e6, "nu": 0.3}},
    sections={"s": jf.Tube(material="steel", diameter=0.8, thickness=0.02, shear=False)},
    soils={"bed": jf.Soil(surface=0, water=0, bottom=-50, loading="static", layers=[layer])},
    nodes={"head": [0, 0, 0]},
    piles={"P": {"head": "head", "toe": -40, "soil": "bed", "section": "s"}},
    cases={"c": {"loads": [{"node": "head", "force": [0, "H", 0]}]}},
    outputs={
        "u": {"quantity": "uy", "node": "head"},
        "curvature": {"quantity": "curvature", "members": ["P"]},
    },
)
result, table = model.solve(), model.response().batch({"H": [200.0]})
shaft = model.pile().curves(-5.0)["t"].max()
print(json.dumps([jf.__file__, result.outputs, result.governing, table["curvature"][0], shaft]))

bearing = {"nodes": ["ground", "deck"], "stiffness": "k", "hardening": 1e6}
push = {"node": "deck", "force": [84.0, 112.0, 0]}
ship = {"node": "deck", "direction": [0.6, 0.8, 0], "energy": 75.0}
model = jf.Model(
    parameters={"k": 1000.0},
    nodes={"ground": [0, 0, 0], "deck": [0, 0, 0]},
    supports={"ground": "fixed", "deck": ["uz", "rx", "ry", "rz"]},
    bearings={"B": bearing},
    cases={"push": {"loads": [push]}, "ship": {"berthing": ship}},
    outputs={
        "u": {"quantity": "uy", "node": "deck"},
        "Fx": {"quantity": "spring_force", "spring": "bearings.B.x"},
    },
)
result, response = model.solve("ship"), model.response("push")
found = {
    "pushed": response.batch({"k": [300.0, 1900.0]})["u"].tolist(),
    "slope": response.gradient({"k": 300.0})["u"]["k"],
    "berthed": [result.outputs["u"], result.outputs["Fx"], result.springs["bearings.B.y"]],
    "energy": result.energies["springs_and_ties"],
    "held": result.reactions["ground"]["fy"],
}
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    """What the script prints in a copy of the package that has the page's files."""
    tmp_path = tmp_path_factory.mktemp("extended")
    ignored = shutil.ignore_patterns(".*", "__pycache__", "tests", "docs", "build")
    copy = shutil.copytree(ROOT, tmp_path / "jettyfem", ignore=ignored)
    for name, code in NEW_FILE.findall((ROOT / "docs" / "architecture.md").read_text("utf-8")):
        (file := copy / name).write_text(code, "utf-8")
        listed = (catalogue := file.with_name("catalogue.py")).read_text("utf-8")
        catalogue.write_text(re.sub(r"(?m)^FILES.* = \(\n", rf'\g<0>    "{file.stem}",\n', listed))
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT], capture_output=True, text=True, cwd=tmp_path
    )
    assert run.returncode == 0, run.stderr
    (home, *of_pile), of_bearing = map(json.loads, run.stdout.splitlines())
    assert Path(home).parent.samefile(copy)
    return of_pile, of_bearing


def test_a_law_an_output_and_an_element_are_added_as_the_page_says(printed):
    outputs, governing, doubled, shaft = printed[0]
    bending = tube_stiffness()[0]
    beta = (2e4 / (4 * bending)) ** 0.25  # Hetenyi's long beam.
    curvature = 100.0 / beta * np.exp(-np.pi / 4) * np.sin(np.pi / 4) / bending
    assert outputs == approx({"u": 200.0 * beta / 2e4, "curvature": curvature}, rel=1e-3)
    assert governing["curvature"]["distance"] == approx(np.pi / 4 / beta, rel=1e-2)
    assert doubled == approx(2.0 * curvature, rel=1e-3)
    assert shaft == approx(50.0 * np.pi * 0.8)

    # The bearing carries k s + 1e6 s^3, and stores k s^2 / 2 + 1e6 s^4 / 4.
    found = printed[1]
    sheared = [np.roots([1e6, 0.0, k, -140.0]).real.max() for k in (300.0, 1900.0)]
    assert found["pushed"] == approx(0.8 * np.array(sheared), rel=1e-6)
    assert found["slope"] == approx(-0.8 * sheared[0] / (300.0 + 3e6 * sheared[0] ** 2), rel=1e-4)
    s = np.sqrt(np.roots([0.25e6, 500.0, -75.0]).max())
    force = 1000.0 * s + 1e6 * s**3
    assert found["berthed"] == approx([0.8 * s, 0.6 * force, 0.8 * force], rel=1e-6)
    assert (found["energy"], found["held"]) == approx((75.0, -0.8 * force), rel=1e-6)


def test_a_law_cannot_take_the_name_of_another():
    with pytest.raises(TypeError, match="'api_sand' exists already"):
        laws_in("jettyfem.soil", ["lateral.api_sand", "axial.api_sand"])
