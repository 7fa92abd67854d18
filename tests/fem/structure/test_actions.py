"""Temperature, wheels, pressure on a deck, wind and current. `validate` has their hand statics."""

import numpy as np
import pytest
from builders import AREA, IZ, E, frame, pile, sand
from pytest import approx

import jettyfem as jf

STEEL = {"steel": {"E": E, "nu": 0.3, "unit_weight": 78.5, "expansion": 1e-5, "fy": 355e3}}
BAR, HELD = {"a": [0, 0, 0], "b": [10, 0, 0]}, {"a": "fixed", "b": "fixed"}
SIMPLE = {"a": ["ux", "uy", "uz", "rx"], "b": ["uy", "uz"]}


def along(member, *names):
    return {x: {"quantity": x, "members": [member]} for x in names}


def heated(supports, change, *loads, **keys):
    load = {"members": ["B"], "temperature": change}
    outputs = along("B", "compression", "tension", "moment", "deflection")
    return frame(BAR, supports, [load, *loads], outputs=outputs, **keys).replace(materials=STEEL)


@pytest.mark.parametrize("second_order", [False, True])
def test_a_free_member_grows_evenly_with_no_force_and_no_warning(second_order):
    result = heated({"a": "fixed"}, -50.0, case={"second_order": second_order}).solve()
    table = result.members["B"]
    assert table["ux"] == approx(-5e-4 * table["distance"], abs=1e-12)
    assert result.outputs == approx(
        {"compression": 0, "tension": 0, "moment": 0, "deflection": 5e-3}, abs=1e-7
    )
    assert result.warnings == ()


def test_the_force_of_restraint_bends_a_member_further():
    held = {"a": SIMPLE["a"], "b": ["ux", "uy", "uz"]}
    load = {"member": "B", "at": 5, "force": [0, 10, 0]}
    force = E * AREA * 1e-5 * 70.0
    half = 5.0 * np.sqrt(force / (E * IZ))
    second = heated(held, 70.0, load, shear=False, case={"second_order": True}).solve()
    assert second.outputs["moment"] == approx(25.0 * np.tan(half) / half, rel=1e-4)
    assert heated(held, 70.0, load, shear=False).solve().outputs == approx(second.outputs)


def test_a_bar_that_yields_when_heated_is_in_tension_when_it_has_cooled():
    tube = {"shape": "tube", "material": "steel", "diameter": 1.0, "thickness": 0.03}
    model = heated(HELD, 0.0).replace(
        sections={"s": tube},
        materials={"steel": STEEL["steel"] | {"expansion": 2e-5}},
        cases={
            "hot": {
                "loads": [{"members": ["B"], "temperature": 120.0}],
                "yielding": True,
                "second_order": False,
            },
            "cold": {"after": "hot", "second_order": False},
        },
    )
    area = np.pi * 0.97 * 0.03
    assert model.solve("hot").outputs["compression"] == approx(355e3 * area, rel=1e-3)
    assert model.solve("cold").members["B"]["N"] == approx((E * 2.4e-3 - 355e3) * area, rel=5e-3)


def test_a_beam_that_is_built_later_shrinks_from_then_on():
    shrunk = [{"members": ["B", "C"], "shrinkage": 1e-4}]
    beams = {name: {"nodes": ["a", "b"]} for name in "BC"}
    model = frame(BAR, {"a": "fixed"}, beams=beams).replace(
        cases={"one": {"loads": shrunk, "without": ["C"]}, "two": {"after": "one", "loads": shrunk}}
    )
    assert model.solve("one").displacements["b"]["ux"] == approx(-1e-3)
    assert model.solve("two").members["C"]["N"] == approx(0.5 * E * AREA * 1e-4)


def test_a_heated_pile_stays_in_equilibrium_with_its_friction():
    layer = sand(axial={"model": "api_sand", "delta": 25.0})
    model = pile([layer], case={"loads": [{"members": ["P"], "temperature": 30.0}]})
    result = model.replace(materials=STEEL).solve()
    assert 0.0 < result.displacements["head"]["uz"] < 20.0 * 3e-4
    assert result.members["P"]["N"].min() < -10.0
    assert result.statics["error"] < 1e-8


def test_temperature_needs_an_expansion():
    with pytest.raises(jf.ModelError, match=r"loads\[0\] needs materials.steel.expansion"):
        frame(BAR, HELD, [{"members": ["B"], "temperature": 1.0}]).check()


def crane(at, **keys):
    load = {"member": "B", "at": at, "wheels": [0.0, 2.0, 3.0], "force": [0, 0, -100]}
    nodes = {"a": [0, 0, 0], "m": [4, 0, 0], "b": [10, 0, 0]}
    return frame(nodes, SIMPLE, [load], outputs=along("B", "moment", "shear"), **keys)


def moment_by_hand(places):
    on = [x for x in places if 0.0 <= x <= 10.0]
    return max((sum(10.0 * min(x, s) * (10.0 - max(x, s)) for x in on) for s in on), default=0.0)


def test_wheels_roll_on_and_off_their_member():
    places = np.linspace(-4.1, 11.1, 39)
    table = crane("x", parameters={"x": 1.0}).response().batch({"x": places})
    assert table["moment"] == approx(
        [moment_by_hand(x + np.array([0, 2, 3])) for x in places], abs=1e-7
    )


def test_a_sweep_moves_the_wheels_of_a_combination_and_keeps_two_rails_apart():
    loads = [{"member": "B", "at": x, "wheels": [0.0], "force": [0, 0, -100]} for x in (1.0, 3.5)]
    model = crane(0.0).replace(
        cases={"crane": {"loads": loads}, "ULS": {"combine": {"crane": 1.5}}}
    )
    table = model.sweep("ULS", 41)
    assert table["moment"] == approx(
        [1.5 * moment_by_hand([x, x + 2.5]) for x in table["at"]], abs=1e-7
    )
    most = model.envelope(["ULS"], sweep=41)["extremes"]["moment"]
    assert (most["max"], most["max_at"][:6]) == (approx(table["moment"].max()), "ULS at")


def test_a_ship_and_wheels_are_swept_against_each_other():
    ship = {"member": "B", "at": 5.0, "direction": [0, 1, 0], "energy": 1.0}
    table = crane(0.0, case={"berthing": ship}).sweep(count=5)
    assert len(table["at"]) == len(set(table["at"])) * len(set(table["wheels_at"]))
    assert "leaves out 0, 10 m" in table.warnings[0]


def test_wheels_make_a_hinge_where_they_stand():
    tube = {"shape": "tube", "material": "steel", "diameter": 0.6, "thickness": 0.02}
    model = crane(7.5, case={"yielding": True}).replace(sections={"s": tube}, materials=STEEL)
    plastic = 355e3 * (0.6**3 - 0.56**3) / 6.0
    assert model.pushover()["load_factor"] == approx(plastic / moment_by_hand([7.5, 9.5]), rel=0.01)


def deck(angle=0.0, ways="XY", size=(8.0, 5.0), **keys):
    """Two bays by two on pinned supports, turned in plan. One beam runs backwards."""
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    nodes = {
        f"N{i}{j}": [*(turn @ np.multiply(size, (i, j)) + 100.0), 2.0]
        for i in range(3)
        for j in range(3)
    }
    beams = {
        f"X{j}": {"nodes": [f"N{i}{j}" for i in range(3)][:: 1 - 2 * (j == 1)]} for j in range(3)
    }
    beams |= {f"Y{i}": {"nodes": [f"N{i}{j}" for j in range(3)]} for i in range(3)}
    if "corners" in keys:
        keys["corners"] = [list(turn @ x + 100.0) for x in keys["corners"]]
    load = {"members": [x for x in beams if x[0] in ways], "pressure": 10.0, **keys}
    return frame(nodes, dict.fromkeys(nodes, "pinned"), [load], beams=beams)


@pytest.mark.parametrize("ways", ["X", "Y", "XY"])
@pytest.mark.parametrize("seed", range(4))
def test_a_patch_reaches_the_supports_whole_however_the_deck_is_turned(ways, seed):
    random = np.random.default_rng(seed)
    corners = random.uniform(0.0, (16.0, 10.0), (2, 2))
    square, turned = (deck(x, ways, corners=corners).solve() for x in (0.0, random.uniform(0, 6)))
    forces = [[x["fz"] for x in result.reactions.values()] for result in (square, turned)]
    assert sum(forces[0]) == approx(10.0 * np.abs(np.diff(corners, axis=0)).prod())
    assert forces[1] == approx(forces[0], abs=1e-7)
    if len(ways) == 1:
        middle = corners.mean(axis=0)
        loads = square.statics["loads"]
        assert (loads["mx"], -loads["my"]) == approx(tuple(loads["fz"] * middle[::-1]))


def test_each_point_of_a_panel_goes_to_the_nearest_beam():
    corners = np.array([[1.0, 0.5], [11.0, 3.5]])
    x, y = np.meshgrid(*(np.linspace(*corners[:, i], 2001)[1::2] for i in (0, 1)))
    share = np.mean(np.abs(x - 8.0) < np.minimum(np.minimum(y, 5.0 - y), 4.0))
    table = deck(corners=corners).solve().members["Y1"]
    jumps = np.diff(table["Vz"])[np.diff(table["distance"]) > 1e-9]
    assert abs(jumps.sum()) == approx(10.0 * 30.0 * share, rel=2e-3)


def test_an_overhang_levers_on_the_beam_inside_it():
    result = deck(0.0, "X", corners=np.array([[0.0, -2.0], [16.0, 0.0]])).solve()
    assert result.statics["loads"]["mx"] == approx(320.0)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"corners": np.array([[-1.0, 0.0], [5.0, 5.0]])}, "beyond the outer beams"),
        ({"ways": "X", "corners": np.array([[-1.0, 0.0], [5.0, 5.0]])}, "ends early"),
        ({"members": ["X0"]}, "two lines"),
        ({"members": ["X0", "X1", "Y0"]}, "two lines"),
        ({"members": ["X0", "X0"]}, "twice"),
    ],
)
def test_a_pressure_that_its_beams_cannot_take_is_refused(keys, message):
    with pytest.raises(jf.ModelError, match=message):
        deck(**keys).check()


def test_a_skew_beam_takes_no_pressure():
    model = deck(ways="X")
    load = {"members": ["X0", "X1", "D"], "pressure": 1.0}
    beams = {**model.beams, "D": {"nodes": ["N00", "N11"], "section": "s"}}
    with pytest.raises(jf.ModelError, match=r"beams.D runs neither along beams.X0 nor across"):
        model.replace(beams=beams, cases={"c": {"loads": [load]}}).check()


def test_a_raked_pile_feels_the_current_across_it_between_water_and_seabed():
    load = {"members": ["P"], "current": [2.0, 0.0], "drag": 1.0}
    model = pile([sand()], head=8.0, keys={"rake": [0.5, 0.0]}, case={"loads": [load]})
    slant = np.hypot(1.0, 0.5)
    force = 0.5 * 1.025 * 0.8 * (2.0 / slant) ** 2 * 5.0 * slant
    loads = model.solve().statics["loads"]
    assert (loads["fx"], loads["fz"]) == approx((force / slant, 0.5 * force / slant))


def test_a_factor_acts_on_the_drag_and_not_on_the_speed():
    cases = {
        "flow": {"loads": [{"members": ["P"], "wind": [0, 30], "drag": 1.0}]},
        "ULS": {"combine": {"flow": 1.5}},
    }
    model = pile([sand()], head=8.0).replace(cases=cases)
    assert model.solve("ULS").statics["loads"]["fy"] == approx(1.5 * 0.5 * 1.225e-3 * 0.8 * 900 * 3)


@pytest.mark.parametrize(
    ("section", "roll", "facing"),
    [
        ({"shape": "rectangle", "width": 0.4, "height": 2.0}, 0.0, 2.0),
        ({"shape": "rectangle", "width": 0.4, "height": 2.0}, 90.0, 0.4),
        ({"shape": "i_section", "width": 0.3, "height": 1.5, "web": 0.02, "flange": 0.03}, 0, 1.5),
        ({"shape": "octagon", "width": 0.6}, 22.5, 0.6 / np.cos(np.pi / 8)),
    ],
)
def test_wind_meets_the_side_that_faces_it(section, roll, facing):
    model = frame(BAR, HELD, [{"members": ["B"], "wind": [0, 40], "drag": 2.0}])
    model = model.replace(
        sections={"s": {"material": "steel", **section}},
        beams={"B": model.beams["B"].replace(roll=roll)},
    )
    assert model.solve().statics["loads"]["fy"] == approx(0.5 * 1.225e-3 * 2 * 40**2 * facing * 10)


@pytest.mark.parametrize("order", [1, -1])
def test_a_sweep_takes_every_load_over_its_member_and_beside_its_supports(order):
    loads = [
        {"member": "B", "at": at, "wheels": [0.0], "force": [0, 0, -size]}
        for at, size in ((1.0, 50.0), (8.0, 300.0))
    ]
    table = frame(BAR, SIMPLE, loads[::order], outputs=along("B", "moment", "shear")).sweep()
    assert (table["moment"].max(), table["shear"].max()) == approx((750, 315), rel=1e-3)


def test_wheels_that_miss_their_member_draw_a_warning():
    assert "every wheel is far beyond" in crane(5000.0).check()[0]
    assert crane(12.0).check() == []


def test_a_patch_far_from_its_deck_draws_a_warning():
    assert "overhangs" in deck(ways="X", corners=[[2, 100], [4, 104]]).check()[0]


def test_a_pressure_on_a_vertical_beam_is_refused():
    load = {"members": ["B"], "pressure": 10.0}
    with pytest.raises(jf.ModelError, match="two lines"):
        frame({"A": [0, 0, 0], "B": [0, 0, 2]}, {"A": "fixed"}, [load]).check()
