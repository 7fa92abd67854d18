"""A short tour of the Lyondell jetty (Kool 2011), which ends with a report."""

import warnings
from pathlib import Path

import jettyfem

warnings.simplefilter("ignore")  # The report lists them.
model = jettyfem.load(Path(__file__).with_name("lyondell.toml"))
print(model.title, flush=True)

# This steel has about its specified strength.
design = model.solve("design", parameters={"steel_factor": 1.055})
print(f"\nDesign berthing of {design.parameters['design_energy']:.0f} kNm: {design.status}")
for name, value in design.outputs.items():
    print(f"  {name:<12}{value:6.2f} in {design.governing[name]['member']}", flush=True)

print("\n10,000 random berthings, each a nonlinear solve", flush=True)
model = model.replace(targets={"yield": 3.4, "deflection": 1.8})
problem = model.problem("berthing")
u = problem.solve("mc", samples=10_000, seed=1, events=1).statistics["u"]
print(f"  The deflection is {u['mean']:.3f} m, with a deviation of {u['std']:.3f} m", flush=True)

print("\nOver 50 years      index  target", flush=True)
run = problem.solve("importance", limit_states=list(model.targets), samples=4000, seed=1)
for name, x in run.limit_states.items():
    print(f"  {name:<15}{x.beta:7.2f}{x.target:8.1f}  {'met' if x.meets_target else 'not met'}")

jettyfem.report(report := Path("demo.html").resolve(), model, run)
print(f"\nThe report is in {report}")
