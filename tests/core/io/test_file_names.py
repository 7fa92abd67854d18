import unicodedata
from pathlib import Path, PureWindowsPath

import pytest
from builders import example

from jettyfem.core.io.file_names import file_stem

AWKWARD = [
    *(
        "ULS",
        "uls",
        "Uls",
        "aux",
        "AUX",
        "con",
        "nul ",
        "com1",
        "LPT9",
        "com¹",
        "aux.1",
        "a.",
        "a ",
    ),
    *("a", "", "model", "x" * 300, "x" * 301, "波" * 100, "\u00c5", "\u212b", "A\u030a", "\u00e5"),
    *("\ud55c", "\u1112\u1161\u11ab", "ß", "SS", "\u0131", "I", "a/b", "a:b", "..", "a%2E"),
]


def test_awkward_names_give_distinct_legal_files():
    names = [f"{file_stem(x, AWKWARD)}.convergence.png" for x in AWKWARD]
    for fold in (str.upper, str.casefold):
        assert len({unicodedata.normalize("NFD", fold(x)) for x in names}) == len(names)
    for name in names:
        assert len(name.encode()) <= 255
        assert not set(name) & set('<>:"/\\|?*')
        device = PureWindowsPath(name).name.partition(".")[0].rstrip().lower()
        assert device not in ("aux", "con", "nul", "com1", "lpt9", "com¹")


@pytest.mark.parametrize("name", ["ULS", "uls", "auxiliary", "com10", "Sturm 2-b", "café"])
def test_a_name_that_is_fine_stays(name):
    assert file_stem(name, ["SLS", name]) == name


def test_cases_that_differ_in_letter_case_keep_their_own_files(command):
    push = example("dolphin").cases["push"]
    model = example("dolphin").replace(cases=dict.fromkeys(("ULS", "uls", "aux"), push))
    model.save("m.toml")
    assert command("run", "m.toml", "--out", "out", "--plots", "plots")[0] == 0
    saved = {x.name for case in model.cases for x in model.solve(case).save("saved")}
    assert saved | {"summary"} == {x.name for x in Path("out").iterdir()}
    for folder in ("out", "plots"):
        stems = {x.name.partition(".")[0].lower() for x in Path(folder).glob("*.*")}
        assert len(stems) == 3
        assert "aux" not in stems
    assert "ULS.json" in saved
