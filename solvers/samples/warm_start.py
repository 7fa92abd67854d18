"""Newton's initial guess: the nominal solution, corrected for a sample's parameters and scaled."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.simd.arrays import LaneArray
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, splat
from ..system import System
from ..workspace import LOAD_SCALE, SHIP_SCALE, Workspace

CONSTANT = -1
"""The marker in `Predictor.registers` for a factor of 1 in place of a parameter.

Each term of that quadratic in the parameters is a product of two factors, so a linear term has one
such marker.
"""


class Predictor(NamedTuple):
    """A quadratic in the parameters that predicts how displacements differ from the nominal ones.

    Each term is a displacement shape times two factors. A factor is a parameter's deviation from
    its nominal value, clipped to bounds. The terms are stored in groups of four.
    """

    shapes: NDArray[np.float64]
    """The displacement vector that multiplies each term of a quadratic in the parameters. The terms
    are stored in groups of four, so the indices are group, free degree of freedom, and term in the
    group."""
    registers: NDArray[np.int64]
    """Which two parameters each term of a quadratic multiplies, as an array of shape (terms, 2). An
    item is the parameter's register (value slot), or CONSTANT for a factor of 1."""
    bounds: NDArray[np.float64]
    """The nominal value, and the least and greatest deviation from it, of both parameters in each
    term of a quadratic. The shape is (terms, 2, 3). A sample's deviation is clipped to those
    bounds."""


class WarmStart(NamedTuple):
    """The nominal sample's solution, from which Newton starts for the other samples.

    All is zero if there is no such solution. `loaded` are the displacements under the loads.
    `force` [kN] and `energy` [kNm] are the ship's. The two predictors correct the displacements for
    a sample's parameters.
    """

    loaded: NDArray[np.float64]
    load_work: float
    """The scalar product of the nominal loads and their displacements `loaded` [kNm]."""
    berthed: NDArray[np.float64]
    """The displacements that the nominal berthing adds to those under the loads."""
    force: float
    energy: float
    loaded_change: Predictor
    berthed_change: Predictor
    on_trial: bool = False
    """Whether only the direct solve is tried, as when fitting the predictors. A sample that needs
    path following is then left as NOT_CONVERGED."""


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
    """Add `size` times a first guess of each sample's displacements to `workspace.u`.

    The guess is `nominal`, the displacements at the nominal parameter values, plus `change`, a
    fitted quadratic in the sample's deviations from those values.
    """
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
    """Add Newton's initial guess of the displacements under the loads to `workspace.u`."""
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
    """Add Newton's initial guess of the displacements from a berthing to `workspace.u`.

    The nominal berthing is scaled by the square root of the ratio of the energies. Return the guess
    of the ship's force [kN].
    """
    size = np.sqrt(energy / start.energy) if start.energy > 0.0 else splat(0.0)
    workspace.factors[SHIP_SCALE] = size
    _add(workspace, size, start.berthed, start.berthed_change)
    return size * start.force
