"""The memory in which one thread solves four samples at once, and reads their outputs."""

from typing import Any, NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, Rows, scratch_rows
from ..core.simd.lanes import LANES, Lanes
from ..core.simd.records import by_reference
from ..core.tape.registers import Program
from ..elements.blocks.block import BlockState
from ..elements.foundation import LateralReaction, PointValues, ShaftReaction, ShapeValues
from ..elements.inelastic_recovery import Inelastic
from ..elements.recovery import Axial, BaseLoad, Bending, SoilLoad, SubintervalStates
from .linear.factorisation import Matrix
from .system import System


class OutputValue(NamedTuple):
    """For a peak, `place` is its row of `SubintervalStates` plus half its share of that length.

    The rest are the `Forces` there and then, which only a solve with recording fills in.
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
    """The state of a spring."""

    force: Lanes
    energy: Lanes


class StationValues(NamedTuple):
    """What the soil exerts per metre along the local axes, and the energy that it stores."""

    x: Lanes
    y: Lanes
    z: Lanes
    energy: Lanes
    deflection: Lanes
    """The larger that a lateral spring has."""
    mobilised: Lanes
    """The force in that spring. For a wall, the rise in pressure on its front."""
    slip: Lanes
    """The size of that along the shaft."""


MOST_POINTS = 3
"""Of a subinterval. Soil with memory is recorded at those, and has no stations."""


class Recorded(NamedTuple):
    """`SpringValues` and `StationValues`."""

    springs: LaneArray
    stations: LaneArray


@by_reference
class OutputValues(NamedTuple):
    """For each output: its `OutputValue` now and at its worst, and its slope along a path."""

    now: LaneArray
    worst: LaneArray
    at_checkpoint: LaneArray
    nearby: LaneArray
    slope: LaneArray
    last_value: LaneArray
    last_slope: LaneArray


LOAD_FACTOR, SHIP_FORCE, SHIP_FORCE_AT_ORIGIN, FACTOR_AT_CHECKPOINT = range(4)
"""The items of `Workspace.factors`."""
EARLIER_WORK, SHIP_STRIDE = 4, 5
"""Two more, for a chain. The size of the state before, beside which an unloaded one converges; and
the share of the root of its energy that a ship may spend in a step, or 0 for any."""
LOAD_SCALE, SHIP_SCALE = 6, 7
"""And the multiples of the nominal solution's two parts from which Newton has started."""
SLENDER_AT_PEAK = 8
"""The share of the second order that the last path called for at a peak of the ship's force."""


@by_reference
class Workspace(NamedTuple):
    """All that the solver writes. Vectors cover every degree of freedom."""

    registers: LaneArray
    rows: Rows[int]
    """The sample in each lane."""
    factors: LaneArray
    u: LaneArray
    """The displacements."""
    internal: LaneArray
    loads: LaneArray
    berthing: LaneArray
    """The loads of a unit berthing force."""
    released: LaneArray
    """What held the state before in equilibrium and has gone, such as a ship. It fades out."""
    added: LaneArray
    """The change of the loads in a stage, against which its path is drawn."""
    start: LaneArray
    """The displacements at the start of the stage."""
    origin: LaneArray
    """The displacements at the start of the step."""
    direction: LaneArray
    """How those change with the stage's own displacement."""
    pdelta_rate: LaneArray
    """How the internal forces change with the stage's factor, through loads along elements."""
    residual: LaneArray
    correction: LaneArray
    unit: LaneArray
    """The displacements from a unit of the stage's load."""
    last_unit: LaneArray
    """Under displacement control, those that each lane had in its own last iteration."""
    base: LaneArray
    step: LaneArray
    best: LaneArray
    """The displacements under the greatest load so far."""
    checkpoint: LaneArray
    """Those before the last step that raised it clearly."""
    outputs: OutputValues
    matrix: Matrix
    point_values: PointValues
    block: BlockState
    states: SubintervalStates
    states_ahead: SubintervalStates
    """The results of the subintervals a little further along the path."""
    is_ahead: Rows[int]
    """For each element, whether `states_ahead` is up to date."""
    recorded: Recorded


def new_matrix(system: System) -> Matrix:
    """Room for a tangent."""
    upper = system.sparsity.upper if system.data.second_order else 0
    return Matrix(LaneArray(system.sparsity.upper + upper), LaneArray(system.free), upper)


def _new_states(subintervals: int) -> SubintervalStates:
    kinds = Axial, Bending, Bending, SoilLoad, Inelastic, BaseLoad
    return SubintervalStates(*(LaneArray(subintervals, kind) for kind in kinds))


def new_workspace(system: System, program: Program, dofs: int, subintervals: int) -> Workspace:
    """Room for one thread, for a structure with so many degrees of freedom and subintervals."""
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
