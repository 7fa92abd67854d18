"""Find the members whose check leaves out buckling, and the compression at which that matters."""

from collections import Counter, defaultdict
from functools import reduce

import numpy as np

from ...core.tape.tracing import Real
from ..input.cases import WITH_BUCKLING, Output
from ..structure.structure import Structure

NO_BUCKLING = 0.04
"""The fraction of the Euler load below which buckling may be ignored (EN 1993-1-1, 6.3.1.2)."""
FIXITY = 8.0
"""The depth of fixity of a pile below the soil's surface, in widths, for estimating its Euler
load."""


def unchecked_struts(structure: Structure, output: Output) -> dict[Real, list[str]]:
    """Group the members of a check with no `buckling_length` by the compression that needs one.

    The keys are that compression [kN]: 4 % of an estimated Euler load. Steel is taken as a
    cantilever. Concrete is taken as pinned between its joints, since its check has a minimum
    eccentricity that covers a stocky member.
    """
    found: dict[Real, list[str]] = defaultdict(list)
    has_buckling = output.term in WITH_BUCKLING.get(output.quantity, ())
    if not has_buckling or "buckling_length" in output.model_fields_set:
        return found
    joints = _joints(structure)
    for name in output.members or ():
        if output.quantity == "en1992":
            length = _between_joints(structure, name, joints)
        else:
            length = 2.0 * _free_length(structure, name)
        sections = structure.sections_of([name])
        softest = reduce(np.maximum, (y for x in sections for y in x.bending_flexibility))
        found[NO_BUCKLING * (np.pi / np.maximum(length, 1e-3)) ** 2 / softest].append(name)
    return found


def _free_length(structure: Structure, name: str) -> Real:
    """Return a member's unsupported length [m], down to the depth of fixity if it is in soil."""
    spans = (x.properties for x in structure.members[name])
    return sum(
        np.minimum(x.length, x.free_length + FIXITY * x.sections[0].geometry.width) for x in spans
    )


def _joints(structure: Structure) -> set[str | None]:
    """Return the nodes at which a member meets a support, a link, a tie or another member."""
    model = structure.model
    own = ({node for span in spans for node in span.nodes} for spans in structure.members.values())
    shared = Counter(node for nodes in own for node in nodes)
    return {
        *(node for node, count in shared.items() if count > 1),
        *model.supports,
        *(x.node for x in model.ties.values()),
        *(node for link in model.links.values() for node in (link.master, *link.nodes)),
    }


def _between_joints(structure: Structure, name: str, joints: set[str | None]) -> Real:
    """Return a concrete member's estimated buckling length [m]: the longest between its joints.

    For a pile it is the length down to fixity, but at most twice the length above the soil.
    """
    first = structure.members[name][0].properties
    if first.ground is not None:
        return np.minimum(_free_length(structure, name), 2.0 * first.free_length)
    lengths: list[Real] = [0.0]
    for span in structure.members[name]:
        lengths[-1] = lengths[-1] + span.properties.length
        lengths += [0.0] * (span.nodes[1] in joints)
    return reduce(np.maximum, lengths)
