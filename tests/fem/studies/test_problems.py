"""Which cases a reliability run takes, and when warnings or damage withhold its verdict."""

import json
import re

import pytest
from builders import changed, example
from faults import FOLDER, fault, tables, warns
from pytest import approx
from scipy import stats

import jettyfem as jf

CASES = tables("first_case_only")["cases"]
ULS = {"ULS": {"variable": {"storm": 1.5}}}


def test_every_case_is_taken_by_default(command):
    status, out, _ = command("reliability", FOLDER / "first_case_only.toml", "--strict", "--json")
    found = json.loads(out)
    assert (status, found["verdict"], found["cases"]) == (4, "fails", ["service", "storm"])
    assert found["limit_states"]["strength"]["beta"] == approx(1.0, abs=0.1)


@pytest.mark.parametrize("saved", [False, True])
def test_factored_cases_are_left_out(saved, tmp_path):
    more = {"plain": {"combine": {"storm": 1.0}}, "weak": {"soil_factors": {"phi": 1.25}}}
    model = fault("first_case_only", cases=CASES | more, combinations=ULS)
    if saved:
        model.save(tmp_path / "m.toml")
        model = jf.load(tmp_path / "m.toml")
    found = model.problem().solve()
    assert found.cases == ("service", "plain")
    assert found.limit_states["strength"].beta == approx(1.0, abs=0.1)


def test_a_model_with_only_factored_cases_is_refused():
    model = fault("first_case_only", cases={"storm": CASES["storm"]}, combinations=ULS)
    with pytest.raises(
        jf.ModelError, match=r"is factored .* Add a case of the actions as they are"
    ):
        model.problem()


def test_a_target_of_a_limit_state_that_only_factored_cases_judge_is_not_shown():
    cases = CASES | {"service": CASES["service"] | {"limit_states": ["sway"]}}
    limits = {"limit_states": {"strength": "120 - M", "sway": "100 - M"}}
    targets = {"strength": 3.8, "sway": 1.5}
    model = fault("first_case_only", cases=cases, combinations=ULS, targets=targets, **limits)
    found = model.problem().solve()
    assert (found.limit_states["sway"].meets_target, found.verdict.outcome) == (True, "not shown")


@pytest.mark.parametrize(
    ("first_yield", "outcome"), [(2.0, "not shown"), (3.2, "not shown"), (4.5, "met"), (9.0, "met")]
)
def test_a_warning_voids_the_verdict_only_if_it_could_change_it(first_yield, outcome):
    """The beam stays elastic, with an index of 6. It yields, with a warning, at another index."""
    fy = (100.0 + 20.0 * first_yield) / 6.667e-4
    changes = {"materials": {"s": {"E": 200e6, "nu": 0.3, "fy": fy}}, "targets": {"strength": 3.0}}
    model = fault("first_case_only", limit_states={"strength": "220 - M"}, **changes)
    found = model.problem().solve()
    estimate = found.limit_states["strength"]
    assert (estimate.beta, found.verdict.outcome) == (approx(6.0, abs=0.1), outcome)
    assert any(x.voids_verdict for x in estimate.warnings) == (outcome != "met")


def test_a_voiding_warning_on_the_model_withholds_the_verdict():
    model = changed("dolphin", {"materials.steel.E": 210e3 * 1e6, "targets.deflection": 1.0})
    assert model.problem("push").solve().verdict.outcome == "not shown"


def test_the_dolphin_comes_out_clean():
    found = example("dolphin").problem().solve()
    assert (found.warnings, found.limit_states["deflection"].warnings) == ((), ())


def test_damage_that_builds_up_gives_no_index(command):
    model = FOLDER / "damage_not_accumulated.toml"
    status, out, errors = command("reliability", model, "--strict", "--json")
    found = json.loads(out)
    assert (status, found["verdict"]) == (3, "not shown")
    assert found["limit_states"]["strain_ok"]["beta"] is None
    assert "Write the events as stages" in errors


def tie(mean, limit="0.03 - u", events=10):
    """A node on a tie that yields at 100 kN, after 0.01 m, and on a spring as stiff as the tie."""
    return jf.Model(
        events=events,
        parameters={"F": {"distribution": "normal", "mean": mean, "std": 30, "per_event": True}},
        nodes={"a": [0, 0, 0]},
        supports={"a": ["uy", "uz", "rx", "ry", "rz"]},
        springs={"s": {"node": "a", "direction": [1, 0, 0], "stiffness": 1e4}},
        ties={"t": {"node": "a", "anchor": [-10, 0, 0], "stiffness": 1e4, "yield_force": 100}},
        cases={"c": {"yielding": True, "loads": [{"node": "a", "force": ["F", 0, 0]}]}},
        outputs={
            "u": {"quantity": "ux", "node": "a"},
            "R": {"quantity": "spring_force", "spring": "s"},
        },
        limit_states={"g": limit},
        targets={"g": 3.0},
    )


@pytest.mark.parametrize(("growth", "builds_up"), [(0.0, False), (4.0, True)])
def test_damage_is_judged_for_the_distributions_at_the_last_age(growth, builds_up):
    """The tie yields in 0.04 of 100 events at a mean load of 100 kN, and in 2.3 at 140 kN."""
    load = {"distribution": "normal", "mean": f"100 + {growth} * age", "std": 30, "per_event": True}
    model = tie(100.0, events=100).replace(years=10, parameters={"age": 0.0, "F": load})
    found = model.problem().solve(samples=1024, seed=1).limit_states["g"]
    assert (found.beta is None) == builds_up


@pytest.mark.parametrize(("mean", "outcome"), [(100.0, "met"), (135.0, "not shown")])
def test_a_structure_that_rarely_yields_keeps_its_index(mean, outcome):
    """The tie yields at F = 200 kN, and u is 0.03 m at 400 kN."""
    found = tie(mean).problem().solve("form")
    estimate = found.limit_states["g"]
    assert estimate.beta == approx(stats.norm.isf(10 * stats.norm.sf((400 - mean) / 30)), abs=0.1)
    stated = float(re.search(r"probability of (\S+),", estimate.warnings[-1])[1])
    assert stated == approx(stats.binom.sf(1, 10, stats.norm.sf((200 - mean) / 30)), rel=0.1)
    assert found.verdict.outcome == outcome


def test_only_a_limit_state_on_damage_over_several_events_loses_its_index():
    models = tie(190.0), tie(190.0, "300 - abs(R)"), tie(190.0, events=1)
    damage, force, once = (x.problem().solve("form").limit_states["g"] for x in models)
    assert (damage.beta, warns(damage, "builds up")) == (None, True)
    assert (force.converged, once.beta) == (True, approx(7.0, abs=0.01))


def test_a_reliability_report_has_one_verdict(command, tmp_path):
    command("reliability", FOLDER / "first_case_only.toml", "--report", "r.html")
    page = re.sub("<(script|style).*?</\\1>", "", (tmp_path / "r.html").read_text(), flags=re.S)
    assert (page.count("Verdict:"), "At the mean values" in page) == (1, True)
    assert not re.search(r">(ok|met)<|is met", page)


def test_a_moving_load_is_sampled_where_it_is_worst(command, tmp_path):
    """The steps miss the middle of the span, where M = P L / 4 = P."""
    wheel = {"member": "b", "at": [0.0, 4.0], "step": 1.5, "force": [0, 0, "-P"]}
    fault("first_case_only", cases={"wheel": {"loads": [wheel]}}).save("m.toml")
    run = "reliability", "m.toml", "--json", "--store", "s", "--report", "r.html"
    first, again = command(*run)[1], command(*run)[1]
    assert json.loads(first)["limit_states"]["strength"]["beta"] == approx(1.0, abs=0.1)
    assert first == again
