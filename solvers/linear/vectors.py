"""Operations on vectors of forces or displacements, for four samples at once."""

import numpy as np

from ...core.simd.arrays import LaneArray
from ...core.simd.jit import kernel
from ...core.simd.lanes import Lanes, Mask, splat


@kernel
def clear(vector: LaneArray) -> None:
    """Set a vector to zero."""
    for i in range(len(vector)):
        vector[i] = splat(0.0)


@kernel
def copy(source: LaneArray, target: LaneArray) -> None:
    """Copy the vector `source` into `target`."""
    for i in range(len(target)):
        target[i] = source[i]


@kernel
def copy_where(chosen: Mask, source: LaneArray, target: LaneArray) -> None:
    """Copy the vector `source` into `target`, for the `chosen` samples (SIMD lanes) only."""
    for i in range(len(target)):
        target[i] = np.where(chosen, source[i], target[i])


@kernel
def inner(size: int, a: LaneArray, b: LaneArray) -> Lanes:
    """Return the scalar product of the first `size` items: the free degrees of freedom."""
    even, odd = a[size - 1] * b[size - 1] if size & 1 else splat(0.0), splat(0.0)
    for i in range(0, size - 1, 2):  # The CPU can overlap two independent sums.
        even += a[i] * b[i]
        odd += a[i + 1] * b[i + 1]
    return even + odd


@kernel
def largest(size: int, vector: LaneArray) -> Lanes:
    """Return the greatest absolute value among the first `size` items of a vector."""
    most = splat(0.0)
    for i in range(size):
        most = np.maximum(most, abs(vector[i]))
    return most
