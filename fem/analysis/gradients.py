"""The shifts by which a response is differentiated, and a check on how smooth it is."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.input.schema import expressions_in, key_at
from ...core.input.units import EXPECTED, LENGTH
from ...core.notices import Concern, Notice
from ..input.definition import Definition

NEARLY_ZERO, ZERO_SCALE = 1e-10, 0.2
"""A nominal value below the first is taken as zero, and the parameter's size as the second."""
RIPPLE = 0.05
"""A derivative draws a warning if it is further than this share from its mean over a wide shift."""
MINOR = 0.2
"""For that it counts as at least this share of the greatest, each times its parameter's size."""


class Shift(NamedTuple):
    """A share of a parameter's size, and the most that this may change a length or a level [m]."""

    share: float
    longest: float


DIRECT = Shift(1e-5, 1e-3)
ALONG_PATH = Shift(2e-3, 0.01)
"""Where each side is solved along its path, which gives fewer digits."""
WIDE = Shift(0.02, 0.25)
"""Over which several points of soil yield."""


class Shifts:
    """Samples on both sides of one, for the parameters of a model."""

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
        """The sample, then each parameter ahead, then each behind; and the steps."""
        x = np.array(list(given.values()))
        steps = np.array([self._step(name, value, shift) for name, value in given.items()])
        shifts = np.hstack([np.zeros((len(x), 1)), np.diag(steps), -np.diag(steps)])
        return dict(zip(given, x[:, None] + shifts, strict=True)), steps

    def _step(self, name: str, value: float, shift: Shift) -> float:
        nominal = abs(self._nominal[name])
        step = shift.share * max(abs(value), nominal if nominal > NEARLY_ZERO else ZERO_SCALE)
        if step <= shift.longest or name not in self._in_lengths:
            return float(step)
        both = {**self._parameters.independent, name: np.array([value, value + step])}
        scope = self._parameters.scope(both)
        move = max(np.ptp(x.evaluate(scope)) for x in self._lengths)
        return float(step * shift.longest / max(move, shift.longest))


def ripples(
    parameters: list[str], slopes: Mapping[str, Values], means: Mapping[str, Values], steps: Values
) -> Iterator[Notice]:
    """A warning if some derivatives are far from their means over wide steps."""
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
