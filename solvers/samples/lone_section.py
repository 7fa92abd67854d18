"""Evaluate one fibre section on its own, with the same kernels that it has in a yielding member."""

from ...core.aliases import Values
from ...core.simd.arrays import LaneArray
from ...core.simd.jit import entry, kernel
from ...core.simd.lanes import LANES, Lanes, lane, splat, with_lane
from ...elements.fibre_section import (
    FibreSection,
    commit_section,
    inelastic_correction,
    section_ductility,
)
from ...elements.tables.memory_rows import Yielding
from ...materials.section_force import no_force, plus_times


@kernel
def _row(values: Values, row: int) -> Lanes:
    found = splat(0.0)
    for k in range(LANES):
        found = with_lane(found, k, values[row, k])
    return found


def _strain_section(
    tables: Yielding,
    sections: tuple[FibreSection, FibreSection],
    registers: LaneArray,
    strains: Values,
    commit: bool,
    results: Values,
) -> None:
    """Evaluate a fibre section at four strain states, and commit its history if asked.

    The rows of `strains` are the axial strain and the two curvatures [1/m]. `sections` are the
    section at a Gauss point and its softening part in a hinge cell. The rows of `results` receive
    what both add to the elastic axial force [kN], the two moments [kNm] and the axial stiffness
    [kN], and then the ductility.
    """
    e, total, one = (_row(strains, 0), _row(strains, 1), _row(strains, 2)), no_force(), splat(1.0)
    for section in sections:
        total = plus_times(total, one, inelastic_correction(tables, section, registers, e, False))
        if commit:
            commit_section(tables, section, registers, e, one > 0.0)
    values = (
        total.n,
        total.y,
        total.z,
        total.nn,
        section_ductility(tables, sections[0], registers, e)[0],
    )
    for row in range(len(values)):
        for k in range(LANES):
            results[row, k] = lane(values[row], k)


strain_section = entry(_strain_section, " for sections")
