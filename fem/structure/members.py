"""Build the unloaded spans (straight lengths) of all piles, beams and walls of a model."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations
from typing import Any

from ...core.input.audit import Audit
from ...core.tape.tracing import Real, is_known, is_zero
from ...elements.axes import Vector, dot, plus, times
from ...elements.sections.i_section import ISection
from ...elements.sections.properties import Circle, SectionProperties, Tube
from ...elements.sections.sheet import Sheet
from ...soil.ground import Ground
from ...soil.profile import Soil
from ...soil.seabed import enters_once
from ..input.cases import Case
from ..input.parts.components import Pile
from ..input.tables import Tables
from .member_spans import beam_spans, pile_span
from .spans import Span, section_value
from .wall_spans import wall_spans

IN_LINE = 0.7
"""The cosine of the greatest angle at which two joined members still count as one line."""


def _sections(model: Tables, audit: Audit) -> Callable[[str, Real], SectionProperties]:
    """Return a function from a section's name and a corrosion loss [m] to its properties.

    It is cached, so equal arguments give the same object.
    """

    def named(found: SectionProperties, name: str) -> SectionProperties:
        found.definition.name = name
        return found

    @cache
    def section(name: str, loss: Real) -> SectionProperties:
        table: Any = model.sections[name]
        if is_zero(loss):
            return named(table.properties(model.materials), name)
        corrodes = isinstance(table, Tube | Sheet | ISection) and table.thickness is not None
        audit.require(
            corrodes and loss < table.thickness,
            lambda: (
                f"sections.{name} must be a tube, an I section, or a sheet with a `thickness`, "
                "that is thicker than its corrosion, in metres."
            ),
            f"sections.{name}",
        )
        return (
            named(table.corroded(loss, model.materials), name) if corrodes else section(name, 0.0)
        )

    return section


def build_members(model: Tables, case: Case, audit: Audit) -> dict[str, list[Span]]:
    """Return the unloaded spans of each member of an evaluated model, by the member's name.

    The soil has the `soil_factors` of the case, but no group effect between piles yet.
    """
    section, nodes = _sections(model, audit), model.nodes
    soils = {name: soil.factored(case.soil_factors) for name, soil in model.soils.items()}

    @cache
    def soil_of(name: str, member: str | None) -> Soil:
        return (
            model.soils[name].beside(member).factored(case.soil_factors) if member else soils[name]
        )

    def soil_key(name: str, member: str) -> tuple[str, str | None]:
        """Return the key under which a member's soil is cached: (soil name, member or None).

        Members share their soil, with None in the key, unless they have their own random fields.
        """
        return name, None if model.soils[name].beside(member) is model.soils[name] else member

    @cache
    def ground(key: tuple[str, str | None], surface: Real, slope: Real, multiplier: Real) -> Ground:
        if not (soil := soil_of(*key)).seabed:
            return Ground(soil, multiplier)
        local = {"surface": surface, "slope": slope}
        model.soils[key[0]].model_copy(update=local).audit_slope(audit, f"soils.{key[0]}")
        return Ground(soil.model_copy(update=local), multiplier)

    @cache
    def pile_section(name: str, loss: Real) -> SectionProperties:
        found, table = section(name, loss), model.sections[name]
        if not (isinstance(table, Circle) and table.is_uncased_in_a_pile):
            return found
        uncased = table.model_copy(update={"casting": "uncased"})
        return found._replace(definition=replace(found.definition, section=uncased))

    members = {}
    for name, pile in model.piles.items():
        soil, head = soils[pile.soil], nodes[pile.head]
        _require_entry(name, pile, soil, head, audit)
        width = section(pile.lengths[0].section, 0.0).geometry.width
        local = ground(
            soil_key(pile.soil, name), *soil.around(head, pile.rake, width), pile.p_multiplier
        )
        members[name] = [pile_span(nodes, name, pile, pile_section, local, audit)]
    for name, beam in model.beams.items():
        members[name] = beam_spans(nodes, name, beam, section(beam.section, beam.corrosion), audit)
    for name, wall in model.walls.items():
        if wall.relief and case.soil_factors:
            wall = wall.model_copy(update={"relief": case.soil_factors.applied(wall.relief)})
        members[name] = wall_spans(
            name, wall, nodes, soil_of(*soil_key(wall.soil, name)), section, audit
        )
    return members


def _require_entry(name: str, pile: Pile, soil: Soil, head: Vector, audit: Audit) -> None:
    audit.require(
        not soil.seabed or enters_once(soil.seabed, soil.seabed_direction, head[2], pile.rake),
        lambda: (
            f"piles.{name} is flatter than a part of soils.{pile.soil}.seabed. Give it less rake."
        ),
        f"piles.{name}.rake",
    )


def entry(pile: Span) -> tuple[Vector, Real]:
    """Return the point [m] at which a pile enters the soil, and the pile's width there [m]."""
    properties = pile.properties
    width = section_value(
        properties, properties.level(properties.free_length), lambda shape: shape.width
    )
    return plus(pile.origin, pile.axes[0], properties.free_length), width


def member_lines(members: Mapping[str, Sequence[Span]]) -> list[list[str]]:
    """Return each group of two or more members whose ends are joined rigidly and in line.

    Members whose directions depend on the parameters are taken as in line.
    """
    ends: dict[str, list[tuple[str, Vector]]] = defaultdict(list)
    for name, spans in members.items():
        for span, end, sign in ((spans[0], 0, 1.0), (spans[-1], 1, -1.0)):
            if (node := span.nodes[end]) is not None and not span.hinged[end]:
                ends[node].append((name, times(sign, span.axes[0])))
    lines = {name: [name] for name in members}
    for meeting in ends.values():
        for (first, away), (second, other_way) in combinations(meeting, 2):
            cosine = -dot(away, other_way)
            if lines[first] is not lines[second] and (not is_known(cosine) or cosine > IN_LINE):
                joined = lines[first] + lines[second]
                lines |= dict.fromkeys(joined, joined)
    return [line for name, line in lines.items() if line[0] == name and len(line) > 1]
