"""The fast way for a ship on members that yield: one step from the nominal solution.

A history makes no difference while all that has yielded goes on as it has. The answer stands where
that is still so at the end, and where `direct` would let it stand.
"""

from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, Mask, any_lane, splat
from ...core.statuses import CONVERGED, NOT_CONVERGED
from ...elements.history import commit_history, forget_history, keep_history, revert_history
from ...elements.tables.memory_rows import Memory
from ..assembly import FORCES, assemble
from ..buckling import second_order_share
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

NUDGE = 1e-4
"""The share of the way so far over which the rate at the end is taken."""
MOST_STIFFENING = 0.01
"""The most that `_turning` may be. One step is then within about 0.1 % of the path."""


class Guess(NamedTuple):
    """What the nominal ship adds to the displacements, its force, and its energy or else 0."""

    berthed: Values
    force: float
    energy: float


@kernel
def _stiffening(system: System, workspace: Workspace, phase: LoadPhase, force: Lanes) -> Lanes:
    """The share by which the history that has just been committed stiffens the way on."""
    u, unit, (moved, compliance) = workspace.u, workspace.unit, ship_rates(system, workspace)
    rise = NUDGE * moved / compliance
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
    """Berth some lanes, with their `second_order_share`. Their outputs are left `at_checkpoint`.

    Those that need their path end as NOT_CONVERGED, with the state and the history of the start.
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
        slender = second_order_share(system, workspace, u, good)
        if system.preloaded:
            keep_history(memory, registers, good)
        commit_history(memory, system.data, registers, u, good)
        turned = good & ~(_stiffening(system, workspace, phase, force) <= MOST_STIFFENING)
        if system.preloaded:
            revert_history(memory, registers, turned)
        else:
            forget_history(memory, registers, turned)
        good &= ~turned
    copy_where(active & ~good, workspace.start, u)
    apply_constraints(system, registers, u, True)
    set_factor(system, workspace, phase, np.where(good, force, 0.0))
    status = np.where(good, CONVERGED, NOT_CONVERGED)
    return PhaseResult(status, force, one, displacement, zero, zero), np.where(good, slender, 0.0)
