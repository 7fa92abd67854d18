import operator
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from jettyfem.core.input.expressions import FUNCTIONS, Expression
from jettyfem.core.simd import jit as compiling
from jettyfem.core.simd.arrays import LaneArray
from jettyfem.core.tape.interpreter import run_tape
from jettyfem.core.tape.registers import Registers
from jettyfem.core.tape.tracing import Recorder


@compiling.entry
def run(tape, registers):
    run_tape(tape, registers)


@compiling.entry
def elementary(x, exp, tanh, log):
    for i in range(len(x)):
        exp[i], tanh[i], log[i] = np.exp(x[i]), np.tanh(x[i]), np.log(abs(x[i]))


def test_lane_functions_agree_with_the_c_library():
    rng = np.random.default_rng(0)
    x, *results = (LaneArray(5000) for _ in range(4))
    x[:] = rng.choice([-1, 1], (5000, 4)) * 10 ** rng.uniform(-30, 2.8, (5000, 4))
    elementary(x, *results)
    for got, wanted in zip(results, (np.exp(x[:]), np.tanh(x[:]), np.log(abs(x[:]))), strict=True):
        np.testing.assert_allclose(got[:], wanted, rtol=2e-15)


def test_the_tanh_of_a_lane_does_not_depend_on_the_others():
    rng = np.random.default_rng(0)
    x, *results = (LaneArray(4000) for _ in range(4))
    x[:1000] = 10 ** rng.uniform(-2, 1.6, (1000, 4))
    x[1000:] = np.repeat(x[:750].ravel(), 4).reshape(-1, 4)
    elementary(x, *results)
    np.testing.assert_array_equal(results[1][:750].ravel(), results[1][1000:, 0])


def test_a_tape_gives_what_numpy_gives():
    texts = [
        f"{name}({', '.join('xyx'[: f.least])})" for name, f in FUNCTIONS.items() if f.least < 4
    ]
    texts += [
        "max(x, y, 0.4)",
        "x**y + 2**x - x**3 / y",
        "(x < y) - (x >= y) * 2 + (x == y) + 3 * (x != y)",
        "max(sqrt(-x), 0)",
        "-x",
    ]
    recorder = Recorder(2)
    registers, terms = Registers(recorder), dict(zip("xy", recorder.inputs, strict=True))
    places = [registers.of(Expression(text).evaluate(terms)) for text in texts]
    program = registers.program()
    memory = program.registers()
    values = {"x": np.array([0.1, 0.5, 0.7, 0.9]), "y": np.array([0.8, 0.5, 0.2, 2.0])}
    memory[0], memory[1] = values.values()
    run(program.tape, memory)
    for text, place in zip(texts, places, strict=True):
        np.testing.assert_allclose(
            memory[place], Expression(text).evaluate(values), rtol=1e-14, err_msg=text
        )


def test_branching_on_a_term_is_an_error():
    with pytest.raises(TypeError, match="where"):
        bool(Recorder(1).inputs[0] > 0.0)


@pytest.mark.parametrize("compare", [operator.eq, operator.ne])
def test_branching_on_the_equality_of_a_term_is_an_error(compare):
    term = Recorder(1).inputs[0]
    for pair in ((term, 0.0), (0.0, term), (np.float64(0.0), term), (term, term + 1.0)):
        with pytest.raises(TypeError, match="where"):
            bool(compare(*pair))


def test_the_cache_key_follows_every_file_that_the_solver_loads(tmp_path):
    code = (
        "import sys, jettyfem.solvers.samples.gradient\n"
        "for name, module in sys.modules.items():\n"
        "    if name.startswith('jettyfem.'): print(module.__file__)"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=tmp_path)
    loaded = {Path(line).resolve() for line in run.stdout.splitlines()}
    covered = {path.resolve() for path in compiling.kernel_sources(compiling._ROOT)}
    assert len(loaded) > 30
    # A package loads its own `__init__.py`, and the formulas that it lists.
    assert {
        x
        for x in loaded - covered
        if x.name not in ("__init__.py", "version.py") and x.parent.name != "codes"
    } == set()


def test_the_cache_key_follows_a_table_in_a_subpackage(tmp_path):
    files = {
        "solvers/deep/step.py": "from ...elements import tables\n@kernel\ndef step(): ...\n",
        "elements/tables.py": "from .kinds import (\n    WALL,\n)\n",
        "elements/kinds.py": "WALL = 1\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    for package in ("solvers", "solvers/deep", "elements"):
        (tmp_path / package / "__init__.py").touch()
    before = compiling.source_digest.__wrapped__(tmp_path)
    (tmp_path / "elements/kinds.py").write_text("WALL = 2\n")
    assert compiling.source_digest.__wrapped__(tmp_path) != before


def test_an_entry_refuses_an_array_that_it_was_not_compiled_for():
    second = compiling.entry(lambda pair: pair[1][1])
    values = np.arange(6.0)
    assert second((0, values)) == 1.0
    for other in (values[::2], np.arange(6), values.reshape(2, 3)):
        with pytest.raises(TypeError, match="compiled for"):
            second((0, other))


def test_kernels_run_where_no_cache_can_be_written(monkeypatch, caplog):
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])
    assert compiling.entry(lambda x: x + 1.0)(1.0) == 2.0
    assert "compiling" in caplog.text
