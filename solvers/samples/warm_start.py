"""Where Newton starts: the nominal solution, corrected for a sample's parameters and scaled."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.simd.arrays import LaneArray
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, splat
from ..system import System
from ..workspace import LOAD_SCALE, SHIP_SCALE, Workspace

CONSTANT = -1
"""In place of a register, for a factor that is 1."""


class Predictor(NamedTuple):
    """A vector as a sum of terms. Each is a shape times two factors, and four make a group.

    A factor is how far a parameter lies from its nominal value, within bounds.
    """

    shapes: NDArray[np.float64]
    """By group, free degree of freedom and term."""
    registers: NDArray[np.int64]
    """By term and factor."""
    bounds: NDArray[np.float64]
    """By those too: the nominal value, the least factor and the greatest."""


class WarmStart(NamedTuple):
    """The nominal solution. All zero if there is none."""

    loaded: NDArray[np.float64]
    load_work: float
    """The nominal loads times `loaded`."""
    berthed: NDArray[np.float64]
    """What the berthing adds to `loaded`."""
    force: float
    energy: float
    loaded_change: Predictor
    berthed_change: Predictor
    on_trial: bool = False
    """Whether a sample that needs its path is left open."""


@kernel
def _weight(predictor: Predictor, registers: LaneArray, term: int) -> Lanes:
    weight, bounds = splat(1.0), predictor.bounds
    for k in range(2):
        if predictor.registers[term, k] != CONSTANT:
            move = registers[predictor.registers[term, k]] - bounds[term, k, 0]
            held = np.minimum(np.maximum(move, bounds[term, k, 1]), bounds[term, k, 2])
            weight *= np.where(abs(move) > 0.0, held, 0.0)  # NaN is a parameter that is not given.
    return weight


@routine
def _add(
    workspace: Workspace, size: Lanes, nominal: NDArray[np.float64], change: Predictor
) -> None:
    u, registers, shapes = workspace.u, workspace.registers, change.shapes
    for i in range(len(nominal)):
        u[i] += size * nominal[i]
    for g in range(len(shapes)):
        a, b = _weight(change, registers, 4 * g), _weight(change, registers, 4 * g + 1)
        c, d = _weight(change, registers, 4 * g + 2), _weight(change, registers, 4 * g + 3)
        for i in range(len(nominal)):
            u[i] += size * (
                a * shapes[g, i, 0]
                + b * shapes[g, i, 1]
                + c * shapes[g, i, 2]
                + d * shapes[g, i, 3]
            )


@kernel
def start_loaded(system: System, workspace: Workspace, start: WarmStart) -> None:
    """Add a guess of what the loads do to the displacements."""
    size = splat(1.0)
    if start.load_work > 0.0 and not system.imposed:
        size = splat(0.0)
        for i in range(system.free):
            size += workspace.loads[i] * start.loaded[i]
        size /= start.load_work
    workspace.factors[LOAD_SCALE] = size
    _add(workspace, size, start.loaded, start.loaded_change)


@kernel
def start_berthed(workspace: Workspace, start: WarmStart, energy: Lanes) -> Lanes:
    """The same for the ship. Gives a guess of its force."""
    size = np.sqrt(energy / start.energy) if start.energy > 0.0 else splat(0.0)
    workspace.factors[SHIP_SCALE] = size
    _add(workspace, size, start.berthed, start.berthed_change)
    return size * start.force
