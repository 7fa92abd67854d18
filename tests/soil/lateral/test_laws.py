"""Each law against its source's formula, written out here branch by branch."""

import numpy as np
import pytest
from builders import clay, pile, sand
from probes import Assembled
from pytest import approx

from jettyfem.soil.lateral.brinch_hansen import pressure_coefficients
from jettyfem.soil.lateral.catalogue import BY_NAME

D = 0.8
BARE = {"top": 0.0, "unit_weight": 19.0}
TABLE = [
    {"depth": 1.0, "y": [0.01, 0.03, 0.2], "p": [50, 80, 60]},
    {"depth": 5.0, "y": [0, 0.02], "p": [0, 400]},
]
LAYERS = {
    "api_sand": sand(),
    "reese_sand": sand(model="reese_sand"),
    "api_clay": clay(),
    "matlock_clay": clay(model="matlock_clay"),
    "welch_reese_clay": clay(model="welch_reese_clay", su=100.0),
    "reese_stiff_clay": clay(model="reese_stiff_clay", su=[100.0, 200.0], eps50=0.005),
    "linear": BARE | {"model": "linear", "modulus": 2e3, "nh": 3e3},
    "brinch_hansen": BARE | {"model": "brinch_hansen", "phi": 30.0, "c": 4.0, "nh": 1e4},
    "earth_pressure": BARE
    | {"model": "earth_pressure", "phi": 30.0, "c": 5.0, "k": 2e4, "unit_weight": 30.0},
    "table": BARE | {"model": "table", "curves": TABLE},
    "pisa_sand": BARE | {"model": "pisa_sand", "Dr": 0.7, "G0": [3e4, 5e5]},
    "pisa_clay": BARE | {"model": "pisa_clay", "su": 90.0, "G0": [3e4, 5e5]},
    "cpt_sand": BARE | {"model": "cpt_sand", "qc": 12e3},
    "cpt_sand_power": BARE | {"model": "cpt_sand_power", "qc": 12e3},
    "cpt_clay": BARE | {"model": "cpt_clay", "qnet": 600.0},
    "iso_clay": BARE
    | {
        "model": "iso_clay",
        "su": [30, 200],
        "Ip": 0.4,
        "OCR": 3.0,
        "cyclic_set": "north_sea_stiff",
    },
    "weak_rock": BARE | {"model": "weak_rock", "qu": 600.0, "Er": 2e4, "RQD": 0.3},
    "liquefied_sand": BARE | {"model": "liquefied_sand", "p_multiplier": 8.0},
}
LOADINGS = ["static", "cyclic"]


def resistance(layer, depth, y, loading="static", **soil):
    return pile([layer], soil={"loading": loading, **soil}).pile().curves(-depth, y)["p"]


def test_every_law_is_tried_here():
    assert set(LAYERS) == set(BY_NAME)


@pytest.mark.parametrize("loading", LOADINGS)
@pytest.mark.parametrize("name", LAYERS)
def test_slope_and_work_belong_to_the_curve(name, loading):
    ground = pile([LAYERS[name]], soil={"loading": loading}).pile()._ground
    y = np.geomspace(1e-9, 0.6, 40_001)
    for depth in (0.0, 0.03, 0.7, 2.1, 9.0)[2 * (name == "cpt_sand") :]:  # It starts as a step.
        curve = ground.lateral(0, -depth, D)
        force, slope, work = curve(y)
        at = y[y > 1e-7][::997] * 1.0123  # Below this, rounding swamps the differences.
        difference = (curve(at * (1 + 1e-6))[0] - curve(at * (1 - 1e-6))[0]) / (2e-6 * at)
        np.testing.assert_allclose(curve(at)[1], difference, rtol=1e-4, atol=1e-5 * slope.max())
        assert work[-1] == approx(np.trapezoid(force, y), rel=1e-6, abs=1e-12)
        assert force.min() > -1e-9
        if curve.bounded and name != "table":
            assert force.max() <= curve.capacity * (1 + 1e-4) + 1e-12
            assert curve(curve.peak_at)[0] == approx(curve.capacity, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("loading", LOADINGS)
@pytest.mark.parametrize("name", LAYERS)
def test_the_compiled_law_is_that_curve_and_takes_parameters(name, loading):
    """The tables evaluate the law in NumPy, so their reaction must balance the compiled solve."""
    key = next(k for k in ("phi", "eps50", "nh", "unit_weight") if k in LAYERS[name])
    layer = LAYERS[name] | {key: f"{LAYERS[name][key]} * x"}
    soil = {"loading": loading, "surface": "x - 1.1"}
    if name == "cpt_sand_power":  # Or p grows as a root of the depth, which trapezoids miss.
        soil["surcharge"] = 10.0
    model = pile([layer], head=2.0, force=(180, 240, 0), soil=soil, parameters={"x": 1.0})
    result = model.solve(parameters={"x": 1.05})
    table = result.members["P"]
    assert np.trapezoid(table["py"], table["z"]) == approx(240, rel=1e-2)
    assert result.statics["error"] < 1e-5
    fixed = pile(
        [LAYERS[name] | {key: LAYERS[name][key] * 1.05}],
        head=2.0,
        force=(180, 240, 0),
        soil=soil | {"surface": -0.05},
        refinement=3.0,
    )
    assert result.outputs == approx(fixed.solve().outputs, rel=4e-3)
    if name != "pisa_sand":  # Its tangent leaves out how the couple follows p.
        assert Assembled(model).tangent_error() < 1e-7


@pytest.mark.parametrize("k", [300.0, 9e3, 14e3, 1e5])
@pytest.mark.parametrize(("loading", "a", "b"), [("static", 1.48, 1.05), ("cyclic", 1.01, 0.82)])
def test_reese_sand(loading, a, b, k):
    y, ym, yu = np.geomspace(1e-5, 1.0, 200), D / 60, 3 * D / 80
    ps = (1.9117 * 1.6 + 2.6667 * D) * 9 * 1.6
    pm, pu = b * ps, a * ps
    n = pm * (yu - ym) / ((pu - pm) * ym)
    wanted = np.where(y < ym, pm * (y / ym) ** (1 / n), np.interp(y, [ym, yu], [pm, pu]))
    for modulus in (k, k / 4):
        found = resistance(sand(model="reese_sand", phi=30.0, k=modulus), 1.6, y, loading)
        np.testing.assert_allclose(found, np.minimum(wanted, modulus * 1.6 * y), rtol=1e-4)


@pytest.mark.parametrize("k", [600.0, 5e3, 2e4, 136e3, 1e6])
@pytest.mark.parametrize(
    ("depth", "a", "b"), [(0.4, 0.35, 0.26), (1.6, 0.55, 0.30), (8.0, 0.60, 0.30)]
)
def test_reese_stiff_clay(depth, a, b, k):
    su, mean = 100 + depth, 100 + depth / 2
    pc, yc = min(2 * mean * D + 7 * depth * D + 2.83 * mean * depth, 11 * su * D), 0.005 * D
    y = np.geomspace(1e-6, 0.5, 300)
    r, yp = y / yc, 4.1 * a
    static = np.select(
        [r < a, r < 6 * a, r < 18 * a],
        [
            0.5 * r**0.5,
            0.5 * r**0.5 - 0.055 * abs(r / a - 1) ** 1.25,
            0.5 * (6 * a) ** 0.5 - 0.411 - 0.0625 * (r - 6 * a),
        ],
        0.5 * (6 * a) ** 0.5 - 0.411 - 0.75 * a,
    )
    cyclic = np.select(
        [r < 0.6 * yp, r < 1.8 * yp],
        [b * (1 - abs(r / (0.45 * yp) - 1) ** 2.5), 0.936 * b - 0.085 * (r - 0.6 * yp)],
        0.936 * b - 0.102 * yp,
    )
    for loading, wanted in (("static", static), ("cyclic", cyclic)):
        found = resistance(LAYERS["reese_stiff_clay"] | {"k": k}, depth, y, loading)
        # The printed 0.411 and 0.936 are rounded. The curve here has no step at those corners.
        np.testing.assert_allclose(found, np.minimum(pc * wanted, k * depth * y), atol=3e-4 * pc)


def test_welch_reese_clay():
    pu, y50, share = (
        3 * 100 * D + 14 * D + 0.5 * 100 * 2,
        2.5 * 0.01 * D,
        np.array([0.1, 0.5, 0.9, 1.0]),
    )
    static = y50 * (2 * share) ** 4
    layer = LAYERS["welch_reese_clay"] | {"cycles": 1000}
    assert resistance(layer, 2.0, static) == approx(pu * share)
    assert resistance(layer, 2.0, static + 9.6 * share**4 * y50 * 3, "cyclic") == approx(pu * share)


def test_linear_subgrade():
    assert resistance(LAYERS["linear"], 4.0, [-0.5, 2.0]) == approx([-7e3, 28e3])


def test_brinch_hansens_coefficients_are_those_of_his_charts():
    """At the surface and at great depth, for 30 degrees and for clay."""
    assert pressure_coefficients(30.0, 0.0) == approx((4.75, 6.97), rel=2e-3)
    assert pressure_coefficients(30.0, 1e9) == approx((17.7, 61.3), rel=2e-3)
    assert [pressure_coefficients(0.0, x)[1] for x in (0.0, 1e9)] == approx(
        [2.571, 8.124], rel=1e-3
    )


def test_brinch_hansen_is_elastic_then_plastic():
    aq, ac = 4.753 / (17.70 - 4.753) * 0.25 / 0.866, 6.971 / (61.32 - 6.971) * 2 * 0.866
    kq, kc = (4.753 + 17.70 * aq * 3) / (1 + aq * 3), (6.971 + 61.32 * ac * 3) / (1 + ac * 3)
    assert resistance(LAYERS["brinch_hansen"], 2.4, [1e-3, 1.0]) == approx(
        [24.0, (kq * 21.6 + kc * 4) * D], rel=1e-3
    )


@pytest.mark.parametrize(
    ("depth", "wanted"), [(0.2, [25, 65, 60]), (2.0, [43.75, 148.75, 145]), (9.0, [100, 400, 400])]
)
def test_tables_are_interpolated_by_depth(depth, wanted):
    assert resistance(LAYERS["table"], depth, [0.005, 0.02, 1.0]) == approx(wanted)


def test_five_points_lie_on_the_curve_and_end_it():
    y = np.array([0.1, 0.3, 1, 3, 8, 0.2]) * 0.02
    exact = resistance(LAYERS["matlock_clay"], 3.0, y)
    assert resistance(clay(), 3.0, y, five_point=True) == approx([*exact[:5], exact[:2].mean()])
    ends = resistance(sand(), 3.0, [10.0], five_point=True) / resistance(sand(), 3.0, [10.0])
    assert ends == approx([np.tanh(2.5)])


@pytest.mark.parametrize(
    ("layer", "text"),
    [
        (sand(phi=43.0), "20 to 40 degrees"),
        (clay(su=150.0), "0 to 96 kPa"),
        (clay(model="reese_stiff_clay"), "50 to 422 kPa"),
    ],
)
def test_input_outside_the_published_range_draws_a_warning(layer, text):
    assert text in pile([layer]).check()[0]


@pytest.mark.parametrize("loading", LOADINGS)
@pytest.mark.parametrize("name", LAYERS)
def test_every_law_converges_past_its_peak_or_collapses(name, loading):
    ship = {"berthing": {"node": "head", "direction": [0, 1, 0], "energy": "H"}, "loads": []}
    for case in ({}, ship):
        model = pile(
            [LAYERS[name]],
            toe=-7.0,
            head=6.0,
            force=(0, "H", 0),
            soil={"loading": loading},
            case=case,
            parameters={"H": 50.0},
        )
        table = model.response().batch({"H": np.geomspace(1e-3, 2e4, 120)})
        carried = table["status"] == "converged"
        assert set(table["status"]) <= {"converged", "collapsed"}
        assert carried[: carried.sum()].all()
        assert np.all(np.diff(table["u"][carried]) > 0)
