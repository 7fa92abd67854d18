"""Choose the number of load steps in a stage, once, by a convergence study of the nominal model."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.notices import Concern, Notice
from ...core.statuses import CONVERGED
from ...solvers.samples.columns import STATUS
from ..audit.affected_samples import SampleWarning

COUNTS = (2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64)
"""The numbers of load steps that are tried for a stage, in order."""
FINE_COUNTS = (16, 32, 64, 128, 256)
"""The numbers of load steps in reference solutions. A trial count is compared with the least of
these that is at least four times as great."""
STEP_ERROR = 1.5e-3
"""The relative error in displacements and outputs that the load steps of a stage may cause."""
WARNING_ERROR = 5e-3
"""The relative error from load stepping above which a stage draws a warning."""
SMALL = 0.05
"""A floor on the divisor in the relative error of load stepping, as a fraction of the size that the
displacement or output had at the start of the stage. It matters where a stage unloads to near
zero."""
DEFAULT_COUNT = 12
"""The least number of load steps if the nominal model fails before the end of the stage."""


class NominalEnd(NamedTuple):
    """The displacements and the outputs of the nominal model at the end of a stage."""

    displacements: Values
    outputs: Values


def step_count(solve: Callable[[int], NominalEnd | None], start: NominalEnd) -> tuple[int, float]:
    """Return the least adequate number of load steps for a stage, and its relative error.

    A count is adequate if it and the next in COUNTS are both within STEP_ERROR of a much finer
    solution. `solve(count)` gives the end of the stage, or None if it fails. `start` is the end of
    the stage before.
    """
    solve = cache(solve)

    def error(found: NominalEnd, fine: NominalEnd) -> float:
        least = SMALL * np.abs(start.displacements).max()
        moved = max(np.abs(fine.displacements).max(), least, 1e-9)
        sizes = np.maximum(np.maximum(np.abs(fine.outputs), SMALL * np.abs(start.outputs)), 1e-6)
        of_outputs = (np.abs(found.outputs - fine.outputs) / sizes).max(initial=0.0)
        of_displacements = np.abs(found.displacements - fine.displacements).max() / moved
        return float(max(of_displacements, of_outputs))

    for count, following in pairwise(COUNTS):
        fine, errors = solve(next(x for x in FINE_COUNTS if x >= 4 * count)), []
        for found in map(solve, (count, following)):
            if found is None or fine is None:
                return max(count, DEFAULT_COUNT), 0.0
            errors.append(error(found, fine))
        if max(errors) <= STEP_ERROR:
            return count, errors[0]
    return COUNTS[-1], errors[1]


def step_warnings(error: float) -> Iterator[SampleWarning]:
    """Yield a warning for all converged samples if the nominal load-step `error` is too great."""
    if error > WARNING_ERROR:
        yield SampleWarning(
            Notice(
                f"displacements or outputs depend on the steps of the stage by {error:.1%}. "
                "Raise `refinement`, or split the stage.",
                Concern.INACCURATE,
            ),
            lambda columns: columns[STATUS] == CONVERGED,
        )
