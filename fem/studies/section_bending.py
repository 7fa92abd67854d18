"""Bend a section by itself, under a constant axial force, until it is spent."""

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
from ...elements.sections.makeup import RUPTURE, Makeup, Reach
from ...elements.sections.strains import ROLES
from ...elements.tables import memory_rows
from ...solvers.samples.lone_section import strain_section
from ..tables.section_tables import SectionTables

STEP = 0.04
"""Of the curvature so far, or of that at which a strain of `FIRST_STRAIN` is reached."""
FIRST_STRAIN = 0.0015
MOST_ITERATIONS = 100
NAMES = {role: name for name, role in ROLES.items()}


class State(NamedTuple):
    """The section in each lane. `spent` is its strain over that at which it crushes or tears."""

    curvature: Values
    axial_strain: Values
    Mz: Values
    My: Values
    ductility: Values
    spent: Values


class Bender:
    """Four copies of a section, each under its own axial force, that are bent in one direction."""

    def __init__(self, makeup: Makeup, axial: Values, angle: float, *, hardening: bool) -> None:
        registers = Registers(Recorder(0))
        written = SectionTables(registers, hardening=hardening)
        (point, size), (cell, more) = written.of(makeup.section)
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
        self._makeup, self._axial, self._last = makeup, axial, np.zeros(LANES)
        self.way = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        section = makeup.section
        self._stiffness = 1.0 / np.array([section.axial_flexibility, *section.bending_flexibility])

    def forces(self, strain: Values, curvature: Values, *, commit: bool = False) -> Values:
        """The rows of `strain_section`, with the elastic section added."""
        strains, found = np.array([strain, *np.outer(self.way, curvature)]), np.empty((5, LANES))
        strain_section(self._tables, self._sections, self._registers, strains, commit, found)
        found[:3] += self._stiffness[:, None] * strains
        found[3] += self._stiffness[0]
        return found

    def bending(self, reach: Reach, curvature: Any) -> Any:
        """The strain that a curvature adds in an outer fibre."""
        return combined(
            reach[0] * self.way[0] * curvature, reach[1] * self.way[1] * curvature, reach[2]
        )

    def strains(self, axial: Any, curvature: Any) -> Iterator[tuple[str, Any, float]]:
        """Each output, with its values and the value at which its material is spent."""
        makeup = self._makeup
        for i, concrete in enumerate(makeup.concrete):
            limit = concrete.crushing if concrete is makeup.concrete[-1] else np.inf
            shortening = self.bending(concrete.reach, curvature) - axial - makeup.prestrain
            yield "core_strain" if i else "concrete_strain", shortening, limit
        for steel in makeup.steel:
            own = axial + makeup.initial_strain(steel)
            own = abs(own) if steel.role == "steel" else own
            yield NAMES[steel.role], own + self.bending(steel.reach, curvature), RUPTURE[steel.role]

    def state(self, curvature: Values) -> State:
        """By Newton within a bracket. With no equilibrium nearby, `spent` is infinite."""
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
        spent = np.max([x / limit for _, x, limit in self.strains(strain, curvature)], axis=0)
        return State(
            curvature, strain, found[1], found[2], found[4], np.where(balanced, spent, np.inf)
        )

    def commit(self, state: State) -> State:
        """Go on from a state."""
        self.forces(state.axial_strain, state.curvature, commit=True)
        self._last = state.axial_strain
        return state

    def path(self, stops: Values) -> State:
        """Rows from no curvature, through some stops, until each lane is spent. There it stays.

        One of them lies at first yield.
        """
        least = STEP * FIRST_STRAIN / self.bending(self._makeup.reach, 1.0)
        rows = [self.commit(self.state(np.zeros(LANES)))]
        going, elastic = rows[0].spent < 1.0, rows[0].ductility < 1.0
        while going.any():
            start = rows[-1].curvature
            stop = np.append(stops, np.inf)[np.searchsorted(stops, start, side="right")]
            end = np.where(going, np.minimum(start + np.maximum(least, STEP * start), stop), start)
            state = self.state(end)
            if (yields := elastic & (state.ductility >= 1.0)).any():
                end = self._bracket("ductility", np.where(yields, start, end), end)[1]
                state = self.state(end)
            if (ending := going & (state.spent >= 1.0)).any():
                state = self.state(self._bracket("spent", np.where(ending, start, end), end)[0])
            rows.append(self.commit(state))
            going, elastic = going & ~ending, elastic & ~yields
        return State(*map(np.array, zip(*rows, strict=True)))

    def _bracket(self, field: str, low: Values, high: Values) -> tuple[Values, Values]:
        """The curvatures just before and after a field of the state reaches 1."""
        for _ in range(20):
            middle = 0.5 * (low + high)
            past = getattr(self.state(middle), field) >= 1.0
            low, high = np.where(past, low, middle), np.where(past, middle, high)
        return low, high
