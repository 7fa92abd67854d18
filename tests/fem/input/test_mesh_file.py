"""Frames from meshes as their programs write them."""

import tomllib
from pathlib import Path

import meshio
import numpy as np
import pytest
from builders import frame
from pytest import approx

import jettyfem as jf
from jettyfem.fem.input.plain import plain

FAULTS = Path(__file__).parents[2] / "data" / "faults"
PUSH = [{"node": "tip", "force": [10, 0, 0]}]
BEAM = {"ends": "fixed"}
VERSION_2 = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
0 1 "ends"
0 2 "centre"
1 4 "whole"
$EndPhysicalNames
$Nodes
5
1 0 0 0
2 3 0 0
3 6 0 0
4 1.5 0 0
5 4.5 0 0
$EndNodes
$Elements
7
1 15 2 1 1 1
2 15 2 1 3 3
3 15 2 2 2 2
4 15 2 9 2 2
5 8 2 3 1 1 2 4
6 8 2 4 1 1 2 4
7 8 2 4 2 2 3 5
$EndElements
"""
DECK = """*Heading
** A beam in two halves
*Node, nset=all
1, 0, 0
** The middle
2, 3, 0
3, 6, 0
*Node
4, 1.5, 0
5, 4.5, 0
9, 0, 5
*Element, type=B32, elset=Left
1, 1, 4, 2, 9
*Element, type=B31, elset=right
2, 2, 5
*Element, type=B31, elset=RIGHT
3, 5, 3
*Elset, elset=whole
left, right
*Nset, nset=ends, generate
1, 3, 2
*Nset, nset=centre
2,
*Beam Section, elset=whole, section=RECT
0.1, 0.2
"""


def meshed(path, members, supports, loads, **tables):
    own = plain(frame({"A": [0, 0, 0], "B": [1, 0, 0]}, {}))
    return jf.Model(
        materials=own["materials"],
        sections=own["sections"] | {"other": own["sections"]["s"]},
        mesh={"file": str(path), "members": members, "supports": supports},
        cases={"c": {"loads": loads}},
        **tables,
    )


@pytest.mark.parametrize(
    ("name", "outputs"),
    [
        ("portal_sets", {"u": 0.00093492, "M": 79.621}),
        ("overlapping_groups", {"w": -0.00084375, "M": 20.625}),
    ],
)
def test_node_sets_and_groups_that_overlap(name, outputs, tmp_path):
    model = jf.load(FAULTS / f"{name}.toml")
    assert model.solve().outputs == approx(outputs, rel=1e-4)
    model.save(tmp_path / "m.toml")
    assert jf.load(tmp_path / "m.toml") == model


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize(
    ("name", "girder"), [("named_and_unnamed", "2"), ("reversed_curve", "girders")]
)
def test_unnamed_groups_and_reversed_curves(tmp_path, name, girder, binary):
    path = FAULTS / f"{name}.msh"
    if binary:
        mesh, path = meshio.read(path, "gmsh"), tmp_path / "b.msh"
        meshio.write(path, mesh, "gmsh", binary=True)
    nodes = {"A": [0, 0, 0], "tip": [0, 0, 4], "C": [6, 0, 4], "D": [6, 0, 0]}
    by_hand = frame(nodes, {"A": "fixed", "D": "fixed"}, PUSH).solve()
    found = meshed(path, {"columns": "s", girder: "s"}, {"feet": "fixed"}, PUSH).solve()
    assert found.displacements["tip"] == approx(by_hand.displacements["tip"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("name", "text", "half"), [("m.msh", VERSION_2, "3"), ("m.inp", DECK, "Left")], ids=["2", "inp"]
)
def test_second_order_lines_in_groups_that_overlap(tmp_path, name, text, half, encoding):
    (tmp_path / name).write_text(text, encoding)
    loads = [{"member": half, "distributed": [0, 0, -10]}]
    outputs = {"M": {"quantity": "moment", "members": ["whole"]}}
    outputs["w"] = {"quantity": "uz", "node": "centre"}
    for members in ({"whole": "s"}, {"whole": "s", half: "s"}):
        model = meshed(tmp_path / name, members, BEAM, loads, outputs=outputs)
        nodes = {"A": [0, 0, 0], "centre": [3, 0, 0], "B": [6, 0, 0]}
        load = {"member": "B", "distributed": [0, 0, -10], "end": 3}
        by_hand = frame(nodes, {"A": "fixed", "B": "fixed"}, [load]).solve()
        assert model.solve().displacements["centre"] == approx(by_hand.displacements["centre"])


@pytest.mark.parametrize(
    "load",
    [
        {"at": 4.0, "force": [0, 0, -10]},
        {"at": "300 cm", "force": [0, 0, -10]},
        {"at": 1.0, "wheels": [-2, 0, 2, 4, 7], "force": [0, 0, -10]},
        {"distributed": [0, 0, -10], "end": 3},
        {"distributed": [0, 1, -10], "distributed_end": [0, 0, "-2 kN/m"], "start": 1, "end": 5},
    ],
)
def test_a_group_that_another_splits_takes_its_loads_as_a_whole(load):
    def solved(part):
        outputs = {"M": {"quantity": "moment", "members": [part]}}
        path, loads = FAULTS / "overlapping_groups.msh", [{"member": "whole", **load}]
        return meshed(path, {"whole": "s"}, BEAM, loads, outputs=outputs).solve()

    whole, split = solved("whole"), solved("loaded")
    assert len(split.members) == 2
    for node in ("n1", "n3"):
        assert split.reactions[node] == approx(whole.reactions[node], abs=1e-9)
    assert split.outputs["M"] == approx(np.hypot(*(whole.reactions["n1"][x] for x in ("my", "mz"))))


def test_a_node_may_be_in_several_groups(tmp_path):
    (tmp_path / "m.msh").write_text(VERSION_2)
    outputs = {f"w{x}": {"quantity": "uz", "node": x} for x in ("centre", "9")}
    loads = [{"node": "centre", "force": [0, 0, -10]}]
    found = meshed(tmp_path / "m.msh", {"whole": "s"}, BEAM, loads, outputs=outputs).solve().outputs
    assert found["w9"] == found["wcentre"] < 0


def test_a_model_that_names_no_node_set_keeps_its_numbered_nodes():
    tables = tomllib.loads((FAULTS / "portal_sets.toml").read_text().replace("corner", "n7"))
    tables["mesh"] |= {"file": str(FAULTS / "portal_sets.inp"), "supports": {}}
    model = jf.Model(**tables, supports={"n1": "fixed", "n23": "fixed"})
    assert model.solve().outputs["u"] == approx(0.00093492, rel=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "members", "cause"),
    [
        ("", "", {"whole": "s", "Left": "other"}, "share a line, but not their section"),
        ("", "", {"Left": "s"}, "'right' or 'whole' has no section"),
        ("3, 5, 3", "3, 5, 3\n4, 3, 5", {"whole": "s"}, "stands twice"),
        ("3, 5, 3", "3, 5, 8", {"whole": "s"}, "8 that is not there"),
        ("3, 5, 3", "3, 5, x", {"whole": "s"}, "line 17: this is no data of .ELEMENT"),
        (", elset=RIGHT", "", {"whole": "s"}, "is in no group"),
        ("type=B32", "type=S4R", {"whole": "s"}, "S4R elements"),
        ("*Heading", "*Instance, name=A\n1, 0, 0", {"whole": "s"}, "INSTANCE is not read"),
    ],
)
def test_a_doubtful_mesh_is_refused(tmp_path, old, new, members, cause):
    (tmp_path / "m.inp").write_text(DECK.replace(old, new))
    with pytest.raises(jf.ModelError, match=cause):
        meshed(tmp_path / "m.inp", members, BEAM, [])
