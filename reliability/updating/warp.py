"""A change of coordinates that maps standard normal pairs onto thin, curved posterior ridges.

A precise measurement confines two variables to such a ridge, which no normal density fits.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values

NODES = np.linspace(-6.0, 6.0, 97)
"""The standard normal values at which the map to the posterior of precise readings is tabulated.

That map is the Rosenblatt transformation in a `Ridge`.
"""
LONGEST_SHIFT = 0.5
"""The most that a tabulated ridge is shifted sideways for a sample, in prior standard deviations.

A ridge is the thin curve to which precise measurements confine two coordinates. It is tabulated
with all other coordinates at zero, and the shift allows for their actual values.
"""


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
    """The fractiles of the coordinate across a thin curve (ridge) of high posterior density.

    Row i is conditional on the i-th fractile of the coordinate along the curve. Both rows and
    columns are at the standard normal values `NODES`.
    """
    readings: list[int]
    probe: Values
    """The coordinates across a ridge (a thin curve of high posterior density) at which to solve.

    There is one for each grid node along the ridge, near its crest and clear of any kink. A solve
    there shows how far a sample's other variables have shifted the ridge.
    """
    misfit: Values
    """The tabulated misfit of the most sensitive measurement at each of the points `probe`.

    It is predicted minus measured, in standard deviations of the error. A sample's own misfit there
    is compared with it, to find how far that sample's peak of likelihood has shifted.
    """
    inverse_slope: Values
    """The factor, for each grid node, from a change in a reading's misfit to a shift of its peak.

    The misfit is in standard deviations of the measurement error. The shift is across the ridge
    (the thin curve that fits the reading), in standard normal units. A factor of 0 means no shift.
    """

    def at(self, first: Values, second: Values) -> tuple[Values, Values, Values]:
        """Map two standard normal values to a posterior sample in one plane, by interpolation.

        The posterior there is a thin curve (ridge) left by precise measurements. Return the
        coordinate along it, that across it, and the log of the Jacobian determinant up to a
        constant.
        """
        (i, a), (j, b), table = _cells(first), _cells(second), self.across
        rise, inside = np.diff(self.along)[i], np.clip(a, 0.0, 1.0)
        low, high = (table[i, k] + inside * (table[i + 1, k] - table[i, k]) for k in (j, j + 1))
        return self.along[i] + a * rise, low + b * (high - low), np.log(rise * (high - low))


class Warp:
    """The map from the sampler's coordinates ("states") to the variables' standard normal values x.

    A precise measurement confines two coordinates to a thin curve, called a ridge. The map bends
    normally distributed states onto the `ridges`, and is the identity if there are none. A sample's
    other coordinates shift each ridge a little, and one extra solve finds by how much. That shift
    does not depend on the coordinates across the ridges, so it leaves the Jacobian as it is.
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
        """Return (standard normal values x, log Jacobian) for the sampler's coordinates `states`.

        The map bends the samples onto the thin curves (ridges) that fit precise measurements.
        `misfits` solves the model for the measurements' misfits, to correct the position of each
        curve for each sample. Without it, the curves stay as tabulated.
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
        """Map the sampler's coordinates `states` to standard normal values, without solving.

        The samples are bent onto the tabulated curves that fit precise measurements. The solve that
        would correct those curves for each sample is skipped.
        """
        return self.at(states)[0]
