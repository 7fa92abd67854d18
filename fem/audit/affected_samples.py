"""Warnings that depend on a sample's results, and how to find the samples that they apply to."""

from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from ...core.notices import Notice
from ...core.statuses import COLLAPSED, CONVERGED
from ...solvers.samples.columns import STATUS
from .relevance import Relevance

Remedy = Literal["memory", "second order", "finer mesh"]
"""The more exact analyses with which a sample may be solved again, in the order they are tried.
"memory" is soil that keeps its loading history."""


class SampleWarning(NamedTuple):
    """A warning, with the test that tells from a sample's results whether it applies.

    `applies` takes the results indexed by column, for one sample or for many, and returns a true or
    positive value for each sample that the warning applies to.
    """

    notice: Notice
    applies: Callable[[Any], Any]
    after_collapse: bool = False
    """Whether the warning also applies to a sample in which the structure collapses, because it
    casts doubt on the collapse load."""
    of_input: bool = False
    """Whether the warning depends on the input alone, and not on the results. A single solve then
    reports the version from the case's input checks, which can quote the numbers."""
    lasting: bool = True
    """Whether the warning carries over to later stages, and to cases that use this one's
    reaction."""
    remedy: Remedy | None = None
    """The more exact analysis with which the sample is solved again, in place of being warned. For
    "second order", `applies` returns the fraction of the P-delta effect that the sample needs."""
    matters: Callable[[Relevance], bool] | None = None
    """A test of whether the warning can affect the verdict of a case. None means that it can."""

    def applies_to_row(self, row: Any) -> bool:
        """Whether this warning applies to the one sample whose results are `row`."""
        answered = row[STATUS] <= (COLLAPSED if self.after_collapse else CONVERGED)
        return bool(answered and self.applies(row))

    def in_case(self, case: str, when: str = "") -> "SampleWarning":
        """Return this warning with "in cases.CASE" put before its text, for use in a later case.

        `case` is the one in which it arose, and `when` is a phrase to follow that name. A warning
        whose place is already that case is returned as it is, unless `when` is given.
        """
        if self.notice.place == f"cases.{case}" and not when:
            return self
        return self._replace(notice=self.notice.framed(f"in cases.{case}{when}, "))


def relevant(known: list[SampleWarning], case: Relevance) -> Iterator[SampleWarning]:
    """Yield those of the `known` warnings that can matter in one load case.

    A warning about an output that does not decide whether the case passes is lowered to a remark.
    One about an output that only other cases' limit states use is dropped.
    """
    for warning in known:
        if (notice := case.of(warning.notice)) and (not warning.matters or warning.matters(case)):
            yield warning._replace(notice=notice)


def warnings_of(known: list[SampleWarning], row: list[float]) -> tuple[Notice, ...]:
    """Return the `known` warnings that apply to one converged or collapsed sample's results."""
    stands = row[STATUS] == CONVERGED
    found = [x.notice for x in known if (stands or x.after_collapse) and x.applies(row)]
    return tuple(dict.fromkeys(found))


def affected_rows(known: list[SampleWarning], columns: Any, status: Any) -> dict[Notice, Any]:
    """Return a boolean mask of samples for each `known` warning that applies to any of them.

    `columns` has the results, shape (columns, samples), and `status` has each sample's status code.
    """
    stands = status == CONVERGED
    answered = stands | (status == COLLAPSED)
    found: dict[Notice, Any] = {}
    with np.errstate(all="ignore"):  # Rows with no answer hold anything.
        for x in known:
            rows = (x.applies(columns) > 0) & (answered if x.after_collapse else stands)
            found[x.notice] = found[x.notice] | rows if x.notice in found else rows
    return {text: rows for text, rows in found.items() if rows.any()}
