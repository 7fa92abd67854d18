"""Formulas: short tapes (instruction lists) that a kernel runs many times with new arguments.

The design checks use them to evaluate a utilisation from the section forces along a member.
"""

from typing import NamedTuple

import numpy as np

from ..simd.arrays import Range, Rows
from .interpreter import Instruction
from .opcodes import Register
from .registers import Registers
from .tracing import Real, Recorder, Term


class FormulaRow(NamedTuple):
    """The location of one recorded formula: its instructions, and its input and output slots.

    `arguments` is the first of the consecutive registers (value slots) that a kernel fills before
    it runs the instructions, and `result` is the register that it reads afterwards.
    """

    instructions: Range
    arguments: Register
    result: Register


class Formulas:
    """A builder of short tapes (instruction lists) for functions of the same `count` arguments.

    Callers compute a traced value from `arguments` and pass it to `of`. Any part that does not
    depend on the arguments is left to the main tape, which runs once per sample.
    """

    def __init__(self, recorder: Recorder, registers: Registers, count: int) -> None:
        self._recorder, self._registers = recorder, registers
        self.arguments = [self._placeholder() for _ in range(count)]
        self._slots = {term: registers.of(term) for term in self.arguments}
        self._scratch: list[Register] = []
        self._instructions: list[int] = []
        self._made: dict[Real, FormulaRow] = {}

    def _placeholder(self) -> Term:
        """Return a new symbolic value with no operation, to reserve a register (a value slot).

        It stands for a formula's argument or an intermediate result, which is filled in at run
        time.
        """
        return Term(self._recorder, -1, ())

    def of(self, value: Real) -> FormulaRow:
        """Compile a traced expression of `self.arguments` into a formula that a kernel can run.

        The result locates the formula's instructions, and the registers (value slots) of its
        arguments and its result. The same `value` is compiled only once.
        """
        if value not in self._made:
            slots, first = dict(self._slots), len(self._instructions) // 5
            for term in _dependencies(value):
                if any(x in slots for x in term.operands):
                    slots[term] = self._spare(len(slots) - len(self._slots))
                    read = [
                        slots[x] if x in slots else self._registers.of(x) for x in term.operands
                    ]
                    self._instructions += term.operation, slots[term], *[*read, 0, 0][:3]
            self._made[value] = FormulaRow(
                (first, len(self._instructions) // 5),
                slots[self.arguments[0]],
                slots[value] if value in slots else self._registers.of(value),
            )
        return self._made[value]

    def reads(self, formula: FormulaRow, first: int) -> bool:
        """Whether a compiled formula's instructions read any of `self.arguments[first:]`."""
        rows = np.reshape(
            self._instructions[5 * formula.instructions[0] : 5 * formula.instructions[1]], (-1, 5)
        )
        return bool(np.isin(rows[:, 2:], [self._slots[x] for x in self.arguments[first:]]).any())

    def _spare(self, index: int) -> Register:
        """Return the register (value slot) for a formula's intermediate result number `index`.

        All formulas share these registers. One is allocated when it is first needed.
        """
        if index == len(self._scratch):
            self._scratch.append(self._registers.of(self._placeholder()))
        return self._scratch[index]

    def tape(self) -> Rows[Instruction]:
        """Return the instructions of all formulas as one table, which each `FormulaRow` indexes."""
        return Rows(Instruction, np.array(self._instructions).reshape(-1, 5))


def _dependencies(value: Real) -> list[Term]:
    """Return a traced value and all terms that it is computed from, each after its operands."""
    found: dict[Term, None] = {}
    waiting = [value]
    while waiting:
        if type(term := waiting.pop()) is Term and term not in found:
            found[term] = None
            waiting += term.operands
    return sorted(found, key=lambda x: (x.depth, x.operation))
