"""PISA's further reactions in a pile, friction in tension, and the ranges of the newer laws."""

import numpy as np
import pytest
from builders import pile
from pytest import approx

import jettyfem as jf

BARE = {"top": 0.0, "unit_weight": 20.0}
PISA = {
    "sand": BARE | {"model": "pisa_sand", "Dr": 0.75, "G0": [[0, 4e4], [-20, 1.6e5]]},
    "clay": BARE | {"model": "pisa_clay", "su": [90.0, 400.0], "G0": [4e4, 6e5]},
}
ISO = BARE | {"model": "iso_clay", "su": 40.0, "Ip": 0.4, "OCR": 2.0}


def monopile(soil, force=(0, "H", 0), **keys):
    keys = {"toe": -15.0, "head": 10.0, "diameter": 5.0, "E": 8e8, **keys}
    return pile([PISA[soil]], force=force, parameters={"H": 4000.0, "L": 15.0}, **keys)


@pytest.mark.parametrize("soil", PISA)
def test_the_four_reactions_balance_the_load_in_any_direction(soil):
    result = monopile(soil, ("0.6 * H", "0.8 * H", 0)).solve()
    assert result.statics["error"] < 1e-5
    assert result.outputs["u"] == approx(0.8 * monopile(soil).solve().outputs["u"], rel=1e-5)
    table, toe = result.members["P"], result.reactions["P.toe"]
    assert table["shear"][-1] == approx(np.hypot(toe["fx"], toe["fy"]), rel=1e-3)
    assert table["moment"][-1] == approx(np.hypot(toe["mx"], toe["my"]), rel=1e-3)
    assert table["moment"][-1] > 0.01 * result.outputs["M"]
    assert -np.trapezoid(table["py"], table["z"]) + toe["fy"] == approx(-3200, rel=0.02)


@pytest.mark.parametrize("after", [None, "empty"])
@pytest.mark.parametrize("soil", PISA)
def test_a_ship_spends_the_work_of_the_load(soil, after):
    model, loads = monopile(soil), np.linspace(0.0, 4000.0, 81)
    moved = model.response().batch({"H": loads})["u"]
    ship = {"node": "head", "direction": [0, 1, 0], "energy": np.trapezoid(loads, moved)}
    berthed = model.replace(cases={"c": {"berthing": ship, "after": after}, "empty": {}})
    assert berthed.solve("c").outputs["u"] == approx(moved[-1], rel=5e-3)
    assert sum(model.solve().energies.values()) == approx(ship["energy"], rel=5e-3)


@pytest.mark.parametrize("soil", PISA)
def test_gradients_and_a_toe_that_moves(soil):
    response = monopile(soil, toe="-L").response()
    for name, value in {"H": 4000.0, "L": 15.0}.items():
        behind, ahead = response.batch({name: value * np.array([0.995, 1.005])})["u"]
        assert response.gradient()["u"][name] == approx((ahead - behind) / (0.01 * value), rel=2e-3)
    assert response({"L": 17.0})["u"] == approx(
        monopile(soil, toe=-17.0).solve().outputs["u"], rel=1e-3
    )


@pytest.mark.parametrize("soil", PISA)
def test_a_monopile_keeps_a_set(soil):
    model = monopile(soil)
    model = model.replace(cases={**model.cases, "back": {"after": "c"}})
    loaded, back = model.solve("c"), model.solve("back")
    assert 0.1 < back.outputs["u"] / loaded.outputs["u"] < 0.9
    assert back.statics["error"] < 1e-4


@pytest.mark.parametrize("after", [None, "empty"])
def test_sand_holds_three_quarters_in_tension(after):
    layer = BARE | {"model": "linear", "nh": 1e4, "axial": {"model": "unified", "qc": 15e3}}
    model = pile([layer], force=(0, 0, "V"), case={"after": None}, parameters={"V": 1.0}, E=1e13)
    outputs = {x: {"quantity": x, "members": ["P"]} for x in ("bearing", "uplift")}
    model = model.replace(
        cases={"c": model.cases["c"].replace(after=after), "empty": {}},
        outputs=outputs | {"w": {"quantity": "uz", "node": "head"}},
    )
    depth = np.linspace(0.005, 19.995, 2000)
    displaced = 1 - np.tanh(0.3 * np.sqrt(0.76 / 0.0357)) * (0.76 / 0.8) ** 2
    radial = 15e3 / 44 * displaced**0.3 * np.maximum((20 - depth) / 0.8, 1) ** -0.4
    radial += 1500 * (1500 / depth) ** -0.33 * 0.0357 / 0.8
    friction = radial * np.tan(np.radians(29)) * np.pi * 0.8 * 0.01
    toe = (0.12 + 0.38 * displaced) * 15e3 * np.pi * 0.16
    used = np.minimum(0.005 / (0.8 * 15e3**0.5 * (10 * depth) ** 0.25 / (625 * 100**0.75)), 1)
    pull = 0.75 * friction @ (2 * used - used**2)
    found = model.response("c").batch({"V": [2e4, -2e4, pull, -1000.0]})
    assert 2e4 * found["load_factor"][:2] == approx(
        [0.75 * friction.sum(), friction.sum() + toe], rel=5e-3
    )
    assert found["w"][2] == approx(0.005, rel=5e-3)
    assert found["uplift"][2] == approx(pull / (0.75 * friction.sum()), rel=5e-3)
    assert found["bearing"][3] == approx(1000 / (friction.sum() + toe), rel=5e-3)
    table = model.solve("c", parameters={"V": pull}).members["P"]
    at = np.interp(10.0, -table["z"], table["axial_utilisation"])
    assert at == approx(2 * used[1000] - used[1000] ** 2, rel=0.01)


def test_the_cyclic_curve_of_iso_clay():
    layer = ISO | {"cyclic_set": "gulf_of_mexico"}
    static, cyclic = (pile([layer], soil={"loading": x}).pile() for x in ("static", "cyclic"))
    cycles = np.log(2 / (1 - 0.5 + 0.25))  # At half of pu, and 7.5 widths down.
    found = cyclic.curves(-6.0, [0.014 * 0.8 * (1.2 - 0.14 * cycles)])["p"]
    assert found == approx(0.5 * static.curves(-6.0)["capacity"] * (1.47 - 0.14 * cycles))
    with pytest.raises(jf.ModelError, match="needs a `cyclic_set`"):
        pile([ISO], soil={"loading": "cyclic"}).check()


def test_the_default_adhesion_of_iso_clay_is_the_mean_along_the_pile():
    ratio = 10 * np.linspace(0.005, 19.995, 2000) / 40
    alpha = np.minimum(0.5 * np.maximum(ratio**0.5, ratio**0.25), 1).mean()
    assert pile([ISO]).pile().curves(-18.0)["capacity"] == approx((9 + 3 * alpha) * 32, rel=1e-3)


def test_rock_counts_from_its_own_surface():
    rock = BARE | {"model": "weak_rock", "qu": 2000.0, "Er": 1e5, "RQD": 0.5}
    layers = [ISO, rock | {"top": -4.0}, rock | {"top": -4.5}]
    assert pile(layers).pile().curves(-4.8)["capacity"] == approx(2000 * 0.8 * 2.4 / 1.5)


@pytest.mark.parametrize(
    ("layer", "keys", "warning"),
    [
        (PISA["sand"], {}, "has a width outside 5 to 10 m"),
        (PISA["clay"], {"diameter": 5.0, "toe": -40.0}, "L/D outside 2 to 6"),
        (PISA["clay"], {"soil": {"loading": "cyclic"}}, "pisa_clay stays static"),
        (PISA["sand"] | {"G0": 80.0}, {}, "kPa, not MPa"),
        (BARE | {"model": "cpt_sand", "qc": 12.0}, {}, "kPa, not MPa"),
        (BARE | {"model": "cpt_sand", "qc": 12e3}, {"toe": -5.0}, "L/D under 10"),
        (BARE | {"model": "cpt_sand", "qc": 12e3}, {}, "by 1% of its width"),
        (BARE | {"model": "cpt_clay", "qnet": 3e3}, {}, "made for soft clay"),
        (BARE | {"model": "liquefied_sand"}, {}, "below 6 m"),
        (ISO | {"OCR": 20.0}, {}, "OCR = 20 is outside"),
    ],
)
def test_a_law_warns_outside_its_range(layer, keys, warning):
    assert warning in " ".join(pile([layer], **keys).solve().warnings)


def test_a_toe_just_above_another_typed_layer_draws_a_warning():
    layers = [ISO | {"top": z, "axial": {"model": "unified", "qt": 900.0}} for z in (0.0, -21.0)]
    assert "within 1.5 widths of the next layer" in pile(layers).check()[0]
    assert pile(layers, toe=-19.0).check() == []


@pytest.mark.parametrize("layer", [PISA["sand"] | {"Dr": 75.0}, ISO | {"Ip": 30.0}])
def test_per_cent_is_refused(layer):
    with pytest.raises(jf.ModelError, match="a fraction"):
        pile([layer]).check()
