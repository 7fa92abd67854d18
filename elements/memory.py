"""Find the history of the soil at a Gauss point or under a toe, and read its law with it."""

from ..core.simd.arrays import LaneArray, Range, RowIndex
from ..core.simd.jit import kernel
from ..core.simd.lanes import Lanes, splat
from ..materials.masing import GREATEST, MemoryRow, Resistance, SoilSpring, masing
from ..materials.separation import gapping
from .tables.elastic_rows import Element, ElementData
from .tables.memory_rows import Memory


@kernel
def soil_spring(
    memory: Memory, data: ElementData, curve: Range, row: MemoryRow, at: int
) -> SoilSpring:
    """The spring of a curve whose history begins so far from the first."""
    return SoilSpring(data.pieces, curve, memory.sliders, row.sliders, memory.first + at)


@kernel
def resistance(
    memory: Memory,
    data: ElementData,
    registers: LaneArray,
    spring: tuple[Range, MemoryRow, int],
    deflection: tuple[Lanes, Lanes],
) -> Resistance:
    """That of a spring, given as to `soil_spring`."""
    curve, row, at = spring
    if row.gap:
        return gapping(soil_spring(memory, data, curve, row, at), registers, deflection)
    return masing(soil_spring(memory, data, curve, row, at), registers, deflection)


@kernel
def face_offsets(
    memory: Memory | None, registers: LaneArray, element: Element, point: RowIndex
) -> tuple[Lanes, Lanes]:
    """How far the soil has yielded to the back and to the front of a wall."""
    if memory is None:
        return splat(0.0), splat(0.0)
    at = memory.first + element.history + memory.points[point].lateral.first
    return registers[at], registers[at + 1]


@kernel
def greatest_deflection(
    memory: Memory | None, registers: LaneArray, element: Element, point: RowIndex
) -> Lanes:
    """How far the soil at a point of a pile has been pushed in the steps before."""
    if memory is None:
        return splat(0.0)
    return registers[memory.first + element.history + memory.points[point].lateral.first + GREATEST]


@kernel
def remembers(memory: Memory | None) -> bool:
    """Whether the case has a history."""
    return memory is not None


@kernel
def has_gaps(memory: Memory | None) -> bool:
    """Whether any soil leaves a gap. Its tangent is then not quite exact."""
    if memory is None:
        return False
    return memory.gaps
