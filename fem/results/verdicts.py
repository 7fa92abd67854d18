"""The utilisation of each limit state, where it governs, and the reasons why a design fails."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ...core.input.expressions import Expression
from ...core.input.utilisation import Utilisation, utilisation
from ..audit.relevance import Relevance
from ..input.definition import Definition
from .result import Result


def utilisation_of(result: Result, limit_state: str) -> Utilisation:
    """Return a limit state's utilisation (load over resistance) at its worst within one case.

    The value is None after a collapse, or if the margin is not of the form resistance minus load.
    """
    margin = result._response.model.limit_states[limit_state]
    if not isinstance(margin, Expression):
        return Utilisation(None, ())
    found = utilisation(margin, result._at_worst[limit_state])
    value = found.value if result.status == "converged" else None
    return Utilisation(value, (*found.names, *margin.names))


def place_of(result: Result, output: str) -> tuple[str | None, float | None]:
    """Return (the name of the member, node or connector, the level [m]) where an output is read.

    Either is None if the output has none.
    """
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
    """Whether an output applies in a result's case.

    It does not if only the limit states of other cases use it.
    """
    return output in result._relevance.counted


def verdict_of(result: Result, limit_state: str) -> dict[str, Any]:
    """Return a limit state's `utilisation`, `margin` and `case`, and where it governs.

    `member` and `level` locate the output that contributes its greatest load.
    """
    found = utilisation_of(result, limit_state)
    output = next((x for x in found.names if x in result.outputs), None)
    member, level = (None, None) if output is None else place_of(result, output)
    return {
        "utilisation": found.value,
        "margin": result._own_margins[limit_state],
        "case": result.case,
        "member": member,
        "level": level,
    }


def failures(
    model: Definition, rows: Iterable[tuple[str, str | None, Mapping[str, Any]]]
) -> Iterator[str]:
    """Yield a sentence for collapse and for each failed limit state or check: where, and how often.

    Each of `rows` is (a label, its case, the `status`, outputs and margins by name).
    """
    found: dict[tuple[str, str], list[tuple[float, str]]] = {}
    checks: dict[str | None, list[str]] = {}
    for label, case, row in rows:
        if row["status"] == "collapsed":
            found.setdefault(("collapse", ""), []).append((row["load_factor"], label))
        if row["status"] != "converged":
            continue
        for name in (x for x in model.limit_states if row.get(x, 0.0) < 0.0):
            found.setdefault(("limit state", name), []).append((row[name], label))
        if case not in checks:
            checks[case] = Relevance(model, case).checks
        for name in (x for x in checks[case] if row[x] > 1.0):
            found.setdefault(("check", name), []).append((-row[name], label))
    failed = (model.limit_states[name] for kind, name in found if kind == "limit state")
    explained = {name for x in failed for name in getattr(x, "names", ())}
    for (kind, name), each in found.items():
        value, label = min(each, key=lambda x: x[0])
        where = f"in {label}" + f" and in {len(each) - 1} more" * (len(each) > 1)
        if kind == "collapse":
            yield f"The structure collapses {where}."
        elif kind == "limit state":
            yield f"The limit state {name} fails {where}. Its least margin is {value:.4g}."
        elif name not in explained:
            yield f"The check {name} is above 1 {where}. Its greatest value is {-value:.4g}."
