"""Direct differentiation: how an equilibrium shifts when its parameters do.

For a slightly shifted sample, the forces at the converged displacements are slightly out of
balance. One solve with the factorised tangent gives the first-order change of the displacements.
Differences of the outputs between opposite shifts are then derivatives, for any parameter.
"""

from typing import NamedTuple

from ...core.aliases import Values
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import LANES, Lanes, splat
from ...core.statuses import CONVERGED
from ..assembly import FORCES, TANGENT, assemble
from ..control import (
    ENERGY_CONTROL,
    LOAD_CONTROL,
    LoadPhase,
    begin_berthing,
    depends_on_path,
    fill_residual,
    loading,
    set_factor,
)
from ..linear.factorisation import Matrix, factorise
from ..linear.vectors import copy
from ..newton import control_of, correct
from ..outputs.reading import EVERY, read_outputs
from ..system import System
from ..workspace import SHIP_FORCE, Workspace
from .batch import load_samples, store_outputs, store_status

PASSES = 6
"""The number of iterations that restore equilibrium after a parameter is perturbed for a gradient,
in a berthing with P-delta forces or hull friction. One is not enough there, since the linearised
energy equation leaves out small terms of both."""
FOLLOWING_PASSES = 24
"""The number of iterations that restore equilibrium after a parameter is perturbed for a gradient,
where distributed soil moments are proportional to the lateral reaction (PISA sand). The tangent
leaves out that dependence, so in a short pile each iteration may only halve the error."""


@kernel
def _factorise_here(system: System, workspace: Workspace, matrix: Matrix) -> None:
    assemble(system, workspace, matrix, TANGENT, False)
    factorise(system.sparsity.pattern, matrix, workspace.correction)


@routine
def _shift(
    system: System, workspace: Workspace, matrix: Matrix, phase: LoadPhase, factor: Lanes
) -> None:
    """Restore the equilibrium of perturbed samples, reusing the factorised tangent `matrix`."""
    control = control_of(
        ENERGY_CONTROL if phase.berthing else LOAD_CONTROL,
        workspace.registers[system.scalars.energy],
        1,
    )
    passes = PASSES if phase.berthing and depends_on_path(system) else 1
    for _ in range(FOLLOWING_PASSES if system.data.following else passes):
        set_factor(system, workspace, phase, factor)
        found = assemble(system, workspace, matrix, FORCES, phase.berthing)
        state = fill_residual(system, workspace, phase, factor, found)
        factor = factor + correct(system, workspace, matrix, phase, control, factor, state)[0]
        for i in range(system.free):
            workspace.u[i] += workspace.correction[i]
    set_factor(system, workspace, phase, factor)


class Nearby(NamedTuple):
    """A request to solve samples as small perturbations of the one just solved, for a gradient.

    It applies only if `wanted`. `spare` is room for a second tangent, and `force` is the berthing
    force [kN] of the solved sample.
    """

    wanted: bool
    spare: Matrix
    force: float


@routine
def solve_shifted(
    system: System,
    workspace: Workspace,
    spare: Matrix,
    force: float,
    samples: Values,
    results: Values,
) -> None:
    """Fill the results of samples close to the one just solved in the workspace, to first order.

    `force` is that sample's berthing force [kN]. If a berthing follows loads, `spare` receives the
    tangent under the loads alone.
    """
    berthing, u, one = len(system.berthing) > 0, workspace.u, splat(1.0)
    preloaded = berthing and system.preloaded
    solved, loaded = workspace.best, workspace.direction
    copy(u, solved)
    copy(workspace.start, loaded)
    _factorise_here(system, workspace, workspace.matrix)
    if preloaded:
        copy(loaded, u)
        workspace.factors[SHIP_FORCE] = splat(0.0)
        _factorise_here(system, workspace, spare)
    for first in range(0, samples.shape[0], LANES):
        for k in range(LANES):
            workspace.rows[k] = first + k if first + k < samples.shape[0] else first
        load_samples(system, workspace, samples)
        workspace.factors[SHIP_FORCE] = splat(0.0)
        phase = loading(workspace)
        if berthing:
            copy(loaded, u)
            if preloaded:
                _shift(system, workspace, spare, phase, one)
            phase = begin_berthing(system, workspace)
        copy(solved, u)
        _shift(system, workspace, workspace.matrix, phase, splat(force) if berthing else one)
        read_outputs(system, workspace, workspace.outputs.now, EVERY)
        store_outputs(system, workspace, results)
        store_status(system, workspace, results, splat(CONVERGED))
