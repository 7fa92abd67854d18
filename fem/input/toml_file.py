"""Read and write the model file, which is TOML."""

import re
import tomllib
from pathlib import Path
from typing import Any

from ...core.errors import ModelError
from ...core.io.files import read_text, write_text
from .included_files import include_files
from .plain import plain
from .tables import FORMAT, Tables

MOST_MEGABYTES = 10
_HINTS = (
    (r"[“”„‘’]", "Use straight quotes."),
    (r"\u00a0", "Replace the non-breaking space by a plain one."),
    (r"=\s*-?\d+,\d+\s*(#.*)?$", "Write decimals with a point."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"[=,\[]\s*-?(\.\d|\d+\.(?!\d))", "Write a digit on both sides of the decimal point."),
    (r"=\s*[^\s\"'\[{]", "Put text and expressions in quotes."),
)


def read_tables(path: Path) -> tuple[dict[str, Any], list[str]]:
    """Read a model file and the files that it names, and return (tables, warnings)."""
    text, warnings = read_text(path, most_megabytes=MOST_MEGABYTES)
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ModelError(f"not valid TOML: {error}. {_hint(text, str(error))}") from None
    except (RecursionError, ValueError):
        raise ModelError(
            "not a model: it nests too deep, or holds a number that is too long."
        ) from None
    if not tables:
        raise ModelError("the file is empty. `jettyfem example dolphin` writes one to start from.")
    version = tables.get("format", FORMAT)
    if type(version) is int and version > FORMAT:
        raise ModelError(
            f"format = {version} is newer than this release reads ({FORMAT}). Upgrade jettyfem."
        )
    return include_files(tables, path.parent, warnings), warnings


def _hint(text: str, message: str) -> str:
    if "overwrite" in message or "twice" in message:
        return "A key or a table stands twice. Keep one."
    found = re.search(r"line (\d+)", message)
    line = text.split("\n")[int(found[1]) - 1] if found else ""
    hints = (hint for pattern, hint in _HINTS if re.search(pattern, line))
    return next(hints, "Check the brackets, commas and quotes there.")


def _inline_toml(key: str, value: Any) -> str:
    import tomli_w

    if not isinstance(value, dict):
        return tomli_w.dumps({key: value}).strip()
    items = ", ".join(_inline_toml(*item) for item in value.items())
    return f"{_inline_toml(key, 0).removesuffix('0')}{{ {items} }}"


def write_tables(model: Tables, path: Path) -> None:
    """Write a model to a TOML file that reads back as the same model, with the same digest.

    The parameters are written inline to keep their order, since a TOML writer would put numbers
    before tables.
    """
    import tomli_w

    tables = {"format": FORMAT} | plain(model)
    text = tomli_w.dumps(tables | {"parameters": {}} if "parameters" in tables else tables)
    if len(text) > MOST_MEGABYTES * 2**20:
        raise ModelError(
            f"{path}: the model takes over {MOST_MEGABYTES} MB, and could not be read again. "
            "Thin out its soundings and its rows."
        )
    lines = "".join(f"{_inline_toml(*x)}\n" for x in tables.get("parameters", {}).items())
    write_text(path, text.replace("\n[parameters]\n", f"\n[parameters]\n{lines}", 1))
