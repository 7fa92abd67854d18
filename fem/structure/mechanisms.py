"""Find mechanisms (motions that nothing resists) from the geometry alone.

Members that are joined rigidly move as one rigid body, and a pile fixes its body completely. That
leaves a small linear system for the other bodies. Unlike a test on pivots, this cannot mistake a
soft structure for a mechanism, or the reverse. A spin, which is a free rotation that moves no node,
is harmless if no load works on it, and is held by a spring.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.errors import ModelError
from ...core.input.audit import Audit
from ...elements.axes import (
    DOF_NAMES,
    GLOBAL,
    ZERO,
    Vector,
    cross,
    dot,
    norm,
    plus,
    times,
    to_local,
)
from .connectors import Connector, NodalLoad, unit_load
from .hinges import (
    TOLERANCE,
    external_restraints,
    idle_rotations,
    mechanism_fault,
    rotation_fault,
    rotational_spring,
    spans_at,
    torsional_stiffness,
)
from .structure import Structure

MOST_BODIES = 600
FREE = 1e-13
"""A rigid-body motion is unrestrained if its eigenvalue in the Gram matrix of the restraints is at
most this fraction of the greatest."""

Restraint = list[tuple[Hashable, NodalLoad]]
"""One linear constraint on rigid-body motions, as pairs of (body, unit nodal load) whose total
virtual work must be zero."""


class Spin(NamedTuple):
    """A free rotation that moves no node, such as that of a straight beam about its own axis.

    It is held at `node`, about `axis`. `turns` gives the rotation vector of each node (by name) and
    each span (by index) that takes part.
    """

    node: str
    axis: Vector
    turns: dict[Hashable, Vector]
    lines: list[list[str]]
    """The nodes of each spinning rigid body, with its two ends first. They must stay collinear."""


class _Bodies:
    """A union-find grouping of nodes (by name) and spans (by index) into rigid bodies.

    Piles and walls belong to the body `GROUND`.
    """

    GROUND = ("ground",)

    def __init__(self, structure: Structure) -> None:
        self._parent: dict[Hashable, Hashable] = {}
        for index, span in enumerate(structure.spans):
            for node, hinged in zip(span.nodes, span.hinged, strict=True):
                if not hinged:
                    self._parent[self.of(index)] = self.of(self.GROUND if node is None else node)
            if span.properties.last:  # The soil holds a wall that ends in a node too.
                self._parent[self.of(index)] = self.of(self.GROUND)
        for node, master in structure.masters.items():
            self._parent[self.of(node)] = self.of(master)

    def of(self, part: Hashable) -> Hashable:
        """Return the representative of the rigid body that a node or a span belongs to."""
        while (parent := self._parent.get(part, part)) != part:
            self._parent[part] = self._parent.get(parent, parent)
            part = parent
        return part


def _restraints(structure: Structure, bodies: _Bodies, one_sided: bool) -> Iterator[Restraint]:
    """Yield the constraints that supports, connectors and hinges put on the rigid bodies."""
    for active, nodal_loads in external_restraints(structure, one_sided=one_sided):
        yield [(bodies.of(nodal_load.node), nodal_load) for nodal_load in nodal_loads if active]
    for node, rows in idle_rotations(structure).items():
        values, axes = np.linalg.eigh(np.array(rows))
        for axis in axes.T[values > 0.01]:
            yield [(bodies.of(node), NodalLoad(node, ZERO, tuple(axis)))]
    for index, span in enumerate(structure.spans):
        for end, hinged in zip(span.nodes, span.hinged, strict=True):
            if hinged and end is not None:
                for force, moment in [(x, ZERO) for x in GLOBAL] + [(ZERO, span.axes[0])]:
                    against = NodalLoad(end, times(-1.0, force), times(-1.0, moment))
                    yield [
                        (bodies.of(index), NodalLoad(end, force, moment)),
                        (bodies.of(end), against),
                    ]


def _pivot_columns(amounts: Values) -> list[int]:
    """Return the indices of independent columns of a matrix, one for each of its rows.

    This is Gram-Schmidt with column pivoting: the greatest remaining column is taken each time.
    """
    chosen = []
    for _ in amounts:
        chosen.append(int(np.linalg.norm(amounts, axis=0).round(9).argmax()))
        way = amounts[:, chosen[-1]] / np.linalg.norm(amounts[:, chosen[-1]])
        amounts = amounts - np.outer(way, way @ amounts)
    return chosen


class Motions:
    """The rigid-body motions of the `loose` bodies, which no pile or wall fixes to the ground.

    A motion (or mode) is a vector with three translations and three rotations for each body.
    """

    def __init__(self, structure: Structure, bodies: _Bodies, loose: list[Hashable]) -> None:
        self.structure, self.bodies = structure, bodies
        self.columns = {body: slice(6 * i, 6 * i + 6) for i, body in enumerate(loose)}
        places = np.array(list(structure.nodes.values()))
        self._size = size = max(np.ptp(places, axis=0).max(), 1.0)
        self.arms = dict(zip(structure.nodes, (places - places.mean(axis=0)) / size, strict=True))
        self.nodes: dict[Hashable, dict[str, None]] = defaultdict(dict)
        for node in structure.nodes:
            self.nodes[bodies.of(node)][node] = None
        for index, span in enumerate(structure.spans):
            self.nodes[bodies.of(index)] |= dict.fromkeys(filter(None, span.nodes))

    def _work(self, nodal_load: NodalLoad) -> Values:
        lever = np.cross(self.arms[nodal_load.node], nodal_load.force)
        return np.concatenate([nodal_load.force, lever + nodal_load.moment])

    def work(self, loads: Iterable[tuple[Hashable, NodalLoad]]) -> Values:
        """Return the virtual work of (body, nodal load) pairs in each unit rigid-body motion."""
        found = np.zeros(6 * len(self.columns))
        for body, load in (x for x in loads if x[0] in self.columns):
            moment = times(1.0 / self._size, load.moment)
            found[self.columns[body]] += self._work(load._replace(moment=moment))
        return found

    def free(self, *, one_sided: bool = True) -> Values:
        """Return a basis, in rows, of the rigid-body motions that nothing restrains.

        `one_sided` says whether ties and one-sided springs count as restraints.
        """
        gram = np.zeros((6 * len(self.columns),) * 2)
        for restraint in _restraints(self.structure, self.bodies, one_sided):
            row: dict[Hashable, Values] = defaultdict(lambda: np.zeros(6))
            for body, nodal_load in restraint:
                if body in self.columns:
                    row[body] += self._work(nodal_load)
            for a, left in row.items():
                for b, right in row.items():
                    gram[self.columns[a], self.columns[b]] += np.outer(left, right)
        values, vectors = np.linalg.eigh(gram)
        return vectors[:, values <= FREE * max(values[-1], 1.0)].T

    def at(self, modes: Values, body: Hashable, node: str, dof: int) -> Values:
        """Return how far a rigid body moves or turns at a node, in `dof` (0 to 5: ux to rz).

        The result has one value for each rigid-body motion in the rows of `modes`.
        """
        return modes[:, self.columns[body]] @ self._work(unit_load(node, dof))

    def line(self, body: Hashable) -> list[str]:
        """Return the nodes of a rigid body, starting with two far apart, which are its ends."""
        nodes = list(self.nodes[body])

        def furthest_from(node: str) -> str:
            return max(nodes, key=lambda x: float(np.linalg.norm(self.arms[x] - self.arms[node])))

        end = furthest_from(nodes[0])
        return list(dict.fromkeys([end, furthest_from(end), *nodes]))

    def split(self, modes: Values) -> tuple[Values, Values]:
        """Split free rigid-body modes into (spins, true mechanisms), each with modes in rows.

        A spin is a rotation that moves the nodes by very little compared with their body's size.
        """
        moved = []
        for body in self.columns:
            line = self.line(body)
            extent = np.linalg.norm(self.arms[line[0]] - self.arms[line[1 % len(line)]]) or 1.0
            moved += [self.at(modes, body, x, i) / extent for x in line for i in range(3)]
        turned = modes.reshape(len(modes), -1, 6)[:, :, 3:].reshape(len(modes), -1)
        shifts = np.transpose(moved) @ np.array(moved)
        scaled = np.linalg.inv(np.linalg.cholesky(shifts + turned @ turned.T))
        ratios, vectors = np.linalg.eigh(scaled @ shifts @ scaled.T)
        found, is_spin = vectors.T @ scaled @ modes, ratios <= TOLERANCE**2
        return found[is_spin], found[~is_spin]

    def pivot_dofs(
        self, modes: Values, weights: tuple[float, float]
    ) -> tuple[list[tuple[str, int]], Values]:
        """Return a (node, degree of freedom) that identifies each mode, and the modes recombined.

        Each recombined mode moves its own degree of freedom and none of the other chosen ones.
        `weights` gives the preference for (translations, rotations) in the choice.
        """
        keys = [
            (x, i)
            for x in self.structure.nodes
            if self.bodies.of(x) in self.columns
            for i in range(6)
        ]
        amounts = np.transpose(
            [weights[i // 3] * self.at(modes, self.bodies.of(x), x, i) for x, i in keys]
        )
        chosen = _pivot_columns(amounts)
        return [keys[i] for i in chosen], np.linalg.solve(amounts[:, chosen], modes)

    def spin(self, node: str, dof: int, mode: Values) -> Spin:
        """Return the `Spin` of a free rotation mode, to be held at `node` in the rotation `dof`."""
        turns = {
            x: mode[at][3:] for x, at in self.columns.items() if np.abs(mode[at][3:]).max() > 1e-6
        }
        parts = (x for x in _parts(self.structure) if self.bodies.of(x) in turns)
        return Spin(
            node,
            GLOBAL[dof - 3],
            {part: tuple(turns[self.bodies.of(part)].tolist()) for part in parts},
            [self.line(body) for body in turns],
        )


def _parts(structure: Structure) -> list[Hashable]:
    return [*structure.nodes, *range(len(structure.spans))]


def loose_motions(structure: Structure) -> Motions | None:
    """Return the rigid-body motions of the parts that no pile or wall fixes, or None if none.

    The structure must be in plain numbers.
    """
    bodies = _Bodies(structure)
    every = dict.fromkeys(map(bodies.of, _parts(structure)))
    loose = [body for body in every if body != bodies.of(bodies.GROUND)]
    if len(loose) > MOST_BODIES:
        raise ModelError(
            f"over {MOST_BODIES} parts are not joined rigidly to a pile. Use fewer hinges and "
            "loose nodes."
        )
    return Motions(structure, bodies, loose) if loose else None


def free_spins(structure: Structure) -> list[Spin]:
    """Return the free rotations that move no node, and raise an error for any true mechanism.

    The structure must be in plain numbers. All ties are taken as taut.
    """
    if (motions := loose_motions(structure)) is None or not len(modes := motions.free()):
        return []
    spins, mechanisms = motions.split(modes)
    audit, ways = Audit(), defaultdict(list)
    for node, dof in motions.pivot_dofs(mechanisms, (1.0, 0.1))[0] if len(mechanisms) else ():
        name, verb = DOF_NAMES[dof], "move along" if dof < 3 else "turn about"
        ways[node].append(f"{verb} {name[1]} ({name})")
    for node, free in ways.items():
        cure = "Hold that with a support, a spring or a member."
        audit.refuse(mechanism_fault(node, f"{' and to '.join(sorted(free))}. {cure}"))
    audit.stop_on_errors()
    places, modes = motions.pivot_dofs(spins, (0.0, 1.0))
    return [motions.spin(*place, mode) for place, mode in zip(places, modes, strict=True)]


def spin_holds(structure: Structure, spins: list[Spin], audit: Audit) -> list[Connector]:
    """Return a rotational spring that holds each spin (a free rotation that moves no node).

    It is an error if a load does work on a spin, or if the spin's nodes do not lie on its axis.
    """
    nodes, spans, at_node = structure.nodes, structure.spans, spans_at(structure)

    def held(spin: Spin) -> Connector:
        pairs = [
            (x.moment, spin.turns[x.node]) for x in structure.nodal_loads if x.node in spin.turns
        ]
        for index, span in enumerate(spans):
            twist, about_y, about_z = to_local(span.axes, spin.turns.get(index, ZERO))
            pairs += [(x.couple, (twist, about_z, -about_y)) for x in span.properties.point_loads]
        holds = abs(sum(dot(*x) for x in pairs)) <= TOLERANCE * sum(
            norm(a) * norm(b) for a, b in pairs
        )
        for first, last, *others in (line for line in spin.lines if len(line) > 2):
            along = plus(nodes[last], nodes[first], -1.0)
            for node in others:
                aside = norm(cross(along, plus(nodes[node], nodes[first], -1.0)))
                holds = holds & (aside <= TOLERANCE * dot(along, along))
        audit.require(holds, lambda: rotation_fault(spin.node, spin.axis))
        return rotational_spring(spin.node, spin.axis, torsional_stiffness(at_node[spin.node]))

    return [held(spin) for spin in spins]
