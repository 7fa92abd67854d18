"""Add stations to a case's solver tables: places along members at which the soil is recorded."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Indices, Values
from ...core.simd.arrays import Range, RowIndex, Rows, block
from ...core.tape.tracing import Real
from ...elements.tables.elastic_rows import FaceRow, SoilSprings
from ...materials.curve import Arc, Curve
from ...materials.pieces import FAR, TINY, Piece
from ...soil.lateral.earth_pressure import Face
from ...solvers.system import Recording, Station, StationGroup
from ..structure.spans import Span, SpanProperties
from .discretisation import Discretisation
from .element_tables import piece_arguments, soil_kind
from .subintervals import SubintervalPlace

NEAR = 0.125
"""Half the spacing [m] of the rows in a table of results. A soil property that is given by level,
as from a CPT, is averaged over this distance above and below a station."""


class SoilCapacity(NamedTuple):
    """The soil's capacities at some stations (result points), from which its utilisation follows.

    `capacity` [kN/m] is that of the p-y curve, reached at the deflection `peak_at` [m]. For a wall
    it is the passive pressure. `in_tension` has the factors on the t-z curve's friction and slip in
    uplift.
    """

    capacity: Real
    peak_at: Real = FAR
    steep: bool = False
    """Whether the p-y curve starts like a root function, whose steep slope magnifies an error in a
    small deflection."""
    in_front: Real = 0.0
    """The earth pressure at rest on the front face of a wall [kPa]."""
    at_rest: Real = 0.0
    """The net earth pressure at rest on a wall [kPa]: on its back face less on its front."""
    friction: Real = FAR
    """The peak shaft friction of the t-z curve [kN/m]."""
    slipped_at: Real = FAR
    """The slip [m] at which the t-z curve reaches its peak friction."""
    in_tension: tuple[Real, Real] = (1.0, 1.0)


def soil_at(
    span: SpanProperties, place: SubintervalPlace, level: Values
) -> tuple[Curve, Curve, Sequence[Face], SoilCapacity]:
    """Return the soil's laws at an array of levels [m] within one subinterval of a pile or wall.

    The tuple is (p-y curve, t-z curve, a wall's back and front faces, capacities). A pile has no
    faces, and a wall has empty curves.
    """
    upper, lower = place.extent(span)
    window = np.minimum(level + NEAR, upper), np.maximum(level - NEAR, lower)
    if span.retained is not None:
        back, front = span.retained.faces(place.layer, level, (upper, lower), window)
        passive = np.maximum(front.rest + front.to_passive, TINY)
        scale = SoilCapacity(passive, in_front=front.rest, at_rest=back.rest - front.rest)
        return Curve(()), Curve(()), (back, front), scale
    assert span.ground is not None
    outline = span.sections[place.section].geometry
    lateral = span.ground.lateral(place.layer, level, outline.width, span.ground.window(window))
    shaft = span.ground.shaft(place.layer, level, outline.width, outline.perimeter, window)
    steep = any(isinstance(piece, Arc) for piece in lateral.pieces) and not lateral.stiffens
    scale = SoilCapacity(np.maximum(lateral.capacity, TINY), lateral.peak_at, steep)
    friction = np.maximum(shaft.capacity, TINY)
    scale = scale._replace(friction=friction, slipped_at=shaft.peak_at, in_tension=shaft.in_tension)
    return lateral, shaft, (), scale


class StationTables:
    """The table rows that add stations to a load case, in the plain numbers of one sample.

    A station is a place along a member at which the solver records the soil for the results.
    """

    def __init__(self, discretisation: Discretisation) -> None:
        self._discretisation, data = discretisation, discretisation.system.data
        self._blocks: dict[str, list[Any]] = {
            x: [] for x in ("values", "pieces", "faces", "stations")
        }
        self._counts = {
            "values": len(discretisation.program.constants),
            "pieces": len(data.pieces),
            "faces": len(data.faces),
            "stations": 0,
        }
        self._made: dict[RowIndex, tuple[Range, SoilCapacity]] = {}
        self._groups: list[StationGroup] = []
        self._recorded = 0

    def add(
        self,
        span: Span,
        place: SubintervalPlace,
        rows: tuple[RowIndex, RowIndex],
        shares: Values,
        length: float,
    ) -> tuple[slice, SoilCapacity]:
        """Add stations at the fractions `shares` of a subinterval in soil, `length` [m] long.

        `rows` are its rows in `ElementData.subintervals` and in `SubintervalStates`. Return the
        stations' slice of `Recorded.stations`, and the soil's capacities there. The stations of
        equal spans share their curves.
        """
        if rows[0] not in self._made:
            level = span.origin[2] + span.axes[0][2] * (place.start + shares * length)
            self._made[rows[0]] = self._stations(span.properties, place, shares, level)
        (stations, scale), first = self._made[rows[0]], self._recorded
        self._groups.append(StationGroup(stations, soil_kind(span.properties), *rows, first))
        self._recorded += len(shares)
        return slice(first, self._recorded), scale

    def discretisation(self) -> Discretisation:
        """Return a copy of the case's solver tables, extended to record the soil at the stations.

        The stations are the result points along members that `add` has collected.
        """
        system, program = self._discretisation.system, self._discretisation.program
        blocks = self._blocks
        data = system.data._replace(
            pieces=system.data.pieces.followed_by(blocks["pieces"]),
            faces=system.data.faces.followed_by(blocks["faces"]),
        )
        stations = Rows(Station, []).followed_by(blocks["stations"])
        recording = Recording(True, stations, Rows(StationGroup, self._groups))
        return self._discretisation._replace(
            system=system._replace(data=data, recording=recording),
            program=program._replace(
                constants=np.concatenate([program.constants, *blocks["values"]])
            ),
        )

    def _append(self, table: str, rows: Any) -> Indices:
        """Append rows to the named table, and return their indices."""
        self._blocks[table].append(rows)
        self._counts[table] += len(rows)
        return np.arange(self._counts[table] - len(rows), self._counts[table])

    def _registers(self, values: Any, count: int) -> Any:
        """Store each of `values` once for each of `count` stations (result points along a member).

        Return, for each value, the array of its indices (registers) in the sample's array of
        values.
        """
        return tuple(self._append("values", np.broadcast_to(x, count)) for x in values)

    def _repeat(self, table: str, rows: list[Any], count: int) -> tuple[Any, Any]:
        """Add `rows` to the named table once for each of `count` stations (result points).

        Each field of a row is an array with one value per station. Return two arrays: the index at
        which each station's rows start, and that at which they end.
        """
        starts = self._counts[table] + len(rows) * np.arange(count)
        if rows:
            self._append(
                table, np.hstack([block(x, count) for x in rows]).reshape(count * len(rows), -1)
            )
        return starts, starts + len(rows)

    def _curve(self, curve: Curve, count: int) -> tuple[Any, Any]:
        pieces = [Piece(x.shape, self._registers(piece_arguments(x), count)) for x in curve.pieces]
        return self._repeat("pieces", pieces, count)

    def _stations(
        self, span: SpanProperties, place: SubintervalPlace, shares: Values, level: Values
    ) -> tuple[Range, SoilCapacity]:
        count, (lateral, shaft, faces, scale) = len(shares), soil_at(span, place, level)
        soil = SoilSprings(
            self._curve(lateral, count),
            self._curve(shaft, count),
            self._repeat("faces", [FaceRow(self._registers(x, count)) for x in faces], count)[0],
            self._registers(span.free_field_at(level), count),
            self._registers(shaft.in_tension, count),
        )
        rows = self._append(
            "stations", block(Station(self._registers([shares], count)[0], soil), count)
        )
        return (int(rows[0]), int(rows[-1]) + 1), scale
