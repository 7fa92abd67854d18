"""Algebra of 3D vectors, the names of the degrees of freedom, and the local axes of a member."""

from typing import Literal, get_args

import numpy as np

from ..core.tape.tracing import Real, is_zero, where

Vector = tuple[Real, Real, Real]
Axes = tuple[Vector, Vector, Vector]

DofName = Literal["ux", "uy", "uz", "rx", "ry", "rz"]
DOF_NAMES: tuple[DofName, ...] = get_args(DofName)
ReactionName = Literal["fx", "fy", "fz", "mx", "my", "mz"]
REACTIONS: tuple[ReactionName, ...] = get_args(ReactionName)
ZERO: Vector = (0.0, 0.0, 0.0)
GLOBAL: Axes = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
PLUMB = 0.01
"""The sine of the angle from the vertical up to which a beam counts as vertical, and so takes its
local axes as a pile does."""


def dot(a: Vector, b: Vector) -> Real:
    """Return the scalar product of two 3D vectors."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    """Return the vector product a x b."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def times(factor: Real, a: Vector) -> Vector:
    """Return the vector `a` multiplied by the scalar `factor`."""
    return factor * a[0], factor * a[1], factor * a[2]


def plus(a: Vector, b: Vector, factor: Real = 1.0) -> Vector:
    """Return the vector a + factor * b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


def norm(a: Vector) -> Real:
    """Return the Euclidean length of a vector."""
    return np.sqrt(dot(a, a))


def unit(a: Vector) -> Vector:
    """Return the unit vector in the direction of `a`."""
    length = norm(a)
    return a[0] / length, a[1] / length, a[2] / length


def to_local(axes: Axes, a: Vector) -> Vector:
    """Return the components of the global vector `a` along three local unit `axes`."""
    return dot(axes[0], a), dot(axes[1], a), dot(axes[2], a)


def to_global(axes: Axes, a: Vector) -> Vector:
    """Return the global components of a vector `a` that is given in the local `axes`."""
    return plus(plus(times(a[0], axes[0]), axes[1], a[1]), axes[2], a[2])


def member_axes(along: Vector, roll: Real, *, upright: bool, towards: Vector | None = None) -> Axes:
    """Return the unit vectors of a member's local x, y and z axes, in global components.

    Local x runs `along` the member. Local y is the perpendicular direction nearest to `towards`.
    Without `towards`, y is nearest to global y for a pile (`upright`) or a vertical beam; for any
    other beam y is horizontal and z points upward. Finally y and z are rotated about x by `roll`
    [deg].
    """
    x, wanted = unit(along), towards or GLOBAL[1]
    level = cross(GLOBAL[2], x)
    plumb = upright or towards is not None or norm(level) <= PLUMB
    towards_y = plus(wanted, x, -dot(wanted, x))
    a, b, c = (where(plumb, yes, no) for yes, no in zip(towards_y, level, strict=True))
    y = unit((a, b, c))
    if not is_zero(roll):
        y = plus(times(np.cos(np.radians(roll)), y), cross(x, y), np.sin(np.radians(roll)))
    return x, y, cross(x, y)
