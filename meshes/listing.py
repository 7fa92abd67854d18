"""What a mesh file lists, whatever its format."""

import io
from collections import defaultdict
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import ModelError

MOST_MEGABYTES = 50


@dataclass
class MeshListing:
    """Points, line elements as their points from end to end, and named groups of either."""

    points: NDArray[np.float64]
    lines: list[list[int]] = field(default_factory=list)
    line_groups: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    point_groups: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    node_sets: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    """Groups of points that add no nodes to a model that makes no use of them."""


def read_meshio(path: Path, file_format: str | None = None) -> Any:
    """A mesh of points and lines. meshio prints and exits when it cannot parse."""
    import meshio

    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            mesh = meshio.read(path, file_format)
    except (Exception, SystemExit):
        raise ModelError(
            "cannot be read: it is not a mesh that meshio reads. Export it from Gmsh with its "
            "physical groups."
        ) from None
    for block in mesh.cells:
        if block.type != "vertex" and not block.type.startswith("line"):
            raise ModelError(f"it has {block.type} elements. Mesh it in 1D, with lines only.")
        if not np.all((block.data >= 0) & (block.data < len(mesh.points))):
            raise ModelError(
                "an element refers to a node that is not there. Export the mesh again."
            )
    return mesh


def add_block(listing: MeshListing, block: Any, groups: dict[str, Any]) -> None:
    """Add meshio's cells of one type, given the rows of each group. Inner nodes come last there."""
    first = len(listing.lines)
    if block.type != "vertex":
        listing.lines += [[a, *inner, b] for a, b, *inner in block.data.tolist()]
    for name, rows in groups.items():
        if rows is None or not len(rows):
            continue
        if block.type == "vertex":
            listing.point_groups[name] += block.data[rows, 0].tolist()
        else:
            listing.line_groups[name] += [first + int(row) for row in rows]


def read_listing(path: Path) -> MeshListing:
    """Any format in which meshio finds sets of cells and points, or Gmsh's physical tags."""
    mesh = read_meshio(path)
    listing = MeshListing(mesh.points)
    for index, block in enumerate(mesh.cells):
        groups = {k: x[index] for k, x in mesh.cell_sets.items() if not k.startswith("gmsh:")}
        if not groups and "gmsh:physical" in mesh.cell_data:
            groups = tagged(mesh.cell_data["gmsh:physical"][index], {})
        add_block(listing, block, groups)
    listing.node_sets |= {name: list(map(int, x)) for name, x in mesh.point_sets.items()}
    return listing


def tagged(tags: Any, names: dict[int, str]) -> dict[str, Any]:
    """The rows that have each physical tag, by its name or else its number."""
    tags = np.abs(tags)
    found = (tag for tag in np.unique(tags).tolist() if tag)
    return {names.get(tag, str(tag)): np.flatnonzero(tags == tag) for tag in found}
