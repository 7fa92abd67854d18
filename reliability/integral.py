"""The failure probability P(R < S) of a resistance R and a load S, by numerical integration."""

import numpy as np

from ..core.input.audit import Audit
from .base.estimate import Estimate
from .variables.distributions import Distribution

REACH, POINTS = 12.0, 40_001
"""The grid of standard normal values for integrating P(R < S): POINTS from -REACH to REACH."""


def failure_integral(resistance: Distribution, load: Distribution) -> Estimate:
    """Return P(resistance < load) for two independent variables, by the trapezoidal rule.

    The estimate's interval is plus or minus the change from using only every second grid point.
    """
    from scipy.special import ndtr

    audit, u = Audit(), np.linspace(-REACH, REACH, POINTS)
    variables = resistance.resolved({}, audit, "resistance"), load.resolved({}, audit, "load")
    audit.stop_on_errors()
    r, s = (variable.at(u) for variable in variables)

    def integral(every: int) -> float:
        weaker = ndtr(np.interp(s[::every], r[::every], u[::every], left=-np.inf, right=np.inf))
        area = np.trapezoid(weaker * np.exp(-0.5 * u[::every] ** 2), u[::every])
        return float(area / np.sqrt(2.0 * np.pi))

    pf = integral(1)
    error = abs(pf - integral(2))
    return Estimate(
        method="integral", converged=error <= 1e-3 * pf, pf=pf, interval=(pf - error, pf + error)
    )
