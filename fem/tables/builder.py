"""Build the solver's flat tables from a structure whose values are traced from the parameters."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import chain, pairwise
from typing import Any

import numpy as np

from ...core.aliases import Indices
from ...core.collector import collector_paused
from ...core.input.audit import Audit
from ...core.simd.arrays import Range, RowIndex, Rows
from ...core.tape.formulas import Formulas
from ...core.tape.opcodes import Register
from ...core.tape.registers import Registers
from ...core.tape.tracing import Real, Recorder, is_zero
from ...elements.axes import ZERO, Axes, times
from ...elements.interaction import Forces
from ...elements.section_points import STATE_SIZE
from ...elements.tables import elastic_rows, indices
from ...materials.pieces import Piece
from ...solvers.linear.sparsity import Constraint, MatrixTerms, lay_out
from ...solvers.outputs.quantities.forces import PILE_CAPACITIES
from ...solvers.system import Entry, OutputRow, Scalars, System
from ..audit.affected_samples import SampleWarning
from ..mesh.hinge_mesh import HingeMesh, Mesh
from ..structure.connectors import Connector, ConnectorKey, NodalLoad, joint_keys
from ..structure.hinges import idle_holds
from ..structure.spans import Span, SpanProperties
from ..structure.structure import Structure
from ..structure.transitions import PartWay
from .discretisation import Discretisation, PlacedElement, StateRows
from .dofs import Dofs, Motion
from .element_tables import ElementInfo, ElementTables, LoadSets
from .memory_tables import MemoryTables
from .output_tables import OutputTables
from .point_tables import PointTables
from .spring_tables import Springs


@contextmanager
def recording() -> Iterator[None]:
    """Pause garbage collection and silence NumPy's warnings while a structure is being traced.

    Tracing evaluates both sides of every choice, so those warnings mean nothing.
    """
    with collector_paused(), np.errstate(all="ignore"):
        yield


def _local_motions(axes: Axes) -> list[Motion]:
    """Return the global directions of the six local degrees of freedom at a member's end.

    They are the axial displacement, the twist, and then the deflection and rotation in y and in z.
    """
    x, y, z = axes
    pairs = (x, ZERO), (ZERO, x), (y, ZERO), (ZERO, z), (z, ZERO), (ZERO, times(-1.0, y))
    return [Motion.of(*pair) for pair in pairs]


Monitors = Callable[["Builder", OutputTables, bool], list[SampleWarning]]
"""A function that adds the internal outputs (monitors) that warnings read, and returns those
warnings. Its last argument says whether anything acts on the structure before a ship does."""


class Builder:
    """The builder of a load case's `Discretisation`: the flat tables that the solver reads.

    Call `add_connectors`, then `add_member` for each member, and then `finish`. `with_history` adds
    the tables for a load history, which soil that unloads and members that yield need.
    """

    def __init__(
        self, structure: Structure, recorder: Recorder, audit: Audit, *, with_history: bool
    ) -> None:
        self.structure, self.registers, self.audit = structure, Registers(recorder), audit
        self.dofs, self._pruning = Dofs(structure), recorder.pruning
        self.memory = MemoryTables(self.registers) if with_history else None
        second_order = bool(structure.case.second_order)
        self.element_tables = ElementTables(
            self.registers,
            self.memory,
            second_order=second_order,
            pdelta_factor=structure.pdelta_fraction * structure.case.wall_factor,
            capacities=any(x.quantity in PILE_CAPACITIES for x in structure.model.outputs.values()),
        )
        self.formulas = Formulas(recorder, self.registers, len(Forces._fields))
        self.elements: list[elastic_rows.Element] = []
        self.coupled: list[bool] = []
        """For each element, whether the soil around a pile couples its two bending planes."""
        self.plans: dict[elastic_rows.PlanView, int] = {}
        self.springs = Springs(self.element_tables, self.dofs)
        self.points = PointTables(self.registers, self.dofs, second_order=second_order)
        self.ties: dict[ConnectorKey, tuple[RowIndex, int]] = {}
        """For each tie that can yield, its row among the springs and the offset of its history
        variable, which is its plastic elongation."""
        self.toes: dict[str, int] = {}
        self._local_motions = cache(_local_motions)
        self.prescribed = [
            (self.dofs.at(*key), value) for key, value in structure.prescribed.items()
        ]
        self.members: dict[str, list[PlacedElement]] = {}
        self.span_meshes: dict[str, list[Mesh]] = {}
        self.states: list[tuple[int, int, bool]] = []
        self._span_count = 0
        self.flexibilities: list[Real] = [0.0, 0.0]
        self.fender = indices.NONE
        ship, ship_load = structure.case.berthing, structure.ship_load
        hull_friction = ship_load._replace(force=ship.friction) if ship and ship_load else None
        self.loads = LoadSets(
            self._on_dofs(structure.nodal_loads),
            self._on_dofs([ship_load]),
            self._on_dofs([hull_friction]),
        )

    def _on_dofs(self, loads: Iterable[NodalLoad | None]) -> list[tuple[indices.Dof, Real]]:
        return [part for load in loads if load for part in self.dofs.components(load)]

    def add_member(self, name: str, meshes: Sequence[Mesh]) -> None:
        """Add the elements of the member `name`, given the mesh of each of its spans."""
        self.members[name], self.span_meshes[name] = [], list(meshes)
        rows = len(self.elements), len(self.elements) + sum(x.elements for x in meshes)
        for index, (span, mesh) in enumerate(
            zip(self.structure.members[name], meshes, strict=True)
        ):
            self._add_span(name, index, span, self.element_tables.of(span.properties, mesh), rows)

    def add_sections(self, name: str) -> None:
        """Add the fibre sections that let a member yield. Call it after `add_member`."""
        assert self.memory is not None
        self.points.size, first = self.memory.size, self.members[name][0].element
        for span, mesh in zip(self.structure.members[name], self.span_meshes[name], strict=True):
            own = self.elements[first : first + mesh.elements]
            if isinstance(mesh, HingeMesh):
                rows = self.points.add_span(span.properties, mesh, first, [x.dofs for x in own])
                own = [x._replace(yielding=row) for x, row in zip(own, rows, strict=True)]
            self.elements[first : first + mesh.elements] = own
            first += mesh.elements
        self.memory.size = self.points.size

    def _add_span(
        self, name: str, index: int, span: Span, elements: list[ElementInfo], member: Range
    ) -> None:
        """Add the elements of span `index` of a member, whose range of elements is `member`."""
        # Made from the far end, so that a pile is eliminated from its toe upward, with no fill.
        ends = [
            self._end(span, 1) if span.nodes[1] else self._toe(name, span.properties),
            *(self.dofs.in_member() for _ in elements[1:]),
        ]
        joint = [self.dofs.arms.get(x) for x in joint_keys(name)]
        ends = [self._end(span, 0, joint), *reversed(ends)]
        if span.nodes[1] is not None:
            self.dofs.join(span.nodes[0], span.nodes[1])
        views: Any = (tuple(self.registers.of(x[i]) for x in span.axes) for i in (0, 1))
        plan = self.plans.setdefault(elastic_rows.PlanView(*views), len(self.plans))
        for info, (a, b) in zip(elements, pairwise(ends), strict=True):
            dofs = elastic_rows.ElementDofs(
                (a[0], b[0], a[1], b[1]), (a[2], a[3], b[2], b[3]), (a[4], a[5], b[4], b[5])
            )
            self.members[name].append(PlacedElement(len(self.elements), index, info))
            history = self.memory.size if self.memory else 0
            self.elements.append(
                elastic_rows.Element(dofs, info.row, len(self.states), plan, history, member)
            )
            if self.memory:
                self.memory.size += info.history
            in_soil = any(x.layer >= 0 for x in info.subintervals)
            self.coupled.append(in_soil and not span.properties.retained)
            first = self.element_tables.properties[info.row].subintervals[0]
            self.states += [
                (first + i, self._span_count, x.layer >= 0) for i, x in enumerate(info.subintervals)
            ]
            self.flexibilities = [
                a + b for a, b in zip(self.flexibilities, info.flexibilities, strict=True)
            ]
            if self.element_tables.properties[info.row].loads != indices.NONE:
                for vector, loads in zip(self.loads, info.end_loads, strict=True):
                    pairs = zip(chain(*dofs), loads, strict=True)
                    vector += [(dof, x) for dof, x in pairs if not is_zero(x)]
        self._span_count += 1

    def _end(self, span: Span, end: int, joint: Sequence[int | None] = (None, None)) -> list[int]:
        """Create the six local degrees of freedom at a span's start (`end` = 0) or end (1).

        They follow the node, except for the bending rotations at a hinge. `joint` has the degrees
        of freedom of a pile's flexible joint, which add to the node's two bending rotations.
        """
        node, found, turns = str(span.nodes[end]), [], dict(zip((3, 5), joint, strict=True))
        for i, component in enumerate(self._local_motions(span.axes)):
            if span.hinged[end] and i in turns:
                found.append(self.dofs.new())
                continue
            found.append(self.dofs.along(node, component))
            if (turn := turns.get(i)) is not None:
                self.dofs.constraints.append((found[-1], turn, 1.0))
        return found

    def _toe(self, name: str, properties: SpanProperties) -> list[int]:
        """Create the six local degrees of freedom at the toe of a pile or wall, and its support.

        Twist is fixed. A toe without a Q-z spring is held axially, and moves with the free-field
        soil.
        """
        aside = [4, 5] if properties.retained else []  # A wall is a plane problem.
        toe = self.dofs.in_member([1, *aside, *[0] * (properties.toe is None)])
        along, _, across = properties.free_field_at(properties.level(properties.length))
        if properties.toe is None:
            self.prescribed += [(toe[0], along), (toe[4], across if properties.retained else 0.0)]
        else:
            memory = self.memory.add_toe(properties.toe) if self.memory else indices.NONE
            self.toes[name] = self.springs.add(
                Connector((), properties.toe, False, 0.0), toe[0], along, memory
            )
        return toe

    def add_connectors(self, holds: list[Connector]) -> None:
        """Add the structure's springs, ties, fenders and links, and restrain its free rotations.

        `holds` are the springs against unloaded rigid-body spins.
        """
        ship = self.structure.case.berthing
        for key, connector in self.structure.connectors.items():
            own = None if connector.nodal_loads else self.dofs.arms.get(key) or self.dofs.new()
            row = self.springs.add(connector, own)
            if connector.yields and self.memory:
                self.ties[key] = row, self.memory.size
                self.memory.size += 1
            if ship and ship.fender and key == ("fender", ship.fender):
                self.fender = row
                self.loads.ship.append((self.springs.rows[row].dof, 1.0))
        for connector in (*idle_holds(self.structure), *holds):
            self.springs.add(connector)

    def _element_data(self, number: Indices, outputs: OutputTables) -> elastic_rows.ElementData:
        """Return the finished element tables. `number` maps each dof to the solver's numbering."""
        element_tables = self.element_tables
        elements = Rows(elastic_rows.Element, self.elements)
        springs = Rows(elastic_rows.SpringRow, self.springs.rows)
        for columns in (elements.field("dofs"), springs.field("dof"), springs.field("across")):
            columns[:] = number[columns]
        for element, following in outputs.next_in_line.items():
            elements.field("next_in_line")[element] = following
        return elastic_rows.ElementData(
            elements=elements,
            plans=Rows(elastic_rows.PlanView, list(self.plans)),
            properties=Rows(elastic_rows.ElementProperties, element_tables.properties),
            geometric=Rows(elastic_rows.Geometric, element_tables.geometric),
            end_loads=Rows(elastic_rows.EndLoads, element_tables.end_loads),
            subintervals=Rows(elastic_rows.Subinterval, element_tables.subintervals),
            subinterval_loads=Rows(elastic_rows.SubintervalLoads, element_tables.subinterval_loads),
            points=Rows(elastic_rows.GaussPoint, element_tables.gauss_points),
            end_shapes=Rows(elastic_rows.EndShape, element_tables.end_shapes),
            springs=springs,
            blocks=Rows(elastic_rows.Block, self.springs.blocks),
            block_constants=Rows(Register, self.springs.constants),
            soil_zones=Rows(elastic_rows.SoilZone, element_tables.soil_zones),
            spring_zones=Rows(elastic_rows.SpringZone, self.springs.zones),
            pieces=Rows(Piece, element_tables.pieces),
            faces=Rows(elastic_rows.FaceRow, element_tables.faces),
            interactions=Rows(elastic_rows.InteractionRow, outputs.interactions),
            formulas=self.formulas.tape(),
            second_order=element_tables.second_order,
            pdelta_factor=self.registers.of(element_tables.pdelta_factor),
            plane=bool(self.dofs.idle),
            following=element_tables.following,
        )

    def _with_memory(
        self, data: elastic_rows.ElementData, number: Indices, first: int
    ) -> elastic_rows.ElementData:
        """Return `data` with the load history tables, whose variables begin at register `first`."""
        assert self.memory is not None
        for row, history in self.ties.values():
            data.springs.field("offset")[row] = first + history
        yielding = self.points.finish(number, [row for row, _ in self.ties.values()])
        return data._replace(memory=self.memory.memory(first, yielding))

    def finish(
        self, progress: tuple[Real, Real], size: float, monitors: Monitors
    ) -> Discretisation:
        """Number the unknowns, add the outputs, and return all the solver's tables for the case.

        `progress` are the two variables that the solver sets as it steps: the pseudo-time (0 to 1),
        and how many more times a pushover has added the loads. `size` is a characteristic length of
        the structure [m]. `monitors` adds the internal outputs that warnings read.
        """
        structure, dofs, register = self.structure, self.dofs, self.registers.of
        number, free = dofs.numbers, dofs.free

        def entries(values: list[tuple[int, Any]]) -> Rows[Entry]:
            return Rows(
                Entry, [Entry(number[dof], register(x)) for dof, x in values if not is_zero(x)]
            )

        elements = {name: [x.element for x in placed] for name, placed in self.members.items()}
        node_dofs = {node: number[dofs.at(node, 0) :][:6] for node in structure.nodes}
        outputs = OutputTables(structure, elements, self.element_tables, self.formulas, node_dofs)
        loads, prescribed = entries(self.loads.loads), entries(self.prescribed)
        moving = len(prescribed) > 0 or any(x.properties.is_imposed_on for x in structure.spans)
        taut = any(tie.starts_taut for tie in structure.model.ties.values())
        preloaded = moving or taut or len(loads) > 0 or bool(structure.model.walls)
        preloaded |= isinstance(structure, PartWay) and not structure.starts_from_rest
        warnings = monitors(self, outputs, preloaded)
        ship_forces = outputs.add_ship_forces()
        factors = register(1.0), register(structure.case.wall_factor)
        data = self._element_data(number, outputs)
        constraints = Rows(
            Constraint, [Constraint(a, b, register(x)) for a, b, x in dofs.constraints]
        )
        constraints.values[:, :2] = number[constraints.values[:, :2]]
        blocks = MatrixTerms(number[np.array(self.springs.pairs, dtype=int).reshape(-1, 2)])
        coupled = np.array(self.coupled, dtype=np.int64)
        energy = structure.case.berthing.energy if structure.case.berthing else 0.0
        assumed = list(self._pruning.assumed) if self._pruning else []
        valid = self.audit.validity() * (2.0 * math.prod(assumed) - 1.0)
        scalars = valid, size, energy, *self.flexibilities, *progress
        terms = blocks, self.points.pairs(number)
        fields: dict[str, Any] = {
            "data": data,
            "sparsity": lay_out(data, coupled, terms, constraints, free, len(dofs), register(1.0)),
            "constraints": constraints,
            "loads": loads,
            "berthing": entries(self.loads.ship),
            "hull_friction": entries(self.loads.hull_friction),
            "prescribed": prescribed,
            "outputs": Rows(OutputRow, outputs.rows),
            "named_outputs": len(structure.model.outputs),
            "searched_outputs": outputs.searched,
            "reactions_on_path": outputs.reactions_on_path,
            "output_items": Rows(int, outputs.output_items),
            "recovered": Rows(RowIndex, sorted(outputs.recovered)),
            "scalars": Scalars(*map(register, scalars)),
            "free": free,
            "fender": self.fender,
            "reactions": outputs.needs_forces,
            "imposed": moving or taut or self.memory is not None,
            "preloaded": preloaded,
        }
        program = self.registers.program()  # Last, when all registers have been handed out.
        if self.memory is not None:
            fields["data"] = self._with_memory(data, number, len(program.constants))
            history = np.zeros(2 * self.memory.size + STATE_SIZE * len(self.points.points))
            program = program._replace(constants=np.concatenate([program.constants, history]))
        return Discretisation(
            System(tape=program.tape, varying_tape=program.varying_tape, **fields),
            program,
            node_dofs,
            self.members,
            self.span_meshes,
            self.toes,
            len(dofs),
            StateRows(*np.array(self.states, dtype=np.int64).reshape(-1, 3).T),
            warnings,
            ship_forces,
            outputs.path_extremes,
            factors,
            [],
        )
