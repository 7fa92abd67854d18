"""The set-up of a pile in many layers or curves, as multiples of that in one layer."""

import warnings
from functools import partial

import numpy as np
from timing import hardware, in_turn, seconds

import jettyfem

ROUNDS, Y = 7, np.array([0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2])


def normal(mean, std):
    return {"distribution": "normal", "mean": mean, "std": std}


def layers(count):
    sand = {"model": "api_sand", "unit_weight": 19.0, "k": 1e4}
    tops = np.linspace(0.0, -30.0, count, endpoint=False)
    return [sand | {"top": top, "phi": f"phi + {i % 3}"} for i, top in enumerate(tops)]


def table(count):
    curves = [
        {"depth": x, "y": Y.tolist(), "p": ((20.0 + 60.0 * x) * np.tanh(Y / 0.02)).tolist()}
        for x in np.linspace(0.0, 30.0, count)
    ]
    return [{"top": 0.0, "model": "table", "unit_weight": 19.0, "curves": curves}]


def model(soil, seabed="seabed", rake=0.0, steps=()):
    """With each step go a thicker wall, a point load and a line load."""
    tube = {"shape": "tube", "material": "steel", "diameter": 1.2}
    loads = [{"node": "head", "force": [0.0, 600.0, 0.0]}]
    for i in range(len(steps)):
        loads.append({"member": "P", "at": 1.0 + i, "force": [0.0, 5.0, 0.0]})
        loads.append({"member": "P", "start": i, "end": i + 1.5, "distributed": [0.0, 2.0, 0.0]})
    segments = [{"down_to": z, "section": f"s{i + 1}"} for i, z in enumerate(steps)]
    bed = {"surface": seabed, "water": 0.0, "bottom": -30.0, "loading": "static", "layers": soil}
    pile = {"head": "head", "toe": -28.0, "soil": "bed", "rake": [0.0, rake]}
    return jettyfem.Model(
        parameters={"seabed": normal(-2.0, 0.5), "phi": normal(32.0, 2.0), "r": normal(0.2, 0.02)},
        materials={"steel": {"E": 210e6, "nu": 0.3}},
        sections={f"s{i}": tube | {"thickness": 0.025 + 0.002 * i} for i in range(1 + len(steps))},
        soils={"bed": bed},
        nodes={"head": [0.0, 0.0, 5.0]},
        piles={"P": pile | {"segments": [*segments, {"section": "s0"}]}},
        cases={"c": {"loads": loads}},
        outputs={"M": {"quantity": "moment", "members": ["P"]}},
    )


def set_up(make):
    return seconds(lambda: make().response())


MODELS = {
    "one layer, a random seabed": partial(model, layers(1)),
    "200 layers, a random seabed": partial(model, layers(200)),
    "200 layers, a random rake": partial(model, layers(200), -2.0, "r"),
    "81 curves, a random seabed": partial(model, table(81)),
    "81 curves, a random rake": partial(model, table(81), -2.0, "r"),
    "3 layers, 4 steps, 9 loads, a random rake": partial(
        model, layers(3), -2.0, "r", (0, -5, -12, -18)
    ),
}
if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(hardware())
    times = in_turn(ROUNDS, **{name: partial(set_up, x) for name, x in MODELS.items()})
    for name, time in times.items():
        print(f"  {name:<42} {time:5.2f} s, {time / next(iter(times.values())):4.1f} times")
