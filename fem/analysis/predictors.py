"""Fit the displacements as a quadratic in the random parameters, by finite differences.

This predictor only gives Newton's initial guess, and saves a typical sample one iteration of three.
A trial sample that has no answer gives NaN, and the terms that depend on it are left out.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from ...core.aliases import Indices, Values
from ...reliability.variables.parameters import Parameters
from ...solvers.samples.warm_start import CONSTANT, Predictor

NO_CHANGE = Predictor(np.zeros((0, 0, 4)), np.zeros((0, 2), dtype=np.int64), np.zeros((0, 2, 3)))
"""The predictor with no terms, which leaves Newton's initial guess at the nominal solution."""
MOST_PARAMETERS, MOST_DOFS = 20, 5000
"""The most random parameters and degrees of freedom for which Newton's initial guess is fitted as a
quadratic in the parameters. With more, the trial solves would delay the first answer too much."""
STEP, REACH = 1.5, 2.5
"""Newton's initial guess is a quadratic in the random parameters, fitted to samples about STEP
standard deviations from the nominal values. Deviations beyond REACH times that are clipped in
it."""
PAIRED, MOST_TERMS, LEAST_TERM = 6, 28, 2e-4
"""Limits on the quadratic in the random parameters that gives Newton's initial guess.

Only the PAIRED most influential parameters get cross terms. At most MOST_TERMS terms are kept, each
greater than the fraction LEAST_TERM of the nominal displacements.
"""
CHECKS, LEAST_GAIN = 8, 4.0
"""The quadratic fitted for Newton's initial guess is kept only if, over CHECKS random samples, its
median error is LEAST_GAIN times smaller than that of starting from the nominal solution."""


def _norms(vectors: Values) -> Values:
    """Return the Euclidean norms along the last axis, with 0 for those that are not finite."""
    return np.nan_to_num(np.sqrt(np.sum(vectors * vectors, axis=-1)), posinf=0.0)


class PredictorFit:
    """Fits the quadratics in the random parameters that improve Newton's initial guess.

    `row` has the nominal values of all parameters, and `dofs` is the number of unknowns.
    """

    def __init__(self, parameters: Parameters, row: Values, dofs: int) -> None:
        small = len(parameters.random) <= MOST_PARAMETERS and dofs <= MOST_DOFS
        self._parameters, self._row, self._names = parameters, row, parameters.random * small
        self._columns = np.array([parameters.names.index(x) for x in self._names], dtype=np.int64)
        self._nominal = np.array(list(map(parameters.scope({}).get, self._names)))

    def moves_any(self, rows: Values) -> bool:
        """Whether any row has a random parameter away from its nominal value.

        Only then can the fitted quadratic improve Newton's initial guess. The answer is always
        False for a model that is too large for the fit.
        """
        return bool(self._names) and bool(np.any(abs(rows[:, self._columns] - self._nominal) > 0))

    def predictors(self, solved: Callable[[Values], Values]) -> list[Predictor]:
        """Solve trial samples, and return a quadratic predictor for each displacement vector.

        `solved` maps rows of parameters to displacements of shape (rows, vectors, unknowns).
        """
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
        strengths = _norms(above - below).sum(axis=1)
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
            self._selected(factors, shapes[:, k], nominal, moves, checked[:, k])
            for k, nominal in enumerate(found[0])
        ]

    def _selected(
        self, factors: Indices, shapes: Values, nominal: Values, moves: Values, checked: Values
    ) -> Predictor:
        """Return the significant terms of a quadratic for Newton's initial guess, as a `Predictor`.

        Each term has two parameter indices in `factors` and a displacement vector in `shapes`.
        `moves` are parameter deviations: the steps up and down, then some test samples. `checked`
        has the true changes from the `nominal` displacements in the test samples. If the terms
        predict those poorly, the empty predictor NO_CHANGE is returned.
        """
        weights = np.c_[moves, np.ones(len(moves))][:, factors].prod(axis=2)
        sizes = _norms(shapes) * np.abs(weights[:2]).mean(axis=0)
        kept = np.argsort(-sizes, kind="stable")[:MOST_TERMS]
        kept = kept[sizes[kept] > LEAST_TERM * _norms(nominal)]
        errors = _norms(checked - np.sum(weights[2:, kept, None] * shapes[kept], axis=1))
        if not LEAST_GAIN * np.median(errors) < np.median(_norms(checked)):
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
