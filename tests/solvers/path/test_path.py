"""The answer is the state reached from rest, and peaks are the worst on the way."""

import numpy as np
import pytest
from builders import IZ, E, example, frame, pile, sand
from combined_models import combined_model
from differences import assert_matches_differences
from faults import fault, tables, warns
from probes import Assembled
from pytest import approx
from scipy.stats import lognorm

import jettyfem as jf

SLIDER = {"nodes": {"A": [0, 0, 0]}, "supports": {"A": ["uy", "uz", "rx", "ry", "rz"]}}
MOMENT = {"M": {"quantity": "moment", "members": ["B"]}}


def on_a_spring(displacements, forces, case, **more):
    spring = {"node": "A", "direction": "ux", "displacements": displacements, "forces": forces}
    outputs = {"u": {"quantity": "ux", "node": "A"}}
    return jf.Model(**SLIDER, springs={"S": spring}, cases={"c": case}, outputs=outputs, **more)


def fendered_beam(length, deflections, reactions, energy):
    """A cantilever with a fender on its tip."""
    fender = {
        "node": "Z",
        "height": 1.0,
        "reaction": 100.0,
        "deflections": deflections,
        "reactions": reactions,
    }
    return frame(
        {"A": [0, 0, 0], "Z": [length, 0, 0]},
        {"A": "fixed"},
        shear=False,
        case={"berthing": {"fender": "F", "direction": [0, 1, 0], "energy": "E"}},
        parameters={"E": energy},
        fenders={"F": fender},
        outputs=MOMENT | {"d": {"quantity": "fender_deflection", "fender": "F"}},
    )


def test_a_sample_gives_what_the_same_values_typed_in_the_file_give():
    random = np.random.default_rng(0)
    samples = {
        "su": random.uniform(60, 300, 12),
        "z": random.uniform(-3, -0.2, 12),
        "H": random.uniform(200, 500, 12),
    }
    samples = {k: np.append(x, {"su": 255.0, "z": -2.5, "H": 460.0}[k]) for k, x in samples.items()}
    found = fault("second_equilibrium").response()._batch(samples)
    assert (found["u"][-1], found["M"][-1]) == approx((0.0142, 995.0), rel=0.01)
    for row in range(12):
        typed = fault("second_equilibrium", parameters={k: x[row] for k, x in samples.items()})
        assert found["u"][row] == approx(typed.solve().outputs["u"], rel=0.01)


def test_samples_on_their_paths_do_not_feel_their_neighbours():
    response, loads = fault("second_equilibrium").response(), np.linspace(100, 1500, 23)
    table = response._batch({"su": 255.0, "z": -2.5, "H": loads})
    assert {"converged", "collapsed"} == set(table["status"])
    for row, load in enumerate(loads):
        assert response._one({"su": 255.0, "z": -2.5, "H": load}) == table.row(row)


def test_reliability_counts_the_fenders_peak():
    model = fault("fender_trough")
    used = model.solve().outputs["steel"]
    assert used == approx(1.06, rel=0.01)
    spread = np.sqrt(np.log1p(0.07**2))
    wanted = lognorm(spread, scale=np.exp(-0.5 * spread**2)).cdf(used)
    for method, options in (("form", {}), ("mc", {"samples": 4000, "seed": 1})):
        found = model.problem().solve(method, **options).limit_states["strength"]
        assert found.pf == approx(wanted, abs=0.025)


def test_gradient_and_place_of_a_peak_on_the_way():
    model = fault("fender_trough")
    assert_matches_differences(model.response(), {"E_n": 1080.0, "fy": 355e3})
    at_peak = model.replace(
        fenders={},
        outputs={"M": model.outputs["M"]},
        limit_states={},
        cases={"c": {"loads": [{"node": "head", "force": [300, 1500, 0]}]}},
    )
    assert model.solve().governing["M"]["z"] == approx(
        at_peak.solve().governing["M"]["z"], abs=1e-3
    )


def test_a_ship_that_relieves_a_member_leaves_its_start_as_the_worst():
    ship = {"node": "Z", "direction": [0, 1, 0], "energy": 0.05}
    nodes, load = {"A": [0, 0, 0], "Z": [4, 0, 0]}, {"node": "Z", "force": [0, -50, 0]}
    result = frame(nodes, {"A": "fixed"}, [load], case={"berthing": ship}, outputs=MOMENT).solve()
    assert result.members["B"]["moment"].max() < 150
    assert result.outputs["M"] == approx(200)


@pytest.mark.parametrize("berthing", [False, True])
def test_a_member_behind_a_spring_that_softens_has_carried_its_peak(berthing):
    """A stiff beam rests on a brittle spring and, at its tip, on a strong one."""
    way = {"node": "Z", "direction": [0, 1, 0]}
    springs = {
        "brittle": {
            "node": "A",
            "direction": "rz",
            "displacements": [0.01, 0.02],
            "forces": [400, 40],
        },
        "strong": way | {"stiffness": 2e4},
    }
    case = {"berthing": way | {"energy": 300.0}} if berthing else {}
    loads = [] if berthing else [{"node": "Z", "force": [0, 4000, 0]}]
    nodes, held = {"A": [0, 0, 0], "Z": [2, 0, 0]}, {"A": ["ux", "uy", "uz", "rx", "ry"]}
    result = frame(nodes, held, loads, case=case, springs=springs, outputs=MOMENT).solve()
    assert result.springs["brittle"] == approx(40)
    assert result.outputs["M"] == approx(400, rel=1e-6)


@pytest.mark.parametrize("energy", [30.0, 40.0, 50.0])
def test_a_fender_that_snaps_through_keeps_the_energy_that_it_releases(energy):
    """The beam springs back by more than the fall is long, so the ship's travel is held."""
    flexibility = 8.0**3 / (3 * E * IZ)
    model = fendered_beam(8.0, [0.2, 0.21, 1.0], [1.0, 0.5, 0.5], energy)
    at_peak = 0.5 * 100 * (0.2 + 100 * flexibility)
    result = model.solve()
    assert result.outputs["d"] == approx(0.2 + 50 * flexibility + (energy - at_peak) / 50, rel=1e-3)
    assert result.outputs["M"] == approx(800, rel=1e-4)  # A jump is located to that share.
    assert warns(result, "snaps through")


def test_the_highest_of_several_narrow_peaks_is_the_limit_load():
    curve = [0.001, 0.0011, 0.5, 0.501, 0.502, 3.0, 3.1], [80, 10, 10, 100, 10, 90, 10]
    model = on_a_spring(
        *curve, {"loads": [{"node": "A", "force": ["F", 0, 0]}]}, parameters={"F": 1.0}
    )
    assert model.pushover()["capacity"] == approx(100, rel=1e-5)
    table = model.response()._batch({"F": [79.0, 95.0, 101.0, 1e3, 1e6]})
    assert table["u"] == approx(
        [0.001 * 79 / 80, 0.5 + 0.001 * 85 / 90, 0.501, 0.501, 0.501], rel=1e-6
    )
    assert table.row(0).warnings == () and warns(table.row(1), "snaps through")


def test_pushover_finds_the_peak_of_shaft_friction():
    for load in (1.0, 1000.0, 1e5):
        found = fault("pushover_misses_peak").pushover(parameters={"N": load})
        assert found["capacity"] == approx(2016.0, rel=0.01)


@pytest.mark.parametrize("name", ["short_pile", "pushover_misses_peak"])
def test_outputs_at_a_collapse_do_not_depend_on_the_steps(name):
    if name == "short_pile":
        case = {"loads": [{"node": "head", "force": [0, "N", 0]}]}
        model = example(name).replace(parameters={"N": 100.0}, cases={"c": case})
    else:
        model = fault(name)
    table = model.response()._batch({"N": np.geomspace(2100, 1e7, 9)})
    assert set(table["status"]) == {"collapsed"}
    for output in model.outputs:
        assert table[output] == approx(table[output][0], rel=2e-3)


@pytest.mark.parametrize("movement", [0.1, 0.17, 0.3, 0.4])
@pytest.mark.parametrize("end_of_fall", [0.0101, 0.02, 0.05])
def test_an_imposed_movement_passes_a_peak_as_it_grows(movement, end_of_fall):
    """Of two springs in a row, the brittle one breaks on the way and stays broken."""
    spring = {
        "node": "A",
        "direction": "uy",
        "displacements": [0.01, end_of_fall],
        "forces": [100, 10],
    }
    held = {"A": ["ux", "uz", "rx", "ry", "rz"]}
    moved = [{"node": "Z", "displacement": {"uy": movement}}]
    nodes = {"A": [0, 0, 0], "Z": [2, 0, 0]}
    result = frame(nodes, held, moved, shear=False, springs={"S": spring}, outputs=MOMENT).solve()
    assert result.springs["S"] == approx(10)
    assert result.outputs["M"] == approx(200, rel=1e-4)
    assert warns(result, "snaps through") == (90 / (end_of_fall - 0.01) > 3 * E * IZ / 2**3)


def test_friction_behind_a_gap_has_its_gradient():
    given = tables("friction_slack_tie")
    given["ties"]["t"]["gap"], given["parameters"] = "gap", {"gap": 0.15}
    stiff, gap = 36000.0, 0.15
    force = np.sqrt((1000 * gap) ** 2 + 2 * stiff * (150 - 500 * gap**2))
    slope = (1000**2 * gap - stiff * 1000 * gap) / force
    assert jf.Model(**given).response().gradient()["F"]["gap"] == approx(slope, rel=1e-3)


@pytest.mark.parametrize("gap", [0.0, 0.02])
def test_friction_that_draws_the_structure_towards_the_ship_is_refused(gap):
    """The tie lets the node move only across it, and the friction chooses the way back."""
    given = tables("friction_slack_tie")
    given["ties"]["t"] |= {"anchor": [4, -20, 0], "gap": gap, "stiffness": 1e6}
    given["cases"]["b"]["berthing"]["friction"] = [-0.4, 0, 0]
    with pytest.raises(jf.ModelError, match="friction draws the structure towards the ship"):
        jf.Model(**given).solve()


def test_friction_that_draws_the_structure_into_its_fender_gives_no_energy_for_free():
    """All is linear, so the energy is half the force times the displacement along the normal."""
    given = tables("friction_slack_tie")
    given["ties"]["t"] |= {"anchor": [-4, -20, 0], "gap": 0.0, "stiffness": 1e6}
    curve = {"deflections": [1.0], "reactions": [1.0]}
    given["fenders"] = {"F": {"node": "H", "height": 2.0, "reaction": 2000.0, **curve}}
    ship = {"fender": "F", "direction": [0, 1, 0], "energy": 150.0, "friction": [0.4, 0, 0]}
    given["cases"]["b"]["berthing"] = ship
    along = np.array([4.0, 20.0]) / np.hypot(4.0, 20.0)
    moved = np.linalg.solve(1e3 * np.eye(2) + 1e6 * np.outer(along, along), [0.4, 1.0])
    assert moved[1] < 0.0
    force = np.sqrt(2.0 * 150.0 / (moved[1] + 1e-3))
    assert jf.Model(**given).solve().outputs["F"] == approx(force, rel=1e-6)


@pytest.mark.parametrize("energy", [1.0, 3.0, 4.0, 6.0])
def test_a_peak_that_only_the_yielding_of_soil_causes_is_found(energy):
    """The moment in a cap rises, and falls again as its piles slip. Forces retrace the way."""
    given = combined_model(361)[0]
    given["outputs"] |= {"M": {"quantity": "moment", "members": ["cap"]}}
    found = jf.Model(**given).response()._one({"energy": energy})
    ship = given["cases"]["c"].pop("berthing")
    force = [f"{x} * load" for x in ship["direction"]]
    given["cases"]["c"]["loads"] = [{"member": "cap", "at": ship["at"], "force": force}]
    way = jf.Model(**given).response()._batch({"load": np.linspace(0, found["F_ship"], 4000)})
    assert way["M"][-1] < 0.996 * way["M"].max()
    assert found["M"] == approx(way["M"].max(), rel=2e-4)


def test_the_limit_load_of_long_piles_in_a_group_is_that_of_each():
    one = pile([sand()], toe=-25.0, head=3.0, force=(0, 1e6, 0))
    names = [f"P{i}" for i in range(6)]
    group = one.replace(
        nodes={x: [10.0 * i, 0, 3.0] for i, x in enumerate(names)},
        piles={x: one.piles["P"].replace(head=x) for x in names},
        cases={"c": {"loads": [{"node": x, "force": [0, 1e6, 0]} for x in names]}},
        outputs={},
    )
    wanted = one.solve().load_factor
    found = (
        group.solve().load_factor,
        group.response()._one({})["load_factor"],
        group.pushover()["load_factor"],
    )
    assert found == approx((wanted,) * 3, rel=1e-4)


def test_a_berthing_on_a_support_is_refused_and_left_out_of_a_sweep():
    model = fault("sweep_onto_support")
    with pytest.warns(UserWarning, match="leaves out 40.26"):
        table = model.sweep(count=11)
    assert table["F"].max() < 1e4
    assert any("leaves out" in text for text in model.envelope(sweep=11)["warnings"])
    for place in ({"node": "A"}, {"member": "b", "at": 20 + np.hypot(16.1, 12.3)}):
        ship = {"direction": [-3, 4, 0], "energy": 100, **place}
        with pytest.raises(jf.ModelError, match="does not give way"):
            model.replace(cases={"a": {"berthing": ship}}).solve()


@pytest.mark.parametrize("at", [0.0, 10.0])
def test_a_berthing_exactly_on_a_pin_is_refused_at_either_end(at):
    ship = {"member": "B", "at": at, "direction": [0, 1, 0], "energy": 1.0}
    model = frame(
        {"a": [0, 0, 0], "b": [10, 0, 0]}, {"a": ["ux", "uy", "uz", "rx"], "b": ["uy", "uz"]}
    )
    with pytest.raises(jf.ModelError, match="does not give way"):
        model.replace(cases={"c": {"berthing": ship}}).response()({})


def test_rounding_is_never_a_collapse():
    response = fault("stiff_dummy").response()
    table = response._batch({"I": np.geomspace(1e1, 1e16, 61)})
    solved = table["status"] == "converged"
    assert set(table["status"][~solved]) == {"invalid"} and solved[:16].all()
    assert table["u"][solved] == approx(0.1502, rel=0.01)
    with pytest.raises(jf.ModelError, match=r"member 'block' has a stiffness .* member 'column'"):
        response({"I": 1e10})


def test_the_tangent_holds_the_sway_of_links_ties_and_loads_within_elements():
    given = tables("link_second_order")
    given["ties"] = {"t": {"node": "T", "anchor": [3, -8, 0], "stiffness": 900, "prestress": 400}}
    given["nodes"]["T"] = [1, 2, 14]
    along = [
        {"member": "c", "distributed": [2, 0, -300]},
        {"member": "c", "at": 3.3, "force": [9, 0, -2000]},
    ]
    given["cases"]["a"]["loads"] += along
    model = jf.Model(**given)
    assert Assembled(model).tangent_error() < 1e-6
    assert model.solve().statics["error"] < 1e-4
