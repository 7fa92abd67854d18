"""The berthing beam in jettyfem and in the faster peer: agreement, then time for a sample."""

import sys
import warnings

import numpy as np
from peer import Peer
from programs import CHOICES, Choice, fastest
from timing import hardware, in_turn, seconds

import jettyfem
from jettyfem.examples import FOLDER

ROUNDS, BATCH, CALLS, PEER_SAMPLES = 15, 2000, 100, 6
FOR_A_SHIP = [Choice("OpenSeesPy", "SparseSYM", "Plain"), Choice("xara", "BandSPD", "RCM")]
"""The best of each on one berthing. Trying all on several takes many minutes."""


def compare(model, case):
    response, samples = model.response(case), model.sample(BATCH, seed=1)
    rows = [{name: values[i] for name, values in samples.items()} for i in range(CALLS)]
    differences = []

    def peer():
        """The mean over the first few samples."""
        total = 0.0
        for row in rows[:PEER_SAMPLES]:
            theirs, ours = (built := Peer(model, case, row)).solve(), response(row)
            if (off := max(abs(ours[name] / value - 1) for name, value in theirs.items())) > 5e-3:
                raise RuntimeError(f"the two programs differ by {off:.2%}")
            differences.append(off)
            total += built.seconds
        return total / PEER_SAMPLES

    print(f"\n{case}:")
    times = in_turn(
        ROUNDS,
        peer=fastest(peer, FOR_A_SHIP if case == "berthing" else CHOICES, rounds=2),
        batch=lambda: seconds(response.batch, samples, workers=1) / BATCH,
        two_threads=lambda: seconds(response.batch, samples, workers=2) / BATCH,
        single_call=lambda: seconds(lambda: [response(row) for row in rows]) / CALLS,
        gradient=lambda: seconds(lambda: [response.gradient(row) for row in rows]) / CALLS,
    )
    print(f"  Outputs agree within {np.max(differences):.2%}")
    for name, time in times.items():
        print(f"  {name:<12} {time * 1e6:9.0f} us   1/{times['peer'] / time:.0f} of the peer")


if __name__ == "__main__":
    print(hardware())
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or ("push", "berthing"):
        compare(jettyfem.load(FOLDER / "berthing_beam.toml"), name)
