"""The sparsity pattern and the scatter maps: where each stiffness term goes in the matrix.

Degrees of freedom are numbered free, then fixed, then dependent. A constraint makes a dependent one
a sum of multiples of others. Terms between two free ones are added in place. The rest are added to
spare slots, and condensed afterwards.
"""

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
"""An index into the values of the matrix."""
Three = tuple[Slot, Slot, Slot]
Ten = tuple[Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot]
Sixteen = tuple[
    Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot, Slot
]
COUPLING_TERMS = 16
"""How an element's eight bending forces change with its two axial displacements."""


class Constraint(NamedTuple):
    """u[dependent] gains registers[factor] * u[source]."""

    dependent: Dof
    source: Dof
    factor: Register


class Condensation(NamedTuple):
    """values[target] gains values[source] times the contents of two registers."""

    target: Slot
    source: Slot
    factors: tuple[Register, Register]


@by_reference
class ScatterMap(NamedTuple):
    """Where an element's terms go. Symmetric blocks list their lower triangle."""

    yy: Ten
    zz: Ten
    zy: Sixteen
    axial: Three
    twist: Three
    first_coupling: Slot


class SpringScatterMap(NamedTuple):
    """Where a spring's terms go: its own, those across it, and how those change with its force."""

    own: Slot
    across: Three
    first_coupling: Slot


@by_reference
class Sparsity(NamedTuple):
    """All that assembly needs to know of the matrix."""

    pattern: Pattern
    scatter: Rows[ScatterMap]
    spring_scatter: Rows[SpringScatterMap]
    condensations: Rows[Condensation]
    pdelta_condensations: Rows[Condensation]
    upper: int
    """The length of the lower triangle with the spare slots after it."""
    point_slots: Rows[Slot]
    point_coupling: Slot
    """The slots of `PointPairs.symmetric`, and the first of `PointPairs.coupled`."""


class PointPairs(NamedTuple):
    """The rows and columns in which the points of members that yield have terms."""

    symmetric: Indices
    coupled: Indices
    """In second-order analysis: a bending force, and what changes the axial force behind it."""


def _local_pairs() -> Indices:
    """The two of an element's twelve degrees of freedom behind each entry of `ScatterMap`."""

    def triangle(first: int, count: int) -> list[tuple[int, int]]:
        return [(first + i, first + j) for i in range(count) for j in range(i + 1)]

    cross = [(8 + i, 4 + j) for i in range(4) for j in range(4)]
    return np.array(triangle(4, 4) + triangle(8, 4) + cross + triangle(0, 2) + triangle(2, 2))


class _Expansion:
    """Each degree of freedom as multiples of free ones."""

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
        """(row, column, source, factor, factor) for every free pair behind the given pairs."""
        first, left = self._spread(rows)
        second, right = self._spread(columns[first])
        left = left[second]
        return np.column_stack(
            [left[:, 1], right[:, 1], sources[first][second], left[:, 2], right[:, 2]]
        )


def lay_out(
    data: ElementData,
    in_pile_soil: Indices,
    points: PointPairs,
    constraints: Rows[Constraint],
    free: int,
    count: int,
    one: Register,
) -> Sparsity:
    """The sparsity of a structure. `one` is a register that holds 1.

    `in_pile_soil` marks the elements whose soil joins their two planes.
    """
    dofs, pairs = data.elements.field("dofs").astype(np.int64), _local_pairs()
    springs = np.hstack([data.springs.field("dof"), data.springs.field("across")], dtype=np.int64)
    turning = data.springs.field("per_length")[:, 0] != NONE
    rows, columns = (
        np.concatenate([dofs[:, side].ravel(), springs.ravel(), of_points])
        for side, of_points in zip(pairs.T, points.symmetric.T, strict=True)
    )
    crossing = (pairs[:, 0] >= 8) & (pairs[:, 1] < 8)
    used = np.concatenate(
        [
            ((in_pile_soil[:, None] > 0) | ~crossing).ravel(),
            (turning[:, None] | [1, 0, 0, 0]).ravel() > 0,
            np.ones(len(points.symmetric), dtype=bool),
        ]
    )
    direct = used & (rows < free) & (columns < free)
    spare = np.flatnonzero(used & ~direct)

    expansion = _Expansion(constraints, free, count, one)
    r, c, sources = rows[spare], columns[spare], 1 + np.arange(len(spare))
    both = np.concatenate(
        [expansion.terms(r, c, sources), expansion.terms(*(x[r != c] for x in (c, r, sources)))]
    )
    condensations = both[both[:, 0] >= both[:, 1]]

    counts = np.repeat([COUPLING_TERMS, 3], [len(dofs), len(springs)]) * data.second_order
    first_coupling = 1 + len(spare) + np.concatenate([[0], np.cumsum(counts)])
    r = np.concatenate(
        [np.tile(dofs[:, 4:], 2).ravel(), springs[:, 1:].ravel(), points.coupled[:, 0]]
    )
    c = np.concatenate(
        [
            np.repeat(dofs[:, :2], 8, axis=1).ravel(),
            np.repeat(springs[:, 0], 3),
            points.coupled[:, 1],
        ]
    )
    acting = np.concatenate(
        [
            np.ones(COUPLING_TERMS * len(dofs), dtype=bool),
            np.repeat(turning, 3),
            np.ones(len(points.coupled), dtype=bool),
        ]
    )
    chosen = np.flatnonzero(acting & data.second_order)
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
    point_coupling = filled + int(first_coupling[-1])
    upper = point_coupling + len(points.coupled)

    scatter = np.full(len(rows), filled)
    scatter[direct], scatter[spare] = in_place, filled + sources
    of_elements, of_springs, of_points = np.split(
        scatter, np.cumsum([len(dofs) * len(pairs), springs.size])
    )
    of_element, of_spring = np.split(filled + first_coupling[:-1], [len(dofs)])
    below, above = coupling[:, 0] >= coupling[:, 1], coupling[:, 0] <= coupling[:, 1]

    def condensation_rows(targets: Indices, terms: Indices) -> Rows[Condensation]:
        return Rows(Condensation, np.column_stack([targets, filled + terms[:, 2], terms[:, 3:]]))

    return Sparsity(
        pattern,
        Rows(ScatterMap, np.column_stack([of_elements.reshape(-1, len(pairs)), of_element])),
        Rows(SpringScatterMap, np.column_stack([of_springs.reshape(-1, 4), of_spring])),
        condensation_rows(condensed, condensations),
        condensation_rows(
            np.concatenate([coupled[below], upper + coupled[above]]),
            np.concatenate([coupling[below], coupling[above]]),
        ),
        upper,
        Rows(int, of_points),
        point_coupling,
    )
