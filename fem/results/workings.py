"""The working of each check, at the place and in the state that govern it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...elements.checks.catalogue import check_of
from ...elements.checks.interactions import working_of
from ...elements.checks.working import Working
from ...elements.interaction import Forces
from ...solvers.outputs.quantities.catalogue import QUANTITIES
from ...solvers.outputs.quantities.forces import OF_SOIL
from ...solvers.workspace import OutputValue
from ..input.cases import Output
from ..structure.spans import axial_capacities
from .solution import Solution

FORCES = Forces._fields[:6]


def is_check(output: Output) -> bool:
    """Whether an output has a working."""
    quantity = QUANTITIES[output.quantity]
    return output.quantity in OF_SOIL or (
        quantity.interaction is not None and quantity.unit != "m/m"
    )


def _of_soil(solution: Solution, output: Output, pile: str, found: OutputValue) -> Working:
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
    """And the name of the section."""
    own = solution.subintervals(member)
    section = next((x for x in own if x.row == int(found.place)), own[0]).section
    if output.quantity in OF_SOIL:
        return section.definition.name, _of_soil(solution, output, member, found)
    formula, forces = (
        check_of(output.quantity, section, output),
        Forces(*map(np.float64, found[2:])),
    )
    with np.errstate(all="ignore"):
        if formula.working:
            return section.definition.name, formula.working(forces)
        return section.definition.name, working_of(
            output.quantity, section, formula, forces, found.value
        )


def workings(solution: Solution) -> Iterator[tuple[str, dict[str, Any]]]:
    """Those of the checks that have members in this case, by name."""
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
