import json

import pytest
from builders import changed, example
from pytest import approx

import jettyfem as jf
from jettyfem.examples import FOLDER


def test_a_combination_is_solved_as_one_case():
    both = changed("dolphin", {"cases.both": {"combine": {"push": 0.5, "berthing": 1.2}}})
    by_hand = changed(
        "dolphin",
        {
            "cases.berthing.berthing.energy": 420.0,
            "cases.berthing.loads": [{"node": "head", "force": [0, 350, 0]}],
        },
    )
    assert both.solve("both").outputs == approx(by_hand.solve("berthing").outputs, rel=1e-9)


def test_self_weight_takes_its_factor():
    model = changed(
        "dolphin",
        {
            "materials.steel.unit_weight": 78.5,
            "cases.G": {"self_weight": True},
            "cases.ULS": {"combine": {"G": 1.35}},
        },
    )
    assert model.solve("ULS").reactions["P1.toe"]["fz"] == approx(
        1.35 * model.solve("G").reactions["P1.toe"]["fz"]
    )


def test_a_case_that_combines_itself_is_refused():
    with pytest.raises(jf.ModelError, match="circle"):
        changed("dolphin", {"cases.a": {"combine": {"a": 1.0}}}).check()


def test_envelope_names_the_governing_cases(command):
    found = json.loads(command("envelope", FOLDER / "dolphin.toml", "--json")[1])["extremes"]["u"]
    assert (found["min_at"], found["max_at"]) == ("push", "berthing")
    assert (found["min"], found["max"]) == approx((0.45139, 0.67167), rel=5e-3)


def test_a_sweep_is_symmetric_and_passes_through_the_known_answer():
    table = example("berthing_beam").sweep("berthing", 276)
    assert table["sigma"] == approx(table["sigma"][::-1], rel=1e-6)
    assert table["M_beam"][38] == approx(12110.0, rel=5e-3)
    assert (
        example("berthing_beam").envelope(["berthing"], sweep=12)["extremes"]["u1"]["max_at"]
        == "berthing at 0 m"
    )
