import csv
import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from builders import example

from jettyfem import ModelError
from jettyfem.core.io.csv_out import print_csv
from jettyfem.core.io.files import replacing
from jettyfem.core.io.spreadsheets import read_sheet
from jettyfem.core.io.workbooks import write_workbook

CLEAN = "H,phi\n700.5,30\n1200,31.25\n"


def read(tmp_path, data):
    (tmp_path / "t.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    sheet = read_sheet(tmp_path / "t.csv", ["H", "phi", "seabed"])
    return {name: list(values) for name, values in sheet.numbers(sheet.columns).items()}


@pytest.mark.parametrize(
    "data",
    [
        "H [MN];Phi (deg)\n0,7005;30\n1,2;31,25\n",
        *(CLEAN.encode(x) for x in ("utf-8", "utf-8-sig", "utf-16", "utf-32")),
        f"\ufeff{CLEAN}".encode("utf-16-be"),
        *(CLEAN.replace("\n", x) for x in ("\r\n", "\r", "\n\n", ",,\n")),
        *(CLEAN.replace(",", x) for x in (";", "\t", " , ", "|")),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        f"Mole café, run 3\n\n{CLEAN},\n".encode("cp1252"),
        'h,PHI\n"700,5",30\n1.2e3,31\n'.replace("1.2e3,31", '1200,"31,25"'),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, data):
    assert read(tmp_path, data) == {"H": [700.5, 1200.0], "phi": [30.0, 31.25]}


def test_one_column_may_have_decimal_commas(tmp_path):
    assert read(tmp_path, "H\n700,5\n12\n") == {"H": [700.5, 12.0]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("H,phi\n700,\n", "line 2, column phi: the cell is empty"),
        ("H,phi\n700\n", "the cell is empty"),
        ("H,fi\n700,30\n", "unknown column 'fi'"),
        ("H,H\n700,30\n", "stands twice"),
        ("H,phi\n700,5,30\n", "column with no name"),
        ("H;phi\n1.200;30\n", "thousands separator"),
        ("H;phi\n1.200;30,5\n", "thousands separator"),
        ('H,phi\n"1,200",30.5\n', "thousands separator"),
        ("H,phi\n700 kN,30\n", "not a plain number"),
        ("H,phi\nnan,30\n", "not a plain number"),
        ("700,30\n", "no header"),
        ("H,phi\n", "no rows"),
        ("", "empty"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(ModelError, match=cause):
        read(tmp_path, text)


def test_text_never_becomes_a_formula():
    print_csv(
        stream := io.StringIO(), {"=name": ["=1+1", "@x", "P1"], "value": [-1.5, float("nan"), 2.0]}
    )
    assert stream.getvalue() == "'=name,value\n'=1+1,-1.5\n'@x,\nP1,2.0\n"


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "kept.txt").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [x.read_text() for x in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    "text",
    [
        'H,phi\n"1,720.25",30\n"1,200",30.5\n',
        "H;phi\n1.720,25;30\n1.200;30,5\n",
        *(f"H;phi\n1{x}720,25;30\n1{x}200;30,5\n" for x in " \u00a0\u202f"),
        *(f"H;phi\n1{x}720.25;30\n1{x}200;30.5\n" for x in " '\u2019"),
        'H [N],phi\n"1,720,250",30\n"1,200,000",30.5\n',
        "H,phi\nMN,deg\n1.72025,30\n1.2,30.5\n",
        "H [kN],phi\n\n[kN],(degrees)\n1720.25,30\n1200,30.5\n",
        "Name,H,phi,Remark(s),Name\n,kN,-,any,\nA 1,1720.25,30,,\nB,1200,30.5,see H,\n",
    ],
)
def test_thousands_a_row_of_units_and_remarks_are_read(tmp_path, text):
    found = read(tmp_path, text)
    assert found == {"H": pytest.approx([1720.25, 1200.0]), "phi": [30.0, 30.5]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("H;phi\n1,720;30\n", "decimal mark or a thousands separator"),
        ("H;phi\n1,720.25;30,5\n", "'30,5' is not a plain number"),
        ("H;phi\n17,20.25;30\n", "not a plain number"),
        ("H;phi\n1 72;30\n", "not a plain number"),
        ("H,phi\nkN,grad\n1,2\n", "line 2, column phi: 'grad' is not a unit"),
        ("H,phi\nkN,mm\n1,2\n", "wrong kind of unit"),
        ("H [MN],phi\nkN,deg\n1,2\n", "the header says MN"),
        ("H,phi\n1,2\nkN,deg\n", "not a plain number"),
        ("H,seabd\n1,deep\n", "Did you mean 'seabed'"),
        ("H,pih\n1,\n", "unknown column 'pih'"),
        ("H,friction\n1,30 deg\n", "unknown column 'friction'"),
        ("H,friction\n1,30\n2,31\n3,n/a\n", "unknown column 'friction'"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, cause):
    with pytest.raises(ModelError, match=cause):
        read(tmp_path, text)


def test_a_stored_number_is_never_read_as_thousands(tmp_path):
    write_workbook(tmp_path / "t.xlsx", {"a": {"H": np.array(["1.720,25", 1.125], dtype=object)}})
    assert list(read_sheet(tmp_path / "t.xlsx", ["H"]).numbers(["H"])["H"]) == [1720.25, 1.125]


def test_a_decimal_comma_does_not_pass_for_a_remark_unseen(tmp_path):
    (tmp_path / "t.csv").write_text("H,Remarks\n700,5\n800,fine\n")
    assert "line 2: 700,5 is read as 700" in read_sheet(tmp_path / "t.csv", ["H"]).warnings[0]


def test_a_batch_passes_text_through_as_text(command):
    example("dolphin").save("m.toml")
    Path("s.csv").write_text('status;H;Remarks\nnew;700;=1+1\nold;600;007\n;500;"a; b\nc"\n')
    for name in ("r.csv", "r.xlsx"):
        assert command("batch", "m.toml", "s.csv", "--out", name)[0] == 0
    with Path("r.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0])[:3] == ["status (input)", "H", "Remarks"]
    assert [x["Remarks"] for x in rows] == ["'=1+1", "007", "a; b\nc"]
    assert {x["status"] for x in rows} == {"converged"}
    cells = openpyxl.load_workbook("r.xlsx").active["C"][1:]
    assert [(x.value, x.data_type) for x in cells] == [(x, "s") for x in ("=1+1", "007", "a; b\nc")]
