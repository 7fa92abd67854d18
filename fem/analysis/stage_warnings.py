"""The per-sample warnings of a staged case: its own, and those of the transitions before it."""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

from ...core.notices import Concern, Notice
from ...core.statuses import COLLAPSED
from ...solvers.samples.columns import STATUS
from ..audit.affected_samples import SampleWarning
from ..structure.transitions import Transition

DURING = {"departure": " as the ship leaves", "jacking": " as its ties are jacked", "change": ""}


class TransitionWarnings(NamedTuple):
    """The per-sample warnings of one transition (a phase of a staged analysis).

    They read the transition's own results, which take `columns` columns of a row.
    """

    transition: Transition
    warnings: Sequence[SampleWarning]
    columns: int
    stages_not_reached: int
    """The index of the result column that counts by how many transitions a sample fell short of
    this one. It holds 0 in the samples that reach this transition."""
    judged: bool
    """Whether limit states are checked at the end of this phase of a staged analysis. If so, all
    its warnings are also reported in later stages, and otherwise only those marked `lasting`."""

    def where_reached(self, warning: SampleWarning, first: int) -> SampleWarning:
        """Return a warning restricted to the samples that reach this transition.

        The new warning reads a longer row, in which this transition's results begin at `first`.
        """
        own, missed = slice(first, first + self.columns), first + self.stages_not_reached
        return warning._replace(applies=lambda x: (x[missed] == 0.0) * warning.applies(x[own]))


def staged_warnings(transitions: Sequence[TransitionWarnings]) -> Iterator[SampleWarning]:
    """Yield the per-sample warnings of the last transition, then of each earlier one going back.

    An earlier one's warnings name their stage, and include one for a collapse there.
    """
    *earlier, last = transitions
    goal, first = f"cases.{last.transition.case}", last.columns
    yield from (own := [last.where_reached(x, 0) for x in last.warnings])
    for before in reversed(earlier):
        place, how = f"cases.{before.transition.case}", DURING[before.transition.kind]
        text = Notice(
            f"{place} collapses{how}, so {goal} is not reached. "
            "The values are those of the last equilibrium there.",
            Concern.REMARK,
            place,
        )
        yield before.where_reached(SampleWarning(text, _collapses, after_collapse=True), first)
        carried = (x for x in before.warnings if x.lasting or before.judged)
        for warning in (before.where_reached(x, first) for x in carried):
            same = [x for x in own if x.notice == warning.notice and not x.remedy]
            yield reduce(_unless, same, warning).in_case(before.transition.case, how)
        first += before.columns


def _collapses(columns: Any) -> Any:
    return columns[STATUS] == COLLAPSED


def _unless(warning: SampleWarning, other: SampleWarning) -> SampleWarning:
    """Return `warning` restricted to the samples that `other` does not apply to.

    So a warning that the last stage gives is not repeated for an earlier one.
    """
    return warning._replace(applies=lambda x: warning.applies(x) > other.applies(x))
