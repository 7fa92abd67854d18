"""A factor on the reaction of a berthing, and one on the effects of a wall's pressures."""

import numpy as np
import pytest
from builders import example, frame, pile, sand
from pytest import approx

import jettyfem as jf

OUTPUTS = {
    "M": {"quantity": "moment", "members": ["P"]},
    "R": {"quantity": "berthing_force"},
    "F": {"quantity": "fender_force", "fender": "F"},
    "d": {"quantity": "fender_deflection", "fender": "F"},
}
SHIP = {"fender": "F", "direction": [0, 2, 0], "energy": "energy", "friction": [0.2, 0, 0]}


def dolphin(toe=-20.0, **cases):
    return pile([sand()], head=6.0, toe=toe).replace(
        parameters={"energy": 100.0, "gamma": 1.5, "H": 0.0},
        fenders={"F": {"node": "head", "height": 1.0, "reaction": 200.0}},
        cases={
            "ship": {"berthing": SHIP},
            "ULS": {"reactions": {"ship": "gamma"}},
            "push": {"loads": [{"node": "head", "force": ["0.2 * H", "H", 0]}]},
            **cases,
        },
        outputs=OUTPUTS,
        limit_states={"g": "3000 - M"},
    )


def test_the_factor_acts_on_the_greatest_force_on_the_way():
    model = dolphin()
    ship, found = model.solve("ship"), model.solve("ULS")
    assert ship.outputs["F"] < 190.0  # It is past its peak of 200 kN.
    pushed = model.solve("push", parameters={"H": 300.0}).outputs["M"]
    assert found.outputs == approx({"M": pushed, "R": 300.0, "F": 300.0, "d": ship.outputs["d"]})
    assert (found.fenders["F"], found.statics["loads"]["fy"]) == approx((300.0, 300.0))
    assert found.statics["error"] < 1e-9
    assert model.pushover("ULS")["capacity"] == approx(
        model.pushover("push", parameters={"H": 1.0})["capacity"], rel=1e-3
    )


def test_with_no_fender_the_reaction_grows_as_the_root_of_the_energy():
    ship = {"member": "B", "at": "x", "direction": [0, 1, 0], "energy": "energy"}
    model = frame({"a": [0, 0, 0], "b": [6, 0, 0]}, {"a": "fixed"}, shear=False).replace(
        parameters={"energy": 10.0, "x": 4.0},
        cases={
            "ULS": {"reactions": {"abnormal": 1.2}},
            "ship": {"berthing": ship},
            "abnormal": {"combine": {"ship": 2}},
        },
        outputs={"M": {"quantity": "moment", "members": ["B"]}},
    )

    def moment(energy, x):
        return 1.2 * x * np.sqrt(4.0 * energy * 3.0 * 210e6 * 3e-4 / x**3)

    energies = np.linspace(1.0, 20.0, 9)
    assert model.response().batch({"energy": energies})["M"] == approx(moment(energies, 4.0))
    slopes = model.response().gradient()["M"]
    assert slopes == approx({"energy": moment(10, 4) / 20, "x": -moment(10, 4) / 8}, rel=1e-5)
    swept = model.sweep(count=7)
    assert swept["M"] == approx(moment(10.0, swept["at"]))


def test_a_case_collapses_with_its_berthing_and_has_its_warnings():
    table = dolphin(toe=-5.0).response("ULS").batch({"energy": [1.0, 1e4, -1.0], "gamma": 0.1})
    assert list(table["status"]) == ["converged", "collapsed", "invalid"]
    assert table["g"][1] < 0.0
    assert "cases.ship collapses" in " ".join(table.warnings)
    warnings = dolphin().solve("ULS", parameters={"energy": 250.0}).warnings
    assert any(x.startswith("in cases.ship, fenders.F is compressed beyond") for x in warnings)
    with pytest.raises(jf.ModelError, match=r"cases.ship.berthing.energy"):
        dolphin().response("ULS")({"energy": -1.0})


def test_a_reaction_acts_in_a_stage_and_is_gone_in_the_next():
    stages = {
        "rest": {},
        "hit": {"after": "rest", "reactions": {"ship": 1.5}},
        "gone": {"after": "hit"},
    }
    pushes = {"by_hand": {"after": "rest", "combine": {"push": 1}}, "left": {"after": "by_hand"}}
    model = dolphin(**stages, **pushes)
    for case, other in (("hit", "by_hand"), ("gone", "left")):
        found, wanted = model.solve(case), model.solve(other, parameters={"H": 300.0})
        assert found.displacements["head"] == approx(
            wanted.displacements["head"], rel=1e-3, abs=1e-9
        )
        assert found.statics["error"] < 1e-6


def test_a_combination_puts_its_factor_on_the_reaction_unless_it_is_told_otherwise():
    tables = {
        "R": {"permanent": {"ship": 1.5}},
        "E": {"permanent": {"ship": 1.5}, "factor_on": "energy"},
    }
    cases = dolphin().replace(combinations=tables, outputs={}, limit_states={}).cases
    assert (cases["R_1"].reactions, cases["E_1"].combine) == ({"ship": 1.5},) * 2


def test_an_energy_that_would_not_reach_the_ship_is_refused():
    with pytest.raises(jf.ModelError, match=r"sets energy, which the ship of cases.ship reads"):
        dolphin(ULS={"reactions": {"ship": 1.5}, "parameters": {"energy": 200.0}}).check()


def quay(**cases):
    model = example("anchored_quay")
    fixed = {"phi": 32.0, "q": 20.0, "dredge": -8.0, "toe": -19.0}
    return model.replace(
        parameters=fixed, cases={"bollard": model.cases["bollard"], **cases}, groups={}
    )


def test_the_wall_factor_multiplies_forces_and_leaves_the_loads_their_own():
    model = quay(
        ULS={"combine": {"bollard": 1.5}, "wall_factor": 1.35},
        plain={"combine": {"bollard": 1.5 / 1.35}, "wall_factor": 1.0},
    )
    found, plain = model.solve("ULS"), model.solve("plain")
    assert found.outputs == approx(
        {k: x * (1.0 if k == "u" else 1.35) for k, x in plain.outputs.items()}
    )
    assert found.ties["rod"] == approx(found.outputs["pull"])
    assert found.members["W"]["Mz"] == approx(1.35 * plain.members["W"]["Mz"])
    assert found.members["W"]["shear"][0] == approx(1.5 * 30.0)
    assert found.working["steel"]["value"] == approx(
        found.working["steel"]["terms"]["bending"]["value"]
    )
    assert model.summary("ULS").ties["rod"]["force"]["value"] == approx(found.outputs["pull"])
    assert not [x for x in found.warnings if "do not act" in x]


def test_a_wall_factor_where_it_would_mislead_is_refused():
    with pytest.raises(jf.ModelError, match="cannot rise in a member that yields"):
        quay(ULS={"wall_factor": 1.35, "yielding": True}).check()
    with pytest.raises(jf.ModelError, match="wall_factor needs a wall"):
        dolphin(ULS={"wall_factor": 1.35}).check()


def test_a_wall_that_has_collapsed_is_still_in_balance():
    result = quay(weak={"soil_factors": {"phi": 2.0}}).solve("weak")
    assert (result.status, result.statics["error"] < 1e-4) == ("collapsed", True)


def test_a_reaction_does_not_bring_what_was_there_before_its_ship():
    down = {"loads": [{"node": "head", "force": [0, 0, -500]}]}
    cases = {"G": down, "hit": {"after": "G", "combine": {"G": 1.0}, "berthing": SHIP}}
    cases["again"] = {"after": "G", "berthing": SHIP, **down}
    both = {"combine": {"G": 0.9}, "reactions": {"hit": 1.5}}
    model = dolphin(
        **cases, both=both, bare={"reactions": {"hit": 1}}, own={"reactions": {"again": 1}}
    )
    assert model.solve("both").statics["loads"]["fz"] == approx(-450.0)
    warnings = " ".join(model.check())
    assert "cases.bare takes the reaction of hit, which leaves out G" in warnings
    assert "cases.own: the factor on the reaction of again acts on the loads" in warnings
    assert "cases.both" not in warnings


def test_the_second_order_sees_the_whole_axial_force_beside_a_wall_factor():
    """A post beside the wall is linear, so it has the moment that it has with no such factor."""
    model, case = quay(), {"loads": [{"node": "head", "force": [0, 5, -1500]}]}
    cases = {f"by {x}": case | {"wall_factor": x, "second_order": True} for x in (1.0, 1.35)}
    model = model.replace(
        nodes={**model.nodes, "foot": [0, 9, 0], "head": [0, 9, 9]},
        beams={"post": {"nodes": ["foot", "head"], "section": next(iter(model.sections))}},
        supports={"foot": "fixed", "head": ["ux"]},
        outputs={"M": {"quantity": "moment", "members": ["post"]}},
        limit_states={},
        cases=cases,
    )
    plain, factored = (model.solve(x).outputs["M"] for x in cases)
    assert (factored, plain > 1.1 * 5 * 9) == (approx(plain, rel=1e-6), True)
