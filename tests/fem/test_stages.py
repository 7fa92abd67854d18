"""Cases that follow each other: parts that come and go, ships, pushovers and results."""

import json
import pickle

import numpy as np
import pytest
from builders import IZ, E, example, frame, pile, sand
from differences import assert_matches_differences
from faults import fault, warns
from pytest import approx
from staged_models import in_turn, outputs_by_stage, pushed, reference_wall

import jettyfem as jf
from jettyfem.fem import stage_engine

NODES = {"A": [0, 0, 0], "Z": [4, 0, 0]}
STIFFNESS = 3 * E * IZ / 4**3
OUTPUTS = {"u": {"quantity": "uy", "node": "Z"}, "M": {"quantity": "moment", "members": ["B"]}}


def tip(force):
    return {"loads": [{"node": "Z", "force": [0, force, 0]}]}


def cantilever(cases, nodes=NODES, supports=(), **tables):
    beams = {"B": {"nodes": ["A", "Z"]}} | tables.pop("beams", {})
    held = {"A": "fixed", **dict(supports)}
    model = frame(nodes, held, beams=beams, shear=False, **{"outputs": OUTPUTS} | tables)
    return model.replace(cases=in_turn(cases))


def test_a_spring_is_built_free_of_stress_and_hands_its_force_back():
    spring = {"S": {"node": "Z", "direction": "uy", "stiffness": 3 * STIFFNESS}}
    bare = {"without": ["S"]}
    cases = {"a": tip(10) | bare, "b": tip(10), "c": tip(50), "d": tip(50) | bare, "e": {}}
    model = cantilever(cases, springs=spring)
    assert outputs_by_stage(model) * STIFFNESS == approx([10, 10, 20, 50, 37.5])
    assert [x.springs.get("S") for x in model.solve("e").stages.values()] == approx(
        [None, 0.0, 30.0, None, -37.5], abs=1e-6
    )


@pytest.mark.parametrize("loaded", ["a", "b"])
def test_a_stage_snaps_through_a_peak_where_it_stands_again(loaded):
    """The spring peaks at 100, falls to 60, and then rises by 1000 for each metre."""
    curve = {"displacements": [0.01, 0.03, 0.23], "forces": [100, 60, 260]}
    model = jf.Model(
        parameters={"H": 50.0},
        nodes={"Z": [0, 0, 0]},
        supports={"Z": ["ux", "uz", "rx", "ry", "rz"]},
        springs={"S": {"node": "Z", "direction": "uy", **curve}},
        cases=in_turn({"a": tip(20), "b": tip("H")} | {loaded: tip("H")}),
        outputs={"u": OUTPUTS["u"]},
    )
    loads = np.linspace(101, 250, 12)
    table = model.response("b").batch({"H": [*loads, 270]})
    assert table["u"][:-1] == approx(0.03 + (loads - 60) / 1000)
    assert warns(table.row(0), "snaps through")
    assert table["status"][-1] == "collapsed"


def test_an_imposed_movement_snaps_through_likewise():
    """The same spring, pulled through a bar of 500 kN/m: 60 + 1000 (u - 0.03) = 500 (d - u)."""
    curve = {"displacements": [0.01, 0.03, 0.23], "forces": [100, 60, 260]}
    model = jf.Model(
        parameters={"d": 0.3},
        materials={"soft": {"E": 2000.0 / np.pi, "nu": 0.3}},
        sections={"bar": {"shape": "circle", "material": "soft", "diameter": 1.0}},
        nodes={"Z": [0, 0, 0], "A": [0, 1, 0]},
        beams={"B": {"nodes": ["Z", "A"], "section": "bar"}},
        supports={"A": "fixed"},
        springs={"S": {"node": "Z", "direction": "uy", **curve}},
        cases={"c": {"loads": [{"node": "A", "displacement": {"uy": "d"}}]}},
        outputs={"u": OUTPUTS["u"]},
    )
    moved = np.linspace(0.215, 0.5, 12)
    table = model.response()._batch({"d": moved})
    assert table["u"] == approx((500 * moved - 30) / 1500)
    assert all(warns(table.row(i), "snaps through") for i in range(12))


def test_a_collapse_balances_with_what_is_left_of_a_ship_on_a_member():
    ship = {"member": "P", "at": 0.2, "direction": [0.6, 0.8, 0], "energy": 5.0}
    model = pile([sand()], toe=-6.0)
    heavy = {"loads": [{"node": "head", "force": [0, 1e4, 0]}]}
    result = model.replace(cases=in_turn({"a": {"berthing": ship}, "b": heavy})).solve("b")
    assert result.collapsed_in == "b"
    assert result.statics["error"] < 1e-4


def test_a_support_holds_its_node_where_it_finds_it():
    bare, settled = {"without": ["Z"]}, {"node": "Z", "displacement": {"uy": 5 / STIFFNESS}}
    cases = {
        "a": tip(10) | bare,
        "b": tip(40),
        "c": {"loads": [settled]},
        "d": {},
        "e": tip(2) | bare,
    }
    outputs = OUTPUTS | {"R": {"quantity": "fy", "node": "Z"}}
    model = cantilever(cases, supports={"Z": ["uy"]}, outputs=outputs)
    assert outputs_by_stage(model) * STIFFNESS == approx([10, 10, 15, 10, 2])
    assert outputs_by_stage(model, "R") == approx([0, -30, 15, 10, 0])


def test_a_prescribed_displacement_is_reached_from_where_the_node_is():
    moved = {"loads": [{"node": "Z", "displacement": {"uy": 0.02}}]}
    found = outputs_by_stage(cantilever({"a": tip(10), "b": moved, "c": moved, "d": {}}))
    assert found == approx([10 / STIFFNESS, 0.02, 0.02, 0.0], abs=1e-12)


def test_a_beam_is_built_on_the_deformed_structure():
    """The second beam makes a clamped one of twice the span, which is eight times as stiff."""
    cases = {
        "a": tip(10) | {"without": ["C"]},
        "b": tip(10),
        "c": tip(90),
        "d": tip(90) | {"without": ["C"]},
    }
    outputs = OUTPUTS | {"new": {"quantity": "moment", "members": ["C"]}}
    more = {"beams": {"C": {"nodes": ["Z", "Y"]}}, "outputs": outputs}
    model = cantilever(cases, NODES | {"Y": [8, 0, 0]}, {"Y": "fixed"}, **more)
    assert outputs_by_stage(model) * STIFFNESS == approx([10, 10, 20, 90])
    assert outputs_by_stage(model, "new") == approx([0, 0, 80, 0], abs=1e-6)
    assert model.solve("c").statics["error"] < 1e-9


def test_a_node_comes_with_its_beam():
    far = {"loads": [{"node": "Y", "force": [0, 10, 0]}]}
    outputs = {"u": {"quantity": "uy", "node": "Y"}}
    more = {"beams": {"C": {"nodes": ["Z", "Y"]}}, "outputs": outputs}
    model = cantilever(
        {"a": tip(10) | {"without": ["C"]}, "b": far}, NODES | {"Y": [8, 0, 0]}, **more
    )
    assert outputs_by_stage(model) * STIFFNESS == approx([0, 80 - 25])
    assert "Y" not in model.solve("a").displacements


def test_a_new_pile_feels_neither_the_load_nor_the_soils_movement_so_far():
    one = pile([sand()], head=2.0)
    moved = {"soil": "bed", "movement": [[0.0, 0.0, 0.05], [-6.0, 0.0, 0.0]]}
    loads = {"loads": [{"node": "head", "force": [0, 100, 0]}, moved]}
    model = one.replace(
        nodes={"head": [0, 0, 2], "other": [5, 0, 2]},
        piles={**one.piles, "Q": one.piles["P"].replace(head="other")},
        links={"cap": {"master": "head", "nodes": ["other"]}},
        outputs={x: {"quantity": "moment", "members": [x]} for x in "PQ"},
        cases=in_turn(
            {"a": loads | {"without": ["Q"]}, "b": loads, "c": loads | {"without": ["P"]}}
        ),
    )
    a, b, c = (x.outputs for x in model.solve("c").stages.values())
    assert b["P"] == approx(a["P"], rel=2e-3) and b["Q"] < 1e-6 * a["P"]
    assert c["P"] == 0.0 and c["Q"] > 200.0 and model.solve("c").statics["error"] < 1e-6


def test_a_tie_that_is_jacked_bends_the_structure_and_is_then_elastic():
    tie = {"T": {"node": "Z", "anchor": [4, -9, 0], "stiffness": STIFFNESS, "prestress": 30.0}}
    model = cantilever({"a": tip(10) | {"without": ["T"]}, "b": tip(50), "c": tip(-90)}, ties=tie)
    assert outputs_by_stage(model) * STIFFNESS == approx([10, 0, -90], abs=1e-8)
    assert model.solve("b").ties["T"] == approx(50.0)


def test_second_order_carries_on_and_can_start_later():
    loads = {"loads": [{"node": "Z", "force": [-4000, 10, 0]}]}
    rate = np.sqrt(4000 / (E * IZ))
    wanted = 10 / 4000 * (np.tan(4 * rate) / rate - 4)
    model = cantilever({"a": loads, "b": loads | {"second_order": True}, "c": {}, "d": loads})
    assert outputs_by_stage(model) == approx(
        [10 / STIFFNESS, wanted, 0.0, wanted], rel=1e-4, abs=1e-12
    )


def test_a_stage_buckles_at_its_share_of_the_way():
    cases = {
        name: {"loads": [{"node": "Z", "force": [-x, 0, 0]}], "second_order": True}
        for name, x in (("a", 5e3), ("b", 15e3))
    }
    result, euler = cantilever(cases).solve("b"), np.pi**2 * E * IZ / 64
    assert (result.status, result.collapsed_in) == ("collapsed", "b")
    assert result.load_factor == approx((euler - 5e3) / 1e4, rel=1e-3)


def test_parameters_serve_without_stages_and_reach_the_limit_states():
    cases = {"a": tip("H"), "b": tip("H") | {"parameters": {"base": "3 * base"}}}
    model = frame(NODES, {"A": "fixed"}, shear=False, outputs=OUTPUTS).replace(
        parameters={"base": 5.0, "H": "2 * base"},
        cases=cases | {"both": {"combine": {"a": 1.0, "b": 0.5}}},
        limit_states={"g": "M - H"},
    )
    assert outputs_by_stage(model, "M") == approx([40, 120, 100])
    result = model.solve("b", parameters={"base": 1.0})
    assert (result.parameters["H"], result.limit_states["g"]) == approx((6.0, 18.0))
    assert model.response("b").gradient({"base": 1.0})["g"]["base"] == approx(18.0)
    assert model.response("b").batch({"base": [1.0, 2.0]})["g"] == approx([18.0, 36.0])


def test_a_case_sets_vectors_and_angles():
    turned = {
        "loads": [{"node": "Z", "displacement": {"rz": "tilt"}, "force": [0, "f[1] + f[2]", 0]}]
    }
    cases = {
        "a": turned,
        "b": turned | {"parameters": {"tilt": "1 deg", "f": ["1 kN", "0.002 MN"]}},
    }
    outputs = {"r": {"quantity": "rz", "node": "Z"}, "R": {"quantity": "fy", "node": "A"}}
    model = cantilever({"a": {}}, outputs=outputs).replace(
        parameters={"tilt": 0.0, "f": [0.0, 0.0]}, cases=in_turn(cases)
    )
    assert dict(model.solve("b").outputs) == approx({"r": np.radians(1.0), "R": -3.0})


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


@pytest.mark.parametrize(
    ("way", "warned"), [([0, 1, 0], False), ([1, 0, 0], True), ([0, -1, 0], True)]
)
def test_a_ship_that_turns_yielded_soil_from_rest_warns_where_memory_counts(way, warned):
    loads = {"loads": [{"node": "head", "force": [0, "H", 0]}]}
    both = loads | {"berthing": {"node": "head", "direction": way, "energy": 10.0}}
    model = example("dolphin").replace(
        cases={"alone": both, "loaded": loads, "staged": both | {"after": "loaded"}},
        outputs={"F": {"quantity": "berthing_force"}},
        limit_states={},
    )
    alone, staged = (model.response(x)._batch({"H": [50.0, 1000.0]}) for x in ("alone", "staged"))
    assert (staged["F"] > 1.02 * alone["F"]).tolist() == [False, warned]
    assert [warns(alone.row(i), "has no memory") for i in (0, 1)] == [False, warned]
    assert not warns(staged, "has no memory")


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


def test_a_ship_has_left_before_a_part_is_built():
    ship = {"berthing": {"node": "Z", "direction": [0, 1, 0], "energy": 5.0}, "without": ["Z"]}
    result = cantilever({"a": ship, "b": {}}, supports={"Z": ["uy"]}).solve("b")
    assert dict(result.outputs) == approx({"u": 0.0, "M": 0.0}, abs=1e-8)


def test_the_envelope_of_a_case_takes_in_its_stages():
    found = cantilever({"a": tip(10), "b": tip(1)}).envelope(["b"])["extremes"]["M"]
    assert (found["max"], found["max_at"]) == (approx(40.0), "a")


def test_a_value_that_the_case_replaces_warns():
    cases = {"a": tip("H"), "b": tip("H") | {"parameters": {"H": 2.0}}}
    model = cantilever(cases, parameters={"H": 1.0})
    assert warns(model.solve("b", parameters={"H": 5.0}), "cases.b sets H itself")
    assert warns(model.response("b").batch({"H": [5.0]}), "cases.b sets H itself")
    assert warns(model.response("b")({"H": 5.0}), "cases.b sets H itself")
    assert model.solve("a", parameters={"H": 5.0}).warnings == model.solve("b").warnings == ()


def test_rows_and_ranges_add_up_what_a_case_is_without():
    spring = {"node": "Z", "direction": "uy", "stiffness": "k[{i}]"}
    own = {"without": ["S{i}"], "parameters": {"k[{i}]": "{i}"}}
    row = {"count": 3, "springs": {"S{i}": spring}, "cases": {"c": own}}
    model = frame(NODES, {"A": "fixed"}, rows=[row], parameters={"k": [1.0] * 3})
    assert model.cases["c"].without == ("S1", "S2", "S3")
    assert list(model.cases["c"].parameters) == ["k[1]", "k[2]", "k[3]"]
    assert model.replace(cases={"c": {"without": ["S{1..2}"]}}).solve().springs.keys() == {"S3"}
