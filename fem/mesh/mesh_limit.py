"""Refuse a model whose mesh has too many elements, before any of its cases is set up or solved."""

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
"""If a model's number of spans times its `refinement` is at most this, the check of its element
count against the limit is left until a case is set up. So small a model is far from that limit."""


def require_meshes_within_limit(model: Definition, cases: Iterable[str | None]) -> None:
    """Raise a ModelError if a lower bound on the elements of any of the `cases` is over the limit.

    Cases that differ only in their loads are counted once. The set-up of a case makes the exact
    count, and reports any other error.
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
    """Return a lower bound on the number of beam elements in a structure's mesh."""
    spans = Counter(span.properties for spans in structure.members.values() for span in spans)
    refined = not structure.case.yielding  # A member that yields is refined at its hinges only.
    return sum(
        n * mesh_span(span, structure, refined=refined).elements for span, n in spans.items()
    )
