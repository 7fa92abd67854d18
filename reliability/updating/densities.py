"""Mixtures of normal distributions that differ from the standard normal in a few directions."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, special

from ...core.aliases import Values

MANY, BULK = 16, 0.7
"""Constants for judging sampling noise from the principal standard deviations of a sample.

That is done only in MANY dimensions or more. If their true values are all 1, noise spreads them
over 1 +- d, and their interquartile range is nearly BULK times d.
"""


class Normal(NamedTuple):
    """A multivariate normal distribution that has unit variance in all but a few directions.

    Its standard deviations are `scales` along the orthonormal columns of `basis`.
    """

    mean: Values
    basis: Values
    scales: Values

    @classmethod
    def standard(cls, size: int) -> "Normal":
        """Return the standard normal distribution in `size` dimensions."""
        return cls(np.zeros(size), np.zeros((size, 0)), np.zeros(0))

    @classmethod
    def fitted(
        cls, rows: Values, effective_sample_size: float, free: Any, *, estimate_noise: bool = True
    ) -> "Normal":
        """Fit a normal distribution to the samples `rows`, in the coordinates that `free` marks.

        A principal variance differs from 1 only if sampling noise could not explain it (Marchenko
        and Pastur 1967), and the rest of the mean is shrunk as by James and Stein (1961). The noise
        follows from `effective_sample_size`. `estimate_noise` assumes that most true variances are
        1, and raises the noise if their scatter shows the samples to be less independent.
        """
        own, size = rows[:, free], rows.shape[1]
        middle, noise = own.mean(axis=0), own.shape[1] / effective_sample_size
        lengths, axes = np.zeros(0), np.zeros((0, len(middle)))
        if noise < 1.0:
            variances, columns = np.linalg.eigh((own - middle).T @ (own - middle) / len(own))
            lengths, axes = np.sqrt(np.maximum(variances, 1e-15)), columns.T
        if estimate_noise and len(lengths) >= MANY:
            low, high = np.quantile(lengths, [0.25, 0.75])
            noise = max(noise, min(((high - low) / BULK) ** 2, 0.5))
        kept = np.abs(lengths - 1.0) > np.sqrt(noise)
        axes = axes[kept]
        along = (axes @ middle) @ axes
        rest, stray = middle - along, noise * (1.0 - len(axes) / max(own.shape[1], 1))
        mean, basis = np.zeros(size), np.zeros((size, len(axes)))
        mean[free] = along + rest * max(1.0 - stray / max(rest @ rest, 1e-300), 0.0)
        basis[free] = axes.T
        return cls(mean, basis, lengths[kept])

    @classmethod
    def from_misfits(cls, rows: Values, misfits: Values, free: Any) -> "Normal":
        """Return the posterior of a standard normal prior, with the measurements linearised.

        The `misfits` (by measurement and sample, in standard deviations) are regressed on the
        coordinates of the samples `rows` that `free` marks. What the regression leaves unexplained
        adds to the measurement errors, as in Arasaratnam et al. (2007).
        """
        own, size = rows[:, free], rows.shape[1]
        if not len(misfits) or 2 * own.shape[1] > len(own):
            return cls.standard(size)
        terms = np.column_stack([np.ones(len(own)), own])
        fit = np.linalg.lstsq(terms, misfits.T, rcond=None)[0]
        fit /= np.sqrt(1.0 + np.var(terms @ fit - misfits.T, axis=0))
        axes, slopes, mixes = np.linalg.svd(fit[1:], full_matrices=False)
        basis = np.zeros((size, len(slopes)))
        basis[free] = axes
        mean = -basis @ (slopes / (1.0 + slopes**2) * (mixes @ fit[0]))
        return cls(mean, basis, (1.0 + slopes**2) ** -0.5)

    def corrected(self, rows: Values, effective_sample_size: float, free: Any) -> "Normal":
        """Return this distribution, adjusted where the samples `rows` differ by more than noise.

        The samples are compared with it only in the coordinates that `free` marks.
        """
        rest = Normal.fitted(self.standardised(rows), effective_sample_size, free)
        span = np.zeros((len(self.mean), 0))
        if len(self.scales) + len(rest.scales):
            span = linalg.orth(np.hstack([self.basis, rest.basis]))
        root = self._stretched(rest._stretched(span.T, rest.scales), self.scales) @ span
        _, scales, axes = np.linalg.svd(root)
        return Normal(self.at(rest.mean[None])[0], span @ axes.T, scales)

    def _stretched(self, rows: Values, scales: Values) -> Values:
        return rows + ((rows @ self.basis) * (scales - 1.0)) @ self.basis.T

    def at(self, standard: Values) -> Values:
        """Transform rows of standard normal values to samples of this distribution."""
        return self.mean + self._stretched(standard, self.scales)

    def standardised(self, rows: Values) -> Values:
        """Transform samples of this distribution to rows of standard normal values."""
        return self._stretched(rows - self.mean, 1.0 / self.scales)

    def simplified(self, most: int) -> "Normal":
        """Return a copy that keeps only the `most` directions whose variance is furthest from 1."""
        kept = np.argsort(-np.abs(np.log(self.scales)))[:most]
        return self._replace(basis=self.basis[:, kept], scales=self.scales[kept])

    def widened(self, factor: float, least: Any = 0.0) -> "Normal":
        """Return a copy with its standard deviations `scales` multiplied by `factor`.

        None of the new scales is below `least`.
        """
        return self._replace(scales=np.maximum(factor * self.scales, least))


class Density:
    """A Gaussian mixture of the distributions `normals` and of unit normals about `centres`.

    `shares` holds the components' weights, in that order.
    """

    def __init__(
        self, normals: Sequence[Normal], shares: Any = (1.0,), centres: Values | None = None
    ) -> None:
        self.normals, self.shares = normals, np.asarray(shares) / np.sum(shares)
        self.centres = np.zeros((0, len(normals[0].mean))) if centres is None else centres

    def _component_logs(self, rows: Values) -> Values:
        """Return the log of each component's density times its share, by row and component."""
        own = [
            -0.5 * (x.standardised(rows) ** 2).sum(axis=1) - np.log(x.scales).sum()
            for x in self.normals
        ]
        squares = (rows**2).sum(axis=1, keepdims=True) + (self.centres**2).sum(axis=1)
        return np.column_stack([*own, rows @ self.centres.T - 0.5 * squares]) + np.log(self.shares)

    def log(self, rows: Values) -> Values:
        """Return the mixture's log density at each row, without the constant factor in 2 pi."""
        return np.asarray(np.logaddexp.reduce(self._component_logs(rows), axis=1))

    def _move(self, parts: Any, rows: Values, spread: float, random: np.random.Generator) -> Values:
        noise, means = random.standard_normal(rows.shape), [x.mean for x in self.normals]
        for i, normal in enumerate(self.normals):
            noise[parts == i] = normal.at(noise[parts == i]) - normal.mean
        centres = np.vstack([*means, self.centres])[parts]
        return np.asarray(centres + np.sqrt(1.0 - spread**2) * (rows - centres) + spread * noise)

    def draw(self, random: np.random.Generator, count: int) -> Values:
        """Draw `count` independent samples from the mixture."""
        parts = random.choice(len(self.shares), count, p=self.shares)
        return self._move(parts, np.zeros((count, self.centres.shape[1])), 1.0, random)

    def propose(self, rows: Values, spread: float, random: np.random.Generator) -> Values:
        """Propose a Markov chain move from each row, reversible with respect to this mixture.

        It is a preconditioned Crank-Nicolson step (Cotter et al. 2013) within a randomly chosen
        component. `spread` is the step size, from 0 (no move) to 1 (a fresh draw).
        """
        parts = self._component_logs(rows)
        chosen = np.argmax(parts + random.gumbel(size=parts.shape), axis=1)
        return self._move(chosen, rows, spread, random)

    def responsibilities(self, rows: Values) -> Values:
        """Return each component's probability of having drawn a sample, averaged over `rows`."""
        return np.asarray(special.softmax(self._component_logs(rows), axis=1).mean(axis=0))
