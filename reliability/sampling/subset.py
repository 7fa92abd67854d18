"""Subset simulation (Au and Beck 2001), with conditional sampling in standard normal space."""

from collections import Counter

import numpy as np

from ...core.aliases import Values
from ..base.sample_warnings import Counts, count_warnings
from ..runs.store import Summary
from .monte_carlo import Job
from .tally import statuses, sums

CHAIN = 10
"""The length of a Markov chain in subset simulation. Each level keeps one sample in this many as a
seed, so its conditional probability is 1 / CHAIN."""
LEVELS = 16
"""The largest number of levels in one run of subset simulation."""
RUNS = 12
"""The least number of independent repeats from whose scatter a sampling error is estimated.

A repeat is a whole subset simulation or, in Bayesian updating, a batch of weighted samples.
"""


class Subset(Job):
    """Subset simulation, in which each chunk is a whole independent run.

    The scatter among the runs gives the error. `samples` counts those of one level, over all runs.
    """

    @property
    def size(self) -> int:
        return CHAIN * int(np.clip(self.samples // (RUNS * CHAIN), 10, 1000))

    @property
    def chunks(self) -> int:
        return max(RUNS, self.samples // self.size)

    def __call__(self, index: int) -> Summary:
        random, (name,), counts = self.random(index), self.names, Counter[str]()
        touched = Counts()

        def margin(u: Values) -> Values:
            table = self.space.table(u)
            counts.update(statuses(table))
            touched.add(count_warnings(table, self.names))
            return np.where(np.isnan(table[name]), -np.inf, table[name])

        u = random.standard_normal((self.size, self.space.size))
        g, probability, spread = margin(u), 1.0, 0.6
        for _ in range(LEVELS):
            order = np.argsort(g)
            threshold = g[order[self.size // CHAIN]]
            inside = np.flatnonzero(g < threshold)
            if threshold < 0.0 or not len(inside):
                break
            probability *= len(inside) / self.size
            seeds = np.resize(random.permutation(inside), self.size // CHAIN)
            chain = [(u[seeds], g[seeds])]
            for _ in range(CHAIN - 1):
                here, value = chain[-1]
                noise = random.standard_normal(here.shape)
                there = np.sqrt(1.0 - spread**2) * here + spread * noise
                taken = (found := margin(there)) < threshold
                chain.append((np.where(taken[:, None], there, here), np.where(taken, found, value)))
                spread = min(spread * np.exp(0.5 * (taken.mean() - 0.44)), 1.0)
            u, g = (np.concatenate(parts) for parts in zip(*chain, strict=True))
        upper, lower = (
            np.array([probability * np.mean(x)]) for x in (g < 0.0, (g < 0.0) & (g > -np.inf))
        )
        ceiling = probability * min(1.0, 3.7 * CHAIN / self.size)
        return {
            "counts": dict(counts),
            "limit_states": {name: sums(upper, lower, ceiling=ceiling)},
            "cautions": touched.stored(),
        }
