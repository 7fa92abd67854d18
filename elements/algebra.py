"""Algebra on the four degrees of freedom of one plane, in tuples that stay in registers."""

from typing import TypeAlias

from ..core.simd.jit import kernel
from ..core.simd.lanes import Lanes, splat

Vector4: TypeAlias = tuple[Lanes, Lanes, Lanes, Lanes]
Matrix4: TypeAlias = tuple[Vector4, Vector4, Vector4, Vector4]


@kernel
def zeros() -> Vector4:
    """The zero vector."""
    zero = splat(0.0)
    return zero, zero, zero, zero


@kernel
def dot(a: Vector4, b: Vector4) -> Lanes:
    """The scalar product."""
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])


@kernel
def times(factor: Lanes, a: Vector4) -> Vector4:
    """A multiple of a vector."""
    return factor * a[0], factor * a[1], factor * a[2], factor * a[3]


@kernel
def plus(a: Vector4, factor: Lanes, b: Vector4) -> Vector4:
    """a + factor b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2], a[3] + factor * b[3]


@kernel
def apply(m: Matrix4, a: Vector4) -> Vector4:
    """A matrix times a vector."""
    return dot(m[0], a), dot(m[1], a), dot(m[2], a), dot(m[3], a)


@kernel
def plus_matrix(m: Matrix4, factor: Lanes, n: Matrix4) -> Matrix4:
    """m + factor n."""
    return (
        plus(m[0], factor, n[0]),
        plus(m[1], factor, n[1]),
        plus(m[2], factor, n[2]),
        plus(m[3], factor, n[3]),
    )


@kernel
def plus_outer(m: Matrix4, factor: Lanes, a: Vector4, b: Vector4) -> Matrix4:
    """m + factor a b^T."""
    return (
        plus(m[0], factor * a[0], b),
        plus(m[1], factor * a[1], b),
        plus(m[2], factor * a[2], b),
        plus(m[3], factor * a[3], b),
    )


@kernel
def lower(m: Matrix4) -> tuple[Lanes, ...]:
    """The lower triangle, row by row."""
    return m[0][:1] + m[1][:2] + m[2][:3] + m[3]


@kernel
def flat(m: Matrix4) -> tuple[Lanes, ...]:
    """All entries, row by row."""
    return m[0] + m[1] + m[2] + m[3]
