"""Model factors on the soil resistance p, which calibrate the p-y laws to field tests on piles.

`jettyfem validate` derives them again from the tests.
"""

from typing import NamedTuple


class ModelFactor(NamedTuple):
    """The lognormal model factor on the resistance of one p-y law, fitted to field tests.

    `mean` and `cov` describe its distribution, and `tests` is the number of tests. `widths` [m] and
    `slenderness` (L/D) are the least and greatest values among the tested piles.
    """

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
