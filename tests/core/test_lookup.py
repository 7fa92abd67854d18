"""The mean of a table, in plain numbers and on a tape."""

import numpy as np
import pytest

from jettyfem.core.simd.jit import entry
from jettyfem.core.tape.interpreter import run_tape
from jettyfem.core.tape.lookup import Lookup
from jettyfem.core.tape.registers import Registers
from jettyfem.core.tape.tracing import Recorder


@entry
def run(tape, registers):
    run_tape(tape, registers)


@pytest.mark.parametrize("traced", [False, True])
@pytest.mark.parametrize("count", [2, 7, 300])
def test_it_is_the_integral_over_the_length(count, traced):
    random = np.random.default_rng(count)
    x, y = np.sort(random.uniform(0, 3, count) ** 2), random.uniform(0, 9, count)
    x[count // 2] = x[count // 2 - 1] if count > 2 else x[1]  # A step.
    recorder = Recorder(3)
    low, high, factor = recorder.inputs
    table = Lookup(list(x), [factor * value for value in y]) if traced else Lookup(x, 2 * y)
    registers = Registers(recorder)
    result = registers.of(table.mean(low, high))
    program = registers.program()
    for width in (0.0, 1e-13, 1e-7, 0.3, 20.0):
        starts, memory = random.uniform(-2, 11, 4), program.registers()
        memory.values[:3] = starts, starts + width, np.full(4, 2.0)
        run(program.tape, memory)
        places = starts[:, None] + width * (np.arange(200_000) + 0.5) / 200_000
        wanted = np.interp(places, x, 2 * y).mean(axis=1)
        np.testing.assert_allclose(memory.values[result], wanted, rtol=2e-4)
        np.testing.assert_allclose(Lookup(x, 2 * y).mean(starts, starts + width), wanted, rtol=2e-4)
