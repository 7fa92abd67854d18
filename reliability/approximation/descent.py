"""FORM's gradient-based iteration to a design point: Hasofer-Lind steps with BFGS curvature."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ..base.space import Space

ITERATIONS, SECANT_ITERATIONS = 60, 8
LONGEST_STEP = 4.0
FURTHEST = 37.0
"""The greatest distance from the origin, in standard deviations, at which a design point counts.

Beyond it the failure probability is too small for a float.
"""
TOLERANCE = 1e-3
"""FORM's convergence tolerance on the angle between the point u and the gradient, times the
reliability index. The index itself is then accurate to about 1e-6."""
STALLED = 0.05
"""FORM's looser convergence tolerance, which is accepted when no step improves the point any more,
as on a kink of the limit state or at a collapse."""
SECANTS = (0.25, 1.0)
"""The half-widths, in standard deviations, of the wide central differences that are tried in turn
in place of the gradient when a noisy margin stalls FORM."""


class DesignPoint(NamedTuple):
    """A design point: a locally nearest point `u` of failure in standard normal space.

    `normal` is the unit normal of the limit-state surface, pointing into failure, so the
    reliability index `beta` is negative if the origin fails. `steepness` is the length of the
    margin's gradient, and `residual` the convergence error in standard deviations.
    """

    u: Values
    beta: float
    normal: Values
    steepness: float
    residual: float
    smooth: bool = True
    """False if the design point lies on a step, corner or ripple of the safety margin, where the
    gradient is not usable."""
    is_solvable: bool = True
    """False if the model has no solution just beyond this point. The point then marks the edge of
    the solvable region, and not a true failure."""

    def is_near(self, u: Values) -> bool:
        """Whether `u` is so close to this design point that it counts as the same point."""
        return bool(np.linalg.norm(u - self.u) <= 0.1 + 0.1 * abs(self.beta))


class Descent:
    """FORM's iteration to a design point of one limit state.

    It takes the steps of Hasofer and Lind (1974), with BFGS curvature and a line search.
    """

    def __init__(self, space: Space, name: str) -> None:
        self.space, self.name, self.solves = space, name, 0
        self.history: list[tuple[int, float]] = []

    def slope(self, u: Values, width: float = 0.0) -> tuple[float, Values]:
        """Return (safety margin, gradient) at the standard normal point `u`.

        With a `width`, the gradient is a central difference over that distance to either side.
        """
        g, gradient, solves = self.space.slope(u, self.name, width)
        self.solves += solves
        return g, gradient

    def _margin(self, u: Values) -> float:
        self.solves += 1
        return float(self.space.table(u[None], self.name)[self.name][0])

    def run(
        self, start: Values, is_known: Callable[[Values], bool], reach: float = np.inf
    ) -> DesignPoint | None:
        """Iterate from `start` to a design point and return it, or None if none is found.

        The iteration stops early at a point for which `is_known` is true. If it stalls within the
        distance `reach` of the origin, it goes on with wide central differences for the gradient.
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
        """Iterate from `u` towards a design point, and return (last point, whether it converged).

        The point is None if the gradient vanishes or is not finite, or the iteration goes too far
        out. A nonzero `width` takes the gradient by central differences of that half-width.
        """
        (g, gradient), curvature = self.slope(u, width), np.eye(len(u))
        iterations = SECANT_ITERATIONS if width else ITERATIONS
        tolerance = 10.0 * TOLERANCE if width else TOLERANCE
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
        """Take one quasi-Newton (SQP) step towards the design point, with a line search.

        Return the new (point, margin, gradient, BFGS Hessian), or None if no step is an
        improvement.
        """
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
            # After a rejected step, test the margin first, since the gradient may be expensive.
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
