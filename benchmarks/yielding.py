"""Members that yield, in jettyfem and in the faster peer.

Usage: python yielding.py speed | statuses [COUNT] | accuracy [COUNT]

For the speed, the peer gets the quickest of many models that stays within 2 % of a fine one.
"""

import sys
import warnings
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from peer_fibres import FibrePeer, Grain
from programs import fastest
from timing import hardware, in_turn, seconds

import jettyfem

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from yielding_models import random_bored_pile, random_dolphin, random_pile, yielding_beam

MODELS = {
    "dolphin": (random_dolphin, "overload", 1.53, 1000),
    "bored pile": (random_bored_pile, "ultimate", 1.0, 200),
    "berthing beam": (yielding_beam, "berthing", 1.0, 40),
}
"""Each with its case, about how far its ship moves, and the size of a batch."""
FINE = {
    "dolphin": Grain(0.2, 5, 72, 1, 40),
    "bored pile": Grain(0.2, 4, 48, 12, 20),
    "berthing beam": Grain(0.45, 4, 48, 1, 20, 4.0),
}
COARSE = {
    "dolphin": (
        (2.5, 2.0, 1.5, 1.0, 0.75),
        (2, 3, 4),
        (8, 12, 16, 24),
        (1,),
        (2, 4, 6, 8, 12),
        (99,),
    ),
    "bored pile": ((2.0, 1.5, 1.0, 0.75), (2, 3), (8, 12, 16), (2, 3, 5), (1, 2, 4), (99, 2)),
    "berthing beam": ((2.0, 1.5, 1.0), (3, 5), (12, 16, 24), (1,), (4, 8), (99, 4)),
}


def error(found, wanted):
    return max(abs(found[key] / x - 1) for key, x in wanted.items())


def by_peer(model, case, grain, travel):
    peer = FibrePeer(model, case, grain)
    return peer.solve(travel)[case], peer.seconds


def peer_seconds(model, case, grain, travel, wanted):
    outputs, time = by_peer(model, case, grain, travel)
    if error(outputs, wanted) > 0.02:
        raise RuntimeError("OpenSees is off")
    return time


def quickest(name, model, wanted, plane):
    (_, case, travel, _), found = MODELS[name], []
    for grain in (Grain(*x, plane) for x in product(*COARSE[name])):
        with suppress(RuntimeError):
            outputs, time = by_peer(model, case, grain, travel)
            if error(outputs, wanted) < 0.02:
                found.append((min(time, by_peer(model, case, grain, travel)[1]), grain))
    return min(found)[1]


def speed(name):
    tables, case, travel, count = MODELS[name]
    model = jettyfem.Model(**tables())
    response, samples = model.response(case), model.sample(count, seed=1)
    wanted = by_peer(model, case, FINE[name], travel)[0]
    print(f"{name}: jettyfem is within {error(response(), wanted):.2%}")
    for plane in (False, True)[: 1 + (len(model.piles) == 1)]:
        grain = quickest(name, model, wanted, plane)
        ours, peer = in_turn(
            15,
            ours=lambda: seconds(response.batch, samples, workers=1) / count,
            peer=fastest(partial(peer_seconds, model, case, grain, travel, wanted), rounds=3),
        ).values()
        print(
            f"  {ours * 1e6:.0f} us against {peer * 1e6:.0f} us, 1/{peer / ours:.3g}, for {grain}"
        )


def statuses(name, count):
    tables, case, *_ = MODELS[name]
    model = jettyfem.Model(**tables(wide=True))
    samples = model.sample(count, seed=1)
    # In order of load, the slow samples share their lanes with each other.
    order = np.argsort(samples.get("energy", samples.get("H")))
    status = model.response(case).batch({k: x[order] for k, x in samples.items()})["status"]
    found = zip(*np.unique(status, return_counts=True), strict=True)
    print(f"{name}: {', '.join(f'{n} {x}' for x, n in found)}", flush=True)


def against_peer(seed):
    """The errors of a random pile that is pushed to a strain of 0.3 to 0.9 %, and of its set."""
    tables = random_pile(seed)
    path = jettyfem.Model(**tables).pushover("push")
    rising, strain = (
        slice(path["load"].argmax() + 1),
        np.random.default_rng(seed).uniform(3e-3, 9e-3),
    )
    load = np.interp(strain, path["outputs"]["strain"][rising], path["load"][rising])
    tables["parameters"]["H"] = float(min(load, 0.97 * path["capacity"]))
    model = jettyfem.Model(**tables)
    grain = Grain(min(0.25 * tables["sections"]["s"]["diameter"], 0.4), 4, 48, 12, 16)
    wanted, again = (FibrePeer(model, "back", x).solve() for x in (grain, grain._replace(steps=27)))
    # An element of OpenSees that fails to converge may leave a false state, and no error.
    if max(abs(again[k]["u"] - x["u"]) for k, x in wanted.items()) > 5e-3 * wanted["push"]["u"]:
        raise RuntimeError("OpenSees does not agree with itself")
    stages = model.solve("back").stages
    errors = [stages["push"].outputs[key] / x - 1 for key, x in wanted["push"].items()]
    return [*errors, (stages["back"].outputs["u"] - wanted["back"]["u"]) / wanted["push"]["u"]]


def accuracy(count):
    rows = []
    for seed in range(count):
        with suppress(RuntimeError):
            rows.append(against_peer(seed))
            print(seed, *(f"{x:+.2%}" for x in rows[-1]), flush=True)
    print(
        f"OpenSeesPy has an answer for {len(rows)} of {count}. The median error, and the greatest:"
    )
    for name, errors in zip(("deflection", "moment", "strain", "set"), np.abs(rows).T, strict=True):
        print(f"  {name:<11} {np.median(errors):.2%} {errors.max():.2%}")


if __name__ == "__main__":
    print(hardware())
    warnings.simplefilter("ignore")
    task, *count = sys.argv[1:] or ["speed"]
    if task == "accuracy":
        accuracy(int(count[0]) if count else 40)
    for name in MODELS if task != "accuracy" else ():
        speed(name) if task == "speed" else statuses(name, int(count[0]) if count else 100_000)
