"""The place at which a law is asked for its curve."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core.tape.tracing import Real, clip
from ...materials.pieces import TINY

Extent = tuple[Real, Real]
"""The upper and the lower level of the length that a point stands for."""
ROUNDING = 1e-9


def share_below(level: Real, extent: Extent) -> Real:
    """How much of an extent lies below a level. What rounding leaves of it counts as nothing."""
    upper, lower = extent
    rate = (1.0 + 2.0 * ROUNDING) / np.maximum(upper - lower, TINY)
    return clip((level - lower) * rate - ROUNDING, 0.0, 1.0)


class Site(NamedTuple):
    """A point on a pile, as a soil law sees it."""

    depth: Real
    """X, below the surface [m]."""
    stress: Real
    """Vertical effective stress [kPa]."""
    width: Real
    """D, of the pile [m]."""
    share: Real
    """How far down its layer the point lies, from 0 to 1."""
    extent: tuple[Real, Real]
    """The same for the top and the bottom of the length that the point stands for."""
    mean_strength: Real
    """The mean su of the clay above the point [kPa], for the laws that ask for it."""
    cyclic: bool
    five_point: bool
    slope: Real
    """The tangent of the seabed's slope."""

    def at(self, value: Any) -> Real:
        """The local value of a layer's key."""
        if isinstance(value, Derived):
            return value.at(self)
        if not isinstance(value, tuple):
            return value
        return value[0] + (value[1] - value[0]) * self.share


@dataclass(frozen=True, eq=False)
class Derived:
    """A key that follows from others at each point, so that it does not depend on the layering."""

    at: Callable[[Site], Real]
    ends: tuple[Real, Real]

    def __str__(self) -> str:
        return f"{self.ends[0]:.7g} to {self.ends[1]:.7g}"


def varies(value: Any) -> bool:
    """Whether a layer's key changes with depth."""
    return isinstance(value, tuple | Derived)


def ends(value: Any) -> tuple[Real, Real]:
    """The values of a layer's key at its top and its bottom."""
    if isinstance(value, Derived):
        return value.ends
    return value if isinstance(value, tuple) else (value, value)


def derived(rule: Callable[..., Real], *keys: Any) -> Any:
    """The key that a rule makes of others."""
    if not any(map(varies, keys)):
        return rule(*keys)
    top, bottom = (rule(*values) for values in zip(*map(ends, keys), strict=True))
    return Derived(lambda site: rule(*map(site.at, keys)), (top, bottom))
