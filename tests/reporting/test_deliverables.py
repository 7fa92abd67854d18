"""Pictures, the report, workbooks, the schema and `check`."""

import json
import os
import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import jsonschema
import openpyxl
import pytest
from builders import changed, example
from pytest import approx

import jettyfem as jf
from jettyfem.examples import FOLDER
from jettyfem.reporting.pictures.figures import picture
from jettyfem.reporting.plots import pictures

HOSTILE = '</title><script>document.title="owned"</script><img src=x onerror=alert(1)> $a^$'


def hostile():
    outputs = {
        "outputs": {
            "=1+1": {"quantity": "uy", "node": "head"},
            HOSTILE: {"quantity": "moment", "members": ["P1"]},
        }
    }
    cases = {"cases": {HOSTILE: {"loads": [{"node": "head", "force": [0, "H", 0]}]}}}
    return changed(
        "dolphin", {"title": HOSTILE, "limit_states": {"<b>g": "1000 - H"}} | outputs | cases
    )


@pytest.mark.parametrize("name", ["trestle", "sheet_pile_wall", "tie_rod_wharf", "annular_pier"])
def test_every_picture_draws_with_units_on_its_axes(name):
    for draw in pictures(example(name).solve()).values():
        figure = draw()
        assert picture(figure, "png").startswith(b"\x89PNG")
        assert any("[" in axes.get_xlabel() for axes in figure.axes)


def test_a_profile_shows_the_results():
    result = example("dolphin").solve()
    assert abs(jf.plot(result, "profile").axes[1].lines[0].get_xdata()).max() == approx(
        16518, rel=5e-3
    )
    with pytest.raises(jf.ModelError, match="Did you mean 'deformed'"):
        jf.plot(result, "deform")


def test_the_report_has_the_verdict_first_and_all_that_a_checker_needs(command):
    changed("dolphin", {"soils.berth.layers.0.k": None}).save("m.toml")
    assert (
        command(
            "run",
            "m.toml",
            "--set",
            "H=1.1 MN",
            "--case",
            "push",
            "--report",
            "r.html",
            "--plots",
            "p",
        )[0]
        == 0
    )
    page = Path("r.html").read_text("utf-8")
    assert page.index("FAILS in deflection") < page.index("<table>")
    for text in (
        jf.load("m.toml").digest,
        jf.__version__,
        "k = 11000 by default",
        "p_multiplier = 1",
        "Statics check",
        "H = 1100",
    ):
        assert text in page
    assert not re.search(r"https?:|<script|<link", page)
    assert len(list(Path("p").glob("push.*.png"))) == page.count("<img") == 4


@pytest.mark.parametrize(
    "arguments", [["run"], ["reliability", "--method", "mc", "--samples", 500, "--seed", 12345]]
)
def test_in_a_browser_names_stay_text_and_the_report_prints(command, tmp_path, arguments):
    if not (browser := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    hostile().save("m.toml")
    assert command(arguments[0], "m.toml", *arguments[1:], "--report", "r.html")[0] == 0
    quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync"
    quiet += " --disable-background-networking --disable-component-update"
    start = [browser, *quiet.split(), f"--user-data-dir={tmp_path / 'profile'}"]
    start += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    options = ["--dump-dom", f"--print-to-pdf={tmp_path / 'r.pdf'}", (tmp_path / "r.html").as_uri()]
    page = subprocess.run([*start, *options], capture_output=True, text=True, timeout=120).stdout
    assert "<h1>&lt;/title&gt;&lt;script&gt;" in page
    assert not re.search(r"<script|<b>|<img src=.?x", page)
    assert arguments[0] == "run" or "12345" in page
    assert (tmp_path / "r.pdf").stat().st_size > 50_000


def test_a_workbook_holds_numbers_as_numbers_and_no_formula(command):
    hostile().save("m.toml")
    command("run", "m.toml", "--xlsx", "r.xlsx")
    book = openpyxl.load_workbook("r.xlsx")
    _, name, value = book["outputs"][3]
    assert (name.value, name.data_type, value.value) == ("=1+1", "s", approx(0.45139, rel=5e-3))
    assert {"members", "nodes", "reactions", "curve"} <= set(book.sheetnames)


def test_a_batch_goes_from_workbook_to_workbook(command):
    book = openpyxl.Workbook()
    for row in (["Samples"], [], [None, "H (MN)"], [None, 0.7]):
        book.active.append(row)
    book.save("s.xlsx")
    assert command("batch", FOLDER / "dolphin.toml", "s.xlsx", "--out", "r.xlsx")[0] == 0
    assert dict(zip(*openpyxl.load_workbook("r.xlsx").active.values, strict=True))["u"] == approx(
        0.45139, rel=5e-3
    )


def test_pandas_and_notebooks():
    assert example("dolphin").solve().to_pandas()["members"]["moment"].max() == approx(
        16518, rel=5e-3
    )
    found = hostile().problem().solve()
    assert list(found.to_pandas()["design_points"]["variable"]) == ["phi", "H"]
    for shown in (found, hostile(), hostile().solve()):
        assert "<table>" in shown._repr_html_()
        assert not re.search("<script|<b>g", shown._repr_html_())


def test_the_schema_takes_every_example_and_no_unknown_key(command):
    validator = jsonschema.Draft202012Validator(json.loads(command("schema")[1]))
    for path in FOLDER.glob("*.toml"):
        validator.validate(tomllib.loads(path.read_text("utf-8")))
    assert not validator.is_valid({"piles": {"P": {"head": "a", "toe": 1, "soil": "s", "tow": 1}}})


def test_check_lists_errors_of_every_kind_at_once(command):
    text = (FOLDER / "dolphin.toml").read_text()
    for old, new in (
        ("thickness", "thicknes"),
        ('soil = "berth"', 'soil = "birth"'),
        ("-42.0", "-65.0"),
        ('"rx", node = "head"', '"rx", node = "hed"'),
    ):
        text = text.replace(old, new)
    Path("m.toml").write_text(text)
    status, _, errors = command("check", "m.toml")
    assert (status, len(errors.splitlines()), errors.count("Did you mean")) == (2, 4, 3)
    assert "toe = -65 lies below" in errors
