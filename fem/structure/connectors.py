"""Springs, ties, fenders and the arms of links: each is a curve on one stretch of the structure."""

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
"""Of a link along its arm [kN/m]. That stretch is an unknown of its own, so no digits are lost."""


class NodalLoad(NamedTuple):
    """A force and a moment on a node."""

    node: str
    force: Vector
    moment: Vector


def unit_load(node: str, dof: int) -> NodalLoad:
    """The nodal load that works on one of a node's six degrees of freedom."""
    axis = GLOBAL[dof % 3]
    return NodalLoad(node, axis, ZERO) if dof < 3 else NodalLoad(node, ZERO, axis)


class ConnectorKey(NamedTuple):
    """Which connector of a model. The arm of a link has the name of its node."""

    kind: Literal["spring", "tie", "fender", "link", "joint"]
    name: str

    def __str__(self) -> str:
        return f"{self.kind}s.{self.name}"


class BlockPart(NamedTuple):
    """A block's place in the catalogue and its constants, and the number of one deformation."""

    kind: int
    constants: Sequence[Real]
    deformation: int


class Connector(NamedTuple):
    """Its extension is the work of `nodal_loads`, which a unit force opposes.

    A fender has none: it stands between the ship and its node, and its compression is an unknown.
    So are the stretch of a link's arm, which gives the force in it, and the turn of a pile's joint.
    """

    nodal_loads: tuple[NodalLoad, ...]
    curve: Curve
    mirrored: bool
    stiffness: Real
    across: tuple[tuple[NodalLoad, ...], ...] = ()
    """For each global axis, what measures how far its ends have moved across it."""
    length: Real = None
    yields: bool = False
    """Whether it keeps the extension that it gets beyond the end of its curve."""
    sag: Sag | None = None
    block: BlockPart | None = None
    """For a deformation of a block element, whose kernel gives the force in place of `curve`."""

    @property
    def is_one_sided(self) -> bool:
        """Whether it is a tie or a spring that resists an extension only."""
        return bool(self.nodal_loads) and not self.mirrored


def joint_keys(pile: str) -> tuple[ConnectorKey, ConnectorKey]:
    """The springs between a pile and its head node, for its rotations in y and in z."""
    return ConnectorKey("joint", f"{pile}.y"), ConnectorKey("joint", f"{pile}.z")


def connectors(
    model: Tables, imposed: Real, yielding: bool, audit: Audit
) -> dict[ConnectorKey, Connector]:
    """Those of a resolved model. `imposed` is the share of every prestress that acts."""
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
    """Yield each deformation of each block element, as a spring named "TABLE.NAME.PART"."""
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
    """max(0, prestress + stiffness (extension - gap)), up to any limit; or its table, moved so.

    A table goes on with its last slope.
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
    """And by how much it shortens the chord at the pretension. The weight grows with that."""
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
    return Sag(
        shortening, most_slack, 2.0 * imposed * whole / tie.prestress
    ), whole / tie.prestress**2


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
