"""Berthings and pushovers in a chain of stages."""

import pickle

import numpy as np
import pytest
from builders import IZ, E, example, pile, sand
from differences import assert_matches_differences
from faults import fault
from pytest import approx
from staged_models import (
    cantilever,
    in_turn,
    pushed,
    tip,
)

import jettyfem as jf


def test_a_pushover_holds_the_loads_of_the_stage_before():
    model = pile([sand()], toe=-6.0, head=2.0)
    whole = pushed(model, 1.0).pushover()["capacity"]
    for added in (20.0, 5000.0):
        found = pushed(model, 100.0, 100.0 + added).pushover("s1")
        assert found["collapsed"] and found["capacity"] == approx(whole - 100.0, rel=2e-3)
        assert found["load_factor"] == approx((whole - 100.0) / added, rel=2e-3)
        start, middle = (pushed(model, x).solve().outputs["u"] for x in (100.0, 0.8 * whole))
        assert np.interp(0.8 * whole - 100.0, found["load"], found["deflection"]) == approx(
            middle - start, rel=0.01
        )


def test_a_pushover_of_a_column_keeps_its_dead_load():
    """On a spring that yields at 100 kNm, the tip takes that less the moment of the weight."""
    spring = {"node": "A", "direction": "rz", "displacements": [0.01], "forces": [100.0]}
    dead = {"node": "Z", "force": [-500, 0, 0]}
    cases = {
        "dead": {"loads": [dead], "second_order": True},
        "push": {"loads": [dead, *tip(1)["loads"]]},
    }
    model = cantilever(cases, supports={"A": ["ux", "uy", "uz", "rx", "ry"]}, springs={"S": spring})
    rate = np.sqrt(500 / (E * IZ))
    assert model.pushover("push")["capacity"] == approx(
        100 * rate / np.tan(4 * rate) - 5.0, rel=1e-3
    )


def test_a_second_ship_meets_the_soil_that_the_first_has_left():
    ship = {"berthing": {"node": "head", "direction": [0, 1, 0], "energy": "energy"}}
    model = pile([sand()], head=3.0, parameters={"energy": 60.0})
    model = model.replace(
        cases=in_turn({"first": ship, "gone": {}, "second": ship}),
        outputs={**model.outputs, "F": {"quantity": "berthing_force"}},
    )
    first, gone, second = model.solve("second").stages.values()
    assert gone.outputs["F"] == 0.0
    whole, half = (pushed(model, x * first.outputs["F"]).solve().outputs["u"] for x in (1.0, 0.5))
    assert gone.outputs["u"] == approx(whole - 2 * half, rel=0.02)
    assert np.trapezoid(second.curve["load"], second.curve["deflection"]) == approx(60.0, rel=2e-3)
    statics = pushed(model, first.outputs["F"], 0.0, second.outputs["F"])
    assert statics.solve("s2").outputs["u"] == approx(second.outputs["u"], rel=2e-3)
    assert_matches_differences(model.response("second"), {"energy": 60.0}, tolerance=1e-3)


def test_the_soil_remembers_the_peak_of_a_fender():
    model = fault("fender_trough")
    ((name, ship),) = model.cases.items()
    model = model.replace(
        outputs={"u": {"quantity": "uy", "node": "head"}, "M": model.outputs["M"]}, limit_states={}
    )
    staged = model.replace(
        cases=in_turn({"empty": {}, "ship": dict(ship.model_dump(exclude_unset=True)), "gone": {}})
    )
    assert staged.solve("ship").outputs["M"] == approx(model.solve(name).outputs["M"], rel=3e-3)
    by_force = pushed(model, [300.0, 1500.0, 0.0], 0.0).solve("s1")
    assert dict(staged.solve("gone").outputs) == approx(dict(by_force.outputs), rel=5e-3)


def test_a_first_stage_with_a_ship_is_given_as_the_later_ones_pass_it():
    model = fault("fender_trough")
    ship = next(iter(model.cases.values())).model_dump(exclude_unset=True)
    model = model.replace(outputs={"u": {"quantity": "uy", "node": "head"}}, limit_states={})
    wanted = model.replace(cases=in_turn({"empty": {}, "ship": ship})).solve("ship").outputs["u"]
    model = model.replace(cases=in_turn({"ship": ship, "gone": {}}))
    assert model.solve("ship").outputs["u"] < 0.95 * wanted
    result, envelope = model.solve("gone"), model.envelope()
    first = pickle.loads(pickle.dumps(result.stages["ship"]))
    assert first.outputs["u"] == approx(wanted, rel=5e-3)
    assert envelope["extremes"] == result.envelope["extremes"]


@pytest.mark.parametrize("way", [[0, 1, 0], [1, 0, 0], [0, -1, 0]])
def test_a_ship_that_turns_yielded_soil_from_rest_gets_memory_where_it_counts(way):
    loads = {"loads": [{"node": "head", "force": [0, "H", 0]}]}
    both = loads | {"berthing": {"node": "head", "direction": way, "energy": 10.0}}
    model = example("dolphin").replace(
        cases={"alone": both, "loaded": loads, "staged": both | {"after": "loaded"}},
        outputs={"F": {"quantity": "berthing_force"}},
        limit_states={},
    )
    alone, staged = (model.response(x)._batch({"H": [50.0, 1000.0]}) for x in ("alone", "staged"))
    assert (alone["F"], alone.warnings) == (pytest.approx(staged["F"], rel=0.01), ())


def test_a_gap_that_closes_in_a_berthing_from_rest_gets_memory():
    ship = {"berthing": {"node": "head", "direction": [0, 1, 0], "energy": 150.0}}
    tie = {"node": "head", "anchor": [-20, -8, 1], "stiffness": 7e4, "gap": "gap"}
    model = pile([sand()], head=1.0, parameters={"gap": 0.03}).replace(
        ties={"T": tie},
        cases={"alone": ship, "empty": {}, "staged": ship | {"after": "empty"}},
        outputs={"T": {"quantity": "tie_force", "tie": "T"}},
    )
    gaps = {"gap": [0.0, 0.03, 5.0]}
    alone, staged = (model.response(x)._batch(gaps) for x in ("alone", "staged"))
    assert (alone["T"], alone.warnings) == (pytest.approx(staged["T"], rel=0.01), ())


@pytest.mark.parametrize("gap", [False, True])
def test_friction_that_jams_from_the_start_is_refused(gap):
    """The head can only move along (1, -0.2), and the friction outweighs the push that way."""
    ship = {"node": "head", "direction": [0, 1, 0], "friction": [0.5, 0, 0], "energy": 30.0}
    model = pile([sand() | {"gap": gap}], head=4.0, toe=-12.0).replace(
        springs={"S": {"node": "head", "direction": [0.2, 1.0, 0.0], "stiffness": 1e7}},
        cases=in_turn({"empty": {}, "ship": {"berthing": ship}}),
    )
    with pytest.raises(jf.ModelError, match="would stick"):
        model.solve("ship")


def test_a_sweep_moves_only_the_ship_of_its_own_stage():
    def ship(at):
        return {"berthing": {"member": "P", "at": at, "direction": [0, 1, 0], "energy": 30.0}}

    model = pile([sand()], head=4.0, toe=-12.0)
    table = model.replace(cases=in_turn({"a": ship(0.0), "b": ship(1.0)})).sweep("b", 9)
    typed = model.replace(cases=in_turn({"a": ship(0.0), "b": ship(2.0)})).solve("b")
    assert table["u"][1] == approx(typed.outputs["u"], rel=5e-3)


def test_a_ship_has_left_before_a_part_is_built():
    ship = {"berthing": {"node": "Z", "direction": [0, 1, 0], "energy": 5.0}, "without": ["Z"]}
    result = cantilever({"a": ship, "b": {}}, supports={"Z": ["uy"]}).solve("b")
    assert dict(result.outputs) == approx({"u": 0.0, "M": 0.0}, abs=1e-8)


def test_a_collapse_balances_with_what_is_left_of_a_ship_on_a_member():
    ship = {"member": "P", "at": 0.2, "direction": [0.6, 0.8, 0], "energy": 5.0}
    model = pile([sand()], toe=-6.0)
    heavy = {"loads": [{"node": "head", "force": [0, 1e4, 0]}]}
    result = model.replace(cases=in_turn({"a": {"berthing": ship}, "b": heavy})).solve("b")
    assert result.collapsed_in == "b"
    assert result.statics["error"] < 1e-4
