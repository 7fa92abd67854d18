"""An angle with a unit means that angle, wherever it stands."""

import json
import pickle
import random
from math import atan, cos, degrees, hypot, pi, radians, tan
from pathlib import Path

import numpy as np
import pytest
from builders import IY, IZ, E, changed, frame
from pytest import approx

import jettyfem as jf
from jettyfem.core.input.expressions import Expression

FAULTS = Path(__file__).parents[2] / "data" / "faults"
TILT, SWAY = 10 * 2**2 / (2 * E * IZ), 10 * 2**2 / (2 * E * IY)
"""The rotations at the tip of `post`: F L^2 / 2 EI."""
U = 10 * 2**3 / (3 * E * IZ)
ANGLES = {
    "a": "30 deg",
    "small": "0.005 rad",
    "half": "a / 2",
    "random": {"distribution": "normal", "mean": "30 deg", "std": 2},
    "many": ["10 deg", "0.5 rad"],
    "rise": "atan(0.5)",
    "to_rad": "pi / 180",
    "k": "10 kNm/deg",
    "x": 2.0,
}


def post(limit="1", parameters=ANGLES, loads=({"node": "B", "force": [10, 10, 0]},), **tables):
    outputs = {"tilt": "rx", "sway": "ry", "u": "uy", "M": "mx"}
    return frame(
        {"A": [0, 0, 0], "B": [0, 0, 2]},
        {"A": "fixed"},
        loads,
        shear=False,
        parameters=parameters,
        outputs={k: {"quantity": x, "node": "A" if k == "M" else "B"} for k, x in outputs.items()},
        limit_states={"g": limit},
        **tables,
    )


def test_limit_states_on_a_rotation():
    found = jf.load(FAULTS / "angle_units.toml").solve()
    expected = {"in_rad": -0.0046588, "in_deg": -0.0044228, "force": 259.808}
    assert found.limit_states == approx(expected, rel=1e-4)


def test_the_table_of_a_rotational_spring():
    assert jf.load(FAULTS / "angle_spring_table.toml").solve().outputs["tilt"] == approx(-0.001)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("cos(30 deg)", cos(pi / 6)),
        ("cos(30°) + cos(0.5 rad) + cos(500 mrad)", cos(pi / 6) + 2 * cos(0.5)),
        ("cos(a) * cos(half) * cos(random)", cos(pi / 6) ** 2 * cos(pi / 12)),
        ("cos(many[1] - many[2])", cos(radians(10) - 0.5)),
        ("tan(45 deg + a / 2)^2", 3.0),
        ("tan(pi / 4 + radians(a) / 2)^2", 3.0),
        ("cos(x * a)", 0.5),
        ("cos(0.5 rad + 0.1)", cos(0.6)),
        ("cos(rise + 5 deg)", cos(atan(0.5) + radians(5))),
        ("degrees(atan(1) + 5 deg)", 50.0),
        ("degrees(0.5 rad)", degrees(0.5)),
        ("0.3 deg - 1.5 * abs(tilt)", radians(0.3) - 1.5 * TILT),
        ("small - abs(tilt)", 0.005 - TILT),
        ("small + 0.001 - abs(tilt)", 0.006 - TILT),
        ("1 - abs(tilt) / 0.3 deg", 1 - TILT / radians(0.3)),
        ("0.3 deg - hypot(tilt, sway)", radians(0.3) - hypot(TILT, SWAY)),
        ("0.3 deg - sqrt(tilt^2 + sway * sway)", radians(0.3) - hypot(TILT, SWAY)),
        ("(0.3 deg)^2 - tilt^2", radians(0.3) ** 2 - TILT**2),
        ("min(0.3 deg, small) - max(0, -tilt)", 0.005 - TILT),
        ("where(x > 1, 0.3 deg, 1 deg) + tilt", radians(0.3) - TILT),
        ("where(abs(tilt) > 0.01 deg, -1, 1)", -1.0),
        ("0.3 deg - atan(u / 2)", radians(0.3) - atan(U / 2)),
        ("2 m * 0.3 deg - u", 2 * radians(0.3) - U),
        ("k * 3 deg - M", 10.0),
        ("eccentricity_factor(3e4, 200, 30, 10, atan(tan(a)))", None),
    ],
)
def test_an_angle_is_converted(text, value):
    value = jf.codes.eccentricity_factor(3e4, 200, 30, 10, 30) if value is None else value
    result = post(text).solve()
    assert result.limit_states["g"] == approx(value)
    assert not result.warnings


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("cos(radians(30 deg))", cos(pi / 6)),
        ("cos(radians(a + x))", cos(radians(32))),
        ("tan(radians(45 - a / 2))^2", 1 / 3),
        ("cos(x * pi / 180) + cos(x * to_rad)", 2 * cos(radians(2))),
        ("57.4 * degrees(small) + 57.5 * degrees(small)", 114.9 * degrees(0.005)),
        ("0.3 deg - degrees(tilt)", 0.3 + degrees(TILT)),
        ("small - degrees(abs(tilt))", degrees(0.005 - TILT)),
        ("0.3 - abs(tilt) * 180 / pi", 0.3 - degrees(TILT)),
        ("0.3 deg - degrees(u / 2)", 0.3 - degrees(U / 2)),
        ("radians(0.3 deg) - abs(tilt)", radians(0.3) - TILT),
        ("0.005 - abs(tilt)", 0.005 - TILT),
        ("cos(x) + atan(x)", cos(2) + atan(2)),
        ("a - 25", 5.0),
        ("a - 0.5 rad", 30 - degrees(0.5)),
        ("a / 10 deg", 3.0),
        ("eccentricity_factor(3e4, 200, 30, 10, a)", None),
    ],
)
def test_what_needs_no_conversion_keeps_its_value(text, value):
    value = jf.codes.eccentricity_factor(3e4, 200, 30, 10, 30) if value is None else value
    result = post(text).solve()
    assert result.limit_states["g"] == approx(value)
    assert not result.warnings


def test_functions_in_two_units_draw_a_warning():
    result = post("degrees(tilt) + atan(1)").solve()
    assert result.limit_states["g"] == approx(pi / 4 - degrees(TILT))
    assert [x for x in result.warnings if x.startswith("limit_states.g")]


OPEN = {
    "could be in either": "tan(45 + a / 2); cos(a + x); tan(pi / 4 + a / 2); a - pi / 4; "
    "a + x * to_rad; 50 * a - M; 0.3 deg - u / 2; 0.005 rad - u / 2; 1 - u / 2 / 0.005 rad; "
    "0.3 deg - 0.001 - abs(tilt); 0.3 deg - 57.3 * abs(tilt); 0.3 deg - u / 2 * 180 / pi",
    "may or may not be meant to convert": "57.4 * small; 57.5 * small; cos(a * pi / 180); "
    "cos(a * to_rad); cos(a / 57); cos(0.0175 * a); cos(x * a * 22 / 7 / 180); "
    "0.5 rad * 180 / pi; 2 * pi * 5 m * a / 360",
    "in degrees or in radians": "exp(0.1 * a); exp(small)",
}


@pytest.mark.parametrize(
    ("problem", "text"), [(key, x) for key, texts in OPEN.items() for x in texts.split("; ")]
)
def test_an_open_unit_is_refused_with_the_cure(problem, text):
    with pytest.raises(jf.ModelError, match=rf"limit_states\.g = .*{problem}.* degrees\(\)"):
        post(text)


@pytest.mark.parametrize("angle", ["a", "small", "rise", "x", "degrees(small)", "atan(tan(a))"])
@pytest.mark.parametrize(
    "form",
    ["{} * {}", "radians({} * {})", "degrees({} * {})", "1 deg + {} * {}", "1 rad + {} + {}"],
)
def test_the_size_of_a_constant_never_changes_a_unit(angle, form):
    """Each form is linear in its constant, so two values give all others, unless it is refused."""

    def value(constant):
        try:
            model = post(parameters=ANGLES | {"b": form.format(constant, angle)})
        except jf.ModelError:
            return None
        return model._parameters.scope({})["b"]

    one, two, draw = value(1.0), value(2.0), random.Random(1).uniform
    constants = [57.4, 57.5, 180 / pi, pi / 180, 0.01745, 3.14, pi / 4, 45.0, 180.0]
    for x in constants + [10 ** draw(-3, 3) for _ in range(5)]:
        assert value(x) in (None, one and approx(one + (x - 1) * (two - one)))


def test_the_steps_of_a_range_of_angles_are_not_taken_for_conversions():
    line = {"node": "B", "mooring": 10, "horizontal_angle": ["0 deg", "2 * a"], "step": 1}
    model = post(loads=[line])
    assert len(model.cases) == 61


def test_an_open_unit_is_refused_where_no_model_has_read_the_expression():
    for text in ("cos(30 deg * pi / 180)", "tan(45 + 15 deg)"):
        with pytest.raises(jf.ModelError, match=r"degrees\(\)"):
            Expression(text).evaluate({})
    line = {"node": "B", "mooring": 10, "horizontal_angle": [0, 60], "step": "0.1 rad * 180 / pi"}
    with pytest.raises(jf.ModelError, match=r"step.*meant to convert"):
        post(loads=[line])


def test_a_distribution_with_one_key_in_radians_draws_a_warning():
    model = post(parameters={"a": {"distribution": "normal", "mean": "0.5 rad", "std": 0.01}})
    assert "parameters.a.std has no unit" in model.check()[0]


def test_a_plain_parameter_has_the_unit_of_the_key_that_it_fills():
    model = changed("dolphin", {"limit_states.deflection": "phi - 0.5 rad"})
    assert model.solve().limit_states["deflection"] == approx(30 - degrees(0.5))


@pytest.mark.parametrize("turn", ["0.3 deg", "b", "2 * b - 0.3 deg", f"{radians(0.3)} rad"])
def test_a_prescribed_rotation(turn):
    model = post(parameters={"b": "0.3 deg"}, loads=[{"node": "B", "displacement": {"rx": turn}}])
    assert model.solve().outputs["tilt"] == approx(radians(0.3))


def test_a_stiffness_is_per_radian():
    def tilt(stiffness):
        spring = {"node": "B", "direction": "rx", "stiffness": stiffness}
        return post(springs={"s": spring}).solve().outputs["tilt"]

    assert tilt("500 / 1 deg") == approx(tilt(500 / radians(1)))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a", 30.0),
        ("0.5 rad", degrees(0.5)),
        ("rise + 5 deg", degrees(atan(0.5)) + 5),
        ("atan(tan(a) / 1.2)", degrees(atan(tan(pi / 6) / 1.2))),
        ("atan(0.6) * 180 / pi", degrees(atan(0.6))),
    ],
)
def test_a_key_in_degrees(text, value):
    def deflection(phi):
        changes = {f"parameters.{name}": x for name, x in ANGLES.items()}
        return changed("dolphin", changes | {"soils.berth.layers.0.phi": phi}).solve().outputs["u"]

    assert deflection(text) == approx(deflection(value))


def test_a_load_follows_an_angle_in_a_batch_and_a_gradient():
    response = post(loads=[{"node": "B", "force": [0, "10 * cos(a)", 0]}]).response()
    assert response.batch({"a": [0.0, 60.0]})["u"] == approx([U, U / 2])
    assert response.gradient({"a": 30.0})["u"]["a"] == approx(-0.5 * U * radians(1))


def test_the_text_of_a_model_stays_as_it_was_written(tmp_path):
    model = jf.load(FAULTS / "angle_units.toml")
    assert model.digest == "112cc7741ffff573c58bb48925b7b2a6616b0ff27492604d64732326d04ec70e"
    model.save(tmp_path / "m.toml")
    for other in (jf.load(tmp_path / "m.toml"), pickle.loads(pickle.dumps(model)), model.replace()):
        assert other.digest == model.digest
        assert other.solve().limit_states == model.solve().limit_states


def test_a_changed_copy_reads_its_angles_anew():
    model = post(loads=[{"node": "B", "force": [0, "10 * cos(a)", 0]}])
    assert model.replace(parameters={"a": 1.0}).solve().outputs["u"] == approx(U * cos(1.0))
    assert model._with_values({"a": 60.0}).solve().outputs["u"] == approx(U / 2)
    assert model.solve().outputs["u"] == approx(U * cos(pi / 6))


def test_a_copy_with_other_values_keeps_its_units():
    model = post("k * small + cos(rise + a)")._with_values({"k": 200.0, "rise": 0.0, "a": 60.0})
    assert model.solve().limit_states["g"] == approx(1.5)


def test_parameters_without_a_model():
    load = {"distribution": "normal", "mean": "2 * cos(a)", "std": 1}
    problem = jf.Problem(lambda R: R, parameters={"a": "60 deg", "R": load})
    assert next(iter(problem.solve("form").limit_states.values())).beta == approx(1.0)
    assert Expression("cos(60 deg)").evaluate({}) == approx(0.5)


@pytest.mark.parametrize(
    ("definition", "limit"),
    [
        ("0.1 deg", "b - abs(tilt)"),
        (0.001, "b - abs(tilt)"),
        (0.001, "asin(sin(twice / 2)) - abs(tilt)"),
        (0.1, "radians(b) - abs(tilt)"),
    ],
)
def test_a_value_from_outside_keeps_its_angle(command, definition, limit):
    post(limit, {"b": definition, "twice": "2 * b"}).save("m.toml")
    for text in ("0.3 deg", f"{radians(0.3)} rad"):
        _, printed, errors = command("run", "m.toml", "--set", f"b={text}", "--json")
        assert json.loads(printed)["cases"]["c"]["limit_states"]["g"] == approx(radians(0.3) - TILT)
        Path("s.csv").write_text("b [{1}]\n{0}\n".format(*text.split()))
        errors += command("batch", "m.toml", "s.csv", "--out", "r.csv")[2]
        assert np.genfromtxt("r.csv", delimiter=",", names=True)["g"] == approx(radians(0.3) - TILT)
        assert "warning" not in errors


@pytest.mark.parametrize(
    ("definition", "limit", "setting", "status", "message"),
    [
        (1.0, "cos(b) + cos(radians(b))", "b=30 deg", 2, "does not settle whether b"),
        ("30 deg", "cos(b)", "b=2 mm", 2, "b is an angle"),
        ("0.005 rad", "b - abs(tilt)", "b=0.004", 0, "taken in degrees"),
        (1.0, "2 * b - u", "b=0.5 rad", 2, "does not settle whether b"),
        (0.1, "b * pi / 180 - abs(tilt)", "b=0.3 deg", 2, "does not settle whether b"),
    ],
)
def test_a_doubtful_value_from_outside(command, definition, limit, setting, status, message):
    post(limit, {"b": definition}).save("m.toml")
    found, _, errors = command("run", "m.toml", "--set", setting)
    assert (found, message in errors) == (status, True)
