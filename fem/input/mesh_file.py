"""The model-file table [mesh], which imports nodes, beams and supports from a mesh file."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from ...core.errors import ModelError, unknown
from ...core.input.schema import EMPTY, Named, Table
from ...core.input.units import LENGTH, unit_of
from ...meshes.frames import Frame, chains_of, read_frame
from .mesh_groups import Beams
from .parts.components import Support

NODE_KEYS = ("node", "nodes", "head", "anchor", "master", "hinges")
MEMBER_KEYS = ("member", "members")
NAMING = ("piles", "beams", "walls", "links", "fenders", "springs", "ties", "cases", "outputs")
"""The top-level tables whose entries can refer to nodes or members by name."""


class Mesh(Table):
    """A frame to import from a mesh `file`, such as Gmsh's, with coordinates in `unit`.

    `members` gives the section of each group of lines, and `supports` the support of all nodes in a
    group.
    """

    file: str
    members: Named[str]
    supports: Named[Support] = EMPTY
    unit: str = "m"


def _names_in(value: Any, keys: Collection[str], key: Any = None) -> Iterator[str]:
    """Yield the strings found under any of `keys`, at any depth of nested tables and lists.

    `key` is the key under which `value` itself stands.
    """
    if isinstance(value, str) and key in keys:
        yield value
    elif isinstance(value, dict | Table):
        yield from (x for k, item in dict(value).items() for x in _names_in(item, keys, k))
    elif isinstance(value, list | tuple):
        yield from (x for item in value for x in _names_in(item, keys, key))


def _unaliased(value: Any, nodes: Mapping[str, str], key: Any = None) -> Any:
    """Return part of a model as dicts and lists, with node aliases replaced by the nodes' names.

    `nodes` maps each alias to its name. Only the keys that were given are kept, and `key` is the
    one under which `value` stands.
    """
    if isinstance(value, Table):
        value = {k: x for k, x in value if x is not None and k in value.model_fields_set}
    if isinstance(value, dict):
        return {k: _unaliased(item, nodes, k) for k, item in value.items()}
    if isinstance(value, list | tuple):
        return [_unaliased(item, nodes, key) for item in value]
    return nodes.get(value, value) if isinstance(value, str) and key in NODE_KEYS else value


def with_frame(tables: Mapping[str, Any], mesh: Mesh, folder: Path) -> dict[str, Any]:
    """Return a model's raw tables with the nodes, beams and supports of a mesh file added.

    References to groups of lines are replaced by their beams. The file's path is relative to
    `folder`.
    """
    try:
        frame, unit = read_frame(folder / mesh.file.replace("\\", "/")), unit_of(mesh.unit)
    except ModelError as error:
        raise error.within(mesh.file) from None
    if unit.dimension != LENGTH:
        raise ModelError(f'unit = {mesh.unit!r} is not a length. Give one such as "mm".')
    for key in ("nodes", "beams", "supports"):
        if not isinstance(tables.get(key, {}), dict):
            raise ModelError(f"the file's own `{key}` must be a table.")
    lines = {k: [x for chain in chains_of(own) for x in chain] for k, own in frame.lines.items()}
    own_nodes, parts = tables.get("nodes", {}), [tables.get(key) for key in (*NAMING, "rows")]
    named = {*_names_in(parts, NODE_KEYS), *tables.get("supports", ())} - own_nodes.keys()
    vertices = _point_groups(frame, named | (mesh.supports.keys() - lines.keys()))
    groups = lines | vertices
    for wanted, known in ((mesh.members, lines), (mesh.supports, frame.node_sets | groups)):
        for name in (x for x in wanted if x not in known):
            raise ModelError(unknown(f"{mesh.file} has no such group as {name!r}.", name, known))
    single = {name: points[0] for name, points in vertices.items() if len(points) == 1}
    names = {x: f"n{x + 1}" for points in (*groups.values(), *lines.values()) for x in points}
    names |= {single[name]: name for name in sorted(single, key=named.__contains__)}
    if len({tuple(frame.points[x].round(9)) for x in names}) < len(names):
        raise ModelError(
            f"{mesh.file} has separate nodes at one place. Join them, with Coherence in Gmsh."
        )
    if len(set(names.values())) < len(names):
        raise ModelError(f"{mesh.file} has a group that is named as a node, such as n1. Rename it.")
    frame = frame._replace(points=unit.size * frame.points)
    members = {x for key in ("piles", "beams", "walls") for x in _keys(tables.get(key))}
    uses = set(_names_in([tables.get("cases"), tables.get("outputs")], MEMBER_KEYS)) - members
    beams = Beams(frame, mesh.members, uses)
    aliases = {name: names[point] for name, point in single.items() if name not in own_nodes}
    whole = {key: _unaliased(x, aliases) if key in NAMING else x for key, x in tables.items()}
    if "supports" in whole:
        whole["supports"] = {aliases.get(name, name): x for name, x in whole["supports"].items()}
    added: dict[str, dict[str, Any]] = {
        "nodes": {name: frame.points[x].tolist() for x, name in names.items()},
        "beams": {
            name: {"nodes": [names[x] for x in chain], "section": beams.sections[name]}
            for name, chain in beams.chains.items()
        },
        "supports": defaultdict(list),
    }
    for name, held in mesh.supports.items():
        for point in groups[name]:
            added["supports"][names[point]] += held
    for key, entries in added.items():
        for name in (x for x in whole.get(key, {}) if x in entries):
            raise ModelError(f"{key}.{name} is also in the mesh. Rename or remove one.")
        whole[key] = whole.get(key, {}) | entries
    _replace_groups(whole, beams)
    return whole


def _keys(table: Any) -> list[str]:
    return list(table) if isinstance(table, dict) else []


def _point_groups(frame: Frame, named: set[str]) -> dict[str, list[int]]:
    """Return the mesh's groups of points, as point indices by group name.

    Node sets are included only if the model refers to one, in `named`. Otherwise their nodes keep
    their numbered names, such as n1.
    """
    if not named & (frame.node_sets.keys() - frame.vertices.keys()):
        return frame.vertices
    joined = {x for lines in frame.lines.values() for line in lines for x in line}
    sets = {
        name: [x for x in points if x in joined or (len(points) == 1 and name in named)]
        for name, points in frame.node_sets.items()
    }
    return sets | frame.vertices


def _replace_groups(tables: dict[str, Any], beams: Beams) -> None:
    """Replace the names of mesh groups by their beams in outputs, loads and berthings, in place."""

    def entries(key: str) -> Iterator[tuple[str, dict[str, Any]]]:
        yield from ((k, x) for k in _keys(tables.get(key)) if isinstance(x := tables[key][k], dict))

    for _, output in entries("outputs"):
        if isinstance(listed := output.get("members"), list):
            output["members"] = [y for x in listed for y in beams.of(x)]
    for name, case in entries("cases"):
        try:
            if isinstance(case.get("loads"), list):
                case["loads"] = [part for load in case["loads"] for part in beams.placed(load)]
            if "berthing" in case:
                case["berthing"] = beams.placed(case["berthing"])[0]
        except ModelError as error:
            raise error.within(f"cases.{name}") from None
