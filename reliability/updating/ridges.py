"""Find the measurements that depend on only one or two directions, and tabulate their posterior.

The force in one rod among many is such a reading: it ties that rod's gap to its stiffness along a
thin curve (a ridge), or says that it is slack. No normal density fits a dozen of those at once. The
directions are the active subspace of Constantine (2015). The tables only guide the sampling.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import interpolate, ndimage, special

from ...core.aliases import Values
from .joint import Joint
from .model_at_time import SolveCounter
from .warp import NODES, Ridge, Warp

SAMPLES, STEP, MOST_COORDINATES, MOST_RIDGES = 48, 0.02, 400, 60
"""Settings of the search for ridges, the thin curves to which precise readings confine variables.

The readings' gradients are taken at SAMPLES random points, by differences of STEP standard
deviations. No search is made with over MOST_COORDINATES variables to update, and at most
MOST_RIDGES ridges are kept.
"""
STEEP = 1.5
"""The sensitivity above which a measurement is precise enough to confine the posterior to a curve.

It is the change in the predicted reading, in standard deviations of the measurement error, for one
standard deviation of the variables.
"""
WITHIN, APART = 0.95, 0.35
"""Thresholds for grouping measurements by the plane in standard normal space that they depend on.

A measurement belongs to a plane if more than the share WITHIN of its squared gradients lies in it.
A new plane is accepted only if the cosine of its angle to every other plane is below APART.
"""
CURVED = 0.3
"""How far from normal the posterior must be for a change of coordinates to straighten it.

The measure is the Kullback-Leibler divergence from a fitted normal distribution, summed over the
planes in which precise measurements confine the variables to a curve (a ridge).
"""
CLEAR, SLOPING = 41, 0.25
"""Conditions for correcting the position of a ridge, a thin curve of high posterior density.

The correction takes one extra solve for each sample. It is made only if more than the share SLOPING
of the ridge's probability lies where the measurement's misfit is steep. The point that is solved
lies in the middle of CLEAR steep grid cells in a row, away from any kink.
"""
BLUR, BLURRED = 20.0, {True: 0.15, False: 0.6}
"""The smoothing of a precise measurement's tabulated likelihood, in case its peak is misplaced.

BLUR is the standard deviation of the Gaussian filter, in grid cells. BLURRED is the share of the
likelihood that is smoothed, keyed by whether an extra solve corrects the peak's position.
"""
FURTHEST = 4.0
"""The largest posterior mean, in prior standard deviations, at which a ridge is tabulated.

A ridge is the thin curve to which precise measurements confine two coordinates. If the mean of
either is further from zero, the ridge is too near the edge of the grid and is dropped.
"""
WIDER = 1.1
"""The factor on the measurement errors in a likelihood that is tabulated to guide the sampling.

The wider likelihood leaves room for the errors of interpolation.
"""
SOLVED = np.linspace(-7.0, 7.0, 29), np.linspace(-7.0, 7.0, 57)
"""The coarse grid on which the model is solved to tabulate a precise measurement's likelihood.

It holds standard normal values along and across the thin curve (ridge) that fits the reading.
"""
FINE = np.linspace(-7.0, 7.0, 113), np.linspace(-7.0, 7.0, 2049)
"""The fine grid to which a precise measurement's misfit is interpolated from the solved one.

It holds standard normal values along and across the thin curve (ridge) that fits the reading.
"""


def _slopes(joint: Joint, random: np.random.Generator, counter: SolveCounter) -> Values:
    """Return the readings' misfit gradients at prior samples, by reading, sample and variable."""
    free, found = joint.informed, np.zeros((len(joint.readings), SAMPLES, joint.size))
    shifts = np.vstack([np.zeros(joint.size), STEP * np.eye(joint.size)[free]])
    x = (random.standard_normal((SAMPLES, 1, joint.size)) + shifts).reshape(-1, joint.size)
    misfits = joint.agreement(x, counter).misfits.reshape(len(found), SAMPLES, -1)
    found[..., free] = (misfits[..., 1:] - misfits[..., :1]) / STEP
    return np.where(np.isfinite(found).all(axis=-1, keepdims=True), found, 0.0)


def _planes(slopes: Values) -> list[tuple[Values, list[int]]]:
    """Group precise measurements by the plane in standard normal space in which they vary.

    `slopes` holds their gradients by measurement, sample and variable. Return (plane, indices of
    its measurements) for nearly orthogonal planes. A plane is two unit rows: the second and first
    singular vectors of one measurement's gradients, with zeros for the second if it is negligible.
    A measurement that is nearly linear starts no plane.
    """
    lengths = np.linalg.norm(slopes, axis=-1, keepdims=True)
    sizes = np.sqrt((lengths**2).mean(axis=(1, 2)))
    units = slopes / np.maximum(lengths, sizes[:, None, None] + 1e-300)
    found: list[tuple[Values, list[int]]] = []

    def is_within(i: Any, plane: Values) -> bool:
        return bool(np.sum((units[i] @ plane.T) ** 2) > WITHIN * np.sum(units[i] ** 2))

    for i in np.argsort(-sizes)[: np.count_nonzero(sizes > STEEP)]:
        if own := [readings for plane, readings in found if is_within(i, plane)]:
            own[0].append(int(i))
        elif np.linalg.norm(slopes[i].std(axis=0)) > 0.02 * sizes[i] and len(found) < MOST_RIDGES:
            _, shares, axes = np.linalg.svd(units[i], full_matrices=False)
            is_flat = len(shares) > 1 and shares[1] > 0.02 * shares[0]
            plane = np.array([axes[1] if is_flat else 0.0 * axes[0], axes[0]])
            if is_within(i, plane) and all(
                np.linalg.norm(x @ plane.T, 2) < APART for x, _ in found
            ):
                found.append((plane, [int(i)]))
    return found


def _fractiles(places: Values, density: Values) -> Values:
    """Return the fractiles of a `density` tabulated at `places`, at the probabilities Phi(NODES).

    Each half is summed from its own end, which keeps the precision of the tails.
    """
    density = density / density.sum() + 1e-300
    cells, half = 0.5 * (density[1:] + density[:-1]), len(NODES) // 2
    below, above = (np.log(np.cumsum(np.append(1e-300, x))) for x in (cells, cells[::-1]))
    low = np.interp(special.log_ndtr(NODES[:half]), below, places)
    high = np.interp(special.log_ndtr(-NODES[half:]), above, places[::-1])
    return np.maximum.accumulate(np.concatenate([low, high])) + 1e-4 * NODES


class MisfitGrid(NamedTuple):
    """The likelihood of some measurements, on a fine grid over a plane in standard normal space.

    `readings` holds the measurements' indices, the most sensitive first. `first` is that one's
    misfit on the grid: predicted minus measured, in standard deviations of its error.
    """

    plane: Values
    readings: list[int]
    first: Values
    likelihood: Values

    @classmethod
    def of(
        cls, joint: Joint, plane: Values, readings: list[int], counter: SolveCounter
    ) -> "MisfitGrid":
        """Tabulate the likelihood of the measurements numbered `readings` over a `plane`.

        The plane is two unit rows in standard normal space, and all coordinates outside it are
        zero. The model is solved on a coarse grid, and the misfits are interpolated to a fine one.
        """
        along = SOLVED[0] if plane[0].any() else np.zeros(1)
        x = np.stack(np.meshgrid(along, SOLVED[1], indexing="ij"), axis=-1).reshape(-1, 2) @ plane
        misfits = joint.agreement(x, counter).misfits[readings]
        solved = misfits.reshape(len(readings), len(along), -1)
        squares, first = np.zeros((len(FINE[0]), len(FINE[1]))), None
        for misfits in np.clip(np.nan_to_num(solved, nan=1e4), -1e9, 1e9):
            if len(along) > 1:
                misfits = interpolate.pchip_interpolate(along, misfits, FINE[0])
            misfits = interpolate.pchip_interpolate(SOLVED[1], misfits, FINE[1], axis=1)
            squares += misfits**2
            first = np.broadcast_to(misfits, squares.shape) if first is None else first
        assert first is not None
        return cls(plane, readings, first, np.exp(0.5 * (squares.min() - squares) / WIDER**2))

    def _density(self, blurred: float = 0.0) -> Values:
        """Return the posterior on the grid: the prior times the likelihood, normalised to sum to 1.

        The share `blurred` of the likelihood is first smoothed widely along the second grid axis,
        in which the measurements change fastest, in case its peak is misplaced.
        """
        own = ndimage.gaussian_filter1d(self.likelihood, 1.0, axis=1, truncate=7.0)
        if blurred:
            own += blurred * (ndimage.gaussian_filter1d(self.likelihood, BLUR, axis=1) - own)
        found = own * np.exp(-0.5 * (FINE[0][:, None] ** 2 + FINE[1] ** 2)) + 1e-300
        return np.asarray(found / found.sum())

    def ridge(self) -> Ridge:
        """Return the map from two standard normal values to the posterior on this grid, as tables.

        It is a Rosenblatt transformation: the marginal fractiles of the first coordinate, and the
        conditional fractiles of the second.
        """
        slopes, middle = np.gradient(self.first, FINE[1], axis=1), len(NODES) // 2
        is_probed = bool(self._density()[np.abs(slopes) > STEEP].sum() > SLOPING)
        density = self._density(BLURRED[is_probed])
        along = _fractiles(FINE[0], density.sum(axis=1)) if self.plane[0].any() else NODES
        across = np.array([_fractiles(FINE[1], row) for row in density])
        inside = np.clip(along, FINE[0][0], FINE[0][-1])
        across = interpolate.make_interp_spline(FINE[0], across, k=1)(inside)
        rows = np.clip(np.searchsorted(FINE[0], inside), 0, len(FINE[0]) - 1)
        steep = ndimage.minimum_filter1d(np.abs(slopes) > STEEP, CLEAR, axis=1)[rows]
        columns = np.argmin(np.abs(FINE[1] - across[:, [middle]]) + 1e3 * ~steep, axis=1)
        counts = steep.any(axis=1) & is_probed
        probe = np.where(counts, FINE[1][columns], across[:, middle])
        misfit = interpolate.interpn(FINE, self.first, (inside, probe), "linear", False, None)
        inverse_slope = counts / np.where(counts, slopes[rows, columns], 1.0)
        return Ridge(self.plane, along, across, self.readings, probe, misfit, inverse_slope)

    def curvature(self) -> float | None:
        """Return the Kullback-Leibler divergence of the grid's posterior from a fitted normal.

        Returns None if the posterior lies near the edge of the grid.
        """
        density, grid = self._density().ravel(), np.meshgrid(*FINE, indexing="ij")
        places = np.reshape(grid, (2, -1))
        if np.abs(places @ density).max() > FURTHEST:
            return None
        cell = np.array([x[1] - x[0] for x in FINE])
        spread = np.cov(places / cell[:, None], aweights=density, bias=True) + np.eye(2) / 12.0
        normal = 0.5 * np.log(np.linalg.det(2.0 * np.pi * np.e * spread))
        return float(normal - special.entr(density).sum())


def ridge_warp(joint: Joint, random: np.random.Generator, counter: SolveCounter) -> Warp:
    """Return a change of coordinates in which the posterior is nearer to a normal distribution.

    It straightens the thin curves (ridges) to which precise measurements confine pairs of
    variables. It is the identity if there are none, they are hardly curved, or the variables are
    too many.
    """
    if not joint.readings or not 0 < joint.informed.sum() <= MOST_COORDINATES:
        return Warp()
    tables = [MisfitGrid.of(joint, *x, counter) for x in _planes(_slopes(joint, random, counter))]
    curved = [(x, own) for x in tables if (own := x.curvature()) is not None]
    if sum(own for _, own in curved) < CURVED:
        return Warp()
    return Warp([x.ridge() for x, _ in curved])
