"""Write connectors into the flat tables, with the zones that a path crosses with care."""

import numpy as np

from ...core.simd.arrays import RowIndex
from ...core.tape.tracing import Real, is_known, is_zero, where
from ...elements.tables import elastic_rows, indices
from ...materials.curve import Ramp
from ...materials.pieces import FAR
from ..structure.connectors import Connector
from .dofs import Dofs
from .element_tables import FALL_STRIDE, ElementTables

CORNER_SHARE, LEAST_CORNER = 0.002, 1e-5
"""A path stops this near before a corner of a curve: a share of the way to it, or else in m."""


class Springs:
    """The growing tables of springs and of their zones."""

    def __init__(self, element_tables: ElementTables, dofs: Dofs) -> None:
        self.element_tables, self.dofs = element_tables, dofs
        self.rows: list[elastic_rows.SpringRow] = []
        self.zones: list[elastic_rows.SpringZone] = []

    def add(
        self,
        connector: Connector,
        dof: int | None = None,
        offset: Real = 0.0,
        memory: RowIndex = indices.NONE,
    ) -> int:
        """Add one, by default on what its nodal loads measure. Gives its row."""
        register, nodal_loads = self.element_tables.registers.of, connector.nodal_loads
        if nodal_loads:
            self.dofs.join(nodal_loads[0].node, nodal_loads[-1].node)
        dof = self.dofs.constrained(nodal_loads) if dof is None else dof
        x, y, z = map(self.dofs.constrained, connector.across) if connector.across else (dof,) * 3
        a, b, c = map(register, connector.sag) if connector.sag else (indices.NONE,) * 3
        self.rows.append(
            elastic_rows.SpringRow(
                dof=dof,
                across=(x, y, z),
                per_length=register(1.0 / connector.length) if connector.across else indices.NONE,
                pieces=self.element_tables.curve(connector.curve),
                mirrored=connector.mirrored,
                offset=register(offset),
                stiffness=register(connector.stiffness),
                sag=(a, b, c),
                memory=memory,
            )
        )
        for piece in connector.curve.pieces if connector.curve.falls else ():
            if isinstance(piece, Ramp) and not is_zero(falling := piece.slope < 0.0):
                stride = FALL_STRIDE * (piece.end - piece.start)
                zone = where(falling, piece.start, FAR), where(falling, piece.end, -FAR), stride
                self._add_zone(np.maximum(-piece.slope, 0.0), zone)
        for corner in _corners(connector) if nodal_loads and not connector.sag else ():
            width = np.maximum(CORNER_SHARE * abs(corner), LEAST_CORNER)
            self._add_zone(0.0, (corner - width, corner, width))
        return len(self.rows) - 1

    def _add_zone(self, steepness: Real, zone: tuple[Real, Real, Real]) -> None:
        register = self.element_tables.registers.of
        self.zones.append(
            elastic_rows.SpringZone(
                len(self.rows) - 1, register(steepness), elastic_rows.StepZone(*map(register, zone))
            )
        )


def _corners(connector: Connector) -> list[Real]:
    """A tie that yields is committed just short of its corner, and has passed it all the same."""
    curve, mirrored = connector.curve, connector.mirrored
    if connector.yields and isinstance(ramp := curve.pieces[0], Ramp):
        return [ramp.start, ramp.end - 1e-7 * (ramp.end - ramp.start)]
    ends = (
        x for piece in curve.pieces if isinstance(piece, Ramp) for x in (piece.start, piece.end)
    )
    return [
        x
        for x in dict.fromkeys(ends)
        if not (is_known(x) and (x >= FAR or (mirrored and x == 0.0)))
    ]
