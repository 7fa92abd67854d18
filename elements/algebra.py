"""Algebra of 4-vectors and 4 x 4 matrices, for the four degrees of freedom of a bending plane.

Vectors and matrices are tuples, so that compiled code keeps them in processor registers.
"""

from typing import TypeAlias

from ..core.simd.jit import kernel
from ..core.simd.lanes import Lanes, splat

Vector4: TypeAlias = tuple[Lanes, Lanes, Lanes, Lanes]
Matrix4: TypeAlias = tuple[Vector4, Vector4, Vector4, Vector4]


@kernel
def zeros() -> Vector4:
    """Return the zero vector with four components."""
    zero = splat(0.0)
    return zero, zero, zero, zero


@kernel
def dot(a: Vector4, b: Vector4) -> Lanes:
    """Return the scalar product of two 4-vectors."""
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])


@kernel
def times(factor: Lanes, a: Vector4) -> Vector4:
    """Return the vector `a` multiplied by the scalar `factor`."""
    return factor * a[0], factor * a[1], factor * a[2], factor * a[3]


@kernel
def plus(a: Vector4, factor: Lanes, b: Vector4) -> Vector4:
    """Return the vector a + factor * b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2], a[3] + factor * b[3]


@kernel
def apply(m: Matrix4, a: Vector4) -> Vector4:
    """Return the matrix-vector product m a."""
    return dot(m[0], a), dot(m[1], a), dot(m[2], a), dot(m[3], a)


@kernel
def plus_matrix(m: Matrix4, factor: Lanes, n: Matrix4) -> Matrix4:
    """Return the matrix m + factor * n."""
    return (
        plus(m[0], factor, n[0]),
        plus(m[1], factor, n[1]),
        plus(m[2], factor, n[2]),
        plus(m[3], factor, n[3]),
    )


@kernel
def plus_outer(m: Matrix4, factor: Lanes, a: Vector4, b: Vector4) -> Matrix4:
    """Return the matrix m + factor * a b^T, a rank-one update of `m`."""
    return (
        plus(m[0], factor * a[0], b),
        plus(m[1], factor * a[1], b),
        plus(m[2], factor * a[2], b),
        plus(m[3], factor * a[3], b),
    )


@kernel
def lower(m: Matrix4) -> tuple[Lanes, ...]:
    """Return the ten entries of a 4 x 4 matrix's lower triangle and diagonal, row by row."""
    return m[0][:1] + m[1][:2] + m[2][:3] + m[3]


@kernel
def flat(m: Matrix4) -> tuple[Lanes, ...]:
    """Return the sixteen entries of a 4 x 4 matrix as one tuple, row by row."""
    return m[0] + m[1] + m[2] + m[3]
