"""How many steps a stage takes. That is decided once, from the nominal model, as its mesh is."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.notices import Concern, Notice
from ...core.statuses import CONVERGED
from ...solvers.samples.columns import STATUS
from ..audit.touched_samples import SampleWarning

COUNTS = (2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64)
FINE_COUNTS = (16, 32, 64, 128, 256)
"""A count is compared with the least of these that is four times as great."""
STEP_ERROR = 1.5e-3
"""The share by which the steps of a stage may change its displacements and its outputs."""
UNSETTLED = 5e-3
"""A stage draws a warning if the most steps leave a greater one."""
SMALL = 0.05
"""What is under this share of what it was at the start of the stage is measured against that."""
UNTRIED = 12
"""The count where the nominal model does not reach the end of the stage."""


class NominalEnd(NamedTuple):
    """The nominal model at the end of a stage."""

    displacements: Values
    outputs: Values


def step_count(solve: Callable[[int], NominalEnd | None], start: NominalEnd) -> tuple[int, float]:
    """The least count that serves, as does the next, and its error.

    `solve` gives None if there is no answer.
    """
    solve = cache(solve)

    def error(found: NominalEnd, fine: NominalEnd) -> float:
        moved = max(
            np.abs(fine.displacements).max(), SMALL * np.abs(start.displacements).max(), 1e-9
        )
        sizes = np.maximum(np.maximum(np.abs(fine.outputs), SMALL * np.abs(start.outputs)), 1e-6)
        of_outputs = (np.abs(found.outputs - fine.outputs) / sizes).max(initial=0.0)
        return float(
            max(np.abs(found.displacements - fine.displacements).max() / moved, of_outputs)
        )

    for count, following in pairwise(COUNTS):
        fine, errors = solve(next(x for x in FINE_COUNTS if x >= 4 * count)), []
        for found in map(solve, (count, following)):
            if found is None or fine is None:
                return max(count, UNTRIED), 0.0
            errors.append(error(found, fine))
        if max(errors) <= STEP_ERROR:
            return count, errors[0]
    return COUNTS[-1], errors[1]


def of_steps(error: float) -> Iterator[SampleWarning]:
    """A warning on all samples, if the nominal model has not settled with the most steps."""
    if error > UNSETTLED:
        yield SampleWarning(
            Notice(
                f"displacements or outputs depend on the steps of the stage by {error:.1%}. "
                "Raise `refinement`, or split the stage.",
                Concern.INACCURATE,
            ),
            lambda columns: columns[STATUS] == CONVERGED,
        )
