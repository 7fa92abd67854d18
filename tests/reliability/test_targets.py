"""The index that a model has to reach."""

import json

import pytest
from builders import example
from pytest import approx

import jettyfem as jf
from jettyfem.reliability.base.summary import verdict

X = {"x": {"distribution": "normal", "mean": 0.0, "std": 1.0, "per_event": True}}


def problem(beta, target, **tables):
    return jf.Problem(lambda x: beta - x, parameters=X, targets={"g": target}, **tables)


@pytest.mark.parametrize(
    ("beta", "target", "options", "met", "word"),
    [
        (3.0, 2.9, {}, True, "every target index is met"),
        (3.0, 3.1, {}, False, "FAILS"),
        (6.0, 2.0, {"method": "mc", "samples": 1000, "seed": 1}, True, "is met"),
        (6.0, 3.8, {"method": "mc", "samples": 1000, "seed": 1}, None, "cannot tell"),
        (60.0, 3.8, {}, None, "cannot tell"),
    ],
)
def test_a_target_is_met_only_where_the_run_shows_it(beta, target, options, met, word):
    found = problem(beta, target).solve(**options)
    shown = found.to_dict()["limit_states"]["g"]
    assert (shown["target"], shown["meets_target"]) == (target, met)
    assert word in verdict(found)


def test_a_target_holds_for_the_period_of_the_model_only():
    assert problem(3.0, 2.5, events=50).solve().limit_states["g"].meets_target is False
    assert problem(3.0, 2.5, events=50).solve(events=1).limit_states["g"].target is None


def test_design_takes_the_targets_of_the_model():
    sized = jf.Problem(lambda x, R: R - x, parameters={**X, "R": 1.0}, targets={"g": 3.8})
    value, found = sized.design("R", (0.0, 6.0))
    assert (value, found.limit_states["g"].meets_target) == (approx(3.8, abs=0.01), True)


@pytest.mark.parametrize(
    ("targets", "message"),
    [({"deflexion": 3.8}, "Did you mean 'deflection'"), ({"deflection": 1e-4}, "such as 3.8")],
)
def test_a_bad_target_is_refused(targets, message):
    with pytest.raises(jf.ModelError, match=message):
        example("dolphin").replace(targets=targets)


def test_a_target_sets_the_exit_status_and_spoils_no_stored_run(command):
    run = "reliability", "m.toml", "--method", "mc", "--samples", 500, "--store", "s", "--strict"
    example("dolphin").save("m.toml")
    first = command(*run, "--json")
    example("dolphin").replace(targets={"deflection": 3.8}).save("m.toml")
    again = command(*run, "--json")
    assert (first[0], again[0], command(*run[:-1])[0]) == (0, 4, 0)
    assert len({json.loads(x[1])["limit_states"]["deflection"]["pf"] for x in (first, again)}) == 1


def test_a_target_goes_with_its_limit_state():
    model = example("dolphin").replace(targets={"deflection": 3.0})
    assert (model.replace(title="a").targets, model.replace(limit_states={}).targets) == (
        model.targets,
        {},
    )
    assert model.pile().head_stiffness().shape == (6, 6)
