"""The default mesh on random models, against OpenSeesPy with elements of a tenth of the width.

Usage: python benchmarks/accuracy.py [COUNT]
"""

import os
import sys

import numpy as np
from peer import Peer
from programs import Choice, ops
from random_models import loaded_model


def compare(seed):
    """The worst relative difference over the outputs, or None if there is nothing to compare."""
    model, case, parameters, width = loaded_model(seed)
    ours = model.response(case)(parameters)
    if ours["status"] != "converged" or not parameters["H"]:
        return None
    try:
        ops.choice = Choice("OpenSeesPy", "BandGeneral", "RCM")
        peer = Peer(model, case, parameters, size=width / 10)
        theirs = peer.solve(steps=4, travel=abs(ours["u"]) / 40)
    except RuntimeError:
        return None
    return max((abs(ours[name] / value - 1), name, case) for name, value in theirs.items())


def main(count=60):
    ops.logFile(os.devnull, "-noEcho")
    found = {seed: worst for seed in range(count) if (worst := compare(seed))}
    errors = np.array([error for error, *_ in found.values()])
    print(f"{len(found)} of {count} models compared; the rest did not converge in one of the two.")
    print(f"Worst output of each: median {np.median(errors):.3%}, greatest {errors.max():.3%}.")
    for seed in sorted(found, key=found.get, reverse=True)[:5]:
        print("  seed {}: {:.3%} in {}, case {}".format(seed, *found[seed]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
