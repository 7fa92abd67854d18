"""The notes on defaults, as a reader sees them."""

import re
from collections.abc import Iterable


def grouped(defaults: Iterable[str]) -> list[str]:
    """Each once, and a default that over two entries of a table share in one line."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for text in dict.fromkeys(defaults):
        found = re.fullmatch(r"(\w+)\..*?(\.\w+ = .*)", text)
        alike.setdefault(found.groups() if found else (text,), []).append(text)
    lines = ([f"{x[0]} So have {len(x) - 1} more."] if len(x) > 2 else x for x in alike.values())
    return [text for own in lines for text in own]
