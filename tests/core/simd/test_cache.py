"""The cache of compiled code, in processes of their own, on one small entry."""

import io
import os
import subprocess
import sys

import pytest

from jettyfem.core.simd import jit

SCRIPT = """
import os, sys
from jettyfem.core.simd.jit import entry

@entry
def twice(x):
    return 2.0 * x

replace, left = os.replace, [int(sys.argv[1])]

def dying(*names):
    left[0] -= 1
    if not left[0]:
        os._exit(9)
    replace(*names)

os.replace = dying
print(twice(2.0))
"""


def start(folder, dies_at_file=0):
    if not (script := folder / "small.py").exists():
        script.write_text(SCRIPT)
    return subprocess.Popen(
        [sys.executable, script, str(dies_at_file)],
        env=os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def compiles(process):
    printed, errors = process.communicate()
    assert printed == "4.0\n", errors
    return "compiling" in errors


def test_two_that_start_at_once_leave_a_cache(tmp_path):
    assert any([compiles(x) for x in (start(tmp_path), start(tmp_path))])  # noqa: C419
    assert not compiles(start(tmp_path))


def test_a_killed_compile_and_a_damaged_cache_are_mended(tmp_path):
    (killed := start(tmp_path, dies_at_file=2)).communicate()
    assert killed.returncode == 9
    assert compiles(start(tmp_path))
    for path in tmp_path.rglob("*.nbc"):
        path.write_bytes(path.read_bytes()[:100])
    assert compiles(start(tmp_path))
    assert not compiles(start(tmp_path))


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_is_shown_the_progress(is_terminal, monkeypatch):
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])
    monkeypatch.setattr("sys.stderr", stream := io.StringIO())
    stream.isatty = lambda: is_terminal
    half = jit.kernel(lambda x: 0.5 * x)
    assert jit.entry(lambda x: half(x))(4.0) == 2.0
    assert ("1 kernels in" in stream.getvalue()) == is_terminal
