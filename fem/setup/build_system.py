"""Set up a case that starts from rest, with the tracing and audit steps that stages use too."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.errors import ModelError
from ...core.input.audit import Audit, Unchecked
from ...core.tape.pruning import TapePruning
from ...core.tape.tracing import Recorder, is_known, is_zero
from ..audit.case_audit import audit_case
from ..audit.limits import note_limits
from ..audit.stage_limits import note_changes
from ..input.case_parts import sources_of
from ..input.definition import Definition, ModelCache
from ..mesh.hinge_mesh import Mesh
from ..mesh.meshing import SpanMesh, mesh_span, require_few_elements, warn_if_coarse
from ..monitors.sample_warnings import sample_warnings
from ..structure.mechanisms import free_spins, spin_holds
from ..structure.scopes import TracedScopes
from ..structure.spans import SpanProperties
from ..structure.structure import Structure
from ..structure.transitions import PartWay
from ..tables.builder import Builder, recording
from ..tables.discretisation import Discretisation
from .load_families import LoadFamily, load_family
from .trials import REACHES, Trials

Meshes = Mapping[str, Sequence[Mesh]]
"""The mesh of each span of each member, by the member's name."""


class Tracer:
    """The steps of tracing and auditing that cases from rest and transitions of stages share.

    Tracing records the arithmetic from the inputs to the element properties on a tape. The inputs
    are the parameters, the ship reactions of the cases in `sources`, and `extra_inputs` more.
    `nominal` is the structure in plain numbers. Use a tracer within `recording()`.
    """

    def __init__(
        self, model: Definition, nominal: Structure, sources: list[str], extra_inputs: int = 0
    ) -> None:
        self._nominal, self._spins = nominal, free_spins(nominal)
        self._staged, self.audit = isinstance(nominal, PartWay), Audit()
        self.recorder = Recorder(len(model._parameters.names) + len(sources) + extra_inputs)
        varying = self.recorder.varying_input
        self.progress = varying(), varying() if self._staged else 0.0
        """Symbols for the two inputs that change during a solve: the pseudo-time (the progress of
        the loading) and the multiple of a stage's loads that a pushover adds. Outside a stage the
        second is plain 0."""
        self.scopes = TracedScopes(model, self.recorder, sources)

    def audit_end(
        self, end: Structure, before: Structure | None, meshes: Meshes, members: Iterable[str]
    ) -> None:
        """Record the checks on the model's input as formulas, so that every sample is checked.

        `end` is the structure at full load, as a function of the parameters, and `before` that at
        the end of the previous stage, if any. The mesh of each pile among `members` is checked for
        being fine enough.
        """
        note_limits(end, self.audit)
        if before:
            note_changes(before, end, self.audit)
        spin_holds(end, self._spins, self.audit)
        for name in members:
            span, nominal = (x.members[name][0].properties for x in (end, self._nominal))
            warn_if_coarse(name, span, nominal, meshes[name][0].elements, self.audit)

    def builder(self, structure: Structure, meshes: Meshes) -> Builder:
        """Return a `Builder` of the solver's input arrays, with the connectors but no members yet.

        Connectors are springs, ties, fenders and links. Raises `ModelError` if the meshes have too
        many elements.
        """
        require_few_elements(sum(x.elements for y in meshes.values() for x in y), structure.place)
        builder = Builder(structure, self.recorder, self.audit, with_history=self._staged)
        builder.add_connectors(spin_holds(structure, self._spins, Unchecked()))
        return builder

    def finish(self, builder: Builder) -> Discretisation:
        """Return the solver's finished input arrays, from a builder that has all its members.

        This adds the monitors: extra outputs from which the warnings on each sample are read.
        """
        return builder.finish(self.progress, self._nominal.size, sample_warnings)


class SetUp(NamedTuple):
    """A meshed case as arrays for the solver, with the inputs that it needs besides the parameters.

    A sample's inputs are the parameters, the ship reactions of the berthing cases in `sources`, and
    then `numbers`. Those are this case's load values if it shares its `discretisation` with cases
    that differ only in their loads, and are otherwise empty.
    """

    discretisation: Discretisation
    sources: list[str]
    numbers: Values


_SHARED = ModelCache[tuple[str, bool, int], Discretisation | None]()
"""Each model's cache of the solver input that cases share if they differ only in their loads.

The key is the first such case, and the arguments `for_collapse` and `reach` of `set_up`. An entry
is None if that first case has an error.
"""


def set_up(
    model: Definition, case: str | None, nominal: Structure, for_collapse: bool, reach: int = 0
) -> SetUp:
    """Mesh a case that has no loading history, and return it as input arrays for the solver.

    Cases that differ only in their loads may share the arrays. `for_collapse` gives every pile the
    mesh that a collapse load needs. `reach` is an index into `REACHES`: the range of parameter
    values to cover, as arithmetic that is needed only outside it is left out (tape pruning). Beyond
    the last index nothing is left out.
    """
    if family := load_family(model, case):
        first, kept = family.cases[0], _SHARED.of(model)
        if (key := (first, for_collapse, reach)) not in kept:
            kept[key] = None
            with suppress(ModelError):  # An error in another case must not stop this one.
                own = nominal if case == first else audit_case(model, first, {})[0]
                kept[key] = _record(model, first, own, for_collapse, reach, family)
        if (shared := kept[key]) is not None:
            return SetUp(shared, family.sources, family.inputs[str(case)])
    tables = _record(model, case, nominal, for_collapse, reach)
    return SetUp(tables, sources_of(model.cases, case), np.zeros(0))


def _record(
    model: Definition,
    case: str | None,
    nominal: Structure,
    for_collapse: bool,
    reach: int,
    family: LoadFamily | None = None,
) -> Discretisation:
    """Trace a case as a function of all the parameters, and write its tables on the nominal mesh.

    With a `family`, the loads that differ between its cases become inputs of the tape too.
    """
    sources = family.sources if family else sources_of(model.cases, case)
    extra_inputs = len(family.inputs[str(case)]) if family else 0
    with recording():
        tracer = Tracer(model, nominal, sources, extra_inputs)
        recorder, scopes, audit = tracer.recorder, tracer.scopes, tracer.audit
        if reach < len(REACHES):
            TapePruning(recorder, Trials(model._parameters, REACHES[reach]))
        inputs = recorder.inputs[len(recorder.inputs) - extra_inputs :]
        loading = family.loading(model, scopes, inputs, audit) if family else None
        structure = Structure(model, case, scopes, audit, tracer.progress[0], loading)
        meshes, distinct = dict[SpanProperties, SpanMesh](), []
        for name, spans in structure.members.items():
            for span, plain in zip(spans, nominal.members[name], strict=True):
                if (own := span.properties) not in meshes:
                    meshes[own] = mesh_span(
                        plain.properties,
                        structure,
                        moving=_can_move(own),
                        for_collapse=for_collapse,
                        stepped=family is not None and _may_be_stepped(own),
                    )
                    distinct.append(name)
        members = {k: [meshes[x.properties] for x in own] for k, own in structure.members.items()}
        tracer.audit_end(structure, None, members, distinct)
        builder = tracer.builder(structure, members)
        for name, member in members.items():
            builder.add_member(name, member)
        return tracer.finish(builder)


def _can_move(properties: SpanProperties) -> bool:
    """Whether a span is a pile whose length, free length or width depends on the parameters."""
    widths = (section.geometry.width for section in properties.sections)
    return properties.ground is not None and not all(
        map(is_known, (properties.length, properties.free_length, *widths))
    )


def _may_be_stepped(properties: SpanProperties) -> bool:
    """Whether a span out of the soil may have a step in its axial force, from a point load.

    The loads in `properties` are symbolic, so the answer covers all the cases that share this mesh.
    """
    loads = (x for x in (*properties.point_loads, properties.ship_load) if x)
    in_air = properties.ground is None and properties.retained is None
    return in_air and any(not is_zero(x.force[0]) for x in loads)
