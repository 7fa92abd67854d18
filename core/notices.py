"""Warnings as data: each has a text, a place in the model, and a kind."""

from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import Any, Self

MOST_NAMED = 3
"""The greatest number of load cases that one warning lists by name."""


class Concern(StrEnum):
    """The category of a warning, which says why it is given.

    All but NO_EFFECT and REMARK mean that results may be unsafe, and so turn a verdict of "met" on
    the affected results into "not shown".
    """

    BEYOND_THEORY = "beyond_theory"
    """The structure does something that the theory leaves out, such as a large rotation."""
    OUT_OF_RANGE = "out_of_range"
    """An empirical law or a check is used outside the range that it was made for."""
    UNCHECKED = "unchecked"
    """The structure can fail in a way that nothing checks."""
    INACCURATE = "inaccurate"
    """The kind of warning that a result may be numerically inaccurate, as from a coarse mesh, too
    few load steps or samples, or a search that did not converge."""
    IGNORED_INPUT = "ignored_input"
    """The kind of warning that the analysis ignores some input, such as a load or a weakness, so
    that the results may be unsafe."""
    DOUBTFUL_INPUT = "doubtful_input"
    """The input is probably not what was meant, such as a strength in the wrong unit."""
    NO_EFFECT = "no_effect"
    """The kind of warning that a key in the model file has no effect, where ignoring it does not
    make the results unsafe."""
    REMARK = "remark"
    """The kind of warning that only informs, and leaves the verdict as it is: for example on how
    the input was read, or on a simplification that is not unconservative."""

    @property
    def voids_verdict(self) -> bool:
        """Whether a warning of this kind makes results doubtful, turning "met" into "not shown"."""
        return self not in (Concern.NO_EFFECT, Concern.REMARK)


class Notice(str):
    """A warning with a kind and a place. As a `str`, it prints, compares and stores as its text."""

    kind: Concern
    place: str
    """The path of the model entry that the warning is about, such as "outputs.steel". It is empty
    for a warning on the whole structure."""

    def __new__(cls, text: str, kind: Concern, place: str = "") -> Self:
        notice = super().__new__(cls, text)
        notice.kind, notice.place = kind, place
        return notice

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.text, self.kind, self.place), vars(self)

    @property
    def text(self) -> str:
        """The text of the warning, as a plain string."""
        return str(self)

    @property
    def voids_verdict(self) -> bool:
        """Whether this warning casts doubt on the results that it affects.

        If so, a check that they pass is reported as "not shown" (inconclusive) instead of "met".
        """
        return self.kind.voids_verdict

    def framed(self, before: str = "", after: str = "") -> "Notice":
        """Return a copy of this warning with text added before or after, such as a case's name."""
        return Notice(f"{before}{self}{after}", self.kind, self.place)

    def to_dict(self) -> dict[str, Any]:
        """Return the warning as a dictionary for JSON: `text`, `place`, `kind` and `voids_verdict`.

        The last is true if the warning stops the results that it affects from being reported as
        "met".
        """
        return {
            "text": self.text,
            "place": self.place,
            "kind": self.kind.value,
            "voids_verdict": self.voids_verdict,
        }


def remarks(texts: Iterable[str], place: str = "", before: str = "") -> list[Notice]:
    """Wrap a file reader's messages as warnings that only inform, and do not affect the verdict.

    Each text gets the prefix `before`. `place` is the path of the model entry that they concern.
    """
    return [Notice(f"{before}{text}", Concern.REMARK, place) for text in texts]


def with_their_cases(by_case: Mapping[str, Iterable[Notice]]) -> list[Notice]:
    """Merge the warnings of several load cases into one list without duplicates.

    A warning that does not occur in all cases gets the names of its first few cases appended.
    """
    cases: dict[Notice, dict[str, None]] = {}
    for case, notices in by_case.items():
        for notice in notices:
            cases.setdefault(notice, {})[case] = None

    def where(names: list[str]) -> str:
        more = f" and {len(names) - MOST_NAMED} more" * (len(names) > MOST_NAMED)
        return f" (In {', '.join(names[:MOST_NAMED])}{more}.)" * (len(names) < len(by_case))

    return [notice.framed(after=where(list(names))) for notice, names in cases.items()]
