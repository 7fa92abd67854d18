"""A model that has met a limit says so, in every analysis."""

import json
from pathlib import Path

import pytest
from builders import changed, clay, example, frame, pile, sand
from faults import FOLDER, fault, tables, warns

import jettyfem as jf

UPLIFT = "piles.P7 is at or past its peak uplift"
STEEL = {"steel": {"E": 210e6, "nu": 0.3, "fy": 355e3}}
LINEAR = {"top": 0, "model": "linear", "unit_weight": 18, "modulus": 1e4}


def tube(load, output, section=(), **more):
    model = frame({"A": [0, 0, 0], "Z": [4, 0, 0]}, {"A": "fixed"}, [{"node": "Z", **load}], **more)
    shape = {
        "shape": "tube",
        "material": "steel",
        "diameter": 1.0,
        "thickness": 0.02,
        **dict(section),
    }
    return model.replace(
        materials=STEEL, sections={"s": shape}, outputs={"c": {"members": ["B"], **output}}
    )


def two_piles(spacing):
    one = pile([sand()])
    return one.replace(
        nodes={"head": [0, 0, 0], "next": [0, spacing, 0]},
        piles={"P": one.piles["P"], "Q": one.piles["P"].replace(head="next")},
    )


def wall(changes):
    return changed("sheet_pile_wall", changes)


MET = {
    "leaves out torque and shear": lambda: tube({"moment": [5000, 0, 0]}, {"quantity": "yield"}),
    "beyond fy": lambda: tube({"moment": [0, 1.5 * 6820, 0]}, {"quantity": "local_buckling"}),
    "buckles before it yields": lambda: tube(
        {"force": [0, 1, 0]}, {"quantity": "yield"}, {"thickness": 0.005}
    ),
    "water pressure": lambda: tube(
        {"force": [0, 1, 0]}, {"quantity": "iso19902"}, {"sealed": True}, water=20.0
    ),
    "cracks": lambda: fault("square_pile", limit_states={}, outputs={}),
    "small rotations": lambda: pile([LINEAR], head=30.0, force=(0, 500, 0)),
    "nearly rigid": lambda: frame(
        {"A": [0, 0, 0], "Z": [0.01, 0, 0]},
        {"A": "fixed"},
        case={"berthing": {"node": "Z", "direction": [1, 0, 0], "energy": 9}},
    ),
    "seepage": lambda: wall({"walls.W.water": -11.0, "parameters.toe": -28.0}),
    "within the active wedge": lambda: wall({"ties.rod.anchor": [0, -5.0, -2.0]}),
    "a load acts along walls.W": lambda: wall(
        {"cases.dredged.loads": [{"node": "top", "force": [1, 0, 0]}]}
    ),
    "K0 does not lie between": lambda: wall({"soils.quay.layers.0.K0": 0.1}),
    "five_point has no effect": lambda: pile([sand(model="reese_sand")], soil={"five_point": True}),
    '"cyclic" has no effect': lambda: pile([LINEAR], soil={"loading": "cyclic"}),
    "surcharge has no effect": lambda: pile([LINEAR], soil={"surcharge": 10}),
    "cycles has no effect": lambda: pile([clay(model="welch_reese_clay", su=90, cycles=9)]),
    "toe_area has no effect": lambda: pile([sand()], keys={"toe_area": 0.1}),
    "group_effect has no effect": lambda: pile([sand()], case={"group_effect": [0, 1, 0]}),
    "fenders.F has no effect": lambda: pile(
        [sand()], fenders={"F": {"node": "head", "height": 1, "reaction": 9}}
    ),
    "node 'head' is free in uy": lambda: pile([sand()]).replace(
        outputs={"R": {"quantity": "fy", "node": "head"}}
    ),
}


@pytest.mark.parametrize("words", MET)
def test_a_limit_that_is_met_is_told(words):
    model = MET[words]()
    assert warns(model.solve(next(iter(model.cases))), words)
    assert any(words in text for text in model.envelope()["warnings"])


@pytest.mark.parametrize(
    "name", ["dolphin", "berthing_beam", "trestle", "sheet_pile_wall", "tie_rod_wharf"]
)
def test_a_sound_model_draws_no_warning(name):
    assert example(name).summary().warnings == ()


def test_piles_within_their_capacity_draw_no_warning():
    assert not warns(fault("pullout").solve(parameters={"T": 1000.0}), "peak")


def test_a_batch_says_which_samples_are_touched():
    response = fault("pullout").response()
    with pytest.warns(UserWarning, match=f"in 2 of 3 samples, {UPLIFT}"):
        table = response.batch({"T": [3000.0, 1000.0, 2990.0]})
    assert [list(rows) for text, rows in table.touched.items() if UPLIFT in text] == [
        [True, False, True]
    ]
    for call in (response, response.gradient):
        with pytest.warns(UserWarning, match=UPLIFT):
            call({"T": 3000.0})


def test_a_batch_warns_of_input_that_only_some_samples_have():
    model = pile(
        [sand(phi="phi")], toe="toe", parameters={"phi": 30.0, "toe": -3.0}, force=(0, 1, 0)
    )
    table = model.response()._batch({"phi": [30.0, 45.0, 30.0], "toe": [-3.0, -3.0, -90.0]})
    assert table.row(0).warnings == ()
    assert warns(table.row(1), "phi is outside the published range")
    assert warns(table.row(2), "is coarse for these")


@pytest.mark.parametrize(
    "arguments",
    [("run", "--report", "r.html"), ("envelope",), ("pile", "--pile", "P1")],
    ids=lambda x: x[0],
)
def test_commands_warn_in_the_terminal_the_json_and_the_report(command, arguments):
    _, out, err = command(
        arguments[0], FOLDER / "pullout.toml", "--set", "T=3000", "--json", *arguments[1:]
    )
    assert UPLIFT in err and UPLIFT in json.dumps(json.loads(out))
    assert arguments[0] != "run" or UPLIFT in Path("r.html").read_text()


def test_the_batch_command_counts_and_marks_the_rows(command):
    Path("rows.csv").write_text("T\n1000\n3000\n")
    _, out, err = command("batch", FOLDER / "pullout.toml", "rows.csv")
    assert f"in 1 of 2 samples, {UPLIFT}" in err and "first is on line 3" in err
    assert [UPLIFT in line for line in out.splitlines()] == [False, False, True]


@pytest.mark.parametrize("method", ["form", "mc", "importance"])
def test_reliability_warns_of_its_samples_and_its_design_point(command, method):
    given = tables("slender_pile")
    given["parameters"] = {"N": {"distribution": "normal", "mean": 2000.0, "std": 1500.0}}
    given["cases"]["ULS"]["loads"][0]["force"][2] = "-N"
    given["cases"] = {"ULS": given["cases"]["ULS"] | {"second_order": False}}
    given["soils"]["s"]["five_point"], given["piles"]["P"]["toe_area"] = True, 0.1
    jf.Model(**given).save("m.toml")
    count = () if method == "form" else ("--samples", 500, "--seed", 1)
    _, out, err = command(
        "reliability", "m.toml", "--method", method, *count, "--json", "--report", "r.html"
    )
    (text,) = (
        x for x in json.loads(out)["limit_states"]["strength"]["warnings"] if "critical load" in x
    )
    assert ("design point" in text) == (method != "mc") and (" of " in text or method == "form")
    for words in ("critical load factor", "toe_area has no effect"):
        assert words in err and words in out and words in Path("r.html").read_text()
