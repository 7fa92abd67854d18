import re
from pathlib import Path

import pytest
from builders import changed, example, frame

import jettyfem as jf
from jettyfem.examples import FOLDER

MODELS = sorted(path.stem for path in FOLDER.glob("*.toml"))
LAYER = "soils.berth.layers.0"


@pytest.mark.parametrize("name", MODELS)
def test_a_saved_model_reads_back_the_same(name, tmp_path):
    example(name).save(tmp_path / "copy.toml")
    assert jf.load(tmp_path / "copy.toml") == example(name)


def test_a_model_built_in_python_saves_too(tmp_path):
    layer = jf.Layer(top=-15.0, model="api_sand", unit_weight=19.0, phi="phi", k=11000.0)
    model = example("dolphin").replace(
        sections={"pile": jf.Tube(material="steel", diameter=1.82, thickness=0.03)},
        soils={
            "berth": jf.Soil(
                surface="seabed", water=0, bottom=-60, loading="static", layers=[layer]
            )
        },
    )
    model.save(tmp_path / "m.toml")
    assert jf.load(tmp_path / "m.toml") == example("dolphin")


def test_a_model_cannot_be_changed():
    with pytest.raises(TypeError, match="immutable"):
        example("dolphin").parameters["seabed"] = -20.0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_windows_reads_the_same(encoding, tmp_path):
    text = "# Café\n" + (FOLDER / "dolphin.toml").read_text()
    (tmp_path / "m.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert jf.load(tmp_path / "m.toml") == example("dolphin")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"piles.P1.toe": -65.0}, "piles.P1.toe = -65 lies below soils.berth.bottom = -60. Extend"),
        ({"piles.P1.toe": -10.0}, "does not reach soils.berth"),
        (
            {"piles.P1.soil": "birth"},
            "piles.P1.soil: there is no soil 'birth'. Did you mean 'berth'?",
        ),
        (
            {"sections.pile.thicknes": 0.03, "sections.pile.thickness": None},
            "sections.pile.thicknes: unknown key. Did you mean 'thickness'?",
        ),
        ({"sections.pile.thickness": 1.0}, "more than half"),
        ({"sections.pile.shape": "pipe"}, "sections.pile: unknown shape 'pipe'"),
        ({"sections.pile.diameter": True}, "sections.pile.diameter: expected a number"),
        ({"materials.steel.E": float("nan")}, "materials.steel.E: must be a finite number"),
        ({"materials.steel.E": "1 / 0"}, "materials.steel.E = '1 / 0' gives inf"),
        ({f"{LAYER}.su": 30.0}, "soils.berth.layers[0].su: unknown key"),
        ({f"{LAYER}.phi": "fi"}, "soils.berth.layers[0].phi: 'fi' is not defined"),
        ({f"{LAYER}.phi": None}, "soils.berth.layers[0].phi: is missing"),
        ({f"{LAYER}.unit_weight": 9.0}, "Give the total unit weight"),
        ({f"{LAYER}.top": -20.0}, "lies below soils.berth.surface"),
        ({"soils.berth.loading": "Static"}, "Did you mean 'static'?"),
        ({"nodes.head": [0, 4]}, "nodes.head: the list is too short"),
        ({"parameters.a": "b", "parameters.b": "a + 1"}, "circular"),
        ({"parameters.phi.cov": 0.1}, "parameters.phi: give `mean`, and one of"),
        ({"limit_states.deflection": "0.7 - v"}, "no parameter or output 'v'"),
        ({"outputs.u.node": None}, "outputs.u: the quantity 'uy' takes `node`"),
        ({"outputs.status": {"quantity": "berthing_force"}}, "reserved"),
        ({"cases.push.self_weight": True}, "needs materials.steel.unit_weight"),
        ({"cases.berthing.berthing.direction": [0, 0, 0]}, "direction is zero"),
        (
            {"cases.push.loads": [{"member": "P1", "at": 50, "force": [0, 1, 0]}]},
            "distance from 0 to 46",
        ),
        ({"nodes.stray": [1, 2, 3]}, "mechanism: node 'stray'"),
    ],
)
def test_bad_input_gets_one_message_that_names_the_place(changes, message):
    with pytest.raises(jf.ModelError, match=re.escape(message)) as error:
        changed("dolphin", changes).check()
    assert len(str(error.value).splitlines()) == 1


def test_all_errors_are_listed_at_once():
    with pytest.raises(jf.ModelError) as error:
        changed("dolphin", {"sections.pile.thickness": -1.0, "materials.steel.nu": 3.0}).check()
    assert len(str(error.value).splitlines()) == 2


@pytest.mark.parametrize(
    ("changes", "unit"),
    [
        ({"materials.steel.E": 210_000.0}, "MPa"),
        ({"sections.pile.diameter": 1820.0}, "millimetres"),
        ({f"{LAYER}.phi": 0.52}, "radians"),
    ],
)
def test_a_likely_wrong_unit_draws_a_warning(changes, unit):
    assert unit in changed("dolphin", changes).check()[0]


@pytest.mark.parametrize("name", MODELS)
def test_examples_draw_no_warning(name):
    assert [x for x in example(name).check() if "is not like the tests" not in x] == []


LINE = {"A": [0, 0, 0], "B": [5, 0, 0]}


@pytest.mark.parametrize(
    ("model", "motion"),
    [
        (
            lambda: frame(
                LINE, {"A": "pinned", "B": "pinned"}, [{"node": "A", "moment": [1, 0, 0]}]
            ),
            "turn about x",
        ),
        (lambda: frame(LINE, {}), "free to"),
        (lambda: frame(LINE, {}, [{"node": "B", "force": [0, 1, 0]}]), "free to"),
        (
            lambda: frame(
                LINE, {"A": "fixed"}, beams={"B": {"nodes": ["A", "B"], "hinges": ["A"]}}
            ),
            "'B' is free to move",
        ),
        (
            lambda: frame(
                {"A": [0, 0, 0]}, {"A": "pinned"}, [{"node": "A", "moment": [0, 0, 1]}], beams={}
            ),
            "turn about z",
        ),
    ],
)
def test_a_mechanism_is_refused_with_its_motion(model, motion):
    with pytest.raises(jf.ModelError, match=f"mechanism: node .*{motion}"):
        model().solve()


@pytest.mark.parametrize(
    "path",
    sorted((Path(__file__).parents[2] / "data").glob("format_*/*.toml")),
    ids=lambda x: x.stem,
)
def test_files_of_every_released_format_still_open(path):
    assert jf.load(path).solve().status == "converged"


def test_a_saved_model_keeps_its_digest(tmp_path):
    model = example("staged_wall")
    vector = {"distribution": "normal", "mean": 1.0, "std": 0.1, "size": 2}
    model = model.replace(
        title="\n[parameters]\n", parameters={"gaps": vector, **model.parameters, "pair": [1, 2]}
    )
    model.save(tmp_path / "saved.toml")
    assert jf.load(tmp_path / "saved.toml").digest == model.digest
