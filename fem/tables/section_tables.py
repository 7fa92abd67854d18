"""Build the tables of fibre sections: their steel plates and concrete fibres."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ...core.simd.arrays import Range, RowIndex, Rows
from ...core.tape.registers import Registers
from ...core.tape.tracing import Real
from ...elements.sections.fibre_model import (
    ConcreteFibres,
    FibreModel,
    Reach,
    Steel,
    fibre_model_of,
)
from ...elements.sections.properties import SectionProperties
from ...elements.tables import memory_rows
from ...materials.concrete import FibreRow, fibre_history
from ...materials.steel import PLATE_HISTORY, PlateRow

LEAST_HARDENING = 1e-6
"""The least hardening ratio of steel. It keeps the tangent of a plastic hinge from being singular,
and adds under 0.3 % to a limit load."""


class SectionRows(NamedTuple):
    """The two versions of a fibre section in the solver's arrays, each as (row, history size).

    `at_point` is evaluated at Gauss points, with the steel and the rising branch of concrete.
    `in_cell` is evaluated at the mean strain over a plastic hinge length, and has only the
    softening of concrete.
    """

    at_point: tuple[RowIndex, int]
    in_cell: tuple[RowIndex, int]


class SectionTables:
    """The solver's arrays of fibre sections (steel plates, concrete fibres), while being built.

    With `hardening` false, steel is taken as perfectly plastic, whatever its material says.
    """

    def __init__(self, registers: Registers, *, hardening: bool = True) -> None:
        self._registers, self._hardening = registers, hardening
        self._sections: list[memory_rows.SectionRow] = []
        self._steel: list[memory_rows.SteelRow] = []
        self._concrete: list[memory_rows.ConcreteRow] = []
        self._plates: list[PlateRow] = []
        self._fibres: list[FibreRow] = []
        self._made: dict[SectionProperties, SectionRows] = {}

    def of(self, section: SectionProperties) -> SectionRows:
        """Return the table rows of a cross-section that can yield, adding them on first use."""
        if section not in self._made:
            fibre_model = fibre_model_of(section)
            fibres = [self._add_fibres(x) for x in fibre_model.concrete]
            self._made[section] = SectionRows(
                *(self._add(fibre_model, fibres, x) for x in (False, True))
            )
        return self._made[section]

    def rows(self) -> dict[str, Any]:
        """Return the finished section tables, as keyword arguments for `Yielding`."""
        return {
            "sections": Rows(memory_rows.SectionRow, self._sections),
            "steel": Rows(memory_rows.SteelRow, self._steel),
            "concrete": Rows(memory_rows.ConcreteRow, self._concrete),
            "plates": Rows(PlateRow, self._plates),
            "fibres": Rows(FibreRow, self._fibres),
        }

    def _all(self, values: Iterable[Real]) -> Any:
        return tuple(map(self._registers.of, values))

    def _part(
        self, items: Range, history: int, reach: Reach, *strains: Real
    ) -> memory_rows.MaterialRow:
        return memory_rows.MaterialRow(items, history, self._all(reach), *self._all(strains))

    def _add_fibres(self, concrete: ConcreteFibres) -> Range:
        self._fibres += [FibreRow(self._all(x)) for x in concrete.fibres]
        return len(self._fibres) - len(concrete.fibres), len(self._fibres)

    def _add_steel(self, steel: Steel, initial: Real, history: int) -> int:
        """Add one steel of a section, and return the offset at which its history variables end.

        `initial` is its initial strain, and `history` is the offset at which they begin.
        """
        material, first = steel.material, len(self._plates)
        self._plates += [
            PlateRow(self._all(x[:4]), self._registers.of(x.area)) for x in steel.plates
        ]
        hardening = np.maximum(material.hardening if self._hardening else 0.0, LEAST_HARDENING)
        rows = first, len(self._plates)
        part = self._part(rows, history, steel.reach, initial, material.fy / material.E)
        modulus, elastic_to = self._all((material.E * (1.0 - hardening), steel.elastic_to))
        self._steel.append(
            memory_rows.SteelRow(part, modulus, self._all(steel.moments), elastic_to)
        )
        return history + 1 + PLATE_HISTORY * len(steel.plates)

    def _add_concrete(
        self, concrete: ConcreteFibres, initial: Real, fibres: Range, history: int, falls: bool
    ) -> int:
        """Add one concrete material of a section, and return the end of its history variables.

        `initial` is its initial strain, `fibres` the range of its fibre rows, and `history` the
        offset at which its history variables begin. `falls` selects the softening branch of its
        stress-strain curve in place of the rising one.
        """
        material, cracks = concrete.material, concrete.material.fct is not None
        part = self._part(fibres, history, concrete.reach, initial, concrete.peak)
        cracking = material.fct / material.E if cracks else 0.0
        modulus, strength, exponent, cracking = self._all(
            (material.E, concrete.strength, concrete.exponent, cracking)
        )
        self._concrete.append(
            memory_rows.ConcreteRow(part, modulus, strength, exponent, cracking, falls, cracks)
        )
        return history + 1 + fibre_history(cracks) * len(concrete.fibres)

    def _add(
        self, fibre_model: FibreModel, fibres: list[Range], is_cell: bool
    ) -> tuple[RowIndex, int]:
        """Add a fibre section, and return its row and its number of history variables.

        With `is_cell`, it is the version for the mean strain over a plastic hinge length, which has
        only the softening of concrete. `fibres` has the range of fibre rows of each concrete.
        """
        steel, history = [] if is_cell else fibre_model.steel, 0
        first = len(self._steel), len(self._concrete)
        for own in steel:
            history = self._add_steel(own, fibre_model.initial_strain(own), history)
        for concrete, rows in zip(fibre_model.concrete, fibres, strict=True):
            history = self._add_concrete(concrete, fibre_model.prestrain, rows, history, is_cell)
        composite, section = bool(fibre_model.concrete) and not is_cell, fibre_model.section
        excess = [
            sum(x.material.E * x.moments[i] for x in steel) - 1.0 / flexibility
            if composite
            else 0.0
            for i, flexibility in enumerate(
                (section.axial_flexibility, *section.bending_flexibility)
            )
        ]
        preload = sum(x.material.E * x.moments[0] * fibre_model.initial_strain(x) for x in steel)
        self._sections.append(
            memory_rows.SectionRow(
                steel=(first[0], len(self._steel)),
                concrete=(first[1], len(self._concrete)),
                composite=composite,
                excess=self._all(excess),
                preload=self._registers.of(preload),
                reach=self._all(fibre_model.reach),
            )
        )
        return len(self._sections) - 1, history
