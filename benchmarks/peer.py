"""A jettyfem model built in OpenSees, as a practised user would build it.

Timoshenko elements, one for each stretch with no soil, and lumped multilinear springs in two
directions. Two springs equal a resultant law only while a pile deflects in one of their planes, so
the models compared here are loaded along y.
"""

import time
from itertools import count, pairwise

import numpy as np
from peer_soil import py_points
from programs import ops

from jettyfem.core.input.audit import Audit
from jettyfem.reliability.variables.parameters import Parameters

DOF_NAMES = ("ux", "uy", "uz", "rx", "ry", "rz")
RIGID = 1e11


def tube(section, material):
    outer = section.diameter
    inner = outer - 2 * getattr(section, "thickness", outer / 2)
    area, inertia = np.pi / 4 * (outer**2 - inner**2), np.pi / 64 * (outer**4 - inner**4)
    m2, nu = (inner / outer) ** 2, material.nu
    shear = 6 * (1 + nu) * (1 + m2) ** 2 / ((7 + 6 * nu) * (1 + m2) ** 2 + (20 + 12 * nu) * m2)
    return area, inertia, shear * area * (1.0 if section.shear else 1e6)


class Peer:
    """Builds one case in OpenSees' global domain. `size` is the length of elements in soil."""

    def __init__(
        self,
        model,
        case,
        parameters=None,
        *,
        size=1.0,
        one_anchor=False,
    ):
        scope = Parameters(model.parameters).scope(parameters or {})
        self.model = model = model.resolved(scope, Audit(), "")
        self.case, self.size, self.fine = model.cases[case], size, size < 0.5
        self.tags, self.members, self.ties, self.contact = count(1), {}, {}, None
        self.curves = {}
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        # OpenSees takes quadratic time to fix many nodes, so a large model's springs share one.
        self.anchor = self.fixed([0.0, 0.0, 0.0]) if one_anchor else None
        self.nodes = {name: self.node(place) for name, place in model.nodes.items()}
        for name, held in model.supports.items():
            ops.fix(self.nodes[name], *(int(dof in held) for dof in DOF_NAMES))
        for name, pile in model.piles.items():
            self.pile(name, pile)
        for name, beam in model.beams.items():
            self.beam(name, beam)
        for spring in model.springs.values():
            self.ground(
                self.nodes[spring.node], spring.direction, {1: self.linear(spring.stiffness)}
            )
        for name, tie in model.ties.items():
            start = tie.gap - tie.prestress / tie.stiffness
            law = self.multilinear([start - 1, start, start + 1], [0.0, 0.0, tie.stiffness])
            along = np.subtract(model.nodes[tie.node], tie.anchor)
            self.ties[name] = self.ground(self.nodes[tie.node], along, {1: law})
        ops.constraints("Plain")
        ops.solver("SparseSYM", "Plain")
        ops.test("NormDispIncr", 1e-8 if self.fine else 1e-4, 200)
        ops.algorithm(*(("NewtonLineSearch",) if self.fine else ("Newton",)))
        self.seconds = 0.0

    def node(self, place):
        ops.node(tag := next(self.tags), *map(float, place))
        return tag

    def fixed(self, place):
        ops.fix(tag := self.node(place), 1, 1, 1, 1, 1, 1)
        return tag

    def linear(self, stiffness):
        ops.uniaxialMaterial("Elastic", tag := next(self.tags), float(stiffness))
        return tag

    def multilinear(self, strains, forces):
        tag = next(self.tags)
        ops.uniaxialMaterial(
            "ElasticMultiLinear", tag, 0.0, "-strain", *strains, "-stress", *forces
        )
        return tag

    def ground(self, node, along, laws):
        """Springs from a node to the ground, by direction: 1 is along the given axis."""
        anchor = self.anchor or self.fixed(ops.nodeCoord(node))
        across = [0.0, 0.0, 1.0] if abs(along[0]) > 0.9 * np.linalg.norm(along) else [1.0, 0.0, 0.0]
        ops.element(
            "zeroLength",
            tag := next(self.tags),
            anchor,
            node,
            "-mat",
            *laws.values(),
            "-dir",
            *laws,
            "-orient",
            *map(float, along),
            *across,
        )
        return tag

    def element(self, member, start, end, name):
        section = self.model.sections[name]
        material = self.model.materials[section.material]
        area, inertia, shear = tube(section, material)
        along = np.subtract(ops.nodeCoord(end), ops.nodeCoord(start))
        across = [0.0, 0.0, 1.0] if abs(along[2]) < 0.5 * np.linalg.norm(along) else [1.0, 0.0, 0.0]
        ops.geomTransf(
            "PDelta" if self.case.second_order else "Linear", frame := next(self.tags), *across
        )
        young, rigidity, tag = material.E, material.E / (2 + 2 * material.nu), next(self.tags)
        if self.case.second_order:  # ElasticTimoshenkoBeam ignores the P-delta transformation.
            ops.section(
                "Elastic",
                tag,
                young,
                area,
                inertia,
                inertia,
                rigidity,
                2 * inertia,
                *[shear / area] * 2,
            )
            ops.beamIntegration("Lobatto", tag, tag, 3)
            ops.element("forceBeamColumn", tag, start, end, frame, tag)
        else:
            properties = young, rigidity, area, 2 * inertia, inertia, inertia, shear, shear
            ops.element("ElasticTimoshenkoBeam", tag, start, end, *properties, frame)
        self.members.setdefault(member, []).append((tag, area, 2 * inertia / section.diameter))

    def pile(self, name, pile):
        soil, head = self.model.soils[pile.soil], np.array(self.model.nodes[pile.head])
        along = np.array([*pile.rake, -1.0])
        steps = [part.down_to for part in pile.lengths[:-1]]
        cuts = [
            head[2],
            pile.toe,
            soil.surface,
            *steps,
            *(x.top for x in soil.layers if x.top < soil.surface),
        ]
        levels = [head[2]]
        for upper, lower in pairwise(np.unique(np.clip(cuts, pile.toe, head[2]))[::-1]):
            divided = upper <= soil.surface or self.case.second_order
            parts = max(1, round((upper - lower) / self.size)) if divided else 1
            levels += list(np.linspace(upper, lower, parts + 1)[1:])
        nodes = [
            self.nodes[pile.head],
            *(self.node(head + (head[2] - z) * along) for z in levels[1:]),
        ]
        shares = [[] for _ in nodes]
        for i, (upper, lower) in enumerate(pairwise(levels)):
            section = pile.lengths[sum(step > (upper + lower) / 2 for step in steps)].section
            self.element(name, nodes[i], nodes[i + 1], section)
            if upper <= soil.surface:
                half = (upper - lower) / 2 * np.linalg.norm(along) * pile.p_multiplier
                for node, at in ((i, 0.25), (i + 1, 0.75)):
                    width = self.model.sections[section].diameter
                    key = pile.soil, upper + at * (lower - upper), width
                    if key not in self.curves:
                        self.curves[key] = py_points(soil, *key[1:], self.fine)
                    y, p = self.curves[key]
                    shares[node].append((y, half * p))
        for node, curves in zip(nodes, shares, strict=True):
            laws = dict.fromkeys((2, 3), self.lumped(curves)) if curves else {}
            if node == nodes[-1]:
                laws |= dict.fromkeys((1, 4), self.linear(RIGID))
            if laws:
                self.ground(node, along, laws)

    def lumped(self, curves):
        y = np.append(np.unique(np.concatenate([y for y, _ in curves]).round(12)), 1e3)
        p = sum(np.interp(y, [0, *at], [0, *force]) for at, force in curves)
        return self.multilinear([*-y[::-1], *y], [*-p[::-1], *p])

    def beam(self, name, beam):
        berthing, passed = self.case.berthing, 0.0
        for start, end in pairwise(beam.nodes):
            a, b = np.array(self.model.nodes[start]), np.array(self.model.nodes[end])
            length = np.linalg.norm(b - a)
            ship = (berthing.at - passed) / length if berthing and berthing.member == name else -1.0
            inner = np.linspace(0, 1, 17)[1:-1] if self.case.second_order else []
            shares = sorted({*inner, ship} if 0 < ship < 1 else inner)
            nodes = [
                self.nodes[start],
                *(self.node(a + t * (b - a)) for t in shares),
                self.nodes[end],
            ]
            if 0 <= ship <= 1:
                self.contact = nodes[[0.0, *shares, 1.0].index(ship)]
            for pair in pairwise(nodes):
                self.element(name, *pair, beam.section)
            passed += length

    def step(self, *integrator):
        """One step of the analysis. Only this is timed."""
        ops.integrator(*integrator)
        if not self.seconds:
            ops.analysis("Static")
        start = time.perf_counter()
        failed = ops.analyze(1)
        self.seconds += time.perf_counter() - start
        if failed:
            raise RuntimeError("OpenSees did not converge")

    def pattern(self):
        ops.timeSeries("Linear", tag := next(self.tags))
        ops.pattern("Plain", tag, tag)

    def solve(self, steps=1, travel=0.05):
        """The outputs by name. A berthing goes in steps of `travel` until the energy is met."""
        if self.case.loads:
            self.pattern()
            for load in self.case.loads:
                ops.load(
                    self.nodes[load.node], *(load.force or [0.0] * 3), *(load.moment or [0.0] * 3)
                )
            for _ in range(steps):
                self.step("LoadControl", 1.0 / steps)
            ops.loadConst("-time", 0.0)
        if berthing := self.case.berthing:
            node = self.contact or self.nodes[berthing.node]
            self.pattern()
            ops.load(node, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0)
            force, slope, missing = 0.0, 0.0, berthing.energy
            while abs(missing) > 1e-4 * berthing.energy:
                reach = np.sqrt(max(force**2 + 2 * slope * missing, 0.0)) + force
                move = min(travel, 2 * missing / reach) if reach else travel
                self.step("DisplacementControl", node, 2, move)
                missing -= 0.5 * (force + ops.getTime()) * move
                force, slope = ops.getTime(), (ops.getTime() - force) / move
        return {name: self.output(output) for name, output in self.model.outputs.items()}

    def output(self, output):
        if output.quantity in DOF_NAMES:
            return ops.nodeDisp(self.nodes[output.node], DOF_NAMES.index(output.quantity) + 1)
        if output.quantity == "tie_force":
            return ops.eleResponse(self.ties[output.tie], "basicForce")[0]
        if output.quantity == "berthing_force":
            return ops.getTime()
        values = []
        for tag, area, modulus in (x for member in output.members for x in self.members[member]):
            f = ops.eleResponse(tag, "localForce")
            moment = max(np.hypot(f[4], f[5]), np.hypot(f[10], f[11]))
            values.append(
                moment if output.quantity == "moment" else abs(f[0]) / area + moment / modulus
            )
        return max(values)
