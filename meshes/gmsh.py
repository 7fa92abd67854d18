"""Read Gmsh's .msh files, versions 2 and 4.

meshio reads the nodes and elements. The physical groups are read here, because meshio keeps only
one physical tag of an entity, and misses tags that are negative or have no name.
"""

import re
import struct
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ..core.errors import ModelError
from ..core.io.files import read_text
from .listing import MOST_MEGABYTES, MeshListing, add_block, read_meshio, tagged

_FORMAT = re.compile(rb"\$MeshFormat\s+(\S+)\s+([01])\s+([48])")
_NAME = re.compile(r'^[ \t]*([0-3])[ \t]+([0-9]{1,10})[ \t]+"?(.*?)"?\s*$', re.MULTILINE)


def _section(data: bytes, name: bytes) -> tuple[bytes, bytes]:
    """Return the body of the section $`name` of a .msh file, and the file without that section.

    The body is empty if the file has no such section.
    """
    found = re.search(rb"\$%b[ \t\r]*\n(.*?)\$End%b\s*" % (name, name), data, re.DOTALL)
    return (found[1], data[: found.start()] + data[found.end() :]) if found else (b"", data)


def _numbers(body: bytes, binary: bool, size: int) -> Callable[[str, int], list[Any]]:
    """Return a function `take(kind, count)` that reads the next numbers of a .msh section.

    `kind` is "i" (int), "n" (size_t, of `size` bytes in a binary file) or "d" (double).
    """
    words, offset = body.split(), 0

    def take(kind: str, count: int) -> list[Any]:
        nonlocal offset
        if binary:
            layout = f"={count}{kind.replace('n', 'Q' if size == 8 else 'I')}"
            values = list(struct.unpack_from(layout, body, offset))
            offset += struct.calcsize(layout)
            return values
        offset += count
        return [(float if kind == "d" else int)(words[i]) for i in range(offset - count, offset)]

    return take


def _physical_tags(take: Callable[[str, int], list[Any]]) -> dict[Any, list[int]]:
    """Return the physical tags of Gmsh's points and curves, by (dimension, entity number).

    `take(kind, count)` reads the next numbers of the file's $Entities section.
    """
    found = {}
    for dimension, count in enumerate(take("n", 4)[:2]):
        for _ in range(count):
            entity = take("i", 1)[0]
            take("d", 6 if dimension else 3)
            found[dimension, entity] = [abs(x) for x in take("i", take("n", 1)[0])]
            if dimension:
                take("i", take("n", 1)[0])
    return found


def read_gmsh(path: Path) -> MeshListing:
    """Read the nodes, line elements and physical groups of a Gmsh .msh file.

    A physical group with no name is named by its number.
    """
    data = path.read_bytes()
    if not (head := _FORMAT.search(data)) or head[2] == b"0":
        data = read_text(path, most_megabytes=MOST_MEGABYTES)[0].strip().encode() + b"\n"
    if not (head := _FORMAT.search(data)):
        raise ModelError("cannot be read: it has no $MeshFormat. Export it from Gmsh.")
    listed, data = _section(data, b"PhysicalNames")
    names: list[dict[int, str]] = [{}, {}, {}, {}]
    for dimension, tag, name in _NAME.findall(listed.decode(errors="replace")):
        names[int(dimension)][int(tag)] = name
    entities, without = _section(data, b"Entities")
    if head[1] not in (b"4", b"4.1"):
        return _by_element(_read(data), names)
    try:
        take = _numbers(entities, head[2] == b"1", int(head[3]))
        physical = _physical_tags(take) if entities else {}
    except (ValueError, IndexError, struct.error):
        raise ModelError("cannot be read: $Entities is damaged. Export it again.") from None
    return _by_entity(_read(without), names, physical)


def _read(data: bytes) -> Any:
    with TemporaryDirectory() as folder:
        (path := Path(folder) / "frame.msh").write_bytes(data)
        return read_meshio(path, "gmsh")


def _by_entity(
    mesh: Any, names: list[dict[int, str]], physical: dict[Any, list[int]]
) -> MeshListing:
    """Return the mesh of a Gmsh version 4 file, in which physical tags belong to entities.

    `names` has the names of the tags by dimension, and `physical` the tags of each entity.
    """
    listing = MeshListing(mesh.points)
    for block, entities in zip(mesh.cells, mesh.cell_data.get("gmsh:geometrical", ()), strict=True):
        dimension = int(block.type != "vertex")
        tags = physical.get((dimension, entities[0]), []) if len(entities) else []
        groups = [name for tag, name in names[dimension].items() if tag in tags]
        for number in (str(tag) for tag in tags if tag not in names[dimension]):
            if dimension or not (groups or any(names)):
                groups.append(number)
            else:
                listing.node_sets[number] += block.data[:, 0].tolist()
        add_block(listing, block, dict.fromkeys(groups, np.arange(len(entities))))
    return listing


def _by_element(mesh: Any, names: list[dict[int, str]]) -> MeshListing:
    """Return the mesh of a Gmsh version 2 file, in which each element has its own physical tag.

    That format repeats an element for each group that it is in, so the repeats are merged. `names`
    has the names of the physical tags, by dimension.
    """
    listing = MeshListing(mesh.points)
    for block, tags in zip(mesh.cells, mesh.cell_data.get("gmsh:physical", ()), strict=False):
        add_block(listing, block, tagged(tags, names[block.type != "vertex"]))
    first: dict[frozenset[int], int] = {}
    number = [first.setdefault(frozenset(line), len(first)) for line in listing.lines]
    lines = dict(zip(reversed(number), reversed(listing.lines), strict=True))
    listing.lines = [lines[i] for i in range(len(first))]
    listing.line_groups = {k: [number[i] for i in x] for k, x in listing.line_groups.items()}
    return listing
