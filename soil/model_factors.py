"""The factors on p by which laws have met field tests. `jettyfem validate` derives them anew."""

from typing import NamedTuple


class ModelFactor(NamedTuple):
    """A lognormal one, with the tests that it stands on and their widths [m] and L/D."""

    mean: float
    cov: float
    tests: int
    widths: tuple[float, float]
    slenderness: tuple[float, float]


FACTORS = {
    "api_sand": ModelFactor(1.8, 0.4, 21, (0.127, 2.0), (1.6, 21.0)),
}
