"""Steps through a stage or an imposed movement: peaks that are passed, and collapses."""

import numpy as np
import pytest
from builders import IZ, E
from faults import warns
from pytest import approx
from staged_models import (
    OUTPUTS,
    cantilever,
    in_turn,
    tip,
)

import jettyfem as jf


@pytest.mark.parametrize("loaded", ["a", "b"])
def test_a_stage_snaps_through_a_peak_where_it_stands_again(loaded):
    """The spring peaks at 100, falls to 60, and then rises by 1000 for each metre."""
    curve = {"displacements": [0.01, 0.03, 0.23], "forces": [100, 60, 260]}
    model = jf.Model(
        parameters={"H": 50.0},
        nodes={"Z": [0, 0, 0]},
        supports={"Z": ["ux", "uz", "rx", "ry", "rz"]},
        springs={"S": {"node": "Z", "direction": "uy", **curve}},
        cases=in_turn({"a": tip(20), "b": tip("H")} | {loaded: tip("H")}),
        outputs={"u": OUTPUTS["u"]},
    )
    loads = np.linspace(101, 250, 12)
    table = model.response("b").batch({"H": [*loads, 270]})
    assert table["u"][:-1] == approx(0.03 + (loads - 60) / 1000)
    assert warns(table.row(0), "snaps through")
    assert table["status"][-1] == "collapsed"


def test_an_imposed_movement_snaps_through_likewise():
    """The same spring, pulled through a bar of 500 kN/m: 60 + 1000 (u - 0.03) = 500 (d - u)."""
    curve = {"displacements": [0.01, 0.03, 0.23], "forces": [100, 60, 260]}
    model = jf.Model(
        parameters={"d": 0.3},
        materials={"soft": {"E": 2000.0 / np.pi, "nu": 0.3}},
        sections={"bar": {"shape": "circle", "material": "soft", "diameter": 1.0}},
        nodes={"Z": [0, 0, 0], "A": [0, 1, 0]},
        beams={"B": {"nodes": ["Z", "A"], "section": "bar"}},
        supports={"A": "fixed"},
        springs={"S": {"node": "Z", "direction": "uy", **curve}},
        cases={"c": {"loads": [{"node": "A", "displacement": {"uy": "d"}}]}},
        outputs={"u": OUTPUTS["u"]},
    )
    moved = np.linspace(0.215, 0.5, 12)
    table = model.response()._batch({"d": moved})
    assert table["u"] == approx((500 * moved - 30) / 1500)
    assert all(warns(table.row(i), "snaps through") for i in range(12))


def test_a_stage_buckles_at_its_share_of_the_way():
    cases = {
        name: {"loads": [{"node": "Z", "force": [-x, 0, 0]}], "second_order": True}
        for name, x in (("a", 5e3), ("b", 15e3))
    }
    result, euler = cantilever(cases).solve("b"), np.pi**2 * E * IZ / 64
    assert (result.status, result.collapsed_in) == ("collapsed", "b")
    assert result.load_factor == approx((euler - 5e3) / 1e4, rel=1e-3)
