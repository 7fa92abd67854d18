"""The warnings of a case that follows others: its own, and those of the way to it."""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

from ...core.notices import Concern, Notice
from ...core.statuses import COLLAPSED
from ...solvers.samples.columns import STATUS
from ..audit.touched_samples import SampleWarning
from ..structure.transitions import Transition

DURING = {"departure": " as the ship leaves", "jacking": " as its ties are jacked", "change": ""}


class TransitionWarnings(NamedTuple):
    """A transition, with warnings that read its own columns of results."""

    transition: Transition
    warnings: Sequence[SampleWarning]
    columns: int
    stages_not_reached: int
    """The column that is 0 in the samples that reach it."""
    judged: bool
    """Whether limit states judge its end, so that all its warnings bear on later stages."""

    def where_reached(self, warning: SampleWarning, first: int) -> SampleWarning:
        """The same warning, for a later transition in whose row these columns begin at `first`."""
        own, stages_not_reached = (
            slice(first, first + self.columns),
            first + self.stages_not_reached,
        )
        return warning._replace(
            touches=lambda x: (x[stages_not_reached] == 0.0) * warning.touches(x[own])
        )


def along_the_way(transitions: Sequence[TransitionWarnings]) -> Iterator[SampleWarning]:
    """Those of the last transition, and then of each one before it."""
    *earlier, last = transitions
    goal, first = f"cases.{last.transition.case}", last.columns
    yield from (own := [last.where_reached(x, 0) for x in last.warnings])
    for earlier_one in reversed(earlier):
        place, how = f"cases.{earlier_one.transition.case}", DURING[earlier_one.transition.kind]
        text = Notice(
            f"{place} collapses{how}, so {goal} is not reached. "
            "The values are those of the last equilibrium there.",
            Concern.REMARK,
            place,
        )
        yield earlier_one.where_reached(SampleWarning(text, _collapses, after_collapse=True), first)
        for warning in (
            earlier_one.where_reached(x, first)
            for x in earlier_one.warnings
            if x.lasting or earlier_one.judged
        ):
            same = [x for x in own if x.notice == warning.notice and not x.remedy]
            yield reduce(_unless, same, warning).in_case(earlier_one.transition.case, how)
        first += earlier_one.columns


def _collapses(columns: Any) -> Any:
    return columns[STATUS] == COLLAPSED


def _unless(warning: SampleWarning, other: SampleWarning) -> SampleWarning:
    """A warning that the last stage gives itself is not repeated for an earlier one."""
    return warning._replace(touches=lambda x: warning.touches(x) > other.touches(x))
