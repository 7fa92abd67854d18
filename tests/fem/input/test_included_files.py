"""Layers, curves and frames from other files; and that no file raises anything but our errors."""

import random
from contextlib import suppress
from pathlib import Path

import meshio
import numpy as np
import openpyxl
import pytest
import tomli_w
from builders import example, frame, tables_of
from pytest import approx

import jettyfem as jf
from jettyfem.core.io.spreadsheets import read_sheet
from jettyfem.examples import FOLDER
from jettyfem.fem.input.plain import plain

PORTAL = (Path(__file__).parents[2] / "data" / "portal.msh").read_text()
LAYERS = """Boring B-12
Top [m];Model;Unit weight [kN/m3];su;su_bottom;eps50 [%];J;phi;k [MN/m3]

-12;API clay;17;20;45;1;0,5;;
-18,5;api_sand;20;;;;;35;22
"""


def trestle_with(tmp_path, layers):
    tables = tables_of("trestle")
    tables["soils"]["bank"]["layers"] = layers
    (tmp_path / "m.toml").write_text(tomli_w.dumps(tables))
    return jf.load(tmp_path / "m.toml")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_layers_from_a_table(tmp_path, encoding):
    (tmp_path / "soil.csv").write_bytes(LAYERS.replace("\n", "\r\n").encode(encoding))
    assert trestle_with(tmp_path, "soil.csv") == example("trestle")


def test_layers_from_a_workbook(tmp_path):
    rows = [
        ["top", "model", "unit_weight", "su", "su_bottom", "eps50", "J", "phi", "k"],
        [],
        [-12, "api_clay", 17, 20, 45, 0.01, 0.5],
        [-18.5, "api_sand", 20, *[None] * 4, 35, 22_000],
    ]
    workbook(tmp_path / "soil.xlsx", low=rows[:3], high=rows)
    assert trestle_with(tmp_path, "soil.xlsx#high") == example("trestle")
    with pytest.raises(jf.ModelError, match="low and high could be meant"):
        trestle_with(tmp_path, "soil.xlsx")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (";35;22", ";35;", r"soil\.csv: line 5, column k: the cell is empty"),
        (";phi;", ";fi;", "unknown column 'fi'"),
        ("[MN/m3]", "[MPa]", "wrong kind of unit"),
        ("0,5;;", "0,5;30;", "phi: unknown key"),
    ],
)
def test_a_doubtful_layer_is_refused(tmp_path, old, new, cause):
    (tmp_path / "soil.csv").write_text(LAYERS.replace(old, new))
    with pytest.raises(jf.ModelError, match=cause):
        trestle_with(tmp_path, "soil.csv")


def test_a_column_of_text_is_skipped_with_a_note(tmp_path):
    (tmp_path / "soil.csv").write_text(
        "top,model,Description,unit_weight,su,su_bottom,eps50,J,phi,k\n"
        "m,,,kN/m3,kPa,kPa,%,-,deg,kN/m3\n"
        "-12,api_clay,Soft grey clay,17,20,45,1,0.5,,\n"
        '-18.5,api_sand,Dense sand,20,,,,,35,"22,000.0"\n'
    )
    model = trestle_with(tmp_path, "soil.csv")
    assert model == example("trestle")
    assert "soil.csv: the column 'Description' holds text, and is skipped." in model.check()


def test_p_y_curves_from_a_table(tmp_path):
    (tmp_path / "py.csv").write_text("depth\ty [mm]\tp\n0\t10\t50\n0\t40\t80\n4\t20\t400\n")
    model = trestle_with(
        tmp_path, [{"top": -12.0, "model": "table", "unit_weight": 18.0, "curves": "py.csv"}]
    )
    assert model.pile().curves(-14.0, [0.01, 0.1])["p"] == approx([125, 240])


def portal(path, **changes):
    nodes, load = (
        {"A": [0, 0, 0], "corner": [0, 0, 4], "C": [6, 0, 4], "D": [6, 0, 0]},
        {"node": "corner", "force": [10, 0, 0]},
    )
    by_hand = frame(
        nodes,
        {"A": "fixed", "D": "fixed"},
        [load],
        outputs={"M": {"quantity": "moment", "members": ["B"]}},
    )
    mesh = {
        "file": str(path),
        "unit": "mm",
        "members": {"columns": "s", "girder": "s"},
        "supports": {"feet": "fixed"},
    }
    tables = {
        key: x for key, x in plain(by_hand).items() if key in ("materials", "sections", "cases")
    }
    return by_hand, jf.Model(
        **tables,
        mesh=mesh | changes,
        outputs={"M": {"quantity": "moment", "members": ["columns", "girder"]}},
    )


@pytest.mark.parametrize("version", ["4.1", "windows", "2.2", "2.2 binary"])
def test_a_frame_from_gmsh_is_the_frame_written_by_hand(tmp_path, version):
    (path := tmp_path / "portal.msh").write_bytes(
        PORTAL.replace("\n", "\r\n" if version == "windows" else "\n").encode()
    )
    if version.startswith("2.2"):
        with np.printoptions(legacy="1.25"):  # Without it, meshio writes corrupt numbers.
            meshio.write(path, meshio.read(path, "gmsh"), "gmsh22", binary="binary" in version)
    by_hand, meshed = (model.solve() for model in portal(path))
    assert meshed.outputs == approx(by_hand.outputs)
    assert meshed.displacements["corner"] == approx(by_hand.displacements["corner"])


def test_a_line_group_is_never_dropped(tmp_path):
    (tmp_path / "p.msh").write_text(PORTAL)
    with pytest.raises(jf.ModelError, match="'girder' has no section"):
        portal(tmp_path / "p.msh", members={"columns": "s"})


def mangled(data, seed):
    rng, data = random.Random(seed), bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data))
        data[at : at + rng.choice([0, 1, 1, 6])] = rng.choice(
            [
                b"",
                b"-",
                b"0",
                b"9",
                b"e9",
                b'"',
                b",",
                b"\n",
                b"[",
                b"]",
                b"\xff",
                b"nan",
                b"x",
                b".",
            ]
        )
    return bytes(data)


@pytest.mark.parametrize("kind", ["toml", "csv", "xlsx", "msh"])
def test_damaged_files_raise_only_our_errors(tmp_path, kind):
    path, refused = tmp_path / f"file.{kind}", 0
    if kind == "xlsx":
        workbook(path, a=[["H", "phi"], [1, 2]])
    clean = {
        "toml": (FOLDER / "trestle.toml").read_bytes(),
        "csv": LAYERS.encode(),
        "msh": PORTAL.encode(),
    }.get(kind) or path.read_bytes()
    readers = {
        "toml": lambda: jf.load(path).check(),
        "csv": lambda: trestle_with(tmp_path, path.name),
        "xlsx": lambda: read_sheet(path, ["H", "phi"]),
        "msh": lambda: portal(path),
    }
    for seed in range(300):
        path.write_bytes(mangled(clean, seed))
        refused += 1
        with suppress(jf.ModelError):
            readers[kind]()
            refused -= 1
    assert refused > 50


def test_wrong_kinds_of_value_raise_only_our_errors():
    rng, refused = random.Random(0), 0
    for _ in range(600):
        holder = tables = tables_of(
            rng.choice(["dolphin", "trestle", "cargo_pier", "sheet_pile_wall"])
        )
        while True:
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not (isinstance(holder[key], dict | list) and holder[key] and rng.random() < 0.85):
                break
            holder = holder[key]
        holder[key] = rng.choice(
            [
                0,
                -1.0,
                1e299,
                1e-300,
                "",
                "x",
                "9**9**9",
                True,
                [],
                [[]],
                {},
                {"a": 1},
                [1, 2],
                float("inf"),
            ]
        )
        refused += 1
        with suppress(jf.ModelError):
            jf.Model(**tables).check()
            refused -= 1
    assert refused > 300


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.toml").open("wb") as file:
        file.truncate(11 * 2**20)
    with pytest.raises(jf.ModelError, match="limit of 10 MB"):
        jf.load(tmp_path / "big.toml")
