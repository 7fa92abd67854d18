"""Where members have yielded, and the energy that they have lost there."""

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
from ..tables.builder import Discretisation


class ElementPlace(NamedTuple):
    """Where an element lies along its span in one sample, with its row of `Yielding.elements`."""

    member: str
    span: Span
    start: float
    end: float
    row: RowIndex

    def at(self, position: float) -> dict[str, Any]:
        """A position on its span, as results give a place."""
        x, y, z = (np.array(self.span.origin) + position * np.array(self.span.axes[0])).tolist()
        return {
            "member": self.member,
            "distance": float(self.span.offset + position),
            "x": x,
            "y": y,
            "z": z,
        }


def tie_place(structure: Structure, name: str) -> dict[str, Any]:
    """That of a tie, in the same manner."""
    x, y, z = map(float, structure.nodes[structure.model.ties[name].node])
    return {"member": f"ties.{name}", "distance": 0.0, "x": x, "y": y, "z": z}


def _places(
    found: Discretisation, structure: Structure, registers: Values
) -> dict[str, list[ElementPlace]]:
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
    """Those of each member, for the values of one sample."""
    with engine.workspace() as workspace:
        engine.solve_in(workspace, engine.rows(given, 1))
        return _places(engine.discretisation, structure, workspace.registers.values[:, 0])


class YieldedState:
    """The history of the members of a solved sample, read from its registers."""

    def __init__(self, found: Discretisation, structure: Structure, registers: Values) -> None:
        memory = found.system.data.memory
        assert memory is not None
        self._memory: Memory = memory
        self._registers, self._data, self._structure = registers, found.system.data, structure
        self._places = _places(found, structure, registers)

    def _history(self, point: RowIndex, item: int) -> float:
        return float(
            self._registers[self._memory.first + self._memory.yielding.points[point].history + item]
        )

    def _ductility(self, place: ElementPlace) -> tuple[float, float]:
        """At both ends of an element."""
        if place.row == NONE:
            return np.nan, np.nan
        point = self._memory.yielding.elements[place.row].point
        near, far = (self._history(point + i, GREATEST_DUCTILITY) for i in (0, 1))
        mean, rise = 0.5 * (near + far), 0.5 * ROOT_3 * (far - near)
        return max(mean - rise, 0.5 * near), max(mean + rise, 0.5 * far)

    def _lost(self, place: ElementPlace) -> float:
        if place.row == NONE:
            return 0.0
        point, cell, *_ = self._memory.yielding.elements[place.row]
        own = 0.5 * (self._history(point, LOST) + self._history(point + 1, LOST))
        return (own + self._history(cell, LOST)) * (place.end - place.start)

    def ductility(self, member: str, distances: Values) -> Values:
        """The greatest so far, at distances that lie in one element."""
        places = self._places[member]
        ends = [x.span.offset + x.end for x in places[:-1]]
        place = places[int(np.searchsorted(ends, distances.mean()))]
        return np.interp(
            distances - place.span.offset, (place.start, place.end), self._ductility(place)
        )

    def zones(self) -> Iterator[dict[str, Any]]:
        """Each length of a member that has yielded, and then each tie that has."""
        for places in self._places.values():
            for yielded, group in groupby(places, lambda x: max(self._ductility(x)) > 1.0):
                if yielded:
                    yield self._zone(list(group))
        for name, force, set_, stiffness in self._ties():
            if set_ > 0.0:
                sizes = {"ductility": 1.0 + set_ * stiffness / force, "energy": force * set_}
                yield tie_place(self._structure, name) | {"start": 0.0, "end": 0.0} | sizes

    def _zone(self, places: Sequence[ElementPlace]) -> dict[str, Any]:
        def reaches(place: ElementPlace) -> float:
            """The distance at which it has just yielded."""
            a, b = self._ductility(place)
            share = float(np.clip((1.0 - a) / (b - a), 0.0, 1.0)) if a != b else 0.5
            return float(place.span.offset + place.start + share * (place.end - place.start))

        first, last, worst = (
            places[0],
            places[-1],
            max(places, key=lambda x: max(self._ductility(x))),
        )
        a, b = self._ductility(worst)
        return worst.at(worst.start if a > b else worst.end) | {
            "start": reaches(first)
            if self._ductility(first)[0] < 1.0
            else float(first.span.offset + first.start),
            "end": reaches(last)
            if self._ductility(last)[1] < 1.0
            else float(last.span.offset + last.end),
            "ductility": max(a, b),
            "energy": float(sum(map(self._lost, places))),
        }

    def _ties(self) -> Iterator[tuple[str, float, float, float]]:
        """The name, the yield force, the plastic extension and the stiffness of each that can."""
        for row, (key, tie) in enumerate(self._structure.connectors.items()):
            if tie.yields:
                set_ = self._registers[self._data.springs[row].offset]
                yield key.name, float(tie.curve.capacity), float(set_), float(tie.stiffness)

    def lost_energy(self) -> float:
        """In all members and ties, since the first stage [kNm]."""
        in_members = sum(self._lost(x) for places in self._places.values() for x in places)
        return float(in_members + sum(force * set_ for _, force, set_, _ in self._ties()))

    def stored_energy(self) -> float:
        """What members store beyond that which their forces would in the elastic section."""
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
