"""A tape that leaves out what is unlikely gives what the whole tape gives, for any sample."""

import numpy as np
import pytest
from builders import changed

SAND = {"model": "api_sand", "unit_weight": 19.0, "k": 11000.0}
LAYERS = [SAND | {"top": -15.0 - 2.0 * i, "phi": f"phi + {3 * (i % 3)}"} for i in range(14)]
CURVES = [
    {"depth": 2.0 * i, "y": [0.01, 0.05, 0.3], "p": [x * (1 + i + i % 2) for x in (60, 150, 200)]}
    for i in range(14)
]
TABLE = [{"top": -15.0, "model": "table", "unit_weight": 19.0, "curves": CURVES}]
SAMPLES = {
    "seabed": [-17.6, -17.7, -18.2, -16.3, -15.1, -26.0],
    "r": [0.1, 0.11, 0.0, 0.3, 0.1, 0.2],
}


def pile(layers):
    keys = {"parameters.r": 0.1, "piles.P1.rake": [0.0, "r"], "soils.berth.layers": layers}
    return changed("dolphin", keys)


def findings(model):
    far, response = {"seabed": -20.0, "r": 0.25}, model.response("push")
    table, result = response.batch(SAMPLES), model.solve("push", parameters=far)
    assert set(table["status"]) <= {"converged", "collapsed"}
    return {
        "batch": [table[x] for x in ("u", "M", "load_factor")],
        "gradient": list(response.gradient(far)["u"].values()),
        "result": [result.outputs["M"], result.members["P1"]["moment"].max()],
        "curve": result.curve["deflection"][-1],
        "capacity": model.pushover("push", parameters=far)["capacity"],
    }


@pytest.mark.parametrize("layers", [LAYERS, TABLE], ids=["layers", "table"])
def test_samples_within_and_beyond_it(layers, monkeypatch):
    found = findings(model := pile(layers))
    monkeypatch.setattr("jettyfem.fem.setup.build_system.REACHES", ())
    for name, wanted in findings(whole := pile(layers)).items():
        np.testing.assert_allclose(found[name], wanted, rtol=1e-7, err_msg=name)
    short, long = (
        len(x.response("push")._engine.discretisation.system.tape) for x in (model, whole)
    )
    assert 2 * short < long


def test_segments_and_loads_along_a_pile_whose_rake_moves(monkeypatch):
    def outputs():
        loads = [{"member": "P1", "at": x, "force": [0, 150, 0]} for x in (2.0, 19.0)]
        loads.append({"member": "P1", "start": 12.0, "end": 24.0, "distributed": [0, 20, 0]})
        model = pile(LAYERS[:2])
        corrosion = [{"down_to": z, "loss": x} for z, x in ((-16, 0.004), (-22, 0.002))]
        piles = {"P1": model.piles["P1"].replace(corrosion=[*corrosion, {"loss": 0.0}])}
        model = model.replace(piles=piles, cases={"c": {"loads": loads}})
        return [model.response().batch(SAMPLES)[x] for x in ("u", "M", "sigma")]

    found = outputs()
    monkeypatch.setattr("jettyfem.fem.setup.build_system.REACHES", ())
    np.testing.assert_allclose(found, outputs(), rtol=1e-7)


def test_a_gradient_on_the_edge_of_the_pruned_range():
    response = pile(LAYERS).response("push")
    engine, inside, outside = response._engine, -17.6, -25.0
    with engine.workspace() as workspace:
        for _ in range(40):
            middle = 0.5 * (inside + outside)
            is_solved = engine.solve_in(workspace, engine.rows({"seabed": middle}, 1))[0, 0] == 0
            inside, outside = (middle, outside) if is_solved else (inside, middle)
    low, high = response.batch({"seabed": inside + np.array([-1e-3, 1e-3])})["u"]
    slope = response.gradient({"seabed": inside})["u"]["seabed"]
    assert inside > -24.0
    assert slope == pytest.approx((high - low) / 2e-3, rel=1e-3)


def test_an_invalid_sample_needs_no_further_tape():
    response = pile(LAYERS).response("push")
    assert list(response.batch({"seabed": [-50.0, np.nan]})["status"]) == ["invalid"] * 2
    assert "less_pruned" not in vars(response._engine)
