"""Warnings that depend on the sample: where it has met a limit of the theory or of a check.

Each reads a monitor (an extra output of the kernels), so that a single solve, a batch and a
reliability run all get it.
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
from ..audit.affected_samples import Remedy, SampleWarning
from ..audit.relevance import Relevance
from ..audit.struts import unchecked_struts
from ..input.cases import Output
from ..mesh.hinge_mesh import HingeMesh, Mesh
from ..structure.members import entry
from ..structure.structure import Structure
from ..tables.builder import Builder
from ..tables.output_tables import OutputTables
from .material_limits import WHOLE_CHECKS, above, material_limits

LARGE_ROTATION = 0.2
"""The rotation [rad] above which a sample is warned that the small-rotation theory fails."""
STIFF_BERTH = 1e8
"""The secant stiffness [kN/m] of a berth above which a ship's hull, which is taken as rigid, would
in fact be the softer of the two."""
LEFT_OUT, LEFT_OUT_GAIN = 0.1, 1.02
"""A member check is warned of omitting torque and shear if they use more than the fraction LEFT_OUT
of the strength, and would raise the check by more than the factor LEFT_OUT_GAIN."""
LONGEST_ELEMENT = 1.7
"""The greatest element length that a second-order analysis accepts, as a multiple of sqrt(EI /
|N|), the length over which an axial force N damps bending."""
UNLOADING = 0.02
"""A berthing is solved again with soil memory if the unloading of yielded soil would add more than
this fraction to the work that the structure absorbs."""
AMPLE = 0.6
"""The utilisation of steel, with shear and torque included, below which it is safe by any usual
factor. A check that omits those forces then draws no warning."""


def sample_warnings(
    builder: Builder, outputs: OutputTables, preloaded: bool
) -> list[SampleWarning]:
    """Add a case's monitors (extra outputs) to `outputs`, and return the warnings that read them.

    `preloaded` says whether anything acts on the structure before a ship does.
    """
    structure, audit, toes = builder.structure, builder.audit, builder.toes
    dofs = [(x[3], y[1], y[3], z[1], z[3]) for (x, y, z), *_ in builder.elements]
    rotations = builder.dofs.numbers[np.array(dofs, dtype=int)]
    return [
        *material_limits(structure, outputs),
        *_check_warnings(structure, outputs),
        *_strut_warnings(structure, outputs),
        *_pile_warnings(outputs, toes),
        *_soil_law_warnings(structure, outputs),
        *_geometry_warnings(structure, outputs, rotations, _short_elements(builder)),
        *_mesh_warnings(outputs, builder.span_meshes),
        *_path_warnings(structure, outputs),
        *_masing_warnings(structure, outputs),
        *_unloading_warnings(structure, outputs, toes, preloaded),
        *_input_warnings(outputs, audit),
    ]


def _short_elements(builder: Builder) -> list[int]:
    """Return the elements whose length is checked against sqrt(EI / |N|) in second order.

    They are those at the ends of each span, and those with more than one subinterval, as at a load.
    """
    found = []
    for placed in builder.members.values():
        for _, of_span in groupby(placed, lambda x: x.span):
            first, *others = of_span
            cut = (x for x in others[:-1] if len(x.info.subintervals) > 1)
            found += [x.element for x in (first, *cut, *others[-1:])]
    return found


def _lacks_whole_check(structure: Structure, output: Output, case: Relevance) -> bool:
    """Whether some member of the check `output` has no other check that covers torque and shear.

    For a serviceability check, the check of strength may belong to other cases.
    """
    covered = case.checked(WHOLE_CHECKS)
    if output.quantity in ("crack_width", "decompression"):
        whole = (x for x in structure.model.outputs.values() if x.quantity in WHOLE_CHECKS)
        covered = {member for x in whole for member in x.members or ()}
    return not covered.issuperset(output.members or ())


def _check_warnings(structure: Structure, outputs: OutputTables) -> Iterator[SampleWarning]:
    """Yield a warning for each member check whose formula leaves out torque and shear.

    It applies to the samples in which those are large, unless another check of the same members
    includes them.
    """

    def left_out(index: int, output: Output) -> Callable[[Any], Any]:
        check, least = outputs.rows[index], AMPLE if output.quantity in OF_STEEL else 0.0
        column = outputs.add(monitors.SHEAR_USED, check.items, check.row, factored=True)

        def applies(columns: Any) -> Any:
            value, used = columns[FIRST_OUTPUT + index], columns[column]
            if output.unit != "-":
                return used > 1.0
            whole = np.hypot(value, used)
            return (used > LEFT_OUT) & (whole > LEFT_OUT_GAIN * value) & (whole > least)

        return applies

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


def _strut_warnings(structure: Structure, outputs: OutputTables) -> Iterator[SampleWarning]:
    """Yield warnings for checks with no buckling length, on members compressed enough to buckle."""

    def beyond(struts: Mapping[Real, list[str]]) -> Callable[[Any], Any]:
        reader = QUANTITIES["compression"].reader
        pairs = [
            (outputs.add(reader, outputs.along(names), factored=True), outputs.add_value(load))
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


def _pile_warnings(outputs: OutputTables, toes: Mapping[str, int]) -> Iterator[SampleWarning]:
    """Yield warnings for piles at or past their peak uplift or bearing capacity.

    `toes` has the index of each pile's toe spring.
    """

    def failing(column: int, sign: float) -> Callable[[Any], Any]:
        return lambda columns: columns[column] == sign

    for name, toe in toes.items():
        column = outputs.add(monitors.AXIAL_FAILURE, outputs.along([name]), toe)
        for sign, what in ((-1.0, "uplift"), (1.0, "bearing")):
            yield SampleWarning(
                Notice(
                    f"piles.{name} is at or past its peak {what} capacity, and sheds its load to "
                    "the rest of the structure. No check of a member shows that.",
                    Concern.BEYOND_THEORY,
                    f"piles.{name}",
                ),
                failing(column, sign),
            )


def _soil_law_warnings(structure: Structure, outputs: OutputTables) -> Iterator[SampleWarning]:
    """Yield warnings for soils in which no pile deflects enough for the p-y law to be valid."""

    def below(moved: int, limit: int) -> Callable[[Any], Any]:
        return lambda columns: (columns[moved] < columns[limit]) & (columns[moved] > AT_REST)

    for name, soil in structure.model.soils.items():
        law = max(soil.layers, key=lambda x: x.least_deflection)
        if law.least_deflection and (piles := structure.members_in(name)):
            width = reduce(np.minimum, (entry(structure.members[x][0])[1] for x in piles))
            moved = outputs.add(monitors.SOIL_DEFLECTION, outputs.along(piles))
            yield SampleWarning(
                Notice(
                    f"no pile moves through soils.{name} by {law.least_deflection:.0%} of its "
                    f"width, from where {law.model} holds. It is too soft then: deflections are "
                    "too great, and forces from a ship or an imposed movement too small.",
                    Concern.OUT_OF_RANGE,
                    f"soils.{name}",
                ),
                below(moved, outputs.add_value(law.least_deflection * width)),
                lasting=False,
            )


def _geometry_warnings(
    structure: Structure, outputs: OutputTables, rotations: Indices, short_elements: list[int]
) -> Iterator[SampleWarning]:
    """Yield the warnings on large rotations, and on slenderness or a mesh too coarse for it.

    `rotations` are the elements' rotational degrees of freedom. A slender sample is solved again in
    second order if the case allows that.
    """
    watched = {
        *rotations.ravel().tolist(),
        *(x for dofs in outputs.node_dofs.values() for x in dofs[3:].tolist()),
    }
    yield SampleWarning(
        Notice(
            f"a node, member or tie turns by more than {LARGE_ROTATION:g} rad. The theory holds "
            "for small rotations only.",
            Concern.BEYOND_THEORY,
        ),
        above(outputs.add(monitors.ROTATION, outputs.listed(sorted(watched))), LARGE_ROTATION),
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
        above(outputs.add(monitors.COARSENESS, outputs.listed(short_elements)), LONGEST_ELEMENT),
        after_collapse=True,
        remedy="finer mesh",
    )


def _mesh_warnings(
    outputs: OutputTables, meshes: Mapping[str, Sequence[Mesh]]
) -> Iterator[SampleWarning]:
    """Yield a warning for each member whose mesh for plastic hinges may not suit a sample.

    It applies where the parameters move a change of section too far from its nominal level for the
    mesh to follow.
    """
    for name, spans in meshes.items():
        fits = math.prod(x.fits for x in spans if isinstance(x, HingeMesh))
        if not same(fits, 1.0):
            yield SampleWarning(
                Notice(
                    f"the sections of member {name!r} change at levels so far from the file's own "
                    "that the mesh for its hinges cannot follow. Put these parameters in the file.",
                    Concern.INACCURATE,
                ),
                above(outputs.add_value(1.0 - fits), 0.0),
                after_collapse=True,
                lasting=False,
            )


def _path_warnings(structure: Structure, outputs: OutputTables) -> Iterator[SampleWarning]:
    """Yield the warnings on snap-through, a nearly rigid berth, and a fender that bottoms out."""
    yield SampleWarning(
        Notice(
            "the structure snaps through on the way: it passes a peak with a jump. The analysis is "
            "static, and leaves out the swing that follows.",
            Concern.BEYOND_THEORY,
        ),
        above(SNAPPED, 0.0),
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
        last = outputs.add_value(fender.deflections[-1] * fender.height)
        squeezed = outputs.add(EXTENSION, row=outputs.springs["fender", ship.fender])
        yield SampleWarning(
            Notice(
                f"{name} is compressed beyond its curve, and is taken as bottomed out.",
                Concern.BEYOND_THEORY,
                name,
            ),
            lambda columns: columns[squeezed] > columns[last],
        )


def _masing_warnings(structure: Structure, outputs: OutputTables) -> Iterator[SampleWarning]:
    """Yield a warning if a later stage has a soil curve that stiffens, and so no Masing unloading.

    Such a curve unloads elastically.
    """
    memory = outputs.element_tables.memory
    if structure.case.after and memory is not None and not same(memory.concave, 1.0):
        yield SampleWarning(
            Notice(
                "a curve of the soil gets steeper as it goes, and so has no Masing form. It "
                "unloads along itself, and keeps no set. If it is your own, give it a slope that "
                "only falls.",
                Concern.BEYOND_THEORY,
            ),
            above(outputs.add_value(1.0 - memory.concave), 0.0),
            lasting=False,
            matters=attrgetter("needs_stiffness"),
        )


def _unloading_warnings(
    structure: Structure, outputs: OutputTables, toes: Mapping[str, int], preloaded: bool
) -> Iterator[SampleWarning]:
    """Yield the tests for whether a berthing must be solved again with soil that has memory.

    Without memory, soil unloads along its loading curve. That is too crude if the ship unloads soil
    that other loads have yielded, or a tie's gap closes and reverses the soil's movement. The
    distributed moments of pisa_sand have no potential, so together with other loads their work
    depends on the path too.
    """
    if not structure.case.berthing or outputs.element_tables.memory is not None:
        return
    notice = Notice("the ship may unload soil that has yielded.", Concern.BEYOND_THEORY)
    needs_memory = partial(SampleWarning, notice, remedy="memory")
    if preloaded and outputs.element_tables.following:
        yield needs_memory(above(FORCE, 0.0))
    elif preloaded:
        work = outputs.add(monitors.UNLOADING, outputs.listed(toes.values()))
        yield needs_memory(above(work, UNLOADING))

    def closed(name: str, gap: Real) -> Callable[[Any], Any]:
        width = outputs.add_value(gap)
        force = outputs.add(QUANTITIES["tie_force"].reader, row=outputs.springs["tie", name])
        return lambda columns: (columns[width] > 0.0) & (columns[force] > 0.0)

    model = structure.model
    layers = (x for k, soil in model.soils.items() if structure.members_in(k) for x in soil.layers)
    yields = any(x.model != "linear" or x.axial for x in layers)
    for name, tie in model.ties.items():
        if yields and not is_zero(tie.gap):
            yield needs_memory(closed(name, tie.gap))


def _input_warnings(outputs: OutputTables, audit: Audit) -> Iterator[SampleWarning]:
    """Yield the warnings on doubtful input whose conditions depend on the parameters.

    Each condition in `audit` becomes an extra output, so that only the samples that break it are
    warned. Where it concerns a coarse mesh, they are solved again on a finer one if possible.
    """

    def unmet(column: int) -> Callable[[Any], Any]:
        return lambda columns: columns[column] == 0.0

    by_text: dict[Notice, Any] = {}
    for holds, text in audit.expectations.items():
        by_text[text] = by_text.get(text, 1.0) * holds
    for text, holds in by_text.items():
        column = outputs.add_value(holds)
        coarse = text in audit.mesh_warnings
        remedy: Remedy | None = "finer mesh" if coarse else None
        yield SampleWarning(text, unmet(column), True, of_input=not coarse, remedy=remedy)
