"""The symbolic factorisation: where the factors have entries, and in which order they are found.

Along a pile, each node passes its stiffness on to the next alone. Those columns go first, as
`links` and `blocks` that are eliminated in registers. The rest look left for their updates, and
take six columns with the same rows at once: a supernode's panel.
"""

from array import array
from typing import NamedTuple

import numpy as np

from ...core.aliases import Indices
from ...core.simd.arrays import Flag, Range, Rows
from ...core.simd.records import by_reference

PANEL = 6
INTERLEAVED = 256
"""Among so many columns, the piles take turns, so that none waits for its own last division."""
_LINK, _BLOCK, _IN_BLOCK, _OTHER = range(4)


class Leaf(NamedTuple):
    """One column with one row below it, or four with the same four. Each is named by the first."""

    column: int
    row: int


class Update(NamedTuple):
    """An entry left of the diagonal: its position, and where its column starts and ends."""

    position: int
    diagonal: int
    end: int


class PanelUpdate(NamedTuple):
    """Six of those: their first column, and how far they lie below the diagonal of the last."""

    column: int
    below: int


class InnerColumn(NamedTuple):
    """One that is no leaf."""

    number: int
    updates: Range
    panels: Range
    aligned: Flag
    """Whether each update meets its first rows one for one, as along a wall."""


@by_reference
class Pattern(NamedTuple):
    """The lower triangle by columns, fill included. Each column starts with its diagonal."""

    starts: Rows[int]
    rows: Rows[int]
    links: Rows[Leaf]
    blocks: Rows[Leaf]
    columns: Rows[InnerColumn]
    updates: Rows[Update]
    panels: Rows[PanelUpdate]


def _filled(size: int, keys: Indices) -> tuple[Indices, Indices]:
    """The starts of the columns and their rows, given each entry as column * size + row."""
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
    return np.append(values, np.zeros(by, dtype=values.dtype))[by:]


def _leaves(
    starts: Indices, rows: Indices, parents: Indices, nested: Indices
) -> tuple[Indices, ...]:
    """The kind of each column, and its height among the leaves. Only leaves feed a leaf."""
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
    """The column and the position of so many entries below each of some diagonals."""
    owners = np.repeat(columns, counts)
    return owners, starts[owners] + 1 + np.arange(len(owners)) - np.repeat(
        np.cumsum(counts) - counts, counts
    )


def _by_row(rows: Indices, table: Indices, columns: Indices) -> tuple[Indices, Indices]:
    """A table in the order of some rows, and the range in it for each of some columns."""
    order = np.argsort(rows, kind="stable")
    return table[order], np.searchsorted(rows[order], columns[:, None] + [0, 1])


def analyse(
    size: int, rows: Indices, columns: Indices, *, symmetric: bool
) -> tuple[Pattern, Indices]:
    """The pattern for entries on or below the diagonal, and the position of each in it."""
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
