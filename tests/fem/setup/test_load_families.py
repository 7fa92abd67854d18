"""Cases that share a set-up give what each gives alone."""

import numpy as np
import pytest
from builders import example, frame, pile, sand
from pytest import approx

import jettyfem as jf
from jettyfem.fem.setup.load_families import load_family


def alone(model, case, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("jettyfem.fem.setup.load_families.FEWEST_CASES", 10**6)
        return model.replace().response(case)


def systems(model, cases):
    return len({id(model.response(x)._engine.discretisation.system) for x in cases})


@pytest.mark.parametrize(
    ("name", "case", "given", "tolerance"),
    [
        ("container_wharf", "ULS_96", {"wheel": [650.0, 800.0]}, 1e-6),
        ("container_wharf", "SLS_9", {"stack": [0.0, 55.0]}, 1e-6),
        ("mooring_dolphin", "ULS_27", {"T": [1500.0, 2600.0], "corrosion": 0.5}, 1e-6),
    ],
)
def test_a_shared_set_up_changes_no_result(name, case, given, tolerance, monkeypatch):
    model = example(name)
    shared, own = model.response(case).batch(given), alone(model, case, monkeypatch).batch(given)
    assert load_family(model, case)
    assert shared.warnings == own.warnings
    for key in own.keys() - {"status"}:
        assert shared[key] == approx(own[key], rel=tolerance, abs=1e-9), key


def beam(cases, **tables):
    supports = {"a": ["ux", "uy", "uz", "rx"], "b": ["uy", "uz"]}
    outputs = {"M": {"quantity": "moment", "members": ["B"]}}
    return frame({"a": [0, 0, 0], "b": [10, 0, 0]}, supports, outputs=outputs).replace(
        cases=cases, **tables
    )


def wheel(at, force=-1.0):
    return {"loads": [{"member": "B", "at": at, "force": [0, 0, force]}]}


def test_cases_that_are_written_out_one_by_one_share_too():
    places = np.linspace(0.1, 9.9, 200).tolist()
    cases = {f"c{i}": wheel(x, -1.0 - i) for i, x in enumerate(places)}
    cases |= {
        f"p{i}": {"combine": {"moving": 2.0}, "parameters": {"x": x}} for i, x in enumerate(places)
    }
    model = beam(cases | {"moving": wheel("x")}, parameters={"x": 5.0})
    assert systems(model, model.cases) == 1
    for i in (0, 77, 199):
        unit = places[i] * (10.0 - places[i]) / 10.0
        assert model.solve(f"c{i}").outputs["M"] == approx((1.0 + i) * unit)
        assert model.solve(f"p{i}").outputs["M"] == approx(2.0 * unit)


def test_what_is_wrong_in_one_case_does_not_touch_the_others():
    cases = {
        "root": wheel(5.0, "-sqrt(x)"),
        "far": wheel("20 - x"),
        "a": wheel(5.0),
        "b": wheel(2.0),
    }
    model = beam(cases, parameters={"x": 15.0})
    assert systems(model, cases) == 1
    assert list(model.response("root").batch({"x": [-1.0, 4.0]})["status"]) == [
        "invalid",
        "converged",
    ]
    assert list(model.response("far").batch({"x": [4.0, 12.0]})["status"]) == [
        "invalid",
        "converged",
    ]
    assert model.response("a").batch({"x": [-1.0, 4.0]})["M"] == approx(2.5)
    broken = beam({"off": wheel(99.0), **cases}, parameters={"x": 15.0})
    assert broken.solve("a").outputs["M"] == approx(2.5)
    with pytest.raises(jf.ModelError, match=r"cases.off.loads"):
        broken.solve("off")


def test_loads_at_other_places_on_a_pile_get_their_own_gauss_points():
    cases = {
        f"c{i}": {"loads": [{"member": "P", "at": 1.0 + i // 4, "force": [0, 50.0 + i, 0]}]}
        for i in range(8)
    }
    assert systems(pile([sand()]).replace(cases=cases), cases) == 2


def test_cases_that_share_a_set_up_go_on_to_the_second_order_each_by_itself():
    forces = {f"c{i}": [-2000.0 * (i == 2) - i, 1.0, 0] for i in range(4)}
    cases = {k: {"loads": [{"node": "b", "force": x}]} for k, x in forces.items()}
    second = beam({"c": cases["c2"] | {"second_order": True}}).solve()
    assert beam(cases).solve("c2").displacements["b"] == approx(second.displacements["b"])
    assert beam(cases).solve("c1").statics["second_order"]["mz"] == 0.0
