"""Fibre sections of steel plates and concrete fibres.

Their forces and tangent are computed as a correction to those of the elastic section.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, RowIndex
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, Mask, any_lane, splat
from ..core.tape.opcodes import Register
from ..materials.concrete import Concrete, Fibres, commit_fibres, fibre_forces
from ..materials.section_force import SectionForce, Strain, no_force, plus_elastic, plus_times
from ..materials.steel import commit_plates, plate_forces
from .interaction import combined
from .tables.indices import Registers3
from .tables.memory_rows import ConcreteRow, MaterialRow, SteelRow, Yielding


class FibreSection(NamedTuple):
    """A fibre section at one integration point: where to find its properties and its history.

    `row` indexes `Yielding.sections`. `history` is the first register (slot in the array of values)
    of its history variables.
    """

    row: RowIndex
    history: Register


@kernel
def bending_strain(reach: Registers3, registers: LaneArray, e: Strain) -> Lanes:
    """Return the strain that the two curvatures of `e` cause in a section's outer fibre.

    `reach` locates three values: the outer fibre's distances along y and z, and the corner flag
    that says how the two bending strains combine.
    """
    y, z, corner = registers[reach]
    return combined(y * e[1], z * e[2], corner)


@kernel
def _own(part: MaterialRow, registers: LaneArray, e: Strain) -> Strain:
    """Return the section's strain `e` with the initial strain of one material added."""
    return e[0] + registers[part.initial], e[1], e[2]


@kernel
def _steel_state(
    steel: SteelRow, registers: LaneArray, history: Register, e: Strain
) -> tuple[Lanes, Mask]:
    """Return a steel part's greatest strain over its yield strain, and where it may be plastic.

    The second item marks the samples that are past the elastic limit or have been so before.
    """
    part = steel.part
    most = abs(e[0] + registers[part.initial]) + bending_strain(part.reach, registers, e)
    ratio = most / registers[part.limit]
    return ratio, (ratio > registers[steel.elastic_to]) | (registers[history + part.history] > 0.0)


@kernel
def concrete_state(row: ConcreteRow, registers: LaneArray, e: Strain) -> tuple[Lanes, Mask]:
    """Return a concrete part's greatest compressive strain over its peak strain, and a mask.

    The mask marks the samples that are past the peak in compression, or that crack in tension if
    the concrete has a tensile strength.
    """
    axial, bending = _own(row.part, registers, e)[0], bending_strain(row.part.reach, registers, e)
    ratio = (bending - axial) / registers[row.part.limit]
    if row.cracks:
        return ratio, (ratio > 1.0) | (axial + bending > registers[row.cracking])
    return ratio, ratio > 1.0


@kernel
def _concrete(
    tables: Yielding, row: ConcreteRow, registers: LaneArray, history: Register
) -> tuple[Fibres, Concrete]:
    values = registers[(row.modulus, row.strength, row.part.limit, row.exponent, row.cracking)]
    own = history + row.part.history + 1
    return Fibres(tables.fibres, row.part.items, own, row.falls, row.cracks), Concrete(*values)


@kernel
def _active(row: ConcreteRow, registers: LaneArray, history: Register, past: Mask) -> Mask:
    """Return the mask of the samples in which a concrete part contributes to the section's forces.

    A part holds either the rising or the softening term of the stress-strain curve. A rising part
    always contributes. A softening part does only where the strain is `past` the peak stress, or
    has been so before.
    """
    return past | (registers[history + row.part.history] > 0.0) if row.falls else past | ~past


@kernel
def section_ductility(
    tables: Yielding, section: FibreSection, registers: LaneArray, e: Strain
) -> tuple[Lanes, bool]:
    """Return a section's ductility at the strain `e`, and whether it may be inelastic.

    The ductility is the greatest ratio, over its materials, of the strain to the yield strain
    (steel) or peak strain (concrete). The flag is false only if the elastic section gives the right
    forces in all four samples that are solved at once.
    """
    row, ductility = tables.sections[section.row], splat(0.0)
    acts = ductility > 0.0
    for k in range(row.steel[0], row.steel[1]):
        ratio, yields = _steel_state(tables.steel[k], registers, section.history, e)
        ductility, acts = np.maximum(ductility, ratio), acts | yields
    for k in range(row.concrete[0], row.concrete[1]):
        ratio, past = concrete_state(tables.concrete[k], registers, e)
        ductility = np.maximum(ductility, ratio)
        acts |= _active(tables.concrete[k], registers, section.history, past)
    return ductility, row.composite > 0 or any_lane(acts)


@routine
def inelastic_correction(
    tables: Yielding, section: FibreSection, registers: LaneArray, e: Strain, with_energy: bool
) -> SectionForce:
    """Return a fibre section's forces, tangent and energy less those of the elastic section.

    The strain `e` is a trial strain, reached from the committed history, which is not changed.
    """
    row, total = tables.sections[section.row], no_force()
    if row.composite:
        preload, zero = registers[row.preload], splat(0.0)
        total = SectionForce(
            preload, zero, zero, zero, zero, zero, zero, zero, zero, preload * e[0]
        )
        total = plus_elastic(total, registers[row.excess], e)
    for k in range(row.steel[0], row.steel[1]):
        steel = tables.steel[k]
        part, yields = steel.part, _steel_state(steel, registers, section.history, e)[1]
        if any_lane(yields):
            own, at = _own(part, registers, e), section.history + part.history + 1
            plastic = plate_forces(
                tables.plates, part.items, registers, at, own, registers[part.limit]
            )
            area, y, z = registers[steel.moments]
            modulus = np.where(yields, registers[steel.modulus], 0.0)
            total = plus_times(total, modulus, plus_elastic(plastic, (-area, -y, -z), own))
    for k in range(row.concrete[0], row.concrete[1]):
        concrete = tables.concrete[k]
        acts = _active(
            concrete, registers, section.history, concrete_state(concrete, registers, e)[1]
        )
        if any_lane(acts):
            fibres, law = _concrete(tables, concrete, registers, section.history)
            found = fibre_forces(
                fibres, law, registers, _own(concrete.part, registers, e), with_energy
            )
            total = plus_times(total, np.where(acts, 1.0, 0.0), found)
    return total


@routine
def commit_section(
    tables: Yielding, section: FibreSection, registers: LaneArray, e: Strain, chosen: Mask
) -> Lanes:
    """Commit a fibre section's history at the strain `e`, for the `chosen` samples.

    Returns the energy dissipated per metre of member [kNm/m] since the last commit.
    """
    row, lost = tables.sections[section.row], splat(0.0)
    for k in range(row.steel[0], row.steel[1]):
        steel = tables.steel[k]
        part, yields = steel.part, chosen & _steel_state(steel, registers, section.history, e)[1]
        if any_lane(yields):
            at, own = section.history + part.history, _own(part, registers, e)
            registers[at] = np.where(yields, 1.0, registers[at])
            lost += registers[steel.modulus] * commit_plates(
                tables.plates, part.items, registers, at + 1, own, registers[part.limit], yields
            )
    for k in range(row.concrete[0], row.concrete[1]):
        concrete = tables.concrete[k]
        past, at = (
            concrete_state(concrete, registers, e)[1],
            section.history + concrete.part.history,
        )
        acts = chosen & _active(concrete, registers, section.history, past)
        if any_lane(acts):
            registers[at] = np.where(acts, 1.0, registers[at])
            fibres, law = _concrete(tables, concrete, registers, section.history)
            lost += commit_fibres(fibres, law, registers, _own(concrete.part, registers, e), acts)
    return lost
