"""Truncated distributions, computed in logarithms where the bounds lie far out in a tail."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.tape.tracing import Real
from .families import FAMILIES

FAR = 1e-200
"""The probability between the bounds below which a truncation is computed in logarithms."""
TERMS, HALVINGS, DOUBLINGS = 12, 64, 1000


def _log_phi(z: Any) -> Any:
    from scipy.special import log_ndtr

    return log_ndtr(z)


def _log_cdf(log_hazard: Any) -> Any:
    """Return the log CDF, log(1 - exp(-H)), from the logarithm of the cumulative hazard H."""
    return np.where(log_hazard < -30.0, log_hazard, np.log(-np.expm1(-np.exp(log_hazard))))


def _log(z: Any) -> Any:
    return np.log(np.maximum(z, 0.0))


def _gamma_below(z: Any, shape: Any) -> Any:
    """Return the log CDF of a standard gamma distribution, far out in its lower tail.

    This uses Kummer's function (Abramowitz and Stegun 1964, 6.5.12).
    """
    from scipy.special import gammaln, hyp1f1

    z = np.clip(z, 0.0, shape)
    return shape * _log(z) - z - gammaln(shape + 1.0) + np.log(hyp1f1(1.0, shape + 1.0, z))


def _gamma_above(z: Any, shape: Any) -> Any:
    """Return log(1 - CDF) of a standard gamma distribution, far out in its upper tail.

    This uses Legendre's continued fraction, which needs few terms there.
    """
    from scipy.special import gammaln

    rest = 0.0
    for k in range(TERMS, 0, -1):
        rest = k * (k - shape) / (z + 2.0 * k + 1.0 - shape - rest)
    found = shape * _log(z) - z - gammaln(shape) - np.log(z + 1.0 - shape - rest)
    return np.where(np.isinf(z), -np.inf, found)


LOG_TAILS: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "normal": (_log_phi, lambda z: _log_phi(-z)),
    "lognormal": (lambda z, s: _log_phi(_log(z) / s), lambda z, s: _log_phi(-_log(z) / s)),
    "gumbel": (lambda z: -np.exp(-z), lambda z: _log_cdf(-z)),
    "gumbel_min": (_log_cdf, lambda z: -np.exp(z)),
    "weibull": (lambda z, c: _log_cdf(c * _log(z)), lambda z, c: -(z**c)),
    "exponential": (lambda z: _log_cdf(_log(z)), lambda z: -z),
    "gamma": (_gamma_below, _gamma_above),
}
"""The functions log(CDF) and log(1 - CDF), for each family of distributions but uniform and beta.

They take the standardised value (x - loc) / scale, and SciPy's shape parameters.
"""


class TailTruncated:
    """A distribution truncated so far out in a tail that its probabilities need logarithms.

    `name` is the family, and `arguments` are SciPy's shapes, loc and scale. `upper` is true where
    the `bounds` lie in the upper tail, and false where they lie in the lower one.
    """

    def __init__(
        self, name: str, arguments: tuple[Real, ...], bounds: tuple[Real, Real], upper: Any
    ) -> None:
        *self.shapes, self.location, self.scale = arguments
        self.tails, self.upper = LOG_TAILS[name], upper
        self.near, self.far = np.where(upper, *bounds), np.where(upper, *bounds[::-1])
        self.log_near, self.log_far = self._log_tail(self.near), self._log_tail(self.far)

    def _log_tail(self, x: Any) -> Any:
        z, (below, above) = (x - self.location) / self.scale, self.tails
        if np.ndim(self.upper):
            return np.where(self.upper, above(z, *self.shapes), below(z, *self.shapes))
        return (above if self.upper else below)(z, *self.shapes)

    def cdf(self, x: Real) -> Any:
        """Return the cumulative probability at `x` of the truncated distribution."""
        x = np.clip(x, np.minimum(self.near, self.far), np.maximum(self.near, self.far))
        inner = np.expm1(self._log_tail(x) - self.log_near) / np.expm1(self.log_far - self.log_near)
        return np.where(self.upper, inner, 1.0 - inner)

    def quantile(self, below: Any, above: Any) -> Any:
        """Return the values with probability `below` under and `above` over them, by bisection."""
        inner, outer = np.where(self.upper, below, above), np.where(self.upper, above, below)
        target = np.logaddexp(self.log_near + np.log(outer), self.log_far + np.log(inner))
        low = np.zeros(target.shape)
        outwards = np.where(self.upper, 1.0, -1.0)
        width = np.abs(self.far - self.near)
        high = low + np.minimum(np.abs(self.near - self.location), width)

        def short(depth: Any) -> Any:
            return (self._log_tail(self.near + outwards * depth) > target) & (depth < width)

        for _ in range(DOUBLINGS):
            if not (more := short(high) & np.isfinite(target)).any():
                break
            high = np.where(more, np.minimum(2.0 * high, width), high)
        for _ in range(HALVINGS):
            middle = 0.5 * (low + high)
            low, high = np.where(short(middle), (middle, high), (low, middle))
        return self.near + outwards * 0.5 * (low + high)


class Truncated:
    """A SciPy distribution, truncated to `bounds` unless those are None.

    `name` is the family, and `arguments` are SciPy's shapes, loc and scale. `before`, `kept` and
    `after` are the untruncated probabilities below, between and above the bounds.
    """

    def __init__(
        self, name: str, arguments: tuple[Real, ...], bounds: tuple[Real, Real] | None
    ) -> None:
        from scipy import stats

        self.family, self.arguments = getattr(stats, FAMILIES[name].scipy), arguments
        self.before: Any = 0.0
        self.after: Any = 0.0
        self.kept: Any = 1.0
        self.far: TailTruncated | None = None
        if bounds:
            (self.before, up_to), (onwards, self.after) = (
                [tail(x, *arguments) for x in bounds] for tail in (self.family.cdf, self.family.sf)
            )
            self.kept = np.where(self.before < 0.5, up_to - self.before, onwards - self.after)
            if np.any(self.kept < FAR):
                self.far = TailTruncated(name, arguments, bounds, self.before >= 0.5)

    def cdf(self, x: Real) -> Any:
        """Return the cumulative probability at `x` of the truncated distribution."""
        share = np.where(
            self.before < 0.5,
            (self.family.cdf(x, *self.arguments) - self.before) / self.kept,
            1.0 - (self.family.sf(x, *self.arguments) - self.after) / self.kept,
        )
        if self.far:
            share = np.where(self.kept < FAR, self.far.cdf(x), share)
        return np.clip(share, 0.0, 1.0)

    def quantile(self, below: Any, above: Any) -> Any:
        """Return the values of the truncated distribution with cumulative probability `below`.

        `above` is 1 - `below`, passed separately to keep its precision in the upper tail.
        """
        under, over = self.before + self.kept * below, self.after + self.kept * above
        values = np.where(
            under < 0.5,
            self.family.ppf(under, *self.arguments),
            self.family.isf(over, *self.arguments),
        )
        if self.far:
            return np.where(self.kept < FAR, self.far.quantile(below, above), values)
        return values
