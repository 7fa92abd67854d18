"""The tangent at a point of the load path, from which steps are predicted and judged."""

from typing import NamedTuple

import numpy as np

from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, Mask, splat
from ...elements.tables.indices import NONE
from ..assembly import TANGENT, assemble
from ..control import LoadPhase, fill_residual, set_factor, sliding
from ..linear.factorisation import factorise
from ..newton import unit_response
from ..pdelta import pdelta_work_error
from ..system import System
from ..workspace import Workspace


class PathPoint(NamedTuple):
    """An equilibrium state on the load path, with the tangent there.

    `factor` is the load factor or the ship's force. Four fields count from the start of the step:
    the work-conjugate `displacement`, the work `absorbed` [kNm], the part `slid` of the
    displacement that hull friction works on, and the part `of_structure` that is not fender
    compression. `compliance`, `slide_rate` and `structure_rate` are the derivatives of those three
    displacements with respect to `factor`.
    """

    displacement: Lanes
    absorbed: Lanes
    slid: Lanes
    of_structure: Lanes
    factor: Lanes
    stored_energy: Lanes
    movement_ratio: Lanes
    compliance: Lanes
    slide_rate: Lanes
    structure_rate: Lanes


@routine
def linearise(system: System, workspace: Workspace, phase: LoadPhase, factor: Lanes) -> PathPoint:
    """Assemble and factorise the tangent at the present displacements, and return that path point.

    The tangent displacements per unit of the factor are left in `workspace.unit`.
    """
    set_factor(system, workspace, phase, factor)
    found = assemble(system, workspace, workspace.matrix, TANGENT, phase.berthing)
    state = fill_residual(system, workspace, phase, factor, found)
    factorise(system.sparsity.pattern, workspace.matrix, workspace.correction)
    compliance = unit_response(system, workspace, workspace.matrix, phase)
    slide_rate, structure_rate = splat(0.0), compliance
    if phase.berthing:
        slide_rate = sliding(system, workspace, workspace.unit)
        slide_rate += workspace.registers[system.scalars.sliding_flexibility]
        if system.fender != NONE:
            structure_rate -= workspace.unit[system.data.springs[system.fender].dof]
    return PathPoint(
        state.displacement,
        state.absorbed,
        state.slid,
        state.of_structure,
        factor,
        found.stored_energy,
        found.movement_ratio,
        compliance,
        slide_rate,
        structure_rate,
    )


@kernel
def aim(system: System, workspace: Workspace, at: PathPoint, chosen: Mask) -> None:
    """Set the predictor `workspace.direction` of the `chosen` samples to the tangent at `at`.

    `at` must be the point that was linearised last.
    """
    for i in range(system.free):
        workspace.direction[i] = np.where(
            chosen, workspace.unit[i] / at.compliance, workspace.direction[i]
        )


@routine
def work_error(system: System, workspace: Workspace, here: PathPoint, there: PathPoint) -> Lanes:
    """Estimate the error [kNm] in the ship's work over a step, from taking the path as straight.

    It comes from hull friction and P-delta forces. Friction gives none where the structure slides
    in proportion to its displacement. The tangents at both ends are used, since on a path that
    bends twice one of them may lie along the chord.
    """
    by_first = there.of_structure / here.structure_rate
    by_last = there.of_structure / there.structure_rate
    off = np.maximum(
        abs(by_first * here.slide_rate - there.slid), abs(by_last * there.slide_rate - there.slid)
    )
    error = off * abs(there.factor - here.factor) / 6.0
    if system.data.second_order:
        error += np.maximum(
            pdelta_work_error(system, workspace, workspace.direction, by_first * here.compliance),
            pdelta_work_error(system, workspace, workspace.unit, by_last),
        )
    return error
