"""Count the model's warnings on individual samples, and report how many of those samples fail."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...core.aliases import Values
from ...core.notices import Concern, Notice
from .estimate import SampleNotice
from .space import SAMPLE_WARNINGS, Space

MOST_LISTED = 12
ALL = ""
"""The key for "all samples" in `Counts`, in place of a warning's text or a limit state's name."""


class Counts:
    """For each warning of the model, the number of samples that raised it.

    `touched[warning][ALL]` counts all such samples, and `touched[warning][name]` those that also
    fail the limit state `name`. `touched[ALL]` has these counts for all samples, warned of or not.
    """

    def __init__(self) -> None:
        self.touched: dict[str, Counter[str]] = {}

    def add(self, stored: Mapping[str, Mapping[str, int]]) -> None:
        """Add the warning counts of further samples, in the form that `count_warnings` returns."""
        for sentence, counts in stored.items():
            self.touched.setdefault(sentence, Counter()).update(counts)

    def stored(self) -> dict[str, dict[str, int]]:
        """Return the numbers of samples that raised each warning, as plain dicts for JSON.

        They are by warning text, and then by the limit state that those samples fail (`ALL` for
        every sample). A stored run keeps them under the key "cautions".
        """
        return {sentence: dict(counts) for sentence, counts in self.touched.items()}


def count_warnings(table: Mapping[str, Any], names: Sequence[str]) -> dict[str, dict[str, int]]:
    """Count the warnings in a table of samples, in all and among each limit state's failures."""
    every = np.ones(len(table["status"]), dtype=bool)
    groups = {ALL: every} | {name: ~(table[name] >= 0.0) for name in names}
    return {
        sentence: {name: int(np.sum(group & rows)) for name, group in groups.items()}
        for sentence, rows in {ALL: every, **table.get(SAMPLE_WARNINGS, {})}.items()
    }


def at_points(space: Space, points: Sequence[Values]) -> dict[str, Any]:
    """Solve the model at some design points, and return a mask of them for each warning raised."""
    return dict(space.table(np.array(points)).get(SAMPLE_WARNINGS, {})) if len(points) else {}


def _place(rows: Any) -> str:
    """Return words that say which design points a warning applies to, given its mask or None."""
    if rows is None:
        return "not the design point"
    return "the design point" if rows[0] else "a further design point, but not the nearest"


def _extent(name: str, own: Counter[str], total: Counter[str] | None, place: str | None) -> str:
    """Return the sentence that says how many samples, and which design points, raised a warning."""
    parts = []
    if total:
        parts.append(f"{own[ALL]} of {total[ALL]} samples")
    if total and total[name]:
        parts.append(f"{own[name]} of the {total[name]} that fail")
    parts += [place] if place else []
    if len(parts) > 1:
        parts[-1] = f"{'but' if place == _place(None) else 'and'} {parts[-1]}"
    return f"This touches {', '.join(parts)}."


def sample_warnings(
    name: str, counts: Counts | None = None, points: Mapping[str, Any] | None = None
) -> list[Notice]:
    """Return the model's warnings for a limit state, each saying where it applies, worst first.

    `counts` comes from a sampling method, and `points` from `at_points` if there are design points.
    A warning raised only by samples that fail anyway cannot make the index too high, and is left
    out. A warning of unknown kind, stored by an earlier release, is taken to invalidate a verdict.
    """
    touched = counts.touched if counts else {}
    total, marked, found = touched.get(ALL), points or {}, list[tuple[Any, Notice]]()
    for text in {*touched, *marked} - {ALL}:
        sentence = text if isinstance(text, Notice) else Notice(text, Concern.BEYOND_THEORY)
        own, rows = touched.get(sentence, Counter[str]()), marked.get(sentence)
        extent = _extent(name, own, total, None if points is None else _place(rows))
        nearest = rows is not None and bool(rows[0])
        if total and own[ALL] == own[name] and not nearest:
            continue
        warning = SampleNotice.of(sentence, extent, at_design_point=nearest)
        rank = not warning.voids_verdict, rows is None, -own[name], -own[ALL], sentence
        found.append((rank, warning))
    listed = [warning for _, warning in sorted(found)[:MOST_LISTED]]
    if rest := len(found) - len(listed):
        listed.append(
            Notice(f"the model gave {rest} more warnings on single samples.", Concern.REMARK)
        )
    return listed
