"""Look up the history of the soil at a Gauss point or pile toe, and evaluate springs with it."""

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
    """Return a hysteretic soil spring, as references to its backbone `curve` and its history.

    `row` locates the elastic-plastic (Iwan) sliders that model its unloading. `at` is the offset of
    the spring's history variables from the start of all history.
    """
    return SoilSpring(data.pieces, curve, memory.sliders, row.sliders, memory.first + at)


@kernel
def resistance(
    memory: Memory,
    data: ElementData,
    registers: LaneArray,
    spring: tuple[Range, MemoryRow, int],
    deflection: tuple[Lanes, Lanes],
) -> Resistance:
    """Return the force, tangent and energy of a hysteretic soil spring at a `deflection`.

    `spring` is its backbone curve, its `MemoryRow` and the offset of its history. The spring
    follows the gapping law if its soil leaves a gap, and otherwise Masing's rules.
    """
    curve, row, at = spring
    if row.gap:
        return gapping(soil_spring(memory, data, curve, row, at), registers, deflection)
    return masing(soil_spring(memory, data, curve, row, at), registers, deflection)


@kernel
def face_offsets(
    memory: Memory | None, registers: LaneArray, element: Element, point: RowIndex
) -> tuple[Lanes, Lanes]:
    """Return the plastic displacements [m] of the soil behind and in front of a wall.

    They are those of one Gauss point, and are zero if the case has no history.
    """
    if memory is None:
        return splat(0.0), splat(0.0)
    at = memory.first + element.history + memory.points[point].lateral.first
    return registers[at], registers[at + 1]


@kernel
def greatest_deflection(
    memory: Memory | None, registers: LaneArray, element: Element, point: RowIndex
) -> Lanes:
    """Return the greatest deflection [m] of the p-y spring at a Gauss point in earlier steps."""
    if memory is None:
        return splat(0.0)
    return registers[memory.first + element.history + memory.points[point].lateral.first + GREATEST]


@kernel
def has_memory(memory: Memory | None) -> bool:
    """Whether the analysis keeps history variables, so that its result depends on the path."""
    return memory is not None


@kernel
def has_gaps(memory: Memory | None) -> bool:
    """Whether any soil can leave a gap beside a pile, which makes the tangent slightly inexact."""
    if memory is None:
        return False
    return memory.gaps
