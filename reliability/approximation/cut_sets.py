"""Cut sets of a system: combinations of linearised limit states that together make it fail."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ..variables.systems import Trees, nearest_beyond
from .descent import FURTHEST, Descent, DesignPoint
from .design_points import reach_of

MOST_CUTS, MOST_LIFETIME_CUTS = 5000, 200
"""The most cut sets kept: MOST_CUTS for one event, MOST_LIFETIME_CUTS over many events."""
MOST_REFINED, REFINEMENTS = 300, 6
"""The nearest MOST_REFINED cut sets are linearised anew, each up to REFINEMENTS times."""
CORNER_TOLERANCE = 0.2
"""The convergence tolerance for a cut set's joint design point, in standard deviations.

The limit states are linearised there again until the point moves by less than this.
"""


class CutSet(NamedTuple):
    """Linearised limit states (planes in standard normal space) whose joint failure fails a system.

    Plane i belongs to the limit state `owners[i]`, and fails where normals[i] . u >= distances[i].
    `point` is the joint design point: the nearest point at which all of them fail.
    """

    owners: tuple[str, ...]
    normals: Values
    distances: Values
    point: DesignPoint

    @classmethod
    def of(cls, owner: str, point: DesignPoint) -> "CutSet":
        """Return the cut set that consists of one design point of the limit state `owner`."""
        return cls((owner,), point.normal[None], np.array([point.beta]), point)


def stacked(planes: Sequence[tuple[Values, Values]], size: int) -> tuple[Values, Values]:
    """Stack the (normals, distances) of several cut sets into two arrays, and return those.

    The shapes are (sets, planes, size) and (sets, planes). Shorter sets are padded with planes that
    count as failed everywhere.
    """
    most = max((len(x[1]) for x in planes), default=1)
    normals, distances = np.zeros((len(planes), most, size)), np.full((len(planes), most), -1.0)
    for i, (rows, offsets) in enumerate(planes):
        normals[i, : len(rows)], distances[i, : len(rows)] = rows, offsets
    return normals, distances


def _corner(
    owners: tuple[str, ...], normals: Values, distances: Values, u: Values
) -> CutSet | None:
    """Return the cut set of linearised limit states whose nearest joint failure is the point `u`.

    Plane i belongs to the limit state `owners[i]`, and fails where normals[i] . u >= distances[i].
    Return None if the planes cannot all fail together, or only too far from the origin to count.
    """
    beta, missed = float(np.linalg.norm(u)), float(np.max(distances - normals @ u))
    if beta > FURTHEST or missed > 1.0:
        return None
    point = DesignPoint(u, beta, u / (beta or 1.0), np.nan, max(missed, 0.0), smooth=False)
    return CutSet(owners, normals, distances, point)


def _combinations(
    trees: Trees, name: str, owners: Sequence[str], betas: Values, most: int
) -> tuple[list[frozenset[int]], bool]:
    """Enumerate the cut sets of the system `name` from the gates of its fault tree.

    Plane i belongs to the limit state `owners[i]`, and has the index `betas[i]`. Each gate keeps
    its `most` likeliest sets. Return (the plane numbers in each set, whether any sets were
    dropped).
    """
    costs, capped = (np.maximum(betas, 0.0) ** 2).tolist(), False
    found = {
        leaf: [frozenset([i]) for i, owner in enumerate(owners) if owner == leaf]
        for leaf in trees.leaves[name]
    }
    for label, gate in trees.gates.items():
        if not all(part in found for part in gate.of):
            continue
        by_count: list[list[frozenset[int]]] = [[frozenset()], *([] for _ in range(gate.needed))]
        for done, part in enumerate(gate.of, 1):
            fewest = max(gate.needed - (len(gate.of) - done), 1)
            for count in range(gate.needed, fewest - 1, -1):
                ways = found[part][: max(4 * most // max(len(by_count[count - 1]), 1), 1)]
                more = (x | y for x in by_count[count - 1] for y in ways)
                sets = list(dict.fromkeys([*by_count[count], *more]))
                sets.sort(key=lambda planes: sum(costs[i] for i in planes))
                by_count[count] = sets[:most]
                capped |= len(sets) > most or len(ways) < len(found[part])
        found[label] = by_count[-1]
        if label == name:
            break
    return found[name], capped and name in trees.gates


def cut_sets(
    trees: Trees,
    name: str,
    owners: Sequence[str],
    points: Sequence[DesignPoint],
    events: float | None,
) -> tuple[list[CutSet], bool]:
    """Build the cut sets of a limit state or system from the design points of its components.

    `owners` names the limit state of each point. Return (the cut sets near enough to matter,
    nearest first; whether some were dropped because there were too many).
    """
    if not points:
        return [], False
    normals, betas = np.array([x.normal for x in points]), np.array([x.beta for x in points])
    sets, capped = _combinations(
        trees, name, owners, betas, MOST_LIFETIME_CUTS if events else MOST_CUTS
    )
    chosen = [sorted(x) for x in sets]
    corners = nearest_beyond(*stacked([(normals[x], betas[x]) for x in chosen], normals.shape[1]))
    found = [
        CutSet.of(owners[x[0]], points[x[0]])
        if len(x) == 1
        else _corner(tuple(owners[i] for i in x), normals[x], betas[x], u)
        for x, u in zip(chosen, corners, strict=True)
    ]
    cuts = sorted(filter(None, found), key=lambda cut: cut.point.beta)
    nearest = min((x.point.beta for x in cuts if x.point.is_solvable), default=FURTHEST)
    return [x for x in cuts if x.point.beta <= reach_of(max(nearest, 0.0), events)], capped


def refined(cuts: Sequence[CutSet], descents: Mapping[str, Descent]) -> list[CutSet]:
    """Return the cut sets with their limit states linearised anew at each joint design point.

    This corrects for curved limit states (Hohenbichler et al. 1987).
    """
    return [
        _refined(cut, descents) if len(cut.owners) > 1 and i < MOST_REFINED else cut
        for i, cut in enumerate(cuts)
    ]


def _refined(cut: CutSet, descents: Mapping[str, Descent]) -> CutSet:
    for _ in range(REFINEMENTS):
        u, normals, distances = cut.point.u, cut.normals.copy(), cut.distances.copy()
        for i, owner in enumerate(cut.owners):
            g, gradient = descents[owner].slope(u)
            steepness = np.linalg.norm(gradient)
            # A gradient that points elsewhere belongs to another mode of that limit state.
            if (
                np.isfinite(g)
                and 0.0 < steepness < np.inf
                and gradient @ normals[i] < -0.3 * steepness
            ):
                normals[i] = -gradient / steepness
                distances[i] = normals[i] @ u + g / steepness
        cut = _corner(cut.owners, normals, distances, nearest_beyond(normals, distances)) or cut
        if np.linalg.norm(cut.point.u - u) < CORNER_TOLERANCE:
            break
    return cut
