"""The families of distributions: their native parameters, and how those follow from moments."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...core.tape.tracing import Real

GUMBEL_SCALE = np.sqrt(6.0) / np.pi


class Family(NamedTuple):
    """A family of distributions, and the conversion of its input keys to the arguments of SciPy.

    `scipy` is its name in scipy.stats, and `native` are the keys of its own parameters. Each
    function takes a `Distribution` whose expressions have been evaluated.
    """

    scipy: str
    native: tuple[str, ...]
    mean: Callable[[Any], Real]
    """The function that returns a `Distribution`'s mean from its family's own parameters.

    Those are keys such as `shape` and `scale`, or `mu` and `sigma`.
    """
    from_native: Callable[[Any], tuple[Real, ...]]
    """The function that returns SciPy's shapes, `loc` and `scale` for a `Distribution`.

    It serves where the family's own parameters, such as `mu` and `sigma`, are given, and no mean.
    """
    from_moments: Callable[[Any, Real, Real], tuple[Real, ...]]
    """The function that converts a mean and a standard deviation to SciPy's arguments."""


def _gamma(x: Real) -> Real:
    """Return the gamma function of `x`, by Stirling's series at x + 10 and recurrence down to x.

    Unlike SciPy's, it also accepts the symbolic values with which formulas are recorded.
    """
    z = x + 10.0
    series = (1.0 / 12.0 - (1.0 / 360.0 - 1.0 / (1260.0 * z * z)) / (z * z)) / z
    value = np.exp((z - 0.5) * np.log(z) - z + series) * np.sqrt(2.0 * np.pi)
    for step in range(10):
        value = value / (x + step)
    return value


def start_of(d: Any) -> Real:
    """Return the lower end of a shiftable distribution, such as a lognormal: `location`, or 0."""
    return 0.0 if d.location is None else d.location


def _lognormal(d: Any, mean: Real, std: Real) -> tuple[Real, ...]:
    sigma = np.sqrt(np.log1p((std / (mean - start_of(d))) ** 2))
    return sigma, start_of(d), (mean - start_of(d)) * np.exp(-0.5 * sigma**2)


def _weibull(d: Any, mean: Real, std: Real) -> tuple[Real, ...]:
    from scipy.special import gammaln

    inverse = np.geomspace(1e-4, 20.0, 20_000)
    spread = np.log(np.expm1(gammaln(1.0 + 2.0 * inverse) - 2.0 * gammaln(1.0 + inverse))) / 2.0
    found = np.exp(np.interp(np.log(std / (mean - start_of(d))), spread, np.log(inverse)))
    return 1.0 / found, start_of(d), (mean - start_of(d)) / _gamma(1.0 + found)


def _beta(d: Any, mean: Real, std: Real) -> tuple[Real, ...]:
    size = (mean - d.lower) * (d.upper - mean) / std**2 - 1.0
    share = (mean - d.lower) / (d.upper - d.lower)
    return share * size, (1.0 - share) * size, d.lower, d.upper - d.lower


def _gumbel(name: str, sign: float) -> Family:
    return Family(
        name,
        ("location", "scale"),
        lambda d: d.location + sign * np.euler_gamma * d.scale,
        lambda d: (d.location, d.scale),
        lambda d, mean, std: (
            mean - sign * np.euler_gamma * GUMBEL_SCALE * std,
            GUMBEL_SCALE * std,
        ),
    )


FAMILIES = {
    "normal": Family(
        "norm",
        ("mu", "sigma"),
        lambda d: d.mu,
        lambda d: (d.mu, d.sigma),
        lambda d, mean, std: (mean, std),
    ),
    "lognormal": Family(
        "lognorm",
        ("mu", "sigma"),
        lambda d: start_of(d) + np.exp(d.mu + 0.5 * d.sigma**2),
        lambda d: (d.sigma, start_of(d), np.exp(d.mu)),
        _lognormal,
    ),
    "gumbel": _gumbel("gumbel_r", 1.0),
    "gumbel_min": _gumbel("gumbel_l", -1.0),
    "weibull": Family(
        "weibull_min",
        ("shape", "scale"),
        lambda d: start_of(d) + d.scale * _gamma(1.0 + 1.0 / d.shape),
        lambda d: (d.shape, start_of(d), d.scale),
        _weibull,
    ),
    "uniform": Family(
        "uniform",
        ("lower", "upper"),
        lambda d: 0.5 * (d.lower + d.upper),
        lambda d: (d.lower, d.upper - d.lower),
        lambda d, mean, std: (mean - np.sqrt(3.0) * std, np.sqrt(12.0) * std),
    ),
    "exponential": Family(
        "expon",
        ("rate",),
        lambda d: start_of(d) + 1.0 / d.rate,
        lambda d: (start_of(d), 1.0 / d.rate),
        lambda d, mean, std: (mean - std, std),
    ),
    "gamma": Family(
        "gamma",
        ("shape", "scale"),
        lambda d: start_of(d) + d.shape * d.scale,
        lambda d: (d.shape, start_of(d), d.scale),
        lambda d, mean, std: (
            ((mean - start_of(d)) / std) ** 2,
            start_of(d),
            std**2 / (mean - start_of(d)),
        ),
    ),
    "beta": Family(
        "beta",
        ("a", "b"),
        lambda d: d.lower + (d.upper - d.lower) * d.a / (d.a + d.b),
        lambda d: (d.a, d.b, d.lower, d.upper - d.lower),
        _beta,
    ),
}
SHIFTABLE = ("lognormal", "weibull", "gamma", "exponential")
"""The families of distributions that start at 0, or at the input key `location` if it is given.

The exception is an exponential given by mean and standard deviation, which starts at mean - std.
"""
