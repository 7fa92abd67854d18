"""Where members and ties have yielded, and the energy that they have dissipated.

Ductility is the greatest strain so far over the strain at first yield.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.simd.arrays import RowIndex
from ...elements.inelastic_recovery import ROOT_3
from ...elements.section_points import GREATEST_DUCTILITY, LOST, STATE_SIZE, PointState, first_state
from ...elements.tables.indices import NONE
from ...elements.tables.memory_rows import Memory
from ..analysis.engine import Engine
from ..structure.spans import Span
from ..structure.structure import Structure
from ..tables.discretisation import Discretisation


class ElementPlace(NamedTuple):
    """An element's `start` and `end` [m] along its span, in one sample.

    `row` is its row in `Yielding.elements`, or NONE if it cannot yield.
    """

    member: str
    span: Span
    start: float
    end: float
    row: RowIndex

    def at(self, position: float) -> dict[str, Any]:
        """Return the `member`, `distance`, `x`, `y` and `z` [m] of a `position` along the span."""
        x, y, z = (np.array(self.span.origin) + position * np.array(self.span.axes[0])).tolist()
        distance = float(self.span.offset + position)
        return {"member": self.member, "distance": distance, "x": x, "y": y, "z": z}


def tie_place(structure: Structure, name: str) -> dict[str, Any]:
    """Return the location of a tie's node, with the same keys as a location on a member."""
    x, y, z = map(float, structure.nodes[structure.model.ties[name].node])
    return {"member": f"ties.{name}", "distance": 0.0, "x": x, "y": y, "z": z}


def _places(
    found: Discretisation, structure: Structure, registers: Values
) -> dict[str, list[ElementPlace]]:
    """Return the start and end of each element along its span, by member, for one sample.

    The element lengths depend on the parameters. They are read from `registers`, the solver's array
    of the values that it has computed for that sample.
    """
    data, places = found.system.data, dict[str, list[ElementPlace]]()
    for member, elements in found.members.items():
        ends, places[member] = [0.0] * len(structure.members[member]), []
        for placed in elements:
            start, span = ends[placed.span], structure.members[member][placed.span]
            ends[placed.span] += 1.0 / registers[data.properties[placed.info.row].per_length]
            row = data.elements[placed.element].yielding
            places[member].append(ElementPlace(member, span, start, ends[placed.span], row))
    return places


def element_places(
    engine: Engine, structure: Structure, given: Mapping[str, float]
) -> dict[str, list[ElementPlace]]:
    """Return where the elements of each member lie, for the `given` parameter values."""
    with engine.workspace() as workspace:
        engine.solve_in(workspace, engine.rows(given, 1))
        return _places(engine.discretisation, structure, workspace.registers.values[:, 0])


class YieldedState:
    """The plastic state of a solved sample's members and ties: ductility, zones and energy.

    It is read from `registers`, the solver's array of the sample's values and load history.
    """

    def __init__(self, found: Discretisation, structure: Structure, registers: Values) -> None:
        memory = found.system.data.memory
        assert memory is not None
        self._memory: Memory = memory
        self._registers, self._data, self._structure = registers, found.system.data, structure
        self._places = _places(found, structure, registers)

    def _history(self, point: RowIndex, item: int) -> float:
        """Return the history variable of index `item` at one section integration point."""
        return float(
            self._registers[self._memory.first + self._memory.yielding.points[point].history + item]
        )

    def _ductility(self, place: ElementPlace) -> tuple[float, float]:
        """Return the ductility at an element's ends, extrapolated from its two Gauss points."""
        if place.row == NONE:
            return np.nan, np.nan
        point = self._memory.yielding.elements[place.row].point
        near, far = (self._history(point + i, GREATEST_DUCTILITY) for i in (0, 1))
        mean, rise = 0.5 * (near + far), 0.5 * ROOT_3 * (far - near)
        return max(mean - rise, 0.5 * near), max(mean + rise, 0.5 * far)

    def _lost(self, place: ElementPlace) -> float:
        """Return the energy [kNm] that one element has dissipated."""
        if place.row == NONE:
            return 0.0
        point, cell, *_ = self._memory.yielding.elements[place.row]
        own = 0.5 * (self._history(point, LOST) + self._history(point + 1, LOST))
        return (own + self._history(cell, LOST)) * (place.end - place.start)

    def ductility(self, member: str, distances: Values) -> Values:
        """Return the greatest strain so far over the yield strain, at `distances` [m] on a member.

        The distances must all lie in one element. The result is NaN if that cannot yield.
        """
        places = self._places[member]
        ends = [x.span.offset + x.end for x in places[:-1]]
        place = places[int(np.searchsorted(ends, distances.mean()))]
        return np.interp(
            distances - place.span.offset, (place.start, place.end), self._ductility(place)
        )

    def zones(self) -> Iterator[dict[str, Any]]:
        """Yield the place, extent, ductility and dissipated energy of each plastic zone and tie."""
        for places in self._places.values():
            for yielded, group in groupby(places, lambda x: max(self._ductility(x)) > 1.0):
                if yielded:
                    yield self._zone(list(group))
        for name, force, plastic, stiffness in self._ties():
            if plastic > 0.0:
                sizes = {"ductility": 1.0 + plastic * stiffness / force, "energy": force * plastic}
                yield tie_place(self._structure, name) | {"start": 0.0, "end": 0.0} | sizes

    def _zone(self, places: Sequence[ElementPlace]) -> dict[str, Any]:
        """Describe the plastic zone that a run of adjacent yielded elements forms."""

        def yield_front(place: ElementPlace) -> float:
            """Return the distance [m] along the member where an element's ductility passes 1."""
            a, b = self._ductility(place)
            share = float(np.clip((1.0 - a) / (b - a), 0.0, 1.0)) if a != b else 0.5
            return float(place.span.offset + place.start + share * (place.end - place.start))

        first, last = places[0], places[-1]
        worst = max(places, key=lambda x: max(self._ductility(x)))
        a, b = self._ductility(worst)
        return worst.at(worst.start if a > b else worst.end) | {
            "start": yield_front(first)
            if self._ductility(first)[0] < 1.0
            else float(first.span.offset + first.start),
            "end": yield_front(last)
            if self._ductility(last)[1] < 1.0
            else float(last.span.offset + last.end),
            "ductility": max(a, b),
            "energy": float(sum(map(self._lost, places))),
        }

    def _ties(self) -> Iterator[tuple[str, float, float, float]]:
        """Yield (name, yield force, plastic extension, stiffness) of each tie that can yield."""
        for row, (key, tie) in enumerate(self._structure.connectors.items()):
            if tie.yields:
                plastic = self._registers[self._data.springs[row].offset]
                yield key.name, float(tie.curve.capacity), float(plastic), float(tie.stiffness)

    def lost_energy(self) -> float:
        """Return the energy [kNm] that members and ties have dissipated in all stages so far."""
        in_members = sum(self._lost(x) for places in self._places.values() for x in places)
        return float(in_members + sum(force * plastic for _, force, plastic, _ in self._ties()))

    def stored_energy(self) -> float:
        """Return the energy [kNm] that members store beyond the elastic energy of their forces."""
        tables, total = self._memory.yielding, 0.0
        states = self._registers[first_state(self._memory) :].reshape(-1, STATE_SIZE)
        energy = PointState._fields.index("energy")
        for own in (tables.elements[k] for k in range(len(tables.elements))):
            cell, flexibility = states[own.cell], self._registers[list(own.flexibility)]
            for point in (own.point, own.point + 1):
                strain, added = states[point, :3], states[point, 3:6] + cell[3:6]
                density = (
                    states[point, energy]
                    + cell[energy]
                    - added @ (strain + 0.5 * flexibility * added)
                )
                total += self._registers[tables.points[point].length] * density
        return float(total)
