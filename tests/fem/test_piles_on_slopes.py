"""A seabed that slopes, the joint at a pile's head, and a pile's axial capacity."""

import numpy as np
import pytest
from builders import clay, example, pile, sand, tube_stiffness
from pytest import approx

import jettyfem as jf

SEABED = [[-10.0, -5.0], [10.0, 5.0]]
LAYERS = [sand(top=5.0, phi=36.0)]


def on_slope(head, seabed=SEABED, rake=(0, 0), **soil):
    model = pile(
        LAYERS, keys={"rake": list(rake)}, soil={"surface": None, "seabed": seabed, **soil}
    )
    return model.replace(nodes={"head": list(head)})


def by_hand(head, surface, slope, rake=(0, 0)):
    soil = {"surface": surface, "slope": np.degrees(np.arctan(slope))}
    return pile(LAYERS, keys={"rake": list(rake)}, soil=soil).replace(nodes={"head": list(head)})


@pytest.mark.parametrize(
    ("y", "rake", "surface", "slope"),
    [(2, 0, 1, 0.5), (-30, 0, -5, 0), (-10, 0, -5, 0.5), (12, 0, 5, 0.25), (2, -0.4, -0.75, 0.5)],
    ids=["on it", "far off", "at its toe", "behind its crest", "raked"],
)
def test_a_pile_takes_its_surface_and_slope_where_it_enters(y, rake, surface, slope):
    head, lean = (3, y, 8), (0.1, rake)
    wanted = by_hand(head, surface, slope, lean).solve().outputs
    assert on_slope(head, rake=lean).solve().outputs == approx(wanted, rel=1e-9)


def test_the_seabed_may_run_any_way_and_be_random():
    model = pile(
        LAYERS,
        soil={"surface": None, "seabed": [[-10, "toe"], [10, 5]], "seabed_direction": [3, 4]},
        parameters={"toe": -5.0},
    )
    found = model.replace(nodes={"head": [-2, 4, 8]}).response()({"toe": -3.0})
    assert found["M"] == approx(by_hand((0, 0, 8), 1.8, 0.4).solve().outputs["M"], rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"seabed": SEABED[::-1]}, "rising distances"),
        ({"seabed": [[0, 0], [20, 6]]}, "lies below soils.bed.seabed"),
        ({"slope": 10.0}, "Leave `slope` out"),
        ({"surface": 0.0}, "one of `surface` and `seabed`"),
        ({"seabed_direction": [0, 0]}, "seabed_direction is zero"),
        ({"seabed": [[0, -5], [7, 5]], "rake": (0, -0.9)}, "flatter than"),
    ],
)
def test_a_bad_seabed_is_refused(keys, message):
    with pytest.raises(jf.ModelError, match=message):
        on_slope((0, 0, 8), **keys).check()


LINEAR = [{"top": 0.0, "model": "linear", "unit_weight": 18.0, "modulus": 2e4}]


def capped(case=None, **keys):
    supports = {"head": ["rx", "ry", "rz"]}
    return pile(
        LINEAR,
        toe=-40.0,
        shear=False,
        keys=keys,
        supports=supports,
        case=case,
        parameters={"k": 1e5},
    )


def test_a_joint_lies_between_a_pin_and_a_fixed_head():
    decay = (2e4 / (4.0 * tube_stiffness()[0])) ** 0.25
    free, own = 200.0 * decay / 2e4, 2e4 / (4.0 * decay**3)
    assert capped(pinned=True).solve().outputs["u"] == approx(free, rel=1e-3)
    springs = np.array([1.0, 1e4, 1e5, 1e15])
    found = capped(rotational_stiffness="k").response().batch({"k": springs})["u"]
    assert found == approx(free * (1.0 - 0.5 * springs / (springs + own)), rel=1e-3)


@pytest.mark.parametrize("keys", [{"pinned": True}, {"rotational_stiffness": 1e5}])
def test_a_head_keeps_its_joint_in_stages_and_as_it_yields(keys):
    model = capped(**keys)
    staged = model.replace(
        materials={"steel": {"E": 210e6, "nu": 0.3, "fy": 355e3}},
        cases={"rest": {"yielding": True}, "c": model.cases["c"].replace(after="rest")},
    )
    assert staged.solve("c").outputs == approx(model.solve().outputs, rel=2e-3)
    assert model.solve().statics["error"] < 1e-9
    assert model.pile().head_stiffness()[3, 3] <= 1e5


def test_a_pinned_pile_alone_needs_no_support():
    assert pile(LINEAR, keys={"pinned": True}).solve().outputs == approx(
        pile(LINEAR).solve().outputs
    )


AXIAL = {x: {"quantity": x, "members": ["P"]} for x in ("bearing", "uplift")}


@pytest.mark.parametrize("way", [-1.0, 1.0])
def test_a_pile_fails_where_bearing_or_uplift_is_one(way):
    layers = [
        sand(axial={"model": "api_sand", "delta": 25.0}),
        clay(-8.0, axial={"model": "api_clay", "residual": 1.0}),
    ]
    model = pile(layers, head=5.0, force=(0, 0, way * 500.0)).replace(outputs=AXIAL)
    used, factor = model.solve().outputs, model.pushover()["load_factor"]
    assert (max(used.values()), min(used.values())) == approx((1.0 / factor, 0.0), rel=2e-3)
    assert model.solve().governing["uplift" if way > 0 else "bearing"]["z"] == approx(0.0, abs=1e-9)


def test_bearing_follows_a_surface_that_is_scoured_in_a_stage():
    layer = sand(axial={"model": "given", "friction": 50.0, "bearing": 0.0})
    model = pile(
        [layer], head=5.0, force=(0, 0, -900), soil={"surface": "bed"}, parameters={"bed": 0.0}
    )
    later = model.cases["c"].replace(after="c", parameters={"bed": -4.0})
    result = model.replace(outputs=AXIAL, cases={**model.cases, "later": later}).solve("later")
    assert result.outputs["bearing"] == approx(900.0 / (50.0 * np.pi * 0.8 * 16.0), rel=2e-3)


@pytest.mark.parametrize("after", [{}, {"after": "rest"}])
def test_axial_utilisation_is_the_friction_over_its_peak(after):
    layer = sand(axial={"model": "given", "friction": 50.0, "bearing": 0.0})
    model = pile([layer], head=5.0, force=(0, 0, -1800))
    table = (
        model.replace(cases={"rest": {}, "c": model.cases["c"].replace(**after)})
        .solve("c")
        .members["P"]
    )
    assert table["axial_utilisation"] == approx(
        np.abs(table["px"]) / (50.0 * np.pi * 0.8), abs=1e-3
    )
    assert table["axial_utilisation"].max() > 0.7


def test_bearing_needs_axial_laws():
    with pytest.raises(jf.ModelError, match=r"bearing needs `axial` laws in soils.bed"):
        pile([sand()]).replace(outputs=AXIAL).check()


@pytest.mark.parametrize(("at", "force", "warns"), [(40, -1, True), (5, -1, False), (40, 0, False)])
def test_bearing_warns_of_a_load_along_a_pile_below_the_surface(at, force, warns):
    model = example("mooring_dolphin")
    load = {"member": "P2", "at": at, "force": [0.1, 0, force]}
    found = model.replace(cases={"c": {"loads": [load]}}, groups={}).check()
    assert any("leaves out the loads on a pile below" in x for x in found) == warns
