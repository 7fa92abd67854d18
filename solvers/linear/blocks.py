"""Unrolled LDL^T elimination and substitution for the four columns of a node along a pile.

Such a block holds a 4 x 4 lower triangle, and under it four rows: the coupling to the next node.
"""

import numpy as np

from ...core.simd.arrays import LaneArray, Rows, add_at
from ...core.simd.jit import kernel
from ...core.simd.lanes import Lanes
from ...elements.algebra import Vector4, dot, lower, plus, plus_outer, times, zeros
from ...materials.pieces import TINY
from .pattern import Leaf

SECOND, THIRD, FOURTH, END = 8, 15, 21, 26
"""The offsets in the matrix values of the second, third and fourth columns of a four-column block,
and of the block's end, counted from the start of its first column."""


@kernel
def _four(values: LaneArray, first: int) -> Vector4:
    return values[first], values[first + 1], values[first + 2], values[first + 3]


@kernel
def _put(values: LaneArray, first: int, a: Vector4) -> None:
    values[first], values[first + 1], values[first + 2], values[first + 3] = a


@kernel
def invert_pivot(values: LaneArray, diagonal: int, pivot: Lanes) -> Lanes:
    """Store a pivot at `values[diagonal]` and return its inverse. A zero is replaced by TINY."""
    values[diagonal] = pivot = np.where(pivot == 0.0, TINY, pivot)
    return 1.0 / pivot


@kernel
def eliminate_block(starts: Rows[int], values: LaneArray, inverses: LaneArray, block: Leaf) -> None:
    """Factorise a four-column block in place, and pass its Schur complement to the next node."""
    p, zero = starts[block.column], zeros()
    a00, a10, a20, a30 = _four(values, p)
    i0, b0 = invert_pivot(values, p, a00), _four(values, p + 4)
    l10, l20, l30 = i0 * a10, i0 * a20, i0 * a30

    i1 = invert_pivot(values, p + SECOND, values[p + SECOND] - l10 * a10)
    a21, a31 = values[p + SECOND + 1] - l20 * a10, values[p + SECOND + 2] - l30 * a10
    l21, l31, b1 = i1 * a21, i1 * a31, plus(_four(values, p + SECOND + 3), -l10, b0)

    i2 = invert_pivot(values, p + THIRD, values[p + THIRD] - l20 * a20 - l21 * a21)
    a32 = values[p + THIRD + 1] - l30 * a20 - l31 * a21
    l32, b2 = i2 * a32, plus(plus(_four(values, p + THIRD + 2), -l20, b0), -l21, b1)

    i3 = invert_pivot(values, p + FOURTH, values[p + FOURTH] - l30 * a30 - l31 * a31 - l32 * a32)
    b3 = plus(plus(plus(_four(values, p + FOURTH + 1), -l30, b0), -l31, b1), -l32, b2)

    values[p + 1], values[p + 2], values[p + 3] = l10, l20, l30
    values[p + SECOND + 1], values[p + SECOND + 2], values[p + THIRD + 1] = l21, l31, l32
    _put(inverses, block.column, (i0, i1, i2, i3))
    _put(values, p + SECOND - 4, times(i0, b0))
    _put(values, p + THIRD - 4, times(i1, b1))
    _put(values, p + FOURTH - 4, times(i2, b2))
    _put(values, p + END - 4, times(i3, b3))
    schur = plus_outer(plus_outer((zero, zero, zero, zero), -i0, b0, b0), -i1, b1, b1)
    schur = plus_outer(plus_outer(schur, -i2, b2, b2), -i3, b3, b3)
    a, b, c, d = starts[block.row, block.row + 1, block.row + 2, block.row + 3]
    add_at(values, (a, a + 1, b, a + 2, b + 1, c, a + 3, b + 2, c + 1, d), lower(schur))


@kernel
def forward_block(p: int, values: LaneArray, block: Leaf, x: LaneArray) -> None:
    """Do the forward substitution in `x` for a four-column block whose values start at `p`."""
    x0, x1, x2, x3 = _four(x, block.column)
    x1 -= values[p + 1] * x0
    x2 = x2 - values[p + 2] * x0 - values[p + SECOND + 1] * x1
    x3 = x3 - values[p + 3] * x0 - values[p + SECOND + 2] * x1 - values[p + THIRD + 1] * x2
    _put(x, block.column, (x0, x1, x2, x3))
    below = plus(_four(x, block.row), -x0, _four(values, p + SECOND - 4))
    below = plus(below, -x1, _four(values, p + THIRD - 4))
    below = plus(below, -x2, _four(values, p + FOURTH - 4))
    _put(x, block.row, plus(below, -x3, _four(values, p + END - 4)))


@kernel
def backward_block(p: int, values: LaneArray, block: Leaf, x: LaneArray) -> None:
    """Do the back substitution in `x` for a four-column block whose values start at `p`."""
    (x0, x1, x2, x3), below = _four(x, block.column), _four(x, block.row)
    x3 -= dot(_four(values, p + END - 4), below)
    x2 = x2 - dot(_four(values, p + FOURTH - 4), below) - values[p + THIRD + 1] * x3
    x1 -= dot(_four(values, p + THIRD - 4), below)
    x1 = x1 - values[p + SECOND + 2] * x3 - values[p + SECOND + 1] * x2
    x0 -= dot(_four(values, p + SECOND - 4), below)
    x0 = x0 - values[p + 3] * x3 - values[p + 2] * x2 - values[p + 1] * x1
    _put(x, block.column, (x0, x1, x2, x3))
