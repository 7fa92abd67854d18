"""Fenders, friction, links, tabulated springs, corrosion and walls."""

import numpy as np
import pytest
from builders import IZ, E, changed, example, frame, in_one_step, pile, sand, tube_stiffness
from differences import assert_matches_differences
from pytest import approx

import jettyfem as jf
from jettyfem.fem.input.parts.fender import CONE_DEFLECTION, CONE_REACTION

OF_FENDER = {
    f"outputs.{x}": {"quantity": f"fender_{x}", "fender": "F"}
    for x in ("force", "peak_force", "deflection", "energy")
}
OF_SHIP = {
    "outputs.ship": {"quantity": "berthing_force"},
    "outputs.travel": {"quantity": "berthing_deflection"},
}


def fendered(**ship):
    berthing = {"fender": "F", "direction": [0, 1, 0], "energy": "E", **ship}
    changes = {
        "parameters.E": 300.0,
        "parameters.R": 700.0,
        "fenders.F": {"node": "head", "height": 2.0, "reaction": "R"},
    }
    return changed(
        "dolphin",
        changes
        | OF_FENDER
        | OF_SHIP
        | {"limit_states": {}, "cases": {"c": {"berthing": berthing}}},
    )


@pytest.mark.parametrize(
    ("energy", "past_peak"), [(50.0, False), (400.0, False), (600.0, True), (800.0, True)]
)
def test_fender_steel_and_soil_share_the_ships_energy(energy, past_peak):
    result = fendered().solve(parameters={"E": energy})
    squeezed = np.linspace(0, result.outputs["deflection"], 2001)
    reaction = 700 * np.interp(squeezed / 2, [0, *CONE_DEFLECTION], [0, *CONE_REACTION])
    assert sum(result.energies.values()) == approx(energy, rel=1e-3)
    assert result.outputs["energy"] == approx(np.trapezoid(reaction, squeezed), rel=1e-5)
    assert (
        result.outputs["force"],
        result.outputs["ship"],
        result.outputs["peak_force"],
    ) == approx((reaction[-1], reaction[-1], reaction.max()), rel=1e-4)
    assert result.outputs["u"] == approx(
        example("dolphin").response()({"H": reaction[-1]})["u"], rel=1e-4
    )
    assert (result.outputs["peak_force"] > 1.001 * result.outputs["force"]) == past_peak
    assert result.statics["error"] < 1e-7


def test_the_cone_absorbs_what_its_catalogue_says():
    assert jf.Fender(node="n", height=1.5, reaction=900).curve()(0.72 * 1.5)[2] == approx(
        0.558 * 900 * 1.5, rel=2e-3
    )


def test_every_energy_converges_on_a_fender():
    table = fendered().response().batch({"E": np.linspace(0, 1500, 600)})
    assert set(table["status"]) == {"converged"}
    assert np.all(np.diff(table["deflection"]) > 0)


@pytest.mark.parametrize(
    "model",
    [
        lambda: fendered(friction=[0.4, 0, 0]),
        lambda: changed(
            "berthing_beam",
            OF_SHIP
            | {
                "cases": {
                    "c": {
                        "berthing": {
                            "member": "fender",
                            "at": "station",
                            "direction": [0, 1, 0],
                            "energy": 300.0,
                            "friction": [0.5, 0, 0.2],
                        }
                    }
                }
            },
        ),
    ],
)
def test_with_friction_the_work_along_the_ships_direction_is_its_energy(model):
    result = model().solve()
    assert np.trapezoid(result.curve["load"], result.curve["deflection"]) == approx(300, rel=3e-3)
    assert result.statics["loads"]["fx"] / result.statics["loads"]["fy"] > 0.39
    assert_matches_differences(model().response(), dict(result.parameters))


def test_a_rigid_offset_adds_torque():
    links = {"panel": jf.Link(master="B", nodes=["C"])}
    nodes, load = (
        {"A": [0, 0, 0], "B": [4, 0, 0], "C": [4, 0, "e"]},
        {"node": "C", "force": [0, 10, 0]},
    )
    model = frame(
        nodes,
        {"A": "fixed"},
        [load],
        beams={"B": {"nodes": ["A", "B"]}},
        shear=False,
        links=links,
        parameters={"e": 2.0},
        outputs={"u": {"quantity": "uy", "node": "C"}},
    )
    twist = 40 / (E / 2.6 * 5e-4)
    assert model.solve().outputs["u"] == approx(640 / (3 * E * IZ) + 4 * twist)
    assert model.response().gradient()["u"]["e"] == approx(4 * twist)
    assert model.solve().statics["error"] < 1e-12


def test_a_rigid_cap_is_the_limit_of_a_stiff_one():
    stiff = changed(
        "trestle", {"materials.rigid": {"E": 210e12, "nu": 0.3}, "sections.cap.material": "rigid"}
    )
    linked = changed("trestle", {"links.cap": {"master": "B", "nodes": ["A", "C"]}})
    assert [linked.solve("taut").outputs[x] for x in ("u", "w", "T_land")] == approx(
        [stiff.solve("taut").outputs[x] for x in ("u", "w", "T_land")], rel=1e-4
    )


@pytest.mark.parametrize(
    ("force", "one_sided", "u"),
    [(5, False, 0.05), (-15, False, -0.2), (15, True, 0.2), (-1, True, None), (25, False, None)],
)
def test_a_tabulated_spring(force, one_sided, u):
    spring = {
        "node": "A",
        "direction": "uy",
        "displacements": [0.1, 0.3],
        "forces": [10, 20],
        "one_sided": one_sided,
    }
    result = frame(
        {"A": [0, 0, 0]},
        {"A": ["ux", "uz"]},
        [{"node": "A", "force": [0, force, 0]}],
        beams={},
        springs={"k": spring},
    ).solve()
    assert result.status == ("converged" if u else "collapsed")
    assert u is None or (result.displacements["A"]["uy"], result.springs["k"]) == approx((u, force))


def test_corrosion_thins_the_wall_in_its_zone():
    zones = [{"down_to": 4.0, "loss": "c"}, {"loss": 0.0}]
    model = pile([sand()], head=10.0, shear=False, keys={"corrosion": zones}, parameters={"c": 0.0})
    u = model.response().batch({"c": [0.0, 0.004, 0.03]})
    assert u["u"][1] - u["u"][0] == approx(
        100 * 6**3 / 3 * (1 / tube_stiffness(0.792, 0.016)[0] - 1 / tube_stiffness()[0]), rel=1e-5
    )
    assert u["status"][2] == "invalid"


@pytest.mark.parametrize("name", ["sheet_pile_wall", "relieved_wall"])
def test_a_wall_balances_and_has_gradients(name):
    result = example(name).solve("dredged")
    assert result.statics["error"] < 1e-7
    at = {k: 1.003 * x for k, x in result.parameters.items()}
    assert_matches_differences(
        example(name).response("dredged"), at, 1e-6
    )  # Within a spring's corners.


def wall(**keys):
    return changed(
        "sheet_pile_wall",
        {f"walls.W.{key}": x for key, x in keys.items()}
        | {"parameters.surcharge": 0.0, "cases": {"c": {}}},
    )


def test_an_undredged_wall_stays_at_rest():
    assert wall(dredge=0.0, water=-1.5).solve().outputs["u"] == approx(0.0, abs=1e-12)


def test_a_difference_in_water_level_is_a_load():
    loads = wall(dredge=0.0, water=-2.5).solve().statics["loads"]["fy"]
    at_rest = [1 - np.sin(np.radians(phi)) for phi in (32.5, 22.5, 37.5)]
    assert loads == approx(10 * (19 - at_rest[0] * 8 - at_rest[1] * 5 - at_rest[2] * 6))


def test_a_relieving_floor_takes_its_load_off_the_wall():
    relief = {"level": -2.0, "width": 4.0, "phi": 30.0}
    with pytest.raises(jf.ModelError, match=r"relief\.phi"):
        wall(relief=relief | {"phi": [30.0, 35.0]})
    loads = [wall(**keys).solve().statics["loads"]["fy"] for keys in ({}, {"relief": relief})]
    shadow = 2 * (np.tan(np.radians(30)) + np.tan(np.radians(60)))
    assert loads[0] - loads[1] == approx((1 - np.sin(np.radians(32.5))) * (38 - 5) * shadow)


@pytest.mark.parametrize("name", ["sheet_pile_wall", "relieved_wall"])
def test_form_on_a_wall_agrees_with_importance_sampling(name):
    form, sampled = (
        in_one_step(name).problem().solve(x, samples=2048, seed=1).limit_states
        for x in ("form", "importance")
    )
    assert [x.beta for x in form.values()] == approx([x.beta for x in sampled.values()], abs=0.1)
