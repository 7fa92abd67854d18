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
    earliness: int
    """The column that is 0 in the samples that reach it."""
    judged: bool
    """Whether limit states judge its end, so that all its warnings bear on later stages."""

    def where_reached(self, warning: SampleWarning, first: int) -> SampleWarning:
        """The same warning, for a later transition in whose row these columns begin at `first`."""
        own, earliness = slice(first, first + self.columns), first + self.earliness
        return warning._replace(touches=lambda x: (x[earliness] == 0.0) * warning.touches(x[own]))


def along_the_way(way: Sequence[TransitionWarnings]) -> Iterator[SampleWarning]:
    """Those of the last transition, and then of each one before it."""
    *earlier, last = way
    goal, first = f"cases.{last.transition.case}", last.columns
    yield from (own := [last.where_reached(x, 0) for x in last.warnings])
    for leg in reversed(earlier):
        place, how = f"cases.{leg.transition.case}", DURING[leg.transition.kind]
        text = Notice(
            f"{place} collapses{how}, so {goal} is not reached. "
            "The values are those of the last equilibrium there.",
            Concern.REMARK,
            place,
        )
        yield leg.where_reached(SampleWarning(text, _collapses, after_collapse=True), first)
        for warning in (
            leg.where_reached(x, first) for x in leg.warnings if x.lasting or leg.judged
        ):
            same = [x for x in own if x.notice == warning.notice and not x.remedy]
            yield reduce(_unless, same, warning).in_case(leg.transition.case, how)
        first += leg.columns


def _collapses(columns: Any) -> Any:
    return columns[STATUS] == COLLAPSED


def _unless(warning: SampleWarning, other: SampleWarning) -> SampleWarning:
    """A warning that the last stage gives itself is not repeated for an earlier one."""
    return warning._replace(touches=lambda x: warning.touches(x) > other.touches(x))
