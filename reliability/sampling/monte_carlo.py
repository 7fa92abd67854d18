"""Plain Monte Carlo and Sobol (quasi-Monte Carlo) sampling, one chunk of samples at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

from ...core.aliases import Values
from ...core.errors import ModelError
from ..base.sample_warnings import count_warnings
from ..base.space import Space
from ..runs.store import Summary
from .description import describe_chunk
from .tally import statuses, sums


@dataclass
class Job:
    """The base class of a sampling run that is split into independent chunks (batches of samples).

    Calling it with a chunk's index solves that chunk and returns its summary. Each chunk has its
    own random numbers, which follow from `seed`, `stream` and the index.
    """

    space: Space
    names: Sequence[str]
    samples: int
    seed: int
    stream: int

    @property
    def size(self) -> int:
        """The number of samples in a full chunk, fixed so that results match on any machine."""
        return 8192

    @property
    def chunks(self) -> int:
        """The number of chunks (batches) into which the run's samples are split."""
        return -(-self.samples // self.size)

    def count(self, index: int) -> int:
        """Return the number of samples in chunk `index`. The last chunk may be short."""
        return min(self.size, self.samples - index * self.size)

    def random(self, index: int) -> np.random.Generator:
        """Return the random generator of chunk `index`, which is the same for a given seed."""
        return np.random.default_rng([self.seed, self.stream, index])

    def __call__(self, index: int) -> Summary:
        raise NotImplementedError


def failures(margin: Values) -> tuple[Any, Any]:
    """Return two arrays of failure indicators, which are 1 where the margin is negative, else 0.

    A NaN margin (no answer) counts as a failure in the first array, and as safe in the second.
    """
    return 1.0 * ~(margin >= 0.0), 1.0 * (margin < 0.0)


class MonteCarlo(Job):
    """Plain Monte Carlo sampling, with independent samples of equal weight."""

    def _draw(self, index: int) -> Values:
        return self.random(index).standard_normal((self.count(index), self.space.size))

    def _units(self, failed: Values) -> Values:
        return failed

    def __call__(self, index: int) -> Summary:
        values = self.space.physical(self._draw(index))
        table = self.space.evaluate(values)
        return {
            "counts": statuses(table),
            "limit_states": {x: sums(*map(self._units, failures(table[x]))) for x in self.names},
            "outputs": describe_chunk(values, table, keep=index == 0),
            "cautions": count_warnings(table, self.names),
        }


class Sobol(MonteCarlo):
    """Randomised quasi-Monte Carlo sampling, in which each chunk is a newly scrambled Sobol set.

    The scatter among the chunks gives the error of the estimate.
    """

    def __init__(self, space: Space, *settings: Any) -> None:
        if space.size > stats.qmc.Sobol.MAXDIM:
            raise ModelError(
                f"the method sobol takes at most {stats.qmc.Sobol.MAXDIM} random variables, but "
                f"there are {space.size}. Use mc or subset."
            )
        super().__init__(space, *settings)

    @property
    def size(self) -> int:
        return int(np.clip(2 ** np.floor(np.log2(self.samples / 16.0)), 4, 8192))

    def _draw(self, index: int) -> Values:
        sequence = stats.qmc.Sobol(self.space.size, seed=self.random(index), bits=52)
        return special.ndtri(sequence.random(self.size) + 2.0**-53)

    def _units(self, failed: Values) -> Values:
        return failed.mean(keepdims=True)
