"""Moment-curvature analysis of a fibre section under a constant axial force, up to failure."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.simd.arrays import Rows
from ...core.simd.lanes import LANES
from ...core.tape.registers import Registers
from ...core.tape.tracing import Recorder
from ...elements.fibre_section import FibreSection
from ...elements.interaction import combined
from ...elements.sections.fibre_model import RUPTURE, FibreModel, Reach
from ...elements.sections.strains import ROLES
from ...elements.tables import memory_rows
from ...solvers.samples.lone_section import strain_section
from ..tables.section_tables import SectionTables

STEP = 0.04
"""The curvature increment, as a fraction of the curvature reached so far.

It is never less than this fraction of the curvature that gives a strain of `FIRST_STRAIN`.
"""
FIRST_STRAIN = 0.0015
"""The bending strain in the outer fibre up to which the curvature increments are equal."""
MOST_ITERATIONS = 100
NAMES = {role: name for name, role in ROLES.items()}
"""The name of the strain output for each role of steel: structural steel, bars or strands."""


class State(NamedTuple):
    """The state of a bent section, with one value for each of four axial forces solved at once.

    The curvature is in 1/m and the moments are in kNm. `ductility` reaches 1 at first yield.
    `strain_ratio` is the strain over that at which concrete crushes or steel ruptures.
    """

    curvature: Values
    axial_strain: Values
    Mz: Values
    My: Values
    ductility: Values
    strain_ratio: Values


class MomentCurvature:
    """Moment-curvature analysis of one section under four axial forces at once (one per SIMD lane).

    `axial` has those forces [kN], with tension positive. `angle` is the direction of bending [deg],
    from local y to local z.
    """

    def __init__(
        self, fibre_model: FibreModel, axial: Values, angle: float, *, hardening: bool
    ) -> None:
        registers = Registers(Recorder(0))
        written = SectionTables(registers, hardening=hardening)
        (point, size), (cell, more) = written.of(fibre_model.section)
        none: dict[str, Any] = {
            key: Rows(row, [])
            for key, row in (
                ("points", memory_rows.SectionPoint),
                ("terms", memory_rows.StrainTerm),
                ("elements", memory_rows.YieldingElement),
                ("bubbles", memory_rows.Bubble),
                ("ties", int),
            )
        }
        self._tables, program = memory_rows.Yielding(**none, **written.rows()), registers.program()
        first = len(program.constants)
        self._sections = FibreSection(point, first), FibreSection(cell, first + size)
        self._registers = program._replace(
            constants=np.append(program.constants, np.zeros(size + more))
        ).registers()
        self._fibre_model, self._axial, self._last = fibre_model, axial, np.zeros(LANES)
        self.direction = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        section = fibre_model.section
        self._stiffness = 1.0 / np.array([section.axial_flexibility, *section.bending_flexibility])

    def forces(self, strain: Values, curvature: Values, *, commit: bool = False) -> Values:
        """Return the section's response to an axial strain and a curvature [1/m], as five rows.

        They are N [kN], Mz and My [kNm], the axial tangent stiffness [kN] and the ductility. With
        `commit`, the fibres keep this state as their history.
        """
        strains = np.array([strain, *np.outer(self.direction, curvature)])
        found = np.empty((5, LANES))
        strain_section(self._tables, self._sections, self._registers, strains, commit, found)
        found[:3] += self._stiffness[:, None] * strains
        found[3] += self._stiffness[0]
        return found

    def bending(self, reach: Reach, curvature: Any) -> Any:
        """Return the bending strain that a curvature [1/m] causes in an outer fibre.

        `reach` has that fibre's distances [m] along local y and z, and a flag for the outline's
        shape.
        """
        cos, sin = self.direction
        return combined(reach[0] * cos * curvature, reach[1] * sin * curvature, reach[2])

    def strains(self, axial: Any, curvature: Any) -> Iterator[tuple[str, Any, float]]:
        """Yield the name, the outer fibre strain and the failure strain of each concrete and steel.

        `axial` is the axial strain. Concrete has shortening positive. Cover outside a confined core
        has an infinite failure strain, since only the core's crushing counts.
        """
        fibre_model = self._fibre_model
        for i, concrete in enumerate(fibre_model.concrete):
            limit = concrete.crushing if concrete is fibre_model.concrete[-1] else np.inf
            shortening = self.bending(concrete.reach, curvature) - axial - fibre_model.prestrain
            yield "core_strain" if i else "concrete_strain", shortening, limit
        for steel in fibre_model.steel:
            own = axial + fibre_model.initial_strain(steel)
            own = abs(own) if steel.role == "steel" else own
            yield NAMES[steel.role], own + self.bending(steel.reach, curvature), RUPTURE[steel.role]

    def state(self, curvature: Values) -> State:
        """Return the section's state at a curvature [1/m], in equilibrium with the axial force.

        The axial strain is found by Newton's method, safeguarded by bisection. If there is no
        equilibrium nearby, `strain_ratio` is infinite.
        """
        strain, low, high = self._last, np.full(LANES, -np.inf), np.full(LANES, np.inf)
        for turn in range(MOST_ITERATIONS):
            found = self.forces(strain, curvature)
            excess = found[0] - self._axial
            if (balanced := np.abs(excess) <= 1e-12 * self._stiffness[0]).all():
                break
            low, high = np.where(excess < 0.0, strain, low), np.where(excess > 0.0, strain, high)
            step = np.minimum(np.abs(excess) / np.maximum(found[3], 1e-9), 1e-4 * (1 + turn))
            ahead = strain - np.sign(excess) * step
            inside = ((ahead > low) & (ahead < high)) | ~np.isfinite(high - low)
            with np.errstate(invalid="ignore"):
                strain = np.where(balanced, strain, np.where(inside, ahead, 0.5 * (low + high)))
        ratio = np.max([x / limit for _, x, limit in self.strains(strain, curvature)], axis=0)
        ratio = np.where(balanced, ratio, np.inf)
        return State(curvature, strain, found[1], found[2], found[4], ratio)

    def commit(self, state: State) -> State:
        """Commit a state to the fibres' history as the start of the next step, and return it."""
        self.forces(state.axial_strain, state.curvature, commit=True)
        self._last = state.axial_strain
        return state

    def path(self, stops: Values) -> State:
        """Bend the section from zero curvature to failure, and return the states, one row a step.

        Steps land on first yield and on each of the sorted curvatures in `stops` [1/m]. Of the four
        axial forces (columns), one that has failed keeps its last state while the others go on.
        """
        least = STEP * FIRST_STRAIN / self.bending(self._fibre_model.reach, 1.0)
        rows = [self.commit(self.state(np.zeros(LANES)))]
        going, elastic = rows[0].strain_ratio < 1.0, rows[0].ductility < 1.0
        while going.any():
            start = rows[-1].curvature
            stop = np.append(stops, np.inf)[np.searchsorted(stops, start, side="right")]
            end = np.where(going, np.minimum(start + np.maximum(least, STEP * start), stop), start)
            state = self.state(end)
            if (yields := elastic & (state.ductility >= 1.0)).any():
                end = self._bracket("ductility", np.where(yields, start, end), end)[1]
                state = self.state(end)
            if (ending := going & (state.strain_ratio >= 1.0)).any():
                end = self._bracket("strain_ratio", np.where(ending, start, end), end)[0]
                state = self.state(end)
            rows.append(self.commit(state))
            going, elastic = going & ~ending, elastic & ~yields
        return State(*map(np.array, zip(*rows, strict=True)))

    def _bracket(self, field: str, low: Values, high: Values) -> tuple[Values, Values]:
        """Return the curvatures just before and just after a field of `State` reaches 1.

        They are found by bisection between `low` and `high`.
        """
        for _ in range(20):
            middle = 0.5 * (low + high)
            past = getattr(self.state(middle), field) >= 1.0
            low, high = np.where(past, low, middle), np.where(past, middle, high)
        return low, high
