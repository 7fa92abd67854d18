"""Check that every name that a model refers to, such as a node or a section, is defined."""

import re
from collections import Counter
from collections.abc import Collection, Iterator

from ...core.errors import unknown
from ...core.input.audit import Audit
from ...core.input.expressions import CONSTANTS, NAME, Expression
from ...elements.axes import DOF_NAMES
from ...reliability.variables.evidence import items_of
from ...reliability.variables.parameters import Parameters
from ...solvers.outputs.quantities.catalogue import QUANTITIES
from .parts.loads import Load
from .tables import Tables, block_elements

RESERVED = ("status", "load_factor", *CONSTANTS)

Reference = tuple[str, object, str, Collection[str]]
"""One reference by name in a model: its path, the name given (ignored unless it is text), the kind
of entry that it should name, such as "node", and the names defined of that kind."""


def check_references(model: Tables, parameters: Collection[str]) -> None:
    """Raise ModelError for names in a model that are undefined, duplicated, reserved or malformed.

    Conflicting links, and limit states that are written as comparisons, are refused too.
    """
    audit = Audit()
    for place, name, kind, known in (*_in_structure(model), *_in_cases(model, parameters)):
        if isinstance(name, str) and name not in known:
            fault = unknown(f"{place}: there is no {kind} {name!r}.", name, known, place)
            audit.refuse(fault._replace(kind="reference"))
    for name, count in Counter([*model.piles, *model.beams, *model.walls]).items():
        if count > 1:
            audit.refuse(f"{name!r} names more than one pile, beam or wall. Rename one.")
    for name, count in Counter([*model.cases, *model.groups, *model.combinations]).items():
        if count > 1:
            audit.refuse(f"{name!r} names more than one case, group or combination. Rename one.")
    masters = {link.master for link in model.links.values()}
    for name, count in Counter(x for link in model.links.values() for x in link.nodes).items():
        if count > 1 or name in model.supports or name in masters:
            audit.refuse(
                f"links: node {name!r} follows a master, so it cannot also be a master, have a "
                "support or be in a second link.",
                "links",
            )
    taken: dict[str, str] = {}
    for table in ("parameters", "outputs", "limit_states", "systems"):
        for name in getattr(model, table):
            place = f"{table}.{name}"
            if name in RESERVED:
                audit.refuse(f"{place}: this name is reserved. Choose another.", place)
            elif taken.setdefault(name, table) != table:
                audit.refuse(f"{place} has the name of {taken[name]}.{name}. Rename one.", place)
    for name in model.parameters:
        if not re.fullmatch(NAME, name):
            place = f"parameters.{name}"
            audit.refuse(f"{place}: use letters, digits and _, and start with a letter.", place)
    for name, limit in model.limit_states.items():
        if isinstance(limit, Expression) and limit.is_condition:
            audit.refuse(
                f"limit_states.{name} is a comparison, which gives 1 or 0 and so never fails. "
                'Write a margin that is below zero at failure, such as "0.7 - u" for u < 0.7.',
                f"limit_states.{name}",
            )
    audit.stop_on_errors()


def check_evidence_cases(model: Tables, parameters: Parameters) -> None:
    """Raise ModelError if an observation in `[evidence]` does not name one existing load case.

    It may name none if it reads only parameters, or if the model has at most one case.
    """
    audit = Audit()
    for item in items_of(model.evidence, parameters):
        case, place = model.evidence[item.entry].case, f"evidence.{item.entry}.case"
        if case in model.groups:
            group = model.groups[case]
            audit.refuse(
                f"{place}: {case!r} stands for {len(group)} cases. Name one, such as {group[0]!r}.",
                place,
            )
        elif case is not None and case not in model.cases:
            fault = unknown(f"{place}: there is no case {case!r}.", case, model.cases, place)
            audit.refuse(fault._replace(kind="reference"))
        elif case is None and len(model.cases) > 1 and set(item.names) - set(parameters.names):
            audit.refuse(f"{place} is missing. Name the case in which this was seen.", place)
    audit.stop_on_errors()


def _in_structure(model: Tables) -> Iterator[Reference]:
    """Yield every reference by name in the sections, members, supports and connectors."""
    nodes, sections = ("node", model.nodes), ("section", model.sections)
    for name, section in model.sections.items():
        yield f"sections.{name}.material", section.material, "material", model.materials
        for key in ("fill", "rebar", "hoop_steel", "strand"):
            yield f"sections.{name}.{key}", getattr(section, key, None), "material", model.materials
    for name, wall in model.walls.items():
        yield f"walls.{name}.section", wall.section, *sections
        yield f"walls.{name}.soil", wall.soil, "soil", model.soils
        yield from ((f"walls.{name}.nodes", node, *nodes) for node in wall.nodes)
    for name, link in model.links.items():
        yield from ((f"links.{name}", node, *nodes) for node in (link.master, *link.nodes))
    for name, fender in model.fenders.items():
        yield f"fenders.{name}.node", fender.node, *nodes
    for name, pile in model.piles.items():
        yield f"piles.{name}.head", pile.head, *nodes
        yield f"piles.{name}.soil", pile.soil, "soil", model.soils
        yield f"piles.{name}.section", pile.section, *sections
        for i, segment in enumerate(pile.segments or ()):
            yield f"piles.{name}.segments[{i}].section", segment.section, *sections
    for name, beam in model.beams.items():
        yield f"beams.{name}.section", beam.section, *sections
        for node in beam.nodes:
            yield f"beams.{name}.nodes", node, *nodes
        for node in beam.hinges:
            yield f"beams.{name}.hinges", node, "node on this beam named", beam.nodes
    for name in model.supports:
        yield f"supports.{name}", name, *nodes
    for name, spring in model.springs.items():
        yield f"springs.{name}.node", spring.node, *nodes
        yield f"springs.{name}.direction", spring.direction, "motion", DOF_NAMES
    for name, tie in model.ties.items():
        yield f"ties.{name}.node", tie.node, *nodes
        yield f"ties.{name}.anchor", tie.anchor, *nodes
    for _, place, element in block_elements(model):
        yield from ((f"{place}.nodes", node, *nodes) for node in element.nodes)


def _may_carry(
    model: Tables, load: Load, members: tuple[str, Collection[str]]
) -> tuple[str, Collection[str]]:
    """Return the kind of member that a load may act on, as a word, and the names of those members.

    A deck pressure needs beams, and wind or current needs piles or beams. For any other load,
    return `members`, which is that pair for all members.
    """
    if load.pressure is not None:
        return "beam", model.beams
    return members if load.drag is None else ("pile or beam", {**model.piles, **model.beams})


def _in_cases(model: Tables, parameters: Collection[str]) -> Iterator[Reference]:
    """Yield every reference by name in groups, cases, combinations, outputs and limit states."""
    nodes = ("node", model.nodes)
    members = ("member", {**model.piles, **model.beams, **model.walls})
    cases = (
        "case or group" if model.groups or model.combinations else "case",
        {**model.cases, **model.groups, **model.combinations},
    )
    for name, group in model.groups.items():
        yield from ((f"groups.{name}", other, *cases) for other in group)
    tables = {
        f"{kind}.{k}": x
        for kind in ("cases", "combinations")
        for k, x in getattr(model, kind).items()
    }
    for place, case in tables.items():
        yield f"{place}.after", case.after, *cases
        for key in ("combine", "reactions", "permanent", "variable", "accidental"):
            yield from ((f"{place}.{key}", other, *cases) for other in getattr(case, key, ()))
        for name in case.limit_states or ():
            yield f"{place}.limit_states", name, "limit state", model.limit_states
        fender = case.berthing and case.berthing.fender
        yield f"{place}.berthing.fender", fender, "fender", model.fenders
        actions = {f"loads[{i}]": load for i, load in enumerate(case.loads)}
        for key, action in {**actions, "berthing": case.berthing}.items():
            if action is not None:
                yield f"{place}.{key}.node", action.node, *nodes
                yield f"{place}.{key}.member", action.member, *members
                yield f"{place}.{key}.soil", getattr(action, "soil", None), "soil", model.soils
                for name in getattr(action, "members", None) or ():
                    yield f"{place}.{key}.members", name, *_may_carry(model, action, members)
    blocks = (f"{place}.{y}" for _, place, x in block_elements(model) for y in x.DEFORMATIONS)
    springs = dict.fromkeys([*model.springs, *blocks])
    for name, output in model.outputs.items():
        yield f"outputs.{name}.node", output.node, *nodes
        yield f"outputs.{name}.tie", output.tie, "tie", model.ties
        yield f"outputs.{name}.spring", output.spring, "spring", springs
        yield f"outputs.{name}.fender", output.fender, "fender", model.fenders
        only = QUANTITIES[output.quantity].only
        allowed = (only.removesuffix("s"), getattr(model, only)) if only else members
        for member in output.members or ():
            yield f"outputs.{name}.members", member, *allowed
    readable = dict.fromkeys([*parameters, *model.outputs])
    for name, limit in model.limit_states.items():
        for read in limit.names if isinstance(limit, Expression) else ():
            yield f"limit_states.{name}", read, "parameter or output", readable
