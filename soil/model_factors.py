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
    "api_sand": ModelFactor(2.27, 0.42, 21, (0.127, 2.0), (1.6, 20.6)),
    "reese_sand": ModelFactor(2.59, 0.41, 21, (0.127, 2.0), (1.6, 20.6)),
    "cpt_sand": ModelFactor(1.64, 0.60, 21, (0.127, 2.0), (1.6, 20.6)),
    "cpt_sand_power": ModelFactor(0.86, 0.41, 21, (0.127, 2.0), (1.6, 20.6)),
    "pisa_sand": ModelFactor(1.81, 0.32, 13, (0.127, 2.0), (2.1, 6.0)),
}
