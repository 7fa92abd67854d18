"""Workbooks, notebooks, the schema and `check`."""

import json
import re
import tomllib
from pathlib import Path

import jsonschema
import openpyxl
from builders import changed, example
from pytest import approx

from jettyfem.examples import FOLDER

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
