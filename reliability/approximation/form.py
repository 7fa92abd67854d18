"""FORM and SORM: failure probabilities, influence factors and partial factors at design points."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special, stats

from ...core.aliases import Values
from ...core.input.audit import Unchecked
from ...core.notices import Concern, Notice
from ..base.estimate import Estimate, index_of
from ..base.sample_warnings import at_points, sample_warnings
from ..base.space import Space
from ..variables.systems import ditlevsen_bounds, plane_system
from .descent import DesignPoint
from .design_points import MOST_POINTS, RADII, DesignPointSearch

CHARACTERISTIC = 1.6448536269514722
"""The standard normal value of the 95 % fractile. Characteristic values lie by default at plus or
minus this: the 95 % fractile for a load, the 5 % fractile for a resistance."""
CURVATURE_STEP = 0.1
"""The finite-difference step for SORM's curvatures, in standard deviations."""
MANY_UNEXPLAINED = 0.15
"""The fraction of trial points that may fail far from every design point without a warning."""


def design_values(
    space: Space, point: DesignPoint, spreads: Any = 1.0, bands: Values | None = None
) -> dict[str, Any]:
    """Return the design values, influence factors, characteristic values and partial factors.

    They are taken at the design point `point`, and keyed as the fields of `Estimate`. An influence
    factor is positive for a resistance. After updating with evidence, `spreads` are the standard
    deviations of the variables' normal values, and `bands` their physical 5 % and 95 % fractiles.
    """
    alpha = spreads * (
        -point.normal if space.mixing is None else np.linalg.solve(space.mixing.T, -point.normal)
    )
    alpha, z = alpha / np.linalg.norm(alpha) + 0.0, space.correlated(point.u)
    fractiles = np.where(
        np.eye(space.size), np.where(alpha > 0.0, -CHARACTERISTIC, CHARACTERISTIC), z
    )
    values = space.parameters.at(np.vstack([z, fractiles]))
    design = {name: float(x[0]) for name, x in values.items()}
    scope, characteristic, factors = space.parameters.scope(design), {}, {}
    for i, name in enumerate(space.names):
        variable = space.parameters.definitions[name].resolved(scope, Unchecked(), name)
        given = variable.at_fractile(variable.characteristic)
        fractile = values[name][i + 1] if bands is None else bands[i, int(alpha[i] <= 0.0)]
        characteristic[name] = own = float(fractile if given is None else given)
        resists = (alpha[i] > 0.0) == (own > 0.0)
        usable = abs(alpha[i]) > 1e-9 and own * design[name] > 0.0
        factors[name] = (own / design[name] if resists else design[name] / own) if usable else None
    return {
        "design_point": design,
        "influence": dict(zip(space.names, alpha.tolist(), strict=True)),
        "characteristic": characteristic,
        "partial_factors": factors,
    }


def design_point_fields(space: Space, points: list[DesignPoint]) -> dict[str, Any]:
    """Return the fields of an `Estimate` that describe its design points, given nearest first.

    These are the design values and factors at the nearest point, and a list of all points.
    """
    if not points:
        return {}
    found = space.physical(np.array([point.u for point in points]))
    listed = [
        {"beta": x.beta, "values": {k: float(v[i]) for k, v in found.items()}}
        for i, x in enumerate(points)
    ]
    return design_values(space, points[0]) | {"design_points": listed}


def _second_order(search: DesignPointSearch, point: DesignPoint) -> list[float] | None:
    """Return SORM's failure probabilities at a design point: Tvedt's, Hohenbichler's, Breitung's.

    Return None if the surface is too strongly curved for these formulas, and only FORM's
    probability if the surface is not smooth there.
    """
    if not point.smooth:
        return [float(special.ndtr(-point.beta))]
    descent = search.descents[search.name]
    beta, side = abs(point.beta), np.sign(point.beta) or 1.0
    across = np.linalg.svd(point.normal[None])[2][1:]
    changes = [
        descent.slope(point.u + CURVATURE_STEP * x)[1]
        - descent.slope(point.u - CURVATURE_STEP * x)[1]
        for x in across
    ]
    spacing = 2.0 * CURVATURE_STEP * point.steepness
    hessian = across @ np.reshape(changes, across.shape).T * side / spacing
    if not np.all(np.isfinite(hessian)):
        return None
    curvatures = np.linalg.eigvalsh(0.5 * (hessian + hessian.T))
    if np.any(1.0 + (beta + 1.0) * curvatures <= 0.0):
        return None

    def factor(scale: complex) -> float:
        return float(np.prod((1.0 + scale * curvatures + 0j) ** -0.5).real)

    tail, density = special.ndtr(-beta), stats.norm.pdf(beta)
    rest = factor(beta) - factor(beta + 1.0) + (beta + 1.0) * (factor(beta) - factor(beta + 1j))
    found = (
        tail * factor(beta) + (beta * tail - density) * rest,
        tail * factor(density / tail),
        tail * factor(beta),
    )
    return [float(p if side > 0.0 else 1.0 - p) for p in found] if 0.0 < found[0] < 1.0 else None


def _cannot_fail(search: DesignPointSearch) -> bool:
    return not search.found and search.boundary.at_origin >= 0.0


def _no_point(search: DesignPointSearch) -> str:
    """Return the message that explains why a search has found no design point."""
    origin, looked = search.boundary.at_origin, f"up to about {RADII[-1]:g} standard deviations out"
    if np.isnan(origin):
        return (
            "no design point was found, since there is no answer with every variable at its "
            "median. Check the parameters, or use a sampling method."
        )
    if search.found:
        return "no design point was found before the answers end. Use a sampling method."
    if origin < 0.0:
        return (
            f"the limit state seems always to fail: no safe point was found {looked}, so there is "
            "no design point. Check its sign, since a margin is positive when safe."
        )
    return (
        f"it seems that the limit state cannot fail: no failure was found {looked}, so there is no "
        "design point. Check that with a sampling method."
    )


def _search_warnings(search: DesignPointSearch) -> Iterator[Notice]:
    """Yield the warnings on a design point search, where FORM or SORM may be missing or wrong.

    They cover no design point, a non-smooth margin, unsolvable samples, failures far from every
    design point, and too many design points.
    """
    if not search.points:
        yield Notice(_no_point(search), Concern.REMARK)
    if rough := [x for x in search.points if not x.smooth]:
        yield Notice(
            f"the failure at index {rough[0].beta:.2f} lies on a step, corner or ripple of the "
            "margin, where no gradient explains it. A plane is put through it: check that with "
            "importance sampling.",
            Concern.REMARK,
        )
    if edges := [x for x in search.within_reach if not x.is_solvable]:
        yield Notice(
            f"samples have no answer from {abs(edges[0].beta):.2f} standard deviations out, "
            f"mainly by {search.space.names[np.abs(edges[0].u).argmax()]}. This method leaves "
            "them out, while sampling counts them as failures.",
            Concern.REMARK,
        )
    if search.points and search.points[0].beta > 0.0 and search.unexplained > MANY_UNEXPLAINED:
        yield Notice(
            "many probes fail far from every design point, so the probability may be much "
            "higher. Check it with importance sampling.",
            Concern.INACCURATE,
        )
    if search.capped:
        yield Notice(
            f"the search stopped at {MOST_POINTS} design points, and there may be more, so the "
            "probability cannot be trusted. Use subset simulation or mc.",
            Concern.INACCURATE,
        )


class Approximation:
    """FORM or SORM for limit states and systems, with each limit state's design points cached."""

    def __init__(self, space: Space, method: str, events: float | None = None) -> None:
        self.space, self.method, self.events = space, method, events
        self._searches: dict[str, DesignPointSearch] = {}
        self._corrected: dict[str, list[list[float] | None]] = {}

    def search(self, name: str) -> DesignPointSearch:
        """Return the search for a limit state's design points, running it on first use."""
        if name not in self._searches:
            search = DesignPointSearch.from_origin(self.space, name, self.events)
            self._searches[name] = search
            if self.method == "sorm":
                self._corrected[name] = [_second_order(search, point) for point in search.points]
        return self._searches[name]

    def points(self, name: str) -> list[DesignPoint]:
        """Return the design points of a limit state, or of all those in a system, nearest first."""
        found = [x for leaf in self.space.trees.leaves[name] for x in self.search(leaf).points]
        return sorted(found, key=lambda point: point.beta)

    def planes(self, name: str) -> tuple[Any, list[DesignPoint]]:
        """Return (the limit state of each design point, the points) for a limit state or system.

        For SORM, each point's `beta` is replaced by the index of its second-order probability.
        """
        owners, points = [], []
        for leaf in self.space.trees.leaves[name]:
            for i, point in enumerate(self.search(leaf).points):
                sorm = self._corrected[leaf][i] if leaf in self._corrected else None
                owners.append(leaf)
                points.append(point._replace(beta=index_of(sorm[0])) if sorm else point)
        return np.array(owners), points

    def estimate(self, name: str, *, with_bounds: bool = True) -> Estimate:
        """Return the FORM or SORM estimate of the failure probability of a limit state or system.

        The limit-state surface is replaced by a plane at each design point. `with_bounds` adds
        Ditlevsen's bounds for a series system of several planes.
        """
        space, leaves = self.space, self.space.trees.leaves[name]
        searches = [self.search(leaf) for leaf in leaves]
        solves, is_single = sum(x.solves for x in searches), name in leaves
        blank = Estimate(method=self.method, converged=False, solves=solves)
        # Among several cases, some hold no random action, or too little to matter.
        safe = [x for x in searches if space.function.cases and _cannot_fail(x)]
        searches = [x for x in searches if x not in safe] or searches
        warnings = [
            text if is_single else text.framed(f"in {search.name}, ")
            for search in searches
            for text in _search_warnings(search)
        ]
        if safe and searches != safe:
            more = f" and {len(safe) - 1} more" * (len(safe) > 1)
            remark = f"no failure was found in {safe[0].name}{more}, which count as safe."
            warnings.append(Notice(remark, Concern.REMARK))
        if not all(search.points for search in searches):
            return blank._warned(*warnings)
        corrected = [x for leaf in leaves for x in self._corrected.get(leaf, ())]
        if None in corrected:
            problem = "the limit state bends too much for SORM. Use importance sampling."
            return blank._warned(*warnings, Notice(problem, Concern.INACCURATE))
        owners, points = self.planes(name)
        normals = np.array([x.normal for x in points])
        distances = np.array([x.beta for x in points])

        def fails(states: Values) -> bool:
            margins = {
                leaf: np.array([0.5 - states[owners == leaf].max(initial=0)]) for leaf in leaves
            }
            return bool(space.trees.margins(margins)[name][0] < 0.0)

        interval = None
        if is_single and (self.method == "form" or distances.min() < 0.0):
            pf = float(special.ndtr(-distances[0]))
            if len(points) > 1:
                remark = (
                    f"this is the nearest of {len(points)} design points, and the interval spans "
                    "them all. SORM and importance sampling count all."
                )
                warnings.append(Notice(remark, Concern.REMARK))
        else:
            pf = plane_system(normals, distances, fails)
        if with_bounds and len(points) > 1 and name in space.trees.series:
            low, high = ditlevsen_bounds(normals, distances)
            interval = min(low, pf), max(high, pf)
        elif len(points) == 1 and points[0].smooth and corrected and corrected[0]:
            interval = min(corrected[0]), max(corrected[0])
        nearest = self.points(name)
        warnings += sample_warnings(name, points=at_points(space, [x.u for x in nearest]))
        history = [(n, float(special.ndtr(-beta))) for n, beta in searches[0].history]
        return replace(
            blank,
            converged=True,
            pf=pf,
            interval=interval,
            residual=max(point.residual for point in points),
            history=history if is_single else (),
            warnings=tuple(warnings),
            **design_point_fields(space, nearest),
        )
