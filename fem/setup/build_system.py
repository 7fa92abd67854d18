"""Set up a case that starts from rest, or a whole family of them."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.errors import ModelError
from ...core.input.audit import Audit
from ...core.tape.pruning import TapePruning
from ...core.tape.tracing import Recorder, is_known, is_zero
from ..audit.case_audit import audit_case
from ..audit.limits import note_limits
from ..input.case_parts import sources_of
from ..input.definition import Definition, ModelCache
from ..mesh.meshing import SpanMesh, expect_resolution, mesh_span, require_few_elements
from ..monitors.sample_warnings import sample_warnings
from ..structure.mechanisms import free_spins, spin_holds
from ..structure.scopes import TracedScopes
from ..structure.spans import SpanProperties
from ..structure.structure import Structure
from ..tables.builder import Builder, Discretisation, recording
from .load_families import LoadFamily, load_family
from .trials import REACHES, Trials


class SetUp(NamedTuple):
    """The inputs of its tape are the parameters, the reactions of `sources`, and then `numbers`."""

    discretisation: Discretisation
    sources: list[str]
    numbers: Values


_SHARED = ModelCache[tuple[str, bool, int], Discretisation | None]()
"""The tables that a load family shares, by its first case; None if that case has a fault."""


def set_up(
    model: Definition, case: str | None, nominal: Structure, for_collapse: bool, reach: int = 0
) -> SetUp:
    """That of a case. The model keeps the one that it shares with others.

    `for_collapse` gives every pile the mesh that a limit load needs. `reach` counts `REACHES`.
    """
    if family := load_family(model, case):
        first, kept = family.cases[0], _SHARED.of(model)
        if (key := (first, for_collapse, reach)) not in kept:
            kept[key] = None
            with suppress(ModelError):  # The fault of another case must not stop this one.
                own = nominal if case == first else audit_case(model, first, {})[0]
                kept[key] = _record(model, first, own, for_collapse, reach, family)
        if (shared := kept[key]) is not None:
            return SetUp(shared, family.sources, family.inputs[str(case)])
    return SetUp(
        _record(model, case, nominal, for_collapse, reach),
        sources_of(model.cases, case),
        np.zeros(0),
    )


def _record(
    model: Definition,
    case: str | None,
    nominal: Structure,
    for_collapse: bool,
    reach: int,
    family: LoadFamily | None = None,
) -> Discretisation:
    """As a function of all the parameters, on the mesh of the nominal structure."""
    sources = family.sources if family else sources_of(model.cases, case)
    named = len(model._parameters.names) + len(sources)
    recorder, audit = Recorder(named + (len(family.inputs[str(case)]) if family else 0)), Audit()
    imposed = recorder.varying_input()
    if reach < len(REACHES):
        TapePruning(recorder, Trials(model._parameters, REACHES[reach]))
    with recording():
        scopes = TracedScopes(model, recorder, sources)
        loading = family.loading(model, scopes, recorder.inputs[named:], audit) if family else None
        structure = Structure(model, case, scopes, audit, imposed, loading)
        note_limits(structure, audit)
        builder = Builder(structure, recorder, audit, remembers=False)
        builder.add_connectors(spin_holds(structure, free_spins(nominal), audit))
        meshes: dict[SpanProperties, SpanMesh] = {}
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
                    expect_resolution(name, own, plain.properties, meshes[own].elements, audit)
        members = {k: [meshes[x.properties] for x in own] for k, own in structure.members.items()}
        require_few_elements(
            sum(x.elements for own in members.values() for x in own), nominal.place
        )
        for name, member in members.items():
            builder.add_member(name, member)
        return builder.finish((imposed, 0.0), nominal.size, sample_warnings)


def _can_move(properties: SpanProperties) -> bool:
    widths = (section.geometry.width for section in properties.sections)
    return properties.ground is not None and not all(
        map(is_known, (properties.length, properties.free_length, *widths))
    )


def _may_be_stepped(properties: SpanProperties) -> bool:
    """Whether some case of a family may have a force along a beam."""
    loads = (x for x in (*properties.point_loads, properties.ship_load) if x)
    in_air = properties.ground is None and properties.retained is None
    return in_air and any(not is_zero(x.force[0]) for x in loads)
