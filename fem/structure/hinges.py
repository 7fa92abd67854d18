"""Hold the rotations of a node that nothing resists, as where only ties or hinged ends meet.

A hinge carries torque. Spans that meet in line leave the node free to rotate about the transverse
axes, and a kink of a millimetre would let it turn away from the torque. So nearly free rotations
are held by a spring that fades as the kink grows, and no result jumps with the geometry.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...core.errors import Fault
from ...core.input.audit import Audit
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real, is_known
from ...elements.axes import GLOBAL, ZERO, Axes, Vector, cross, dot, norm, plus, times
from ...materials.curve import straight
from .connectors import Connector, NodalLoad, unit_load
from .spans import Span
from .structure import Structure

NEARLY_FREE = 1e-3
"""A node's rotation about an axis counts as free if the squared cosines between that axis and all
resisting axes sum to less than about this. For two hinged spans that meet with a small kink of t
radians, the sum about the transverse axis in their plane is t^2 / 2."""
TOLERANCE = 0.02
"""The kink [rad] between two spans that still counts as straight, within building tolerance."""
CORNER = 0.2
"""The angle [rad] between two spans at a hinge at or above which they are taken to form an intended
corner. A smaller kink draws a warning, unless it is within building tolerance."""


def external_restraints(
    structure: Structure, *, one_sided: bool = True
) -> Iterator[tuple[Real, tuple[NodalLoad, ...]]]:
    """Yield (active, unit loads) for each support, prescribed displacement and connector.

    The work of the unit loads is the motion that is restrained. `active` is 1 if the restraint has
    any stiffness, or else 0. With `one_sided` false, ties and one-sided springs are left out.
    """
    for node, dof in structure.prescribed:
        yield 1.0, (unit_load(node, dof),)
    for connector in structure.connectors.values():
        if one_sided or not connector.is_one_sided:
            yield 1.0 * (connector.stiffness > 0.0), connector.nodal_loads


def spans_at(structure: Structure) -> dict[str, list[Span]]:
    """Return the spans that start or end at each node, by the node's name."""
    found: dict[str, list[Span]] = {node: [] for node in structure.nodes}
    for span in structure.spans:
        for node in filter(None, span.nodes):
            found[node].append(span)
    return found


def torsional_stiffness(spans: list[Span]) -> Real:
    """Return the total torsional stiffness GJ/L of `spans` [kNm/rad], or 1 without any."""
    if not spans:
        return 1.0
    return sum(
        1.0 / (x.properties.sections[0].twist_flexibility * x.properties.length) for x in spans
    )


def _loose_nodes(structure: Structure) -> dict[str, list[Span]]:
    """Return the nodes that have no rigid joint, each with the spans that end there.

    Such a node is in no rigid link, and either has no span or is a hinge for all its spans.
    """
    linked = {*structure.masters, *structure.masters.values()}
    return {
        node: spans
        for node, spans in spans_at(structure).items()
        if node not in linked and all(x.hinged[x.nodes.index(node)] for x in spans)
    }


def _squared(rows: Any) -> Axes:
    """Return the square of a symmetric 3 x 3 matrix."""
    return tuple(tuple(dot(a, b) for b in rows) for a in rows)  # type: ignore[return-value]


def idle_rotations(structure: Structure) -> dict[str, Axes]:
    """Return a 3 x 3 projection onto the unresisted rotations of each node with no rigid joint.

    The projection is smoothed: with G the sum of a a^T over all axes a about which rotation is
    resisted, it is (I + G / NEARLY_FREE)^-4.
    """
    resisted = {node: [x.axes[0] for x in spans] for node, spans in _loose_nodes(structure).items()}
    for active, nodal_loads in external_restraints(structure):
        for nodal_load in (x for x in nodal_loads if x.node in resisted):
            resisted[nodal_load.node].append(times(active, nodal_load.moment))
    found = {}
    for node, axes in resisted.items():
        rows: list[Vector] = list(GLOBAL)
        for axis in axes:
            rows = [plus(row, axis, axis[i] / NEARLY_FREE) for i, row in enumerate(rows)]
        cofactors = [cross(rows[i - 2], rows[i - 1]) for i in range(3)]
        inverse = [times(1.0 / dot(rows[0], cofactors[0]), row) for row in cofactors]
        found[node] = _squared(_squared(inverse))
    return found


def idle_holds(structure: Structure) -> list[Connector]:
    """Return the springs that hold the unresisted rotations of nodes with no rigid joint."""
    loose = _loose_nodes(structure)
    return [
        rotational_spring(node, row, 10.0 * torsional_stiffness(loose[node]))
        for node, rows in idle_rotations(structure).items()
        for row in rows
        if not (is_known(norm(row)) and norm(row) < 1e-9)
    ]


def rotational_spring(node: str, axis: Vector, stiffness: Real) -> Connector:
    """Return a linear spring [kNm/rad] that holds a node's unloaded rotation about an axis."""
    return Connector((NodalLoad(node, ZERO, axis),), straight(stiffness), True, stiffness)


def mechanism_fault(node: str, freedom: str) -> Fault:
    """Return the error for a mechanism. `freedom` completes "the node is free to ..."."""
    text = f"the structure is a mechanism: node {node!r} is free to {freedom}"
    return Fault(text, f"nodes.{node}", kind="mechanism")


def rotation_fault(node: str, axis: Vector) -> Fault:
    """Return the error for a moment on a node that is free to rotate about `axis`."""
    name = "xyz"[int(np.argmax(np.abs(axis)))]
    return mechanism_fault(
        node,
        f"turn about {name} (r{name}) under its loads. Hold that rotation, or put the moment on a "
        "member that is held.",
    )


def audit_hinges(structure: Structure, audit: Audit) -> None:
    """Check the nodes that have no rigid joint: a moment about a free axis is an error.

    Two hinged spans draw a warning if their kink is too large for a building tolerance and too
    small for a corner.
    """
    idle = idle_rotations(structure)

    def require_resistance(node: str, moment: Vector) -> None:
        x, y, z = (dot(row, moment) for row in idle[node])
        audit.require(
            norm((x, y, z)) <= TOLERANCE * norm(moment), lambda: rotation_fault(node, (x, y, z))
        )

    def expect_clear_kink(node: str, a: Span, b: Span) -> None:
        kink = norm(cross(a.axes[0], b.axes[0]))
        audit.expect(
            (kink <= TOLERANCE) | (kink >= CORNER),
            lambda: Notice(
                f"the spans at the hinge {node!r} are out of line by more than 1:50, so it passes "
                "on little or no torque. Put them in line, or hinge only one of them.",
                Concern.DOUBTFUL_INPUT,
                f"nodes.{node}",
            ),
        )

    for load in structure.nodal_loads:
        if load.node in idle:
            require_resistance(load.node, load.moment)
    for node, spans in _loose_nodes(structure).items():
        if len(spans) == 2:
            expect_clear_kink(node, *spans)
