"""The state of the soil at a point of a pile (`Site`), and properties that vary with depth."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...core.tape.tracing import Real, clip
from ...materials.pieces import TINY

Extent = tuple[Real, Real]
"""The upper and lower level [m] of the length of member that an integration point represents."""
ROUNDING = 1e-9


def share_below(level: Real, extent: Extent) -> Real:
    """Return the fraction, from 0 to 1, of the range `extent` (upper, lower) below a `level`.

    A fraction that is within rounding error of 0 or 1 is made exactly that.
    """
    upper, lower = extent
    rate = (1.0 + 2.0 * ROUNDING) / np.maximum(upper - lower, TINY)
    return clip((level - lower) * rate - ROUNDING, 0.0, 1.0)


class PileInLayer(NamedTuple):
    """The dimensions [m] and loading of a pile in one layer, for checking a soil law's range."""

    width: Real
    embedment: Real
    depth: Real
    """The greatest depth [m] below the surface that the pile reaches within this layer."""
    cyclic: bool
    above_next: Real
    """The height [m] of the pile's toe above the next layer.

    It is negative if the pile goes on into that layer, and 0 if there is none.
    """

    def static(self, law: str) -> Iterator[tuple[Real, str]]:
        """Yield one (condition, warning), against cyclic loading on a `law` that is static only.

        The condition is true if the loading is static. The warning is issued if it is false.
        """
        yield (
            not self.cyclic,
            f'has loading = "cyclic", but {law} stays static. Reduce it yourself.',
        )

    def width_within(self, bounds: tuple[float, float], law: str) -> tuple[Real, str]:
        """Return the (condition, warning) that the pile's width is within a law's `bounds` [m]."""
        return (
            (self.width >= 0.999 * bounds[0]) & (self.width <= 1.001 * bounds[1]),
            f"has a width outside {bounds[0]:g} to {bounds[1]:g} m, the range of {law}.",
        )


class Surroundings(Protocol):
    """What a soil law may read beyond its own point: the pile's toe and bore, and other layers."""

    surface: Real
    toe_level: Real
    bore: Real
    """The inner diameter [m] of an open-ended pile at its toe, or 0 for a closed one."""

    def pore_pressure(self, level: Real) -> Real:
        """Return the hydrostatic pore pressure at a level, less that at the surface [kPa]."""

    def stratum_top(self, index: int) -> Real:
        """Return the top level [m] of the stratum that holds layer `index`.

        A stratum is a run of adjacent layers with the same soil model.
        """

    def adhesion(self) -> Real:
        """Return the mean API adhesion factor alpha of the clay in the top 20 m of embedment."""


class Site(NamedTuple):
    """The input of a soil law at one point of a pile or wall: depth, stress, width and so on."""

    depth: Real
    """The depth X of the point below the soil surface [m], as the soil law is to use it.

    Under a scour hole it goes gradually over to the depth below the original surface. For a p-y
    curve with the option `georgiadis`, it is the equivalent depth in uniform soil.
    """
    stress: Real
    """The vertical effective stress at the point [kPa]."""
    width: Real
    """The pile's width or diameter D [m]."""
    share: Real
    """The relative position of the point in its soil layer: 0 at the top, 1 at the bottom."""
    extent: tuple[Real, Real]
    """The top and bottom of the length of pile that the point represents, as relative positions in
    its soil layer: 0 at the layer's top, 1 at its bottom.
    """
    mean_strength: Real
    """The mean undrained strength su of the clay above the point [kPa].

    It is None unless the layer's p-y law asks for it, by its flag `averages_strength`.
    """
    cyclic: bool
    five_point: bool
    slope: Real
    """The tangent of the angle at which the seabed slopes."""
    level: Real
    levels: Extent
    """The upper and lower level [m] of the length of pile around the point, for averaging.

    A soil property that comes from a CPT or from rows of [level, value] takes its mean over this.
    """
    layer: int
    ground: Surroundings
    beneath: Extent | None = None
    """At a pile's toe, the levels [m] of the toe and of a point just below it; elsewhere None.

    A soil property from a CPT or from rows of [level, value] is averaged around the toe, but capped
    at its mean between these two levels. So stronger soil above the toe cannot raise it.
    """

    @property
    def embedment(self) -> Real:
        """The embedded length L of the pile [m], from the soil surface to the toe."""
        return self.ground.surface - self.ground.toe_level

    def halves(self) -> tuple["Site", "Site"]:
        """Return two copies of this point, for the upper and lower half of its length of pile.

        In them, a soil property from a CPT or from rows of [level, value] is averaged over that
        half. One that varies linearly over the layer is read at the outer end of the half.
        """
        (upper, lower), (first, last) = self.levels, self.extent
        middle = 0.5 * (upper + lower)
        return (
            self._replace(share=first, levels=(upper, middle)),
            self._replace(share=last, levels=(middle, lower)),
        )

    def averaged(self, mean: Callable[[Real, Real], Real]) -> Real:
        """Return a soil property's mean over the length of pile that this point represents.

        `mean(upper, lower)` gives its mean between two levels [m]. At a pile's toe, the result is
        capped at the mean just below the toe.
        """
        around = mean(*self.levels)
        return around if self.beneath is None else np.minimum(around, mean(*self.beneath))

    def at(self, value: Any) -> Real:
        """Return the value of a soil layer's property, such as su, at this point of a pile or wall.

        `value` is a constant, a (top, bottom) pair that varies linearly over the layer, or a
        `Derived`, which computes its own value from the point.
        """
        if isinstance(value, Derived):
            return value.at(self)
        if not isinstance(value, tuple):
            return value
        return value[0] + (value[1] - value[0]) * self.share


@dataclass(frozen=True, eq=False)
class Derived:
    """A soil property that is computed at each point, such as a default that follows from su.

    So it does not depend on how the soil is cut into layers. `at` gives its value at a `Site`, and
    `ends` are its values at the top and bottom of the layer.
    """

    at: Callable[[Site], Real]
    ends: tuple[Real, Real]

    def __str__(self) -> str:
        return f"{self.ends[0]:.7g} to {self.ends[1]:.7g}"


class ByLevel(Derived):
    """A soil property that varies with level, such as one from rows or from a CPT sounding.

    Each integration point takes the `mean` over the length that it represents, so that a thin lens
    counts. `ends` are the least and the greatest value in the layer.
    """

    def __init__(
        self, mean: Callable[[Real, Real], Real], extremes: tuple[Real, Real], origin: str
    ) -> None:
        super().__init__(lambda site: site.averaged(mean), extremes)
        self.mean, self.origin = mean, origin

    def __str__(self) -> str:
        return f"{self.ends[0]:.4g} to {self.ends[1]:.4g} ({self.origin})"


def varies(value: Any) -> bool:
    """Whether a soil layer's property changes with depth, rather than being one number."""
    return isinstance(value, tuple | Derived)


def ends(value: Any) -> tuple[Real, Real]:
    """Return the values of a soil property at the top and at the bottom of its layer.

    For a property given by level (`ByLevel`), they are its two extremes in the layer.
    """
    if isinstance(value, Derived):
        return value.ends
    return value if isinstance(value, tuple) else (value, value)


def derived(rule: Callable[..., Real], *keys: Any) -> Any:
    """Return the soil property that the function `rule` computes from the properties `keys`.

    The result is a constant if all of them are. Otherwise it is evaluated at each point.
    """
    if not any(map(varies, keys)):
        return rule(*keys)
    top, bottom = (rule(*values) for values in zip(*map(ends, keys), strict=True))
    if all(isinstance(x, ByLevel) for x in keys if varies(x)):

        def mean(*levels: Real) -> Real:
            return rule(*(x.mean(*levels) if varies(x) else x for x in keys))

        return ByLevel(mean, (top, bottom), "by level")
    return Derived(lambda site: rule(*map(site.at, keys)), (top, bottom))
