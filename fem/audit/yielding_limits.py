"""Checks on members and ties in a case with `yielding`, and on outputs of strain."""

from collections.abc import Iterator

import numpy as np

from ...core.input.audit import Audit
from ...core.notices import Concern, Notice
from ...core.tape.tracing import is_known
from ...elements.axes import DOF_NAMES
from ...elements.sections.detailing_checks import audit_yielding
from ...elements.sections.fibre_model import can_yield, is_concrete, missing_keys
from ...elements.sections.strains import OF_CONCRETE, STRAINS, has_strain
from ..structure.structure import Structure


def note_yielding(structure: Structure, audit: Audit) -> None:
    """Record errors and warnings on strain outputs, and on parts that cannot yield as asked."""
    _note_strains(structure, audit)
    if not structure.case.yielding:
        return
    for section in dict.fromkeys(x for span in structure.spans for x in span.properties.sections):
        place = f"sections.{section.definition.name}"
        if can_yield(section):
            audit_yielding(section, audit, place)
        elif not section.definition.section.elastic:
            audit.warn(
                f"{place} stays elastic, since it lacks {missing_keys(section)}. Add that, or "
                "give it elastic = true.",
                Concern.UNCHECKED,
                place,
            )
    audit.warnings += _arches(structure)
    for name, tie in structure.model.ties.items():
        if tie.yield_force is None:
            audit.warn(
                f"ties.{name} stays elastic. Give it a `yield_force`.",
                Concern.REMARK,
                f"ties.{name}",
            )


def _arches(structure: Structure) -> Iterator[Notice]:
    """Yield a warning for each yielding concrete beam that two supports restrain axially.

    Concrete lengthens as it cracks, so the beam arches. No real support is rigid against that.
    """
    model = structure.model
    for name, beam in model.beams.items():
        first = structure.members[name][0]
        section, along = first.properties.sections[0], first.axes[0]
        if can_yield(section) and is_concrete(section) and all(map(is_known, along)):
            way = DOF_NAMES[int(np.abs(along).argmax())]
            if sum(way in model.supports.get(node, ()) for node in beam.nodes) > 1:
                yield Notice(
                    f"beams.{name} is held along its axis by two supports, so it arches as it "
                    "cracks, and may carry twice as much. Let one slide, or hold it by a spring.",
                    Concern.BEYOND_THEORY,
                    f"beams.{name}",
                )


def _note_strains(structure: Structure, audit: Audit) -> None:
    """Refuse a strain output whose material no section has, and warn of uncracked concrete."""
    for name, output in structure.model.outputs.items():
        if output.quantity not in STRAINS or not output.members:
            continue
        sections = [
            x for x in structure.sections_of(output.members) if has_strain(output.quantity, x)
        ]
        if not sections and not structure.case.without:
            audit.refuse(
                f"outputs.{name}: no section of its members has the material of {output.quantity}. "
                "Ask for `strain`, or choose other members.",
                f"outputs.{name}",
            )
        in_concrete = output.quantity in ("strain", *OF_CONCRETE)
        whole = (x for x in sections if not (structure.case.yielding and can_yield(x)))
        if in_concrete and any(map(is_concrete, whole)):
            audit.warn(
                f"outputs.{name}: concrete does not crack in {structure.place}, so its strains "
                "are too small. That needs yielding = true, and a section that can yield.",
                Concern.BEYOND_THEORY,
                f"outputs.{name}",
            )
