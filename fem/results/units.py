"""The units of results. A wall is one metre of its run, so its forces are per metre."""

from ..input.tables import Tables


def per_metre(model: Tables, unit: str, *names: str | None) -> str:
    """A unit as it holds for some members or nodes."""
    of_walls = {*model.walls, *(node for x in model.walls.values() for node in x.nodes)}
    return f"{unit}/m" if unit in ("kN", "kNm") and not of_walls.isdisjoint(names) else unit


def unit_of(model: Tables, output: str) -> str:
    """That of an output."""
    table = model.outputs[output]
    held = (getattr(model, f"{x}s").get(getattr(table, x)) for x in ("tie", "spring", "fender"))
    nodes = table.node, *(x.node for x in held if x)
    return per_metre(model, table.unit, *(table.members or ()), *nodes)
