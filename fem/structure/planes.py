"""The motions that a model of walls alone cannot have, and that need no unknowns."""

from collections.abc import Iterator

from ...core.tape.tracing import Real, is_zero
from ...elements.axes import ZERO
from .structure import Structure

ALONG_WALL, VERTICAL = (0, 4, 5), (2,)
"""Among a node's six degrees of freedom."""


def _actions(structure: Structure) -> Iterator[tuple[Real, ...]]:
    """All that acts on or moves the structure, as six components in global axes, but for signs."""
    measures = (load for x in structure.connectors.values() for load in x.nodal_loads)
    for load in filter(None, (*structure.nodal_loads, structure.ship_load, *measures)):
        yield *load.force, *load.moment
    for (_, dof), value in structure.prescribed.items():
        yield tuple(value if i == dof else 0.0 for i in range(6))
    for span in (x.properties for x in structure.spans):
        for _, force, (twist, about_x, about_y) in filter(
            None, (*span.point_loads, span.ship_load)
        ):
            yield *force[::-1], about_x, about_y, twist
        yield 0.0, 0.0, abs(span.temperature) + abs(span.shrinkage), *ZERO
        spread = [x for load in span.line_loads for x in (load.first, load.last)]
        for local in (*spread, *(way for rows, _ in span.free_field for _, way in rows)):
            yield *local[::-1], *ZERO


def idle_motions(structure: Structure) -> tuple[int, ...]:
    """Those of every node. A wall is continuous, so it does not buckle along its length either."""
    if (
        structure.members.keys() != structure.model.walls.keys()
        or structure.masters
        or not structure.members
    ):
        return ()
    acting = {i for action in _actions(structure) for i, x in enumerate(action) if not is_zero(x)}
    if not acting.isdisjoint(ALONG_WALL):
        return ()
    return ALONG_WALL + VERTICAL if acting.isdisjoint(VERTICAL) else ALONG_WALL
