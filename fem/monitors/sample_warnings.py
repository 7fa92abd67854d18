"""Warnings that depend on the sample: where it has met a limit of the theory or of a check.

Each rests on an output of the kernel, so that one solve, a batch and a reliability run all get it.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial, reduce
from itertools import groupby
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np

from ...core.aliases import Indices
from ...core.input.audit import Audit
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real, is_zero, same
from ...elements.checks.interactions import OF_STEEL
from ...elements.unloading import AT_REST
from ...solvers.buckling import LEAST_FACTOR
from ...solvers.outputs.quantities import monitors
from ...solvers.outputs.quantities.catalogue import QUANTITIES
from ...solvers.outputs.quantities.connectors import EXTENSION
from ...solvers.samples.columns import DISPLACEMENT, FIRST_OUTPUT, FORCE, SLENDER, SNAPPED
from ..audit.relevance import Relevance
from ..audit.struts import unchecked_struts
from ..audit.touched_samples import Remedy, SampleWarning
from ..input.cases import Output
from ..mesh.hinge_mesh import HingeMesh, Mesh
from ..structure.members import entry
from ..structure.structure import Structure
from ..tables.builder import Builder
from ..tables.output_tables import OutputTables
from .material_limits import WHOLE_CHECKS, material_limits

LARGE_ROTATION = 0.2
STIFF_BERTH = 1e8
"""A hull is softer than this [kN/m]."""
LEFT_OUT, LEFT_OUT_GAIN = 0.1, 1.02
"""Torque and shear are large above the first share, if they raise a check by the second factor."""
LONGEST_ELEMENT = 1.7
"""The longest element, over the length in which an axial force damps bending."""
UNLOADING = 0.02
"""The share by which memory may raise the work that a structure takes in a berthing."""
AMPLE = 0.6
"""Steel that is used less than this, with its shear and torque, is safe by any usual factor."""


def sample_warnings(
    builder: Builder, outputs: OutputTables, preloaded: bool
) -> list[SampleWarning]:
    """Add the monitors of a case to its outputs, and return the warnings that read them."""
    structure, audit, toes = builder.structure, builder.audit, builder.toes
    turns = [(x[3], y[1], y[3], z[1], z[3]) for (x, y, z), *_ in builder.elements]
    rotations = builder.dofs.numbers[np.array(turns, dtype=int)]
    return [
        *(
            SampleWarning(
                x.notice,
                _above(x.column, 1.0),
                x.after_collapse,
                remedy="finer mesh" if x.of_mesh else None,
                matters=x.matters,
            )
            for x in material_limits(structure, outputs)
        ),
        *_of_checks(structure, outputs),
        *_of_struts(structure, outputs),
        *_of_piles(outputs, toes),
        *_of_small_deflections(structure, outputs),
        *_of_geometry(structure, outputs, rotations, _short_elements(builder)),
        *_of_meshes(outputs, builder.span_meshes),
        *_of_path(structure, outputs),
        *_of_memory(structure, outputs),
        *_of_unloading(structure, outputs, toes, preloaded),
        *_of_input(outputs, audit),
    ]


def _short_elements(builder: Builder) -> list[int]:
    """Return the elements that must be short beside the length in which tension damps bending."""
    found = []
    for placed in builder.members.values():
        for _, of_span in groupby(placed, lambda x: x.span):
            first, *others = of_span
            cut = (x for x in others[:-1] if len(x.info.subintervals) > 1)
            found += [x.element for x in (first, *cut, *others[-1:])]
    return found


def _above(column: int, limit: float) -> Callable[[Any], Any]:
    return lambda columns: columns[column] > limit


def _lacks_whole_check(structure: Structure, output: Output, case: Relevance) -> bool:
    """Whether no check of torque and shear covers the members of another check.

    For a check in service, the check of strength may be one of other cases.
    """
    covered = case.checked(WHOLE_CHECKS)
    if output.quantity in ("crack_width", "decompression"):
        whole = (x for x in structure.model.outputs.values() if x.quantity in WHOLE_CHECKS)
        covered = {member for x in whole for member in x.members or ()}
    return not covered.issuperset(output.members or ())


def _of_checks(structure: Structure, outputs: OutputTables) -> Iterator[SampleWarning]:
    """Where a check leaves out torque and shear that are large, and no other check counts them."""

    def left_out(index: int, output: Output) -> Callable[[Any], Any]:
        check, least = outputs.rows[index], AMPLE if output.quantity in OF_STEEL else 0.0
        column = outputs.add(monitors.SHEAR_USED, check.items, check.row, factored=True)

        def touches(columns: Any) -> Any:
            value, used = columns[FIRST_OUTPUT + index], columns[column]
            if output.unit != "-":
                return used > 1.0
            whole = np.hypot(value, used)
            return (used > LEFT_OUT) & (whole > LEFT_OUT_GAIN * value) & (whole > least)

        return touches

    for index, (name, output) in enumerate(structure.model.outputs.items()):
        quantity = QUANTITIES[output.quantity]
        if quantity.interaction and quantity.omits_shear and output.members:
            yield SampleWarning(
                Notice(
                    f"outputs.{name}: the check {output.quantity} leaves out torque and shear, "
                    "which are large here. Add an output of en1993 or en1992 for its members.",
                    Concern.UNCHECKED,
                    f"outputs.{name}",
                ),
                left_out(index, output),
                lasting=False,
                matters=partial(_lacks_whole_check, structure, output),
            )


def _of_struts(structure: Structure, outputs: OutputTables) -> Iterator[SampleWarning]:
    """Where a check has no buckling length, and a slender member would need one."""

    def beyond(struts: Mapping[Real, list[str]]) -> Callable[[Any], Any]:
        pairs = [
            (
                outputs.add(QUANTITIES["compression"].reader, outputs.along(names), factored=True),
                outputs.add(monitors.REGISTER, row=outputs.element_tables.registers.of(load)),
            )
            for load, names in struts.items()
        ]
        return lambda columns: reduce(np.logical_or, (columns[a] > columns[b] for a, b in pairs))

    for name, output in structure.model.outputs.items():
        if struts := unchecked_struts(structure, output):
            yield SampleWarning(
                Notice(
                    f"outputs.{name}: members carry so much compression that they may buckle, "
                    "which is not checked. Give a `buckling_length`.",
                    Concern.UNCHECKED,
                    f"outputs.{name}",
                ),
                beyond(struts),
                lasting=False,
            )


def _of_piles(outputs: OutputTables, toes: Mapping[str, int]) -> Iterator[SampleWarning]:
    def failing(column: int, way: float) -> Callable[[Any], Any]:
        return lambda columns: columns[column] == way

    for name, toe in toes.items():
        column = outputs.add(monitors.AXIAL_FAILURE, outputs.along([name]), toe)
        for way, what in ((-1.0, "uplift"), (1.0, "bearing")):
            yield SampleWarning(
                Notice(
                    f"piles.{name} is at or past its peak {what} capacity, and sheds its load to "
                    "the rest of the structure. No check of a member shows that.",
                    Concern.BEYOND_THEORY,
                    f"piles.{name}",
                ),
                failing(column, way),
            )


def _of_small_deflections(structure: Structure, outputs: OutputTables) -> Iterator[SampleWarning]:
    """For each soil whose laws hold only from some deflection on."""

    def below(moved: int, limit: int) -> Callable[[Any], Any]:
        return lambda columns: (columns[moved] < columns[limit]) & (columns[moved] > AT_REST)

    for name, soil in structure.model.soils.items():
        law = max(soil.layers, key=lambda x: x.least_deflection)
        if law.least_deflection and (piles := structure.members_in(name)):
            width = reduce(np.minimum, (entry(structure.members[x][0])[1] for x in piles))
            least = outputs.element_tables.registers.of(law.least_deflection * width)
            yield SampleWarning(
                Notice(
                    f"no pile moves through soils.{name} by {law.least_deflection:.0%} of its "
                    f"width, from where {law.model} holds. It is too soft then: deflections are "
                    "too great, and forces from a ship or an imposed movement too small.",
                    Concern.OUT_OF_RANGE,
                    f"soils.{name}",
                ),
                below(
                    outputs.add(monitors.SOIL_DEFLECTION, outputs.along(piles)),
                    outputs.add(monitors.REGISTER, row=least),
                ),
                lasting=False,
            )


def _of_geometry(
    structure: Structure, outputs: OutputTables, rotations: Indices, short_elements: list[int]
) -> Iterator[SampleWarning]:
    turns = {
        *rotations.ravel().tolist(),
        *(x for dofs in outputs.node_dofs.values() for x in dofs[3:].tolist()),
    }
    yield SampleWarning(
        Notice(
            f"a node, member or tie turns by more than {LARGE_ROTATION:g} rad. The theory holds "
            "for small rotations only.",
            Concern.BEYOND_THEORY,
        ),
        _above(outputs.add(monitors.ROTATION, outputs.listed(sorted(turns))), LARGE_ROTATION),
    )
    if not structure.case.second_order:
        notice = Notice(
            "the case has second_order = false, but its critical load factor for buckling is under "
            f"{LEAST_FACTOR:g}, so moments and deflections are too small. Leave that key out.",
            Concern.BEYOND_THEORY,
        )
        if structure.case.second_order is None:
            yield SampleWarning(notice, itemgetter(SLENDER), True, remedy="second order")
        else:
            yield SampleWarning(
                notice, lambda x: x[SLENDER] >= 1.0, True, matters=Relevance.needs_second_order
            )
        return
    yield SampleWarning(
        Notice(
            "the mesh is coarse for the axial force in a slender member, so its moments or its "
            "buckling load may be off. Raise `refinement`.",
            Concern.INACCURATE,
        ),
        _above(outputs.add(monitors.COARSENESS, outputs.listed(short_elements)), LONGEST_ELEMENT),
        after_collapse=True,
        remedy="finer mesh",
    )


def _of_meshes(
    outputs: OutputTables, meshes: Mapping[str, Sequence[Mesh]]
) -> Iterator[SampleWarning]:
    for name, spans in meshes.items():
        fits = math.prod(x.fits for x in spans if isinstance(x, HingeMesh))
        if not same(fits, 1.0):
            yield SampleWarning(
                Notice(
                    f"the sections of member {name!r} change at levels so far from the file's own "
                    "that the mesh for its hinges cannot follow. Put these parameters in the file.",
                    Concern.INACCURATE,
                ),
                _above(
                    outputs.add(
                        monitors.REGISTER, row=outputs.element_tables.registers.of(1.0 - fits)
                    ),
                    0.0,
                ),
                after_collapse=True,
                lasting=False,
            )


def _of_path(structure: Structure, outputs: OutputTables) -> Iterator[SampleWarning]:
    yield SampleWarning(
        Notice(
            "the structure snaps through on the way: it passes a peak with a jump. The analysis is "
            "static, and leaves out the swing that follows.",
            Concern.BEYOND_THEORY,
        ),
        _above(SNAPPED, 0.0),
    )
    ship = structure.case.berthing
    if not ship:
        return
    yield SampleWarning(
        Notice(
            "the ship meets a structure that is nearly rigid. The hull is taken as rigid too, so "
            "the berthing force means little. Add a fender.",
            Concern.BEYOND_THEORY,
        ),
        lambda columns: columns[FORCE] > STIFF_BERTH * columns[DISPLACEMENT],
    )
    if ship.fender:
        name, fender = f"fenders.{ship.fender}", structure.model.fenders[ship.fender]
        end = outputs.element_tables.registers.of(fender.deflections[-1] * fender.height)
        last = outputs.add(monitors.REGISTER, row=end)
        squeezed = outputs.add(EXTENSION, row=outputs.springs["fender", ship.fender])
        yield SampleWarning(
            Notice(
                f"{name} is compressed beyond its curve, and is taken as bottomed out.",
                Concern.BEYOND_THEORY,
                name,
            ),
            lambda columns: columns[squeezed] > columns[last],
        )


def _of_memory(structure: Structure, outputs: OutputTables) -> Iterator[SampleWarning]:
    memory, register = outputs.element_tables.memory, outputs.element_tables.registers.of
    if structure.case.after and memory is not None and not same(memory.concave, 1.0):
        yield SampleWarning(
            Notice(
                "a curve of the soil gets steeper as it goes, and so has no Masing form. It "
                "unloads along itself, and keeps no set. If it is your own, give it a slope that "
                "only falls.",
                Concern.BEYOND_THEORY,
            ),
            _above(outputs.add(monitors.REGISTER, row=register(1.0 - memory.concave)), 0.0),
            lasting=False,
            matters=attrgetter("needs_stiffness"),
        )


def _of_unloading(
    structure: Structure, outputs: OutputTables, toes: Mapping[str, int], preloaded: bool
) -> Iterator[SampleWarning]:
    """The berthings from rest that need soil with memory.

    In those, the ship turns soil away from the loads, or the gap of a tie closes and turns it. The
    couples of pisa_sand have no potential, so beside other loads their work needs the path too.
    """
    if not structure.case.berthing or outputs.element_tables.memory is not None:
        return
    notice = Notice("the ship may unload soil that has yielded.", Concern.BEYOND_THEORY)
    needs_memory = partial(SampleWarning, notice, remedy="memory")
    if preloaded and outputs.element_tables.following:
        yield needs_memory(_above(FORCE, 0.0))
    elif preloaded:
        work = outputs.add(monitors.UNLOADING, outputs.listed(toes.values()))
        yield needs_memory(_above(work, UNLOADING))

    def closed(name: str, gap: Real) -> Callable[[Any], Any]:
        width = outputs.add(monitors.REGISTER, row=outputs.element_tables.registers.of(gap))
        force = outputs.add(QUANTITIES["tie_force"].reader, row=outputs.springs["tie", name])
        return lambda columns: (columns[width] > 0.0) & (columns[force] > 0.0)

    model = structure.model
    layers = (x for k, soil in model.soils.items() if structure.members_in(k) for x in soil.layers)
    yields = any(x.model != "linear" or x.axial for x in layers)
    for name, tie in model.ties.items():
        if yields and not is_zero(tie.gap):
            yield needs_memory(closed(name, tie.gap))


def _of_input(outputs: OutputTables, audit: Audit) -> Iterator[SampleWarning]:
    def unmet(column: int) -> Callable[[Any], Any]:
        return lambda columns: columns[column] == 0.0

    by_text: dict[Notice, Any] = {}
    for holds, text in audit.expectations.items():
        by_text[text] = by_text.get(text, 1.0) * holds
    for text, holds in by_text.items():
        column = outputs.add(monitors.REGISTER, row=outputs.element_tables.registers.of(holds))
        coarse = text in audit.on_meshes
        remedy: Remedy | None = "finer mesh" if coarse else None
        yield SampleWarning(text, unmet(column), True, of_input=not coarse, remedy=remedy)
