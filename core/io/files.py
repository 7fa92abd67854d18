"""Read text files in the common encodings, and write files so that a failure keeps the old one."""

import errno
import math
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from charset_normalizer import from_bytes
from pydantic_core import to_json

from ..errors import ModelError

_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]
"""The encodings in which users' text files are read. UTF-16 and UTF-32 need a byte-order mark.
Latin-1 takes the files with a byte that Windows-1252 does not define."""


def read_text(path: Path, *, most_megabytes: int) -> tuple[str, list[str]]:
    """Read a user's text file, and return its text with Unix line ends and a list of warnings.

    There is a warning if the file is not in a Unicode encoding. Raises `ModelError` if the file
    cannot be read, is binary, or is larger than `most_megabytes`.
    """
    limit = most_megabytes * 2**20
    try:
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > limit else file.read(limit + 1)
            if len(data) > limit or (not data and file.read(1)):
                raise ModelError(f"the file is over the limit of {most_megabytes} MB. Split it.")
    except (OSError, ValueError) as error:
        if isinstance(error, ModelError):
            raise
        raise ModelError(
            f"cannot be read: {getattr(error, 'strerror', error)}. Check the path."
        ) from None
    # The library scores how much a sample looks like prose, which can put Windows-1252 before valid
    # UTF-8 or reject a table. With one byte and no threshold, the first encoding that decodes wins.
    found = from_bytes(
        data,
        steps=1,
        chunk_size=1,
        threshold=math.inf,
        cp_isolation=_ENCODINGS,
        preemptive_behaviour=False,
    ).best()
    if found is None or "\0" in (text := str(found)):
        raise ModelError(
            "this is not a text file, or it is UTF-16 with no byte-order mark. "
            "Save it as plain text in UTF-8."
        )
    warning = (
        "the file is not UTF-8, so it is read as Windows-1252 or Latin-1. "
        "If names look wrong, save it as UTF-8."
    )
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    return text, [] if found.encoding.startswith("utf") else [warning]


def unwritable(place: object, error: OSError) -> ModelError:
    """Return the `ModelError` that says why a file, folder or stream cannot be written.

    `place` names it in the message, which also suggests a remedy for the system's `error`.
    """
    cure = "Close it if another program has it open, or choose another place."
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        cure = "Free some space, or choose another place."
    return ModelError(f"{place}: cannot be written: {error.strerror or error}. {cure}")


def require_writable(path: Path, *, is_folder: bool = False) -> None:
    """Raise a `ModelError` now if an output file or folder could not be written later.

    The trial leaves no file behind, and does not change an existing one.
    """
    try:
        if not is_folder and path.is_fifo():  # Opening a pipe would end its reader's input.
            return
        if not is_folder and path.exists():
            with path.open("ab", buffering=0) as file:
                file.write(b"")
            if path.is_char_device():
                return
        target = path.resolve()
        folder = next(x for x in (*[target] * is_folder, *target.parents) if x.exists())
        with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
            file.write(b"\n")
    except OSError as error:
        raise unwritable(path, error) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Write a file atomically: yield a temporary path, and rename it to `path` on success.

    A device or a pipe is written directly. An `OSError` is raised as a `ModelError`.
    """
    try:
        if path.is_char_device() or path.is_fifo():
            yield path
            return
        target = path.resolve()
        temporary = target.parent / f".{uuid.uuid4().hex}{target.suffix}"
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield temporary
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


def write_text(path: Path, text: str) -> None:
    """Write text to a file in UTF-8. An existing file is replaced only if the writing succeeds."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def json_text(value: Any) -> str:
    """Return a value as indented JSON: arrays become lists, and NaN and infinity become null."""

    def plain(item: Any) -> Any:
        return item.tolist() if hasattr(item, "tolist") else dict(item)

    data = to_json(value, indent=2, ensure_ascii=True, inf_nan_mode="null", fallback=plain)
    return data.decode() + "\n"
