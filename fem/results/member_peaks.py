"""The peak values of each member, tie and fender, with the section forces that go with them.

The sample is solved again with an output for each, so that the peaks cover the whole load path.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.simd.arrays import RowIndex, Rows
from ...solvers.outputs.quantities.catalogue import QUANTITIES, codes_of
from ...solvers.outputs.quantities.connectors import PEAK_FORCE
from ...solvers.outputs.quantities.monitors import MOST_SPRING_FORCE
from ...solvers.outputs.quantities.quantity import Reader
from ...solvers.system import AT_START, OutputRow
from .solution import Solution

PEAKS = ("compression", "tension", "shear", "moment", "torque", "deflection")
"""The quantities whose peak along each member is reported."""
AT_HEAD = PEAKS[:4]
"""The quantities that are also reported at the head of each pile."""
OF_FENDER = {
    "force": "fender_peak_force",
    "deflection": "fender_deflection",
    "energy": "fender_energy",
}
"""The output quantity behind each column of the table of fenders."""


class Cell(NamedTuple):
    """The address and unit of one value in the table of piles, beams, walls, ties or fenders."""

    table: str
    name: str
    column: str
    unit: str
    output: str | None = None
    """The name of the model's output that this cell evaluates on a single member, if any."""


class MemberPeaks:
    """Finds the peak forces and deflections of every member, tie and fender, by solving again.

    It holds a copy of the solver's system with an extra output for each peak. It can be reused for
    any solution of the same system that has the same `took_path` (whether the load path was
    followed in steps). On a path the model's own outputs are kept too, since the steps seek out
    their peaks.
    """

    def __init__(self, solution: Solution) -> None:
        self._structure, discretisation = solution.structure, solution.discretisation
        system = discretisation.system
        self._items = system.output_items.values[:, 0].tolist()
        self._elements = {k: [x.element for x in own] for k, own in discretisation.members.items()}
        self._named = {k: system.outputs[i] for i, k in enumerate(self._structure.model.outputs)}
        self._factors = discretisation.factors
        found = [*self._of_members(), *self._of_connectors()]
        self.cells = [cell for cell, _ in found]
        self._first = len(system.outputs) if solution.took_path else 0
        rows = system.outputs.values[: self._first], Rows(OutputRow, [x for _, x in found]).values
        system = system._replace(
            outputs=Rows(OutputRow, np.concatenate(rows)),
            named_outputs=system.named_outputs if self._first else 0,
            searched_outputs=system.searched_outputs if self._first else 0,
            output_items=Rows(RowIndex, self._items),
        )
        self._discretisation = discretisation._replace(system=system)
        self._workspace = self._discretisation.workspace()

    def _row(
        self, reader: Reader, factored: bool, items: tuple[int, int] = (0, 0), row: int = 0
    ) -> OutputRow:
        return OutputRow(*codes_of(reader), items, row, self._factors[factored])

    def _of_members(self) -> Iterator[tuple[Cell, OutputRow]]:
        model = self._structure.model
        for table in ("piles", "beams", "walls"):
            for name in getattr(model, table):
                self._items += self._elements[name]
                items = len(self._items) - len(self._elements[name]), len(self._items)
                for quantity in map(QUANTITIES.__getitem__, PEAKS):
                    row = self._row(quantity.reader, quantity.factored, items)
                    yield Cell(table, name, quantity.name, quantity.unit), row
                for quantity in map(QUANTITIES.__getitem__, AT_HEAD if table == "piles" else ()):
                    row = self._row(quantity.reader, True, items)._replace(kind=AT_START)
                    yield Cell(table, name, f"head_{quantity.name}", quantity.unit), row
                for key, output in model.outputs.items():
                    if name in (output.members or ()):
                        column = f"outputs.{key}" if key.removeprefix("head_") in PEAKS else key
                        yield (
                            Cell(table, name, column, output.unit, key),
                            self._named[key]._replace(items=items),
                        )

    def _of_connectors(self) -> Iterator[tuple[Cell, OutputRow]]:
        for row, (kind, name) in enumerate(self._structure.connectors):
            if kind == "tie":
                yield Cell("ties", name, "force", "kN"), self._row(MOST_SPRING_FORCE, True, row=row)
            for column, key in OF_FENDER.items() if kind == "fender" else ():
                reader, unit = QUANTITIES[key].reader, QUANTITIES[key].unit
                yield (
                    Cell("fenders", name, column, unit),
                    self._row(reader, reader is PEAK_FORCE, row=row),
                )

    def read(self, solution: Solution) -> Values:
        """Solve a sample again, and return the peak values of its members, ties and fenders.

        There is a row for each of `cells`, with the fields of `OutputValue`: the value, its place
        and the section forces there.
        """
        solution.engine.solve_extra(self._discretisation.system, self._workspace, solution.row)
        return np.array(self._workspace.outputs.now.values[self._first :, :, 0])
