"""Validation of the reliability methods on benchmark problems with known failure probabilities."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..examples import FOLDER
from ..fem.model import load
from ..reliability.base.estimate import Estimate
from ..reliability.integral import failure_integral
from ..reliability.problem import Problem
from ..reliability.variables.distributions import Distribution
from .check import Check, Findings, ValidationCase


def normal(mean: float = 0.0, std: float = 1.0, **keys: Any) -> Distribution:
    """Return a normal distribution, by default the standard one. `keys` go to `Distribution`."""
    return Distribution(distribution="normal", mean=mean, std=std, **keys)


def _four_branches(x1: Any, x2: Any) -> Any:
    return np.minimum(
        3.0 + 0.1 * (x1 - x2) ** 2 - abs(x1 + x2) / 2**0.5, 7.0 / 2**0.5 - abs(x1 - x2)
    )


PAIR = {"x1": normal(), "x2": normal()}
PROBLEMS: dict[str, tuple[Callable[..., Any], dict[str, Distribution], float, tuple[str, ...]]] = {
    "R-S": (lambda r, s: r - s, {"r": normal(4.0), "s": normal(2.0)}, 7.864960e-2, ("mc", "sobol")),
    "Axial beam": (
        lambda r, f: r - f / (100.0 * np.pi),
        {"r": Distribution(distribution="lognormal", mean=300.0, std=30.0), "f": normal(75e3, 5e3)},
        2.919819e-2,
        ("mc", "importance"),
    ),
    "RP22": (
        lambda x1, x2: 2.5 - (x1 + x2) / 2**0.5 + 0.1 * (x1 - x2) ** 2,
        PAIR,
        4.207306e-3,
        ("importance",),
    ),
    "RP31": (lambda x1, x2: 2.0 - x2 + 256.0 * x1**4, PAIR, 3.226681e-3, ("importance", "sobol")),
    "RP54": (
        lambda x: x.sum(axis=-1) - 8.951,
        {"x": Distribution(distribution="exponential", rate=1.0, size=20)},
        9.906031e-4,
        ("subset",),
    ),
    "RP107": (
        lambda x: 5.0 * 10**0.5 - x.sum(axis=-1),
        {"x": normal(size=10)},
        2.866516e-7,
        ("importance", "subset"),
    ),
    "Four branches": (_four_branches, PAIR, 2.222795e-3, ("importance", "subset")),
}
"""The benchmarks by name: (limit state, variables, exact probability, sampling methods to try)."""


def problem(name: str) -> Problem:
    """Return the benchmark reliability problem that `PROBLEMS` lists under `name`."""
    return Problem(PROBLEMS[name][0], parameters=PROBLEMS[name][1])


def sampled(quantity: str, reference: float, found: Estimate) -> Check:
    """Return a check that a sampled failure probability is right within three standard errors."""
    return Check(quantity, reference, found.pf or 0.0, 3.0 * (found.cov or 0.0))


def reliability_benchmarks() -> Findings:
    """Compare each reliability method with the exact failure probabilities of benchmark problems.

    A sampling method's tolerance is three standard errors.
    """
    checks = [
        sampled(f"{name}, {method}", exact, problem(name).solve(method, seed=1).limit_states["g"])
        for name, (_, _, exact, methods) in PROBLEMS.items()
        for method in methods
    ]
    for name, method, tolerance in (
        ("R-S", "form", 1e-5),
        ("RP107", "form", 1e-5),
        ("Axial beam", "sorm", 0.01),
        ("RP22", "sorm", 0.01),
    ):
        found = problem(name).solve(method).limit_states["g"]
        checks.append(Check(f"{name}, {method}", PROBLEMS[name][2], found.pf or 0.0, tolerance))
    found = failure_integral(normal(4.0), normal(2.0))
    checks.append(Check("R-S, integral", PROBLEMS["R-S"][2], found.pf or 0.0, 1e-5))
    return Findings(checks)


def dolphin_reliability() -> Findings:
    """Compare Monte Carlo and SORM on the example dolphin with a reference from OpenSees.

    The quantity is the probability that the dolphin deflects by over 0.7 m.
    """
    found = load(FOLDER / "dolphin.toml").problem("push")
    return Findings(
        [
            sampled("Monte Carlo", 0.0337, found.solve("mc", seed=1).limit_states["deflection"]),
            Check("SORM", 0.0337, found.solve("sorm").limit_states["deflection"].pf or 0.0, 0.01),
        ]
    )


CASES = (
    ValidationCase(
        reliability_benchmarks,
        "TNO's problems as in OpenTURNS' otbenchmark, recomputed exactly",
        "exact",
    ),
    ValidationCase(
        dolphin_reliability, "OpenSeesPy under Gauss-Hermite quadrature", "another program"
    ),
)
