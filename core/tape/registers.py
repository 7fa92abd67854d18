"""Turn recorded terms into a tape: keep what is needed, order it, and give it registers."""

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
"""Terms in their order, by their guard."""


class Program(NamedTuple):
    """A tape, and the contents of its registers before the first sample."""

    tape: Rows[Instruction]
    varying_tape: Rows[Instruction]
    """The part that follows `tape`, and is run again whenever a varying input has changed."""
    constants: NDArray[np.float64]

    def registers(self) -> LaneArray:
        """Fresh registers for one thread."""
        registers = LaneArray(len(self.constants))
        registers.values[:] = self.constants[:, None]
        return registers


class Registers:
    """Hands out the register in which a kernel will find a value. The inputs come first."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self._index: dict[Real, int] = {term: i for i, term in enumerate(recorder.inputs)}
        self._guards: dict[Term, Term | None] = {}

    def of(self, value: Real, guard: Real = None) -> Register:
        """The register of a value. With a guard, it is only read while the guard is positive."""
        if type(value) is not Term:
            value = float(value)
        elif self._guards.setdefault(value, guard) is not guard or type(guard) is not Term:
            self._guards[value] = None
        return self._index.setdefault(value, len(self._index))

    def program(self) -> Program:
        """The tape that fills every register handed out."""
        for term in self._recorder.varying:
            self.of(term)
        steady, varying = self._schedule()
        blocks = {k: x for k, (x, _) in self._recorder.tables.items() if k in self._guards}
        *starts, lasting = accumulate(map(len, blocks.values()), initial=len(self._index))
        homes = self._index | dict(zip(blocks, starts, strict=True))
        tapes, counts = zip(
            *(self._allocate(x, dict(homes), lasting) for x in (steady, varying)), strict=True
        )
        constants = np.zeros(max(counts))
        constants[len(self._index) : lasting] = np.concatenate([[], *blocks.values()])
        for value, register in self._index.items():
            if type(value) is not Term:
                constants[register] = value
        first, second = (Rows(Instruction, np.array(x).reshape(-1, 5)) for x in tapes)
        return Program(first, second, constants)

    def _schedule(self) -> tuple[Schedule, Schedule]:
        """The needed terms of both parts: the unguarded ones, then a block for each guard.

        Within a block, like operations stand together, so that the processor predicts them.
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
                    index.setdefault(operand, len(index))  # It has to last.
        steady, varying = {}, {}
        for guard, terms in blocks.items():
            terms.sort(key=attrgetter("depth", "operation"))
            count = bisect_left(terms, VARYING, key=attrgetter("depth"))
            steady[guard], varying[guard] = terms[:count], terms[count:]
        return steady, varying

    def _allocate(
        self, order: Schedule, index: dict[Real, int], lasting: int
    ) -> tuple[list[int], int]:
        """Write the instructions. Intermediate values share registers, to stay in the cache.

        Going backwards, a value takes a register where it is last read, and frees it where it is
        made. `index` has those that keep their value, which come first.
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
