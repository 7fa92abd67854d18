"""A wharf with tie rods: storm probabilities, and its rods identified from monitoring."""

from pathlib import Path

import numpy as np

import jettyfem

model = jettyfem.load(Path(__file__).with_suffix(".toml"))
response, problem, samples = model.response(), model.problem(), model.sample(40_000, seed=1)
CALM = {"drag_area": 0.0}
TIDE = CALM | {"earth": 94.0, "gap_mean": 0.0, "gap_std": 0.0}


def rod_forces(table):
    return np.column_stack([table[f"force{i}"] for i in range(1, 39)])


def force_statistics(table):
    return rod_forces(table).mean(), rod_forces(table).std()


fitted = problem.calibrate({"drag_area": 100.0}, lambda t: [np.quantile(t["u"], 0.84)], [0.015])
print(f"The crane's drag area, fitted to 0.16 at 15 mm: {fitted['drag_area']:.0f} m2")
calm, storm = (response.batch(samples | given)["u"] for given in (CALM, fitted))
print("Limit [mm]   no wind      wind     paper")
for limit, paper in zip(
    np.linspace(15, 16, 6), (0.16, 0.06, 0.02, 5.9e-3, 1.8e-3, 3.6e-4), strict=True
):
    shares = np.mean(calm > limit / 1e3), np.mean(storm > limit / 1e3), paper
    print(f"{limit:10.1f}" + "".join(f"{share:10.2g}" for share in shares))

rods = problem.calibrate(
    {"rod_mean": 2e4, "rod_std": 1e4}, force_statistics, (35.2, 21.9), parameters=TIDE
)
print("\nRod stiffness from the tide: mean {:.0f}, deviation {:.0f} kN/m".format(*rods.values()))

monitored = force_statistics(response.batch(model.sample(2000, seed=99) | CALM))
gaps = problem.calibrate(
    {"gap_mean": 0.010, "gap_std": 0.002}, force_statistics, monitored, parameters=CALM
)
print("Gaps from simulated monitoring: mean {:.4f}, deviation {:.4f} m".format(*gaps.values()))

# Twelve rods of one simulated wharf are read on a calm day, by gauges that are good to 10 kN.
truth, noise = model.sample(1, seed=3), np.random.default_rng(3)
forces = response.batch(truth | {"wind": 0.0})
read = {f"force{i}": forces[f"force{i}"][0] + noise.normal(0.0, 10.0) for i in range(2, 38, 3)}
monitoring = {"readings": [read], "std": 10.0, "parameters": {"wind": 0.0}}
run = model.replace(evidence={"rods": monitoring}).problem().solve(samples=8192, seed=1)
after = run.limit_states["deflection"]
print(f"\nOver 15 mm: {after.before.pf:.3f} before, {after.pf:.3f} given simulated readings")
print("Rod   read [kN]   true gap [mm]   updated, from 5 to 95 %")
for i in (2, 5, 8, 11):
    gap = run.variables[f"gap[{i}]"]["after"]
    values = 1e3 * np.array([truth["gap"][0, i - 1], gap["5%"], gap["95%"]])
    print("{:3d} {:11.0f} {:15.1f} {:9.1f} to {:.1f}".format(i, read[f"force{i}"], *values))
