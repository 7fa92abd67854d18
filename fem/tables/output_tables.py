"""Turn a model's outputs into the table rows that the solver evaluates."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from ...core.aliases import Indices
from ...core.simd.arrays import Range, RowIndex
from ...core.tape.formulas import Formulas
from ...core.tape.tracing import Real
from ...elements.checks.catalogue import CHECKS
from ...elements.interaction import Capacity, Forces, Interaction
from ...elements.sections.properties import SectionProperties
from ...elements.tables.elastic_rows import InteractionRow
from ...elements.tables.indices import NONE
from ...solvers.outputs.quantities.catalogue import QUANTITIES, codes_of
from ...solvers.outputs.quantities.connectors import PEAK_FORCE
from ...solvers.outputs.quantities.monitors import MOST_SHIP_FORCE, REGISTER
from ...solvers.outputs.quantities.quantity import Final, Peak, Reader
from ...solvers.samples.columns import FIRST_OUTPUT, FORCE
from ...solvers.system import EXCESS, OutputRow
from ..input.cases import Output
from ..structure.members import member_lines
from ..structure.structure import Structure
from .element_tables import ElementTables


class OutputTables:
    """The tables of a load case's outputs and design check formulas, while they are being built.

    The model's own outputs come first, and internal ones are added after them. `elements` has the
    rows of each member's elements.
    """

    def __init__(
        self,
        structure: Structure,
        elements: Mapping[str, Sequence[int]],
        element_tables: ElementTables,
        formulas: Formulas,
        node_dofs: Mapping[str, Indices],
    ) -> None:
        self.structure, self.elements, self.element_tables = structure, elements, element_tables
        self.node_dofs, self._formulas = node_dofs, formulas
        self.register = element_tables.registers.of
        self.springs: dict[tuple[str, str], RowIndex] = {
            key: i for i, key in enumerate(structure.connectors)
        }
        self.rows: list[OutputRow] = []
        self.output_items: list[int] = []
        self.recovered: set[RowIndex] = set()
        self.next_in_line: dict[RowIndex, RowIndex] = {}
        """For each member's first element, the first element of the next member in the same
        straight line; the last points back to the first. Only lines that a design check reads are
        listed."""
        self.needs_forces = self.reactions_on_path = False
        self.interactions: list[InteractionRow] = []
        for output in structure.model.outputs.values():
            self._add_output(output)
        self.path_extremes = dict(self._add_extremes())
        self.searched = len(self.rows)
        """The number of outputs, counted from the first, whose peaks along the load path are
        searched for. They are the model's own and those that track their extremes, but not those
        for warnings."""

    def add(
        self,
        reader: Reader,
        items: Range = (0, 0),
        row: RowIndex = 0,
        *,
        excess: bool = False,
        factored: bool = False,
    ) -> int:
        """Add an output that the kernel `reader` evaluates, and return its column in the results.

        `items` is the range in `output_items` of its elements or degrees of freedom. `row` picks a
        spring, a component, a stored value or a check's formula, as the reader needs. With
        `excess`, a maximum along members reads 1 unless it exceeds 1, which is quicker. `factored`
        applies the case's `wall_factor`.
        """
        kind, index = codes_of(reader)
        factor = self.register(self.structure.case.wall_factor if factored else 1.0)
        self.rows.append(OutputRow(EXCESS if excess else kind, index, items, row, factor))
        if isinstance(reader, Peak):
            self.recovered.update(self.output_items[items[0] : items[1]])
        self.needs_forces |= isinstance(reader, Final) and reader.needs_forces
        return FIRST_OUTPUT + len(self.rows) - 1

    def add_value(self, value: Real) -> int:
        """Add an output that copies a value known before the solve; return its result column."""
        return self.add(REGISTER, row=self.register(value))

    def listed(self, items: Iterable[int]) -> Range:
        """Append elements or degrees of freedom to `output_items`, and return their range there."""
        first = len(self.output_items)
        self.output_items += items
        return first, len(self.output_items)

    def along(self, members: Iterable[str]) -> Range:
        """Append the elements of the named members to `output_items`, and return their range."""
        return self.listed(x for name in members for x in self.elements[name])

    def add_ship_forces(self) -> list[int]:
        """Add outputs for the peak berthing force, and return their columns in the results.

        The peak is the greatest of those columns: the final force, the greatest along the load path
        and, with a fender, the peak on its curve. The list is empty without a ship, or if no case
        takes a berthing force as a load (`reactions`).
        """
        ship, model = self.structure.case.berthing, self.structure.model
        if not ship or not any(x.reactions for x in model.cases.values()):
            return []
        fender = (
            [self.add(PEAK_FORCE, row=self.springs["fender", ship.fender])] if ship.fender else []
        )
        return [FORCE, self.add(MOST_SHIP_FORCE), *fender]

    def add_interactions(
        self,
        interaction: Callable[[SectionProperties], Interaction | None],
        term: str | None = None,
    ) -> int:
        """Add a design check's formula for every cross-section, and return the first new row.

        `interaction` returns the formula of a section, or None if the check does not cover it.
        `term` names one partial check to report in place of the greatest of all.
        """
        first = len(self.interactions)

        def registers(*values: Any) -> Any:
            return tuple(map(self.register, values))

        for section in self.element_tables.sections:
            found = interaction(section) or Interaction()
            y, z = (
                registers(*x.parabola, *x.first, *x.second, x.level_from)
                for x in found.capacities or (Capacity(),) * 2
            )
            formula = self._formulas.of(0.0)._replace(result=NONE)
            if found.working:
                formula = self._formulas.of(
                    found.working(Forces(*self._formulas.arguments)).value(term)
                )
            self.interactions.append(
                InteractionRow(
                    registers(*found.coefficients),
                    registers(*found.shear),
                    bool(found.capacities),
                    y,
                    z,
                    formula,
                )
            )
        return first

    def _has_subject(self, output: Output) -> bool:
        """Whether an output's node, members or connector exist in this case. If not, it reads 0."""
        subject = QUANTITIES[output.quantity].subject
        if subject in (None, "members"):
            return output.members != ()
        name = getattr(output, str(subject))
        return name in self.node_dofs if subject == "node" else (subject, name) in self.springs

    def _add_output(self, output: Output) -> None:
        quantity = QUANTITIES[output.quantity]
        known = self._reaction(output) if self._has_subject(output) else 0.0
        if known is not None:
            self.add_value(known)
            return
        items, row = self.along(output.members or ()), quantity.component
        if output.node is not None:
            items = self.listed(self.node_dofs[output.node].tolist())
        elif quantity.subject and not output.members:
            row = self.springs[quantity.subject, getattr(output, quantity.subject)]
        if interaction := quantity.interaction:
            own = self.structure.sections_of(output.members or ())
            row = self.add_interactions(
                lambda x: interaction(x, output) if x in own else None, output.term
            )
        self.add(quantity.reader, items, row, factored=quantity.factored)
        if quantity.interaction:
            formulas = (x.formula for x in self.interactions[row:])
            whole = any(
                self._formulas.reads(x, Forces._fields.index("most_compression")) for x in formulas
            )
            self.rows[-1] = self.rows[-1]._replace(whole_member=whole)
            if whole and CHECKS[output.quantity].spans_members:
                self._read_whole_lines(output.members or ())

    def _read_whole_lines(self, members: Sequence[str]) -> None:
        """Make the design check added last take its greatest forces over whole lines of members.

        A line is one of the check's `members` with all that continue it rigidly and straight.
        """
        self.rows[-1] = self.rows[-1]._replace(whole_line=True)
        for line in member_lines(self.structure.members):
            if not set(members).isdisjoint(line):
                firsts = [self.elements[name][0] for name in line]
                self.next_in_line |= dict(pairwise([*firsts, firsts[0]]))
                self.recovered.update(x for name in line for x in self.elements[name])

    def _add_extremes(self) -> Iterator[tuple[str, list[tuple[int, float]]]]:
        """Add the extremes along the load path of the final-state outputs that limit states read.

        Yield each such output's name and its (column, sign) pairs. The result column holds the
        greatest value of the sign times the output.
        """
        model, register = self.structure.model, self.register
        read = {name for x in model.limit_states.values() for name in getattr(x, "names", ())}
        for row, (name, output) in zip(list(self.rows), model.outputs.items(), strict=True):
            quantity = QUANTITIES[output.quantity]
            solved = (row.kind, row.reader) == codes_of(quantity.reader)
            if name in read and solved and quantity.path_extremes:
                self.reactions_on_path |= getattr(quantity.reader, "needs_forces", False)
                factor, columns = self.structure.case.wall_factor if quantity.factored else 1.0, []
                for sign in (1.0, -1.0) if quantity.subject in ("node", "spring") else (1.0,):
                    columns.append((self.add(quantity.path_extremes, row.items, row.row), sign))
                    self.rows[-1] = self.rows[-1]._replace(factor=register(sign * factor))
                yield name, columns

    def _reaction(self, output: Output) -> Real | None:
        """Return the value [kN] of a berthing or fender force output, if known without solving.

        It is known if the case applies another case's peak berthing force as a static load
        (`reactions`), and has no ship of its own there. The greatest such force counts. Return None
        if the solver has to find the output.
        """
        ship, reactions = self.structure.case.berthing, self.structure.reactions
        if output.quantity == "berthing_force" and not ship:
            forces = [x.force for x in reactions]
        elif output.quantity in ("fender_force", "fender_peak_force") and not (
            ship and ship.fender == output.fender
        ):
            forces = [x.force for x in reactions if x.fender == output.fender]
        else:
            return None
        return reduce(np.maximum, forces) if forces else None
