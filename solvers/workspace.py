"""The working arrays in which one thread solves four samples at once, one per SIMD lane."""

from typing import Any, NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, Rows, scratch_rows
from ..core.simd.lanes import LANES, Lanes
from ..core.simd.records import by_reference
from ..core.tape.registers import Program
from ..elements.blocks.block import BlockState
from ..elements.foundation import LateralReaction, PointValues, ShaftReaction, ShapeValues
from ..elements.inelastic_recovery import Inelastic
from ..elements.subinterval_state import Axial, BaseLoad, Bending, SoilLoad, SubintervalStates
from .linear.factorisation import Matrix
from .system import System


class OutputValue(NamedTuple):
    """The value of one output, with where it occurs and the section forces there.

    For a greatest value along members, `place` is the subinterval's row in `SubintervalStates` plus
    half the relative position (0 to 1) within it. The other fields are the `Forces` [kN, kNm] at
    that place and in that state. They are filled in only when `System.recording` is enabled.
    """

    value: Lanes
    place: Lanes
    N: Lanes
    Vy: Lanes
    Vz: Lanes
    T: Lanes
    My: Lanes
    Mz: Lanes
    most_compression: Lanes
    most_My: Lanes
    most_Mz: Lanes


class SpringValues(NamedTuple):
    """The recorded force [kN, or kNm if rotational] and stored energy [kNm] of a spring."""

    force: Lanes
    energy: Lanes


class StationValues(NamedTuple):
    """The recorded state of the soil at one place along a member.

    `x`, `y` and `z` are the soil's reaction on the member along its local axes [kN/m], and `energy`
    is what the soil stores per metre [kNm/m].
    """

    x: Lanes
    y: Lanes
    z: Lanes
    energy: Lanes
    deflection: Lanes
    """The deflection of the p-y spring [m]: the larger one, if y and z have separate springs."""
    mobilised: Lanes
    """The size of the lateral soil reaction at this place [kN/m]: the resultant of y and z or, if
    they have separate springs, that of the more deflected one. For a wall, it is the change from
    rest of the earth pressure on its front face [kPa], positive towards passive."""
    slip: Lanes
    """The absolute axial slip between the shaft and the soil [m]."""


MOST_POINTS = 3
"""The greatest number of soil Gauss points in a subinterval of an element. Soil with a load history
is recorded at these points, in place of separate output stations."""


class Recorded(NamedTuple):
    """The recorded results: a `SpringValues` per spring, and a `StationValues` per soil station."""

    springs: LaneArray
    stations: LaneArray


@by_reference
class OutputValues(NamedTuple):
    """The arrays that track every output along a load path, with one item per output.

    `now`, `worst`, `at_checkpoint` and `nearby` hold an `OutputValue`: the present one, the
    greatest so far, a saved copy, and one a little further along the path. `slope` is the
    derivative along the path. `last_value` and `last_slope` are those at the start of the step.
    """

    now: LaneArray
    worst: LaneArray
    at_checkpoint: LaneArray
    nearby: LaneArray
    slope: LaneArray
    last_value: LaneArray
    last_slope: LaneArray


LOAD_FACTOR, SHIP_FORCE, SHIP_FORCE_AT_ORIGIN, FACTOR_AT_CHECKPOINT = range(4)
"""Indices into `Workspace.factors`: the load factor, the berthing force [kN], the berthing force at
the start of the step, and the factor that belongs to `Workspace.checkpoint`."""
EARLIER_WORK, SHIP_STRIDE = 4, 5
"""Indices into `Workspace.factors`, for staged analysis.

EARLIER_WORK is an energy [kNm] of the previous stage's state, which gives the convergence test a
scale when the structure is unloaded. SHIP_STRIDE limits a berthing step: sqrt(work done so far) may
grow by this fraction of sqrt(berthing energy). 0 sets no limit.
"""
LOAD_SCALE, SHIP_SCALE = 6, 7
"""Indices into `Workspace.factors`: the two scale factors of Newton's initial guess for a sample.

The guess is LOAD_SCALE times the displacements that the loads cause at the nominal parameter
values, plus SHIP_SCALE times those that the berthing adds, each corrected for the parameters.
"""
SLENDER_AT_PEAK = 8
"""Index into `Workspace.factors`: the result of the buckling check at the peaks of a ship's force.

It is the fraction of the P-delta effect that the last first-order load path needed there: 0 for a
critical load factor above 15, rising to 1 at 10.
"""


@by_reference
class Workspace(NamedTuple):
    """All arrays that the solver writes, for one thread and four samples at once.

    The vectors of forces and displacements cover every degree of freedom, free or not.
    """

    registers: LaneArray
    rows: Rows[int]
    """For each of the four SIMD lanes, the row of the sample that it is solving."""
    factors: LaneArray
    u: LaneArray
    """The present displacements [m] and rotations [rad] of all degrees of freedom."""
    internal: LaneArray
    loads: LaneArray
    berthing: LaneArray
    """The nodal load vector of a unit berthing force."""
    released: LaneArray
    """The nodal forces from what held the previous stage in equilibrium and is now gone, such as a
    ship or a removed part. They act as loads that fade to zero over the stage."""
    added: LaneArray
    """The change of the load vector in a construction stage. The stage's load-displacement curve is
    drawn for this load pattern."""
    start: LaneArray
    """The displacements at the start of the present load phase or construction stage."""
    origin: LaneArray
    """The displacements at the start of the present step."""
    direction: LaneArray
    """The predictor of a step: the rate of the displacements with respect to the controlled
    displacement, or to the pseudo-time in load stepping."""
    pdelta_rate: LaneArray
    """The derivative of the internal forces with respect to the load factor or berthing force. It
    comes from the P-delta effect of loads that act along the axes of elements."""
    residual: LaneArray
    correction: LaneArray
    unit: LaneArray
    """The tangent displacements for a unit of the phase's reference load q: the a in K a = q."""
    last_unit: LaneArray
    """The displacements per unit load factor or ship's force, K^-1 q, from each sample's own last
    Newton iteration under displacement control. `unit` is overwritten while other samples iterate.
    """
    base: LaneArray
    step: LaneArray
    best: LaneArray
    """The displacements at the greatest load factor, or ship's work, so far on the load path.
    Elsewhere it is scratch space for a copy of `u`."""
    checkpoint: LaneArray
    """The displacements at the start of the last step that clearly raised the greatest load. The
    approach to a collapse is repeated from here."""
    outputs: OutputValues
    matrix: Matrix
    point_values: PointValues
    block: BlockState
    states: SubintervalStates
    states_ahead: SubintervalStates
    """The forces and displacements within elements a little further along the path, from which the
    slopes of outputs are found."""
    is_ahead: Rows[int]
    """For each element, 1 if its results in `states_ahead` are up to date, and else 0."""
    recorded: Recorded


def new_matrix(system: System) -> Matrix:
    """Allocate a system's tangent stiffness matrix, with an upper triangle in second order."""
    upper = system.sparsity.upper if system.data.second_order else 0
    return Matrix(LaneArray(system.sparsity.upper + upper), LaneArray(system.free), upper)


def _new_states(subintervals: int) -> SubintervalStates:
    kinds = Axial, Bending, Bending, SoilLoad, Inelastic, BaseLoad
    return SubintervalStates(*(LaneArray(subintervals, kind) for kind in kinds))


def new_workspace(system: System, program: Program, dofs: int, subintervals: int) -> Workspace:
    """Allocate the working arrays of one thread.

    `dofs` and `subintervals` are the structure's numbers of degrees of freedom and of integration
    subintervals. `program` supplies the initial registers.
    """
    points, outputs = len(system.data.points), len(system.outputs)
    stations = int(np.diff(system.recording.groups.field("stations")).sum())
    if system.data.memory is not None:
        stations = MOST_POINTS * subintervals
    blocks = system.data.blocks
    size, constants = (
        int(np.diff(blocks.field(x)).max(initial=1)) for x in ("springs", "constants")
    )
    others: dict[str, Any] = {
        "registers": program.registers(),
        "rows": scratch_rows(LANES),
        "factors": LaneArray(9),
        "outputs": OutputValues(
            **{
                x: LaneArray(outputs, OutputValue)
                for x in ("now", "worst", "at_checkpoint", "nearby")
            },
            **{x: LaneArray(outputs) for x in ("slope", "last_value", "last_slope")},
        ),
        "matrix": new_matrix(system),
        "point_values": PointValues(
            scratch_rows(points),
            LaneArray(points, LateralReaction),
            LaneArray(points, ShaftReaction),
            LaneArray(points),
            LaneArray(points, ShapeValues),
            LaneArray(points, ShapeValues),
        ),
        "block": BlockState(*map(LaneArray, (constants, size, size, size * (size + 1) // 2))),
        "recorded": Recorded(
            LaneArray(len(system.data.springs), SpringValues),
            LaneArray(stations, StationValues),
        ),
        "states": _new_states(subintervals),
        "states_ahead": _new_states(subintervals),
        "is_ahead": scratch_rows(len(system.data.elements)),
    }
    vectors: Any = {name: LaneArray(dofs) for name in Workspace._fields if name not in others}
    return Workspace(**vectors, **others)
