"""The probability that damage accumulates over repeated events, such as berthings.

Each event is solved on an undamaged structure, which is unsafe if more than one yields it.
"""

from copy import copy

from ..core.notices import Concern, Notice
from .approximation.form import Approximation
from .base.space import Space
from .periods import Period
from .sampling.lifetime import in_two_or_more, lasting_share, over_structures
from .updating.model_at_time import EvidenceModel
from .variables.evidence import AGE
from .variables.systems import Trees

COMMON = 0.05
"""The greatest tolerated probability that the structure yields in more than one load event.

Above it, a limit state that depends on permanent deformation gets no reliability index, since each
event is solved on an undamaged structure.
"""
ADVICE = (
    "Write the events as stages, each `after` the one before and with a parameter of its own, "
    "and leave `events` out; or limit the first yield instead."
)


class RepeatedYield:
    """FORM's probability that two or more load events in a period yield the structure."""

    def __init__(self, space: Space, evidence_model: EvidenceModel, period: Period) -> None:
        self._space, self._evidence_model, self._period = space, evidence_model, period
        self._by_case: dict[str | None, float] = {}

    def chance(self, name: str) -> float:
        """Return the probability that the structure yields in more than one event of the period.

        Only the load cases count in which the limit state or system `name` depends on permanent
        deformation. Their probabilities are summed, and capped at 1.
        """
        cases = {
            case
            for case, limit_state in map(self._space.case_of, self._space.trees.leaves[name])
            if self._period.events and self._evidence_model.reads_damage(case, limit_state)
        }
        for case in cases - self._by_case.keys():
            self._by_case[case] = self._in_case(case)
        return min(sum(self._by_case[case] for case in sorted(cases, key=str)), 1.0)

    def _in_case(self, case: str | None) -> float:
        """Return FORM's probability that the structure yields in more than one event of `case`.

        It is summed over the design points of first yield, so it may exceed 1. An ageing structure
        is taken as it is at the end of the period.
        """
        if (function := self._evidence_model.first_yield(case)) is None:
            return 0.0
        space, (events, years) = copy(self._space), self._period
        space.function, space.trees = function, Trees({}, function.limit_states)
        if years and AGE in (scope := space.parameters.scope({})):
            space.fixed = space.fixed | {AGE: float(scope[AGE]) + years}
            space.parameters = space.parameters.with_values(space.fixed)
        approximation, total = Approximation(space, "form", events), 0.0
        for search in map(approximation.search, function.limit_states):
            if not search.points and not search.boundary.at_origin >= 0.0:
                return 1.0
            total += sum(
                over_structures(
                    lambda p: in_two_or_more(p, events or 1.0),
                    point.beta,
                    lasting_share(point, space.per_event),
                )
                for point in search.points
            )
        return total


def damage_warning(chance: float, events: float | None) -> Notice:
    """Return the warning that damage may accumulate, given the `chance` of repeated yielding."""
    return Notice(
        f"with a probability of {chance:.2g}, more than one of the {events:g} events yields the "
        "structure. The limit state reads damage, which then builds up, but each event is solved "
        f"on an unharmed structure. {ADVICE}",
        Concern.BEYOND_THEORY,
        "events",
    )
