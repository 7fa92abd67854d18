"""The state of one solved sample, copied out of the solver's workspace.

A subinterval is a piece of an element with one section, one soil layer and no step in the load. The
solver has a row of `SubintervalStates` for each. In a given sample, some have no length.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Indices, Values
from ...core.tape.tracing import Real
from ...elements import recovery
from ...elements.axes import Vector, plus, times
from ...elements.inelastic_recovery import Inelastic, integrals
from ...elements.sections.properties import SectionProperties
from ...elements.shape_functions import GAUSS
from ...elements.subinterval_state import Axial, BaseLoad, Bending, SoilLoad
from ...solvers.samples.columns import DISPLACEMENT, FACTOR, FORCE, STEPPED
from ...solvers.workspace import MOST_POINTS, SpringValues, StationValues, Workspace
from ..analysis.engine import Engine
from ..structure.connectors import ConnectorKey, NodalLoad
from ..structure.spans import Span
from ..structure.structure import Structure
from ..tables.stations import SoilCapacity, StationTables, soil_at
from ..tables.subintervals import SubintervalPlace
from .yielding import YieldedState

SPACING = 0.25
"""The target distance [m] between the rows of a member's table."""
FEWEST_PARTS, MOST_PARTS = 4, 200
"""The least and the greatest number of intervals into which a member's table divides one piece of
an element."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
GAUSS_SHARES, GAUSS_WEIGHTS = 0.5 * (_NODES + 1.0), 0.5 * _WEIGHTS
"""The points (0 to 1) and weights of the 8-point Gauss rule that integrates energies along a piece
of an element."""


class SoilAlong(NamedTuple):
    """The recorded soil reactions along one subinterval (piece of an element)."""

    at_rows: StationValues
    """The soil's reactions and deflections at the rows of the member's table."""
    utilisation: Values
    """The mobilised fraction of the soil's capacity at each row of the table, shape (2, rows):
    lateral, then axial."""
    energy: float
    """The energy [kNm] stored in the soil along the subinterval."""
    steep: bool
    """Whether the p-y curve starts steeply, as a root of y like Matlock's cube root, and so
    magnifies any error in a small deflection."""
    means: Values
    """The means [kN/m] of the lateral reaction p (first row) and of p (1 - t) (second row), with t
    from 0 to 1 along the subinterval. The two columns are local y and z."""


class SolvedSubinterval(NamedTuple):
    """The forces and displacements of a subinterval: a piece of an element in one soil layer.

    `planes` has the bending that deflects it along local y and z.
    """

    span: Span
    place: SubintervalPlace
    length: Real
    section: SectionProperties
    axial: Axial
    planes: tuple[Bending, Bending]
    soil: SoilLoad
    inelastic: Inelastic
    row: int
    """The index of this piece of an element in the solver's result arrays, `SubintervalStates`."""
    subinterval_row: int
    """The index of this piece of an element in the solver's input table of geometry and properties,
    `ElementData.subintervals`. Identical spans share their rows of that table."""

    @property
    def row_shares(self) -> Values:
        """The relative positions (0 to 1) at which results are listed along this element piece."""
        parts = np.clip(2 * np.ceil(0.5 * self.length / SPACING), FEWEST_PARTS, MOST_PARTS)
        return np.linspace(0.0, 1.0, int(parts) + 1)

    def displacements(self, t: Values) -> tuple[Values, Values]:
        """Return the local displacements [m] and bending rotations [rad] at positions `t` (0 to 1).

        Their shapes are (3, len(t)) and (2, len(t)).
        """
        section = self.section
        along = recovery.axial_displacement_at(
            self.axial, self.length, section.axial_flexibility, t
        )
        y, z = (
            recovery.shape_at(plane, self.length, flexibility, section.shear_flexibility, t)
            for plane, flexibility in zip(self.planes, section.bending_flexibility, strict=True)
        )
        d = self.inelastic
        more = (integrals(x, self.length, t) for x in (d[:3], d[3:6], d[6:9]))
        (stretch, _), (turn_y, by_y), (turn_z, by_z) = more
        moved = [along + stretch, y[0] + by_y, z[0] + by_z]
        return np.array(moved), np.array([y[1] + turn_y, z[1] + turn_z])


class Solution:
    """The displacements, reactions and element states of one solved sample.

    They are copied from the first SIMD lane of a workspace. `structure` is in plain numbers, `row`
    has the sample's parameter values, and `results` is its row of results.
    """

    def __init__(
        self,
        engine: Engine,
        structure: Structure,
        workspace: Workspace,
        row: Values,
        results: Values,
    ) -> None:
        self.engine, self.discretisation, self.structure = engine, engine.discretisation, structure
        self.outputs = workspace.outputs.now.values[:, :, 0].copy()
        """The solver's outputs for this sample, one row each, with the fields of `OutputValue`: the
        value, the place where it occurs and the section forces there."""
        self._has_history = self.discretisation.system.data.memory is not None
        self.load_factor = 1.0 if self._has_history else float(results[FACTOR])
        """The factor on the loads of `structure`. It is 1 in a staged analysis, where `structure`
        already has only the loads that were reached."""
        self.berthing_force = float(results[FORCE])
        self.took_path = bool(self._has_history or structure.case.berthing or results[STEPPED])
        """Whether the load path was followed in steps, so that a peak may lie before its end."""
        self.released = max(1.0 - float(results[FACTOR]), 0.0) * workspace.released.values[:, 0]
        """The nodal forces [kN, kNm] of a departed ship or a removed part that still act, because
        the stage collapsed before they had faded to zero."""
        self._at_points = workspace.recorded.stations.values[:, :, 0].copy()
        self.stage_displacement = float(results[DISPLACEMENT])
        self._registers = workspace.registers.values[:, 0].copy()
        self._states = [array.values[:, :, 0].copy() for array in workspace.states]
        self.displacement = workspace.u.values[:, 0].copy()
        applied = (
            self.load_factor * workspace.loads.values
            + self.berthing_force * workspace.berthing.values
        )
        self.reaction = (workspace.internal.values - applied)[:, 0]
        self.springs = [
            SpringValues(*x) for x in workspace.recorded.springs.values[:, :, 0].tolist()
        ]
        self.row, self._subintervals = row, dict[str, list[SolvedSubinterval]]()
        self.lengths = self._of_subintervals("length")[:, 0]
        """The length [m] of every subinterval (piece of an element) in this sample."""

    def _of_subintervals(self, field: str) -> Values:
        """Return one property, such as "length", of every piece of an element in this sample."""
        registers = self.discretisation.system.data.subintervals.field(field)
        return self._registers[registers[self.discretisation.states.subinterval]]

    @cached_property
    def starts(self) -> Values:
        """The distance [m] along its span at which each piece of each element begins."""
        spans, before = self.discretisation.states.span, np.cumsum(self.lengths) - self.lengths
        return np.asarray(before - before[np.searchsorted(spans, spans)])

    @property
    def soil_loads(self) -> SoilLoad:
        """The resultant soil forces and moments, as arrays over all pieces of all elements."""
        return SoilLoad(*self._states[3].T)

    @property
    def base_loads(self) -> BaseLoad:
        """The base shears and moments at pile toes, as arrays over all pieces of all elements."""
        return BaseLoad(*self._states[5].T)

    def soil_couples(self) -> Values:
        """Return the distributed soil moment, summed over each subinterval [kNm].

        The shape is (2, subintervals), for the bending planes of local y and z.
        """
        return np.array([Bending(*x.T).couple for x in self._states[1:3]]) * self.lengths

    def pdelta_moments(self) -> Values:
        """Return each subinterval's P-delta moment [kNm]: its axial force times its ends' offset.

        The shape is (2, subintervals), for offsets along local y and z.
        """
        axial, inelastic = Axial(*self._states[0].T), self._states[4].T
        bending, shear = (self._of_subintervals(f"{x}_flexibility").T for x in ("bending", "shear"))
        moved = []
        for i, curved in enumerate((inelastic[3:6], inelastic[6:9])):
            plane = Bending(*self._states[1 + i].T)
            end = recovery.shape_at(plane, self.lengths, bending[i], shear[0], 1.0)[0]
            moved.append(end + integrals(tuple(curved), self.lengths, 1.0)[1] - plane.deflection)
        return np.asarray(axial.pdelta_force * np.array(moved))

    def place(self, place: float, members: Sequence[str]) -> dict[str, Any]:
        """Decode an output's `place` into its `member`, `distance` along it, `x`, `y` and `z` [m].

        `place` is as in `OutputValue`, and `members` are those on which the output was read.
        """
        (row, half_share), spans = divmod(place, 1.0), self.structure.spans
        span = spans[self.discretisation.states.span[int(row)]]
        member = next(
            (x for x in members if any(y is span for y in self.structure.members[x])), None
        )
        position = self.starts[int(row)] + 2.0 * half_share * self.lengths[int(row)]
        if member is None:  # A value of zero has no place.
            member, span, position = members[0], self.structure.members[members[0]][0], 0.0
        point = dict(zip("xyz", map(float, plus(span.origin, span.axes[0], position)), strict=True))
        return {"member": member, "distance": float(span.offset + position), **point}

    @cached_property
    def yielded(self) -> YieldedState | None:
        """The plastic state of the members and ties, or None in a case without `yielding`."""
        if not self.structure.case.yielding:
            return None
        return YieldedState(self.discretisation, self.structure, self._registers)

    @cached_property
    def soil(self) -> dict[int, SoilAlong]:
        """The soil's reactions along each subinterval that is in soil, by `SolvedSubinterval.row`.

        The positions of the table's rows depend on the sample, so it is solved again with stations
        (recording points) there. Soil with a load history exists only at its Gauss points, and is
        interpolated between those.
        """
        if self._has_history:
            in_soil = (x for name in self.structure.members for x in self.subintervals(name))
            return {x.row: self._between_points(x) for x in in_soil if x.place.layer >= 0}
        tables, places = StationTables(self.discretisation), {}
        for member in self.structure.members:
            for x in (x for x in self.subintervals(member) if x.place.layer >= 0):
                shares, rows = np.append(x.row_shares, GAUSS_SHARES), (x.subinterval_row, x.row)
                places[x.row] = x.length, *tables.add(x.span, x.place, rows, shares, x.length)
        if not places:
            return {}
        with_stations = tables.discretisation()
        workspace = with_stations.workspace()
        self.engine.solve_in_full(workspace, self.row, with_stations.system)
        recorded = workspace.recorded.stations.values[:, :, 0].copy()
        return {
            row: _soil_along(StationValues(*recorded[at].T), scale, length)
            for row, (length, at, scale) in places.items()
        }

    def _between_points(self, x: SolvedSubinterval) -> SoilAlong:
        """Interpolate the reactions of soil with a history from Gauss points to table rows."""
        row = self.discretisation.system.data.subintervals[x.subinterval_row]
        start, end = row.points[0], row.couples[0]
        shares, weights = np.array(GAUSS[end - start]).T
        found = self._at_points[MOST_POINTS * x.row :][: end - start].T / (weights * x.length)
        wanted = np.append(x.row_shares, GAUSS_SHARES)
        through = np.vander(wanted, len(shares)) @ np.linalg.inv(np.vander(shares))
        at_points, at_rows = (
            soil_at(
                x.span.properties, x.place, x.span.properties.level(x.place.start + t * x.length)
            )[3]
            for t in (shares, wanted)
        )
        used = np.clip(_utilisation(StationValues(*found), at_points) @ through.T, 0.0, 1.0)
        along = _soil_along(StationValues(*(found @ through.T)), at_rows, x.length)
        return along._replace(utilisation=used[:, : len(x.row_shares)], steep=False)

    def subintervals(self, member: str) -> list[SolvedSubinterval]:
        """Return the solved pieces of a member's elements, in order, leaving out empty ones."""
        if member not in self._subintervals:
            self._subintervals[member] = list(self._read(member))
        return self._subintervals[member]

    def _read(self, member: str) -> Iterator[SolvedSubinterval]:
        data, states = self.discretisation.system.data, self.discretisation.states
        first_states = data.elements.field("first_state")[:, 0]
        positions = [0.0] * len(self.structure.members[member])
        for placed in self.discretisation.members[member]:
            span = self.structure.members[member][placed.span]
            first_state = int(first_states[placed.element])
            first_subinterval = int(states.subinterval[first_state])
            for i, place in enumerate(placed.info.subintervals):
                length = float(self.lengths[first_state + i])
                if length > 0.0:
                    axial, y, z, soil, inelastic = (
                        rows[first_state + i].tolist() for rows in self._states[:5]
                    )
                    state = (
                        Axial(*axial),
                        (Bending(*y), Bending(*z)),
                        SoilLoad(*soil),
                        Inelastic(*inelastic),
                    )
                    own = max(bisect_right(span.properties.zones, place.zone) - 1, 0)
                    start = positions[placed.span]
                    yield SolvedSubinterval(
                        span,
                        place._replace(start=start, end=start + length, section=own),
                        length,
                        span.properties.sections[own],
                        *state,
                        first_state + i,
                        first_subinterval + i,
                    )
                    positions[placed.span] += length

    def rows_of(self, member: str, span: int) -> Indices:
        """Return the indices of the subintervals (pieces of elements) in one span of a member."""
        first_states = self.discretisation.system.data.elements.field("first_state")[:, 0]
        own = [x for x in self.discretisation.members[member] if x.span == span]
        end = first_states[own[-1].element] + len(own[-1].info.subintervals)
        return np.arange(first_states[own[0].element], end)

    def columns(self, span: Span, section: int, rows: Indices) -> SolvedSubinterval:
        """Return several subintervals as one `SolvedSubinterval` of arrays, to evaluate at once.

        The subintervals `rows` must lie in `span`, and all have its section of index `section`.
        """
        axial, y, z, soil, inelastic = (x[rows].T for x in self._states[:5])
        start, length = self.starts[rows], self.lengths[rows]
        state = Axial(*axial), (Bending(*y), Bending(*z)), SoilLoad(*soil), Inelastic(*inelastic)
        place = SubintervalPlace(start, start + length, -1, section, ())
        own = span.properties.sections[section]
        return SolvedSubinterval(span, place, length, own, *state, -1, -1)

    def connectors(self) -> dict[ConnectorKey, SpringValues]:
        """Return the force and stored energy of each spring, tie, fender and arm of a link."""
        return dict(zip(self.structure.connectors, self.springs, strict=False))

    def connector_forces(self) -> dict[ConnectorKey, float]:
        """Return the force [kN, or kNm if rotational] in each spring, tie, fender and link arm."""
        return {key: x.force for key, x in self.connectors().items()}

    def toe_dofs(self, member: str) -> list[int]:
        """Return the indices of four degrees of freedom at the toe of a pile or wall.

        They are the axial displacement, the twist, and the deflection and rotation in local z.
        """
        last = self.discretisation.members[member][-1].element
        dofs = self.discretisation.system.data.elements.field("dofs")[last].tolist()
        return [dofs[1], dofs[3], *dofs[10:]]

    def pdelta_loads(self) -> Iterator[NodalLoad]:
        """Yield the second-order nodal loads that ties and links exert as they rotate."""
        springs, forces = self.discretisation.system.data.springs, self.connector_forces()
        counted = self._registers[self.discretisation.system.data.pdelta_factor]
        for i, (key, connector) in enumerate(self.structure.connectors.items()):
            for nodal_loads, dof in zip(connector.across, springs[i].across, strict=False):
                size = -counted * forces[key] / connector.length * self.displacement[dof]
                for node, force, moment in nodal_loads:
                    yield NodalLoad(node, times(size, force), times(size, moment))

    def toe_reaction(self, member: str) -> tuple[Vector, Vector]:
        """Return the force [kN] and moment [kNm] on a pile's or wall's toe, in local axes."""
        properties, dofs = self.structure.members[member][-1].properties, self.toe_dofs(member)
        force, torque, aside, bending = self.reaction[dofs] * [1.0, 1.0, *[properties.last] * 2]
        if member in self.discretisation.toes:
            force = -self.springs[self.discretisation.toes[member]].force
        rows = self.rows_of(member, len(self.structure.members[member]) - 1)
        base = BaseLoad(*self._states[5][rows[self.lengths[rows] > 0.0]].sum(axis=0))
        return (force, -base.y, aside - base.z), (torque, base.couple_z - bending, -base.couple_y)


def _utilisation(values: StationValues, scale: SoilCapacity) -> Values:
    """Return the mobilised fraction of the soil's (lateral, axial) capacity, or 1 past the peak."""
    weaker, further = (np.where(values.x > 0.0, x, 1.0) for x in scale.in_tension)
    across = (scale.in_front + values.mobilised) / scale.capacity
    along = abs(values.x) / (weaker * scale.friction)
    past = values.deflection > scale.peak_at, values.slip > further * scale.slipped_at
    return np.where(past, 1.0, [across, along])


def _soil_along(values: StationValues, scale: SoilCapacity, length: float) -> SoilAlong:
    """Return the soil's reactions, utilisation and stored energy along one piece of an element.

    `values` has the soil's state at the positions that the member's result table lists, followed by
    that at the Gauss points `GAUSS_SHARES`. `scale` has the soil's capacities, and `length` is in
    m.
    """
    rows = slice(-len(GAUSS_SHARES))
    used = _utilisation(values, scale)
    at_rows = StationValues(*(x[rows] for x in values._replace(y=values.y + scale.at_rest)))
    energy = length * float(GAUSS_WEIGHTS @ values.energy[rows.stop :])
    across = np.array([values.y[rows.stop :], values.z[rows.stop :]]) * GAUSS_WEIGHTS
    means = np.array([across.sum(axis=1), across @ (1.0 - GAUSS_SHARES)])
    return SoilAlong(at_rows, used[:, rows], energy, scale.steep, means)
