"""Build the tables of soil with a load history (Masing sliders), and allocate its history."""

from ...core.simd.arrays import RowIndex, Rows
from ...core.tape.opcodes import Register
from ...core.tape.registers import Registers
from ...core.tape.tracing import Real
from ...elements.history import history_size
from ...elements.tables import elastic_rows, memory_rows
from ...elements.tables.memory_rows import Yielding
from ...materials.curve import Curve
from ...materials.masing import MemoryRow, Slider
from ...materials.sliders import sliders_of

NO_SPRING = MemoryRow((0, 0), False, 0)


class MemoryTables:
    """The tables of soil with a load history, while they are being built.

    `size` is the number of history variables that have been allocated so far.
    """

    def __init__(self, registers: Registers) -> None:
        self._registers = registers
        self._points: list[memory_rows.PointMemory] = []
        self._toes: list[MemoryRow] = []
        self._sliders: list[Slider] = []
        self.size = 0
        self.concave: Real = 1.0
        """1 if all soil curves so far are concave, as Masing's unloading rule needs, and otherwise
        0. It may depend on the sample."""

    def _spring(self, curve: Curve, gap: bool, first: int, guard: Real = None) -> MemoryRow:
        """Add a curve as parallel elastic-plastic sliders (Masing), and return its spring's row.

        `gap` says whether the soil leaves a gap, and `first` is the offset of the spring's history
        variables. With a `guard`, the sliders need only be computed in samples where it is
        positive.
        """
        (pairs, concave), start = sliders_of(curve), len(self._sliders)
        self._sliders += [Slider(*(self._registers.of(x, guard) for x in pair)) for pair in pairs]
        self.concave = self.concave * concave
        return MemoryRow((start, len(self._sliders)), gap and bool(pairs), first)

    def add_point(
        self,
        kind: elastic_rows.SoilKind,
        curves: tuple[Curve, Curve],
        gap: bool,
        first: int,
        guard: Real,
    ) -> int:
        """Add the unloading model of a Gauss point, and return the end of its history variables.

        `curves` are its p-y and t-z curves, and `gap` says whether the soil leaves a gap. `first`
        and the result are offsets within the element's history. The model's constants need only be
        computed in samples where `guard` is positive.
        """
        if kind == elastic_rows.WALL:
            self._points.append(
                memory_rows.PointMemory(NO_SPRING._replace(first=first), 0, NO_SPRING)
            )
            return first + 2
        lateral = self._spring(curves[0], gap, first, guard)
        second = first + history_size(lateral)
        end = second + history_size(lateral) * (kind == elastic_rows.INDEPENDENT)
        shaft = self._spring(curves[1], False, end, guard)
        self._points.append(memory_rows.PointMemory(lateral, second, shaft))
        return end + history_size(shaft)

    def add_toe(self, curve: Curve) -> RowIndex:
        """Add the unloading model and history of a pile's toe (Q-z) spring, and return its row."""
        self._toes.append(row := self._spring(curve, False, self.size))
        self.size += history_size(row) + 1
        return len(self._toes) - 1

    def memory(self, first: Register, yielding: Yielding) -> memory_rows.Memory:
        """Return the finished `Memory` tables, with history variables from register `first` on."""
        rows = Rows(memory_rows.PointMemory, self._points), Rows(MemoryRow, self._toes)
        gaps = any(point.lateral.gap for point in self._points)
        return memory_rows.Memory(
            *rows, Rows(Slider, self._sliders), first, self.size, gaps, yielding
        )
