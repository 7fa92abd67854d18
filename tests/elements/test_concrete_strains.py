"""The peak and crushing strains of concrete follow its strength (EN 1992-1-1, table 3.1)."""

import numpy as np
import pytest
from faults import fault, tables
from pytest import approx

import jettyfem as jf
from jettyfem import codes
from jettyfem.elements.sections.fibre_model import fibre_model_of


def of_strength(fc, modulus, **section):
    own = tables("strong_concrete")
    own["materials"]["concrete"]["E"] = modulus
    own["sections"]["s"] |= section
    return jf.Model(**own | {"parameters": {"fc": fc}})


@pytest.mark.parametrize(
    ("fcm", "modulus", "peak", "crushing"),
    [(28e3, 30e6, 1.9666, 3.5), (58e3, 37e6, 2.4647, 3.4912), (78e3, 41e6, 2.7018, 2.8432)],
)
def test_the_strains_are_those_of_structuralcodes(fcm, modulus, peak, crushing):
    model = of_strength(fcm, modulus)
    (concrete,) = fibre_model_of(model.sections["s"].properties(_materials(fcm, modulus))).concrete
    assert 1e3 * concrete.peak == approx(peak, rel=1e-4)
    curve = model.section().moment_curvature(-3000.0)
    assert 1e3 * curve["concrete_strain"][-1] == approx(crushing, rel=1e-3)


def _materials(fcm, modulus):
    bars = jf.Material(E=200e6, nu=0.3, fy=500e3)
    return {"concrete": jf.Material(E=modulus, nu=0.2, fc=fcm), "bars": bars}


def test_no_strength_makes_a_sample_of_ordinary_concrete_invalid():
    found = fault("strong_concrete").response().batch({"fc": np.linspace(15e3, 130e3, 24)})
    assert set(found["status"]) == {"converged"}
    assert np.all(found["crush"] > 0.0)


def test_a_cracked_modulus_is_refused_with_yielding():
    with pytest.raises(jf.ModelError, match="Give the modulus of uncracked concrete"):
        of_strength(40e3, 12e6).check()


def test_strong_concrete_is_warned_of_as_crushed_before_a_strain_of_0_0035():
    """C80 crushes at 0.0028. Its bars harden, so that it bends evenly."""
    model = of_strength(88e3, 42e6)
    bars = model.materials["bars"].replace(hardening=0.02)
    model = model.replace(materials={**model.materials, "bars": bars})
    turn = 4.0 * 1.05 * model.section().moment_curvature()["ultimate"]["curvature"]
    cases = {"c": {"yielding": True, "loads": [{"node": "b", "displacement": {"rz": turn}}]}}
    result = model.replace(cases=cases).solve()
    assert 0.0028 < result.outputs["eps"] < 0.0035
    assert any("where it crushes" in x for x in result.warnings)


def test_hoops_that_lie_far_apart_give_no_ductility():
    plain, hooped = (
        of_strength(38e3, 33e6, **keys).section().moment_curvature(-3000.0)["ultimate"]
        for keys in ({}, {"hoop": 0.02, "hoop_spacing": 0.45})
    )
    assert hooped["curvature"] == approx(plain["curvature"], rel=0.02)


def test_the_stress_block_of_c90_is_nearly_a_triangle():
    """eps_c3 is 2.3 and eps_cu3 is 2.6 per mille."""
    depth = 0.01 * 500e3 / ((1 - 0.5 * 2.3 / 2.6) * 90e3)
    assert codes.rectangular_capacity(1.0, 0.5, 0.01, 90e3, 500e3) == approx(
        5000 * (0.5 - 0.39 * depth)
    )
