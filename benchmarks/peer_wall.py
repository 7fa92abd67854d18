"""A staged wall in OpenSeesPy: a plane frame on an elastic-plastic spring for each face of a node.

No material there takes limits that change. So the springs are made anew before each step, about the
middle of their range, which is a load. That, and the set-up of the equations, is not timed.
"""

import sys
import time
from itertools import count
from pathlib import Path

import numpy as np
from programs import ops

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from wall_solver import LumpedWall

SIDES = np.array([[-1.0], [1.0]])


class PeerWall:
    """`size` is the length of the elements. Ties have no prestress, and stay once built."""

    def __init__(self, tables, size):
        self.wall, self.tables, self.seconds = LumpedWall(tables, size), tables, 0.0
        z, self.tags = self.wall.z, count(10_000)
        ops.wipe()
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        ops.geomTransf("Linear", 1)
        self.springs = []
        for i, level in enumerate(z):
            ops.node(i + 1, 0.0, level)
            ops.node(i + 5001, 0.0, level)
            ops.fix(i + 5001, 1, 1, 1)
            if i:
                ops.element("elasticBeamColumn", i, i, i + 1, 1.0, self.wall.rigidity, 1.0, 1)
        ops.fix(len(z), 0, 1, 0)
        ops.constraints("Plain")
        ops.solver("BandSPD", "Plain")
        ops.test("NormDispIncr", 1e-5, 100)
        ops.algorithm("Newton")
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")

    def spring(self, node, *material):
        ops.uniaxialMaterial(material[0], tag := next(self.tags), *material[1:])
        ops.element("zeroLength", tag, node + 5001, node + 1, "-mat", tag, "-dir", 1)
        return tag

    def limits(self, values):
        """What `LumpedWall.pressures` gives, as forces on the nodes."""
        wall = self.wall
        faces, water = wall.pressures(values)
        lumped = [[np.bincount(wall.node, wall.weight * x) for x in pair] for pair in faces]
        return np.array(lumped), np.bincount(wall.node, wall.weight * water)

    def step(self, values, loads, u, offsets):
        """Gives the displacements and the new offsets. Only `analyze` is timed."""
        (rest, active, passive, k), water = self.limits(values)
        middle = 0.5 * (active + passive)
        starts, reach = SIDES * (offsets + (middle - rest) / k) - u, (passive - middle) / k
        for tag in self.springs:
            ops.remove("element", tag)
        self.springs = [
            self.spring(int(at[1]), "ElasticPP", k[at], reach[at], -reach[at], starts[at])
            for at in zip(*np.nonzero(reach), strict=True)
        ]
        ops.remove("loadPattern", 1)
        ops.timeSeries("Constant", series := next(self.tags))
        ops.pattern("Plain", 1, series)
        for i, force in enumerate(loads + water + middle[0] - middle[1]):
            ops.load(i + 1, force, 0.0, 0.0)
        ops.initialize()
        start = time.perf_counter()
        failed = ops.analyze(1)
        self.seconds += time.perf_counter() - start
        if failed:
            raise RuntimeError("OpenSees did not converge")
        u = np.array([ops.nodeDisp(i + 1, 1) for i in range(len(water))])
        trial = rest + k * (SIDES * u - offsets)
        return u, offsets + (trial - np.clip(trial, active, passive)) / k

    def solve(self, steps):
        """As `LumpedWall.solve`, with so many steps in each stage."""
        wall, found, ties, before, held = self.wall, {}, {}, None, 0.0
        u, offsets = np.zeros(len(wall.z)), 0.0
        for (name, case), parts in zip(self.tables["cases"].items(), steps, strict=True):
            for key, tie in self.tables["ties"].items():
                if key not in (*ties, *case.get("without", ())):
                    node = wall.at(tie["node"])
                    ties[key] = node, tie["stiffness"], u[node]
                    self.spring(node, "Elastic", tie["stiffness"], 0.0, 0.0)
            values, loads = wall.values(name), wall.loads(name)
            for share in np.arange(1, parts + 1) / parts:
                now = {k: x + (1 - share) * ((before or values)[k] - x) for k, x in values.items()}
                u, offsets = self.step(now, (1 - share) * held + share * loads, u, offsets)
            before, held = values, loads
            moments = [ops.eleResponse(i, "localForce")[2] for i in range(1, len(u))]
            found[name] = {"top": u[0], "u": abs(u).max(), "M": np.abs(moments).max()}
            found[name] |= {f"pull_{k}": x * (u[i] - start) for k, (i, x, start) in ties.items()}
        return found
