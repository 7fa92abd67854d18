"""Numbers as tables spell them: 1720.25, 1720,25, 1,720.25, 1.720,25, 1 720,25 or 1'720.25."""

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


class Stored(str):
    """The text of a cell that a workbook holds as a number, and that so has no notation."""

    __slots__ = ()


def _value(cell: str, mark: str) -> float | None:
    text = cell.replace("\u2212", "-")
    if not _PLAIN[mark].fullmatch(text):
        if not (found := _GROUPED[mark].fullmatch(text)):
            return None
        text = text.replace(found[1], "")
    return float(text.replace(mark, "."))


def is_number(cell: str) -> bool:
    """Whether it is one in any notation."""
    return any(_value(cell, mark) is not None for mark in _OTHER)


def could_be_grouped(cell: str) -> bool:
    """Whether its one mark may stand before decimals or before thousands, as in 1,250."""
    return not isinstance(cell, Stored) and bool(_EITHER.fullmatch(cell))


class Notation:
    """The decimal mark that some columns use throughout."""

    def __init__(self, columns: Sequence[Sequence[str]]) -> None:
        self._columns = columns
        self.shown = next((mark for _, mark in self._telling_cells()), None)
        """The mark of the first cell that can be read in one way only."""
        self.mark = self.shown or "."

    def _telling_cells(self) -> Iterator[tuple[str, str]]:
        for cell in (x for column in self._columns for x in column if "." in x or "," in x):
            marks = [mark for mark in _OTHER if _value(cell, mark) is not None]
            if len(marks) == 1 and not isinstance(cell, Stored):
                yield cell, marks[0]

    @cached_property
    def _groups_thousands(self) -> bool:
        """Whether a cell shows that the other mark stands before thousands."""
        other = _OTHER[self.mark]
        return any(mark == self.mark and other in cell for cell, mark in self._telling_cells())

    def column(self, cells: Sequence[str]) -> list[float | None]:
        """What `read` gives for each cell. Most columns are plain, and are read at once."""
        text = "\n".join(cells)
        if not re.search(rf"[^-+0-9eE\n{self.mark}]", text):
            with suppress(ValueError):
                found: list[float | None] = list(map(float, text.replace(",", ".").split("\n")))
                if len(found) == len(cells) and math.isfinite(sum(filter(None, found))):
                    return found
        return [self.read(cell) for cell in cells]

    def read(self, cell: str) -> float | None:
        """The finite number in a cell, if it is one in this notation beyond doubt."""
        if _OTHER[self.mark] in cell and could_be_grouped(cell) and not self._groups_thousands:
            return None
        value = float(cell) if isinstance(cell, Stored) else _value(cell, self.mark)
        return value if value is not None and math.isfinite(value) else None
