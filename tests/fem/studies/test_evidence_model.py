"""Evidence with the engine, held against plain samples that are weighted by hand."""

import json
import pickle
import warnings

import numpy as np
import pytest
from builders import changed, example, tables_of
from distributed import LocalCluster

import jettyfem as jf

TEST = {"case": "push", "measured": "u", "value": 0.39, "std": 0.01, "parameters": {"H": 600}}


def batch(model, case, samples):
    with warnings.catch_warnings(action="ignore"):
        return model.response(case).batch(samples)


def assert_agrees(found, weights, failed):
    pf = weights @ failed / weights.sum()
    error = np.linalg.norm(weights * (failed - pf)) / weights.sum()
    assert abs(found.pf - pf) < 3.5 * np.hypot(error, found.cov * found.pf) < 0.4 * pf


@pytest.mark.parametrize("method", ["mc", "importance", "subset"])
def test_the_dolphin_after_a_load_test(method):
    model = changed("dolphin", {"limit_states.deflection": "0.55 - u"})
    samples = model.sample(20_000, seed=1)
    read = batch(model, "push", samples | {"H": 600.0})["u"]
    problem = model.replace(evidence={"test": TEST}).problem("push")
    run = problem.solve(method, samples=20_000 if method == "mc" else 4096, seed=1)
    failed = batch(model, "push", samples)["deflection"] < 0.0
    assert_agrees(
        run.limit_states["deflection"], np.exp(-0.5 * ((read - 0.39) / 0.01) ** 2), failed
    )
    assert run.warnings == ()


def test_a_reading_that_the_model_hardly_reaches():
    """The value is by quadrature over phi, with the H that fails each found by bisection."""
    model = example("dolphin").replace(evidence={"test": TEST | {"value": 0.325, "std": 0.004}})
    found = model.problem("push").solve(samples=2048, seed=1).limit_states["deflection"]
    assert found.pf == pytest.approx(0.01266, rel=3.0 * found.cov)
    assert any(x.startswith("evidence.test is very unlikely") for x in found.warnings)


def test_a_structure_that_collapsed_has_not_held_and_was_not_read():
    model = changed("dolphin", {"piles.P1.toe": -26.0, "cases.push_under_weight": None})
    samples, pulled = model.sample(2500, seed=1), {"parameters": {"H": 380.0}, "case": "push"}
    stood = batch(model, "push", samples | {"H": 380.0})["status"] == "converged"
    assert 0.1 < stood.mean() < 0.9
    for entry in ({"holds": "1 + 0 * u"}, {"measured": "0 * u", "value": 0.0, "std": 1.0}):
        problem = model.replace(evidence={"test": entry | pulled}).problem("push")
        after = problem.solve("mc", samples=2500, seed=1).variables["phi"]["after"]
        assert after["mean"] == pytest.approx(samples["phi"][stood].mean(), abs=0.2)


def test_a_survey_in_one_stage_tells_of_a_later_one():
    model = example("staged_wall")
    *_, last = model.cases
    samples = model.sample(1500, seed=1)
    stage = list(model.cases)[1]
    early, late = batch(model, stage, samples)["top"], batch(model, last, samples)["u"]
    value, std = float(np.quantile(early, 0.6)), float(early.std())
    updated = model.replace(
        limit_states={"sway": f"{np.median(late)} - u"},
        evidence={"survey": {"case": stage, "measured": "top", "value": value, "std": std}},
    )
    found = updated.problem(last).solve("mc", samples=1500, seed=2).limit_states["sway"]
    assert_agrees(found, np.exp(-0.5 * ((early - value) / std) ** 2), late > np.median(late))


def test_a_random_field_over_several_cases():
    phi = {"trend": 30.0, "cov": 0.06, "correlation_length": 8.0}
    model = changed(
        "dolphin", {"soils.berth.layers.0.phi": phi, "limit_states.deflection": "0.5 - u"}
    )
    samples, cases = model.sample(6000, seed=1), ["push", "push_under_weight"]
    read = batch(model, "push", samples | {"H": 600.0})["u"]
    failed = np.any([batch(model, x, samples)["deflection"] < 0.0 for x in cases], axis=0)
    found = model.replace(evidence={"test": TEST}).problem(cases).solve(samples=2048, seed=1)
    weights = np.exp(-0.5 * ((read - 0.39) / 0.01) ** 2)
    assert_agrees(found.limit_states["deflection"], weights, failed)


def test_a_load_that_is_taken_to_last_is_warned_of():
    def warned(**keys):
        model = example("dolphin").replace(
            evidence={"stood": {"case": "push", "holds": "0.5 - u", **keys}}
        )
        return model.problem("push").solve("mc", samples=500, seed=1).warnings

    assert "evidence.stood takes the load H to be the same then as now" in warned()[0]
    assert warned(anew=["H"]) == warned(anew=[]) == warned(parameters={"H": 700}) == ()


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"holds": "deflection"}, "evidence.it.case is missing"),
        ({"holds": "deflection", "case": "pusj"}, "no case 'pusj'.*push"),
    ],
)
def test_evidence_needs_its_case(entry, words):
    with pytest.raises(jf.ModelError, match=words):
        example("dolphin").replace(evidence={"it": entry})


def test_other_analyses_go_on_as_without_evidence():
    plain = example("dolphin")
    model = pickle.loads(pickle.dumps(plain.replace(evidence={"test": TEST})))
    assert model.solve("push").outputs == plain.solve("push").outputs
    assert np.array_equal(model.pile().head_stiffness(), plain.pile().head_stiffness())
    with pytest.warns(UserWarning, match="leave the evidence out"):
        model.sample(2)


def test_a_file_with_no_structure_and_rows_of_evidence():
    model = jf.Model(
        parameters={"R": {"distribution": "normal", "mean": 0, "std": 1}},
        limit_states={"g": "R"},
        rows=[{"count": 4, "evidence": {"r{i}": {"measured": "g", "value": "{i} / 4", "std": 1}}}],
    )
    found = model.problem().solve(seed=1).limit_states["g"]
    assert found.beta == pytest.approx(0.5 / 0.2**0.5, abs=0.03)


def test_a_cluster_gives_the_local_result():
    problem, options = example("aged_dolphin").problem(), {"samples": 1024, "seed": 1, "years": 2}
    local = {"processes": False, "host": "127.0.0.1", "protocol": "tcp://"}
    with LocalCluster(n_workers=1, dashboard_address=None, **local) as cluster:
        found = problem.solve(scheduler=cluster.scheduler_address, **options)
    assert found == problem.solve(**options)


def test_the_command_and_its_files(command, tmp_path):
    tables = tables_of("aged_dolphin")
    del tables["evidence"]["stood"]
    tables["evidence"]["<b>"] = {"readings": [{"wall": 0.0265}], "std": 0.001}
    jf.Model(**tables | {"years": 5}).save("aged.toml")
    files = "--report", "aged.html", "--xlsx", "aged.xlsx", "--plots", "plots"
    arguments = "reliability", "aged.toml", "--samples", "1024", "--seed", "1", "--years", "6"
    status, printed, _ = command(*arguments, "--json", "--strict", *files)
    found = json.loads(printed)
    strength = found["limit_states"]["strength"]
    assert (status, found["method"], found["years"]) == (0, "importance", 6)
    assert strength["beta"] == strength["years"][-1]["cumulative_beta"] > strength["before"]["beta"]
    assert strength["target_missed"] == {"cumulative": None, "yearly": None}
    assert found["variables"]["pull"]["after"] == found["variables"]["pull"]["before"]
    assert {"storm.updated.png", "storm.years.png"} <= {
        x.name for x in (tmp_path / "plots").iterdir()
    }
    page = (tmp_path / "aged.html").read_text("utf-8")
    for text in (
        "6 years given the evidence",
        "What the evidence changes",
        "Readings of &lt;b&gt;",
    ):
        assert text in page
    status, _, error = command(*arguments[:2], "--method", "form", "--events", "1")
    assert status == 2
    assert "cannot take evidence into account" in error
