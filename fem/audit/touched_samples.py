"""A warning that depends on the sample, and how to find the samples that it touches."""

from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from ...core.notices import Notice
from ...core.statuses import COLLAPSED, CONVERGED
from ...solvers.samples.columns import STATUS
from .relevance import Relevance

Remedy = Literal["memory", "second order", "finer mesh"]
"""With what a sample may be solved again, in the order in which that is tried."""


class SampleWarning(NamedTuple):
    """A warning, and the samples that it touches, given the columns of their results."""

    notice: Notice
    touches: Callable[[Any], Any]
    after_collapse: bool = False
    """Whether it also says something of the load at which a sample collapses."""
    of_input: bool = False
    """Whether one solve words it better, from its plain numbers."""
    lasting: bool = True
    """Whether it bears on the stages that follow."""
    remedy: Remedy | None = None
    """With a remedy, the sample is solved again and gets no warning. For the second order,
    `touches` gives the share of that order which the sample needs."""
    matters: Callable[[Relevance], bool] | None = None
    """Whether it can matter to what a case is judged by. By default it can."""

    def reaches(self, row: Any) -> bool:
        """Whether it touches one sample."""
        answered = row[STATUS] <= (COLLAPSED if self.after_collapse else CONVERGED)
        return bool(answered and self.touches(row))

    def in_case(self, case: str, when: str = "") -> "SampleWarning":
        """This warning as a later case gives it, saying in which case and when it arose."""
        if self.notice.place == f"cases.{case}" and not when:
            return self
        return self._replace(notice=self.notice.framed(f"in cases.{case}{when}, "))


def relevant(known: list[SampleWarning], case: Relevance) -> Iterator[SampleWarning]:
    """The warnings that can matter to a case, each as it stands there."""
    for warning in known:
        if (notice := case.of(warning.notice)) and (not warning.matters or warning.matters(case)):
            yield warning._replace(notice=notice)


def warnings_of(known: list[SampleWarning], row: list[float]) -> tuple[Notice, ...]:
    """The warnings that touch one sample which has an answer."""
    stands = row[STATUS] == CONVERGED
    found = [x.notice for x in known if (stands or x.after_collapse) and x.touches(row)]
    return tuple(dict.fromkeys(found))


def rows_touched(known: list[SampleWarning], columns: Any, status: Any) -> dict[Notice, Any]:
    """Each warning that touches some samples, with those samples."""
    stands = status == CONVERGED
    answered = stands | (status == COLLAPSED)
    found: dict[Notice, Any] = {}
    with np.errstate(all="ignore"):  # Rows with no answer hold anything.
        for x in known:
            rows = (x.touches(columns) > 0) & (answered if x.after_collapse else stands)
            found[x.notice] = found[x.notice] | rows if x.notice in found else rows
    return {text: rows for text, rows in found.items() if rows.any()}
