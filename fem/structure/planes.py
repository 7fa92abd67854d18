"""Find the degrees of freedom that stay zero in a model of walls alone, and need no unknowns."""

from collections.abc import Iterator

from ...core.tape.tracing import Real, is_zero
from ...elements.axes import ZERO
from .structure import Structure

ALONG_WALL, VERTICAL = (0, 4, 5), (2,)
"""Indices among a node's six degrees of freedom: out of the plane of a wall's cross-section (ux,
ry, rz), and vertical (uz)."""


def _actions(structure: Structure) -> Iterator[tuple[Real, ...]]:
    """Yield six global components, signs aside, for each action on a structure of walls.

    Actions are loads, prescribed displacements, free strains, soil movements and the lines of
    action of connectors. The caller only asks which components are zero.
    """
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
    """Return the indices of the degrees of freedom that stay zero at every node.

    Only a structure of walls alone has any: the out-of-plane ones if nothing acts in them, and then
    also the vertical one if nothing acts vertically. A wall is continuous, so it cannot buckle out
    of plane either.
    """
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
