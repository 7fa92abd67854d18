"""The probability of failure within n load events, with time-invariant and per-event variables.

For given time-invariant ("lasting") variables Y, called a structure, the events are independent. So
the answer is the mean over Y of 1 - (1 - p(Y))^n, where p is the probability in one event. Putting
the mean of p in that formula instead gives an upper bound.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ...core.aliases import Values
from ..approximation.cut_sets import CutSet, stacked
from ..approximation.descent import DesignPoint
from ..base.sample_warnings import count_warnings
from ..runs.store import Summary
from ..variables.systems import nearest_beyond
from .mixture import Mixture, shares_of
from .monte_carlo import Job, failures
from .tally import statuses, sums

INNER = 128
"""The number of load events sampled for each structure (draw of the time-invariant variables)."""
PARTS = 8
"""The number of groups of sampled load events that the jackknife leaves out in turn.

The jackknife corrects the bias in a failure probability over many events that is computed from a
sampled probability for one event.
"""
PLANE_ROUNDS = 128
"""The number of batches, of INNER sampled structures each, that estimate the failure probability of
a linearised system over many events. This gives it to about 3 %."""
COMMON = 0.1
"""The probability over the reference period from which a failure mode counts as common.

For such a mode, importance sampling draws the time-invariant variables about the origin instead of
about the design point, since weights would only add noise.
"""
REMOTE = 12.0
"""A load event that lies this many standard deviations from the origin is taken as impossible."""
_DISCOUNTS = np.geomspace(0.005, 1.0, 30)
_GRID = np.linspace(-12.0, 12.0, 24_001)


def in_any(p: Any, events: float) -> Any:
    """Return the probability of at least one failure in independent events: 1 - (1 - p)^events."""
    with np.errstate(divide="ignore"):
        return -np.expm1(events * np.log1p(-np.minimum(p, 1.0)))


def jackknifed(function: Callable[[Values], Values], weighted: Values) -> Values:
    """Return `function(p)` for each sampled structure, with the jackknife's correction of bias.

    p is the structure's failure probability in one event: the mean of the weighted failure
    indicators `weighted`, whose axes are structure, event and any more. The sampling noise in p
    would bias a nonlinear function.
    """
    parts = weighted.reshape(len(weighted), PARTS, -1, *weighted.shape[2:]).mean(axis=2)
    whole = parts.mean(axis=1)
    without = np.maximum(PARTS * whole[:, None] - parts, 0.0) / (PARTS - 1)
    return PARTS * function(whole) - (PARTS - 1) * function(without).mean(axis=1)


def in_two_or_more(p: Any, events: float) -> Any:
    """Return the binomial probability that at least two of `events` fail, each with chance `p`."""
    return special.betainc(2.0, events - 1.0, p)


def over_structures(function: Callable[[Values], Values], beta: float, lasting: float) -> float:
    """Return the mean of `function(p)` over the time-invariant variables, for a linear margin.

    p is the failure probability in one load event, given those variables. `beta` is the reliability
    index for one event, and `lasting` the length of the part of the failure plane's unit normal
    that lies along the time-invariant variables.
    """
    transient = max(np.sqrt(max(1.0 - lasting**2, 0.0)), 1e-3)
    density = np.exp(-0.5 * _GRID**2) * function(special.ndtr((lasting * _GRID - beta) / transient))
    return float(np.trapezoid(density, _GRID) / np.sqrt(2.0 * np.pi))


def lasting_share(point: DesignPoint, per_event: Any) -> float:
    """Return the root sum of squares of the time-invariant variables' FORM influence factors.

    Those are the components of the unit normal at the design point `point` that the mask
    `per_event` does not mark. The result is from 0 to 1.
    """
    return float(np.linalg.norm(point.normal[~per_event]))


class Planes:
    """A nested importance sampling density for failure in many load events, from linearised modes.

    It draws structures (values of the time-invariant variables), and then events for each, about
    the design points of the cut sets `cuts`. `per_event` marks the variables that each event draws.
    """

    def __init__(self, cuts: Sequence[CutSet], per_event: Any, events: float) -> None:
        self.per_event, self.events = per_event, events
        planes = [(x.normals, x.distances) for x in cuts]
        self.normals, self.distances = stacked(planes, len(per_event))
        centres, chances = self._governing_structures()
        # Where most structures fail, weights would only add noise.
        centres = centres * (chances < COMMON)[:, None]
        indices = -special.ndtri(np.clip(chances, 1e-300, 1.0 - 1e-9))
        shares = 0.75 * shares_of(indices) + 0.25 * shares_of(np.zeros(len(cuts)))
        self.structures = Mixture.about(centres, shares)

    def _governing_structures(self) -> tuple[Values, Values]:
        """Return the time-invariant values that contribute most to each failure mode (cut set).

        Returns those standard normal values, and a rough probability of each mode over the period.
        Among many events a remote one becomes likely, so the candidates are design points found
        with the distance along the per-event variables discounted.
        """
        stretch = np.where(self.per_event, _DISCOUNTS[:, None, None] ** -0.5, 1.0)
        corners = stretch * nearest_beyond(stretch[:, None] * self.normals, self.distances)
        lasting = np.linalg.norm(corners[..., ~self.per_event], axis=-1)
        transient = np.linalg.norm(corners[..., self.per_event], axis=-1)
        given = in_any(special.ndtr(-transient), self.events)
        best = np.argmax(np.exp(-0.5 * lasting**2) * given, axis=0), np.arange(len(self.normals))
        return corners[best][:, ~self.per_event], (special.ndtr(-lasting) * given)[best]

    def events_of(self, structures: Values) -> Mixture:
        """Return importance sampling densities of the per-event variables, one for each structure.

        A structure is a row of standard normal values of the time-invariant variables. Its density
        is a Gaussian mixture about the origin and the likeliest load events that would fail it.
        """
        normals, lasting = self.normals[..., self.per_event], self.normals[..., ~self.per_event]
        left = self.distances - np.einsum("sv,cpv->scp", structures, lasting)
        remote = left > REMOTE * np.linalg.norm(normals, axis=-1)
        centres = nearest_beyond(normals, np.where(remote, -1.0, left))
        lengths = np.linalg.norm(centres, axis=-1)
        centres *= (REMOTE / np.maximum(lengths, REMOTE))[..., None]
        distances = np.where(remote.any(axis=-1), REMOTE, np.minimum(lengths, REMOTE))
        return Mixture.about(centres, shares_of(distances))

    def draw(self, random: np.random.Generator, count: int) -> tuple[Values, Values, Values]:
        """Draw `count` structures (values of the time-invariant variables), and events for each.

        Returns the standard normal values with a row for each structure and event, the importance
        weights of the structures, and those of the events by structure and event.
        """
        structures, outer = self.structures.draw(random, count)
        u = np.empty((count, INNER, len(self.per_event)))
        u[:, :, self.per_event], inner = self.events_of(structures).draw(random, INNER)
        u[:, :, ~self.per_event] = structures[:, None]
        return u.reshape(count * INNER, -1), outer, inner

    def lifetime(self, weighted: Values) -> Values:
        """Return each sampled structure's probability of failing in any event of the period.

        `weighted` holds the failure indicators times the events' weights, by structure and event.
        """
        return jackknifed(lambda p: in_any(p, self.events), weighted)

    def probability(self, margin: Callable[[Values], Values]) -> float:
        """Estimate the probability that `margin` is negative in any load event of the period.

        `margin` evaluates the linearised system on rows of standard normal values. The seed is
        fixed.
        """
        random, total = np.random.default_rng(0), 0.0
        for _ in range(PLANE_ROUNDS):
            u, outer, inner = self.draw(random, INNER)
            failed = margin(u) < 0.0
            total += float(np.mean(outer * self.lifetime(inner * failed.reshape(inner.shape))))
        return total / PLANE_ROUNDS


@dataclass
class Nested(Job):
    """Nested importance sampling of the probability of failure in any of many load events.

    It samples the time-invariant variables, and events for each sample, both about design points.
    """

    planes: Planes
    size = 16 * INNER

    def __call__(self, index: int) -> Summary:
        planes = self.planes
        u, outer, inner = planes.draw(self.random(index), self.size // INNER)
        table, found = self.space.table(u), {}
        for name in self.names:
            upper, lower = (inner * x.reshape(inner.shape) for x in failures(table[name]))
            found[name] = sums(
                outer * planes.lifetime(upper),
                outer * planes.lifetime(lower),
                per_event=outer @ upper.mean(axis=1),
                ceiling=len(outer) * in_any(3.7 / self.samples, planes.events),
            )
        touched = count_warnings(table, self.names)
        return {"counts": statuses(table), "limit_states": found, "cautions": touched}
