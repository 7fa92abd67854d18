"""Turn a model's outputs into the rows that the solver reads."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ...core.aliases import Indices
from ...core.simd.arrays import Range, RowIndex
from ...elements.interaction import Capacity, Interaction
from ...elements.sections.properties import SectionProperties
from ...elements.tables import InteractionRow
from ...solvers.outputs.quantities.catalogue import QUANTITIES, codes_of
from ...solvers.outputs.quantities.monitors import REGISTER
from ...solvers.outputs.quantities.quantity import Final, Peak, Reader
from ...solvers.samples.batch import FIRST_OUTPUT
from ...solvers.system import EXCESS, OutputRow
from ..input.cases import Output
from ..structure.structure import Structure
from .element_tables import ElementTables


class OutputTables:
    """The outputs, those of the model first; where they are read; and their checks' formulas."""

    def __init__(
        self,
        structure: Structure,
        elements: Mapping[str, Sequence[int]],
        element_tables: ElementTables,
        node_dofs: Mapping[str, Indices],
    ) -> None:
        self.structure, self.elements, self.element_tables = structure, elements, element_tables
        self.node_dofs = node_dofs
        self.springs: dict[tuple[str, str], RowIndex] = {
            key: i for i, key in enumerate(structure.connectors)
        }
        self.rows: list[OutputRow] = []
        self.output_items: list[int] = []
        self.recovered: set[RowIndex] = set()
        self.needs_forces = False
        self.interactions: list[InteractionRow] = []
        for output in structure.model.outputs.values():
            self._add_output(output)

    def add(
        self, reader: Reader, items: Range = (0, 0), row: RowIndex = 0, *, excess: bool = False
    ) -> int:
        """Add an output. Gives its column in the results."""
        kind, index = codes_of(reader)
        self.rows.append(OutputRow(EXCESS if excess else kind, index, items, row))
        if isinstance(reader, Peak):
            self.recovered.update(self.output_items[items[0] : items[1]])
        self.needs_forces |= isinstance(reader, Final) and reader.needs_forces
        return FIRST_OUTPUT + len(self.rows) - 1

    def listed(self, items: Iterable[int]) -> Range:
        """Where some elements, or degrees of freedom, are listed for an output."""
        first = len(self.output_items)
        self.output_items += items
        return first, len(self.output_items)

    def along(self, members: Iterable[str]) -> Range:
        """The same for the elements of some members."""
        return self.listed(x for name in members for x in self.elements[name])

    def add_interactions(
        self, interaction: Callable[[SectionProperties], Interaction | None]
    ) -> int:
        """Add the formula of a check for every section. Gives the first row."""
        first = len(self.interactions)

        def registers(*values: Any) -> Any:
            return tuple(map(self.element_tables.registers.of, values))

        for section in self.element_tables.sections:
            found = interaction(section) or Interaction()
            y, z = (
                registers(*x.parabola, *x.first, *x.second, x.level_from)
                for x in found.capacities or (Capacity(),) * 2
            )
            self.interactions.append(
                InteractionRow(
                    registers(*found.coefficients),
                    registers(*found.shear),
                    bool(found.capacities),
                    y,
                    z,
                )
            )
        return first

    def _is_there(self, output: Output) -> bool:
        """An output reads 0 in a case that is without its subject."""
        subject = QUANTITIES[output.quantity].subject
        if subject in (None, "members"):
            return output.members != ()
        name = getattr(output, str(subject))
        return name in self.node_dofs if subject == "node" else (subject, name) in self.springs

    def _add_output(self, output: Output) -> None:
        quantity = QUANTITIES[output.quantity]
        if not self._is_there(output):
            self.add(REGISTER, row=self.element_tables.registers.of(0.0))
            return
        items, row = self.along(output.members or ()), quantity.component
        if output.node is not None:
            items = self.listed(self.node_dofs[output.node].tolist())
        elif quantity.subject and not output.members:
            row = self.springs[quantity.subject, getattr(output, quantity.subject)]
        if interaction := quantity.interaction:
            own = self.structure.sections_of(output.members or ())
            row = self.add_interactions(
                lambda x: interaction(x, output.buckling_length) if x in own else None
            )
        self.add(quantity.reader, items, row)
