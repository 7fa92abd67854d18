"""Match the column headings of a user's table to known names, and read the units in them."""

import re
from collections.abc import Collection
from difflib import SequenceMatcher

from ..input.units import PATTERN, UNITS

ALIKE = 0.8
"""The similarity (difflib's ratio, 0 to 1) from which an unknown column heading is taken for a
misspelling of a known name."""
_WITH_UNIT = re.compile(r"(.*)[\[(]([^\[\]()]*[^\[\]()0-9][0-9]?)[\])]")
_SPELT_OUT = {"-": "", "\u2013": "", "degree": "deg", "degrees": "deg", "radians": "rad", "º": "°"}
_BY_LOWER_CASE = {name.lower(): name for name in UNITS}
_OTHER_PREFIX = re.compile(r"m[A-Z]\w*|Mm|Mrad")
"""Matches units such as mN and Mm, whose letter case must not be corrected because that would swap
the prefixes milli and mega."""


def split_unit(cell: str) -> tuple[str, str]:
    """Split a column heading such as "H [kN]" into its name and its unit ("" if it has none)."""
    found = _WITH_UNIT.fullmatch(cell)
    return (found[1].strip(), found[2].strip()) if found else (cell, "")


def _proper_case(found: re.Match[str]) -> str:
    word = found[0]
    return word if _OTHER_PREFIX.fullmatch(word) else _BY_LOWER_CASE.get(word.lower(), word)


def unit_in(cell: str) -> str | None:
    """Return the unit that a table cell holds, in brackets or not, or None if it is not a unit.

    An empty cell or a dash gives "". Careless letter case, as in KN/M3 or Mpa, is corrected, since
    no two known units differ in case alone.
    """
    text = cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()") else cell
    text = re.sub("[A-Za-z]+", _proper_case, _SPELT_OUT.get(text.lower(), text))
    return text if not text or re.fullmatch(PATTERN, text) else None


def _folded(text: str) -> str:
    return text.casefold().replace(" ", "_")


def known_name(cell: str, known: Collection[str]) -> str | None:
    """Return the `known` name that a column heading matches, ignoring case and unit, or None."""
    for text in (cell, split_unit(cell)[0]):
        if text in known:
            return text
        alike = [name for name in known if name.casefold() == _folded(text)]
        if len(alike) == 1:
            return alike[0]
    return None


def is_near_miss(cell: str, known: Collection[str]) -> bool:
    """Whether an unknown column heading looks like a mistake, rather than a column of remarks.

    That is so if it has a unit, or if it is a `known` name misspelt or with a wrong index.
    """
    text, unit = split_unit(cell)
    given = _folded(text).partition("[")[0]

    def resembles(name: str) -> bool:
        if len(name) == len(given) > 2 and sum(map(str.__ne__, name, given)) == 1:
            return True
        return sorted(name) == sorted(given) or SequenceMatcher(None, name, given).ratio() >= ALIKE

    stems = {_folded(name).partition("[")[0] for name in known}
    measured = bool(unit_in(unit)) and not cell.endswith("(s)")  # As in "Remark(s)".
    return measured or any(map(resembles, stems))
