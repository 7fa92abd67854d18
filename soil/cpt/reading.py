"""Read a CPT from a file: recognise its format, and call the reader for that."""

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
"""The reader for each CPT file format, keyed by a regular expression that is searched for in the
start of the file. The file's extension is not used, since it may be anything."""


def read_cpt(path: str | PathLike[str]) -> Sounding:
    """Read a cone penetration test from a GEF, BRO-XML, AGS4 or CSV file, or from a workbook.

    A path such as "site.ags#BH2" chooses one of several soundings in a file. The result has arrays
    of `depth` [m], and of `qc`, `fs` and `u2` [kPa, NaN for a void], and the level of its `surface`
    or None. Raises `ModelError` for what cannot be read beyond doubt.
    """
    try:
        return sounding_in(Path(), str(path))
    except ModelError as error:
        raise error.in_file(str(path)) from None


def sounding_in(folder: Path, name: str) -> Sounding:
    """Read the CPT file `name` in `folder`; a suffix such as #BH2 chooses one of its soundings.

    Errors do not name the file, so that the caller can.
    """
    file, _, wanted = name.rpartition("#")
    try:
        if not file or (folder / name).exists() or not (folder / file).is_file():
            file, wanted = name, ""
    except (OSError, ValueError):
        file, wanted = name, ""
    with np.errstate(over="ignore", invalid="ignore"):  # Non-finite readings are checked later.
        return _read(folder / file, wanted)


def _read(path: Path, wanted: str) -> Sounding:
    if is_workbook(path):
        return read_sheets(path, wanted)
    # The warning on the encoding is dropped, since no number depends on the encoding.
    text, _ = read_text(path, most_megabytes=MOST_MEGABYTES)
    if not text.strip():
        raise ModelError("the file is empty. Fetch it again.")
    if re.match(r'\s*"\*\*', text):
        raise ModelError("this is AGS3. Convert it to AGS4, or save its readings as CSV.")
    start, flags = text[:20_000], re.MULTILINE | re.IGNORECASE
    read = next((x for sign, x in READERS.items() if re.search(sign, start, flags)), read_csv)
    return read(text, wanted, [])
