"""The cache of compiled code, in processes of their own, on one small entry."""

import io
import os
import subprocess
import sys

import pytest
from numba.core import config, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary

from jettyfem.core.simd import jit, linking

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
    printed, errors = start(tmp_path).communicate()
    assert printed == "4.0\n"
    assert "cannot be read" in errors
    assert not compiles(start(tmp_path))


def test_a_renamed_method_of_numba_is_not_taken_for_a_damaged_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))
    monkeypatch.delattr("numba.core.caching.Cache._load_overload")
    with pytest.raises(AttributeError, match="_load_overload"):
        jit.entry(lambda x: x + 1.0)(1.0)


def test_kernels_run_when_the_disk_is_full(monkeypatch, tmp_path):
    def full(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", full)
    assert jit.entry(lambda x: x + 1.0)(1.0) == 2.0


def test_numba_has_the_methods_that_are_overridden_and_the_passes_that_are_dropped():
    libraries = linking._DeferredLibrary, linking._KernelLibrary, linking._EntryLibrary
    methods = {name for x in libraries for name, value in vars(x).items() if callable(value)}
    assert methods - set(dir(JITCodeLibrary)) == set()
    assert set(linking._NEEDLESS) - {*dir(untyped_passes), *dir(typed_passes)} == set()


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_is_shown_the_progress(is_terminal, monkeypatch):
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])
    monkeypatch.setattr("sys.stderr", stream := io.StringIO())
    stream.isatty = lambda: is_terminal
    half = jit.kernel(lambda x: 0.5 * x)
    assert jit.entry(lambda x: half(x))(4.0) == 2.0
    assert ("1 kernels in" in stream.getvalue()) == is_terminal
