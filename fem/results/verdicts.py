"""How much of a limit state a result uses, and where."""

from typing import Any

from ...core.input.expressions import Expression
from ...core.input.utilisation import Utilisation, utilisation
from .result import Result


def utilisation_of(result: Result, limit_state: str) -> Utilisation:
    """After a collapse it has no value."""
    margin = result._response.model.limit_states[limit_state]
    if not isinstance(margin, Expression):
        return Utilisation(None, ())
    found = utilisation(margin, {**result.parameters, **result.outputs})
    value = found.value if result.status == "converged" else None
    return Utilisation(value, (*found.names, *margin.names))


def place_of(result: Result, output: str) -> tuple[str | None, float | None]:
    """The member, node or connector at which an output is read, and the level there."""
    if output in result.governing and not result.outputs[output]:
        return None, None
    if output in result.governing:
        return result.governing[output]["member"], result.governing[output]["z"]
    if result._solution is None:
        return None, None
    model, table = result._solution.structure.model, result._response.model.outputs[output]
    node = table.node
    for kind in ("tie", "spring", "fender"):
        if (name := getattr(table, kind)) is not None:
            connector = getattr(model, f"{kind}s").get(name)
            return name, connector and float(model.nodes[connector.node][2])
    if node is not None:
        return node, float(model.nodes[node][2]) if node in model.nodes else None
    return ", ".join(table.members or ()) or None, None


def counts(result: Result, output: str) -> bool:
    """An output that limit states read counts only in the cases that one of those judges."""
    margins = result._response.model.limit_states.items()
    readers = {name for name, x in margins if output in getattr(x, "names", ())}
    return not readers or not readers.isdisjoint(result.limit_states)


def verdict_of(result: Result, limit_state: str) -> dict[str, Any]:
    """Its `utilisation`, `margin` and `case`, and the `member` and `level` of its greatest load."""
    found = utilisation_of(result, limit_state)
    output = next((x for x in found.names if x in result.outputs), None)
    member, level = (None, None) if output is None else place_of(result, output)
    return {
        "utilisation": found.value,
        "margin": result.limit_states[limit_state],
        "case": result.case,
        "member": member,
        "level": level,
    }
