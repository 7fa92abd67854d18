import json

import numpy as np
import pytest
from exact_updating import PHI, Z, assert_meets, given, normal, pair
from scipy import stats

import jettyfem as jf

METHODS = ["mc", "importance", "subset"]
READ = {"read": {"measured": "R", "value": 1.0, "std": 0.5}}
"""R then has the mean 0.8 and the variance 0.2."""
PASSING = normal(-2.0, per_event=True)


def g(problem, method="importance", **options):
    return problem.solve(method, **{"seed": 1} | options).limit_states["g"]


@pytest.mark.parametrize("method", METHODS)
def test_a_reading_gives_the_conjugate_answer(method):
    run = pair(READ, normal(-2.0)).solve(method, seed=1)
    found, old, new = run.limit_states["g"], *run.variables["R"].values()
    assert_meets(found, PHI(-2.8 / 1.2**0.5))
    assert found.before.pf == pytest.approx(PHI(-(2**0.5)), rel=0.1)
    assert [old["mean"], old["std"], old["95%"]] == pytest.approx([0.0, 1.0, 1.645], abs=0.01)
    band = 0.8 + 0.2**0.5 * np.array([-1.645, 1.645])
    assert [new[x] for x in ("mean", "std", "5%", "95%")] == pytest.approx(
        [0.8, 0.447, *band], abs=0.04
    )
    assert found.effective_samples > 1000
    assert found.warnings == run.warnings == ()
    assert (
        json.loads(json.dumps(run.to_dict()))["limit_states"]["g"]["before"]["pf"]
        == found.before.pf
    )


def test_the_effective_samples_of_a_proof_load_are_those_that_carry_it():
    found = g(pair({"test": {"holds": "R - 1"}}, normal()), "mc")
    assert found.effective_samples == pytest.approx(100_000 * PHI(-1.0), rel=0.03)


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_rare_failure_after_an_unlikely_proof_load(method):
    found = g(pair({"test": {"holds": "R - 3.7195"}}, normal(-0.9)), method)
    assert_meets(found, given(Z > 3.7195, PHI(-0.9 - Z)), 0.2)
    assert [x[:51] for x in found.warnings] == [
        "evidence.test is very unlikely in this model (all m"
    ]


def test_fifty_variables_with_twenty_readings():
    random = np.random.default_rng(5)
    sums, way = random.standard_normal((20, 50)) / 7.0, np.full(50, 50**-0.5)
    read = sums @ random.standard_normal(50)
    covariance = np.linalg.inv(np.eye(50) + sums.T @ sums / 0.01)
    mean, spread = covariance @ sums.T @ read / 0.01, np.sqrt(way @ covariance @ way)
    problem = jf.Problem(
        lambda x: (
            {"g": way @ mean + 4.75 * spread - x @ way}
            | {f"y{i}": y for i, y in enumerate(sums @ x.T)}
        ),
        parameters={"x": normal(size=50)},
        evidence={"all": {"std": 0.1, "readings": [{f"y{i}": y for i, y in enumerate(read)}]}},
    )
    found = g(problem, limit_states="g")
    assert_meets(found, PHI(-4.75))
    point = mean + 4.75 * covariance @ way / spread
    assert list(found.design_point.values()) == pytest.approx(point, abs=0.02)


@pytest.mark.parametrize("std", [0.3, 0.03])
def test_rods_that_are_slack_or_lie_on_a_curve(std):
    """Each reading ties two variables. All rods are alike, and a load fails the first."""
    read = [0.0, 2.0, 0.5, 4.0]
    problem = jf.Problem(
        lambda k, gap, S: (
            {"g": 3.0 + gap[:, 1] - S}
            | {f"F{i}": x for i, x in enumerate((3.0 * np.exp(0.6 * k) * np.maximum(-gap, 0.0)).T)}
        ),
        parameters={"k": normal(size=4), "gap": normal(size=4), "S": normal()},
        evidence={"rods": {"std": std, "readings": [{f"F{i}": x for i, x in enumerate(read)}]}},
    )
    run, k = problem.solve(limit_states="g", seed=1), np.linspace(-6.0, 6.0, 601)[:, None]
    forces = 3.0 * np.exp(0.6 * k) * np.maximum(-Z, 0.0)
    each = [stats.norm.pdf(k.T[0]) @ np.exp(-0.5 * ((forces - x) / std) ** 2) for x in read]
    assert_meets(run.limit_states["g"], given(each[1], PHI(-3.0 - Z)))
    means = [run.variables[f"gap[{i + 1}]"]["after"]["mean"] for i in range(4)]
    assert means == pytest.approx([given(x, Z) for x in each], abs=0.04)


def test_the_design_point_agrees_with_the_evidence():
    found = g(pair(READ, normal(-4.0)))
    assert found.design_point == pytest.approx({"R": 0.0, "S": 0.0}, abs=1e-3)
    assert found.influence == pytest.approx({"R": (1 / 6) ** 0.5, "S": -((5 / 6) ** 0.5)}, abs=0.02)
    assert found.characteristic["R"] == pytest.approx(0.8 - 1.645 * 0.2**0.5, abs=0.04)
    proved = g(pair({"test": {"holds": "R - 0.5"}}))
    assert proved.design_point == pytest.approx({"R": 0.5, "S": 0.5}, abs=1e-3)


def test_a_design_is_conditional():
    parameters = {"R": normal(), "S": normal(), "extra": 0.0}
    problem = jf.Problem(lambda R, S, extra: R + extra - S, parameters=parameters, evidence=READ)
    value, _ = problem.design("extra", (1.0, 5.0), {"g": 3.5}, samples=4096)
    assert value == pytest.approx(3.5 * 1.2**0.5 - 0.8, abs=0.05)


def test_a_value_for_the_run_that_rewrites_the_past_is_warned_of():
    def problem(**keys):
        parameters = {"R": normal(), "S": PASSING, "depth": 0.0}
        evidence = {"stood": {"holds": "g", **keys}}
        return jf.Problem(
            lambda R, S, depth: R - depth - S, parameters=parameters, evidence=evidence
        )

    (text,) = problem().solve(parameters={"depth": 1.0}, samples=1024).warnings
    assert "acts in evidence.stood too" in text
    run = problem(parameters={"depth": 0.0}).solve(parameters={"depth": 1.0}, seed=1)
    assert_meets(run.limit_states["g"], given(PHI(Z + 2.0), PHI(-1.0 - Z)))
    assert run.warnings == ()
    with pytest.warns(UserWarning, match="as if it had been so then"):
        problem().design("depth", (-4.0, 1.0), {"g": 2.5}, samples=1024)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("load", "evidence", "times"),
    [
        (PASSING, {"a": {}, "b": {}, "c": {}}, 3),
        (PASSING, {"a": {"event": "storm"}, "b": {"event": "storm"}}, 1),
        (normal(-2.0), {"a": {"anew": ["S"]}, "b": {"anew": ["S"]}}, 2),
        (PASSING, {"a": {"years": 12}}, 12),
        (normal(-2.0), {"a": {"anew": ["S"], "events": 12}, "b": {"anew": ["S"]}}, 13),
    ],
)
def test_each_event_has_its_own_draw(method, load, evidence, times):
    found = g(pair({k: {"holds": "g", **x} for k, x in evidence.items()}, load), method)
    assert_meets(found, given(PHI(Z + 2.0) ** times, PHI(-2.0 - Z)))


def test_a_load_that_lasts_and_was_carried_cannot_fail():
    run = pair({"stood": {"holds": "g"}}).solve(seed=1)
    assert run.limit_states["g"].pf == 0.0 < run.limit_states["g"].interval[1]
    assert (run.evidence["stood"]["same"], run.evidence["stood"]["anew"]) == ("R, S", "")


def test_many_events_before_and_ahead():
    load = normal(-5.0, per_event=True)
    found = g(pair({"stood": {"holds": "g", "events": 1e4}}, load, events=5000))
    stood = PHI(Z + 5.0) ** 1e4
    assert_meets(found, given(stood, 1.0 - PHI(Z + 5.0) ** 5000))
    assert found.pf_per_event == pytest.approx(given(stood, PHI(-5.0 - Z)), rel=0.2)


def test_a_random_error_and_a_correlated_variable():
    evidence = {"read": {"measured": "T", "value": 1.0, "std": "0.3 * exp(0.5 * e)"}}
    problem = pair(
        evidence,
        parameters={"T": normal(), "e": normal()},
        correlations=[{"between": ["R", "T"], "value": 0.8}],
    )
    e = np.linspace(-6.0, 6.0, 241)
    spreads = np.hypot(0.6, 0.3 * np.exp(0.5 * e))[:, None]
    likelihood = stats.norm.pdf(e) @ stats.norm.pdf(1.0, 0.8 * Z, spreads)
    assert_meets(g(problem), given(likelihood, PHI(-3.0 - Z)))


def test_a_system_is_conditional():
    problem = jf.Problem(
        lambda R, S: {"a": R - S[:, 0], "b": R - S[:, 1]},
        parameters={"R": normal(), "S": normal(-2.5, size=2)},
        systems={"g": {"gate": "and", "of": ["a", "b"]}},
        evidence=READ,
    )
    assert_meets(g(problem, limit_states="g"), given(stats.norm.pdf(Z, 1, 0.5), PHI(-2.5 - Z) ** 2))


def test_a_failure_that_the_margin_gives_no_sign_of():
    problem = jf.Problem(
        lambda R, S, T: np.where(T > 3.5, -1.0, R - S),
        parameters={"R": normal(), "S": normal(-5.0), "T": normal()},
        evidence=READ,
    )
    assert_meets(g(problem), PHI(-3.5))
    levels = g(problem, "subset")
    assert levels.interval[0] < PHI(-3.5) < levels.interval[1]


@pytest.mark.parametrize(
    ("evidence", "words"),
    [
        ({"holds": "-1 - R^2"}, "evidence.it is impossible"),
        ({"holds": "U - 2"}, "evidence.it is impossible"),
        ({"holds": "sqrt(-1 - U)"}, "evidence.it is impossible"),
        ({"measured": "U", "value": 5.0, "std": 0.01}, "evidence.it is impossible"),
        ({"measured": "R", "value": 300.0, "std": 0.1}, "evidence.it is impossible"),
        ({"holds": "U - 2", "years": 5}, "evidence.it is impossible"),
    ],
)
@pytest.mark.parametrize("method", METHODS)
def test_impossible_evidence_is_refused(evidence, words, method):
    uniform = {"distribution": "uniform", "lower": 0.0, "upper": 1.0}
    with pytest.raises(jf.ModelError, match=words):
        g(pair({"fine": {"holds": "R + 3"}, "it": evidence}, parameters={"U": uniform}), method)


def test_unlikely_evidence_is_named():
    far = {"far": {"measured": "T", "value": 6.0, "std": 0.2}}
    (text,) = g(pair(READ | far, parameters={"T": normal()}), samples=2048).warnings
    assert text.startswith("evidence.far is very unlikely")
    apart = {k: {"measured": "R", "value": x, "std": 0.05} for k, x in (("a", -0.5), ("b", 0.5))}
    (text,) = g(pair(apart), samples=2048).warnings
    assert text.startswith("evidence.a, evidence.b, beside all other evidence, is very unlikely")


def test_plain_samples_that_hardly_agree_are_not_trusted():
    problem = pair({"test": {"holds": "R - 3.7"}}, normal(4.0), targets={"g": 1.0})
    assert g(problem, "mc").meets_target is None
    with pytest.raises(jf.ModelError, match="Use importance or subset"):
        g(problem, "mc", samples=300)


@pytest.mark.parametrize(
    "use",
    [
        *(lambda x, method=method: x.solve(method) for method in ("form", "sorm", "sobol")),
        lambda x: x.design("S", (0.0, 1.0), {"g": 3.0}, "form"),
        lambda x: x.calibrate({"S": 1.0}, lambda t: [t["g"].mean()], [1.0]),
        lambda x: x.to_openturns(),
        lambda x: x.to_pystra(),
        lambda x: x.to_deltares(),
    ],
)
def test_nothing_ignores_evidence(use):
    with pytest.raises(jf.ModelError, match=r"cannot take (the )?evidence into account"):
        use(pair(READ))


class Killed(Exception):
    pass


def stop_late(share):
    if share > 0.6:
        raise Killed


@pytest.mark.parametrize("options", [*({"method": x} for x in METHODS), {"years": 3}])
def test_a_stopped_run_resumes_and_other_evidence_is_refused(options, tmp_path):
    options |= {"samples": 2048, "seed": 4}
    with pytest.raises(Killed):
        pair(READ, PASSING).solve(store=tmp_path, progress=stop_late, **options)
    written = {x: x.stat().st_mtime_ns for x in tmp_path.iterdir()}
    assert pair(READ, PASSING).solve(store=tmp_path, **options) == pair(READ, PASSING).solve(
        **options
    )
    assert written == {x: x.stat().st_mtime_ns for x in written}
    for other in ({}, {"read": READ["read"] | {"value": 1.1}}):
        with pytest.raises(jf.ModelError, match="another evidence"):
            pair(other, PASSING).solve(store=tmp_path, **options)


def test_a_run_stops_at_its_target():
    found = g(pair(READ), "mc", target_cov=0.1, samples=5_000_000)
    assert found.converged
    assert 0.08 < found.cov <= 0.1
    assert not g(pair(READ), target_cov=0.001, samples=2000).converged
