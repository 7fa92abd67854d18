"""Refuse a model whose mesh is over the limit, before any of its cases is set up or solved."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

from ...core.errors import ModelError
from ..audit.case_audit import audit_case
from ..input.definition import Definition
from ..input.stages import settings
from ..structure.structure import Structure
from .meshing import mesh_span, require_few_elements

FEW_SPANS = 100
"""So many spans at the default refinement are far from the limit, and are not counted."""


def require_meshes_within_limit(model: Definition, cases: Iterable[str | None]) -> None:
    """Count the elements that some cases need at the least. Other errors are left for later.

    Cases that differ only in their loads are counted once. The set-up makes the exact count.
    """
    chains = [x.nodes for x in model.beams.values()] + [x.nodes for x in model.walls.values()]
    if (len(model.piles) + sum(map(len, chains))) * model.refinement <= FEW_SPANS:
        return
    kinds = {
        repr((own.second_order, own.yielding, own.without, settings(model, name))): name
        for name in filter(None, cases)
        for own in [model.cases[name]]
    }
    for name in kinds.values():
        count = 0
        with suppress(ModelError):
            count = _elements(audit_case(model, name, {})[0])
        with model._naming_the_file():
            require_few_elements(count, f"cases.{name}")


def _elements(structure: Structure) -> int:
    spans = Counter(span.properties for spans in structure.members.values() for span in spans)
    refined = not structure.case.yielding  # A member that yields is refined at its hinges only.
    return sum(
        n * mesh_span(span, structure, refined=refined).elements for span, n in spans.items()
    )
