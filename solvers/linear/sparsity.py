"""The sparsity pattern and the scatter maps: where each stiffness term goes in the matrix.

Degrees of freedom are numbered free, then fixed, then dependent. A constraint makes a dependent one
a sum of multiples of others. Terms between two free ones are added in place. The rest are added to
spare slots, and condensed afterwards.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from ...core.aliases import Indices
from ...core.simd.arrays import Rows
from ...core.simd.records import by_reference
from ...core.tape.opcodes import Register
from ...elements.tables.elastic_rows import ElementData
from ...elements.tables.indices import NONE, Dof
from .pattern import Pattern, analyse

Slot = int
"""An index into the array of values of the sparse stiffness matrix."""
Three = tuple[Slot, Slot, Slot]
Ten = tuple[Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot]
Sixteen = tuple[
    Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot
]
FRAME_TERMS = 42
"""The number of symmetric stiffness terms that a beam element has in its `ScatterMap`."""
COUPLING_TERMS = 16
"""The number of unsymmetric P-delta terms of a beam element: the derivatives of its eight bending
forces with respect to its two axial displacements."""


class Constraint(NamedTuple):
    """One term of a multi-point constraint: u[dependent] += registers[factor] * u[source]."""

    dependent: Dof
    source: Dof
    factor: Register


class Condensation(NamedTuple):
    """One term of T^T K T, which moves stiffness from dependent degrees of freedom to free ones.

    It adds values[source], times the contents of the two registers `factors`, to values[target].
    """

    target: Slot
    source: Slot
    factors: tuple[Register, Register]


@by_reference
class ScatterMap(NamedTuple):
    """The indices in the sparse matrix's values to which a beam element's stiffness is added.

    Symmetric blocks list their lower triangle. `zy` couples the two bending planes, and the
    unsymmetric P-delta terms begin at `first_coupling`.
    """

    yy: Ten
    zz: Ten
    zy: Sixteen
    axial: Three
    twist: Three
    first_coupling: Slot


class SpringScatterMap(NamedTuple):
    """The indices in the sparse matrix's values for the P-delta terms of a tie or link.

    `across` takes its transverse stiffness. The three terms for the change of its axial force begin
    at `first_coupling`.
    """

    across: Three
    first_coupling: Slot


@by_reference
class Sparsity(NamedTuple):
    """The layout of the stiffness matrix: its pattern, and where assembly puts each term."""

    pattern: Pattern
    scatter: Rows[ScatterMap]
    spring_scatter: Rows[SpringScatterMap]
    condensations: Rows[Condensation]
    pdelta_condensations: Rows[Condensation]
    upper: int
    """The number of values in the lower triangle and the spare slots after it. The upper triangle
    of an unsymmetric matrix starts at this index."""
    block_slots: Rows[Slot]
    point_slots: Rows[Slot]
    point_coupling: Slot
    """The index in the matrix values at which the unsymmetric P-delta terms of yielding sections
    begin."""


class MatrixTerms(NamedTuple):
    """The (row, column) pairs at which one kind of element has terms in the tangent stiffness.

    A pair whose row is NONE gets a dummy slot to write to, but no place in the matrix.
    """

    symmetric: Indices
    """The (row, column) pairs of one triangle of the symmetric stiffness terms."""
    coupled: Indices = np.zeros((0, 2), dtype=np.int64)
    """The (row, column) pairs of the unsymmetric terms of second-order analysis. The row is that of
    a P-delta force, and the column is a displacement that changes the axial force behind it."""


def _frame_terms(data: ElementData, in_pile_soil: Indices) -> MatrixTerms:
    """Return the (row, column) pairs of the beam elements' stiffness, in `ScatterMap` order."""

    def triangle(first: int, count: int) -> list[tuple[int, int]]:
        return [(first + i, first + j) for i in range(count) for j in range(i + 1)]

    dofs, cross = data.elements.field("dofs").astype(np.int64), product(range(8, 12), range(4, 8))
    pairs = dofs[:, [*triangle(4, 4), *triangle(8, 4), *cross, *triangle(0, 2), *triangle(2, 2)]]
    pairs[in_pile_soil == 0, 20:36] = NONE
    coupled = dofs[:, [(i, j) for j in range(2) for i in range(4, 12)]]
    return MatrixTerms(pairs.reshape(-1, 2), coupled.reshape(-1, 2))


def _turning_terms(data: ElementData) -> MatrixTerms:
    """Return the (row, column) pairs of the P-delta terms of ties and links.

    They are in the order of `SpringScatterMap`.
    """
    turns, own = data.springs.field("per_length") != NONE, data.springs.field("dof")
    across = np.where(turns, data.springs.field("across"), NONE).astype(np.int64).ravel()
    return MatrixTerms(
        np.column_stack([across, across]), np.column_stack([across, np.repeat(own, 3)])
    )


class _Expansion:
    """The constraint matrix T by rows: each degree of freedom as a combination of free ones."""

    def __init__(self, constraints: Rows[Constraint], free: int, count: int, one: int) -> None:
        own = np.column_stack([np.arange(free), np.arange(free), np.full(free, one)])
        of_free = constraints.values[constraints.field("source")[:, 0] < free]
        table = np.concatenate([own, of_free]).astype(np.int64)
        self.table = table[np.argsort(table[:, 0], kind="stable")]
        self.starts = np.searchsorted(self.table[:, 0], np.arange(count + 1))

    def _spread(self, dofs: Indices) -> tuple[Indices, Indices]:
        counts = self.starts[dofs + 1] - self.starts[dofs]
        owner = np.repeat(np.arange(len(dofs)), counts)
        within = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
        return owner, self.table[self.starts[dofs][owner] + within]

    def terms(self, rows: Indices, columns: Indices, sources: Indices) -> Indices:
        """Expand stiffness terms at (`rows`, `columns`) into terms between free degrees of freedom.

        Each row of the result is (free row, free column, source slot, and the registers of the two
        constraint factors).
        """
        first, left = self._spread(rows)
        second, right = self._spread(columns[first])
        left = left[second]
        return np.column_stack(
            [left[:, 1], right[:, 1], sources[first][second], left[:, 2], right[:, 2]]
        )


def lay_out(
    data: ElementData,
    in_pile_soil: Indices,
    dense: tuple[MatrixTerms, MatrixTerms],
    constraints: Rows[Constraint],
    free: int,
    count: int,
    one: Register,
) -> Sparsity:
    """Find the sparsity pattern of a structure's tangent, and where each element's terms go in it.

    `in_pile_soil` marks the elements whose soil couples their two bending planes. `dense` has the
    (row, column) pairs of the block elements (springs, ties and the like) and of the integration
    points of yielding members. Of the `count` degrees of freedom, the first `free` are unknown.
    `one` is a register (value slot) that holds 1.
    """
    groups = _frame_terms(data, in_pile_soil), _turning_terms(data), *dense
    rows, columns = np.concatenate([x.symmetric for x in groups]).T
    direct = (rows != NONE) & (rows < free) & (columns < free)
    spare = np.flatnonzero((rows != NONE) & ~direct)

    expansion = _Expansion(constraints, free, count, one)
    r, c, sources = rows[spare], columns[spare], 1 + np.arange(len(spare))
    both = np.concatenate(
        [expansion.terms(r, c, sources), expansion.terms(*(x[r != c] for x in (c, r, sources)))]
    )
    condensations = both[both[:, 0] >= both[:, 1]]

    unsymmetric = [x.coupled if data.second_order else x.coupled[:0] for x in groups]
    first_coupling = 1 + len(spare) + np.cumsum([0, *map(len, unsymmetric)])
    r, c = np.concatenate(unsymmetric).T
    chosen = np.flatnonzero(r != NONE)
    coupling = expansion.terms(r[chosen], c[chosen], first_coupling[0] + chosen)

    entries = np.concatenate(
        [np.column_stack([rows, columns])[direct], condensations[:, :2], coupling[:, :2]]
    )
    pattern, positions = analyse(
        free, entries.max(axis=1), entries.min(axis=1), symmetric=not data.second_order
    )
    in_place, condensed, coupled = np.split(
        positions, np.cumsum([direct.sum(), len(condensations)])
    )
    filled = len(pattern.rows)  # The first spare slot takes the terms that nothing needs.
    slots, upper = np.full(len(rows), filled), filled + int(first_coupling[-1])
    slots[direct], slots[spare] = in_place, filled + sources
    of_group = np.split(slots, np.cumsum([len(x.symmetric) for x in groups[:-1]]))
    below, above = coupling[:, 0] >= coupling[:, 1], coupling[:, 0] <= coupling[:, 1]

    def scatter(group: int, width: int, couplings: int) -> Indices:
        own = of_group[group].reshape(-1, width)
        first = filled + first_coupling[group] + couplings * data.second_order * np.arange(len(own))
        return np.column_stack([own, first])

    def condensation_rows(targets: Indices, terms: Indices) -> Rows[Condensation]:
        return Rows(Condensation, np.column_stack([targets, filled + terms[:, 2], terms[:, 3:]]))

    return Sparsity(
        pattern,
        Rows(ScatterMap, scatter(0, FRAME_TERMS, COUPLING_TERMS)),
        Rows(SpringScatterMap, scatter(1, 3, 3)),
        condensation_rows(condensed, condensations),
        condensation_rows(
            np.concatenate([coupled[below], upper + coupled[above]]),
            np.concatenate([coupling[below], coupling[above]]),
        ),
        upper,
        Rows(int, of_group[2]),
        Rows(int, of_group[3]),
        filled + int(first_coupling[3]),
    )
