"""Build the tables of section points, at which yielding members evaluate their fibre sections.

Each element has two Gauss points. One more point stands for the mean strain of each hinge cell: a
group of elements, about a plastic hinge long, over which concrete softens.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ...core.aliases import Indices
from ...core.simd.arrays import Range, RowIndex, Rows
from ...core.tape.registers import Registers
from ...core.tape.tracing import Real, is_zero
from ...elements.inelastic_recovery import ROOT_3
from ...elements.section_points import POINT_HISTORY
from ...elements.sections.fibre_model import can_yield, fibre_model_of
from ...elements.sections.properties import SectionProperties
from ...elements.tables import memory_rows
from ...elements.tables.elastic_rows import ElementDofs
from ...elements.tables.indices import NONE, Dof
from ...solvers.linear.sparsity import MatrixTerms
from ..mesh.hinge_mesh import HingeMesh
from ..structure.spans import SpanProperties
from .dofs import BUBBLE, Dofs
from .section_tables import SectionTables

Terms = list[list[tuple[Dof, Real]]]
"""A sparse strain-displacement matrix B: for the axial strain and each of the two curvatures, a
list of (degree of freedom, coefficient)."""


class Placed(NamedTuple):
    """A beam element's row among all elements, its degrees of freedom and its length [m]."""

    row: RowIndex
    dofs: ElementDofs
    length: Real


def _mean_strain(first: ElementDofs, last: ElementDofs, length: Real) -> Terms:
    """Return the B matrix of the mean strains from the start of `first` to the end of `last`.

    `length` [m] is the distance between those two ends.
    """
    ends = (first.x[0], last.x[1]), (first.y[1], last.y[3]), (first.z[1], last.z[3])
    return [[(a, -1.0 / length), (b, 1.0 / length)] for a, b in ends]


class PointTables:
    """The solver's arrays of the points at which yielding members evaluate their fibre sections.

    They are built span by span. `size` is the offset of the next free history variable. The soil
    draws on the same history array, so the caller keeps `size` in step with `MemoryTables.size`.
    """

    def __init__(self, registers: Registers, dofs: Dofs, *, second_order: bool) -> None:
        self._registers, self._dofs, self._second_order = registers, dofs, second_order
        self._sections = SectionTables(registers)
        self._terms: list[memory_rows.StrainTerm] = []
        self._symmetric: list[Indices] = []
        self._coupled: list[Indices] = []
        self._pairs = [0, 0]
        self._free_strain = NONE
        self.points: list[memory_rows.SectionPoint] = []
        self.elements: list[memory_rows.YieldingElement] = []
        self.bubbles: list[memory_rows.Bubble] = []
        self.size = 0

    def add_span(
        self, span: SpanProperties, mesh: HingeMesh, first: RowIndex, dofs: Sequence[ElementDofs]
    ) -> list[RowIndex]:
        """Add the section points of a span, and return each element's row in `Yielding.elements`.

        `first` is the row of the span's first element among all elements, and `dofs` has the
        degrees of freedom of each. An element that cannot yield gets NONE.
        """
        lengths = (b - a for a, b in pairwise(mesh.positions))
        placed = [Placed(first + i, *x) for i, x in enumerate(zip(dofs, lengths, strict=True))]
        smooth, rows = [x.smooth for x in mesh.parts] + [False], []
        starts = [i for i, x in enumerate(mesh.parts) if x.starts_cell]
        for a, b in pairwise([*starts, mesh.elements]):
            section = span.sections[mesh.parts[a].section]
            if not can_yield(section):
                rows += [NONE] * (b - a)
                continue
            self._free_strain = self._registers.of(span.free_strain(section))
            cell = self._add_cell(section, placed[a:b], mesh.positions[b] - mesh.positions[a])
            flexibility = section.axial_flexibility, *section.bending_flexibility
            x, y, z, prestrain = map(
                self._registers.of, (*flexibility, fibre_model_of(section).prestrain)
            )
            for i in range(a, b):
                rows.append(len(self.elements))
                point = self._add_element(section, placed[i])
                self.elements.append(
                    memory_rows.YieldingElement(
                        point, cell, (x, y, z), prestrain, (smooth[i], smooth[i + 1])
                    )
                )
        return rows

    def pairs(self, number: Indices) -> MatrixTerms:
        """Return the (row, column) pairs of the section points' terms in the stiffness matrix.

        `number` maps each degree of freedom to the solver's numbering.
        """
        none = np.zeros((0, 2), dtype=np.int64)
        return MatrixTerms(
            *(number[np.concatenate([none, *x])] for x in (self._symmetric, self._coupled))
        )

    def finish(self, number: Indices, ties: list[RowIndex]) -> memory_rows.Yielding:
        """Return the finished `Yielding` tables, with degrees of freedom renumbered by `number`.

        `ties` are the rows of the springs that can yield.
        """
        terms = Rows(memory_rows.StrainTerm, self._terms)
        bubbles = Rows(memory_rows.Bubble, self.bubbles)
        for columns in (terms.field("dof"), bubbles.field("dof")):
            columns[:] = number[columns]
        return memory_rows.Yielding(
            points=Rows(memory_rows.SectionPoint, self.points),
            terms=terms,
            elements=Rows(memory_rows.YieldingElement, self.elements),
            bubbles=bubbles,
            ties=Rows(int, ties),
            **self._sections.rows(),
        )

    def _bubble(self, stiffness: Real) -> Dof:
        """Create an element's internal degree of freedom (bubble mode) with a given stiffness."""
        self.bubbles.append(
            memory_rows.Bubble(self._dofs.new(BUBBLE), self._registers.of(stiffness))
        )
        return self.bubbles[-1].dof

    def _add_element(self, section: SectionProperties, element: Placed) -> RowIndex:
        """Add an element's two Gauss points and its bubble modes, and return the first point's row.

        Shear deformation makes up for a bubble in bending, so a member that is rigid in shear has
        only the axial bubble.
        """
        length, dofs, per_length = element.length, element.dofs, 1.0 / element.length
        axial = self._bubble(per_length / section.axial_flexibility)
        near, far = (
            [[(dofs.x[0], -per_length), (dofs.x[1], per_length), (axial, x * per_length)]]
            for x in (-1.0, 1.0)
        )
        for plane, flexibility in zip((dofs.y, dofs.z), section.bending_flexibility, strict=True):
            phi = 12.0 * section.shear_flexibility / (flexibility * length * length)
            rise = ROOT_3 * per_length / (1.0 + phi)
            bubble = (
                [] if is_zero(phi) else [self._bubble(per_length / flexibility * (1.0 + 1.0 / phi))]
            )
            for terms, side in ((near, -1.0), (far, 1.0)):
                sway, turn = 2.0 * side * rise * per_length, side * rise
                shapes = sway, turn - per_length, -sway, turn + per_length, side * per_length
                terms.append(list(zip((*plane, *bubble), shapes, strict=False)))
        slots, rows = self._slots(near, [element]), (element.row, element.row + 1)
        for terms in (near, far):
            self._add_point(
                terms, 0.5 * length, self._sections.of(section).at_point, False, rows, slots
            )
        return len(self.points) - 2

    def _add_cell(
        self, section: SectionProperties, elements: list[Placed], length: Real
    ) -> RowIndex:
        """Add the point for the mean strain of a hinge cell's `elements`, and return its row."""
        terms = _mean_strain(elements[0].dofs, elements[-1].dofs, length)
        slots = self._slots(terms, elements) if fibre_model_of(section).concrete else (NONE, NONE)
        rows = elements[0].row, elements[-1].row + 1
        self._add_point(terms, length, self._sections.of(section).in_cell, True, rows, slots)
        return len(self.points) - 1

    def _slots(self, terms: Terms, elements: list[Placed]) -> tuple[int, int]:
        """Reserve a section point's terms in the stiffness matrix.

        Return the offsets at which its symmetric terms and its unsymmetric P-delta terms begin.
        """
        dofs, (symmetric, coupled) = np.array([dof for x in terms for dof, _ in x]), self._pairs
        self._symmetric.append(dofs[np.column_stack(np.tril_indices(len(dofs)))])
        self._pairs[0] += len(self._symmetric[-1])
        for plane in (x for e in elements if self._second_order for x in (e.dofs.y, e.dofs.z)):
            self._coupled.append(np.column_stack([np.tile(plane, len(dofs)), np.repeat(dofs, 4)]))
            self._pairs[1] += 4 * len(dofs)
        return symmetric, coupled

    def _add_point(
        self,
        terms: Terms,
        length: Real,
        section: tuple[RowIndex, int],
        is_cell: bool,
        elements: Range,
        slots: tuple[int, int],
    ) -> None:
        """Add a point at which a fibre section is evaluated, and allocate its history variables.

        `terms` is its B matrix, and `length` its integration weight [m]. `section` is the fibre
        section's row and history size. `is_cell` marks a point for the mean strain over a hinge
        length. `elements` are those that it belongs to, and `slots` the offsets of its stiffness
        terms.
        """
        a, b, c, d = accumulate(map(len, terms), initial=len(self._terms))
        self._terms += [
            memory_rows.StrainTerm(dof, self._registers.of(x)) for own in terms for dof, x in own
        ]
        self.points.append(
            memory_rows.SectionPoint(
                (a, b, c, d),
                self._registers.of(length),
                self._free_strain,
                section[0],
                self.size,
                is_cell,
                elements,
                *slots,
            )
        )
        self.size += POINT_HISTORY + section[1]
