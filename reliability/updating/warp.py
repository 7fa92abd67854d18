"""A change of coordinates that turns some thin, curved ridges into standard normal pairs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values

NODES = np.linspace(-6.0, 6.0, 97)
LONGEST_SHIFT = 0.5


def _cells(values: Values) -> tuple[Values, Values]:
    """The interval between nodes that is nearest to each, and the share of the way through it."""
    place = (values - NODES[0]) / (NODES[1] - NODES[0])
    first = np.clip(place.astype(int), 0, len(NODES) - 2)
    return first, place - first


class Ridge(NamedTuple):
    """The fractiles of two coordinates at the `NODES` of standard normals (Rosenblatt 1952)."""

    plane: Values
    """The unit vectors along and across it. The first is zero if there is only one direction."""
    along: Values
    across: Values
    """By the node along it."""
    readings: list[int]
    probe: Values
    """By the node along it, a place across it that is near its crest and clear of any kink."""
    misfit: Values
    give: Values
    """That of the first reading there; and how far across the ridge changes it by 1."""

    def at(self, first: Values, second: Values) -> tuple[Values, Values, Values]:
        """Both coordinates; and the log of the Jacobian, without its constant."""
        (i, a), (j, b), table = _cells(first), _cells(second), self.across
        rise, inside = np.diff(self.along)[i], np.clip(a, 0.0, 1.0)
        low, high = (table[i, k] + inside * (table[i + 1, k] - table[i, k]) for k in (j, j + 1))
        return self.along[i] + a * rise, low + b * (high - low), np.log(rise * (high - low))


class Warp:
    """The map from states to the standard normal values of the variables, x.

    With no ridge they are the same. Otherwise all that the planes leave out still moves each ridge
    a little. One solve at the probes finds by how much. That shift does not depend on the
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
        """x, and the log of the Jacobian. Without the model's `misfits`, no ridge is moved."""
        if not self.ridges:
            return states, np.zeros(len(states))
        pairs = states @ self._axes.T
        rest, (places, log_jacobian) = states - pairs @ self._axes, self._places(pairs)
        if misfits:
            probes, tables = places.copy(), []
            for i, ridge in enumerate(self.ridges):
                own = ridge.probe, ridge.misfit, ridge.give
                probes[:, 2 * i + 1], *table = (np.interp(pairs[:, 2 * i], NODES, y) for y in own)
                tables.append(table)
            found = misfits(rest + probes @ self._duals)
            for i, (misfit, give) in enumerate(tables):
                shift = np.nan_to_num((misfit - found[self.ridges[i].readings[0]]) * give)
                places[:, 2 * i + 1] += np.clip(shift, -LONGEST_SHIFT, LONGEST_SHIFT)
        return rest + places @ self._duals, log_jacobian

    def roughly(self, states: Values) -> Values:
        """x, at no cost."""
        return self.at(states)[0]
