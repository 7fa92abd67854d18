"""Walls that are built in stages."""

import json

import numpy as np
import pytest
from builders import example
from differences import assert_matches_differences
from faults import warns
from pytest import approx
from staged_models import in_turn, random_wall, reference_wall
from wall_solver import LumpedWall

import jettyfem as jf
from jettyfem.soil.lateral.earth_pressure import coefficients

REFERENCE = {
    "cantilever": {"u": 0.068406, "top": 0.068406, "M": 232.01, "pull_rod": 0.0},
    "dredged": {"u": 0.062378, "top": 0.052873, "M": 265.41, "pull_rod": 226.74},
    "loaded": {"u": 0.091958, "top": 0.049738, "M": 438.77, "pull_rod": 357.79},
    "unloaded": {"u": 0.090921, "top": 0.043931, "M": 430.7, "pull_rod": 332.81},
}
"""From a separate beam-on-springs solver, with elements of 5 cm and 40 steps in a stage."""


@pytest.fixture(scope="module")
def wall():
    return jf.Model(**reference_wall())


@pytest.mark.parametrize("case", REFERENCE)
def test_the_reference_wall(wall, case):
    result = wall.solve(case)
    assert dict(result.outputs) == approx(REFERENCE[case], rel=5e-3)
    assert result.warnings == () and result.statics["error"] < 1e-6


def test_the_solver_of_these_tests_meets_that_reference():
    for case, found in LumpedWall(reference_wall(), 0.1).solve(10).items():
        assert {"pull_rod": 0.0} | found == approx(REFERENCE[case], rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_anchors_layers_fill_and_a_tide(seed):
    tables = random_wall(seed)
    stages = jf.Model(**tables).solve("cut").stages
    for case, wanted in LumpedWall(tables, 0.1).solve(24).items():
        for name, value in wanted.items():
            size = wanted["u"] if name == "top" else max(value, 20.0 * name.startswith("pull"))
            assert stages[case].outputs[name] == approx(value, abs=0.01 * size), (case, name)


def test_a_jacked_tie_is_locked_at_its_prestress():
    tables = reference_wall()
    tables["ties"]["rod"]["prestress"] = 150.0
    first = tables["cases"]["cantilever"]
    tables["cases"] = in_turn({"dug": first, "jacked": {"parameters": first["parameters"]}})
    jacked = jf.Model(**tables).solve("jacked")
    assert jacked.ties["rod"] == approx(150.0, rel=1e-8)
    assert dict(jacked.outputs) == approx(LumpedWall(tables, 0.1).solve(20)["jacked"], rel=5e-3)


def test_an_anchor_of_the_first_stage_warns_that_it_is_not_jacked():
    tables = reference_wall()
    tables["parameters"]["pull"], tables["ties"]["rod"]["prestress"] = 150.0, "pull"
    tables["cases"] = in_turn({"dug": {"parameters": {"dredge": -2.5}}, "dredged": {}})
    model = jf.Model(**tables)
    assert any("not jacked" in text for text in model.solve("dredged").warnings)
    touched = model.response("dredged")._batch({"pull": [0.0, 150.0]}).touched
    assert [x.tolist() for text, x in touched.items() if "not jacked" in text] == [[False, True]]


def test_pressures_keep_between_active_and_passive_and_balance_the_tie(wall):
    result = wall.solve("unloaded")
    table = result.members["W"]
    assert np.trapezoid(table["py"], table["distance"]) == approx(result.ties["rod"], rel=2e-3)
    ka, free = np.tan(np.radians(29.0)) ** 2, (table["z"] < -5.0) & (table["z"] > -8.0)
    assert np.all(table["py"][free] > ka * (57.0 + 9.0 * (-1.0 - table["z"][free])))
    assert table["soil_utilisation"].max() <= 1.0


def test_the_gradient_passes_through_all_stages():
    response = example("staged_wall").response("unloaded")
    at = {"phi": 31.0, "stiffness": 14000.0, "first_cut": -2.6, "depth": -9.1, "storage": 38.0}
    assert_matches_differences(response, at, share=2e-5, tolerance=1e-3)


def test_form_agrees_with_sampling():
    problem = example("staged_wall").problem("loaded")
    form, sampled = problem.solve("form"), problem.solve("importance", samples=1024, seed=1)
    for name, found in form.limit_states.items():
        assert found.beta == approx(sampled.limit_states[name].beta, abs=0.1)


def test_a_batch_equals_single_calls_for_any_number_of_workers():
    model = example("staged_wall")
    response, samples = model.response("unloaded"), model.sample(301, seed=3)
    samples["phi"][::7] = np.linspace(8.0, 22.0, 43)
    table = response._batch(samples, 1)
    assert set(table["status"]) == {"converged", "collapsed"}
    for workers in (2, 5):
        other = response._batch(samples, workers)
        assert all(np.array_equal(other[name], table[name]) for name in table)
    for row in range(0, 301, 5):
        assert response._one({k: x[row] for k, x in samples.items()}) == table.row(row)


def test_limit_states_fall_the_earlier_a_collapse_comes():
    model = example("staged_wall")
    table = model.response("unloaded")._batch({"phi": np.linspace(3.0, 21.0, 37)})
    fell = table["status"] == "collapsed"
    assert fell.sum() > 20 and np.all(table["load_factor"][fell] == 0.0)
    for name in model.limit_states:
        assert np.all(np.diff(table[name][fell]) > 0.0) and table[name][fell].max() < -1.0
    for stage, phi in (("cantilever", 4.0), ("dredged", 18.0)):
        result = model.solve("unloaded", parameters={"phi": phi})
        assert (result.status, result.collapsed_in) == ("collapsed", stage)
        assert (
            warns(result, f"cases.{stage} collapses") and result.to_dict()["collapsed_in"] == stage
        )


def test_dredging_collapses_where_free_earth_support_does():
    """About a rigid anchor at the top, in dry sand: Ka L^3 / 3 = Kp d^2 (L / 2 - d / 6)."""
    tables = reference_wall()
    tables["soils"]["quay"]["water"] = tables["walls"]["W"]["water"] = -39.0
    tables["sections"]["AZ26"]["inertia"] = 1.0
    tables |= {"ties": {}, "outputs": {}, "supports": {"top": ["uy"]}}
    tables["cases"] = in_turn(
        {"start": {"parameters": {"dredge": -7.0}}, "dug": {"parameters": {"dredge": -17.0}}}
    )
    kp = np.tan(np.radians(61.0)) ** 2
    roots = np.roots([-kp / 6.0, kp * 10.0, 0.0, -(20.0**3) / (3.0 * kp)])
    depth = min(x.real for x in roots if x.real > 0.0)
    assert jf.Model(**tables).solve("dug").load_factor == approx((11.0 - depth) / 10.0, rel=2e-3)


@pytest.mark.parametrize(
    ("phi", "delta", "passive"),
    [(30, 0, 3.0), (30, 15, 4.29), (30, 30, 5.03), (40, 20, 8.38), (35, 35, 7.25)],
)
def test_coefficients_with_wall_friction(phi, delta, passive):
    """Kp is the stress field of Lancellotta (2002), in his form. Coulomb's wedges bound both."""
    ka, kp, _ = coefficients(float(phi), float(delta))
    phi, delta = np.radians([phi, delta])
    circle = np.cos(delta) + np.sqrt(np.sin(phi) ** 2 - np.sin(delta) ** 2)
    fan = np.exp((np.arcsin(np.sin(delta) / np.sin(phi)) + delta) * np.tan(phi))
    assert kp == approx(np.cos(delta) * circle / (1.0 - np.sin(phi)) * fan)
    assert kp == approx(passive, abs=0.01)
    root = np.sqrt(np.sin(phi + delta) * np.sin(phi) / np.cos(delta))
    planar = np.cos(phi) ** 2 / (1.0 + np.array([root, -root])) ** 2
    assert planar[0] - 1e-12 <= ka <= 1.1 * planar[0] and kp <= planar[1] + 1e-12


def test_wall_friction_acts_as_its_coefficients_and_takes_the_factor_on_phi():
    def solved(factor, **keys):
        tables = reference_wall()
        tables["soils"]["quay"]["layers"][0] |= keys
        tables["cases"] = {"c": {"soil_factors": {"phi": factor}}}
        return dict(jf.Model(**tables).solve().outputs)

    phi, delta = np.degrees(np.arctan(np.tan(np.radians([32.0, 20.0])) / 1.2))
    ka, kp, _ = coefficients(phi, delta)
    assert solved(1.2, delta=20.0) == approx(solved(1.0, phi=phi, Ka=ka, Kp=kp))


def test_corrosion_by_level_thins_a_wall_under_load():
    """The cantilever above the ground is determinate, so its stress grows as the modulus falls."""
    tables = reference_wall()
    tables["parameters"]["loss"] = 0.0
    tables["sections"]["AZ26"]["thickness"] = 0.012
    tables["walls"]["W"]["corrosion"] = [
        {"down_to": 0.5, "loss": 0.0},
        {"down_to": -2.0, "loss": "loss"},
        {"loss": 0.0},
    ]
    first = tables["cases"]["cantilever"]
    aged = first | {"parameters": {"dredge": -2.5, "loss": 0.003}}
    tables["cases"] = in_turn({"new": first, "aged": aged})
    new, old = (x.members["W"] for x in jf.Model(**tables).solve("aged").stages.values())
    for level, gain in ((1.0, 1.0), (0.0, 4.0 / 3.0), (-1.5, 4.0 / 3.0), (-2.3, 1.0)):
        before, after = (np.interp(-level, -x["z"], x["stress"]) for x in (new, old))
        assert after == approx(gain * before, rel=0.01)


def test_the_least_embedment_is_that_of_free_earth_support(command):
    """As above, for 11 m of retained height: Ka (11 + d)^3 / 3 = Kp d^2 (11 / 2 + d / 3)."""
    tables = reference_wall()
    tables["soils"]["quay"]["water"] = tables["walls"]["W"]["water"] = -39.0
    tables["sections"]["AZ26"]["inertia"] = 0.01
    tables |= {"ties": {}, "supports": {"top": ["uy"]}, "limit_states": {"g": "0.5 - share"}}
    tables["outputs"] = {"share": {"quantity": "passive_share", "members": ["W"]}}
    tables["cases"] = in_turn({"start": {"parameters": {"dredge": -2.0}}, "dug": {}})
    kp, depths = np.tan(np.radians(61.0)) ** 2, np.linspace(0.0, 8.0, 8001)
    wanted = depths[np.argmax(kp**2 * depths**2 * (5.5 + depths / 3) > (11 + depths) ** 3 / 3)]
    jf.Model(**tables).save("wall.toml")
    found = json.loads(command("embedment", "wall.toml", "--json")[1])
    assert found["least"] == approx(wanted, abs=0.04)
    tables["walls"]["W"]["toe"] = -9.0 - found["needed"]
    assert jf.Model(**tables).solve("dug").outputs["share"] == approx(0.5, abs=0.01)
    assert f"To stand: {found['least']:.2f} m" in command("embedment", "wall.toml")[1]
