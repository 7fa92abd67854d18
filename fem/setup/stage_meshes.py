"""The mesh and the Gauss points that a family of stages shares: all cases with one first stage.

The history of a point then means the same in each, and an earlier stage is solved once for all.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import pairwise
from typing import Any

from ...core.tape.tracing import Real, is_known
from ...elements.axes import DOF_NAMES
from ...elements.sections.fibre_model import can_yield
from ...meshes.intervals import in_order
from ..audit.case_audit import audit_case
from ..input.case_parts import parts_of
from ..input.definition import Definition, ModelCache
from ..input.plain import plain
from ..input.stages import chain, family, whole_case
from ..input.tables import Tables, block_elements
from ..mesh.hinge_mesh import HingeMesh, LoadPosition, Mesh, hinge_mesh
from ..mesh.hinge_sizes import HingeSizes, hinge_sizes
from ..mesh.meshing import SpanMesh, finest, mesh_span
from ..structure.spans import Layout, Span, SpanProperties
from ..structure.structure import Structure

POSITIONS = ("at", "start", "end")
Design = SpanMesh | HingeSizes
"""The nominal mesh of a span or, if the span yields in any related stage, the element sizes from
which its mesh for plastic hinges is made."""


def _spans(
    structures: Iterable[Structure],
) -> dict[str, list[list[tuple[SpanProperties, Structure]]]]:
    """Return, by member and span, the span's (properties, structure) in each structure with it."""
    found: dict[str, list[list[tuple[SpanProperties, Structure]]]] = {}
    for structure in structures:
        for name, spans in structure.members.items():
            by_span = found.setdefault(name, [[] for _ in spans])
            for stages, span in zip(by_span, spans, strict=True):
                stages.append((span.properties, structure))
    return found


_MESHES = ModelCache[tuple[str, bool], dict[str, list[Design]]]()


def family_meshes(model: Definition, case: str, for_collapse: bool) -> dict[str, list[Design]]:
    """Return the nominal mesh of each member's spans, fine enough for all stages related to `case`.

    Stages are related if they have the same first stage. The result is cached in the model.
    """
    first = chain(model, case)[0]
    if (key := (first, for_collapse)) not in (kept := _MESHES.of(model)):
        nominal = {name: audit_case(model, name, {})[0] for name in family(model, case)}
        start, yielding = nominal[first], any(x.case.yielding for x in nominal.values())
        anchored = bool(start.connectors or start.prescribed or start.model.beams)
        mesh = cache(partial(mesh_span, moving=True, for_collapse=for_collapse, anchored=anchored))

        @cache
        def design(stages: tuple[tuple[SpanProperties, Structure], ...]) -> Design:
            yields = yielding and any(map(can_yield, stages[0][0].sections))
            elastic = finest([(x[0], mesh(*x, refined=not yields)) for x in stages])
            return hinge_sizes([span for span, _ in stages], elastic) if yields else elastic

        kept[key] = {
            name: [design(tuple(stages)) for stages in spans]
            for name, spans in _spans(nominal.values()).items()
        }
    return kept[key]


def _carries_moment(model: Tables) -> set[str]:
    """Return the nodes at which a member's end can carry a moment, unless it is hinged."""
    chains = [x.nodes for x in model.beams.values()] + [x.nodes for x in model.walls.values()]
    ends = [node for nodes in chains for pair in pairwise(nodes) for node in pair]
    ends += [x.head for x in model.piles.values()] + [x.nodes[-1] for x in model.walls.values()]
    loads = (load for case in model.cases.values() for load in case.loads)
    return {
        *(node for node, count in Counter(ends).items() if count > 1),
        *(node for link in model.links.values() for node in (link.master, *link.nodes)),
        *(node for node, held in model.supports.items() if set(held) & set(DOF_NAMES[3:])),
        *(node for _, _, x in block_elements(model) for node in x.nodes),
        *(x.node for x in model.springs.values() if x.direction in DOF_NAMES[3:]),
        *(str(x.node) for x in loads if x.moment or set(x.displacement or ()) & set(DOF_NAMES[3:])),
    }


def _positions(structure: Structure) -> Iterator[tuple[str, Real]]:
    """Yield (member, distance along it [m]) wherever a load or the ship acts, starts or ends."""
    actions: list[Any] = [*structure.case.loads, structure.case.berthing]
    for action in filter(None, actions):
        yield from ((action.member, x) for key, x in action if key in POSITIONS and x is not None)


def traced_meshes(
    model: Definition, structure: Structure, end: Callable[[str], Structure], for_collapse: bool
) -> dict[str, list[Mesh]]:
    """Return, by member, the mesh of each span for one phase of a construction stage.

    The values in `structure` are recorded functions of the parameters, and `end(case)` gives such a
    structure at the end of any stage. A span that can yield gets a mesh for plastic hinges, fitted
    to the load positions of all stages that start from the same first stage. `for_collapse` asks
    for the finer mesh that a collapse load needs.
    """
    case = structure.place.removeprefix("cases.")
    designs, rigid = family_meshes(model, case, for_collapse), _carries_moment(model)
    places: dict[str, dict[Real, tuple[float, list[Span]]]] = defaultdict(dict)
    if any(isinstance(x, HingeSizes) for spans in designs.values() for x in spans):
        for name in (x for x in family(model, case) if _has_positions(model, x)):
            nominal = audit_case(model, name, {})[0]
            pairs = zip(_positions(end(name)), _positions(nominal), strict=True)
            for (member, at), (_, value) in pairs:
                places[member][at] = value, nominal.members[member]
    known: dict[Any, HingeMesh] = {}

    def mesh(member: str, index: int, span: Span) -> Mesh:
        if not isinstance(design := designs[member][index], HingeSizes):
            return design
        marks = tuple(
            LoadPosition(at - span.offset, float(value - spans[index].offset), not is_known(at))
            for at, (value, spans) in places[member].items()
        )
        a, b = (
            x in rigid and not hinged for x, hinged in zip(span.nodes, span.hinged, strict=True)
        )
        if (key := (span.properties, id(design), marks, a, b)) not in known:
            known[key] = hinge_mesh(span.properties, design, marks, (a, b), model.refinement)
        return known[key]

    return {k: [mesh(k, *x) for x in enumerate(spans)] for k, spans in structure.members.items()}


def _has_positions(model: Tables, case: str) -> bool:
    """Whether a case, or one that it combines, has a load or ship at a distance along a member."""
    parts = [model.cases[x.name] for x in parts_of(model.cases, case)]
    actions = filter(None, (x for part in parts for x in (*part.loads, part.berthing)))
    return any(key in POSITIONS and x is not None for action in actions for key, x in action)


def distinct_cases(model: Tables, case: str) -> list[str]:
    """Return one case for each distinct way in which related stages load the soil, piles and walls.

    Stages are related to `case` if they have the same first stage. They share their Gauss points in
    soil, and the cases returned suffice to place those.
    """
    in_soil = {*model.piles, *model.walls}

    def outline(name: str) -> Any:
        own = whole_case(model, name)
        actions: list[Any] = [x for x in own.loads if x.soil or not in_soil.isdisjoint(x.on)]
        actions += [own.berthing] if own.berthing and own.berthing.member in in_soil else []
        return plain([own.parameters, own.without, own.self_weight, actions])

    outlines = {
        repr([outline(x.name) for x in parts_of(model.cases, name)]): name
        for name in family(model, case)
    }
    return list(outlines.values())


def _needed_cuts(span: SpanProperties) -> list[Real]:
    """Return the positions [m] along a span at which the integration of its soil must be split.

    Water levels that depend on parameters are left out. A tide would cut a wall many times, at
    kinks that its Gauss points follow well enough.
    """
    cuts, retained = span.cuts, span.retained
    for level in (retained.soil.water, retained.water) if retained else ():
        if not is_known(level):
            cuts.pop(next(i for i, x in enumerate(cuts) if x is span.position(level)))
    return cuts


def family_layouts(ends: Iterable[Structure]) -> dict[str, list[Layout]]:
    """Return how the soil integration is divided, for each span of a pile or wall, by member.

    All cases with the same first stage share this layout, so that the history of a Gauss point
    carries over. `ends` are the structures of those that differ (`distinct_cases`), as functions of
    the parameters.
    """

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
