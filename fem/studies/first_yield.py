"""Which outputs show damage, and margins that turn negative when a structure first yields."""

from collections import defaultdict

from ...core.input.expressions import Expression
from ...elements.sections.fibre_model import can_yield
from ...elements.sections.properties import Material
from ..audit.case_audit import audit_case
from ..input.cases import Output
from ..input.definition import Definition

CONCRETE_YIELD = 0.002
"""The strain taken as first yield of reinforced concrete: near peak stress, and near bar yield."""
TIE_YIELD = 0.999
"""The fraction of its `yield_force` at which a tie counts as yielded, as it never carries more."""


def shows_damage(output: Output) -> bool:
    """Whether permanent set adds to an output: a strain, a displacement or local buckling.

    The deflection of a fender does not count.
    """
    if output.quantity == "local_buckling":
        return True
    return output.unit in ("m/m", "m", "mm", "rad") and output.fender is None


def _yield_strain(material: Material) -> str:
    """Return the strain at which a material first yields, as the text of an expression."""
    return f"{CONCRETE_YIELD}" if material.fy is None else f"(({material.fy}) / ({material.E}))"


def with_yield_margins(model: Definition, case: str) -> tuple[Definition, dict[str, Expression]]:
    """Build a margin against first yield for each material and each tie that can yield in a case.

    Returns a copy of the model with the strain and tie force outputs that the margins read, and the
    margins by name. A margin turns negative at first yield.
    """
    structure, outputs, margins = audit_case(model, case, {})[0], dict(model.outputs), {}
    members: dict[str, dict[str, None]] = defaultdict(dict)
    for member in structure.members:
        for section in filter(can_yield, structure.sections_of([member])):
            members[section.definition.section.material][member] = None
    limits = [
        (Output(quantity="strain", members=tuple(own)), _yield_strain(model.materials[material]))
        for material, own in members.items()
    ]
    limits += [
        (Output(quantity="tie_force", tie=name), f"({TIE_YIELD} * ({tie.yield_force}))")
        for name, tie in model.ties.items()
        if tie.yield_force is not None
    ]
    for number, (output, limit) in enumerate(limits, 1):
        outputs[name := f"first_yield_{number}_"] = output
        margins[f"before_{name}"] = Expression(f"1 - {name} / {limit}")
    return model.replace(outputs=outputs), margins
