import pickle
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from builders import changed, example
from pytest import approx

import jettyfem as jf


def scattered(name, count):
    """Samples with three times the scatter, so that some collapse or are invalid."""
    model = example(name)
    nominal = model.solve().parameters
    return {
        key: nominal[key] + 3 * (x - nominal[key]) for key, x in model.sample(count, seed=4).items()
    }


@pytest.mark.parametrize(
    ("name", "case"), [("dolphin", "push_under_weight"), ("berthing_beam", "berthing")]
)
def test_a_result_does_not_depend_on_order_batch_or_workers(name, case):
    response, samples = example(name).response(case), scattered(name, 203)
    if name == "dolphin":
        samples["seabed"] = np.linspace(-30, -15, 203)
    whole = response.batch(samples, workers=1)
    assert len(set(whole["status"])) > 1
    order = np.random.default_rng(0).permutation(203)[:150]
    part = response.batch({key: x[order] for key, x in samples.items()}, workers=3)
    for key, values in whole.items():
        np.testing.assert_array_equal(part[key], values[order])
    for row in np.flatnonzero(whole["status"] != "invalid")[:30]:
        assert response({key: x[row] for key, x in samples.items()}) == {
            k: x[row] for k, x in whole.items()
        }


def test_solve_and_response_are_one_engine():
    result, row = (
        example("dolphin").solve(parameters={"H": 900.0}),
        example("dolphin").response()({"H": 900.0}),
    )
    assert {
        "status": "converged",
        "load_factor": 1.0,
        **result.outputs,
        **result.limit_states,
    } == row


def test_a_response_survives_pickling_and_threads():
    response = example("dolphin").response()
    loads = [{"H": h} for h in np.linspace(100, 1500, 64)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(response, loads)) == list(
            map(pickle.loads(pickle.dumps(response)), loads)
        )


def test_an_invalid_row_is_marked_and_a_single_call_names_the_field():
    response = example("berthing_beam").response()
    table = response.batch({"t_scale": [1.0, -0.5, np.nan, 1.1], "F": 1000.0})
    assert list(table["status"]) == ["converged", "invalid", "invalid", "converged"]
    assert list(np.isnan(table["u3"])) == [False, True, True, False]
    with pytest.raises(
        jf.ModelError, match=r"sections\.t22\.thickness = -0\.0111 must be above zero"
    ):
        response({"t_scale": -0.5})


def test_derived_parameters_follow_unless_they_are_given():
    model = changed("dolphin", {"parameters.base": 350.0, "parameters.H": "2 * base"})
    u = example("dolphin").response()({"H": 800.0})["u"]
    assert [model.response()(x)["u"] for x in ({"base": 400.0}, {"H": 800.0})] == approx(
        [u, u], rel=1e-9
    )


def test_a_model_may_have_no_structure():
    model = jf.Model(
        parameters={"R": {"distribution": "normal", "mean": 4, "std": 1}, "S": 2.5},
        limit_states={"g": "R - S"},
    )
    assert model.solve().limit_states == {"g": 1.5}
    assert list(model.response().batch({"R": [1.0, 3.0]})["g"]) == [-1.5, 0.5]


def test_an_empty_batch_is_empty():
    assert len(example("dolphin").response().batch({"H": []})["u"]) == 0


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        ({"Phi": [30]}, "Did you mean 'phi'"),
        ({"H": [1, 2], "phi": [1, 2, 3]}, "one length"),
        ({"H": ["a"]}, "needs numbers"),
    ],
)
def test_bad_samples_are_refused(samples, cause):
    with pytest.raises(jf.ModelError, match=cause):
        example("dolphin").response().batch(samples)


def test_ctrl_c_stops_a_batch_without_finishing_it(monkeypatch):
    response, calls = example("dolphin").response(), []
    solve = response._table

    def interrupted(given, count):
        calls.append(count)
        if len(calls) == 3:
            signal.raise_signal(signal.SIGINT)
        return solve(given, count)

    # A background job ignores the signal, and OpenTURNS 1.23 takes it over when it is imported.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr(response, "_table", interrupted)
    with pytest.raises(KeyboardInterrupt):
        response.batch({"H": np.full(500_000, 700.0)}, workers=2)
    assert sum(calls) < 50_000
