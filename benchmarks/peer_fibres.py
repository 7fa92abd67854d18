"""A model that yields, built in OpenSeesPy: force-based fibre elements on springs with memory.

Steel01 and Concrete04, with no tension. The bars displace no concrete. Every load acts in the plane
of y and z, so a single pile can be built in two dimensions.
"""

import time
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np
from peer_soil import py_points
from programs import ops

from jettyfem.core.input.audit import Audit
from jettyfem.fem.input.stages import carries_on, chain
from jettyfem.reliability.variables.parameters import Parameters

DOF_NAMES = ("ux", "uy", "uz", "rx", "ry", "rz")


class Grain(NamedTuple):
    """How fine a model is: elements in soil [m], their points, fibres round a ring, and steps."""

    size: float = 0.2
    points: int = 5
    around: int = 72
    rings: int = 16
    steps: int = 40
    in_air: float = 1.0
    """How many times as long the elements are that have no soil."""
    plane: bool = True
    """Whether a single pile is built in two dimensions."""


class FibrePeer:
    """Builds a model in OpenSees' global domain, and takes it through the stages of a case."""

    def __init__(self, model, case, grain=Grain(), parameters=None):  # noqa: B008
        self.second_order = carries_on(model, case, "second_order")
        self.stages, self.grain, self.seconds = chain(model, case), grain, 0.0
        scope = Parameters(model.parameters).scope(parameters or {})
        self.model = model = model.resolved(scope, Audit(), "")
        self.flat, self.fine = (
            grain.plane and len(model.piles) == 1 and not model.beams,
            grain.size < 0.5,
        )
        self.kept = (1, 2, 3) if self.flat else range(6)
        self.tags, self.members, self.sections, self.contact = count(1), {}, {}, None
        self.acting, self.force, self.analysing = {}, 0.0, False
        ops.wipe()
        ops.model("basic", "-ndm", 2 if self.flat else 3, "-ndf", len(self.kept))
        self.nodes = {name: self.node(place) for name, place in model.nodes.items()}
        for name, held in model.supports.items():
            ops.fix(self.nodes[name], *(int(DOF_NAMES[i] in held) for i in self.kept))
        for name, pile in model.piles.items():
            self.pile(name, pile)
        for name, beam in model.beams.items():
            self.beam(name, beam)
        ops.constraints("Plain")
        ops.solver("BandGeneral" if self.second_order or self.fine else "BandSPD", "RCM")
        ops.test("NormDispIncr", 1e-8 if self.fine else 1e-4, 50)
        ops.algorithm("KrylovNewton" if self.fine else "Newton")

    def node(self, place):
        ops.node(tag := next(self.tags), *map(float, place[self.flat :]))
        return tag

    def steel(self, material):
        tag = next(self.tags)
        ops.uniaxialMaterial("Steel01", tag, material.fy, material.E, max(material.hardening, 1e-6))
        return tag

    def ring(self, material, outer, inner, rings):
        """Fibres that have the ring's own area and inertia. A plane model needs only half."""
        around = self.grain.around
        for a, b in pairwise(np.linspace(inner, outer, rings + 1)):
            self.circle(material, np.sqrt((a * a + b * b) / 2), np.pi * (b * b - a * a), around)

    def circle(self, material, radius, area, around):
        count = around // 2 if self.flat else around
        for angle in 2 * np.pi * (np.arange(count) + 0.5) / around:
            ops.fiber(radius * np.cos(angle), radius * np.sin(angle), area / count, material)

    def section(self, name):
        if name not in self.sections:
            self.sections[name] = self.new_section(self.model.sections[name])
        return self.sections[name]

    def new_section(self, table):
        materials, outer, tag = self.model.materials, table.diameter / 2, next(self.tags)
        own, inner = materials[table.material], outer - getattr(table, "thickness", outer)
        wall = self.steel(own) if own.fy else None
        bars = self.steel(materials[table.rebar]) if getattr(table, "rebar", None) else None
        fill = materials[getattr(table, "fill", table.material)]
        if fill.fc:
            peak = min(0.7e-3 * (1e-3 * fill.fc) ** 0.31, 0.0028)
            ops.uniaxialMaterial(
                "Concrete04", concrete := next(self.tags), -fill.fc, -peak, -1.0, fill.E
            )
        area, rigidity = np.pi * (outer**2 - inner**2), own.E / (2 + 2 * own.nu)
        twist = [] if self.flat else ["-GJ", rigidity * area * (outer**2 + inner**2) / 2]
        ops.section("Fiber", tag, *twist)
        if wall:
            self.ring(wall, outer, inner, 2 if self.fine else 1)
        if fill.fc:
            self.ring(concrete, *((inner, 0.0) if wall else (outer, inner)), self.grain.rings)
        if bars:
            self.circle(bars, table.bar_radius, table.reinforcement, self.grain.around)
        if table.shear:
            m2, nu = (inner / outer) ** 2, own.nu
            factor = (
                6 * (1 + nu) * (1 + m2) ** 2 / ((7 + 6 * nu) * (1 + m2) ** 2 + (20 + 12 * nu) * m2)
            )
            ops.uniaxialMaterial("Elastic", shear := next(self.tags), rigidity * factor * area)
            ways = (shear, "Vy") if self.flat else (shear, "Vy", shear, "Vz")
            ops.section("Aggregator", whole := next(self.tags), *ways, "-section", tag)
            tag = whole
        ops.beamIntegration("Lobatto", tag, tag, self.grain.points)
        return tag

    def element(self, member, start, end, name):
        along = np.subtract(ops.nodeCoord(end), ops.nodeCoord(start))
        across = (
            [0.0, 0.0, 1.0] if abs(along[-1]) < 0.5 * np.linalg.norm(along) else [1.0, 0.0, 0.0]
        )
        kind, frame = "PDelta" if self.second_order else "Linear", next(self.tags)
        ops.geomTransf(kind, frame, *([] if self.flat else across))
        patience = ("-iter", 50, 1e-10) if self.fine else ()
        ops.element("forceBeamColumn", frame, start, end, frame, self.section(name), *patience)
        self.members.setdefault(member, []).append((frame, self.model.sections[name].diameter / 2))

    def pile(self, name, pile):
        soil, head = self.model.soils[pile.soil], np.array(self.model.nodes[pile.head])
        along, steps = np.array([*pile.rake, -1.0]), [x.down_to for x in pile.lengths[:-1]]
        cuts = [head[2], pile.toe, soil.surface, *steps, *(x.top for x in soil.layers)]
        levels = [head[2]]
        for upper, lower in pairwise(np.unique(np.clip(cuts, pile.toe, head[2]))[::-1]):
            size = self.grain.size * (1.0 if upper <= soil.surface else self.grain.in_air)
            levels += list(np.linspace(upper, lower, max(1, round((upper - lower) / size)) + 1)[1:])
        places = [head + (head[2] - z) * along for z in levels]
        nodes, shares = [self.nodes[pile.head], *map(self.node, places[1:])], [[] for _ in levels]
        for i, (upper, lower) in enumerate(pairwise(levels)):
            section = pile.lengths[sum(step > (upper + lower) / 2 for step in steps)].section
            self.element(name, nodes[i], nodes[i + 1], section)
            for node, at in ((i, 0.25), (i + 1, 0.75)) if upper <= soil.surface else ():
                width = self.model.sections[section].diameter
                y, p = py_points(soil, upper + at * (lower - upper), width, self.fine)
                shares[node].append((y, p * (upper - lower) / 2 * np.linalg.norm(along)))
        for node, place, curves in zip(nodes, places, shares, strict=True):
            if curves:
                self.springs(node, place, along, curves, node == nodes[-1])

    def springs(self, node, place, along, curves, is_toe):
        y = np.append(
            curves[0][0] if not self.fine else np.unique(np.concatenate([y for y, _ in curves])),
            1e3,
        )
        p = sum(np.interp(y, [0, *at], [0, *force]) for at, force in curves) * (1 + 1e-6 * y)
        ops.uniaxialMaterial(
            "MultiLinear", law := next(self.tags), *np.column_stack([y, p]).ravel().tolist()
        )
        laws = dict.fromkeys((2,) if self.flat else (2, 3), law)
        if is_toe:
            ops.uniaxialMaterial("Elastic", rigid := next(self.tags), 1e11)
            laws |= dict.fromkeys((1,) if self.flat else (1, 4), rigid)
        ops.fix(anchor := self.node(place), *[1] * len(self.kept))
        axes = (
            (along[1], along[2], 0.0, -along[2], along[1], 0.0)
            if self.flat
            else (*along, 1.0, 0.0, 0.0)
        )
        ops.element(
            "zeroLength",
            next(self.tags),
            anchor,
            node,
            "-mat",
            *laws.values(),
            "-dir",
            *laws,
            "-orient",
            *map(float, axes),
        )

    def beam(self, name, beam):
        ship, passed = self.model.cases[self.stages[-1]].berthing, 0.0
        for start, end in pairwise(beam.nodes):
            a, b = np.array(self.model.nodes[start]), np.array(self.model.nodes[end])
            length = np.linalg.norm(b - a)
            at = (ship.at - passed) / length if ship and ship.member == name else -1.0
            parts = max(1, round(length / (self.grain.size * self.grain.in_air)))
            shares = [x for x in np.linspace(0, 1, parts + 1)[1:-1] if abs(x - at) > 0.2 / parts]
            shares = sorted([*shares, at] if 0 < at < 1 else shares)
            nodes = [
                self.nodes[start],
                *(self.node(a + t * (b - a)) for t in shares),
                self.nodes[end],
            ]
            if 0 <= at <= 1:
                self.contact = nodes[[0.0, *shares, 1.0].index(at)]
            for pair in pairwise(nodes):
                self.element(name, *pair, beam.section)
            passed += length

    def step(self, *integrator, depth=0):
        """One step of the analysis, halved where it fails. Only this is timed."""
        ops.integrator(*integrator)
        if not self.analysing:
            ops.analysis("Static")
            self.analysing = True
        start = time.perf_counter()
        failed = ops.analyze(1)
        self.seconds += time.perf_counter() - start
        if failed and (depth > 2 or not self.fine):
            raise RuntimeError("OpenSees did not converge")
        for _ in range(2 if failed else 0):
            self.step(*integrator[:-1], integrator[-1] / 2, depth=depth + 1)

    def apply(self, loads):
        ops.loadConst("-time", 0.0)
        ops.timeSeries("Linear", tag := next(self.tags))
        ops.pattern("Plain", tag, tag)
        for node, load in loads.items():
            ops.load(node, *(float(load[i]) for i in self.kept))

    def change_loads(self, case):
        wanted = {node: np.zeros(6) for node in self.acting}
        for load in case.loads:
            own = np.array([*(load.force or [0] * 3), *(load.moment or [0] * 3)], dtype=float)
            wanted[self.nodes[load.node]] = wanted.get(self.nodes[load.node], 0.0) + own
        if wanted:
            self.apply({node: x - self.acting.get(node, 0.0) for node, x in wanted.items()})
            across = any(x[1] for x in (*wanted.values(), *self.acting.values()))
            steps = self.grain.steps if across or self.fine else 1
            for _ in range(steps):
                self.step("LoadControl", 1.0 / steps)
        self.acting = wanted

    def berth(self, ship, travel):
        """In steps of a share of the travel that is expected, until the energy is met."""
        node, way = self.contact or self.nodes[ship.node], np.eye(6)[1]
        self.apply({node: way})
        force, slope, missing = 0.0, 0.0, ship.energy
        while abs(missing) > (1e-5 if self.fine else 2e-3) * ship.energy:
            reach = np.sqrt(max(force**2 + 2 * slope * missing, 0.0)) + force
            move = min(travel / self.grain.steps, 2 * missing / reach if reach else np.inf)
            self.step("DisplacementControl", node, 1 if self.flat else 2, move)
            missing -= 0.5 * (force + ops.getTime()) * move
            force, slope = ops.getTime(), (ops.getTime() - force) / move
        self.force, self.acting[node] = force, self.acting.get(node, 0.0) + force * way

    def solve(self, travel=1.0):
        """The outputs of each stage by name."""
        found = {}
        for name in self.stages:
            case, self.force = self.model.cases[name], 0.0
            self.change_loads(case)
            if case.berthing:
                self.berth(case.berthing, travel)
            found[name] = {key: self.output(x) for key, x in self.model.outputs.items()}
        return found

    def output(self, output):
        if output.quantity in DOF_NAMES:
            dof = list(self.kept).index(DOF_NAMES.index(output.quantity))
            return ops.nodeDisp(self.nodes[output.node], dof + 1)
        if output.quantity == "berthing_force":
            return self.force
        kind, values = "force" if output.quantity == "moment" else "deformation", []
        for tag, radius in (x for member in output.members for x in self.members[member]):
            for point in range(1, self.grain.points + 1):
                axial, *bending = ops.eleResponse(tag, "section", point, kind)
                size = np.linalg.norm(bending[: 1 if self.flat else 2])
                outer_strain = size * radius + (
                    -axial if output.quantity == "concrete_strain" else abs(axial)
                )
                values.append(size if kind == "force" else outer_strain)
        return max(values)
