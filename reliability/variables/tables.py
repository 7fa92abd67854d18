"""The tables of a model file that say what is random."""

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
    """`events` is how often the `per_event` parameters are drawn in the reference period.

    `years` is its length, if it is to be followed year by year.
    """

    events: OptionalNumber = None
    parameters: Named[Parameter] = EMPTY
    correlations: tuple[Correlation, ...] = ()
    systems: Named[Gate] = EMPTY
    targets: Named[Annotated[float, AfterValidator(_an_index)]] = EMPTY
    """The index that a limit state or a system has to reach over those events."""
    evidence: Named[Evidence] = EMPTY
    years: Years | None = None
