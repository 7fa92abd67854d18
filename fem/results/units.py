"""The units of results. A wall is modelled as a strip 1 m wide, so its forces are per metre."""

from ..input.tables import Tables


def per_metre(model: Tables, unit: str, *names: str | None) -> str:
    """Return `unit`, with "/m" added to kN or kNm if any of `names` is a wall or a node of one."""
    of_walls = {*model.walls, *(node for x in model.walls.values() for node in x.nodes)}
    return f"{unit}/m" if unit in ("kN", "kNm") and not of_walls.isdisjoint(names) else unit


def unit_of(model: Tables, output: str) -> str:
    """Return the unit of the named output, which is per metre for a force or moment on a wall."""
    table = model.outputs[output]
    held = (getattr(model, f"{x}s").get(getattr(table, x)) for x in ("tie", "spring", "fender"))
    nodes = table.node, *(x.node for x in held if x)
    return per_metre(model, table.unit, *(table.members or ()), *nodes)
