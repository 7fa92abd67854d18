"""Outputs that cannot be written, meshes over the limit, and tables in capitals or with gaps."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from builders import changed
from faults import FOLDER as FAULTS

import jettyfem as jf
from jettyfem.core.io.headings import unit_in
from jettyfem.examples import FOLDER

DOLPHIN, FORMULA = FOLDER / "dolphin.toml", FAULTS / "longer_period_drops_target.toml"
needs_a_full_disk = pytest.mark.skipif(not Path("/dev/full").exists(), reason="no /dev/full")


@pytest.fixture
def no_solving(monkeypatch):
    def fail(*arguments, **keys):
        pytest.fail("a case was set up")

    monkeypatch.setattr("jettyfem.fem.analysis.response.Response.__init__", fail)


@pytest.mark.parametrize(
    "arguments",
    [
        "run --out file/results",
        "run --out file",
        "run --plots file",
        "run --report file/r.html",
        "run --xlsx folder.xlsx",
        "reliability --xlsx file/r.xlsx",
        "reliability --plots file/plots",
        "reliability --report file/r.html",
        "batch s.csv --out file/r.csv",
        "pile --plot file/p.png",
        "curves --out file/c.csv",
        "section --plot file/s.png",
        pytest.param("run --xlsx /dev/full", marks=needs_a_full_disk),
    ],
)
def test_an_output_that_cannot_be_written_is_refused_before_solving(command, no_solving, arguments):
    Path("file").touch()
    Path("folder.xlsx").mkdir()
    name, *options = arguments.split()
    status, _, errors = command(name, DOLPHIN, *options)
    assert (status, f"{options[-1]}: cannot be written" in errors) == (2, True)
    assert sorted(x.name for x in Path().iterdir()) == ["file", "folder.xlsx"]


def in_a_process(arguments, before="", **streams):
    code = f"from jettyfem.cli.main import main; {before}main({list(map(str, arguments))})"
    run = subprocess.run([sys.executable, "-c", code], stderr=subprocess.PIPE, text=True, **streams)
    return run.returncode, run.stderr


@needs_a_full_disk
@pytest.mark.parametrize("arguments", [["run", FORMULA, "--json"], ["example"], ["schema"]])
def test_a_full_standard_output_gives_a_message(arguments, tmp_path):
    with Path("/dev/full").open("w") as full:
        status, errors = in_a_process(arguments, stdout=full, cwd=tmp_path)
    assert (status, errors.count("\n"), "Free some space" in errors) == (2, 1, True)


@needs_a_full_disk
@pytest.mark.parametrize("size", [100, 3000])
def test_a_disk_that_fills_while_a_workbook_is_written_gives_a_message(size, tmp_path):
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size})); "
    (tmp_path / "s.csv").write_text("R\n" + "90\n" * (2000 if size == 100 else 1))
    arguments = ["batch", FORMULA, "s.csv", "--out", "r.xlsx"]
    status, errors = in_a_process(arguments, limit, stdout=subprocess.PIPE, cwd=tmp_path)
    assert (status, errors.count("\n"), "r.xlsx: cannot be written" in errors) == (2, 1, True)
    assert [x.name for x in tmp_path.iterdir()] == ["s.csv"]


@pytest.mark.parametrize("name", ["check", "run", "envelope"])
def test_a_mesh_over_the_limit_is_refused_before_solving(command, no_solving, name):
    pile = {"toe": -42.0, "section": "pile", "soil": "berth"}
    more = {f"nodes.h{i}": [20.0 * i, 0, 4] for i in range(1, 1200)}
    more |= {f"piles.Q{i}": {"head": f"h{i}", **pile} for i in range(1, 1200)}
    changed("dolphin", {"refinement": 64, **more}).save("m.toml")
    status, _, errors = command(name, "m.toml")
    assert (status, "over the limit of 500000. Lower `refinement`" in errors) == (2, True)


def test_a_batch_takes_units_in_capitals(command):
    Path("s.csv").write_text("H [MN],SEABED [FT]\n0.5,-50\n")
    Path("t.csv").write_text("H,seabed\nKN,M\n500,-15.24\n")
    assert command("batch", DOLPHIN, "s.csv")[:2] == command("batch", DOLPHIN, "t.csv")[:2]
    Path("s.csv").write_text("H [M]\n500\n")
    assert "wrong kind of unit" in command("batch", DOLPHIN, "s.csv")[2]


def test_letter_case_is_corrected_unless_it_changes_a_prefix():
    given = ["[KN/M3]", "KNM", "Mpa", "N/MM2", "mN", "mPa", "Mm"]
    assert list(map(unit_in, given)) == ["kN/m3", "kNm", "MPa", "N/mm2", None, None, None]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("H,u\n650,0.43\n,0.43\n", r"row 2 of the readings\) has no `H`"),
        ("H,u\n650,0.43\n-,0.43\n", "has no `H`"),
        ("H,u\n650,0.43\n0.43\n", "line 3 has 1 cells under 2 headings"),
    ],
)
def test_a_reading_without_its_load_is_refused(tmp_path, rows, cause):
    model = shutil.copy(FAULTS / "reading_without_its_load.toml", tmp_path)
    (tmp_path / "reading_without_its_load.csv").write_text(rows)
    with pytest.raises(jf.ModelError, match=cause):
        jf.load(model)


def test_a_row_with_no_reading_needs_no_load(tmp_path):
    model = shutil.copy(FAULTS / "reading_without_its_load.toml", tmp_path)
    (tmp_path / "reading_without_its_load.csv").write_text("H [KN],u [MM]\n650,430\n700,\n")
    assert jf.load(model).evidence["r"].readings[0] == {"H": 650.0, "u": 0.43}
