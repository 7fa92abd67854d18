"""Turn recorded terms into a tape: keep what is needed, order it, and give it registers."""

from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..simd.arrays import LaneArray, Rows
from .interpreter import Instruction
from .opcodes import MAXIMUM, SKIP, TABLE, Register
from .tracing import Real, Recorder, Term

_UNUSED = (0, 0, 0)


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

    def _varying(self) -> set[Term]:
        """The terms that depend on a varying input."""
        found = set(self._recorder.varying)
        for term in self._recorder.terms.values():
            if not found.isdisjoint(term.operands):
                found.add(term)
        return found

    def _schedule(self) -> tuple[list[Term], list[Term]]:
        """The needed terms of both parts: the unguarded ones, then a block for each guard.

        Within a block, like operations stand together, so that the processor predicts them.
        """
        guards, index, varying = self._guards, self._index, self._varying()
        blocks = {guard: n for n, guard in enumerate(dict.fromkeys([None, *guards.values()]))}
        for guard in list(blocks)[1:]:
            self.of(guard)
        needed: list[Term] = []
        for term in reversed(self._recorder.terms.values()):
            if term in guards:
                guard, varies = guards[term], term in varying
                needed.append(term)
                for operand in term.operands:
                    if type(operand) is not Term:
                        index.setdefault(operand, len(index))
                        continue
                    if guards.setdefault(operand, guard) is not guard:
                        guards[operand] = None
                    if varies and operand not in varying:
                        index.setdefault(operand, len(index))  # It has to last.
        keys = (
            [x.operation for x in needed],
            [x.depth for x in needed],
            [blocks[guards[x]] for x in needed],
        )
        order = [needed[i] for i in np.lexsort(keys).tolist()]
        return [x for x in order if x not in varying], [x for x in order if x in varying]

    def _allocate(
        self, order: list[Term], index: dict[Real, int], lasting: int
    ) -> tuple[list[int], int]:
        """Write the instructions. Intermediate values share registers, to stay in the cache.

        Going backwards, a value takes a register where it is last read, and frees it where it is
        made. `index` has those that keep their value, which come first.
        """
        count = lasting
        spare: list[int] = []
        backwards: list[int] = []
        for _, block in groupby(reversed(order), lambda term: id(self._guards[term])):
            first = len(backwards)
            for term in block:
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
            if (guard := self._guards[term]) is not None:
                backwards += 0, 0, index[guard], (len(backwards) - first) // 5, SKIP
        return backwards[::-1], count
