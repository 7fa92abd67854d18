"""Check an evaluated beam or pile, and turn it into spans with their local axes."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ...core.input.audit import Audit
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real, same
from ...elements.axes import PLUMB, Axes, Vector, cross, member_axes, norm, plus
from ...elements.sections.properties import SectionProperties
from ...meshes.intervals import overlaps
from ...soil.ground import Ground
from ..input.parts.components import Beam, Pile
from .pile_capacity import toe_curve
from .spans import SHORTEST, Span, SpanProperties, section_value, steps_of

NEARLY_PLUMB = 0.1
"""The sine of the lean from the vertical up to which a beam's default local axes draw a warning."""


def _axes(place: str, member: Beam | Pile, along: Vector, audit: Audit) -> Axes:
    if member.y_axis is not None:
        audit.require(
            norm(cross(along, member.y_axis)) > PLUMB * norm(along) * norm(member.y_axis),
            lambda: (
                f"{place}.y_axis is zero, or runs along the member. Give a direction across it."
            ),
            f"{place}.y_axis",
        )
    return member_axes(along, member.roll, upright=isinstance(member, Pile), towards=member.y_axis)


def _expect_clear_axes(name: str, along: Vector, section: SectionProperties, audit: Audit) -> None:
    """Warn if a beam is so nearly vertical that a little less lean would turn its local axes.

    `along` is the beam's direction. A section that is alike about both axes draws no warning.
    """
    shape, reinforced = section.geometry, section.definition.section.shape == "rectangle"
    if same(*shape.inertia) and same(*shape.modulus) and not reinforced:
        return
    lean = np.hypot(along[0], along[1])
    audit.expect(
        (lean <= PLUMB * norm(along))
        | (lean >= NEARLY_PLUMB * norm(along))
        | (abs(along[1]) <= 0.1 * lean),
        lambda: Notice(
            f"beams.{name} leans by a little more than 1:100, so its local y is horizontal and not "
            "along global y, as that of a plumb beam is. Give `y_axis` to set its axes.",
            Concern.DOUBTFUL_INPUT,
            f"beams.{name}",
        ),
    )


def beam_spans(
    nodes: dict[str, Vector], name: str, beam: Beam, section: SectionProperties, audit: Audit
) -> list[Span]:
    """Return the spans of an evaluated beam: one for each pair of consecutive nodes."""
    spans, offset = [], 0.0

    def span(start: str, end: str) -> Span:
        along = plus(nodes[end], nodes[start], -1.0)
        length = norm(along)
        audit.require(
            length >= SHORTEST,
            lambda: (
                f"beams.{name}: nodes {start!r} and {end!r} are at the same place. "
                "Move one, or take it out of the chain."
            ),
            f"beams.{name}.nodes",
        )
        axes = _axes(f"beams.{name}", beam, along, audit)
        if beam.y_axis is None:
            _expect_clear_axes(name, along, section, audit)
        hinged = start in beam.hinges, end in beam.hinges
        return Span(
            SpanProperties(length, (), (section,)), (start, end), hinged, nodes[start], axes, offset
        )

    for pair in pairwise(beam.nodes):
        spans.append(span(*pair))
        offset = offset + spans[-1].properties.length
    return spans


def pile_span(
    nodes: dict[str, Vector],
    name: str,
    pile: Pile,
    section: Callable[[str, Real], SectionProperties],
    ground: Ground,
    audit: Audit,
) -> Span:
    """Check an evaluated pile, and return it as a single span from its head to its toe.

    `section` returns the properties of a named section after a corrosion loss [m].
    """
    head, soil, place = nodes[pile.head], ground.soil, f"piles.{name}.toe"
    audit.require(
        pile.toe >= soil.bottom,
        lambda: (
            f"{place} = {pile.toe:g} lies below soils.{pile.soil}.bottom = {soil.bottom:g}. "
            "Extend the profile or shorten the pile."
        ),
        place,
    )
    audit.require(
        pile.toe <= head[2] - SHORTEST,
        lambda: (
            f"{place} = {pile.toe:g} is not below the head at {head[2]:g}. "
            "Give the toe as a level, with z upward."
        ),
        place,
    )
    audit.require(
        pile.toe <= ground.surface - SHORTEST,
        lambda: (
            f"{place} = {pile.toe:g} does not reach soils.{pile.soil}, whose surface is at "
            f"{ground.surface:g}. Lengthen the pile."
        ),
        place,
    )
    along = (*pile.rake, -1.0)
    slant = norm(along)
    length = (head[2] - pile.toe) * slant
    cuts = [
        [(head[2] - x.down_to) * slant for x in parts[:-1]]
        for parts in (pile.lengths, pile.corrosion)
    ]
    parts = list(overlaps(0.0, length, cuts))
    sections = tuple(
        section(pile.lengths[i].section, pile.corrosion[j].loss if pile.corrosion else 0.0)
        for _, _, (i, j) in parts
    )
    zones = tuple(x.within for x in parts)
    properties = SpanProperties(
        length, steps_of(parts), sections, ground, head[2], slant, zones=zones
    )
    ground = ground.of_pile(pile.toe, section_value(properties, pile.toe, lambda x: x.bore))
    properties = properties._replace(ground=ground)
    if soil.has_axial_laws:
        properties = properties._replace(toe=toe_curve(name, pile, properties, ground, audit))
    axes = _axes(f"piles.{name}", pile, along, audit)
    return Span(properties, (pile.head, None), (pile.pinned, False), head, axes, 0.0)
