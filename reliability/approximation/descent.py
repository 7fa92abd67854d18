"""The descent to a design point along a margin's gradient."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.differences import central_differences
from ..base.space import Space

ITERATIONS, SECANT_ITERATIONS = 60, 8
LONGEST_STEP = 4.0
FURTHEST = 37.0
"""Beyond this the probability is too small for a float."""
TOLERANCE = 1e-3
"""On the angle to the gradient times the index. The index itself is then good to about 1e-6."""
STALLED = 0.05
"""What is accepted when no step helps, as on a kink or at a collapse."""
SECANTS = (0.25, 1.0)
"""The half-widths over which a rippling gradient is averaged, in standard deviations."""


class DesignPoint(NamedTuple):
    """`normal` points into failure, so `beta` is negative if the origin fails."""

    u: Values
    beta: float
    normal: Values
    steepness: float
    residual: float
    smooth: bool = True
    """False on a step, corner or ripple of the margin, where its gradient does not serve."""
    answered: bool = True
    """False where the samples beyond have no answer."""

    def is_near(self, u: Values) -> bool:
        """Whether another point is as good as this one."""
        return bool(np.linalg.norm(u - self.u) <= 0.1 + 0.1 * abs(self.beta))


class Descent:
    """Steps of Hasofer and Lind (1974), with BFGS curvature and step control."""

    def __init__(self, space: Space, name: str) -> None:
        self.space, self.name, self.solves = space, name, 0
        self.history: list[tuple[int, float]] = []

    def slope(self, u: Values, width: float = 0.0) -> tuple[float, Values]:
        """The margin and its gradient; with a width, its secants over that much to either side."""
        if not width:
            g, gradient, solves = self.space.slope(u, self.name)
            self.solves += solves
            return g, gradient
        shifts = np.vstack([np.zeros(len(u)), np.eye(len(u)), -np.eye(len(u))])
        table = self.space.table(u + width * shifts, self.name)
        self.solves += len(shifts)
        margins = np.where(table["status"] == table["status"][0], table[self.name], np.nan)
        return float(margins[0]), central_differences(margins, width)

    def _margin(self, u: Values) -> float:
        self.solves += 1
        return float(self.space.table(u[None], self.name)[self.name][0])

    def run(
        self, start: Values, is_known: Callable[[Values], bool], reach: float = np.inf
    ) -> DesignPoint | None:
        """A design point, if there is one this way. It stops early on nearing a known one.

        If it stalls within `reach`, it goes on from there with secants.
        """
        for width in (0.0, *SECANTS):
            with np.errstate(over="ignore", invalid="ignore"):
                point, settled = self._descend(start, width, is_known)
            if settled or point is None:
                return point
            if abs(point.beta) > reach:
                break
            start = point.u if point.residual < LONGEST_STEP else start
        return None

    def _descend(
        self, u: Values, width: float, is_known: Callable[[Values], bool]
    ) -> tuple[DesignPoint | None, bool]:
        """The last point, unless the gradient was lost, and whether it is a design point."""
        (g, gradient), curvature = self.slope(u, width), np.eye(len(u))
        iterations, tolerance = (
            (SECANT_ITERATIONS, 10.0 * TOLERANCE) if width else (ITERATIONS, TOLERANCE)
        )
        for iteration in range(iterations + 1):
            steepness = float(np.linalg.norm(gradient))
            if not (np.isfinite(g) and 0.0 < steepness < np.inf and np.linalg.norm(u) < FURTHEST):
                return None, False
            normal, off = -gradient / steepness, g / steepness
            aside = float(np.linalg.norm(u - (normal @ u) * normal))
            beta = float(np.copysign(np.linalg.norm(u + off * normal), normal @ u + off))
            point = DesignPoint(u + off * normal, beta, normal, steepness, max(aside, abs(off)))
            self.history.append((self.solves, beta))
            if is_known(u):
                return point._replace(u=u), True
            point = point._replace(smooth=not width)
            if aside < tolerance and abs(off) < 0.1 * tolerance:
                return point, True
            step = None if iteration == iterations else self._step(u, g, gradient, curvature, width)
            if step is None:
                break
            u, g, gradient, curvature = step
        return point, aside < STALLED * max(abs(beta), 1.0) and abs(off) < 0.1 * STALLED

    def _step(
        self, u: Values, g: float, gradient: Values, curvature: Values, width: float
    ) -> tuple[Values, float, Values, Values] | None:
        try:
            towards, along = np.linalg.solve(curvature, np.column_stack([u, gradient])).T
        except np.linalg.LinAlgError:
            return None
        multiplier = (g - gradient @ towards) / (gradient @ along)
        full = -towards - multiplier * along
        penalty = 2.0 * max(abs(multiplier), np.linalg.norm(u) / np.linalg.norm(gradient))
        length = min(1.0, LONGEST_STEP / max(float(np.linalg.norm(full)), 1e-300))

        def gain(step: Values, new_g: float) -> float:
            return float(u @ step + 0.5 * step @ step + penalty * (abs(new_g) - abs(g)))

        for trial in range(4 if width else 12):
            step = 0.4**trial * length * full
            # Once a step has failed, the next is tried without its gradient, which may be dear.
            if trial and not gain(step, self._margin(u + step)) < 0.0:
                continue
            new_g, new_gradient = self.slope(u + step, width)
            if gain(step, new_g) < 0.0 and np.all(np.isfinite(new_gradient)) and new_gradient.any():
                change, before = step + multiplier * (new_gradient - gradient), curvature @ step
                if 0.2 < (change @ step) / (before @ step) < 100.0:
                    curvature = (
                        curvature
                        + np.outer(change, change) / (change @ step)
                        - np.outer(before, before) / (before @ step)
                    )
                return u + step, new_g, new_gradient, curvature
        return None
