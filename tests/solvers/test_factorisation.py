"""Links, blocks and panels against dense algebra, on patterns like those of piles and decks."""

import numpy as np
import pytest

from jettyfem.core.simd.arrays import LaneArray
from jettyfem.core.simd.jit import entry
from jettyfem.solvers.linear.factorisation import Matrix, factorise, solve
from jettyfem.solvers.linear.pattern import analyse


@entry
def factorise_and_solve(pattern, matrix, load, x, negative):
    negative[0] = factorise(pattern, matrix, x)
    solve(pattern, matrix, load, x)


def structure(random):
    """Which entries there are. Chains of one or four unknowns lead up to nodes of six."""
    groups, edges, nodes = [], [], random.integers(0, 7)
    for _ in range(random.integers(1, 9)):
        first, length = len(groups), random.integers(1, 6)
        groups += [random.choice([1, 4])] * length
        edges += [(i, i + 1) for i in range(first, first + length - 1)]
        edges += [(first + length - 1, -1 - random.integers(nodes))] if nodes else []
    groups += [6] * nodes
    edges += [tuple(-1 - random.integers(nodes, size=2)) for _ in range(2 * nodes)]
    edges += [tuple(random.integers(len(groups), size=2)) for _ in range(random.integers(3))]
    joined = np.eye(len(groups), dtype=bool)
    for a, b in edges:
        joined[a, b] = joined[b, a] = True
    owners = np.repeat(np.arange(len(groups)), groups)
    return joined[np.ix_(owners, owners)]


@pytest.mark.parametrize("symmetric", [True, False])
def test_a_solve_and_the_count_of_negative_pivots(symmetric):
    used = np.zeros(3, dtype=int)
    for seed in range(150):
        size = len(filled := structure(random := np.random.default_rng(seed)))
        dense = filled * random.uniform(-1.0, 1.0, filled.shape)
        dense = dense + dense.T if symmetric else dense
        signs = random.choice([1.0, 1.0, -1.0], size)
        np.fill_diagonal(dense, signs * (1.0 + np.abs(dense).sum(axis=1)))
        rows, columns = np.nonzero(np.tril(filled))
        pattern, positions = analyse(size, rows, columns, symmetric=symmetric)
        upper = 0 if symmetric else len(pattern.rows)
        matrix = Matrix(LaneArray(len(pattern.rows) + upper), LaneArray(size), upper)
        matrix.values.values[upper + positions] = dense[columns, rows, None]
        matrix.values.values[positions] = dense[rows, columns, None]
        load, x, negative = LaneArray(size), LaneArray(size), LaneArray(1)
        load.values[:] = random.standard_normal(load.values.shape)
        factorise_and_solve(pattern, matrix, load, x, negative)
        np.testing.assert_allclose(x.values, np.linalg.solve(dense, load.values), atol=1e-13)
        assert np.all(negative.values == np.sum(signs < 0.0))
        used += len(pattern.links), len(pattern.blocks), len(pattern.panels)
    assert list(used > 100) == [symmetric, symmetric, True]
