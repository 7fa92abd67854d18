"""Rows of 12 to 120 piles, and decks of 332 and 3320 beside the faster peer."""

import time
import tomllib
import tracemalloc

import numpy as np
from peer import Peer
from programs import Choice, chosen
from timing import hardware, peak_megabytes, seconds

import jettyfem
from jettyfem.examples import FOLDER

# A banded solver had not finished the smaller deck after a minute. xara takes no springs on one
# anchor, and with an anchor each it needs over two minutes to build that deck, and is no faster.
SPARSE = [Choice("OpenSeesPy", x, "Plain") for x in ("SparseSYM", "UmfPack")]
SAMPLE = {"H": 50.0, "phi": 30.0}


def deck(along, across):
    """The example deck at another size."""
    text = (FOLDER / "pile_deck.toml").read_text()
    text = (
        text.replace("[83, 4]", f"[{along}, {across}]")
        .replace("..83", f"..{along}")
        .replace("..4", f"..{across}")
    )
    tables = tomllib.loads(text)
    if across == 1:
        del tables["rows"][0]["beams"]["across{i}"]
    return jettyfem.Model(**tables)


def row_of_piles():
    for count in (12, 30, 60, 120):
        tracemalloc.start()
        model = deck(count, 1)
        response = model.response()
        held = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        samples = model.sample(200, seed=1)
        each = min(seconds(response.batch, samples, workers=1) for _ in range(3)) / 200
        print(
            f"{count:4d} piles: {each / count * 1e6:5.1f} us and {held / count / 1e3:4.0f} kB "
            "a pile"
        )


def by_us(size):
    """The time from the file to the answer, that of a further sample, and the answer."""
    start = time.perf_counter()
    found = (response := deck(*size).response())(SAMPLE)
    whole = time.perf_counter() - start
    return whole, min(seconds(response, SAMPLE) for _ in range(3)), found


def by_peer(model, choice):
    """The same. It is given the model as read, and a further sample is `analyze` alone."""
    with chosen(choice):
        start = time.perf_counter()
        found = (peer := Peer(model, "push", SAMPLE, one_anchor=True)).solve()
        return time.perf_counter() - start, peer.seconds, found


def against_peer(size, choices, rounds):
    print(f"\n{size[0]} x {size[1]} piles")
    ours, theirs = [], {x: [] for x in choices}
    for turn in range(rounds):
        *times, wanted = by_us(size)
        ours.append(times)
        if not turn:
            print(f"  The process has needed {peak_megabytes():.0f} MB")
        for choice in choices:
            *times, found = by_peer(deck(*size), choice)
            assert max(abs(wanted[name] / x - 1) for name, x in found.items()) < 0.01
            theirs[choice].append(times)
    ours = np.median(ours, axis=0)
    print(f"  jettyfem: {ours[0]:.2f} s, and {ours[1]:.3f} s for a further sample")
    for choice, times in theirs.items():
        (whole, further), (first, second) = (own := np.median(times, axis=0)), own / ours
        print(f"  {choice}: {whole:.2f} and {further:.2f} s, {first:.1f} and {second:.0f} times")


if __name__ == "__main__":
    print(hardware())
    deck(2, 2).solve()
    row_of_piles()
    against_peer((83, 4), SPARSE, 3)
    against_peer((166, 20), SPARSE[:1], 1)
