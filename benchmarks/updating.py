"""Updating with the engine: against weighted plain samples, on simulated truths, and its cost.

Usage: python benchmarks/updating.py [agreement] [bands] [cost] [years]
"""

import sys
import time
from pathlib import Path

import numpy as np
from timing import hardware, seconds

import jettyfem

EXAMPLES = Path(jettyfem.__file__).parent / "examples"
RODS = range(2, 38, 3)
CALM = {"wind": 0.0}
COSTS = [
    *((std, "0.015 - u", std >= 5.0) for std in (20.0, 10.0, 5.0, 2.0)),
    (10.0, "600 - force38", True),
    (10.0, "0.0155 - u", False),
]
"""The error of the gauges, a margin, and whether it has to cost less than the plain samples."""


def example(name):
    return jettyfem.load(EXAMPLES / f"{name}.toml")


def timed(problem, **options):
    start = time.perf_counter()
    (found,) = problem.solve(**options).limit_states.values()
    return found, time.perf_counter() - start


def load_test(value=0.39, std=0.004):
    """The dolphin is pulled by 600 kN, and its head is surveyed."""
    return {"case": "push", "measured": "u", "value": value, "std": std, "parameters": {"H": 600.0}}


def agreement():
    model, test = example("dolphin"), load_test()
    samples, response = model.sample(1_000_000, seed=1), model.response("push")
    misfits = (response.batch(samples | test["parameters"])["u"] - test["value"]) / test["std"]
    weights, failed = np.exp(-0.5 * misfits**2), ~(response.batch(samples)["deflection"] >= 0.0)
    pf = weights @ failed / weights.sum()
    error = np.linalg.norm(weights * (failed - pf)) / weights.sum()
    print(f"A million weighted samples: {pf:.4g} +- {error:.2g}; before, {failed.mean():.4g}")
    problem, passed = model.replace(evidence={"test": test}).problem("push"), True
    for method in ("mc", "importance", "subset"):
        x, _ = timed(problem, method=method, seed=1)
        apart = (x.pf - pf) / np.hypot(error, x.cov * x.pf)
        print(f"{method}: {x.pf:.4g} +- {x.cov * x.pf:.2g}, {apart:.1f} joint errors away")
        passed &= abs(apart) < 2.0
    return passed


def monitored(model, seed, std):
    """One simulated wharf, and the model with the readings of twelve of its rods."""
    truth, noise = model.sample(1, seed=seed), np.random.default_rng([seed, 1])
    forces = model.response().batch(truth | CALM)
    read = {f"force{i}": forces[f"force{i}"][0] + noise.normal(0.0, std) for i in RODS}
    evidence = {"rods": {"readings": [read], "std": std, "parameters": CALM}}
    return truth, model.replace(evidence=evidence)


def _holds(band, value):
    return band["after"]["5%"] <= value <= band["after"]["95%"]


def bands():
    model, held = example("dolphin"), {"phi": [], "gap": [], "rod": []}
    truths, noise = model.sample(200, seed=1), np.random.default_rng(2)
    read = model.response("push").batch(truths | {"H": 600.0})["u"] + noise.normal(0, 0.004, 200)
    for seed, (phi, value) in enumerate(zip(truths["phi"], read, strict=True)):
        problem = model.replace(evidence={"test": load_test(value)}).problem("push")
        held["phi"].append(_holds(problem.solve(samples=2048, seed=seed).variables["phi"], phi))
    wharf = example("tie_rod_wharf")
    for seed in range(20):
        truth, updated = monitored(wharf, seed, 10.0)
        found = updated.problem().solve(samples=4096, seed=seed).variables
        for name in ("gap", "rod"):
            held[name] += [_holds(found[f"{name}[{i}]"], truth[name][0, i - 1]) for i in RODS]
    for name, x in held.items():
        print(f"The 90 % band of {name} holds {sum(x)} of {len(x)} truths")
    return all(abs(np.mean(x) - 0.9) < 2.5 * 0.3 / np.sqrt(len(x)) for x in held.values())


def cost():
    wharf, passed = example("tie_rod_wharf"), True
    response, samples = wharf.response(), wharf.sample(100_000, seed=1)
    response.batch(wharf.sample(8, seed=1))
    batch = 5.0 * seconds(response.batch, samples)
    plain = 5.0 * seconds(wharf.problem().solve, "mc", samples=100_000, seed=1)
    print(f"500,000 plain samples take {plain:.1f} s by mc, and {batch:.1f} s as a bare batch")
    print("| Error [kN] | Margin | pf | cov | Solves | Time over mc | Time over the batch |")
    for std, margin, must_pass in COSTS:
        for seed in (1, 2, 3):
            problem = monitored(wharf, seed, std)[1].replace(limit_states={"g": margin}).problem()
            x, taken = timed(problem, target_cov=0.1, samples=40_000, seed=seed)
            solves = x.solves + x.before.solves
            cells = f"{x.pf:.2g}", f"{x.cov:.0%}", solves, f"{taken / plain:.2f}"
            print("", std, margin, *cells, f"{taken / batch:.2f}", "", sep=" | ", flush=True)
            passed &= not must_pass or (x.converged and solves < 500_000 and taken < plain)
    return passed


def years():
    aged, passed = example("aged_dolphin"), True
    lasting = aged.replace(evidence={}, parameters=aged.parameters | {"pull": 800.0})
    models = {"with evidence": aged, "without": aged.replace(evidence={}), "no events": lasting}
    for name, model in models.items():
        timed(model.problem(), years=1, samples=1024, seed=1)
        (one, short), (all_, long) = (timed(model.problem(), years=x, seed=1) for x in (1, 50))
        print(
            f"50 years over one, {name}: {long / short:.1f} in time, "
            f"{all_.solves / one.solves:.1f} in solves; cov {all_.cov:.0%} and {one.cov:.0%}"
        )
        passed &= long < 5.0 * short
    return passed


if __name__ == "__main__":
    print(hardware())
    parts = agreement, bands, cost, years
    chosen = [x for x in parts if x.__name__ in sys.argv or len(sys.argv) == 1]
    sys.exit(0 if all([x() for x in chosen]) else 1)  # noqa: C419
