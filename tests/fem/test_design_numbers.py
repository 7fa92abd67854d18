"""Every number of the design features, as a parameter in a batch and in a gradient."""

import copy

import numpy as np
import pytest
from builders import example
from combined_results import holder, numbers
from pytest import approx

import jettyfem as jf

HOOPS = {"hoop": 0.01, "hoop_spacing": 0.1, "hoop_steel": "bars"}
DECK = ["X1", "X2", "Y1", "Y2"]
FACTORS = {"gamma_M0": 1.05, "gamma_M1": 1.1, "Cm": 0.9, "buckling_length": 9.0}
JETTY = {
    "water": 0.0,
    "materials": {
        "steel": {"E": 210e6, "nu": 0.3, "fy": 355e3, "expansion": 1.2e-5},
        "concrete": {"E": 35e6, "nu": 0.2, "fc": 45e3, "fct": 3.5e3},
        "bars": {"E": 200e6, "nu": 0.3, "fy": 500e3},
        "strands": {"E": 195e6, "nu": 0.3, "fy": 1640e3},
    },
    "sections": {
        "octagon": {"shape": "octagon", "material": "concrete", "width": 0.61, **HOOPS}
        | {"strand": "strands", "strand_area": 2.2e-3, "strand_radius": 0.2}
        | {"prestress": 2400.0, "strand_diameter": 0.0152},
        "tube": {"shape": "tube", "material": "steel", "diameter": 0.8, "thickness": 0.008},
        "rolled": {"shape": "i_section", "material": "steel", "height": 0.6, "width": 0.3}
        | {"web": 0.0155, "flange": 0.03, "radius": 0.027},
    },
    "soils": {
        "bank": {"seabed": [[-4.0, -7.0], [12.0, -2.0]], "seabed_direction": [0.2, 1.0]}
        | {"water": 0.0, "bottom": -30.0, "loading": "static"}
        | {
            "layers": [
                {"top": 0.0, "model": "api_sand", "unit_weight": 19.0, "phi": 35.0}
                | {"axial": {"model": "api_sand", "delta": 28.0}}
            ]
        }
    },
    "nodes": {"A": [0, 0, 2], "B": [6, 0, 2], "C": [0, 5, 2], "D": [6, 5, 2]},
    "piles": {
        name: {"head": name[1], "toe": -22.0, "soil": "bank", "section": section, **more}
        for name, section, more in (
            ("PA", "octagon", {"rotational_stiffness": 4e4}),
            ("PB", "octagon", {}),
            ("PC", "tube", {"pinned": True}),
            ("PD", "tube", {}),
        )
    },
    "beams": {
        name: {"nodes": list(ends), "section": "rolled"}
        for name, ends in zip(DECK, ("AB", "CD", "AC", "BD"), strict=True)
    },
    "ties": {
        "cable": {"node": "C", "anchor": [0, 45, 2], "stiffness": 2e3}
        | {"prestress": 20.0, "weight": 0.1},
        "line": {"node": "D", "anchor": [6, 35, 2], "prestress": 10.0}
        | {"extensions": [0.02, 0.5], "forces": [15.0, 900.0]},
    },
    "fenders": {"F": {"node": "A", "height": 0.5, "reaction": 80.0}},
    "cases": {
        "G": {"loads": [{"members": DECK, "pressure": 30.0, "corners": [[1.0, 0.5], [5.0, 4.2]]}]},
        "Q": {
            "loads": [
                {"members": ["X1", "Y1"], "temperature": 25.0},
                {"members": ["X2"], "shrinkage": 2e-4},
                {"member": "X1", "at": 1.3, "wheels": [0.4, 1.9], "force": [0, 0, -150.0]},
                {"node": "B", "mooring": 300.0, "horizontal_angle": -70.0, "vertical_angle": 20.0},
                {"members": ["PA", "PD"], "drag": 1.1, "growth": 0.05}
                | {"current": [1.5, 0.4], "wind": [20.0, -8.0]},
            ]
        },
        "ship": {"berthing": {"fender": "F", "direction": [0, 1, 0], "energy": 3.0}},
    },
    "combinations": {"C": {"permanent": {"G": 1.35, "Q": 1.2}, "accidental": {"ship": 1.1}}},
    "outputs": {
        "shell": {"quantity": "en1993", "members": ["PD"], "gamma_shell": 1.15, "Cx": 0.7}
        | {"term": "shell_buckling"},
        "beam": {"quantity": "en1993", "members": ["X1"], **FACTORS}
        | {"buckling_length_z": 6.0, "lateral_length": 5.0, "Cm_z": 0.8, "C1": 1.1},
        "bent": {"quantity": "en1993", "members": ["X1"], "gamma_M0": 1.05, "term": "bending"},
        "pile": {"quantity": "en1992", "members": ["PB"], "gamma_c": 1.4, "gamma_s": 1.1}
        | {"alpha_cc": 0.85},
        "w": {"quantity": "crack_width", "members": ["PB"], "kt": 0.5},
        **{
            x: {"quantity": x, "members": ["PA", "PB", "PD"]}
            for x in ("compression", "tension", "shear", "torque", "von_mises", "bearing", "uplift")
        },
        "decompression": {"quantity": "decompression", "members": ["PA"]},
        **{x: {"quantity": "tie_force", "tie": x} for x in ("cable", "line")},
    },
}
OLDER = {"E", "nu", "layers", "water", "bottom", "toe", "fenders"}
GROUPS = ["materials", "sections", "soils", "piles", "ties", "cases", "combinations", "outputs"]


def with_parameters(tables, places):
    """The tables with a parameter at each place, and the values that stood there."""
    tables, typed = copy.deepcopy(tables), {}
    for place in places:
        name = "_".join(map(str, place))
        typed[name], holder(tables, place)[place[-1]] = holder(tables, place)[place[-1]], name
    return tables | {"parameters": typed}, typed


@pytest.mark.parametrize("group", GROUPS)
def test_every_number_may_be_a_parameter(group):
    places = [x for x in numbers(JETTY) if x[0] == group and not OLDER & set(x)]
    tables, typed = with_parameters(JETTY, places)
    response, random = jf.Model(**tables).response("C_1"), np.random.default_rng(3)
    sample = {name: x * random.uniform(0.95, 1.0) for name, x in typed.items()}
    plain = copy.deepcopy(JETTY)
    for place, value in zip(places, sample.values(), strict=True):
        holder(plain, place)[place[-1]] = value
    found = response.batch({name: [x, typed[name]] for name, x in sample.items()})
    wanted = jf.Model(**plain).solve("C_1").outputs
    assert list(found["status"]) == ["converged"] * 2
    assert {name: found[name][0] for name in wanted} == approx(wanted, rel=5e-3, abs=1e-9)

    gradient = response.gradient(sample)
    for name, x in sample.items():
        # An interaction diagram is a polygon, so a step may hold a corner.
        shares = np.array([-1e-2, -1e-4, 1e-4, 1e-2])
        ends = response.batch(sample | {name: x * (1.0 + shares)})
        for output, value in wanted.items():
            slopes = np.diff(ends[output]) / np.diff(shares)
            slack = 0.01 * abs(slopes[1]) + 2e-4 * value + 1e-9
            assert slopes.min() - slack <= gradient[output][name] * x <= slopes.max() + slack


def test_the_wall_factor_may_be_a_parameter():
    model = example("anchored_quay")
    case = model.cases["DA1_C1_2"].replace(wall_factor="gamma")
    varied = model.replace(
        parameters={**model.parameters, "gamma": 1.1}, cases={**model.cases, "DA1_C1_2": case}
    ).response("DA1_C1_2")
    table = varied.batch({"gamma": [1.35, 1.349, 1.351]})
    assert table["pull"][0] == approx(model.solve("DA1_C1_2").outputs["pull"], rel=1e-6)
    slope = (table["pull"][2] - table["pull"][1]) / 0.002
    assert varied.gradient({"gamma": 1.35})["pull"]["gamma"] == approx(slope, rel=1e-3)
