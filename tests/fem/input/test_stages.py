"""Bad input for stages gets one message, which names the stage."""

import pytest
from builders import changed, example, frame

import jettyfem as jf

RANDOM = {"distribution": "normal", "mean": "surcharge", "std": 1.0}
FAULTS = {
    "a circle": (
        {"cases.cantilever.after": "loaded"},
        "cantilever after loaded after dredged after cantilever",
    ),
    "itself": ({"cases.dredged.after": "dredged"}, "cases.dredged.after goes round in a circle"),
    "no case": ({"cases.loaded.after": "dredgd"}, "cases.loaded.after.*Did you mean 'dredged'"),
    "no part": ({"cases.loaded.without": ["rods"]}, "cases.loaded.without.*Did you mean 'rod'"),
    "a wall": ({"cases.loaded.without": ["W"]}, "cases.loaded.without: 'W' is a wall"),
    "two parts": (
        {"springs.rod": {"node": "top", "direction": "uy", "stiffness": 1.0}},
        'cases.cantilever.without.*"ties.rod" or "springs.rod"',
    ),
    "no parameter": (
        {"cases.loaded.parameters.dredg": 1.0},
        "cases.loaded.parameters.dredg.*'dredge'",
    ),
    "an output": (
        {"cases.loaded.parameters.dredge": "u"},
        "cases.loaded.parameters.dredge: 'u' is not",
    ),
    "a list": (
        {"cases.loaded.parameters.dredge": [1.0, 2.0]},
        "cases.loaded.parameters.dredge has 2",
    ),
    "a unit": ({"cases.loaded.parameters.dredge": "-9 kN"}, "cases.loaded.parameters.dredge.*unit"),
    "a toe": (
        {"walls.W.toe": "depth - 9", "cases.unloaded.parameters": {"depth": -10.0}},
        "cases.unloaded: the parameter depth .* cannot change between stages, .* walls.W.toe",
    ),
    "a node": (
        {"parameters.z": -1.0, "nodes.anchor.2": "z", "cases.loaded.parameters.z": -2.0},
        "cases.loaded: the parameter z .* nodes.anchor",
    ),
    "a distribution": (
        {"parameters.other": RANDOM},
        "cases.loaded.parameters.surcharge: the distribution",
    ),
    "a value": (
        {"cases.dredged.parameters": {"dredge": -19.0}},
        "in cases.dredged, walls.W: dredge = -19",
    ),
    "any stage": ({"walls.W.toe": -50.0, "cases.cantilever.parameters": {}}, ": walls.W: dredge"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_one_message_names_the_stage(name):
    changes, words = FAULTS[name]
    with pytest.raises(jf.ModelError) as error:
        changed("staged_wall", changes).check()
    assert len(error.value.faults) == 1
    assert error.match(words.removeprefix(": "))


@pytest.mark.parametrize("ask", ["check", "solve", "response", "pushover"])
def test_a_stage_that_is_a_mechanism_is_named(ask):
    cases = {"a": {}, "b": {"after": "a", "without": ["Z"]}, "c": {"after": "b"}}
    held = {"A": ["ux", "uy", "uz", "rx", "ry"], "Z": ["uy"]}
    model = frame({"A": [0, 0, 0], "Z": [4, 0, 0]}, held).replace(cases=cases)
    with pytest.raises(jf.ModelError, match=r"in cases\.b, the structure is a mechanism") as error:
        model.check() if ask == "check" else getattr(model, ask)("c")
    assert len(error.value.faults) == 1


def test_a_load_on_what_is_not_there_is_refused():
    model = example("berthing_beam")
    case = model.cases["push"].replace(without=list(model.beams))
    with pytest.raises(jf.ModelError, match=r"cases\.c\.without takes away"):
        model.replace(
            cases={
                "c": case.replace(
                    loads=[{"member": next(iter(model.beams)), "at": 1.0, "force": [0, 1, 0]}]
                )
            }
        ).check()


def test_a_chain_past_the_limit_is_refused_at_once():
    cases = {"s0": {}} | {f"s{i}": {"after": f"s{i - 1}"} for i in range(1, 5000)}
    with pytest.raises(jf.ModelError, match=r"cases\.s200\.after: a chain may have 200 stages"):
        example("dolphin").replace(cases=cases)
