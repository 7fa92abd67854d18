"""`run` and then `reliability` on the dolphin, with an empty cache and with a full one."""

import os
import subprocess
import sys
import tempfile

import numpy as np
from timing import hardware, seconds

from jettyfem.examples import FOLDER

ROUNDS = 3


def both(cache):
    for command in ("run", "reliability"):
        line = [sys.executable, "-m", "jettyfem", command, FOLDER / "dolphin.toml"]
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        subprocess.run(line, env=environment, check=True, capture_output=True)


print(hardware())
times = []
for _ in range(ROUNDS):
    with tempfile.TemporaryDirectory() as folder:
        cold, *warm = (seconds(both, folder) for _ in range(4))
        times.append((cold, np.median(warm), cold / np.median(warm)))
print("Cold {:.1f} s, warm {:.1f} s: {:.1f} times".format(*np.median(times, axis=0)))
