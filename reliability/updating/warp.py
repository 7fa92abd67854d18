"""A change of coordinates that maps standard normal pairs onto thin, curved posterior ridges.

A precise measurement confines two variables to such a ridge, which no normal density fits.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values

NODES = np.linspace(-6.0, 6.0, 97)
"""The standard normal values at which a ridge's Rosenblatt transformation is tabulated."""
LONGEST_SHIFT = 0.5
"""The largest correction to a ridge's position, in prior standard deviations."""


def _cells(values: Values) -> tuple[Values, Values]:
    """Return each value's interval in the grid `NODES`, and its relative position in that interval.

    Values outside the grid get the end interval, so that they are extrapolated.
    """
    place = (values - NODES[0]) / (NODES[1] - NODES[0])
    first = np.clip(place.astype(int), 0, len(NODES) - 2)
    return first, place - first


class Ridge(NamedTuple):
    """A tabulated Rosenblatt (1952) transformation from two standard normals to a posterior ridge.

    A ridge is the thin curve to which precise measurements confine two coordinates. The tables hold
    the fractiles of the coordinates along and across it, at the standard normal values `NODES`.
    """

    plane: Values
    """Two rows: the unit vectors along and across the posterior ridge, in standard normal space.
    The first is zero if the measurements depend on only one direction."""
    along: Values
    across: Values
    """The conditional fractiles of the coordinate across the posterior ridge, with a row for each
    grid node along the ridge."""
    readings: list[int]
    probe: Values
    """For each grid node along the posterior ridge, the coordinate across it at which the model is
    solved to correct the ridge's position. It is near the crest and clear of any kink."""
    misfit: Values
    """The tabulated misfit of the ridge's first measurement at each probe point, in standard
    deviations of the measurement error."""
    inverse_slope: Values
    """At each probe point, the distance across the posterior ridge that changes the first
    measurement's misfit by one standard deviation. It is 0 where the ridge is not to be shifted."""

    def at(self, first: Values, second: Values) -> tuple[Values, Values, Values]:
        """Map two standard normal values to a point of the posterior ridge, by interpolation.

        Returns the coordinate along the ridge, that across it, and the log of the Jacobian
        determinant up to a constant.
        """
        (i, a), (j, b), table = _cells(first), _cells(second), self.across
        rise, inside = np.diff(self.along)[i], np.clip(a, 0.0, 1.0)
        low, high = (table[i, k] + inside * (table[i + 1, k] - table[i, k]) for k in (j, j + 1))
        return self.along[i] + a * rise, low + b * (high - low), np.log(rise * (high - low))


class Warp:
    """The map from the sampler's coordinates ("states") to the variables' standard normal values x.

    It bends the states onto the thin posterior ridges that precise measurements leave, and is the
    identity if there are none. The coordinates outside a ridge's plane still shift the ridge a
    little, and one solve at its probe point finds by how much. That shift does not depend on the
    coordinates across the ridges, so it leaves the Jacobian as it is.
    """

    def __init__(self, ridges: Sequence[Ridge] = ()) -> None:
        self.ridges, self.readings = ridges, [i for x in ridges for i in x.readings]
        if ridges:
            left, sizes, right = np.linalg.svd(np.vstack([x.plane for x in ridges]), False)
            left, sizes, right = left[:, sizes > 1e-6], sizes[sizes > 1e-6], right[sizes > 1e-6]
            self._axes, self._duals = left @ right, (left / sizes) @ right

    def _places(self, pairs: Values) -> tuple[Values, Values]:
        found = np.array([x.at(*pairs.T[2 * i : 2 * i + 2]) for i, x in enumerate(self.ridges)])
        return found[:, :2].reshape(-1, len(pairs)).T, found[:, 2].sum(axis=0)

    def at(
        self, states: Values, misfits: Callable[[Values], Values] | None = None
    ) -> tuple[Values, Values]:
        """Map sampler states to standard normal values x, and return x and the log of the Jacobian.

        `misfits` solves the model for the measurements' misfits, to correct each posterior ridge's
        position. Without it, the ridges stay as tabulated.
        """
        if not self.ridges:
            return states, np.zeros(len(states))
        pairs = states @ self._axes.T
        rest, (places, log_jacobian) = states - pairs @ self._axes, self._places(pairs)
        if misfits:
            probes, tables = places.copy(), []
            for i, ridge in enumerate(self.ridges):
                own = ridge.probe, ridge.misfit, ridge.inverse_slope
                probes[:, 2 * i + 1], *table = (np.interp(pairs[:, 2 * i], NODES, y) for y in own)
                tables.append(table)
            found = misfits(rest + probes @ self._duals)
            for i, (misfit, inverse_slope) in enumerate(tables):
                shift = np.nan_to_num((misfit - found[self.ridges[i].readings[0]]) * inverse_slope)
                places[:, 2 * i + 1] += np.clip(shift, -LONGEST_SHIFT, LONGEST_SHIFT)
        return rest + places @ self._duals, log_jacobian

    def roughly(self, states: Values) -> Values:
        """Map sampler states to approximate standard normal values x, without solving the model."""
        return self.at(states)[0]
