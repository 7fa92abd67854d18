"""Results hold what the kernels found in springs and soil."""

import numpy as np
import pytest
from builders import example
from combined_models import combined_model
from faults import fault
from pytest import approx

import jettyfem as jf
from jettyfem.materials.curve import Curve


@pytest.mark.parametrize("seed", range(8))
def test_results_evaluate_no_curve(seed, monkeypatch):
    result = jf.Model(**combined_model(seed)[0]).solve()
    monkeypatch.setattr(Curve, "__call__", None)
    assert result.statics["error"] < 5e-3
    assert min(result.energies.values()) >= 0.0
    assert all(np.isfinite(table["soil_reaction"]).all() for table in result.members.values())


@pytest.mark.parametrize("name", ["P2", "P3", "P6"])
def test_equal_piles_each_have_the_reaction_of_their_own_deflection(name):
    model, rake = example("berthing_beam").replace(refinement=3), 0.05
    table, study = model.solve("push").members[name], model.pile(name)
    across = np.hypot(table["ux"], (table["uy"] + rake * table["uz"]) / np.hypot(1.0, rake))
    falls = np.diff(table["z"]) < -1e-9
    rows = np.flatnonzero(falls[:-1] & falls[1:] & (table["z"][1:-1] < -17.6)) + 1
    wanted = [study.curves(table["z"][i], across[i])["p"] for i in rows]
    assert len(rows) > 50
    assert table["soil_reaction"][rows] == approx(np.array(wanted), rel=1e-9)


@pytest.mark.parametrize("name", ["P2", "P3", "P6"])
def test_the_reaction_on_long_elements_adds_up_to_the_shear(name):
    table = example("berthing_beam").solve("push").members[name]
    assert -np.trapezoid(table["py"], table["distance"]) == approx(-table["Vy"][0], rel=5e-3)


def test_a_fender_carries_the_force_of_its_ship():
    result = fault("fender_trough").solve()
    assert result.fenders["F"] == approx(result.curve["load"][-1])
