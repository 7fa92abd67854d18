"""Two cores against one on the berthing beam, beside what two separate processes give."""

import subprocess
import sys
import warnings
from functools import partial

import numpy as np
from timing import hardware, seconds

import jettyfem
from jettyfem.examples import FOLDER

RUNS = 5
warnings.simplefilter("ignore")
model = jettyfem.load(FOLDER / "berthing_beam.toml")
response, problem = model.response("push"), model.problem("push")
JOBS = {
    "batch": partial(response.batch, model.sample(20_000, seed=1)),
    "mc": partial(problem.solve, "mc", samples=40_000, seed=1),
    "importance": partial(problem.solve, "importance", seed=1),
    "subset": partial(problem.solve, "subset", seed=1, limit_states="deflection"),
}


def at_once(processes):
    """The mean time in which each solves the batch."""
    for process in processes:
        print(file=process.stdin, flush=True)
    return np.mean([float(process.stdout.readline()) for process in processes])


def gain(job, processes):
    """That of two threads, and that of two processes just after."""
    one, two = (seconds(job, workers=x) for x in (1, 2))
    return one / two, 2.0 * at_once(processes[:1]) / at_once(processes)


if "--serve" in sys.argv:
    for _ in sys.stdin:
        print(seconds(JOBS["batch"], workers=1), flush=True)
else:
    print(hardware())
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    others = [subprocess.Popen([sys.executable, __file__, "--serve"], **pipes) for _ in range(2)]
    at_once(others)
    for name, job in JOBS.items():
        np.testing.assert_equal(
            *(dict(x) if name == "batch" else x.to_dict() for x in (job(workers=1), job(workers=2)))
        )
        threads, limit = np.median([gain(job, others) for _ in range(RUNS)], axis=0)
        print(f"  {name:<11} two threads {threads:.2f} times one; two processes {limit:.2f}")
    for other in others:
        other.communicate()
