"""What a chain of stages gives: each stage, their envelope, and their warnings."""

import json
import pickle

import pytest
from builders import example
from faults import warns
from pytest import approx
from staged_models import (
    cantilever,
    pushed,
    reference_wall,
    tip,
)

import jettyfem as jf
from jettyfem.fem.analysis import staged as stage_engine


def test_solving_all_cases_solves_a_shared_stage_once(monkeypatch):
    tables = reference_wall()
    tables["cases"] |= {
        f"q{x}": {"after": "dredged", "parameters": {"surcharge": x}} for x in (10, 20)
    }
    model, solved, solve = jf.Model(**tables), [], stage_engine.solve_stage
    for case in model.cases:
        model.response(case)
    monkeypatch.setattr(stage_engine, "solve_stage", lambda *x: solved.append(1) or solve(*x))
    for run in (
        lambda: [model.solve(x, parameters={"dredge": -8.0}).to_dict() for x in model.cases],
        lambda: model.envelope(parameters={"dredge": -8.5}),
    ):
        solved.clear()
        run()
        assert len(solved) == len(model.cases)


def test_a_limit_met_in_an_earlier_stage_warns_in_the_last():
    model = pushed(example("dolphin"), "H", 0.0)
    table = model.response("s1")._batch({"H": [300.0, 2000.0]})
    (rows,) = (x for text, x in table.touched.items() if "in cases.s0, steel is stressed" in text)
    assert rows.tolist() == [False, True]


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ({"self_weight": True}, {}, "has `self_weight`, and cases.b, which follows it, has not"),
        ({}, {"parameters": {"k": 2e3}}, "ties.T gets stiffer in cases.b"),
        ({}, {"parameters": {"P": 2.0}}, "ties.T.prestress changes in cases.b"),
        ({"second_order": True}, {"second_order": False}, "second_order has no effect"),
    ],
)
def test_likely_mistakes_between_stages_warn(first, second, words):
    tie = {"T": {"node": "Z", "anchor": [4, -9, 0], "stiffness": "k", "prestress": "P"}}
    model = cantilever({"a": first, "b": second}, ties=tie, parameters={"k": 1e3, "P": 1.0})
    assert warns(model.solve("b"), words) and warns(model.response("b"), words)


def test_results_and_exports_give_each_stage_and_their_envelope(tmp_path):
    model = jf.Model(**reference_wall())
    result = pickle.loads(pickle.dumps(model.solve("unloaded")))
    assert list(result.stages) == list(model.cases)
    assert result.envelope["extremes"] == model.envelope()["extremes"]
    along = result.envelope["members"]["W"]
    assert along["moment_max"].max() == approx(438.77, rel=3e-3)
    assert along["uy_max"][0] == approx(0.068406, rel=3e-3)
    names = {path.name for path in result.save(tmp_path)}
    assert {
        "cantilever.members.csv",
        "dredged.vtu",
        "unloaded.stages.csv",
        "unloaded.envelope.csv",
    } <= names
    summary = json.loads((tmp_path / "unloaded.json").read_text())
    assert summary["envelope"]["pull_rod"]["max_at"] == "loaded"
    assert summary["stages"]["dredged"]["outputs"] == dict(model.solve("dredged").outputs)
    model.save(tmp_path / "saved.toml")
    assert jf.load(tmp_path / "saved.toml").digest == model.digest


def test_the_envelope_of_a_case_takes_in_its_stages():
    found = cantilever({"a": tip(10), "b": tip(1)}).envelope(["b"])["extremes"]["M"]
    assert (found["max"], found["max_at"]) == (approx(40.0), "a")
