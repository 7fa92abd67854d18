import json
from types import MappingProxyType

import numpy as np
import pytest

from jettyfem import ModelError
from jettyfem.core.io.files import json_text, read_text

WESTERN = ["é", "°", "µm", "kN/m² 30°", "coëfficiënt", "Ø1200 ± 5 ‰", "“Süd” €5", "°²éëµ"]
OTHER = ["φ ≤ 30°", "码头", "Łódź", "─────", "→ ✓", "# coding: cp1252 é"]
FORMS = ["{}", "{}\n", "H,{}\n7,1\n", "#" + "1.5;2\n" * 900 + "{}\n"]


def read(tmp_path, data):
    (tmp_path / "t").write_bytes(data)
    return read_text(tmp_path / "t", most_megabytes=1)


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("", "utf-8"), *(("\ufeff", x) for x in ("utf-8", "utf-16-le", "utf-16-be"))],
)
def test_unicode_is_read_exactly_and_without_a_warning(tmp_path, mark, encoding):
    for text in (form.format(x) for form in FORMS for x in WESTERN + OTHER):
        assert read(tmp_path, (mark + text).encode(encoding)) == (text, [])


def test_windows_1252_is_read_with_a_warning(tmp_path):
    for text in (form.format(x) for form in FORMS for x in WESTERN):
        found, (warning,) = read(tmp_path, text.encode("cp1252"))
        assert found == text
        assert "not UTF-8" in warning


def test_numbers_are_read_beside_a_byte_that_windows_1252_lacks(tmp_path):
    assert read(tmp_path, "Süd\n1.5".encode("cp850"))[0].endswith("\n1.5")


@pytest.mark.parametrize("data", [bytes(range(256)), "H\n7\n".encode("utf-16-le")])
def test_binary_data_and_utf_16_with_no_mark_are_refused(tmp_path, data):
    with pytest.raises(ModelError, match="Save it as plain text in UTF-8"):
        read(tmp_path, data)


def test_json_is_strict_and_ascii():
    numbers = np.array([0.1 + 0.2, np.nan, -np.inf]), np.float64("inf"), np.int64(3), np.True_
    text = json_text({"φ": MappingProxyType({"a": numbers})})
    assert text.isascii()
    assert json.loads(text) == {"φ": {"a": [[0.1 + 0.2, None, None], None, 3, True]}}
