"""Compile recorded terms into a tape: drop unused ones, order the rest, and allocate registers."""

from bisect import bisect_left
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..simd.arrays import LaneArray, Rows
from .interpreter import Instruction
from .opcodes import MAXIMUM, SKIP, TABLE, Register
from .tracing import VARYING, Real, Recorder, Term

_UNUSED = (0, 0, 0)
Schedule = dict[Term | None, list[Term]]
"""Traced operations in the order of execution, grouped by their guard: the value that must be
positive for the group to be needed. The group under None always runs."""


class Program(NamedTuple):
    """A compiled tape (list of instructions), and the initial contents of its registers."""

    tape: Rows[Instruction]
    varying_tape: Rows[Instruction]
    """The instructions that depend on an input which changes during a solve, such as the
    pseudo-time. They run after `tape`, and again whenever such an input has changed."""
    constants: NDArray[np.float64]

    def registers(self) -> LaneArray:
        """Return a new array of registers (value slots) for one thread, with the constants set."""
        registers = LaneArray(len(self.constants))
        registers.values[:] = self.constants[:, None]
        return registers


class Registers:
    """Assigns each value that a kernel needs a register (a slot), and then compiles the tape.

    The recorder's inputs take the first registers.
    """

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self._index: dict[Real, int] = {term: i for i, term in enumerate(recorder.inputs)}
        self._guards: dict[Term, Term | None] = {}

    def of(self, value: Real, guard: Real = None) -> Register:
        """Return the register (slot index) in which kernels will find a constant or traced value.

        With a traced `guard`, the caller promises to read the value only where the guard is
        positive, so the tape may skip computing it elsewhere.
        """
        if type(value) is not Term:
            value = float(value)
        elif self._guards.setdefault(value, guard) is not guard or type(guard) is not Term:
            self._guards[value] = None
        return self._index.setdefault(value, len(self._index))

    def program(self) -> Program:
        """Compile and return the tape that computes every value that was given a register."""
        for term in self._recorder.varying:
            self.of(term)
        steady, varying = self._schedule()
        blocks = {k: x for k, (x, _) in self._recorder.tables.items() if k in self._guards}
        *starts, lasting = accumulate(map(len, blocks.values()), initial=len(self._index))
        slots = self._index | dict(zip(blocks, starts, strict=True))
        tapes, counts = zip(
            *(self._allocate(x, dict(slots), lasting) for x in (steady, varying)), strict=True
        )
        constants = np.zeros(max(counts))
        constants[len(self._index) : lasting] = np.concatenate([[], *blocks.values()])
        for value, register in self._index.items():
            if type(value) is not Term:
                constants[register] = value
        first, second = (Rows(Instruction, np.array(x).reshape(-1, 5)) for x in tapes)
        return Program(first, second, constants)

    def _schedule(self) -> tuple[Schedule, Schedule]:
        """Order the recorded operations that are needed, and return them in two parts.

        The first runs once per sample. The second depends on inputs that change during a solve.
        Each has the unconditional operations first, then a block for each guard (a value that must
        be positive for the block to be needed). Within a block, equal operations stand together,
        which helps the processor's branch prediction.
        """
        guards, index = self._guards, self._index
        blocks: dict[Term | None, list[Term]] = {x: [] for x in (None, *guards.values())}
        for guard in list(blocks)[1:]:
            self.of(guard)
        for term in reversed(self._recorder.terms.values()):
            if term not in guards:
                continue
            blocks[guard := guards[term]].append(term)
            for operand in term.operands:
                if type(operand) is not Term:
                    index.setdefault(operand, len(index))
                    continue
                if guards.setdefault(operand, guard) is not guard:
                    guards[operand] = None
                if term.depth >= VARYING > operand.depth:
                    index.setdefault(operand, len(index))  # Kept for reruns of the varying part.
        steady, varying = {}, {}
        for guard, terms in blocks.items():
            terms.sort(key=attrgetter("depth", "operation"))
            count = bisect_left(terms, VARYING, key=attrgetter("depth"))
            steady[guard], varying[guard] = terms[:count], terms[count:]
        return steady, varying

    def _allocate(
        self, order: Schedule, index: dict[Real, int], lasting: int
    ) -> tuple[list[int], int]:
        """Allocate registers; return the instructions, five integers each, and the register count.

        `index` holds the registers that keep their value, which are the first `lasting` ones.
        Intermediate values share the others, to stay in the cache: going backwards, a value takes a
        register where it is last read, and frees it where it is computed.
        """
        count = lasting
        spare: list[int] = []
        backwards: list[int] = []
        for guard, block in reversed(order.items()):
            first = len(backwards)
            for term in reversed(block):
                if (result := index[term]) >= lasting:
                    spare.append(result)
                read = []
                for operand in term.operands[::-1]:
                    if (register := index.get(operand)) is None:
                        register, count = (spare.pop(), count) if spare else (count, count + 1)
                        index[operand] = register
                    read.append(register)
                if term.operation != TABLE:
                    backwards += *_UNUSED[len(read) :], *read, result, term.operation
                    continue
                for place, register in zip(self._recorder.tables[term][1][::-1], read, strict=True):
                    backwards += 0, register, register, result + place, MAXIMUM  # A copy.
            if block and guard is not None:
                backwards += 0, 0, index[guard], (len(backwards) - first) // 5, SKIP
        return backwards[::-1], count
