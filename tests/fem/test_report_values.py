"""For the report: utilisations, wall pressures, quick diagrams and the split of energy."""

import numpy as np
import pytest
from builders import IZ, E, example, frame
from pytest import approx

from jettyfem.core.input.expressions import Expression
from jettyfem.core.input.utilisation import utilisation
from jettyfem.fem.results.diagrams import along, even_positions
from jettyfem.fem.studies.energy_split import energy_split


@pytest.mark.parametrize(
    ("margin", "wanted", "load"),
    [
        ("10 - S", 0.4, "S"),
        ("1 - 1.1 * S / R", 0.55, "S"),
        ("R / S - 1", 0.5, None),
        ("R + 2 - S - 1", 0.5, "S"),
        ("-(S - R)", 0.5, "S"),
        ("10 + S", 0.0, "S"),
        ("5000 mm - hypot(S, 3)", 1.0, "S"),
        ("min(10 - S, 5 - R)", 1.6, "R"),
        ("log(R / S)", None, "R"),
        ("0 - S", None, "S"),
        ("R * (1 - S)", None, "R"),
    ],
)
def test_a_utilisation_is_the_loads_over_the_resistances(margin, wanted, load):
    found = utilisation(Expression(margin), {"S": 4.0, "R": 8.0})
    assert found.value == (None if wanted is None else approx(wanted))
    assert load is None or (*found.names, "S")[0] == load


def test_the_worst_case_is_that_of_the_greatest_utilisation():
    def case(force, strength):
        return {"loads": [{"node": "b", "force": [0, force, 0]}], "parameters": {"R": strength}}

    model = frame({"a": [0, 0, 2], "b": [10, 0, 2]}, {"a": "fixed"}).replace(
        parameters={"R": 1.0},
        cases={"light": case(1.0, 20.0), "heavy": case(90.0, 1000.0)},
        outputs={"M": {"quantity": "moment", "members": ["B"]}},
        limit_states={"g": "R - M"},
    )
    found = model.summary().limit_states["g"]
    assert (found["case"], found["member"]) == ("heavy", "B")
    assert (found["utilisation"], found["margin"], found["level"]) == approx((0.9, 100.0, 2.0))


@pytest.mark.parametrize(("name", "case"), [("staged_wall", "loaded"), ("anchored_quay", "SLS_1")])
def test_the_pressures_on_a_wall_hold_it_and_have_rankines_limits(name, case):
    result = example(name).solve(case)
    p, model = result.pressures["W"], result._solution.structure.model
    net = p["behind"] + p["water_behind"] - p["in_front"] - p["water_in_front"]
    assert np.trapezoid(net, -p["z"]) == approx(result.ties["rod"], rel=5e-3)
    (soil,), wall = model.soils.values(), model.walls["W"]
    kp = np.tan(np.radians(45.0 + 0.5 * soil.layers[0].phi)) ** 2
    behind = soil.surcharge + 19.0 * (soil.surface - wall.toe) - 10.0 * (soil.water - wall.toe)
    toe = [p[key][-1] for key in ("active_behind", "passive_in_front", "water_in_front")]
    wanted = behind / kp, 9.0 * (wall.dredge - wall.toe) * kp, 10.0 * (wall.water - wall.toe)
    assert toe == approx(wanted)
    middle = np.abs(p["z"] + 6.0).argmin()
    assert p["behind"][middle] == approx(p["active_behind"][middle], rel=1e-3)
    assert result.to_pandas()["pressures"]["behind"].max() == p["behind"].max()


@pytest.mark.parametrize(("name", "case"), [("trestle", "taut"), ("anchored_quay", "DA1_C1_2")])
def test_quick_diagrams_follow_the_tables_along_members(name, case):
    result = example(name).solve(case)
    for member, table in result.members.items():
        shares = [0.001 + 0.997 * x for x in even_positions(result._solution.structure, member)]
        found = along(result._solution, member, shares)
        for key in ("z", "uy", "N", "Mz", "My", "Vy", "stress"):
            wanted = np.interp(found["distance"], table["distance"], table[key])
            assert found[key] == approx(wanted, abs=5e-3 * np.abs(table[key]).max() + 1e-9), key


def test_a_ships_energy_is_split_without_what_was_stored_before():
    ship = {"fender": "F", "direction": [0, 1, 0], "energy": 5.0}
    fender = {"node": "b", "height": 1, "reaction": 500, "deflections": [1], "reactions": [1]}
    model = frame({"a": [0, 0, 0], "b": [10, 0, 0]}, {"a": "fixed"}).replace(
        fenders={"F": fender},
        springs={"k": {"node": "b", "direction": "uy", "stiffness": 1000.0}},
        cases={
            "ship": {"berthing": ship},
            "c": {"combine": {"ship": 2.0}, "loads": [{"node": "b", "force": [0, 0, -200]}]},
        },
    )
    beam = 3.0 * E * IZ / 1000.0
    fender_share = (beam + 1000.0) / (beam + 1500.0)
    rest = 10.0 * (1.0 - fender_share) / (beam + 1000.0)
    wanted = {"fenders": 10.0 * fender_share, "members": beam * rest, "soil": 0.0, "rest": 0.0}
    found = energy_split(model.solve("c"))
    assert found == approx(wanted | {"springs_and_ties": 1000.0 * rest}, abs=0.02)
