"""Small problems for the tests of updating, and sums over a normal variable for their answers."""

import numpy as np
import pytest
from scipy import stats

import jettyfem as jf

PHI = stats.norm.cdf
Z = np.linspace(-10.0, 10.0, 20_001)


def normal(mean=0.0, std=1.0, **keys):
    return {"distribution": "normal", "mean": mean, "std": std, **keys}


def given(likelihood, failing):
    """The mean of `failing` over the values Z, weighted by their likelihood."""
    weights = stats.norm.pdf(Z) * likelihood
    return failing @ weights / weights.sum()


def pair(evidence, load=None, **tables):
    """A standard normal resistance R, and a load S."""
    parameters = {"R": normal(), "S": load or normal(-3.0)} | tables.pop("parameters", {})
    return jf.Problem(lambda R, S: R - S, parameters=parameters, evidence=evidence, **tables)


def assert_meets(estimate, exact, cov=0.15):
    assert estimate.cov < cov
    assert estimate.pf == pytest.approx(exact, rel=3.5 * estimate.cov)
    assert estimate.interval[0] < estimate.pf < estimate.interval[1]
