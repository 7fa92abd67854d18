"""Fit a quadratic in the random parameters to the displacements, from differences of trials.

It only tells Newton where to start, and saves a typical sample one iteration of three. A trial
that has no answer gives NaN, and the terms that rest on it are left out.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from ...core.aliases import Indices, Values
from ...reliability.variables.parameters import Parameters
from ...solvers.samples.warm_start import CONSTANT, Predictor

NO_CHANGE = Predictor(np.zeros((0, 0, 4)), np.zeros((0, 2), dtype=np.int64), np.zeros((0, 2, 3)))
MOST_PARAMETERS, MOST_DOFS = 20, 5000
"""Beyond these, the trials would add too much to the time of a first answer."""
STEP, REACH = 1.5, 2.5
"""A trial lies so many deviations out, and the quadratic holds up to so many of those steps."""
PAIRED, MOST_TERMS, LEAST_TERM = 6, 28, 2e-4
"""The strongest parameters act in pairs too. A term counts from a share of the displacements."""
CHECKS, LEAST_GAIN = 8, 4.0
"""In so many samples, a predictor must typically come so many times nearer than none."""


def _sizes(vectors: Values) -> Values:
    return np.nan_to_num(np.sqrt(np.sum(vectors * vectors, axis=-1)), posinf=0.0)


class Fit:
    """The random parameters that a predictor reads, and the values that its trials give them."""

    def __init__(self, parameters: Parameters, row: Values, dofs: int) -> None:
        small = len(parameters.random) <= MOST_PARAMETERS and dofs <= MOST_DOFS
        self._parameters, self._row, self._names = parameters, row, parameters.random * small
        self._columns = np.array([parameters.names.index(x) for x in self._names], dtype=np.int64)
        self._nominal = np.array(list(map(parameters.scope({}).get, self._names)))

    def moves_any(self, rows: Values) -> bool:
        """Whether a predictor would move the start of any of some rows."""
        return bool(self._names) and bool(np.any(abs(rows[:, self._columns] - self._nominal) > 0))

    def predictors(self, solved: Callable[[Values], Values]) -> list[Predictor]:
        """One for each vector. `solved` gives those of some rows, by row, vector and entry."""
        count = len(self._names)
        normals = np.random.default_rng(0).standard_normal((CHECKS, count))
        ends = np.outer([STEP, -STEP], np.ones(count))
        moves = self._parameters.roughly_at(np.vstack([ends, normals])) - self._nominal
        (up, down), checks = moves[:2], moves[2:]

        def at(moves: Values) -> Values:
            rows = np.tile(self._row, (len(moves), 1))
            rows[:, self._columns] = self._nominal + moves
            return solved(rows)

        found = at(np.vstack([np.zeros(count), np.diag(up), np.diag(down), checks]))
        above, below, checked = np.split(found[1:] - found[0], [count, 2 * count])
        strengths = _sizes(above - below).sum(axis=1)
        strongest = [i for i in np.argsort(-strengths, kind="stable")[:PAIRED] if strengths[i]]
        pairs = np.array(list(combinations(strongest, 2)), dtype=np.int64).reshape(-1, 2)
        both = np.eye(count)[pairs].sum(axis=1)
        corners = at(np.vstack([both * up, both * down])) - found[0]

        a, b = up[:, None, None], down[:, None, None]
        squares = (above / a - below / b) / (a - b)
        products = sum(np.split(corners, 2)) - (above + below)[pairs].sum(axis=1)
        products /= a[pairs].prod(axis=1) + b[pairs].prod(axis=1)
        shapes = np.concatenate([above / a - a * squares, squares, products])
        own = np.arange(count)
        factors = np.vstack([np.c_[own, np.full(count, CONSTANT)], np.c_[own, own], pairs])
        return [
            self._pruned(factors, shapes[:, k], nominal, moves, checked[:, k])
            for k, nominal in enumerate(found[0])
        ]

    def _pruned(
        self, factors: Indices, shapes: Values, nominal: Values, moves: Values, checked: Values
    ) -> Predictor:
        """The terms that count, or none if they do not pass the checks."""
        weights = np.c_[moves, np.ones(len(moves))][:, factors].prod(axis=2)
        sizes = _sizes(shapes) * np.abs(weights[:2]).mean(axis=0)
        kept = np.argsort(-sizes, kind="stable")[:MOST_TERMS]
        kept = kept[sizes[kept] > LEAST_TERM * _sizes(nominal)]
        errors = _sizes(checked - np.sum(weights[2:, kept, None] * shapes[kept], axis=1))
        if not LEAST_GAIN * np.median(errors) < np.median(_sizes(checked)):
            return NO_CHANGE
        groups = np.zeros((-(-len(kept) // 4) * 4, len(nominal)))
        groups[: len(kept)] = shapes[kept]
        factors = np.resize(factors[kept], (len(groups), 2))
        reach = REACH * np.minimum(moves[1], 0.0), REACH * np.maximum(moves[0], 0.0)
        return Predictor(
            np.ascontiguousarray(groups.reshape(-1, 4, len(nominal)).transpose(0, 2, 1)),
            np.append(self._columns, CONSTANT)[factors],
            np.column_stack([self._nominal, *reach])[factors],
        )
