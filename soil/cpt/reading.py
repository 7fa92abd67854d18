"""Read a sounding from a file of any format."""

import re
from os import PathLike
from pathlib import Path

import numpy as np

from ...core.errors import ModelError
from ...core.io.files import read_text
from ...core.io.workbooks import is_workbook
from .ags import read_ags
from .bro_xml import read_bro_xml
from .gef import read_gef
from .sheet import read_csv, read_sheets
from .sounding import Sounding

MOST_MEGABYTES = 50
READERS = {
    r"\A\s*<": read_bro_xml,
    r"^[ \t]*#[ \t]*(GEFID|COLUMNINFO|EOH)\b": read_gef,
    r'^"?GROUP"?,': read_ags,
}
"""By what a file starts with, since its name may end in anything."""


def read_cpt(path: str | PathLike[str]) -> Sounding:
    """A sounding from GEF, BRO-XML, AGS4, CSV or a workbook. "site.ags#BH2" chooses one of several.

    It has arrays of `depth` [m], and of `qc`, `fs` and `u2` [kPa, NaN for a void], and the level
    of its `surface` or None. Raises `ModelError` for what cannot be read beyond doubt.
    """
    try:
        return sounding_in(Path(), str(path))
    except ModelError as error:
        raise error.in_file(str(path)) from None


def sounding_in(folder: Path, name: str) -> Sounding:
    """The same for a name within a folder, with errors that leave the name out."""
    file, _, wanted = name.rpartition("#")
    try:
        if not file or (folder / name).exists() or not (folder / file).is_file():
            file, wanted = name, ""
    except (OSError, ValueError):
        file, wanted = name, ""
    with np.errstate(over="ignore", invalid="ignore"):  # Such numbers are refused.
        return _read(folder / file, wanted)


def _read(path: Path, wanted: str) -> Sounding:
    if is_workbook(path):
        return read_sheets(path, wanted)
    text, _ = read_text(path, most_megabytes=MOST_MEGABYTES)  # No number rests on the encoding.
    if not text.strip():
        raise ModelError("the file is empty. Fetch it again.")
    if re.match(r'\s*"\*\*', text):
        raise ModelError("this is AGS3. Convert it to AGS4, or save its readings as CSV.")
    start, flags = text[:20_000], re.MULTILINE | re.IGNORECASE
    read = next((x for sign, x in READERS.items() if re.search(sign, start, flags)), read_csv)
    return read(text, wanted, [])
