"""Refuse a case whose loads move a part in a direction in which its ties go slack.

With every tie and one-sided spring active, such a part is no mechanism. But those act in one
direction only, so the loads must be a sum of their forces with no negative term (Farkas's lemma).
Non-negative least squares decide whether they are.
"""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ...core.errors import Fault, ModelError
from ...elements.axes import ZERO, cross, plus, times, to_global
from ..input.definition import Definition
from ..input.stages import Part, absent, chain
from ..structure.characteristic import values_in
from ..structure.connectors import NodalLoad
from ..structure.mechanisms import Motions, loose_motions
from ..structure.structure import Structure
from .case_audit import audit_case

UNBALANCED = 1e-6
"""A part is unrestrained if more than this fraction of its loads cannot be balanced."""


def _loads(structure: Structure, motions: Motions) -> Iterator[tuple[object, NodalLoad]]:
    """Yield (rigid body, load) for every load. A span's loads are moved to its first node."""
    yield from ((motions.bodies.of(x.node), x) for x in structure.nodal_loads)
    for index, span in enumerate(structure.spans):
        forces = [(x.position, x.force, x.couple) for x in span.properties.point_loads]
        for x in span.properties.line_loads:  # A trapezoid is two triangles.
            length = x.end - x.start
            forces += (
                (x.start + share * length, times(0.5 * length, size), ZERO)
                for share, size in ((1.0 / 3.0, x.first), (2.0 / 3.0, x.last))
            )
        for position, force, (twist, about_z, about_y) in forces:
            moment = plus(cross((position, 0.0, 0.0), force), (twist, -about_y, about_z))
            own = (to_global(span.axes, x) for x in (force, moment))
            yield motions.bodies.of(index), NodalLoad(str(span.nodes[0]), *own)


def _unrestrained(structure: Structure, motions: Motions) -> Fault | None:
    """Return an error if ties and one-sided springs cannot balance the loads, or else None.

    Equilibrium is tested by virtual work, in the rigid-body `motions` that nothing else restrains.
    """
    from scipy.optimize import nnls

    stops = [x for x in structure.connectors.values() if x.is_one_sided and x.stiffness > 0.0]
    if not len(modes := motions.free(one_sided=False)):
        return None
    loads = list(_loads(structure, motions))
    ship = structure.ship_load
    loads += [(motions.bodies.of(ship.node), ship)] if ship and not loads else []
    pushes = np.array([modes @ motions.work([x]) for x in loads]).reshape(-1, len(modes))
    holds = np.transpose(
        [modes @ motions.work((motions.bodies.of(y.node), y) for y in x.nodal_loads) for x in stops]
    )
    total = pushes.sum(axis=0)
    left = total - holds @ nnls(holds, total)[0] if stops else np.zeros_like(total)
    if np.linalg.norm(left) <= UNBALANCED * np.linalg.norm(pushes, axis=1).sum():
        return None
    ((node, dof),), _ = motions.pivot_dofs(motion := left[None] @ modes, (1.0, 0.1))
    sign = "+" if motions.at(motion, motions.bodies.of(node), node, dof)[0] > 0.0 else "-"
    way = f"{'move along' if dof < 3 else 'turn about'} {sign}{'xyz'[dof % 3]}"
    problem = (
        f"{structure.place}: nothing holds the part with node "
        f"{structure.masters.get(node, node)!r} against these loads. It is free to {way}, where "
        "its ties go slack and its one-sided springs lift off. Hold that with a support, a spring "
        "or another tie."
    )
    if structure.model.fenders:
        problem += " A fender acts only in a berthing that names it."
    return Fault(problem, structure.place, kind="mechanism")


def unrestrained(
    model: Definition, cases: Iterable[str | None], given: Mapping[str, float]
) -> list[Fault]:
    """Return an error for each case in which the loads move a part of the structure freely.

    That happens as its ties go slack or its one-sided springs lift off.
    The stages before `cases` are checked too. `given` has the values of parameters.
    """
    if not (model.ties or any(x.one_sided for x in model.springs.values())):
        return []
    held, faults = set[frozenset[Part]](), []
    for case in dict.fromkeys(x for name in cases if name for x in chain(model, name)):
        if absent(model, case) not in held:
            structure = audit_case(model, case, values_in(model, case, given))[0]
            if (motions := loose_motions(structure)) is None:
                held.add(absent(model, case))
            elif fault := _unrestrained(structure, motions):
                faults.append(fault)
    return faults


def refuse_unrestrained(
    model: Definition, cases: Iterable[str | None], given: Mapping[str, float]
) -> None:
    """Raise a `ModelError` if the loads of any case move a part freely, as its ties go slack."""
    if faults := unrestrained(model, cases, given):
        raise ModelError(*faults)
