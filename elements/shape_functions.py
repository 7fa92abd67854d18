"""The exact shape functions of a Timoshenko beam whose section changes in steps.

They solve the beam equations with no load between the ends. So there is no shear locking, and one
element is exact for any stretch without soil. In either plane the degrees of freedom are deflection
and rotation at the start, then at the end, and with S = dM/dx:

    M = EI theta',    w' = theta - S / GAs,    S' = load.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from ..core.tape.tracing import Real, clip

GAUSS = {
    2: ((0.5 - 3.0**-0.5 / 2.0, 0.5), (0.5 + 3.0**-0.5 / 2.0, 0.5)),
    3: ((0.5 - 0.15**0.5, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.5 + 0.15**0.5, 5.0 / 18.0)),
}
"""The Gauss-Legendre rules: positions and weights on the interval from 0 to 1."""


class Step(NamedTuple):
    """A length of an element with a constant section, from `start` to `end` [m].

    `flexibility` is 1/EI (or 1/EA or 1/GJ for axial force or torque), and `shear` is 1/GAs.
    """

    start: Real
    end: Real
    flexibility: Real
    shear: Real = 0.0


def _integrals(steps: Sequence[Step], x: Real) -> tuple[Real, Real, Real, Real]:
    """Return the integrals over s from 0 to `x` of 1/EI, s/EI, s^2/EI and 1/GAs."""
    zeroth = first = second = shear = 0.0
    for step in steps:
        a, b = step.start, x if len(steps) == 1 else clip(x, step.start, step.end)
        area = step.flexibility * (b - a)
        zeroth = zeroth + area
        first = first + area * 0.5 * (a + b)
        second = second + area * ((a + b) * b + a * a) * (1.0 / 3.0)
        shear = shear + step.shear * (b - a)
    return zeroth, first, second, shear


class AxialShapes:
    """The exact shape function and `stiffness` of a stepped bar, in tension or in torsion."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = steps
        self.stiffness = 1.0 / sum(step.flexibility * (step.end - step.start) for step in steps)

    def share(self, x: Real) -> Real:
        """Return the displacement at `x` when the bar's end moves by 1 and its start is fixed."""
        return _integrals(self.steps, x)[0] * self.stiffness

    def fixed_end_flexibility(self, x: Real) -> Real:
        """Return the displacement at `x` under a unit load there, with both bar ends fixed."""
        return self.share(x) * (1.0 - self.share(x)) / self.stiffness


class BendingShapes:
    """The exact shape functions and stiffness of a stepped Timoshenko beam, in one plane."""

    def __init__(self, steps: Sequence[Step], length: Real) -> None:
        self.steps = steps
        zeroth, first, second, shear = _integrals(steps, length)
        far = (second + shear) / length**2
        mixed = far - first / length
        near = zeroth - first / length + mixed
        determinant = near * far - mixed * mixed
        k00, k01, k11 = far / determinant, -mixed / determinant, near / determinant
        self.stiffness = (k00, k01, k11)
        """The terms (k00, k01, k11) of the symmetric 2 x 2 matrix that gives the end moments from
        the end rotations, measured from the chord [kNm/rad]."""
        s0, s1 = (k00 + k01) / length, (k01 + k11) / length
        self._shear = ((s0 + s1) / length, s0, -(s0 + s1) / length, s1)
        self._moment = (-s0, -k00, s0, -k01)

    def _modes(self, rigid: tuple[Real, Real], by_moment: Real, by_shear: Real) -> tuple[Real, ...]:
        ends = zip((*rigid, 0.0, 0.0), self._moment, self._shear, strict=True)
        return tuple(own + moment * by_moment + shear * by_shear for own, moment, shear in ends)

    def _bent(self, x: Real) -> tuple[Real, Real]:
        """Return the deflections at `x` due to a unit moment and a unit shear at the start.

        The beam's start has zero deflection and rotation. The shear is S = dM/dx.
        """
        zeroth, first, second, shear = _integrals(self.steps, x)
        return x * zeroth - first, x * first - second - shear

    def deflections(self, x: Real) -> tuple[Real, ...]:
        """Return the four shape functions at `x`: the deflection per unit end displacement."""
        return self._modes((1.0, x), *self._bent(x))

    def rotations(self, x: Real, shear: Real = 0.0) -> tuple[Real, ...]:
        """Return the section's rotation at `x` for a unit value of each of the four end DOFs.

        If `shear`, the local 1/GAs, is given, return the slope dw/dx instead.
        """
        zeroth, first, _, _ = _integrals(self.steps, x)
        return self._modes((0.0, 1.0), zeroth, first - shear)

    def fixed_end_flexibility(self, x: Real) -> Real:
        """Return the deflection at `x` under a unit load there, with both ends clamped [m/kN]."""
        force, moment, _, _ = self.deflections(x)
        by_moment, by_shear = self._bent(x)
        return moment * by_moment - force * by_shear

    def slope_products(self, samples: Iterable[tuple[Real, Real, Real]]) -> list[list[Real]]:
        """Return the 4 x 4 quadrature sum of N_i' N_j', with N' the shape functions' slopes.

        Each of the `samples` is an integration point: (position, 1/GAs, weight).
        """
        lower: dict[tuple[int, int], Real] = defaultdict(float)
        for position, shear, weight in samples:
            slopes = self.rotations(position, shear)
            for i, weighted in enumerate(weight * slope for slope in slopes):
                for j in range(i + 1):
                    lower[i, j] += weighted * slopes[j]
        return [[lower[max(i, j), min(i, j)] for j in range(4)] for i in range(4)]

    @cached_property
    def geometric(self) -> list[list[Real]]:
        """The 4 x 4 geometric stiffness matrix per unit tension: the integral of N_i' N_j'."""
        return self.slope_products(
            (start + position * (end - start), shear, weight * (end - start))
            for start, end, _, shear in self.steps
            for position, weight in GAUSS[3]
        )
