"""The sections of a model file for reliability analysis, such as parameters and target indices."""

from typing import Annotated

from pydantic import AfterValidator

from ...core.errors import ModelError
from ...core.input.schema import EMPTY, Named, OptionalNumber, Table
from .correlation import Correlation
from .evidence import Evidence, Years
from .parameters import Parameter
from .systems import Gate


def _an_index(target: float) -> float:
    if not 0.5 <= target <= 10.0:
        raise ModelError(
            f"a target is a reliability index from 0.5 to 10, not {target:g}. Give one such as 3.8."
        )
    return target


class RandomTables(Table):
    """The parts of a model that define its random variables, systems, targets and evidence.

    `events` is the number of times that the `per_event` parameters are drawn in the reference
    period. `years` is the length of that period, if it is to be analysed year by year.
    """

    events: OptionalNumber = None
    parameters: Named[Parameter] = EMPTY
    correlations: tuple[Correlation, ...] = ()
    systems: Named[Gate] = EMPTY
    targets: Named[Annotated[float, AfterValidator(_an_index)]] = EMPTY
    """The target reliability index over the reference period, by limit state or system."""
    evidence: Named[Evidence] = EMPTY
    years: Years | None = None
