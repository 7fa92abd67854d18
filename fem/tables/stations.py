"""Add stations to a system: places along members at which the solver records the soil."""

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
from .builder import Discretisation
from .element_tables import piece_arguments, soil_kind
from .subintervals import SubintervalPlace

NEAR = 0.125
"""A station has the mean of a key by level within this distance, half that between rows [m]."""


class SoilScale(NamedTuple):
    """What the values at some stations are set against."""

    capacity: Real
    peak_at: Real = FAR
    steep: bool = False
    """Whether the curve has a root, which magnifies an error in a small deflection."""
    in_front: Real = 0.0
    """The pressure at rest on the front of a wall."""
    at_rest: Real = 0.0
    """That on its back less that on its front."""
    friction: Real = FAR
    slipped_at: Real = FAR
    """These two are the peak of the t-z curve."""
    in_tension: tuple[Real, Real] = (1.0, 1.0)


def soil_at(
    span: SpanProperties, place: SubintervalPlace, level: Values
) -> tuple[Curve, Curve, Sequence[Face], SoilScale]:
    """At levels in a subinterval: the p-y and t-z curves or a wall's faces, and their scale."""
    upper, lower = place.extent(span)
    window = np.minimum(level + NEAR, upper), np.maximum(level - NEAR, lower)
    if span.retained is not None:
        back, front = span.retained.faces(place.layer, level, (upper, lower), window)
        passive = np.maximum(front.rest + front.to_passive, TINY)
        scale = SoilScale(passive, in_front=front.rest, at_rest=back.rest - front.rest)
        return Curve(()), Curve(()), (back, front), scale
    assert span.ground is not None
    outline = span.sections[place.section].geometry
    lateral = span.ground.lateral(place.layer, level, outline.width, span.ground.window(window))
    shaft = span.ground.shaft(place.layer, level, outline.width, outline.perimeter, window)
    steep = any(isinstance(piece, Arc) for piece in lateral.pieces) and not lateral.stiffens
    scale = SoilScale(np.maximum(lateral.capacity, TINY), lateral.peak_at, steep)
    return (
        lateral,
        shaft,
        (),
        scale._replace(
            friction=np.maximum(shaft.capacity, TINY),
            slipped_at=shaft.peak_at,
            in_tension=shaft.in_tension,
        ),
    )


class StationTables:
    """The rows and registers that stations add, in the plain numbers of one sample."""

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
        self._made: dict[RowIndex, tuple[Range, SoilScale]] = {}
        self._groups: list[StationGroup] = []
        self._recorded = 0

    def add(
        self,
        span: Span,
        place: SubintervalPlace,
        rows: tuple[RowIndex, RowIndex],
        shares: Values,
        length: float,
    ) -> tuple[slice, SoilScale]:
        """Add stations to a subinterval in soil, given its rows of subintervals and of states.

        Gives where their values will be. Those of equal spans share their curves.
        """
        if rows[0] not in self._made:
            level = span.origin[2] + span.axes[0][2] * (place.start + shares * length)
            self._made[rows[0]] = self._stations(span.properties, place, shares, level)
        (stations, scale), first = self._made[rows[0]], self._recorded
        self._groups.append(StationGroup(stations, soil_kind(span.properties), *rows, first))
        self._recorded += len(shares)
        return slice(first, self._recorded), scale

    def discretisation(self) -> Discretisation:
        """The one that was given, with all stations."""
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
        self._blocks[table].append(rows)
        self._counts[table] += len(rows)
        return np.arange(self._counts[table] - len(rows), self._counts[table])

    def _registers(self, values: Any, count: int) -> Any:
        return tuple(self._append("values", np.broadcast_to(x, count)) for x in values)

    def _in_turn(self, table: str, rows: list[Any], count: int) -> tuple[Any, Any]:
        """Add some rows for each station, given with columns as fields. Gives their ranges."""
        starts = self._counts[table] + len(rows) * np.arange(count)
        if rows:
            self._append(
                table, np.hstack([block(x, count) for x in rows]).reshape(count * len(rows), -1)
            )
        return starts, starts + len(rows)

    def _curve(self, curve: Curve, count: int) -> tuple[Any, Any]:
        pieces = [Piece(x.shape, self._registers(piece_arguments(x), count)) for x in curve.pieces]
        return self._in_turn("pieces", pieces, count)

    def _stations(
        self, span: SpanProperties, place: SubintervalPlace, shares: Values, level: Values
    ) -> tuple[Range, SoilScale]:
        count, (lateral, shaft, faces, scale) = len(shares), soil_at(span, place, level)
        soil = SoilSprings(
            self._curve(lateral, count),
            self._curve(shaft, count),
            self._in_turn("faces", [FaceRow(self._registers(x, count)) for x in faces], count)[0],
            self._registers(span.free_field_at(level), count),
            self._registers(shaft.in_tension, count),
        )
        rows = self._append(
            "stations", block(Station(self._registers([shares], count)[0], soil), count)
        )
        return (int(rows[0]), int(rows[-1]) + 1), scale
