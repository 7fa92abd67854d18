"""The steps for central differences of a response, and a warning if it is not smooth."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.input.schema import expressions_in, key_at
from ...core.input.units import EXPECTED, LENGTH
from ...core.notices import Concern, Notice
from ..input.definition import Definition

NEARLY_ZERO, ZERO_SCALE = 1e-10, 0.2
"""For sizing a finite-difference step, a parameter whose nominal value is below NEARLY_ZERO is
taken to be of size ZERO_SCALE."""
RIPPLE = 0.05
"""A derivative draws a warning if it differs by more than this fraction from the mean slope over a
wide finite-difference step."""
MINOR = 0.2
"""In the test for rippling derivatives, a parameter's effect (slope times step) counts as at least
this fraction of the greatest effect, so that unimportant parameters draw no warning."""


class Shift(NamedTuple):
    """The size of a finite-difference step, as a `fraction` of the parameter's size.

    The step is shortened so that it changes no length or level by more than `longest` [m].
    """

    fraction: float
    longest: float


DIRECT = Shift(1e-5, 1e-3)
"""The short finite-difference step for a gradient whose shifted samples are found from the tangent
stiffness of one solution, and so carry no noise from iteration or load stepping."""
ALONG_PATH = Shift(2e-3, 0.01)
"""The finite-difference step for a gradient whose shifted samples are each solved in full along the
load path. It is fairly long, since load stepping leaves noise in their results."""
WIDE = Shift(0.02, 0.25)
"""A finite-difference step so wide that several soil points yield within it. It gives the mean
slope against which a derivative is checked."""


class Shifts:
    """Makes the samples for central differences in the parameters of a model."""

    def __init__(self, model: Definition) -> None:
        self._parameters = model._parameters
        self._nominal = self._parameters.scope({})
        self._lengths = {
            x for place, x in expressions_in(model) if EXPECTED.get(key_at(place)) == (LENGTH,)
        }
        self._in_lengths = self._parameters.behind(
            x for length in self._lengths for x in length.names
        )

    def around(self, given: Mapping[str, float], shift: Shift) -> tuple[dict[str, Values], Values]:
        """Return the 1 + 2n samples for central differences in n parameters, and the n steps.

        The samples are arrays by name: first `given`, then each parameter raised in turn, then each
        lowered.
        """
        x = np.array(list(given.values()))
        steps = np.array([self._step(name, value, shift) for name, value in given.items()])
        shifts = np.hstack([np.zeros((len(x), 1)), np.diag(steps), -np.diag(steps)])
        return dict(zip(given, x[:, None] + shifts, strict=True)), steps

    def _step(self, name: str, value: float, shift: Shift) -> float:
        nominal = abs(self._nominal[name])
        step = shift.fraction * max(abs(value), nominal if nominal > NEARLY_ZERO else ZERO_SCALE)
        if step <= shift.longest or name not in self._in_lengths:
            return float(step)
        both = {**self._parameters.independent, name: np.array([value, value + step])}
        scope = self._parameters.scope(both)
        move = max(np.ptp(x.evaluate(scope)) for x in self._lengths)
        return float(step * shift.longest / max(move, shift.longest))


def ripple_warnings(
    parameters: list[str], slopes: Mapping[str, Values], means: Mapping[str, Values], steps: Values
) -> Iterator[Notice]:
    """Yield a warning if some derivatives are far from the mean slopes over wide `steps`.

    `slopes` and `means` hold, for each output, an array in the order of `parameters`.
    """
    found = []
    for name, mean in means.items():
        change = np.abs(mean * steps)
        allowed = RIPPLE * np.maximum(change, MINOR * np.nan_to_num(change).max(initial=0.0))
        off = np.abs(slopes[name] - mean) * steps > allowed
        found += [f"{name} by {parameters[i]}" for i in np.flatnonzero(off)]
    if found:
        yield Notice(
            f"the derivative of {', '.join(found)} differs by over {RIPPLE:.0%} from its mean "
            "close by. It ripples as the soil yields point by point. Raise `refinement`.",
            Concern.INACCURATE,
        )
