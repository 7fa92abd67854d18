"""Create the degrees of freedom and their constraints, then number them for the solver."""

from collections.abc import Collection, Iterable
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ...core.aliases import Indices
from ...core.tape.tracing import Real, is_zero
from ...elements.axes import Vector, cross, dot, plus
from ...solvers.linear.ordering import minimum_degree
from ..structure.connectors import ConnectorKey, NodalLoad, unit_load
from ..structure.planes import idle_motions
from ..structure.structure import Structure

BUBBLE, INNER, ARM, JOINT, FIXED, DEPENDENT = range(6)
"""The kinds of degree of freedom, in the order in which the solver numbers them.

BUBBLE is internal to a yielding element, INNER lies within a member or a fender, ARM is the
elongation of a rigid link or a rotation of a pile's joint, and JOINT belongs to a node. These are
the unknowns. FIXED is prescribed, and DEPENDENT is a linear combination of others.
"""


class Motion(NamedTuple):
    """A direction of movement of a node: a translation `shift` and a rotation `turn`.

    Both are in global axes. `parts` lists the non-zero ones of their six components as (index,
    value).
    """

    shift: Vector
    turn: Vector
    parts: list[tuple[int, Real]]

    @classmethod
    def of(cls, shift: Vector, turn: Vector) -> "Motion":
        """Return the motion with a given translation and rotation vector."""
        return cls(shift, turn, [x for x in enumerate((*shift, *turn)) if not is_zero(x[1])])


class Dofs:
    """The degrees of freedom of a structure, and the linear constraints between them.

    Each node has six, in global axes. Others lie inside members or depend on those of nodes. The
    methods use provisional indices, in order of creation, which `numbers` maps to the solver's.
    """

    def __init__(self, structure: Structure) -> None:
        self.idle = idle_motions(structure)
        of_node = {0: 2, 1: 5, 4: 0, 5: 4}  # Those of a wall, each with that of a node.
        self._in_member = [FIXED if of_node.get(i) in self.idle else INNER for i in range(6)]
        self._first = {node: 6 * i for i, node in enumerate(structure.nodes)}
        self._kinds = [JOINT] * (6 * len(self._first))
        self._edges: list[tuple[int, int]] = []
        self.constraints: list[tuple[int, int, Real]] = []
        """The terms of the linear constraints, as (dependent dof, dof it depends on, coefficient).
        """
        for node, component in (*structure.prescribed, *product(structure.nodes, self.idle)):
            self._kinds[self.at(node, component)] = FIXED
        self._places, self._masters = structure.nodes, structure.masters
        self._connectors = structure.connectors
        self.arms = {x: self.new(ARM) for x in structure.connectors if x.kind in ("link", "joint")}
        """The degree of freedom for the elongation of each rigid link's arm, and for each rotation
        of a pile's flexible joint."""
        for node, component in product(self._masters, range(6)):
            self._kinds[self.at(node, component)] = DEPENDENT
            self.constraints += [
                (self.at(node, component), *x) for x in self.components(unit_load(node, component))
            ]

    def __len__(self) -> int:
        return len(self._kinds)

    @property
    def free(self) -> int:
        """The number of free degrees of freedom: those that are neither fixed nor dependent."""
        return len(self) - self._kinds.count(FIXED) - self._kinds.count(DEPENDENT)

    def is_dependent(self, dof: int) -> bool:
        """Whether a degree of freedom follows from others through a linear constraint."""
        return self._kinds[dof] == DEPENDENT

    def at(self, node: str, component: int) -> int:
        """Return a node's degree of freedom for `component` (0 to 5: ux to rz)."""
        return self._first[node] + component

    def new(self, kind: int = INNER) -> int:
        """Create a degree of freedom. Inner ones are eliminated in the order of their creation."""
        self._kinds.append(kind)
        return len(self._kinds) - 1

    def in_member(self, held: Collection[int] = ()) -> list[int]:
        """Create the six degrees of freedom of a mesh node inside a member, in local axes.

        They are the axial displacement, the twist, and then the deflection and rotation in y and in
        z. `held` lists the indices (0 to 5) of those that are fixed.
        """
        first = len(self._kinds)
        self._kinds += self._in_member
        for i in held:
            self._kinds[first + i] = FIXED
        return list(range(first, first + 6))

    def components(self, nodal_load: NodalLoad) -> list[tuple[int, Real]]:
        """Return a nodal load as (degree of freedom, value) pairs, without its zeros.

        A load on a rigidly linked node is transferred to its master node and to the link's arm.
        """
        parts = []
        if master := self._masters.get(nodal_load.node):
            arm = plus(self._places[nodal_load.node], self._places[master], -1.0)
            key = ConnectorKey("link", nodal_load.node)
            parts.append(
                (self.arms[key], dot(nodal_load.force, arm) / self._connectors[key].length)
            )
            nodal_load = NodalLoad(
                master, nodal_load.force, plus(nodal_load.moment, cross(arm, nodal_load.force))
            )
        parts += enumerate((*nodal_load.force, *nodal_load.moment), self.at(nodal_load.node, 0))
        return [(dof, x) for dof, x in parts if not is_zero(x)]

    def constrained(self, nodal_loads: Iterable[NodalLoad]) -> int:
        """Create a dependent degree of freedom: the displacement that `nodal_loads` do work on."""
        dof = self.new(DEPENDENT)
        self.constraints += [
            (dof, *part) for nodal_load in nodal_loads for part in self.components(nodal_load)
        ]
        return dof

    def along(self, node: str, motion: Motion) -> int:
        """Create a dependent degree of freedom: a node's displacement in the direction `motion`.

        This is a quicker form of `constrained`, for the many member ends of a deck.
        """
        if node in self._masters:
            return self.constrained([NodalLoad(node, motion.shift, motion.turn)])
        dof, first = self.new(DEPENDENT), self._first[node]
        self.constraints += [(dof, first + i, x) for i, x in motion.parts]
        return dof

    def join(self, a: str, b: str) -> None:
        """Note that two nodes are coupled in the stiffness matrix, for the elimination order."""
        a, b = self._masters.get(a, a), self._masters.get(b, b)
        self._edges.append((self._first[a] // 6, self._first[b] // 6))

    @cached_property
    def numbers(self) -> Indices:
        """The solver's number for each degree of freedom. Read it only once all have been created.

        They are sorted by kind, and those of nodes are in minimum degree order.
        """
        rank = np.zeros(len(self), dtype=np.int64)
        order = minimum_degree(len(self._first), self._edges)
        rank[: 6 * len(order)] = np.repeat(np.argsort(order), 6)
        return np.argsort(np.lexsort((rank, np.array(self._kinds))))
