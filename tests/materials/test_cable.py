"""Lines with a table, and lines that sag."""

import numpy as np
import pytest
from builders import frame
from pytest import approx
from scipy.optimize import brentq

import jettyfem as jf

TABLE = {"extensions": [1.0, 2.0, 2.5], "forces": [100.0, 400.0, 800.0]}


def line(case, anchor=(-100, 0, 0), **keys):
    return jf.Model(
        parameters={"x": 0.0, "w": 0.1},
        nodes={"end": [0, 0, 0]},
        supports={"end": ["uy", "uz", "rx", "ry", "rz"]},
        ties={"line": {"node": "end", "anchor": list(anchor), **keys}},
        cases={"c": case},
        outputs={
            "T": {"quantity": "tie_force", "tie": "line"},
            "u": {"quantity": "ux", "node": "end"},
        },
    )


MOVED = {"loads": [{"node": "end", "displacement": {"ux": "x"}}]}


def test_a_table_is_followed_from_the_pretension_and_warns_at_its_end():
    found = (
        line(MOVED, prestress=250.0, **TABLE).response().batch({"x": [-2.0, -1.0, 0.0, 0.75, 1.5]})
    )
    assert found["T"] == approx([0.0, 50.0, 250.0, 600.0, 1200.0])
    assert found.warnings[0].startswith("in 1 of 5 samples, ties.line pulls beyond the last")


@pytest.mark.parametrize("curve", [{"stiffness": 500.0}, TABLE])
def test_a_line_that_sags_follows_the_catenary(curve):
    def chord(tension):
        own = (
            tension / 500.0
            if "stiffness" in curve
            else np.interp(tension, [0, *TABLE["forces"]], [0, *TABLE["extensions"]])
        )
        return own + 20.0 * tension * np.arcsinh(5.0 / tension)

    tensions = np.array([35.0, 50.0, 70.0, 150.0, 700.0])
    response = line(MOVED, weight="w", prestress=50.0, **curve).response()
    assert response.batch({"x": chord(tensions) - chord(50.0)})["T"] == approx(tensions, rel=3e-3)
    assert 0.0 < response({"x": -30.0})["T"] < 5.0
    assert response({"x": 0.1, "w": 0.0})["T"] == approx(
        line(MOVED, prestress=50.0, **curve).response()({"x": 0.1})["T"]
    )


def test_a_ship_spends_the_work_that_straightens_a_line():
    keys = {"weight": 0.3, "prestress": 60.0, **TABLE}
    pull = [{"node": "end", "force": [60.0, 0, 0]}]
    result = line(
        {"loads": pull, "berthing": {"node": "end", "direction": [1, 0, 0], "energy": 200.0}},
        **keys,
    ).solve()
    way = np.linspace(0.0, result.outputs["u"], 2001)
    assert np.trapezoid(
        line(MOVED, **keys).response().batch({"x": way})["T"] - 60.0, way
    ) == approx(200.0, rel=1e-4)


def test_a_guy_is_jacked_in_a_stage_and_then_holds_its_mast():
    guy = {
        "node": "b",
        "anchor": [-40, 0, 0],
        "stiffness": 2000.0,
        "weight": 0.2,
        "prestress": 40.0,
    }
    push = [{"node": "b", "force": [50.0, 0, 0]}]
    model = frame(
        {"a": [0, 0, 0], "b": [0, 0, 10]}, {"a": "fixed"}, ties={"guy": guy}, shear=False
    ).replace(
        cases={
            "bare": {"without": ["guy"]},
            "jacked": {"after": "bare"},
            "pushed": {"after": "jacked", "loads": push},
        }
    )
    assert model.solve("jacked").ties["guy"] == approx(40.0)
    length, mast = np.hypot(40, 10), 3.0 * 210e6 * 8e-4 / 1e3
    cos = 40.0 / length

    def misfit(tension):
        stretch = (tension - 40.0) / 2000.0 + 8.0**2 * length / 24.0 * (40.0**-2 - tension**-2)
        return cos * (50.0 - cos * (tension - 40.0)) / mast - stretch

    assert model.solve("pushed").ties["guy"] == approx(brentq(misfit, 40.0, 200.0), rel=2e-3)


def test_the_weight_of_a_line_hangs_on_its_ends():
    result = line(
        MOVED | {"self_weight": True}, stiffness=500.0, weight=0.1, prestress=50.0
    ).solve()
    assert result.reactions["end"]["fz"] == approx(5.0)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "give `stiffness`, or else"),
        ({"stiffness": 1.0, "weight": 0.1}, "needs the `prestress`"),
        ({"extensions": [1, 2], "forces": [5, 5]}, "forces must rise"),
        ({"extensions": [1, 2], "forces": [5]}, "as many of each"),
        (TABLE | {"prestress": 900.0}, "beyond the last"),
        (TABLE | {"yield_force": 900.0}, "goes with a `stiffness`"),
    ],
)
def test_a_bad_line_is_refused(keys, message):
    with pytest.raises(jf.ModelError, match=message):
        line(MOVED, **keys).check()
