"""A verdict is met, fails or is not shown, and rests on the worst case, place and moment."""

import json
import pickle

import numpy as np
import pytest
from builders import example, frame
from combined_properties import combined_model
from faults import FOLDER, fault, tables

import jettyfem as jf
from jettyfem.core.notices import Concern, Notice
from jettyfem.examples import FOLDER as EXAMPLES


def test_a_warning_is_its_text_with_a_place_and_a_kind():
    (notice,) = fault("verdict_never_checked").check()
    for own in (notice, pickle.loads(pickle.dumps(notice)), notice.framed("in a, ")):
        assert (own.place, own.kind, own.voids_verdict) == (
            "limit_states.strength",
            "unchecked",
            True,
        )
    assert json.dumps(notice) == json.dumps(notice.text)
    assert not Notice("cannot be trusted", Concern.REMARK).voids_verdict


def test_a_limit_state_that_is_never_checked_withholds_the_verdict_everywhere(command, tmp_path):
    path = FOLDER / "verdict_never_checked.toml"
    status, printed, _ = command("run", path, "--strict", "--report", "r.html")
    assert status == 4
    for text in (printed, (tmp_path / "r.html").read_text()):
        assert "Verdict: NOT SHOWN" in text and "strength is never checked" in text
        assert "every limit state is met" not in text
    summary = json.loads(command("run", path, "--json")[1])["summary"]
    assert (summary["verdict"], summary["passes"]) == ("not shown", False)
    assert command("envelope", path, "--strict")[0] == 4


def test_a_check_above_one_fails_though_no_limit_state_reads_it(command):
    model = fault("characteristic_ignored", limit_states={})
    assert model.summary().reasons == [
        "The check steel is above 1 in ULS_2. Its greatest value is 1.333."
    ]
    model.save("m.toml")
    assert [command(x, "m.toml", "--strict")[0] for x in ("run", "envelope")] == [4, 4]


@pytest.mark.parametrize(
    ("output", "margin", "worst"),
    [
        ({"quantity": "tie_force", "tie": "T"}, "900 - x", 967.0),
        ({"quantity": "berthing_force"}, "950 - x", 1000.0),
        ({"quantity": "fender_force", "fender": "F"}, "950 - x", 1000.0),
        ({"quantity": "uy", "node": "head"}, "0.018 - abs(x)", 967.0 / 50000),
        ({"quantity": "fy", "node": "A"}, "900 + x", -967.0),
    ],
)
def test_a_limit_state_is_judged_at_its_worst_on_the_way(output, margin, worst):
    own = tables("tie_judged_at_end")
    own["nodes"]["A"], own["ties"]["T"]["anchor"] = own["ties"]["T"]["anchor"], "A"
    own |= {"supports": {"A": "pinned"}, "outputs": {"x": output}, "limit_states": {"g": margin}}
    model = jf.Model(**own)
    found = model.summary().limit_states["g"]
    assert (found["verdict"], found["outputs"]["x"]) == ("fails", pytest.approx(worst, rel=1e-3))
    assert model.response()()["g"] == model.response().batch({})["g"][0] == found["margin"]
    assert abs(model.solve().outputs["x"]) < 0.9 * abs(worst)


def test_the_limit_states_of_a_stage_are_the_least_over_the_stages_that_they_judge():
    own = tables("last_stage_only")
    response = jf.Model(**own).response("service")
    assert response.batch({"P": [100.0, 140.0]})["strength"] == pytest.approx([20.0, -20.0])
    assert response.gradient()["strength"]["P"] == pytest.approx(-1.0)
    assert jf.Model(**own).summary("service").limit_states["strength"]["case"] == "lift"
    own["cases"]["lift"]["limit_states"] = []
    assert jf.Model(**own).solve("service").limit_states["strength"] == pytest.approx(70.0)


@pytest.mark.parametrize("margin", ["80 - max(Ta, Tb)", "80 - hypot(Ta, Tb)", "1 - (Ta + Tb) / 80"])
def test_the_place_that_is_shown_is_that_of_the_output_which_governs(margin):
    summary = fault("max_names_wrong_member", limit_states={"lines": margin}).summary()
    assert summary.limit_states["lines"]["member"] == "b"


def test_an_action_that_only_other_actions_combine_is_not_judged():
    own = tables("first_case_batch")
    own["cases"] |= {"wave": own["cases"].pop("Q"), "Q": {"combine": {"wave": 1.0}}}
    assert list(jf.Model(**own).summary().cases) == ["ULS_1", "ULS_2"]


def test_a_group_answers_with_its_worst_case_and_no_case_is_taken_unasked(command, tmp_path):
    model = fault("first_case_batch")
    response = pickle.loads(pickle.dumps(model.response("ULS")))
    table = response.batch({"P": [100.0, -5.0]})
    assert (table["M"], table["strength"]) == (
        pytest.approx([163.5, 13.5]),
        pytest.approx([-43.5, 106.5]),
    )
    assert response({"P": 100.0})["strength"] == pytest.approx(-43.5)
    assert response.gradient()["strength"]["P"] == pytest.approx(-1.5)
    for call in (model.response, model.solve, fault("last_stage_only").solve):
        with pytest.raises(jf.ModelError, match=r"no case is named.*Choose from: (ULS|lift)"):
            call()
    (tmp_path / "p.csv").write_text("P\n100\n")
    assert command("batch", FOLDER / "first_case_batch.toml", "p.csv")[0] == 2
    assert (
        "163.5" in command("batch", FOLDER / "first_case_batch.toml", "p.csv", "--case", "ULS")[1]
    )


@pytest.mark.parametrize("step", [1.0, 3.0, 0.7])
def test_the_envelope_of_a_moving_load_is_true_whatever_the_step(step, tmp_path):
    own = tables("wheel_steps")
    own["cases"]["c"]["loads"][0]["step"] = step
    jf.Model(**own).save(tmp_path / "saved.toml")
    for model in (jf.Model(**own), jf.load(tmp_path / "saved.toml")):
        for found in (model.summary().outputs, model.envelope()["extremes"]):
            assert (found["M"]["max"], found["V"]["max"]) == pytest.approx((75.0, 100.0), rel=2e-3)
    assert model.response("c")()["M"] == pytest.approx(75.0, rel=2e-3)


def test_the_table_of_beams_has_the_greatest_forces_of_two_wheels_in_a_combination():
    own, span, base = tables("wheel_steps"), 3.0, 0.8
    own["cases"]["c"]["loads"][0] |= {"at": [-1.0, 3.0], "step": 2.0, "wheels": [0.0, base]}
    own |= {"outputs": {"R": {"quantity": "fz", "node": "B"}}}
    summary = jf.Model(**own, combinations={"ULS": {"variable": {"c": 1.5}}}).summary()
    shear = 150.0 * (2.0 - base / span)
    moment = 150.0 * (span - 0.5 * base) ** 2 / (2.0 * span)
    found = (summary.beams["b"][x]["value"] for x in ("shear", "moment"))
    assert (*found, summary.outputs["R"]["max"]) == pytest.approx((shear, moment, shear), rel=0.01)


def test_envelope_gives_each_warning_once():
    model = fault("verdict_never_checked")
    pushes = {f"c{i}": {"loads": [{"node": "head", "force": [0, 1500 + i, 0]}]} for i in range(6)}
    (warning,) = model.replace(cases=pushes, groups={}).envelope()["warnings"]
    assert "steel is stressed beyond fy" in warning


@pytest.mark.parametrize(("force", "way"), [([0, -100, 0], "-y"), ([0, 100, 0], None)])
def test_what_nothing_holds_is_refused_before_it_is_solved(force, way, command):
    own = tables("max_names_wrong_member")
    own["cases"]["c"]["loads"][0]["force"] = force
    jf.Model(**own).save("m.toml")
    for name in ("run", "check"):
        status, printed, errors = command(name, "m.toml")
        assert status == (2 if way else 0)
    assert not way or (printed == "" and f"free to move along {way}" in errors)


@pytest.mark.parametrize(("at", "held"), [(3.9, True), (4.1, False)])
def test_a_beam_on_bearings_that_lift_off_is_adrift_if_its_load_tips_it(at, held):
    nodes = {"A": [0, 0, 0], "C": [4, 0, 0], "D": [6, 0, 0]}
    bearing = {"direction": [0, 0, -1], "stiffness": 1e5, "one_sided": True}
    model = frame(
        nodes,
        {"A": ["ux", "uy", "rx", "rz"]},
        [{"member": "B", "at": at, "force": [0, 0, -10]}],
        springs={x: {"node": x, **bearing} for x in "AC"},
    )
    if held:
        assert model.solve().springs["C"] == pytest.approx(10 * at / 4)
    else:
        with pytest.raises(jf.ModelError, match="nothing holds"):
            model.solve()


def test_a_strength_in_the_wrong_unit_withholds_the_verdict_unless_its_unit_is_written():
    steel = {"E": 210e6, "nu": 0.3}
    for fy, verdict in ((355e6, "not shown"), ("355 GPa", "met")):
        model = fault("characteristic_ignored", materials={"steel": steel | {"fy": fy}})
        assert model.summary().verdict == verdict


@pytest.mark.parametrize(
    "name", ["mooring_dolphin", "breasting_dolphin", "container_wharf", "anchored_quay", "dolphin"]
)
def test_the_everyday_jobs_are_met_with_no_warning(name, command):
    status, printed, errors = command("run", EXAMPLES / f"{name}.toml", "--strict")
    assert (status, "warning" in errors) == (0, False)
    assert "every limit state is met" in printed
    assert np.all([x["verdict"] == "met" for x in example(name).summary().limit_states.values()])


@pytest.mark.parametrize(("limit", "fails"), [(1700.0, True), (1800.0, False)])
def test_a_peak_that_a_berthing_has_passed_counts(limit, fails):
    """Under rising forces the cap's moment peaks at 1747 kNm. With the full energy it is 1643."""
    given = combined_model(361)[0]
    given["outputs"] = {"M": {"quantity": "moment", "members": ["cap"]}}
    model = jf.Model(**given | {"limit_states": {"g": f"{limit} - M"}})
    found = model.summary(parameters={"energy": 4.0})
    assert (found.verdict == "fails") == fails


@pytest.mark.parametrize(
    ("capacity", "keys", "verdict"),
    [
        (1600.0, {}, "not shown"),
        (1600.0, {"factored": True}, "fails"),
        (1600.0, {"factored": False}, "met"),
        (2100.0, {}, "met"),
    ],
)
def test_factors_by_hand_on_mean_values_give_no_green_verdict(capacity, keys, verdict):
    """The moment is 1.5 H times 10 m: 1500 kNm at the mean, and 1993 at the 95 % fractile."""
    model = jf.Model(
        parameters={"H": {"distribution": "normal", "mean": 100.0, "std": 20.0}},
        materials={"steel": {"E": 2.1e8, "nu": 0.3, "fy": 355e3}},
        sections={
            "tube": {"shape": "tube", "diameter": 1.0, "thickness": 0.02, "material": "steel"}
        },
        nodes={"foot": [0, 0, 0], "top": [0, 0, 10]},
        beams={"post": {"nodes": ["foot", "top"], "section": "tube"}},
        supports={"foot": "fixed"},
        cases={
            "Q": {"loads": [{"node": "top", "force": ["H", 0, 0]}]},
            "ULS": {"combine": {"Q": 1.5}, **keys},
        },
        outputs={"M": {"quantity": "moment", "members": ["post"]}},
        limit_states={"strength": f"{capacity} - M"},
    )
    assert model.summary().verdict == verdict


def test_a_berthing_needs_the_second_order_of_its_greatest_force():
    """A fender passes its peak. More energy cannot lower the greatest moment on the way."""
    given = combined_model(60)[0]
    given |= {"outputs": {"M": {"quantity": "moment", "members": ["P0"]}}, "limit_states": {}}
    moments = jf.Model(**given).response()._batch({"energy": np.geomspace(0.4, 1.4, 30)})["M"]
    assert np.all(moments > 0.998 * np.maximum.accumulate(moments))
