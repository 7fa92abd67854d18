"""Second order, memory and the group effect by default, and what a stage may not drop."""

import pickle

import numpy as np
import pytest
from builders import IZ, E, frame
from faults import fault, tables

import jettyfem as jf

LENGTH, PUSH = 5.0, 10.0
EULER = np.pi**2 * E * IZ / (2 * LENGTH) ** 2


def column(**case):
    """A cantilever whose axial force is the share `n` of Euler's load."""
    return frame(
        {"A": [0, 0, 0], "B": [0, 0, LENGTH]},
        {"A": "fixed"},
        [{"node": "B", "force": [0, PUSH, f"-n * {EULER}"]}],
        shear=False,
        case=case,
        parameters={"n": 0.01},
        outputs={"M": {"quantity": "moment", "members": ["B"]}},
        limit_states={"strength": "100 - M"},
    )


def amplified(n):
    """The moment at the foot in second order (Timoshenko and Gere)."""
    angle = 0.5 * np.pi * np.sqrt(n)
    return PUSH * LENGTH * np.tan(angle) / angle


def test_a_sample_is_solved_in_second_order_below_a_critical_factor_of_ten():
    n = np.array([0.01, 0.06, 0.101, 0.3, 0.8])
    table = column().response().batch({"n": n})
    assert table["M"] == pytest.approx([50.0, 50.0, *amplified(n[2:])], rel=2e-3)
    assert table.warnings == ()
    assert column().solve(parameters={"n": 1.2}).load_factor == pytest.approx(1 / 1.2, rel=0.01)


def test_the_response_does_not_jump_where_the_second_order_sets_in():
    moments = column().response().batch({"n": np.linspace(0.05, 0.12, 701)})["M"]
    assert np.diff(moments).min() > -1e-3
    assert np.diff(moments).max() < 5e-4 * moments[0]


@pytest.mark.parametrize("n", [0.08, 0.5])
def test_every_call_gives_the_same_answer_in_second_order(n):
    response, result = column().response(), column().solve(parameters={"n": n})
    assert result.outputs["M"] == response({"n": n})["M"] == response.batch({"n": [0, n]})["M"][1]
    assert result.members["B"]["moment"].max() == pytest.approx(result.outputs["M"], rel=1e-6)
    assert result.statics["error"] < 1e-3
    assert pickle.loads(pickle.dumps(result)).outputs == result.outputs
    ahead, behind = response.batch({"n": [1.01 * n, 0.99 * n]})["M"]
    wanted = (ahead - behind) / (0.02 * n)
    assert response.gradient({"n": n})["M"]["n"] == pytest.approx(wanted, rel=0.01)


def test_false_keeps_the_first_order_and_withholds_the_verdict():
    summary = column(second_order=False).summary(parameters={"n": 0.3})
    assert (summary.outputs["M"]["max"], summary.verdict) == (pytest.approx(50.0), "not shown")
    assert column(second_order=False).summary(parameters={"n": 0.09}).verdict == "met"


def test_a_margin_smaller_than_the_second_order_that_was_left_out_is_not_shown():
    model = column().replace(limit_states={"strength": "51 - M"})
    assert amplified(0.05) > 51.0 > amplified(0.01)
    assert model.summary(parameters={"n": 0.05}).verdict == "not shown"
    assert model.summary(parameters={"n": 0.01}).verdict == "met"


def test_a_pile_near_buckling_fails_in_a_stage_and_in_a_combination_too():
    own = tables("first_order_buckling")
    own["cases"] |= {"before": {}, "staged": {"after": "before", "combine": {"a": 1.0}}}
    model = jf.Model(**own, combinations={"ULS": {"permanent": {"a": 1.0}}})
    for case in ("a", "staged", "ULS_1"):
        assert model.solve(case).outputs["M"] == pytest.approx(30357, rel=5e-3)


@pytest.mark.parametrize("quantity", ["en1993", "iso19902"])
def test_a_check_with_a_buckling_length_counts_no_amplification_twice(quantity):
    own = tables("first_order_buckling")
    own["outputs"]["steel"] |= {"quantity": quantity, "buckling_length": 56.0}
    own["cases"]["a"]["loads"][0]["force"] = [0, 400, -8000]
    own["cases"] |= {
        x: own["cases"]["a"] | {"second_order": x == "second"} for x in ("first", "second")
    }
    model = jf.Model(**own)
    default, first, second = (model.solve(x) for x in ("a", "first", "second"))
    assert default.outputs == pytest.approx({**first.outputs, "M": second.outputs["M"]})
    assert default.working["steel"] == first.working["steel"]
    assert model.summary("a").piles["P1"]["steel"]["value"] == first.outputs["steel"]
    assert model.summary("a").verdict == "met"


def test_a_term_that_ignores_its_buckling_length_gets_the_second_order():
    own = tables("first_order_buckling")
    own["outputs"]["steel"] |= {"buckling_length": 56.0, "term": "bending"}
    own["cases"]["a"]["loads"][0]["force"] = [0, 400, -8000]
    own["cases"] |= {
        x: own["cases"]["a"] | {"second_order": x == "second"} for x in ("first", "second")
    }
    model = jf.Model(**own)
    default, first, second = (model.solve(x).outputs["steel"] for x in ("a", "first", "second"))
    assert default == pytest.approx(second)
    assert first < 0.9 * second  # The critical load factor is under 10.
    assert model.summary("first").verdict == "not shown"


def test_a_buckling_length_that_hides_a_failure_withholds_the_verdict():
    own = tables("first_order_buckling")
    own["outputs"]["steel"]["buckling_length"] = 5.0
    summary = jf.Model(**own).summary()
    assert (summary.outputs["steel"]["max"] < 1.0, summary.verdict) == (True, "not shown")


def test_a_berthing_is_solved_again_with_memory_where_that_matters():
    own = tables("berthing_without_memory")
    ship, load = (own["cases"]["both"][x] for x in ("berthing", "loads"))
    load[0]["force"][1] = "H"
    own["cases"] |= {
        "load": {"loads": load},
        "ship": {"after": "load", "keep": True, "berthing": ship},
        "factored": {"reactions": {"both": 1.5}},
    }
    model, samples = jf.Model(**own, parameters={"H": -495.0}), {"H": [-495.0, -300.0, 0.0, 200.0]}
    direct, staged = (model.response(x).batch(samples) for x in ("both", "ship"))
    assert direct["F"] == pytest.approx(staged["F"], rel=0.015)
    assert (direct["F"][0], direct.warnings) == (pytest.approx(451.4, rel=2e-3), ())
    found = model.solve("factored", parameters={"H": -300.0})
    assert found.outputs["F"] == pytest.approx(1.5 * direct["F"][1], rel=1e-3)


def group(case=None, pile=None, layer=None):
    own = tables("group_at_3_widths")
    own["cases"]["a"] = {"loads": [{"node": "cap", "force": ["Hx", "Hy", 0]}]} | (case or {})
    own["rows"][0]["piles"]["P{i}_{j}"] |= pile or {}
    own["soils"]["berth"]["layers"][0] |= layer or {}
    return jf.Model(**own, parameters={"Hx": 0.0, "Hy": 9000.0})


def test_close_piles_get_their_multipliers_for_the_direction_of_each_sample():
    table = group().response().batch({"Hx": [0.0, 0.0, 9000.0], "Hy": [9000.0, -9000.0, 0.0]})
    assert table["M"] == pytest.approx(4774.1, rel=1e-3)
    skew = {"Hx": 5000.0, "Hy": -7000.0}
    asked = group({"group_effect": [5, -7, 0]}).solve(parameters=skew)
    assert group().solve(parameters=skew).outputs == pytest.approx(asked.outputs, rel=1e-4)


def test_false_and_a_piles_own_multiplier_turn_the_group_effect_off_but_a_layers_does_not():
    moments = [
        group(**x).solve().outputs["M"]
        for x in ({"case": {"group_effect": False}}, {"pile": {"p_multiplier": 1.0}})
    ]
    assert moments == pytest.approx([3822, 3822], rel=1e-3)
    assert group(layer={"p_multiplier": 1.0}).solve().outputs["M"] == pytest.approx(
        4774.1, rel=1e-3
    )


def test_piles_that_a_sample_brings_close_get_their_multipliers():
    own = tables("group_at_3_widths")
    own["rows"][0]["nodes"]["N{i}_{j}"] = ["s * {i-1}", "s * {j-1}", -10.0]
    own["nodes"]["cap"] = ["s", "s", -10.0]
    found = jf.Model(**own, parameters={"s": 12.0}).response()({"s": 3.0})
    assert found["M"] == pytest.approx(4774.1, rel=2e-3)


def test_a_stage_that_would_refill_the_harbour_is_refused_until_it_sets_the_level():
    own = tables("stage_refills_harbour")
    with pytest.raises(jf.ModelError, match=r"cases\.loaded does not set dredge"):
        jf.Model(**own).solve("loaded")
    own["cases"]["loaded"]["parameters"]["dredge"] = -9.0
    assert jf.Model(**own).solve("loaded").outputs["M"] == pytest.approx(439.0, rel=2e-3)


def test_a_stage_that_would_undo_corrosion_is_refused():
    own = tables("stage_drops_loads")
    own["sections"]["pile"]["thickness"] = "0.03 - loss"
    own["cases"] = {
        "old": {"parameters": {"loss": 0.005}},
        "ship": own["cases"]["ship"] | {"after": "old"},
    }
    with pytest.raises(jf.ModelError, match=r"sections\.pile\.thickness"):
        jf.Model(**own, parameters={"loss": 0.0}).solve("ship")


def test_a_stage_that_would_drop_a_weight_has_to_say_whether_it_keeps_it():
    with pytest.raises(jf.ModelError, match="keep = true"):
        fault("stage_drops_loads").solve("ship")
    own = tables("stage_drops_loads")
    for keys, moment in (
        ({"keep": True}, 23142),
        ({"keep": True, "combine": {"dead": 1.0}}, 23142),
        ({"keep": False}, 13138),
    ):
        cases = own["cases"] | {"ship": own["cases"]["ship"] | keys}
        assert fault("stage_drops_loads", cases=cases).solve("ship").outputs["M"] == pytest.approx(
            moment, rel=2e-3
        )


def test_kept_loads_pass_down_a_chain_without_the_ship():
    own = tables("stage_drops_loads")
    own["cases"]["ship"]["keep"] = True
    own["cases"]["later"] = {
        "after": "ship",
        "keep": True,
        "loads": [{"node": "head", "force": [0, 50, 0]}],
    }
    result = jf.Model(**own).solve("later")
    assert result.outputs["F"] == 0.0
    assert [result.statics["loads"][x] for x in ("fy", "fz")] == pytest.approx([350, -9000])


def test_a_push_by_a_prescribed_displacement_has_its_reaction_as_its_curve():
    stiffness = 3 * E * IZ / LENGTH**3
    push = [{"node": "B", "displacement": {"uy": -0.02}}]
    model = frame({"A": [0, 0, 0], "B": [0, 0, LENGTH]}, {"A": "fixed"}, push, shear=False)
    for curve in (model.solve().curve, model.pushover()):
        assert curve["deflection"][[0, -1]] == pytest.approx([0.0, 0.02])
        assert curve["load"] == pytest.approx(stiffness * curve["deflection"], rel=1e-6)


def test_a_pushover_by_a_displacement_passes_the_peak_of_a_pile_that_yields():
    model = fault("one_pile")
    push, result = model.pushover("imposed"), model.solve("imposed")
    assert push["load"][-1] == pytest.approx(result.outputs["V"], rel=1e-3)
    assert push["deflection"][-1] == pytest.approx(0.03)
    assert push["capacity"] > push["load"][-1]
    assert [x["member"] for x in push["hinges"]] == ["P"]
