"""How often the 95 % interval holds the exact probability given some evidence, or over years.

Usage: python benchmarks/updating_coverage.py [SEEDS] [METHOD]... [PROBLEM]...
"""

import sys
from functools import partial

import numpy as np
from interval_coverage import PHI, in_any, mean_of, normal
from scipy import integrate, stats

import jettyfem


def conjugate(index):
    """A normal resistance that is read once."""
    evidence = {"read": {"measured": "R", "value": 11.0, "std": 0.5}}
    load = 10.8 - index * np.sqrt(0.2 + 1.0)
    parameters = {"R": normal(10.0), "S": normal(load)}
    return jettyfem.Problem(lambda R, S: R - S, parameters=parameters, evidence=evidence), PHI(
        -index
    )


def proof_load(proof, load):
    """A normal resistance that has carried a known load."""
    problem = jettyfem.Problem(
        lambda R, S: R - S,
        parameters={"R": normal(), "S": normal(load)},
        evidence={"test": {"holds": f"R - {proof}"}},
    )
    failing = integrate.quad(lambda r: stats.norm.pdf(r) * PHI(load - r), proof, 12, epsabs=0)[0]
    return problem, failing / PHI(-proof)


def many_readings(index=4.753, seed=0):
    """Fifty variables, of which twenty sums are read."""
    random = np.random.default_rng(seed)
    sums, normal_of_g = random.standard_normal((20, 50)) / 50**0.5, np.full(50, 50**-0.5)
    read = sums @ random.standard_normal(50) + 0.1 * random.standard_normal(20)
    covariance = np.linalg.inv(np.eye(50) + sums.T @ sums / 0.01)
    mean = covariance @ sums.T @ read / 0.01
    limit = normal_of_g @ mean + index * np.sqrt(normal_of_g @ covariance @ normal_of_g)
    problem = jettyfem.Problem(
        lambda x: {"g": limit - x @ normal_of_g} | {f"y{i}": y for i, y in enumerate(sums @ x.T)},
        parameters={"x": normal(size=50)},
        evidence={"all": {"std": 0.1, "readings": [{f"y{i}": y for i, y in enumerate(read)}]}},
    )
    return problem, PHI(-index)


def two_modes():
    """The square of a variable is read, which leaves its sign open."""
    problem = jettyfem.Problem(
        lambda x, S: 6.0 - x - S,
        parameters={"x": normal(0.3), "S": normal()},
        evidence={"read": {"measured": "x^2", "value": 4.0, "std": 0.4}},
    )

    def likelihood(z):
        return stats.norm.pdf((z + 0.3) ** 2, 4.0, 0.4)

    return problem, mean_of(lambda z: likelihood(z) * PHI(z + 0.3 - 6.0)) / mean_of(likelihood)


def survived(past, ahead, mean=4.0, **keys):
    """A resistance that has met some loads, and meets more."""
    evidence = {"stood": {"holds": "g", **(keys or {"events": past})}}
    parameters = {"R": normal(mean, 0.8), "S": normal(per_event=True)}
    problem = jettyfem.Problem(
        lambda R, S: R - S, parameters=parameters, evidence=evidence, events=ahead
    )

    def stood(z):
        return PHI(mean + 0.8 * z) ** past

    return problem, mean_of(
        lambda z: stood(z) * in_any(PHI(-mean - 0.8 * z), ahead or 1)
    ) / mean_of(stood)


def ageing(past=20, years=30):
    """The same, year by year, while it corrodes. Gives the chance of failure by each year."""
    problem = jettyfem.Problem(
        lambda R, S, age: R - 0.03 * age - S,
        parameters={"R": normal(5.5, 0.8), "S": normal(per_event=True), "age": past},
        evidence={"stood": {"holds": "g", "years": past}} if past else {},
        years=years,
    )

    def standing(last):
        ages = np.arange(1, last + 1)[:, None]
        return mean_of(lambda z: PHI(5.5 + 0.8 * z - 0.03 * ages).prod(axis=0))

    return problem, 1.0 - np.array([standing(past + x + 1) for x in range(years)]) / standing(past)


ALL = ("mc", "importance", "subset")
PROBLEMS = {
    "One reading": (partial(conjugate, 2.5), ALL),
    "One reading, rare failure": (partial(conjugate, 4.753), ALL[1:]),
    "A proof load": (partial(proof_load, -0.5, -2.5), ALL),
    "A proof load of probability 1e-4": (partial(proof_load, 3.719, -0.9), ALL[1:]),
    "50 variables, 20 readings": (many_readings, ALL[1:]),
    "Two modes": (two_modes, ALL[1:]),
    "30 years survived": (partial(survived, 30, None, 3.0, years=30), ALL),
    "10,000 events survived, 5,000 ahead": (partial(survived, 10_000, 5000, 5.0), ALL[1:2]),
    "20 years survived, 30 ahead, corroding": (ageing, ALL[1:2]),
}


def main(seeds, words):
    methods = [x for x in ALL if x in words] or ALL
    print("| Problem | Exact pf |", " | ".join(f"`{x}`" for x in methods), "|")
    print("|---" * (2 + len(methods)) + "|")
    passed, chosen = True, set(words) - set(ALL)
    for name, (build, able) in PROBLEMS.items():
        if chosen and not any(x in name for x in chosen):
            continue
        (problem, exact), cells = build(), dict.fromkeys(methods, "")
        exact = np.ravel(exact)[-1]
        for method in (x for x in methods if x in able):
            runs = [problem.solve(method, limit_states="g", seed=x) for x in range(seeds)]
            runs = [x.limit_states["g"] for x in runs]
            held = sum(x.interval[0] <= exact <= x.interval[1] for x in runs)
            ratios = np.array([x.pf for x in runs]) / exact
            cells[method] = f"{held} ({ratios.mean():.3f}, {ratios.std():.0%})"
            passed &= held >= 0.9 * seeds
        print(f"| {name} | {exact:.2e} |", " | ".join(cells.values()), "|", flush=True)
    return passed


if __name__ == "__main__":
    sys.exit(0 if main(int(sys.argv[1]) if len(sys.argv) > 1 else 100, sys.argv[2:]) else 1)
