"""Read and write Excel workbooks with openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import ModelError, needs_extra
from .files import replacing
from .numerals import StoredNumber

MOST_MEGABYTES = 100
"""The largest size of a workbook that is read, after unzipping [MB]."""
MOST_ROWS = 1_048_575
"""The number of rows that an Excel sheet can hold below its header."""
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


class SheetCells(NamedTuple):
    """The contents of one worksheet: `rows` holds the text of its cells.

    `uncalculated` has the row number and the address (such as B7) of each formula whose value was
    not saved in the file.
    """

    rows: list[list[str]]
    uncalculated: list[tuple[int, str]]

    def require_values(self, sheet: str, first_line: int = 0) -> None:
        """Raise a `ModelError` naming `sheet` if a formula from `first_line` on has no value."""
        if cells := [name for line, name in self.uncalculated if line >= first_line]:
            raise ModelError(
                f"sheet {sheet}, cell {cells[0]}: the formula has no saved value. "
                "Open the workbook in Excel and save it, or write the number."
            )


def is_workbook(path: Path) -> bool:
    """Whether a path has the extension of an Excel workbook, .xlsx or .xlsm."""
    return path.suffix.lower() in (".xlsx", ".xlsm")


def read_workbook(path: Path) -> dict[str, SheetCells]:
    """Read the cells of each visible sheet as text. A formula gives its last saved value."""
    with needs_extra("tables"):
        import openpyxl
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(x.file_size for x in archive.infolist())
        if size > MOST_MEGABYTES * 2**20:
            raise ModelError(f"the workbook unpacks to over {MOST_MEGABYTES} MB. Save it as CSV.")
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            values, formulas = (
                openpyxl.load_workbook(file, read_only=True, data_only=x) for x in (True, False)
            )
            return {
                x.title: _cells(x, formulas[x.title])
                for x in values.worksheets
                if x.sheet_state == "visible"
            }
    except ModelError:
        raise
    except Exception as error:  # A damaged file can fail anywhere in the library.
        raise ModelError(
            f"cannot be read as a workbook: {error}. Save it again as .xlsx or CSV."
        ) from None


def _text(value: Any) -> str:
    if type(value) in (int, float):
        return StoredNumber(value)
    return "" if value is None else str(value).strip()


def _cells(values: Any, formulas: Any) -> SheetCells:
    """Read one worksheet, which openpyxl has opened twice: for its values and for its formulas."""
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # A wrong size in the file would cut rows off.
    rows, blank = [], set()
    for row in values.rows:
        rows.append([_text(c.value) for c in row])
        # The type "str" marks a formula whose saved value is empty text.
        blank |= {
            c.coordinate
            for c in row
            if c.value is None and c.data_type != "str" and hasattr(c, "coordinate")
        }
    written = (c for row in formulas.rows for c in row if c.data_type == "f") if blank else ()
    return SheetCells(rows, [(c.row, c.coordinate) for c in written if c.coordinate in blank])


def write_workbook(path: Path, tables: Mapping[str, Mapping[str, Any]]) -> None:
    """Write an Excel workbook with one sheet for each table, given as named columns.

    Text is always stored as text, never as a formula.
    """
    with needs_extra("tables"):
        from openpyxl import Workbook
        from openpyxl.cell import WriteOnlyCell

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return value if value is None or np.isfinite(value) else None
        text = WriteOnlyCell(sheet, _CONTROL.sub(" ", value))
        text.data_type = "s"
        return text

    if any(len(column) > MOST_ROWS for table in tables.values() for column in table.values()):
        raise ModelError(f"{path}: a sheet holds {MOST_ROWS} rows at most. Write CSV instead.")
    book = Workbook(write_only=True)
    with replacing(path) as temporary:
        try:
            for name, table in tables.items():
                sheet = book.create_sheet(name)
                columns = (np.asarray(x).tolist() for x in table.values())
                for row in [table, *zip(*columns, strict=True)]:
                    sheet.append([cell(sheet, value) for value in row])
                sheet.close()
        except OSError:  # An open sheet would print a traceback when it is collected.
            with suppress(OSError, StopIteration):
                sheet.close()
            raise
        book.save(packed := io.BytesIO())  # The library leaves an archive open if writing fails.
        temporary.write_bytes(packed.getvalue())


def data_frames(tables: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """Convert tables, each given as named columns, to pandas DataFrames under the same keys."""
    with needs_extra("tables"):
        import pandas
    return {name: pandas.DataFrame(dict(table)) for name, table in tables.items()}
