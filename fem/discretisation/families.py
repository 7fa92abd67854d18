"""What all cases that follow from one first stage share: their mesh and their Gauss points.

The history of a point then means the same in each, and an earlier stage is solved once for all.
"""

from collections.abc import Iterable
from functools import cache, partial
from typing import Any

from ...core.tape.tracing import Real, is_known
from ...meshes.intervals import in_order
from ..input.definition import Definition
from ..input.stages import chain, family
from ..input.tables import Tables
from ..input.toml_file import plain
from ..structure.case_audit import audit_case
from ..structure.spans import Layout, SpanProperties
from ..structure.structure import Structure
from .meshing import SpanMesh, finest, mesh_span


def _spans(
    structures: Iterable[Structure],
) -> dict[str, list[list[tuple[SpanProperties, Structure]]]]:
    """For each span of each member, what it is in those of some structures that have it."""
    found: dict[str, list[list[tuple[SpanProperties, Structure]]]] = {}
    for structure in structures:
        for name, spans in structure.members.items():
            for stages, span in zip(
                found.setdefault(name, [[] for _ in spans]), spans, strict=True
            ):
                stages.append((span.properties, structure))
    return found


def family_meshes(model: Definition, case: str, for_collapse: bool) -> dict[str, list[SpanMesh]]:
    """For each member's spans, fine enough for every case of a family. The model keeps them."""
    first = chain(model, case)[0]
    if (key := (first, for_collapse)) not in model._chains.meshes:
        nominal = {name: audit_case(model, name, {})[0] for name in family(model, case)}
        start = nominal[first]
        anchored = bool(start.connectors or start.prescribed or start.model.beams)
        mesh = cache(partial(mesh_span, moving=True, for_collapse=for_collapse, anchored=anchored))
        model._chains.meshes[key] = {
            name: [finest([(x[0], mesh(*x)) for x in stages]) for stages in spans]
            for name, spans in _spans(nominal.values()).items()
        }
    meshes: dict[str, list[SpanMesh]] = model._chains.meshes[key]
    return meshes


def telling_cases(model: Tables, case: str) -> list[str]:
    """Those of a family that differ in what acts on its piles and walls, or in their soil."""
    in_soil = {*model.piles, *model.walls}

    def outline(name: str) -> Any:
        own = model.cases[name]
        actions: list[Any] = [x for x in own.loads if x.soil or x.member in in_soil]
        actions += [own.berthing] if own.berthing and own.berthing.member in in_soil else []
        return plain([own.parameters, own.without, own.self_weight, actions])

    outlines = {
        repr([outline(x) for x in (name, *model.cases[name].combine)]): name
        for name in family(model, case)
    }
    return list(outlines.values())


def _needed_cuts(span: SpanProperties) -> list[Real]:
    """A tide would cut a wall many times, at kinks that its Gauss points follow well enough."""
    cuts, retained = span.cuts, span.retained
    for level in (retained.soil.water, retained.water) if retained else ():
        if not is_known(level):
            cuts.pop(next(i for i, x in enumerate(cuts) if x is span.position(level)))
    return cuts


def family_layouts(ends: Iterable[Structure]) -> dict[str, list[Layout]]:
    """For the spans of each pile and wall, given the traced ends of the telling cases."""

    def layout(spans: list[SpanProperties]) -> Layout:
        surfaces = in_order([x.ground.surface for x in spans if x.ground])
        cuts = [x for span in spans for x in _needed_cuts(span)]
        cuts += map(spans[0].position, surfaces[:-1])
        return Layout(surfaces[-1] if surfaces else None, tuple(dict.fromkeys(cuts)))

    return {
        name: [layout([span for span, _ in stages]) for stages in spans]
        for name, spans in _spans(ends).items()
        if spans[0][0][0].ground or spans[0][0][0].retained
    }
