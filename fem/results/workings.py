"""The calculation behind each code check, at the place and in the state that govern it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...elements.checks.catalogue import check_of
from ...elements.checks.interactions import working_of
from ...elements.checks.working import Working
from ...elements.interaction import Forces
from ...solvers.outputs.quantities.catalogue import QUANTITIES
from ...solvers.outputs.quantities.forces import PILE_CAPACITIES
from ...solvers.workspace import OutputValue
from ..input.cases import Output
from ..structure.pile_capacity import axial_capacities
from .solution import Solution

FORCES = Forces._fields[:6]
"""The names of the six section forces: N, Vy, Vz, T, My and Mz."""


def is_check(output: Output) -> bool:
    """Whether an output is a check of a section or of pile capacity, with a calculation to show."""
    quantity = QUANTITIES[output.quantity]
    return output.quantity in PILE_CAPACITIES or (
        quantity.interaction is not None and quantity.unit != "m/m"
    )


def _axial_capacity(solution: Solution, output: Output, pile: str, found: OutputValue) -> Working:
    """Return the calculation of a pile's bearing or uplift check: its shaft and toe resistances."""
    span = solution.structure.members[pile][0].properties
    assert span.toe is not None
    bearing, uplift = axial_capacities(span)
    if output.quantity == "bearing":
        parts = {"R_shaft": bearing - span.toe.capacity, "R_toe": span.toe.capacity, "R": bearing}
    else:
        parts = {"R_shaft": uplift}
    values = {name: (x, "kN") for name, x in parts.items()}
    return Working("the layers' axial laws", {output.quantity: (found.value, "")}, values)


def _working(
    solution: Solution, output: Output, member: str, found: OutputValue
) -> tuple[str, Working]:
    """Return (the governing section's name, the check's calculation) for the peak `found`."""
    own = solution.subintervals(member)
    section = next((x for x in own if x.row == int(found.place)), own[0]).section
    name = section.definition.name
    if output.quantity in PILE_CAPACITIES:
        return name, _axial_capacity(solution, output, member, found)
    formula = check_of(output.quantity, section, output)
    forces = Forces(*map(np.float64, found[2:]))
    with np.errstate(all="ignore"):
        if formula.working:
            return name, formula.working(forces)
        return name, working_of(output.quantity, section, formula, forces, found.value)


def workings(solution: Solution) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield (output name, calculation) for each check that has members in this case.

    The calculation has the standard, the governing term, the place, the section forces and the
    intermediate values.
    """
    for index, (name, output) in enumerate(solution.structure.model.outputs.items()):
        if not (output.members and is_check(output)):
            continue
        found = OutputValue(*solution.outputs[index].tolist())
        place = solution.place(found.place, output.members)
        section, working = _working(solution, output, place["member"], found)
        terms = {
            k: {"value": float(x), "clause": clause} for k, (x, clause) in working.terms.items()
        }
        term = output.term or max(terms, key=lambda x: working.terms[x][0])
        yield (
            name,
            {
                "check": output.quantity,
                "standard": working.standard,
                "value": found.value,
                "term": term,
                "clause": terms[term]["clause"] if term in terms else "",
                **place,
                "section": section,
                "forces": {key: getattr(found, key) + 0.0 for key in FORCES},
                "terms": terms,
                "values": {
                    k: {"value": float(x), "unit": unit} for k, (x, unit) in working.values.items()
                },
            },
        )
