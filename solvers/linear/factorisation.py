"""Sparse LDL^T without pivoting, and LDU on the same pattern for an unsymmetric tangent.

Softening soil makes the tangent indefinite, which rules out Cholesky. The signs of the pivots tell
whether an equilibrium is stable.
"""

from typing import NamedTuple

import numpy as np

from ...core.simd.arrays import LaneArray
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, Mask, splat
from .blocks import backward_block, eliminate_block, forward_block, invert_pivot
from .pattern import InnerColumn, PanelUpdate, Pattern


class Matrix(NamedTuple):
    """The values of a sparse matrix, which `factorise` overwrites with its LDL^T or LDU factors.

    The lower triangle comes first. The transposed upper triangle starts at index `upper`, which is
    0 for a symmetric matrix.
    """

    values: LaneArray
    inverse_pivots: LaneArray
    upper: int


@routine
def _subtract_panel(
    pattern: Pattern, values: LaneArray, panel: PanelUpdate, own: int, other: int, column: LaneArray
) -> None:
    """Subtract from the dense work vector `column` the update from a panel of six earlier columns.

    The six have the same rows, and the diagonal is updated too. `own` and `other` are the offsets
    in `values` of the triangle being factorised and of the opposite one.
    """
    k, t = panel
    a, b, c, d, e, f, end = pattern.starts[k, k + 1, k + 2, k + 3, k + 4, k + 5, k + 6]
    pivots = values[a, b, c, d, e, f]
    a, b, c, d, e, f = a + t + 5, b + t + 4, c + t + 3, d + t + 2, e + t + 1, f + t
    row = values[other + a, other + b, other + c, other + d, other + e, other + f]
    u, v, w = row[0] * pivots[0], row[1] * pivots[1], row[2] * pivots[2]
    x, y, z = row[3] * pivots[3], row[4] * pivots[4], row[5] * pivots[5]
    for i in range(end - f):
        p = own + i
        column[pattern.rows[f + i]] -= (
            u * values[a + p] + v * values[b + p] + w * values[c + p]
        ) + (x * values[d + p] + y * values[e + p] + z * values[f + p])


@kernel
def _eliminate(
    pattern: Pattern, values: LaneArray, at: InnerColumn, own: int, other: int, column: LaneArray
) -> Lanes:
    """Factorise one column by left-looking updates, and return the inverse of its pivot.

    `own` and `other` are the offsets in `values` of the triangle being factorised and of the
    opposite one. `column` is a dense work vector.
    """
    first, last = pattern.starts[at.number], pattern.starts[at.number + 1]
    pivot = values[own + first]
    if not at.aligned:
        for p in range(first, last):
            column[pattern.rows[p]] = values[own + p]
        for k in range(at.panels[0], at.panels[1]):
            _subtract_panel(pattern, values, pattern.panels[k], own, other, column)
        pivot = column[at.number]
    for k in range(at.updates[0], at.updates[1]):
        position, diagonal, end = pattern.updates[k]
        factor = values[other + position] * values[diagonal]
        pivot -= factor * values[own + position]
        if at.aligned:
            for i in range(1, end - position):
                values[own + first + i] -= factor * values[own + position + i]
        else:
            for p in range(position + 1, end):
                column[pattern.rows[p]] -= factor * values[own + p]
    inverse = invert_pivot(values, own + first, pivot)
    for p in range(first + 1, last):
        values[own + p] = inverse * (values[own + p] if at.aligned else column[pattern.rows[p]])
    return inverse


@routine
def factorise(pattern: Pattern, matrix: Matrix, scratch: LaneArray) -> Lanes:
    """Factorise a matrix in place, as LDL^T or LDU, and return the number of negative pivots."""
    values, inverses, negative = matrix.values, matrix.inverse_pivots, splat(0.0)
    for k in range(len(pattern.links)):
        j, row = pattern.links[k]
        p = pattern.starts[j]
        inverses[j], coupling = invert_pivot(values, p, values[p]), values[p + 1]
        values[p + 1] = inverses[j] * coupling
        values[pattern.starts[row]] -= values[p + 1] * coupling
    for k in range(len(pattern.blocks)):
        eliminate_block(pattern.starts, values, inverses, pattern.blocks[k])
    for k in range(len(pattern.columns)):
        at = pattern.columns[k]
        if matrix.upper:
            _eliminate(pattern, values, at, matrix.upper, 0, scratch)
        inverses[at.number] = _eliminate(pattern, values, at, 0, matrix.upper, scratch)
    for j in range(len(inverses)):
        negative += np.where(inverses[j] < 0.0, 1.0, 0.0)
    return negative


@kernel
def make_definite(matrix: Matrix, chosen: Mask) -> None:
    """Flip the negative pivots of the `chosen` samples, so that a Newton step lowers the energy."""
    for j in range(len(matrix.inverse_pivots)):
        inverse = matrix.inverse_pivots[j]
        matrix.inverse_pivots[j] = np.where(chosen, abs(inverse), inverse)


@kernel
def keep_negative(matrix: Matrix) -> None:
    """Keep only the negative pivots of a factorised matrix, with their signs flipped.

    `solve` then gives a direction of negative curvature, which releases energy, or else zero.
    """
    for j in range(len(matrix.inverse_pivots)):
        matrix.inverse_pivots[j] = np.maximum(-matrix.inverse_pivots[j], 0.0)


@routine
def _forward(pattern: Pattern, matrix: Matrix, x: LaneArray) -> None:
    """Solve L y = x by forward substitution, in place."""
    for k in range(len(pattern.links)):
        j, row = pattern.links[k]
        x[row] -= matrix.values[pattern.starts[j] + 1] * x[j]
    for k in range(len(pattern.blocks)):
        block = pattern.blocks[k]
        forward_block(pattern.starts[block.column], matrix.values, block, x)
    for k in range(len(pattern.columns)):
        j = pattern.columns[k].number
        known = x[j]
        for p in range(pattern.starts[j] + 1, pattern.starts[j + 1]):
            x[pattern.rows[p]] -= matrix.values[p] * known


@kernel
def quadratic_form(pattern: Pattern, matrix: Matrix, load: LaneArray) -> Lanes:
    """Return load . K^-1 load for a factorised symmetric K, in half the time of `solve`.

    The vector `load` is overwritten.
    """
    _forward(pattern, matrix, load)
    product = splat(0.0)
    for j in range(len(matrix.inverse_pivots)):
        product += load[j] * load[j] * matrix.inverse_pivots[j]
    return product


@routine
def solve(pattern: Pattern, matrix: Matrix, load: LaneArray, x: LaneArray) -> None:
    """Solve K x = load for `x`, by forward and back substitution with the factorised matrix."""
    size, values = len(matrix.inverse_pivots), matrix.values
    for j in range(size):
        x[j] = load[j]
    _forward(pattern, matrix, x)
    for j in range(size):
        x[j] *= matrix.inverse_pivots[j]
    for k in range(len(pattern.columns) - 1, -1, -1):
        j = pattern.columns[k].number
        total = x[j]
        # The nearest unknowns were computed last, so using them last avoids waiting for them.
        for p in range(pattern.starts[j + 1] - 1, pattern.starts[j], -1):
            total -= values[matrix.upper + p] * x[pattern.rows[p]]
        x[j] = total
    for k in range(len(pattern.blocks) - 1, -1, -1):
        block = pattern.blocks[k]
        backward_block(pattern.starts[block.column], values, block, x)
    for k in range(len(pattern.links) - 1, -1, -1):
        j, row = pattern.links[k]
        x[j] -= values[pattern.starts[j] + 1] * x[row]
