"""One section by itself, from Python and from the command line."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from yielding_models import FY, SECTIONS, cantilever, materials

import jettyfem as jf
from jettyfem.elements.sections import layouts
from jettyfem.elements.sections.fibre_model import fibre_model_of


def study(section, **changes):
    own = SECTIONS[section] if isinstance(section, str) else section
    return jf.Model(materials=materials(**changes), sections={"s": own}).section()


@pytest.mark.parametrize("name", SECTIONS)
def test_plates_have_the_area_and_the_inertia_that_they_stand_for(name):
    for steel in fibre_model_of(study(name)._fibre_model.section).steel:
        assert layouts.moments(steel.plates) == pytest.approx(steel.moments, rel=1e-7)


@pytest.mark.parametrize("seed", range(20))
def test_any_moduli_that_a_shape_can_have_are_met(seed):
    random = np.random.default_rng(seed)
    places = random.uniform(0, 1, (2, 6)) ** random.uniform(0.2, 3)
    inertia, plastic = (places**2).mean(axis=1), places.mean(axis=1)
    plates = layouts.steel_of_moduli(1.0, inertia, plastic, places.max(axis=1))
    assert layouts.moments(plates) == pytest.approx((1.0, *inertia), rel=1e-6)
    assert sum(x.area * abs(x.y + x.dy / 2) for x in plates) == pytest.approx(plastic[0], rel=1e-6)


def test_a_rectangle_of_steel_has_its_parabola_and_its_skew_moment():
    diagram = study("flat").interaction()
    squash, plastic = FY * 0.08, FY * 0.2 * 0.4**2 / 4
    inner = slice(4, -4)  # Nearer the squash load, the steel is spent before it is fully plastic.
    parabola = plastic * (1 - (diagram["axial"][inner] / squash) ** 2)
    assert diagram["moment"][inner] == pytest.approx(parabola, abs=3e-3 * plastic)
    elastic = plastic / 1.5 * (1 - abs(diagram["axial"]) / squash)
    assert diagram["first_yield"] == pytest.approx(elastic, abs=3e-3 * plastic)
    y, z = np.meshgrid(*((np.arange(200) - 99.5) / 200 * x for x in (0.2, 0.4)))
    for angle in (15.0, 30.0, 60.0):
        arms = y * np.cos(np.radians(angle)) + z * np.sin(np.radians(angle))
        found = study("flat").moment_curvature(angle=angle)["peak"]["moment"]
        assert found == pytest.approx(squash * abs(arms).mean(), rel=0.02)


def test_a_sheet_gets_about_the_plastic_modulus_of_its_catalogue():
    """An AZ 26 has 3059 cm3/m."""
    found = study("sheet")
    assert 0.97 < found.moment_curvature()["peak"]["moment"] / (FY * 3.059e-3) < 1.0
    assert "plastic_modulus" in found.defaults[0]


def test_hoops_confine_as_in_manders_equations():
    core, spacing = 0.336, 0.08
    ratio = 4 * np.pi * 0.008**2 / (2 * core * spacing)
    effective = (1 - 0.064 / (4 * core)) ** 2 / (1 - 0.008 / (np.pi * core**2))
    share = 0.5 * effective * ratio * 500e3 / 40e3
    strength = 40e3 * (-1.254 + 2.254 * np.sqrt(1 + 7.94 * share) - 2 * share)
    strains, unconfined = np.linspace(1e-4, 0.01, 500), 0.7e-3 * 40**0.31

    def popovics(fc, peak):
        r = 33e6 / (33e6 - fc / peak)
        return fc * r * strains / peak / (r - 1 + (strains / peak) ** r)

    force = np.pi * core**2 * popovics(strength, unconfined * (1 + 5 * (strength / 40e3 - 1)))
    force += np.pi * (0.16 - core**2) * popovics(40e3, unconfined) + 0.008 * np.minimum(
        200e6 * strains, 500e3
    )
    assert -study("hooped").interaction()["axial"][0] == pytest.approx(force.max(), rel=1e-3)
    plain, hooped = (study(x).moment_curvature(-5000.0)["ultimate"] for x in ("bored", "hooped"))
    assert hooped["curvature"] > 3.0 * plain["curvature"]


def test_a_curve_ends_where_its_concrete_crushes():
    curve = study("bored").moment_curvature(-2000.0)
    assert curve["concrete_strain"][-1] == pytest.approx(0.0035, rel=1e-4)
    found = study("bored").moment_curvature(-2000.0, curvatures=[0.004, 1.0, 0.0])["moment"]
    assert found[0] == pytest.approx(
        np.interp(0.004, curve["curvature"], curve["moment"]), rel=1e-3
    )
    assert np.isnan(found[1])
    assert found[2] == pytest.approx(0.0, abs=1e-6)


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: study("bored").moment_curvature(9000.0), "with tension positive"),
        (lambda: study("bored").moment_curvature("much"), "must be a finite number"),
        (lambda: study("bored").moment_curvature(curvatures=[-1.0]), "none below zero"),
        (lambda: study("tube", steel={"fy": None}), "lacks `fy` in materials.steel"),
        (lambda: cantilever("tube", {"c": {}}).section("t"), "there is no section 't'"),
    ],
)
def test_bad_questions_are_refused(ask, words):
    with pytest.raises(jf.ModelError, match=words):
        ask()


def test_the_command_gives_tables_json_and_a_plot(command):
    cantilever("bored", {"c": {}}).save("m.toml")
    status, out, _ = command(
        "section", "m.toml", "--axial", -2000, "--axial", 0, "--plot", "s.png", "--out", "s.csv"
    )
    assert status == 0
    assert all(x in out for x in ("first yield", "-2000 kN", "Interaction"))
    assert Path("s.png").read_bytes().startswith(b"\x89PNG")
    rows = csv.DictReader(Path("s.csv").read_text("utf-8-sig").splitlines())
    assert {x["curve"] for x in rows} == {"moment_curvature", "interaction", "first_yield"}
    found = json.loads(command("section", "m.toml", "--json")[1])
    assert found["moment_curvature"][0]["peak"] == study("bored").moment_curvature()["peak"]
    assert command("section", "m.toml", "--axial", 1e6)[0] == 2
