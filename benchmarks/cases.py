"""`jettyfem run` on 200 combinations of the example wharf, against one. Usage: python cases.py"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from timing import hardware, in_turn, seconds

import jettyfem
from jettyfem.examples import FOLDER

ROUNDS = 3


def wharf(count):
    """With the first so many of some combinations, each with its own factors and place of crane."""
    model, random = jettyfem.load(FOLDER / "container_wharf.toml"), np.random.default_rng(1)
    cases = {name: case for name, case in model.cases.items() if case.part}
    for i in range(count):
        actions = "stacks", f"travel_{i % 29 + 1}", ("summer", "winter")[i % 2], "bollard"
        factors = dict(zip(actions, random.uniform(0.5, 1.5, 4).tolist(), strict=True))
        cases[f"C{i}"] = {"combine": {"G": 1.35, **factors}, "second_order": True}
    return model.replace(cases=cases, groups={})


def run(*arguments):
    command = [sys.executable, "-m", "jettyfem", "run", *arguments]
    return seconds(subprocess.run, command, check=True, capture_output=True)


if __name__ == "__main__":
    print(hardware())
    with tempfile.TemporaryDirectory() as folder:
        files = {count: Path(folder) / f"{count}.toml" for count in (1, 200)}
        for count, file in files.items():
            wharf(count).save(file)
        run(files[1])
        for flags in ((), ("--json",)):
            one, many = in_turn(
                ROUNDS, **{str(n): partial(run, file, *flags) for n, file in files.items()}
            ).values()
            print(
                f"run {' '.join(flags):6}: one {one:.2f} s, 200 {many:.2f} s, "
                f"{many / one:.1f} times"
            )
