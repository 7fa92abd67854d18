"""Soundings as they come."""

from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook
from soundings import DEPTH, FS, QC, ROWS, U2, ags, bro_xml, csv, gef

import jettyfem as jf

WRITERS = {"gef": gef, "xml": bro_xml, "ags": ags, "csv": csv}
DUTCH = csv(header="Diepte [m],Conusweerstand (MPa),FS [kPa],U2 [kPa]").replace(",", ";")


@pytest.fixture
def read(tmp_path):
    def saved(text, encoding="utf-8", wanted=""):
        (tmp_path / "s.txt").write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return jf.read_cpt(f"{tmp_path / 's.txt'}{wanted}")

    return saved


def assert_is_the_sounding(found):
    np.testing.assert_allclose([found.depth, found.qc, found.fs, found.u2], [DEPTH, QC, FS, U2])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16"])
@pytest.mark.parametrize("kind", WRITERS)
def test_every_format_gives_the_same(read, kind, encoding):
    found = read(WRITERS[kind](), encoding)
    assert_is_the_sounding(found)
    assert (found.surface, found.warnings) == (None if kind == "csv" else -2.5, ())


@pytest.mark.parametrize(
    "text",
    [
        gef(between=" ", end=""),
        gef([(-z, *x) for z, *x in ROWS]),
        gef().replace("!\n", "!").replace("= !", "= !\n"),
        bro_xml(ROWS[::-1]),
        csv(ROWS + ROWS[:50]),
        "Site 4, berth 2\n\n" + DUTCH.replace(".", ","),
        csv(header="z,Cone resistance qc,fs,u2\n[m],MN/m2,kPa,kpa").replace(",", "\t"),
        csv(header="depth[m],qc[MPa],fs[kPa],u2[kPa]").replace(",", "   "),
    ],
    ids=["blanks", "negative", "one line", "unordered", "twice", "Dutch", "unit row", "columns"],
)
def test_what_files_differ_in_changes_nothing(read, text):
    assert_is_the_sounding(read(text))


@pytest.mark.parametrize("kind", WRITERS)
def test_a_void_is_nan_and_its_row_stays(read, kind):
    rows = [(z, q, np.nan if z == 3.0 else f, u) for z, q, f, u in ROWS]
    found = read(ags({("S1", "A"): rows}) if kind == "ags" else WRITERS[kind](rows))
    assert found.depth[np.isnan(found.fs)].tolist() == [3.0]
    assert found.interpret()["fs"][30] == pytest.approx(0.5 * (FS[29] + FS[31]))


def test_nines_are_a_void_only_where_they_stand_out(read):
    marks = {3.0: 99_999.0, 16.0: 9999.0}
    found = read(csv([(z, marks.get(z, q), f, u) for z, q, f, u in ROWS]))
    assert (found.depth[np.isnan(found.qc)].tolist(), found.qc[160]) == ([3.0], 9999.0)
    assert "99.999 in 1 rows is taken as a void" in found.warnings[0]


def test_readings_in_a_hole_that_was_drilled_first_are_kept_and_not_used(read):
    found = read(gef(more="#MEASUREMENTVAR= 13, 2.0, m, dug\n"))
    assert (len(found.depth), found.interpret()["depth"][0]) == (len(ROWS), 2.0)


def test_one_of_several_soundings_is_chosen_by_name(read, tmp_path):
    other = ROWS[:30]
    names = "".join(
        f"{name},{z},{q},{f},{u}\n"
        for name, rows in (("S0", other), ("S1", ROWS))
        for z, q, f, u in rows
    )
    for text in (
        gef(other, name="S0") + gef(),
        ags({("S0", "A"): other, ("S1", "A"): ROWS}),
        f"name,depth,qc [kPa],fs [kPa],u2 [kPa]\n{names}",
    ):
        with pytest.raises(jf.ModelError, match=r"2 soundings: S0, S1\. Add #S0"):
            read(text)
        assert_is_the_sounding(read(text, wanted="#S1"))
    book = Workbook()
    for name, rows in (("S0", other), ("S1", ROWS)):
        sheet = book.create_sheet(name)
        for row in [["CPT"], ["Depth (m)", "qc\n(kPa)", "fs\n(kPa)", "u2 (kPa)"], *rows]:
            sheet.append(row)
    book.save(tmp_path / "b.xlsx")
    assert_is_the_sounding(jf.read_cpt(tmp_path / "b.xlsx#S1"))


def test_a_push_that_overlaps_loses_those_rows_and_a_cut_file_its_last(read):
    again = [(z, 1.0, f, u) for z, _, f, u in ROWS[97:100]]
    found = read(ags({("S1", "A"): ROWS[:100], ("S1", "B"): again + ROWS[100:]}))
    assert_is_the_sounding(found)
    assert "3 rows overlap" in found.warnings[0]
    assert "cut short" in read(gef()[:-4]).warnings[0]


ENTITIES = '<!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c SYSTEM "s.txt">]>'
REFUSED = {
    "qc has no unit": csv(header="depth,qc,fs [kPa],u2 [kPa]"),
    "whether its unit is MPa": csv(header="depth,qc [kPa],fs [Pa],u2 [kPa]"),
    "as in no soil": csv(header="depth,qc [MPa],fs [Pa],u2 [kPa]"),
    "no cone reads": csv(header="depth,qc [MPa],fs [MPa],u2 [kPa]"),
    "two columns could be qc": csv(header="depth,qc [MPa],cone [kPa],u2 [kPa]"),
    "may be levels": csv([(2 - z, *x) for z, *x in ROWS]),
    "it has levels": csv(header="level,qc_MPa,fs_kPa,u2_kPa"),
    "more than one reading": csv(ROWS + [(z, q + 1, f, u) for z, q, f, u in ROWS]),
    "more cells than the header": csv().replace(".", ","),
    "line 3: fs is 'x'": csv([ROWS[0], (0.1, 9, "x", 1), *ROWS[2:]]),
    "DOCTYPE": bro_xml(start=ENTITIES),
    "over 200000 XML elements": f"<a>{'<b/>' * 200_000}</a>",
    "not valid XML": bro_xml()[:-9],
    "no column holds qc": gef().replace("conus, 2", "conus, 14"),
    "the unit of fs": gef().replace("Mpa", "kN"),
    "the header has no end": gef().replace("#EOH", "#EO"),
    "covers depths that another": ags({("S1", "A"): ROWS, ("S1", "B"): ROWS}),
    "AGS3": '"**PROJ"\n"*PROJ_ID"',
    "over the limit of 100000": csv([ROWS[1]] * 100_001),
    "no row names a depth": "1,2\n3,4",
    "is empty": "",
    "the unit of u2": csv(header="Depth M,Qc Mpa,Fs K Pa,u2 at the shoulder"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_ambiguous_is_refused_with_its_cause(read, cause):
    with pytest.raises(jf.ModelError, match=rf"s\.txt: .*{cause}"):
        read(REFUSED[cause])


def damaged(data, random):
    data = bytearray(data)
    scraps = [b"", b"\n", b",", b";", b'"', b"-", b"1e999", b"nan", b"#EOH=", b"\0", b"\xff", b"<"]
    for _ in range(random.integers(1, 4)):
        at = int(random.integers(len(data) + 1))
        scrap = scraps[random.integers(len(scraps))]
        data[at : at + random.choice([0, 1, 1, 5, 40, 9999])] = scrap
    return bytes(data)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_damaged_file_gives_a_sounding_or_a_refusal(read, kind, count=400):
    random, rows, stood = np.random.default_rng(len(kind)), ROWS[48:54], 0
    whole = (ags({("S1", "A"): rows}) if kind == "ags" else WRITERS[kind](rows)).encode()
    for _ in range(count):
        try:
            found = read(damaged(whole, random))
            columns = found.interpret()
        except jf.ModelError:
            continue
        stood += 1
        assert np.all(np.diff(found.depth) > 0)
        assert np.isfinite([columns[x] for x in ("qc", "level", "stress")]).all()
    assert 0 < stood < count


def test_a_file_that_is_not_there():
    with pytest.raises(jf.ModelError, match="cannot be read"):
        jf.read_cpt(Path("nowhere.gef#1"))
