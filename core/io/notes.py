"""Condense, for display, the notes that tell the user which default values were applied."""

import re
from collections.abc import Iterable


def grouped(defaults: Iterable[str]) -> list[str]:
    """Return the notes on applied default values without duplicates, and with like ones merged.

    If three or more entries of a model's table (such as piles) get the same default, one line names
    the first and counts the others.
    """
    alike: dict[tuple[str, ...], list[str]] = {}
    for text in dict.fromkeys(defaults):
        found = re.fullmatch(r"(\w+)\..*?(\.\w+ = .*)", text)
        alike.setdefault(found.groups() if found else (text,), []).append(text)
    lines = ([f"{x[0]} So have {len(x) - 1} more."] if len(x) > 2 else x for x in alike.values())
    return [text for own in lines for text in own]
