"""Parse numbers in regional notations: 1720.25, 1720,25, 1,720.25, 1.720,25, 1 720,25, 1'720.25."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_SPACES = " \u00a0\u2009\u202f'\u2019"
_OTHER = {".": ",", ",": "."}
_PLAIN = {x: re.compile(rf"[-+]?(?:[0-9]+[{x}]?[0-9]*|[{x}][0-9]+){_EXPONENT}") for x in _OTHER}
_GROUPED = {
    mark: re.compile(
        rf"[-+]?[1-9][0-9]{{0,2}}([{other}{_SPACES}])(?:[0-9]{{3}}\1)*[0-9]{{3}}"
        rf"(?:[{mark}][0-9]*)?{_EXPONENT}"
    )
    for mark, other in _OTHER.items()
}
_EITHER = re.compile(r"[-+\u2212]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class StoredNumber(str):
    """The text of a cell that a workbook stores as a number, so its decimal mark is certain."""

    __slots__ = ()


def _value(cell: str, mark: str) -> float | None:
    """Parse a cell as a number with the decimal mark `mark`, or return None if it is not one."""
    text = cell.replace("\u2212", "-")
    if not _PLAIN[mark].fullmatch(text):
        if not (found := _GROUPED[mark].fullmatch(text)):
            return None
        text = text.replace(found[1], "")
    return float(text.replace(mark, "."))


def is_number(cell: str) -> bool:
    """Whether a cell's text is a number, with either a decimal point or a decimal comma."""
    return any(_value(cell, mark) is not None for mark in _OTHER)


def could_be_grouped(cell: str) -> bool:
    """Whether a number's one point or comma could mark decimals or thousands, as in 1,250."""
    return not isinstance(cell, StoredNumber) and bool(_EITHER.fullmatch(cell))


class Notation:
    """A parser for columns of numbers that detects their common decimal mark, point or comma."""

    def __init__(self, columns: Sequence[Sequence[str]]) -> None:
        self._columns = columns
        self.shown = next((mark for _, mark in self._unambiguous_cells()), None)
        """The decimal mark, "." or ",", that the columns prove: that of the first cell which can be
        read in only one way, such as 1,25 (but not 1,250). It is None if there is no such cell."""
        self.mark = self.shown or "."

    def _unambiguous_cells(self) -> Iterator[tuple[str, str]]:
        """Yield (cell, decimal mark) for each text cell that shows which mark the columns use.

        Such a cell is a number with a decimal point or with a decimal comma, but not with either:
        1,25 is one, and 1,250 is not.
        """
        for cell in (x for column in self._columns for x in column if "." in x or "," in x):
            marks = [mark for mark in _OTHER if _value(cell, mark) is not None]
            if len(marks) == 1 and not isinstance(cell, StoredNumber):
                yield cell, marks[0]

    @cached_property
    def _groups_thousands(self) -> bool:
        """Whether a cell such as 1,720.25 proves that a comma or point separates thousands."""
        other = _OTHER[self.mark]
        return any(mark == self.mark and other in cell for cell, mark in self._unambiguous_cells())

    def column(self, cells: Sequence[str]) -> list[float | None]:
        """Parse a column of cells, giving None for each that is not clearly a finite number.

        Most columns have no thousands separators or gaps, and are converted in one quick pass.
        """
        text = "\n".join(cells)
        if not re.search(rf"[^-+0-9eE\n{self.mark}]", text):
            with suppress(ValueError):
                found: list[float | None] = list(map(float, text.replace(",", ".").split("\n")))
                if len(found) == len(cells) and math.isfinite(sum(filter(None, found))):
                    return found
        return [self.read(cell) for cell in cells]

    def read(self, cell: str) -> float | None:
        """Parse a cell with the detected decimal mark; None unless it is a clear finite number."""
        if _OTHER[self.mark] in cell and could_be_grouped(cell) and not self._groups_thousands:
            return None
        value = float(cell) if isinstance(cell, StoredNumber) else _value(cell, self.mark)
        return value if value is not None and math.isfinite(value) else None
