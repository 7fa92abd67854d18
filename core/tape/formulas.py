"""Formulas: short tapes that a kernel runs whenever it has put new arguments in their registers."""

from typing import NamedTuple

import numpy as np

from ..simd.arrays import Range, Rows
from .interpreter import Instruction
from .opcodes import Register
from .registers import Registers
from .tracing import Real, Recorder, Term


class FormulaRow(NamedTuple):
    """Where a formula finds its arguments, which follow each other, and leaves its result."""

    instructions: Range
    arguments: Register
    result: Register


class Formulas:
    """Any terms of the same `arguments`. What does not depend on those is left to the main tape."""

    def __init__(self, recorder: Recorder, registers: Registers, count: int) -> None:
        self._recorder, self._registers = recorder, registers
        self.arguments = [self._blank() for _ in range(count)]
        self._homes = {term: registers.of(term) for term in self.arguments}
        self._scratch: list[Register] = []
        self._instructions: list[int] = []
        self._made: dict[Real, FormulaRow] = {}

    def _blank(self) -> Term:
        return Term(self._recorder, -1, ())

    def of(self, value: Real) -> FormulaRow:
        """The formula of a value."""
        if value not in self._made:
            homes, first = dict(self._homes), len(self._instructions) // 5
            for term in _behind(value):
                if any(x in homes for x in term.operands):
                    homes[term] = self._spare(len(homes) - len(self._homes))
                    read = [
                        homes[x] if x in homes else self._registers.of(x) for x in term.operands
                    ]
                    self._instructions += term.operation, homes[term], *[*read, 0, 0][:3]
            self._made[value] = FormulaRow(
                (first, len(self._instructions) // 5),
                homes[self.arguments[0]],
                homes[value] if value in homes else self._registers.of(value),
            )
        return self._made[value]

    def reads(self, formula: FormulaRow, first: int) -> bool:
        """Whether a formula reads any argument from one on."""
        rows = np.reshape(
            self._instructions[5 * formula.instructions[0] : 5 * formula.instructions[1]], (-1, 5)
        )
        return bool(np.isin(rows[:, 2:], [self._homes[x] for x in self.arguments[first:]]).any())

    def _spare(self, index: int) -> Register:
        if index == len(self._scratch):
            self._scratch.append(self._registers.of(self._blank()))
        return self._scratch[index]

    def tape(self) -> Rows[Instruction]:
        """The instructions of all of them."""
        return Rows(Instruction, np.array(self._instructions).reshape(-1, 5))


def _behind(value: Real) -> list[Term]:
    """The terms that a value is worked out from, each after its operands."""
    found: dict[Term, None] = {}
    waiting = [value]
    while waiting:
        if type(term := waiting.pop()) is Term and term not in found:
            found[term] = None
            waiting += term.operands
    return sorted(found, key=lambda x: (x.depth, x.operation))
