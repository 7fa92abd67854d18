"""OpenSeesPy and xara behind one name, and the search for the faster with its best solver."""

import os
import sys
from contextlib import contextmanager, suppress
from typing import NamedTuple

import opensees.openseespy
import openseespy.opensees

PROGRAMS = {"OpenSeesPy": openseespy.opensees, "xara": opensees.openseespy}
openseespy.opensees.logFile(os.devnull, "-noEcho")


class Choice(NamedTuple):
    program: str = "OpenSeesPy"
    system: str | None = None
    """With None, each model takes the solver that it is known to converge with."""
    numberer: str | None = None

    def __str__(self):
        return f"{self.program} with {self.system} and {self.numberer}"


SOLVERS = [
    *(("SparseSYM", "Plain"), ("UmfPack", "Plain"), ("ProfileSPD", "AMD")),
    *(("BandSPD", "RCM"), ("BandSPD", "Plain"), ("ProfileSPD", "RCM"), ("BandGeneral", "RCM")),
]
# With SparseSYM, xara diverges.
CHOICES = [Choice(x, *y) for x in PROGRAMS for y in SOLVERS if (x, y[0]) != ("xara", "SparseSYM")]


class Commands:
    """Those of the program that is chosen."""

    choice = Choice()

    def __getattr__(self, name):
        return getattr(PROGRAMS[self.choice.program], name)

    def solver(self, system, numberer):
        self.numberer(self.choice.numberer or numberer)
        self.system(self.choice.system or system)


ops = Commands()


@contextmanager
def chosen(choice):
    """Both programs print as they please, so both streams are shut meanwhile."""
    sys.stdout.flush()
    before, ops.choice, kept = ops.choice, choice, {x: os.dup(x) for x in (1, 2)}
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in kept:
        os.dup2(nowhere, stream)
    try:
        yield
    finally:
        for stream, copy in kept.items():
            os.dup2(copy, stream)
            os.close(copy)
        ops.choice = before
        os.close(nowhere)


def fastest(timer, choices=CHOICES, rounds=5):
    """That timer with its best choice. It raises RuntimeError for a wrong answer, or for none."""
    times = {x: [] for x in choices}
    for _ in range(rounds):
        for choice in list(times):
            with chosen(choice), suppress(Exception):
                times[choice].append(timer())
    least = {k: min(x) for k, x in times.items() if len(x) == rounds}
    for program in PROGRAMS:
        own = min((x for x in least if x.program == program), key=least.get, default=None)
        print(f"  {own} takes {least[own] * 1e3:.3g} ms" if own else f"  {program} fails")
    return _with(min(least, key=least.get), timer)


def _with(choice, timer):
    def timed():
        with chosen(choice):
            return timer()

    return timed
