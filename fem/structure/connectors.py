"""Connectors: springs, ties, fenders, rigid links and the joints of pile heads.

Each is a force-deformation curve on one scalar deformation of the structure.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Literal, NamedTuple

import numpy as np

from ...core.input.audit import Audit
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real, interpolate
from ...elements.axes import DOF_NAMES, GLOBAL, ZERO, Vector, cross, norm, plus, times, unit
from ...materials.cable import Sag
from ...materials.curve import Curve, Ramp, ramps, straight
from ...materials.pieces import FAR, TINY
from ...materials.points import through_points
from ..input.parts.components import Spring, Tie
from ..input.tables import Tables, block_elements
from .spans import SHORTEST

ARM_STIFFNESS = 1e18
"""The axial stiffness of a rigid link's arm [kN/m]. The arm's elongation is an unknown of its own,
so this large value costs no precision."""


class NodalLoad(NamedTuple):
    """A force [kN] and a moment [kNm] on a node, in global axes."""

    node: str
    force: Vector
    moment: Vector


def unit_load(node: str, dof: int) -> NodalLoad:
    """Return a unit force or moment on a node, in degree of freedom `dof` (0 to 5: ux to rz)."""
    axis = GLOBAL[dof % 3]
    return NodalLoad(node, axis, ZERO) if dof < 3 else NodalLoad(node, ZERO, axis)


class ConnectorKey(NamedTuple):
    """The kind and name that identify a connector, such as a spring, a tie or a fender.

    The arm of a rigid link is named after the node that follows the master.
    """

    kind: Literal["spring", "tie", "fender", "link", "joint"]
    name: str

    def __str__(self) -> str:
        return f"{self.kind}s.{self.name}"


class BlockPart(NamedTuple):
    """Identifies one deformation of a block element (one with its own kernel, such as a bearing).

    `kind` is the element type's index in the catalogue, `constants` are the inputs of its kernel,
    and `deformation` is the index among the element's deformations.
    """

    kind: int
    constants: Sequence[Real]
    deformation: int


class Connector(NamedTuple):
    """A spring, tie, fender, link or joint: a force `curve` on one scalar extension.

    The extension is the work that the unit `nodal_loads` do on the nodal displacements. They are
    empty where it is an unknown of its own: the compression of a fender between the ship and its
    node, the elongation of a link's arm (which gives its force), or the rotation of a pile's joint.
    A `mirrored` curve acts in both directions.
    """

    nodal_loads: tuple[NodalLoad, ...]
    curve: Curve
    mirrored: bool
    stiffness: Real
    across: tuple[tuple[NodalLoad, ...], ...] = ()
    """For each global axis, the unit loads whose work gives that component of the transverse
    displacement between the two ends of a tie or link. The P-delta effect needs it."""
    length: Real = None
    yields: bool = False
    """Whether the connector is a tie that yields, and keeps its plastic elongation."""
    sag: Sag | None = None
    block: BlockPart | None = None
    """The block element that this connector is one deformation of, if any. That element's kernel
    then gives the force, in place of `curve`."""

    @property
    def is_one_sided(self) -> bool:
        """Whether the connector is a tie or a spring that resists in one direction only."""
        return bool(self.nodal_loads) and not self.mirrored


def joint_keys(pile: str) -> tuple[ConnectorKey, ConnectorKey]:
    """Return the keys of the two rotational springs (y, z) between a pile and its head node."""
    return ConnectorKey("joint", f"{pile}.y"), ConnectorKey("joint", f"{pile}.z")


def connectors(
    model: Tables, imposed: Real, yielding: bool, audit: Audit
) -> dict[ConnectorKey, Connector]:
    """Return the springs, ties, fenders, links, pile joints and block deformations of a model.

    The model must be evaluated. `imposed` is the fraction of every prestress that acts, and
    `yielding` says whether ties may yield.
    """
    nodes = model.nodes
    return {
        **{ConnectorKey("spring", name): _spring(x) for name, x in model.springs.items()},
        **{
            ConnectorKey("tie", name): _tie(name, x, nodes, imposed, yielding, audit)
            for name, x in model.ties.items()
        },
        **{
            ConnectorKey("fender", name): Connector((), x.curve(), False, x.reaction / x.height)
            for name, x in model.fenders.items()
        },
        **{
            ConnectorKey("link", node): _arm(
                link.master, plus(nodes[node], nodes[link.master], -1.0)
            )
            for link in model.links.values()
            for node in link.nodes
        },
        **{
            key: Connector((), straight(x.rotational_stiffness), True, x.rotational_stiffness)
            for name, x in model.piles.items()
            if x.rotational_stiffness is not None
            for key in joint_keys(name)
        },
        **dict(_deformations(model)),
    }


def _deformations(model: Tables) -> Iterator[tuple[ConnectorKey, Connector]]:
    """Yield a key and a connector for each deformation of each block element of a model.

    Each is listed as a spring named "TABLE.NAME.PART", such as "bearings.B.x".
    """
    for kind, name, element in block_elements(model):
        places = [model.nodes[x] for x in element.nodes]
        constants = element.constants(places)
        for i, (weights, stiffness) in enumerate(element.deformations(places)):
            loads = tuple(NodalLoad(x, *own) for x, own in zip(element.nodes, weights, strict=True))
            block = BlockPart(kind, constants, i)
            connector = Connector(loads, straight(stiffness), True, stiffness, block=block)
            yield ConnectorKey("spring", f"{name}.{element.DEFORMATIONS[i]}"), connector


def _spring(spring: Spring) -> Connector:
    if isinstance(spring.direction, str):
        _, force, moment = unit_load(spring.node, DOF_NAMES.index(spring.direction))
    else:
        force, moment = unit(spring.direction), ZERO
    nodal_loads, both_ways = (NodalLoad(spring.node, force, moment),), not spring.one_sided
    if spring.displacements and spring.forces:
        curve = through_points(spring.displacements, spring.forces)
        return Connector(nodal_loads, curve, both_ways, curve.capacity / curve.peak_at)
    return Connector(nodal_loads, straight(spring.stiffness), both_ways, spring.stiffness)


def _tie_curve(tie: Tie, gap: Real, prestress: Real, limit: Real) -> Curve:
    """Return the curve of a tie's force [kN] against its extension [m].

    The force is max(0, prestress + stiffness (extension - gap)), capped at `limit` unless that is
    None. A tabulated curve is shifted to give the prestress at the gap, and continues with its last
    slope.
    """
    if tie.forces:
        start = gap - interpolate(prestress, [(force, x) for x, force in tie.points])
        *pieces, last = ramps([(start + x, force) for x, force in tie.points])
        return Curve((*pieces, replace(last, end=FAR)), bounded=False, falls=())
    start = gap - prestress / tie.stiffness
    if limit is None:
        return straight(tie.stiffness, start)
    return Curve((Ramp(start, start + limit / tie.stiffness, tie.stiffness),), limit, falls=())


def _sag(name: str, tie: Tie, along: Vector, imposed: Real, audit: Audit) -> tuple[Sag, Real]:
    """Return the sag constants of a cable, and the shortening [m] of its chord at the prestress.

    The cable hangs as a flat parabola over the chord vector `along` [m]. In the constants, its
    weight is scaled by `imposed`, the fraction of the prestress that acts.
    """
    across = tie.weight * np.hypot(along[0], along[1])
    audit.expect(
        across <= tie.prestress,
        lambda: Notice(
            f"ties.{name} sags by over an eighth of its length, where a flat parabola is too "
            "rough. Check its `weight` and its `prestress`.",
            Concern.BEYOND_THEORY,
            f"ties.{name}",
        ),
    )
    # The last factor gives the parabola the length of a catenary at the pretension.
    whole = across**2 * norm(along) / 24.0 / (1.0 + 0.45 * (0.5 * across / tie.prestress) ** 2)
    shortening = np.maximum(imposed**2 * whole, TINY)
    slopes = [x.slope for x in ramps(tie.points)] if tie.forces else [tie.stiffness]
    most_slack = (shortening / reduce(np.minimum, slopes) ** 2) ** (1.0 / 3.0)
    sag = Sag(shortening, most_slack, 2.0 * imposed * whole / tie.prestress)
    return sag, whole / tie.prestress**2


def _tie(
    name: str, tie: Tie, nodes: Mapping[str, Vector], imposed: Real, yielding: bool, audit: Audit
) -> Connector:
    other = tie.anchor if isinstance(tie.anchor, str) else None
    along = plus(nodes[tie.node], nodes[other] if other else tie.anchor, -1.0)
    audit.require(
        norm(along) >= SHORTEST,
        lambda: f"ties.{name}.anchor is where its node is. Move it, to give the tie a direction.",
        f"ties.{name}.anchor",
    )

    def between_ends(way: Vector) -> tuple[NodalLoad, ...]:
        far = (NodalLoad(other, times(-1.0, way), ZERO),) if other else ()
        return NodalLoad(tie.node, way, ZERO), *far

    axis, overlap = unit(along), np.minimum(tie.gap, 0.0)
    limit = tie.yield_force if yielding else None
    sag, taken_up = (None, 0.0) if tie.weight is None else _sag(name, tie, along, imposed, audit)
    gap = tie.gap - (1.0 - imposed) * overlap + taken_up
    curve = _tie_curve(tie, gap, imposed * tie.prestress, limit)
    across = tuple(between_ends(plus(GLOBAL[i], axis, -axis[i])) for i in range(3))
    stiffness = tie.points[-1][1] / tie.points[-1][0] if tie.forces else tie.stiffness
    return Connector(
        between_ends(axis), curve, False, stiffness, across, norm(along), limit is not None, sag
    )


def _arm(master: str, arm: Vector) -> Connector:
    across = tuple((NodalLoad(master, ZERO, cross(arm, axis)),) for axis in GLOBAL)
    length = np.maximum(norm(arm), SHORTEST)
    return Connector((), straight(ARM_STIFFNESS), True, ARM_STIFFNESS, across, length)
