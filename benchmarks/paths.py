"""What a sample costs whose path matters, beside the same dolphin solved directly."""

import warnings

import numpy as np
from timing import hardware, in_turn, seconds

import jettyfem
from jettyfem.examples import FOLDER

ROUNDS, COUNT = 5, 1000
DOLPHIN = jettyfem.load(FOLDER / "dolphin.toml")
SHIP = {"direction": [0, 1, 0], "energy": "H"}
CLAY = {"top": -15.0, "model": "api_clay", "unit_weight": 17.0, "su": 40.0, "eps50": 0.005}


def berthing(ship, **tables):
    return DOLPHIN.replace(cases={"c": {"berthing": SHIP | ship}}, **tables)


def in_clay(loading):
    return DOLPHIN.replace(
        soils={"berth": DOLPHIN.soils["berth"].replace(loading=loading, layers=[CLAY])}
    )


FENDER = {"F": {"node": "head", "height": 2.0, "reaction": 700.0}}
TIE = {"T": {"node": "head", "anchor": [0, -30, 4], "stiffness": 2e4, "gap": 0.1}}
SAMPLES = {
    "push": (DOLPHIN, 500, 900),
    "berthing": (berthing({"node": "head"}), 200, 500),
    "fender before its peak": (berthing({"fender": "F"}, fenders=FENDER), 200, 400),
    "fender past its peak": (berthing({"fender": "F"}, fenders=FENDER), 550, 850),
    "friction, and a gap that closes": (
        berthing({"node": "head", "friction": [0.3, 0, 0]}, ties=TIE),
        200,
        500,
    ),
    "static clay": (in_clay("static"), 900, 1100),
    "cyclic clay that softens": (in_clay("cyclic"), 900, 1100),
    "collapse": (DOLPHIN, 1e5, 2e5),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(hardware())

    def timer(model, low, high, load="H", count=COUNT):
        response, samples = model.response(), model.sample(count, seed=1)
        samples[load] = np.random.default_rng(1).uniform(low, high, count)
        return lambda: seconds(response.batch, samples, workers=1) / count

    times = in_turn(ROUNDS, **{name: timer(*x) for name, x in SAMPLES.items()})
    for name, time in times.items():
        print(f"  {name:<32} {time * 1e6:7.0f} us   {time / times['push']:5.1f} pushes")

    beam = jettyfem.load(FOLDER / "berthing_beam.toml")
    times = in_turn(
        ROUNDS, push=timer(beam, 1000, 2000, "F"), collapse=timer(beam, 1.2e5, 2e5, "F", 40)
    )
    print(f"A collapse of the berthing beam takes {times['collapse'] / times['push']:.0f} pushes")
