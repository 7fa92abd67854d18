"""The symbolic factorisation: where the factors have entries, and in which order they are found.

Along a pile, eliminating a node affects only the next one. Those columns, the leaves, go first: as
single `links` and as `blocks` of four, which are eliminated in CPU registers. The other columns are
factorised left-looking, and take updates from six columns with the same rows at once: a panel of a
supernode.
"""

from array import array
from typing import NamedTuple

import numpy as np

from ...core.aliases import Indices
from ...core.simd.arrays import Flag, Range, Rows
from ...core.simd.records import by_reference

PANEL = 6
INTERLEAVED = 256
"""The number of consecutive matrix columns within which the eliminations of different piles
alternate, so that the CPU need not wait for one pile's last division."""
_LINK, _BLOCK, _IN_BLOCK, _OTHER = range(4)


class Leaf(NamedTuple):
    """Matrix columns that are eliminated first, because they update only the next node of a chain.

    A leaf is one column with one row below its diagonal, or four columns with the same four rows
    below. `column` and `row` are the first of each.
    """

    column: int
    row: int


class Update(NamedTuple):
    """One left-looking update of a matrix column: an entry of L in its row, left of the diagonal.

    The fields are indices into the values: of that entry, and of the start and end of its column.
    """

    position: int
    diagonal: int
    end: int


class PanelUpdate(NamedTuple):
    """One left-looking update of a matrix column by a panel of six columns with the same rows.

    `column` is the first of the six. The update uses their entries in row j, where j is the column
    being updated. In the sixth column, that entry is stored `below` places after the diagonal.
    """

    column: int
    below: int


class InnerColumn(NamedTuple):
    """A matrix column that is factorised by the general left-looking method, and not as a `Leaf`.

    `updates` and `panels` are its ranges in the tables of `Pattern` with those names.
    """

    number: int
    updates: Range
    panels: Range
    aligned: Flag
    """Whether every earlier column that updates this one, in the sparse factorisation, has exactly
    this column's first rows from there down. The updates are then subtracted in place, without a
    dense work vector. This is typical along a wall."""


@by_reference
class Pattern(NamedTuple):
    """The sparsity pattern of the factor L in compressed columns, and the order of elimination.

    `starts` and `rows` give the lower triangle, fill-in included. Each column starts with its
    diagonal.
    """

    starts: Rows[int]
    rows: Rows[int]
    links: Rows[Leaf]
    blocks: Rows[Leaf]
    columns: Rows[InnerColumn]
    updates: Rows[Update]
    panels: Rows[PanelUpdate]


def _filled(size: int, keys: Indices) -> tuple[Indices, Indices]:
    """Return the column starts and the row indices of the factor L, fill-in included.

    `keys` are the sorted entries of the lower triangle, each as column * size + row.
    """
    bounds = np.searchsorted(keys, np.arange(size + 1) * size).tolist()
    given = (keys % max(size, 1)).tolist()
    filled, counts, inherited = array("i"), [0], dict[int, set[int]]()
    for j in range(size):
        own = inherited.pop(j, None) or {j}
        own.update(given[bounds[j] : bounds[j + 1]])
        filled.extend(column := sorted(own))
        counts.append(len(column))
        if len(column) > 1:  # Eliminating j fills the column of its first neighbour.
            own.remove(j)
            if (theirs := inherited.setdefault(column[1], own)) is not own:
                theirs |= own
    return np.cumsum(counts), np.array(filled, dtype=np.int32)


def _ahead(values: Indices, by: int) -> Indices:
    """Return `values` shifted `by` places towards the start, padded with zeros."""
    return np.append(values, np.zeros(by, dtype=values.dtype))[by:]


def _leaves(
    starts: Indices, rows: Indices, parents: Indices, nested: Indices
) -> tuple[Indices, ...]:
    """Return the kind of each matrix column (link, block or other) and its height in the tree.

    `parents` is the elimination tree, and `nested` marks the columns that form a supernode with the
    next. A column is a leaf (a link or a block) only if all that update it are leaves too.
    """
    counts, lowest = np.diff(starts), rows[starts[1:] - 1]
    kinds = np.where(counts == 2, _LINK, _OTHER)
    firsts = (counts == 8) & nested & _ahead(nested, 1) & _ahead(nested, 2)
    firsts = np.flatnonzero(firsts & (lowest - _ahead(parents, 3) == 3))
    heads, feeds = np.arange(len(counts)), parents.copy()
    kinds[firsts], feeds[firsts] = _BLOCK, parents[firsts + 3]
    for i in (1, 2, 3):
        kinds[firsts + i], heads[firsts + i] = _IN_BLOCK, firsts
    kind, height, fed = kinds.tolist(), [0] * len(counts), heads[feeds].tolist()
    for j in np.flatnonzero((kinds != _IN_BLOCK) & (counts > 1)).tolist():
        if kind[j] > kind[fed[j]]:
            kind[fed[j]] = _OTHER
        height[fed[j]] = max(height[fed[j]], height[j] + 1)
    own = np.array(kind, dtype=int)[heads]
    return np.where(own == _OTHER, own, kinds), np.array(height, dtype=int)


def _entries(starts: Indices, columns: Indices, counts: Indices) -> tuple[Indices, Indices]:
    """List the first `counts[k]` entries below the diagonal in each sparse column `columns[k]`.

    `starts` has the index at which each column begins in the matrix values. Return two arrays: the
    column of every listed entry, and its index in the values.
    """
    owners = np.repeat(columns, counts)
    return owners, starts[owners] + 1 + np.arange(len(owners)) - np.repeat(
        np.cumsum(counts) - counts, counts
    )


def _by_row(rows: Indices, table: Indices, columns: Indices) -> tuple[Indices, Indices]:
    """Sort a table of updates by the matrix row that each lies in, given in `rows`.

    Return the sorted table, and the range in it of the updates for each of `columns`.
    """
    order = np.argsort(rows, kind="stable")
    return table[order], np.searchsorted(rows[order], columns[:, None] + [0, 1])


def analyse(
    size: int, rows: Indices, columns: Indices, *, symmetric: bool
) -> tuple[Pattern, Indices]:
    """Do the symbolic factorisation of a matrix, given its entries on or below the diagonal.

    Return the pattern of the factors, and the position of each given entry in it.
    """
    keys, inverse = np.unique(columns * size + rows, return_inverse=True)
    starts, rows = _filled(size, keys)
    index, counts = np.arange(size), np.diff(starts)
    parents = rows[starts[:-1] + (counts > 1)]
    nested = (parents == index + 1) & (counts == _ahead(counts, 1) + 1)
    kinds, heights = _leaves(starts, rows, parents, nested)
    kinds[:] = kinds if symmetric else _OTHER
    order = np.lexsort((heights, index // INTERLEAVED))
    links, blocks = (order[kinds[order] == x] for x in (_LINK, _BLOCK))

    others = np.flatnonzero(kinds == _OTHER)
    begins = ~np.append(False, nested & (kinds == _OTHER))[:-1]
    place = index - np.maximum.accumulate(np.where(begins, index, 0))
    lasts = np.flatnonzero((place % PANEL == PANEL - 1) & (kinds == _OTHER))
    alone = counts - 1
    for i in range(PANEL):
        alone[lasts - i] = i
    owners, at = _entries(starts, others, alone[others])
    table = np.column_stack([at, starts[owners], starts[owners + 1]])
    # An update's rows are among those of the column, so it is enough that the last one fits.
    fits = rows[starts[rows[at]] + table[:, 2] - at - 1] == rows[table[:, 2] - 1]
    aligned = np.ones(size, dtype=int)
    aligned[rows[at][~fits]] = 0
    updates, of_updates = _by_row(rows[at], table, others)
    owners, at = _entries(starts, lasts, counts[lasts] - 1)
    aligned[rows[at]] = 0
    table = np.column_stack([owners - PANEL + 1, at - starts[owners]])
    panels, of_panels = _by_row(rows[at], table, others)
    pattern = Pattern(
        Rows(int, starts),
        Rows(int, rows),
        Rows(Leaf, np.column_stack([links, parents[links]])),
        Rows(Leaf, np.column_stack([blocks, parents[blocks + 3]])),
        Rows(InnerColumn, np.column_stack([others, of_updates, of_panels, aligned[others]])),
        Rows(Update, updates),
        Rows(PanelUpdate, panels),
    )
    every = np.repeat(index * size, counts)
    every += rows
    return pattern, np.asarray(np.searchsorted(every, keys))[inverse]
