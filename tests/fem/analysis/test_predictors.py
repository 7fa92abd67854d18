import numpy as np
import pytest
from builders import example
from pytest import approx

from jettyfem.fem.analysis.predictors import NO_CHANGE, PredictorFit
from jettyfem.solvers.samples.warm_start import CONSTANT

NORMAL = {"distribution": "normal", "mean": 1.0, "std": 0.1}
SKEW = {"distribution": "lognormal", "mean": 2.0, "cov": 0.3}


def fitted(function, **parameters):
    """The predictor of a function of the dolphin's further parameters."""
    dolphin = example("dolphin")
    known = dolphin.replace(parameters=dolphin.parameters | parameters)._parameters
    fit = PredictorFit(known, np.array([known.scope({})[x] for x in known.names]), 2)
    columns = [known.names.index(x) for x in parameters]
    with np.errstate(all="ignore"):
        (found,) = fit.predictors(
            lambda rows: np.transpose([function(*rows.T[columns])], (2, 0, 1))
        )
    return found, known


def predicted(predictor, row):
    nominal, least, most = predictor.bounds.transpose(2, 0, 1)
    factors = np.clip(row[predictor.registers] - nominal, least, most)
    weights = np.where(predictor.registers == CONSTANT, 1.0, factors).prod(axis=1)
    return np.einsum("git,gt->i", predictor.shapes, weights.reshape(-1, 4))


def quadratic(a, b, *others):
    return np.array([1.0 + a * b - 2.0 * b * b, 3.0 * a * a + b])


@pytest.mark.parametrize(
    "third",
    [
        NORMAL | {"std": 0.0},
        NORMAL | {"lower": 1.0},
        NORMAL | {"fixed": 3.0, "fixed_probability": 0.97},
        NORMAL | {"mean": "a"},
    ],
)
def test_a_quadratic_is_found_exactly_beside_an_odd_parameter(third):
    predictor, known = fitted(quadratic, a=NORMAL, b=SKEW, c=third)
    row = np.array([known.scope({"a": 1.2, "b": 1.3})[x] for x in known.names])
    assert predicted(predictor, row) == approx(quadratic(1.2, 1.3) - quadratic(1.0, 2.0))


def test_a_trial_with_no_answer_costs_only_its_own_terms():
    predictor, known = fitted(
        lambda a, b, c: quadratic(a, b) + np.where(c > 1.14, np.nan, 0.0),
        a=NORMAL,
        b=SKEW,
        c=NORMAL,
    )
    row = np.array([known.scope({"a": 0.9, "b": 2.5})[x] for x in known.names])
    assert predicted(predictor, row) == approx(quadratic(0.9, 2.5) - quadratic(1.0, 2.0))


def test_what_no_quadratic_follows_gets_none():
    assert fitted(lambda a: np.array([np.sin(90.0 * a), a]), a=NORMAL)[0] is NO_CHANGE


@pytest.mark.parametrize("case", ["push", "berthing"])
def test_the_start_of_the_berthing_beam_is_ten_times_nearer(case):
    model = example("berthing_beam").replace()
    engine = model.response(case)._engine
    starts, rows = engine._starts, engine.rows(model.sample(20, seed=3), 20)
    start, part = starts.of(rows), int(case == "berthing")
    with np.errstate(all="ignore"):
        changes = starts._on_trial(rows)[:, part] - (start.loaded, start.berthed)[part]
    guesses = [predicted((start.loaded_change, start.berthed_change)[part], x) for x in rows]
    before, after = (np.median(np.linalg.norm(x, axis=1)) for x in (changes, changes - guesses))
    assert after < 0.1 * before


@pytest.mark.parametrize("case", ["push", "berthing", "push_under_weight"])
def test_no_answer_depends_on_a_predictor(case):
    """Not far out in the tails either, and not on when it was made."""
    random = example("dolphin").replace()
    plain = random.replace(parameters=random.parameters | random._parameters.independent)
    samples = random._parameters.at(3.0 * np.random.default_rng(1).standard_normal((200, 2)))
    first = random.response(case)()
    found, wanted = (x.response(case)._batch(samples) for x in (random, plain))
    assert random.response(case)() == first
    assert list(found["status"]) == list(wanted["status"])
    for name in random.outputs:
        assert found[name] == approx(wanted[name], rel=1e-7, nan_ok=True)
