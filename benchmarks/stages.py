"""The staged wall beside the faster peer, and its statuses. Usage: python stages.py [COUNT]

The peer gets the longest elements, and then the fewest steps, that keep it within 2 %.
"""

import sys
import warnings
from contextlib import suppress
from itertools import product

import numpy as np
from peer_wall import LumpedWall, PeerWall
from programs import fastest
from staged_models import reference_wall
from timing import hardware, in_turn, seconds

import jettyfem
from jettyfem.examples import FOLDER

TABLES = reference_wall()
ROUNDS, BATCH = 15, 2000


def error(found, wanted):
    return max(abs(found[case][k] / x - 1) for case, row in wanted.items() for k, x in row.items())


def cheapest(wanted, sizes):
    for size, steps in product(sizes, sorted(product((1, 2, 3, 4), repeat=4), key=sum)):
        with suppress(RuntimeError):
            if (off := error(PeerWall(TABLES, size).solve(steps), wanted)) < 0.02:
                return size, steps, off
    raise RuntimeError("OpenSees does not come within 2 %")


def peer_seconds(size, steps, wanted):
    if error((peer := PeerWall(TABLES, size)).solve(steps), wanted) > 0.02:
        raise RuntimeError("OpenSees is off")
    return peer.seconds


def statuses(model, count):
    status = model.response("unloaded").batch(model.sample(count, seed=1))["status"]
    return ", ".join(
        f"{n} {x}" for x, n in zip(*np.unique(status, return_counts=True), strict=True)
    )


if __name__ == "__main__":
    print(hardware())
    warnings.simplefilter("ignore")
    wanted, plain = LumpedWall(TABLES, 0.05).solve(40), jettyfem.Model(**TABLES)
    ours = {name: x.outputs for name, x in plain.solve("unloaded").stages.items()}
    coarse, fine = cheapest(wanted, (1.0, 0.75, 0.5)), cheapest(wanted, (0.25,))
    print(f"jettyfem is within {error(ours, wanted):.2%} of a fine solution.")
    for size, steps, off in (coarse, fine):
        print(f"The peer is within {off:.2%}, on elements of {size} m in {steps} steps.")

    model = jettyfem.load(FOLDER / "staged_wall.toml")
    response, samples = model.response("unloaded"), model.sample(BATCH, seed=1)
    same = {"dredge": np.full(BATCH, -9.0)}
    times = in_turn(
        ROUNDS,
        peer=fastest(lambda: peer_seconds(*coarse[:2], wanted)),
        peer_on_quarters=fastest(lambda: peer_seconds(*fine[:2], wanted)),
        same_wall=lambda: seconds(plain.response("unloaded").batch, same, workers=1) / BATCH,
        random_walls=lambda: seconds(response.batch, samples, workers=1) / BATCH,
    )
    for name, time in times.items():
        print(f"  {name:<17} {time * 1e6:7.0f} us   1/{times['peer'] / time:.3g} of the peer")

    count = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
    print("As the example scatters:", statuses(model, count))
    wider = {
        name: x.replace(**{k: 3 * getattr(x, k) for k in x.model_fields_set & {"std", "cov"}})
        for name, x in model.parameters.items()
        if isinstance(x, jettyfem.Distribution)
    }
    print(
        "With that tripled:",
        statuses(model.replace(parameters={**model.parameters, **wider}), count),
    )
