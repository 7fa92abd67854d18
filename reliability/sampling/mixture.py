"""The Gaussian mixture that importance sampling draws from, in standard normal space."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ...core.aliases import Values

DEFENSIVE = 0.05
"""The share of the importance sampling mixture that stays at the origin, which keeps every sample's
weight bounded (Hesterberg 1995)."""
KEPT = 0.3
"""The share that the initial importance sampling mixture keeps when it is refitted to samples."""


def shares_of(distances: Values) -> Values:
    """Return the mixture shares of the origin and then of design points at the given `distances`.

    The distances are reliability indices. The shares are flatter than the failure probabilities, so
    that unlikely design points still get a few samples.
    """
    origin = np.ones((*distances.shape[:-1], 1))
    if not distances.shape[-1]:
        return origin
    chances = special.log_ndtr(-distances)
    others = 0.5 * (special.softmax(chances, axis=-1) + special.softmax(0.5 * chances, axis=-1))
    return np.concatenate([DEFENSIVE * origin, (1.0 - DEFENSIVE) * others], axis=-1)


class Mixture(NamedTuple):
    """A mixture of isotropic normal distributions in standard normal space.

    Each component has a centre, a share and a standard deviation. The first centre is the origin.
    Any leading axes of the arrays stand for separate mixtures.
    """

    centres: Values
    shares: Values
    deviations: Values

    @classmethod
    def about(cls, centres: Values, shares: Values) -> "Mixture":
        """Return a mixture of unit normals about the origin and each of the `centres`.

        `shares` holds the origin's share first.
        """
        *mixtures, count, size = centres.shape
        centres = np.concatenate([np.zeros((*mixtures, 1, size)), centres], axis=-2)
        return cls(centres, shares, np.ones(count + 1))

    def _ratios(self, u: Values) -> Values:
        """Return each component's share times its density, over the standard normal density.

        The result is indexed by row of `u` and by component.
        """
        centres, deviations = self.centres, self.deviations
        exponents = u @ centres.swapaxes(-1, -2) - 0.5 * (centres**2).sum(axis=-1)[..., None, :]
        if np.any(deviations != 1.0):
            squares = 0.5 * (u**2).sum(axis=-1, keepdims=True)
            exponents = (exponents - squares) / deviations**2 + squares
            exponents -= u.shape[-1] * np.log(deviations)
        return np.exp(np.minimum(exponents, 700.0)) * self.shares[..., None, :]

    def draw(self, random: np.random.Generator, count: int) -> tuple[Values, Values]:
        """Return `count` samples of the mixture and their importance weights.

        A weight is the standard normal density over the mixture's density.
        """
        *mixtures, _, size = self.centres.shape
        edges = np.cumsum(self.shares, axis=-1)[..., None, :-1]
        chosen = np.sum(random.random((*mixtures, count, 1)) >= edges, axis=-1, keepdims=True)
        noise = self.deviations[chosen] * random.standard_normal((*mixtures, count, size))
        u = np.take_along_axis(self.centres, chosen, -2) + noise
        return u, 1.0 / self._ratios(u).sum(axis=-1)

    def fitted(self, u: Values, weights: Values, first: "Mixture") -> "Mixture":
        """Return this mixture moved and widened to fit the failed samples `u` with their `weights`.

        This is one step of the cross-entropy method (Kurtz and Song 2013). Each change is shrunk by
        what sampling noise could explain, as by James and Stein (1961). The initial mixture `first`
        keeps a share in the result.
        """
        size, ratios = u.shape[1], self._ratios(u)
        claims = (weights / weights.sum())[:, None] * ratios / ratios.sum(axis=1, keepdims=True)
        used = claims.sum(axis=0) > 1e-3 / len(self.shares)
        shares = claims[:, used].sum(axis=0)
        claims, centres = claims[:, used] / shares, self.centres[used]
        noise, moves = (claims**2).sum(axis=0), claims.T @ u - centres
        lengths = np.maximum((moves**2).sum(axis=1), 1e-300)
        centres = centres + np.maximum(1.0 - size * noise / lengths, 0.0)[:, None] * moves
        apart = (u**2).sum(axis=1)[:, None] - 2.0 * u @ centres.T + (centres**2).sum(axis=1)
        variances = (claims * apart).sum(axis=0) / size - np.sqrt(2.0 * noise / size)
        kept = KEPT * first.shares
        kept[0] = first.shares[0] if len(kept) > 1 else KEPT
        return Mixture(
            np.vstack([first.centres, centres]),
            np.concatenate([kept, (1.0 - kept.sum()) * shares / shares.sum()]),
            np.concatenate([first.deviations, np.sqrt(np.maximum(variances, 1.0))]),
        )
