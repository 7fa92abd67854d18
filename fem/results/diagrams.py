"""Forces and displacements along members for diagrams, quick enough for hundreds of cases."""

from collections.abc import Sequence

import numpy as np

from ...core.aliases import Values
from ...solvers.outputs.quantities.recovered import SLIVER
from ..structure.structure import Structure
from .member_results import FACTORED, subinterval_table
from .solution import Solution

MANY_MEMBERS = 100
"""The number of members above which a structure's diagrams are drawn with fewer points."""


def even_positions(structure: Structure, member: str, fineness: int = 1) -> list[Values]:
    """Return evenly spaced relative positions (0 to 1) on each span of a member, for drawing it.

    `fineness` multiplies the number of intervals. A large structure gets fewer.
    """
    spans, large = structure.members[member], len(structure.members) > MANY_MEMBERS
    parts = (8 if member in structure.model.beams else 40 // len(spans) + 4) // (1 + 2 * large)
    return [np.linspace(0.0, 1.0, fineness * parts + 1)] * len(spans)


def along(solution: Solution, member: str, shares: Sequence[Values]) -> dict[str, Values]:
    """Return a member's coordinates, displacements and section forces, as columns by name.

    `shares` has the relative positions (0 to 1) at which to read each span. The soil's columns are
    left out, since they need another solve.
    """
    tables = []
    for index, (span, at) in enumerate(
        zip(solution.structure.members[member], shares, strict=True)
    ):
        rows = solution.rows_of(member, index)
        rows, position = rows[solution.lengths[rows] > SLIVER], at * span.properties.length
        rows = rows[np.maximum(np.searchsorted(solution.starts[rows], position) - 1, 0)]
        starts, lengths = solution.starts[rows], solution.lengths[rows]
        t = np.clip((position - starts) / lengths, 0.0, 1.0)
        sections = np.searchsorted(span.properties.steps, starts + 0.5 * lengths)
        for section in np.unique(sections).tolist():
            own = sections == section
            tables.append(subinterval_table(solution.columns(span, section, rows[own]), t[own]))
    factor = solution.structure.case.wall_factor
    return {
        key: np.concatenate([x[key] for x in tables]) * (factor if key in FACTORED else 1.0)
        for key in tables[0]
    }
