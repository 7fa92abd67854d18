"""What the report and the terminal say, and that it is what the JSON holds."""

import json
import re
from html import unescape
from pathlib import Path

import pytest
from builders import changed, example
from pytest import approx

import jettyfem as jf
from jettyfem.examples import FOLDER


def written(path="r.html"):
    """Without its scripts."""
    return re.sub(r"<script.*?</script>", "", Path(path).read_text("utf-8"), flags=re.DOTALL)


def text_of(html):
    return unescape(re.sub("<[^>]*>", "", re.sub("<small>|<br>", "|", html)))


def rows_after(page, words):
    """Those of the first table after some words, by the names of its columns."""
    table = re.search("<table>.*?</table>", page[page.index(words) :], re.DOTALL)[0]
    header, *rows = (
        [text_of(cell) for cell in re.findall("<t[dh].*?>(.*?)</t[dh]>", row)]
        for row in re.findall("<tr>(.*?)</tr>", table)
    )
    return [dict(zip(header, row, strict=True)) for row in rows]


def same(cell, value):
    return float(cell.split("|")[0]) == approx(value, rel=6e-5, abs=6e-4 * (abs(value) < 1e-9))


def test_the_numbers_of_many_cases_are_those_of_the_json(command):
    model = example("mooring_dolphin")
    kept = {k: x for k, x in model.cases.items() if x.part or k in model.groups["ULS"][::3]}
    model.replace(cases=kept | {"SLS_2": model.cases["SLS_2"]}, groups={}).save("m.toml")
    status, out, _ = command("run", "m.toml", "--report", "r.html", "--full", "ULS_1")
    found, page = json.loads(command("run", "m.toml", "--json")[1]), written()
    summary = found["summary"]
    assert (status, len(out.splitlines()) <= 80) == (0, True)
    assert Path("r.html").stat().st_size < 8e6 and page.count("<img") <= 30

    for row in rows_after(page, "Verdict: every limit state is met"):
        x = summary["limit_states"][row["Limit state"]]
        assert same(row["Utilisation"], x["utilisation"]) and same(row["Margin"], x["margin"])
        assert (row["Case"], row["Member"]) == (x["case"], x["member"])
        assert float(row["Level [m]"]) == approx(x["level"], abs=0.005)
        assert re.search(rf"{row['Limit state']} +{row['Utilisation']} +met +{x['case']}", out)
    for title in ("Piles: the greatest", "Piles: outputs"):
        rows = rows_after(page, title)
        assert len(rows) == 8
        for row in rows:
            for column, cell in list(row.items())[1:]:
                x = summary["piles"][row["Pile"]][column.split()[0]]
                assert same(cell, x["value"]) and (x["case"] or cell) in cell.split("|")
    for row in rows_after(page, "Pile heads"):
        x = summary["piles"][row["Pile"]][f"head_{row['Greatest'].split(',')[0]}"]
        assert float(row["Mz [kNm]"]) == approx(x["Mz"], rel=6e-5, abs=1e-3)
    for row in rows_after(page, "Outputs, where a case"):
        outputs = found["cases"][row.pop("Case")]["outputs"]
        assert all(x == "-" or same(x, outputs[key.split()[0]]) for key, x in row.items())
    working = summary["limit_states"]["strength"]["working"]["steel"]
    terms = rows_after(page, "<table><thead><tr><th>Term")
    assert [x["Clause"] for x in terms] == [x["clause"] for x in working["terms"].values()]
    assert all(
        same(a["Value"], b["value"]) for a, b in zip(terms, working["terms"].values(), strict=True)
    )

    with_full_state = set(re.findall(r"<h3>Case (\w+)", page))
    assert with_full_state == {"ULS_1", *(x["case"] for x in summary["limit_states"].values())}
    assert [x["Case"] for x in rows_after(page, "All cases</h2>")] == list(found["cases"])
    for target in re.findall('href="#(.*?)"', page):
        assert f'id="{target}"' in page


def test_the_report_has_the_verdict_first_and_all_that_a_checker_needs(command):
    changed("dolphin", {"soils.berth.layers.0.k": None}).save("m.toml")
    arguments = "--set", "H=1.1 MN", "--case", "push", "--report", "r.html", "--plots", "p"
    assert "The report is in r.html" in command("run", "m.toml", *arguments)[1]
    page = written()
    assert page.index("FAILS in deflection") < page.index("<table>") < page.index("Contents")
    for text in (
        "k = 11000 by default",
        "<i>p_multiplier = 1</i>",
        "thickness = 0.03 m",
        "phi = 30 deg (phi)",
        "E = 210000 MPa",
        "Statics check",
        "H = 1100",
    ):
        assert text in page
    assert text_of(page).strip().endswith(jf.load("m.toml").digest)
    assert jf.__version__ in page[-400:]
    assert not re.search(r"https?:|<link", page)
    assert len(list(Path("p").glob("push.*.png"))) == 4


def test_a_collapse_leads_the_report_and_has_no_utilisation(command):
    cases = {"a": {"loads": [{"node": "head", "force": [0, 1e5, 0]}]}, "b": {"after": "a"}}
    changed("dolphin", {"cases": cases}).save("m.toml")
    status, out, _ = command("run", "m.toml", "--report", "r.html")
    first = written().partition("</header>")[0]
    for shown in (out, first):
        assert "COLLAPSES at load factor" in shown and "NOT REACHED" in shown
    assert (status, rows_after(first, "Verdict: FAILS")[0]["Utilisation"]) == (3, "-")
    assert "steel is stressed beyond fy" in first


def test_a_wall_is_per_metre_and_has_its_pressures_in_every_stage(command):
    out = command("run", FOLDER / "staged_wall.toml", "--report", "r.html")[1]
    assert "M [kNm/m]" in out and "force [kN/m]" in out
    page = written()
    assert "per metre" in page.partition("</header>")[0] and "Pressures on walls" in page
    assert same(rows_after(page, "Ties: the")[0]["force [kN/m]"], 357.647)


def test_a_reliability_run_has_its_index_beside_its_target(command):
    example("dolphin").replace(targets={"deflection": 3.0}).save("m.toml")
    out = command("reliability", "m.toml", "--json", "--report", "r.html")[1]
    found, (row,) = json.loads(out)["limit_states"]["deflection"], rows_after(written(), "FAILS")
    assert same(row["Index"], found["beta"]) and same(row["Probability of failure"], found["pf"])
    assert (row["Target"], row["Verdict"]) == ("3", "FAILS")
    for row in rows_after(written(), "Design point of"):
        assert same(row["Design value"], found["design_point"][row["Variable"]])


def test_a_model_with_no_structure_has_a_report(tmp_path):
    variables = {"R": {"distribution": "normal", "mean": 3.0, "std": 1.0}}
    model = jf.Model(parameters=variables, limit_states={"g": "R - 1"})
    jf.report(tmp_path / "a.html", model, model.problem().solve("mc", samples=200, seed=1))
    jf.report(tmp_path / "b.html", model, model.solve())
    assert same(rows_after(written(tmp_path / "b.html"), "Verdict")[0]["Utilisation"], 1 / 3)
    assert (tmp_path / "a.html").stat().st_size < 1e6


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--full", "push"], "Give --report too"),
        (["--full", "pusj", "--report", "r"], "Did you mean 'push'"),
        (["--full", "push", "--case", "berthing", "--report", "r"], "not among those"),
    ],
)
def test_a_case_in_full_must_be_solved_and_reported(command, arguments, message):
    status, _, errors = command("run", FOLDER / "dolphin.toml", *arguments)
    assert (status, message in errors) == (2, True)


def test_flags_give_every_row_and_every_case(command):
    arguments = "run", FOLDER / "berthing_beam.toml"
    brief, tables, detail = (command(*arguments, *x)[1] for x in ([], ["--tables"], ["--detail"]))
    assert "those of 12 that govern" in brief and "that govern)" not in tables
    assert "Case push: converged." in detail and "Case push:" not in tables
