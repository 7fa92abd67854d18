"""Reactions, and the check that all forces on the structure balance."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from ...core.aliases import Values
from ...elements.axes import REACTIONS, ZERO, Vector
from ...elements.shape_functions import GAUSS
from ..structure.spans import PointLoad, Span
from .solution import Solution, SolvedSubinterval

GROUPS = ("loads", "supports", "soil", "springs_and_ties", "second_order")

Wrench = tuple[Any, Any, Any]
"""A (point [m], force [kN], moment [kNm]), each a vector in global axes."""


def _on_span(span: Span, position: float, force: Any, moment: Any = ZERO) -> Wrench:
    """Convert a local force and moment, at `position` [m] along a span, to a global wrench."""
    axes: Values = np.array(span.axes)
    return span.origin + position * axes[0], np.dot(force, axes), np.dot(moment, axes)


def _supports(solution: Solution) -> dict[str, Wrench]:
    """Return the reaction at each supported node and at each toe, as a wrench by name."""
    structure, found = solution.structure, {}
    for node in dict.fromkeys(node for node, _ in structure.prescribed):
        held = [(node, dof) in structure.prescribed for dof in range(6)]
        forces = np.where(held, solution.reaction[solution.discretisation.node_dofs[node]], 0.0)
        found[node] = structure.nodes[node], forces[:3], forces[3:]
    for name in (*structure.model.piles, *structure.model.walls):
        span = structure.members[name][-1]
        if span.nodes[1] is None:
            reaction = solution.toe_reaction(name)
            found[f"{name}.toe"] = _on_span(span, span.properties.length, *reaction)
    return found


def reactions(solution: Solution) -> dict[str, dict[str, float]]:
    """Return the force [kN] and moment [kNm] from each support and toe, in global axes."""
    factor = solution.structure.case.wall_factor
    return {k: _named(factor * np.concatenate(x[1:])) for k, x in _supports(solution).items()}


def _named(values: Values) -> dict[str, float]:
    return dict(zip(REACTIONS, (values + 0.0).tolist(), strict=True))


def _earth_loads(subinterval: SolvedSubinterval, factor: float) -> Iterator[Wrench]:
    """Yield the forces of water and of soil at rest on a piece of wall, at its Gauss points."""
    span, (start, _, layer, *_), length = subinterval.span, subinterval.place, subinterval.length
    own, done = span.properties, 0.0
    assert own.retained is not None
    for position, weight in GAUSS[3]:
        at, upper, lower = (start + x * length for x in (position, done, done + weight))
        pressure = own.retained.load(layer, own.level(at), (own.level(upper), own.level(lower)))
        yield _on_span(span, at, (0.0, factor * own.earth_factor * weight * length * pressure, 0.0))
        done += weight


def _released(solution: Solution) -> Iterator[Wrench]:
    """Yield the forces of a departed ship or a removed part that a stage has not yet let fade.

    They act at the nodes, and at the ends of the elements within members.
    """
    left, discretisation = solution.released.copy(), solution.discretisation

    def take(dofs: Any) -> Values:
        found, left[dofs] = left[dofs], 0.0
        return found

    for node, dofs in discretisation.node_dofs.items():
        yield solution.structure.nodes[node], take(dofs[:3]), take(dofs[3:])
    for member, elements in discretisation.members.items():
        solved = {x.row: x for x in solution.subintervals(member)}
        for placed in elements:
            element = discretisation.system.data.elements[placed.element]
            rows = range(element.first_state, element.first_state + len(placed.info.subintervals))
            own, (x, y, z) = [solved[row] for row in rows if row in solved], element.dofs
            for i, at in enumerate((own[0].place.start, own[-1].place.end) if own else ()):
                moment = take([x[2 + i], z[2 * i + 1], y[2 * i + 1]]) * [1.0, -1.0, 1.0]
                yield _on_span(own[0].span, at, take([x[i], y[2 * i], z[2 * i]]), moment)


def _loads(solution: Solution) -> Iterator[Wrench]:
    """Yield the nodal, point, berthing, released and wall loads, but not the line loads."""
    structure, factor, ship = solution.structure, solution.load_factor, solution.berthing_force

    def point(span: Span, load: PointLoad, size: float) -> Wrench:
        moment: Vector = load.couple[0], -load.couple[2], load.couple[1]
        return _on_span(
            span, load.position, np.multiply(size, load.force), np.multiply(size, moment)
        )

    for nodal_load, size in [
        *((x, factor) for x in structure.nodal_loads),
        (structure.ship_load, ship),
    ]:
        if nodal_load is not None:
            yield (
                structure.nodes[nodal_load.node],
                *np.multiply(size, (nodal_load.force, nodal_load.moment)),
            )
    if solution.released.any():
        yield from _released(solution)
    for span in structure.spans:
        yield from (point(span, load, factor) for load in span.properties.point_loads)
        if span.properties.ship_load:
            yield point(span, span.properties.ship_load, ship)
    for wall in structure.model.walls:
        yield from (load for x in solution.subintervals(wall) for load in _earth_loads(x, factor))


def _line_loads(solution: Solution) -> Values:
    """Return the resultants of the line loads as wrenches, shape (n, 3, 3).

    Each trapezoidal load is split into two triangles.
    """
    pairs = [(x, load) for x in solution.structure.spans for load in x.properties.line_loads]
    rows = np.array([(*x.origin, *chain(*x.axes), *y[:2], *y.first, *y.last) for x, y in pairs])
    origin, axes, start, end, first, last = np.split(
        rows.reshape(-1, 20), [3, 12, 13, 14, 17], axis=1
    )
    half, found = 0.5 * solution.load_factor * (end - start), []
    for share, load in ((1.0 / 3.0, first), (2.0 / 3.0, last)):
        force = np.einsum("ni,nij->nj", half * load, axes.reshape(-1, 3, 3))
        found.append(
            np.stack(
                [origin + (start + share * (end - start)) * axes[:, :3], force, 0.0 * force], axis=1
            )
        )
    return np.concatenate(found)


def _wrenches(solution: Solution) -> dict[str, list[Wrench]]:
    """Return the concentrated forces on the structure, for each of `GROUPS`."""
    structure = solution.structure
    groups: dict[str, list[Wrench]] = {name: [] for name in GROUPS}
    groups["loads"], groups["supports"] = (
        list(_loads(solution)),
        list(_supports(solution).values()),
    )
    for key, force in solution.connector_forces().items():
        for nodal_load in structure.connectors[key].nodal_loads:
            pull = np.multiply(-force, (nodal_load.force, nodal_load.moment))
            groups["springs_and_ties"].append((structure.nodes[nodal_load.node], *pull))
    for node, push, turn in solution.pdelta_loads() if structure.case.second_order else ():
        groups["second_order"].append((structure.nodes[node], push, turn))
    return groups


def _along_members(solution: Solution) -> dict[str, Values]:
    """Return the distributed forces as arrays of wrenches: line loads, soil and P-delta."""
    spans, states = solution.structure.spans, solution.discretisation.states
    origins, axes = np.array([x.origin for x in spans]), np.array([x.axes for x in spans])
    own = axes.reshape(-1, 3, 3)[states.span]
    soil, none = solution.soil_loads, 0.0 * solution.lengths
    ends = (
        origins.reshape(-1, 3)[states.span]
        + (solution.starts + solution.lengths)[:, None] * own[:, 0]
    )

    def wrenches(force: Any, moment: Any, rows: Any) -> Values:
        turned = (np.einsum("in,nij->nj", np.array(x), own) for x in (force, moment))
        return np.stack([ends, *turned], axis=1)[rows & (solution.lengths > 0.0)]

    y, z = solution.soil_couples() + np.array([soil.moment_y, soil.moment_z])
    found = {"soil": wrenches(soil[:3], (none, z, -y), states.in_soil > 0)}
    found["loads"] = _line_loads(solution)
    if solution.structure.case.second_order:
        y, z = solution.pdelta_moments()
        found["second_order"] = wrenches((none,) * 3, (none, z, -y), True)
    return found


def statics(solution: Solution) -> dict[str, Any]:
    """Check global equilibrium: return the resultant of each group of forces, `sum` and `error`.

    Moments are about the first node. `error` is the largest component of the sum, relative to the
    largest sum of magnitudes. For that, moments are divided by the size of the structure.
    """
    places = np.array(list(solution.structure.nodes.values()))
    totals, gross, inner = {}, np.zeros(6), _along_members(solution)
    for name, wrenches in _wrenches(solution).items():
        own = np.array(wrenches, dtype=float).reshape(-1, 3, 3)
        points, forces, moments = np.concatenate([own, inner.get(name, own[:0])]).swapaxes(0, 1)
        about = np.hstack([forces, np.cross(points - places[0], forces) + moments])
        totals[name], gross = about.sum(axis=0), gross + np.abs(about).sum(axis=0)
    totals["sum"] = sum(totals.values())
    as_force = np.repeat([1.0, 1.0 / solution.structure.size], 3)
    # Forces under a newton are rounding, as where a support settles and nothing strains.
    error = np.abs(totals["sum"] * as_force).max() / max((gross * as_force).max(), 1e-3)
    factor = solution.structure.case.wall_factor
    return {
        **{name: _named(factor * total) for name, total in totals.items()},
        "error": float(error),
    }
