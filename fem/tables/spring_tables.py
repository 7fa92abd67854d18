"""Build the tables of connectors (springs, ties, fenders, links) and of their step limits."""

import numpy as np

from ...core.simd.arrays import RowIndex
from ...core.tape.opcodes import Register
from ...core.tape.tracing import Real, is_known, is_zero, where
from ...elements.tables import elastic_rows, indices
from ...materials.curve import Ramp
from ...materials.pieces import FAR
from ..structure.connectors import BlockPart, Connector
from .dofs import Dofs
from .element_tables import FALL_STRIDE, ElementTables

CORNER_SHARE, LEAST_CORNER = 0.002, 1e-5
"""The distance before a corner of a spring's curve at which a path-following step stops. It is
CORNER_SHARE times the corner's displacement, but at least LEAST_CORNER [m]."""
SINGLE = BlockPart(indices.NONE, (), 0)
"""The `BlockPart` of a plain connector, such as a spring, tie or fender. The solver treats every
element other than a beam as a block of deformations. This block has one, and no kernel of its own:
its force follows from the connector's curve."""


class Springs:
    """The solver's arrays of springs, ties, fenders and other connectors, while being built.

    `zones` are the falling branches and corners of their force curves, where path following limits
    its steps.
    """

    def __init__(self, element_tables: ElementTables, dofs: Dofs) -> None:
        self.element_tables, self.dofs = element_tables, dofs
        self.rows: list[elastic_rows.SpringRow] = []
        self.zones: list[elastic_rows.SpringZone] = []
        self.blocks: list[elastic_rows.Block] = []
        self.constants: list[Register] = []
        self.pairs: list[tuple[indices.Dof, indices.Dof]] = []
        """The (row, column) of each term in the lower triangles of the connectors' tangent
        stiffnesses."""

    def add(
        self,
        connector: Connector,
        dof: int | None = None,
        offset: Real = 0.0,
        memory: RowIndex = indices.NONE,
    ) -> int:
        """Add a connector, and return its row in the table of springs.

        `dof` is its extension: by default a new dependent degree of freedom, from its unit nodal
        loads. `offset` is the displacement [m] from which the extension counts. `memory` is the row
        of the unloading model of a pile's toe spring, or NONE.
        """
        register, nodal_loads = self.element_tables.registers.of, connector.nodal_loads
        if nodal_loads:
            self.dofs.join(nodal_loads[0].node, nodal_loads[-1].node)
        dof = self.dofs.constrained(nodal_loads) if dof is None else dof
        x, y, z = map(self.dofs.constrained, connector.across) if connector.across else (dof,) * 3
        a, b, c = map(register, connector.sag) if connector.sag else (indices.NONE,) * 3
        self._join_block(connector.block or SINGLE, dof)
        self.rows.append(
            elastic_rows.SpringRow(
                dof=dof,
                block=len(self.blocks) - 1,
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

    def _join_block(self, part: BlockPart, dof: indices.Dof) -> None:
        """Assign the next spring row to its element, and reserve its terms in the stiffness matrix.

        An element other than a beam is a block with one row for each deformation. The first
        deformation starts a new block, and a later one joins the block added last.
        """
        if part.deformation == 0:
            first = len(self.constants)
            self.constants += map(self.element_tables.registers.of, part.constants)
            constants = first, len(self.constants)
            self.blocks.append(elastic_rows.Block(part.kind, (0, 0), constants, len(self.pairs)))
        first = len(self.rows) - part.deformation
        self.blocks[-1] = self.blocks[-1]._replace(springs=(first, len(self.rows) + 1))
        self.pairs += [*((dof, x.dof) for x in self.rows[first:]), (dof, dof)]

    def _add_zone(self, steepness: Real, zone: tuple[Real, Real, Real]) -> None:
        """Add a `zone` (start, end, greatest step) in which path following takes short steps.

        It is a range of extension of the spring added last. `steepness` is minus the slope of a
        falling branch of its curve, or 0 at a corner.
        """
        register = self.element_tables.registers.of
        self.zones.append(
            elastic_rows.SpringZone(
                len(self.rows) - 1, register(steepness), elastic_rows.StepZone(*map(register, zone))
            )
        )


def _corners(connector: Connector) -> list[Real]:
    """Return the extensions at which a connector's curve has a corner, for path following.

    The yield point of a tie is put slightly early, so that a state committed just short of it
    counts as having passed it.
    """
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
