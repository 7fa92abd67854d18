"""Ways into the solver that users do not have."""

import numpy as np
from scipy import sparse

from jettyfem.core.simd.jit import entry
from jettyfem.core.simd.lanes import any_lane, splat
from jettyfem.solvers.assembly import TANGENT, assemble
from jettyfem.solvers.control import LOAD_CONTROL, loading, set_factor
from jettyfem.solvers.linear.factorisation import factorise, solve
from jettyfem.solvers.linear.vectors import clear
from jettyfem.solvers.newton import control_of, newton
from jettyfem.solvers.samples.batch import load_samples

ASSEMBLE, SOLVE, NEWTON = range(3)


@entry
def probe(system, workspace, row, task, iterations):
    load_samples(system, workspace, row)
    set_factor(system, workspace, loading(workspace), splat(1.0))
    if task == NEWTON:
        clear(workspace.u)
        one = splat(1.0)
        return any_lane(
            newton(
                system,
                workspace,
                loading(workspace),
                control_of(LOAD_CONTROL, one, iterations),
                one,
                one > 0.0,
            ).converged
        )
    assemble(system, workspace, workspace.matrix, TANGENT, True)
    if task == SOLVE:
        factorise(system.sparsity.pattern, workspace.matrix, workspace.correction)
        solve(system.sparsity.pattern, workspace.matrix, workspace.residual, workspace.correction)
    return True


@entry
def probe_with_memory(system, workspace):
    assemble(system, workspace, workspace.matrix, TANGENT, True)


def newton_from_rest(model, parameters, iterations):
    engine = model.response()._engine
    return probe(
        engine.discretisation.system,
        engine.discretisation.workspace(),
        engine.rows(parameters, 1),
        NEWTON,
        iterations,
    )


class Assembled:
    """Forces and tangent of a case at any displacements, starting from its solution."""

    def __init__(self, model, case=None):
        engine = model.response(case)._engine
        self.system = engine.discretisation.system
        self.workspace = engine.discretisation.workspace()
        self.row = engine.rows({}, 1)
        engine.solve_in(self.workspace, self.row)
        self.size = self.system.free
        self.solution = self.workspace.u[: self.size, 0].copy()

    def forces(self, u, task=ASSEMBLE):
        self.workspace.u[: self.size] = u[:, None]
        if self.system.data.memory is None:
            probe(self.system, self.workspace, self.row, task, 0)
        else:
            probe_with_memory(self.system, self.workspace)
        return self.workspace.internal[: self.size, 0].copy()

    def tangent(self, u):
        self.forces(u)
        pattern, matrix = self.system.sparsity.pattern, self.workspace.matrix
        rows, starts = pattern.rows.values[:, 0], pattern.starts.values[:, 0]
        lower, upper = (
            sparse.csc_array(
                (matrix.values[first : first + len(rows), 0], rows, starts), (self.size,) * 2
            )
            for first in (0, matrix.upper)
        )
        return (lower + sparse.triu(upper.T, 1)).tocsc()

    def tangent_error(self, most=1.4):
        """How far the tangent is from central differences, relative to the terms that it sums."""
        u = self.solution * (
            1.0 if self.system.data.memory is None else np.linspace(0.3, most, self.size)
        )
        change = 1e-6 * u * np.random.default_rng(0).normal(size=len(u))
        difference = (self.forces(u + change) - self.forces(u - change)) / 2
        tangent = self.tangent(u)
        return np.max(abs(tangent @ change - difference) / (abs(tangent) @ abs(change) + 1e-5))

    def solve(self, u, load):
        self.workspace.residual[: self.size] = np.asarray(load)[:, None]
        self.forces(u, SOLVE)
        return self.workspace.correction[: self.size, 0].copy()
