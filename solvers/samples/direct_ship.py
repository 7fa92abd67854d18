"""The direct solve of a berthing on yielding members: one step from the nominal solution.

The load history makes no difference as long as nothing that has yielded unloads. The answer is
accepted where that still holds at the end, and where the conditions of `direct` are met.
"""

from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, Mask, any_lane, splat
from ...core.statuses import CONVERGED, NOT_CONVERGED
from ...elements.history import commit_history, reset_history, revert_history, save_history
from ...elements.tables.memory_rows import Memory
from ..assembly import FORCES, assemble
from ..buckling import p_delta_fraction
from ..constraints import apply_constraints
from ..control import (
    ENERGY_CONTROL,
    LoadPhase,
    PhaseResult,
    depends_on_path,
    fill_residual,
    set_factor,
    ship_rates,
)
from ..linear.vectors import copy, copy_where, inner
from ..newton import control_of, newton
from ..outputs.passed_peaks import may_have_peaked
from ..outputs.reading import EVERY, copy_outputs, read_outputs
from ..path.linearisation import linearise, work_error
from ..system import System
from ..workspace import Workspace
from .direct import MOST_ITERATIONS, WORK_ERROR, judge_end, leave_start

SLOPE_STEP = 1e-4
"""The fraction of the structure's deflection by which a berthing is continued past its end, to test
whether anything that has yielded is unloading."""
MOST_STIFFENING = 0.01
"""The greatest relative stiffening, from yielded parts that unload, with which a one-step berthing
is accepted. It is then within about 0.1 % of the result of path following."""


class Guess(NamedTuple):
    """The nominal sample's berthing, which is scaled to give Newton's initial guess for another.

    The fields are the displacements that the ship adds, its force [kN], and its energy [kNm]. An
    energy of 0 means that there is no guess.
    """

    berthed: Values
    force: float
    energy: float


@kernel
def _stiffening(system: System, workspace: Workspace, phase: LoadPhase, force: Lanes) -> Lanes:
    """Return the relative gain in stiffness against a ship once a berthing's end is committed.

    It compares a small further push, with the plastic history committed, to the tangent from before
    the commit. It is near zero unless something that has yielded is unloading.
    """
    u, unit, (moved, compliance) = workspace.u, workspace.unit, ship_rates(system, workspace)
    rise = SLOPE_STEP * moved / compliance
    copy(u, workspace.best)
    for i in range(system.free):
        u[i] += rise * unit[i]
    set_factor(system, workspace, phase, force + rise)
    found = assemble(system, workspace, workspace.matrix, FORCES, False)
    fill_residual(system, workspace, phase, force + rise, found)
    copy(workspace.best, u)
    return abs(inner(system.free, unit, workspace.residual) / (rise * compliance))


@routine
def berth_directly(
    memory: Memory,
    system: System,
    workspace: Workspace,
    phase: LoadPhase,
    guess: Guess,
    active: Mask,
) -> tuple[PhaseResult, Lanes]:
    """Solve the berthing of the `active` samples in one step, on members that may yield.

    Return the result, and the fraction of the P-delta effect that a first-order solution needs (0
    if far from buckling, up to 1). The outputs are left in `workspace.outputs.at_checkpoint`.
    Samples that need path following are NOT_CONVERGED, with their displacements and history reset
    to the start.
    """
    u, zero, one = workspace.u, splat(0.0), splat(1.0)
    registers = workspace.registers
    energy, slender = registers[system.scalars.energy], zero
    first = leave_start(system, workspace, phase, active)
    size = np.where(active, np.sqrt(energy / guess.energy), 0.0)
    for i in range(system.free):
        u[i] += size * guess.berthed[i]
    control = control_of(ENERGY_CONTROL, energy, MOST_ITERATIONS)
    end = newton(system, workspace, phase, control, size * guess.force, active)
    (good, displacement, fall), force = judge_end(system, workspace, end), end.factor
    good &= end.stable_under_load & (force > 0.0) & (fall == 0.0)
    if any_lane(good) and depends_on_path(system):
        last = linearise(system, workspace, phase, force)
        good &= ~(work_error(system, workspace, first, last) > WORK_ERROR * energy)
    if any_lane(good):
        read_outputs(system, workspace, workspace.outputs.now, EVERY)
        good &= ~may_have_peaked(system, workspace, good)
        copy_outputs(good, workspace.outputs.now, workspace.outputs.at_checkpoint)
        slender = p_delta_fraction(system, workspace, u, good)
        if system.preloaded:
            save_history(memory, registers, good)
        commit_history(memory, system.data, registers, u, good)
        turned = good & ~(_stiffening(system, workspace, phase, force) <= MOST_STIFFENING)
        if system.preloaded:
            revert_history(memory, registers, turned)
        else:
            reset_history(memory, registers, turned)
        good &= ~turned
    copy_where(active & ~good, workspace.start, u)
    apply_constraints(system, registers, u, True)
    set_factor(system, workspace, phase, np.where(good, force, 0.0))
    status = np.where(good, CONVERGED, NOT_CONVERGED)
    return PhaseResult(status, force, one, displacement, zero, zero), np.where(good, slender, 0.0)
