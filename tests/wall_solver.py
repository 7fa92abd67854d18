"""A separate solver for staged walls: an Euler beam on lumped springs, which shares no code.

It reads the plain tables of a model with one wall, level ties and loads along y on its nodes.
"""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
from scipy.linalg import solveh_banded


class LumpedWall:
    """Each node has a spring for either half of its length, on either face."""

    def __init__(self, tables, size):
        self.tables = tables
        (self.wall,) = tables["walls"].values()
        self.soil = tables["soils"][self.wall["soil"]]
        nominal, self.section = self.values(None), tables["sections"][self.wall["section"]]
        cuts = {tables["nodes"][x][2] for x in self.wall["nodes"]}
        top, toe = max(cuts), self.number(self.wall["toe"], nominal)
        cuts |= {toe, *(x["top"] for x in self.soil["layers"])}
        cuts |= {self.number(self.wall["dredge"], self.values(x)) for x in tables["cases"]}
        cuts = sorted((x for x in cuts if toe <= x <= top), reverse=True)
        parts = (np.linspace(a, b, int(np.ceil((a - b) / size)) + 1)[1:] for a, b in pairwise(cuts))
        self.z = np.concatenate([[top], *parts])
        self.lengths = -np.diff(self.z)
        self.node = np.repeat(np.arange(len(self.z)), 2)[1:-1]
        self.weight = np.repeat(0.5 * self.lengths, 2)
        self.inside = self.z[self.node] + np.tile([-1e-9, 1e-9], len(self.lengths))
        self.rigidity = tables["materials"][self.section["material"]]["E"] * self.section["inertia"]

    def values(self, case):
        own = self.tables["cases"][case].get("parameters", {}) if case else {}
        base = self.tables["parameters"]
        return base | {name: self.number(x, base) for name, x in own.items()}

    @staticmethod
    def number(value, values):
        return eval(value, {}, values) if isinstance(value, str) else value

    def at(self, name):
        return int(np.argmin(abs(self.z - self.tables["nodes"][name][2])))

    def pressures(self, values):
        """For the back and the front: at rest, active, passive and the modulus. Then the water."""
        z, layers = self.inside, self.soil["layers"]

        def key(table, name):
            return self.number(table.get(name, 0.0), values)

        own = np.sum([z < x["top"] for x in layers], axis=0) - 1
        phi, c, k = (np.array([key(x, y) for x in layers])[own] for y in ("phi", "c", "k"))
        ka, k0 = np.tan(np.radians(45 - phi / 2)) ** 2, 1 - np.sin(np.radians(phi))
        faces, water = [], 0.0
        for sign, surface, table, load in (
            (1.0, key(self.soil, "surface"), key(self.soil, "water"), key(self.soil, "surcharge")),
            (-1.0, key(self.wall, "dredge"), key(self.wall, "water"), 0.0),
        ):
            stress = load - 10.0 * np.maximum(min(table, surface) - z, 0.0)
            for layer, end in zip(layers, [*(x["top"] for x in layers[1:]), -1e3], strict=True):
                thickness = np.maximum(min(layer["top"], surface) - np.maximum(z, end), 0.0)
                stress = stress + key(layer, "unit_weight") * thickness
            active = np.maximum(ka * stress - 2 * c * np.sqrt(ka), 0.0)
            limits = k0 * stress, active, stress / ka + 2 * c / np.sqrt(ka)
            faces.append([*(x * (z < surface) for x in limits), k])
            water = water + sign * 10.0 * np.maximum(table - z, 0.0)
        return np.array(faces).transpose(1, 0, 2), water

    def loads(self, case):
        found = np.zeros(len(self.z))
        for load in self.tables["cases"][case].get("loads", ()):
            found[self.at(load["node"])] += self.number(load["force"][1], self.values(case))
        return found

    def _beam(self):
        """The stiffness of each element, and of all as an upper band."""
        h, one = self.lengths, np.ones(len(self.lengths))
        rows = [
            [12 * one, 6 * h, -12 * one, 6 * h],
            [6 * h, 4 * h * h, -6 * h, 2 * h * h],
            [-12 * one, -6 * h, 12 * one, -6 * h],
            [6 * h, 2 * h * h, -6 * h, 4 * h * h],
        ]
        blocks, band = np.array(rows) * self.rigidity / h**3, np.zeros((4, 2 * len(self.z)))
        for i, j in zip(*np.triu_indices(4), strict=True):
            band[3 + i - j, j : j + 2 * len(h) : 2] += blocks[i, j]
        return blocks, band

    def _step(self, state, values, loads):
        """Find an equilibrium by Newton with bisection, and move the offsets."""
        ((rest, active, passive, k), water), (blocks, band) = self.pressures(values), self._beam()
        sides, count = np.array([[-1.0], [1.0]]), len(self.z)
        dofs = 2 * np.arange(count - 1) + np.arange(4)[:, None]

        def balance(u):
            trial = rest + k * (sides * u[2 * self.node] - state.offsets)
            pressure, ends = (
                np.clip(trial, active, passive),
                np.einsum("ije,je->ie", blocks, u[dofs]),
            )
            residual = -np.bincount(dofs.ravel(), ends.ravel())
            residual[::2] += loads + np.bincount(
                self.node, self.weight * (water - sides.T[0] @ pressure)
            )
            slope = self.weight * (k * np.where(trial == pressure, 1.0, 1e-8)).sum(axis=0)
            slope, pulls = np.bincount(self.node, slope), {}
            for name, (node, stiffness, prestress, start) in state.ties.items():
                pulls[name] = max(prestress + stiffness * (u[2 * node] - start), 0.0)
                residual[2 * node] -= pulls[name]
                slope[node] += stiffness * (pulls[name] > 0.0)
            return residual, slope, (trial - pressure) / k, pulls, ends

        for _ in range(300):
            residual, slope, slips, state.pulls, ends = balance(state.u)
            tangent = band.copy()
            tangent[3, ::2] += slope
            change, short, long = solveh_banded(tangent, residual), 0.0, 1.0
            if abs(change).max() < 1e-8:
                state.offsets, state.moment = state.offsets + slips, abs(ends[1]).max()
                return
            for _ in range(30 if change @ balance(state.u + change)[0] < -1e-9 else 0):
                middle = 0.5 * (short + long)
                past = change @ balance(state.u + middle * change)[0] < 0.0
                short, long = (short, middle) if past else (middle, long)
            state.u = state.u + long * change
        raise RuntimeError("the wall has no equilibrium")

    def solve(self, steps):
        """For each case of a single chain: `top`, `u`, `M`, and `pull_NAME` of each tie."""
        state = SimpleNamespace(u=np.zeros(2 * len(self.z)), ties={}, pulls={}, offsets=0.0)
        found, before, loads = {}, None, 0.0
        for name, case in self.tables["cases"].items():
            values, wanted = self.values(name), self.loads(name)
            ties = {
                k: x for k, x in self.tables["ties"].items() if k not in case.get("without", ())
            }
            new = {
                k: (
                    self.at(x["node"]),
                    x["stiffness"],
                    self.number(x.get("prestress", 0.0), values),
                )
                for k, x in ties.items()
                if k not in state.ties
            }
            jacks = np.zeros(len(self.z))
            for node, _, prestress in new.values():
                jacks[node] -= prestress
            for share in np.arange(1, steps + 1) / steps if before and jacks.any() else ():
                self._step(state, before, loads + share * jacks)
            state.ties |= {k: (*x, state.u[2 * x[0]]) for k, x in new.items()}
            for gone in state.ties.keys() - ties.keys():
                loads = loads - state.pulls[gone] * np.eye(len(self.z))[state.ties.pop(gone)[0]]
            for share in np.arange(1, steps + 1) / steps if before else [1.0]:
                now = {k: x + (1 - share) * ((before or values)[k] - x) for k, x in values.items()}
                self._step(state, now, (1 - share) * loads + share * wanted)
            before, loads = values, wanted
            found[name] = {"top": state.u[0], "u": abs(state.u[::2]).max(), "M": state.moment}
            found[name] |= {f"pull_{k}": x for k, x in state.pulls.items()}
        return found
