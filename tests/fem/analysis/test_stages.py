"""What changes from one stage to the next: parts, the order of the analysis, and parameters."""

import numpy as np
from builders import IZ, E, frame, pile, sand
from pytest import approx
from staged_models import (
    NODES,
    OUTPUTS,
    STIFFNESS,
    cantilever,
    in_turn,
    outputs_by_stage,
    tip,
)


def test_a_spring_is_built_free_of_stress_and_hands_its_force_back():
    spring = {"S": {"node": "Z", "direction": "uy", "stiffness": 3 * STIFFNESS}}
    bare = {"without": ["S"]}
    cases = {"a": tip(10) | bare, "b": tip(10), "c": tip(50), "d": tip(50) | bare, "e": {}}
    model = cantilever(cases, springs=spring)
    assert outputs_by_stage(model) * STIFFNESS == approx([10, 10, 20, 50, 37.5])
    assert [x.springs.get("S") for x in model.solve("e").stages.values()] == approx(
        [None, 0.0, 30.0, None, -37.5], abs=1e-6
    )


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
    model = cantilever(
        {
            "a": loads | {"second_order": False},
            "b": loads | {"second_order": True},
            "c": {},
            "d": loads,
        }
    )
    assert outputs_by_stage(model) == approx(
        [10 / STIFFNESS, wanted, 0.0, wanted], rel=1e-4, abs=1e-12
    )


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
