import pytest
from builders import tables_of
from exact_updating import normal, pair

import jettyfem as jf
from jettyfem.reliability.variables.evidence import items_of


def with_file(tmp_path, text, encoding="utf-8", **keys):
    (tmp_path / "read.csv").write_bytes(text.encode(encoding))
    entry = {"case": "storm", "readings": str(tmp_path / "read.csv"), "std": 0.01} | keys
    return jf.Model(**tables_of("aged_dolphin") | {"evidence": {"log": entry}})


def readings(model):
    items = items_of(model.evidence, model._parameters)
    events = list(dict.fromkeys(x.event for x in items))
    return [(x.quantity, round(x.value, 9), x.known, events.index(x.event)) for x in items]


WANTED = [
    ("u", 0.15, {"pull": 300.0}, 0),
    ("wall", 0.027, {"pull": 300.0}, 0),
    ("u", 0.25, {"pull": 500.0}, 1),
]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("pull,u,wall\n300,0.15,0.027\n500,0.25,\n", "utf-8"),
        ("year,pull,u,wall\n2001,300,0.15,0.027\n2002,400,-,\n2003,500,0.25,\n", "utf-8"),
        (
            "Log of P1\n\nDate;Pull [kN];U [mm];Wall [mm]\n1-2;300;150,0;27\n2-2;500;250;NaN",
            "utf-16",
        ),
        (
            "date,measured,value,pull\n1 May,u,0.15,300\n1 May,WALL,0.027,300\n2 May,u,0.25,500",
            "cp1252",
        ),
    ],
)
def test_a_table_is_read_as_monitoring_gives_it(tmp_path, text, encoding):
    assert readings(with_file(tmp_path, text, encoding)) == WANTED


def test_a_saved_model_holds_its_readings(tmp_path):
    model = with_file(tmp_path, "pull,u,wall\n300,0.15,0.027\n500,0.25,\n")
    other = with_file(tmp_path, "pull,u,wall\n300,0.15,0.027\n500,0.26,\n")
    model.save(tmp_path / "saved.toml")
    assert jf.load(tmp_path / "saved.toml").digest == model.digest != other.digest


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("u,sigmaa\n0.1,5", "unknown column 'sigmaa'"),
        ("u,sigma\n0.1,broken", "line 2, column sigma: 'broken' is not a number"),
        ("measured,value [mm],std\nu,150,3", "std has none"),
        ("u [deg]\n1", "give an angle with no unit"),
        ("measured,value\nuu,0.1", "no parameter, output or limit state 'uu'"),
        ("value\n0.1", "has no `measured`"),
        ("pull\n300", "has no reading"),
        ("date,u\n1 May,NaN", "no row has a reading"),
        ("date,u\n1 May,0.1\n2 May,0.2\nTotal,0.3", "line 4, column date: this row sums up"),
        ("measured,value,std\nu,0.1,0", "must be above zero"),
        ("u\n" + "0.1\n" * 2001, "over 2000 rows"),
    ],
    ids=lambda x: x[:20],
)
def test_a_bad_table_is_refused(tmp_path, text, words):
    with pytest.raises(jf.ModelError, match=words):
        with_file(tmp_path, text)


def test_a_function_reads_a_table_too(tmp_path):
    (tmp_path / "read.csv").write_text("R\n1.5\n0.5\n")
    evidence = {"read": {"readings": str(tmp_path / "read.csv"), "std": 0.5**0.5}}
    after = pair(evidence).solve(seed=1).variables["R"]["after"]
    assert [after["mean"], after["std"]] == pytest.approx([0.8, 0.2**0.5], abs=0.02)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({}, "give `holds`; or"),
        ({"measured": "R", "value": 1.0}, "give `holds`; or"),
        ({"holds": "R", "std": 1.0}, "Make two entries"),
        ({"holds": "R > 1"}, "is a comparison"),
        ({"holds": 1.0}, "reads nothing"),
        ({"holds": "T"}, "no parameter, output or limit state 'T'"),
        ({"holds": "R", "case": "push"}, "a function has no cases"),
        ({"holds": "R", "anew": ["s"]}, "no parameter 's'"),
        ({"holds": "R", "anew": ["plain"]}, "plain is not random"),
        ({"holds": "R", "anew": ["twice"]}, "has no distribution. Name S"),
        ({"holds": "g", "anew": ["S"]}, "S is correlated with other"),
        ({"holds": "R", "parameters": {"s": 1.0}}, "no parameter 's'"),
        ({"holds": "g", "event": "a", "years": 2}, "names a single one"),
        ({"measured": "R", "value": "g", "std": 1.0}, "no parameter 'g'"),
        ({"measured": "R", "value": 1.0, "std": -1.0}, "above zero"),
        ({"measured": "R", "value": "1 deg", "std": 1.0}, "angle as a plain number"),
        ({"measured": "R", "value": 1.0, "std": 1.0, "years": 2}, "go with `holds`"),
    ],
)
def test_a_bad_entry_is_refused(entry, words):
    more = {"plain": 1.0, "twice": "2 * S", "other": normal()}
    correlations = [{"between": ["S", "other"], "value": 0.5}]
    with pytest.raises(jf.ModelError, match=words):
        pair({"it": entry}, parameters=more, correlations=correlations).solve()


def test_an_error_is_no_share_of_its_value():
    with pytest.raises(jf.ModelError, match="std is no share of the value"):
        pair({"read": {"measured": "R", "value": 1.0, "std": "5 %"}})
