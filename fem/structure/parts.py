"""Remove from a model the parts that a case lists in `without`."""

from collections.abc import Collection, Iterable
from typing import Any, TypeVar

from ...elements.axes import DOF_NAMES
from ..input.stages import REMOVABLE, Part
from ..input.tables import Tables, block_elements

AnyTables = TypeVar("AnyTables", bound=Tables)


def _joined(model: Tables) -> set[Any]:
    """Return the nodes that a member, spring, tie or block element is connected to.

    The nodes that are rigidly linked to one of those count too.
    """
    nodes: set[Any] = {x.head for x in model.piles.values()}
    blocks = (x for _, _, x in block_elements(model))
    chains: Iterable[Any] = (*model.beams.values(), *model.walls.values(), *blocks)
    nodes.update(node for x in chains for node in x.nodes)
    nodes.update(x.node for x in model.springs.values())
    nodes.update(
        node for x in model.ties.values() for node in (x.node, x.anchor) if isinstance(node, str)
    )
    bodies = ({link.master, *link.nodes} for link in model.links.values())
    return nodes.union(*(body for body in bodies if body & nodes))


def without(model: AnyTables, absent: Collection[Part]) -> AnyTables:
    """Return a copy of a model without the `absent` parts, each given as (table, name).

    A node that only those parts connected is removed too, with its supports, fenders and links,
    unless a support holds it in all three translations. Outputs drop the removed members.
    """
    if not absent:
        return model
    left = model.model_copy(
        update={
            kind: {k: x for k, x in getattr(model, kind).items() if (kind, k) not in absent}
            for kind in REMOVABLE
        }
    )
    held = {node for node, dofs in left.supports.items() if set(DOF_NAMES[:3]) <= set(dofs)}
    gone = _joined(model) - _joined(left) - held
    members = {*left.piles, *left.beams, *left.walls}
    return left.model_copy(
        update={
            "nodes": {k: x for k, x in left.nodes.items() if k not in gone},
            "supports": {k: x for k, x in left.supports.items() if k not in gone},
            "fenders": {k: x for k, x in left.fenders.items() if x.node not in gone},
            "links": {k: x for k, x in left.links.items() if x.nodes[0] not in gone},
            "outputs": {
                k: x.model_copy(update={"members": tuple(y for y in x.members if y in members)})
                if x.members
                else x
                for k, x in left.outputs.items()
            },
        }
    )
