"""Find the readings that each depend on one or two directions, and tabulate what they leave.

The force in one rod among many is such a reading: it ties that rod's gap to its stiffness along a
thin curve, or says that it is slack. No normal density fits a dozen of those at once. The
directions are the active subspace of Constantine (2015). The tables only guide the samples.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import interpolate, ndimage, special

from ...core.aliases import Values
from .joint import Joint
from .model_at_time import SolveCounter
from .warp import NODES, Ridge, Warp

SAMPLES, STEP, MOST_COORDINATES, MOST_RIDGES = 48, 0.02, 400, 60
TELLING = 1.5
"""The least change of a misfit over a deviation of the variables, for a reading to count."""
WITHIN, APART = 0.95, 0.35
"""The share of a reading's slopes that lies in its plane; and the greatest cosine to others."""
CURVED = 0.3
"""The ridges count if they are so far from normal ones, by Kullback and Leibler, in all."""
CLEAR, SLOPING = 41, 0.25
"""A probe lies amid so many steep cells, if that share of the density is on steep ones."""
BLUR, BLURRED = 20.0, {True: 0.15, False: 0.6}
"""The cells by which a table may be off; the share that allows for it, by whether it is probed."""
FURTHEST = 4.0
WIDER = 1.1
"""The factor on the errors of the readings, which leaves room for those of the tables."""
SOLVED = np.linspace(-7.0, 7.0, 29), np.linspace(-7.0, 7.0, 57)
FINE = np.linspace(-7.0, 7.0, 113), np.linspace(-7.0, 7.0, 2049)


def _slopes(joint: Joint, random: np.random.Generator, ledger: SolveCounter) -> Values:
    """Of the misfits, by reading, sample and coordinate."""
    free, found = joint.informed, np.zeros((len(joint.readings), SAMPLES, joint.size))
    shifts = np.vstack([np.zeros(joint.size), STEP * np.eye(joint.size)[free]])
    x = (random.standard_normal((SAMPLES, 1, joint.size)) + shifts).reshape(-1, joint.size)
    misfits = joint.seen(x, ledger).misfits.reshape(len(found), SAMPLES, -1)
    found[..., free] = (misfits[..., 1:] - misfits[..., :1]) / STEP
    return np.where(np.isfinite(found).all(axis=-1, keepdims=True), found, 0.0)


def _planes(slopes: Values) -> list[tuple[Values, list[int]]]:
    """Some that lie apart, each with the readings that depend on nothing else."""
    lengths = np.linalg.norm(slopes, axis=-1, keepdims=True)
    sizes = np.sqrt((lengths**2).mean(axis=(1, 2)))
    units = slopes / np.maximum(lengths, sizes[:, None, None] + 1e-300)
    found: list[tuple[Values, list[int]]] = []

    def is_within(i: Any, plane: Values) -> bool:
        return bool(np.sum((units[i] @ plane.T) ** 2) > WITHIN * np.sum(units[i] ** 2))

    for i in np.argsort(-sizes)[: np.count_nonzero(sizes > TELLING)]:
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
    """At the nodes. Each half is summed from its own end, which keeps the digits of the tails."""
    density = density / density.sum() + 1e-300
    cells, half = 0.5 * (density[1:] + density[:-1]), len(NODES) // 2
    below, above = (np.log(np.cumsum(np.append(1e-300, x))) for x in (cells, cells[::-1]))
    low = np.interp(special.log_ndtr(NODES[:half]), below, places)
    high = np.interp(special.log_ndtr(-NODES[half:]), above, places[::-1])
    return np.maximum.accumulate(np.concatenate([low, high])) + 1e-4 * NODES


class MisfitGrid(NamedTuple):
    """The misfits of some readings on the fine grid of a plane, the steepest one first."""

    plane: Values
    readings: list[int]
    first: Values
    likelihood: Values

    @classmethod
    def of(
        cls, joint: Joint, plane: Values, readings: list[int], ledger: SolveCounter
    ) -> "MisfitGrid":
        """Solved with all other coordinates at zero."""
        along = SOLVED[0] if plane[0].any() else np.zeros(1)
        x = np.stack(np.meshgrid(along, SOLVED[1], indexing="ij"), axis=-1).reshape(-1, 2) @ plane
        solved = joint.seen(x, ledger).misfits[readings].reshape(len(readings), len(along), -1)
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
        """The prior times the likelihood, of which a share is `blurred` across the ridge."""
        own = ndimage.gaussian_filter1d(self.likelihood, 1.0, axis=1, truncate=7.0)
        if blurred:
            own += blurred * (ndimage.gaussian_filter1d(self.likelihood, BLUR, axis=1) - own)
        found = own * np.exp(-0.5 * (FINE[0][:, None] ** 2 + FINE[1] ** 2)) + 1e-300
        return np.asarray(found / found.sum())

    def ridge(self) -> Ridge:
        """The fractiles of that density."""
        slopes, middle = np.gradient(self.first, FINE[1], axis=1), len(NODES) // 2
        is_probed = bool(self._density()[np.abs(slopes) > TELLING].sum() > SLOPING)
        density = self._density(BLURRED[is_probed])
        along = _fractiles(FINE[0], density.sum(axis=1)) if self.plane[0].any() else NODES
        across = np.array([_fractiles(FINE[1], row) for row in density])
        inside = np.clip(along, FINE[0][0], FINE[0][-1])
        across = interpolate.make_interp_spline(FINE[0], across, k=1)(inside)
        rows = np.clip(np.searchsorted(FINE[0], inside), 0, len(FINE[0]) - 1)
        steep = ndimage.minimum_filter1d(np.abs(slopes) > TELLING, CLEAR, axis=1)[rows]
        columns = np.argmin(np.abs(FINE[1] - across[:, [middle]]) + 1e3 * ~steep, axis=1)
        counts = steep.any(axis=1) & is_probed
        probe = np.where(counts, FINE[1][columns], across[:, middle])
        misfit = interpolate.interpn(FINE, self.first, (inside, probe), "linear", False, None)
        give = counts / np.where(counts, slopes[rows, columns], 1.0)
        return Ridge(self.plane, along, across, self.readings, probe, misfit, give)

    def curvature(self) -> float | None:
        """How far the density is from a normal one. None if it lies at the edge of the grid."""
        density, grid = self._density().ravel(), np.meshgrid(*FINE, indexing="ij")
        places = np.reshape(grid, (2, -1))
        if np.abs(places @ density).max() > FURTHEST:
            return None
        cell = np.array([x[1] - x[0] for x in FINE])
        spread = np.cov(places / cell[:, None], aweights=density, bias=True) + np.eye(2) / 12.0
        normal = 0.5 * np.log(np.linalg.det(2.0 * np.pi * np.e * spread))
        return float(normal - special.entr(density).sum())


def ridge_warp(joint: Joint, random: np.random.Generator, ledger: SolveCounter) -> Warp:
    """That which straightens the ridges of some readings, if they are curved enough to matter."""
    if not joint.readings or not 0 < joint.informed.sum() <= MOST_COORDINATES:
        return Warp()
    tables = [MisfitGrid.of(joint, *x, ledger) for x in _planes(_slopes(joint, random, ledger))]
    curved = [(x, own) for x in tables if (own := x.curvature()) is not None]
    if sum(own for _, own in curved) < CURVED:
        return Warp()
    return Warp([x.ridge() for x, _ in curved])
