"""File names that are legal and distinct on Windows, macOS and Linux."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable
from urllib.parse import quote

LONGEST, SHORTENED = 200, 80
"""Limits [bytes] on a result file's name without its extension. A name over LONGEST is cut to
SHORTENED and gets a hash, to stay within the 255 that file systems allow."""
_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³]) *", re.IGNORECASE)


def _escaped(name: str | None) -> str:
    """Percent-encode the punctuation in a case's name for a file name; None gives "model"."""
    return re.sub(r"[^\w -]", lambda x: quote(x[0], safe="").replace(".", "%2E"), name or "model")


def _folded(stem: str) -> str:
    """Return a file stem as a file system that ignores case and Unicode composition compares it."""
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", stem).upper().casefold())


def file_stem(case: str | None, cases: Iterable[str] = ()) -> str:
    """Return a file name without extension for a load case, distinct from those of other `cases`.

    A + and a hash are appended if the name is reserved on Windows (such as CON), is very long, or
    differs from an earlier case's only in letter case. No other stem contains a +.
    """
    stem = _escaped(case)
    folded = _folded(stem)
    first = next((x for x in cases if _folded(_escaped(x)) == folded), case)
    size = max(len(stem.encode()), len(unicodedata.normalize("NFD", stem)))
    if first == case and size <= LONGEST and not _DEVICE.fullmatch(stem):
        return stem
    start = stem.encode()[:SHORTENED].decode(errors="ignore")
    return f"{start}+{hashlib.sha256(str(case).encode()).hexdigest()[:8]}"
