"""Check that the extension of an output file matches the format that is written to it."""

from pathlib import Path

from ..errors import ModelError

ENDINGS = {
    "plot": (".png", ".svg", ".pdf"),
    "report": (".html", ".htm"),
    "workbook": (".xlsx",),
    "CSV table": (".csv", ".txt"),
    "table": (".csv", ".txt", ".xlsx"),
}
"""The file extensions that are allowed for each kind of output."""


def check_ending(path: Path | None, kind: str) -> None:
    """Raise a `ModelError` if a path's extension does not suit this `kind` of output file.

    `kind` is a key of `ENDINGS`. A name without an extension passes, except for a plot, whose
    extension chooses its format.
    """
    if path and (path.suffix or kind == "plot") and path.suffix.lower() not in ENDINGS[kind]:
        *others, last = ENDINGS[kind]
        choices = f"{', '.join(others)} or {last}" if others else last
        raise ModelError(f"{path}: a {kind}'s name must end in {choices}.")
