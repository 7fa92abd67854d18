"""What each shortcut earns: the cost of a job with that shortcut switched off, over its cost with.

A shortcut that earns nothing here is deleted.
"""

import gc
import warnings
from functools import partial
from unittest.mock import patch

from set_up import layers, model
from timing import hardware, in_turn, seconds
from updating import example, monitored

from jettyfem.core.input.memo import Memo
from jettyfem.fem.analysis.predictors import PredictorFit
from jettyfem.fem.setup import build_system
from jettyfem.fem.tables.builder import Builder
from jettyfem.reliability.updating import posterior
from jettyfem.reliability.updating.warp import Warp

ROUNDS = 3


def summary(name):
    return seconds(lambda: example(name).summary())


def set_up(count):
    return seconds(lambda: model(layers(count), -2.0, "r").response())


def batch(name, case, count):
    own = example(name)
    response, samples = own.response(case), own.sample(count, seed=1)
    response.batch(own.sample(8, seed=2))
    return seconds(response.batch, samples)


def solves_with_precise_gauges():
    wharf = monitored(example("tie_rod_wharf"), 1, 5.0)[1].replace(limit_states={"g": "0.015 - u"})
    found = wharf.problem().solve(target_cov=0.1, samples=40_000, seed=1).limit_states["g"]
    return found.solves * found.cov**2  # The solves for one precision go with this product.


def in_three_dimensions(*arguments, plain=Builder._element_data):
    return plain(*arguments)._replace(plane=False)


SHORTCUTS = {
    "Load families": (
        partial(summary, "mooring_dolphin"),
        patch.object(build_system, "load_family", return_value=None),
    ),
    "The memo of resolved input": (
        partial(summary, "mooring_dolphin"),
        patch.object(Memo, "once", lambda self, key, audit, make: make()),
    ),
    "Tape pruning": (partial(set_up, 40), patch.object(build_system, "REACHES", ())),
    "The paused garbage collector": (partial(set_up, 200), patch.object(gc, "disable")),
    "Predictors": (
        partial(batch, "berthing_beam", "push", 20_000),
        patch.object(PredictorFit, "moves_any", return_value=False),
    ),
    "Plane walls": (
        partial(batch, "sheet_pile_wall", "cantilever", 20_000),
        patch.object(Builder, "_element_data", in_three_dimensions),
    ),
    "Ridges": (
        solves_with_precise_gauges,
        patch.object(posterior, "ridge_warp", return_value=Warp()),
    ),
}


def switched_off(job, switch):
    with switch:
        return job()


warnings.simplefilter("ignore")
print(hardware())
for name, (job, switch) in SHORTCUTS.items():
    rounds = 1 if job is solves_with_precise_gauges else ROUNDS  # A count of solves has no noise.
    costs = in_turn(rounds, on=job, off=partial(switched_off, job, switch))
    print(
        f"{name}: {costs['off'] / costs['on']:.2f} times the cost when off",
        flush=True,
    )
